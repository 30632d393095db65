"""Sets of half-open intervals."""

from collections.abc import Iterable

Interval = tuple[int, int]


def merged(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """The same times as sorted intervals that are not empty and do not touch."""
    result: list[Interval] = []
    for start, end in sorted(intervals):
        if end <= start:
            continue
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(result[-1][1], int(end)))
        else:
            result.append((int(start), int(end)))
    return tuple(result)


def complement(intervals: Iterable[Interval], start: int, end: int) -> tuple[Interval, ...]:
    """The parts of [start, end) that no interval covers."""
    gaps = []
    for covered_from, covered_to in merged(intervals):
        gaps.append((start, min(covered_from, end)))
        start = max(start, covered_to)
    return merged([*gaps, (start, end)])
