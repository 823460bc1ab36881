"""Every matrix of a user's model is applied, or is named with the flag that applies it."""

import json
import re

import numpy as np
import pytest
import scipy.integrate
import scipy.io
import scipy.linalg
from support import COMMAND, ROOT, STRICT, ask, refusal, run, write_json

REPORTS = ROOT / "tests/reports"
A = np.array([[1.0, 0.2, 0], [0, 0.9, 0.1], [0.1, 0, 1.1]])
B = np.array([[0.02, 0.1], [0.2, 0], [0, 0.3]])
C, G = np.array([[1.0, 0, 0], [0, 1, 1]]), np.array([[0.1], [1], [0.5]])
Q, R, N = np.diag([4.0, 1, 2]), np.diag([1.0, 2]), np.array([[1.2, 0], [0, 1], [0.1, 0.2]])
ALL_ON = ("-s", 2, "-H", 1)
SETTLE = """
#include "plan.h"
#include <stdio.h>
int main(void) {
    const plan_real u[1] = {1}, y[2] = {0.5, 0};
    plan_real x[2] = {0};
    for (unsigned step = 0; step < 5000; step++) {
        plan_update_with_inputs(step, y, u, x);
        plan_predict(step, u, x);
        if (plan_is_on(step, 0) != plan_is_on(step % PLAN_HORIZON, 0)) return 1;
        if (plan_is_on(step, 99)) return 1;
    }
    printf("%.17g", x[0]);
    return 0;
}
"""


def riccati(a, b, q, r, n=None):
    return scipy.linalg.solve_discrete_are(a, b, q, r, s=n)


def workspace(folder, **variables):
    scipy.io.savemat(folder / "p.mat", variables)
    return folder / "p.mat"


def report(name):
    return json.loads((REPORTS / f"{name}.json").read_text())


@pytest.mark.parametrize("idle", ["zero", "hold"])
def test_a_cross_term_and_a_noise_input_are_applied(tmp_path, idle):
    p = riccati(A, B, Q, R, N)
    keys = {"A": A, "B": B, "Q": Q, "R": R, "N": N, "G": G, "noise": 3}
    bare = write_json(tmp_path / "bare.json", {"A": A, "B": B, "Q": Q, "R": R})
    flags = ("--n", json.dumps(N.tolist()), "--g", "0.1,1,0.5", "--noise", 3)
    files = (write_json(tmp_path / "p.json", keys), workspace(tmp_path, **keys))
    for source in (files[:1], files[1:], (bare, *flags)):
        answer = ask("lqr", *source, *ALL_ON, "--idle", idle)
        assert answer["warnings"] == []
        assert answer["cost"] == pytest.approx(3 * np.trace(G.T @ p @ G), rel=1e-9)
        gains = np.linalg.solve(R + B.T @ p @ B, B.T @ p @ A + N.T)
        assert np.array(answer["gains"][0])[:, :3] == pytest.approx(gains, abs=1e-9)


def test_a_continuous_noise_input_is_sampled_as_b_is(tmp_path):
    held = scipy.linalg.expm(0.3 * np.block([[A, G], [np.zeros((1, 4))]]))[:3]
    cost = np.trace(riccati(held[:, :3].T, C.T, 2 * held[:, 3:] @ held[:, 3:].T, np.eye(2)))
    plant = write_json(tmp_path / "p.json", {"A": A, "C": C, "G": G, "Q": 2})
    assert ask("kalman", plant, *ALL_ON, "--sample-time", 0.3)["cost"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("command", "more", "flag"),
    [
        ("lqr", {"S": N, "Q": Q, "R": R}, "--n :S"),
        ("lqr", {"N": N / 3}, "--n :N"),
        ("lqr", {"G": A}, "--g :G"),
        ("lqr", {"QN": Q}, "--noise :QN"),
        ("lqr", {"q": 3}, "--q :q"),
        ("kalman", {"W": Q}, "--q :W"),
        ("kalman", {"V": R}, "--r :V"),
        ("kalman", {"Q": 2 * Q, "QN": Q}, "--q :QN"),
    ],
)
def test_a_doubtful_variable_is_named_with_a_flag_that_applies_it(tmp_path, command, more, flag):
    request = (command, workspace(tmp_path, A=A, B=B, C=C, **more), *ALL_ON)
    passed_over, applied = ask(*request), ask(*request, *flag.split())
    assert [warning.endswith(f"{flag} applies it") for warning in passed_over["warnings"]] == [True]
    assert applied["cost"] != passed_over["cost"]
    assert applied["warnings"] == []


