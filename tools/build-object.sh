#!/bin/sh
# Builds the C library as one object file that defines sparsact_* and nothing else.
# Usage: build-object.sh OUTPUT [RUST_TARGET]
#
# Cargo's archive also holds Rust's own memcpy and soft-float routines, which would clash with
# the C toolchain's or replace them in silence. So only sparsact's object is taken from it.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
output=$1
target=${2:-}
build=${CARGO_TARGET_DIR:-$root/target}
cargo=${CARGO:-cargo}

case $target in
*-none-*) profile=firmware ;;
*) profile=c-library ;;
esac
set -- --manifest-path "$root/Cargo.toml" --lib --crate-type staticlib --profile "$profile" \
    --no-default-features --features c-library

if [ -n "$target" ]; then
    set -- "$@" --target "$target"
    if [ -n "${SPARSACT_DEBIAN_RUST:-}" ] || [ ! -d "$(rustc --print target-libdir --target "$target")" ]; then
        if [ ! -d /usr/lib/rustlib/src/rust/library ]; then
            echo "no Rust library for $target: run 'rustup target add $target'," \
                "or install Debian's rustc-web, cargo-web and rust-web-src" >&2
            exit 1
        fi
        # Debian's Rust ships the source of core, so it can build for any target.
        export RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1
        cargo=/usr/bin/cargo
        build=$build/debian
        set -- "$@" -Zbuild-std=core
    fi
fi
"$cargo" rustc "$@" --target-dir "$build"

archive=$build/$target/$profile/libsparsact.a
mkdir -p "$(dirname "$output")"
"${AR:-ar}" p "$archive" "$("${AR:-ar}" t "$archive" | grep '^sparsact-')" >"$output.part"
mv "$output.part" "$output"
