"""An answer that cannot be used says so, a refusal comes with its cure, and limits hold."""

import json
import resource
import shlex

import numpy as np
import pytest
from support import COMMAND, QUADROTOR, ROOT, ask, quadrotor, run, trace_of_inverse, write_json

REPORTS = ROOT / "tests/reports"
RANDOM = np.random.default_rng(3)
WEIGHTS = RANDOM.integers(0, 9999, (30, 30)) * (1 - np.eye(30))
SHIFT = {"A": np.eye(700, k=1), "B": np.eye(700)}


def test_inputs_that_miss_are_not_ok():
    files = (REPORTS / "steer_misses.json", "--schedule", REPORTS / "steer_misses.schedule.json")
    answer = ask("steer", *files, "--from", ",".join(["0.1"] * 24), code=1)
    assert (answer["status"], answer["final_error"] > 1) == ("ill-conditioned", True)
    assert "miss" in answer["message"]


def test_gains_that_miss_are_not_written_and_an_unstable_plant_points_to_lqr(tmp_path):
    design = ("design", REPORTS / "gains_diverge.json", "-s", 1, "--precision", "f32", "--gains")
    answer = ask(*design, "-H", 400, "--effort", "fast", "--output", tmp_path / "plan.h", code=1)
    assert "lqr" in answer["message"]
    assert not (tmp_path / "plan.h").exists()
    assert "lqr" in ask(*design, "-H", 20)["warnings"][0]
    assert ask("design", QUADROTOR, "-s", 2, "-H", 20, "--gains")["warnings"] == []


@pytest.mark.parametrize("horizon", [100, 400, 1000])
def test_single_precision_fills_a_long_horizon(horizon):
    plant = REPORTS / "f32_collapse.json"
    design = ("design", plant, "-s", 1, "-H", horizon, "--effort", "fast")
    narrow = ask(*design, "--precision", "f32")
    assert narrow["cost"] < 1.2 * ask(*design)["cost"]
    a, b = map(np.array, json.loads(plant.read_text()).values())
    assert narrow["cost"] == pytest.approx(trace_of_inverse(a, b, narrow["schedule"]), rel=1e-3)


def test_the_states_that_are_out_of_reach_or_force_the_sparsity_are_named(tmp_path):
    faint = write_json(tmp_path / "p.json", {"A": np.diag([0.5, 0.6, 0.7]), "B": [1, 1e-12, 1]})
    assert 'state 1; what need not be steered can be left out of "outputs"' in str(
        ask("design", faint)["warnings"][0]
    )
    assert "outputs" in ask("design", REPORTS / "useless_ok.json")["warnings"][0]
    delayed = ("design", REPORTS / "delay_hint.json", "-H", 20)
    assert "states 3, 4" in ask(*delayed, "-s", 1, code=1)["message"]
    assert "states 3, 4" in ask(*delayed)["warnings"][0]


@pytest.mark.parametrize(
    ("plant", "command", "flag"),
    [
        (dict(zip("AB", quadrotor(), strict=True)), ("design", "-s", 1, "-H", 11), "--horizon"),
        ({"A": np.zeros((2, 2)), "B": np.eye(2)}, ("design", "-s", 1), "--sparsity"),
        ({"A": WEIGHTS, "B": np.eye(30)}, ("design",), "--network"),
        ({"A": -np.diag(np.logspace(0, 4, 30)), "B": np.ones(30)}, ("design",), "--sample-time"),
        ({"A": np.diag([0.5, 0.6, 0.7]), "B": [1, 1, 0]}, ("design",), "--directions"),
        ({"A": 1.1 * np.eye(3), "B": np.eye(3)}, ("lqr", "-s", 1, "-H", 2), "--horizon"),
    ],
)
def test_a_refusal_prints_a_command_that_works(tmp_path, plant, command, flag):
    arguments = (*command, write_json(tmp_path / "a plant.json", plant), "--effort", "fast")
    cure = ask(*arguments, code=1)["try"]
    assert flag in cure
    assert ask(*arguments, *cure)["try"] is None
    printed = run(COMMAND, *arguments, code=1).stdout.split("\ntry ")[1].splitlines()[0]
    assert shlex.split(printed) == ["sparsact", *map(str, arguments), *cure]


def test_the_kept_directions_are_the_most_reachable(tmp_path):
    a, b = RANDOM.normal(size=(6, 6)) / 3, RANDOM.normal(size=(6, 2))
    plant = write_json(tmp_path / "p.json", {"A": a, "B": b})
    columns = np.hstack([np.linalg.matrix_power(a, k) @ b for k in range(6)])
    directions, sizes, _ = np.linalg.svd(columns)
    answer = ask("design", plant, "-s", 2, "--directions", 4, "--output", tmp_path / "s.json")
    assert answer["cost"] == pytest.approx((sizes[:4] ** -2.0).sum(), rel=1e-8)
    assert "the 2 given up" in answer["warnings"][0]
    journey = ("--from", "0,0,0,0,0,0", "--to", "1,2,3,4,5,6", "--directions", 4)
    end = ask("steer", plant, "--schedule", tmp_path / "s.json", *journey)["states"][-1]
    assert (end - np.arange(1, 7)) @ directions[:, :4] == pytest.approx(0, abs=1e-9)


def test_a_time_limit_stops_every_subcommand(tmp_path):
    plant = write_json(tmp_path / "p.json", SHIFT)
    schedule = ("--schedule", write_json(tmp_path / "s.json", [[699]] * 700))
    start = ("--from", ",".join(["1"] * 700))
    for command in (("analyze",), ("evaluate", *schedule), ("steer", *schedule, *start)):
        assert ask(*command, plant, "--time-limit", 0.05, code=1)["status"] == "stopped"
    sweep = ("sweep", REPORTS / "sweep_time_limit.json", "-s", 2, "-H", "6..2000")
    answer = ask(*sweep, "--time-limit", 0.5)
    assert answer["points"][-1]["status"] == "stopped"
    assert "stopped early" in answer["warnings"][0]


@pytest.mark.parametrize("mebibytes", [150, 250, 400, 900])
@pytest.mark.parametrize("kind", ["mtx", "json", "csv", "gains"])
def test_a_memory_cap_gives_an_answer_or_one_line(tmp_path, kind, mebibytes):
    row = ",".join(["0"] * 3000)
    contents = {
        "mtx": "%%MatrixMarket matrix coordinate real general\n8000 8000 1\n1 1 1\n",
        "json": f"[{','.join([f'[{row}]'] * 3000)}]",
        "csv": f"{row}\n" * 3000,
        "gains": str((0.5 * np.eye(40)).tolist()),
    }
    (tmp_path / "a").write_text(contents[kind])
    gains = ("design", "-s", 40, "-H", 2000, "--effort", "fast", "--gains", "-o", tmp_path / "p.h")
    done = run(
        COMMAND,
        *(gains if kind == "gains" else ("analyze", "--time-limit", 2)),
        *("--a", tmp_path / "a", "--b", "identity"),
        code=None,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20,) * 2),
    )
    assert done.returncode in (0, 1, 2)
    assert done.returncode < 2 or ("memory" in done.stderr and done.stderr.count("\n") == 1)
