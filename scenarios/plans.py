"""Plan files: one row for each operation."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from scenarios.files import FilePath
from scenarios.messages import located
from scenarios.section import Section
from scenarios.tables.grid import Cell, filled
from scenarios.tables.headings import is_summary_label, named_columns
from scenarios.tables.names import JOB, Synonyms, best_ranked, only_column, parse_name
from scenarios.tables.reader import read_table
from scenarios.tables.source import TABLE_KEYS, TableData, TableSettings
from scenarios.tables.table import Column, Table, is_blank
from scenarios.tables.times import TimeReader
from scenarios.tables.writer import write_rows
from scenarios.values.durations import DURATION_UNITS
from scenarios.values.words import END_WORDS, START_WORDS, squeezed, vocabulary, words
from scenarios.values.zones import ZONE_WORDS
from scheduler.model import TIME_UNITS, Clock, Operation, Problem, Timetable

if TYPE_CHECKING:
    import pandas as pd

_HEADERS = ("job", "machine", "start", "end")
_MACHINE_WORDS = (
    "machine maschine maquina macchina maszyna maskin stroj kone станок resource ressource recurso risorsa "
    "workcenter workcentre workstation arbeitsplatz anlage station poste equipment asset line stage m"
)
_MACHINE = Synonyms(
    [word + end for word in _MACHINE_WORDS.split() for end in ("", "name", "id", "no", "nr", "number")]
)
_DATE_WORDS = vocabulary("date datum fecha data day tag jour dia startdatum enddatum startdate enddate")
_TIME_WORDS = vocabulary("time datetime timestamp at zeit uhrzeit heure hora ora tijd de di in local iso")
_WHICH_TIME = vocabulary(
    "planned plan scheduled actual geplanter geplantes geplant ist soll prevu prevue op operation"
)
_KNOWN_WORDS = _DATE_WORDS | _TIME_WORDS | _WHICH_TIME | ZONE_WORDS | DURATION_UNITS.keys()
_DECIMALS = Decimal("1e-16")


def _time_rank(header: str, side: frozenset[str]) -> int | None:
    """0 for "start", 1 for "planned start time" and 2 for "start date"."""
    parts = words(header.replace("[", "(").partition("(")[0])
    if side.isdisjoint(parts) or not all(part in side or part in _KNOWN_WORDS for part in parts):
        return None
    if not _DATE_WORDS.isdisjoint(parts) and "time" not in parts:
        return 2
    return 0 if len(parts) == 1 else 1


def _find_roles(headers: Sequence[str]) -> dict[str, list[int]]:
    roles = {
        "job": best_ranked([JOB.rank(header) for header in headers]),
        "machine": best_ranked([_MACHINE.rank(header) for header in headers]),
        "date": [position for position, header in enumerate(headers) if squeezed(header) in _DATE_WORDS][:1],
    }
    for role, side in (("start", START_WORDS), ("end", END_WORDS)):
        ranks = [_time_rank(header, side) for header in headers]
        roles[role] = best_ranked(ranks)
        roles[f"{role} date"] = [p for p, rank in enumerate(ranks) if rank == 2 and p not in roles[role]]
    return {role: positions for role, positions in roles.items() if positions}


def _columns(table: Table) -> dict[str, Column]:
    roles = _find_roles(table.headers)
    if missing := [role for role in _HEADERS[:3] if role not in roles]:
        raise table.lacks(", ".join(missing), f"name the columns {', '.join(_HEADERS)}")
    return {role: column for role in roles if (column := only_column(table, roles[role], role))}


def _without_totals(table: Table) -> Table:
    """A total has no machine. Rows without a job are totals too if they have no machine and no start."""
    columns = _columns(table)
    cells = zip(table.rows, *(columns[role].cells for role in _HEADERS[:3]), strict=True)
    return table.keeping(
        not (is_blank(machine) or is_summary_label(machine))
        or not (any(map(is_summary_label, filled(row))) or (job == "" and is_blank(start)))
        for row, job, machine, start in cells
    )


def _name_reader(
    names: Sequence[str], aliases: dict[str, str], key: Callable[[str], str]
) -> Callable[[Cell], str]:
    """Gives the problem's own spelling of a name. Unknown names pass as written, for the audit to report."""
    exact = set(names)
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(key(name), []).append(name)
    known = aliases | {text: same[0] for text, same in spellings.items() if text and len(same) == 1}

    def read(cell: Cell) -> str:
        name = parse_name(cell)
        return name if name in exact else known.get(key(name), name)

    return read


