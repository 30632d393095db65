"""How large a problem may be, and the checks that every model object shares."""

import numpy as np

from scheduler.model.clock import DAY
from scheduler.model.errors import InputError

MAX_JOBS = 200_000
MAX_PERIODS = 1_000_000
# The paper's generator gives 200,000 jobs a horizon of about 165 years.
MAX_HORIZON = 200 * 365 * DAY
MAX_MAGNITUDE = 1e12

_WHOLE_NUMBERS = (int, np.integer)
_NUMBERS = (float, int, np.floating, np.integer)


def checked_number(value: object, what: str, *, signed: bool = False) -> float:
    """Returns a power, price or rate as a float, or refuses it."""
    if (
        isinstance(value, bool)
        or not isinstance(value, _NUMBERS)
        or not -MAX_MAGNITUDE <= value <= MAX_MAGNITUDE
    ):
        raise InputError(f"{what} is {value!r}; give a number no larger than {MAX_MAGNITUDE:g}")
    if value < 0 and not signed:
        raise InputError(f"{what} is negative ({value}); give zero or more")
    return float(value)


def checked_time(value: object, what: str, *, signed: bool = False) -> int:
    """Returns a time or a duration as an int, or refuses it."""
    if isinstance(value, bool) or not isinstance(value, _WHOLE_NUMBERS):
        raise InputError(f"{what} is {value!r}; give a whole number of milliseconds")
    milliseconds = int(value)
    if milliseconds < 0 and not signed:
        raise InputError(f"{what} is negative; give zero or more")
    if abs(milliseconds) > MAX_HORIZON:
        raise InputError(f"{what} is beyond the limit of {MAX_HORIZON // (365 * DAY)} years; check its unit")
    return milliseconds
