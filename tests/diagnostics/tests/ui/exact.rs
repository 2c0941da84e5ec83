//! Errors whose whole text is abi64's, compared with snapshots. `TRYBUILD=overwrite` refreshes them.

#[test]
fn errors_match_their_snapshots() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("cases/exact/*.rs");
    if cfg!(not(target_arch = "aarch64")) {
        cases.compile_fail("cases/exact-elsewhere/*.rs");
    }
}
