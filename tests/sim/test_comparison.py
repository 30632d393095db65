import pytest

import sim
from scheduler.model import InputError
from tests.sim.plants import job, plan, plant, random_plant, scattered_plan, series


@pytest.mark.parametrize("seed", range(10))
def test_differences_by_job_and_by_period_add_up_to_the_whole(seed):
    problem = random_plant(seed)
    audits = [sim.audit(problem, scattered_plan(problem, seed + offset)) for offset in (0, 100, 200)]
    comparison = sim.compare(audits, ["a", "b", "c"])
    for table in (comparison.totals, comparison.by_job, comparison.by_period):
        sums = table.groupby("plan")[["cost", "difference"]].sum()
        assert sums["cost"].tolist() == pytest.approx([each.cost for each in audits])
        assert sums["difference"].tolist() == pytest.approx([each.cost - audits[0].cost for each in audits])


def test_the_difference_lands_on_the_job_that_moved_and_its_periods():
    problem = plant(job("A", 1, 0), job("B", 2, 0, (5, 0)), prices=series([0, 8, 24], [1, 3]))
    audits = [sim.audit(problem, plan(("A", "M1", 0, 1), ("B", "M1", start, start + 2))) for start in (1, 7)]
    comparison = sim.compare(audits, ["early", "late"])
    assert comparison.by_job.query("plan == 'late'")["difference"].tolist() == [0, 10, 0, 0, 0]
    assert comparison.by_period.query("plan == 'late'")["difference"].tolist() == [-5, 15, 0]


def test_what_cannot_be_compared_is_refused():
    one, other = (sim.audit(plant(job(name, 1, 0)), plan()) for name in "AB")
    for audits, names, cause in [
        ([one], "a", "at least two"),
        ([one, one], "a", "one name"),
        ([one, one], "aa", "own name"),
        ([one, other], "ab", "different scenarios"),
    ]:
        with pytest.raises(InputError, match=cause):
            sim.compare(audits, names)
