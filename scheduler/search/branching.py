"""Branch and bound on the lattice, with a beam search in every region.

The lattice bound is weak where it mixes paths on which machine 2 lags by different amounts. A path cannot
visit both the quadrant above-left of a point (a, b) and the one below-right of it, so forbidding one or the
other splits the plans in two and separates the mixture.
"""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from scheduler.search.ascent import ascend
from scheduler.search.beam import Beam
from scheduler.search.budget import Steps
from scheduler.search.incumbent import Incumbent
from scheduler.search.lattice_bound import Lattice
from scheduler.shop import Floats, Ints

import os

_ROOT_EVALUATIONS = 200
_REGION_EVALUATIONS = int(os.environ.get("EV", 80))
_ROOT_WIDTHS = eval(os.environ.get("RW", "(32, 256, 2048)"))
_REGION_WIDTH = int(os.environ.get("W", 128))
_STEP = float(os.environ.get("ST", 0.05))
_GROW = float(os.environ.get("GR", 1.2))


@dataclass(order=True)
class Region:
    """The plans whose jobs start at (a, b) with b within `reach[a]`. None costs less than `bound`."""

    bound: float
    reach: Ints = field(compare=False)
    reward: Floats = field(compare=False)
    width: float = field(compare=False)


class BranchAndBound:
    def __init__(self, lattice: Lattice, incumbent: Incumbent) -> None:
        self.lattice, self.beam, self.incumbent = lattice, Beam(lattice), incumbent
        self._open: list[Region] = []
        self.nodes = 0

    def run(self, reward: Floats) -> Steps[None]:
        """Ends when the least energy cost is proven."""
        root = Region(-math.inf, self.lattice.whole_reach, reward, _REGION_WIDTH)
        paths = yield from self._raise_bound(root, _ROOT_EVALUATIONS, 0.1)
        for width in _ROOT_WIDTHS:
            yield from self._search(root, width)
        self._split(root, paths)
        while self._open and not self._is_closed(self._open[0]):
            region = heapq.heappop(self._open)
            self.nodes += 1
            paths = yield from self._raise_bound(region, _REGION_EVALUATIONS, _STEP)
            yield from self._search(region, int(min(region.width, self.beam.widest)))
            self._split(region, paths)
        self.incumbent.prove_energy(self.incumbent.least_energy)

    def _cutoff(self) -> float:
        return self.incumbent.objective.just_below(self.incumbent.least_energy)

    def _is_closed(self, region: Region) -> bool:
        return region.bound >= self._cutoff()

    def _note(self, region: Region, bound: float) -> None:
        if bound > region.bound:
            region.bound = bound
            others = self._open[0].bound if self._open else math.inf
            self.incumbent.prove_energy(min(bound, others, self.incumbent.least_energy))

    def _raise_bound(self, region: Region, evaluations: int, step: float) -> Steps[list[Ints]]:
        """Tunes the region's rewards, and returns the paths of the later evaluations."""
        lattice, paths = self.lattice, []
        first_step = step * (lattice.grid.typical_change or 1.0)
        for value, region.reward in ascend(
            lambda reward: lattice.evaluate(reward, region.reach), region.reward, first_step, evaluations
        ):
            self._note(region, value)
            paths.append(lattice.path[:, 1:].copy())
            yield
            if self._is_closed(region):
                break
        lattice.evaluate(region.reward, region.reach)
        return paths[len(paths) // 2 :]

    def _search(self, region: Region, width: int) -> Steps[None]:
        if not self._is_closed(region):
            plan, bound = yield from self.beam.search(width, self._cutoff())
            if plan is not None:
                self.incumbent.offer(plan)
            self._note(region, bound)

    def _split(self, region: Region, paths: list[Ints]) -> None:
        if self._is_closed(region):
            return
        point = _fork(paths, len(region.reach))
        if point is None:
            heapq.heappush(self._open, replace(region, width=4 * region.width))
            return
        a, b = point
        low, high = region.reach.copy(), region.reach.copy()
        np.minimum(low[: a + 1, 1], b, out=low[: a + 1, 1])
        np.maximum(high[a + 1 :, 0], b + 1, out=high[a + 1 :, 0])
        for reach in (low, high):
            heapq.heappush(self._open, replace(region, reach=reach, width=_GROW * region.width))


def _fork(paths: list[Ints], slots: int) -> tuple[int, int] | None:
    """The point (a, b) that the paths pass on both sides by the most, or None if they agree."""
    behind, ahead = np.empty((2, len(paths), slots))
    for index, path in enumerate(paths):
        begun = np.searchsorted(path[:, 0], np.arange(slots), side="right")
        behind[index], ahead[index] = np.append(0, path[:, 1])[begun], np.append(path[:, 1], slots)[begun]
    middle = np.floor((behind + ahead).mean(axis=0) / 2)
    above, below = np.maximum(behind - middle, 0), np.maximum(middle + 1 - ahead, 0)
    score = np.minimum(above.mean(axis=0), below.mean(axis=0))
    a = int(np.argmax(score))
    return (a, int(middle[a])) if score[a] > 0 else None
