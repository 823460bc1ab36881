#!/bin/sh
# Builds the C library as one object file that defines sparsact_* and nothing else.
# Usage: build-object.sh OUTPUT [RUST_TARGET [CPU]]        LIBRARY=desk-library builds the toolbox's
#
# Cargo's archive also holds Rust's own memcpy and soft-float routines, which would clash with
# the C toolchain's or replace them in silence. So the compiler is asked for the object itself.
set -eu
# Cargo would warn that it cannot join make's jobs.
unset MAKEFLAGS MFLAGS
root=$(cd "$(dirname "$0")/.." && pwd)
output=$1
target=${2:-}
cpu=${3:-}
library=${LIBRARY:-c-library}
build=${CARGO_TARGET_DIR:-$root/target}

case $target in
*-none-*) profile=firmware ;;
*) profile=c-library ;;
esac
object=$build/$target/$profile/$library$cpu.o
mkdir -p "$(dirname "$object")" "$(dirname "$output")"
set -- --manifest-path "$root/Cargo.toml" --target-dir "$build" --profile "$profile" \
    --lib --crate-type staticlib --no-default-features --features "$library" -- "--emit=obj=$object"
if [ -n "$cpu" ]; then
    export RUSTFLAGS="${RUSTFLAGS:-} -Ctarget-cpu=$cpu"
fi
if [ -n "$target" ]; then "$root/tools/cargo-for.sh" "$target" rustc "$@"; else cargo rustc "$@"; fi
cp "$object" "$output.part"
mv "$output.part" "$output"
