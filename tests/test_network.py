"""A large sparse network gets one schedule from the command, from C and from the toolbox."""

import resource

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from support import RELEASE, ROOT, STRICT, ask, octave, run, trace_of_inverse

NODES = 640
RING = 0.8 * np.eye(NODES) + 0.1 * sum(np.roll(np.eye(NODES), turn, 0) for turn in (1, -1))


def test_every_front_end_gives_the_true_cost_in_little_memory(tmp_path, toolbox):
    scipy.io.savemat(tmp_path / "p.mat", {"A": scipy.sparse.csc_matrix(RING)})
    design = ("design", tmp_path / "p.mat", "--b", "identity", "-s", 160, "--effort", "fast")
    answer = ask(*design, "-H", 6, "--threads", 2)
    true_cost = trace_of_inverse(RING, np.eye(NODES), answer["schedule"])
    assert answer["cost"] == pytest.approx(true_cost, rel=1e-9)

    source = (ROOT / "c_examples/network.cpp", RELEASE / "libsparsact.a")
    run("c++", "-std=c++11", "-pthread", *STRICT, *source, "-o", tmp_path / "main")
    assert float(run(tmp_path / "main").stdout.split()[-1]) == answer["cost"]

    script = (
        f"addpath('{ROOT}/matlab'); load('p.mat');"
        "r = sparsact.design(A, speye(640), 160, 'Horizon', 6, 'Effort', 'fast');"
        "printf('%.17g %s', r.cost, r.plant_digest);"
    )
    cost, digest = octave(script, cwd=tmp_path).stdout.split()
    assert (float(cost), digest) == (answer["cost"], answer["plant_digest"])

    # The general solver would take 400 MiB.
    cap = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_DATA, (200 << 20,) * 2)}
    assert ask(*design, "-H", 40, "--threads", 1, **cap)["cost"] < answer["cost"]
