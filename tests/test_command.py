"""The subcommands, their outputs and their refusals."""

import json
import os
import pty
import signal
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy.io
from support import (
    COMMAND,
    QUADROTOR,
    ROOT,
    STRICT,
    ask,
    quadrotor,
    reachability,
    refusal,
    run,
    trace_of_inverse,
    write_json,
)

DESIGN = ("design", QUADROTOR, "-s", 2, "-H", 20)
EXAMPLE_1 = ROOT / "examples/example1.json"
ENDLESS = (*DESIGN, "--work", "1e15")


@pytest.fixture
def stored(tmp_path):
    run(COMMAND, *DESIGN, "--output", tmp_path / "schedule.json")
    return tmp_path / "schedule.json"


def with_keys(tmp_path, **keys):
    return write_json(tmp_path / "plant.json", json.loads(QUADROTOR.read_text()) | keys)


def test_design_gives_a_true_cost_and_a_bound():
    answer = ask(*DESIGN, "--bound")
    assert answer["cost"] == pytest.approx(
        trace_of_inverse(*quadrotor(), answer["schedule"]), rel=1e-9
    )
    assert 0.95 * answer["cost"] < answer["lower_bound"] <= answer["cost"]
    assert (answer["status"], answer["format_version"], answer["optimal"]) == ("ok", 1, False)


def test_text_shows_the_grid_and_both_costs():
    text = run(COMMAND, *DESIGN, "--bound").stdout
    full = trace_of_inverse(*quadrotor(), [[0, 1, 2, 3]] * 20)
    assert text.count("#") == 40
    assert f"{full:.6g}" in text
    assert "% of the optimum" in text


def test_defaults_are_the_least_sparsity_and_n_steps(tmp_path):
    answer = ask(
        "design", write_json(tmp_path / "p.json", {"A": np.diag([1, 0, 0]), "B": np.eye(3)})
    )
    assert (answer["sparsity"], answer["horizon"]) == (2, 3)


def test_threads_change_nothing():
    answers = [ask(*DESIGN, "--bound", "--seed", 5, "--threads", count) for count in (1, 2, 5)]
    assert all(answer | {"seconds": 0} == answers[0] | {"seconds": 0} for answer in answers)


def test_infeasible_says_why_and_leaves_the_output_alone(tmp_path, stored):
    before = stored.read_bytes()
    answer = ask("design", QUADROTOR, "-s", 1, "-H", 11, "--output", stored, code=1)
    assert (answer["reason"], answer["min_horizon"], answer["min_sparsity"]) == (
        "horizon-too-short",
        12,
        2,
    )
    assert stored.read_bytes() == before
    answer = ask("design", with_keys(tmp_path, available=[1, 1, 0, 1]), code=1)
    assert (answer["reason"], answer["bottleneck"]["actuators"]) == ("uncontrollable", [2])


def test_rounding_to_single_is_never_called_infeasible(tmp_path):
    plant = write_json(tmp_path / "p.json", {"A": np.diag([1, 1 + 1e-9]), "B": [1, 1]})
    assert ask("design", plant, "--precision", "f32", code=1)["status"] == "ill-conditioned"
    assert ask("design", plant)["status"] == "ok"


def test_the_papers_methods_report_rank_and_refusals(tmp_path):
    answer = ask("design", EXAMPLE_1, "--method", "naive-greedy", code=1)
    assert (answer["status"], answer["rank"], answer["schedule"][4]) == ("rank-deficient", 4, [6])
    options = ("--mcmc-start", "random", "--iterations", 200, "--cooling", 0.5, "--slack", 1e-6)
    assert ask("design", EXAMPLE_1, "--method", "mcmc", *options)["cost"] == pytest.approx(5)
    assert "max_switches" in refusal(
        "design", with_keys(tmp_path, max_switches=1), "--method", "mcmc"
    )


def test_a_time_limit_returns_the_best_so_far():
    answer = ask(*ENDLESS, "--time-limit", 1)
    assert not answer["finished"]
    assert answer["cost"] == pytest.approx(trace_of_inverse(*quadrotor(), answer["schedule"]))


