"""Plans with slack: as if every operation took longer, keeping only the start times."""

from dataclasses import replace

import numpy as np

from scheduler.costing import Costing
from scheduler.diagnosis import why_infeasible
from scheduler.model import MINUTE, SECOND, Result
from scheduler.options import Margin, Options
from scheduler.search.auto import INTERRUPTED, solve_auto
from scheduler.shop import Shop

# The rest of the time goes to the problem without a margin, whose bound is the one to report.
_PADDED_SHARE = 0.7


def solve_with_margin(shop: Shop, options: Options) -> Result:
    assert options.margin is not None
    padded = _padded(shop, options.margin, options)
    if reason := why_infeasible(padded):
        return Result("infeasible", "auto", message=f"the margin does not fit; with it, {reason}")
    slack = solve_auto(padded, replace(options, time_limit=_PADDED_SHARE * options.time_limit))
    if slack.timetable is None:
        return replace(slack, lower_bound=None, message=f"with the margin, {slack.message}")
    starts, _ = shop.read_starts(slack.timetable, "the plan")
    objective = Costing(shop).objective(starts)
    result = replace(
        slack, status="feasible", timetable=shop.timetable(starts), objective=objective, lower_bound=None
    )
    if slack.message == INTERRUPTED:
        return result
    rest = (1 - _PADDED_SHARE) * options.time_limit
    tight = solve_auto(shop, replace(options, time_limit=rest, on_progress=None))
    bound = None if tight.lower_bound is None else min(tight.lower_bound, objective)
    return replace(
        result,
        status="optimal" if bound == objective else "feasible",
        lower_bound=bound,
        runtime=slack.runtime + tight.runtime,
        message="the lower bound is for plans without a margin, so the gap includes what the margin costs",
    )


def _padded(shop: Shop, margin: Margin, options: Options) -> Shop:
    """The shop with longer operations, but for those that are frozen."""
    # Shares are rounded up to whole minutes or seconds, so that they do not make the grid needlessly fine.
    unit = int(np.gcd.reduce(shop.duration, axis=None, initial=MINUTE))
    unit = MINUTE if unit == MINUTE else min(unit, SECOND)
    extra = np.ceil(np.minimum(margin.share * shop.duration, shop.problem.horizon) / unit - 1e-9) * unit
    longer = shop.duration + np.where(
        (shop.duration > 0) & ~shop.frozen, extra.astype(np.int64) + margin.time, 0
    )
    jobs = [
        replace(job, duration=tuple(row)) for job, row in zip(shop.problem.jobs, longer.tolist(), strict=True)
    ]
    return Shop.of(replace(shop.problem, jobs=tuple(jobs)), options.freeze)
