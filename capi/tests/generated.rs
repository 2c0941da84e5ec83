//! The generated signatures that libffi can express, through its interface and against each compiler.
#![cfg(all(target_arch = "aarch64", target_os = "linux"))]

use abi64::{Location, Signature, Type, TypeKind, Variant};
use abi64_capi::*;
use abi64_placement_tests::{Report, Trial, suites};
use std::ffi::c_void;
use std::io::Write;
use std::mem::MaybeUninit;
use std::ptr;

fn leak(size: usize, alignment: usize, code: u16, mut elements: Vec<*mut FfiType>) -> *mut FfiType {
    elements.push(ptr::null_mut());
    let (alignment, elements) = (alignment as u16, elements.leak().as_ptr());
    Box::into_raw(Box::new(FfiType { size, alignment, code, elements }))
}

const SCALARS: [(Type, u16); 16] = [
    (Type::BOOL, code::UINT8),
    (Type::U8, code::UINT8),
    (Type::I8, code::SINT8),
    (Type::U16, code::UINT16),
    (Type::I16, code::SINT16),
    (Type::U32, code::UINT32),
    (Type::I32, code::SINT32),
    (Type::U64, code::UINT64),
    (Type::I64, code::SINT64),
    (Type::U128, code::UINT128),
    (Type::I128, code::SINT128),
    (Type::F32, code::FLOAT),
    (Type::F64, code::DOUBLE),
    (Type::POINTER, code::POINTER),
    (Type::C_STRING, code::POINTER),
    (Type::VOID, code::VOID),
];

/// As a program would write `ty`. It sets numbers by hand only for an attribute, and then `align` is the
/// alignment that its container gives it. libffi has no half floats, bit-fields, classes or empty types.
fn describe(ty: &Type, variant: Variant, align: usize) -> Option<*mut FfiType> {
    let size = ty.size(variant);
    let part = |ty: &Type| describe(ty, variant, ty.align(variant));
    let (code, elements) = match ty.kind() {
        TypeKind::Vector(lane, count) => (code::VECTOR, vec![part(lane)?; count]),
        TypeKind::Array(element, count @ 1..) => (code::STRUCT, vec![part(element)?; count]),
        TypeKind::Complex(half) => {
            return Some(leak(size, align, code::COMPLEX, vec![part(half)?]));
        }
        TypeKind::Record(record) if record.cpp_class().is_none() && !record.fields().is_empty() => {
            let members = record.fields().iter().map(|field| {
                // A record of this member alone shows what the attributes make of it.
                let mut alone = abi64::Record::structure([field.clone()]);
                alone = if record.is_packed() { alone.packed() } else { alone };
                alone = record.packing().into_iter().fold(alone, abi64::Record::pack);
                let align = alone.build().unwrap().align(variant);
                describe(field.ty(), variant, align).filter(|_| field.bit_width().is_none())
            });
            let code = if record.is_union() { code::UNION } else { code::STRUCT };
            let members = members.collect::<Option<_>>()?;
            if record.alignment().is_some() {
                // Its own alignment explains its padding, so a packed container must not hide that.
                let own = leak(size, ty.align(variant), code, members);
                let is_moved = align != ty.align(variant);
                return Some(if is_moved {
                    leak(size, align, code::STRUCT, vec![own])
                } else {
                    own
                });
            }
            (code, members)
        }
        _ if ty.resolve(variant) == Type::F128 && variant == Variant::Aapcs64 => {
            return Some(leak(size, align, code::LONGDOUBLE, vec![]));
        }
        _ => {
            let (_, code) = SCALARS.into_iter().find(|(known, _)| *known == ty.resolve(variant))?;
            return Some(leak(size.max(1), align, code, vec![]));
        }
    };
    let (size, align) = if align == ty.align(variant) { (0, 0) } else { (size, align) };
    Some(leak(size, align, code, elements))
}

/// On the stack, libffi takes a struct's own alignment for a member's.
fn is_ambiguous(signature: &Signature, variant: Variant) -> bool {
    let plan = signature.plan(variant).unwrap();
    signature.parameters().iter().zip(plan.arguments()).any(|(ty, place)| {
        matches!(ty.kind(), TypeKind::Record(record) if record.alignment() >= Some(16))
            && matches!(place.location(), Location::Stack { .. })
            && (variant, place.is_indirect()) == (Variant::Aapcs64, false)
    })
}

