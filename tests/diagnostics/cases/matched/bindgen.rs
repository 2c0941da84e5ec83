#![allow(non_camel_case_types)]

// As bindgen writes `long double`, vectors, aligned members and opaque types.
#[abi64::abi64]
pub mod bindings {
    pub type real = u128;
    pub type Vector = [f32; 4usize];
    #[repr(C)]
    #[repr(align(16))]
    pub struct HoldsVector {
        pub v: Vector,
    }
    #[repr(C)]
    pub struct Outer {
        pub inner: [Opaque; 1usize],
    }
    #[repr(C)]
    pub struct Opaque {
        pub _bindgen_opaque_blob: [u32; 2usize],
    }
    #[repr(C)]
    pub struct __BindgenComplex<T> {
        pub re: T,
        pub im: T,
    }
    pub type bfloat16_t = u16;
    pub type Callback = unsafe extern "C" fn(arg1: real);

    unsafe extern "C" {
        pub fn sqrtl(x: real) -> real;
        pub fn never_called(x: u128);
        pub fn splat(x: f32) -> Vector;
        pub fn holds_vector(v: HoldsVector);
        pub fn outer(v: Outer);
        pub fn halve(x: bfloat16_t);
        pub fn conj(z: __BindgenComplex<f64>);
        pub fn conjl(z: __BindgenComplex<f64>);
        pub fn creal(z: __BindgenComplex<f64>);
        pub fn by_pointer(v: *const Outer, x: *mut real);
    }
}

// Records that C sees as empty, and one with a named bit-field.
#[abi64::abi64]
pub mod filled {
    #[repr(C)]
    pub struct Nothing {}
    #[repr(C)]
    pub struct Unnamed {
        pub _bindgen_align: [u16; 0],
        pub nothing: Nothing,
        pub _bitfield_1: [u8; 2usize],
    }
    #[repr(C)]
    pub struct NoElements {
        pub elements: [f32; 0usize],
        pub __bindgen_padding_0: u32,
    }
    #[repr(C)]
    pub struct Named {
        pub _bitfield_1: [u8; 1usize],
    }
    impl Named {
        pub fn set_flag(&mut self, _: bool) {}
    }

    unsafe extern "C" {
        pub safe fn unnamed() -> Unnamed;
        pub safe fn no_elements() -> NoElements;
        pub safe fn named() -> Named;
    }
}

pub fn filled_calls() {
    filled::unnamed(); //~ Unnamed` by value
    filled::no_elements(); //~ NoElements` by value
    filled::named();
}

// The same typedefs in bindgen's newtype style.
#[abi64::abi64]
pub mod newtypes {
    #[repr(transparent)]
    pub struct real(pub u128);
    #[repr(transparent)]
    pub struct Vector(pub [f32; 4usize]);
    #[repr(transparent)]
    pub struct Quaternion(pub Vector);
    #[repr(transparent)]
    pub struct bfloat16_t(pub u16);
    #[repr(C)]
    pub struct Row {
        pub cells: Vector,
    }

    unsafe extern "C" {
        pub fn one() -> real;
        pub fn splat(x: f32) -> Vector;
        pub fn identity() -> Quaternion;
        pub fn half() -> bfloat16_t;
        pub fn row() -> Row;
    }
}

pub unsafe fn newtype_calls() {
    unsafe {
        newtypes::one(); //~ real` by value
        newtypes::splat(0.0); //~ Vector` by value
        newtypes::identity(); //~ Quaternion` by value
        newtypes::half(); //~ bfloat16_t` by value
        newtypes::row();
    }
}

pub unsafe fn calls(value: bindings::Outer, callback: bindings::Callback) {
    use bindings::*;
    unsafe {
        by_pointer(&value, &mut 0);
        sqrtl(0); //~ passes `u128` by value, which bindgen writes for several C types
        splat(0.0); //~ passes `[f32; 4]` by value
        holds_vector(HoldsVector { v: [0.0; 4] }); //~ HoldsVector` by value
        outer(value); //~ Outer` by value
        halve(0); //~ passes `u16` by value
        conj(__BindgenComplex { re: 0.0, im: 0.0 });
        creal(__BindgenComplex { re: 0.0, im: 0.0 });
        conjl(__BindgenComplex { re: 0.0, im: 0.0 }); //~ __BindgenComplex<f64>` by value
        callback.call(0); //~ Unknown<u128>
    }
}
