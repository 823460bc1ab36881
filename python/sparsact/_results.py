"""Results. The keys of the command's JSON are their attributes."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _display, _files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Self = TypeVar("Self", bound="Result")
Numbers = NDArray[np.float64]


class SparsactWarning(UserWarning):
    """Something that the caller should know, though there is a result."""


class Record(dict[str, Any]):
    """A dictionary whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


class Result:
    """An answer. `json` is what the command would write, and each of its keys is an attribute."""

    # The keys whose lists become arrays.
    _ARRAYS: tuple[str, ...] = ("eigenvalues", "gramian", "reachability")

    def __init__(self, answer: Record, fields: dict[str, Any]) -> None:
        self.json = answer
        self._fields = fields

    @classmethod
    def _of_reply(cls: type[Self], reply: Any) -> Self:
        if "json" not in reply:
            return cls(Record(status="stopped", message=reply["message"], warnings=[]), {})
        return cls(json.loads(reply.pop("json"), object_pairs_hook=Record), reply)

    def __getattr__(self, name: str) -> Any:
        answer = vars(self).get("json", {})
        if name not in answer:
            raise AttributeError(f"this result has no {name!r}")
        value = answer[name]
        return np.array(value, float) if name in self._ARRAYS and value is not None else value

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.json})

    def __repr__(self) -> str:
        return _display.text(self._facts(), self._rows())

    def _repr_html_(self) -> str:
        return _display.html(self._facts(), self._rows())

    def _facts(self) -> dict[str, Any]:
        return {"status": None, **self.json}

    def _rows(self) -> list[list[str]]:
        return []

    def _cautions(self) -> list[str]:
        """What the call warned of."""
        status = self.json.get("status", "ok")
        failure = [] if status == "ok" else [f"{status}: {self.json['message']}".rstrip(": ")]
        return [*self.json.get("warnings", []), *failure]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the command's JSON. The file is replaced whole or not at all."""
        if Path(path).suffix.lower() != ".json":
            raise ValueError(f"path must end in .json, but is {os.fspath(path)!r}")
        _files.replace(Path(path), _files.json_text(self.json))


class Trajectory(Result):
    """The `states`, `inputs` and `readings` of `steer` or `simulate`, with a row for each step."""

    _ARRAYS = ("states", "inputs", "readings")
    states: Numbers
    inputs: Numbers

    def plot(self) -> Figure:
        """Draws the states and the inputs. It needs Matplotlib."""
        from . import _plots

        if self.json.get("states") is None:
            raise ValueError("there is nothing to draw, since the status is not ok")
        inputs = self.inputs if "inputs" in self.json else None
        return _plots.trajectory(self.states, inputs, self._fields["channel_names"])


class Sweep(Result):
    """The `points` of a sweep over what `swept` names."""

    swept: str
    points: list[Record]

    def _rows(self) -> list[list[str]]:
        keys = [self.swept, "status", "cost", "lower_bound"]
        return [keys, *([_display.cell(point[key]) for key in keys] for point in self.points)]

    def plot(self) -> Figure:
        """Draws cost and bound. It needs Matplotlib."""
        from . import _plots

        return _plots.sweep(self.swept, self.points, self.options.cost)