fn prepare(signature: &Signature, variant: Variant) -> Option<Box<Cif>> {
    let abi = match variant {
        Variant::Apple => Abi::Apple,
        Variant::Microsoft => Abi::Microsoft,
        _ => Abi::SystemV,
    };
    let all = || [signature.result()].into_iter().chain(signature.parameters());
    let types: Option<Vec<_>> = all().map(|ty| describe(ty, variant, ty.align(variant))).collect();
    let types =
        types.filter(|_| !signature.is_method() && !is_ambiguous(signature, variant))?.leak();
    let (named, count) = (signature.named().len(), signature.parameters().len());
    let is_promoted = |ty: &Type| ty.is_narrow(variant) || *ty == Type::F32;
    let is_bad = signature.parameters()[named..].iter().any(is_promoted);

    let mut cif = Box::<Cif>::new_uninit();
    // SAFETY: the types are leaked, and a prepared cif is whole.
    unsafe {
        let (place, arguments) = (cif.as_mut_ptr(), types[1..].as_ptr());
        let status = if signature.is_variadic() {
            ffi_prep_cif_var(place, abi as _, named as _, count as _, types[0], arguments)
        } else {
            ffi_prep_cif(place, abi as _, count as _, types[0], arguments)
        };
        assert_eq!(status, if is_bad { Status::BadArgtype } else { Status::Ok }, "{signature}");
        for (ty, &described) in all().zip(&*types).filter(|(ty, _)| **ty != Type::VOID) {
            let found = ((*described).size, usize::from((*described).alignment));
            assert_eq!(found, (ty.size(variant), ty.align(variant)), "{ty}");
        }
        Some(cif.assume_init())
    }
}

unsafe extern "C-unwind" fn handle(
    _: *mut Cif,
    result: *mut c_void,
    arguments: *mut *mut c_void,
    trial: *mut c_void,
) {
    // SAFETY: the closure was prepared with this trial's signature.
    unsafe { (*trial.cast::<Trial>()).receive(arguments.cast(), result) }
}

fn run(engine: &str) -> bool {
    let mut report = Report::default();
    for suite in &suites() {
        for (_, trial) in Trial::all(suite) {
            let (signature, variant) = trial.subject();
            let Some(mut cif) = prepare(signature, variant) else {
                *report.paths.entry(format!("{}, beyond libffi", suite.name)).or_default() += 1;
                continue;
            };
            let size = signature.result().size(variant);
            // SAFETY: the cif has the trial's signature, and this process has one thread.
            unsafe {
                trial.call_c(
                    &mut report,
                    &format!("{} ffi_call", suite.name),
                    |target, arguments, result| {
                        if size >= 8
                            || !matches!(
                                signature.result().kind(),
                                TypeKind::Integer | TypeKind::Bool
                            )
                        {
                            return ffi_call(&*cif, target, result, arguments);
                        }
                        let mut word = MaybeUninit::<u64>::uninit();
                        ffi_call(&*cif, target, word.as_mut_ptr().cast(), arguments);
                        result.copy_from(word.as_ptr().cast(), size);
                    },
                );
                let (mut code, data) = (ptr::null(), ptr::from_ref(&trial).cast_mut().cast());
                let closure = ffi_closure_alloc(size_of::<Closure>(), &mut code);
                assert_eq!(
                    ffi_prep_closure_loc(closure, &mut *cif, Some(handle), data, code),
                    Status::Ok
                );
                trial.called_by_c(&mut report, &format!("{} closure", suite.name), code);
                ffi_closure_free(closure);
            }
        }
    }
    // The harness would hold back what `eprintln!` prints, and a child would lose it.
    _ = writeln!(std::io::stderr(), "\n{engine}:\n{report}");
    let ran = |name| {
        report.paths[&format!("{name} ffi_call")].min(report.paths[&format!("{name} closure")])
    };
    report.failures.is_empty() && suites().iter().all(|suite| ran(suite.name) >= 30)
}

/// A process reads its engine once, so each gets a child. This is the only test here.
#[test]
fn in_both_engines() {
    for engine in ["interpreter", "jit"] {
        let mut status = -1;
        // SAFETY: the child has one thread, and never returns to the harness.
        unsafe {
            if libc::fork() == 0 {
                std::env::set_var("ABI64_FFI_ENGINE", engine);
                std::panic::set_hook(Box::new(|panic| _ = writeln!(std::io::stderr(), "{panic}")));
                libc::_exit((!std::panic::catch_unwind(|| run(engine)).unwrap_or(false)).into());
            }
            libc::wait(&mut status);
        }
        assert_eq!(status, 0, "in the {engine}");
    }
}
