//! Lua's values as the layer's, and back.

use abi64::script::{self, Error, Object, Value};
use mlua::{FromLua, Function, IntoLua, Lua, MultiValue, Result, Table, Value as Any};
use std::rc::Rc;

/// A value on its way between Lua and C. A frame or table of Lua's keeps its string alive meanwhile.
pub struct Crossing(pub Value<'static>);

fn convert(value: Any) -> Value<'static> {
    match value {
        Any::Nil => Value::Nil,
        Any::Boolean(truth) => Value::Bool(truth),
        Any::Integer(whole) => Value::Word(whole),
        Any::Number(number) => Value::Float(number),
        Any::LightUserData(pointer) => Value::Address(pointer.0),
        // SAFETY: Lua never moves a string, and see `Crossing`.
        Any::String(it) => Value::Terminated(unsafe { &*(&*it.as_bytes_with_nul() as *const _) }),
        Any::Table(table) => Value::Table(Rc::new(Items(table))),
        Any::Function(it) if let Ok(function) = callback(it.clone()) => function.into(),
        Any::UserData(it) if let Ok(object) = it.borrow::<Object>() => (&*object).into(),
        Any::UserData(ref it) if value.to_string().is_ok_and(|it| it.starts_with("file (0")) => {
            // SAFETY: that is an open file, whose userdata starts with its `FILE *`.
            Value::Address(unsafe { *it.to_pointer().cast() })
        }
        other => Value::Other(other.type_name()),
    }
}

impl FromLua for Crossing {
    fn from_lua(value: Any, _: &Lua) -> Result<Self> {
        Ok(Self(convert(value)))
    }
}

impl IntoLua for Crossing {
    fn into_lua(self, lua: &Lua) -> Result<Any> {
        Ok(match self.0 {
            Value::Bool(truth) => Any::Boolean(truth),
            Value::Integer(it) if matches!(it >> 63, -1..=1) => Any::Integer(it as i64),
            Value::Integer(it) => Err(mlua::Error::runtime(format!("{it} has over 64 bits")))?,
            Value::Float(number) => Any::Number(number),
            Value::Bytes(bytes) => Any::String(lua.create_string(bytes)?),
            Value::Object(object) => Any::UserData(lua.create_any_userdata(object)?),
            _ => Any::Nil,
        })
    }
}

struct Items(Table);

impl script::Table for Items {
    /// As in LuaJIT, a table may start at 0.
    fn item(&self, index: usize) -> Option<Value<'_>> {
        let first = usize::from(matches!(self.0.raw_get(0), Ok(Any::Nil)));
        self.0.raw_get::<Option<Any>>(first + index).ok()?.map(convert)
    }

    fn member(&self, name: &str) -> Option<Value<'_>> {
        self.0.raw_get::<Option<Any>>(name).ok()?.map(convert)
    }
}

/// What the function raises travels as the error's payload, so that a table stays itself.
pub fn callback(function: Function) -> Result<script::Function> {
    let (identity, weak) = (function.to_pointer(), function.weak_lua().clone());
    let key = weak.upgrade().create_registry_value(function)?;
    let run = move |arguments: &[Value<'static>]| {
        let lua = weak.try_upgrade().ok_or_else(|| mlua::Error::runtime("Lua is closed"))?;
        let arguments = arguments.iter().map(|it| Crossing(it.clone()).into_lua(&lua));
        let all = Result::<MultiValue>::from_iter(
            [lua.registry_value(&key)].into_iter().chain(arguments),
        );
        Ok(match lua.named_registry_value::<Function>("pcall")?.call(all?)? {
            (true, answer) => Ok(convert(answer)),
            (_, it) => Err(Error::raised(it.to_string()?, lua.create_registry_value(it)?)),
        })
    };
    let lost = |error: mlua::Error| Err(Error::raised(error, ()));
    Ok(script::Function::new(move |all| run(all).unwrap_or_else(lost)).identity(identity))
}
