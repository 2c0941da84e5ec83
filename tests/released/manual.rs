//! The examples of the README and the manual. Those that only declared something also use it.

#[test]
fn readme_static_path() {
    use abi64::{AbiType, abi64};

    #[derive(AbiType)]
    #[repr(C)]
    struct Division {
        quotient: i32,
        remainder: i32,
    }

    #[abi64] // The host's convention. For another, #[abi64(variant = "apple")], "microsoft" or "aapcs64".
    unsafe extern "C" {
        safe fn div(numerator: i32, denominator: i32) -> Division;
        fn printf(format: *const std::ffi::c_char, ...) -> i32;
    }

    fn main() {
        let Division { quotient, remainder } = div(7, 2);
        unsafe { printf(c"%d remainder %d\n".as_ptr(), (quotient, remainder)) };
    }

    main();
    assert_eq!(div(7, 2).quotient, 3);
}

#[test]
#[cfg(target_arch = "aarch64")]
fn readme_run_time() {
    use abi64::{Linker, Value, Variant};

    fn main() -> Result<(), abi64::Error> {
        let (linker, signature) = (Linker::new(Variant::Apple), "_ei_.d)d".parse()?);
        let callback = linker.callback(&signature, |arguments| arguments[1].clone())?;
        let result =
            unsafe { linker.call(&signature)?.invoke(callback.as_ptr(), &[1.into(), 2.5.into()]) }?;
        assert_eq!(result, Value::F64(2.5));
        Ok(())
    }

    main().unwrap();
}

#[test]
fn calling_c() {
    use abi64::{AbiType, abi64};

    #[derive(Debug, PartialEq, AbiType)]
    #[repr(C)]
    struct Division {
        quotient: i32,
        remainder: i32,
    }

    #[abi64] // or, for code in another convention: #[abi64(variant = "apple")]
    unsafe extern "C" {
        safe fn div(numerator: i32, denominator: i32) -> Division;
    }

    assert_eq!(div(7, 2), Division { quotient: 3, remainder: 1 });
}

#[test]
#[cfg(target_arch = "aarch64")]
fn pointers_and_definitions() {
    use abi64::abi64;

    #[abi64(variant = "apple")]
    type OnHit = unsafe extern "C" fn(id: i8, force: f32) -> i32;

    #[abi64(variant = "apple")]
    extern "C" fn on_hit(id: i8, force: f32) -> i32 {
        i32::from(id) * force as i32
    }

    let ours: OnHit = on_hit::entry(); // another variant or signature is a type error
    let theirs = unsafe { OnHit::from_ptr(ours.as_ptr()) }; // any address, such as dlsym's
    assert_eq!(unsafe { theirs.call(-2, 3.0) }, -6);
}

#[test]
#[cfg(target_arch = "aarch64")]
fn variadics_and_va_list() {
    use abi64::{VaList, abi64};
    use std::ffi::c_char;

    #[abi64]
    unsafe extern "C" {
        fn vsnprintf(out: *mut u8, size: usize, format: *const c_char, rest: VaList) -> i32;
    }

    #[abi64(variant = "apple")]
    unsafe extern "C" fn log(out: &mut [u8; 16], format: *const c_char, rest: ...) -> i32 {
        unsafe { vsnprintf(out.as_mut_ptr(), out.len(), format, rest.to_host()) }
    }

    let mut out = [0; 16];
    let length = unsafe { log(&mut out, c"%d %.1f".as_ptr(), (-7i8, 1.5f32)) };
    assert_eq!(&out[..length as usize], b"-7 1.5");
}

#[test]
fn twins() {
    use abi64::{AbiType, abi64};

    mod other_crate {
        #[repr(C)]
        pub struct Pair(pub [i32; 2]);
    }

    #[derive(AbiType)]
    #[repr(C)]
    struct Twin(i32, i32);

    #[abi64]
    unsafe extern "C" {
        #[abi64(returns = Twin)] // for a parameter or a field: #[abi64(as = Twin)]
        safe fn div(numerator: i32, denominator: i32) -> other_crate::Pair;
    }

    assert_eq!(div(7, 2).0, [3, 1]);
}

#[test]
#[cfg(target_arch = "aarch64")]
fn cpp() {
    use abi64::cpp::{ByValue, Out, This};
    use abi64::{AbiType, abi64};

    #[derive(AbiType)]
    #[abi64(cpp(copy_constructor, destructor))]
    #[repr(C)]
    struct Name([usize; 4]);

    struct Player;

    #[abi64(variant = "microsoft")]
    unsafe extern "C-unwind" {
        /// `Name Player::rename(Name)`
        #[link_name = "?rename@Player@@QEAA?AUName@@U2@@Z"]
        fn rename(old: Out<Name>, this: This<Player>, new: ByValue<Name>);
    }

    // Nothing here has that symbol, so the import is only type-checked.
    fn check() {
        let _: unsafe fn(Out<Name>, This<Player>, ByValue<Name>) = rename;
    }
    assert_eq!(size_of::<ByValue<Name>>(), size_of::<usize>());
}

