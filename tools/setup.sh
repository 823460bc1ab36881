#!/bin/sh
# Installs what is missing, and never removes a package. Without root or sudo it names them.
# Usage: setup.sh rust | linters | python | c | octave | firmware | platforms | zip | target RUST_TARGET ...
set -eu
cd "$(dirname "$0")/.."
tools=$PWD/target/tools
has_package_lists=

have() {
    command -v "$1" >/dev/null 2>&1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

prepare_apt() {
    if ! have apt-get || { [ "$(id -u)" != 0 ] && ! { have sudo && { sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; }; }; }; then
        echo "Please install these Debian packages, or their equivalents: $*" >&2
        exit 1
    fi
    [ -n "$has_package_lists" ] || as_root apt-get update -qq || true
    has_package_lists=1
}

is_installed() {
    dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q 'ok installed'
}

# Each argument is PACKAGE, or COMMAND=PACKAGE where the command from any source will do.
packages() {
    missing=
    for item; do
        case $item in
        *=*) have "${item%=*}" || missing="$missing ${item#*=}" ;;
        *) is_installed "$item" || missing="$missing $item" ;;
        esac
    done
    [ -n "$missing" ] || return 0
    # shellcheck disable=SC2086
    prepare_apt $missing
    # shellcheck disable=SC2086
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-remove --no-install-recommends $missing
}

# The emulator $1, from the package $2.
emulator() {
    ! have "$1" && [ ! -x "$tools/bin/$1" ] || return 0
    prepare_apt "$2"
    if apt-get install -s --no-remove --no-install-recommends "$2" >/dev/null 2>&1; then
        packages "$2"
        return
    fi
    # It conflicts with something installed, such as a backported qemu-utils. Unpack it privately.
    # shellcheck disable=SC2046
    packages $(apt-cache depends "$2" | sed -n 's/^ *Depends: \(lib.*\|zlib.*\)/\1/p')
    mkdir -p "$tools/bin" "$tools/qemu"
    (cd "$tools/qemu" && apt-get download -qq "$2" 2>/dev/null && dpkg -x "$2"_*.deb .)
    ln -sf "$tools/qemu/usr/bin/$1" "$tools/bin"
}

mingw() {
    packages x86_64-w64-mingw32-gcc=gcc-mingw-w64-x86-64-win32
}

llvm() {
    packages lld=lld llvm-ar=llvm
}

aarch64() {
    packages aarch64-linux-gnu-gcc=gcc-aarch64-linux-gnu libc6-dev-arm64-cross
}

# What links the libraries of a Rust target, unless that is this machine's own.
linker_for() {
    case $1 in
    "$(rustc --print host-tuple)") ;;
    thumb*-none-*) have "${OBJCOPY:-llvm-objcopy}" || packages arm-none-eabi-objcopy=binutils-arm-none-eabi ;;
    riscv*-none-*) have "${OBJCOPY:-llvm-objcopy}" || packages riscv64-unknown-elf-objcopy=binutils-riscv64-unknown-elf ;;
    *-windows-gnu) mingw ;;
    aarch64-*-linux-gnu) aarch64 ;;
    x86_64-*-linux-gnu) packages x86_64-linux-gnu-gcc=gcc-x86-64-linux-gnu libc6-dev-amd64-cross ;;
    *-apple-*) [ "$(uname)" = Darwin ] || llvm ;;
    *-msvc) llvm ;;
    esac
}

rust_target() {
    [ ! -d "$(rustc --print target-libdir --target "$1")" ] || return 0
    ! have rustup || ! timeout 120 rustup target add "$1" || return 0
    packages rustc-web cargo-web rust-web-src
}

python_tools() {
    ! cmp -s tests/requirements.txt target/venv/requirements.txt || return 0
    python3 -c 'import ensurepip' 2>/dev/null || packages python3 python3-venv
    python3 -m venv target/venv
    target/venv/bin/pip install -q -r tests/requirements.txt
    cp tests/requirements.txt target/venv
}

while [ $# -gt 0 ]; do
    case $1 in
    rust) packages cc=gcc cc=libc6-dev ar=binutils cargo=cargo-web cargo=ca-certificates rustc=rustc-web ;;
    linters) packages rustfmt=rustfmt-web cargo-clippy=rust-web-clippy ;;
    python) python_tools ;;
    c) packages c++=g++ valgrind=valgrind cmake=cmake pkg-config=pkg-config git=git ;;
    octave) packages octave=octave mkoctfile=octave-dev octave-control gnuplot=gnuplot-nox fonts-freefont-otf zip=zip unzip=unzip ;;
    firmware)
        packages arm-none-eabi-gcc=gcc-arm-none-eabi libnewlib-arm-none-eabi cmake=cmake
        emulator qemu-system-arm qemu-system-arm
        ;;
    platforms)
        packages qemu-aarch64=qemu-user riscv64-unknown-elf-gcc=gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf
        aarch64
        emulator qemu-system-riscv32 qemu-system-misc
        mingw
        llvm
        packages wine=wine wine64 x86_64-w64-mingw32-g++=g++-mingw-w64-x86-64-win32 ninja=ninja-build zip=zip
        ;;
    zip) packages zip=zip ;;
    target) rust_target "$2"; linker_for "$2"; shift ;;
    *) echo "setup.sh: unknown group $1" >&2 && exit 2 ;;
    esac
    shift
done
