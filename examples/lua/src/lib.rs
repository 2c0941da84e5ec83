//! LuaJIT's `ffi` module for Lua 5.4, as docs/scripts.md describes it. This file lends
//! `abi64::script` to ffi.lua, which adds metatypes and finalizers.

mod value;

use abi64::script::{self, ErrorKind, Ffi, Library, Object, Value};
use abi64::{CKind, CType, Linker, Variant};
use mlua::{AnyUserData, BString, FromLuaMulti, Function, IntoLuaMulti, Lua, MultiValue, Table};
use mlua::{RegistryKey, UserDataFields, UserDataRef as Ref, Value as Any};
use std::env::consts::{ARCH, OS};
use value::Crossing as V;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The module in one Lua state. Dropping it runs what is left of `ffi.gc`'s finalizers.
pub struct Module {
    /// What `require "ffi"` uses.
    pub ffi: Ffi,
    close: (Function, Lua),
}

impl Module {
    /// Lets scripts require `ffi`, and `ffi.aapcs64`, `ffi.apple` and `ffi.microsoft`.
    ///
    /// # Safety
    ///
    /// The scripts must keep the promises of [`Ffi::new`].
    pub unsafe fn open(lua: &Lua) -> mlua::Result<Self> {
        // SAFETY: the caller's promise.
        let new = |variant| unsafe { Ffi::new(Linker::new(variant)) }.tail_records_by_address();
        let (ffi, variants) = (new(Variant::NATIVE), lua.create_table()?);
        for &variant in Variant::ALL {
            let ffi = if variant == Variant::NATIVE { ffi.clone() } else { new(variant) };
            variants.set(variant.name(), primitives(lua, &ffi)?)?;
        }
        lua.set_named_registry_value("pcall", lua.globals().get::<Function>("pcall")?)?;
        let chunk = lua.load(include_str!("ffi.lua")).set_name("=ffi");
        let (close, objects, types) = chunk.call((variants, ffi.variant().name(), OS, ARCH))?;
        register::<Object>(lua, objects).and(register::<Typed>(lua, types))?;
        Ok(Self { ffi, close: (close, lua.clone()) })
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        let _ = self.close.0.call::<()>(());
    }
}

fn register<T: 'static>(lua: &Lua, metamethods: Table) -> mlua::Result<()> {
    let all = metamethods.pairs::<String, Function>().flatten();
    lua.register_userdata_type::<T>(|ty| all.for_each(|(name, it)| ty.add_meta_field(name, it)))
}

/// A ctype.
struct Typed(Ffi, CType);

/// The type that a string, a ctype or an object stands for.
fn typed(ffi: &Ffi, value: &Any) -> Result<Typed> {
    Ok(match (value, borrow::<Typed>(value), borrow::<Object>(value)) {
        (Any::String(text), ..) => Typed(ffi.clone(), ffi.ty(&text.to_str()?)?),
        (_, Some(it), _) => Typed(it.0.clone(), it.0.complete(&it.1)),
        (.., Some(it)) => Typed(it.ffi().clone(), it.ty().clone()),
        _ => Err(format!("expected a C type or object, found {}", value.type_name()))?,
    })
}

fn borrow<T: 'static>(value: &Any) -> Option<Ref<T>> {
    value.as_userdata()?.borrow().ok()
}

/// Sets aside the message for a missing field or element, which a metatype may supply.
fn part<T>(outcome: std::result::Result<T, script::Error>) -> Result<(Option<String>, Option<T>)> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Undeclared => Ok((Some(error.to_string()), None)),
        other => Ok((None, Some(other?))),
    }
}

/// Gives `true` and the results, or `false` and an error for ffi.lua to raise. One that mlua raised
/// would be a userdata, where scripts expect a string, or what their own callback raised.
fn protect(lua: &Lua, outcome: Result<impl IntoLuaMulti>) -> mlua::Result<MultiValue> {
    let error = match outcome {
        Ok(results) => return (true, results).into_lua_multi(lua),
        Err(error) => error,
    };
    match error.downcast_ref().and_then(script::Error::payload::<RegistryKey>) {
        Some(raised) => (false, raised).into_lua_multi(lua),
        None => (false, format!("{}{error}", blame(lua))).into_lua_multi(lua),
    }
}

/// The file and line that called into ffi.lua, as Lua's own errors start.
fn blame(lua: &Lua) -> String {
    let frame =
        |it: &mlua::debug::Debug| Some((it.source().short_src?.into_owned(), it.current_line()?));
    let mut frames = (1..).map_while(|level| lua.inspect_stack(level, frame).flatten());
    frames.find(|it| it.0 != "ffi").map_or(String::new(), |(file, line)| format!("{file}:{line}: "))
}

