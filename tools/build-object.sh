#!/bin/sh
# Builds the C library as one object file that defines sparsact_* and nothing else.
# Usage: build-object.sh OUTPUT [RUST_TARGET [CPU]]        LIBRARY=desk-library builds the desk's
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
# Instructions that repeat become a function. A program links few of its callers, so a small gain would be a loss.
[ $profile != firmware ] || set -- "$@" -Cllvm-args=-outliner-benefit-threshold=10
if [ -n "$cpu" ]; then
    export RUSTFLAGS="${RUSTFLAGS:-} -Ctarget-cpu=$cpu"
fi
if [ -n "$target" ]; then "$root/tools/cargo-for.sh" "$target" rustc "$@"; else cargo rustc "$@"; fi
case $target in
*-none-*)
    case $target in riscv*) objcopy=riscv64-unknown-elf-objcopy ;; *) objcopy=arm-none-eabi-objcopy ;; esac
    command -v $objcopy >/dev/null || objcopy=llvm-objcopy
    # The note makes GNU ld warn of every C object that lacks it. The attributes name extensions that
    # older linkers refuse, and the float ABI is checked without them.
    "${OBJCOPY:-$objcopy}" -R .note.GNU-stack -R .riscv.attributes "$object" "$output.part"
    ;;
*) cp "$object" "$output.part" ;;
esac
mv "$output.part" "$output"
