"""A series from a table: prices, loads or carbon intensity."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np

from scenarios.messages import quoted
from scenarios.section import Section, as_text, one_of
from scenarios.series.choice import named_column, read_values, rows_where, stated_unit, value_column
from scenarios.series.heading import find_series_heading
from scenarios.series.labels import LABELS
from scenarios.series.layout import Layout, find_layout, side_of
from scenarios.series.marks import read_marks
from scenarios.series.overlaps import without_repeats
from scenarios.series.plain import plain_time_columns, plain_timeline
from scenarios.series.quantities import PRICE, Quantity
from scenarios.series.readings import Readings
from scenarios.series.sources import GENERIC, Source, recognise
from scenarios.series.timeline import Timeline, build_timeline
from scenarios.tables.grid import filled
from scenarios.tables.headings import is_summary_label
from scenarios.tables.reader import read_table
from scenarios.tables.source import TABLE_KEYS, TableSettings
from scenarios.tables.table import Column, Table
from scenarios.values.units import Unit
from scenarios.values.words import squeezed
from scenarios.values.zones import StatedZone, fixed_zone, parse_zone, stated_zone
from scheduler.model import HOUR, MAX_PERIODS, Clock, InputError

FILE_KEYS = (*TABLE_KEYS, "column", "where", "unit", "timezone", "labels")
_ZONE_HEADERS = ("timezone", "tz", "zeitzone")
_ZONE_TITLE = re.compile(r"time ?zone|zeitzone|times? (are )?in|[CEW]ET/[CEW]EST", re.IGNORECASE)


@dataclass(frozen=True)
class SeriesFile:
    """The readings, and how the file was understood. `zone` is None in plain numbers."""

    readings: Readings
    source: str
    column: str
    unit: Unit
    zone: tzinfo | None


def _conditions(value: object) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise InputError(f'{quoted(value)} is not a table; write it as {{ "header" = "value" }}')
    return {as_text(header): as_text(text) for header, text in value.items()}


def _contradiction(table: Table, setting: str, given: object, stated: object) -> InputError:
    return table.error(f"the setting {setting} is {given}, but the file says {stated}; remove the setting")


def _unit(section: Section, column: Column, quantity: Quantity, source: Source) -> Unit:
    table = column.table
    given, stated = section.get("unit", quantity.parse_unit), stated_unit(column, quantity, source)
    if given and stated:
        currencies = {unit.currency for unit in (given, stated) if unit.currency.isupper()}
        if (
            not math.isclose(given.scale, stated.scale)
            or given.is_energy != stated.is_energy
            or len(currencies) > 1
        ):
            raise _contradiction(table, "unit", given.name, stated.name)
        return given if given.currency.isupper() else stated
    if not (unit := given or stated):
        remedy = table.settings.remedy("unit", quantity.usual_units)
        raise table.error(
            f"the column {quoted(column.header)} does not state the unit of the {quantity.name}; {remedy}, "
            "or as fits"
        )
    return unit


def _zone(section: Section, layout: Layout, source: Source) -> tzinfo | None:
    """The zone that the file or the setting names."""
    table = layout.main.table
    given = section.get("timezone", lambda value: parse_zone(as_text(value)))
    titles = [line for line in table.titles.splitlines() if _ZONE_TITLE.search(line)]
    named = [
        str(cell) for c in table.columns() if squeezed(c.header) in _ZONE_HEADERS for cell in c.sample()[:1]
    ]
    stated = next(filter(None, map(stated_zone, [*layout.headers(), *named, *titles])), None)
    if stated is None and source.timezone:
        stated = StatedZone(parse_zone(source.timezone))
    if given and stated and not stated.allows(given):
        raise _contradiction(table, "timezone", given, stated.zone)
    return given or (stated.zone if stated else None)


def _labels(section: Section, layout: Layout, source: Source) -> str | None:
    given = section.get("labels", one_of(*LABELS))
    stated = source.labels or side_of(layout.headers()[0])
    if given and stated and given != stated and not layout.end:
        raise _contradiction(layout.main.table, "labels", given, stated)
    return given or stated


def _clock_timeline(
    section: Section, layout: Layout, source: Source, has_value: list[bool], plant: tzinfo | None
) -> tuple[Timeline, tzinfo]:
    table = layout.main.table
    zone = _zone(section, layout, source) or plant
    order = table.date_order(filter(None, (layout.main, layout.end, layout.end_date))) or source.date_order
    marks = read_marks(layout, order, _labels(section, layout, source), zone or UTC)
    offsets = {stamp.offset for stamp in marks.stamps}
    if zone is None and (None in offsets or marks.length):
        raise table.error(
            "the file does not name its zone; "
            f"{table.settings.remedy('timezone', ['Europe/Berlin', 'UTC'])}, or as fits"
        )
    if len(offsets) == 1 and not marks.length and (offset := offsets.pop()) is not None:
        zone = fixed_zone(offset)
    return build_timeline(table, marks, has_value, zone or UTC, source.wrong_ends), zone or UTC


def _readings(
    column: Column,
    times: frozenset[int],
    timeline: Timeline,
    values: list[float | None],
    unit: Unit,
    what: str,
) -> Readings:
    table = column.table
    starts, ends, levels = without_repeats(column, times, timeline, np.array(values, dtype=np.float64))
    if not len(starts):
        raise table.error(
            f"the column {quoted(column.header)} holds no {what}; choose another column or file"
        )
    if len(starts) > MAX_PERIODS:
        raise table.error(
            f"{len(starts):,} periods exceed the limit of {MAX_PERIODS:,}; keep only those needed"
        )
    scale = unit.scale / ((ends - starts) / HOUR) if unit.is_energy else unit.scale
    return Readings(table.name, what, starts, ends, levels * scale, doubts=timeline.doubts)


def read_series_file(
    section: Section, quantity: Quantity, defaults: TableSettings, clock: Clock | None
) -> SeriesFile:
    """Reads the `file` of a section. Without a `clock`, the file or the section must name the zone."""
    settings = defaults.updated(section)
    table = read_table(
        section.require("file", settings.locate), settings, find_series_heading, f"{quantity.name} by time"
    )
    table = table.keeping(not is_summary_label(filled(row)[0]) for row in table.rows)
    table = rows_where(table, section.get("where", _conditions) or {})
    source = recognise(table) if quantity is PRICE else GENERIC
    plain = clock is not None and clock.start is None
    layout = None if plain else find_layout(table)
    times = layout.all_times if layout else frozenset(column.index for column in plain_time_columns(table))
    name = section.get("column", as_text)
    column = named_column(table, name) if name else value_column(table, times, quantity, source)
    unit, values = _unit(section, column, quantity, source), read_values(column)
    if layout:
        plant = clock.start.tzinfo if clock and clock.start else None
        timeline, zone = _clock_timeline(
            section, layout, source, [value is not None for value in values], plant
        )
    else:
        timeline, zone = plain_timeline(table, clock or Clock()), None
    return SeriesFile(
        _readings(column, times, timeline, values, unit, quantity.name),
        source.name,
        column.header,
        unit,
        zone,
    )
