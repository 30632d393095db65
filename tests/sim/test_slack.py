from dataclasses import replace

import pytest

import sim
from scheduler.model import Machine
from tests.sim.plants import SLOT, job, ms, orderly_plan, plan, plant, random_plant, spans


def test_slack_and_critical_path_of_a_small_plan():
    problem = plant(job("A", 1, 1, due=4), job("B", 3, 2), horizon=10)
    audit = sim.audit(
        problem, plan(("A", "M1", 0, 1), ("A", "M2", 1, 2), ("B", "M1", 1, 4), ("B", "M2", 5, 7))
    )
    table = audit.operations.set_index(["job", "machine"]).sort_index()
    assert table["slack"].tolist() == [ms(2), ms(2), ms(4), ms(3)]
    assert table["free_slack"].tolist() == [0, ms(2), ms(1), ms(3)]
    assert [row[:2] for row in audit.critical_path] == [("A", "M1"), ("B", "M1"), ("B", "M2")]


def test_slack_jumps_a_closure_but_free_slack_stops_at_it():
    problem = plant(
        job("A", 2, 0), horizon=12, machines=(Machine("M1", closed=spans((3, 6), (9, 11))), Machine("M2"))
    )
    [row] = sim.audit(problem, plan(("A", "M1", 0, 2))).operations.itertuples()
    assert (row.slack, row.free_slack) == (ms(7), ms(1))


def test_late_work_has_negative_slack():
    assert sim.audit(plant(job("A", 2, 0)), plan(("A", "M1", 23, 25))).operations["slack"].tolist() == [
        ms(-1)
    ]


def makespan_when_pushed(problem, timetable, held, delay):
    ready, free = {}, {}
    for row in sorted(timetable.operations, key=lambda row: row.start):
        closed = next(machine.closed for machine in problem.machines if machine.name == row.machine)
        length = row.end - row.start
        start = max(row.start + delay * (row[:2] == held), ready.get(row.job, 0), free.get(row.machine, 0))
        while any(start < end and closes < start + length for closes, end in closed):
            start += SLOT
        ready[row.job] = free[row.machine] = start + length
    return max(free.values())


@pytest.mark.parametrize("seed", range(30))
def test_slack_is_the_longest_delay_that_keeps_the_horizon(seed):
    problem = random_plant(seed)
    timetable = orderly_plan(problem, seed)
    problem = replace(
        plant(*problem.jobs), machines=problem.machines, horizon=timetable.makespan + seed * SLOT
    )
    for row in sim.audit(problem, timetable).operations.itertuples():
        held = (row.job, row.machine)
        assert makespan_when_pushed(problem, timetable, held, row.slack) <= problem.horizon
        assert makespan_when_pushed(problem, timetable, held, row.slack + SLOT) > problem.horizon
