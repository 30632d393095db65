"""The one place that loads pandas, which waits until a table is asked for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

# Columns with these names hold milliseconds, in every table of this package.
TIME_COLUMNS = ("time", "start", "end", "due", "makespan")
DURATION_COLUMNS = ("duration", "slack", "free_slack", "busy", "idle", "mean_delay")


def frame(columns: Mapping[str, object], *, with_gaps: tuple[str, ...] = ()) -> "DataFrame":
    """Leaves out a column that is None. Columns `with_gaps` hold whole numbers or None."""
    from pandas import DataFrame

    table = DataFrame({name: values for name, values in columns.items() if values is not None})
    return table.astype(dict.fromkeys(with_gaps, "Int64"))
