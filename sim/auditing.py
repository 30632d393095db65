"""The audit: a plan replayed as it was written, priced, and checked against every rule."""

from functools import cached_property
from typing import TYPE_CHECKING

from scheduler.model import Operation, Problem, Timetable
from sim import logs, tables
from sim.bill import Bill
from sim.checks import find_violations
from sim.conditions import Conditions
from sim.dispatch import as_written
from sim.floor import Floor, Luck
from sim.peaks import Peak
from sim.precedence import Precedence
from sim.steps import Plan

if TYPE_CHECKING:
    from pandas import DataFrame


class Audit:
    """What a plan costs and which rules it breaks. Tables and slack are worked out when first asked for.

    `cost` is `energy_cost` + `demand_cost`, without `fixed_cost`. `base_cost` (of the base load) and
    `tier_cost` (surcharges of energy tiers) are parts of `energy_cost`. `carbon_kg` is None where the
    scenario has no intensity. `plan`, `replay` and `bill` are for this package's own use.
    """

    def __init__(self, problem: Problem, timetable: Timetable, *, actual: bool) -> None:
        self.problem, self.timetable, self.actual = problem, timetable, actual
        self.plan = plan = Plan.of(problem, timetable)
        luck = Luck([step.length for step in plan.steps])
        self.replay = Floor(plan, Conditions.of(problem), as_written(plan), luck).run()
        self._readings = readings = self.replay.readings
        self.bill = bill = Bill.of(problem, readings)
        self._precedence = Precedence(plan)

        self.violations = find_violations(plan, self._precedence, actual=actual)
        self.feasible = not self.violations
        self.cost = bill.cost
        self.energy_cost = bill.energy_cost
        self.demand_cost = bill.demand_cost
        self.fixed_cost = problem.tariff.fixed_charge
        self.base_cost = readings.total(readings.base_kw * bill.price)
        self.tier_cost = readings.total(readings.site_kw * (bill.price - readings.price))
        self.energy_kwh = bill.energy_kwh
        self.base_kwh = readings.total(readings.base_kw)
        self.peak_kw = bill.site_peak.kw
        self.carbon_kg = bill.carbon_kg
        self.makespan = max((step.end for step in plan.steps), default=0)

    @cached_property
    def peak(self) -> Peak:
        """The window that set `peak_kw`."""
        return Peak.of(self.bill.site_peak, self.plan, self._readings)

    @cached_property
    def peaks(self) -> tuple[Peak, ...]:
        """The window that set each demand charge. Their costs add up to `demand_cost`."""
        return tuple(Peak.of(peak, self.plan, self._readings) for peak in self.bill.charged_peaks)

    @cached_property
    def critical_path(self) -> tuple[Operation, ...]:
        """The chain of operations with the most work in it."""
        return tuple(self.plan.operation(step) for step in self._precedence.critical_path)

    @cached_property
    def periods(self) -> "DataFrame":
        """start, end, band (if the tariff names them), price, energy_kwh, cost, carbon_kg."""
        return tables.period_table(self.problem, self._readings, self.bill)

    @cached_property
    def machines(self) -> "DataFrame":
        """machine, busy, idle, energy_kwh, cost, and the idle part: idle_kwh, idle_cost; carbon_kg."""
        return tables.machine_table(self.problem, self._readings, self.bill)

    @cached_property
    def jobs(self) -> "DataFrame":
        """job, start, end, due, energy_kwh, cost, carbon_kg, in the scenario's order."""
        return tables.job_table(self.plan, self._readings, self.bill)

    @cached_property
    def operations(self) -> "DataFrame":
        """job, machine, start, end, duration, power_kw, energy_kwh, cost, carbon_kg, slack, free_slack,
        critical, in order of start.
        """
        return tables.operation_table(self.plan, self._precedence, self._readings, self.bill)

    @cached_property
    def load(self) -> "DataFrame":
        """start, end, load_kw: the site's load, with a row for each change."""
        return logs.load_table(self._readings)

    @cached_property
    def events(self) -> "DataFrame":
        """time, event, job, machine, price, load_kw."""
        return logs.event_table(self.plan, self.replay)

    @cached_property
    def readings(self) -> "DataFrame":
        """start, end, price, machine_1_kw, machine_2_kw, idle_kw, base_kw, load_kw, energy_kwh, cost,
        carbon_kg: the meter, between each event and the next.
        """
        return logs.reading_table(self.problem, self._readings, self.bill)


def audit(problem: Problem, timetable: Timetable, *, actual: bool = False) -> Audit:
    """Replays anybody's plan. With `actual` it is a log of what ran, so its durations are facts."""
    return Audit(problem, timetable, actual=actual)
