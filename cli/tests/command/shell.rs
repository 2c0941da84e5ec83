//! Errors, exit codes, colour and pipes.

use crate::{command, feed, run};

#[test]
fn bad_input_exits_with_2_and_says_what_to_do() {
    for (arguments, words) in [
        ("explain 'iix)v'", "expected the number of lanes"),
        ("explain missing.h", "cannot read missing.h"),
        ("explain printf", "abi64 explain FILE printf"),
        ("explain ''", "declares no function"),
        ("explain engine.h crosss", "`crosss` is not declared"),
        ("explain engine.h Vec3", "neither a function nor"),
        (
            "explain 'int f(int,)'",
            "line 1, column 11: expected a type, found `)`\n    int f(int,)\n              ^",
        ),
        ("explain 'int f(int)' --tail int", "no function here has an open `...`"),
        ("explain engine.h log_line --tail 'int, Vec4'", "the type `Vec4` is not declared"),
        ("explain 'i)v' --variant arm", "write aapcs64, apple, microsoft"),
        (
            "explain '#include <sys/epoll.h>' --no-preprocess",
            "line 1, column 1: the header `sys/epoll.h` is in no folder",
        ),
        ("diff engine.h --sysroot apple", "write the variant first"),
        ("explain '#include \"absent.h\"'", "add directories with -I"),
        ("diff engine.h --cc no-such-compiler", "name a C compiler with --cc"),
        ("diff engine.h --from apple", "both apple"),
        ("diff .", "cannot read ."),
        ("", "Usage:"),
    ] {
        let outcome = run(arguments);
        assert_eq!((outcome.code, &*outcome.stdout), (Some(2), ""), "{arguments}");
        assert!(outcome.stderr.contains(words), "{arguments}: {}", outcome.stderr);
    }
}

#[test]
fn a_pipe_gets_colour_only_on_demand() {
    let is_coloured = |variables: &[&str]| {
        let mut command = command("diff engine.h");
        feed(command.envs(variables.iter().map(|name| (name, "1"))), b"").stdout.contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let outcome = feed(command("explain 'i)v'").stdout(writer), b"");
    assert_eq!((outcome.code, &*outcome.stderr), (Some(0), ""));
}
