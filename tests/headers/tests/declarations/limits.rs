//! Text at a limit is read on a small stack, and text past it is refused.

use abi64::{Declarations, ErrorKind};

/// Less than the 2 MiB that Rust gives a new thread.
const STACK: usize = 3 << 19;

/// Text that nests: its start, what opens a level, the middle, what closes a level, its end, and
/// the most levels allowed.
const NESTINGS: &[(&str, &str, &str, &str, &str, usize)] = &[
    ("enum { A = ", "(", "1", ")", "};", 126),
    ("enum { A = ", "1|1^1&1==1<1<<1+1*(", "1", ")", "};", 14),
    ("enum { A = ", "- ", "1", "", "};", 126),
    ("enum { A = ", "(int)", "1", "", "};", 124),
    ("enum { A = ", "(int)-", "1", "", "};", 62),
    ("enum { A = ", "sizeof ", "1", "", "};", 126),
    ("enum { A = ", "1 ? 1, 1 : ", "1", "", "};", 126),
    ("enum { A = ", "1 ? ", "1", " : 1", "};", 126),
    ("int a[", "a = ", "1", "", "];", 128),
    ("int ", "*", "a", "", ";", 128),
    ("int ", "(", "a", ")", ";", 128),
    ("int a", "[1]", "", "", ";", 128),
    ("", "struct { ", "int a;", "} a;", "", 64),
    ("void f(", "void (*)(", "int", ")", ");", 63),
    ("typedef int T; void f(", "T (", "T", ")", ");", 63),
    ("int a[", "sizeof(char[", "1", "])", "];", 42),
    ("enum { A = ", "sizeof(struct { int a : ", "1", "; })", "};", 25),
    ("int a[", "(char __attribute__((aligned(", "1", "))))1", "];", 42),
    ("int a[", "offsetof(char[", "1", "], a)", "];", 42),
    ("#if ", "(", "1", ")", "\n#endif", 128),
    ("#define F(x) x\nint ", "F(", "a", ")", ";", 128),
];

fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK).spawn(work).unwrap().join().unwrap();
}

#[test]
fn nesting_is_read_up_to_the_limit_and_refused_past_it() {
    on_small_stack(|| {
        for &(start, open, middle, close, end, most) in NESTINGS {
            let outcome = |middle, depth| {
                let text = [start, &open.repeat(depth), middle, &close.repeat(depth), end].concat();
                Declarations::parse(text).map(|_| ()).map_err(|error| error.kind())
            };
            assert_eq!(outcome(middle, most), Ok(()), "{open}");
            assert!(outcome("x y z", most).is_err_and(|kind| kind != ErrorKind::Limit), "{open}");
            assert_eq!(outcome(middle, most + 1), Err(ErrorKind::Limit), "{open}");
            assert_eq!(outcome(middle, 5000), Err(ErrorKind::Limit), "{open}");
        }
    });
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn chains_of_typedefs_need_no_stack() {
    on_small_stack(|| {
        let chain = |link: fn(usize) -> String| {
            let links: String = (0..1500).map(link).collect();
            Declarations::parse(format!("typedef char T0; {links}")).unwrap().ty("T1500")
        };
        assert!(chain(|n| format!("typedef T{n} (*T{})(T{n});", n + 1)).is_ok());
        let doubling = chain(|n| format!("typedef struct {{ T{n} a, b; }} T{};", n + 1));
        assert_eq!(doubling.unwrap_err().kind(), ErrorKind::Limit);
    });
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn long_sums_and_chains_of_macros_need_no_stack() {
    on_small_stack(|| {
        let macros: String = (0..3000).map(|n| format!("#define M{} M{n}\n", n + 1)).collect();
        let text = format!("#define M0 7\n{macros}enum {{ A = {}M3000 }};", "1 + ".repeat(3000));
        assert_eq!(Declarations::parse(text).unwrap().constant("A"), Ok(3007));
    });
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn oversized_text_is_refused() {
    for text in [
        " ".repeat(Declarations::MAX_TEXT + 1),
        format!("int {};", "a".repeat(1025)),
        "#pragma pack(push)\n".repeat(257),
        // A macro that doubles, an argument that does, and a string that does.
        (1..40).map(|n| format!("#define A{n} A{0} A{0}\n", n - 1)).collect::<String>()
            + "#define A0 ;\nA39",
        format!("#define D(x) x x\n{};{}", "D(".repeat(40), ")".repeat(40)),
        format!("#define S(x) #x\n#define D(x) S(x)\n{}a{}", "D(".repeat(60), ")".repeat(60)),
        format!("int {}a;", "a,".repeat(1 << 19)),
    ] {
        assert_eq!(Declarations::parse(text).unwrap_err().kind(), ErrorKind::Limit);
    }
}
