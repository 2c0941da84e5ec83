//! Checking this checks the crates that its features select.
