"""What the tests of the built products share."""

import json
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
RELEASE = ROOT / "target/release"
COMMAND = RELEASE / "sparsact"
QUADROTOR = ROOT / "examples/quadrotor.json"
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror", f"-I{ROOT}/include"]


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
