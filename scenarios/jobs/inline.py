"""Jobs that are listed in the scenario itself."""

from collections.abc import Callable
from typing import TypeVar

from scenarios.horizon import Horizon
from scenarios.section import Section, as_list, as_text
from scenarios.values.times import parse_duration
from scenarios.values.units import parse_power
from scheduler.model import MAX_JOBS, InputError, Job

T = TypeVar("T")

_JOB_KEYS = ("id", "duration", "power", "release", "due")


def _pair(value: object, parse: Callable[[object], T]) -> tuple[T, T]:
    if len(items := as_list(value)) != 2:
        raise InputError(f"there are {len(items)} values; give two, one for each machine")
    return parse(items[0]), parse(items[1])


def _job(entry: Section, horizon: Horizon) -> Job:
    name = entry.require("id", as_text)
    entry.place += f" ({name[:40]!r})"
    duration = entry.require("duration", lambda pair: _pair(pair, lambda v: parse_duration(v, horizon.clock)))
    power = entry.require("power", lambda pair: _pair(pair, parse_power))
    release, due = entry.get("release", horizon.time), entry.get("due", horizon.time)
    try:
        return Job(name, duration, power, release, due)
    except InputError as error:
        raise entry.error(str(error)) from None


def inline_jobs(scenario: Section, horizon: Horizon) -> list[Job]:
    return [_job(entry, horizon) for entry in scenario.children("jobs", _JOB_KEYS, MAX_JOBS)]
