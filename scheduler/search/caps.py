"""Demand charges in the annealing: a run aims at a cap on each peak, and pays for load above it.

A peak itself is a poor guide, since only a move that lowers every highest window at once changes it.
"""

from typing import NamedTuple, Self

import numpy as np

from scheduler.search.demand import Demand
from scheduler.shop import Floats

_CHANCE_OF_FLOORS = 0.1


class Caps(NamedTuple):
    """For each charge: the cap in kW, and what a kW above it costs in one window."""

    kw: Floats
    weight: Floats

    @classmethod
    def at_peaks(cls, demand: Demand, loads: Floats) -> Self:
        """The peaks that are reached are paid for anyway, so every window may use them."""
        return cls(demand.peaks(loads), np.array([max(charge.rates) for charge in demand.charges]))

    def varied(self, demand: Demand, reach: float, rng: np.random.Generator, *, is_first: bool) -> Self:
        """Caps to try next: the lowest that could help, or some up to `reach` kW away, mostly below."""
        floors = np.array([charge.floor for charge in demand.charges])
        if is_first or rng.random() < _CHANCE_OF_FLOORS:
            return self._replace(kw=floors)
        changes = rng.choice([-1, -1, 0, 0, 0.7], size=len(floors)) * 10 ** rng.uniform(-2, 0, len(floors))
        return self._replace(kw=np.maximum(self.kw + reach * changes, floors))

    def softened(self, first_weight: float, progress: float) -> Self:
        """The weights part of the way through a run: low at first, so that jobs can pass one another."""
        first = np.minimum(self.weight, first_weight)
        return self._replace(weight=first * (self.weight / first) ** min(1.0, 1.1 * progress) ** 2.5)
