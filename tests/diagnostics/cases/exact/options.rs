use abi64::abi64;

#[abi64(variant = "aple")]
unsafe extern "C" {}

#[abi64(variant = "Microsfot")]
unsafe extern "C" {}

#[abi64(variant = "linux")]
unsafe extern "C" {}

#[abi64(variant = apple)]
unsafe extern "C" {}

#[abi64(apple)]
unsafe extern "C" {}

#[abi64(varaint = "apple")]
unsafe extern "C" {}

#[abi64(variant = "native", variant = "apple")]
unsafe extern "C" {}

#[abi64(fallback = "apple")]
unsafe extern "C" {}

#[abi64(thread_block = Block)]
unsafe extern "C" {}

#[abi64(returns = u8)]
unsafe extern "C" {}

#[abi64]
struct Record;

#[abi64]
static VALUE: u8 = 0;

#[abi64]
mod bindings {
    include!("/dev/null");
}

fn main() {}
