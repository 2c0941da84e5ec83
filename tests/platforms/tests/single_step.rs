//! Steps through calls and callbacks, and walks the stack at every instruction, as a profiler might.
//!
//! Emulators have no `ptrace`, so each step plants a breakpoint wherever the instruction can lead.
//! That changes this program's own code, so it has one test and no other thread runs meanwhile.

#![cfg(all(target_arch = "aarch64", target_os = "linux", target_env = "gnu"))]
#![allow(clippy::undocumented_unsafe_blocks, reason = "a debugger is unsafe throughout")]

use abi64::{Aggregate, Engine, Linker, Signature, Value, Variant};
use abi64_platform_tests::CROSSINGS;
use std::arch::asm;
use std::cell::RefCell;
use std::collections::HashSet;
use std::ffi::c_void;
use std::ops::Range;

const BREAKPOINT: u32 = 0xd420_0000;
const BTI_C: u32 = 0xd503_245f;
/// `stp x29, x30, [sp, #-96]!`.
const STP_96: u32 = 0xa9ba_7bfd;
const END_OF_STACK: i32 = 5;

unsafe extern "C" {
    #[allow(improper_ctypes, reason = "the unwinder only hands the reference on")]
    fn _Unwind_Backtrace(
        each: extern "C" fn(*mut c_void, &mut Walk) -> i32,
        walk: &mut Walk,
    ) -> i32;
    fn _Unwind_GetIP(context: *mut c_void) -> usize;
    fn _Unwind_GetCFA(context: *mut c_void) -> usize;
    fn _Unwind_GetGR(context: *mut c_void, register: i32) -> usize;
    fn _Unwind_FindEnclosingFunction(address: usize) -> usize;
    static __executable_start: u8;
    static etext: u8;
}

/// A frame as an unwinder must find it: where it goes on, its SP and its x29.
type Frame = [usize; 3];

/// A loader may lower SP, from the frame record of the entry that called it.
fn is_frame_of(&[pc, sp, x29]: &Frame, found: &Frame) -> bool {
    [found[0], found[2]] == [pc, x29] && (found[1] == sp || (sp == x29 && found[1] < sp))
}

type Walk = Vec<Frame>;

#[derive(Default)]
struct Debugger {
    /// The frames of the calls that were stepped into, outermost first.
    calls: Vec<Frame>,
    /// The function that each of those calls entered, until it is seen to lead to an indirect call, a
    /// landing pad or a frame like abi64's.
    callees: Vec<Option<usize>>,
    /// Compiled functions that led to none. Once is enough for those.
    dull: HashSet<usize>,
    generated: Vec<Range<usize>>,
    /// Steps in the binary, and in generated code.
    steps: [usize; 2],
    faults: Vec<String>,
}

thread_local! {
    static DEBUGGER: RefCell<Debugger> = RefCell::default();
}

fn text() -> Range<usize> {
    (&raw const __executable_start).addr()..(&raw const etext).addr()
}

/// It calls nothing, so it may put a breakpoint into any function that the debugger shares.
macro_rules! patch {
    ($address:expr, $word:expr) => {
        asm!(
            "str {word:w}, [{at}]", "dc cvau, {at}", "dsb ish", "ic ivau, {at}", "dsb ish", "isb",
            at = in(reg) $address,
            word = in(reg) $word,
        )
    };
}

impl Debugger {
    fn check_walk(&mut self, pc: usize) {
        extern "C" fn each(context: *mut c_void, walk: &mut Walk) -> i32 {
            walk.push(unsafe {
                [_Unwind_GetIP(context), _Unwind_GetCFA(context), _Unwind_GetGR(context, 29)]
            });
            if walk.len() < 200 { 0 } else { 2 }
        }
        let mut walk = Walk::default();
        let status = unsafe { _Unwind_Backtrace(each, &mut walk) };
        let mut above = walk.iter().skip_while(|frame| frame[0] != pc);
        let (is_found, is_generated) = (above.next().is_some(), !text().contains(&pc));
        self.steps[usize::from(is_generated)] += 1;

        let is_right = if is_generated {
            above.next().is_none()
        } else {
            self.calls
                .iter()
                .rev()
                .all(|call| above.next().is_some_and(|frame| is_frame_of(call, frame)))
        };
        if !(is_right && is_found && status == END_OF_STACK) {
            let (word, offset) = (unsafe { *(pc as *const u32) }, pc.wrapping_sub(text().start));
            self.faults
                .push(format!("{word:08x} at {offset:#x}: {:x?}, not {:x?}", walk, self.calls));
        }
    }

