#!/bin/sh
# Runs cargo for another target: with its rustup library if that is installed, and otherwise with
# Debian's Rust, which ships the source of core. SPARSACT_DEBIAN_RUST=1 forces the latter.
# Usage: cargo-for.sh RUST_TARGET SUBCOMMAND ARGUMENTS...
set -eu
target=$1
subcommand=$2
shift 2
if [ -z "${SPARSACT_DEBIAN_RUST:-}" ] && [ -d "$(rustc --print target-libdir --target "$target")" ]; then
    exec cargo "$subcommand" --target "$target" "$@"
fi
if [ ! -d /usr/lib/rustlib/src/rust/library ]; then
    echo "no Rust library for $target: run 'rustup target add $target'," \
        "or install Debian's rustc-web, cargo-web and rust-web-src" >&2
    exit 1
fi
RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 exec /usr/bin/cargo "$subcommand" --target "$target" -Zbuild-std=core,alloc "$@"
