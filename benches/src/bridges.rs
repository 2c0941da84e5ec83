//! The six functions behind bridges, between Linux and each vendor.

use crate::measure::Bench;
use abi64::Variant::{self, Aapcs64, Apple, Microsoft};
use abi64::{Engine, Linker, Signature};
use std::ffi::c_void;

/// What a bridge may take beyond the static path's adapter.
const ALLOWANCE: usize = 6;

/// The row, the row of its base, the caller and the callee.
const PAIRS: [(&str, &str, Variant, Variant); 4] = [
    ("bridge, Apple to Linux", "Apple's call of Linux", Apple, Aapcs64),
    ("bridge, Microsoft to Linux", "Microsoft's call of Linux", Microsoft, Aapcs64),
    ("bridge, Linux to Apple", "Linux's call of Apple", Aapcs64, Apple),
    ("bridge, Linux to Microsoft", "Linux's call of Microsoft", Aapcs64, Microsoft),
];

macro_rules! workloads {
    ($($name:literal $text:literal)*) => {
        /// Each one's name, its signature, and its address in each variant.
        fn workloads() -> Vec<(&'static str, Signature, [*const c_void; 3])> {
            vec![$(($name, $text.parse().unwrap(), [
                address!("host_", $name), address!("apple_", $name), address!("microsoft_", $name),
            ])),*]
        }
    };
}

macro_rules! address {
    ($prefix:literal, $name:literal) => {{
        unsafe extern "C" {
            #[link_name = concat!($prefix, $name)]
            #[allow(clashing_extern_declarations, reason = "only its address is used")]
            fn function();
        }
        function as *const c_void
    }};
}

workloads! {
    "add2" "ii)i"
    "mixed6" "pifdlf)d"
    "cross" "{fff}{fff}){fff}"
    "spill12" "llllllllcsic)l"
    "scale" "{f[16]}f){f[16]}"
    "sum3" "_ei_.ldi)d"
}

fn repeat(linker: &Linker, signature: &Signature, target: *const c_void, rounds: u64) {
    let (call, zeros, mut result) = (linker.call(signature).unwrap(), [0u128; 4], [0u128; 4]);
    let arguments = [zeros.as_ptr().cast(); 12];
    for _ in 0..rounds {
        unsafe { call.invoke_raw(target, arguments.as_ptr(), result.as_mut_ptr().cast()) };
    }
}

pub fn add(benches: &mut Vec<Bench>) {
    for (row, base, caller, callee) in PAIRS {
        for (column, signature, targets) in workloads() {
            let (linker, target) =
                (Linker::new(caller).engine(Engine::Jit), targets[callee as usize]);
            // The base leaves the bridge out, and so calls in the wrong convention, at the same cost.
            for is_bridged in [false, true] {
                let (linker, signature) = (linker.clone(), signature.clone());
                let run = Box::new(move |rounds| {
                    let bridge = unsafe { linker.bridge(&signature, callee, target) }.unwrap();
                    repeat(
                        &linker,
                        &signature,
                        if is_bridged { bridge.as_ptr() } else { target },
                        rounds,
                    );
                });
                let (row, base) = if is_bridged { (row, Some(base)) } else { (base, None) };
                benches.push(Bench { row, column, base, run });
            }
        }
    }
}

/// The most instructions for a bridge. An adapter has no loop, so its length is its cost.
pub fn limit(bench: &Bench) -> Option<f64> {
    let &(.., caller, callee) = PAIRS.iter().find(|pair| pair.0 == bench.row)?;
    let (_, signature, _) = workloads().into_iter().find(|workload| workload.0 == bench.column)?;
    let [from, to] = [caller, callee].map(|variant| signature.plan(variant).unwrap());
    Some(from.__adapter_to(&to).map_or(0, |adapter| adapter.len() + ALLOWANCE) as f64)
}
