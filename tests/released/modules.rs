//! Hand-written modules, with items that `#[abi64]` skipped or that it did no harm to.
//!
//! Each signature that bypasses abi64 is placed alike by the host and the variant, or has Rust on
//! both sides, so each call is right.

use std::ffi::CStr;

/// Its matcher takes a plain block and nothing else, not even an attribute before it.
macro_rules! literal_block {
    (extern "C" { $(fn $name:ident($($parameter:ident: $ty:ty),*) -> $result:ty;)* }) => {
        unsafe extern "C" { $(pub fn $name($($parameter: $ty),*) -> $result;)* }
    };
}

macro_rules! any_items {
    ($($item:item)*) => { $($item)* };
}

#[unsafe(export_name = "released_hook")]
static HOOK: extern "C" fn(i32) -> i32 = increment;

extern "C" fn increment(number: i32) -> i32 {
    number + 1
}

/// Has a C layout, and is no `AbiType`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Outsider(pub i32);

#[abi64::abi64(variant = "apple", fallback = "native")]
#[macro_use]
mod apple {
    use super::Outsider;
    use abi64::abi64 as other;
    use std::ffi::{CStr, c_char, c_int};

    pub const LIMIT: usize = 8;
    pub static GREETING: &str = "hello";

    pub type System = unsafe extern "system" fn(i32) -> i32;

    #[derive(Clone, Copy)]
    #[repr(C)]
    pub struct Table {
        pub step: extern "system" fn(i32) -> i32,
        pub optional: Option<System>,
        pub unwrap: unsafe extern "system" fn(Outsider) -> i32,
    }

    pub extern "system" fn step(number: i32) -> i32 {
        number + 1
    }

    pub unsafe extern "system" fn unwrap(value: Outsider) -> i32 {
        value.0
    }

    pub static TABLE: Table = Table { step, optional: Some(step), unwrap };

    unsafe extern "C" {
        #[link_name = "released_hook"]
        pub safe static HOOK: extern "C" fn(i32) -> i32;
        pub safe fn abs(number: c_int) -> c_int;
        pub fn strlen(text: *const c_char) -> usize;
    }

    literal_block! {
        extern "C" {
            fn toupper(letter: c_int) -> c_int;
        }
    }

    any_items! {
        unsafe extern "C" {
            pub fn tolower(letter: c_int) -> c_int;
        }
    }

    pub fn is_digit(letter: u8) -> bool {
        unsafe extern "C" {
            fn isdigit(letter: c_int) -> c_int;
        }
        let plain: unsafe extern "C" fn(c_int) -> c_int = isdigit;
        unsafe { plain(letter.into()) != 0 }
    }

    #[repr(C)]
    pub struct Label {
        pub text: [c_char; LIMIT],
    }

    impl Label {
        pub const EMPTY: Self = Self { text: [0; LIMIT] };

        pub fn as_c_str(&self) -> &CStr {
            unsafe { CStr::from_ptr(self.text.as_ptr()) }
        }

        pub fn length(&self) -> usize {
            unsafe { strlen(self.text.as_ptr()) }
        }
    }

    impl Default for Label {
        fn default() -> Self {
            let mut label = Self::EMPTY;
            label.text[0] = b'a' as c_char;
            label
        }
    }

    pub struct Helper {
        pub name: String,
        pub apply: fn(i32) -> i32,
    }

    pub fn helper(name: impl Into<String>) -> Helper {
        Helper { name: name.into(), apply: abs }
    }

    pub type Unary = unsafe extern "C" fn(i32) -> i32;

    pub extern "C" fn double(number: i32) -> i32 {
        number * 2
    }

    pub const DOUBLE: Unary = double::entry();

    #[abi64::abi64]
    pub extern "C" fn in_native(number: i8) -> i8 {
        -number
    }

    #[abi64::abi64(variant = "aapcs64", fallback = "native")]
    pub type InAapcs64 = unsafe extern "C" fn(i8) -> i8;

