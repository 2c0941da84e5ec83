//! Callbacks and generated code under threads, `fork`, reuse and other page sizes.

use crate::peers::every_linker;
use crate::process::passes_alone;
use crate::{linkers, signature};
use abi64::{Callback, Engine, Linker, Signature, Type, Value, Variant};
use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::sync::{Arc, Barrier};
use std::{ptr, thread};

fn constant(linker: &Linker, number: i32) -> Callback {
    linker.callback(&signature(")i"), move |_| number.into()).unwrap()
}

fn call(callback: &Callback) -> i32 {
    unsafe { std::mem::transmute::<*const c_void, extern "C" fn() -> i32>(callback.as_ptr())() }
}

/// Makes, uses and drops a call and a callback, of a different plan for each number.
fn round_trip(linker: &Linker, number: usize) {
    let value = |bit: usize| if number >> bit & 1 == 1 { Value::I32(1) } else { Value::F64(1.0) };
    let values: Vec<_> = (0..12).map(value).collect();
    let signature =
        Signature::new(values.iter().map(|value| value.ty().clone()), Type::I32).unwrap();
    let expected = values.clone();
    let callback =
        linker.callback(&signature, move |found| i32::from(found == expected).into()).unwrap();
    assert_eq!(
        unsafe { linker.call(&signature).unwrap().invoke(callback.as_ptr(), &values) },
        Ok(Value::I32(1))
    );
}

#[test]
fn a_remade_callback_runs_its_new_handler() {
    for linker in every_linker() {
        for number in 0..3 {
            assert_eq!(call(&constant(&linker, number)), number);
        }
    }
}

#[test]
fn dropping_a_callback_drops_its_closure() {
    for linker in every_linker() {
        let state = Arc::new(());
        let held = Arc::clone(&state);
        let callback =
            linker.callback(&signature(")L"), move |_| (Arc::strong_count(&held) as u64).into());
        assert_eq!(Arc::strong_count(&state), 2);
        drop(callback);
        assert_eq!(Arc::strong_count(&state), 1);
    }
}

#[test]
fn five_thousand_reach_their_own_handlers_at_each_page_size() {
    for size in ["4096", "16384", "65536"] {
        passes_alone(&[("QEMU_PAGESIZE", size)], || {
            for linker in linkers(Variant::NATIVE) {
                let callbacks: Vec<_> = (0..5000).map(|number| constant(&linker, number)).collect();
                assert!(callbacks.iter().map(call).eq(0..5000));
                (0..40).for_each(|number| round_trip(&linker, number));
            }
        });
    }
}

#[test]
fn a_thunk_outlives_all_but_its_last_user() {
    let linker = Linker::default().engine(Engine::Jit);
    let (first, second) = (constant(&linker, 1), constant(&linker, 2));
    drop(first);
    (0..100).for_each(|number| round_trip(&linker, number));
    assert_eq!(call(&second), 2);
}

#[test]
fn one_signature_serves_every_linker_and_outlives_its_thunks() {
    let shared = signature("_ei_.d)d");
    let others: Vec<_> =
        (0..80).map(|count| signature(&format!("{})v", "i".repeat(count)))).collect();
    for _ in 0..2 {
        for linker in every_linker() {
            let plain = linker.callback(&shared, |values| values[1].clone()).unwrap();
            let open = linker
                .variadic_callback(&shared, |_, rest| unsafe { rest.arg(&Type::F64) }.unwrap());
            let (open, arguments) = (open.unwrap(), [1.into(), 2.5.into(), 4.5.into()]);
            let call = |callback: &Callback| unsafe {
                linker.invoke_variadic(callback.as_ptr(), &arguments, 1, &Type::F64).unwrap()
            };
            assert_eq!((call(&plain), call(&open)), (Value::F64(2.5), Value::F64(4.5)));
            assert_eq!(plain.engine(), linker.call(&shared).unwrap().engine());
        }
        // Calls make no shortcuts, so these free its last thunk and take that memory.
        let linker = Linker::default().engine(Engine::Jit);
        let last = || linker.callback(&shared, |values| values[1].clone()).unwrap();
        drop(last());
        others.iter().for_each(|other| drop(linker.call(other).unwrap()));
        let _live: Vec<_> = others.iter().map(|other| linker.call(other).unwrap()).collect();
        let found = unsafe {
            linker.call(&shared).unwrap().invoke(last().as_ptr(), &[1.into(), 2.5.into()])
        };
        assert_eq!(found, Ok(Value::F64(2.5)));
    }
}

