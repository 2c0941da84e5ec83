//! Looking up functions, types and constants, and adding to a set.

use crate::signature_of_f;
use abi64::{Declarations, ErrorKind, Type, TypeKind, Variant};

#[test]
fn prototypes_become_signatures() {
    for (text, signature) in [
        ("void f(void);", ")v"),
        ("int f();", ")i"),
        ("int f(...);", "_e_.)i"),
        ("int f(const char *, ...);", "_eZ_.)i"),
        ("long f(char, signed char, unsigned char, unsigned long, long long);", "ycCJl)j"),
        ("bool f(wchar_t, size_t, va_list, long double, _Float16, __bf16);", "wLVghb)B"),
        ("unsigned __int64 f(__int32, unsigned __int128);", "iN)L"),
        ("void f(int n, int a[n], int b[static 4], int c[][3], int g(void), char *);", "ippppp)v"),
        ("double complex f(double complex z);", "zd)zd"),
        ("#include <complex.h>\nfloat complex f(double complex);", "zd)zf"),
        ("float32x4x2_t f(__Int8x8_t);", "cx8){fx4[2]}"),
        ("typedef int F(float); F f;", "f)i"),
        ("int g(float); extern __typeof(g) f;", "f)i"),
        ("int x = 1, y[2] = {1, 2}, f(short), z = 3;", "s)i"),
        ("struct P { int x; }; P f(P);", "{i}){i}"),
        ("struct f { int x; }; int f(struct f *);", "p)i"),
        ("typedef int T; void f(int (T), int (x));", "pi)v"),
        ("complex f(complex float);", "zf)zd"),
        ("int f(long unix, int linux);", "ji)i"),
        ("typedef int T; void f(long T);", "j)v"),
        ("typedef enum { false, true } bool; bool f(void);", ")i"),
        (
            "__declspec(dllimport) int __stdcall f(int *_Nullable p) __attribute__((nonnull (1)));",
            "p)i",
        ),
        ("[[nodiscard, deprecated(\"no\")]] int f(void (^block)(int));", "p)i"),
        (
            "typedef union { int *a; char *b; } U __attribute__((transparent_union)); void f(U);",
            "<pp>)v",
        ),
        ("typedef short größe, a$b; größe f(a$b);", "s)s"),
        (
            "asm(\"nop\"); _Static_assert(1, \"\"); struct S { ; static_assert(1); int a; }; void f(S);",
            "{i})v",
        ),
    ] {
        assert_eq!(signature_of_f(text).as_deref(), Ok(signature), "{text}");
    }
}

#[test]
fn functions_keep_their_order_names_and_symbols() {
    let set = Declarations::parse(
        r#"int scan(const char *format, int, ...);
           static inline int twice(int x) { if (x) { return "}"[0]; } return '{'; }
           int scan(const char *, int, ...) __asm__("" "__isoc99_" "scan");
           void last(void)"#,
    )
    .unwrap();
    let symbols: Vec<_> = set.functions().map(|it| (it.name(), it.symbol())).collect();
    assert_eq!(symbols, [("scan", Some("__isoc99_scan")), ("twice", None), ("last", Some("last"))]);
    assert!(set.function("scan").unwrap().parameter_names().eq([Some("format"), None]));
}

#[test]
fn types_are_found_by_name_or_expression() {
    let set = Declarations::parse(
        "typedef struct point { int x, y; } Point; typedef int (*Compare)(Point, Point);",
    )
    .unwrap();
    for (name, text) in [
        ("Point", "{ii}"),
        ("struct point", "{ii}"),
        ("Point[2][3]", "{ii}[2][3]"),
        ("const char *", "Z"),
        ("Compare", "p"),
        ("union { Point p; long l; }", "<{ii}j>"),
    ] {
        assert_eq!(set.ty(name).unwrap().to_string(), text);
    }
    let point = set.ty("Point").unwrap();
    let TypeKind::Record(record) = point.kind() else { panic!("{point} is not a record") };
    assert!(record.fields().iter().map(|field| field.name()).eq([Some("x"), Some("y")]));
    assert_eq!(set.signature("Compare").unwrap().to_string(), "{ii}{ii})i");
    assert_eq!(set.signature("Point (*)(float)").unwrap().to_string(), "f){ii}");
    assert_eq!(set.signature("Point").unwrap_err().kind(), ErrorKind::Mismatch);
    assert_eq!(set.function("Point").unwrap_err().kind(), ErrorKind::Mismatch);
    assert_eq!(set.ty("Pointt").unwrap_err().kind(), ErrorKind::Undeclared);
    assert_eq!(set.ty("int; int").unwrap_err().kind(), ErrorKind::Syntax);
}

#[test]
fn fixed_size_names_survive_a_linux_typedef() {
    let set = Declarations::parse(
        "typedef signed long int __int64_t; typedef __int64_t int64_t; typedef long unsigned int size_t;
         typedef unsigned int wchar_t; typedef char *va_list; typedef long off_t; typedef size_t Length;",
    )
    .unwrap();
    for (name, ty) in [
        ("int64_t", Type::I64),
        ("Length", Type::U64),
        ("wchar_t", Type::WCHAR),
        ("va_list", Type::VA_LIST),
        ("off_t", Type::LONG),
    ] {
        assert_eq!(set.ty(name), Ok(ty));
    }
}

#[test]
fn text_can_come_bit_by_bit() {
    let mut set =
        Declarations::parse("typedef struct S S; S f(S);\n#pragma pack(push, 1)").unwrap();
    assert_eq!(set.signature("f").unwrap_err().kind(), ErrorKind::Undeclared);
    let definition = "struct S { char a; int b; }; enum { A = 1, B }; S f(S)";
    set.add(definition).unwrap();
    set.add(definition).unwrap();
    assert_eq!(set.signature("f").unwrap().result().size(Variant::Apple), 5);
    assert_eq!((set.constant("B"), set.functions().count()), (Ok(2), 1));
}

#[test]
fn a_rejected_text_leaves_no_trace() {
    let mut set = Declarations::parse("struct S; int f(int);").unwrap();
    set.add("#define M 1\n#pragma pack(1)\nstruct S { int a; }; void g(void); int f(double);")
        .unwrap_err();
    assert!(set.ty("struct S").is_err() && set.function("g").is_err());
    set.add("struct S { char M; int b; };").unwrap();
    assert_eq!(set.ty("struct S").unwrap().size(Variant::Apple), 8);
}

#[test]
fn a_refusal_reaches_only_what_holds_it_by_value() {
    let set = Declarations::parse(
        "struct Odd {\n  _Decimal64 price;\n};\nstruct Outer { struct Odd odd[2]; };
         void by_value(int, struct Outer); void by_pointer(struct Outer *);
         typedef void __attribute__((ms_abi)) (*Foreign)(int); void takes(Foreign);",
    )
    .unwrap();
    let error = set.signature("by_value").unwrap_err();
    assert_eq!(
        (error.kind(), error.line(), error.argument()),
        (ErrorKind::Unsupported, Some(2), Some(1))
    );
    assert!(set.signature("Foreign").unwrap_err().message().contains("ms_abi"));
    assert!(set.signature("by_pointer").is_ok() && set.signature("takes").is_ok());
}

#[test]
fn an_enum_bit_field_is_wide_enough_for_its_constants() {
    let set = Declarations::parse(
        "typedef enum { A = 3 } E; enum N { M = -1 }; struct S { E a : 2; enum N b : 2; };",
    );
    assert_eq!(set.unwrap().ty("struct S").unwrap().to_string(), "{I:2i:2}");
}
