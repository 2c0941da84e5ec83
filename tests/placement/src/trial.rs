//! One signature on each path.

mod bridged;

use crate::items::{Address, Arguments, Buffer, Case, EXCHANGE, Items};
use crate::run::Report;
use crate::sample::{Guarded, Sample};
use crate::suite::{Exchange, Row, Suite};
use crate::values::{build, flatten};
use abi64::__private::Instruction;
use abi64::{Engine, Linker, RawVaList, ScopedCallback, Signature, Type, VaBuffer, Value, Variant};
use alloc::format;
use alloc::vec::Vec;
use core::sync::atomic::Ordering::Relaxed;
use fastrand::Rng;

/// One signature, with values for it.
pub struct Trial<'a> {
    suite: &'a Suite,
    row: Row,
    signature: Signature,
    arguments: Vec<Sample>,
    result: Sample,
}

/// Which side is C's, and so reports narrow integers widened.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Callee,
    Caller,
    /// C reads the tail alone.
    ListReader,
    /// C makes a list of the tail alone.
    ListMaker,
}

impl<'a> Trial<'a> {
    /// One for each case of `suite`.
    pub fn all(suite: &'a Suite) -> impl Iterator<Item = (&'a Case, Self)> {
        let mut rng = Rng::with_seed(1);
        suite.cases.iter().enumerate().map(move |(index, case)| {
            let signature: Signature = case.text.parse().unwrap();
            let mut sample = |ty| Sample::new(ty, suite.variant, &mut rng);
            let (arguments, result) = (
                signature.parameters().iter().map(&mut sample).collect(),
                sample(signature.result()),
            );
            // SAFETY: the C table has a row for each case.
            let row = unsafe { *suite.tables.rows.add(index) };
            (case, Self { suite, row, signature, arguments, result })
        })
    }

    /// The signature, and the variant of its C.
    pub fn subject(&self) -> (&Signature, Variant) {
        (&self.signature, self.suite.variant)
    }

    /// Lends `transfer` the arguments and the result's buffer, and checks what arrived at both ends.
    unsafe fn attempt(
        &self,
        report: &mut Report,
        path: &str,
        c_side: Side,
        transfer: impl FnOnce(Arguments, Buffer),
    ) {
        let c_receives = matches!(c_side, Side::Callee | Side::ListReader);
        let seen: Vec<_> =
            self.arguments.iter().map(|argument| argument.room(c_receives)).collect();
        let seen_at: Vec<_> = seen.iter().map(Guarded::address).collect();
        let given = || self.arguments.iter().map(|argument| argument.given.address().cast_const());
        let (array, returned): (Vec<_>, _) =
            (given().collect(), self.result.room(c_side == Side::Caller));

        let exchange = self.suite.tables.exchange;
        EXCHANGE.store(exchange, Relaxed);
        // SAFETY: only this run uses the exchange.
        unsafe {
            exchange.write(Exchange {
                seen: seen_at.as_ptr(),
                result: self.result.given.address(),
                misaligned: 0,
            })
        };
        transfer(array.as_ptr(), returned.address());

        let whole = matches!(c_side, Side::Callee | Side::Caller);
        let mut faults = Vec::new();
        let first = if whole { 0 } else { self.signature.named().len() };
        for (index, (argument, seen)) in self.arguments.iter().zip(&seen).enumerate().skip(first) {
            faults.extend((!argument.arrived_in(seen)).then(|| format!("argument {index}")));
            faults.extend(
                (!argument.arrived_in(&argument.given))
                    .then(|| format!("the caller's own argument {index}")),
            );
        }
        faults.extend((whole && !self.result.arrived_in(&returned)).then(|| "the result".into()));
        faults.extend((!given().eq(array)).then(|| "the array".into()));
        // SAFETY: as above.
        faults.extend((unsafe { (*exchange).misaligned } != 0).then(|| "alignment".into()));
        *report.paths.entry(path.into()).or_default() += 1;
        if !faults.is_empty() {
            report.failures.push(format!("{} {path}: {}", self.signature, faults.join(", ")));
        }
    }

    /// Checks a `call` of the C callee.
    ///
    /// # Safety
    ///
    /// No other trial may be under way.
    pub unsafe fn call_c(
        &self,
        report: &mut Report,
        path: &str,
        call: impl FnOnce(Address, Arguments, Buffer),
    ) {
        if !self.row.callee.is_null() {
            // SAFETY: the caller's promise.
            unsafe {
                self.attempt(report, path, Side::Callee, |arguments, result| {
                    call(self.row.callee, arguments, result)
                })
            }
        }
    }

