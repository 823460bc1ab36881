"""The library on bare metal. Everything that runs here runs in QEMU."""

import functools
import graphlib
import re
import shutil

import pytest
from support import PRECISIONS, ROOT, STRICT, build_with_cmake, desktop_answers, run

EXAMPLE = ROOT / "c_examples/firmware"
SOURCES = ROOT / "tests/firmware"
HARD = "thumbv7em-none-eabihf"
M33, M7 = "thumbv8m.main-none-eabihf", f"{HARD}-cortex-m7"
PICO_2 = "thumbv8m.main-none-eabi"
SECURE = "-Wl,--defsym=flash_origin=0x10000000,--defsym=ram_origin=0x38000000"
# The compiler's flags and the board for each target that can be run.
ARM = {
    HARD: (("-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"), "mps2-an386"),
    "thumbv7em-none-eabi": (("-mcpu=cortex-m4", "-mfloat-abi=soft"), "mps2-an386"),
    "thumbv6m-none-eabi": (("-mcpu=cortex-m0", "-mfloat-abi=soft"), "mps2-an385"),
    M33: (("-mcpu=cortex-m33", "-mfloat-abi=hard", "-mfpu=fpv5-sp-d16", SECURE), "mps2-an505"),
    PICO_2: (("-mcpu=cortex-m33", "-mfloat-abi=softfp", "-mfpu=fpv5-sp-d16", SECURE), "mps2-an505"),
    M7: (("-mcpu=cortex-m7", "-mfloat-abi=hard", "-mfpu=fpv5-d16"), "mps2-an500"),
}
RISC_V = {
    "riscv32imac-unknown-none-elf": ("-march=rv32imac", "-mabi=ilp32"),
    "riscv32imafc-unknown-none-elf": ("-march=rv32imafc", "-mabi=ilp32f"),
}


def each(targets):
    """The Cortex-M4F is run by make test, and the others by make test-platforms."""
    marks = {target: () if target == HARD else pytest.mark.platforms for target in targets}
    return [pytest.param(target, marks=marks[target]) for target in targets]


@functools.cache
def library(target):
    """From the bundle's archive."""
    triple, _, cpu = target.partition("-cortex")
    run("make", "-C", ROOT, "dist", f"TARGET={triple}", f"CPU={cpu and 'cortex' + cpu}")
    shutil.unpack_archive(ROOT / f"target/dist/sparsact-{target}.zip", ROOT / "target/unpacked")
    return ROOT / f"target/unpacked/sparsact-{target}/lib/libsparsact.a"


def link(image, target, *extra, archive=None, code=0):
    """No -lm: the library must not need it."""
    flags = (
        *ARM[target][0],
        "-mthumb",
        "-std=c99",
        "-Os",
        "-ffp-contract=off",
        *STRICT,
        "-nostartfiles",
    )
    linker = (f"-T{EXAMPLE}/mps2.ld", "-Wl,--gc-sections,--fatal-warnings", f"-Wl,-Map={image}.map")
    files = (EXAMPLE / "board.c", *extra, archive or library(target))
    return run("arm-none-eabi-gcc", *flags, *linker, *files, "-o", image, code=code)


def emulate(image, target=HARD):
    machine = (
        "-M",
        ARM[target][1],
        "-nographic",
        "-semihosting",
        "-nic",
        "none",
        "-icount",
        "shift=0",
    )
    console = run("qemu-system-arm", *machine, "-kernel", image, input="").stderr
    return "".join(line for line in console.splitlines(True) if not line.startswith("qemu-system"))


def symbols(path, *flags):
    lines = run(
        "riscv64-unknown-elf-nm" if "riscv" in str(path) else "arm-none-eabi-nm",
        "-C",
        "-j",
        *flags,
        path,
    ).stdout
    return {line for line in lines.splitlines() if line and not line.endswith(":")}


@pytest.fixture(scope="module")
def footprints(tmp_path_factory):
    images = [tmp_path_factory.mktemp("footprint") / "image.elf" for _ in range(5)]
    for calls, image in enumerate(images):
        link(image, HARD, f"-DCALLS={calls}", SOURCES / "footprint.c")
    return images


@pytest.mark.parametrize("target", each(ARM))
def test_the_example_flies_and_replans(tmp_path, target):
    link(tmp_path / "image.elf", target, EXAMPLE / "main.c")
    log = emulate(tmp_path / "image.elf", target)
    assert log.count("on target") == 2
    assert re.search("rotor 2 lost: infeasible\n  .*mode", log)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("target", each(ARM))
def test_the_target_gives_the_desktops_bits(tmp_path, target, precision):
    link(tmp_path / "image.elf", target, *PRECISIONS[precision], SOURCES / "answers.c")
    assert emulate(tmp_path / "image.elf", target) == desktop_answers(precision)
    assert desktop_answers(precision).count("ok ") > 25
    assert re.search("(?m)^ok .* for separate loops", desktop_answers(precision))
    assert len(re.findall("(?m)^ok .* on one bus", desktop_answers(precision))) >= 3


