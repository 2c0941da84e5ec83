# shellcheck shell=bash
# Sourced by every script: moves to the repository's root, installs what is missing and exports
#
#   TARGET                 the AArch64 triple that tests are built for, with cargo's linker and runner for it
#   ABI64_RUNNER           what to put before an AArch64 program; empty on AArch64
#   ABI64_CLANG            clang, for all three conventions
#   ABI64_LLVM_MC          the assembler that instruction encodings are checked against
#   ABI64_GCC, ABI64_GXX   gcc and g++ for AArch64
#
# Set any of the last four beforehand to use another program.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit 1
# shellcheck source=scripts/lib/packages.sh
. scripts/lib/packages.sh

oldest_rust_minor=95
cross_target=aarch64-unknown-linux-gnu
tool_packages=(clang-22 lld-22 llvm-22 libclang-22-dev gcc g++ libc6-dev pkg-config shellcheck)
library_packages=(libffi-dev libchipmunk-dev liblua5.4-dev zlib1g libsqlite3-0)
cross_packages=(qemu-user gcc-aarch64-linux-gnu g++-aarch64-linux-gnu libc6-dev-arm64-cross libstdc++6:arm64)
debian_rust_packages=(rustc-web cargo-web rust-web-clippy rustfmt-web rust-web-src libstd-rust-web-dev:arm64)

rust_is_recent() {
    local minor
    minor=$("$1" --version 2>/dev/null | cut -d. -f2) && [ "${minor:-0}" -ge "$oldest_rust_minor" ]
}

# has_library RUSTC TRIPLE: whether that compiler has a standard library for the triple.
has_library() {
    compgen -G "$("$1" --print target-libdir --target "$2")/libcore-*" >/dev/null
}

rust_is_ready() { rust_is_recent "$1" && has_library "$1" "$TARGET"; }

# try_rustup ARGS...: fails quietly if the compiler in use is not rustup's, or rustup cannot do it.
try_rustup() {
    have rustup && [ "$(rustup which rustc 2>/dev/null)" = "$(rustc --print sysroot)/bin/rustc" ] || return 1
    say "trying: rustup $*"
    timeout 120 rustup "$@" >/dev/null 2>&1
}

use_debian_rust() {
    if is_debian_12; then need_packages "${debian_rust_packages[@]}"; fi
    export PATH=/usr/bin:$PATH
}

choose_rust() {
    rust_is_ready rustc && return 0
    if ! rust_is_ready /usr/bin/rustc; then
        rust_is_recent rustc && try_rustup target add "$TARGET" && return 0
        is_debian_12 || die "install Rust 1.$oldest_rust_minor or later, then: rustup target add $TARGET"
    fi
    use_debian_rust
}

# first_of PROGRAM...: the first that exists, or else the first, for the error message.
first_of() {
    local program
    for program in "$@" "$1"; do
        if have "$program"; then break; fi
    done
    printf '%s\n' "$program"
}

case $(uname -m) in
    aarch64 | arm64)
        if is_debian_12; then need_packages "${tool_packages[@]}" "${library_packages[@]}"; fi
        TARGET=$(rustc -vV 2>/dev/null | sed -n 's/^host: //p') || true
        : "${TARGET:=$cross_target}" "${ABI64_GCC:=gcc}" "${ABI64_GXX:=g++}"
        ABI64_RUNNER=
        ;;
    *)
        if is_debian_12; then
            need_packages "${tool_packages[@]}" "${cross_packages[@]}" "${library_packages[@]}" \
                "${library_packages[@]/%/:arm64}"
        fi
        TARGET=$cross_target
        : "${ABI64_GCC:=aarch64-linux-gnu-gcc}" "${ABI64_GXX:=aarch64-linux-gnu-g++}"
        # No -L: it would pair the cross loader with the other libc, and threads and fork would hang.
        ABI64_RUNNER=qemu-aarch64
        export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$ABI64_GCC
        export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=$ABI64_RUNNER
        ;;
esac
: "${ABI64_CLANG:=$(first_of clang-22 clang)}" "${ABI64_LLVM_MC:=$(first_of llvm-mc-22 llvm-mc)}"
export TARGET ABI64_RUNNER ABI64_CLANG ABI64_LLVM_MC ABI64_GCC ABI64_GXX

absent_tools=
for tool in "$ABI64_CLANG" "$ABI64_LLVM_MC" "$ABI64_GCC" "$ABI64_GXX" $ABI64_RUNNER; do
    have "$tool" || absent_tools+=" $tool"
done
if [ -n "$absent_tools" ]; then
    die "not found:$absent_tools
Install Rust 1.$oldest_rust_minor or later for $TARGET, and your system's equivalent of these Debian packages:
  ${tool_packages[*]}
  ${library_packages[*]} (for AArch64)${ABI64_RUNNER:+
  ${cross_packages[*]}}"
fi
choose_rust
