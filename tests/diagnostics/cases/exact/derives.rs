use abi64::AbiType;

#[derive(AbiType)]
struct NoRepr(u8, u32);

#[derive(AbiType)]
#[repr(C)]
struct Fields<'a> {
    text: &'a str,
    letters: [char; 2],
    pair: (u8, u8),
}

#[derive(AbiType)]
#[repr(C)]
enum WithData {
    Nothing,
    Number(i32),
}

#[derive(AbiType)]
enum Unsized {
    One,
}

#[derive(AbiType)]
enum Uninhabited {}

#[derive(AbiType)]
#[repr(u8, align(4))]
enum Aligned {
    One,
}

#[derive(AbiType)]
#[abi64(cpp(destuctor))]
#[repr(C)]
struct Class(u8);

#[derive(AbiType)]
#[abi64(variant = "apple")]
#[repr(C)]
struct WithVariant(u8);

// A type that failed to derive adds no errors where it is used.
#[abi64::abi64]
unsafe extern "C" {
    fn take(a: NoRepr, b: WithData);
}

fn main() {}
