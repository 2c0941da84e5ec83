# shellcheck shell=bash
# The parts of scripts/test-platforms. Each runs in a shell of its own, which stops at the first failure.

suites=(-p abi64-platform-tests -p abi64-placement-tests)
bare=(-p abi64 --no-default-features)

# expect WHAT TEXT COMMAND...: the command must succeed, and print the text.
expect() {
    local output
    output=$("${@:3}")
    [[ $output == *"$2"* ]] || die "$1: expected \"$2\" in: $output"
    echo "ok: $1: $2"
}

# test_plugin PROFILE CARGO...: builds and runs the linking tests with that command.
test_plugin() {
    export ABI64_PLUGIN=$CARGO_TARGET_DIR/$TARGET/$1/examples/libplugin.so
    "${@:2}" -p abi64-foreign-code-tests -- --include-ignored linking::
    expect "the cdylib's stack" "GNU_STACK RW 0x10" stack_flags "$ABI64_PLUGIN"
}

stack_flags() { llvm-readelf-22 --segments "$1" | awk '$1 == "GNU_STACK" { print $1, $7, $8 }'; }

# test_image TRIPLE FILE FILTER...: maps the library that was built for that host, and runs those tests.
test_image() {
    local filters=("${@:3}")
    ABI64_IMAGE=$CARGO_TARGET_DIR/$1/debug/$2 \
        cargo test --target "$TARGET" -p abi64-foreign-code-tests -- --ignored "${filters[@]/#/hosts::}"
}

# Mach-O's compact unwind codes cannot describe abi64's frame, so its routines must defer to DWARF.
check_macho_unwinding() {
    local table address name count=0
    table=$(llvm-objdump-22 --macho --unwind-info "$1")
    while read -r address _ name; do
        grep -qE "function offset=0x${address:8}, encoding[^=]*=0x03" <<<"$table" || die "$name has no DWARF unwind entry"
        count=$((count + 1))
    done < <(llvm-nm-22 "$1" | grep -E ' _[^ ]*(7entries5entry|10operations|Shim[^ ]*3run)')
    [ "$count" -ge 100 ] || die "expected shims, entries and the interpreter in $1"
    echo "ok: $count routines have DWARF unwind entries"
}

part_hardening() {
    local unrelated=(--skip kernel_ --skip forking:: --skip memory::)
    export QEMU_CPU=max,pauth-impdef=on
    say "return addresses signed with the B key"
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS=-Zbranch-protection=pac-ret,b-key
    cargo test --target "$TARGET" -p abi64-platform-tests --tests -- --include-ignored --skip bti_ "${unrelated[@]}"

    say "BTI, and return addresses signed with the A key"
    local start=$CARGO_TARGET_DIR/protected_start.o
    export TARGET_CFLAGS=-mbranch-protection=standard
    "$ABI64_CLANG" --target="$TARGET" "$TARGET_CFLAGS" -O1 -fPIC -c scripts/platforms/protected_start.c -o "$start"
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS="-Zbranch-protection=bti,pac-ret -Clink-arg=-nostartfiles -Zpre-link-arg=$start"
    # Emulated signing is slow, so of the generated signatures this runs those of the rules.
    ABI64_CASES=0 cargo_from_source std "$TARGET" test "${suites[@]}" --tests -- --include-ignored "${unrelated[@]}"
    test_plugin debug cargo_from_source std "$TARGET" test
    expect "the cdylib's marking" "BTI, PAC" llvm-readelf-22 --notes "$ABI64_PLUGIN"
}

part_linking() {
    test_plugin debug cargo test --target "$TARGET"
    local lto
    for lto in thin fat; do
        say "$lto LTO"
        CARGO_PROFILE_RELEASE_LTO=$lto test_plugin release cargo test --release --target "$TARGET"
    done
    # Optimized, and with all shims in one module.
    CARGO_PROFILE_RELEASE_LTO=fat cargo test --release --target "$TARGET" -p abi64-platform-tests --tests
}

part_vendor() {
    need_wheels raylib-macos pymunk-macos cffi-macos cffi-windows
    cargo test --target "$TARGET" -p abi64-foreign-code-tests -- --include-ignored vendor::
    expect "the raylib example" "INFO: hit at (-0.50, 0.75), 3 m away" \
        cargo run --quiet --target "$TARGET" -p abi64-example-raylib "$ABI64_DOWNLOADS"/raylib-macos/raylib/_raylib_cffi.*.so
}

part_windows() {
    trap stop_wine EXIT
    start_wine
    cargo_for std aarch64-pc-windows-gnullvm test "${suites[@]}" --tests
}

