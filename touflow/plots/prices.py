"""The price curve."""

import numpy as np
from matplotlib.axes import Axes

from scheduler.model import Interval, Problem
from touflow.plots.style import ORANGE, prepared, value_axis
from touflow.plots.timeline import draw_steps, time_axis, x_of


def plot_prices(problem: Problem, ax: Axes | None = None, *, shown: Interval | None = None) -> Axes:
    """The price per kWh over the horizon, or over the time `shown`."""
    ax = prepared(ax)
    prices, (start, end) = problem.tariff.prices, shown or (0, problem.horizon)
    edges = np.concatenate([[start], prices.edges[(prices.edges > start) & (prices.edges < end)], [end]])
    draw_steps(ax, x_of(edges, problem.clock), prices.at(edges[:-1]), ORANGE)
    currency = problem.tariff.currency
    value_axis(ax, f"Price ({currency}/kWh)" if currency else "Price per kWh")
    time_axis(ax, problem.clock, problem.horizon, (start, end))
    return ax
