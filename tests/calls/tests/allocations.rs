//! What allocates, by a counting allocator.
#![cfg(target_arch = "aarch64")]

use abi64::{Aggregate, Engine, Linker, Signature, Type, Value, Variant};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The number of allocations, and the bytes that are live.
    static COUNTS: Cell<(usize, isize)> = const { Cell::new((0, 0)) };
}

struct Counting;

// SAFETY: it passes everything on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNTS.set((COUNTS.get().0 + 1, COUNTS.get().1 + layout.size() as isize));
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        COUNTS.set((COUNTS.get().0, COUNTS.get().1 - layout.size() as isize));
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(address, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

extern "C" fn idle() {}

#[test]
fn calls_allocate_nothing_and_callbacks_leak_nothing() {
    let matrix: Type = "{f[16]}".parse().unwrap();
    let few = vec![
        Value::I32(1),
        Value::F64(2.0),
        Aggregate::zeroed(&matrix, Variant::NATIVE).unwrap().into(),
    ];
    for engine in [Engine::Jit, Engine::Interpreter] {
        let linker = Linker::default().engine(engine);
        for values in [&few, &vec![Value::I64(1); 1024]] {
            let signature =
                Signature::new(values.iter().map(|value| value.ty().clone()), matrix.clone())
                    .unwrap();
            let (call, before) = (linker.call(&signature).unwrap(), COUNTS.get());
            // SAFETY: the function ignores its arguments, and any bytes are a matrix.
            unsafe {
                assert!(
                    call.invoke(idle as _, values).is_ok()
                        && linker.invoke(idle as _, &few, &matrix).is_ok()
                )
            };
            assert_eq!(COUNTS.get(), before);
        }

        let signature = "ii)i".parse().unwrap();
        let churn = |count| {
            (0..count).for_each(|_| {
                drop(linker.callback(&signature, |values| values[0].clone()).unwrap())
            })
        };
        churn(1);
        let warm = COUNTS.get().1;
        churn(100_000);
        assert_eq!(COUNTS.get().1, warm);
    }
}
