"""Rows of a series that cover the same time."""

import numpy as np
from numpy.typing import NDArray

from scenarios.messages import listed, quoted
from scenarios.series.timeline import Timeline
from scenarios.tables.grid import cell_text
from scenarios.tables.table import Column
from scenarios.values.numbers import is_number
from scenarios.weekly import Ints
from scheduler.model import InputError

Floats = NDArray[np.float64]


def _several_series(column: Column, times: frozenset[int], one: int, other: int) -> str | None:
    """The remedy, if two rows differ in a name such as a node's: then the file holds several series."""
    for label in column.table.columns():
        first, second = label.cells[one], label.cells[other]
        if (
            label.index not in times
            and label.index != column.index
            and first != second
            and not is_number(first)
        ):
            names = listed(dict.fromkeys(map(cell_text, label.cells)))
            example = f'where = {{ "{quoted(label.header)[1:-1]}" = "{quoted(cell_text(first))[1:-1]}" }}'
            return (
                f"the column {quoted(label.header)} holds {names}; to choose one, add the setting {example}"
            )
    return None


def _overlap_error(column: Column, times: frozenset[int], one: int, other: int) -> InputError:
    table = column.table
    first, second = sorted((one, other))
    shown = " ".join(
        cell_text(table.rows[first][index]) for index in sorted(times)[:2] if index < len(table.rows[first])
    )
    remedy = _several_series(column, times, first, second) or "delete one, or check the timezone"
    cause = f"rows {table.numbers[first]} and {table.numbers[second]} overlap at {quoted(shown)} with different values"
    return table.error(f"{cause}; {remedy}")


def without_repeats(
    column: Column, times: frozenset[int], timeline: Timeline, values: Floats
) -> tuple[Ints, Ints, Floats]:
    """Starts, ends and values, without rows that have no value or that repeat another exactly."""
    known = ~np.isnan(values[timeline.rows])
    rows, starts, ends = timeline.rows[known], timeline.starts[known], timeline.ends[known]
    levels = values[rows]
    repeats = (starts[1:] == starts[:-1]) & (ends[1:] == ends[:-1]) & (levels[1:] == levels[:-1])
    if len(clashes := np.flatnonzero((starts[1:] < ends[:-1]) & ~repeats)):
        raise _overlap_error(column, times, int(rows[clashes[0]]), int(rows[clashes[0] + 1]))
    kept = np.append(True, ~repeats)[: len(rows)]
    return starts[kept], ends[kept], levels[kept]
