import pickle
from itertools import pairwise

import pytest

import sim
from scheduler.model import DemandCharge, InputError, Machine
from tests.sim.plants import job, ms, orderly_plan, plan, plant, random_plant, scattered_plan, series, spans

CALM = sim.Disturbances()
ROUGH = sim.Disturbances(0.3, (ms(0.5), ms(1)), (ms(0.1), ms(0.2)))


def risk_of(problem, timetable, disturbances, *batches, seed=0):
    done = [sim.simulate_runs(problem, timetable, disturbances, seed, runs) for runs in batches]
    return sim.summarise_runs(problem, timetable, disturbances, seed, pickle.loads(pickle.dumps(done)))


def times_of(events, kind):
    rows = events[events["event"] == kind]
    return dict(zip(zip(rows["job"], rows["machine"], strict=True), rows["time"], strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_a_calm_run_equals_the_audit_exactly(seed):
    problem = random_plant(seed)
    timetable = orderly_plan(problem, seed)
    audit, risk = sim.audit(problem, timetable), risk_of(problem, timetable, CALM, range(3))
    assert (set(risk.cost), set(risk.peak_kw), set(risk.makespan)) == (
        {audit.cost},
        {audit.peak_kw},
        {audit.makespan},
    )
    assert risk.on_time_probability == audit.feasible
    assert not risk.delays[["mean_delay", "delay_cost"]].to_numpy().any()
    assert sim.run_events(problem, timetable, CALM, 0).equals(audit.events)


def test_results_depend_on_the_seed_and_not_on_the_batches():
    problem = random_plant(1)
    timetable = orderly_plan(problem, 1)
    whole = risk_of(problem, timetable, ROUGH, range(30))
    split = risk_of(problem, timetable, ROUGH, range(17, 30), range(4), range(4, 17))
    assert whole.samples.equals(split.samples)
    assert whole.delays.equals(split.delays)
    assert whole.cost != risk_of(problem, timetable, ROUGH, range(30), seed=1).cost


def test_plans_in_different_orders_meet_the_same_luck():
    problem = plant(*(job(name, 1 + number, 2, (number, 3)) for number, name in enumerate("ABCD")))
    one, other = (risk_of(problem, orderly_plan(problem, seed), ROUGH, range(10)) for seed in (0, 1))
    assert one.samples["cost"].tolist() == pytest.approx(other.samples["cost"].tolist())
    assert one.samples["cost"].nunique() == 10
    assert not one.samples["makespan"].equals(other.samples["makespan"])


def test_durations_keep_their_mean_and_vary_as_asked():
    risk = risk_of(plant(job("A", 10, 0)), plan(("A", "M1", 0, 10)), sim.Disturbances(0.5), range(2000))
    assert risk.cost.mean == pytest.approx(10, rel=0.03)
    assert risk.samples["cost"].std() == pytest.approx(5, rel=0.08)


def test_repairs_add_time_but_no_processing_energy():
    breakdowns = sim.Disturbances(mtbf=(ms(2), None), mttr=(ms(0.5), None))
    risk = risk_of(plant(job("A", 20, 0)), plan(("A", "M1", 0, 20)), breakdowns, range(400))
    assert risk.makespan.mean == pytest.approx(ms(25), rel=0.02)
    assert list(risk.cost) == pytest.approx([20] * 4)
    assert risk.horizon_probability == (risk.samples["makespan"] <= ms(24)).mean()
    assert (risk.due_probability, risk.on_time_probability) == (1, risk.horizon_probability)


@pytest.mark.parametrize("seed", range(25))
def test_a_disturbed_run_keeps_the_rules_even_where_the_plan_does_not(seed):
    problem = random_plant(seed)
    timetable = scattered_plan(problem, seed)
    events = sim.run_events(problem, timetable, ROUGH, seed)
    starts, ends = times_of(events, "start"), times_of(events, "end")
    assert all(starts[row[:2]] >= row.start for row in timetable.operations)
    assert all(
        starts.get((name, "M2"), end) >= end for (name, machine), end in ends.items() if machine == "M1"
    )
    for machine in problem.machines:
        queue = sorted(
            (row for row in timetable.operations if row.machine == machine.name), key=lambda r: starts[r[:2]]
        )
        assert all(a.start <= b.start and ends[a[:2]] <= starts[b[:2]] for a, b in pairwise(queue))
        own = events[events["machine"] == machine.name]
        on, off = (
            own["time"][own["event"].isin(k)] for k in (["start", "resume"], ["end", "pause", "failure"])
        )
        assert not any(
            a < end and start < b for a, b in zip(on, off, strict=True) for start, end in machine.closed
        )


def test_an_overrun_pauses_at_closing_and_the_next_job_waits_for_a_stretch_that_fits():
    machines = (Machine("M1", closed=spans((2, 5), (7, 9))), Machine("M2"))
    problem = plant(job("A", 2, 0), job("B", 2, 0), machines=machines)
    timetable = plan(("A", "M1", 0, 2), ("B", "M1", 5, 7))
    logs = [sim.run_events(problem, timetable, sim.Disturbances(0.1), 0, run) for run in range(10)]
    overran = [events for events in logs if times_of(events, "end")["A", "M1"] > ms(2)]
    assert 0 < len(overran) < 10
    for events in overran:
        found = [
            times_of(events, kind)[name, "M1"]
            for name, kind in [("A", "pause"), ("A", "resume"), ("B", "start")]
        ]
        assert found == [ms(2), ms(5), ms(9)]


def test_a_job_waits_for_its_release_and_a_missing_one_is_never_on_time():
    problem = plant(job("A", 1, 0, release=5), job("B", 1, 0))
    risk = risk_of(problem, plan(("A", "M1", 0, 1)), CALM, range(1))
    assert (risk.makespan.mean, risk.on_time_probability) == (ms(6), 0)


def test_the_costliest_delay_is_the_one_before_a_price_rise():
    problem = plant(
        job("safe", 2, 0, (50, 0)), job("edge", 2, 0, (10, 0), due=8), prices=series([0, 8, 24], [1, 4])
    )
    timetable = plan(("safe", "M1", 0, 2), ("edge", "M1", 6, 8))
    risk = risk_of(problem, timetable, sim.Disturbances(0.1), range(200))
    edge, safe = risk.delays.itertuples()
    assert (edge.job, safe.delay_cost) == ("edge", 0)
    assert edge.delay_cost == pytest.approx(10 * 3 * edge.mean_delay / ms(1), rel=1e-4)
    assert edge.overdue_probability == pytest.approx(1 - risk.due_probability)


def test_a_new_peak_is_charged_to_the_operation_that_ran_into_it():
    tariff = {"demand_charges": (DemandCharge("month", 10, spans((0, 24))),)}
    problem = plant(
        job("A", 2, 0, (50, 0)), job("B", 0, 4, (0, 60)), prices=series([0, 24], [0]), tariff=tariff
    )
    risk = risk_of(problem, plan(("A", "M1", 0, 2), ("B", "M2", 2, 6)), sim.Disturbances(0.1), range(50))
    assert risk.delays["job"].tolist() == ["A", "B"]
    assert risk.cost.mean > 600
    assert risk.delays["delay_cost"].tolist() == pytest.approx([risk.cost.mean - 600, 0])


@pytest.mark.parametrize(
    ("settings", "seed", "runs", "cause"),
    [
        ({"duration_cv": -0.1}, 0, 1, "duration cv"),
        ({"duration_cv": float("nan")}, 0, 1, "duration cv"),
        ({"mtbf": (5, None)}, 0, 1, "no mttr"),
        ({"mttr": (None, 5)}, 0, 1, "no mtbf"),
        ({"mtbf": (0, None), "mttr": (1, None)}, 0, 1, "not above 0"),
        ({"mtbf": (1, None), "mttr": (-1, None)}, 0, 1, "negative"),
        ({"mtbf": (1, None), "mttr": (1, None)}, 0, 1, "times in each run"),
        ({"mtbf": (1000, None), "mttr": (ms(1e6), None)}, 0, 1, "centuries"),
        ({}, -1, 1, "seed"),
        ({}, 0, 0, "number of runs"),
        ({}, 0, sim.MAX_RUNS + 1, "number of runs"),
    ],
)
def test_unusable_settings_are_refused(settings, seed, runs, cause):
    with pytest.raises(InputError, match=cause):
        risk_of(
            plant(job("A", 1, 0)),
            plan(("A", "M1", 0, 1)),
            sim.Disturbances(**settings),
            range(runs),
            seed=seed,
        )
