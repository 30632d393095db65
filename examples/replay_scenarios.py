"""Replays one plan on a calm floor, with varying durations, and with breakdowns too.

Usage: python replay_scenarios.py SCENARIO PLAN
"""

import sys

import touflow

scenario_path, plan_path = sys.argv[1:]
scenario = touflow.read(scenario_path)
floors = {
    "calm": {},
    "durations vary by 10%": {"duration_cv": 0.1},
    "and machines fail": {"duration_cv": 0.1, "mtbf": "40 h", "mttr": "1 h"},
}

print(touflow.replay(scenario, plan_path).events.head().to_string(index=False))
for name, disturbances in floors.items():
    risk = touflow.replay(scenario, plan_path, runs=200, seed=1, **disturbances).risk
    print(
        f"{name}: mean cost {risk.cost.mean:.2f}, 95% below {risk.cost.p95:.2f}, "
        f"on time in {risk.on_time_probability:.0%} of runs"
    )
