"""What a call from Python adds to the desk's work on a small problem.

That work is the search, which a result gives as `seconds`, and for a closed loop its margins.
"""

import time
from collections.abc import Callable

import numpy as np

import sparsact
from sparsact._library import library

RUNS = 1000
A, B, C = np.array([[1, 0.1], [0, 1]]), np.array([[0.005, 0.1], [0.1, 0]]), np.eye(2)
CALLS: dict[str, Callable[[], sparsact.Plan]] = {
    "design": lambda: sparsact.design((A, B), sparsity=1, horizon=4, effort="fast"),
    "lqr": lambda: sparsact.lqr((A, B), R=0.1, sparsity=1, horizon=2, effort="fast"),
    "lqg": lambda: sparsact.lqg((A, B, C), R=0.1, sparsity=2, horizon=2, effort="fast"),
}


def time_the_desk() -> list[float]:
    """From now on, the list gets the seconds of each answer."""
    answer, times = library.sparsact_desk_answer, []

    def timed(*arguments: object) -> object:
        began = time.perf_counter()
        reply = answer(*arguments)
        times.append(time.perf_counter() - began)
        return reply

    vars(library)["sparsact_desk_answer"] = timed
    return times


def main() -> None:
    of_desk = time_the_desk()
    for name, call in CALLS.items():
        runs = []
        for _ in range(RUNS):
            began = time.perf_counter()
            search = call().seconds
            whole = time.perf_counter() - began
            runs.append((search, of_desk[-1], whole - of_desk[-1]))
        search, desk, added = 1e3 * np.median(runs, axis=0)
        print(f"{name}: {desk:.2f} ms, of which the search {search:.2f}; Python adds {added:.2f}")


if __name__ == "__main__":
    main()
