use abi64::abi64;

mod other_crate {
    #[repr(C)]
    pub struct Address(pub u32);
}

type Borrowing = extern "C" fn(i32, i32, i32, &u32);

#[abi64]
unsafe extern "C" {
    pub fn foreign(address: other_crate::Address); //~ write `#[abi64(as = YourTwin)]` before it
    pub fn aliased(hook: Borrowing); //~ write the type out here, or put `#[abi64]` on the alias
    pub safe fn set(hook: Hook);
}

#[abi64]
pub type Hook = unsafe extern "C" fn(i32);

#[abi64]
extern "C" fn hook(_: i32) {}

#[abi64]
extern "C" fn wide(
    _: u8, _: u8, _: u8, _: u8, _: u8, _: u8, _: u8, _: u8, _: u8,
    _: u8, _: u8, _: u8, _: u8, _: u8, _: u8, _: u8, _: u8,
) {
}

pub fn without_entry() {
    set(hook); //~ get_by_entry
}

pub fn without_call(pointer: Hook) {
    pointer(1); //~ run_by_call
}

pub fn without_an_alias() {
    wide::entry().as_ptr(); //~ AssignThisToAnAbi64AliasFirst
}