    /// Where the instruction at `pc` can lead. Calls into other libraries are stepped over.
    fn successors(&mut self, context: &libc::mcontext_t) -> [usize; 2] {
        let (pc, register) =
            (context.pc as usize, |number: u32| context.regs[number as usize % 32] as usize);
        let word_at = |address: usize| unsafe { *(address as *const u32) };
        let relative = |low: u32, bits: u32| {
            pc.wrapping_add_signed(
                ((word_at(pc) << (32 - low - bits)) as i32 >> (32 - bits)) as isize * 4,
            )
        };
        let (target, links) = match word_at(pc) {
            word if word & 0x7c00_0000 == 0x1400_0000 => (relative(0, 26), word >> 31 == 1),
            word if word & 0xff9f_fc1f == 0xd61f_0000 => (register(word >> 5), word >> 21 & 1 == 1),
            word if word >> 24 == 0x54 || word & 0x7e00_0000 == 0x3400_0000 => {
                return [pc + 4, relative(5, 19)];
            }
            word if word & 0x7e00_0000 == 0x3600_0000 => return [pc + 4, relative(5, 14)],
            // A signal between an exclusive load and its store would fail the store for ever.
            word if word & 0x3fe0_0000 == 0x0840_0000 => {
                let is_store = |address: &usize| word_at(*address) & 0x3fe0_0000 == 0x0800_0000;
                return [(pc..).step_by(4).find(is_store).unwrap() + 4; 2];
            }
            _ => return [pc + 4; 2],
        };
        if links {
            self.calls.push([pc + 4, context.sp as usize, register(29)]);
            self.callees.push(Some(target));
        }
        let is_indirect_call = links && word_at(pc) >> 24 == 0xd6;
        if is_indirect_call || word_at(target) == BTI_C || word_at(target + 4) == STP_96 {
            self.callees.fill(None);
        }
        // The linker's stubs have no unwind data, and start by putting a page into x16.
        let is_stub = [0, 4].iter().any(|skip| word_at(target + skip) & 0x9f00_001f == 0x9000_0010)
            && unsafe { _Unwind_FindEnclosingFunction(target + 1) } == 0;
        let is_ours = self.generated.iter().any(|code| code.contains(&target))
            || (text().contains(&target) && !is_stub && !(links && self.dull.contains(&target)));
        [if is_ours { target } else { self.calls.last().unwrap()[0] }; 2]
    }
}

/// The breakpoints, and the instructions under them. Until they are lifted, no function may be called.
static mut PLANTED: [(usize, u32); 2] = [(0, 0); 2];

extern "C" fn step(_: i32, _: *mut c_void, context: &mut libc::ucontext_t) {
    let [first, second] = unsafe { PLANTED };
    if first.0 != 0 {
        unsafe { (patch!(first.0, first.1), patch!(second.0, second.1)) };
    }
    let context = &mut context.uc_mcontext;
    let next = DEBUGGER.with_borrow_mut(|debugger| {
        if first.0 == 0 {
            // This is the breakpoint that `stepped` starts with.
            context.pc += 4;
        } else {
            let here = [context.pc, context.sp, context.regs[29]].map(|value| value as usize);
            if debugger.calls.pop_if(|call| is_frame_of(call, &here)).is_some() {
                debugger.dull.extend(debugger.callees.pop().flatten());
            }
            if debugger.calls.is_empty() {
                return [(0, 0); 2];
            }
            debugger.check_walk(context.pc as usize);
        }
        debugger.successors(context).map(|address| (address, unsafe { *(address as *const u32) }))
    });
    unsafe { PLANTED = next };
    let [first, second] = next;
    if first.0 != 0 {
        unsafe { (patch!(first.0, BREAKPOINT), patch!(second.0, BREAKPOINT)) };
    }
}

/// Runs `body` one instruction at a time, and gives the number in the binary and in generated code.
fn stepped(name: &str, body: &dyn Fn()) -> [usize; 2] {
    extern "C" fn run(body: &&dyn Fn()) {
        body();
    }
    unsafe { asm!("brk #0", "blr {}", in(reg) run, in("x0") &body, clobber_abi("C")) };
    DEBUGGER.with_borrow_mut(|debugger| {
        assert!(debugger.faults.is_empty(), "{name}:\n{}", debugger.faults.join("\n"));
        std::mem::take(&mut debugger.steps)
    })
}

