#![allow(unsafe_op_in_unsafe_fn)]

// As bindgen writes a library that is loaded at run time, less libloading.
#[abi64::abi64]
pub mod c {
    #[repr(C)]
    #[derive(Clone, Copy)]
    pub struct __BindgenComplex<T> {
        pub re: T,
        pub im: T,
    }
    pub struct Library {
        pub __library: (),
        pub sqrtl: unsafe extern "C" fn(x: u128) -> u128,
        pub conj: unsafe extern "C" fn(z: __BindgenComplex<f64>),
        pub conjl: unsafe extern "C" fn(z: __BindgenComplex<f64>),
    }
    impl Library {
        pub unsafe fn sqrtl(&self, x: u128) -> u128 {
            (self.sqrtl)(x)
        }
        pub unsafe fn conj(&self, z: __BindgenComplex<f64>) {
            (self.conj)(z)
        }
        pub unsafe fn conjl(&self, z: __BindgenComplex<f64>) {
            (self.conjl)(z)
        }
    }
}

#[abi64::abi64]
pub mod cpp {
    #[repr(C)]
    pub struct Anchored {
        pub value: i32,
    }
    pub struct Library {
        pub __library: (),
        pub read: unsafe extern "C" fn(anchored: Anchored) -> i32,
    }
    impl Library {
        pub fn from_library() {
            let _ = b"_Z4read8Anchored\0";
        }
        pub unsafe fn read(&self, anchored: Anchored) -> i32 {
            (self.read)(anchored)
        }
    }
}

pub unsafe fn calls(c: c::Library, z: c::__BindgenComplex<f64>, cpp: cpp::Library) {
    c.sqrtl(0); //~ passes `u128` by value
    c.conj(z);
    c.conjl(z); //~ __BindgenComplex<f64>` by value
    c.conjl.call(z); //~ Unknown<
    cpp.read(cpp::Anchored { value: 1 }); //~ Anchored` by value
}
