"""Pictures. Only this module needs Matplotlib."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError("plots need Matplotlib: pip install matplotlib") from error

Numbers = NDArray[np.float64]

# With more, rows and curves are not named.
MOST_NAMED = 30
MOST_IN_LEGEND = 12
# In inches.
WIDTH = 8
PANEL_HEIGHT = 3


def _panels(count: int) -> tuple[Figure, Sequence[Axes]]:
    size = (WIDTH, PANEL_HEIGHT * count)
    figure, axes = pyplot.subplots(count, squeeze=False, figsize=size, layout="constrained")
    return figure, list(axes[:, 0])


def _literal(name: str) -> str:
    """Matplotlib would read a formula between two dollars."""
    return name.replace("$", r"\$")


def plan(
    title: str, names: Sequence[str], flags: NDArray[np.bool_], response: Numbers | None
) -> Figure:
    """`flags` are channels by steps."""
    figure, axes = _panels(1 + (response is not None))
    axes[0].imshow(flags, cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    axes[0].set(title=_literal(title), xlabel="step")
    axes[0].locator_params(integer=True)
    if len(names) <= MOST_NAMED:
        axes[0].set_yticks(range(len(names)), map(_literal, names))
    if response is not None:
        axes[1].semilogy(response)
        axes[1].set(title="the response from 1 in every state", xlabel="step", ylabel="length")
    return figure


def trajectory(states: Numbers, inputs: Numbers | None, names: Sequence[str]) -> Figure:
    figure, axes = _panels(1 + (inputs is not None))
    for number, values in enumerate(states.T):
        axes[0].plot(values, label=f"x{number}")
    for name, values in zip(names, () if inputs is None else inputs.T, strict=False):
        axes[1].plot(np.append(values, values[-1]), drawstyle="steps-post", label=_literal(name))
    for own, label in zip(axes, ("state", "input"), strict=False):
        own.set(xlabel="step", ylabel=label)
        if len(own.lines) <= MOST_IN_LEGEND:
            own.legend(loc="upper right")
    return figure


def sweep(swept: str, points: Sequence[Mapping[str, Any]], cost: str) -> Figure:
    figure, (axes,) = _panels(1)
    for key, label in (("cost", "cost"), ("lower_bound", "lower bound")):
        values = np.array([point[key] for point in points], float)
        axes.plot([point[swept] for point in points], values, marker="o", label=label)
    axes.set(xlabel=swept, ylabel=cost, yscale="linear" if cost == "logdet" else "log")
    axes.locator_params("x", integer=swept != "loss")
    axes.legend()
    return figure