def test_a_terminal_shows_progress_and_ctrl_c_returns_the_best_so_far():
    ours, theirs = pty.openpty()
    command = [str(word) for word in (COMMAND, *ENDLESS, "--format", "json", "--time-limit", 600)]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=environment) as solve:
        os.close(theirs)
        shown = b""
        while b"best cost" not in shown:
            shown += os.read(ours, 4096)
        solve.send_signal(signal.SIGINT)
        answer = json.load(solve.stdout)
    os.close(ours)
    assert (solve.returncode, answer["status"], answer["finished"]) == (0, "ok", False)


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    for arguments in (DESIGN, ("completions", "bash"), ("--help",)):
        done = run(
            COMMAND, *arguments, capture_output=False, stdout=writing, stderr=subprocess.PIPE
        )
        assert done.stderr == ""
    os.close(writing)
    assert "--sample-time" in run(COMMAND, "completions", "zsh").stdout


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"weights": [1, 1, 1]}, "weights"),
        ({"weights": [1, 0, 1, 1]}, "weights"),
        ({"weigths": [1, 1, 1, 1]}, "weigths"),
        ({"max_switch": 1, "horizont": 3}, "horizont"),
        ({"available": [[1, 1, 1, 1]] * 3, "horizon": 12}, "available"),
        ({"available": [1, 2, 1, 1]}, "available"),
        ({"sparsity": [1] * 5, "horizon": 12}, "sparsity"),
        ({"sparsity": 1.5}, "sparsity"),
        ({"outputs": [[1, 0]]}, "outputs"),
        ({"max_switches": -1}, "max_switches"),
        ({"horizon": 0}, "horizon"),
        ({"horizon": 10**9}, "horizon"),
        ({"B": [[1, 2]]}, "B"),
        ({"A": [[1, 2], [3]]}, "entry [1]"),
        ({"A": [[1, None], [3, 4]]}, "entry [0][1]"),
    ],
)
def test_a_bad_key_is_named(tmp_path, keys, named):
    assert named in refusal("design", with_keys(tmp_path, **keys))


def test_a_problem_past_the_memory_is_refused(tmp_path):
    plant = write_json(tmp_path / "p.json", {"A": np.eye(300), "B": np.eye(300)})
    assert "memory" in refusal("design", plant, "-s", 1, "-H", 1_000_000)


def test_flags_override_keys_and_a_start_is_repaired(tmp_path, stored):
    plant = with_keys(tmp_path, sparsity=[1, 0, 2, 2] * 5)
    assert [len(step) for step in ask("design", plant, "--start", stored)["schedule"]] == [
        1,
        0,
        2,
        2,
    ] * 5
    again = ask("design", plant, "-s", 2, "--start", stored, "--effort", "fast")
    assert again["cost"] <= json.loads(stored.read_text())["cost"]


def test_sensors_take_c_and_run_forward_in_time(tmp_path):
    a, c = np.array([[0, 1.0], [0, 0]]), np.array([[1.0, 0], [0, 0.1]])
    answer = ask(
        "design", write_json(tmp_path / "p.json", {"A": a, "C": c}), "--sensors", "-s", 2, "-H", 3
    )
    assert (answer["schedule"], answer["cost"]) == ([[0, 1], [0], []], pytest.approx(1 + 1 / 1.01))


def test_analyze_gives_the_papers_figures():
    answer = ask("analyze", EXAMPLE_1, "-s", 2, "-H", 3)
    expected = {
        "controllable": True,
        "rank_a": 4,
        "rank_b": 5,
        "min_sparsity": 1,
        "kernel_index": 4,
    }
    expected |= {"horizon_bounds": [3, 4], "min_horizon": 3, "min_sparsity_for_horizon": 2}
    assert answer == answer | expected


