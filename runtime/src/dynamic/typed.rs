//! Where the static and the dynamic path meet: `#[abi64]` pointer types at run time.

use super::call::null_target;
use super::engine::Delivery;
use super::signature::Parts;
use super::{Engine, Error, Linker, ScopedCallback, Signature, Type, error};
use crate::convention::Convention;
use crate::shim::{Declared, Direction, Incoming, Parameter, Proto, Prototype, Site, each_arity};
use crate::{FnPtr, VaList};
use core::ffi::c_void;
use core::marker::PhantomData;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// A pointer type declared with `#[abi64] type`.
pub trait FunctionPointer: Copy + sealed::Pointer {}

/// A closure that takes the parameters of the pointer type `F`, and then a [`VaList`] if it is
/// variadic. Write out the types of its parameters, of which there can be 16.
#[diagnostic::on_unimplemented(
    message = "this closure does not have the signature of `{F}`",
    note = "write out the type of each parameter, as in `|id: i8, at: Vec3| …`"
)]
pub trait Closure<F>: sealed::Closure<F> {}

mod sealed {
    use core::ffi::c_void;

    pub trait Pointer {
        const CALLED: crate::shim::Declared;
        const DEFINED: crate::shim::Declared;
        const UNWINDS: bool;

        /// # Safety
        ///
        /// As for `FnPtr::from_ptr`.
        unsafe fn at(address: *const c_void) -> Self;
    }

    pub trait Closure<F> {
        /// # Safety
        ///
        /// The pointers must be those of a raw callback with the signature of `F`.
        unsafe fn handle(&self, arguments: *const *const c_void, result: *mut c_void);
    }
}

impl<V: Convention, P, C: Prototype<V>> FunctionPointer for FnPtr<V, P, C> {}
impl<F, H: sealed::Closure<F>> Closure<F> for H {}

impl<V: Convention, P, C: Prototype<V>> sealed::Pointer for FnPtr<V, P, C> {
    const CALLED: Declared = C::CALLED;
    const DEFINED: Declared = C::DEFINED;
    const UNWINDS: bool = C::UNWINDS;

    unsafe fn at(address: *const c_void) -> Self {
        // SAFETY: the caller's promise.
        unsafe { Self::from_ptr(address) }
    }
}

impl Signature {
    /// The signature of an `#[abi64]` pointer type. A variadic one has an empty tail.
    pub fn of<F: FunctionPointer>() -> Self {
        Self::declared(&F::CALLED)
    }

    /// The signature of a pointer's type, such as that of a definition's `entry()`.
    pub fn of_val<F: FunctionPointer>(_pointer: F) -> Self {
        Self::of::<F>()
    }

    fn declared(declared: &Declared) -> Self {
        // A zero-sized marker stays, as an empty struct, so that the parameters keep their indices.
        let parameter = |description| match Type::described_by(description) {
            ty if ty == Type::VOID => Type::of::<crate::c::aapcs64::Empty>(),
            ty => ty,
        };
        let parameters = declared.named.iter().map(parameter).collect();
        let (result, named) =
            (Type::described_by(declared.result), declared.tail.map(|_| declared.named.len()));
        Parts { parameters, result, named, method: declared.is_method() }.unchecked()
    }
}

/// A [`Callback`](crate::Callback) with the pointer type `F`, whose closure may borrow for `'a`.
#[derive(Debug)]
#[must_use = "the pointer is valid only until the callback is dropped"]
pub struct TypedCallback<'a, F>(ScopedCallback<'a>, PhantomData<F>);

// SAFETY: the only constructor asks the same of the closure.
unsafe impl<F> Send for TypedCallback<'_, F> {}
// SAFETY: as above.
unsafe impl<F> Sync for TypedCallback<'_, F> {}

// As for a `Callback`.
impl<F> UnwindSafe for TypedCallback<'_, F> {}
impl<F> RefUnwindSafe for TypedCallback<'_, F> {}

impl<F: FunctionPointer> TypedCallback<'_, F> {
    /// The pointer, which is valid until the callback is dropped.
    pub fn get(&self) -> F {
        // SAFETY: the callback has this signature and variant, and calling a pointer is unsafe.
        unsafe { F::at(self.0.as_ptr()) }
    }

    /// The engine that was chosen; never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        self.0.engine()
    }
}

