"""Schedules for a controller that can serve only some of its actuators and sensors at each step.

`lqg`, `lqr` and `kalman` give a repeating schedule with its gains. `design` gives the schedule of
one exact manoeuvre at the least energy. Steps and channels count from 0.

>>> import sparsact
>>> plan = sparsact.lqr(([[1.1, 0], [0, 1.2]], [[1, 0], [0, 1]]), sparsity=1, horizon=2)
>>> plan.status, plan.schedule.sum(axis=0).tolist()
('ok', [1, 1])
"""

from ._calls import analyze, design, evaluate, kalman, lqg, lqr, simulate, steer, sweep
from ._library import version as _version
from ._plan import Plan
from ._results import Record, Result, SparsactWarning, Sweep, Trajectory

__version__ = _version()
__all__ = [
    "Plan",
    "Record",
    "Result",
    "SparsactWarning",
    "Sweep",
    "Trajectory",
    "analyze",
    "design",
    "evaluate",
    "kalman",
    "lqg",
    "lqr",
    "simulate",
    "steer",
    "sweep",
]
