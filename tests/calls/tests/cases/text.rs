//! Signature text: its meaning, its errors and its limits.

use crate::signature;
use abi64::cpp::CppClass;
use abi64::{ErrorKind, Field, Record, Signature, Type, Variant};
use abi64_test_support::generator::Random;
use fastrand::Rng;

/// Users store this text, so none of these may ever change.
#[test]
fn each_form_keeps_its_meaning() {
    let letters = [
        (
            "vBcCsSiIjJlL",
            vec![
                Type::VOID,
                Type::BOOL,
                Type::I8,
                Type::U8,
                Type::I16,
                Type::U16,
                Type::I32,
                Type::U32,
                Type::LONG,
                Type::ULONG,
                Type::I64,
                Type::U64,
            ],
        ),
        (
            "fdpZnNhbgqywV",
            vec![
                Type::F32,
                Type::F64,
                Type::POINTER,
                Type::C_STRING,
                Type::I128,
                Type::U128,
                Type::F16,
                Type::BF16,
                Type::LONG_DOUBLE,
                Type::F128,
                Type::CHAR,
                Type::WCHAR,
                Type::VA_LIST,
            ],
        ),
    ];
    for (letter, ty) in letters.iter().flat_map(|(letters, types)| letters.chars().zip(types)) {
        assert_eq!(
            (letter.to_string().parse().as_ref(), ty.to_string()),
            (Ok(ty), letter.to_string())
        );
    }
    let int = || Field::from(Type::I32);
    let forms = [
        ("{id}", Type::structure([Type::I32, Type::F64])),
        ("<id>", Type::union([Type::I32, Type::F64])),
        ("i[2][3]", Type::array(Type::array(Type::I32, 3).unwrap(), 2)),
        ("fx4", Type::vector(Type::F32, 4)),
        ("zd", Type::complex(Type::F64)),
        (
            "{i:3i::0i@16}",
            Type::structure([int().bits(3), Field::padding(Type::I32, 0), int().aligned(16)]),
        ),
        (
            "{i;packed,pack=2,align=8}",
            Record::structure([int()]).packed().pack(2).aligned(8).build(),
        ),
        ("{i;cpp}", Record::structure([int()]).class(CppClass::PLAIN).build()),
        (
            "{i;destructor,base}",
            Record::structure([int()]).class(CppClass::BASE | CppClass::DESTRUCTOR).build(),
        ),
    ];
    for (text, ty) in forms {
        assert_eq!((text.parse(), ty.as_ref().unwrap().to_string()), (ty.clone(), text.into()));
    }

    let printf = Signature::variadic([Type::C_STRING], [Type::I32, Type::F64], Type::I32).unwrap();
    for text in ["_eZ_.id)i", "(_eZ_.id)i", "Z_.id)i", "_:_eZ_.id)i"] {
        assert_eq!(signature(text), printf);
    }
    assert_eq!(Ok(signature("_eZ)i")), printf.with_tail([]));
    assert_eq!(
        Ok(signature("_*pi)v")),
        Signature::new([Type::POINTER, Type::I32], Type::VOID).unwrap().into_method()
    );
}

#[test]
fn errors_give_the_place_and_the_fix() {
    let cases = [
        ("", 0, "expected `)` and then the result"),
        ("ii", 2, "found the end of the text"),
        ("ii)", 3, "`v` for none"),
        ("i?)v", 1, "expected a type, such as `i`, `d`, `p` or `{ff}`, found '?'"),
        ("i i)v", 1, "found ' '"),
        ("ié)v", 1, "found 'é'"),
        (")ii", 2, "expected the end of the text, found 'i'"),
        ("v)i", 0, "as in `)i`"),
        ("iA)v", 1, "`{ff}` for a struct"),
        ("_si)v", 0, "convention of x86; leave it out"),
        ("i_Ai)v", 1, "32-bit Arm"),
        ("_+p)v", 0, "write `_*`"),
        ("_$i)v", 0, "system call"),
        ("_?)v", 1, "expected a mode"),
        ("_ei_.i_.i)v", 6, "out of place"),
        ("_*i)v", 0, "`this`"),
        ("ii[2])v", 1, "struct such as `{i[2]}`"),
        (")i[2]", 1, "array by value"),
        ("{i)v", 2, "`}` to end the struct"),
        ("<i})v", 2, "`>` to end the union"),
        ("{iv})v", 2, "cannot be `void`"),
        ("{i[})v", 3, "the array's length"),
        ("{c:9})v", 1, "at most 8 bits"),
        ("{f:1})v", 1, "must be an integer"),
        ("{i:0})v", 1, "write `i::0`"),
        ("{i@3})v", 1, "power of two"),
        ("{i;align=0})v", 0, "power of two"),
        ("{i;tight})v", 3, "expected `packed`"),
        ("{i;packed,packed})v", 10, "twice"),
        ("cx4)v", 0, "from 8 to 1,024 bytes"),
        ("nx1)v", 0, "another lane type"),
        ("zp)v", 0, "floats or integers"),
        ("_ei_.{i;destructor})v", 5, "pass a pointer"),
    ];
    for (text, position, fragment) in cases {
        let error = text.parse::<Signature>().unwrap_err();
        assert!(
            error.position() == Some(position) && error.to_string().contains(fragment),
            "{text}: {error}"
        );
    }
    assert_eq!("windows".parse(), Ok(Variant::Microsoft));
    assert!("aple".parse::<Variant>().unwrap_err().to_string().contains("apple"));
}

