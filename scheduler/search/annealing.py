"""Annealing runs: how long, how hot, and from which plan."""

from itertools import count, dropwhile, pairwise

import numpy as np

from scheduler.search.annealer import Annealer
from scheduler.search.batching import Level
from scheduler.search.budget import Budget, Steps
from scheduler.search.caps import Caps
from scheduler.search.feasibility import earliest_plan
from scheduler.search.grid import Plan
from scheduler.search.incumbent import Incumbent
from scheduler.search.reworking import FREE_JOBS, Reworking
from scheduler.search.timing import retime
from scheduler.shop import Ints

# Temperatures, in units of the grid's typical change.
_HOT, _WARM, _COLD = 0.25, 0.06, 0.003
_EXTRA_HEAT_FOR_CAPS = 4
# Beyond this, a hot run cannot match the broad shape that batches or a staircase give.
_MOST_JOBS_TO_RESHAPE = 150
_WORK_A_STEP = 150_000
_SECONDS_BETWEEN_OFFERS = 0.25


class Annealing:
    """One worker's runs. There must be a plan to start from."""

    def __init__(
        self, incumbent: Incumbent, budget: Budget, rng: np.random.Generator, keep_order: bool
    ) -> None:
        self.incumbent, self.budget, self.rng = incumbent, budget, rng
        self.grid, self.demand = incumbent.objective.grid, incumbent.objective.demand
        self.annealer = Annealer(self.grid, self.demand, rng, keep_order)
        self._reworking = Reworking(incumbent, rng)
        self._has_shape = False

    def restarts(self) -> Steps[None]:
        """Runs of growing length from the best plan: hot enough to forget it, or only to loosen it."""
        size = self.grid.size
        seconds, longest = 2e-4 * size, min(max(1e-4 * size**2, self.budget.limit / 25), self.budget.limit / 2)
        for run in count():
            left = self.budget.left()
            is_last = left < 1.5 * seconds
            forgets = run % 2 == 0 and not (is_last and run) and not (self._has_shape and size > _MOST_JOBS_TO_RESHAPE)
            hot = _HOT if forgets else _WARM * 2 ** self.rng.uniform(-3, 0.5)
            assert self.incumbent.best is not None
            yield from self._run(self.incumbent.best.plan, hot, 0.9 * left if is_last else seconds, is_first=run == 0)
            yield from self._rework(3 * seconds)
            seconds = min((1.6 if size <= _MOST_JOBS_TO_RESHAPE else 3) * seconds, longest)

    def _rework(self, seconds: float) -> Steps[None]:
        """The lattice cannot see peaks, and a small problem is searched whole by the other worker."""
        until = self.budget.elapsed() + seconds
        if self.demand is None and self.grid.size > FREE_JOBS:
            while (job_values := self.incumbent.job_values) is not None and self.budget.elapsed() < until:
                yield from self._reworking.once(job_values)

    def from_order(self, order: Ints, seconds: float) -> Steps[None]:
        """Finishes a job order that has the right broad shape, unless a job is late in it."""
        if (plan := earliest_plan(self.incumbent.objective, order)) is not None:
            yield from self._run((yield from retime(self.grid, plan)), _WARM / 2, min(seconds, 0.9 * self.budget.left()))
            self._has_shape = True

    def in_batches(self, levels: list[Level]) -> Steps[None]:
        """Anneals the coarsest level several times, then refines the best outcome level by level."""
        # A tight horizon may have no room for the largest batches.
        levels = list(dropwhile(lambda level: level.first_plan() is None, levels))
        if self._has_shape or len(levels) < 2 or (first_plan := levels[0].first_plan()) is None:
            return
        annealers = [Annealer(level.grid, None, self.rng) for level in levels]
        for seconds, tries in ((min(0.03 * self.budget.left(), 0.5), 1), (0.8 * self.budget.left(), 3)):
            outcomes = []
            for _ in range(tries):
                annealers[0].set_plan(first_plan)
                yield from self._cool(annealers[0], _HOT, 3 * _COLD, seconds / 2 / tries)
                outcomes.append(annealers[0].plan())
                self._offer_unpacked(levels[0], outcomes[-1], levels[-1])
            plan = min(outcomes, key=lambda outcome: levels[0].grid.energy_cost(outcome.starts))
            for (coarser, level), annealer in zip(pairwise(levels), annealers[1:], strict=True):
                annealer.set_plan(coarser.unpack(plan, level))
                yield from self._cool(annealer, _WARM, 2 * _COLD, seconds / 2 / (len(levels) - 1))
                plan = annealer.plan()
                self._offer_unpacked(level, plan, levels[-1])
            self.incumbent.offer((yield from retime(self.grid, levels[-1].as_jobs(plan))))
        self._has_shape = True

    def _offer_unpacked(self, level: Level, plan: Plan, finest: Level) -> None:
        self.incumbent.offer(finest.as_jobs(level.unpack(plan, finest)))

    def _run(self, plan: Plan, hot: float, seconds: float, *, is_first: bool = False) -> Steps[None]:
        self.annealer.set_plan(plan)
        caps, cold = None, _COLD
        if self.demand is not None:
            reach = float(np.abs(self.grid.power).max()) * hot / _HOT
            caps = Caps.at_peaks(self.demand, self.annealer.load)
            caps = caps.varied(self.demand, reach, self.rng, is_first=is_first)
            hot, cold = _EXTRA_HEAT_FOR_CAPS * hot, _EXTRA_HEAT_FOR_CAPS * cold
        offered = self.budget.elapsed()
        for _ in self._cool(self.annealer, hot, cold, seconds, caps):
            # So that Ctrl-C in a long run loses little.
            if self.budget.elapsed() > offered + _SECONDS_BETWEEN_OFFERS + 1e-5 * self.grid.size:
                self.incumbent.offer(self.annealer.plan())
                offered = self.budget.elapsed()
            yield
        self.incumbent.offer(plan := self.annealer.plan())
        self.incumbent.offer((yield from retime(self.grid, plan)))

    def _cool(
        self, annealer: Annealer, hot: float, cold: float, seconds: float, caps: Caps | None = None
    ) -> Steps[None]:
        """Lowers the temperature geometrically over a span of time, and ends at zero."""
        grid, began = annealer.grid, self.budget.elapsed()
        # Under a flat price only the caps matter, and any small temperature will do.
        unit = max(grid.typical_change, 1e-6 * grid.gross_cost / grid.size, 1e-12)
        first_weight = 2 * unit * hot / max(float(np.abs(grid.power).mean()), 1e-9)
        work = int(min(_WORK_A_STEP, 2000 + seconds * 1e6))
        while (progress := (self.budget.elapsed() - began) / max(seconds, 1e-9)) < 1:
            if caps is not None:
                annealer.set_caps(caps.softened(first_weight, progress))
            annealer.stir(unit * hot * (cold / hot) ** progress, work)
            yield
        if annealer.demand is not None:
            annealer.set_caps(Caps.at_peaks(annealer.demand, annealer.load))
        annealer.stir(0.0, work)
        yield