    /// Checks the C caller's call of `function`.
    ///
    /// # Safety
    ///
    /// The same, and `function` must have this signature.
    pub unsafe fn called_by_c(&self, report: &mut Report, path: &str, function: Address) {
        if !self.row.caller.is_null() {
            // SAFETY: the caller takes a function of this signature, the arguments and the buffer.
            unsafe {
                self.attempt(report, path, Side::Caller, |arguments, result| {
                    let values = [function.into(), arguments.into(), result.into()];
                    Linker::new(self.suite.variant)
                        .invoke(self.row.caller, &values, &Type::VOID)
                        .unwrap();
                });
            }
        }
    }

    pub(crate) unsafe fn statically(&self, items: &Items, report: &mut Report) {
        let (entry, declared) = (items.entry)();
        let shape = |ty: &Type| (ty.size(self.suite.variant), ty.align(self.suite.variant));
        if !declared.parameters().iter().map(shape).eq(self.signature.named().iter().map(shape)) {
            report.failures.push(format!("{} is {declared} by its Rust types", self.signature));
        }
        // SAFETY: the caller's promise.
        unsafe {
            if let Some(by_name) = items.by_name.filter(|_| self.suite.name != "gcc") {
                self.call_c(report, "static import", |target, arguments, result| {
                    by_name(target, arguments, result)
                });
            }
            self.call_c(report, "static pointer", |target, arguments, result| {
                (items.by_pointer)(target, arguments, result)
            });
            self.called_by_c(report, "static definition", entry);
        }
    }

    pub(crate) unsafe fn calls(&self, engine: Engine, report: &mut Report) {
        let call = Linker::new(self.suite.variant).engine(engine).call(&self.signature).unwrap();
        // SAFETY: the caller's promise.
        unsafe {
            let raw = |target, arguments, result| call.invoke_raw(target, arguments, result);
            self.call_c(report, &format!("{engine:?} raw call"), raw);
            let checked = |target, _, result| {
                self.take_result(&call.invoke(target, &self.values()).unwrap(), result)
            };
            self.call_c(report, &format!("{engine:?} checked call"), checked);
        }
    }

    pub(crate) unsafe fn callbacks(&self, engine: Engine, report: &mut Report) {
        let (variant, signature) = (self.suite.variant, &self.signature);
        let linker = Linker::new(variant).engine(engine);
        let result = build(signature.result(), variant, self.result.bytes());
        // SAFETY: the caller's promise, and the exchange has room for each argument.
        unsafe {
            let raw = self.raw_callback(&linker);
            self.called_by_c(report, &format!("{engine:?} raw callback"), raw.as_ptr());

            let checked = linker.scoped_callback(signature, |values| {
                keep_values(signature, variant, 0, values);
                result.clone()
            });
            self.called_by_c(
                report,
                &format!("{engine:?} checked callback"),
                checked.unwrap().as_ptr(),
            );

            if let Ok(named) = signature.with_tail([]) {
                let signature = signature.clone();
                let open = linker.variadic_callback(&named, move |values, rest| {
                    keep_values(&signature, variant, 0, values);
                    keep_tail(&signature, rest);
                    result.clone()
                });
                self.called_by_c(
                    report,
                    &format!("{engine:?} open callback"),
                    open.unwrap().as_ptr(),
                );
            }
        }
    }

