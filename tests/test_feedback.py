"""The lqr and kalman subcommands."""

import json
import xml.dom.minidom

import numpy as np
import pytest
import scipy.linalg
from support import COMMAND, QUADROTOR, STRICT, ask, quadrotor, refusal, run, write_json

UNSTABLE = {"A": np.diag([1.1, 1.2, 1.3]), "B": np.eye(3)}
# Each prints its vector after every step of a run that the test repeats in NumPy.
FLIGHT = """
#include "plan.h"
#include <stdio.h>
int main(void) {
    plan_real x[PLAN_STATES] = {0}, u[PLAN_INPUTS] = {0};
    for (unsigned step = 0; step < 200; step++) {
        for (int i = 0; i < PLAN_STATES; i++) x[i] = step ? x[i] : 1;
        STEP
        for (int i = 0; i < PLAN_STATES; i++) printf("%.17g ", (double)x[i]);
    }
    return 0;
}
"""
CONTROL = """plan_real next[12] = {0};
    plan_control(step, x, u);
    for (int i = 0; i < 12 * 12; i++) next[i / 12] += (plan_real)a[i] * x[i % 12];
    for (int i = 0; i < 12 * 4; i++) next[i / 4] += (plan_real)b[i] * u[i % 4];
    for (int i = 0; i < 12; i++) x[i] = next[i];"""
FILTER = """const plan_real thrust[4] = {0.25, 0, 0, -0.25};
    u[step % PLAN_SENSORS] += 1;
    plan_update(step, u, x);
    plan_predict(step, thrust, x);"""


def fly(folder, step):
    a, b = (", ".join(map(repr, matrix.ravel().tolist())) for matrix in quadrotor())
    plant = f"const double a[] = {{{a}}}, b[] = {{{b}}};"
    (folder / "main.c").write_text(plant + FLIGHT.replace("STEP", step))
    run("cc", "-std=c99", *STRICT, folder / "main.c", "-o", folder / "main")
    return np.array(run(folder / "main").stdout.split(), float).reshape(200, 12)


@pytest.mark.parametrize(("precision", "tolerance"), [("f64", 1e-9), ("f32", 1e-3)])
@pytest.mark.parametrize("idle", ["zero", "hold"])
def test_a_regulators_header_flies_as_its_json_says(tmp_path, idle, precision, tolerance):
    flags = ("-s", 1, "-H", 6, "--idle", idle, "--precision", precision)
    answer = ask("lqr", QUADROTOR, *flags, "--output", tmp_path / "plan.h")
    (a, b), x, u = quadrotor(), np.ones(12), np.zeros(4)
    for step, flown in enumerate(fly(tmp_path, CONTROL)):
        z = np.concatenate([x, u]) if idle == "hold" else x
        u = u * (idle == "hold")
        u[answer["schedule"][step % 6]] = -np.array(answer["gains"][step % 6]) @ z
        x = a @ x + b @ u
        assert flown == pytest.approx(x, abs=tolerance, rel=tolerance)
    assert np.abs(x).max() < 1e-4


def test_a_filters_header_runs_as_its_json_says(tmp_path):
    (a, b), c = quadrotor(), np.eye(6, 12)
    plant = write_json(tmp_path / "p.json", {"A": a, "B": b, "C": c})
    answer = ask("kalman", plant, "-s", 2, "-H", 5, "--output", tmp_path / "plan.h")
    x, y = np.ones(12), np.zeros(6)
    for step, flown in enumerate(fly(tmp_path, FILTER)):
        y[step % 6] += 1
        on = answer["schedule"][step % 5]
        x = x + np.transpose(answer["gains"][step % 5]) @ (y - c @ x)[on]
        x = a @ x + b @ [0.25, 0, 0, -0.25]
        assert flown == pytest.approx(x, rel=1e-9, abs=1e-9)


