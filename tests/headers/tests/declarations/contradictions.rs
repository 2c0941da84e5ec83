//! What must not be misread: it is refused, at once or when it is looked up.

use crate::against_clang::try_clang;
use crate::{read_for, signature_of_f};
use abi64::{Declarations, ErrorKind, Variant};

#[test]
fn declarations_agree_exactly_when_clang_says_so() {
    const PAIRS: &[&str] = &[
        "int f(int); long f(long);",
        "double g(double); long double g(long double);",
        "void f(long); void f(long long);",
        "void f(char); void f(signed char);",
        "void f(int *); void f(float *);",
        "void f(char *); void f(const char *);",
        "void f(int); void f(int, ...);",
        "extern int v; extern unsigned v;",
        "extern int v[2]; extern int v[3];",
        "extern int v; int v(void);",
        "typedef int T; typedef const int T;",
        "typedef int T[]; typedef int T[2];",
        "struct A; struct B; void f(struct A *); void f(struct B *);",
        "void f(void (*)(int)); void f(void (*)(long));",
        "int f(void) __asm(\"a\"); int f(void) __asm(\"b\");",
        "int f(); int f(int, double);",
        "void f(const int); void f(int);",
        "void f(int[3]); void f(int *);",
        "extern int v[]; int v[3];",
        "typedef long T; typedef long int T; T f(); long f();",
        "struct S; void f(struct S); struct S { int a; }; void f(struct S);",
    ];
    // Each line gets names of its own.
    let renamed = |(n, text)| {
        format!("#define f f{n}\n#define v v{n}\n#define T T{n}\n#line {}\n{text}\n", n + 1)
    };
    let lines: String = PAIRS.iter().enumerate().map(renamed).collect();
    let errors =
        String::from_utf8(try_clang(Variant::Aapcs64, &["-fsyntax-only"], &lines).stderr).unwrap();
    for (index, text) in PAIRS.iter().enumerate() {
        let is_refused = errors
            .lines()
            .any(|it| it.starts_with(&format!("<stdin>:{}:", index + 1)) && it.contains("error"));
        for outcome in
            Variant::ALL.iter().map(|&it| read_for(it, text)).chain([Declarations::parse(text)])
        {
            assert_eq!(
                outcome.err().map(|it| it.kind()),
                is_refused.then_some(ErrorKind::Invalid),
                "{text}"
            );
        }
    }
}

#[test]
fn a_definition_may_be_repeated_but_not_changed() {
    for (first, second) in [
        ("struct P { int x; };", "struct P { long x; };"),
        ("struct P { int x; };", "struct P { int y; };"),
        ("struct P { int *x; };", "struct P { char *x; };"),
        ("struct P { char c; int x; };", "struct __attribute__((packed)) P { char c; int x; };"),
        ("typedef struct { float x; } P;", "typedef union { int x; } P;"),
        ("enum E { A };", "enum E { B };"),
        ("static const int N = 1;", "static const int N = 2;"),
        ("struct P { int n; char z[]; };", "struct P { int n; char z[0]; };"),
    ] {
        for &variant in Variant::ALL {
            let mut set = read_for(variant, [first, first].concat()).unwrap();
            assert_eq!(
                set.add(second).map_err(|it| it.kind()),
                Err(ErrorKind::Invalid),
                "{second}"
            );
        }
    }
}

#[test]
fn an_unknown_attribute_refuses_what_has_it_and_no_more() {
    for text in [
        "typedef struct { __attribute__((objc_ownership(weak))) void *w; int t; } W; int f(W s, int z);",
        "int f(int) __attribute__((novel(1, 2)));",
        "int f(int); [[vendor::unused]] int f(int); int f(int);",
        "__declspec(novel) int f(int);",
        "int f(int x __attribute__((novel)));",
        "int f(int *__attribute__((novel)) x);",
        "typedef int T __attribute__((novel)); int f(T);",
        "struct __attribute__((novel)) S; struct S { int a; }; int f(struct S);",
        "enum __attribute__((novel)) E { A }; int f(enum E);",
        "static inline __attribute__((overloadable)) float f(float a) { return a; }\n__attribute__((overloadable)) double f(double);",
    ] {
        let set = Declarations::parse(format!(
            "{text} int plain(int) __attribute__((nothrow, __leaf__));"
        ))
        .unwrap();
        assert_eq!(
            set.signature("f").map_err(|it| it.kind()),
            Err(ErrorKind::Unsupported),
            "{text}"
        );
        assert!(set.signature("plain").is_ok());
    }
    let pushed = |name| {
        Declarations::parse(format!(
            "#pragma clang attribute push(__attribute__(({name})), apply_to = function)"
        ))
    };
    assert!(
        pushed("target(\"neon\")").is_ok()
            && pushed("ms_abi").is_err()
            && pushed("cold, novel").is_err()
    );
}

