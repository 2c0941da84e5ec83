//! The layer for scripts, against compiled C in each variant.

mod callbacks;
mod calls;
mod libraries;
mod memory;
mod objects;

use abi64::script::{Error, ErrorKind, Ffi, Library, Object, Value};
use abi64::{Engine, Linker, Variant};
use abi64_call_tests as _;
use std::ffi::{CStr, c_char, c_void};
use std::fmt::Debug;

#[repr(C)]
struct Symbol(*const c_char, *const c_void);

unsafe extern "C" {
    static aapcs64_script_symbols: Symbol;
    static apple_script_symbols: Symbol;
    static microsoft_script_symbols: Symbol;
}

fn find(variant: Variant, name: &str) -> Option<*const c_void> {
    let first = match variant {
        Variant::Apple => &raw const apple_script_symbols,
        Variant::Microsoft => &raw const microsoft_script_symbols,
        _ => &raw const aapcs64_script_symbols,
    };
    // SAFETY: the table ends with a null name.
    unsafe {
        let mut symbols = (0..).map(|index| &*first.add(index)).take_while(|it| !it.0.is_null());
        symbols.find(|it| CStr::from_ptr(it.0).to_bytes() == name.as_bytes()).map(|it| it.1)
    }
}

/// c/script/peer.c in one variant.
struct Peer {
    ffi: Ffi,
    library: Library,
}

impl Peer {
    fn new(linker: Linker) -> Self {
        let variant = linker.variant();
        // SAFETY: the header is the library's own, and the tests use it as it says.
        let ffi = unsafe { Ffi::new(linker) };
        ffi.declare(concat!("#define WIDE\n", include_str!("../../c/script/peer.h"))).unwrap();
        Self { library: ffi.library("the peer", move |name| find(variant, name)), ffi }
    }

    fn native() -> Self {
        Self::new(Linker::default())
    }

    /// Each variant that this host can call, on each engine.
    fn all() -> Vec<Self> {
        if !cfg!(target_arch = "aarch64") {
            return vec![Self::native()];
        }
        let on =
            |engine| Variant::ALL.iter().map(move |&it| Self::new(Linker::new(it).engine(engine)));
        on(Engine::Jit).chain(on(Engine::Interpreter)).collect()
    }

    fn function(&self, name: &str) -> Object {
        object(self.library.get(name))
    }

    fn call(&self, name: &str, arguments: &[Value]) -> Result<Value<'static>, Error> {
        self.function(name).call(arguments)
    }

    fn create(&self, ty: &str, initialisers: &[Value]) -> Result<Object, Error> {
        self.ffi.create(&self.ffi.ty(ty)?, initialisers)
    }

    fn cast<'a>(&self, ty: &str, value: impl Into<Value<'a>>) -> Result<Value<'static>, Error> {
        self.ffi.cast(&self.ffi.ty(ty)?, &value.into())
    }

    fn text(&self, value: Result<Value, Error>) -> String {
        String::from_utf8(self.ffi.string(&value.unwrap(), None).unwrap()).unwrap()
    }
}

/// An array of `Value`s.
#[macro_export]
macro_rules! values {
    ($($value:expr),* $(,)?) => { [$(abi64::script::Value::from($value)),*] };
}

fn list<const N: usize>(items: [Value; N]) -> Value {
    Value::List(items.into())
}

fn map<'a, const N: usize>(members: [(&'a str, Value<'a>); N]) -> Value<'a> {
    Value::Map(members.map(|(name, value)| (name.into(), value)).into())
}

#[track_caller]
fn object(value: Result<Value, Error>) -> Object {
    value.unwrap().into_object().unwrap()
}

#[track_caller]
fn is<'a>(found: Result<Value, Error>, expected: impl Into<Value<'a>>) {
    assert_eq!(found.unwrap(), expected.into());
}

#[track_caller]
fn refuses(outcome: Result<impl Debug, Error>, kind: ErrorKind, expected: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(expected), "{error:?}");
}