@pytest.mark.parametrize("extension", ["json", "csv", "mat"])
def test_evaluate_reads_what_design_writes(tmp_path, extension):
    designed = ask(*DESIGN, "--output", tmp_path / f"s.{extension}")
    answer = ask(
        "evaluate",
        QUADROTOR,
        "--schedule",
        tmp_path / f"s.{extension}",
        "--gramian",
        "--reachability",
    )
    phi = reachability(*quadrotor(), designed["schedule"])
    eigenvalues = np.linalg.svd(phi, compute_uv=False) ** 2
    costs = [
        sum(1 / eigenvalues),
        1 / eigenvalues[-1],
        -sum(np.log(eigenvalues)),
        1 / sum(eigenvalues),
    ]
    assert answer["costs"] == pytest.approx(
        dict(zip(["tr-inv", "lambda-min", "logdet", "tr"], costs, strict=True))
    )
    assert (answer["mean_energy"], answer["volume"]) == pytest.approx(
        (costs[0] / 12, np.exp(-costs[2] / 12))
    )
    np.testing.assert_allclose(answer["eigenvalues"], eigenvalues)
    np.testing.assert_allclose(answer["reachability"], phi, atol=1e-10)
    np.testing.assert_allclose(answer["gramian"], phi @ phi.T, atol=1e-7)


def test_a_schedule_file_of_format_1_still_opens():
    answer = ask("evaluate", QUADROTOR, "--schedule", ROOT / "tests/stored/format-1.json")
    recorded = json.loads((ROOT / "tests/stored/format-1.json").read_text())
    assert (answer["same_plant"], answer["costs"]["tr-inv"]) == (
        True,
        pytest.approx(recorded["cost"]),
    )


def test_a_sampled_schedule_is_known_whatever_the_last_bits_of_its_hold():
    plant = (ROOT / "tests/stored/format-1-continuous-plant.json", "--sample-time")
    stored = ("--schedule", ROOT / "tests/stored/format-1-continuous.json")
    assert ask("evaluate", *plant, 0.05, *stored)["same_plant"] is True
    assert ask("evaluate", *plant, 0.0501, *stored)["same_plant"] is False


def test_scipy_reads_the_mat_output(tmp_path):
    answer = ask(*DESIGN, "--gains", "--output", tmp_path / "s.mat")
    read = scipy.io.loadmat(tmp_path / "s.mat")
    assert [list(np.flatnonzero(step)) for step in read["schedule"].T] == answer["schedule"]
    assert (read["cost"].item(), read["status"].item()) == (answer["cost"], "ok")
    np.testing.assert_array_equal(read["gains"].transpose(2, 0, 1), answer["gains"])


@pytest.mark.parametrize(
    "schedule", [[[0], [1, 1]], [[0], [4]], [[0], [-1]], [[0], [0.5]], [[0], 1]]
)
def test_a_bad_schedule_names_the_step(tmp_path, schedule):
    assert "step 1" in refusal(
        "evaluate", QUADROTOR, "--schedule", write_json(tmp_path / "s.json", schedule)
    )


def test_another_plant_or_a_newer_format_is_noticed(tmp_path, stored):
    other = with_keys(tmp_path, B=quadrotor()[1] * 1.01)
    assert "another plant" in run(COMMAND, "evaluate", other, "--schedule", stored).stderr
    assert (
        ask("steer", other, "--schedule", stored, "--from", ",".join("1" * 12))["same_plant"]
        is False
    )
    newer = write_json(
        tmp_path / "new.json", json.loads(stored.read_text()) | {"format_version": 2}
    )
    assert "newer" in refusal("evaluate", QUADROTOR, "--schedule", newer)


def test_steer_reaches_the_target(tmp_path, stored):
    (a, b), start, target = quadrotor(), -np.eye(12)[0], np.eye(12)[2]
    journey = ("--from", ",".join(map(str, start)), "--to", ",".join(map(str, target)))
    answer = ask("steer", QUADROTOR, "--schedule", stored, *journey, "--plot", tmp_path / "x.svg")
    inputs, states = np.array(answer["inputs"]), np.array(answer["states"])
    np.testing.assert_allclose(states[1:], states[:-1] @ a.T + inputs @ b.T, atol=1e-12)
    np.testing.assert_allclose(states[[0, -1]], [start, target], atol=1e-11)
    assert answer["energy"] == pytest.approx((inputs**2).sum())
    assert ElementTree.parse(tmp_path / "x.svg").getroot().tag.endswith("svg")
    assert "12 numbers" in refusal("steer", QUADROTOR, "--schedule", stored, "--from", "1,2")
    short = write_json(tmp_path / "short.json", [[0]])
    assert (
        ask("steer", QUADROTOR, "--schedule", short, *journey, code=1)["status"] == "rank-deficient"
    )