#[test]
fn a_flexible_array_is_refused_only_where_a_call_would_differ() {
    let text = "typedef struct { char z[]; } Only; typedef struct { float a, b; struct { float z[]; } tail; } Nested;
        typedef struct { float a, b; struct { float z[0]; } tail; } Zero; typedef struct { int n; Only tail; } Mixed;";
    for &variant in Variant::ALL {
        let set = read_for(variant, text).unwrap();
        assert!(
            set.signature("int (*)(Only, int)").unwrap_err().message().contains("flexible array")
        );
        assert!(["Zero", "Mixed", "Only *"].iter().all(|name| set.ty(name).is_ok()));
        // Microsoft gives the inner struct four bytes, so the outer is not homogeneous either way.
        assert_eq!(set.ty("Nested").is_ok(), variant == Variant::Microsoft);
        assert_eq!(set.c_type("Nested").unwrap().member("tail").unwrap().offset(variant), 8);
    }
}

#[test]
fn a_slip_is_named_and_not_skipped() {
    for (text, words) in [
        (
            &b"static const int A = 1\nint first(void);\nint f(void);"[..],
            "expected `;` or `,`, found `int`",
        ),
        (b"int a[] = { 1 }\nint f(void);", "expected `;`"),
        (b"typedef int T; int a = g(1)\nT f(void);", "expected `;`"),
        (b"enum Colour { RED GREEN };", "expected `,` or `}`, found `GREEN`"),
        (b"struct S {\n int a; // \x95\\\n int b;\n};", "code page"),
        (b"struct S { int a; float a; } f(void);", "two members"),
        (
            b"#pragma pack(push, PACKING)\nstruct S { int a; double d; } f(void);",
            "define the macro",
        ),
    ] {
        let error = signature_of_f(text).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
    assert_eq!(
        signature_of_f(b"// \x95\\\n// more\n#define X /* \x95\\\n */ int\nX f(void);").as_deref(),
        Ok(")i")
    );
}

#[test]
fn advice_invents_no_layout() {
    for name in ["off_t", "FILE", "BOOL", "mbstate_t"] {
        let error = signature_of_f(format!("{name} f(int);")).unwrap_err();
        assert!(
            error.message().contains("include the header") && !error.message().contains("struct"),
            "{error}"
        );
    }
}

/// clang's `va_arg` of this typedef aligns it for Apple, and its caller does not.
#[test]
fn an_aligned_typedef_gets_into_no_tail_unnoticed() {
    let text =
        "struct Pair { long long a, b; }; typedef struct Pair Aligned __attribute__((aligned(16)));
        long long second(int n, ...); void takes(Aligned);";
    let set = read_for(Variant::Apple, text).unwrap();
    assert!(set.ty("Aligned").unwrap_err().message().contains("alignment from a typedef"));
    let pair = set.signature("takes").unwrap().parameters()[0].clone();
    let call = set.signature("second").unwrap().with_tail([abi64::Type::I32, pair]).unwrap();
    assert_eq!(call.plan(Variant::Apple).unwrap().arguments()[2].to_string(), "sp+8");
    let caller = format!("{text} void call(Aligned *p) {{ second(2, 0, *p); }}");
    let code = crate::against_clang::clang(Variant::Apple, &["-S", "-O1", "-o-"], &caller);
    assert!(code.contains("[sp, #8]"), "{code}");
}

#[test]
fn a_typedef_of_wchar_t_counts() {
    let size = |variant, ty| {
        read_for(variant, format!("typedef {ty} wchar_t;"))
            .unwrap()
            .ty("wchar_t[4]")
            .unwrap()
            .size(variant)
    };
    assert_eq!(
        [size(Variant::Aapcs64, "unsigned short"), size(Variant::Microsoft, "int")],
        [8, 16]
    );
}
