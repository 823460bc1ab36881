"""A cure is the least change that works, and leaves the model alone where it can."""

import functools
import json
import resource

import numpy as np
import pytest
from support import COMMAND, ROOT, ask, run, write_json

REPORTS = ROOT / "tests/reports"


def cure_of(*request):
    """It must work."""
    cure = ask(*request, code=1)["try"]
    assert ask(*request, *cure)["status"] == "ok"
    return cure


def test_a_horizon_comes_before_a_model_and_a_plant_with_a_ts_is_not_sampled(tmp_path):
    plant = {"A": [[-0.5, 0.2, 0], [0.1, -0.3, 0.2], [0, 0.1, -0.4]], "B": [1, 0, 0]}
    assert cure_of("design", write_json(tmp_path / "p.json", plant), "-H", 2) == ["--horizon", "3"]
    stiff = {"A": -np.diag(np.logspace(0, 4, 30)), "B": np.ones(30)}
    assert "--sample-time" in cure_of("design", write_json(tmp_path / "p.json", stiff))
    timed = write_json(tmp_path / "p.json", stiff | {"Ts": 0.1})
    assert "--sample-time" not in (ask("design", timed, code=1)["try"] or [])


@pytest.mark.parametrize(("states", "periods"), [(9, 8), (11, 1), (6, "2..3")])
def test_the_least_longer_period_comes_before_a_wider_bus(tmp_path, states, periods):
    plant = write_json(tmp_path / "p.json", {"A": 1.1 * np.eye(states), "B": np.eye(states)})
    request = ("lqr", plant, "-s", 1, "-H", periods, "--effort", "fast")
    assert cure_of(*request) == ["--horizon", str(states)]


def test_a_search_that_fails_has_a_cure(tmp_path):
    request = ("lqr", REPORTS / "no_cure.json", "-s", 1)
    assert ask(*request, code=1)["status"] == "not-found"
    assert cure_of(*request)[0] == "--sample-time"
    stuck = write_json(tmp_path / "p.json", {"A": np.eye(3), "B": np.eye(3), "max_switches": 0})
    assert cure_of("design", stuck, "-s", 1) == ["--sparsity", "3"]


def test_an_unseen_mode_names_a_state_that_cures_it(tmp_path):
    assert "state 0;" in ask("lqr", REPORTS / "unseen.json", code=1)["message"]
    assert cure_of("lqr", REPORTS / "unseen.json") == ["--q", "0.001,0.0,0.0,0.0,1.0"]
    a = np.diag([0.5, 2, 0.6, 0.6, 1])
    a[2, 3], a[3, 2] = 0.8, -0.8
    spinning = {"A": a, "B": np.eye(5), "Q": np.diag([1, 0, 0, 0, 0])}
    q = np.array(
        json.loads(cure_of("lqr", write_json(tmp_path / "p.json", spinning))[1])
    ).diagonal()
    assert (q[1], q[2] + q[3], q[4]) == (0, 0.001, 0.001)


def test_a_constant_load_has_a_way_forward(tmp_path):
    message = ask("lqr", REPORTS / "constant_state.json", code=1)["message"]
    assert "state 2; if that is a constant" in message
    fading = {"A": [[1, 0.1, 0.005], [0, 1, 0.1], [0, 0, 0.9999]], "B": [0.005, 0.1, 0]}
    answer = ask("lqr", write_json(tmp_path / "p.json", fading), "--q", "1,1,0")
    assert answer["gains"][0][0][2] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("form", ["json", "csv"])
def test_a_long_period_is_written_or_refused_under_any_cap_on_memory(tmp_path, form):
    plant = write_json(tmp_path / "p.json", {"A": [[0.5]], "B": [[1]]})
    request = ("lqr", plant, "-H", 100_000, "--threads", 1, "--format", form)
    codes = set()
    for mebibytes in range(40, 240, 20):
        cap = functools.partial(resource.setrlimit, resource.RLIMIT_AS, (mebibytes << 20,) * 2)
        done = run(COMMAND, *request, code=None, preexec_fn=cap)
        assert done.returncode == 0 or done.stderr.startswith("sparsact: error: not enough memory")
        codes.add(done.returncode)
    assert codes == {0, 2}
