//! Owned objects, views, pointers and bytes.

use crate::{Peer, is, list, map, object, refuses, values};
use abi64::script::ErrorKind::{Bounds, Const, Memory, Null, Range, Type, Undeclared};
use abi64::script::Value;
use std::cell::Cell;
use std::rc::Rc;

#[test]
fn fields_lie_where_the_compiler_put_them() {
    let fields = || {
        let names =
            ["tag", "small", "negative", "flag", "wide", "low", "high", "count", "letter", "level"];
        names.into_iter().zip(values![84, 5, -200, true, (1i64 << 40) + 3, 1, 2, -6, 0x3a9, -1])
    };
    for peer in Peer::all() {
        let (theirs, ours) =
            (peer.create("Mixed", &[]).unwrap(), peer.create("Mixed", &[]).unwrap());
        peer.call("fill_mixed", &values![&theirs]).unwrap();
        peer.ffi.fill(&(&ours).into(), ours.size().unwrap(), 0xa5).unwrap();
        for (name, value) in fields() {
            is(theirs.get(name), value.clone());
            ours.set(name, value).unwrap();
        }
        assert_eq!(peer.text(theirs.get("name")), "name");
        ours.set("name", c"name").unwrap();
        is(peer.call("is_filled", &values![&ours]), 1);

        let in_order = values![84, 5, -200, true, (1i64 << 40) + 3, 0x201, -6, 0x3a9, "LOW", c"n"];
        is(peer.call("is_filled", &values![peer.create("Mixed", &in_order).unwrap()]), 1);

        let [theirs, ours] = [&[][..], &values![21, 0xfedcba9876543211u64]]
            .map(|it| peer.create("Straddle", it).unwrap());
        peer.call("fill_straddle", &values![&theirs]).unwrap();
        is(theirs.get("across"), 0xfedcba9876543211u64);
        let [theirs, ours] =
            [theirs, ours].map(|it| peer.ffi.string(&(&it).into(), it.size()).unwrap());
        assert_eq!(theirs, ours);
    }
}

#[test]
fn an_integer_fits_exactly_the_range_of_its_type() {
    let peer = Peer::native();
    let whole = [8, 16, 32, 64].map(|bits| (format!("int{bits}_t it"), bits));
    for (member, bits) in
        whole.into_iter().chain((1..=64).map(|bits| (format!("int64_t it : {bits}"), bits)))
    {
        for (sign, least, most) in
            [("", -1i128 << (bits - 1), (1 << (bits - 1)) - 1), ("u", 0, (1 << bits) - 1)]
        {
            let holder = peer.create(&format!("struct {{ {sign}{member}; }}"), &[]).unwrap();
            for edge in [least, most] {
                holder.set("it", Value::Integer(edge)).unwrap();
                is(holder.get("it"), Value::Integer(edge));
            }
            for beyond in [least - 1, most + 1] {
                refuses(holder.set("it", Value::Integer(beyond)), Range, "does not fit");
            }
            assert_eq!(holder.set("it", Value::Word(-1)).is_ok(), sign.is_empty() || bits == 64);
        }
    }
    refuses(
        peer.create("Mixed", &values![0, 8]),
        Range,
        "field `small` of `Mixed`: the integer 8 does not fit `unsigned",
    );
    refuses(peer.create("bool", &values![2]), Range, "does not fit");
    refuses(peer.create("Level", &values!["MIDDLE"]), Range, "`Level` has no constant `MIDDLE`");
    refuses(peer.create("int64_t", &values![2f64.powi(63)]), Range, "does not fit");
    for byte in [-56, 200] {
        let text = peer.create("char[2]", &[list(values![byte])]).unwrap();
        assert_eq!(peer.ffi.string(&text.into(), None).unwrap(), [200]);
    }
}

#[test]
fn a_cast_truncates_and_wraps() {
    let peer = Peer::native();
    is(peer.cast("uint8_t", 300), 44);
    is(peer.cast("short", -2.9), -2);
    is(peer.cast("uint64_t", -1), u64::MAX);
    is(peer.cast("bool", 0.25), true);
    is(peer.cast("float", 1e39), f64::INFINITY);
    is(peer.cast("Level", c"HIGH"), 7);
    is(peer.cast("void *", 0), Value::Nil);
    is(peer.cast("intptr_t", peer.cast("int *", -8).unwrap()), -8);
    refuses(peer.cast("int", f64::INFINITY), Range, "does not fit");
    refuses(peer.cast("Vec3", 1), Type, "cannot cast the integer 1 to `Vec3`");
}

#[test]
fn an_owned_object_checks_its_bounds_and_outlives_its_views() {
    let peer = Peer::native();
    let all = peer.create("Large[?]", &values![2]).unwrap();
    refuses(all.get(2), Bounds, "the length is 2");
    refuses(all.get(-1), Bounds, "element -1 of");
    let cells = object(object(all.get(0)).get("cells"));
    refuses(cells.get(5), Bounds, "the length is 5");
    let (third, bytes) = (cells.pointer_to(2).unwrap(), object(peer.cast("uint8_t *", &all)));
    assert_eq!(third.offset_from(&cells).unwrap(), 2);
    drop((all, cells));

    third.set(7, -1).unwrap();
    is(bytes.get(79), 255);
    refuses(third.get(8), Bounds, "8 bytes at offset 80 are outside an object of 80 bytes");
    refuses(third.set(-3, 0), Bounds, "at offset -8");
    refuses(third.get(u64::MAX), Bounds, "beyond all memory");
    is(third.offset(1000).unwrap().offset(-993).unwrap().get(0), -1);
    refuses(object(peer.cast("Vec3 *", bytes.offset(72).unwrap())).get("z"), Bounds, "field `z`");

    let end = Value::from(bytes.offset(76).unwrap());
    assert_eq!(peer.ffi.string(&end, None).unwrap(), [255; 4]);
    refuses(peer.ffi.string(&end, Some(5)), Bounds, "5 bytes are more than the 4 left");
    refuses(peer.ffi.copy(&end, &"four".into(), None), Bounds, "5 bytes");
    refuses(peer.ffi.copy(&bytes.into(), &"four".into(), Some(9)), Bounds, "a string");
    refuses(peer.ffi.fill(&end, usize::MAX, 0), Bounds, "more than");
}

