"""The form that all violations of a row share."""

from functools import cache

from scheduler.model import Clock, Operation
from sim.violation import Kind, Violation


class Wording:
    """Keeps the text of each time and duration, as a badly broken plan names them again and again."""

    def __init__(self, clock: Clock) -> None:
        self.time = cache(clock.time_text)
        self.duration = cache(clock.duration_text)

    def violation(
        self, kind: Kind, row: Operation, size: int, fault: str, other_job: str | None = None
    ) -> Violation:
        """`fault` completes the sentence "job J on M (from start to end) ..."."""
        job, machine, start, end = row
        message = f"job {job!r} on {machine!r} ({self.time(start)} to {self.time(end)}) {fault}"
        return Violation(kind, message, job, machine, int(start), int(end), int(size), other_job)