def run_on_risc_v(image, target, *build):
    """Picolibc starts the program on QEMU's virt board, and prints over semihosting."""
    memory = {"__flash": 0x8000_0000, "__flash_size": 1 << 21, "__ram": 0x8020_0000}
    memory |= {"__ram_size": 1 << 21, "__stack_size": 1 << 13}
    board = [f"-Wl,--defsym={name}={value}" for name, value in memory.items()]
    board += ["--specs=picolibc.specs", "--oslib=semihost", "--crt0=hosted"]
    flags = (*RISC_V[target], "-std=c99", "-Os", "-ffp-contract=off", *STRICT, *board)
    files = (*build, SOURCES / "desktop_board.c", library(target))
    run("riscv64-unknown-elf-gcc", *flags, *files, "-o", image)
    machine = ("-M", "virt", "-bios", "none", "-nographic", "-semihosting", "-nic", "none")
    return run("qemu-system-riscv32", *machine, "-kernel", image, input="").stderr


@pytest.mark.parametrize("target", each(RISC_V))
def test_risc_v_flies_the_example_and_gives_the_desktops_bits(tmp_path, target):
    image = tmp_path / "image.elf"
    assert run_on_risc_v(image, target, EXAMPLE / "main.c").count("on target") == 2
    for precision, flags in PRECISIONS.items():
        answers = run_on_risc_v(image, target, *flags, SOURCES / "answers.c")
        assert answers == desktop_answers(precision)


@pytest.mark.parametrize("target", each(RISC_V))
def test_risc_v_declares_no_extension_and_its_float_abi_is_still_checked(tmp_path, target):
    assert "Tag_RISCV" not in run("riscv64-unknown-elf-readelf", "-A", library(target)).stdout
    other = next(flags for name, flags in RISC_V.items() if name != target)
    build = ("--specs=picolibc.specs", *STRICT, EXAMPLE / "main.c", library(target))
    done = run("riscv64-unknown-elf-gcc", *other, *build, "-o", tmp_path / "image", code=1)
    assert "float modules" in done.stderr


@pytest.mark.platforms
def test_cmake_finds_the_bundle_on_a_system_of_the_pico_sdks_name(tmp_path):
    (tmp_path / "Platform").mkdir()
    (tmp_path / "Platform/PICO.cmake").write_text(
        "set_property(GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS FALSE)\n"
    )
    flags = " ".join(("-mthumb", *ARM[PICO_2][0][:-1], "--specs=nosys.specs"))
    settings = {
        "CMAKE_SYSTEM_NAME": "PICO",
        "CMAKE_MODULE_PATH": tmp_path,
        "CMAKE_C_COMPILER": "arm-none-eabi-gcc",
        "CMAKE_C_FLAGS": flags,
        "sparsact_DIR": library(PICO_2).parent / "cmake/sparsact",
    }
    defines = [f"-D{name}={value}" for name, value in settings.items()]
    built = build_with_cmake(tmp_path, "find_package(sparsact REQUIRED)", "-Werror=dev", *defines)
    assert "sparsact_design_f64" in symbols(built / "first")


@pytest.mark.platforms
def test_the_cortex_m7_computes_doubles_in_hardware():
    assert "__aeabi_dmul" in symbols(library(HARD), "-u")
    assert "__aeabi_dmul" not in symbols(library(M7), "-u")


def test_the_budgets_hold(tmp_path, footprints):
    link(tmp_path / "image.elf", HARD, SOURCES / "budgets.c")
    figures = {
        name: int(value)
        for name, value in re.findall(r"(.*): (\d+)", emulate(tmp_path / "image.elf"))
    }
    sizes = [
        sum(map(int, run("arm-none-eabi-size", image).stdout.split()[6:8])) for image in footprints
    ]
    figures |= {
        "stored gains flash": sizes[1] - sizes[0],
        "design and steering flash": sizes[2] - sizes[0],
        "closed loop flash": sizes[3] - sizes[0],
        "lqg flash": sizes[4] - sizes[0],
    }
    print("\n".join(f"{name:32}{value:>12,}" for name, value in figures.items()))
    assert all(value <= 32 * 1024 for name, value in figures.items() if name.endswith("workspace"))
    assert figures["closed loop flash"] <= 48 * 1024
    assert max(figures["lqg flash"], figures["lqg memory"]) <= 64 * 1024
    assert 0 < figures["lqg step instructions"] < 10_000
    assert all(0 < value <= 2048 for name, value in figures.items() if name.endswith("stack"))
    assert figures["larger plant stack"] <= figures["fast stack"]
    assert figures["design and steering flash"] <= 64 * 1024
    assert figures["stored gains flash"] <= 8 * 1024
    assert 0 < figures["fast instructions"] <= 3_000_000
    assert figures["fast longest slice"] * 8 < figures["fast instructions"]


