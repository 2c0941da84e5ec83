//! Between Rust's types and run-time values.

use abi64::cpp::ByValue;
use abi64::{AbiType, Aggregate, ErrorKind, Type, Value, Variant};
use std::mem::MaybeUninit;

#[derive(Clone, Copy, Debug, PartialEq, AbiType)]
#[repr(C)]
struct Padded {
    tag: u8,
    sizes: [u32; 2],
    last: i8,
}

const PADDED: Padded = Padded { tag: 1, sizes: [2, 3], last: -4 };

#[test]
fn sizes_are_integers_of_a_pointers_width() {
    assert_eq!((Value::from(7usize), Value::from(-7isize)), (Value::U64(7), Value::I64(-7)));
    assert_eq!(
        (usize::try_from(Value::U64(7)).unwrap(), isize::try_from(&Value::I64(-7)).unwrap()),
        (7, -7)
    );
    assert_eq!(usize::try_from(Value::U32(7)).unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn a_record_goes_there_and_back() {
    for &variant in Variant::ALL {
        let mut aggregate = Aggregate::of(PADDED, variant).unwrap();
        assert_eq!(aggregate.get("last").unwrap(), Value::I8(-4));
        let bytes = unsafe { aggregate.as_ptr().cast::<[u8; 16]>().read() };
        assert_eq!(bytes, [1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0, 252, 0, 0, 0]);
        aggregate.set("tag", 9u8).unwrap();
        assert_eq!(unsafe { aggregate.to::<Padded>() }.unwrap(), Padded { tag: 9, ..PADDED });
    }
}

#[test]
fn the_members_must_agree_in_the_aggregates_variant() {
    #[derive(Debug, PartialEq, AbiType)]
    #[repr(C)]
    struct Pair(i32, i32);
    let longs: Type = "{jj}".parse().unwrap();
    let narrow = Aggregate::new(&longs, Variant::Microsoft, [1, 2]).unwrap();
    assert_eq!(unsafe { narrow.to::<Pair>() }.unwrap(), Pair(1, 2));
    assert_eq!(unsafe { narrow.to::<[i32; 2]>() }.unwrap_err().kind(), ErrorKind::Mismatch);
    let wide = Aggregate::zeroed(&longs, Variant::Apple).unwrap();
    assert!(unsafe { wide.to::<Pair>() }.unwrap_err().message().contains("found `{jj}`"));
}

#[test]
fn what_cannot_be_copied_member_by_member_is_refused() {
    #[derive(Clone, Copy, AbiType)]
    #[repr(C)]
    union Either {
        byte: u8,
        word: u64,
    }
    let kind = |made: Result<Aggregate, abi64::Error>| made.unwrap_err().kind();
    assert_eq!(kind(Aggregate::of([Either { byte: 1 }], Variant::Apple)), ErrorKind::Unsupported);
    assert_eq!(
        kind(Aggregate::of(MaybeUninit::<Padded>::uninit(), Variant::Apple)),
        ErrorKind::Unsupported
    );
    assert_eq!(
        kind(Aggregate::of(ByValue::<Padded>(std::ptr::null_mut()), Variant::Apple)),
        ErrorKind::Mismatch
    );
    assert_eq!(kind(Aggregate::of(7, Variant::Apple)), ErrorKind::Mismatch);
}
