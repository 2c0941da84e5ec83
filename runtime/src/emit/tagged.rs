//! The form of a checked call's values, which loaders read and write where they lie.
//!
//! `Value` asserts that it has this layout.

/// From one value to the next. The first byte is the tag, which for a scalar is its `Scalar`.
pub const SIZE: i32 = 112;
/// A scalar's or an aggregate's bytes, or the pointer to an aggregate's on the heap.
pub const PAYLOAD: i32 = 16;
/// An aggregate's `Type`.
pub const TYPE: i32 = 80;
/// An aggregate's variant, and after it the `bool` that says whether its bytes are on the heap.
pub const VARIANT: i32 = 96;

/// From one `Type` to the next.
pub const TYPE_SIZE: i32 = 16;
/// The word of a `Type` with parts that its clones share, and no other type does.
pub const TYPE_IDENTITY: i32 = 8;

/// The tag of an aggregate.
pub const AGGREGATE: u8 = crate::layout::Scalar::COUNT as u8;

/// Room for any aggregate that travels in registers, and for a 4x4 matrix of floats.
pub const INLINE: usize = 64;

/// Whether the bytes of an aggregate are behind a pointer.
#[inline]
pub const fn is_on_heap(size: u32, align: u32) -> bool {
    size as usize > INLINE || align > 16
}