def test_weights_come_in_every_form_and_agree_with_scipy(tmp_path):
    (a, b), q = quadrotor(), np.arange(1.0, 13)
    cost = 3 * np.trace(scipy.linalg.solve_discrete_are(a, b, np.diag(q), 2 * np.eye(4)))
    np.save(tmp_path / "q.npy", np.diag(q))
    plant = write_json(tmp_path / "p.json", {"A": a, "B": b, "Q": q, "R": 2, "noise": 3})
    flags = ("--q", tmp_path / "q.npy", "--r", "2,2,2,2", "--noise", 3)
    for source in ((plant,), (QUADROTOR, *flags)):
        assert ask("lqr", *source, "-s", 4, "-H", 1)["cost"] == pytest.approx(cost, rel=1e-9)
    assert (
        ask("design", plant, "-s", 2)["cost"] == ask("design", QUADROTOR, "-s", 2, "-H", 12)["cost"]
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"Q": [1, 2]}, "Q"),
        ({"Q": np.triu(np.ones((3, 3)))}, "symmetric"),
        ({"R": [1, 0, 1]}, "R must"),
        ({"noise": -1}, "noise"),
        ({"groups": [[0, 1], [1, 2]]}, "groups"),
        ({"max_uses": [1, 1]}, "max_uses"),
    ],
)
def test_a_bad_key_is_refused_by_name(tmp_path, keys, words):
    assert words in refusal("lqr", write_json(tmp_path / "p.json", UNSTABLE | keys))


@pytest.mark.parametrize("extension", ["json", "csv", "mat"])
def test_files_read_back_with_their_idling(tmp_path, extension):
    file = tmp_path / f"s.{extension}"
    first = ask("lqr", QUADROTOR, "-s", 1, "-H", 5, "--idle", "hold", "--output", file)
    again = ask("lqr", QUADROTOR, "--schedule", file)
    assert (again["schedule"], again["idle"], again["sparsity"]) == (first["schedule"], "hold", 1)
    assert again["cost"] == pytest.approx(first["cost"], rel=1e-12)
    assert (
        ask("lqr", QUADROTOR, "--start", file, "--effort", "fast")["cost"] <= first["cost"] * 1.001
    )


def test_the_best_period_and_the_least_sparsity_are_chosen(tmp_path):
    plant = write_json(tmp_path / "p.json", UNSTABLE)
    ranged = ask("lqr", plant, "-s", 1, "-H", "2..5")
    assert [period["status"] for period in ranged["periods"]] == ["infeasible", "ok", "ok", "ok"]
    assert ranged["cost"] == min(ask("lqr", plant, "-s", 1, "-H", h)["cost"] for h in (3, 4, 5))
    assert ask("lqr", plant)["sparsity"] == 1
    assert ask("lqr", plant, "-H", 2)["sparsity"] == 2


def test_a_failure_names_its_mode_and_writes_nothing(tmp_path):
    plant = write_json(tmp_path / "p.json", UNSTABLE | {"B": np.eye(3, 2)})
    answer = ask("lqr", plant, "--output", tmp_path / "plan.h", code=1)
    assert (answer["status"], answer["mode"]["state"]) == ("infeasible", 2)
    assert "1.3" in answer["message"]
    assert not (tmp_path / "plan.h").exists()
    blind = ask("lqr", write_json(plant, UNSTABLE | {"Q": [1, 1, 0]}))
    assert "Q cannot see an unstable mode" in blind["message"]


def test_threads_change_nothing_and_a_time_limit_keeps_the_best():
    flags = ("lqr", QUADROTOR, "-s", 2, "-H", 12, "--seed", 5)
    one, three = (ask(*flags, "--threads", threads) for threads in (1, 3))
    assert one["gains"] == three["gains"]
    cut = ask(*flags, "--work", 10**14, "--time-limit", 0.3)
    assert (cut["status"], cut["finished"]) == ("ok", False)


def test_plots_and_sweeps(tmp_path):
    run(COMMAND, "lqr", QUADROTOR, "-s", 1, "-H", 6, "--plot", tmp_path / "p.svg")
    assert "round robin" in xml.dom.minidom.parse(str(tmp_path / "p.svg")).toxml()
    points = ask("sweep", QUADROTOR, "-s", "1..4", "-H", 6, "--cost", "lqr")["points"]
    costs = [point["cost"] for point in points]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] == ask("lqr", QUADROTOR, "-s", 1, "-H", 6)["cost"]
    assert json.dumps(points).count('"ok"') == 4