@pytest.mark.parametrize("calls", [2, 3, 4])
def test_the_image_has_no_heap_formatting_panic_or_double(footprints, calls):
    linked = symbols(footprints[calls])
    assert "sparsact_default_options_f32" in linked
    # Functions without arithmetic are shared by both precisions, and may have f64 in their name.
    unwanted = r"alloc\b|sbrk|fmt::|printf|panic|unwind|_fail|__aeabi_(d|\w+2d$)|df[23]$|_f64$"
    assert [name for name in linked if re.search(unwanted, name)] == []


@pytest.mark.parametrize("image", [2, 3, 4])
def test_nothing_recurses_or_sizes_its_frame_at_run_time(footprints, image):
    calls, function = {}, None
    for line in run("arm-none-eabi-objdump", "-d", footprints[image]).stdout.splitlines():
        if start := re.match(r"[0-9a-f]+ <(.*)>:", line):
            function = calls.setdefault(start[1], set())
            name = start[1]
        elif call := re.search(r"\tb(l?)[a-z.]*\t[0-9a-f]+ <([^+]*)>", line):
            function.update([call[2]] if call[1] or call[2] != name else [])
        assert not re.search(r"\tsub(.w)?\tsp, (sp, )?r\d", line)
    assert len(calls) > 100
    graphlib.TopologicalSorter(calls).prepare()


@pytest.mark.parametrize("target", each([*ARM, *RISC_V]))
def test_the_archive_exports_its_own_names_and_needs_only_the_compilers_runtime(target):
    archive = library(target)
    exported = symbols(archive, "-g", "--defined-only")
    assert "sparsact_design_f64" in exported
    assert all(name.startswith("sparsact_") for name in exported)
    runtime = r"mem(cpy|move|set|cmp)|__aeabi_\w+|__[a-z]+([sd][fi]\d|[sd][fi][sd][fi]\d?)"
    assert [name for name in symbols(archive, "-u") if not re.fullmatch(runtime, name)] == []
    assert [name for name in symbols(archive) if "panic" in name] == []


@pytest.mark.platforms
def test_the_c_toolchains_routines_are_the_ones_linked(tmp_path):
    link(tmp_path / "image.elf", "thumbv7em-none-eabi", EXAMPLE / "main.c", "-Wl,--cref")
    table = (tmp_path / "image.elf.map").read_text().split("Cross Reference Table")[1]
    homes = dict(re.findall(r"^(\S+) +(\S+)", table, re.M))
    assert "libc.a" in homes["memcpy"]
    assert "libgcc.a" in homes["__aeabi_fmul"]


def test_a_second_rust_archive_links_in_either_order(tmp_path):
    ours = library(HARD)
    (tmp_path / "Cargo.toml").write_text(
        f'[package]\nname = "neighbour"\nedition = "2024"\n[lib]\npath = "{SOURCES}/neighbour.rs"\n'
    )
    build = ("rustc", "--crate-type", "staticlib", "--release", "--target-dir", tmp_path)
    run(ROOT / "tools/cargo-for.sh", HARD, *build, cwd=tmp_path)
    theirs = tmp_path / HARD / "release/libneighbour.a"
    for first, second in ((ours, theirs), (theirs, ours)):
        link(
            tmp_path / "image.elf",
            HARD,
            EXAMPLE / "main.c",
            "-Wl,-u,neighbour_divide,-z,noexecstack",
            first,
            archive=second,
        )
        assert "neighbour_divide" in symbols(tmp_path / "image.elf")
        assert "on target" in emulate(tmp_path / "image.elf")


@pytest.mark.platforms
def test_the_wrong_float_abi_is_a_link_error(tmp_path):
    for program, archive in ((HARD, "thumbv7em-none-eabi"), ("thumbv7em-none-eabi", HARD)):
        done = link(
            tmp_path / "image.elf", program, EXAMPLE / "main.c", archive=library(archive), code=1
        )
        assert "VFP register arguments" in done.stderr


@pytest.mark.parametrize("enums", ["-fshort-enums", "-fno-short-enums"])
def test_the_size_of_enums_changes_nothing(tmp_path, enums):
    run("arm-none-eabi-gcc", enums, *STRICT, "-fsyntax-only", ROOT / "tests/c/layout.c")
    assert "Tag_ABI_enum_size" not in run("arm-none-eabi-readelf", "-A", library(HARD)).stdout


@pytest.mark.platforms
def test_neon_gives_the_desktops_bits(tmp_path):
    target = "aarch64-unknown-linux-gnu"
    run(ROOT / "tools/setup.sh", "target", target)
    run(ROOT / "tools/build-object.sh", tmp_path / "sparsact.o", target)
    assert re.search(
        r"fmul\tv\d+\.2d", run("aarch64-linux-gnu-objdump", "-d", tmp_path / "sparsact.o").stdout
    )
    for precision, flags in PRECISIONS.items():
        sources = (SOURCES / "answers.c", SOURCES / "desktop_board.c", tmp_path / "sparsact.o")
        run(
            "aarch64-linux-gnu-gcc",
            "-static",
            "-ffp-contract=off",
            *STRICT,
            *flags,
            *sources,
            "-o",
            tmp_path / "main",
        )
        assert run("qemu-aarch64", tmp_path / "main").stdout == desktop_answers(precision)
