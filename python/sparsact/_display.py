"""A result as text and as HTML."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

OF_PLAN = (
    "status",
    "message",
    "sparsity",
    "horizon",
    "cost",
    "round_robin_cost",
    "lower_bound",
    "optimal",
    "decay",
    "margins",
    "bus_load",
)
# What is shown of a schedule, and of a list.
MOST_ROWS = 40
MOST_STEPS = 72
MOST_ITEMS = 12
HIDDEN = ("warnings", "options", "points", "plant_digest")


def cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {cell(own)}" for key, own in value.items())
    if isinstance(value, list | np.ndarray):
        if np.ndim(value) > 1 or len(value) > MOST_ITEMS:
            return f"an array of shape {np.shape(value)}"
        return f"[{', '.join(map(cell, value))}]"
    return "-" if value is None else str(value)


def keywords(given: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in given.items())


def grid(
    names: Sequence[str], schedule: NDArray[np.bool_], packets: list[dict[str, Any]] | None
) -> list[list[str]]:
    """Channels down and steps across, with the cycles of a regular table."""
    more = "..." if len(schedule) > MOST_STEPS else ""
    rows = [
        [name, "".join(np.where(flags[:MOST_STEPS], "#", ".")) + more]
        for name, flags in zip(names[:MOST_ROWS], schedule.T, strict=False)
    ]
    for packet in packets or []:
        words = f"every {packet['cycle']} from {packet['offset']}" if packet["cycle"] else "never"
        for channel in packet["channels"]:
            if channel < MOST_ROWS:
                rows[channel].append(words)
    if len(names) > MOST_ROWS:
        rows.append([f"and {len(names) - MOST_ROWS} more"])
    return rows


def _tables(facts: Mapping[str, Any], rows: list[list[str]]) -> list[list[list[str]]]:
    cells = [
        [key, cell(own)] for key, own in facts.items() if key not in HIDDEN and own is not None
    ]
    return [table for table in (rows, [row for row in cells if row[1]]) if table]


def _aligned(rows: list[list[str]]) -> str:
    count = max(map(len, rows))
    widths = [max(len(row[place]) for row in rows if place < len(row)) for place in range(count)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def text(facts: Mapping[str, Any], rows: list[list[str]]) -> str:
    return "\n\n".join(map(_aligned, _tables(facts, rows)))


def html(facts: Mapping[str, Any], rows: list[list[str]]) -> str:
    def line(row: list[str]) -> str:
        style = "text-align: left; font-family: monospace"
        return "".join(f'<td style="{style}">{escape(own)}</td>' for own in row)

    tables = ("".join(f"<tr>{line(row)}</tr>" for row in own) for own in _tables(facts, rows))
    return "".join(f"<table>{own}</table>" for own in tables)
