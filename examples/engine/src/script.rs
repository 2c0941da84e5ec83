//! Runs a Lua scene, which sees `ffi` and this `engine` table, and defines `on_frame(frame)`.
//!
//! | `engine.` | |
//! |---|---|
//! | `space`, `frames` | The `cpSpace *`, and how many frames there will be |
//! | `on_collision(kind, kind, c_type, function)` | Makes a function the handler of first contacts |
//! | `flash(x, y)` | Lights a point for a few frames |

use crate::canvas::{Canvas, Colour, Point};
use crate::physics::Space;
use crate::tally::Crossing;
use abi64::script::Object;
use abi64_lua::Module;
use anyhow::{Result, anyhow};
use mlua::{AnyUserData, ExternalResult, Function, LightUserData, Lua, Table, UserDataRef};
use std::cell::RefCell;
use std::rc::Rc;

const FLASH_FRAMES: u8 = 8;

pub struct Script {
    module: Module,
    lua: Lua,
    /// Each with the frames that it has left.
    flashes: Rc<RefCell<Vec<(Point, u8)>>>,
}

impl Script {
    pub fn load(name: &str, source: &[u8], space: Space, frames: u32) -> Result<Self> {
        let lua = Lua::new();
        // SAFETY: a scene vouches for its declarations and its pointers, as C code would.
        let module = unsafe { Module::open(&lua) }.map_err(message)?;
        let script = Self { module, lua, flashes: Rc::default() };
        script.add_globals(space, frames).map_err(message)?;
        script.lua.load(source).set_name(format!("@{name}")).exec().map_err(message)?;
        Ok(script)
    }

    pub fn frame(&self, frame: u32) -> Result<()> {
        self.flashes.borrow_mut().retain_mut(|(_, left)| {
            *left -= 1;
            *left > 0
        });
        let on_frame: Option<Function> = self.lua.globals().get("on_frame").map_err(message)?;
        on_frame.map_or(Ok(()), |on_frame| on_frame.call(frame)).map_err(message)
    }

    /// Reports the first error of a collision handler.
    pub fn check_callbacks(&self) -> Result<()> {
        Ok(self.module.ffi.check_callbacks()?)
    }

    pub fn draw_flashes(&self, canvas: &mut Canvas) {
        for &(at, left) in self.flashes.borrow().iter() {
            for radius in [8.0, 11.0, 15.0, 20.0] {
                canvas.disc(at, radius, Colour([255, 214, 140, 2 * left]));
            }
        }
    }

    fn add_globals(&self, space: Space, frames: u32) -> mlua::Result<()> {
        let lua = &self.lua;
        lua.globals().set("ffi", lua.load("require 'ffi'").eval::<Table>()?)?;
        self.count_calls()?;

        let on_collision =
            move |lua: &Lua, (first, second, c_type, handler): (_, _, String, Function)| {
                let cast: Function = lua.load("require('ffi').cast").eval()?;
                let handler = counting(lua, Crossing::ScriptCallback, handler)?;
                let callback: UserDataRef<Object> = cast.call((c_type, handler))?;
                let signature = callback.ty().signature().into_lua_err()?;
                // SAFETY: the callback has this signature, and lasts as long as the script does.
                unsafe { space.on_collision((first, second), &signature, callback.address()) }
                    .into_lua_err()
            };
        let flashes = self.flashes.clone();
        let flash = move |_: &Lua, (x, y)| {
            flashes.borrow_mut().push((Point(x, y), FLASH_FRAMES));
            Ok(())
        };

        let engine = lua.create_table()?;
        engine.set("space", LightUserData(space.0.cast()))?;
        engine.set("frames", frames)?;
        engine.set("on_collision", lua.create_function(on_collision)?)?;
        engine.set("flash", lua.create_function(flash)?)?;
        lua.globals().set("engine", engine)
    }

    /// All C objects share one metatable, through which every call goes.
    fn count_calls(&self) -> mlua::Result<()> {
        let any: AnyUserData = self.lua.load("ffi.new 'char[1]'").eval()?;
        let metatable = any.metatable()?;
        metatable
            .set("__call", counting(&self.lua, Crossing::ScriptCall, metatable.get("__call")?)?)
    }
}

/// `function`, with a count of its calls. Its errors pass through as they are.
fn counting(lua: &Lua, crossing: Crossing, function: Function) -> mlua::Result<Function> {
    let count = lua.create_function(move |_, ()| {
        crossing.count();
        Ok(())
    })?;
    lua.load("local count, body = ...; return function(...) count(); return body(...) end")
        .call((count, function))
}

/// mlua's errors cannot leave their thread, as `anyhow` asks.
fn message(error: mlua::Error) -> anyhow::Error {
    anyhow!("{error}")
}
