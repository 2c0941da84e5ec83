//! Each error names its cause, its place and a fix.

use crate::signature_of_f;
use abi64::ErrorKind::{self, Invalid, Preprocessor, Syntax, Undeclared, Unsupported};

#[rustfmt::skip]
const CASES: &[(&str, ErrorKind, (usize, usize), &str)] = &[
    ("\n#include <engine.h>", Preprocessor, (2, 1), "the header `engine.h` is in no folder"),
    ("#ifdef __APPLE__\n #include <mach/mach.h>\n#endif", Preprocessor, (2, 2), "as apple reads the text"),
    ("#ifdef _WIN32\n#error no Windows\n#endif", Invalid, (2, 1), "`#error no Windows`"),
    ("#if AT_LEAST(2)\n#endif", Preprocessor, (1, 5), "the macro `AT_LEAST` is not defined"),
    ("#if 1 +\n#endif", Syntax, (1, 1), "the end of the condition"),
    ("#if 1 / 0\n#endif", Invalid, (1, 1), "divides by zero"),
    ("#if 1\n#else\n#else\n#endif", Syntax, (3, 1), "after an `#else`"),
    ("#define API(t) t\nint API(f, g)(void);", Syntax, (2, 5), "takes 1 arguments, not 2"),
    ("#define API(t) t\nint API(f", Syntax, (2, 5), "have no end"),
    ("#define J(a, b) a ## b\nint J(f, +);", Syntax, (2, 5), "not one token"),
    ("#define S(a) #b", Syntax, (1, 14), "a parameter"),
    ("#define D(a, a)", Syntax, (1, 1), "distinct parameters"),
    ("#embed \"x\"", Syntax, (1, 1), "not a directive"),
    ("#define T int,\nint g(int);\n  int f(T);", Syntax, (3, 10), "expected a type"),
    ("int \\\n  f(int\\\n,);", Syntax, (3, 2), "expected a type"),
    ("#include <stdio.h>\nPACK_BEGIN;", Undeclared, (2, 1), "`PACK_BEGIN`"),
    ("typedef unsigned size_t; size_t f(void);", Invalid, (1, 18), "has 8 bytes"),
    ("LUA_API int f(void);", Preprocessor, (1, 1), "`LUA_API` is not declared and looks like a macro"),
    ("int WINAPI f(void);", Preprocessor, (1, 5), "`WINAPI`"),
    ("int f(void) __THROW;", Preprocessor, (1, 13), "`__THROW`"),
    ("Vec3 f(char, Vec3, ...)", Undeclared, (1, 1), "the type `Vec3` is not declared"),
    ("void f(char, const Vec3 *v)", Undeclared, (1, 20), "the type `Vec3`"),
    ("void f(Vec3)", Undeclared, (1, 8), "the type `Vec3`"),
    ("void f(Vec3 a, int b)", Undeclared, (1, 8), "the type `Vec3`"),
    ("void f(Vec3, int)", Undeclared, (1, 8), "the type `Vec3`"),
    ("struct S {\n\tint a;\n\tFILE *b;\n};", Undeclared, (3, 2), "the type `FILE`"),
    ("typedef Foo Bar;", Undeclared, (1, 9), "the type `Foo`"),
    ("void f(struct S s);", Undeclared, (1, 15), "`struct S` has no definition"),
    ("struct S { char a[MAX]; }; void f(struct S);", Undeclared, (1, 19), "include the header"),
    ("int g(void)\nint f(void);", Syntax, (2, 1), "expected `;` or `,`, found `int`"),
    ("struct S { int a };", Syntax, (1, 18), "found `}`"),
    ("struct S { int a; }\nint f(void);", Syntax, (2, 1), "found `int`"),
    ("int f(int,);", Syntax, (1, 11), "expected a type, found `)`"),
    ("int f(int &x);", Syntax, (1, 11), "C++"),
    ("class A { int x; };", Syntax, (1, 1), "C++"),
    ("void f(std::string s);", Syntax, (1, 8), "C++"),
    ("struct V { int x; V() { x = 0; } };", Syntax, (1, 19), "C++"),
    ("struct V { int x; V(int x); };", Syntax, (1, 19), "C++"),
    ("struct V { int x; V(const V &); };", Syntax, (1, 19), "C++"),
    ("struct V { int x; ~V(); };", Syntax, (1, 19), "C++"),
    ("struct V { int x; int get() const; };", Syntax, (1, 29), "C++"),
    ("struct V { int x; int get() { return x; } };", Syntax, (1, 29), "C++"),
    ("struct V { int x; V operator-(); };", Syntax, (1, 21), "C++"),
    ("struct V { int x = 1; };", Syntax, (1, 18), "C++"),
    ("struct V { static int count; };", Syntax, (1, 19), "C++"),
    ("struct V { private: int x; };", Syntax, (1, 12), "C++"),
    ("struct V : Base { int x; };", Syntax, (1, 10), "C++"),
    ("enum class E { A };", Syntax, (1, 6), "C++"),
    ("void f(int x = 3);", Syntax, (1, 14), "C++"),
    ("struct V { int private : 1, operator; int b };", Syntax, (1, 45), "found `}`"),
    ("struct V { V inner; } f(void);", Undeclared, (1, 8), "has no definition"),
    ("int f(int;", Syntax, (1, 6), "never closed"),
    ("int f(int];", Syntax, (1, 10), "expected `)`"),
    ("extern \"C\" {\nint f(int);", Syntax, (1, 12), "never closed"),
    ("/* é */ int @f;", Syntax, (1, 13), "not part of C"),
    ("int f(void); /* no end", Syntax, (1, 14), "`*/`"),
    ("#ifndef A\n#define A\n", Syntax, (1, 1), "`#endif`"),
    ("#pragma pack(3)", Syntax, (1, 1), "1, 2, 4, 8 or 16"),
    ("void f(double complex);", Syntax, (1, 15), "<complex.h>"),
    ("#pragma pack(pop)", Invalid, (1, 1), "no matching"),
    ("int f(int);\nint f(long long);", Invalid, (2, 5), "declared differently"),
    ("struct S { int a; };\nstruct S { unsigned a; };", Invalid, (2, 8), "declared differently"),
    ("struct S; union S *p;", Invalid, (1, 17), "`struct S`"),
    ("enum { A };\nenum { A = 1 };", Invalid, (2, 8), "another value"),
    ("struct S { char a[1 / 0]; } f(void);", Invalid, (1, 19), "divides by zero"),
    ("struct S { char a[-1]; } f(void);", Invalid, (1, 19), "is -1"),
    ("struct S { char a : 9; } f(void);", Invalid, (1, 17), "at most 8 bits"),
    ("struct S { char a[sizeof(long)]; } f(void);", Unsupported, (1, 19), "for_variant"),
    ("struct S { char a;\n#pragma pack(1)\nint b; } f(void);", Unsupported, (1, 1), "compilers disagree"),
    ("void f(__SVInt8_t);", Unsupported, (1, 8), "cannot pass"),
    ("void f(int_fast16_t);", Unsupported, (1, 8), "differs between C libraries"),
    ("void __vectorcall f(float);", Unsupported, (1, 6), "__vectorcall"),
];

#[test]
fn errors_name_cause_and_place() {
    let wrong: Vec<_> = CASES
        .iter()
        .filter_map(|&(text, kind, (line, column), words)| match signature_of_f(text) {
            Err(error)
                if (error.kind(), error.line(), error.column())
                    == (kind, Some(line), Some(column))
                    && error.message().contains(words) =>
            {
                None
            }
            other => Some(format!("{text:?}: {other:?}")),
        })
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn line_markers_give_the_place_in_the_original_file() {
    let text = "int a;\n# 40 \"C:\\\\sdk\\\\api.h\" 1\n\nint f(int,);";
    let error = signature_of_f(text).unwrap_err();
    assert_eq!(error.to_string(), "C:\\sdk\\api.h, line 41, column 11: expected a type, found `)`");
    assert_eq!(error.position(), text.rfind(')'));
}

#[test]
fn bytes_that_are_not_text_are_named() {
    for (bytes, words) in [
        (&b"int gr\xf6sse;"[..], "not UTF-8"),
        (b"\xff\xfei\0n", "half a character"),
        (b"\xff\xfe\0\0i\0\0\0", "UTF-32"),
    ] {
        assert!(signature_of_f(bytes).unwrap_err().message().contains(words), "{words}");
    }
}
