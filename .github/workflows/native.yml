# Runs the tests on real ARM64 machines, for whoever hosts this repository on GitHub.
name: native

on: [push, pull_request]

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04-arm
    # scripts/test installs what it needs on Debian 12.
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test --long

  vendors:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, windows-11-arm]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      # The C for the other two conventions needs upstream clang, which the Windows image has.
      - if: runner.os == 'macOS'
        run: brew install llvm && echo "ABI64_CLANG=$(brew --prefix llvm)/bin/clang" >> "$GITHUB_ENV"
      # A hosted Mac is a virtual machine, where abi64 has no JIT: there the tests take the interpreter.
      - run: cargo test -p abi64 -p abi64-placement-tests -p abi64-platform-tests
        env:
          ABI64_CASES: 500