@pytest.mark.parametrize("method", ["auto", "s-greedy"])
def test_costs_never_rise_along_a_sweep(tmp_path, method):
    random = np.random.default_rng(1)
    a, b = random.normal(size=(8, 8)) / 4, random.normal(size=(8, 4))
    plant = write_json(tmp_path / "p.json", {"A": a, "B": b})
    answer = ask("sweep", plant, "-s", 1, "-H", "7..24", "--effort", "fast", "--method", method)
    assert answer["points"][0]["status"] == "infeasible"
    costs = [point["cost"] for point in answer["points"][1:]]
    assert costs == sorted(costs, reverse=True)
    for point in answer["points"][1:]:
        assert len(point["schedule"]) == point["horizon"]
        assert (
            point["lower_bound"]
            <= point["cost"]
            == pytest.approx(trace_of_inverse(a, b, point["schedule"]))
        )


def test_sweep_says_how_much_bus_an_energy_needs():
    sweep = ("sweep", QUADROTOR, "-s", "1..4", "-H", 20)
    costs = [point["cost"] for point in ask(*sweep)["points"]]
    assert ask(*sweep, "--max-cost", costs[2] * 1.001)["least"] == 3
    assert ask(*sweep, "--max-cost", costs[3] / 2, code=1)["least"] is None


STEER_WITH_HEADER = """
#include "plan.h"
#include "c_examples/quadrotor.h"
#include <stdio.h>
int main(void) {
    static quadrotor plant;
    const float from[STATES] = {1, 2, -1}, to[STATES] = {0, 0, 3};
    float x[STATES] = {1, 2, -1}, u[ROTORS];
    quadrotor_at_hover(&plant);
    for (unsigned step = 0; step < PLAN_HORIZON; step++) {
        plan_tick(step, from, to, u);
        for (unsigned j = 0; j < ROTORS; j++) if (plan_is_on(step, j) != (u[j] != 0)) return 2;
        quadrotor_step(&plant, x, u);
    }
    puts(PLAN_PLANT);
    return quadrotor_miss(x, to) > 1e-3f;
}
"""


@pytest.mark.parametrize("compiler", [("cc", "-std=c99"), ("c++", "-std=c++11", "-xc++")])
def test_a_generated_header_steers_without_the_library(tmp_path, compiler):
    name = '*/ "quad" \\ ??/ @NAME@ é'
    output = ("--gains", "--precision", "f32", "--output", tmp_path / "plan.h")
    run(COMMAND, "design", with_keys(tmp_path, name=name), "-s", 2, "-H", 20, *output)
    (tmp_path / "main.c").write_text(STEER_WITH_HEADER)
    run(*compiler, *STRICT, f"-I{ROOT}", tmp_path / "main.c", "-o", tmp_path / "main")
    assert run(tmp_path / "main").stdout == name + "\n"


def test_names_stay_text_in_csv_and_svg(tmp_path):
    plant = with_keys(
        tmp_path, name="</text>&\x01", channel_names=["=1+1", 'a,"b', "<script>", "7"]
    )
    run(COMMAND, "design", plant, "--output", tmp_path / "s.csv", "--plot", tmp_path / "s.svg")
    assert (tmp_path / "s.csv").read_text().startswith('step,\'=1+1,"a,""b",\'<script>,\'7\n')
    assert "<script>" in [
        text.strip() for text in ElementTree.parse(tmp_path / "s.svg").getroot().itertext()
    ]
    assert ask("evaluate", plant, "--schedule", tmp_path / "s.csv")["rank"] == 12


def test_an_output_is_replaced_whole(tmp_path, stored):
    stored.chmod(0o640)
    with stored.open() as reader:
        run(COMMAND, "design", QUADROTOR, "--output", stored)
        assert json.load(reader)["horizon"] == 20
    assert (json.loads(stored.read_text())["horizon"], stored.stat().st_mode & 0o777) == (12, 0o640)
    assert list(tmp_path.iterdir()) == [stored]
    assert "folder" in refusal(*DESIGN, "--output", tmp_path / "missing/s.json")
    assert "--format" in refusal(*DESIGN, "--output", tmp_path / "s.xyz")