    fn raw_callback(&self, linker: &Linker) -> ScopedCallback<'_> {
        // SAFETY: the engine passes the arguments and the buffer of this signature.
        let receive = |arguments, buffer| unsafe { self.receive(arguments, buffer) };
        linker.scoped_raw_callback(&self.signature, receive).unwrap()
    }

    /// The body of a raw callback that [`called_by_c`](Self::called_by_c) is given.
    ///
    /// # Safety
    ///
    /// These must be the arguments and the buffer of that call.
    pub unsafe fn receive(&self, arguments: Arguments, buffer: Buffer) {
        let (signature, variant) = self.subject();
        // SAFETY: the exchange has room for each argument, and holds the result.
        unsafe {
            let exchange = &mut *EXCHANGE.load(Relaxed);
            for (index, ty) in signature.parameters().iter().enumerate() {
                let argument = *arguments.add(index);
                exchange.misaligned |= (argument.addr() % ty.align(variant)) as u64;
                (*exchange.seen.add(index)).copy_from(argument, ty.size(variant));
            }
            buffer.copy_from(exchange.result, signature.result().size(variant));
        }
    }

    /// The interpreter stands in for the host's side, which that host's own suite checks against C.
    pub(crate) unsafe fn adapted(
        &self,
        host: Variant,
        report: &mut Report,
        install: impl Fn(&[Instruction], Address) -> Address,
    ) {
        let (variant, signature) = (self.suite.variant, &self.signature);
        let shape = |ty: &Type, variant| (ty.resolve(variant), ty.size(variant), ty.align(variant));
        let mut types = signature.parameters().iter().chain([signature.result()]);
        let (true, Ok(ours), Ok(theirs)) = (
            types.all(|ty| shape(ty, host) == shape(ty, variant)),
            signature.plan(host),
            signature.plan(variant),
        ) else {
            return;
        };
        let linker = Linker::new(host).engine(Engine::Interpreter);
        // SAFETY: the caller's promise, and each adapter joins the two plans.
        unsafe {
            if let Some(adapter) = ours.__adapter_to(&theirs) {
                self.call_c(
                    report,
                    &format!("adapter from {host}"),
                    |target, arguments, result| {
                        linker.call(signature).unwrap().invoke_raw(
                            install(&adapter, target),
                            arguments,
                            result,
                        );
                    },
                );
            }
            if let Some(adapter) = theirs.__adapter_to(&ours) {
                let callback = self.raw_callback(&linker);
                self.called_by_c(
                    report,
                    &format!("adapter to {host}"),
                    install(&adapter, callback.as_ptr()),
                );
            }
        }
    }

    /// One-shot calls, and `va_list`s in both directions.
    pub(crate) unsafe fn without_preparation(&self, report: &mut Report) {
        let (variant, signature, values) = (self.suite.variant, &self.signature, self.values());
        let (linker, named) = (Linker::new(variant), signature.named().len());
        // SAFETY: the caller's promise, and the other two functions take what they are given here.
        unsafe {
            self.call_c(report, "one-shot call", |target, _, buffer| {
                let returned = if signature.is_variadic() {
                    linker.invoke_variadic(target, &values, named, signature.result())
                } else {
                    linker.invoke(target, &values, signature.result())
                };
                self.take_result(&returned.unwrap(), buffer);
            });
            if !signature.is_variadic() {
                return;
            }
            let tail = || values[named..].iter().cloned();
            // Microsoft's `va_arg` does not align, and the gaps here are not those of the whole call.
            let has_gaps = variant == Variant::Microsoft
                && tail().any(|value| value.ty().align(variant) == 16);
            if !self.row.list_reader.is_null() && !has_gaps {
                let buffer = VaBuffer::new(variant, tail()).unwrap();
                self.attempt(report, "va_list to C", Side::ListReader, |_, _| {
                    linker
                        .invoke(self.row.list_reader, &[buffer.list().into()], &Type::VOID)
                        .unwrap();
                });
            }
            let reader = linker.scoped_callback(&"V)v".parse().unwrap(), |list| {
                keep_tail(signature, &mut RawVaList::try_from(&list[0]).unwrap());
                Value::Void
            });
            let reader = reader.unwrap();
            let arguments: Vec<_> = [reader.as_ptr().into()].into_iter().chain(tail()).collect();
            self.attempt(report, "va_list from C", Side::ListMaker, |_, _| {
                linker
                    .invoke_variadic(self.suite.tables.forward, &arguments, 1, &Type::VOID)
                    .unwrap();
            });
        }
    }

    fn values(&self) -> Vec<Value> {
        let samples = self.signature.parameters().iter().zip(&self.arguments);
        samples.map(|(ty, sample)| build(ty, self.suite.variant, sample.bytes())).collect()
    }

    unsafe fn take_result(&self, value: &Value, buffer: Buffer) {
        // SAFETY: the buffer has the result's size.
        unsafe { flatten(value, self.signature.result(), self.suite.variant, buffer) }
    }
}

/// Reports the arguments from `first` on.
unsafe fn keep_values(signature: &Signature, variant: Variant, first: usize, values: &[Value]) {
    for (index, value) in (first..).zip(values) {
        // SAFETY: the exchange has room for each argument.
        unsafe {
            flatten(
                value,
                &signature.parameters()[index],
                variant,
                *(*EXCHANGE.load(Relaxed)).seen.add(index),
            )
        }
    }
}

unsafe fn keep_tail(signature: &Signature, list: &mut RawVaList) {
    let named = signature.named().len();
    // SAFETY: the list holds the signature's tail.
    unsafe {
        let values: Vec<_> =
            signature.parameters()[named..].iter().map(|ty| list.arg(ty).unwrap()).collect();
        keep_values(signature, list.variant(), named, &values);
    }
}
