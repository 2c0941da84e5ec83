#![allow(non_snake_case, unsafe_op_in_unsafe_fn)]

// As bindgen writes a class whose copy constructor is inline, and a plain one that is vouched for.
#[abi64::abi64]
pub mod bindings {
    #[repr(C)]
    #[derive(Clone, Copy)]
    pub struct Anchored {
        pub value: i32,
    }
    pub type Alias = Anchored;
    #[repr(C)]
    #[derive(abi64::AbiType)]
    pub struct Plain {
        pub value: i32,
    }
    #[repr(transparent)]
    pub struct Flags(pub u32);
    pub type Callback = unsafe extern "C" fn(arg1: Anchored);

    unsafe extern "C" {
        #[link_name = "\u{1}?twin@Anchored@@QEBA?AU1@XZ"]
        pub fn Anchored_twin(this: *const Anchored) -> Anchored;
        #[link_name = "\u{1}?set@Anchored@@QEAAXUPlain@@W4Flags@@@Z"]
        pub fn Anchored_set(this: *mut Anchored, to: Plain, flags: Flags);
        pub fn with_c_linkage(value: Alias);
    }
    impl Anchored {
        pub unsafe fn twin(&self) -> Anchored {
            Anchored_twin(self)
        }
        pub unsafe fn set(&mut self, to: Plain, flags: Flags) {
            Anchored_set(self, to, flags)
        }
    }
}

// Only its table of virtual methods shows that this is C++.
#[abi64::abi64]
pub mod interface {
    #[repr(C)]
    pub struct Mover__bindgen_vtable(::std::os::raw::c_void);
    #[repr(C)]
    pub struct Handle {
        pub value: i32,
    }
    unsafe extern "C" {
        pub safe fn open() -> Handle;
    }
}

pub fn opens() {
    interface::open(); //~ Handle` by value
}

pub unsafe fn calls(mut value: bindings::Anchored, callback: bindings::Callback) {
    use bindings::*;
    value.set(Plain { value: 1 }, Flags(2));
    value.twin(); //~ Anchored` by value
    Anchored_twin(&value); //~ Anchored` by value
    with_c_linkage(value); //~ Anchored` by value
    callback.call(value); //~ Unknown<Anchored>
}
