# shellcheck shell=bash
# Installs Debian packages on Debian 12, and names them everywhere else.

say() { printf '==> %s\n' "$*" >&2; }

die() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

have() { command -v "$1" >/dev/null 2>&1; }

is_debian_12() {
    grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif have sudo; then
        sudo "$@"
    else
        die "run this as root, then try again: $*"
    fi
}

# The same, but the output shows only if the command fails.
quietly_as_root() {
    local output
    output=$(as_root "$@" 2>&1) && return 0
    printf '%s\n' "$output" >&2
    return 1
}

# Prints those of the given packages that are not installed. NAME means the host's build, NAME:arm64 AArch64's.
missing_packages() {
    local installed host package
    host=$(dpkg --print-architecture)
    installed=$(dpkg-query -W -f '[${db:Status-Status} ${Package}:${Architecture}]' "${@%%:*}" 2>/dev/null || true)
    for package in "$@"; do
        case $installed in
            *"[installed $package]"* | *"[installed $package:$host]"* | *"[installed $package:all]"*) ;;
            *) printf '%s\n' "$package" ;;
        esac
    done
}

lacks_arm64() {
    [ "$(dpkg --print-architecture)" != arm64 ] && ! dpkg --print-foreign-architectures | grep -qx arm64
}

# Brings apt's lists up to date, with arm64 among them, at most once per script.
update_package_lists() {
    [ -z "${package_lists_updated:-}" ] || return 0
    if lacks_arm64; then as_root dpkg --add-architecture arm64; fi
    # An unrelated source that is out of reach must not stop us: the install reports what matters.
    quietly_as_root apt-get update -qq || true
    package_lists_updated=1
}

# need_packages PKG...: installs the Debian packages that are missing. Other systems are told the names.
need_packages() {
    if ! is_debian_12; then
        say "this needs your system's equivalent of these Debian packages: $*"
        return 0
    fi
    local missing also=
    missing=$(missing_packages "$@" | sort -u | tr '\n' ' ')
    [ -n "$missing" ] || return 0
    if lacks_arm64; then also="adding arm64 to dpkg's architectures, and "; fi
    say "${also}installing with apt-get: $missing"
    update_package_lists
    # shellcheck disable=SC2086 # one word per package
    quietly_as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing ||
        die "could not install: $missing"
}
