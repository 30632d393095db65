"""A scenario made of flags, for a jobs table and a price file alone."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scheduler.model import InputError

_NEEDED = ("jobs", "prices", "start", "end")
# Each flag's key in the scenario: at the top level, for the jobs table and under [tariff].
_TOP = {name: name for name in ("start", "end", "timezone", "time_unit")}
_JOBS = {"jobs": "file", "jobs_sheet": "sheet"}
_TARIFF = {
    "prices": "file",
    "prices_sheet": "sheet",
    "prices_timezone": "timezone",
    **{name: name for name in ("column", "unit", "labels")},
}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def scenario_source(
    scenario: Path | None, values: Mapping[str, object], spelling: Mapping[str, object]
) -> Path | dict[str, Any]:
    """The scenario file or, without one, the mapping that the flags stand for."""
    if scenario is not None:
        if values:
            raise InputError(
                f"{_flag(next(iter(values)))} is for planning without a scenario file; "
                f"leave it out and set it in {scenario}"
            )
        return scenario
    if missing := [_flag(name) for name in _NEEDED if name not in values]:
        lacking = f" ({', '.join(missing)} missing)" if values else ""
        raise InputError(
            f"give a scenario file, or --jobs, --prices, --start, --end and --timezone{lacking}; "
            "'touflow init DIR' writes a scenario to start from"
        )

    def section(keys: Mapping[str, str]) -> dict[str, object]:
        return {key: values[name] for name, key in keys.items() if name in values}

    return {**section(_TOP), **spelling, "jobs": section(_JOBS), "tariff": section(_TARIFF)}