#[test]
fn lengths_come_from_a_count_a_list_or_a_string() {
    let peer = Peer::native();
    let size =
        |ty, initialisers: &[Value]| peer.create(ty, initialisers).map(|it| it.size().unwrap());
    assert_eq!(size("short[]", &[list(values![1, 2, 3])]).unwrap(), 6);
    assert_eq!(size("char[]", &values!["four"]).unwrap(), 5);
    assert_eq!(size("int[?]", &values![0]).unwrap(), 0);
    refuses(size("int[?]", &values![-1]), Type, "needs a length first, not the integer -1");
    refuses(size("int[?]", &values![u64::MAX]), Memory, "cannot allocate");
    refuses(size("int[?]", &values![1u64 << 60]), Memory, "cannot allocate");
    refuses(size("int[2]", &[list(values![1, 2, 3])]), Type, "too many initialisers");

    let counted =
        peer.create("struct { long count; char text[?]; }", &values![3, 3, "abc"]).unwrap();
    assert_eq!(peer.text(counted.get("text")), "abc");
    refuses(object(counted.get("text")).get(3), Bounds, "the length is 3");
    let marks = peer.create("struct { int whole; char first[1], last[1]; }", &[]).unwrap();
    refuses(marks.set("first", "ab"), Range, "does not fit");
    marks.set("last", "ab").unwrap();
    refuses(marks.set("last", "abcd"), Range, "does not fit");
    is(peer.create("int[7]", &values![9]).unwrap().get(6), 9);
    is(peer.create("int[7]", &[list(values![9])]).unwrap().get(6), 0);
}

#[test]
fn const_and_null_are_respected() {
    let peer = Peer::native();
    let fixed = peer.create("const Large", &[map([("cells", list(values![1]))])]).unwrap();
    let cells = object(fixed.get("cells"));
    refuses(cells.set(0, 2), Const, "cannot write the integer 2 to `const int64_t`");
    refuses(cells.offset(1).unwrap().set(0, 2), Const, "const");
    refuses(peer.ffi.fill(&fixed.into(), 1, 0), Const, "const");
    refuses(peer.ffi.copy(&c"text".into(), &"x".into(), None), Const, "a string");
    refuses(peer.create("char *", &values![c"text"]), Const, "could change it");
    refuses(
        peer.create("struct { const int x; }[1]", &[]).unwrap().set(0, list([])),
        Const,
        "holds `const`",
    );

    let null = peer.create("Node *", &[]).unwrap();
    refuses(null.get("value"), Null, "field `value` of `Node *`: the pointer is null");
    refuses(null.set(3, list([])), Null, "the pointer is null");
    refuses(peer.ffi.string(&Value::Nil, None), Null, "null pointer");
    refuses(null.get("absent"), Undeclared, "`Node` has no field `absent`");
}

#[test]
fn a_failed_assignment_changes_nothing() {
    let peer = Peer::native();
    let vectors = peer.create("Vec3[1]", &[list([list(values![1, 2, 3])])]).unwrap();
    refuses(vectors.set(0, list(values![4, "five"])), Type, "field `y` of `Vec3`");
    is(object(vectors.get(0)).get("x"), 1.0);
    let mixed = peer.create("Mixed", &[]).unwrap();
    refuses(mixed.set("name", "no final NUL"), Type, "would outlive its copy");
}

#[test]
fn a_tag_may_be_defined_later() {
    let peer = Peer::native();
    peer.ffi.declare("typedef struct later Later;").unwrap();
    let (ty, bytes) =
        (peer.ffi.ty("Later").unwrap(), peer.create("int[2]", &values![1, 2]).unwrap());
    let pointer = object(peer.cast("Later *", bytes));
    assert!(pointer.get("second").is_err() && peer.ffi.create(&ty, &[]).is_err());
    peer.ffi.declare("struct later { int first, second; };").unwrap();
    is(pointer.get("second"), 2);
    assert!(pointer.is(&ty) && peer.ffi.create(&ty, &[]).unwrap().size() == Some(8));
}

#[test]
fn a_finalizer_waits_for_the_last_view() {
    let (peer, seen) = (Peer::native(), Rc::new(Cell::new(false)));
    let flag = seen.clone();
    let owner = peer
        .create("int[2]", &[])
        .unwrap()
        .with_finalizer(move |it| flag.set(it.get(1).unwrap() == 7.into()));
    let view = owner.offset(1).unwrap();
    drop(owner);
    view.set(0, 7).unwrap();
    refuses(view.get(1), Bounds, "outside");
    assert!(!seen.get());
    drop(view);
    assert!(seen.get());
}
