use abi64::abi64;

#[abi64]
unsafe extern "C" {
    fn generic<T, const N: usize>(a: *const T);
    fn implicit(a: impl Copy);
    async fn future();
    fn conditional(#[cfg(unix)] a: i32);
    fn unknown_option(#[abi64(like = u8)] a: u8);
    more!();
}

#[abi64]
unsafe extern "efiapi" {}

#[abi64]
extern "C" fn implicit_definition(_: impl Copy) {}

#[abi64]
async extern "C" fn future_definition() {}

#[abi64]
fn rust_function() {}

#[abi64]
extern "C" fn safe_variadic(_: i32, rest: ...) {}

#[abi64]
type RustPointer = fn(i32);

#[abi64]
type NoPointer = i32;

#[abi64]
type Wide<T> = unsafe extern "C" fn(T, T, T, T, T, T, T, T, T, T, T, T, T, T, T, T, T);

struct Object;

impl Object {
    #[abi64]
    extern "C" fn method(&self) {}

    #[abi64]
    extern "C" fn associated(frame: i32) -> i32 {
        frame
    }
}

fn main() {}
