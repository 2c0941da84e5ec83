//! A wrapped libz-sys, over a zlib that was built for Apple or Microsoft with no C library.

use abi64::abi64;
use libz_sys::*;
use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const STREAM_SIZE: c_int = size_of::<z_stream>() as c_int;
static ALLOCATED: AtomicUsize = AtomicUsize::new(0);
static FREED: AtomicUsize = AtomicUsize::new(0);

unsafe extern "C" {
    safe fn calloc(count: usize, size: usize) -> *mut c_void;
    fn free(block: *mut c_void);
}

// Apple calls these as the host does, so they stay plain functions.
#[cfg_attr(feature = "apple", abi64(variant = "apple", drop_in))]
#[cfg_attr(not(feature = "apple"), abi64(variant = "microsoft"))]
unsafe extern "C" fn allocate(_: voidpf, count: uInt, size: uInt) -> voidpf {
    ALLOCATED.fetch_add(1, Relaxed);
    calloc(count as usize, size as usize)
}

#[cfg_attr(feature = "apple", abi64(variant = "apple", drop_in))]
#[cfg_attr(not(feature = "apple"), abi64(variant = "microsoft"))]
unsafe extern "C" fn release(_: voidpf, block: voidpf) {
    FREED.fetch_add(1, Relaxed);
    // SAFETY: zlib passes what `allocate` returned, once.
    unsafe { free(block) }
}

#[cfg(feature = "apple")]
fn allocators() -> (alloc_func, free_func) {
    (allocate, release)
}

#[cfg(not(feature = "apple"))]
fn allocators() -> (alloc_func, free_func) {
    (allocate::entry(), release::entry())
}

/// This zlib has no allocator of its own, so its `compress2` and `uncompress` start their streams here.
#[cfg_attr(feature = "apple", abi64(variant = "apple"))]
#[cfg_attr(not(feature = "apple"), abi64(variant = "microsoft"))]
mod starts {
    use super::*;

    #[unsafe(no_mangle)]
    unsafe extern "C" fn start_deflate(
        stream: z_streamp,
        level: c_int,
        version: *const c_char,
        size: c_int,
    ) -> c_int {
        // SAFETY: zlib passes a stream of its own, and the rest as `deflateInit_` wants it.
        unsafe {
            ((*stream).zalloc, (*stream).zfree) = allocators();
            deflateInit_(stream, level, version, size)
        }
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn start_inflate(
        stream: z_streamp,
        version: *const c_char,
        size: c_int,
    ) -> c_int {
        // SAFETY: as above.
        unsafe {
            ((*stream).zalloc, (*stream).zfree) = allocators();
            inflateInit_(stream, version, size)
        }
    }
}

fn stream(input: &[u8], output: &mut [u8]) -> z_stream {
    let mut stream = MaybeUninit::<z_stream>::zeroed();
    let place = stream.as_mut_ptr();
    // SAFETY: zero suits every field but the two function pointers.
    let stream = unsafe {
        ((*place).zalloc, (*place).zfree) = allocators();
        stream.assume_init()
    };
    z_stream {
        next_in: input.as_ptr().cast_mut(),
        avail_in: input.len() as uInt,
        next_out: output.as_mut_ptr(),
        avail_out: output.len() as uInt,
        opaque: null_mut(),
        ..stream
    }
}

fn adler(data: &[u8]) -> uLong {
    let add = |(low, high), &byte| {
        ((low + uLong::from(byte)) % 65521, (high + low + uLong::from(byte)) % 65521)
    };
    let (low, high) = data.iter().fold((1, 0), add);
    high << 16 | low
}

fn main() {
    assert_eq!(STREAM_SIZE, if cfg!(feature = "apple") { 112 } else { 88 });
    let text: Vec<u8> = (0..5000).flat_map(|n| format!("line {}\n", n % 97).into_bytes()).collect();
    let (mut packed, mut restored) = (vec![0; text.len()], vec![0; text.len()]);

    // SAFETY: each stream is started before it is used, stays in place, and points to live buffers.
    unsafe {
        let mut packer = stream(&text, &mut packed);
        // zlib refuses a stream whose size is not its own.
        let status = deflateInit2_(
            &mut packer,
            9,
            Z_DEFLATED,
            15,
            8,
            Z_DEFAULT_STRATEGY,
            zlibVersion(),
            STREAM_SIZE,
        );
        assert_eq!(status, Z_OK);
        assert_eq!(deflate(&mut packer, Z_FINISH), Z_STREAM_END);
        assert_eq!((packer.total_in as usize, packer.adler), (text.len(), adler(&text)));
        packed.truncate(packer.total_out as usize);
        assert_eq!(deflateEnd(&mut packer), Z_OK);

        let mut unpacker = stream(&packed, &mut restored);
        assert_eq!(inflateInit_(&mut unpacker, zlibVersion(), STREAM_SIZE), Z_OK);
        assert_eq!(inflate(&mut unpacker, Z_FINISH), Z_STREAM_END);
        assert_eq!(inflateEnd(&mut unpacker), Z_OK);
    }
    assert!(packed.len() < text.len() / 10 && restored == text);

    let (mut again, mut restored) = (vec![0; text.len()], vec![0; text.len() + 1]);
    let (mut packed_length, mut length) = (again.len() as uLong, restored.len() as uLong);
    // SAFETY: each length is that of its buffer.
    unsafe {
        assert_eq!(
            compress2(
                again.as_mut_ptr(),
                &mut packed_length,
                text.as_ptr(),
                text.len() as uLong,
                9
            ),
            Z_OK
        );
        assert_eq!(
            uncompress(restored.as_mut_ptr(), &mut length, again.as_ptr(), packed_length),
            Z_OK
        );
    }
    assert!(again[..packed_length as usize] == packed && restored[..length as usize] == text);
    assert!(ALLOCATED.load(Relaxed) > 0 && ALLOCATED.load(Relaxed) == FREED.load(Relaxed));
}
