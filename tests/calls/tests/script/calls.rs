//! Arguments, results, tails and error codes.

use crate::{Peer, is, list, map, object, refuses, values};
use abi64::script::{ErrorKind, Function, Value};

#[test]
fn scalars_and_records_cross_by_their_declared_types() {
    for peer in Peer::all() {
        let arguments =
            values![-1, 65535, 0.5, -3.0, true, Value::Nil, 1i64 << 40, 2, 3, -128, -300];
        let expected =
            -1. + 131070. + 1.5 - 12. + 5. + 6. + 7. * 2f64.powi(40) + 16. + 27. - 1280. - 3300.;
        is(peer.call("spill", &arguments), expected);

        let vector =
            object(peer.call("scaled", &[map([("y", 2.into()), ("z", 0.25.into())]), 2.into()]));
        let vector = object(peer.call("scaled", &values![vector, -1]));
        for (name, expected) in [("x", 0.0), ("y", -4.0), ("z", -0.5)] {
            is(vector.get(name), expected);
        }

        let large = peer.create("Large", &[list([list(values![1, 2, 3, 4, 5])])]).unwrap();
        is(object(object(peer.call("doubled", &values![&large])).get("cells")).get(4), 10);
        is(object(large.get("cells")).get(4), 5);
    }
}

#[test]
fn strings_lists_and_maps_serve_as_pointers_for_one_call() {
    for peer in Peer::all() {
        let last = peer.create("Node", &values![Value::Nil, 4]).unwrap();
        is(peer.call("walk", &[map([("next", (&last).into()), ("value", 2.into())])]), 42);
        is(peer.call("walk", &values![Value::Nil]), 0);

        // The result keeps the copy that it points into.
        let letter = object(peer.call("last_letter", &values!["abc"]));
        is(letter.get(-2), 97);
        refuses(letter.get(2), ErrorKind::Bounds, "outside an object of 4 bytes");
        let text = c"in place";
        assert_eq!(
            object(peer.call("last_letter", &values![text])).address().addr(),
            text.as_ptr().addr() + 7
        );
        assert_eq!(peer.text(peer.call("last_letter", &[list(values![65, 66, 0])])), "B");
    }
}

#[test]
fn tails_follow_the_rules_of_c() {
    for peer in Peer::all() {
        let boxed = |ty, value| Value::from(peer.create(ty, &[value]).unwrap());
        let tail = values![
            "iildidspisN",
            -7,
            true,
            1i64 << 40,
            0.5,
            boxed("short", (-9).into()),
            boxed("float", 1.5.into()),
            "A",
            Value::Nil,
            boxed("uint8_t", 200.into()),
            boxed("char[2]", "B".into()),
            boxed("Node", list(values![Value::Nil, 1000])),
        ];
        is(
            peer.call("total", &tail),
            2f64.powi(40) - 7. + 1. + 0.5 - 9. + 1.5 + 65. + 1. + 200. + 66. + 1000.,
        );

        // More tails than stay prepared, and more arguments than fit on the stack.
        for count in (0..80).chain(0..80).chain([1000]) {
            let kinds = "di".repeat(count)[..count].to_owned();
            let tail = kinds.chars().map(|kind| if kind == 'd' { 1.0.into() } else { 1.into() });
            let arguments: Vec<Value> = [kinds.as_str().into()].into_iter().chain(tail).collect();
            is(peer.call("total", &arguments), count as f64);
        }
        let too_many: Vec<Value> = ["".into()].into_iter().chain(vec![1.into(); 2000]).collect();
        refuses(peer.call("total", &too_many), ErrorKind::Declaration, "at most 1024 arguments");
    }
}

