//! A checked or typed callback may drop itself. Its closure lives until the call returns.

use crate::peers::every_linker;
use crate::signature;
use abi64::{Linker, Value, Variant, abi64};
use std::any::Any;
use std::cell::RefCell;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Barrier, Weak};

thread_local! {
    static HANDLE: RefCell<Option<Box<dyn Any>>> = const { RefCell::new(None) };
}

/// A handler's capture.
struct Step(Arc<i32>);

impl Step {
    fn new() -> (Self, Weak<i32>) {
        let step = Arc::new(1);
        (Self(step.clone()), Arc::downgrade(&step))
    }

    /// Drops the callback, and then reads the capture.
    fn add_to(&self, number: i32) -> i32 {
        let watcher = Arc::downgrade(&self.0);
        drop(HANDLE.take().unwrap());
        assert_eq!(watcher.strong_count(), 1, "the closure is gone");
        number + *self.0
    }

    fn handle(&self, values: &[Value]) -> Value {
        self.add_to(i32::try_from(&values[0]).unwrap()).into()
    }
}

/// A first `int` is in w0 in every variant, and the handlers read no other argument.
fn fire(address: *const c_void, handle: impl Any) -> i32 {
    HANDLE.set(Some(Box::new(handle)));
    unsafe { std::mem::transmute::<*const c_void, extern "C-unwind" fn(i32) -> i32>(address)(41) }
}

#[test]
fn each_kind_of_checked_callback_outlives_its_handle() {
    for linker in every_linker() {
        let makers: [&dyn Fn(Step) -> _; 3] = [
            &|step| linker.callback(&signature("i)i"), move |values| step.handle(values)),
            // Too many values for a loader to build.
            &|step| {
                linker.callback(&signature(&format!("i{})i", "c".repeat(33))), move |values| {
                    step.handle(values)
                })
            },
            &|step| {
                linker.variadic_callback(&signature("_ei)i"), move |values, _| step.handle(values))
            },
        ];
        for make in makers {
            let (step, watcher) = Step::new();
            let callback = make(step).unwrap();
            assert_eq!(fire(callback.as_ptr(), callback), 42, "{linker:?}");
            assert_eq!(watcher.strong_count(), 0, "{linker:?}");
        }
    }
}

macro_rules! typed {
    ($name:literal, $variant:ident) => {
        #[test]
        fn a_typed_callback_outlives_its_handle() {
            #[abi64(variant = $name)]
            type Fire = unsafe extern "C" fn(i32) -> i32;

            for linker in crate::linkers(VARIANT) {
                let (step, watcher) = Step::new();
                let callback =
                    linker.typed_callback::<Fire>(move |number: i32| step.add_to(number)).unwrap();
                assert_eq!(fire(callback.get().as_ptr(), callback), 42);
                assert_eq!(watcher.strong_count(), 0);
            }
        }
    };
}
in_each_variant!(typed);

#[test]
fn a_panic_after_the_drop_releases_the_closure() {
    for linker in every_linker() {
        let (step, watcher) = Step::new();
        let handler = move |values: &[Value]| resume_unwind(Box::new(step.handle(values)));
        let callback = linker.unwind(true).callback(&signature("i)i"), handler).unwrap();
        let payload =
            catch_unwind(AssertUnwindSafe(|| fire(callback.as_ptr(), callback))).unwrap_err();
        assert_eq!((payload.downcast_ref(), watcher.strong_count()), (Some(&Value::I32(42)), 0));
    }
}

#[test]
fn another_thread_may_drop_a_running_callback() {
    let ((step, watcher), meeting) = (Step::new(), Arc::new(Barrier::new(2)));
    let inside = meeting.clone();
    let handler = move |_: &[Value]| {
        inside.wait();
        inside.wait();
        Value::I32(*{ &step }.0)
    };
    let callback = Linker::new(Variant::NATIVE).callback(&signature(")i"), handler).unwrap();
    let function =
        unsafe { std::mem::transmute::<*const c_void, extern "C" fn() -> i32>(callback.as_ptr()) };
    let caller = std::thread::spawn(move || function());
    meeting.wait();
    drop(callback);
    assert_eq!(watcher.strong_count(), 1);
    meeting.wait();
    assert_eq!((caller.join().unwrap(), watcher.strong_count()), (1, 0));
}
