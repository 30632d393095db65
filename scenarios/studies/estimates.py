"""A mean with its confidence interval."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_RESAMPLES = 4000


class Estimate(NamedTuple):
    """`low` and `high` are NaN for fewer than two values, and `mean` for none."""

    mean: float
    low: float
    high: float


def estimate(values: ArrayLike) -> Estimate:
    """The 95% percentile bootstrap, since savings and errors are skewed. Its seed is fixed."""
    sample = np.asarray(values, dtype=np.float64)
    if len(sample) < 2:
        return Estimate(float(sample[0]) if len(sample) else np.nan, np.nan, np.nan)
    random = np.random.default_rng(0)
    rounds = [random.choice(sample, (_RESAMPLES // 40, len(sample))).mean(axis=1) for _ in range(40)]
    low, high = np.percentile(rounds, [2.5, 97.5])
    return Estimate(float(sample.mean()), float(low), float(high))
