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

case $target in
*-none-*) profile=firmware ;;
*) profile=c-library ;;
esac
set -- rustc --manifest-path "$root/Cargo.toml" --target-dir "$build" --profile "$profile" \
    --lib --crate-type staticlib --no-default-features --features c-library
if [ -n "$target" ]; then "$root/tools/cargo-for.sh" "$target" "$@"; else cargo "$@"; fi

archive=$build/$target/$profile/libsparsact.a
mkdir -p "$(dirname "$output")"
"${AR:-ar}" p "$archive" "$("${AR:-ar}" t "$archive" | grep '^sparsact-')" >"$output.part"
mv "$output.part" "$output"
