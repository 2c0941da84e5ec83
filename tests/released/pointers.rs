//! What code does with an alias and with `FnPtr`.

use abi64::{AbiType, FnPtr, Signature, Type, abi64};
use std::collections::{BTreeSet, HashSet};
use std::ffi::c_void;
use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

#[abi64(variant = "apple", fallback = "native")]
type Unary = unsafe extern "C" fn(i32) -> i32;

#[abi64(variant = "apple", fallback = "native")]
extern "C" fn next(number: i32) -> i32 {
    number + 1
}

#[abi64(variant = "apple", fallback = "native")]
extern "C" fn previous(number: i32) -> i32 {
    number - 1
}

#[test]
fn methods_have_paths() {
    let pointer = unsafe { Unary::from_ptr(Unary::as_ptr(next::entry())) };
    assert_eq!(unsafe { Unary::call(pointer, 1) }, 2);
    assert_eq!(unsafe { <Unary>::call(pointer, 2) }, 3);
    assert_eq!(unsafe { (&&pointer).call(3) }, 4);

    let call: unsafe fn(Unary, i32) -> i32 = Unary::call;
    let from_ptr: unsafe fn(*const c_void) -> Unary = Unary::from_ptr;
    assert_eq!(unsafe { call(from_ptr(pointer.as_ptr()), 4) }, 5);

    let inferred: Unary = unsafe { FnPtr::from_ptr(pointer.as_ptr()) };
    assert_eq!(Some(inferred).map(FnPtr::as_ptr), Some(pointer.as_ptr()));
}

#[test]
fn it_has_the_traits_of_a_function_pointer() {
    fn check<T>(_: T)
    where
        T: Copy + Ord + Hash + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static,
    {
    }

    #[abi64]
    type Raw = unsafe extern "C" fn(*mut c_void, &mut std::cell::Cell<i32>) -> *const u8;

    let (a, b): (Unary, Unary) = (next::entry(), previous::entry());
    check(a);
    check(None::<Raw>);
    assert!(a == a.clone() && a != b);
    assert_eq!(a.cmp(&b), a.as_ptr().cmp(&b.as_ptr()));
    assert_eq!((HashSet::from([a, b, a]).len(), BTreeSet::from([a, b, a]).len()), (2, 2));
    assert_eq!(format!("{a:?}"), format!("{:?}", a.as_ptr()));
}

#[test]
fn it_is_laid_out_as_an_address() {
    let address = next::entry().as_ptr();
    let [some, none]: [Option<Unary>; 2] =
        unsafe { std::mem::transmute([address, std::ptr::null()]) };
    assert_eq!((unsafe { some.unwrap().call(1) }, none), (2, None));
}

#[test]
fn functions_are_generic_over_it() {
    fn two<V, P>(pointer: FnPtr<V, P>) -> *const c_void {
        pointer.as_ptr()
    }
    unsafe fn three<V, P, C>(address: *const c_void) -> Option<FnPtr<V, P, C>> {
        (!address.is_null()).then(|| unsafe { FnPtr::from_ptr(address) })
    }
    fn native_only<P>(pointer: FnPtr<abi64::convention::Native, P>) -> *const c_void {
        two(pointer)
    }

    #[abi64]
    extern "C" fn idle() {}

    let pointer: Unary = unsafe { three(two(next::entry())) }.unwrap();
    assert_eq!(unsafe { pointer.call(1) }, 2);
    assert!(!native_only(idle::entry()).is_null());
}

#[test]
fn a_local_trait_is_implemented_for_each_alias() {
    trait Named {
        const NAME: &str;
    }

    #[abi64(variant = "apple", fallback = "native")]
    type Float = unsafe extern "C" fn(f32) -> f32;
    #[abi64(variant = "apple", fallback = "native")]
    type Unwinding = unsafe extern "C-unwind" fn(i32) -> i32;
    #[abi64(variant = "apple", fallback = "native")]
    type Variadic = unsafe extern "C" fn(i32, ...) -> i32;
    #[abi64(variant = "apple", fallback = "native")]
    type Borrowing = unsafe extern "C" fn(&i32) -> i32;

    macro_rules! named {
        ($($alias:ident)*) => {$(
            impl Named for $alias {
                const NAME: &str = stringify!($alias);
            }
        )*};
    }
    named!(Unary Float Unwinding Variadic Borrowing);

    trait Load {
        unsafe fn load(address: *const c_void) -> Self;
    }
    impl<V, P, C> Load for FnPtr<V, P, C> {
        unsafe fn load(address: *const c_void) -> Self {
            unsafe { Self::from_ptr(address) }
        }
    }

    fn name<T: Named>(_: T) -> &'static str {
        T::NAME
    }
    assert_eq!(name(next::entry()), "Unary");
    assert_eq!(
        [Float::NAME, Unwinding::NAME, Variadic::NAME, Borrowing::NAME],
        ["Float", "Unwinding", "Variadic", "Borrowing"]
    );
    assert_eq!(unsafe { Unary::load(next::entry().as_ptr()).call(1) }, 2);
}

