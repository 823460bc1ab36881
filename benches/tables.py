"""A regular table's cost over that of the free one, on the sites of the benchmark judge.

Usage: tables.py JUDGES_FOLDER [COMMAND]
"""

import importlib
import json
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

Record = dict[str, Any]
KEYS = ("loops", "groups", "sparsity", "horizon", "delay", "loss")


def sites(folder: Path) -> list[Record]:
    sys.path.insert(0, str(folder))
    site = importlib.import_module("sites").site
    cases = json.loads((folder / "bus.json").read_text())
    return [case | site(*case["site"]) for case in cases if "site" in case]


def design(command: str, case: Record, *flags: str) -> Record:
    problem = json.dumps({key: case[key] for key in KEYS if key in case})
    words = [command, "lqg", "-", "--idle", case["idle"], "--format", "json", *flags]
    done = subprocess.run(words, input=problem, capture_output=True, text=True, check=True)
    answer: Record = json.loads(done.stdout)
    return answer


def main(folder: str, command: str = "target/release/sparsact") -> None:
    ratios = []
    for case in sites(Path(folder)):
        free, regular = design(command, case), design(command, case, "--regular")
        ratios.append(regular["cost"] / free["cost"])
        sizes = f"{len(case['loops']):3} loops, s {case['sparsity']:2}, h {case['horizon']}"
        time = regular["seconds"] / free["seconds"]
        print(f"{sizes}: regular over free {ratios[-1]:.3f}, in {time:.1f} times the time")
    print(f"geometric mean {statistics.geometric_mean(ratios):.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
