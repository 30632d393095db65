"""The time limit as a user's stopwatch sees it, which starts before the search does."""

import time

_STARTED = time.perf_counter()
# A short limit must still leave time to search.
_LARGEST_SHARE = 0.15


def time_left(limit: float) -> float:
    """The limit, less the time that start-up and reading have taken. A bad limit is left to be refused."""
    spent = time.perf_counter() - _STARTED
    return limit - min(spent, _LARGEST_SHARE * limit) if limit > 0 else limit
