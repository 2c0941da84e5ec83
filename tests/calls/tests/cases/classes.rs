//! The C++ classes of c/cases/classes.cpp, on every path.

use crate::linkers;
use abi64::cpp::{ByValue, EmptyClass, Out, This};
use abi64::{AbiType, Linker, Signature, Type, Value, Variant, abi64};
use std::arch::aarch64::float32x4_t;
use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr;

type Address = *const c_void;

#[repr(C)]
struct Log {
    given: Address,
    seen: [u8; 32],
    seen_at: Address,
    copied_to: Address,
    this: Address,
    around: [i32; 2],
    destroyed: i32,
}

/// Each array is in the order of [`Use`].
#[derive(Clone, Copy)]
#[repr(C)]
struct Row {
    name: *const c_char,
    callees: [Address; 3],
    callers: [Address; 3],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Use {
    /// `void (int, T, int)`
    Take,
    /// `T (int, int)`
    Give,
    /// `T Interface::make(int, int)`
    Method,
}

unsafe extern "C" {
    fn aapcs64_classes(table: *mut Row) -> *mut Log;
    fn apple_classes(table: *mut Row) -> *mut Log;
    fn microsoft_classes(table: *mut Row) -> *mut Log;
    fn gcc_classes(table: *mut Row) -> *mut Log;
}

thread_local! {
    static LOG: Cell<*mut Log> = const { Cell::new(ptr::null_mut()) };
}

/// What the C++ callees do, for our own.
fn note(
    this: Address,
    around: [i32; 2],
    taken: Option<Address>,
    out: Option<*mut c_void>,
    size: usize,
) {
    let log = unsafe { &mut *LOG.get() };
    (log.this, log.around) = (this, around);
    if let Some(object) = taken {
        log.seen_at = object;
        unsafe { ptr::copy(object.cast(), log.seen.as_mut_ptr(), size) };
    }
    out.inspect(|out| unsafe { out.copy_from(log.given, size) });
}

/// One class in one variant.
struct Class {
    name: &'static str,
    text: &'static str,
    of_rust: Type,
    /// Calls a target with `this`, and with the object or the result's buffer.
    calls: [unsafe fn(Address, *mut c_void, *mut c_void); 3],
    entries: [Address; 3],
}

macro_rules! classes {
    ($($passing:ident $class:ident $text:literal $(#[$attribute:meta])* ($($field:ty),*);)*) => {
        $(
            #[derive(AbiType, Clone, Copy)]
            $(#[$attribute])*
            struct $class($($field),*);
        )*

        macro_rules! static_path {
            ($name:tt, $variant:ident) => {
                pub fn classes() -> (Variant, Vec<Class>) {
                    (VARIANT, vec![$({
                        type T = $class;
                        $passing!($name);
                        let entries = [take::entry().as_ptr(), give::entry().as_ptr(), make::entry().as_ptr()];
                        Class { name: stringify!($class), text: $text, of_rust: Type::of::<T>(), calls: CALLS, entries }
                    }),*])
                }
            };
        }
    };
}

/// A class that Rust can hold by value.
macro_rules! movable {
    ($name:tt) => {
        #[abi64(variant = $name)]
        extern "C" fn take(before: i32, object: T, after: i32) {
            note(
                ptr::null(),
                [before, after],
                Some((&raw const object).cast()),
                None,
                size_of::<T>(),
            );
        }
        #[abi64(variant = $name)]
        extern "C" fn give(before: i32, after: i32) -> T {
            make(This(ptr::null_mut()), before, after)
        }
        #[abi64(variant = $name)]
        extern "C" fn make(this: This<c_void>, before: i32, after: i32) -> T {
            note(this.0, [before, after], None, None, 0);
            unsafe { *(*LOG.get()).given.cast() }
        }
        const CALLS: [unsafe fn(Address, *mut c_void, *mut c_void); 3] = [
            |target, _, object| unsafe { like(take::entry(), target).call(1, *object.cast(), 2) },
            |target, _, out| unsafe { *out.cast() = like(give::entry(), target).call(1, 2) },
            |target, this, out| unsafe {
                *out.cast() = like(make::entry(), target).call(This(this), 1, 2)
            },
        ];
    };
}

/// A class that must stay where it is.
macro_rules! pinned {
    ($name:tt) => {
        #[abi64(variant = $name)]
        extern "C" fn take(before: i32, object: ByValue<T>, after: i32) {
            note(ptr::null(), [before, after], Some(object.0.cast()), None, size_of::<T>());
        }
        #[abi64(variant = $name)]
        extern "C" fn give(out: Out<T>, before: i32, after: i32) {
            make(out, This(ptr::null_mut()), before, after);
        }
        #[abi64(variant = $name)]
        extern "C" fn make(out: Out<T>, this: This<c_void>, before: i32, after: i32) {
            note(this.0, [before, after], None, Some(out.0.cast()), size_of::<T>());
        }
        const CALLS: [unsafe fn(Address, *mut c_void, *mut c_void); 3] = [
            |target, _, object| unsafe {
                like(take::entry(), target).call(1, ByValue(object.cast()), 2)
            },
            |target, _, out| unsafe { like(give::entry(), target).call(Out(out.cast()), 1, 2) },
            |target, this, out| unsafe {
                like(make::entry(), target).call(Out(out.cast()), This(this), 1, 2)
            },
        ];
    };
}

unsafe fn like<V, P>(_: abi64::FnPtr<V, P>, address: Address) -> abi64::FnPtr<V, P> {
    unsafe { abi64::FnPtr::from_ptr(address) }
}

classes! {
    movable Empty "{;cpp}" #[repr(transparent)] (EmptyClass);
    movable TwoEmpty "{{;cpp}{;cpp};cpp}" #[abi64(cpp)] #[repr(C)] (EmptyClass, EmptyClass);
    movable Plain "{ff;cpp}" #[abi64(cpp)] #[repr(C)] (f32, f32);
    movable PlainInt "{i}" #[repr(C)] (i32);
    movable PlainLarge "{lll}" #[repr(C)] (i64, i64, i64);
    movable AfterEmpty "{{;cpp}ff}" #[repr(C)] (EmptyClass, f32, f32);
    movable Constructed "{ff;constructor}" #[abi64(cpp(constructor))] #[repr(C)] (f32, f32);
    movable ConstructedVectors "{fx4fx4;constructor}" #[abi64(cpp(constructor))] #[repr(C)] (float32x4_t, float32x4_t);
    movable Defaulted "{ff;default_constructor}" #[abi64(cpp(default_constructor))] #[repr(C)] (f32, f32);
    movable DefaultedInt "{i;default_constructor}" #[abi64(cpp(default_constructor))] #[repr(C)] (i32);
    movable DefaultedLarge "{d[4];default_constructor}" #[abi64(cpp(default_constructor))] #[repr(C)] ([f64; 4]);
    movable EmptyBase "{ff;empty_base}" #[abi64(cpp(empty_base))] #[repr(C)] (f32, f32);
    movable Derived "{ff;base}" #[abi64(cpp(base))] #[repr(C)] (f32, f32);
    movable Private "{ff;private_fields}" #[abi64(cpp(private_fields))] #[repr(C)] (f32, f32);
    movable Assigned "{ff;copy_assignment}" #[abi64(cpp(copy_assignment))] #[repr(C)] (f32, f32);
    pinned Copied "{ff;copy_constructor}" #[abi64(cpp(copy_constructor))] #[repr(C)] (f32, f32);
    pinned Destroyed "{ff;destructor}" #[abi64(cpp(destructor))] #[repr(C)] (f32, f32);
    pinned DestroyedEmpty "{;destructor}" #[abi64(cpp(destructor))] #[repr(transparent)] (EmptyClass);
    pinned DestroyedLarge "{lll;destructor}" #[abi64(cpp(destructor))] #[repr(C)] (i64, i64, i64);
    pinned HoldsDestroyed "{{ff;destructor}}" #[repr(C)] (Destroyed);
}

in_each_variant!(static_path);

/// One use of one class, as one compiler built it.
struct Trial<'a> {
    variant: Variant,
    class: &'a Class,
    row: Row,
    used: Use,
    signature: Signature,
}

impl Trial<'_> {
    fn is_pinned(&self) -> bool {
        self.class.text.contains("destructor") || self.class.text.contains("copy_constructor")
    }

    /// Lends `transfer` an object pointer and the buffer that holds the object or awaits the result.
    fn check(
        &self,
        path: &str,
        vtable: [Address; 1],
        transfer: impl FnOnce(*mut c_void, *mut c_void),
    ) {
        let Self { variant, class, used, .. } = *self;
        let context = format!("{} {used:?} in {variant}, {path}", class.name);
        let mut given: [u128; 2] =
            [u128::from_le_bytes(*b"0123456789abcdef"), u128::from_le_bytes(*b"ghijklmnopqrstuv")];
        let (mut out, mut object, null) = ([0u128; 2], &vtable, ptr::null());
        let (this, given_at) =
            ((&raw mut object).cast::<c_void>(), (&raw mut given).cast::<c_void>());
        let blank = Log {
            given: given_at,
            seen: [0; 32],
            seen_at: null,
            copied_to: null,
            this: null,
            around: [0; 2],
            destroyed: 0,
        };
        unsafe { LOG.get().write(blank) };
        let buffer = if used == Use::Take { given_at } else { (&raw mut out).cast() };
        transfer(this, buffer);

        let log = unsafe { &*LOG.get() };
        let arrived = if used == Use::Take { log.seen } else { unsafe { *buffer.cast() } };
        let size = class.of_rust.size(variant);
        let data = match class.name {
            "AfterEmpty" => 4..size,
            name if name.ends_with("Empty") => 0..0,
            _ => 0..size,
        };
        assert_eq!(arrived[data.clone()], b"0123456789abcdefghijklmnopqrstuv"[data], "{context}");
        assert_eq!(log.around, [1, 2], "{context}");
        assert_eq!(
            log.this,
            if used == Use::Method { this.cast_const() } else { null },
            "{context}"
        );

        let (rust_calls, microsoft) = (path.ends_with("call"), variant == Variant::Microsoft);
        match (used, class.name) {
            (Use::Take, "Copied") => assert_eq!(
                log.seen_at,
                if rust_calls { buffer } else { log.copied_to },
                "{context}"
            ),
            (Use::Take, "DestroyedLarge") if rust_calls => {
                assert_eq!(log.seen_at, buffer, "{context}")
            }
            (_, "Copied") if rust_calls => assert_eq!(log.copied_to, buffer, "{context}"),
            _ => {}
        }
        // Microsoft's callee destroys an argument, and everyone else's caller. Our side never does.
        let destroys =
            used == Use::Take && class.text.contains("destructor") && rust_calls == microsoft;
        assert_eq!(log.destroyed, i32::from(destroys), "{context}");
    }

    fn call(&self, path: &str, call: impl FnOnce(Address, *mut c_void, *mut c_void)) {
        self.check(path, [ptr::null()], |this, buffer| {
            call(self.row.callees[self.used as usize], this, buffer)
        });
    }

    fn be_called(&self, path: &str, function: Address) {
        self.check(path, [function], |this, buffer| {
            let first = if self.used == Use::Method { this.cast_const() } else { function };
            let caller = self.row.callers[self.used as usize];
            unsafe {
                Linker::new(self.variant).invoke(
                    caller,
                    &[first.into(), buffer.into()],
                    &Type::VOID,
                )
            }
            .unwrap();
        });
    }

    fn dynamically(&self, linker: &Linker) {
        let (variant, used, ty) =
            (self.variant, self.used, self.class.text.parse::<Type>().unwrap());
        let call = linker.call(&self.signature).unwrap();
        self.call("raw call", |target, this, buffer| {
            let [one, two] = [&1, &2].map(|number| ptr::from_ref::<i32>(number).cast::<c_void>());
            let arguments =
                [[one, buffer, two], [one, two, two], [(&raw const this).cast(), one, two]];
            unsafe { call.invoke_raw(target, arguments[used as usize].as_ptr(), buffer) };
        });
        self.call("checked call", |target, this, buffer| unsafe {
            let object = if self.is_pinned() {
                buffer.into()
            } else {
                Value::read(&ty, variant, buffer).unwrap()
            };
            let mut values = match used {
                Use::Take => vec![1.into(), object, 2.into()],
                Use::Give => vec![1.into(), 2.into()],
                Use::Method => vec![this.into(), 1.into(), 2.into()],
            };
            values.extend((self.is_pinned() && used != Use::Take).then(|| buffer.into()));
            if let returned @ Value::Aggregate(_) = call.invoke(target, &values).unwrap() {
                returned.write(&ty, variant, buffer).unwrap();
            }
        });

        let callback = linker.scoped_callback(&self.signature, |values| {
            let address = |value: &Value| match value {
                Value::Aggregate(object) => object.as_ptr().cast_mut(),
                other => other.try_into().unwrap(),
            };
            let (this, rest) = if used == Use::Method {
                (address(&values[0]), &values[1..])
            } else {
                (ptr::null_mut(), values)
            };
            let (around, taken, out) = match rest {
                [Value::I32(before), Value::I32(after), out @ ..] => {
                    ([*before, *after], None, out.first().map(address))
                }
                [Value::I32(before), object, Value::I32(after)] => {
                    ([*before, *after], Some(address(object).cast_const()), None)
                }
                _ => panic!("{values:?}"),
            };
            note(this, around, taken, out, ty.size(variant));
            if taken.is_some() || out.is_some() {
                Value::Void
            } else {
                unsafe { Value::read(&ty, variant, (*LOG.get()).given) }.unwrap()
            }
        });
        self.be_called("checked callback", callback.as_ref().unwrap().as_ptr());
    }
}

fn check_all(
    fill: unsafe extern "C" fn(*mut Row) -> *mut Log,
    (variant, classes): (Variant, Vec<Class>),
) {
    let mut rows = vec![unsafe { std::mem::zeroed::<Row>() }; classes.len()];
    LOG.set(unsafe { fill(rows.as_mut_ptr()) });
    for (class, row) in classes.iter().zip(rows) {
        assert_eq!(unsafe { CStr::from_ptr(row.name) }.to_str(), Ok(class.name));
        assert_eq!(class.of_rust.to_string(), class.text);
        for (used, form) in [(Use::Take, "iTi)v"), (Use::Give, "ii)T"), (Use::Method, "_*pii)T")] {
            let trial = Trial {
                variant,
                class,
                row,
                used,
                signature: crate::signature(&form.replace('T', class.text)),
            };
            trial.call("static call", |target, this, buffer| unsafe {
                class.calls[used as usize](target, this, buffer)
            });
            trial.be_called("definition", class.entries[used as usize]);
            linkers(variant).iter().for_each(|linker| trial.dynamically(linker));
        }
    }
}

#[test]
fn built_by_clang_for_aapcs64() {
    check_all(aapcs64_classes, aapcs64::classes());
}

#[test]
fn built_by_gcc() {
    check_all(gcc_classes, aapcs64::classes());
}

#[test]
fn built_for_apple() {
    #[abi64(variant = "apple")]
    unsafe extern "C" {
        #[link_name = "_ZN5apple7CounterC1Ei"]
        fn construct(this: This<i32>, start: i32) -> *mut i32;
        #[link_name = "_ZN5apple7CounterD1Ev"]
        fn destroy(this: This<i32>) -> *mut i32;
    }

    check_all(apple_classes, apple::classes());
    // Both return `this`.
    let counter = Cell::new(0);
    assert_eq!(unsafe { destroy(This(construct(This(counter.as_ptr()), 7))) }, counter.as_ptr());
    assert_eq!(unsafe { (*LOG.get()).destroyed }, 7);
}

#[test]
fn built_for_microsoft() {
    #[abi64(variant = "microsoft")]
    unsafe extern "C" {
        #[link_name = "??0Counter@microsoft@@QEAA@H@Z"]
        fn construct(this: This<i32>, start: i32) -> *mut i32;
    }

    check_all(microsoft_classes, microsoft::classes());
    let counter = Cell::new(0);
    assert_eq!(
        (unsafe { construct(This(counter.as_ptr()), 7) }, counter.get()),
        (counter.as_ptr(), 7)
    );
}
