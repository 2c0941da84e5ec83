//! The three conventions, as a value.

use core::fmt;

/// One of AArch64's C calling conventions, with its data model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// Arm's standard: Linux, Android, the BSDs and bare metal.
    Aapcs64,
    /// macOS, iOS and Apple's other systems.
    Apple,
    /// Windows, as MSVC compiles for it.
    Microsoft,
}

impl Variant {
    /// The convention of the target that this program is built for.
    ///
    /// On another architecture, it is the one that the same system uses on AArch64.
    pub const NATIVE: Self = if cfg!(target_vendor = "apple") {
        Self::Apple
    } else if cfg!(any(windows, target_os = "uefi")) {
        Self::Microsoft
    } else {
        Self::Aapcs64
    };

    /// Every variant.
    pub const ALL: &[Self] = &[Self::Aapcs64, Self::Apple, Self::Microsoft];

    /// The name that `#[abi64(variant = "…")]` and `FromStr` accept.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Aapcs64 => "aapcs64",
            Self::Apple => "apple",
            Self::Microsoft => "microsoft",
        }
    }

    /// `==`, for constant evaluation.
    pub(crate) const fn is(self, other: Self) -> bool {
        self as u8 == other as u8
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
