"""What the headers of a jobs table mean: "duration_1", "Press time (min)", "Leistung M2 [kW]"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from scenarios.tables.names import JOB, best_ranked
from scenarios.values.durations import DURATION_UNITS
from scenarios.values.units import KILOWATTS
from scenarios.values.words import END_WORDS, vocabulary, words
from scheduler.model import HOUR, MINUTE

_DURATION = vocabulary(
    "duration durations dur time times runtime p t length dauer zeit bearbeitungszeit laufzeit prozesszeit "
    "bearbeitungsdauer duree temps duracion tiempo durata tempo duracao duur tijd bewerkingstijd czas doba "
    "tid varighet kesto время длительность"
)
_POWER = vocabulary(
    "power pow pwr load demand draw q leistung leistungsaufnahme last puissance potencia potenza vermogen "
    "moc prikon vykon effekt teho мощность"
)
_FILLERS = vocabulary(
    "machine maschine maquina macchina maszyna maskin mach stage step op operation station no nr on in of "
    "at the auf an der en de sur di processing process proc run running cycle average avg mean rated "
    "electric electrical decimal consumption verbrauch consommation consumo est estimated approx planned "
    "hh mm ss"
)
_KNOWN = _DURATION | _POWER | _FILLERS | KILOWATTS.keys() | DURATION_UNITS.keys()
# These mark a column that only looks like a machine's, such as "setup time".
_OTHER_THINGS = vocabulary(
    "setup set idle standby start end total sum lead wait waiting queue due release changeover rust gesamt"
)
_POSITIONS = {"1": 0, "01": 0, "first": 0, "one": 0, "2": 1, "02": 1, "second": 1, "two": 1}
_LIMIT_WORDS = {
    "release": vocabulary(
        "release released earliest ready available arrival freigabe freigabedatum freigabetermin fruhester "
        "fruhestens fruehester verfugbar bereit disponible disponibilite disponibile liberacion rilascio "
        "vrijgave vroegste beschikbaar notbefore startnotbefore startafter noearlierthan "
        "startnoearlierthan rj"
    ),
    "due": vocabulary(
        "due duedate deadline latest delivery termin liefertermin lieferdatum endtermin fallig faellig "
        "falligkeit faelligkeit falligkeitsdatum frist spatestes spatestens echeance delai livraison "
        "vencimiento entrega limite scadenza consegna prazo leverdatum uiterste finishby needby neededby "
        "requiredby nolaterthan finishnolaterthan completeby dj срок"
    ),
}
_NOT_A_LIMIT = vocabulary("start address status note notes qty quantity number no by")
_NUMBERED_MACHINE = re.compile(r"\bm (?=0?[12]\b)")
_BETWEEN_REMARKS = re.compile(r"[\n,;.:()]| - | and | und ")
_IN_REMARKS = vocabulary("all alle are is given zeiten")
_MOST_REMARKS = 200
ROLES = ("job", "duration_1", "power_1", "duration_2", "power_2")


class Measure(NamedTuple):
    """A duration or a power. `rest` holds the other words, which name the machine."""

    quantity: str
    unit: float | None
    rest: tuple[str, ...]


def _without(parts: list[str], name: list[str]) -> list[str] | None:
    """The words with one run of them, which spells `name`, taken out."""
    wanted = "".join(name)
    for start in range(len(parts) if wanted else 0):
        for stop in range(start + 1, min(len(parts), start + len(name) + 1) + 1):
            if "".join(parts[start:stop]) == wanted:
                return parts[:start] + parts[stop:]
    return None


def _measure(parts: list[str]) -> Measure | None:
    parts = _NUMBERED_MACHINE.sub("", " ".join(parts)).split()
    # "second" is a machine before it is a unit.
    times = [DURATION_UNITS[part] for part in parts if part in DURATION_UNITS and part not in _POSITIONS]
    powers = [KILOWATTS[part] for part in parts if part in KILOWATTS]
    rest = tuple(part for part in parts if part not in _KNOWN or part in _POSITIONS)
    if powers or not _POWER.isdisjoint(parts):
        return None if times else Measure("power", powers[0] if powers else None, rest)
    if times or not _DURATION.isdisjoint(parts):
        return Measure("duration", times[0] if times else None, rest)
    return None


def machine_measure(header: str, machines: Sequence[str]) -> tuple[int, Measure] | None:
    """The machine and the quantity of a column. Every word must be understood, lest a setup time pass."""
    parts = words(header)
    for machine, name in sorted(enumerate(machines), key=lambda pair: -len(pair[1])):
        others = _without(parts, words(name))
        measure = None if others is None else _measure(others)
        if measure and all(_POSITIONS.get(word) == machine for word in measure.rest):
            return machine, measure
    measure = _measure(parts)
    if measure and len(positions := {_POSITIONS.get(word) for word in measure.rest}) == 1:
        position = positions.pop()
        return None if position is None else (position, measure)
    return None


def units_in_titles(titles: str) -> dict[str, float]:
    """The unit of each quantity that a remark such as "All times in minutes, power in MW" gives."""
    remarks = (words(remark) for remark in _BETWEEN_REMARKS.split(titles)[:_MOST_REMARKS])
    measures = filter(None, (_measure(parts) for parts in remarks if "in" in parts))
    return {quantity: unit for quantity, unit, rest in measures if unit and _IN_REMARKS.issuperset(rest)}


def colon_unit(header: str) -> int:
    """What the 1 of 1:30 counts: hours, unless the header says mm:ss."""
    parts = words(header)
    return MINUTE if "ss" in parts and not {"h", "hh"} & set(parts) else HOUR


def _name_in(header: str, rest: tuple[str, ...]) -> str:
    """The machine's name as the header spells it."""
    spelled = [piece for piece in re.findall(r"[^\W_]+", header) if set(words(piece)) <= set(rest)]
    return " ".join(spelled or rest)


