//! Turns plans into instructions, for naked functions and the JIT alike.

mod adapter;
mod arguments;
mod bridge;
mod call;
mod callback;
mod code;
#[cfg(target_arch = "aarch64")]
#[macro_use]
mod directives;
pub mod frame;
mod instruction;
mod parameters;
mod print;
pub mod tagged;

pub use adapter::{Adapter, Distance};
pub use bridge::{Bridge, BridgeEntry};
pub use call::{CallEntry, CallLoader, CallThunk, EntryFn, Loader, Optional, scratch};
pub use callback::{
    CallbackEntry, CallbackLoader, CallbackThunk, Delivery, SLOT_HANDLER, SLOT_LOADER,
};
pub use code::UNPROBED;
pub use instruction::{Indexing, Instruction, Transfer, View};

use code::Code;

/// Code that is assembled into the binary, where it has unwind data.
#[derive(Clone, Copy, Debug)]
pub enum Routine<'a> {
    /// From one convention to another.
    Adapter(Adapter<'a>),
    /// From pointers to a call.
    Call(CallThunk<'a>),
    /// From a call to pointers.
    Callback(CallbackThunk<'a>),
    /// The frame around a call's loader.
    CallEntry(CallEntry),
    /// The frame around a callback's.
    CallbackEntry(CallbackEntry),
    /// The frame around a bridge's moves.
    BridgeEntry(BridgeEntry),
}

impl Routine<'_> {
    /// Whether it builds the frame. If not, it ends in a tail call.
    pub const fn is_framed(&self) -> bool {
        match self {
            Self::Adapter(adapter) => adapter.is_framed(),
            Self::Call(thunk) => thunk.is_framed(),
            _ => true,
        }
    }

    /// Encodes what lies between prologue and epilogue, and returns the number of instructions,
    /// which may be more than `words` holds.
    pub const fn body(&self, words: &mut [u32]) -> usize {
        let mut code = Code::new(words, &mut []);
        self.write_body(&mut code);
        code.count()
    }

    /// The whole routine.
    #[cfg(feature = "alloc")]
    pub fn to_vec(self) -> alloc::vec::Vec<Instruction> {
        let whole = |buffer: &mut [Instruction]| {
            let mut code = Code::new(&mut [], buffer);
            if self.is_framed() {
                frame::enter(&mut code);
                self.write_body(&mut code);
                frame::leave(&mut code);
            } else {
                code.push(frame::LANDING_PAD);
                self.write_body(&mut code);
            }
            code.count()
        };
        let mut buffer = alloc::vec![Instruction::Return; whole(&mut [])];
        whole(&mut buffer);
        buffer
    }

    const fn write_body(&self, code: &mut Code) {
        match self {
            Self::Adapter(adapter) => adapter.body(code),
            Self::Call(thunk) => thunk.body(code),
            Self::Callback(thunk) => thunk.body(code),
            Self::CallEntry(entry) => entry.body(code),
            Self::CallbackEntry(entry) => entry.body(code),
            Self::BridgeEntry(entry) => entry.body(code),
        }
    }
}

/// Code that the JIT generates. It calls nothing, so no return address ever points into it, and no
/// unwinder has to know it.
#[derive(Clone, Copy, Debug)]
pub enum Leaf<'a> {
    /// From an array to a call.
    Call(CallLoader<'a>),
    /// From a call to a handler.
    Callback(CallbackLoader<'a>),
    /// From one convention to another.
    Bridge(&'a Bridge<'a>),
}

impl Leaf<'_> {
    /// Encodes the leaf, and returns the number of instructions, which may be more than `words` holds.
    pub const fn whole(&self, words: &mut [u32]) -> usize {
        let mut code = Code::new(words, &mut []);
        match self {
            Self::Call(loader) => loader.whole(&mut code),
            Self::Callback(loader) => loader.whole(&mut code),
            Self::Bridge(bridge) => bridge.whole(&mut code),
        }
        code.count()
    }
}

/// A callback's address: it puts its slot, `distance` bytes on, into x17 and jumps to the address
/// in the slot's first word.
pub const fn trampoline(distance: isize) -> [u32; 4] {
    [
        frame::LANDING_PAD.encode(),
        Instruction::AddressOf(17, distance as i32 - 4).encode(),
        Instruction::Transfer(Transfer::single(false, View::X, 16, 17, 0)).encode(),
        Instruction::Jump(16).encode(),
    ]
}
