//! A script's functions, called by C.

use crate::{Peer, is, list, object, refuses, values};
use abi64::script::{Error, ErrorKind, Function, Object, Value};
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

fn constant(answer: i32) -> Function {
    Function::new(move |_| Ok(answer.into()))
}

fn unary(peer: &Peer, function: Function) -> Object {
    peer.ffi.callback(&peer.ffi.ty("int (*)(int)").unwrap(), function).unwrap()
}

#[test]
fn arguments_and_results_are_converted() {
    for peer in Peer::all() {
        let kept = Rc::new(RefCell::new(Vec::new()));
        let keep = kept.clone();
        let visitor = Function::new(move |arguments| {
            keep.replace(arguments.to_vec());
            Ok(2.into())
        });
        is(peer.call("visit", &values![visitor]), 2.5);
        let [small, at, name, count] = kept.take().try_into().unwrap();
        assert_eq!([small, count], values![-3, -4]);
        is(at.into_object().unwrap().get("z"), 3.0);
        assert_eq!(peer.text(Ok(name)), "name");

        let make = Function::new(|arguments| Ok(list([list([0.into(), arguments[0].clone()])])));
        let cells = object(object(peer.call("relay", &values![make])).get("cells"));
        assert_eq!([0, 1, 4].map(|index| cells.get(index).unwrap()), values![0, 10, 0]);
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn a_variadic_callback_gets_a_list_that_the_host_can_read() {
    for peer in Peer::all() {
        for reader in [peer.function("total_of_list"), Peer::native().function("total_of_list")] {
            is(peer.call("log_through", &values![Function::new(move |it| reader.call(it))]), 66.5);
        }
    }
}

#[test]
fn an_error_comes_back_from_the_outer_call() {
    for peer in Peer::all() {
        let (failures, others) = (Rc::new(Cell::new(0)), Rc::new(Cell::new(0)));
        let count = failures.clone();
        let failing =
            Function::new(move |_| Err(Error::raised("no good", count.replace(count.get() + 1))));
        // Its own calls succeed while the other's error waits.
        let (count, twice) = (others.clone(), peer.function("twice"));
        let other = Function::new(move |it| twice.call(it).inspect(|_| count.set(count.get() + 1)));

        for round in 0..2 {
            let error =
                peer.call("call_each", &values![failing.clone(), other.clone(), 3]).unwrap_err();
            assert_eq!((error.to_string(), error.payload()), ("no good".into(), Some(&round)));
        }
        assert_eq!((failures.get(), others.get()), (2, 6));

        let inner = unary(&peer, failing);
        let catching = Function::new(move |it| Ok(inner.call(it).unwrap_or(10.into())));
        is(peer.call("call_each", &values![catching, constant(1), 2]), 22);

        let wrong = Function::new(|_| Ok("text".into()));
        let expected = "the result of the callback `Visit`: cannot convert a string to `double`";
        refuses(peer.call("visit", &values![wrong]), ErrorKind::Type, expected);
    }
}

#[test]
fn a_panic_resumes_after_the_outer_call() {
    let peer = Peer::native();
    let panicking = Function::new(|_| std::panic::resume_unwind(Box::new(7)));
    let caught = catch_unwind(AssertUnwindSafe(|| peer.call("visit", &values![panicking])));
    assert_eq!(caught.unwrap_err().downcast_ref(), Some(&7));
    is(peer.call("twice", &values![1]), 2);
}

#[test]
fn the_hosts_own_calls_leave_errors_to_be_checked() {
    let peer = Peer::native();
    let callback = unary(&peer, Function::new(|_| Err(Error::raised("no good", ()))));
    // SAFETY: that is its type.
    let function: extern "C" fn(i32) -> i32 = unsafe { std::mem::transmute(callback.address()) };
    assert_eq!(std::thread::spawn(move || function(1)).join().unwrap(), 0);
    refuses(peer.ffi.check_callbacks(), ErrorKind::Callback, "another thread");
    assert_eq!(function(1), 0);
    refuses(peer.ffi.check_callbacks(), ErrorKind::Callback, "no good");
    peer.ffi.check_callbacks().unwrap();
}

#[test]
fn a_converted_function_lasts_until_it_is_freed() {
    let (peer, token) = (Peer::native(), Rc::new(()));
    let held = token.clone();
    let function = Function::new(move |_| Ok(Rc::strong_count(&held).into()));
    let [first, second] =
        [(); 2].map(|()| peer.create("Interface", &values![function.clone()]).unwrap());
    let cast = object(peer.cast("int (*)(int)", function));
    assert_eq!(first.get("twice").unwrap(), second.get("twice").unwrap());

    object(first.get("twice")).free().unwrap();
    is(cast.call(&values![0]), 2);
    cast.redirect(constant(5)).unwrap();
    assert_eq!(Rc::strong_count(&token), 1);
    is(cast.call(&values![0]), 5);

    cast.clone().free().unwrap();
    refuses(cast.call(&values![0]), ErrorKind::Null, "was freed");
    refuses(first.set("twice", &cast), ErrorKind::Null, "was freed");
    refuses(cast.free(), ErrorKind::Null, "was freed");
    refuses(peer.function("twice").free(), ErrorKind::Type, "not a script's callback");
}

#[test]
fn a_callback_may_free_itself() {
    for peer in Peer::all() {
        let slot = Rc::new(Cell::new(None::<Object>));
        let own = slot.clone();
        let once = unary(
            &peer,
            Function::new(move |_| {
                let own = own.take().unwrap();
                own.free()?;
                own.ffi().callback(own.ty(), constant(9))?.call(&values![0])
            }),
        );
        let address = Value::Address(once.address());
        slot.set(Some(once));
        is(peer.call("call_each", &values![address, constant(1), 1]), 10);
    }
}
