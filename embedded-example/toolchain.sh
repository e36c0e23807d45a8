# Finds a compiler for bare metal. Sourced by `run`.
#
# A target that rustup has installed is used as it is. Otherwise `core` is built from source with
# Debian's Rust, so that nothing is ever downloaded through rustup.

# need FILE-OR-COMMAND PACKAGE...: installs the packages as root, and otherwise says how to.
need() {
    local wanted=$1
    shift
    if command -v "$wanted" >/dev/null || [[ $wanted == /* && -e $wanted ]]; then
        return
    elif [[ $(id -u) == 0 ]] && command -v apt-get >/dev/null; then
        echo "installing $*" >&2
        apt-get update -qq >&2
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
    else
        echo "error: $wanted is missing. On Debian 12: apt-get install --no-install-recommends $*" >&2
        exit 1
    fi
}

lld=$(rustc --print sysroot)/lib/rustlib/$(rustc -vV | sed -n 's/^host: //p')/bin/rust-lld

# cross TARGET SUBCOMMAND ARGUMENT...
cross() {
    local target=$1 subcommand=$2
    shift 2
    local options=(--quiet --locked --profile firmware --target "$target" --target-dir "$build")
    if [[ -d $(rustc --print target-libdir --target "$target") ]]; then
        cargo "$subcommand" "${options[@]}" "$@"
        return
    fi
    if [[ $(id -u) != 0 && ! -e /usr/share/doc/rust-web-src ]]; then
        echo "The simplest way to get a compiler for this chip: rustup target add $target" >&2
    fi
    need /usr/share/doc/rust-web-src rustc-web cargo-web rust-web-src
    need /usr/share/doc/cargo-web cargo-web
    if [[ $subcommand == clippy ]]; then
        need /usr/bin/cargo-clippy rust-web-clippy
        # Called directly, since cargo would find rustup's copy first.
        local program=(/usr/bin/cargo-clippy clippy)
    else
        local program=(/usr/bin/cargo "$subcommand")
    fi
    env PATH="/usr/bin:$PATH" RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
        "CARGO_TARGET_$(tr 'a-z-' 'A-Z_' <<<"$target")_LINKER=$lld" \
        "${program[@]}" -Zbuild-std=core "${options[@]}" "$@"
}
