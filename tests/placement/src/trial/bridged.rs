//! One signature from one variant's C to another's.

use super::{Side, Trial};
use crate::run::Report;
use crate::sample::{Sample, parts};
use abi64::{Engine, ErrorKind, F128, Linker, Type, TypeKind, Variant};
use alloc::format;
use alloc::vec::Vec;

/// Gives `sent` a value that both variants can hold, and `received` what a cast makes of it.
fn agree(ty: &Type, (sent, from): (&mut Sample, Variant), (received, to): (&mut Sample, Variant)) {
    let mut bytes = sent.bytes()[..ty.size(from)].to_vec();
    if ty.size(from) != ty.size(to) && ty.kind() != TypeKind::Integer {
        let parts = if ty.kind() == TypeKind::Float { 1 } else { 2 };
        let numbers = || bytes.iter().take(parts).map(|&byte| (f64::from(byte) - 99.0) / 7.0);
        for (sample, variant) in [(sent, from), (received, to)] {
            let bytes: Vec<u8> = match Type::LONG_DOUBLE.size(variant) {
                8 => numbers().flat_map(f64::to_le_bytes).collect(),
                _ => numbers().flat_map(|it| F128::from_f64(it).to_bits().to_le_bytes()).collect(),
            };
            *sample = Sample::of_bytes(ty, variant, bytes);
        }
        return;
    }
    let is_negative = ty.resolve(from) == Type::I32 && bytes[3] >= 0x80;
    bytes.resize(ty.size(to), if is_negative { 0xff } else { 0 });
    *received = Sample::of_bytes(ty, to, bytes);
}

/// The place and size of each scalar in a value, which the C has confirmed. An array shows its first.
fn outline(ty: &Type, variant: Variant) -> Vec<usize> {
    let mut found = alloc::vec![ty.size(variant), ty.align(variant)];
    let element = if let TypeKind::Array(element, _) = ty.kind() { Some(element) } else { None };
    found.extend(element.into_iter().flat_map(|element| outline(element, variant)));
    for (_, part, offset, bits) in parts(ty, variant).filter(|_| element.is_none()) {
        found.push(offset);
        found.extend(bits.map_or_else(|| outline(part, variant), |bits| [bits as usize].into()));
    }
    found
}

impl Trial<'_> {
    /// This trial's C calls the other's.
    pub(crate) unsafe fn bridged(
        &mut self,
        other: &mut Self,
        engines: &[Engine],
        report: &mut Report,
    ) {
        let (from, to, signature) = (self.suite.variant, other.suite.variant, &self.signature);
        let types = || signature.parameters().iter().chain([signature.result()]);
        if self.row.caller.is_null()
            || other.row.callee.is_null()
            || types().any(|ty| *ty == Type::VA_LIST)
        {
            return;
        }
        // SAFETY: the callee has this signature.
        let bridge = |engine| unsafe {
            Linker::new(from).engine(engine).bridge(signature, to, other.row.callee)
        };

        let differs = |ty: &Type| outline(ty, from) != outline(ty, to);
        if types().any(|ty| matches!(ty.kind(), TypeKind::Record(_)) && differs(ty)) {
            *report.paths.entry("refused bridge".into()).or_default() += 1;
            if !bridge(engines[0]).is_err_and(|error| error.kind() == ErrorKind::Unsupported) {
                report.failures.push(format!("{signature} was bridged to {to}"));
            }
            return;
        }

        let pairs = self.arguments.iter_mut().zip(&mut other.arguments);
        for (ty, (sent, received)) in signature.parameters().iter().zip(pairs) {
            agree(ty, (sent, from), (received, to));
        }
        agree(signature.result(), (&mut other.result, to), (&mut self.result, from));
        let given: Vec<_> = self.arguments.iter().map(|sample| sample.given.address()).collect();

        for &engine in engines {
            let bridge =
                bridge(engine).unwrap_or_else(|error| panic!("{signature} to {to}: {error}"));
            // SAFETY: the caller takes a function of this signature, the arguments and the buffer.
            unsafe {
                other.attempt(
                    report,
                    &format!("{engine:?} bridge to {to}"),
                    Side::Callee,
                    |_, buffer| {
                        let returned = self.result.room(true);
                        let values = [
                            bridge.as_ptr().into(),
                            given.as_ptr().into(),
                            returned.address().into(),
                        ];
                        Linker::new(from).invoke(self.row.caller, &values, &Type::VOID).unwrap();
                        // The attempt looks for the result as the callee had it.
                        if self.result.arrived_in(&returned) {
                            buffer.copy_from(
                                other.result.given.address(),
                                signature.result().size(to),
                            );
                        }
                    },
                );
            }
        }
    }
}
