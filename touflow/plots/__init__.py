"""Plots. Each `plot_` function draws on the `ax` it is given, or on a new one, and returns it."""

from touflow.plots.comparison import plot_comparison
from touflow.plots.costs import plot_costs
from touflow.plots.figures import comparison_figure, plan_figure, tradeoff_figure
from touflow.plots.gantt import plot_gantt
from touflow.plots.load import plot_load
from touflow.plots.prices import plot_prices
from touflow.plots.risk import plot_risk
from touflow.plots.saving import check_figure_path, save_figure
from touflow.plots.tradeoff import plot_tradeoff

__all__ = [
    "check_figure_path",
    "comparison_figure",
    "plan_figure",
    "plot_comparison",
    "plot_costs",
    "plot_gantt",
    "plot_load",
    "plot_prices",
    "plot_risk",
    "plot_tradeoff",
    "save_figure",
    "tradeoff_figure",
]
