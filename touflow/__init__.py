"""Cheapest timetables for a two-machine flow shop under time-of-use electricity prices.

The names in `__all__` are the public API. Each is imported on first use, so the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scheduler.model import InputError
    from scheduler.options import Progress
    from touflow.api.audit import audit
    from touflow.api.compare import compare
    from touflow.api.plotting import (
        plot_comparison,
        plot_costs,
        plot_gantt,
        plot_load,
        plot_prices,
        plot_risk,
        plot_study,
        plot_tradeoff,
    )
    from touflow.api.prices import prices
    from touflow.api.read import read
    from touflow.api.replay import replay
    from touflow.api.solve import solve, write_model
    from touflow.api.starters import demo, generate, init
    from touflow.api.studies import study_backtest, study_paper, study_run
    from touflow.api.tradeoff import tradeoff
    from touflow.errors import VerificationError
    from touflow.results.audit import Audit, Potential, Violation
    from touflow.results.comparison import Comparison
    from touflow.results.prices import Prices
    from touflow.results.replay import Replay
    from touflow.results.risk import Distribution, Risk
    from touflow.results.scenario import Scenario
    from touflow.results.solution import Solution
    from touflow.results.study import Study
    from touflow.results.tradeoff import Tradeoff

    __version__: str

_MODULES = {
    "scheduler.model": ["InputError"],
    "scheduler.options": ["Progress"],
    "touflow.api.audit": ["audit"],
    "touflow.api.compare": ["compare"],
    "touflow.api.plotting": [
        "plot_comparison",
        "plot_costs",
        "plot_gantt",
        "plot_load",
        "plot_prices",
        "plot_risk",
        "plot_study",
        "plot_tradeoff",
    ],
    "touflow.api.prices": ["prices"],
    "touflow.api.read": ["read"],
    "touflow.api.replay": ["replay"],
    "touflow.api.solve": ["solve", "write_model"],
    "touflow.api.starters": ["demo", "generate", "init"],
    "touflow.api.studies": ["study_backtest", "study_paper", "study_run"],
    "touflow.api.tradeoff": ["tradeoff"],
    "touflow.errors": ["VerificationError"],
    "touflow.results.audit": ["Audit", "Potential", "Violation"],
    "touflow.results.comparison": ["Comparison"],
    "touflow.results.prices": ["Prices"],
    "touflow.results.replay": ["Replay"],
    "touflow.results.risk": ["Distribution", "Risk"],
    "touflow.results.scenario": ["Scenario"],
    "touflow.results.solution": ["Solution"],
    "touflow.results.study": ["Study"],
    "touflow.results.tradeoff": ["Tradeoff"],
}

__all__ = [
    "Audit",
    "Comparison",
    "Distribution",
    "InputError",
    "Potential",
    "Prices",
    "Progress",
    "Replay",
    "Risk",
    "Scenario",
    "Solution",
    "Study",
    "Tradeoff",
    "VerificationError",
    "Violation",
    "audit",
    "compare",
    "demo",
    "generate",
    "init",
    "plot_comparison",
    "plot_costs",
    "plot_gantt",
    "plot_load",
    "plot_prices",
    "plot_risk",
    "plot_study",
    "plot_tradeoff",
    "prices",
    "read",
    "replay",
    "solve",
    "study_backtest",
    "study_paper",
    "study_run",
    "tradeoff",
    "write_model",
]

# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("touflow")
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'touflow' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
