"""Metropolis steps at one temperature."""

import math
from typing import Annotated, Any

import numba
import numpy as np

from scheduler.search.kernels.chain import Chain, close_move
from scheduler.search.kernels.chance import random_below, random_bits, random_share
from scheduler.search.kernels.jit import (
    BitVector,
    FloatCube,
    FloatMatrix,
    FloatVector,
    Int,
    IntMatrix,
    IntVector,
    helper,
    inlined,
    kernel,
)
from scheduler.search.kernels.moves import exchange, shift

# `excess` is the running total of the penalty on load above the caps.
SETTINGS = np.dtype(
    [
        *((name, np.float64) for name in ("temperature", "shift_share", "cells_per_slot", "excess")),
        *((name, np.float64) for name in ("finish_weight", "wait_weight")),
        *((name, np.int64) for name in ("stride", "window", "window_lead")),
    ]
)
Settings = Annotated[Any, numba.from_dtype(SETTINGS)[::1]]
CAP, WEIGHT = range(2)
_RUN_LENGTHS = ((1, 1), (1, 1), (1, 1), (1, 1), (1, 1), (1, 1), (1, 0), (0, 1),
                (1, 0), (0, 1), (1, 2), (2, 1), (2, 2), (2, 0), (0, 2), (3, 3))  # fmt: skip


@inlined
def _cumulative(prices: FloatMatrix, cells_per_slot: float, time: int) -> float:
    """C(time), from a table of equal cells that holds C at the start of each and its rise across it."""
    position = time * cells_per_slot
    cell = np.uint64(np.int64(position))
    return float(prices[cell, 0] + (position - np.int64(cell)) * prices[cell, 1])


@inlined
def _area(prices: FloatMatrix, cells_per_slot: float, start: int, duration: int) -> float:
    return _cumulative(prices, cells_per_slot, start + duration) - _cumulative(prices, cells_per_slot, start)


@inlined
def _job_cost(job: Any, prices: FloatMatrix, settings: Any) -> float:
    first = job.power1 * _area(prices, settings.cells_per_slot, job.start1, job.duration1)
    second = job.power2 * _area(prices, settings.cells_per_slot, job.start2, job.duration2)
    waits = job.start2 - job.start1 if job.duration1 and job.duration2 else 0
    return float(first + second + settings.wait_weight * waits)


@helper
def _add_load(load: FloatVector, caps: FloatCube, settings: Any, start: int, end: int, power: float) -> None:
    """Adds power to the demand windows between two times, and follows the penalty on load above the caps."""
    start, end = start + settings.window_lead, end + settings.window_lead
    window = start // settings.window
    power /= settings.window
    while start < end:
        edge = min(end, (window + 1) * settings.window)
        old = load[window]
        load[window] = new = old + power * (edge - start)
        for layer in range(caps.shape[1]):
            cap = caps[window, layer, CAP]
            settings.excess += caps[window, layer, WEIGHT] * (max(new, cap) - max(old, cap))
        start, window = edge, window + 1


@helper
def _move_loads(
    chain: Chain, journal: IntVector, load: FloatVector, caps: FloatCube, settings: Any, sign: float
) -> None:
    """Moves the load of the changed jobs to their new times or, with sign -1, back."""
    for entry in range(1, journal[0] + 1):
        job = chain[journal[entry]]
        for old, new, duration, power in (
            (job.kept_start1, job.start1, job.duration1, job.power1),
            (job.kept_start2, job.start2, job.duration2, job.power2),
        ):
            if old != new:
                # Where the old and the new times overlap, nothing changes.
                early, late = min(old, new), max(old, new)
                gained = sign * power if new > old else -sign * power
                _add_load(load, caps, settings, early, min(late, early + duration), -gained)
                _add_load(load, caps, settings, max(late, early + duration), late + duration, gained)


