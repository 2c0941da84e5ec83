use abi64::{AbiType, abi64};

type Narrow = extern "C" fn() -> i8;

#[derive(AbiType)]
#[repr(C)]
pub struct Table(Option<Narrow>);

#[abi64(variant = "apple")]
unsafe extern "C" {
    pub fn agreed(f: extern "C" fn(i32, f64) -> *mut u8);
    pub fn variadic(
        f: unsafe extern "C" fn(i32, ...), //~ which the host and this variant call differently
    );
    pub fn in_a_struct(
        table: Table, //~ which the host and this variant call differently
    );
    pub fn returned()
    -> extern "C" fn(i8); //~ which the host and this variant call differently
}

// Linux code may overwrite x18, where Microsoft code keeps its thread block.
#[abi64(variant = "microsoft")]
unsafe extern "C" {
    pub fn any(
        f: Option<extern "C" fn(&i32)>, //~ which the host and this variant call differently
    );
}
