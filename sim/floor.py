"""The SimPy model of the shop floor: machines are resources, and jobs and the price clock are processes."""

from bisect import bisect_right
from collections.abc import Generator, Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

import simpy

from sim.calendar import NEVER, Calendar
from sim.conditions import Conditions
from sim.dispatch import Dispatch, Route
from sim.meter import Meter, Readings
from sim.steps import Plan, Step

Story = Generator[simpy.Event, None, None]
# When, what, and the number of the step that it happened to.
LogEntry = tuple[int, str, int]


class Breakdown(NamedTuple):
    """A machine fails after so much more work, and then takes so long to repair."""

    after: int
    repair: int


NO_BREAKDOWNS = repeat(Breakdown(NEVER, 0))


class Luck(NamedTuple):
    """How long each step really takes, and each machine's endless series of breakdowns."""

    lengths: Sequence[int]
    breakdowns: Sequence[Iterator[Breakdown]] = (NO_BREAKDOWNS, NO_BREAKDOWNS)


class Replay(NamedTuple):
    readings: Readings
    log: list[LogEntry]


class Station(simpy.Resource):
    """A machine. It takes one job at a time, in the planned order."""

    def __init__(self, env: simpy.Environment, calendar: Calendar, breakdowns: Iterator[Breakdown]) -> None:
        super().__init__(env)
        self.calendar = calendar
        self._breakdowns = breakdowns
        self._called = 0
        self._waiting: dict[int, simpy.Event] = {}
        self.renew()

    def renew(self) -> None:
        self.work_until_failure, self.repair_time = next(self._breakdowns)

    def wait_for_turn(self, place: int) -> Story:
        if place > self._called:
            self._waiting[place] = self._env.event()
            yield self._waiting[place]

    def call_next(self) -> None:
        self._called += 1
        if turn := self._waiting.pop(self._called, None):
            turn.succeed()


class Floor:
    """One pass through a plan."""

    def __init__(self, plan: Plan, conditions: Conditions, dispatch: Dispatch, luck: Luck) -> None:
        self.env = simpy.Environment(min(0, plan.steps[0].start) if plan.steps else 0)
        self.horizon = plan.problem.horizon
        self.changes = conditions.changes
        self.dispatch = dispatch
        self.lengths = luck.lengths
        self.stations = [
            Station(self.env, calendar, breakdowns)
            for calendar, breakdowns in zip(dispatch.calendars, luck.breakdowns, strict=True)
        ]
        self.meter = Meter(plan.problem, conditions)
        self.log: list[LogEntry] = []
        self.steps_left = len(plan.steps)

    def run(self) -> Replay:
        self.env.process(self.price_clock())
        self.env.process(self.arrivals())
        self.env.process(self.rule_breakers())
        self.env.run()
        return Replay(self.meter.readings(), self.log)

    @property
    def now(self) -> int:
        return int(self.env.now)

    def price_clock(self) -> Story:
        """Fires at each change of price, or of any other condition, while there is something to meter."""
        now = self.now
        condition = bisect_right(self.changes, now)
        self.meter.enter(now, condition)
        while condition < len(self.changes) and (now < self.horizon or self.steps_left):
            yield self.env.timeout(self.changes[condition] - now)
            now = self.changes[condition]
            condition += 1
            self.meter.enter(now, condition)

    def arrivals(self) -> Story:
        for route in self.dispatch.routes:
            yield from self.wait_until(route.arrival)
            self.env.process(self.job(route))

    def rule_breakers(self) -> Story:
        """Starts the work that a broken plan puts where its machine or its job is not free."""
        for step in self.dispatch.forced:
            yield from self.wait_until(step.start)
            self.env.process(self.work(step))

    def job(self, route: Route) -> Story:
        """At each machine a job waits for its planned time, its turn, the machine and an open stretch."""
        for step in route.steps:
            station = self.stations[step.machine]
            yield from self.wait_until(step.start)
            yield from station.wait_for_turn(self.dispatch.place[step.number])
            with station.request() as machine_is_free:
                yield machine_is_free
                station.call_next()
                yield from self.wait_until(station.calendar.earliest_start(self.now, step.length))
                yield from self.work(step)

    def work(self, step: Step) -> Story:
        """Draws power until the step is done, except while its machine is broken or closed."""
        station, work_left = self.stations[step.machine], self.lengths[step.number]
        self.note("start", step)
        while True:
            since = self.now
            burst = min(work_left, station.work_until_failure, station.calendar.next_closing(since) - since)
            self.meter.switch_on(since, step)
            yield self.env.timeout(burst)
            self.meter.switch_off(since + burst, step, since)
            work_left -= burst
            station.work_until_failure -= burst
            if not work_left:
                break
            yield from self.stoppage(step, station)
        self.note("end", step)
        self.steps_left -= 1

    def stoppage(self, step: Step, station: Station) -> Story:
        if station.work_until_failure:
            self.note("pause", step)
        else:
            self.note("failure", step)
            yield self.env.timeout(station.repair_time)
            station.renew()
            self.note("repair", step)
        yield from self.wait_until(station.calendar.earliest_start(self.now, 1))
        self.note("resume", step)

    def wait_until(self, time: int) -> Story:
        if (wait := time - self.env.now) > 0:
            yield self.env.timeout(wait)

    def note(self, event: str, step: Step) -> None:
        self.log.append((self.now, event, step.number))