#[test]
#[cfg(all(target_arch = "aarch64", target_os = "linux"))]
fn thread_block() {
    use abi64::{abi64, convention::ThreadBlock};
    use std::{cell::UnsafeCell, ffi::c_void};

    struct Block;

    impl ThreadBlock for Block {
        fn get() -> *mut c_void {
            thread_local!(static BLOCK: UnsafeCell<[usize; 1024]> = const { UnsafeCell::new([0; 1024]) });
            BLOCK.with(|block| block.get().cast())
        }
    }

    #[abi64(variant = "microsoft", thread_block = Block)]
    type DllMain =
        unsafe extern "C" fn(module: *mut c_void, reason: u32, reserved: *mut c_void) -> i32;

    #[abi64(variant = "microsoft")]
    extern "C" fn attach(_: *mut c_void, reason: u32, _: *mut c_void) -> i32 {
        reason as i32 + 1
    }

    let null = std::ptr::null_mut();
    assert_eq!(unsafe { DllMain::from_ptr(attach::entry().as_ptr()).call(null, 1, null) }, 2);
}

#[test]
fn bindgen_module() {
    #[abi64::abi64]
    mod ffi {
        use std::ffi::c_void;

        pub type Compare = Option<unsafe extern "C" fn(*const c_void, *const c_void) -> i32>;
        unsafe extern "C" {
            pub fn qsort(base: *mut c_void, count: usize, size: usize, compare: Compare);
        }
    }

    #[abi64::abi64]
    unsafe extern "C" fn ascending(a: *const std::ffi::c_void, b: *const std::ffi::c_void) -> i32 {
        unsafe { i32::cmp(&*a.cast(), &*b.cast()) as i32 }
    }

    let mut numbers = [3, 1, 2];
    unsafe { ffi::qsort(numbers.as_mut_ptr().cast(), 3, 4, Some(ascending::entry())) };
    assert_eq!(numbers, [1, 2, 3]);
}

#[test]
#[cfg(target_arch = "aarch64")]
fn run_time_call() {
    use abi64::{AbiType, Aggregate, Linker, Signature, Type, Value, Variant, abi64};

    #[derive(AbiType)]
    #[repr(C)]
    struct Vec2 {
        x: f32,
        y: f32,
    }

    #[abi64(variant = "microsoft")] // Stands in for an address from a loader.
    extern "C" fn scale(v: Vec2, by: f32) -> Vec2 {
        Vec2 { x: v.x * by, y: v.y * by }
    }

    fn main() -> Result<(), abi64::Error> {
        let vec2 = Type::of::<Vec2>();
        let signature = Signature::new([vec2.clone(), Type::F32], vec2.clone())?; // or "{ff}f){ff}".parse()
        let call = Linker::new(Variant::Microsoft).call(&signature)?;

        let v = Aggregate::new(&vec2, Variant::Microsoft, [1.0f32, 2.0])?;
        let result = unsafe { call.invoke(scale::entry().as_ptr(), &[v.into(), Value::F32(3.0)]) }?;
        assert_eq!(Aggregate::try_from(result)?.get("y")?, Value::F32(6.0));
        Ok(())
    }

    main().unwrap();
}

#[test]
#[cfg(target_arch = "aarch64")]
fn run_time_variadic_callback() {
    use abi64::{Linker, Type, Value, Variant};

    fn main() -> Result<(), abi64::Error> {
        let linker = Linker::new(Variant::Apple);
        let sum = linker.variadic_callback(&"_ei)d".parse()?, |named, rest| {
            let count = i32::try_from(&named[0]).unwrap();
            let next = |_| f64::try_from(unsafe { rest.arg(&Type::F64) }.unwrap()).unwrap();
            Value::F64((0..count).map(next).sum())
        })?;
        let arguments = [Value::I32(2), Value::F64(0.5), Value::F32(4.0)];
        assert_eq!(
            unsafe { linker.invoke_variadic(sum.as_ptr(), &arguments, 1, &Type::F64) }?,
            Value::F64(4.5)
        );
        Ok(())
    }

    main().unwrap();
}

#[test]
#[cfg(target_arch = "aarch64")]
fn c_declarations() {
    use abi64::{Declarations, Linker, Value, Variant};

    let mut c = Declarations::parse("typedef struct { int quot, rem; } div_t;").unwrap();
    c.add("div_t div(int numerator, int denominator);").unwrap();

    let function = c.function("div").unwrap();
    let signature = function.signature().unwrap();
    assert_eq!(signature.to_string(), "ii){ii}");
    assert_eq!(function.symbol(), Some("div")); // what to look up in the library

    unsafe extern "C" {
        fn div();
    }
    let call = Linker::new(Variant::NATIVE).call(&signature).unwrap();
    let result = unsafe { call.invoke(div as *const _, &[Value::I32(7), Value::I32(2)]) }.unwrap();
    let Value::Aggregate(result) = result else { panic!("`div` returns a struct") };
    assert_eq!(result.get("rem").unwrap(), Value::I32(1));
}
