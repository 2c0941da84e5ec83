//! Chooses how a static call gets from one convention to the other.

use super::declared::{Declared, Placed};
use crate::Variant;
use crate::emit::{Adapter, CallThunk, CallbackLoader, CallbackThunk, Delivery, Distance, Routine};
use crate::layout::{Kind, Members};
use crate::plan::{Location, Passing, Position};
use crate::types::{Description, Fidelity, Role};

/// The stack that a variadic call of an adapter leaves spare on an AAPCS64 host, so that the adapter
/// can put a tail there and jump. [`Room`](super::Room) is what takes it up.
const TAIL_ROOM: u32 = 128;

/// Which side of a call Rust is on.
#[derive(Clone, Copy, Debug)]
pub enum Direction {
    /// Rust calls a symbol.
    Import,
    /// Rust calls an address.
    Pointer,
    /// Foreign code calls Rust.
    Definition,
    /// Foreign code calls a function of the host as it was written.
    HostFunction,
}

impl Direction {
    /// Whether Rust makes the call.
    pub(super) const fn calls_out(self) -> bool {
        matches!(self, Self::Import | Self::Pointer)
    }
}

/// The way between Rust and the foreign code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// rustc's own call.
    Direct,
    /// rustc's own call, of a shim that moves what differs.
    Adapted,
    /// Through an array of pointers, so that rustc places nothing.
    ByPointer,
}

/// One signature's route from or to one host.
pub struct Analysis {
    /// The route.
    pub route: Route,
    declared: Declared,
    direction: Direction,
    host: Variant,
    foreign: Option<Placed>,
    native: Option<Placed>,
}

impl Analysis {
    /// Routes `declared` as it would be on an AArch64 `host`.
    pub const fn new(declared: &Declared, direction: Direction, host: Variant) -> Self {
        Self::route(declared, direction, host, rustc_can_place(declared, direction, host))
    }

    /// Routes `declared` for this very build.
    pub(super) const fn for_build(declared: &Declared, direction: Direction) -> Self {
        if leaks_spare_bytes(declared, direction) {
            return Self::route(declared, direction, Variant::NATIVE, false);
        }
        Self::new(declared, direction, Variant::NATIVE)
    }

    /// Only if `by_value` may rustc place anything.
    const fn route(
        declared: &Declared,
        direction: Direction,
        host: Variant,
        by_value: bool,
    ) -> Self {
        let mut analysis = Self {
            route: Route::Direct,
            declared: *declared,
            direction,
            host,
            foreign: None,
            native: None,
        };
        if by_value && declared.variant.is(host) {
            return analysis;
        }
        analysis.foreign = Some(Placed::new(declared, declared.variant, false));
        analysis.route = Route::ByPointer;
        if by_value
            && let Ok(native) =
                Placed::try_new(declared, host, matches!(direction, Direction::Pointer))
        {
            analysis.native = Some(native);
            analysis.skip_extensions();
            analysis.route = match analysis.adapter().distance() {
                Distance::None => Route::Direct,
                Distance::Moves => Route::Adapted,
                Distance::Reshaped => Route::ByPointer,
            };
        }
        analysis
    }

    /// Leaves an integer that arrives extended as it is, while it stays in registers.
    const fn skip_extensions(&mut self) {
        let (Some(foreign), Some(native)) = (&mut self.foreign, &mut self.native) else { return };
        let mut index = 0;
        while index < self.declared.named.len() {
            if self.declared.named[index].is_extended
                && let (from, to) = (&mut native.arguments[index], &mut foreign.arguments[index])
                && let (Location::X { .. }, Location::X { .. }) = (from.location, to.location)
            {
                (from.passing, to.passing) = (Passing::Bytes, Passing::Bytes);
            }
            index += 1;
        }
    }

    /// Whether the host and the variant agree on everything about this call.
    pub(super) const fn is_plain_call(declared: &Declared, direction: Direction) -> bool {
        Placed::try_new(declared, declared.variant, false).is_ok()
            && matches!(Self::new(declared, direction, Variant::NATIVE).route, Route::Direct)
    }

