//! Headers are read from the named folders, and from nowhere else.

use abi64::{Declarations, ErrorKind, Variant};
use std::fs;
use std::path::PathBuf;

/// A new folder with these files.
fn folder(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let root = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("headers-{name}"));
    _ = fs::remove_dir_all(&root);
    for (path, text) in files {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), text).unwrap();
    }
    root
}

#[test]
fn the_search_is_a_compilers() {
    let root = folder(
        "search",
        &[
            (
                "a/api.h",
                "#pragma once\n#include_next <api.h>\n#include \"inner/types.h\"\nT f(void);\nint count = 1;\nenum { N = __COUNTER__ };",
            ),
            (
                "a/inner/types.h",
                "#ifndef TYPES\n#define TYPES\n#include \"../../b/api.h\"\n#include <time.h>\ntypedef BASE T;\n#endif",
            ),
            ("b/api.h", "#define BASE OWN"),
            ("b/time.h", "#define OWN short"),
            ("b/broken.h", "\n  int g(int,);"),
        ],
    );
    let mut set = Declarations::new();
    set.include_folder(root.join("a")).include_folder(root.join("b"));
    set.add("#define NAME <api.h>\n#include NAME\n#include \"api.h\"").unwrap();
    set.add("#include <api.h>").unwrap();
    assert_eq!(set.signature("f").unwrap().to_string(), ")s");
    assert_eq!(set.function("f").unwrap().file(), root.join("a/api.h").to_str());
    let error = set.add("#include <broken.h>").unwrap_err();
    assert_eq!(
        (error.file(), error.line(), error.column()),
        (root.join("b/broken.h").to_str(), Some(2), Some(13))
    );
}

#[test]
fn nothing_outside_the_named_folders_is_read() {
    let root = folder(
        "outside",
        &[
            ("outside.h", "int f(void);"),
            ("in/main.h", "#include \"beside.h\""),
            ("in/beside.h", "int g(void);"),
        ],
    );
    std::os::unix::fs::symlink(root.join("outside.h"), root.join("in/link.h")).unwrap();
    let mut set = Declarations::new();
    set.add_file(root.join("in/main.h")).unwrap();
    assert!(
        set.function("g").is_ok()
            && set.add(format!("#include \"{}/in/beside.h\"", root.display())).is_err()
    );
    set.include_folder(root.join("in"));
    for name in ["../outside.h", "link.h", root.join("outside.h").to_str().unwrap(), "."] {
        assert_eq!(
            set.add(format!("#include \"{name}\"")).unwrap_err().kind(),
            ErrorKind::Preprocessor,
            "{name}"
        );
        set.add(format!("#if __has_include(\"{name}\")\n#error seen\n#endif")).unwrap();
    }
}

#[test]
fn one_systems_c_library_is_not_read_as_anothers() {
    let root = folder(
        "libc",
        &[
            ("stdio.h", "typedef char off_t; int puts(const char *);"),
            ("stdlib.h", ""),
            ("bits/types.h", ""),
            ("lib.h", "#include \"stdio.h\""),
        ],
    );
    let read = |prepare: &dyn Fn(&mut Declarations), text| {
        let mut set = Declarations::for_variant(Variant::Apple);
        prepare(&mut set);
        set.add(text).map(|()| {
            (
                set.ty("off_t").unwrap().size(Variant::Apple),
                set.function("puts").is_ok_and(|it| it.is_from_system()),
            )
        })
    };
    assert_eq!(read(&|set| _ = set.include_folder(&root), "#include <lib.h>"), Ok((8, false)));
    assert!(read(&|set| _ = set.include_folder(&root), "#include <bits/types.h>").is_err());
    assert_eq!(
        read(&|set| _ = set.sysroot_folder(Variant::Aapcs64, &root), "#include <stdio.h>"),
        Ok((8, false))
    );
    assert_eq!(
        read(
            &|set| _ = set.sysroot_folder(Variant::Apple, &root),
            "#include <stdio.h>\n#include <stddef.h>"
        ),
        Ok((1, true))
    );
    assert!(
        read(&|set| _ = set.sysroot_folder(Variant::Apple, &root), "#include <time.h>").is_err()
    );
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn endless_includes_are_refused() {
    let twice = "#if __INCLUDE_LEVEL__ < 40\n#include \"twice.h\"\n#include \"twice.h\"\n#endif";
    let root = folder("endless", &[("itself.h", "#include \"itself.h\""), ("twice.h", twice)]);
    for name in ["itself.h", "twice.h"] {
        assert_eq!(
            Declarations::new().add_file(root.join(name)).unwrap_err().kind(),
            ErrorKind::Limit
        );
    }
}
