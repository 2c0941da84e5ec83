use abi64::{AbiType, abi64};
use std::arch::aarch64::float32x4_t;

#[derive(AbiType)]
#[repr(C)]
pub struct Pair(i64, i64);

#[derive(AbiType)]
#[repr(C)]
pub struct Nothing {}

#[derive(AbiType)]
#[repr(C)]
pub struct AfterNothing(Nothing, f32);

#[derive(AbiType)]
#[abi64(cpp(constructor))]
#[repr(C)]
pub struct Constructed(f32);

#[derive(AbiType)]
#[repr(C)]
pub struct TwoConstructed(Constructed, Constructed);

#[derive(AbiType)]
#[repr(C)]
pub struct Large([u8; 5 << 20]);

#[abi64(variant = "microsoft")]
unsafe extern "C" {
    pub fn split(_: i64, _: i64, _: i64, _: i64, _: i64, _: i64, _: i64, pair: Pair, ...); //~ starts at x7
    pub fn vector(v: float32x4_t, ...); //~ a named vector of a Microsoft variadic function
    pub fn empty_member(
        a: AfterNothing, //~ use `abi64::c::microsoft::Empty`
    );
    pub fn empty_member_of_result()
    -> AfterNothing; //~ use `abi64::c::microsoft::Empty`
    pub fn constructors(
        a: TwoConstructed, //~ holds a class with a constructor
    );
    pub fn other_list(
        list: abi64::c::apple::va_list, //~ this `VaList` belongs to another variant
    );
}

#[abi64]
unsafe extern "C" {
    pub fn stack(a: Large, b: Large); //~ more than 8 MiB of stack
}

#[abi64(variant = "apple")]
#[unsafe(export_name = "two words")] //~ an exported entry's name must start with a letter
extern "C" fn exported() {}