    // Within a body, the module does not see the attribute, whatever its name.
    pub fn through_renamed(number: i8) -> i8 {
        #[other(variant = "aapcs64", fallback = "native")]
        extern "C" fn negate(number: i8) -> i8 {
            -number
        }
        let pointer: InAapcs64 = negate::entry();
        unsafe { pointer.call(number) }
    }

    #[other(variant = "apple", fallback = "native")]
    unsafe extern "C" {
        #[link_name = "abs"]
        pub safe fn renamed_abs(number: i32) -> i32;
    }

    macro_rules! apple_square {
        ($number:expr) => {
            $number * $number
        };
    }

    pub mod nested {
        pub extern "C" fn triple(number: i32) -> i32 {
            number * 3
        }
    }
}

#[abi64::abi64(variant = "microsoft", fallback = "native")]
#[macro_use]
mod microsoft {
    use super::Outsider;
    use abi64::abi64 as other;
    use std::ffi::{CStr, c_char, c_int};

    pub const LIMIT: usize = 8;
    pub static GREETING: &str = "hello";

    pub type System = unsafe extern "system" fn(i32) -> i32;

    #[derive(Clone, Copy)]
    #[repr(C)]
    pub struct Table {
        pub step: extern "system" fn(i32) -> i32,
        pub optional: Option<System>,
        pub unwrap: unsafe extern "system" fn(Outsider) -> i32,
    }

    pub extern "system" fn step(number: i32) -> i32 {
        number + 1
    }

    pub unsafe extern "system" fn unwrap(value: Outsider) -> i32 {
        value.0
    }

    pub static TABLE: Table = Table { step, optional: Some(step), unwrap };

    unsafe extern "C" {
        #[link_name = "released_hook"]
        pub safe static HOOK: extern "C" fn(i32) -> i32;
        pub safe fn abs(number: c_int) -> c_int;
        pub fn strlen(text: *const c_char) -> usize;
    }

    literal_block! {
        extern "C" {
            fn toupper(letter: c_int) -> c_int;
        }
    }

    any_items! {
        unsafe extern "C" {
            pub fn tolower(letter: c_int) -> c_int;
        }
    }

    pub fn is_digit(letter: u8) -> bool {
        unsafe extern "C" {
            fn isdigit(letter: c_int) -> c_int;
        }
        let plain: unsafe extern "C" fn(c_int) -> c_int = isdigit;
        unsafe { plain(letter.into()) != 0 }
    }

    #[repr(C)]
    pub struct Label {
        pub text: [c_char; LIMIT],
    }

    impl Label {
        pub const EMPTY: Self = Self { text: [0; LIMIT] };

        pub fn as_c_str(&self) -> &CStr {
            unsafe { CStr::from_ptr(self.text.as_ptr()) }
        }

        pub fn length(&self) -> usize {
            unsafe { strlen(self.text.as_ptr()) }
        }
    }

    impl Default for Label {
        fn default() -> Self {
            let mut label = Self::EMPTY;
            label.text[0] = b'a' as c_char;
            label
        }
    }

    pub struct Helper {
        pub name: String,
        pub apply: fn(i32) -> i32,
    }

    pub fn helper(name: impl Into<String>) -> Helper {
        Helper { name: name.into(), apply: abs }
    }

    pub type Unary = unsafe extern "C" fn(i32) -> i32;

    pub extern "C" fn double(number: i32) -> i32 {
        number * 2
    }

    pub const DOUBLE: Unary = double::entry();

    #[abi64::abi64]
    pub extern "C" fn in_native(number: i8) -> i8 {
        -number
    }

    #[abi64::abi64(variant = "aapcs64", fallback = "native")]
    pub type InAapcs64 = unsafe extern "C" fn(i8) -> i8;

    // Within a body, the module does not see the attribute, whatever its name.
    pub fn through_renamed(number: i8) -> i8 {
        #[other(variant = "aapcs64", fallback = "native")]
        extern "C" fn negate(number: i8) -> i8 {
            -number
        }
        let pointer: InAapcs64 = negate::entry();
        unsafe { pointer.call(number) }
    }

