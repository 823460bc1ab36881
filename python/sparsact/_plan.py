"""The result of a design."""

from __future__ import annotations

import math
import os
import warnings
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _display, _files
from ._host import Call, unless_refused
from ._results import Numbers, Record, Result, SparsactWarning, Trajectory
from ._wire import Items

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEADER_SUFFIXES = (".h", ".hpp", ".c")
# A response is drawn until it should have fallen to this share, within these limits.
SETTLED = 1e-3
LEAST_PERIODS = 3
MOST_STEPS = 1000


class Plan(Result):
    """A schedule with its cost and its gains, or why there is none."""

    _ARRAYS = ("target",)
    status: str
    message: str
    cost: float | None
    margins: Record

    @property
    def channel_names(self) -> list[str]:
        return list(self._fields["channel_names"])

    @cached_property
    def schedule(self) -> NDArray[np.bool_] | None:
        """Steps by channels."""
        return None if self.json.get("schedule") is None else self._fields["schedule"].T.copy()

    @cached_property
    def gains(self) -> Numbers | None:
        """The whole matrix of each step, with zeros for the channels that are off."""
        return self._pages("gains", self.json.get("kind") == "kalman")

    @cached_property
    def filter_gains(self) -> Numbers | None:
        """For `lqg`: the filter's matrix of each step, states by sensors."""
        return self._pages("filter_gains", True)

    def _pages(self, key: str, is_filter: bool) -> Numbers | None:
        if self.json.get(key) is None:
            return None
        if "A" in self._fields or "kind" not in self.json:
            return np.array(self._fields[key])
        # Separate loops have their blocks on the diagonal, and then those of what is held.
        blocks = [(own._fields[key], own.json["states"]) for own in self.loops]
        blocks = [(pages.swapaxes(1, 2) if is_filter else pages, n) for pages, n in blocks]
        parts = [_block_diagonal([pages[:, :, :n] for pages, n in blocks])]
        if not is_filter:
            parts.append(_block_diagonal([pages[:, :, n:] for pages, n in blocks]))
        whole = np.concatenate(parts, axis=2)
        return whole.swapaxes(1, 2) if is_filter else whole

    @cached_property
    def cure(self) -> dict[str, Any]:
        """After a refusal, keywords with which the call works, in place of any of those names."""
        pairs = self._fields.get("cure", [])
        return {name: _plain(value) for name, value in zip(pairs[::2], pairs[1::2], strict=True)}

    @cached_property
    def loops(self) -> list[Plan]:
        """Each separate loop as a whole result, which can be run and saved alone."""
        each = zip(self._fields.get("loops", []), self._fields.get("loops_json", []), strict=True)
        return [Plan._of_reply(fields | {"json": text}) for fields, text in each]

    @property
    def name(self) -> str:
        return str(self._fields["name"])

    def _cautions(self) -> list[str]:
        messages = super()._cautions()
        if self.cure:
            messages[-1] += f"; try {_display.keywords(self.cure)}"
        return messages

    def _facts(self) -> dict[str, Any]:
        facts = {key: self.json.get(key) for key in _display.OF_PLAN}
        return facts | {"try": _display.keywords(self.cure)}

    def _rows(self) -> list[list[str]]:
        if self.schedule is None:
            return []
        return _display.grid(self.channel_names, self.schedule, self.json.get("packets"))

    def _require_ok(self) -> None:
        if self.status != "ok":
            raise ValueError(f"this result is {self.status}, so it has no schedule")

    def _stored(self) -> dict[str, Any]:
        """The arguments by which the desk knows it."""
        arrays = self._fields.items()
        result = {key: own for key, own in arrays if isinstance(own, np.ndarray | str)}
        result = {key: own for key, own in result.items() if np.all(own == own)}
        options = {key: self.options[key] for key in ("cost", "method", "seed", "precision")}
        packets = Items({"channels": own["channels"]} for own in self._fields.get("packets", []))
        is_joined = "A" not in self._fields and self.loops
        return {
            "result": result | {"schedule": self._fields["schedule"].T, "options": options},
            "name": self.name,
            "channel_names": Items(self.channel_names),
            "packets": packets,
            "loops": Items(own._stored() for own in self.loops) if is_joined else None,
        }

    def header(self, prefix: str = "plan") -> str:
        """A C99 header that needs no library. `prefix` begins its identifiers."""
        self._require_ok()
        reply = unless_refused(Call("header", self._stored() | {"prefix": prefix}).run(False))
        for caveat in reply["warnings"]:
            warnings.warn(caveat["message"], SparsactWarning, stacklevel=2)
        return str(reply["text"])

    def save(self, path: str | os.PathLike[str], prefix: str | None = None) -> None:
        """Writes the command's JSON or header, by the suffix. `prefix` is by default the stem."""
        self._require_ok()
        file = Path(path)
        if file.suffix.lower() in HEADER_SUFFIXES:
            _files.replace(file, self.header(file.stem if prefix is None else prefix))
        elif file.suffix.lower() == ".json":
            super().save(file)
        else:
            raise ValueError(f"path must end in .json or .h, but is {os.fspath(path)!r}")

    def _run(self, conditions: dict[str, Any]) -> Trajectory:
        """What `simulate` does."""
        self._require_ok()
        if "kind" not in self.json:
            raise ValueError("plan is of design, which has no loop to run; use steer")
        if "A" not in self._fields:
            raise ValueError("plan is of separate loops, which run one by one: give plan.loops[k]")
        stored = {"result": self._stored()["result"]}
        flight = unless_refused(Call("simulate", stored | conditions).run(False))
        return Trajectory(Record(flight), {"channel_names": self.channel_names})

    def plot(self) -> Figure:
        """Draws the schedule, and a loop's response from 1 in every state. It needs Matplotlib."""
        from . import _plots

        self._require_ok()
        response = None
        if "kind" in self.json:
            settling = math.log(SETTLED) / math.log(min(max(self.decay, SETTLED), 1 - SETTLED))
            steps = min(max(int(settling), LEAST_PERIODS * self.horizon), MOST_STEPS)
            each = [self] if "A" in self._fields else self.loops
            response = np.sqrt(sum((own._response(steps) ** 2).sum(axis=1) for own in each))
        title = f"{self.name}: {self.options.cost} {_display.cell(self.cost)}"
        return _plots.plan(title, self.channel_names, self._fields["schedule"], response)

    def _response(self, steps: int) -> Numbers:
        """A filter's plant is at rest, so its estimate is its error."""
        is_filter = self.kind == "kalman"
        run = {"readings": np.zeros((steps, self.channels))} if is_filter else {"steps": steps}
        return self._run({"x0": np.ones(self.states), **run}).states


def _block_diagonal(blocks: list[Numbers]) -> Numbers:
    corners = np.cumsum([(0, 0), *(block.shape[1:] for block in blocks)], axis=0)
    whole = np.zeros((len(blocks[0]), *corners[-1]))
    for block, (top, left), (bottom, right) in zip(blocks, corners, corners[1:], strict=False):
        whole[:, top:bottom, left:right] = block
    return whole


def _plain(value: Any) -> Any:
    """A word, a number or a list, as one would type it."""
    if isinstance(value, str):
        return value
    is_whole = bool(np.all(value == np.round(value)) and np.all(abs(value) < 2**31))
    return np.squeeze(value.astype(int) if is_whole else value).tolist()
