"""What cost can be traded against, and how to pose a problem that favours each."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scheduler.costing import Costing, weighted_sum
from scheduler.model import HOUR, DemandCharge, InputError, Result, Tariff
from scheduler.rules import shortest_makespan
from scheduler.search.objective import Objective
from scheduler.shop import Ints, Shop

# How much more the other measure weighs than the cost, at the far end of the front.
_PRIORITY = 1e4


class Point(NamedTuple):
    cost: float
    measure: float
    result: Result


# Looks briefly for any plan of a problem.
Probe = Callable[[Shop], Point | None]


class Measure(ABC):
    """A second measure, and how to pose a problem that favours it."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop

    @abstractmethod
    def of(self, starts: Ints) -> float: ...

    @abstractmethod
    def extreme(self, cheapest: Point, any_plan: Probe) -> Shop:
        """The problem whose optimum is the best in this measure, and the cheapest such."""

    @abstractmethod
    def between(self, cheap: Point, dear: Point, share: float) -> Shop:
        """A problem whose optimum lies about `share` of the way from the dear point to the cheap one."""


class _Makespan(Measure):
    def __init__(self, shop: Shop) -> None:
        super().__init__(shop)
        self._step = Objective(shop).grid.step

    def of(self, starts: Ints) -> float:
        return float((starts + self.shop.duration)[self.shop.duration > 0].max())

    def extreme(self, cheapest: Point, any_plan: Probe) -> Shop:
        too_short = shortest_makespan(self.shop.duration) // self._step - 1
        enough = too_short + 1 if self.shop.is_unrestricted else int(cheapest.measure) // self._step
        while enough - too_short > 1:
            middle = (too_short + enough) // 2
            if (point := any_plan(self._ending_by(middle * self._step))) is None:
                too_short = middle
            else:
                enough = int(point.measure) // self._step
        return self._ending_by(enough * self._step)

    def between(self, cheap: Point, dear: Point, share: float) -> Shop:
        deadline = dear.measure + share * (cheap.measure - dear.measure)
        return self._ending_by(int(deadline // self._step) * self._step)

    def _ending_by(self, deadline: int) -> Shop:
        shop = self.shop
        latest = np.where(shop.duration > 0, np.minimum(shop.latest, deadline - shop.duration), shop.latest)
        return shop.with_windows(shop.earliest, latest)


class _Carbon(Measure):
    """Carbon is traded at a price, which finds the points on the front's convex hull."""

    def __init__(self, shop: Shop) -> None:
        super().__init__(shop)
        if shop.problem.carbon is None:
            raise InputError(
                "a trade-off against carbon needs a carbon intensity; add [carbon] to the scenario"
            )
        self._intensity = weighted_sum([(1.0, shop.problem.carbon)], shop.problem.horizon)
        self._meter = Costing(replace(shop, problem=replace(shop.problem, tariff=Tariff(self._intensity))))

    def of(self, starts: Ints) -> float:
        return self._meter.objective(starts)

    def extreme(self, cheapest: Point, any_plan: Probe) -> Shop:
        hours = self.shop.problem.horizon / HOUR
        return self._priced(
            _PRIORITY * _cost_of_a_kw(self.shop) / hours / (float(np.ptp(self._intensity.values)) or 1)
        )

    def between(self, cheap: Point, dear: Point, share: float) -> Shop:
        return self._priced((dear.cost - cheap.cost) / (cheap.measure - dear.measure) * 0.5 / share)

    def _priced(self, carbon_price: float) -> Shop:
        return replace(self.shop, problem=replace(self.shop.problem, carbon_price=min(carbon_price, 1e9)))


class _Peak(Measure):
    """A limit on the peak is a steep demand charge that starts at the limit."""

    def of(self, starts: Ints) -> float:
        return float(Costing(self.shop).window_loads(starts).max(initial=0.0))

    def extreme(self, cheapest: Point, any_plan: Probe) -> Shop:
        return self._limited_to(0.0)

    def between(self, cheap: Point, dear: Point, share: float) -> Shop:
        return self._limited_to(dear.measure + share * (cheap.measure - dear.measure))

    def _limited_to(self, peak: float) -> Shop:
        problem = self.shop.problem
        limit = DemandCharge(
            "limit", min(_PRIORITY * _cost_of_a_kw(self.shop), 1e9), ((0, problem.horizon),), peak
        )
        tariff = replace(problem.tariff, demand_charges=(*problem.tariff.demand_charges, limit))
        return replace(self.shop, problem=replace(problem, tariff=tariff))


def _cost_of_a_kw(shop: Shop) -> float:
    """The scale of what moving one kW about can cost."""
    tariff = shop.problem.tariff
    energy = float(np.ptp(tariff.prices.values)) * shop.problem.horizon / HOUR
    return energy + sum(charge.rate for charge in tariff.demand_charges) or 1.0


MEASURES: dict[str, type[Measure]] = {"makespan": _Makespan, "carbon": _Carbon, "peak": _Peak}
