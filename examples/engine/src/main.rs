//! A small game engine that uses each of abi64's paths.
//!
//! - `physics` calls Chipmunk2D through bindgen's output and `#[abi64]`.
//! - `script` runs Lua, to which abi64-lua's `ffi` lends any C function that a script declares.
//! - `plugin` talks both ways with a library in Apple's convention, on AArch64.

mod canvas;
mod physics;
#[cfg(target_arch = "aarch64")]
mod plugin;
mod script;
mod tally;

use anyhow::{Context, Result};
use canvas::Canvas;
use clap::Parser;
use std::fs;
use std::path::PathBuf;

#[allow(non_camel_case_types, non_snake_case, non_upper_case_globals, dead_code)]
#[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
mod bindings {
    include!(concat!(env!("OUT_DIR"), "/chipmunk.rs"));
}

/// Runs a Lua scene, paints its last frame, and counts the calls between Rust and C.
#[derive(Parser)]
struct Options {
    /// The scene. Like any native code, it can do all that this program can [default: a board of pegs]
    script: Option<PathBuf>,
    /// How many frames of 1/64 s to run
    #[arg(long, default_value_t = 480, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Where to write the picture
    #[arg(long, default_value = "target/engine.png")]
    out: PathBuf,
    /// Leave out the plugin, which only AArch64 can load
    #[arg(long)]
    no_plugin: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let (name, source) = match &options.script {
        Some(path) => {
            let name = path.display().to_string();
            let source = fs::read(path).with_context(|| format!("cannot read {name}"))?;
            (name, source)
        }
        None => ("board.lua".into(), include_bytes!("../scripts/board.lua").into()),
    };
    #[cfg(target_arch = "aarch64")]
    let plugin = (!options.no_plugin).then(plugin::Plugin::load).transpose()?;

    let space = physics::Space::new();
    let script = script::Script::load(&name, &source, space, options.frames)?;
    tally::reset();
    for frame in 0..options.frames {
        script.frame(frame)?;
        space.step();
        script.check_callbacks()?;
        #[cfg(target_arch = "aarch64")]
        if let Some(plugin) = &plugin {
            plugin.observe(&space.bodies());
        }
    }

    let mut canvas = Canvas::new();
    script.draw_flashes(&mut canvas);
    #[cfg(target_arch = "aarch64")]
    if let Some(plugin) = &plugin {
        plugin.draw(&mut canvas);
    }
    space.draw(&mut canvas);
    canvas.save(&options.out).with_context(|| format!("cannot write {}", options.out.display()))?;

    println!("scene: {} bodies, digest {:016x}", space.bodies().len(), space.digest());
    tally::report(options.frames);
    println!("picture: {}", options.out.display());
    Ok(())
}
