# shellcheck shell=bash
# For the C library's tests and benchmarks: installs it in $prefix, and fetches Debian's arm64 Python.
# Source toolchain.sh and downloads.sh first.

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix=$work/prefix
CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target} scripts/install-libffi "$prefix"

need_unpacked python {python3.11-minimal,libpython3.11-{minimal,stdlib},python3-cffi-backend,zlib1g,libexpat1}:arm64 \
    libpython3.11-testsuite
python_root=$ABI64_DOWNLOADS/python

# on LIBRARY [NAME=VALUE...] [QEMU OPTION...] PROGRAM...: runs an AArch64 program on `ours`, or on `debian`'s libffi.
on() {
    local path=$python_root/lib/aarch64-linux-gnu:$python_root/usr/lib/aarch64-linux-gnu settings=()
    [ "$1" = debian ] || path=$prefix/lib:$path
    shift
    while [[ $1 == *=* ]]; do
        settings+=("$1")
        shift
    done
    # shellcheck disable=SC2086 # it is empty on AArch64
    timeout 600 env LD_LIBRARY_PATH="$path" PYTHONHOME="$python_root/usr" PYTHONHASHSEED=0 "${settings[@]}" $ABI64_RUNNER "$@"
}
