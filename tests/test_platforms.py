"""The bundles for desktops. Windows programs run under wine; those of macOS are only linked."""

import functools
import json
import os
import re
import shutil

import pytest
from support import (
    FIRST,
    PRECISIONS,
    QUADROTOR,
    ROOT,
    STRICT,
    ask,
    build_with_cmake,
    declared_functions,
    desktop_answers,
    run,
)

pytestmark = pytest.mark.platforms

MINGW, MSVC = "x86_64-pc-windows-gnu", "x86_64-pc-windows-msvc"
GCC = "x86_64-w64-mingw32-gcc"
TOOLCHAIN = f"-DCMAKE_TOOLCHAIN_FILE={ROOT}/packaging/mingw.cmake"
# Cargo would walk into the drives of a prefix anywhere else in the checkout.
WINE = os.environ | {"WINEPREFIX": str(ROOT / "target/wine"), "WINEDEBUG": "-all"}
LIBRARIES = {
    "MinGW static": (MINGW, "libsparsact.a"),
    "MinGW DLL": (MINGW, "libsparsact.dll.a"),
    "MSVC static": (MSVC, "sparsact.lib"),
    "MSVC DLL": (MSVC, "sparsact.dll.lib"),
}
# What MSVC's own C runtime would give its static library. MinGW has the stack probe too.
MSVC_RUNTIME = ("-Wl,--defsym,_fltused=main", "-Wl,--defsym,__chkstk=___chkstk_ms", "-lntdll")


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    """Makes a target's bundle, and unpacks its archive under a path with a space."""
    folder = tmp_path_factory.mktemp("bundles") / "un packed"

    @functools.cache
    def unpacked(target):
        with_command = "yes" if target in (MINGW, "x86_64-unknown-linux-gnu") else "no"
        run("make", "-C", ROOT, "dist", f"TARGET={target}", f"WITH_COMMAND={with_command}")
        shutil.unpack_archive(next(ROOT.glob(f"target/dist/sparsact-{target}.[tz]*")), folder)
        assert (folder / f"sparsact-{target}/LICENSE").exists()
        return folder / f"sparsact-{target}"

    return unpacked


def wine(program, *arguments, **options):
    return run("wine", program, *arguments, env=WINE, **options).stdout


def run_on_windows(bundle, library, folder, *build):
    target, name = LIBRARIES[library]
    home = bundle(target)
    runtime = MSVC_RUNTIME if library == "MSVC static" else ()
    strict = (*STRICT[:-1], f"-I{home}/include")
    run(GCC, "-std=c99", *strict, *build, home / "lib" / name, *runtime, "-o", folder / "main.exe")
    if "DLL" in library:
        shutil.copy(home / "bin/sparsact.dll", folder)
    return wine(folder / "main.exe")


@pytest.mark.parametrize("library", LIBRARIES)
def test_windows_runs_the_examples_and_the_boundary_tests(bundle, tmp_path, library):
    sources = [
        *ROOT.glob("c_examples/*.c"),
        ROOT / "tests/c/boundary.c",
        ROOT / "tests/c/feedback.c",
    ]
    outputs = "".join(run_on_windows(bundle, library, tmp_path, source) for source in sources)
    assert "ok, cost" in outputs


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("library", LIBRARIES)
def test_windows_gives_linuxs_bits(bundle, tmp_path, library, precision):
    sources = (ROOT / "tests/firmware/answers.c", ROOT / "tests/firmware/desktop_board.c")
    flags = ("-ffp-contract=off", *PRECISIONS[precision])
    assert run_on_windows(bundle, library, tmp_path, *flags, *sources) == desktop_answers(precision)


@pytest.mark.parametrize("target", [MINGW, MSVC])
def test_a_dll_exports_the_header_and_needs_only_windows(bundle, target):
    listing = run("llvm-objdump", "-p", bundle(target) / "bin/sparsact.dll").stdout
    assert set(re.findall(r"\b(sparsact_\w+)$", listing, re.M)) == declared_functions()
    assert set(re.findall(r"DLL Name: (\w+)", listing)) <= {"KERNEL32", "msvcrt", "ntdll"}


def test_the_command_runs_on_windows_with_drive_letters(bundle, tmp_path):
    command = bundle(MINGW) / "bin/sparsact.exe"
    if not command.exists():
        pytest.skip("Debian has no standard library of this Rust for Windows")
    stand_in = command.with_name("bcryptprimitives.dll")
    run(GCC, *STRICT, "-shared", ROOT / "tests/windows/bcryptprimitives.c", "-o", stand_in)
    plant, plan = (f"Z:{path}".replace("/", "\\") for path in (QUADROTOR, tmp_path / "plan.json"))
    for source in ((plant,), ("--a", f"{plant}:A", "--b", f"{plant}:B")):
        wine(command, "lqr", *source, "-s", 2, "-H", 6, "--output", plan)
        written = json.loads((tmp_path / "plan.json").read_text())
        assert written["gains"] == ask("lqr", QUADROTOR, "-s", 2, "-H", 6)["gains"]


