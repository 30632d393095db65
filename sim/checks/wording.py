"""The form that all violations of a row share."""

from scheduler.model import Clock, Operation
from sim.violation import Kind, Violation


def violation(
    kind: Kind, row: Operation, clock: Clock, size: int, fault: str, other_job: str | None = None
) -> Violation:
    """`fault` completes the sentence "job J on M (from start to end) ..."."""
    times = f"{clock.time_text(row.start)} to {clock.time_text(row.end)}"
    message = f"job {row.job!r} on {row.machine!r} ({times}) {fault}"
    return Violation(kind, message, row.job, row.machine, int(row.start), int(row.end), int(size), other_job)
