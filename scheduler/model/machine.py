"""A machine and its calendar."""

from dataclasses import dataclass

from scheduler.model.errors import InputError
from scheduler.model.intervals import Interval, merged
from scheduler.model.limits import checked_number


@dataclass(frozen=True, slots=True)
class Machine:
    """Draws `idle_power` whenever it is open and not processing, inside the horizon.

    `closed` holds off-shift time and downtime alike. It may run past the horizon, for work that is late.
    """

    name: str
    idle_power: float = 0.0
    closed: tuple[Interval, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a machine's name is {self.name!r}; give it a name as text")
        if any(end < start for start, end in self.closed):
            raise InputError(f"machine {self.name!r} has downtime that ends before it starts; swap the times")
        idle_power = checked_number(self.idle_power, f"the idle power of {self.name!r}")
        object.__setattr__(self, "idle_power", idle_power)
        object.__setattr__(self, "closed", merged(self.closed))