def test_a_count_and_a_matrix_in_another_role_are_left_alone(tmp_path):
    plain = ask("lqr", write_json(tmp_path / "p.json", {"A": A, "B": B}), *ALL_ON)
    counted = ask("lqr", workspace(tmp_path, A=A, B=B, N=200, g=9.81, Q=1, R=1), *ALL_ON)
    renamed = write_json(tmp_path / "p.json", {"F": A, "G": B})
    for answer in (counted, ask("lqr", renamed, "--a", ":F", "--b", ":G", *ALL_ON)):
        assert (answer["cost"], answer["warnings"]) == (plain["cost"], [])


def test_other_names_of_the_weights_are_applied_and_the_text_says_so():
    plant = {key: np.array(value) for key, value in report("other_names").items()}
    cost = np.trace(riccati(plant["A"].T, plant["C"].T, plant["QN"], plant["RN"]))
    assert ask("kalman", REPORTS / "other_names.json")["cost"] == pytest.approx(cost)
    text = run(COMMAND, "kalman", "other_names.json", cwd=REPORTS).stdout
    origins = dict(re.findall(r"(?m)^(\w+) is (.*)", text))
    assert origins.keys() == {"A", "B", "C", "D", "G", "Q", "R", "error_weight"}
    assert (origins["Q"], origins["D"]) == ("from other_names.json:QN", "the default: zero")
    lower = REPORTS / "lower_case.mat"
    assert ask("lqr", lower)["cost"] == ask("lqr", lower, "--q", "20,1", "--r", 0.05)["cost"]


@pytest.mark.parametrize(
    "source",
    [
        ("header_b.mat", "--a", ":Ad"),
        ("header_b.mat", "--a", ":Ad", "--b", ":Bd", "--c", ":C"),
        ("feedthrough.json", "--sample-time", 0.05),
    ],
)
def test_a_filters_header_settles_at_the_true_state(tmp_path, source):
    """Under an input of 1, each plant rests at 0.5."""
    header = ("-s", 1, "-H", 2, "--output", tmp_path / "plan.h")
    both_on = ("-s", 2) if "--sample-time" in source else ()
    answer = ask("kalman", *source, *header, *both_on, cwd=REPORTS)
    assert ("update_with_inputs" in str(answer["warnings"])) == bool(both_on)
    (tmp_path / "main.c").write_text(SETTLE)
    checked = ("-fsanitize=bounds", "-fsanitize-undefined-trap-on-error")
    run("cc", "-std=c99", *STRICT, *checked, tmp_path / "main.c", "-o", tmp_path / "main")
    assert float(run(tmp_path / "main").stdout) == pytest.approx(0.5)


def test_b_goes_with_the_a_that_was_picked(tmp_path):
    picked = ("design", REPORTS / "header_b.mat", "--a", ":Ad")
    assert ask(*picked)["cost"] == ask(*picked, "--b", ":Bd")["cost"]
    own = ("kalman", REPORTS / "header_b.mat", "--c", ":C", "--b", "identity", "--format", "h")
    assert "KNOWN_INPUTS 2\n" in run(COMMAND, *own, "--a", ":Ad").stdout
    lone = workspace(tmp_path, A=A, Ad=A / 2, B=B, C=C)
    assert "may go with A" in ask("lqr", lone, "--a", ":Ad")["warnings"][0]
    assert "--b :B applies it" in ask("kalman", lone, "--a", ":Ad", *ALL_ON)["warnings"][0]


