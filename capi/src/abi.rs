//! `ffi_abi` and `ffi_status`.

use crate::system;
use abi64::{Linker, Variant};
use std::ffi::c_uint;

/// `ffi_status`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub enum Status {
    /// `FFI_OK`.
    Ok,
    /// `FFI_BAD_TYPEDEF`.
    BadTypedef,
    /// `FFI_BAD_ABI`.
    BadAbi,
    /// `FFI_BAD_ARGTYPE`.
    BadArgtype,
}

impl From<Result<(), Self>> for Status {
    #[inline]
    fn from(outcome: Result<(), Self>) -> Self {
        outcome.err().unwrap_or(Self::Ok)
    }
}

impl From<abi64::Error> for Status {
    fn from(error: abi64::Error) -> Self {
        // libffi has no status for a lack of resources.
        if error.kind() == abi64::ErrorKind::System { Self::BadAbi } else { Self::BadTypedef }
    }
}

/// The valid values of `ffi_abi`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abi {
    /// `FFI_SYSV`.
    SystemV = 1,
    /// `FFI_WIN64`: Microsoft's convention with Linux's types, as `ms_abi` has it.
    Win64 = 2,
    /// `FFI_ABI64_APPLE`.
    Apple = 64,
    /// `FFI_ABI64_MICROSOFT`.
    Microsoft = 65,
}

impl Abi {
    #[inline]
    pub(crate) fn new(number: c_uint) -> Result<Self, Status> {
        match number {
            1 => Ok(Self::SystemV),
            2 => Ok(Self::Win64),
            64 => Ok(Self::Apple),
            65 => Ok(Self::Microsoft),
            _ => Err(Status::BadAbi),
        }
    }

    pub(crate) fn variant(self) -> Variant {
        match self {
            Self::SystemV => Variant::Aapcs64,
            Self::Apple => Variant::Apple,
            Self::Win64 | Self::Microsoft => Variant::Microsoft,
        }
    }

    /// Whether `long double` is what `ffi_type_longdouble` describes.
    #[inline]
    pub(crate) fn has_long_double(self) -> bool {
        matches!(self, Self::SystemV | Self::Win64)
    }

    /// C++ exceptions and thread cancellation pass through libffi, so they do here.
    pub(crate) fn linker(self) -> Linker {
        Linker::new(self.variant()).engine(system::settings().engine).unwind(true)
    }
}
