"""Everything that defines a plan's rules and its cost."""

from collections import Counter
from dataclasses import dataclass, field

from scheduler.model.clock import Clock
from scheduler.model.errors import InputError
from scheduler.model.job import Job
from scheduler.model.limits import MAX_JOBS, checked_number, checked_time
from scheduler.model.machine import Machine
from scheduler.model.series import StepSeries
from scheduler.model.tariff import Tariff


@dataclass(frozen=True, slots=True, kw_only=True)
class Problem:
    """Jobs that pass two machines in one order, between time 0 and `horizon`.

    `base_load` (kW, negative when exporting) and `carbon` (kg CO2 per kWh) are optional. Every series
    covers the horizon and may run past it. Solvers minimise cost + `carbon_price` x kg of carbon.
    `warnings` are what the reader of the scenario wants its user to know.
    """

    jobs: tuple[Job, ...] = field(repr=False)
    horizon: int
    tariff: Tariff = field(repr=False)
    machines: tuple[Machine, Machine] = (Machine("M1"), Machine("M2"))
    base_load: StepSeries | None = field(default=None, repr=False)
    carbon: StepSeries | None = field(default=None, repr=False)
    carbon_price: float = 0.0
    clock: Clock = field(default_factory=Clock)
    name: str = ""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "jobs", tuple(self.jobs))
        object.__setattr__(self, "machines", tuple(self.machines))
        object.__setattr__(self, "horizon", checked_time(self.horizon, "the horizon"))
        if not self.horizon:
            raise InputError("the horizon is empty; it must end after it starts")
        self._check_jobs()
        if len(self.machines) != 2 or self.machines[0].name == self.machines[1].name:
            raise InputError("there must be exactly two machines, with different names")
        self._check_cover(self.tariff.prices, "the tariff")
        self._check_cover(self.base_load, "the base load")
        self._check_cover(self.carbon, "the carbon intensity")
        if checked_number(self.carbon_price, "the carbon price") and self.carbon is None:
            raise InputError("a carbon price needs a carbon intensity; add [carbon] to the scenario")

    def _check_jobs(self) -> None:
        if not self.jobs:
            raise InputError("there are no jobs; add at least one")
        if len(self.jobs) > MAX_JOBS:
            raise InputError(f"{len(self.jobs):,} jobs exceed the limit of {MAX_JOBS:,}; split the scenario")
        [(job_id, uses)] = Counter(job.id for job in self.jobs).most_common(1)
        if uses > 1:
            raise InputError(f"duplicate job id {job_id!r}; give each job its own id")

    def _check_cover(self, series: StepSeries | None, what: str) -> None:
        if series is None or (series.edges[0] <= 0 and series.edges[-1] >= self.horizon):
            return
        text = self.clock.time_text
        raise InputError(
            f"{what} covers {text(series.edges[0])} to {text(series.edges[-1])}, but the horizon runs from "
            f"{text(0)} to {text(self.horizon)}; extend it or shorten the horizon"
        )
