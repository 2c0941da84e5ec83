//! Prints the time to prepare one more thunk, and to unwind, as the number of live thunks grows.

#[cfg(not(target_arch = "aarch64"))]
fn main() {
    eprintln!("this benchmark needs AArch64");
}

#[cfg(target_arch = "aarch64")]
fn main() {
    use abi64::{Call, Engine, Linker};
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::time::Instant;

    /// The fastest of many runs, in microseconds: the one that the machine disturbed least.
    fn fastest(mut work: impl FnMut()) -> f64 {
        let times = (0..100).map(|_| {
            let start = Instant::now();
            work();
            start.elapsed()
        });
        times.min().unwrap_or_default().as_secs_f64() * 1e6
    }

    extern "C-unwind" fn throw() {
        resume_unwind(Box::new(()))
    }

    // Eight parameters, which spell a number in base four, so that no two plans are alike.
    let mut signatures = (0usize..).map(|number| {
        let letters = (0..8).map(|digit| ['i', 'l', 'f', 'd'][number >> (2 * digit) & 3]);
        (letters.collect::<String>() + ")l").parse().unwrap()
    });
    let linker = Linker::default().engine(Engine::Jit);
    let mut prepare = || linker.call(&signatures.next().unwrap()).unwrap();
    let through = |call: &Call| {
        let (argument, mut result) = (0u64, 0u64);
        let (arguments, result) = ([(&raw const argument).cast(); 8], (&raw mut result).cast());
        // SAFETY: `throw` reads no argument and never returns.
        let invoke = || unsafe { call.invoke_raw(throw as _, arguments.as_ptr(), result) };
        assert!(catch_unwind(AssertUnwindSafe(invoke)).is_err());
    };

    println!("live thunks   prepare µs   panic µs: through the oldest   the newest   no thunk");
    let mut live = Vec::new();
    for count in [100, 1_000, 10_000] {
        live.resize_with(count - 100, &mut prepare);
        let preparing = fastest(|| live.push(prepare()));
        let [oldest, newest] = [0, count - 1].map(|index| fastest(|| through(&live[index])));
        let plain = fastest(|| assert!(catch_unwind(|| throw()).is_err()));
        println!("{count:11} {preparing:12.1} {oldest:30.1} {newest:12.1} {plain:10.1}");
    }
}
