"""Cost against makespan, carbon or peak."""

from scheduler.tradeoff.front import tradeoff

__all__ = ["tradeoff"]
