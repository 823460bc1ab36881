"""What the tests of the built products share."""

import functools
import json
import re
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
RELEASE = ROOT / "target/release"
COMMAND = RELEASE / "sparsact"
QUADROTOR = ROOT / "examples/quadrotor.json"
FIRST = ROOT / "c_examples/first.c"
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror", f"-I{ROOT}/include"]
PRECISIONS = {"f32": ("-DREAL=float", "-DSUFFIX=f32"), "f64": ("-DREAL=double", "-DSUFFIX=f64")}


def run(*command, code=0, **options):
    """Runs a program and checks its exit code, unless that is None."""
    options = {"capture_output": True, "text": True, "timeout": 1800} | options
    done = subprocess.run([str(word) for word in command], check=False, **options)
    assert code in (None, done.returncode), f"{done.stdout}\n{done.stderr}"
    return done


def ask(*arguments, code=0, **options):
    """The command's answer as JSON."""
    return json.loads(run(COMMAND, *arguments, "--format", "json", code=code, **options).stdout)


def refusal(*arguments):
    """The command's message for bad input, which must leave no output."""
    done = run(COMMAND, *arguments, code=2)
    assert done.stdout == ""
    return done.stderr


def write_json(path, value):
    path.write_text(json.dumps(value, default=np.ndarray.tolist))
    return path


def quadrotor():
    plant = json.loads(QUADROTOR.read_text())
    return np.array(plant["A"]), np.array(plant["B"])


def reachability(a, b, schedule):
    last = len(schedule) - 1
    return np.hstack(
        [np.linalg.matrix_power(a, last - k) @ b[:, on] for k, on in enumerate(schedule)]
    )


def trace_of_inverse(a, b, schedule):
    return (np.linalg.svd(reachability(a, b, schedule), compute_uv=False) ** -2.0).sum()


def declared_functions():
    header = (ROOT / "include/sparsact.h").read_text()
    return set(re.findall(r"^\w.*?\b(sparsact_\w+)\(", header, re.M))


@functools.cache
def desktop_answers(precision):
    """What tests/firmware/answers.c prints here, which every other target must match."""
    program, folder = ROOT / f"target/answers-{precision}", ROOT / "tests/firmware"
    sources = (folder / "answers.c", folder / "desktop_board.c", RELEASE / "libsparsact.a")
    flags = ("-std=c99", "-ffp-contract=off", *STRICT, *PRECISIONS[precision])
    run("cc", *flags, *sources, "-o", program)
    return run(program).stdout


def build_with_cmake(folder, lines, *flags, library="sparsact", **options):
    """Builds the first example in a project of these lines. Returns the build folder."""
    (folder / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.16)\nproject(user C)\n{lines}\n"
        f'add_executable(first "{FIRST}")\ntarget_link_libraries(first sparsact::{library})\n'
    )
    run("cmake", "-S", folder, "-B", folder / "build", *flags, **options)
    run("cmake", "--build", folder / "build", **options)
    return folder / "build"


def octave(script, code=0, **options):
    prelude = "set(0, 'defaultfigurevisible', 'off'); "
    return run(
        "octave",
        "--no-init-file",
        "--no-history",
        "--quiet",
        "--eval",
        prelude + script,
        code=code,
        **options,
    )