#[test]
fn no_mapping_is_writable_and_executable() {
    passes_alone(&[], || {
        let _live = constant(&Linker::default().engine(Engine::Jit), 1);
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        assert!(
            maps.contains(" r-xp") && !maps.contains(" rwx") && !maps.contains(" r-xs"),
            "{maps}"
        );
    });
}

#[test]
fn sixteen_threads_make_their_first_callback_at_once() {
    passes_alone(&[], || {
        let start = Barrier::new(16);
        thread::scope(|scope| {
            for (number, linker) in (0..16).zip(linkers(Variant::NATIVE).into_iter().cycle()) {
                let start = &start;
                scope.spawn(move || {
                    start.wait();
                    let own = constant(&linker, number);
                    // New thunks land beside those that other threads are running.
                    for round in 0..40 {
                        round_trip(&linker, number as usize * 20 + round);
                        assert_eq!(call(&own), number);
                    }
                });
            }
        });
    });
}

#[test]
fn a_forked_child_leaves_its_parent_alone() {
    passes_alone(&[], || {
        for linker in linkers(Variant::NATIVE) {
            let ours = constant(&linker, 1);
            let child = unsafe { libc::fork() };
            if child == 0 {
                let inherited = call(&ours);
                drop(ours);
                (0..100).for_each(|number| round_trip(&linker, number));
                unsafe { libc::_exit(inherited + call(&constant(&linker, 20))) };
            }
            let mut status = 0;
            assert_eq!(
                (unsafe { libc::waitpid(child, &mut status, 0) }, libc::WEXITSTATUS(status)),
                (child, 21)
            );
            assert_eq!(call(&ours), 1);
        }
    });
}

#[test]
fn a_fork_handler_may_use_the_library_whenever_it_was_registered() {
    static RUNS: AtomicI32 = AtomicI32::new(0);
    extern "C" fn handler() {
        for linker in linkers(Variant::NATIVE) {
            round_trip(&linker, RUNS.load(Relaxed) as usize);
        }
        RUNS.fetch_add(1, Relaxed);
    }
    let register = || unsafe { libc::pthread_atfork(Some(handler), Some(handler), Some(handler)) };
    passes_alone(&[], || unsafe {
        // A deadlock ends as a signal.
        libc::alarm(60);
        register();
        round_trip(&Linker::default(), 0);
        register();
        let child = libc::fork();
        if child == 0 {
            libc::_exit(RUNS.load(Relaxed));
        }
        let mut status = 0;
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
        assert_eq!((libc::WEXITSTATUS(status), RUNS.load(Relaxed)), (4, 4));
    });
}

#[test]
fn a_thread_that_rust_did_not_start_can_enter() {
    for linker in linkers(Variant::NATIVE) {
        let start = linker.callback(&signature("p)p"), |values| values[0].clone()).unwrap();
        let (mut thread, mut returned, token) =
            (0, ptr::null_mut(), ptr::without_provenance_mut(77));
        unsafe {
            let routine = std::mem::transmute::<
                *const c_void,
                extern "C" fn(*mut c_void) -> *mut c_void,
            >(start.as_ptr());
            assert_eq!(libc::pthread_create(&mut thread, ptr::null(), routine, token), 0);
            assert_eq!((libc::pthread_join(thread, &mut returned), returned), (0, token));
        }
    }
}

#[test]
fn a_scoped_callback_can_borrow_and_enter_itself() {
    for linker in every_linker() {
        let (address, visited) = (Cell::new(ptr::null()), RefCell::new(Vec::new()));
        let call = linker.call(&signature("l)l")).unwrap();
        let factorial = linker.scoped_callback(call.signature(), |values| {
            let number = i64::try_from(&values[0]).unwrap();
            visited.borrow_mut().push(number);
            let rest = || {
                i64::try_from(
                    unsafe { call.invoke(address.get(), &[(number - 1).into()]) }.unwrap(),
                )
                .unwrap()
            };
            Value::I64(if number == 1 { 1 } else { number * rest() })
        });
        address.set(factorial.as_ref().unwrap().as_ptr());
        assert_eq!(unsafe { call.invoke(address.get(), &[Value::I64(5)]) }, Ok(Value::I64(120)));
        assert_eq!(*visited.borrow(), [5, 4, 3, 2, 1]);
    }
}
