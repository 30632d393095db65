"""The strongest bound: a plan is a path through the lattice that runs each job once.

Dropping "once" and paying a reward for each job run leaves a shortest path, whose length plus the sum of the
rewards is a lower bound for any rewards.
"""

import numpy as np

from scheduler.search.grid import Grid
from scheduler.search.kernels.lattice import CEILING, fill_cost_to_go, trace_path
from scheduler.shop import Floats, Ints

_LARGEST_HORIZON = 6000


def lattice_work(grid: Grid) -> float:
    """The arcs that one evaluation looks at, roughly; infinite if the lattice would not fit in memory."""
    return (len(grid.kinds[0]) + 10) * grid.horizon**2 / 2 if grid.horizon <= _LARGEST_HORIZON else np.inf


class Lattice:
    """Costs are indexed [machine, kind of job, start], less each operation's cheapest; those sum to `base`.

    After `evaluate`, `to_go` x `unit` is the relaxed cost from each state, under the rewards `reward`,
    and `path` has a row (kind, a, b) for each job on the shortest path.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        examples, _, self.counts = grid.kinds
        self.duration = grid.duration[examples]
        slots = np.arange(grid.horizon + 1)
        cost = np.stack([grid.start_costs(examples, machine, slots[None, :]) for machine in (0, 1)])
        cheapest = cost.min(axis=2)
        self.cost: Floats = cost - cheapest[:, :, None]
        self.cheapest: Floats = cheapest.sum(axis=0)
        self.base = float(self.cheapest @ self.counts)
        self.whole_reach = _reach(grid, slots)
        self.to_go = np.zeros((len(slots), len(slots)), dtype=np.int32)
        self.unit = 0.0
        self.path: Ints = np.empty((0, 3), dtype=np.int64)
        self.reward = np.zeros(len(examples))

    def evaluate(self, reward: Floats, reach: Ints) -> tuple[float, Floats]:
        """The bound for these rewards, and the share of each kind's jobs that its path leaves out."""
        # No path earns more than the best reward per slot on both machines all the time.
        most = 2 * self.grid.horizon * float(np.max(np.abs(reward) / self.duration.sum(axis=1)))
        if most >= self.unit * CEILING:
            self.unit = 2 * max(most, 1e-6 * self.grid.gross_cost, 1e-100) / CEILING
            self._whole_cost = np.minimum(self.cost / self.unit, CEILING - 1).astype(np.int32)
        whole_reward = (reward / self.unit).astype(np.int64)
        self.reward = whole_reward * self.unit
        fill_cost_to_go(self.duration, self._whole_cost, whole_reward, reach, self.to_go)
        path = np.empty((2 * self.grid.horizon, 3), dtype=np.int64)
        self.path = path[: trace_path(self.duration, self._whole_cost, whole_reward, self.to_go, path)]
        uses = np.bincount(self.path[:, 0], minlength=len(reward))
        return self.base + float(
            self.reward @ self.counts + self.to_go[0, 0] * self.unit
        ), 1 - uses / self.counts


def _reach(grid: Grid, slots: Ints) -> Ints:
    """For each a, the least and the greatest b in a feasible plan.

    The same jobs are done on both machines, and neither can stand idle for longer than it has to spare.
    """
    first, second = grid.duration[np.argsort(np.arctan2(*grid.duration.T))].T
    spare1, spare2 = (grid.open_before(m, slots[-1:])[0] - grid.duration[:, m].sum() for m in (0, 1))
    open1, open2 = grid.open_before(0, slots), grid.open_before(1, slots)

    def most_second_work(first_work: Ints) -> Floats:
        return np.asarray(
            np.interp(first_work + 1e-6, np.append(0, first.cumsum()), np.append(0, second.cumsum()))
        )

    most = most_second_work(open1) + spare2
    least = second.sum() - most_second_work(first.sum() - np.maximum(open1 - spare1, 0))
    return np.column_stack([np.searchsorted(open2, least - 1e-6), np.searchsorted(open2, most + 1e-6) - 1])
