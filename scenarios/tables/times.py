"""Columns of times in jobs tables and plans."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from scenarios.messages import quoted
from scenarios.tables.grid import Cell
from scenarios.tables.table import Column, Table, is_blank
from scenarios.values.durations import DURATION_UNITS, signed_duration
from scenarios.values.numbers import DecimalMark, is_number
from scenarios.values.stamps import Stamp, is_stamp, parse_stamp, time_of_day
from scenarios.values.times import is_day_number, origin, parse_time, zone_of
from scenarios.values.words import words
from scenarios.values.zones import stated_zone
from scheduler.model import DAY, MAX_HORIZON, TIME_UNITS, Clock, InputError


def header_time_unit(header: str) -> int | None:
    """The unit in "start (min)". The first word is the column's name."""
    sizes = [DURATION_UNITS[word] for word in words(header)[1:] if word in DURATION_UNITS]
    return sizes[-1] if sizes else None


@dataclass(frozen=True)
class TimeReader:
    """Reads times on a clock, with the decimal mark and the date order decided over several columns."""

    clock: Clock
    horizon: int
    decimal: DecimalMark
    order: str | None

    @classmethod
    def over(cls, table: Table, columns: Iterable[Column | None], clock: Clock, horizon: int) -> Self:
        present = [column for column in columns if column]
        dated = [column for column in present if any(map(is_stamp, column.sample()))]
        return cls(clock, horizon, table.decimal(set(present) - set(dated)), table.date_order(present))

    def read(
        self, column: Column, dates: Column | None = None, after: Column | None = None
    ) -> list[int | None]:
        """Each time, or None where the cell is blank.

        A time of day takes its date from `dates`, or the next day if it lies before that in `after`.
        """
        unit = header_time_unit(column.header) or TIME_UNITS[self.clock.unit]
        if self.clock.start is None:
            return column.read_optional(lambda cell: self._plain(cell, unit))
        stated = stated_zone(column.header)
        zone, zero = stated.zone if stated else zone_of(self.clock), origin(self.clock)
        days = iter(self._days(column, dates, after))

        def parse(cell: Cell) -> int | None:
            day = next(days)
            if is_blank(cell):
                return None
            if day is None and not is_stamp(cell) and is_number(cell) and not self._is_day_number(cell, unit):
                return signed_duration(cell, unit, self.decimal)
            time = self._stamp(cell, day).instant(zone) - zero
            if abs(time) > MAX_HORIZON:
                raise InputError(f"{quoted(cell)} is centuries from the start; correct the date")
            return time

        return column.read(parse)

    def _plain(self, cell: Cell, unit: int) -> int:
        return parse_time(cell, self.clock) if is_stamp(cell) else signed_duration(cell, unit, self.decimal)

    def _is_day_number(self, cell: Cell, unit: int) -> bool:
        """Whether a bare number is a spreadsheet's date, and makes no sense as a time from the start."""
        return is_day_number(cell, self.clock) and signed_duration(cell, unit, self.decimal) > self.horizon

    def _days(self, column: Column, dates: Column | None, after: Column | None) -> list[int | None]:
        if dates is None:
            return [None] * len(column.cells)
        days = dates.read_optional(lambda cell: parse_stamp(cell, self.order).wall // DAY * DAY)
        if after is None:
            return days
        pairs = zip(days, map(time_of_day, after.cells), map(time_of_day, column.cells), strict=True)
        return [
            day + DAY if day and start and end and end.wall < start.wall else day for day, start, end in pairs
        ]

    def _stamp(self, cell: Cell, day: int | None) -> Stamp:
        if is_stamp(cell) or is_day_number(cell, self.clock) or (time := time_of_day(cell)) is None:
            return parse_stamp(cell, self.order)
        if day is None:
            raise InputError(f"{quoted(cell)} has no date; write it as 2025-05-31 14:30")
        return Stamp(day + time.wall, time.offset)