#[test]
fn arguments_coerce_and_reborrow() {
    #[abi64(variant = "microsoft", fallback = "native")]
    type Add = unsafe extern "C" fn(*mut i32, *const i32, &mut i32, &i32);

    #[abi64(variant = "microsoft", fallback = "native")]
    unsafe extern "C" fn add(raw: *mut i32, by: *const i32, borrowed: &mut i32, step: &i32) {
        unsafe { *raw += *by };
        *borrowed += step;
    }

    let (pointer, mut a, mut b): (Add, _, _) = (add::entry(), 0, 0);
    let borrowed = &mut b;
    unsafe { pointer.call(&mut a, &1, borrowed, &Box::new(10)) };
    unsafe { pointer.call(&mut a, &raw mut *Box::leak(Box::new(2)), borrowed, &mut 20) };
    assert_eq!((a, *borrowed), (3, 30));
}

#[test]
fn spelling_does_not_make_another_type() {
    type Int = std::ffi::c_int;

    #[abi64(variant = "apple", fallback = "native")]
    type Safe = extern "C" fn(named: Int) -> Int;
    #[abi64(variant = "apple", fallback = "native")]
    type Optional = Option<extern "C" fn(i32) -> i32>;

    let safe: Safe = next::entry();
    let (marked, optional): (Unary, Optional) = (safe, Some(safe));
    assert_eq!(unsafe { (safe.call(1), marked.call(2), optional.unwrap().call(3)) }, (2, 3, 4));

    // The same holds for a definition's `unsafe`.
    #[abi64(variant = "apple", fallback = "native")]
    unsafe extern "C" fn same(number: i32) -> i32 {
        number
    }
    let table: [Safe; 2] = [same::entry(), next::entry()];
    assert_eq!(table.map(|pointer| unsafe { pointer.call(1) }), [1, 2]);
}

#[test]
fn an_alias_can_be_generic() {
    #[abi64(variant = "apple", fallback = "native")]
    type Map<T, R = T> = unsafe extern "C" fn(T) -> R;
    #[abi64]
    type Visit<T> = unsafe extern "C" fn(*mut T);

    fn apply<T: AbiType, R: AbiType>(pointer: Map<T, R>, value: T) -> R {
        unsafe { pointer.call(value) }
    }
    fn visit<T>(pointer: Visit<T>, value: &mut T) {
        unsafe { pointer.call(value) }
    }

    #[abi64]
    unsafe extern "C" fn clear(text: *mut String) {
        unsafe { (*text).clear() }
    }

    let pointer: Map<i32> = next::entry();
    assert_eq!(apply(pointer, 1), 2);
    let mut text = String::from("text");
    visit(clear::entry(), &mut text);
    assert_eq!(text, "");
}

#[test]
fn it_is_a_field_a_parameter_and_a_result() {
    #[derive(Clone, Copy, Debug, Default, PartialEq, AbiType)]
    #[repr(C)]
    struct Hooks {
        step: Option<Unary>,
    }

    #[abi64(variant = "apple", fallback = "native")]
    extern "C" fn choose(hooks: Hooks, otherwise: Unary) -> Unary {
        hooks.step.unwrap_or(otherwise)
    }

    assert_eq!(unsafe { choose::entry().call(Hooks::default(), previous::entry()).call(1) }, 0);
}

#[test]
fn generic_code_is_bounded_by_the_public_traits() {
    #[derive(AbiType)]
    #[repr(C)]
    struct Pair<T: AbiType>(T, T);

    fn pair_of<T: AbiType>() -> Type {
        Type::of::<Pair<T>>()
    }

    assert_eq!(pair_of::<f32>().to_string(), "{ff}");
    assert_eq!(Signature::of::<Unary>(), "i)i".parse().unwrap());
    assert_eq!(Signature::of_val(next::entry()), Signature::of::<Unary>());
}
