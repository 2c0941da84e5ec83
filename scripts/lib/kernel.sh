# shellcheck shell=bash
# Boots Debian's arm64 kernel under QEMU, with no disk and no network. Source toolchain.sh and
# downloads.sh first.

# Installing QEMU may make apt remove a newer qemu-utils, so it is unpacked, with the libraries it lacks.
need_system_emulator() {
    [ ! -e "$ABI64_DOWNLOADS/qemu/packages" ] || return 0
    local lacking
    update_package_lists
    mapfile -t lacking < <(apt-get install --simulate --no-install-recommends qemu-system-arm |
        awk '$1 == "Inst" && $2 != "qemu-system-arm" { print $2 }')
    need_unpacked qemu qemu-system-arm "${lacking[@]}"
}

# need_kernel KIB: fetches the newest kernel with pages of that size as $ABI64_DOWNLOADS/linux-KIB.
need_kernel() {
    local image=$ABI64_DOWNLOADS/linux-$1 flavour=arm64 package
    [ ! -e "$image" ] || return 0
    [ "$1" -eq 4 ] || flavour=arm64-$1k
    update_package_lists
    # Each update has a new name, and old ones leave the archive. PR_SET_MDWE needs at least 6.3.
    package=$(apt-cache pkgnames linux-image- | grep -E "^linux-image-[0-9.]+\+deb12-$flavour\$" | sort -V | tail -1) ||
        die "apt lists no kernel linux-image-*+deb12-$flavour; add Debian's security archive"
    say "downloading $package"
    rm -rf "$image.download" && mkdir "$image.download"
    (cd "$image.download" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$package:arm64") >&2
    dpkg --fsys-tarfile "$image.download"/*.deb | tar -xC "$image.download" --wildcards './boot/vmlinuz-*'
    mv "$image.download"/boot/vmlinuz-* "$image"
    rm -r "$image.download"
}

# boot_kernel KIB FOLDER COMMAND: runs the shell command as root on two cores, in a copy of the folder.
boot_kernel() {
    need_system_emulator
    need_kernel "$1"
    need_unpacked busybox busybox-static:arm64
    have cpio || need_packages cpio

    local root=$2.root qemu=$ABI64_DOWNLOADS/qemu library
    rm -rf "$root" && mkdir -p "$root"/{bin,dev,lib,proc,tmp,usr/lib/locale}
    cp -r "$2" "$root/work"
    cp "$ABI64_DOWNLOADS/busybox/bin/busybox" "$root/bin"
    cp -r /usr/lib/locale/C.utf8 "$root/usr/lib/locale"
    for library in ld-linux-aarch64.so.1 libc.so.6 libm.so.6 libgcc_s.so.1 libstdc++.so.6; do
        cp "$("$ABI64_GCC" -print-file-name=$library)" "$root/lib"
    done
    cat >"$root/init" <<END
#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs none /dev && mount -t proc none /proc && cd /work && ($3) && echo "the guest passed"
reboot -f
END
    chmod +x "$root/init"
    (cd "$root" && find . | cpio --create --format=newc --quiet) >"$root.cpio"

    # The kernel's self-tests and tracing would take most of an emulated boot.
    local options="console=ttyAMA0 quiet panic=-1 cryptomgr.notests initcall_blacklist=tracer_init_tracefs,trace_eval_init"
    # With SVE, QEMU 7.2 goes on running code that memcpy has written over.
    LD_LIBRARY_PATH=$qemu/usr/lib/x86_64-linux-gnu:$qemu/lib/x86_64-linux-gnu \
        timeout 900 "$qemu/usr/bin/qemu-system-aarch64" -machine virt -cpu max,pauth-impdef=on,sve=off -smp 2 -m 1536 \
        -nodefaults -display none -serial stdio -no-reboot \
        -kernel "$ABI64_DOWNLOADS/linux-$1" -initrd "$root.cpio" -append "$options" </dev/null | tee "$root.log"
    grep -q '^the guest passed' "$root.log" || die "failed on Linux with $1 KiB pages"
}
