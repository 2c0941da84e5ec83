//! Bridges between C that imports a C library, and glibc or another variant's C.

#![allow(clippy::undocumented_unsafe_blocks, reason = "each call is of a function in c/bridged.c")]

use abi64::cpp::CppClass;
use abi64::{
    Callback, Engine, ErrorKind, Linker, Record, Signature, Type, VaBuffer, Value, Variant,
};
use std::ffi::{CStr, c_char, c_void};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{arch, ptr};

type Address = *const c_void;

/// The address of a symbol.
macro_rules! symbol {
    ($name:expr) => {{
        unsafe extern "C" {
            #[link_name = $name]
            static mut SYMBOL: u8;
        }
        (&raw const SYMBOL).cast::<c_void>()
    }};
}

/// The same for one of c/bridged.c in some variant.
macro_rules! peer {
    ($variant:expr, $name:literal) => {
        match $variant {
            Variant::Apple => symbol!(concat!("apple_", $name)),
            Variant::Microsoft => symbol!(concat!("microsoft_", $name)),
            _ => symbol!(concat!("aapcs64_", $name)),
        }
    };
}

fn signature(text: &str) -> Signature {
    text.parse().unwrap()
}

fn linkers() -> impl Iterator<Item = Linker> {
    let with =
        |&engine| Variant::ALL.iter().map(move |&variant| Linker::new(variant).engine(engine));
    crate::engines().iter().flat_map(with)
}

/// Runs a `check_` function, which gives the line that failed.
#[track_caller]
fn check(linker: &Linker, function: Address, imports: &[&Callback]) {
    let imports: Vec<_> = imports.iter().map(|import| import.as_ptr().into()).collect();
    let line = unsafe { linker.invoke(function, &imports, &Type::I32) };
    assert_eq!(line, Ok(Value::I32(0)), "{linker:?}");
}

/// Serves every variant's `vsnprintf` and `vsscanf` from the host's, for as long as this is held.
fn serve_lists() -> (Vec<Callback>, MutexGuard<'static, ()>) {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let serve = |&variant| unsafe {
        libc::setlocale(libc::LC_CTYPE, c"C.UTF-8".as_ptr());
        let (linker, host) = (Linker::new(variant), Variant::NATIVE);
        let print =
            linker.bridge_printf(&signature("pLZV)i"), 2, host, symbol!("vsnprintf")).unwrap();
        let scan = linker.bridge_scanf(&signature("ZZV)i"), 1, host, symbol!("vsscanf")).unwrap();
        *peer!(variant, "vsnprintf").cast_mut().cast() = print.as_ptr();
        *peer!(variant, "vsscanf").cast_mut().cast() = scan.as_ptr();
        [print, scan]
    };
    (Variant::ALL.iter().flat_map(serve).collect(), turn)
}

#[test]
fn formats_reach_the_hosts_library() {
    let _served = serve_lists();
    for linker in linkers() {
        let (variant, host) = (linker.variant(), Variant::NATIVE);
        let print =
            unsafe { linker.bridge_printf(&signature("_epLZ)i"), 2, host, symbol!("snprintf")) };
        check(&linker, peer!(variant, "check_printf"), &[&print.unwrap()]);
        let scan = unsafe { linker.bridge_scanf(&signature("_eZZ)i"), 1, host, symbol!("sscanf")) };
        check(&linker, peer!(variant, "check_scanf"), &[&scan.unwrap()]);
    }
}

#[test]
fn formats_and_lists_cross_between_all_variants() {
    let _served = serve_lists();
    for (linker, &callee) in
        linkers().flat_map(|it| Variant::ALL.iter().map(move |to| (it.clone(), to)))
    {
        let variant = linker.variant();
        let print = unsafe {
            linker.bridge_printf(&signature("_epLZ)i"), 2, callee, peer!(callee, "snprintf"))
        };
        check(&linker, peer!(variant, "check_printf"), &[&print.unwrap()]);
        let scan = unsafe {
            linker.bridge_scanf(&signature("_eZZ)i"), 1, callee, peer!(callee, "sscanf"))
        };
        check(&linker, peer!(variant, "check_scanf"), &[&scan.unwrap()]);

        let seen = unsafe { CStr::from_ptr(peer!(callee, "last_format").cast::<c_char>()) };
        let expected = match variant {
            _ if variant == callee => c"%2$ld %1$Lf",
            Variant::Microsoft => c"%2$d %1$lf",
            _ => c"%2$lld %1$lf",
        };
        assert_eq!(seen, expected);
    }
}