impl Linker {
    /// Turns a closure into a pointer of the type `F`, which must be of this linker's variant. A panic
    /// unwinds into the caller if `F` is `"C-unwind"`, or if the linker was told to [`unwind`](Self::unwind).
    ///
    /// ```
    /// # #[cfg(target_arch = "aarch64")] {
    /// use abi64::{Linker, Variant, abi64};
    ///
    /// #[abi64(variant = "apple")]
    /// type Scale = unsafe extern "C" fn(f32) -> f32;
    ///
    /// let factor = 3.0;
    /// let scale = Linker::new(Variant::Apple).typed_callback::<Scale>(|x: f32| x * factor)?;
    /// assert_eq!(unsafe { scale.get().call(2.0) }, 6.0);
    /// # }
    /// # Ok::<(), abi64::Error>(())
    /// ```
    pub fn typed_callback<'a, F: FunctionPointer>(
        &self,
        closure: impl Closure<F> + Send + Sync + 'a,
    ) -> Result<TypedCallback<'a, F>, Error> {
        let signature = self.signature_of(&F::DEFINED)?;
        // SAFETY: the callback has the signature of `F`.
        let handler = move |arguments, result| unsafe { closure.handle(arguments, result) };
        let linker = self.clone().unwind(self.unwinds || F::UNWINDS);
        let delivery = if signature.is_variadic() { Delivery::Open } else { Delivery::Pointers };
        Ok(TypedCallback(linker.receive_kept(&signature, delivery, handler)?, PhantomData))
    }

    /// Turns an address into a pointer of the type `F`, if that has this variant and `signature`.
    /// Types match if they are the same in the variant, as `long` may be `i64`. A tail is ignored.
    ///
    /// # Safety
    ///
    /// `address` must be a function of `signature` in this variant whenever the pointer is called.
    pub unsafe fn cast<F: FunctionPointer>(
        &self,
        signature: &Signature,
        address: *const c_void,
    ) -> Result<F, Error> {
        let wanted = self.signature_of(&F::CALLED)?;
        let differ = |(a, b): (&Type, &Type)| !a.matches(self.variant, b, self.variant);
        let form = |of: &Signature| (of.named().len(), of.is_variadic(), of.is_method());
        let mismatch = || {
            error!(
                Mismatch,
                "expected the pointer type's signature `{wanted}`, found `{signature}`"
            )
        };
        if let Some(index) = wanted.named().iter().zip(signature.named()).position(differ) {
            Err(mismatch().at_argument(index))
        } else if form(&wanted) != form(signature) || differ((wanted.result(), signature.result()))
        {
            Err(mismatch())
        } else if address.is_null() {
            Err(null_target())
        } else {
            // SAFETY: the caller's promise, for an equivalent signature.
            Ok(unsafe { F::at(address) })
        }
    }

    fn signature_of(&self, declared: &Declared) -> Result<Signature, Error> {
        let (ours, theirs) = (self.variant, declared.variant);
        if ours != theirs {
            return Err(error!(
                Mismatch,
                "the pointer type is of the {theirs} variant and this linker of {ours}; make them agree"
            ));
        }
        Ok(Signature::declared(declared))
    }
}

/// A closure of the prototype `P`.
struct ClosureSite<V, P>(PhantomData<(V, P)>);

impl<V, P: Prototype<V>> Site for ClosureSite<V, P> {
    type Symbol = crate::shim::ByAddress;
    const DECLARED: Declared = P::DEFINED;
    const DIRECTION: Direction = Direction::Definition;
}

macro_rules! closures {
    (@one $variadic:literal [$($type:ident $index:literal [$($life:lifetime)*])*] $($list:ty)?) => {
        impl<Function, V: Convention, Rust, R: Parameter, $($type: Parameter,)* const UNWIND: bool>
            sealed::Closure<FnPtr<V, Proto<Rust, ($($type,)*), R, $variadic, UNWIND>>> for Function
        where
            // Every borrow has a lifetime of its own, so the closure can keep none in another.
            Function: for<$($($life,)*)* 'tail> Fn($($type::At<$($life),*>,)* $($list)?)
                -> R::At<'static, 'static, 'static, 'static>,
        {
            #[inline]
            unsafe fn handle(&self, arguments: *const *const c_void, result: *mut c_void) {
                let incoming: Incoming<ClosureSite<V, Proto<(), ($($type,)*), R, $variadic, false>>> =
                    Incoming(arguments, result, PhantomData);
                // SAFETY: the caller's promise.
                unsafe { incoming.finish(self($(incoming.read($index),)* $(closures!(@rest incoming $list))?)) }
            }
        }
    };
    (@rest $incoming:ident $list:ty) => { VaList::from_raw($incoming.rest()) };
    ($($type:ident $value:ident $index:literal $lives:tt)*) => {
        closures!(@one false [$($type $index $lives)*]);
        closures!(@one true [$($type $index $lives)*] VaList<'tail, V>);
    };
}

each_arity!(closures);
