"""The classes of generated instance that the solver benchmarks run on."""

from typing import NamedTuple

import scenarios
from scheduler.model import Problem


class Class(NamedTuple):
    """`detail` is the number of periods of the kind "paper", and the grid in minutes of the others."""

    kind: str
    jobs: int
    detail: int
    time_limit: float = 10.0

    def __str__(self) -> str:
        detail = f"{self.detail} periods" if self.kind == "paper" else f"{self.detail} min"
        return f"{self.kind}, {self.jobs:,} jobs, {detail}"

    def problem(self, seed: int) -> Problem:
        detail = {"periods" if self.kind == "paper" else "grid": self.detail}
        return scenarios.read_scenario(scenarios.generate(self.jobs, seed=seed, kind=self.kind, **detail))


CLASSES = (
    Class("paper", 6, 3),
    Class("paper", 10, 5),
    Class("paper", 20, 12),
    Class("paper", 30, 6),
    Class("paper", 50, 20),
    Class("paper", 100, 10),
    Class("paper", 200, 12),
    Class("paper", 1_000, 24),
    Class("paper", 10_000, 48, time_limit=60.0),
    Class("market", 30, 15),
    Class("market", 55, 15),
    Class("market", 60, 1),
    Class("plant", 60, 15),
)


def chosen(names: list[str]) -> list[Class]:
    """The classes named like "paper-20" or "market"; all of them if there are no names."""
    return [each for each in CLASSES if not names or {each.kind, f"{each.kind}-{each.jobs}"} & set(names)]
