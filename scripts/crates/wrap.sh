# shellcheck shell=bash
# Copies published crates into $work, wraps them, and builds them. Source toolchain.sh first, and set $work.

: "${work:?}"
wrapped_crates=(ash jni-sys libsqlite3-sys libz-sys mlua-sys sdl2-sys windows-sys)
declare -A published

# Fetches the crates, and makes $work a package that uses copies of them.
fetch_crates() {
    local metadata crate folder dependency="abi64 = { path = '$PWD/runtime', default-features = false }"
    metadata=$(cargo metadata --format-version 1 --locked --all-features --filter-platform "$TARGET" \
        --manifest-path scripts/crates/Cargo.toml)
    while read -r crate folder; do
        published[$crate]=$folder
    done < <(jq -r '.packages[] | "\(.name) \(.manifest_path | rtrimstr("/Cargo.toml"))"' <<<"$metadata")

    rm -rf "$work" && mkdir -p "$work/copies"
    cp -R scripts/crates/{Cargo.lock,programs} "$work"
    sed -e "/^\[dependencies\]/a $dependency" -e '/^\[workspace\]/a exclude = ["copies"]' \
        -e '$a [patch.crates-io]' scripts/crates/Cargo.toml >"$work/Cargo.toml"
    for crate in "${wrapped_crates[@]}"; do
        cp -Rp "${published[$crate]}" "$work/copies/$crate"
        printf '\n[dependencies.abi64]\npath = "%s"\ndefault-features = false\n' "$PWD/runtime" >>"$work/copies/$crate/Cargo.toml"
        echo "$crate = { path = 'copies/$crate' }" >>"$work/Cargo.toml"
    done
}

# unwrap CRATE: gives the copy its published source.
unwrap() {
    rm -rf "$work/copies/$1/src"
    cp -Rp "${published[$1]}/src" "$work/copies/$1/src"
    touch "$work/copies/$1/src/lib.rs"
}

# wrap CRATE OPTIONS: puts the published source under `#[abi64(OPTIONS)]`.
wrap() {
    local source=$work/copies/$1/src attribute="#[abi64::abi64($2)]" module file
    unwrap "$1"
    case $1 in
        # These keep their C declarations in modules, and name those by `crate::` paths.
        ash | mlua-sys | windows-sys)
            while read -r module; do
                file=$module.rs
                [ -e "$source/$file" ] || file=$module/mod.rs
                sed -i -E "s|^(pub )?mod $module;|$attribute \1mod $module { include!(\"$file\"); }|" "$source/lib.rs"
            done < <(sed -nE 's/^(pub )?mod (\w+);/\2/p' "$source/lib.rs")
            ;;
        *)
            mv "$source/lib.rs" "$source/all.rs"
            sed -n '/^#!\[/p' "$source/all.rs" >"$source/lib.rs"
            sed -i '/^#!\[/d' "$source/all.rs"
            printf '%s\nmod all { include!("all.rs"); }\npub use all::*;\n' "$attribute" >>"$source/lib.rs"
            ;;
    esac
    grep -qF "$attribute" "$source/lib.rs" || die "found nothing to wrap in $1"
}

# in_work COMMAND FEATURES ARGS...: cargo, in that package.
in_work() {
    cargo "$1" --quiet --manifest-path "$work/Cargo.toml" --target "$TARGET" --features "$2" "${@:3}"
}

# diagnostics LEVEL CRATE [FEATURES]: checks the crate, and prints the first line of each error or warning in it.
diagnostics() {
    local features=${3:-$2}
    if ! in_work check "$features" --lib --message-format json >"$work/messages" 2>/dev/null && [ "$1" != error ]; then
        in_work check "$features" --lib
        die "$2 does not build"
    fi
    jq -r --arg level "$1" --arg copy "/copies/$2/" \
        'select(.reason == "compiler-message" and (.manifest_path | contains($copy))).message
        | select(.level == $level and .spans != []).message | split("\n")[0]' "$work/messages" | sort
}
