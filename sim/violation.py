"""A broken rule."""

from typing import Literal, NamedTuple

Kind = Literal[
    "precedence",
    "overlap",
    "horizon",
    "order",
    "duration",
    "missing",
    "duplicate",
    "unknown",
    "availability",
    "release",
    "due",
]


class Violation(NamedTuple):
    """`start` and `end` are the times of the row at fault, or None where it is missing.

    `size` is the length of time by which the rule is broken, and `other_job` the job it clashes with.
    """

    kind: Kind
    message: str
    job: str
    machine: str
    start: int | None
    end: int | None
    size: int
    other_job: str | None = None
