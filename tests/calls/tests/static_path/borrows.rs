//! References and lifetimes.

use crate::X;
use abi64::{AbiType, abi64};
use abi64_call_tests::Vec3;
use std::ptr::NonNull;

#[derive(AbiType)]
#[repr(transparent)]
struct Lent<'a>(&'a i32);

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        #[abi64(variant = $variant, fallback = "native")]
        type Pick = for<'a> unsafe extern "C" fn(&Vec3, &'a mut i32) -> &'a i32;

        #[abi64(variant = $variant, fallback = "native")]
        unsafe extern "C" {
            #[link_name = peer!("larger")]
            safe fn larger<'a, 'b: 'a>(
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: i8,
                a: &'a mut i32,
                b: Option<&'b mut i32>,
            ) -> &'a mut i32;
            #[link_name = peer!("larger")]
            safe fn elided(
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: i8,
                a: Lent<'_>,
                b: Option<NonNull<i32>>,
            ) -> Lent<'_>;
            #[link_name = peer!("larger")]
            #[expect(mismatched_lifetime_syntaxes)]
            safe fn hidden(
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: i8,
                a: Lent,
                b: Option<NonNull<i32>>,
            ) -> &i32;
            #[link_name = peer!("lend")]
            safe fn lend(pick: Pick) -> i32;
        }

        #[abi64(variant = $variant, fallback = "native")]
        extern "C" fn add_z<'a>(v: &Vec3, n: &'a mut i32) -> &'a i32 {
            *n += v.2 as i32;
            n
        }

        #[abi64(variant = $variant, fallback = "native")]
        extern "C" fn unwrap(lent: Lent<'_>) -> &i32 {
            lent.0
        }

        #[test]
        fn imports_borrow() {
            let (mut a, mut b) = (1, 2);
            *larger(0, 0, 0, 0, 0, 0, 0, 0, 0, &mut a, Some(&mut b)) += 10;
            *larger(0, 0, 0, 0, 0, 0, 0, 0, 0, &mut a, None) += 100;
            assert_eq!((a, b), (101, 12));
            assert_eq!(*elided(0, 0, 0, 0, 0, 0, 0, 0, 0, Lent(&a), None).0, 101);
            assert_eq!(*hidden(0, 0, 0, 0, 0, 0, 0, 0, 0, Lent(&a), None), 101);
        }

        #[test]
        fn definitions_and_pointers_borrow() {
            let pick: Pick = add_z::entry();
            assert_eq!(lend(pick), 8);
            for round in 0..2 {
                let (v, mut n) = (Vec3(0.0, 0.0, 4.0), round);
                assert_eq!(unsafe { *pick.call(&v, &mut n) }, round + 4);
                assert_eq!(unsafe { *unwrap::entry().call(Lent(&n)) }, round + 4);
            }
        }
    };
}
each_variant!(tests);
