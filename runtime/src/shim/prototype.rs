//! A signature as a type: the `P` of an `FnPtr`.

use super::declared::Declared;
use super::footprint::{Measured, Side};
use super::invoke::{ByAddress, Site, Symbol};
use crate::convention::Convention;
use crate::types::{AbiType, Description, Tail, VarArgs};
use core::marker::PhantomData;

/// A signature. `Rust` is the same as a Rust `fn` type, which keeps its lifetimes apart and gives it
/// rustc's own subtyping. Then come a tuple of [`Parameter`]s, and one for the result.
pub type Proto<Rust, Parameters, R, const VARIADIC: bool, const UNWIND: bool> =
    get_by_entry_run_by_call<Parts<Rust, Parameters, R, VARIADIC, UNWIND>>;

/// The name is advice. rustc prints it for a function given where a pointer is wanted, and for a
/// pointer called as a function, and lets a library add nothing to those errors.
#[expect(non_camel_case_types, reason = "it reads as a sentence")]
pub struct get_by_entry_run_by_call<P>(PhantomData<P>);

/// See [`Proto`]. rustc cuts a long type short, and so keeps the advice only if this lies within it.
pub struct Parts<Rust, Parameters, R, const VARIADIC: bool, const UNWIND: bool>(
    PhantomData<(Rust, Parameters, R)>,
);

/// A type that stands for a signature in the convention `V`.
#[doc(hidden)]
pub trait Prototype<V> {
    /// The signature, checked for Rust to call.
    const CALLED: Declared;
    /// The same, checked for a closure to be called. Wider signatures than `each_arity!`'s have none.
    const DEFINED: Declared = Self::CALLED;
    /// Whether a panic may leave such a closure.
    const UNWINDS: bool = false;
}

/// A call of the prototype `P` with the tail `T`, to the symbol `S`.
pub struct CallSite<V, P, T, S = ByAddress>(PhantomData<(V, P, T, S)>);

impl<V: Convention, P: Prototype<V>, T: VarArgs, S: Symbol> Site for CallSite<V, P, T, S> {
    type Symbol = S;
    const DECLARED: Declared = P::CALLED.with_tail(Tail::<V, T>::DESCRIPTIONS);
}

/// One parameter of a [`Proto`], or its result.
pub trait Parameter {
    /// The type that Rust code sees, with a lifetime for each of its borrows.
    type At<'a, 'b, 'c, 'd>;
    /// The type that is passed.
    type Wire: AbiType;
    /// Whether it has more borrows than that, so that some share a lifetime.
    const IS_CROWDED: bool = false;
}

impl<T: AbiType> Parameter for T {
    type At<'a, 'b, 'c, 'd> = T;
    type Wire = T;
}

/// A function from lifetimes to a type, written `fn(&(), &(), &()) -> fn(&()) -> …`. The last comes
/// apart, so that elision gives it to a lifetime that a path hides.
pub trait Lend<'a, 'b, 'c, 'd> {
    /// The type.
    type Type;
}