fn primitives(lua: &Lua, ffi: &Ffi) -> mlua::Result<Table> {
    macro_rules! table {
        ($ffi:ident; $($name:ident($($parameter:ident: $ty:ty),*) => $body:expr;)*) => {
            lua.create_table_from([$((stringify!($name), {
                #[allow(unused_variables)] let $ffi = ffi.clone();
                lua.create_function(move |lua, arguments| protect(lua, (|| {
                    let ($($parameter,)*): ($($ty,)*) = FromLuaMulti::from_lua_multi(arguments, lua)
                        .map_err(|error| format!("bad argument to `{}`: {error}", stringify!($name)))?;
                    Ok($body)
                })()))?
            })),*])
        };
    }
    let values = |all: mlua::Variadic<V>| Vec::from_iter(all.into_iter().map(|it| it.0));
    let is_function = |it: &Value| matches!(it, Value::Object(it) if matches!(it.ty().kind(), CKind::Function(_)));
    table! { ffi;
        cdef(text: BString) => ffi.declare(text)?;
        alias(name: String, ty: Ref<Typed>) => ffi.with_declarations(|all| all.add_typedef(&name, &ty.1))?;
        process() => AnyUserData::wrap(ffi.process());
        load(name: String, global: bool) => AnyUserData::wrap(if global { ffi.load_global(name) } else { ffi.load(name) }?);
        symbol(library: Ref<Library>, name: String) => library.get(&name).map(|it| (is_function(&it), V(it)))?;
        assign(library: Ref<Library>, name: String, value: V) => library.set(&name, value.0)?;
        errno(new: Option<i32>) => (ffi.errno(), ffi.set_errno(new.unwrap_or(ffi.errno()))).0;
        typeof(ty: Any) => AnyUserData::wrap(typed(&ffi, &ty)?);
        spell(ty: Any) => typed(&ffi, &ty)?.1.to_string();
        same(ty: Ref<Typed>, other: Any) => borrow::<Typed>(&other).is_some_and(|it| it.1.is_compatible(&ty.1, ty.0.variant()));
        istype(ty: Any, value: Any) => typed(&ffi, &ty).map(|ty| borrow::<Object>(&value).is_some_and(|it| it.is(&ty.1)))?;
        alignof(ty: Any) => typed(&ffi, &ty).map(|Typed(ffi, ty)| ty.align(ffi.variant()))??;
        sizeof(ty: Any, count: Option<usize>) => match borrow::<Object>(&ty) {
            Some(object) => object.size(),
            None => typed(&ffi, &ty).map(|Typed(ffi, ty)| ffi.size_of(&ty, count))?,
        };
        member(ty: Any, name: String) => typed(&ffi, &ty).map(|Typed(ffi, ty)| ty.member(&name).map(|it| {
            (Some(it.bit_offset(ffi.variant())), it.bit_width(), ffi.size_of(it.c_type(), None))
        }))?.unwrap_or_default();
        tag(ty: Any) => typed(&ffi, &ty).map_or((None, false), |Typed(_, ty)| match ty.kind() {
            CKind::Pointer(pointee) => (pointee.identity(), true),
            _ => (ty.identity(), false),
        });
        new(ty: Any, all: mlua::Variadic<V>) => typed(&ffi, &ty).map(|Typed(ffi, ty)| ffi.create(&ty, &values(all)))?
            .map(|it| (it.size(), it.ty().identity(), V(it.into_value())))?;
        cast(ty: Any, value: V) => V(typed(&ffi, &ty).map(|Typed(ffi, ty)| ffi.cast(&ty, &value.0))??);
        string(from: V, length: Option<usize>) => BString::from(ffi.string(&from.0, length)?);
        copy(to: V, from: V, length: Option<usize>) => ffi.copy(&to.0, &from.0, length)?;
        fill(to: V, length: usize, byte: Option<i64>) => ffi.fill(&to.0, length, byte.unwrap_or(0) as u8)?;
        get(object: Ref<Object>, key: V) => part(object.get(key.0).map(V))?;
        set(object: Ref<Object>, key: V, value: V) => part(object.set(key.0, value.0))?.0;
        call(function: Ref<Object>, all: mlua::Variadic<V>) => V(function.call(&values(all))?);
        add(object: V, count: V) => V(object.0.into_object()?.offset(count.0)?.into_value());
        distance(end: V, start: V) => end.0.into_object()?.offset_from(&start.0.into_object()?)?;
        address(object: V) => object.0.into_object()?.address().addr() as i64;
        free(callback: Ref<Object>) => callback.free()?;
        redirect(callback: Ref<Object>, body: Function) => callback.redirect(value::callback(body)?)?;
    }
}