def machines_named(headers: Sequence[str]) -> list[str]:
    """The names that have both a duration and a power column, in the order of their durations."""
    measures = [(header, measure) for header in headers if (measure := _measure(words(header)))]
    powered = {measure.rest for _, measure in measures if measure.quantity == "power"}
    names = {
        rest: _name_in(header, rest)
        for header, (quantity, _, rest) in measures
        if quantity == "duration" and rest and rest in powered and _OTHER_THINGS.isdisjoint(rest)
    }
    return list(names.values())


def _limit_rank(header: str, role: str) -> int | None:
    parts = words(header)
    if "".join(parts) in _LIMIT_WORDS[role]:
        return 0 if parts == [role] else 1 if role in parts else 2
    if role == "due" and parts[-1:] == ["by"] and not END_WORDS.isdisjoint(parts):
        return 2
    # "Latest start" is not a due time, but "earliest start" is a release.
    unrelated = _NOT_A_LIMIT - ({"start"} if role == "release" else {"by"})
    if _LIMIT_WORDS[role].isdisjoint(parts) or not unrelated.isdisjoint(parts):
        return None
    return 1 if role in parts else 2


def find_roles(headers: Sequence[str], machines: Sequence[str]) -> dict[str, list[int]]:
    """The positions of the columns that could play each role that is there."""
    roles = {"job": best_ranked([JOB.rank(header) for header in headers])}
    for role in _LIMIT_WORDS:
        roles[role] = best_ranked([_limit_rank(header, role) for header in headers])
        days, times = ([p for p in roles[role] if part in words(headers[p])] for part in ("date", "time"))
        if days and times and days != times:
            roles[role], roles[f"{role} date"] = times, days
    for position, header in enumerate(headers):
        if found := machine_measure(header, machines):
            roles.setdefault(f"{found[1].quantity}_{found[0] + 1}", []).append(position)
    return {role: positions for role, positions in roles.items() if positions}
