//! A method that returns a struct. On x86-64 Windows it must not compile: the result's address goes
//! after `this` there, and `extern "C"` cannot put it there.

#[derive(abi64::AbiType)]
#[repr(C)]
struct Point(f32, f32);

#[abi64::abi64]
type Position = unsafe extern "C" fn(this: abi64::cpp::This<u8>) -> Point;

fn main() {
    println!("{}", size_of::<Position>());
}