part_apple() {
    need_apple_stubs
    local image=(rustc -p abi64-foreign-code-tests --crate-type cdylib) file=libabi64_foreign_code_tests.dylib
    say "macOS without std"
    CARGO_PROFILE_DEV_PANIC=abort cargo_for core,alloc aarch64-apple-darwin "${image[@]}"
    test_image aarch64-apple-darwin $file no_std_

    # std changes only the dynamic path.
    export ABI64_STATIC=0
    say "macOS with std"
    cargo_for std aarch64-apple-darwin "${image[@]}" --features std
    test_image aarch64-apple-darwin $file macos_ darwin_
    check_macho_unwinding "$CARGO_TARGET_DIR/aarch64-apple-darwin/debug/$file"
    say "iOS with std"
    cargo_for std aarch64-apple-ios "${image[@]}" --features std
    test_image aarch64-apple-ios $file darwin_
}

part_msvc() {
    local triple=aarch64-pc-windows-msvc image=(rustc -p abi64-foreign-code-tests --crate-type cdylib)
    local link="-Clinker=lld-link-22 -Clink-arg=/noentry -Clink-arg=/nodefaultlib -Clink-arg=/guard:cf"
    export QEMU_CPU=max,pauth-impdef=on
    say "compiled for Control Flow Guard, with signed return addresses"
    export CARGO_TARGET_AARCH64_PC_WINDOWS_MSVC_RUSTFLAGS="$link -Ccontrol-flow-guard -Zbranch-protection=pac-ret,b-key"
    CARGO_PROFILE_DEV_PANIC=abort cargo_for core,alloc $triple "${image[@]}"
    test_image $triple abi64_foreign_code_tests.dll no_std_ control_flow_guard_

    say "only linked for Control Flow Guard"
    CARGO_TARGET_AARCH64_PC_WINDOWS_MSVC_RUSTFLAGS=$link
    ABI64_CASES=0 ABI64_STATIC=0 CARGO_PROFILE_DEV_PANIC=abort cargo_for core,alloc $triple "${image[@]}"
    test_image $triple abi64_foreign_code_tests.dll control_flow_guard_
}

# musl programs unwind with LLVM's libunwind, as Android's and Apple's do.
part_musl() {
    link_with_zig aarch64-unknown-linux-musl aarch64-linux-musl
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_MUSL_RUSTFLAGS=-Clink-self-contained=no
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_MUSL_RUNNER=$ABI64_RUNNER
    cargo_for std aarch64-unknown-linux-musl test -p abi64-platform-tests --tests
}

part_targets() {
    # A build assembles the naked functions, which a check does not. The library holds every kind of shim.
    local triple reason output
    for triple in aarch64-linux-android aarch64-pc-windows-msvc; do
        cargo_for std "$triple" build -p abi64-platform-tests --lib
        echo "ok: compiled for $triple"
    done
    # Their assembly is Linux's.
    for triple in aarch64-unknown-{freebsd,netbsd,openbsd}; do
        cargo_for std "$triple" check -p abi64
        echo "ok: checked for $triple"
    done
    ABI64_CASES=0 ABI64_STATIC=0 cargo_for core,alloc aarch64-unknown-none build -p abi64-placement-tests
    cargo_for core,alloc aarch64-unknown-none build "${bare[@]}"
    echo "ok: compiled for aarch64-unknown-none, with and without alloc"

    for triple in x86_64-apple-darwin x86_64-pc-windows-msvc; do
        cargo_for std "$triple" check -p abi64 -p abi64-cli
        echo "ok: checked for $triple"
    done
    if output=$(cargo_for std "$triple" check -p abi64-diagnostic-tests --example method 2>&1); then
        die "a method that returns a struct was accepted for $triple"
    fi
    expect refused "only on AArch64 can abi64 call this method" echo "$output"

    # The build script refuses, so these need no standard library.
    while read -r triple reason; do
        if output=$(cargo check --target "$triple" "${bare[@]}" 2>&1); then die "$triple was accepted"; fi
        expect refused "abi64 does not support $triple: $reason" echo "$output"
    done <<END
aarch64_be-unknown-linux-gnu it is big-endian
aarch64-unknown-linux-gnu_ilp32 its pointers have 32 bits
arm64_32-apple-watchos its pointers have 32 bits
arm64ec-pc-windows-msvc Arm64EC has a calling convention of its own
arm64e-apple-darwin arm64e signs function pointers
aarch64-unknown-none-softfloat it is soft-float
END
}

part_kernel() {
    local files=$CARGO_TARGET_DIR/guest program pages
    rm -rf "$files" && mkdir -p "$files"
    # The static path asks nothing of a kernel, and takes most of the time to build. Optimising the
    # rest takes less time than emulating it as it is.
    ABI64_STATIC=0 CARGO_PROFILE_RELEASE_OPT_LEVEL=1 cargo build --release --target "$TARGET" "${suites[@]}" \
        --test={against_c,large_frames,system,unwinding} --bin=confine --message-format=json-render-diagnostics |
        sed -n 's/.*"executable":"\([^"]*\)".*/\1/p' >"$files.list"
    while read -r program; do
        cp "$program" "$files/$(basename "$program" | cut -d- -f1)"
    done <"$files.list"
    cp scripts/platforms/guest-tests "$files"
    for pages in 4 16; do
        say "Linux with $pages KiB pages"
        boot_kernel "$pages" "$files" "sh guest-tests $pages"
    done
}
