//! What a scripting language needs to use C.
