"""Whole figures. They are made without pyplot, so they need no screen and leave no state behind."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim import Audit, Comparison
from touflow.plots import style
from touflow.plots.comparison import plot_comparison
from touflow.plots.gantt import plot_gantt
from touflow.plots.load import plot_load
from touflow.plots.prices import plot_prices
from touflow.plots.timeline import extent
from touflow.plots.tradeoff import plot_tradeoff

# In inches.
WIDTH = 10.5
GANTT_HEIGHT, CURVE_HEIGHT = 2.8, 1.3


def panels(width: float, heights: Sequence[float]) -> tuple[Figure, list[Axes]]:
    """Axes above one another that share their x axis."""
    figure = Figure(figsize=(width, sum(heights) + 0.8), layout="constrained")
    # Plots choose ticks and labels before the layout is made, so they start at about their final size.
    margins = {"left": 0.7 / width, "right": 1 - 0.1 / width, "top": 0.95, "bottom": 0.08, "hspace": 0.15}
    grid = figure.subplots(
        len(heights), sharex=True, squeeze=False, height_ratios=heights, gridspec_kw=margins
    )
    return figure, list(grid[:, 0])


def plan_figure(audit: Audit, width: float = WIDTH, *, with_load: bool = True) -> Figure:
    """The main figure: the Gantt chart over the price curve and the site's load."""
    figure, axes = panels(width, [GANTT_HEIGHT] + [CURVE_HEIGHT] * (1 + with_load))
    plot_gantt(audit, axes[0])
    plot_prices(audit.problem, axes[1], shown=extent(audit))
    if with_load:
        plot_load(audit, axes[2])
    return _joined(figure)


def comparison_figure(comparison: Comparison, width: float = WIDTH) -> Figure:
    """Each plan's Gantt chart, over the price curve and the difference in energy cost so far."""
    audits, shown = comparison.audits, extent(*comparison.audits)
    figure, (*gantts, prices, difference) = panels(width, [1.5] * len(audits) + [CURVE_HEIGHT] * 2)
    for audit, name, ax in zip(audits, comparison.names, gantts, strict=True):
        plot_gantt(audit, ax, shown=shown)
        # A narrow figure has no room for the title beside the legend.
        pad = 4 if width >= WIDTH else 18
        title = style.plain(name, 40)
        ax.set_title(title, loc="left", pad=pad, color=style.INK, fontsize=style.FONT_SIZE + 1, weight="bold")
    plot_prices(audits[0].problem, prices, shown=shown)
    plot_comparison(comparison, difference)
    return _joined(figure)


def tradeoff_figure(audits: Sequence[Audit], against: str, width: float = WIDTH) -> Figure:
    figure, [ax] = panels(width, [3.0])
    plot_tradeoff(audits, against, ax)
    return figure


def _joined(figure: Figure) -> Figure:
    for ax in figure.axes:
        ax.label_outer()
        ax.grid(axis="x", color=style.FAINT, linewidth=0.6)
    figure.align_ylabels()
    return figure
