//! What allocates, by a counting allocator.

use crate::{Peer, is, object, values};
use abi64::script::{Function, Value};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: it passes everything on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.with(|count| count.update(|it| it + 1));
        LIVE_BYTES.with(|bytes| bytes.update(|it| it + layout.size() as isize));
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        LIVE_BYTES.with(|bytes| bytes.update(|it| it - layout.size() as isize));
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(address, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn scalar_calls_and_fields_allocate_nothing() {
    for peer in Peer::all() {
        let [spill, walk, last_letter, total] =
            ["spill", "walk", "last_letter", "total"].map(|it| peer.function(it));
        let (node, pointer) = (
            peer.create("Node", &[]).unwrap(),
            object(peer.cast("int (*)(int)", peer.function("twice"))),
        );
        // A tail and a pointer's type are prepared at their first use.
        let again = || {
            is(total.call(&values![c"id", 1, 0.5]), 1.5);
            is(pointer.call(&values![4]), 8);
        };
        again();

        let before = ALLOCATIONS.get();
        is(spill.call(&values![1, 0, 0.0, 0, false, c"text", 0, 0, 0, 0, 1]), 12.0);
        node.set("value", 3).unwrap();
        is(walk.call(&values![&node]), node.get("value").unwrap());
        is(object(last_letter.call(&values![c"ab"])).get(0), 98);
        again();
        assert_eq!(ALLOCATIONS.get(), before);
    }
}

/// `ABI64_ROUNDS` asks for more than the quick number.
#[test]
fn objects_and_callbacks_leave_memory_flat() {
    let rounds = std::env::var("ABI64_ROUNDS").map_or(600, |it| it.parse().unwrap());
    let peer = Peer::native();
    let (ty, same) = (peer.ffi.ty("int (*)(int)").unwrap(), Function::new(|_| Ok(1.into())));
    let churn = |rounds: i32| {
        for round in 0..rounds {
            let node = peer.create("Node", &values![Value::Nil, round]).unwrap();
            node.set("next", &node).unwrap();
            let function = Function::new(move |_| node.get("value"));
            let dropped = peer.ffi.callback(&ty, function.clone()).unwrap();
            is(peer.call("call_each", &values![dropped, same.clone(), 1]), round + 1);
            object(peer.ffi.cast(&ty, &function.into())).free().unwrap();
        }
        LIVE_BYTES.get()
    };
    let warm = churn(300);
    // Other tests share the engine's tables, which this thread may be the one to grow.
    assert!(churn(rounds) - warm < 16 << 10);
}

#[test]
fn dropping_an_ffi_frees_what_it_kept() {
    let token = std::rc::Rc::new(());
    let held = token.clone();
    let function = Function::new(move |_| Ok(std::rc::Rc::strong_count(&held).into()));
    is(Peer::native().call("visit", &values![function]), 2.5);
    assert_eq!(std::rc::Rc::strong_count(&token), 1);
}
