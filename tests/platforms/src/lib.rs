//! Every way from Rust out to a function of some variant, joined to every way back in.
//!
//! All of them end in one action that the test chooses, such as a panic.

#![cfg(target_arch = "aarch64")]

#[cfg(target_os = "linux")]
pub mod faults;
#[cfg(target_os = "linux")]
pub mod sandbox;
mod shapes;

use abi64::{Engine, Linker, Variant};
use shapes::{Address, Shape};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr;
use std::sync::LazyLock;

/// The JIT, wherever the host must have one. macOS has none in a virtual machine.
pub const JIT: Engine = if cfg!(target_os = "macos") { Engine::Auto } else { Engine::Jit };

/// The trampolines that the library's binary holds.
const BUILT_IN_TRAMPOLINES: usize = 4096;

thread_local! {
    static ACTION: Cell<fn(i64)> = const { Cell::new(|_| unreachable!("`Crossing::run` sets it")) };
}

/// Where every crossing ends, with the sum of the arguments that arrived.
#[unsafe(export_name = "platform_arrive")]
extern "C-unwind" fn arrive(sum: i64) {
    ACTION.get()(sum);
}

/// One call out of Rust, and back into it.
pub struct Crossing {
    /// The variant, the signature, the way out and the way in.
    pub name: String,
    /// The sum of the arguments.
    pub sum: i64,
    /// The variant of the call.
    pub variant: Variant,
    /// Whether it leads through compiled C.
    pub enters_c: bool,
    call: Box<dyn Fn() + Send + Sync>,
}

impl Crossing {
    /// Makes the call, which runs `action` on the sum of the arguments that arrive.
    pub fn run(&self, action: fn(i64)) {
        ACTION.set(action);
        (self.call)();
    }
}

/// All crossings.
pub static CROSSINGS: LazyLock<Vec<Crossing>> = LazyLock::new(|| {
    let shapes = shapes::all();
    let callbacks = |engine| {
        let callback = |shape: &Shape| (shape.callback)(&linker(shape, engine));
        shapes.iter().map(callback).collect::<Vec<_>>()
    };
    let (generated, built_in) = (callbacks(JIT), callbacks(Engine::Interpreter));
    let mapped = with_built_in_trampolines_taken(|| callbacks(Engine::Interpreter));

    let mut crossings = Vec::new();
    for (index, shape) in shapes.iter().enumerate() {
        let mut add = |way_out: &str, way_in: &str, call| {
            let name = format!("{} {}: {way_out} to {way_in}", shape.variant, shape.name);
            let Shape { sum, variant, .. } = *shape;
            crossings.push(Crossing { name, sum, variant, enters_c: way_in == "C", call });
        };
        // The same shape in each of the other variants.
        let [next, last] =
            [1, 2].map(|step| &shapes[(index + step * shapes.len() / 3) % shapes.len()]);
        add("import", "C", Box::new(shape.import_c) as Box<dyn Fn() + Send + Sync>);
        add("import", "export", Box::new(shape.import_export));
        for (way_in, target) in [
            ("C", shape.c),
            ("definition", shape.definition),
            ("export", shape.export),
            ("JIT", generated[index]),
            ("interpreter", built_in[index]),
            ("interpreter behind a mapped trampoline", mapped[index]),
            ("a bridge to the next variant", bridge(shape, JIT, next)),
            ("a bridge to the last variant", bridge(shape, JIT, last)),
            ("an interpreted bridge", bridge(shape, Engine::Interpreter, next)),
        ] {
            let call_pointer = shape.call_pointer;
            add("pointer", way_in, Box::new(move || call_pointer(target)));
            add("JIT", way_in, dynamic_call(shape, JIT, target));
            add("interpreter", way_in, dynamic_call(shape, Engine::Interpreter, target));
        }
    }
    crossings
});

fn linker(shape: &Shape, engine: Engine) -> Linker {
    Linker::new(shape.variant).engine(engine).unwind(true)
}

fn bridge(shape: &Shape, engine: Engine, to: &Shape) -> Address {
    // SAFETY: the two shapes differ only in their variant.
    let bridge =
        unsafe { linker(shape, engine).bridge(&shape.signature, to.variant, to.definition.get()) };
    Address::of(ManuallyDrop::new(bridge.unwrap()).as_ptr())
}

fn dynamic_call(shape: &Shape, engine: Engine, target: Address) -> Box<dyn Fn() + Send + Sync> {
    let call = linker(shape, engine).call(&shape.signature).unwrap();
    let arguments = shape.arguments.clone();
    // SAFETY: the target and the arguments are this shape's, and there is no result.
    Box::new(move || unsafe {
        call.invoke_raw(target.get(), arguments.as_ptr().cast(), ptr::null_mut());
    })
}

fn with_built_in_trampolines_taken<R>(work: impl FnOnce() -> R) -> R {
    let (linker, signature) =
        (Linker::default().engine(Engine::Interpreter), ")v".parse().unwrap());
    let take = |_| linker.raw_callback(&signature, |_, _| {}).unwrap();
    let _taken: Vec<_> = (0..BUILT_IN_TRAMPOLINES).map(take).collect();
    work()
}
