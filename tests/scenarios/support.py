"""Small scenarios and files for the readers' tests. All values are made up."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl

from scenarios import read_scenario
from scheduler.model import HOUR

JOB = {"id": "A", "duration": [1, 2], "power": [10, 20]}
BERLIN = ZoneInfo("Europe/Berlin")


def plain(**keys):
    tariff = {"periods": [{"start": 0, "end": 24, "price": 1}]}
    return {"format": 1, "horizon": 24, "tariff": tariff, "jobs": [JOB], **keys}


def clocked(day="2025-05-13", days=1, zone="Europe/Berlin", **keys):
    start = datetime.fromisoformat(day)
    span = {"timezone": zone, "start": start, "end": start + timedelta(days=days)}
    return {**span, "time_unit": "min", "tariff": {"rates": [{"price": 1}]}, "jobs": [JOB], **keys}


def hourly(series, problem):
    """The value in the middle of each hour of the horizon."""
    return series.at(range(HOUR // 2, problem.horizon, HOUR)).tolist()


def intervals(day, zone="Europe/Berlin", minutes=60, days=1):
    """The local start and end of each interval of whole local days."""
    midnight, step = datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(zone)), timedelta(minutes=minutes)
    first, last = midnight.astimezone(UTC), (midnight + timedelta(days=days)).astimezone(UTC)
    edges = [
        (first + index * step).astimezone(midnight.tzinfo) for index in range((last - first) // step + 1)
    ]
    return list(zip(edges, edges[1:], strict=False))  # noqa: RUF007


def text_file(folder, text, name="table.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes((text if isinstance(text, str) else "\n".join(text) + "\n").encode(encoding))
    return path


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def priced(folder, lines, day="2025-05-13", zone="Europe/Berlin", **settings):
    """The problem for one day whose prices come from these lines."""
    return read_scenario(clocked(day, zone=zone, tariff={"file": text_file(folder, lines), **settings}))
