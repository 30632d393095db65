"""Real downloads and rates, against bills that were worked out elsewhere."""

import json

import pytest

from scenarios import read_plan, read_scenario
from scheduler.model import InputError
from sim import audit


def test_cases(shared):
    cases = sorted((shared / "cases").iterdir())
    assert cases
    for case in cases:
        expected = json.loads((case / "expected.json").read_text())
        if "mentions" in expected:
            with pytest.raises(InputError, match=expected["mentions"]):
                read_scenario(case / "scenario.toml")
            continue
        problem = read_scenario(case / "scenario.toml")
        bill = audit(problem, read_plan(case / "plan.csv", problem))
        assert {key: getattr(bill, key) for key in expected} == pytest.approx(expected, abs=1e-4), case.name
