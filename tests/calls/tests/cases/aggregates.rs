//! Reading and writing aggregates.

use abi64::{Aggregate, ErrorKind, Type, Value, Variant};

fn zeroed(text: &str, variant: Variant) -> Aggregate {
    Aggregate::zeroed(&text.parse().unwrap(), variant).unwrap()
}

#[test]
fn fields_take_only_their_own_type() {
    let mut pair = zeroed("{jd}", Variant::Microsoft);
    assert_eq!(pair.set(0, 5i32), Ok(()));
    let error = pair.set(0, 5i64).unwrap_err().to_string();
    assert!(
        error.starts_with("field 0 of `{jd}`: expected `Value::I32`, found `Value::I64`"),
        "{error}"
    );
    assert_eq!(pair.get(2).unwrap_err().to_string(), "`{jd}` has no field 2 among its 2");
    assert_eq!(pair.get("x").unwrap_err().kind(), ErrorKind::Mismatch);
    assert_eq!(format!("{pair:?}"), "[I32(5), F64(0.0)]");
}

#[test]
fn a_bit_field_refuses_what_it_cannot_hold() {
    let mut bits = zeroed("{i:3I:3N:100}", Variant::Apple);
    for (index, value) in
        [Value::I32(-4), Value::U32(7), Value::U128((1 << 100) - 1)].into_iter().enumerate()
    {
        bits.set(index, value.clone()).unwrap();
        assert_eq!(bits.get(index), Ok(value));
    }
    let before = bits.clone();
    for (index, value) in
        [(0, Value::I32(4)), (0, Value::I32(-5)), (1, Value::U32(8)), (2, Value::U128(1 << 100))]
    {
        assert!(bits.set(index, value).unwrap_err().to_string().contains("too few"));
    }
    assert_eq!(bits, before);
}

#[test]
fn a_constructor_takes_what_an_initialiser_does() {
    let new = |text: &str, values: &[i32]| {
        Aggregate::new(&text.parse().unwrap(), Variant::Apple, values.iter().copied())
    };
    assert_eq!(new("{ii::4i}", &[1, 2]).unwrap().get(2), Ok(Value::I32(2)));
    assert_eq!(new("<if>", &[0x3f80_0000]).unwrap().get(1), Ok(Value::F32(1.0)));
    assert_eq!(
        new("i[3]", &[1, 2]).unwrap_err().to_string(),
        "expected 3 values for `i[3]`, found 2"
    );
    assert_eq!(new("{i}", &[1, 2]).unwrap_err().kind(), ErrorKind::Mismatch);
    assert!(new("i", &[1]).is_err() && new("{i;destructor}", &[1]).is_err());
}

#[test]
fn variants_mix_only_where_the_layout_is_the_same() {
    let mut outer = zeroed("{{ff}{j}}", Variant::Microsoft);
    assert_eq!(outer.set(0, zeroed("{ff}", Variant::Apple)), Ok(()));
    assert_eq!(outer.set(1, zeroed("{i}", Variant::Apple)), Ok(()));
    assert!(
        outer
            .set(1, zeroed("{j}", Variant::Apple))
            .unwrap_err()
            .to_string()
            .contains("in the apple variant")
    );
    assert!(outer.set(0, zeroed("{ii}", Variant::Microsoft)).is_err());
}

#[test]
fn storage_is_aligned_and_cloned_whole() {
    let mut large = zeroed("{c[300];align=256}", Variant::Apple);
    unsafe { large.as_mut_ptr().cast::<u8>().add(299).write(9) };
    let copy = large.clone();
    assert_eq!((large.as_ptr().addr() % 256, copy.as_ptr().addr() % 256), (0, 0));
    assert_eq!(Aggregate::try_from(copy.get(0).unwrap()).unwrap().get(299), Ok(Value::I8(9)));
}

#[test]
fn a_bit_field_wider_than_microsofts_long_is_refused_there() {
    let ty: Type = "{J:40}".parse().unwrap();
    assert!(Aggregate::zeroed(&ty, Variant::Apple).is_ok());
    assert_eq!(
        Aggregate::zeroed(&ty, Variant::Microsoft).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}
