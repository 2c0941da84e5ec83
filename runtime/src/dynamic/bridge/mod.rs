//! Entries in one variant that forward to functions in another.

mod conversion;
mod formatted;
mod translation;

use super::engine::{self, Forwarding};
use super::slots::with_slots;
use super::value::format::Family;
use super::{Callback, Engine, Error, Linker, Signature, error};
use crate::Variant;
use conversion::Conversions;
use core::ffi::c_void;

/// The function that a bridge leads to.
#[derive(Clone, Copy)]
struct Target(*const c_void);

// SAFETY: it is only an address, which whoever made the bridge vouches for.
unsafe impl Send for Target {}
// SAFETY: as above.
unsafe impl Sync for Target {}

impl Target {
    fn new(address: *const c_void) -> Result<Self, Error> {
        if address.is_null() {
            return Err(error!(
                Invalid,
                "a bridge cannot lead to null; check that the symbol was found"
            ));
        }
        Ok(Self(address))
    }

    fn address(self) -> *const c_void {
        self.0
    }
}

impl Linker {
    /// An entry in this linker's variant that forwards to `target`, a function of the variant `callee`.
    ///
    /// `long`, `long double` and `wchar_t` are converted as by a cast, and Apple's or Microsoft's
    /// `va_list` becomes the callee's. What a pointer or a list leads to is left as it is. A record
    /// whose layout differs between the two is refused, and so is an AAPCS64 `va_list` for a vendor.
    ///
    /// A variadic signature forwards the tail that it names, and no more. Where a format gives the
    /// tail, use [`bridge_printf`](Self::bridge_printf) or [`bridge_scanf`](Self::bridge_scanf).
    ///
    /// Where nothing differs, the bridge's address is `target` itself.
    ///
    /// Microsoft callers get x18 back unchanged, and Microsoft callees get the linker's
    /// [`thread_block`](Self::thread_block). Exceptions and panics always pass through.
    ///
    /// ```
    /// # #[cfg(target_arch = "aarch64")] {
    /// use abi64::{Linker, Value, Variant};
    ///
    /// unsafe extern "C" {
    ///     fn labs(number: std::ffi::c_long) -> std::ffi::c_long;
    /// }
    ///
    /// // Microsoft's `long` has 32 bits.
    /// let (windows, signature) = (Linker::new(Variant::Microsoft), "j)j".parse()?);
    /// let import = unsafe { windows.bridge(&signature, Variant::NATIVE, labs as _) }?;
    /// let result = unsafe { windows.call(&signature)?.invoke(import.as_ptr(), &[Value::I32(-3)]) }?;
    /// assert_eq!(result, Value::I32(3));
    /// # }
    /// # Ok::<(), abi64::Error>(())
    /// ```
    ///
    /// # Safety
    ///
    /// Whenever the bridge is called, `target` must be a function of this signature in `callee`.
    pub unsafe fn bridge(
        &self,
        signature: &Signature,
        callee: Variant,
        target: *const c_void,
    ) -> Result<Callback, Error> {
        let target = Target::new(target)?;
        let conversions =
            Conversions::new(signature, signature.parameters(), self.variant, callee)?;
        let toward = self.toward(callee);
        let forwarding = match toward.thread_block {
            _ if callee == self.variant => Forwarding::Direct,
            Some(_) => Forwarding::Unpacked,
            None => engine::prepare_bridge(self, signature, callee, target.address())?,
        };
        if let Forwarding::Generated(address, code) = forwarding {
            return Ok(Callback::bridge(address, Engine::Jit, Some(code)));
        }
        // Preparing the call also finds what this host cannot do, and the engine.
        let (call, count) = (toward.call(signature)?, signature.parameters().len());
        if let Forwarding::Direct = forwarding {
            return Ok(Callback::bridge(target.address(), call.engine(), None));
        }
        self.clone().unwind(true).raw_callback(signature, move |arguments, result| {
            // SAFETY: the engine passes the arguments and the buffer of this signature, and the caller
            // vouched for the target.
            unsafe {
                if conversions.is_empty() {
                    return call.invoke_raw(target.address(), arguments, result);
                }
                with_slots(count, |array| {
                    conversions.around(arguments, array, result, |array, result| {
                        call.invoke_raw(target.address(), array.as_ptr().cast(), result);
                    });
                });
            }
        })
    }

    /// A [`bridge`](Self::bridge) to a function of the `printf` family. The parameter at index
    /// `format` gives the types of its tail, or of its last parameter if that is a `va_list`.
    ///
    /// Each conversion is respelled for the callee, so that `%ld`, `%I64d`, `%Lf` and `%ls` mean what
    /// they meant to the caller. If the format has one that is unknown, the target is not called: a
    /// function that returns an integer returns -1, and any other aborts with a message.
    ///
    /// # Safety
    ///
    /// As for [`bridge`](Self::bridge). Callers must pass the arguments that their formats name.
    pub unsafe fn bridge_printf(
        &self,
        signature: &Signature,
        format: usize,
        callee: Variant,
        target: *const c_void,
    ) -> Result<Callback, Error> {
        // SAFETY: the caller's promise.
        unsafe { self.bridge_formatted(Family::Print, signature, format, callee, target) }
    }

    /// [`bridge_printf`](Self::bridge_printf) for the `scanf` family. Each number is stored in the
    /// size that the caller has for it. Wide text counts as unknown where `wchar_t` differs in size.
    ///
    /// # Safety
    ///
    /// As for [`bridge_printf`](Self::bridge_printf).
    pub unsafe fn bridge_scanf(
        &self,
        signature: &Signature,
        format: usize,
        callee: Variant,
        target: *const c_void,
    ) -> Result<Callback, Error> {
        // SAFETY: the caller's promise.
        unsafe { self.bridge_formatted(Family::Scan, signature, format, callee, target) }
    }

    /// These settings for calls into `callee`. A Microsoft caller brings a thread block of its own.
    fn toward(&self, callee: Variant) -> Self {
        let is_wanted = callee == Variant::Microsoft && self.variant != callee;
        Self { variant: callee, thread_block: self.thread_block.filter(|_| is_wanted), ..*self }
    }
}
