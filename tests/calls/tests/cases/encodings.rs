//! Every form of instruction encodes as llvm-mc assembles its text.

use abi64::__private::{Indexing, Instruction, Transfer, View};
use std::io::Write;
use std::process::{Command, Stdio};

const NARROW: [View; 4] = [View::Byte, View::SignedByte, View::Short, View::SignedShort];
const WIDE: [View; 6] = [View::W, View::X, View::H, View::S, View::D, View::Q];

fn transfers() -> Vec<Instruction> {
    let mut all = Vec::new();
    for (view, store) in
        NARROW.into_iter().chain(WIDE).flat_map(|view| [(view, false), (view, true)])
    {
        for indexing in [Indexing::Offset, Indexing::Pre, Indexing::Post] {
            for (first, second, base) in
                [(0, None, 31), (30, None, 9), (3, Some(17), 31), (30, Some(0), 29)]
            {
                let scaled = [-64, -1, 1, 63, 4095].map(|steps| steps * view.size());
                let offsets = scaled.into_iter().chain([-256, -3, 0, 1, 255]);
                let forms = offsets.map(|offset| Transfer {
                    store,
                    view,
                    first,
                    second,
                    base,
                    offset,
                    indexing,
                });
                all.extend(forms.filter(Transfer::is_encodable).map(Instruction::Transfer));
            }
        }
    }
    all
}

fn others() -> Vec<Instruction> {
    use Instruction::*;
    let mut all = vec![
        Return,
        Move(31, 29),
        Move(29, 31),
        Compare(31, 14),
        AlignDown(31, 14, 5),
        OrShifted(11, 31, 11, 16),
    ];
    for (a, b) in [(0, 30), (21, 10)] {
        all.extend([Move(a, b), FromVector(a, b), ToVector(a, b), Compare(a, b), Jump(a), Call(b)]);
        all.extend(
            [1, 4095, -1, -4095, 4096, -0xff_f000]
                .into_iter()
                .flat_map(|amount| [Add(a, b, amount), Add(31, 31, amount)]),
        );
        all.extend([5, 8, 16, 29].into_iter().flat_map(|bits| {
            [AlignDown(a, b, bits), OrShifted(a, b, 14, bits), ShiftRight(a, b, bits)]
        }));
        all.extend([CompareWith(a, 0), CompareWith(b, 255), SetIfUnequal(a)]);
        all.extend([AlsoCompare(a, b), AlsoCompareWith(a, 0), AlsoCompareWith(b, 31)]);
        all.extend([Constant(a, 0), Constant(b, 0xffff), KeepLow(a, 8), KeepLow(b, 56)]);
        all.extend(NARROW.map(|view| Extend(a, b, view)));
        all.extend([ExtendWord(a), KeepLow(b, 32)]);
        all.extend(
            [View::H, View::S]
                .into_iter()
                .flat_map(|view| [Convert(View::D, a, view, b), Convert(view, a, View::D, b)]),
        );
        all.extend([-0x10_0000, -3, 16380, 0xf_ffff].map(|distance| AddressOf(a, distance)));
    }
    all.extend([LoadFour(16, 0), LoadFour(3, 30)]);
    all.extend([-12, 4, 0xf_fffc].map(BranchIfUnequal));
    all.extend([25, 27, 29, 31, 34].map(Hint));
    all
}

#[test]
fn llvm_mc_agrees() {
    let instructions = [transfers(), others()].concat();
    let text: String = instructions.iter().map(|instruction| format!("{instruction}\n")).collect();
    let mut assembler =
        Command::new(std::env::var("ABI64_LLVM_MC").unwrap_or_else(|_| "llvm-mc".into()));
    let mut child = assembler
        .args(["-triple=aarch64", "-show-encoding"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    // It reads all of its input before it writes.
    child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    let listing = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();

    let encodings: Vec<_> =
        listing.lines().filter_map(|line| line.split_once("encoding: ")).collect();
    assert_eq!(encodings.len(), instructions.len());
    for (instruction, (_, theirs)) in instructions.iter().zip(encodings) {
        let ours = instruction.encode().to_le_bytes().map(|byte| format!("{byte:#04x}")).join(",");
        assert_eq!(format!("[{ours}]"), theirs, "{instruction}");
    }
}
