"""The times at which work is allowed: the horizon, the calendars, and each job's release and due time."""

from collections.abc import Iterator

from sim.calendar import Calendar
from sim.checks.wording import violation
from sim.steps import Plan, Step
from sim.violation import Violation


def window_violations(plan: Plan) -> Iterator[Violation]:
    steps = [step for step in plan.steps if not step.repeat]
    yield from _outside_horizon(plan, steps)
    yield from _while_closed(plan, steps)
    yield from _before_release(plan, steps)
    yield from _after_due(plan, steps)


def _outside_horizon(plan: Plan, steps: list[Step]) -> Iterator[Violation]:
    clock, horizon = plan.problem.clock, plan.problem.horizon
    for step in steps:
        if step.start < 0:
            fault = f"starts {clock.duration_text(-step.start)} before the horizon does"
            yield violation("horizon", plan.operation(step), clock, -step.start, fault)
        if (size := step.end - horizon) > 0:
            fault = f"ends {clock.duration_text(size)} after the horizon, {clock.time_text(horizon)}"
            yield violation("horizon", plan.operation(step), clock, size, fault)


def _while_closed(plan: Plan, steps: list[Step]) -> Iterator[Violation]:
    clock, horizon = plan.problem.clock, plan.problem.horizon
    calendars = [Calendar(machine.closed) for machine in plan.problem.machines]
    for step in steps:
        # Time outside the horizon is reported as that alone.
        if (size := calendars[step.machine].closed_time(max(step.start, 0), min(step.end, horizon))) > 0:
            fault = f"runs for {clock.duration_text(size)} while the machine is off shift or down"
            yield violation("availability", plan.operation(step), clock, size, fault)


def _before_release(plan: Plan, steps: list[Step]) -> Iterator[Violation]:
    clock = plan.problem.clock
    first_steps = {step.job: step for step in reversed(steps)}
    for job, step in first_steps.items():
        release = plan.problem.jobs[job].release
        if release is not None and (size := release - step.start) > 0:
            fault = f"starts {clock.duration_text(size)} before its release, {clock.time_text(release)}"
            yield violation("release", plan.operation(step), clock, size, fault)


def _after_due(plan: Plan, steps: list[Step]) -> Iterator[Violation]:
    clock = plan.problem.clock
    last_steps = {step.job: step for step in sorted(steps, key=lambda step: step.end)}
    for job, step in last_steps.items():
        due = plan.problem.jobs[job].due
        if due is not None and (size := step.end - due) > 0:
            fault = f"ends {clock.duration_text(size)} after its due time, {clock.time_text(due)}"
            yield violation("due", plan.operation(step), clock, size, fault)
