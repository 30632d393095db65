"""A plan's energy cost in few enough rows to read: by period, or else by band, day, month or price."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from scheduler.model import DAY, Clock
from touflow import wording

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_ROWS = 32


def _day(time: int, clock: Clock) -> str:
    if clock.start is None:
        return f"Day {time // DAY + 1}"
    moment = clock.moment(time)
    return f"{moment:%a} {moment.day} {moment:%b %Y}"


def _month(time: int, clock: Clock) -> str:
    """Plain numbers have no months, so days stand in."""
    return _day(time, clock) if clock.start is None else f"{clock.moment(time):%b %Y}"


def _groupings(periods: DataFrame, clock: Clock) -> Iterator[tuple[str, list[str]]]:
    """Ways to label the periods, the most telling first. Periods with one label are added up."""
    starts, ends = periods["start"].tolist(), periods["end"].tolist()
    has_bands = "band" in periods and bool(periods["band"].astype(bool).all())
    if len(periods) <= MAX_ROWS:
        names = [f" ({band})" for band in periods["band"]] if has_bands else [""] * len(periods)
        yield (
            "Period",
            [wording.span(a, b, clock) + name for a, b, name in zip(starts, ends, names, strict=True)],
        )
    if has_bands:
        yield "Band", periods["band"].tolist()
    if periods["price"].nunique() <= MAX_ROWS // 4:
        yield "Periods", [f"at {wording.price(price)}" for price in periods["price"]]
    for heading, name in (("Day", _day), ("Month", _month)):
        labels = [name(start, clock) for start in starts]
        # A period that ran on into the next day would put its cost under the wrong one.
        if labels == [name(end - 1, clock) for end in ends]:
            yield heading, labels


def _even_blocks(periods: DataFrame, clock: Clock) -> list[str]:
    starts, ends = periods["start"].tolist(), periods["end"].tolist()
    size = -(-len(starts) // (MAX_ROWS // 2))
    blocks = [(first, min(first + size, len(starts))) for first in range(0, len(starts), size)]
    return [label for a, b in blocks for label in [wording.span(starts[a], ends[b - 1], clock)] * (b - a)]


def group_labels(periods: DataFrame, clock: Clock) -> tuple[str, list[str]]:
    """A heading, and a label for each row of a table with start, end, price and perhaps band."""
    for heading, labels in _groupings(periods, clock):
        if len(set(labels)) <= MAX_ROWS:
            return heading, labels
    return "Periods", _even_blocks(periods, clock)


def period_totals(periods: DataFrame, clock: Clock) -> tuple[str, DataFrame]:
    """A heading, and an audit's periods as label, price (the mean over time), energy_kwh and cost."""
    heading, labels = group_labels(periods, clock)
    length = periods["end"] - periods["start"]
    weighted = periods.assign(label=labels, length=length, price=periods["price"] * length)
    totals = weighted.groupby("label", sort=False)[["price", "length", "energy_kwh", "cost"]].sum()
    totals["price"] /= totals.pop("length")
    return heading, totals.reset_index()