#[test]
fn mistakes_name_the_function_the_parameter_and_both_types() {
    use ErrorKind::{Const, Null, Range, Type, Undeclared};
    let peer = Peer::native();
    let new = |ty| Value::from(peer.create(ty, &[]).unwrap());
    for (function, arguments, kind, expected) in [
        (
            "twice",
            &values![1u32 << 31][..],
            Range,
            "`twice`, argument 1 (`number`): the integer 2147483648 does not fit `int`",
        ),
        ("twice", &values![0.5], Range, "the number 0.5 does not fit `int`"),
        ("twice", &values![f64::NAN], Range, "NaN does not fit"),
        ("twice", &values!["1"], Type, "cannot convert a string to `int`"),
        ("twice", &[], Type, "`twice` takes 1 argument, not 0"),
        ("total", &[], Type, "`total` takes at least 1 argument, not 0"),
        (
            "total",
            &["".into(), list([])],
            Type,
            "`total`, argument 2: `...` gives a list no C type",
        ),
        (
            "walk",
            &[new("Vec3")],
            Type,
            "`walk`, argument 1 (`first`): cannot convert `Vec3` to `const Node *`",
        ),
        ("walk", &values![4096], Type, "cannot convert the integer 4096 to `const Node *`"),
        (
            "fill_mixed",
            &[new("const Mixed")],
            Const,
            "converting `const Mixed` to `Mixed *` would drop `const`",
        ),
        ("scaled", &[new("Large"), 1.into()], Type, "cannot convert `Large` to `Vec3`"),
        (
            "scaled",
            &[map([("w", 1.into())]), 1.into()],
            Undeclared,
            "(`vector`): `Vec3` has no field `w`",
        ),
        (
            "scaled",
            &[list(values![1e39]), 1.into()],
            Range,
            "field `x` of `Vec3`: the number 1e39 does not fit `float`",
        ),
        ("visit", &[peer.function("twice").into()], Type, "to `Visit`"),
    ] {
        refuses(peer.call(function, arguments), kind, expected);
    }
    refuses(
        peer.create("Visit", &[]).unwrap().call(&[]),
        Null,
        "cannot call `Visit`: the pointer is null",
    );
    refuses(
        peer.create("Vec3", &[]).unwrap().call(&[]),
        Type,
        "neither a function nor a pointer to one",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn errno_is_handed_in_and_captured() {
    for peer in Peer::all() {
        // SAFETY: it has no requirements.
        let errno = unsafe { libc::__errno_location() };
        let spoil = || assert!(std::fs::read("/no/such/file").is_err());
        peer.ffi.set_errno(5);
        spoil();
        is(peer.call("fail_with", &values![Value::Address(errno.cast()), 9, Value::Nil]), 5);
        spoil();
        assert_eq!(peer.ffi.errno(), 9);

        let ffi = peer.ffi.clone();
        let meanwhile = Function::new(move |_| {
            spoil();
            ffi.set_errno(ffi.errno() + 1);
            Ok(0.into())
        });
        let meanwhile = peer.ffi.callback(&peer.ffi.ty("int (int)").unwrap(), meanwhile).unwrap();
        is(peer.call("fail_with", &values![Value::Address(errno.cast()), 20, meanwhile]), 9);
        assert_eq!(peer.ffi.errno(), 21);
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn the_last_error_of_microsoft_code_is_handed_in_and_captured() {
    use abi64::{Linker, Variant};
    use std::cell::Cell;
    thread_local!(static BLOCK: Cell<[u32; 32]> = const { Cell::new([0; 32]) });

    let peer =
        Peer::new(Linker::new(Variant::Microsoft).thread_block(|| BLOCK.with(Cell::as_ptr).cast()));
    // SAFETY: the block lasts as long as the thread.
    unsafe {
        peer.ffi
            .locate_last_error(|| BLOCK.with(Cell::as_ptr).cast::<u32>().wrapping_byte_add(0x68))
    };
    peer.ffi.set_last_error(87);
    is(peer.call("swap_last_error", &values![122]), 87);
    BLOCK.take();
    assert_eq!(peer.ffi.last_error(), 122);
}

#[test]
#[cfg(target_arch = "aarch64")]
fn wide_and_narrow_numbers_cross() {
    for peer in Peer::all() {
        // No `i128` holds this one, so it stays an object.
        let upper = peer.call("complement", &values![5]).unwrap();
        assert!(matches!(upper, Value::Object(_)));
        is(peer.call("complement", &[upper]), 5);
        is(peer.call("halved", &values![-5]), -2.5);
        is(peer.call("negated", &values![1.5]), -1.5);
        refuses(peer.call("negated", &values![70000]), ErrorKind::Range, "does not fit");
        is(peer.call("total", &values!["iL", 1, peer.cast("long double", 2.5).unwrap()]), 3.5);
    }
}

#[test]
fn an_integer_argument_fits_exactly_the_range_of_its_type() {
    let peer = Peer::native();
    for bits in [8, 16, 32, 64] {
        let signed = (format!("int{bits}_t"), -1i128 << (bits - 1), (1i128 << (bits - 1)) - 1);
        for (ty, least, most) in [signed, (format!("uint{bits}_t"), 0, (1 << bits) - 1)] {
            let same = Function::new(|arguments| Ok(arguments[0].clone()));
            let same = object(peer.cast(&format!("{ty} (*)({ty})"), same));
            for whole in [least - 1, least, most, most + 1] {
                let word = i64::try_from(whole).ok().filter(|_| bits < 64).map(Value::Word);
                for value in word.into_iter().chain([Value::Integer(whole)]) {
                    let fits = (least..=most).contains(&whole);
                    assert_eq!(same.call(&[value]).ok(), fits.then_some(Value::Integer(whole)));
                }
            }
        }
    }
}
