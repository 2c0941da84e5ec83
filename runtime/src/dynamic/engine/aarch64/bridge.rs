//! Bridges that only move arguments: generated leaves, or no code at all.

use super::arena::Block;
use super::entries::bridge_entry;
use super::{no_jit, with_engine, with_state};
use crate::Variant;
use crate::dynamic::engine::Forwarding;
use crate::dynamic::{Error, Linker, Signature, Type, TypeKind};
use crate::emit::{Adapter, Bridge, Distance, Leaf};
use crate::plan::{Location, Passing, Placement, Plan, must_keep_x18};
use alloc::vec;
use alloc::vec::Vec;
use core::ffi::c_void;

/// The code of one bridge, which has its target built in.
pub struct BridgeCode(Option<Block>);

impl Drop for BridgeCode {
    fn drop(&mut self) {
        if let Some(block) = self.0.take() {
            with_state(|state| state.arena.free(block));
        }
    }
}

/// Restates one value's placements as if both had one type, unless that takes more than extending
/// 32 bits in a register. Gives the register and the sign, if it does take that.
fn reconcile(ty: &Type, from: &mut Placement, to: &mut Placement) -> Option<Option<(u8, bool)>> {
    if let (Passing::AsDouble(_), Passing::AsDouble(_)) = (from.passing, to.passing) {
        for double in [from, to] {
            (double.passing, double.size) = (Passing::Bytes, 8);
        }
        return Some(None);
    }
    let sizes = (core::mem::replace(&mut from.size, to.size), to.size);
    match (sizes, from.location) {
        _ if sizes.0 == sizes.1 => Some(None),
        ((8, 4), _) if ty.kind() == TypeKind::Integer => Some(None),
        ((4, 8), Location::X { first, .. }) => Some(Some((first, *ty == Type::LONG))),
        _ => None,
    }
}

/// Lends `work` the bridge between the two plans, if moves can make one.
fn with_bridge<R>(
    signature: &Signature,
    caller: Plan,
    callee: Plan,
    work: impl FnOnce(Bridge) -> R,
) -> Option<R> {
    let (mut given, mut taken) = (caller.arguments.to_vec(), callee.arguments.to_vec());
    let mut widened = Vec::new();
    for (ty, (from, to)) in signature.parameters().iter().zip(given.iter_mut().zip(&mut taken)) {
        // A tail's `char` was promoted with the caller's sign.
        if *ty == Type::CHAR && signature.is_variadic() && from.passing != to.passing {
            return None;
        }
        // gcc aligns its copies to 16 at most, so those need another.
        if from.passing == Passing::Copy && from.align > 16 && caller.variant == Variant::Aapcs64 {
            return None;
        }
        widened.extend(reconcile(ty, from, to)?);
    }
    let (mut returned, mut result) = (callee.result, caller.result);
    let widens_result = reconcile(signature.result(), &mut returned, &mut result)?;
    let adapter = Adapter {
        caller: Plan { arguments: &given, result, ..caller },
        callee: Plan { arguments: &taken, result: returned, ..callee },
        target: None,
    };
    let widens_result = widens_result.map(|(_, signed)| signed);
    Some(work(Bridge { adapter, widened: &widened, result, widens_result }))
}

/// The quickest way from `linker`'s variant to `target`.
pub fn prepare_bridge(
    linker: &Linker,
    signature: &Signature,
    callee: Variant,
    target: *const c_void,
) -> Result<Forwarding, Error> {
    let caller = linker.variant;
    // Apple's code leaves x18 alone, so a Windows host does not save it before calling that.
    if caller == Variant::Apple && must_keep_x18(Variant::NATIVE, callee) {
        return Ok(Forwarding::Unpacked);
    }
    let prepare = |bridge: Bridge| match bridge.distance() {
        Distance::None => Ok(Forwarding::Direct),
        Distance::Reshaped => Ok(Forwarding::Unpacked),
        Distance::Moves => {
            let install = |generates: bool, state: &mut super::State| {
                if !generates {
                    return Ok(Forwarding::Unpacked);
                }
                let name = format_args!("{caller} bridge to {callee} {signature}");
                let (block, start) = state.arena.install(&encode(bridge, target), name)?;
                let address = start.wrapping_byte_add(Bridge::ADDRESSES as usize);
                Ok(Forwarding::Generated(address, BridgeCode(Some(block))))
            };
            with_engine(linker.engine, install, no_jit)
        }
    };
    signature.outline().with_plan(caller, |from, _| {
        signature.outline().with_plan(callee, |to, _| {
            with_bridge(signature, from, to, prepare).unwrap_or(Ok(Forwarding::Unpacked))
        })
    })
}

fn encode(bridge: Bridge, target: *const c_void) -> Vec<u32> {
    let leaf = Leaf::Bridge(&bridge);
    let mut instructions = vec![0; leaf.whole(&mut [])];
    leaf.whole(&mut instructions);
    let addresses =
        [bridge.entry().map_or(target, bridge_entry), target].map(<*const _>::expose_provenance);
    let halves = addresses.into_iter().flat_map(|address| [address as u32, (address >> 32) as u32]);
    halves.chain(instructions).collect()
}