@pytest.mark.parametrize(("target", "processor"), [("x86_64", "x86_64"), ("aarch64", "arm64")])
def test_the_macos_libraries_are_linked_and_export_the_header(bundle, target, processor):
    libraries = bundle(f"{target}-apple-darwin") / "lib"
    for name in ("libsparsact.a", "libsparsact.dylib"):
        listing = run("llvm-nm", "-gj", "--defined-only", libraries / name).stdout
        assert set(re.findall(r"^_(\w+)$", listing, re.M)) == declared_functions()
    header = run("llvm-objdump", "--macho", "-p", libraries / "libsparsact.0.dylib").stdout
    assert processor.upper() in header
    assert re.findall(r"name (\S+)", header.split("LC_ID_DYLIB")[1])[:2] == [
        "@rpath/libsparsact.0.dylib",
        "/usr/lib/libSystem.B.dylib",
    ]


@pytest.mark.parametrize("library", ["sparsact", "shared"])
def test_cmake_finds_a_bundle_wherever_it_is(bundle, tmp_path_factory, library):
    find = "find_package(sparsact REQUIRED)"
    linux = bundle("x86_64-unknown-linux-gnu")
    folder = tmp_path_factory.mktemp("linux")
    built = build_with_cmake(folder, find, f"-DCMAKE_PREFIX_PATH={linux}", library=library)
    assert run(built / "first").stdout.startswith("ok")
    assert run(linux / "bin/sparsact", "--version").stdout.startswith("sparsact")
    folder, prefix = tmp_path_factory.mktemp("windows"), f"-DCMAKE_PREFIX_PATH={bundle(MINGW)}"
    built = build_with_cmake(folder, find, TOOLCHAIN, prefix, library=library)
    shutil.copy(bundle(MINGW) / "bin/sparsact.dll", built)
    assert wine(built / "first.exe").startswith("ok")


def test_pkg_config_finds_a_bundle_wherever_it_is(bundle, tmp_path):
    home = bundle("aarch64-unknown-linux-gnu")
    script = 'eval aarch64-linux-gnu-gcc -static "$0" "$(pkg-config --cflags --libs sparsact)"'
    found = os.environ | {"PKG_CONFIG_PATH": f"{home}/lib/pkgconfig"}
    run("sh", "-c", script, FIRST, env=found, cwd=tmp_path)
    assert run("qemu-aarch64", tmp_path / "a.out").stdout.startswith("ok")


def test_cmake_builds_from_source_with_no_sh_ar_or_make(tmp_path):
    (tmp_path / "bin").mkdir()
    tools = ("cargo", "rustc", "cmake", "ninja", "cc", "as", "ld", GCC, "x86_64-w64-mingw32-ar")
    for tool in (*tools, "x86_64-w64-mingw32-ranlib", "x86_64-w64-mingw32-windres"):
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    bare = os.environ | {"PATH": str(tmp_path / "bin")}
    lines = f'add_subdirectory("{ROOT}" sparsact)'
    built = build_with_cmake(tmp_path, lines, TOOLCHAIN, "-GNinja", env=bare)
    assert wine(built / "first.exe").startswith("ok")


def test_the_gateway_links_for_windows_with_no_system_library(tmp_path):
    """The interpreter's own functions come from an import library that is made here."""
    octave_headers = run("mkoctfile", "-p", "OCTINCLUDEDIR").stdout.strip()
    source = ROOT / "matlab/gateway/sparsact_gateway.c"
    run(GCC, *STRICT, "-isystem", octave_headers, "-c", source, "-o", tmp_path / "gateway.o")
    needed = run("llvm-nm", "-uj", tmp_path / "gateway.o").stdout
    names = "\n".join(re.findall(r"^(?:__imp_)?(me?x[A-Z]\w+)", needed, re.M))
    (tmp_path / "mex.def").write_text(f"LIBRARY libmex.dll\nEXPORTS\n{names}\n")
    run("x86_64-w64-mingw32-dlltool", "-d", "mex.def", "-l", "libmex.a", cwd=tmp_path)
    run("make", "-C", ROOT, "every-desk", f"DESKTOPS={MINGW}")
    library = ROOT / f"target/desk/{MINGW}/libsparsact.a"
    run(GCC, "-shared", "gateway.o", library, "libmex.a", "-o", "gateway.mexw64", cwd=tmp_path)
    assert "mexFunction" in run("llvm-objdump", "-p", tmp_path / "gateway.mexw64").stdout