@pytest.mark.parametrize(
    "a",
    [
        np.eye(4, k=2),
        np.eye(3, k=1),
        [[0, 1, 0, 0], [0, 0, 0.7, 0], [0, 0, 0, 1], [0, 0, 1.5, 0]],
        [[0]],
    ],
)
def test_a_frictionless_plant_is_doubted(tmp_path, a):
    plant = write_json(tmp_path / "p.json", {"A": a})
    for command in ("lqr", "kalman"):
        assert "continuous" in ask(command, plant, "--b", "identity")["warnings"][0]


def test_a_weight_on_the_error_is_a_change_of_units_and_is_asked_for():
    size = ("-s", 1, "-H", 5)
    weighted = ask("kalman", REPORTS / "error_weight.json", *size)
    scaled = ask("kalman", REPORTS / "twin_error_weight.json", *size)
    assert weighted["cost"] == pytest.approx(scaled["cost"], rel=1e-9)
    assert weighted["warnings"] == []
    assert re.match(r"state 0 makes up 9\d% .* --error-weight", scaled["warnings"][0])


def integral(function, time):
    return scipy.integrate.quad_vec(function, 0, time, epsrel=1e-12)[0]


@pytest.mark.parametrize("stiffness", [1, 5000])
def test_continuous_weights_give_the_cost_of_a_unit_of_time(tmp_path, stiffness):
    a, time = A - np.diag([1, stiffness, 1]), 0.5
    joint, whole = np.block([[Q, N], [N.T, R]]), np.block([[a, B], [np.zeros((2, 5))]])

    def spread(matrix, weight):
        return lambda t: scipy.linalg.expm(matrix * t) @ weight @ scipy.linalg.expm(matrix.T * t)

    held, weight = scipy.linalg.expm(whole * time), integral(spread(whole.T, joint), time)
    noise = integral(spread(a, G @ G.T), time)
    within = integral(lambda t: (time - t) * np.trace(Q @ spread(a, G @ G.T)(t)), time)
    weight = (weight + weight.T) / 2
    p = riccati(held[:3, :3], held[:3, 3:], weight[:3, :3], weight[3:, 3:], weight[:3, 3:])
    flags = (*ALL_ON, "--sample-time", time, "--continuous-weights")
    plant = write_json(tmp_path / "p.json", {"A": a, "B": B, "Q": Q, "R": R, "N": N, "G": G})
    cost = (np.trace(p @ noise) + within) / time
    assert ask("lqr", plant, *flags)["cost"] == pytest.approx(cost, rel=1e-8)

    p = riccati(held[:3, :3].T, C.T, (noise + noise.T) / 2, R)
    write_json(plant, {"A": a, "C": C, "R": R, "G": G, "error_weight": Q})
    cost = (np.trace(p @ weight[:3, :3]) + within) / time
    assert ask("kalman", plant, *flags)["cost"] == pytest.approx(cost, rel=1e-8)


def test_with_continuous_weights_an_input_may_be_free():
    flags = ("lqr", REPORTS / "integrator.json", "--sample-time", 1)
    assert ask(*flags, "--continuous-weights")["cost"] == pytest.approx((3 + 3**0.5) / 6)
    assert "R must be positive definite" in refusal(*flags)
    assert "R may be singular only" in refusal(*flags, "--continuous-weights", "--q", 0)


