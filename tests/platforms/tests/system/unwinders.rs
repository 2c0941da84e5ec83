//! Ways out of a call that the program's own unwinder knows nothing of.

use abi64_platform_tests::{CROSSINGS, Crossing};

type Body = extern "C-unwind" fn(&Crossing);

#[test]
fn longjmp_leaves_every_crossing_usable() {
    #[allow(improper_ctypes, reason = "C only hands the reference on")]
    unsafe extern "C-unwind" {
        safe fn jump_with(value: i64);
        safe fn catch_jump(body: Body, crossing: &Crossing) -> i64;
    }
    extern "C-unwind" fn jump(crossing: &Crossing) {
        crossing.run(|sum| jump_with(sum));
    }
    extern "C-unwind" fn stay(crossing: &Crossing) {
        crossing.run(|_| ());
    }
    for crossing in CROSSINGS.iter() {
        let outcomes = [jump, jump, stay].map(|body| catch_jump(body, crossing));
        assert_eq!(outcomes, [crossing.sum, crossing.sum, -1], "{}", crossing.name);
    }
}

#[test]
#[cfg(target_env = "gnu")]
fn a_library_with_its_own_unwinder_throws_through_calls_and_callbacks() {
    use std::ffi::{CString, c_void};
    use std::mem::transmute;
    use std::{fs, process, ptr};

    type Catch = extern "C-unwind" fn(extern "C-unwind" fn(&&dyn Fn()), &&dyn Fn()) -> i64;
    extern "C-unwind" fn run(body: &&dyn Fn()) {
        body();
    }

    // It travels inside the test, which may run on another machine.
    let path = std::env::temp_dir().join(format!("abi64-own-unwinder-{}.so", process::id()));
    fs::write(&path, include_bytes!(concat!(env!("OUT_DIR"), "/own_unwinder.so"))).unwrap();
    let name = CString::new(path.as_os_str().as_encoded_bytes()).unwrap();
    let library = unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_NOW) };
    fs::remove_file(path).unwrap();
    assert!(!library.is_null());
    let [throw, catch] =
        [c"throw_value", c"catch_value"].map(|name| unsafe { libc::dlsym(library, name.as_ptr()) });
    let catch = unsafe { transmute::<*mut c_void, Catch>(catch) };
    let thrower = unsafe { transmute::<*mut c_void, extern "C-unwind" fn(i64)>(throw) };

    // Rust's personality routine calls the program's unwinder, so no frame may have one.
    for linker in crate::every_linker() {
        let (linker, signature) = (linker.unwind(true), "llllllllll)l".parse().unwrap());
        let call = linker.call(&signature).unwrap();
        let callback = linker.raw_callback(&signature, move |_, _| thrower(8)).unwrap();
        for (target, thrown) in [(throw.cast_const(), 7), (callback.as_ptr(), 8)] {
            let arguments = [ptr::from_ref(&7i64).cast(); 10];
            let body = || unsafe {
                call.invoke_raw(target, arguments.as_ptr(), ptr::from_mut(&mut 0i64).cast());
            };
            assert_eq!(catch(run, &(&body as &dyn Fn())), thrown, "{linker:?}");
        }
    }
}
