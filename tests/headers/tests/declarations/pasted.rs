//! Text as editors save it and people paste it.

use crate::signature_of_f;

const HEADER: &str = r#"// Größe, in metres \
   (still the comment
#ifndef SHAPES_H
#define SHAPES_H
#pragma once
#include <stdint.h>
#  include "stdbool.h"
#define SHAPES_API
#define AREA(shape) \
    ((shape).w * (shape).h)

#ifdef __cplusplus
namespace shapes { class Don't; }
extern "C" {
#else
typedef float real;
#endif
#if 0
#  if WHATEVER
#    error never
#  endif
#elif defined(__cplusplus) && __cplusplus >= 201103L
#  include <array>
#endif

/* A box. */ typedef struct { real w, h; } Box;
SHAPES_API bool f(Box box, // by value
                  uint8_t AREA);

#if defined(__cplusplus) || defined(c_plusplus)
}
#endif
#endif /* SHAPES_H */"#;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_and_line_end_reads_alike() {
    let marked = format!("\u{feff}{}", HEADER.replace('\n', "\r\n"));
    let forms = [
        HEADER.into(),
        HEADER.replace('\n', "\r").into_bytes(),
        HEADER.replace("bool f", "bool\u{a0}f").into_bytes(),
        HEADER.chars().map(|latin1| latin1 as u8).collect(),
        format!("{HEADER}\n{HEADER}\n\u{1a}").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(HEADER, u16::to_le_bytes),
        utf16(HEADER, u16::to_be_bytes),
        marked.into_bytes(),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(signature_of_f(form).as_deref(), Ok("{ff}C)B"), "form {index}");
    }
}

#[test]
fn a_tag_is_a_type_inside_its_own_body() {
    let list = "struct Node { const Node *next; int (*visit)(Node *); }; void f(Node)";
    assert_eq!(signature_of_f(list).as_deref(), Ok("{pp})v"));
    let constant = "enum { n = 2 }; struct n { char a[(n * 2)]; }; void f(struct n)";
    assert_eq!(signature_of_f(constant), signature_of_f("struct S { char a[4]; }; void f(S)"));
}

#[test]
fn fragments_need_no_tidying() {
    for text in [
        "int f(int)",
        ";; int f(int);;",
        "extern \"C\" int f(int x)",
        "extern \"C\" { int f(int x) }",
        "extern \"C\" {\nextern \"C\" { int f(int x); };\n}",
        "#if !defined(H)\n#pragma once\n#define H 1\nint f(int);\n#endif",
        "#define N 1\n#undef N\n#ifndef N\nint f(int N);\n#endif",
        "# 1 \"a.h\"\n# 7 \"/usr/include/b.h\" 1 3 4\nint f(\n# 9 \"a.h\" 2\nint);\n#pragma GCC diagnostic pop",
        "#define TWICE(x) 2 * x\nint f(int x) { return TWICE(x); }",
        "__pragma(warning(disable : 4201)) int f(int)",
    ] {
        assert_eq!(signature_of_f(text).as_deref(), Ok("i)i"), "{text}");
    }
}
