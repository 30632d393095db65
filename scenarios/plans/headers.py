"""What the headers of a plan mean."""

from collections.abc import Sequence

from scenarios.tables.names import JOB, Synonyms, best_ranked, only_column
from scenarios.tables.table import Column, Table
from scenarios.values.durations import DURATION_UNITS
from scenarios.values.words import END_WORDS, START_WORDS, split_remark, squeezed, vocabulary, words
from scenarios.values.zones import ZONE_WORDS

HEADERS = ("job", "machine", "start", "end")
NEEDED = HEADERS[:3]
_MACHINE_WORDS = (
    "machine maschine maquina macchina maszyna maskin stroj kone станок resource ressource recurso risorsa "
    "workcenter workcentre workstation arbeitsplatz anlage station poste equipment asset line stage m"
)
_MACHINE = Synonyms(
    [word + end for word in _MACHINE_WORDS.split() for end in ("", "name", "id", "no", "nr", "number")]
)
_DATE_WORDS = vocabulary("date datum fecha data day tag jour dia startdatum enddatum startdate enddate")
_TIME_WORDS = vocabulary("time datetime timestamp at zeit uhrzeit heure hora ora tijd of de di in local iso")
_WHICH_TIME = vocabulary(
    "planned plan scheduled actual geplanter geplantes geplant ist soll prevu prevue op operation"
)
_KNOWN_WORDS = _DATE_WORDS | _TIME_WORDS | _WHICH_TIME | ZONE_WORDS | DURATION_UNITS.keys()


def _other_words(header: str, side: frozenset[str]) -> frozenset[str] | None:
    """What a header says beside start or end, or None if it does not name that side."""
    parts = frozenset(words(split_remark(header)[0]))
    return parts - side if parts & side else None


def _time_rank(header: str, side: frozenset[str], also_known: frozenset[str]) -> int | None:
    """0 for "start", 1 for "planned start time" and 2 for "start date"."""
    others = _other_words(header, side)
    if others is None or not others <= _KNOWN_WORDS | also_known:
        return None
    if not _DATE_WORDS.isdisjoint(words(header)) and "time" not in others:
        return 2
    return 1 if others else 0


def _shared_words(headers: Sequence[str]) -> frozenset[str]:
    """Words that come with both a start and an end, as in "Prod. start" and "Prod. end"."""
    starts, ends = ({_other_words(header, side) for header in headers} for side in (START_WORDS, END_WORDS))
    return frozenset(word for others in starts & ends for word in others or ())


def find_roles(headers: Sequence[str]) -> dict[str, list[int]]:
    roles = {
        "job": best_ranked([JOB.rank(header) for header in headers]),
        "machine": best_ranked([_MACHINE.rank(header) for header in headers]),
        "date": [position for position, header in enumerate(headers) if squeezed(header) in _DATE_WORDS][:1],
    }
    shared = _shared_words(headers)
    for role, side in (("start", START_WORDS), ("end", END_WORDS)):
        ranks = [_time_rank(header, side, shared) for header in headers]
        roles[role] = best_ranked(ranks)
        roles[f"{role} date"] = [p for p, rank in enumerate(ranks) if rank == 2 and p not in roles[role]]
    return {role: positions for role, positions in roles.items() if positions}


def plan_columns(table: Table) -> dict[str, Column]:
    roles = find_roles(table.headers)
    if missing := [role for role in NEEDED if role not in roles]:
        raise table.lacks(", ".join(missing), f"give each operation a row of {', '.join(HEADERS)}")
    return {role: only_column(table, roles[role], role) for role in roles}


def machine_numbers(names: Sequence[str]) -> dict[str, str]:
    """Each machine's name by its number, spelt as "1", "m1" or "machine1"."""
    prefixes = ("", "m", "machine", "maschine")
    numbered = {f"{prefix}{number}": name for number, name in enumerate(names, 1) for prefix in prefixes}
    # Of machines called M2 and M7, "M1" is neither.
    return numbered if all(numbered.get(squeezed(name), name) == name for name in names) else {}
