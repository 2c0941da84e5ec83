//! Runs the benchmarks, and prints tables.

use crate::preparing::MEMORY;
use std::env;
use std::process::Command;
use std::time::Instant;

/// One loop.
pub struct Bench {
    pub row: &'static str,
    pub column: &'static str,
    /// The row whose figure is subtracted. Such rows, and preparations, have none.
    pub base: Option<&'static str>,
    pub run: Box<dyn Fn(u64)>,
}

pub const PLAIN: &str = "plain call (the base)";
pub const LIBFFI: &str = "libffi";
pub const CHECKED: [&str; 2] = ["JIT, checked", "interpreter, checked"];
pub const COST: &str = "in all";
const COLUMNS: [&str; 7] = ["add2", "mixed6", "cross", "spill12", "scale", "sum3", "callback"];

/// The most instructions that each row may take, by column.
const LIMITS: [(&str, &[u32]); 18] = [
    ("static, the host's variant", &[0, 0, 0, 0, 0, 0, 0]),
    ("static, Apple", &[0, 0, 0, 9, 0, 10]),
    ("static, Microsoft", &[0, 0, 0, 0, 0, 0]),
    ("JIT, raw", &[16, 18, 14, 25, 11, 17, 26]),
    ("interpreter, raw", &[45, 74, 73, 100, 65, 60, 50]),
    (CHECKED[0], &[55, 80, 110, 120, 110, 70, 65]),
    (CHECKED[1], &[100, 160, 180, 230, 180, 130, 100]),
    ("one-shot, checked", &[120, 220, 689, 414, 422, 165]),
    ("script layer, JIT", &[260, 380, 950, 550, 910, 600, 650]),
    ("prepare and drop mixed6, interpreter", &[700]),
    ("prepare and drop, JIT, new signature", &[6000]),
    ("prepare and drop mixed6, JIT, seen before", &[400]),
    ("the same, from an equal `Signature`", &[400]),
    ("make and drop a callback, JIT", &[900]),
    ("make and drop a callback, interpreter", &[900]),
    ("make and drop a checked callback, JIT", &[900]),
    ("make and drop a checked one, interpreter", &[900]),
    ("checked, the first of its `Signature`", &[900]),
];

pub struct Figures<'a>(Vec<(&'a Bench, f64)>);

impl<'a> Figures<'a> {
    pub fn new(benches: &'a [Bench], mut measure: impl FnMut(usize, &Bench) -> f64) -> Self {
        let whole = Self(
            benches
                .iter()
                .enumerate()
                .map(|(index, bench)| (bench, measure(index, bench)))
                .collect(),
        );
        let base = |bench: &Bench| {
            bench.base.and_then(|base| whole.find(base, bench.column)).unwrap_or(0.0)
        };
        Self(whole.0.iter().map(|&(bench, figure)| (bench, figure - base(bench))).collect())
    }

    fn find(&self, row: &str, column: &str) -> Option<f64> {
        self.0
            .iter()
            .find(|(bench, _)| (bench.row, bench.column) == (row, column))
            .map(|&(_, figure)| figure)
    }

    pub fn print_calls(&self, unit: &str, decimals: usize) {
        println!(
            "\n{:44}{}",
            format!("{unit} added"),
            COLUMNS.map(|column| format!("{column:>9}")).concat()
        );
        let shown = self.0.iter().filter(|(bench, _)| bench.base.is_some() || bench.row == PLAIN);
        for row in shown.filter(|(bench, _)| bench.column == COLUMNS[0]).map(|(bench, _)| bench.row)
        {
            let cell = |column| {
                self.find(row, column)
                    .map_or(String::new(), |figure| format!("{figure:9.decimals$}"))
            };
            println!("{row:44}{}", COLUMNS.map(cell).concat());
        }
    }

    fn print(&self, unit: &str, decimals: usize) {
        self.print_calls(unit, decimals);
        println!("\n{unit} {COST}");
        for (bench, figure) in self.0.iter().filter(|(bench, _)| bench.column == COST) {
            println!("{:44}{figure:9.0}", bench.row);
        }
    }

    fn limit(bench: &Bench) -> Option<f64> {
        #[cfg(target_os = "linux")]
        if let limit @ Some(_) = crate::bridges::limit(bench) {
            return limit;
        }
        let column = COLUMNS.iter().position(|&column| column == bench.column).unwrap_or(0);
        LIMITS.iter().find(|(row, _)| *row == bench.row)?.1.get(column).map(|&limit| limit.into())
    }
}

/// Runs this program under QEMU, and returns what it and the plugin printed.
fn emulate(options: &[&str], arguments: &[&str]) -> Vec<f64> {
    let output = Command::new("qemu-aarch64")
        .args(options)
        .arg(env::current_exe().unwrap())
        .args(arguments)
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{text}");
    text.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

/// Counts a loop at 1,000 rounds and at 2,000, which cancels all that is done once.
pub fn count(benches: &[Bench], plugin: &str) -> bool {
    let mut faults = Vec::new();
    let figures = Figures::new(benches, |index, bench| {
        let [short, long] = ["1000", "2000"]
            .map(|rounds| emulate(&["-plugin", plugin], &["run", &index.to_string(), rounds]));
        if long[1] > short[1] && !bench.row.ends_with("new signature") {
            faults.push(format!("{}, {}: makes system calls", bench.row, bench.column));
        }
        ((long[0] - short[0]) / 1000.0).round()
    });
    figures.print("instructions", 0);
    for &(bench, figure) in &figures.0 {
        if let Some(limit) = Figures::limit(bench).filter(|&limit| figure > limit) {
            faults.push(format!("{}, {}: {figure} is over {limit}", bench.row, bench.column));
        }
    }
    faults.iter().for_each(|fault| println!("PAST A LIMIT: {fault}"));
    faults.is_empty()
}

pub fn memory() -> bool {
    println!("\nbytes each");
    let within = MEMORY.iter().enumerate().filter(|(index, (row, limit, _))| {
        let figure = emulate(&[], &["memory", &index.to_string()])[0];
        println!("{row:44}{figure:9.0}{}", if figure > *limit { "  PAST A LIMIT" } else { "" });
        figure <= *limit
    });
    within.count() == MEMORY.len()
}

/// Takes the best of several runs, each long enough to hide what is done once.
pub fn time(benches: &[Bench]) -> bool {
    let figures = Figures::new(benches, |_, bench| {
        let seconds = |rounds| {
            let start = Instant::now();
            (bench.run)(rounds);
            start.elapsed().as_secs_f64()
        };
        let rounds = (12..).map(|power| 1 << power).find(|&rounds| seconds(rounds) > 0.03).unwrap();
        (0..5).map(|_| seconds(rounds)).fold(f64::MAX, f64::min) * 1e9 / rounds as f64
    });
    figures.print("nanoseconds", 1);
    true
}
