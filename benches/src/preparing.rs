//! The cost of preparing, in work and in memory.

use crate::callbacks::{self, checked, raw};
use crate::measure::{Bench, COST};
use abi64::{Callback, Engine, Linker, Signature, Type};
use std::hint::black_box;

/// Six parameters, like mixed6's, with a different plan for each number.
fn distinct(count: usize) -> Vec<Signature> {
    let choices = [Type::I8, Type::I16, Type::I32, Type::I64, Type::F32, Type::F64];
    let parameters = |number: usize| {
        (0..6).map(move |place| number / 6usize.pow(place) % 6).map(|digit| choices[digit].clone())
    };
    (0..count).map(|number| Signature::new(parameters(number), Type::F64).unwrap()).collect()
}

fn prepare(engine: Engine, signatures: &[Signature], rounds: u64) {
    let linker = Linker::default().engine(engine);
    for signature in signatures.iter().cycle().take(rounds as usize) {
        black_box(&linker.call(signature).unwrap());
    }
}

type Make = fn(Engine, &Signature) -> Callback;

fn churn(make: Make, engine: Engine, rounds: u64) {
    let signature = callbacks::signature();
    (0..rounds).for_each(|_| _ = black_box(&make(engine, &signature)));
}

pub fn add(benches: &mut Vec<Bench>) {
    fn mixed6() -> [Signature; 1] {
        ["pifdlf)d".parse().unwrap()]
    }
    let mut add = |row, run: fn(u64)| {
        benches.push(Bench { row, column: COST, base: None, run: Box::new(run) })
    };
    add("prepare and drop mixed6, interpreter", |rounds| {
        prepare(Engine::Interpreter, &mixed6(), rounds)
    });
    add("prepare and drop, JIT, new signature", |rounds| {
        prepare(Engine::Jit, &distinct(2000), rounds)
    });
    add("prepare and drop mixed6, JIT, seen before", |rounds| {
        prepare(Engine::Jit, &mixed6(), rounds)
    });
    add("the same, from an equal `Signature`", |rounds| {
        prepare(Engine::Jit, &[(); 2000].map(|()| mixed6()).concat(), rounds)
    });
    add("prepare and drop, interpreter, new signature", |rounds| {
        prepare(Engine::Interpreter, &distinct(2000), rounds)
    });
    add("make and drop a callback, JIT", |rounds| churn(raw, Engine::Jit, rounds));
    add("make and drop a callback, interpreter", |rounds| churn(raw, Engine::Interpreter, rounds));
    add("make and drop a checked callback, JIT", |rounds| churn(checked, Engine::Jit, rounds));
    add("make and drop a checked one, interpreter", |rounds| {
        churn(checked, Engine::Interpreter, rounds)
    });
    add("checked, the first of its `Signature`", |rounds| {
        let signatures: Vec<_> = (0..2000).map(|_| callbacks::signature()).collect();
        let fresh = signatures.iter().cycle().take(rounds as usize);
        fresh.for_each(|signature| _ = black_box(&checked(Engine::Jit, signature)));
    });
}

type MemoryBench = (&'static str, f64, fn() -> f64);

/// Each with its limit in bytes.
pub const MEMORY: [MemoryBench; 4] = [
    ("10,000 distinct JIT signatures", 512.0, || {
        let (linker, signatures) = (Linker::default().engine(Engine::Jit), distinct(10_000));
        bytes_each(signatures.len(), |index| linker.call(&signatures[index]).unwrap())
    }),
    ("100,000 live callbacks, JIT", 128.0, || live_callbacks(raw, Engine::Jit)),
    ("100,000 live callbacks, interpreter", 128.0, || live_callbacks(raw, Engine::Interpreter)),
    ("100,000 live checked callbacks, JIT", 128.0, || live_callbacks(checked, Engine::Jit)),
];

fn live_callbacks(make: Make, engine: Engine) -> f64 {
    let signature = callbacks::signature();
    bytes_each(100_000, |_| make(engine, &signature))
}

/// The growth of all writable and executable mappings, the handles and malloc's overhead included.
fn bytes_each<T>(count: usize, make: impl Fn(usize) -> T) -> f64 {
    let mapped = || -> usize {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let used = maps.lines().filter(|line| line.contains(" rw-") || line.contains(" r-x"));
        let bounds = used.map(|line| {
            line.split([' ', '-']).take(2).map(|bound| usize::from_str_radix(bound, 16).unwrap())
        });
        bounds.filter_map(|bounds| bounds.reduce(|start, end| end - start)).sum()
    };
    let before = mapped();
    let _live: Vec<_> = black_box((0..count).map(make).collect());
    (mapped() - before) as f64 / count as f64
}

pub fn print_memory(index: usize) -> bool {
    eprintln!("{}", MEMORY[index].2());
    true
}
