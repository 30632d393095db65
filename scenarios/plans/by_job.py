"""Plans with a row for each job, and a start and an end for each machine: "press start", "end_2"."""

import re
from collections.abc import Sequence
from dataclasses import replace

from scenarios.messages import listed
from scenarios.plans.headers import find_roles, machine_numbers
from scenarios.tables.names import only_column
from scenarios.tables.table import Column, Table, is_blank
from scenarios.values.words import WORD, split_humps, squeezed

_TIMES = ("start", "end", "start date", "end date", "date")


def _machine_patterns(machines: Sequence[str]) -> dict[re.Pattern[str], str]:
    """The machine that each way of naming one in a header stands for, the longest first."""
    spellings = machine_numbers(machines) | {name: name for name in machines}
    patterns: dict[re.Pattern[str], str] = {}
    for spelling in sorted(spellings, key=len, reverse=True):
        if pieces := WORD.findall(split_humps(spelling)):
            # A digit may follow a word, as in "start1", but not a sign, as in "UTC+1".
            before = r"(?<![\d+:-])" if spelling.isdigit() else r"(?<![^\W_])"
            pattern = re.compile(before + r"[\W_]?".join(pieces) + r"(?![^\W_])", re.IGNORECASE)
            patterns.setdefault(pattern, spellings[spelling])
    return patterns


def _without_machine(header: str, patterns: dict[re.Pattern[str], str]) -> tuple[str, str] | None:
    """The machine that a header names, and the rest of the header."""
    spaced = split_humps(header)
    for pattern, machine in patterns.items():
        rest, found = pattern.subn(" ", spaced, count=1)
        if found:
            return machine, " ".join(rest.replace("_", " ").replace("( )", "").split())
    return None


def _time_columns(headers: Sequence[str], machines: Sequence[str]) -> list[list[tuple[str, int]]]:
    """For each machine, its columns of times: each header without the machine, and its position."""
    patterns = _machine_patterns(machines)
    labels = [_without_machine(header, patterns) for header in headers]
    found = []
    for machine in machines:
        own = [label[1] if label and label[0] == machine else "" for label in labels]
        roles = find_roles(own)
        positions = {p for role in _TIMES for p in roles.get(role, ())} if "start" in roles else set()
        found.append(sorted(((own[p], p) for p in positions), key=lambda column: squeezed(column[0])))
    return found


def is_by_job(headers: Sequence[str], machines: Sequence[str]) -> bool:
    roles = find_roles(headers)
    return "job" in roles and "machine" not in roles and all(_time_columns(headers, machines))


def by_operation(table: Table, machines: Sequence[str]) -> Table:
    """The same plan with a row for each operation. Blank times skip a machine."""
    first, second = columns = _time_columns(table.headers, machines)
    if [squeezed(header) for header, _ in first] != [squeezed(header) for header, _ in second]:
        headers = listed(table.headers[position] for _, position in (*first, *second))
        raise table.error(f"the machines' columns of times differ: {headers}; give both machines the same")
    jobs = only_column(table, find_roles(table.headers)["job"], "job").cells
    times = [[Column(table, position).cells for _, position in own] for own in columns]
    rows, numbers = [], []
    for row, (job, number) in enumerate(zip(jobs, table.numbers, strict=True)):
        for machine, own in zip(machines, times, strict=True):
            if not all(map(is_blank, cells := [column[row] for column in own])):
                rows.append([job, machine, *cells])
                numbers.append(number)
    return replace(
        table, headers=["job", "machine", *(header for header, _ in first)], rows=rows, numbers=numbers
    )