    #[other(variant = "microsoft", fallback = "native")]
    unsafe extern "C" {
        #[link_name = "abs"]
        pub safe fn renamed_abs(number: i32) -> i32;
    }

    macro_rules! microsoft_square {
        ($number:expr) => {
            $number * $number
        };
    }

    pub mod nested {
        pub extern "C" fn triple(number: i32) -> i32 {
            number * 3
        }
    }
}

#[abi64::abi64]
#[macro_use]
mod native {
    use super::Outsider;
    use abi64::abi64 as other;
    use std::ffi::{CStr, c_char, c_int};

    pub const LIMIT: usize = 8;
    pub static GREETING: &str = "hello";

    pub type System = unsafe extern "system" fn(i32) -> i32;

    #[derive(Clone, Copy)]
    #[repr(C)]
    pub struct Table {
        pub step: extern "system" fn(i32) -> i32,
        pub optional: Option<System>,
        pub unwrap: unsafe extern "system" fn(Outsider) -> i32,
    }

    pub extern "system" fn step(number: i32) -> i32 {
        number + 1
    }

    pub unsafe extern "system" fn unwrap(value: Outsider) -> i32 {
        value.0
    }

    pub static TABLE: Table = Table { step, optional: Some(step), unwrap };

    unsafe extern "C" {
        #[link_name = "released_hook"]
        pub safe static HOOK: extern "C" fn(i32) -> i32;
        pub safe fn abs(number: c_int) -> c_int;
        pub fn strlen(text: *const c_char) -> usize;
    }

    literal_block! {
        extern "C" {
            fn toupper(letter: c_int) -> c_int;
        }
    }

    any_items! {
        unsafe extern "C" {
            pub fn tolower(letter: c_int) -> c_int;
        }
    }

    pub fn is_digit(letter: u8) -> bool {
        unsafe extern "C" {
            fn isdigit(letter: c_int) -> c_int;
        }
        let plain: unsafe extern "C" fn(c_int) -> c_int = isdigit;
        unsafe { plain(letter.into()) != 0 }
    }

    #[repr(C)]
    pub struct Label {
        pub text: [c_char; LIMIT],
    }

    impl Label {
        pub const EMPTY: Self = Self { text: [0; LIMIT] };

        pub fn as_c_str(&self) -> &CStr {
            unsafe { CStr::from_ptr(self.text.as_ptr()) }
        }

        pub fn length(&self) -> usize {
            unsafe { strlen(self.text.as_ptr()) }
        }
    }

    impl Default for Label {
        fn default() -> Self {
            let mut label = Self::EMPTY;
            label.text[0] = b'a' as c_char;
            label
        }
    }

    pub struct Helper {
        pub name: String,
        pub apply: fn(i32) -> i32,
    }

    pub fn helper(name: impl Into<String>) -> Helper {
        Helper { name: name.into(), apply: abs }
    }

    pub type Unary = unsafe extern "C" fn(i32) -> i32;

    pub extern "C" fn double(number: i32) -> i32 {
        number * 2
    }

    pub const DOUBLE: Unary = double::entry();

    #[abi64::abi64]
    pub extern "C" fn in_native(number: i8) -> i8 {
        -number
    }

    #[abi64::abi64(variant = "aapcs64", fallback = "native")]
    pub type InAapcs64 = unsafe extern "C" fn(i8) -> i8;

    // Within a body, the module does not see the attribute, whatever its name.
    pub fn through_renamed(number: i8) -> i8 {
        #[other(variant = "aapcs64", fallback = "native")]
        extern "C" fn negate(number: i8) -> i8 {
            -number
        }
        let pointer: InAapcs64 = negate::entry();
        unsafe { pointer.call(number) }
    }

    #[other]
    unsafe extern "C" {
        #[link_name = "abs"]
        pub safe fn renamed_abs(number: i32) -> i32;
    }

    macro_rules! native_square {
        ($number:expr) => {
            $number * $number
        };
    }

    pub mod nested {
        pub extern "C" fn triple(number: i32) -> i32 {
            number * 3
        }
    }
}

