"""What a shorter makespan, less carbon or a lower peak costs."""

from collections.abc import Callable

from scheduler.options import Options, Progress
from touflow.api.read import ScenarioSource, read
from touflow.api.verification import verified
from touflow.results.tradeoff import Tradeoff


def tradeoff(
    scenario: ScenarioSource,
    against: str = "makespan",
    *,
    points: int = 8,
    time_limit: float = 30.0,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
) -> Tradeoff:
    """Finds up to `points` plans, from the cheapest to the best in "makespan", "carbon" or "peak".

    `time_limit` is in seconds for them all. Each plan is replayed.
    """
    from scheduler.tradeoff import tradeoff as find_front

    scenario = read(scenario)
    options = Options(time_limit=time_limit, seed=seed, on_progress=on_progress)
    results = find_front(scenario.internal, against, points=points, options=options)
    return Tradeoff(against, [verified(scenario, result) for result in results])
