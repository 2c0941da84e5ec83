//! What becomes of the addresses and the code of dropped calls and callbacks.

use crate::process::{in_own_process, passes_alone};
use crate::{Numbered, call, constant, every_linker, linkers};
use abi64::{Callback, Engine};
use std::collections::HashSet;
use std::ops::Range;
use std::{env, fs};

const REGION: usize = 512 * 1024;
/// Arguments that make a thunk of several KiB, so that few fill a region.
const PADDING: usize = 160;

/// The executable mappings that come from no file.
pub fn generated_code() -> Vec<Range<usize>> {
    let maps = fs::read_to_string("/proc/self/maps").unwrap();
    let lines = maps.lines().filter(|line| line.contains(" r-x") && !line.contains(['/', '[']));
    let range = |line: &str| {
        let mut bounds = line.split([' ', '-']).map(|hex| usize::from_str_radix(hex, 16).unwrap());
        bounds.next().unwrap()..bounds.next().unwrap()
    };
    lines.map(range).collect()
}

fn mapped_bytes() -> usize {
    generated_code().iter().map(Range::len).sum()
}

/// Enough calls to fill that many regions, and a little more.
fn fill_regions(count: usize) -> Vec<Numbered> {
    let is_short = |(number, _): &(i32, _)| number % 8 != 0 || mapped_bytes() <= count * REGION;
    let numbered = (0..).zip(linkers(Engine::Jit).cycle()).take_while(is_short);
    numbered.map(|(number, linker)| Numbered::new(&linker, number, PADDING)).collect()
}

fn resident_bytes(ranges: &[Range<usize>]) -> usize {
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let is_resident = |&address: &usize| {
        let mut state = 0;
        assert_eq!(unsafe { libc::mincore(address as _, page, &mut state) }, 0);
        state & 1 == 1
    };
    ranges.iter().flat_map(|range| range.clone().step_by(page)).filter(is_resident).count() * page
}

#[test]
#[ignore = "scripts/test-platforms kernel"]
fn kernel_takes_back_the_pages_between_live_thunks() {
    passes_alone(&[], || {
        let mut calls = fill_regions(4);
        let full = resident_bytes(&generated_code());
        assert!(full > 4 * REGION, "{full}");
        // Two in each region stay, and so do the region that is being filled and the cache's spares.
        let step = calls.len() / 8;
        calls = calls.into_iter().step_by(step).collect();
        let left = resident_bytes(&generated_code());
        assert!(left < 2 * REGION, "{full} bytes fell only to {left}");
        assert!(calls.iter().all(Numbered::works));
    });
}

#[test]
fn code_pages_merge_and_are_given_back() {
    passes_alone(&[], || {
        let before = generated_code().len();
        let mut calls = fill_regions(2);
        assert!(generated_code().len() <= before + 16, "{:x?}", generated_code());
        assert!(calls.iter().step_by(5).all(Numbered::works));

        calls.clear();
        // These push the last ones out of the cache.
        for (number, linker) in (0..100).zip(linkers(Engine::Jit).cycle()) {
            assert!(Numbered::new(&linker, number, 0).works());
        }
        assert!(mapped_bytes() <= REGION, "{:x?}", generated_code());
    });
}

#[test]
fn addresses_rest_and_are_then_reused_oldest_first() {
    passes_alone(&[], || {
        for linker in every_linker() {
            let addresses: Vec<_> = (0..1000).map(|_| constant(&linker, 0).as_ptr()).collect();
            let cycle = addresses.iter().collect::<HashSet<_>>().len();
            assert_eq!(cycle, 257);
            assert_eq!(addresses[cycle..], addresses[..1000 - cycle]);
        }
    });
}

#[test]
fn a_late_call_meets_the_message_though_other_callbacks_were_made_since() {
    for index in ["0", "1", "2", "3", "4", "5"] {
        let output = in_own_process(&[("LINKER", index)], || {
            let linker = every_linker().nth(env::var("LINKER").unwrap().parse().unwrap()).unwrap();
            (0..300).for_each(|_| drop(constant(&linker, 0)));
            let dropped = constant(&linker, 1).as_ptr();
            (0..255).for_each(|_| drop(constant(&linker, 2)));
            let _live: Vec<Callback> = (0..300).map(|_| constant(&linker, 3)).collect();
            call(dropped);
        });
        let Some(output) = output else { return };
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains("had been dropped"), "{message}");
    }
}
