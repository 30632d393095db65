"""A job: one operation on each machine, the first before the second."""

from dataclasses import dataclass

from scheduler.model.errors import InputError
from scheduler.model.limits import checked_number, checked_time


@dataclass(frozen=True, slots=True)
class Job:
    """A duration of 0 skips that machine. `release` is the earliest start and `due` the latest end."""

    id: str
    duration: tuple[int, int]
    power: tuple[float, float]
    release: int | None = None
    due: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id.strip():
            raise InputError(f"a job's id is {self.id!r}; give it a name as text")
        job = f"job {self.id!r}"
        if len(self.duration) != 2 or len(self.power) != 2:
            raise InputError(f"{job} needs two durations and two powers, one for each machine")
        duration = tuple(checked_time(value, f"a duration of {job}") for value in self.duration)
        power = tuple(checked_number(value, f"a power of {job}") for value in self.power)
        object.__setattr__(self, "duration", duration)
        object.__setattr__(self, "power", power)
        for name in ("release", "due"):
            if (time := getattr(self, name)) is not None:
                object.__setattr__(self, name, checked_time(time, f"the {name} time of {job}", signed=True))