#[test]
fn an_unknown_conversion_fails_without_a_call() {
    extern "C" fn never() {
        unreachable!();
    }
    let linker = Linker::new(Variant::Microsoft);
    let takes_list = signature("ZV)i");
    let print =
        unsafe { linker.bridge_printf(&takes_list, 0, Variant::Apple, never as _) }.unwrap();
    let scan = unsafe { linker.bridge_scanf(&takes_list, 0, Variant::Apple, never as _) }.unwrap();
    let list = VaBuffer::new(Variant::Microsoft, [ptr::null::<u8>().into(), 1.into()]).unwrap();
    let huge = c"%99999999999999999999999$d";
    let for_both = [c"%Z", c"%", c"%l", c"%2$d", c"%1$d %d", c"%d %1$d", c"%0$d", c"%Ls", huge];
    let attempts = for_both.iter().flat_map(|&format| [(&print, format), (&scan, format)]);
    for (bridge, format) in attempts.chain([(&scan, c"%ls"), (&scan, c"%[a"), (&print, c"%[a]")]) {
        let values = [format.as_ptr().into(), list.list().into()];
        let result = unsafe { linker.invoke(bridge.as_ptr(), &values, &Type::I32) };
        assert_eq!(result, Ok(Value::I32(-1)), "{format:?}");
    }
}

#[test]
fn numbers_and_lists_reach_the_hosts_library() {
    for linker in linkers() {
        let import = |text, target| {
            unsafe { linker.bridge(&signature(text), Variant::NATIVE, target) }.unwrap()
        };
        let imports = [
            import("Zpi)j", symbol!("strtol")),
            import("j)j", symbol!("labs")),
            import("ggg)g", symbol!("fmal")),
            import("w)w", symbol!("towupper")),
        ];
        check(&linker, peer!(linker.variant(), "check_numbers"), &imports.each_ref());
        check(
            &linker,
            peer!(linker.variant(), "check_list"),
            &[&import("pLZV)i", symbol!("vsnprintf"))],
        );
    }
}

#[test]
fn errno_comes_back() {
    for linker in linkers() {
        let strtold = signature("Zp)g");
        let bridge =
            unsafe { linker.bridge(&strtold, Variant::NATIVE, symbol!("strtold")) }.unwrap();
        let (call, values) =
            (linker.call(&strtold).unwrap(), [c"1e9999".as_ptr().into(), ptr::null::<u8>().into()]);
        unsafe {
            *libc::__errno_location() = 0;
            call.invoke(bridge.as_ptr(), &values).unwrap();
            assert_eq!(*libc::__errno_location(), libc::ERANGE);
        }
    }
}

#[test]
fn x18_is_kept_for_microsoft_callers_and_set_for_microsoft_callees() {
    /// Returns x18 and overwrites it. It reads no argument, and has no frame.
    #[unsafe(naked)]
    extern "C" fn take_x18() {
        arch::naked_asm!("hint #34", "mov x0, x18", "mov x18, #0", "ret")
    }
    let with_x18 = |bridge: &Callback| {
        let (mut x18, result): (usize, usize) = (0x1818, 0);
        let mut result = result;
        unsafe {
            arch::asm!("sub sp, sp, #64", "blr x9", "add sp, sp, #64", in("x9") bridge.as_ptr(), inout("x18") x18, inout("x0") result, clobber_abi("C"));
        }
        (result, x18)
    };
    for &engine in crate::engines() {
        // With nothing else to do, with a stack, and with a conversion.
        for text in [")p", "llllllllll)p", "g)p"] {
            let from = |variant, callee| unsafe {
                let linker = Linker::new(variant)
                    .engine(engine)
                    .thread_block(|| ptr::without_provenance_mut(0x7eb));
                linker.bridge(&signature(text), callee, take_x18 as _).unwrap()
            };
            assert_eq!(with_x18(&from(Variant::Microsoft, Variant::Aapcs64)).1, 0x1818, "{text}");
            assert_eq!(with_x18(&from(Variant::Aapcs64, Variant::Microsoft)).0, 0x7eb, "{text}");
        }
    }
}

#[test]
fn what_cannot_cross_is_refused_with_its_place() {
    use Variant::{Aapcs64, Apple, Microsoft};
    let target = symbol!("labs");
    let refusal = |from, signature: &Signature, to| {
        let error = unsafe { Linker::new(from).bridge(signature, to, target) }.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        error.to_string()
    };
    let long = refusal(Microsoft, &signature("i{cj})v"), Aapcs64);
    assert!(long.starts_with("argument 1: `{cj}` is laid out differently"), "{long}");
    // Of one size, but the `long` is not.
    assert!(refusal(Apple, &signature("){lj}"), Microsoft).contains("`{lj}`"));
    assert!(refusal(Aapcs64, &signature("ZV)i"), Apple).contains("`bridge_printf`"));
    let class = Record::structure([Type::I32]).class(CppClass::DESTRUCTOR).build().unwrap();
    let by_value = Signature::new([class], Type::VOID).unwrap();
    assert!(refusal(Aapcs64, &by_value, Microsoft).contains("destroys"));

    let linker = Linker::new(Apple).engine(Engine::Interpreter);
    let invalid = unsafe {
        [
            linker.bridge(&signature(")v"), Aapcs64, ptr::null()),
            linker.bridge_printf(&signature("Z)i"), 0, Aapcs64, target),
            linker.bridge_printf(&signature("_eZ_.i)i"), 0, Aapcs64, target),
            linker.bridge_printf(&signature("_eiZ)i"), 0, Aapcs64, target),
            linker.bridge_scanf(&signature("ZV)i"), 1, Aapcs64, target),
        ]
    };
    assert!(invalid.into_iter().all(|made| made.unwrap_err().kind() == ErrorKind::Invalid));
}