/// Runs a body once for each module. The modules are written out, since tokens that come from a
/// macro differ from a user's in hygiene.
macro_rules! each {
    ($module:ident, $body:block) => {{
        {
            use apple as $module;
            $body
        }
        {
            use microsoft as $module;
            $body
        }
        {
            use native as $module;
            $body
        }
    }};
}

#[test]
fn system_pointers_and_definitions_are_plain() {
    each!(ffi, {
        let (table, plain): (_, ffi::System) = (ffi::TABLE, ffi::step);
        assert_eq!((ffi::step(1), (table.step)(2)), (2, 3));
        assert_eq!(unsafe { (plain(3), table.optional.unwrap()(4)) }, (4, 5));
        assert_eq!(unsafe { (ffi::unwrap(Outsider(6)), (table.unwrap)(Outsider(7))) }, (6, 7));
    });
}

#[test]
fn a_safe_static_pointer_is_plain() {
    each!(ffi, {
        let plain: extern "C" fn(i32) -> i32 = ffi::HOOK;
        assert_eq!(((ffi::HOOK)(1), plain(2)), (2, 3));
    });
}

#[test]
fn blocks_in_bodies_and_macro_calls_are_plain() {
    each!(ffi, {
        let plain: [unsafe extern "C" fn(i32) -> i32; 2] = [ffi::toupper, ffi::tolower];
        assert_eq!(plain.map(|function| unsafe { function(97) }), [65, 97]);
        assert!(ffi::is_digit(b'7') && !ffi::is_digit(b'x'));
    });
}

#[test]
fn an_imported_c_char_is_the_hosts() {
    each!(ffi, {
        let label = ffi::Label::default();
        assert_eq!((label.as_c_str(), label.length()), (c"a", 1));
        assert_eq!(unsafe { CStr::from_ptr(label.text.as_ptr()) }, c"a");
        let text: [std::ffi::c_char; ffi::LIMIT] = ffi::Label::EMPTY.text;
        assert_eq!(text, [0; 8]);
    });
}

#[test]
fn rust_items_stay_as_written() {
    each!(ffi, {
        let helper = ffi::helper(ffi::GREETING);
        assert_eq!((&*helper.name, (helper.apply)(-1)), ("hello", 1));
    });
}

#[test]
fn definitions_match_the_modules_aliases() {
    each!(ffi, {
        let table: [ffi::Unary; 2] = [ffi::DOUBLE, ffi::nested::triple::entry()];
        assert_eq!(table.map(|pointer| unsafe { pointer.call(ffi::double(1)) }), [4, 6]);
    });
}

#[test]
fn an_item_keeps_its_own_attribute() {
    #[abi64::abi64]
    type InNative = unsafe extern "C" fn(i8) -> i8;

    each!(ffi, {
        let pointer: InNative = ffi::in_native::entry();
        assert_eq!(unsafe { pointer.call(1) }, -1);
        assert_eq!((ffi::through_renamed(2), ffi::renamed_abs(-3)), (-2, 3));
    });
}

#[test]
fn a_modules_macro_is_used_outside_it() {
    assert_eq!([apple_square!(2), microsoft_square!(3), native_square!(4)], [4, 9, 16]);
}

#[abi64::abi64(variant = "microsoft", fallback = "native")]
mod rust_on_both_sides {
    #[derive(Clone, Copy)]
    #[repr(C)]
    pub struct Point(pub f32, pub f32);

    pub extern "system" fn height(side: i8, at: Point, scale: f64) -> f64 {
        f64::from(side) * f64::from(at.1) * scale
    }

    pub struct Sprite;

    impl Sprite {
        pub extern "C" fn layer(depth: i32) -> i32 {
            depth + 1
        }
    }
}

#[test]
fn rust_calls_system_and_associated_functions() {
    use rust_on_both_sides::{Point, Sprite, height};

    let layer: extern "C" fn(i32) -> i32 = Sprite::layer;
    assert_eq!((height(-1, Point(0.0, 2.0), 1.5), layer(1)), (-3.0, 2));
}
