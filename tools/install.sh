#!/bin/sh
# Lays out the header, whichever libraries a folder holds, and the files by which builds find them.
# Usage: install.sh LIBRARIES DESTINATION PKG_CONFIG_PREFIX
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
from=$1
to=$2
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml")

install -d "$to/include" "$to/lib/pkgconfig" "$to/lib/cmake/sparsact"
install -m 644 "$root/include/sparsact.h" "$to/include"
for name in libsparsact.a libsparsact.dll.a sparsact.lib sparsact.dll.lib; do
    [ ! -f "$from/$name" ] || install -m 644 "$from/$name" "$to/lib"
done
if [ -f "$from/sparsact.dll" ]; then
    install -d "$to/bin"
    install -m 755 "$from/sparsact.dll" "$to/bin"
fi

# shared PLAIN_NAME FULL_NAME LINK_WITH_THE_ABI
shared() {
    [ -f "$from/$1" ] || return 0
    install -m 755 "$from/$1" "$to/lib/$2"
    ln -sf "$2" "$to/lib/$(basename "$3")"
    ln -sf "$(basename "$3")" "$to/lib/$1"
}
shared libsparsact.so "libsparsact.so.$version" "$from"/libsparsact.so.[0-9]
shared libsparsact.dylib "libsparsact.$version.dylib" "$from"/libsparsact.[0-9].dylib

install -m 644 "$root/packaging/sparsactConfig.cmake" "$to/lib/cmake/sparsact"
sed "s|@VERSION@|$version|" "$root/packaging/sparsactConfigVersion.cmake.in" \
    >"$to/lib/cmake/sparsact/sparsactConfigVersion.cmake"
escaped=$(printf %s "$3" | sed 's/ /\\\\ /g')
sed "s|@VERSION@|$version|; s|@PREFIX@|$escaped|" "$root/packaging/sparsact.pc.in" >"$to/lib/pkgconfig/sparsact.pc"
