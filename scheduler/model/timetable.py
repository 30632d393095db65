"""A plan: which job runs on which machine, and when."""

from dataclasses import dataclass
from typing import NamedTuple

from scheduler.model.limits import checked_time


class Operation(NamedTuple):
    job: str
    machine: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Timetable:
    """Anybody's plan as it was written. It may break any rule; the audit says which."""

    operations: tuple[Operation, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "operations", tuple(self.operations))
        for job, _, start, end in self.operations:
            checked_time(start, f"a start of job {job!r}", signed=True)
            checked_time(end, f"an end of job {job!r}", signed=True)

    @property
    def makespan(self) -> int:
        """When the last operation ends."""
        return max((operation.end for operation in self.operations), default=0)
