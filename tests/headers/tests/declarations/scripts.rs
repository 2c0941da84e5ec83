//! What a scripting language needs: constants, variables, and types with all that C says of them.

use crate::read_for;
use abi64::{ArrayLength, CKind, CType, Constant, Declarations, ErrorKind, Type, Variant};

const TEXT: &str = include_str!("../../c/scripts.h");
const LINUX: Variant = Variant::Aapcs64;

fn target(set: &Declarations, pointer: &CType) -> CType {
    let CKind::Pointer(target) = pointer.kind() else { panic!("{pointer} is no pointer") };
    set.complete(target)
}

#[test]
fn constants_come_from_macros_and_initialisers() {
    use Constant::{Float, Integer, Pointer, String};
    let expected = [
        ("LIMIT", Integer(64)),
        ("TWICE", Integer(128)),
        ("WRAPPED", Integer(44)),
        ("HALF", Float(0.5)),
        ("GREETING", String(b"hi".into())),
        ("VERSION", String(b"1.0".into())),
        ("READ", Integer(1)),
        ("WRITE", Integer(2)),
        ("SPARE", Integer(2)),
        ("FLAG", Integer(2)),
        ("MASK", Integer(33)),
        ("RATIO", Float(0.125)),
        ("HEX", Float(3.0)),
        ("NAME", String(b"abc\n".into())),
        ("NOTHING", Pointer(u64::MAX)),
        ("SIZES", Integer(4 + 4 + 16)),
    ];
    let set = Declarations::parse(TEXT).unwrap();
    assert_eq!(Vec::from_iter(set.constants()), expected);
    assert_eq!(set.ty("struct Queue").unwrap().size(LINUX), 4 * 66);
    assert_eq!(set.constant("HALF").unwrap_err().kind(), ErrorKind::Mismatch);
    assert!(
        set.value("NO_VALUE").unwrap_err().message().contains("`NO_VALUE` has no constant value")
    );
    assert!(set.value("CALL").is_err() && set.value("root").is_err());
}

#[test]
fn variables_have_types_and_symbols() {
    let set = read_for(LINUX, TEXT).unwrap();
    let listed = set
        .variables()
        .map(|it| (it.name(), it.symbol().is_some(), it.c_type().unwrap().to_string()));
    let expected = [
        ("VERSION", true, "const char[]"),
        ("root", true, "Node *const"),
        ("counts", true, "int[4]"),
        ("local", false, "int"),
    ];
    assert_eq!(Vec::from_iter(listed), expected.map(|it| (it.0, it.1, it.2.into())));
    assert_eq!(set.variable("LIMIT").unwrap_err().kind(), ErrorKind::Mismatch);
    assert_eq!(set.function("root").unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn a_prototype_keeps_its_pointees_and_callbacks() {
    let set = Declarations::parse(TEXT).unwrap();
    let ty = set.function("open_any").unwrap().c_type().unwrap();
    assert_eq!(
        ty.to_string(),
        "Handle *(const char *, int (*)(const void *, const void *), float *)"
    );
    let CKind::Function(prototype) = ty.kind() else { panic!() };
    let [name, compare, weights] = prototype.parameters() else { panic!() };
    assert!(target(&set, name.c_type()).is_const() && !target(&set, weights.c_type()).is_const());
    assert_eq!(
        (compare.name(), compare.c_type().signature().unwrap().to_string()),
        (Some("compare"), "pp)i".into())
    );
    let handle = target(&set, prototype.result());
    assert!(
        matches!(handle.kind(), CKind::Opaque)
            && !handle.is_refused()
            && handle.size(LINUX).is_err()
    );
}

#[test]
fn a_record_can_point_at_itself() {
    let set = read_for(LINUX, TEXT).unwrap();
    let node = set.c_type("Node").unwrap();
    let next = target(&set, node.member("next").unwrap().c_type());
    assert!(
        next.is_const() && next.is_compatible(&node, LINUX) && next.identity() == node.identity()
    );
    assert_eq!(next.size(LINUX), Ok(24));
    let mode = node.member("mode").unwrap();
    assert_eq!(
        (mode.bit_offset(LINUX), mode.bit_width(), mode.c_type().is_signed(LINUX)),
        (72, Some(2), false)
    );
    assert!(matches!(mode.c_type().kind(), CKind::Enum([_, (name, 2)]) if **name == *"WRITE"));
    assert_eq!(
        set.complete(&target(&set, node.member("visit").unwrap().c_type()))
            .signature()
            .unwrap()
            .named()
            .len(),
        1
    );
    let names = Vec::from_iter(set.types().map(|(name, _)| name));
    assert_eq!(names, ["Handle", "Node", "List", "enum Mode", "struct Queue", "struct Node"]);
}

#[test]
fn arrays_tell_their_kinds_of_length() {
    let set = Declarations::parse(TEXT).unwrap();
    let length =
        |ty: &CType| if let CKind::Array(_, length) = ty.kind() { length } else { panic!("{ty}") };
    let lengths = ["int[?]", "int[]", "int[0]", "const char *[LIMIT]"]
        .map(|text| length(&set.c_type(text).unwrap()));
    assert_eq!(
        lengths,
        [
            ArrayLength::Variable,
            ArrayLength::Unknown,
            ArrayLength::Fixed(0),
            ArrayLength::Fixed(64)
        ]
    );
    let items = set.c_type("List").unwrap().member("items").unwrap();
    assert_eq!((items.offset(LINUX), length(items.c_type())), (8, ArrayLength::Variable));
    assert_eq!(
        CType::from(Type::I32).array(3).unwrap().constant().pointer().to_string(),
        "const int (*)[3]"
    );
}

#[test]
fn compatibility_is_cs() {
    let mut set = Declarations::parse(
        "typedef struct { int x; } A, B; typedef struct { int x; } C; struct Late;",
    )
    .unwrap();
    let early = set.c_type("struct Late").unwrap();
    set.add("struct Late { char c; }; typedef struct { int x; } A;").unwrap();
    set.add_typedef("Early", &early).unwrap();
    for (a, b, expected) in [
        ("A", "const B", true),
        ("A", "C", false),
        ("A *", "const A *", false),
        ("long *", "int64_t *", true),
        ("int *", "unsigned *", false),
        ("int[]", "int[3]", true),
        ("int[2]", "int[3]", false),
        ("Early", "struct Late", true),
        ("void (*)(A)", "void (*)(B)", true),
        ("void (*)(A)", "void (*)(A, ...)", false),
    ] {
        assert_eq!(
            set.c_type(a).unwrap().is_compatible(&set.c_type(b).unwrap(), LINUX),
            expected,
            "{a}, {b}"
        );
    }
    assert_eq!(
        (set.complete(&early).size(LINUX), early.identity()),
        (Ok(1), set.c_type("struct Late").unwrap().identity())
    );
}

#[test]
fn a_symbol_is_what_dlsym_takes() {
    let text = r#"int open_thing(const char *) __asm("_" "open_thing"); int count_things(void); extern int e asm("\1_v");"#;
    for (variant, expected) in [
        (Variant::Apple, ["open_thing", "count_things", "v"]),
        (LINUX, ["_open_thing", "count_things", "_v"]),
    ] {
        let set = read_for(variant, text).unwrap();
        let symbols =
            set.functions().map(|it| it.symbol()).chain(set.variables().map(|it| it.symbol()));
        assert_eq!(Vec::from_iter(symbols.flatten()), expected);
    }
}