/// Makes the program's code and all generated code writable, and starts to take breakpoints.
fn attach() {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    for line in maps.lines().filter(|line| line.contains(" r-x")) {
        let mut bounds =
            line.split([' ', '-']).map(|bound| usize::from_str_radix(bound, 16).unwrap());
        let range = bounds.next().unwrap()..bounds.next().unwrap();
        let is_generated = line.split_whitespace().count() == 5 && !text().contains(&range.start);
        if is_generated || text().contains(&range.start) {
            let all = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
            assert_eq!(unsafe { libc::mprotect(range.start as _, range.len(), all) }, 0, "{line}");
        }
        DEBUGGER
            .with_borrow_mut(|debugger| debugger.generated.extend(is_generated.then_some(range)));
    }
    unsafe {
        let (sa_sigaction, sa_flags) = (step as *const () as usize, libc::SA_SIGINFO);
        let action = libc::sigaction { sa_sigaction, sa_flags, ..std::mem::zeroed() };
        assert_eq!(libc::sigaction(libc::SIGTRAP, &action, std::ptr::null_mut()), 0);
    }
}

type Body = (String, Engine, Box<dyn Fn()>);

/// Checked calls of checked callbacks, with each kind of result. `CROSSINGS` has the other ways.
fn checked_calls(linker: Linker, text: &str) -> [Body; 3] {
    let (signature, variant): (Signature, _) = (text.parse().unwrap(), linker.variant());
    let blank = move |ty| match Aggregate::zeroed(ty, variant) {
        Ok(aggregate) => aggregate.into(),
        Err(_) => unsafe { Value::read(ty, variant, [0u128].as_ptr().cast()) }.unwrap(),
    };
    let values: &[Value] = signature.parameters().iter().map(blank).collect::<Vec<_>>().leak();
    let result = blank(signature.result());
    let callback =
        Box::leak(Box::new(linker.callback(&signature, move |_| result.clone()).unwrap()));
    let (call, target) =
        (&*Box::leak(Box::new(linker.call(&signature).unwrap())), callback.as_ptr());
    // Types that were built apart make the loader refuse, and the call goes by pointer.
    let twin: Signature = text.parse().unwrap();
    let strangers: Vec<Value> = twin.parameters().iter().map(blank).collect();
    let bodies: [(_, Box<dyn Fn()>); 3] = [
        ("checked", Box::new(move || drop(unsafe { call.invoke(target, values) }.unwrap()))),
        ("refused", Box::new(move || drop(unsafe { call.invoke(target, &strangers) }.unwrap()))),
        (
            "one-shot",
            Box::new(move || {
                drop(unsafe { linker.invoke(target, values, call.signature().result()) }.unwrap())
            }),
        ),
    ];
    bodies.map(|(way, body)| {
        (format!("{variant} {text}: {way}, {:?}", call.engine()), call.engine(), body)
    })
}

#[test]
fn a_walk_from_any_instruction_is_right_or_stops_cleanly() {
    let mut bodies = Vec::new();
    for engine in [Engine::Jit, Engine::Interpreter] {
        for (variant, text) in
            [(Variant::Apple, "{l[200]}c){fff}"), (Variant::Microsoft, "{ccc})d")]
        {
            bodies.extend(checked_calls(Linker::new(variant).engine(engine), text));
        }
    }
    // Together these take every way out, every way in, every shape and every variant.
    let crossings: Vec<_> =
        CROSSINGS.iter().filter(|crossing| !crossing.enters_c).step_by(13).collect();
    attach();

    for (name, engine, body) in bodies {
        let [_, generated] = stepped(&name, &body);
        assert_eq!(generated > 0, engine == Engine::Jit, "{name}");
    }
    let mut total = [0; 2];
    for crossing in crossings {
        let steps = stepped(&crossing.name, &|| crossing.run(|_| {}));
        total = [total[0] + steps[0], total[1] + steps[1]];
    }
    println!("{total:?} steps in the binary, and in generated code");
    // The count in the binary includes the Rust around each call, which optimising shortens.
    let least = if cfg!(debug_assertions) { 5000 } else { 3000 };
    assert!(total[0] > least && total[1] > 100, "{total:?}");
}
