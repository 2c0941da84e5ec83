//! Checks on the names of symbols, which may come from a macro and so are known only to a constant.

/// Refuses a name that is more than one word of assembly, where rustc writes a naked function's.
#[track_caller]
pub const fn assert_plain_symbol(name: &str) {
    let mut plain = matches!(name.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..]);
    let mut rest = name.as_bytes();
    while let [byte, more @ ..] = rest {
        plain &= byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$');
        rest = more;
    }
    assert!(
        plain,
        "an exported entry's name must start with a letter or `_`, and hold only ASCII letters, digits, `_`, `.` and `$`; export a plain name, and alias it with the linker"
    );
}

/// Refuses a name that could end its line of assembly: rustc quotes an import's, but not fully.
#[track_caller]
pub const fn assert_printable_symbol(name: &str) {
    // A leading 1, which bindgen writes, tells LLVM to add no prefix.
    let ([1, rest @ ..] | rest) = name.as_bytes();
    let mut rest = rest;
    while let [byte, more @ ..] = rest {
        assert!(
            !byte.is_ascii_control(),
            "a symbol's name cannot hold a control character; remove it"
        );
        rest = more;
    }
}
