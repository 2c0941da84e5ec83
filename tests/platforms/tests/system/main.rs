//! abi64 as a guest in a Linux process: beside `fork`, profilers, other unwinders and sandboxes.

#![cfg(all(target_arch = "aarch64", target_os = "linux"))]
#![allow(clippy::undocumented_unsafe_blocks, reason = "nearly every line calls C")]

mod forking;
mod kernel;
mod memory;
#[path = "../../../calls/tests/cases/process.rs"]
mod process;
mod profilers;
mod unwinders;

use abi64::{Call, Callback, Engine, Linker, Signature, Type, Value, Variant};
use std::ffi::c_void;
use std::mem::transmute;

fn linkers(engine: Engine) -> impl Iterator<Item = Linker> + Clone {
    Variant::ALL.iter().map(move |&variant| Linker::new(variant).engine(engine))
}

fn every_linker() -> impl Iterator<Item = Linker> {
    linkers(Engine::Jit).chain(linkers(Engine::Interpreter))
}

fn constant(linker: &Linker, number: i32) -> Callback {
    thread_local!(static SIGNATURE: Signature = ")i".parse().unwrap());
    SIGNATURE.with(|signature| linker.callback(signature, move |_| number.into()).unwrap())
}

/// Calls a `constant`, on which the variants agree.
fn call(address: *const c_void) -> i32 {
    unsafe { transmute::<*const c_void, extern "C" fn() -> i32>(address)() }
}

/// A call with a different plan for each number below 65,536, whose first argument is that number.
struct Numbered(Call, Vec<Value>);

impl Numbered {
    fn new(linker: &Linker, number: i32, padding: usize) -> Self {
        let bits = (0..16).map(|bit| if number >> bit & 1 == 1 { 1i8.into() } else { 1i64.into() });
        let padding = (0..padding).map(|_| Value::I16(0));
        let values: Vec<Value> = [number.into()].into_iter().chain(bits).chain(padding).collect();
        let types = values.iter().map(|value| value.ty().clone());
        Self(linker.call(&Signature::new(types, Type::I32).unwrap()).unwrap(), values)
    }

    fn works(&self) -> bool {
        extern "C" fn first(number: i32) -> i32 {
            number
        }
        unsafe { self.0.invoke(first as _, &self.1) }.as_ref() == Ok(&self.1[0])
    }
}

/// Runs `body` in a forked child, and gives its process number.
fn fork(body: impl FnOnce() -> bool) -> libc::pid_t {
    let child = unsafe { libc::fork() };
    if child == 0 {
        // A deadlock ends as a signal.
        unsafe { libc::alarm(120) };
        unsafe { libc::_exit((!body()).into()) };
    }
    child
}

fn status_of(child: libc::pid_t) -> i32 {
    let mut status = 0;
    assert_eq!(unsafe { libc::waitpid(child, &mut status, 0) }, child);
    status
}