@pytest.mark.parametrize(
    "rounding",
    [np.float32, np.vectorize(lambda x: float(f"{x:.8g}")), lambda q: np.round(q, 8)],
)
def test_a_weight_is_forgiven_its_rounding(tmp_path, rounding):
    random = np.random.default_rng(5)
    for _ in range(8):
        root = random.normal(size=(3, 1)) * [[1], [0.01], [0.1]]
        exact = root @ root.T
        q = rounding(exact * (1 + 1e-8 * random.normal(size=(3, 3)))).astype(float)
        answer = ask("lqr", write_json(tmp_path / "p.json", {"A": A, "B": B, "Q": q}), *ALL_ON)
        assert answer["cost"] == pytest.approx(np.trace(riccati(A, B, exact, np.eye(2))), rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"Q": Q + np.eye(3, k=2) / 4},
            "symmetric, but its entries (0, 2) and (2, 0) differ by 0.25",
        ),
        ({"Q": [[1e10, 0, 0], [0, 1, 2], [0, 2, 1]]}, "entry (2, 2) is 1, which is 2.99"),
        ({"noise": [1, -1e-9, 1]}, "semidefinite, but its entry (1, 1) is -1.00000e-9"),
        ({"R": [1, 0]}, "definite, but its entry (1, 1) is 0"),
        ({"N": [[2, 0], [0, 0], [0, 0]]}, "entry (0, 0) of R is 2.99"),
    ],
)
def test_a_refused_weight_names_the_test_the_entry_and_the_size(tmp_path, keys, words):
    assert words in refusal("lqr", write_json(tmp_path / "p.json", {"A": A, "B": B} | keys))


def test_every_scale_of_q_has_its_least_cost():
    """As Q vanishes, all that is left is the price of mirroring the one unstable pole."""
    plant, filter_of = report("small_q_search"), ("kalman", REPORTS / "small_q_search.json")
    a, c = scipy.linalg.expm(0.01 * np.array(plant["A"])), np.array(plant["C"])
    poles, vectors = np.linalg.eig(a)
    pole, vector = poles.real.max(), vectors[:, poles.real.argmax()].real
    limit = (pole**2 - 1) / np.sum((c @ vector) ** 2)
    shared = []
    for power in [*range(-26, -8), *range(-8, 17, 4)]:
        request = (*filter_of, "--sample-time", 0.01, "--q", 10.0**power, "--error-weight", 1)
        cost = ask(*request, *ALL_ON)["cost"]
        if power < -11:
            assert cost == pytest.approx(limit, rel=1e-5)
        elif power >= -8:
            true = np.trace(riccati(a.T, c.T, 10.0**power * np.eye(4), np.eye(2)))
            assert cost == pytest.approx(true, rel=1e-5)
        shared.append(ask(*request, "-s", 1, "-H", 3)["cost"])
    assert max(shared[:14]) < 3.38
    assert np.all(np.diff(shared) > -1e-3 * np.array(shared[1:]))


def test_a_cost_that_f32_cannot_hold_is_refused_with_its_cure(tmp_path):
    plant = write_json(tmp_path / "p.json", {"A": np.diag([1 - 1e-6, 0.5]), "B": [0, 1]})
    answer = ask("lqr", plant, "--precision", "f32", code=1)
    assert (answer["status"], answer["try"]) == ("ill-conditioned", ["--precision", "f64"])
    harmless = ask("lqr", plant, "--precision", "f32", "--q", "0,1")
    assert harmless["cost"] == pytest.approx((1 + 65**0.5) / 8, rel=1e-5)


@pytest.mark.parametrize("corner", ["n/a", "NA", "#N/A", "-"])
def test_a_symmetric_table_keeps_the_row_of_a_missing_cell(tmp_path, corner):
    (tmp_path / "a.csv").write_text(f"a,b,c\n{corner},2,0\n2,1,4\n0,4,5\n")
    assert "line " in refusal("design", "--a", tmp_path / "a.csv", "--b", "identity")


def test_an_edge_list_with_loops_is_pointed_to_its_flag(tmp_path):
    (tmp_path / "a.txt").write_text("100 100 0.9\n100 101 0.5\n101 101 0.8\n101 102 0.25\n")
    assert "--edges" in refusal("design", "--a", tmp_path / "a.txt", "--b", "identity")