#[test]
fn limits_hold_and_are_refused_just_past() {
    let nested = |depth| format!("{}i{})v", "{".repeat(depth), "}".repeat(depth));
    let cases = [
        (nested(Type::MAX_DEPTH), nested(Type::MAX_DEPTH + 1)),
        ("i".repeat(1024) + ")v", "i".repeat(1025) + ")v"),
        ("){c[1073741824]}".into(), "){c[1073741824]c}".into()),
        ("){l[65536][2048]}".into(), "){l[4294967295][4294967295]}".into()),
        ("){c[1]}".into(), "){c[99999999999999999999]}".into()),
        ("){i[1][1]}".into(), format!("){{i{}}}", "[1]".repeat(1_000_000))),
        (nested(1), "{".repeat(1_000_000)),
    ];
    for (within, past) in cases {
        assert!(within.parse::<Signature>().is_ok());
        assert_eq!(past.parse::<Signature>().unwrap_err().kind(), ErrorKind::Limit);
    }
    for text in
        ["{c[9000000]})v", "{c[5000000]}{c[5000000]})v", "){{}[9000000]}", "{{}[9000000]})v"]
    {
        assert_eq!(
            signature(text).plan(Variant::Microsoft).unwrap_err().kind(),
            ErrorKind::Limit,
            "{text}"
        );
    }
    assert_eq!(
        Signature::new(std::iter::repeat(Type::I8), Type::VOID).unwrap_err().kind(),
        ErrorKind::Limit
    );
    // Sharing makes this cheap to build, and it would take forever to print or compare.
    let doubled = (0..40).try_fold(Type::I8, |ty, _| Type::union([ty.clone(), ty]));
    assert_eq!(doubled.unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn printing_and_parsing_round_trip() {
    for drawn in Random::new(7).take(2000) {
        assert_eq!(signature(&drawn.to_string()), drawn);
    }
}

#[test]
fn no_text_causes_a_panic() {
    const PIECES: &[&str] = &[
        "{",
        "}",
        "<",
        ">",
        ")",
        "(",
        "[",
        "]",
        ":",
        "@",
        ";",
        ",",
        "_",
        "_e",
        "_.",
        "_*",
        "x",
        "z",
        "0",
        "64",
        "4294967295",
        "é",
        "\0",
        "v",
        "V",
        "A",
        "j:40",
        ";cpp",
        ";destructor",
        "align=65536",
        "[0]",
    ];
    let (mut rng, mut accepted) = (Rng::with_seed(7), 0);
    for drawn in Random::new(8).take(3000) {
        let mut text: Vec<_> = drawn.to_string().chars().map(String::from).collect();
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(..text.len());
            text[at] = [
                String::new(),
                PIECES[rng.usize(..PIECES.len())].into(),
                text[at].clone() + PIECES[rng.usize(..PIECES.len())],
            ][rng.usize(..3)]
            .clone();
        }
        let text = text.concat();
        match text.parse::<Signature>() {
            Ok(parsed) => {
                accepted += 1;
                assert_eq!(signature(&parsed.to_string()), parsed);
                Variant::ALL.iter().for_each(|&variant| drop(parsed.plan(variant)));
            }
            Err(error) => {
                assert!(text.is_char_boundary(error.position().unwrap()), "{text}: {error}")
            }
        }
    }
    assert!(accepted > 300, "{accepted}");
}
