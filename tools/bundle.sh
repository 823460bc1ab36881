#!/bin/sh
# Packs the libraries in target/VARIANT, with the command where that can be linked, into target/dist.
# Usage: bundle.sh RUST_TARGET VARIANT [no]        "no" leaves the command out
set -eu
cd "$(dirname "$0")/.."
target=$1
name=sparsact-$2
bundle=target/dist/$name

# Prints the command's path. Another target needs its standard library, which only rustup has, and a
# linker; MSVC and macOS need their makers' SDKs too.
build_command() {
    if [ "$target" = "$(rustc --print host-tuple)" ]; then
        cargo build --release
        echo target/release/sparsact
    elif [ -z "${SPARSACT_DEBIAN_RUST:-}" ] && [ -d "$(rustc --print target-libdir --target "$target")" ]; then
        case $(uname):$target in
        *:*-windows-gnu | Linux:aarch64-*-linux-gnu | Darwin:*-apple-darwin)
            : "${CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER:=aarch64-linux-gnu-gcc}"
            export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER
            cargo build --release --target "$target"
            echo "target/$target/release/sparsact"
            ;;
        esac
    fi
}

command=
# In a subshell of its own, so that a failed build still ends this script.
[ "${3:-}" = no ] || command=$(set -e; build_command)

rm -rf "$bundle" "$bundle.zip" "$bundle.tar.gz"
# shellcheck disable=SC2016
tools/install.sh "target/$2" "$bundle" '${pcfiledir}/../..'
install -m 644 LICENSE "$bundle"
if [ -n "$command" ]; then
    [ ! -f "$command.exe" ] || command=$command.exe
    install -d "$bundle/bin"
    install -m 755 "$command" "$bundle/bin"
fi

cd target/dist
case $target in
*-linux-* | *-apple-*) tar -czf ".$name" "$name" && mv ".$name" "$name.tar.gz" ;;
*) ../../tools/setup.sh zip && zip -qr "$name.zip" "$name" ;;
esac
echo "$bundle is ready, $([ -n "$command" ] && echo with || echo without) the command"
