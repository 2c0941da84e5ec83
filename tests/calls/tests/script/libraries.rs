//! Functions, variables and constants by name, and how long a library lasts.

use crate::{Peer, find, is, object, refuses, values};
use abi64::Variant;
use abi64::script::ErrorKind::{Const, Library, Undeclared};
use abi64::script::{Object, Value};
use std::cell::Cell;
use std::rc::Rc;

#[test]
fn variables_and_constants_are_found() {
    let Peer { ffi, library } = &Peer::native();
    ffi.declare("#define NAME \"text\"\n#define HALF 0.5\nstatic const int N = 4; int absent(void); int own;").unwrap();
    for (name, value) in ["NAME", "HALF", "N", "HIGH"].into_iter().zip(values!["text", 0.5, 4, 7]) {
        is(library.get(name), value);
    }
    is(object(library.get("primes")).get(3), 7);
    refuses(object(library.get("primes")).set(0, 1), Const, "const");
    refuses(library.set("N", 5), Const, "`N`: only a variable");
    refuses(library.get("absent"), Library, "the peer does not define `absent`");
    refuses(library.get("unheard_of"), Undeclared, "`unheard_of` is not declared");

    let own = Rc::new(Cell::new(3));
    let address = own.as_ptr();
    let host = ffi.library("the host", move |_| Some(address.cast()));
    is(host.get("own"), 3);
    host.set("own", 4).unwrap();
    is(host.pointer_to("own").unwrap().get(0), 4);
    assert_eq!(own.get(), 4);
}

#[test]
fn a_library_lasts_as_long_as_anything_from_it() {
    type Take = fn(&Peer) -> Object;
    let takes: [Take; 6] = [
        |peer| peer.function("twice"),
        |peer| object(peer.library.get("primes")).offset(1).unwrap(),
        |peer| object(peer.cast("void *", peer.function("twice"))),
        |peer| object(peer.call("last_letter", &values![c"text"])),
        |peer| peer.create("Interface", &values![peer.function("twice")]).unwrap(),
        |peer| {
            let interface = peer.create("Interface", &[]).unwrap();
            peer.call("describe", &values![&interface]).unwrap();
            object(interface.get("twice"))
        },
    ];
    for take in takes {
        let (ffi, lookups) = (Peer::native().ffi, Rc::new(Cell::new(0)));
        let count = lookups.clone();
        let library = ffi.library("the peer", move |name| {
            count.set(count.get() + 1);
            find(Variant::NATIVE, name)
        });
        let peer = Peer { ffi: ffi.clone(), library };
        let taken = [take(&peer), take(&peer)];
        drop(peer);
        assert_eq!((lookups.get(), Rc::strong_count(&lookups)), (1, 2));
        drop(taken);
        assert_eq!(Rc::strong_count(&lookups), 1);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_system_loads_and_unloads() {
    let is_loaded = || std::fs::read_to_string("/proc/self/maps").unwrap().contains("libresolv");
    let ffi = Peer::native().ffi;
    ffi.declare("unsigned ns_get16(const uint8_t *); int abs(int);").unwrap();
    is(object(ffi.process().get("abs")).call(&values![-2]), 2);
    refuses(
        ffi.load("libabsent.so"),
        Library,
        "cannot load libabsent.so: libabsent.so: cannot open",
    );

    let function = object(ffi.load("libresolv.so.2").unwrap().get("ns_get16"));
    is(function.call(&[Value::Bytes([1, 2][..].into())]), 258);
    assert!(is_loaded());
    drop(function);
    assert!(!is_loaded());
}

#[test]
#[cfg(target_arch = "aarch64")]
fn what_differs_between_variants_does_not_cross() {
    use abi64::script::ErrorKind::Type;
    let (host, other) = (Peer::native(), Peer::new(abi64::Linker::new(Variant::Microsoft)));
    let text = other.create("char[]", &values!["ab"]).unwrap();
    assert_eq!(host.text(host.call("last_letter", &values![text])), "b");
    refuses(host.call("walk", &values![other.create("Node", &[]).unwrap()]), Type, "of microsoft");
    refuses(
        host.create("long *", &values![other.create("long[2]", &[]).unwrap()]),
        Type,
        "of microsoft",
    );
    refuses(host.create("Interface", &values![other.function("twice")]), Type, "of microsoft");
}