@inlined
def _partner(chain: Chain, alike: IntMatrix, random: BitVector, index: int) -> int:
    """A job close by in the order, one with similar durations, or any job."""
    jobs, bits = len(chain) - 2, random_bits(random)
    if bits & 3 == 0:
        return random_below(random, jobs)
    if bits & 3 == 1:
        return int(alike[index, random_below(random, alike.shape[1])])
    for _ in range(1 + ((bits >> 2) & 7) * ((bits >> 5) & 7) // 5):
        if chain[index].next < jobs:
            index = chain[index].next
    return index


@inlined
def _swap_forecast(one: Any, other: Any, prices: FloatMatrix, cells_per_slot: float) -> float:
    """What trading the two jobs' powers would cost over the shorter of their durations."""
    total = 0.0
    for start, other_start, duration, power in (
        (one.start1, other.start1, min(one.duration1, other.duration1), one.power1 - other.power1),
        (one.start2, other.start2, min(one.duration2, other.duration2), one.power2 - other.power2),
    ):
        there = _area(prices, cells_per_slot, other_start, duration)
        total += power * (there - _area(prices, cells_per_slot, start, duration))
    return total


@kernel
def anneal(
    chain: Chain, journal: IntVector, closed1: IntMatrix, closed2: IntMatrix, alike: IntMatrix,
    edges: IntVector, prices: FloatMatrix, load: FloatVector, caps: FloatCube,
    all_settings: Settings, random: BitVector, work: Int,
) -> float:  # fmt: skip
    """Tries moves until `work` job updates are spent. Returns the plan's energy cost.

    A move is kept if it adds less than -temperature x ln(u) to energy cost + excess, for a uniform u.
    """
    settings, jobs, tail = all_settings[0], len(chain) - 2, chain[len(chain) - 1]
    total = 0.0
    for index in range(jobs):
        chain[index].cost = _job_cost(chain[index], prices, settings)
        total += chain[index].cost
    while work > 0:
        work -= 4
        allowed = -settings.temperature * math.log(random_share(random))
        index = random_below(random, jobs)
        if random_share(random) < settings.shift_share:
            feasible = shift(chain, journal, closed1, closed2, edges, settings.stride, random, index)
        else:
            other, bits = _partner(chain, alike, random, index), random_bits(random)
            one, two = chain[index], chain[other]
            early_length, late_length = _RUN_LENGTHS[bits & 15]
            is_swap = early_length > 0 and late_length > 0
            if is_swap and bits & 0x70 and not len(load):
                if _swap_forecast(one, two, prices, settings.cells_per_slot) > 2 * allowed:
                    work += 3
                    continue
            if one.start1 + one.start2 == two.start1 + two.start2:
                continue
            if one.start1 + one.start2 > two.start1 + two.start2:
                index, other = other, index
            feasible = exchange(
                chain, journal, closed1, closed2, random, index, early_length, other, late_length
            )
        work -= journal[0]
        change = 0.0
        if feasible:
            for entry in range(1, journal[0] + 1):
                job = chain[journal[entry]]
                job.trial_cost = _job_cost(job, prices, settings)
                change += job.trial_cost - job.cost
            last, old_last = chain[tail.previous], chain[tail.kept_previous]
            delay = last.start2 + last.duration2 - old_last.kept_start2 - old_last.duration2
            allowed -= change + settings.finish_weight * delay
        accepted = feasible and allowed + settings.excess >= 0
        if accepted and len(load):
            work -= 3 * journal[0]
            excess = settings.excess
            _move_loads(chain, journal, load, caps, settings, 1.0)
            accepted = settings.excess - excess <= allowed
            if not accepted:
                _move_loads(chain, journal, load, caps, settings, -1.0)
                settings.excess = excess
        close_move(chain, journal, accepted)
        total += change if accepted else 0.0
    return total


@kernel
def read_order(chain: Chain, order: IntVector) -> None:
    index = len(chain) - 2
    for place in range(len(order)):
        order[place] = index = chain[index].next