def _machine_reader(problem: Problem) -> Callable[[Cell], str]:
    names = [machine.name for machine in problem.machines]
    prefixes = ("", "m", "machine", "maschine")
    numbered = {f"{prefix}{number}": name for number, name in enumerate(names, 1) for prefix in prefixes}
    # Of machines called M2 and M7, "M1" is neither.
    numbers_agree = all(numbered.get(squeezed(name), name) == name for name in names)
    return _name_reader(names, numbered if numbers_agree else {}, squeezed)


def _times(
    table: Table, columns: dict[str, Column], problem: Problem
) -> tuple[list[int | None], list[int | None]]:
    timed = [column for role, column in columns.items() if role not in ("job", "machine")]
    reader = TimeReader.over(table, timed, problem.clock, problem.horizon)
    start_dates = columns.get("start date") or columns.get("date")
    starts = reader.read(columns["start"], start_dates)
    if "end" not in columns:
        return starts, [None] * len(starts)
    if "end date" in columns:
        return starts, reader.read(columns["end"], columns["end date"])
    return starts, reader.read(columns["end"], start_dates, after=columns["start"])


def read_plan(
    source: TableData,
    problem: Problem,
    *,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Timetable:
    """Anybody's plan as written, whatever rules it breaks. Without an end, the job's duration gives it."""
    given = {"sheet": sheet, "date_order": date_order, "decimal": decimal, "encoding": encoding}
    settings = TableSettings(as_flags=True).updated(Section(given, TABLE_KEYS, "the plan's settings"))
    find = named_columns(lambda headers: len(_find_roles(headers).keys() & _HEADERS[:3]), 3)
    table = _without_totals(read_table(settings.locate(source), settings, find, "operations"))
    columns = _columns(table)
    jobs = columns["job"].read(_name_reader([job.id for job in problem.jobs], {}, str.strip))
    machines = columns["machine"].read(_machine_reader(problem))
    durations = {job.id: job.duration for job in problem.jobs}
    positions = {machine.name: position for position, machine in enumerate(problem.machines)}
    operations = []
    for row, (job, machine, start, end) in enumerate(
        zip(jobs, machines, *_times(table, columns, problem), strict=True)
    ):
        if start is None:
            raise columns["start"].error("the start is missing; fill it in, or delete the row", row)
        if end is None:
            end = start + (
                durations[job][positions[machine]] if job in durations and machine in positions else 0
            )
        operations.append(Operation(job, machine, start, end))
    with located(table.name):
        return Timetable(tuple(operations))


def plan_frame(timetable: Timetable, problem: Problem) -> "pd.DataFrame":
    """The plan's rows, with numbers in the scenario's unit or date-times in its zone."""
    import pandas as pd

    clock = problem.clock
    frame = pd.DataFrame(list(timetable.operations), columns=list(_HEADERS))
    for name in _HEADERS[2:]:
        if clock.start is None:
            frame[name] = [clock.number(time) for time in frame[name]]
        else:
            frame[name] = pd.Timestamp(clock.start) + pd.to_timedelta(frame[name].astype("int64"), unit="ms")
    return frame


def _exact(time: int, clock: Clock) -> object:
    """A float has too few digits for thirds of an hour far into a long horizon."""
    stamp = clock.stamp(time)
    if not isinstance(stamp, float):
        return stamp
    return (Decimal(int(time)) / TIME_UNITS[clock.unit]).quantize(_DECIMALS).normalize()


def write_plan(timetable: Timetable, problem: Problem, path: FilePath) -> None:
    """Writes CSV, TSV or XLSX that reads back to the same millisecond."""
    clock = problem.clock
    rows = (
        (job, machine, _exact(start, clock), _exact(end, clock))
        for job, machine, start, end in timetable.operations
    )
    write_rows(_HEADERS, rows, path)
