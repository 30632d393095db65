"""What is special about the downloads that are recognised. To add a source, add a description."""

import re
from typing import NamedTuple

from scenarios.tables.table import Table


class Source(NamedTuple):
    """`mark` and `column` are regular expressions, in any case.

    `mark` is sought in the titles and headers, one a line; `column` picks the price among the headers.
    The other fields supply what the file leaves unsaid, and mean what the settings of their names do.
    `wrong_ends` allows for an end stamp that lies before its start.
    """

    name: str
    mark: str = ""
    column: str | None = None
    unit: str | None = None
    timezone: str | None = None
    labels: str | None = None
    date_order: str | None = None
    wrong_ends: bool = False


GENERIC = Source("table")
SOURCES = (
    Source("ENTSO-E", mark=r"^MTU( ?\(|$)", column=r"day.?ahead", date_order="day-first"),
    Source(
        "SMARD",
        mark=r"SMARD\.de|/MWh\] ?(berechnete |original)aufl|/MWh\] ?(calculated|original) resolution"
        r"|^datum von\ndatum bis\n.*\[.{1,3}/MWh\]|^(Deutschland/Luxemburg|Germany/Luxembourg) ?\[",
        timezone="Europe/Berlin",
        wrong_ends=True,
    ),
    Source(
        "AEMO",
        mark=r"^SETTLEMENT.?DATE$(?s:.*)^(RRP\b|Scheduled Demand)|^RRP\b(?s:.*)^SETTLEMENT.?DATE$",
        column=r"^(RRP\b|Spot Price)",
        unit="AUD/MWh",
        timezone="UTC+10",
        labels="end",
    ),
)


def recognise(table: Table) -> Source:
    text = "\n".join([table.titles[:5000], *(header[:200] for header in table.headers)])
    return next(
        (source for source in SOURCES if re.search(source.mark, text, re.IGNORECASE | re.MULTILINE)), GENERIC
    )