impl<'a, 'b, 'c, 'd, Outer, Inner, T> Lend<'a, 'b, 'c, 'd> for Outer
where
    Outer: FnOnce(&'a (), &'b (), &'c ()) -> Inner,
    Inner: FnOnce(&'d ()) -> T,
{
    type Type = T;
}

/// The type that `L` lends, where lifetimes do not matter. Unlike `&'static T`, it asks nothing of `T`.
pub type Erased<L> = <L as Lend<'static, 'static, 'static, 'static>>::Type;

/// A parameter of the type that `L` lends, passed as the one that `W` does.
pub struct Adapted<L, W = L, const CROWDED: bool = false>(PhantomData<(L, W)>);

impl<L, W, const CROWDED: bool> Parameter for Adapted<L, W, CROWDED>
where
    L: for<'a, 'b, 'c, 'd> Lend<'a, 'b, 'c, 'd>,
    W: Lend<'static, 'static, 'static, 'static, Type: AbiType>,
{
    type At<'a, 'b, 'c, 'd> = <L as Lend<'a, 'b, 'c, 'd>>::Type;
    type Wire = W::Type;
    const IS_CROWDED: bool = CROWDED;
}

/// `P`, described and checked once for all the signatures that hold it.
struct Checked<V, P, const CALLS_OUT: bool>(PhantomData<(V, P)>);

impl<V: Convention, P: Parameter, const CALLS_OUT: bool> Checked<V, P, CALLS_OUT> {
    const ARGUMENT: Description = Side::<V, CALLS_OUT>::check_argument(Self::twinned(
        Measured::<V, P::Wire, CALLS_OUT>::ARGUMENT,
    ));
    const RESULT: Description = Side::<V, CALLS_OUT>::check_result(Self::twinned(
        Measured::<V, P::Wire, CALLS_OUT>::RESULT,
    ));

    const fn twinned(wire: Description) -> Description {
        wire.twin_of::<P::Wire, P::At<'static, 'static, 'static, 'static>>()
    }
}

/// Expands `$then!` for each number of parameters up to 16, with a type, a variable, an index and
/// four lifetimes for each.
macro_rules! each_arity {
    ($then:ident) => {
        each_arity! { @next $then []
            A a 0 ['a0 'a1 'a2 'a3]
            B b 1 ['b0 'b1 'b2 'b3]
            C c 2 ['c0 'c1 'c2 'c3]
            D d 3 ['d0 'd1 'd2 'd3]
            E e 4 ['e0 'e1 'e2 'e3]
            F f 5 ['f0 'f1 'f2 'f3]
            G g 6 ['g0 'g1 'g2 'g3]
            H h 7 ['h0 'h1 'h2 'h3]
            I i 8 ['i0 'i1 'i2 'i3]
            J j 9 ['j0 'j1 'j2 'j3]
            K k 10 ['k0 'k1 'k2 'k3]
            L l 11 ['l0 'l1 'l2 'l3]
            M m 12 ['m0 'm1 'm2 'm3]
            N n 13 ['n0 'n1 'n2 'n3]
            O o 14 ['o0 'o1 'o2 'o3]
            P p 15 ['p0 'p1 'p2 'p3]
        }
    };
    (@next $then:ident [$($done:tt)*]) => { $then!($($done)*); };
    (@next $then:ident [$($done:tt)*] $type:ident $value:ident $index:literal $lives:tt $($rest:tt)*) => {
        $then!($($done)*);
        each_arity! { @next $then [$($done)* $type $value $index $lives] $($rest)* }
    };
}

pub(crate) use each_arity;

macro_rules! prototypes {
    (@declared $calls_out:literal $($type:ident)*) => {
        Declared::new::<V>(
            &[$(Checked::<V, $type, $calls_out>::ARGUMENT,)* Checked::<V, R, $calls_out>::RESULT],
            VARIADIC,
        )
    };
    ($($type:ident $value:ident $index:literal $lives:tt)*) => {
        impl<V: Convention, Rust, R: Parameter, $($type: Parameter,)* const VARIADIC: bool, const UNWIND: bool>
            Prototype<V> for Proto<Rust, ($($type,)*), R, VARIADIC, UNWIND>
        {
            const UNWINDS: bool = UNWIND;
            const CALLED: Declared = prototypes!(@declared true $($type)*);
            const DEFINED: Declared = {
                assert_uncrowded(&[$($type::IS_CROWDED),*]);
                prototypes!(@declared false $($type)*)
            };
        }
    };
}

const fn assert_uncrowded(mut parameters: &[bool]) {
    while let [is_crowded, rest @ ..] = parameters {
        assert!(
            !*is_crowded,
            "a closure's parameter can have at most four lifetimes; take a raw pointer"
        );
        parameters = rest;
    }
}

each_arity!(prototypes);