    /// The shim, unless the route is direct.
    pub const fn routine(&self) -> Option<Routine<'_>> {
        let Some(foreign) = &self.foreign else { return None };
        let (host, plan) = (self.host, foreign.plan());
        Some(match (self.route, self.direction) {
            (Route::Direct, _) => return None,
            (Route::Adapted, _) => Routine::Adapter(self.adapter()),
            (Route::ByPointer, Direction::Definition | Direction::HostFunction) => {
                let is_open = self.declared.tail.is_some();
                let delivery = if is_open { Delivery::Open } else { Delivery::Pointers };
                Routine::Callback(CallbackThunk { host, loader: CallbackLoader { plan, delivery } })
            }
            (Route::ByPointer, _) => Routine::Call(CallThunk {
                host,
                plan,
                thread_block: self.declared.thread_block.is_some(),
            }),
        })
    }

    const fn adapter(&self) -> Adapter<'_> {
        let (Some(foreign), Some(native)) = (&self.foreign, &self.native) else {
            panic!("an adapter needs both plans")
        };
        let (foreign, mut native) = (foreign.plan(), native.plan());
        if self.declared.tail.is_some() && self.host.is(Variant::Aapcs64) {
            native.stack_size += TAIL_ROOM;
        }
        match (self.direction, native.arguments) {
            (Direction::Definition | Direction::HostFunction, _) => {
                Adapter { caller: foreign, callee: native, target: None }
            }
            (Direction::Pointer, [.., target]) => {
                Adapter { caller: native, callee: foreign, target: Some(target.location) }
            }
            _ => Adapter { caller: native, callee: foreign, target: None },
        }
    }
}

/// Whether rustc would send `value` with stale stack in the rest of its register or slot. Once it
/// optimises, it zeroes those bytes, as the thunks always do.
pub(super) const fn has_stale_bytes(value: &Description) -> bool {
    let layout = &value.layout;
    cfg!(all(abi64_debug, target_arch = "aarch64"))
        && matches!((layout.members, value.role, layout.size), (Members::Mixed, Role::Value, ..16))
        && layout.is_composite()
        && layout.size != 8
}

/// Whether a thunk should take over from rustc for the sake of such a value, and can.
pub(super) const fn leaks_spare_bytes(declared: &Declared, direction: Direction) -> bool {
    const fn any(mut values: &[Description]) -> bool {
        while let [value, rest @ ..] = values {
            if has_stale_bytes(value) {
                return true;
            }
            values = rest;
        }
        false
    }
    let sends_any = match (direction, declared.tail) {
        (Direction::Definition, _) => has_stale_bytes(declared.result),
        (Direction::HostFunction, _) => false,
        (_, Some(tail)) => any(declared.named) || any(tail),
        (_, None) => any(declared.named),
    };
    sends_any && !declared.is_opaque && Placed::try_new(declared, declared.variant, false).is_ok()
}

/// Whether rustc is known to follow `host`'s convention for this whole signature.
const fn rustc_can_place(declared: &Declared, direction: Direction, host: Variant) -> bool {
    let result = declared.result;
    if !matches!(result.fidelity, Fidelity::Exact)
        || (declared.thread_block.is_some() && direction.calls_out())
        || (matches!(result.layout.kind, Kind::Record)
            && host.is(Variant::Microsoft)
            && declared.is_method())
    {
        return false;
    }
    // A definition receives each argument inside a `MaybeUninit`.
    let mut rest = if matches!(direction, Direction::Definition) { declared.named } else { &[] };
    while let [value, more @ ..] = rest {
        if value.moves_when_wrapped() {
            return false;
        }
        rest = more;
    }
    match declared.tail {
        None => all_placeable(declared.named, Position::Fixed, host),
        Some(_) if !direction.calls_out() => false,
        Some(tail) => {
            all_placeable(declared.named, Position::Named, host)
                && all_placeable(tail, Position::Unnamed, host)
        }
    }
}

const fn all_placeable(mut values: &[Description], position: Position, host: Variant) -> bool {
    while let [value @ Description { layout, fidelity, .. }, rest @ ..] = values {
        let placeable = match (position, layout.kind) {
            _ if !matches!(fidelity, Fidelity::Exact) => false,
            (Position::Fixed, _) => true,
            // An enum or a wrapper that still awaits promotion.
            (Position::Unnamed, _) if value.awaits_promotion() => false,
            (_, Kind::Void | Kind::Signed | Kind::Unsigned | Kind::Float) if layout.size <= 8 => {
                true
            }
            // In the vendors' variadic calls, rustc misplaces HFAs, vectors and register pairs.
            _ => host.is(Variant::Aapcs64),
        };
        if !placeable {
            return false;
        }
        values = rest;
    }
    true
}
