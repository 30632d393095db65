"""The two moves of the annealing: shift one job in time, or exchange two short runs of jobs."""

from scheduler.search.kernels.chain import (
    Chain,
    connect,
    earliest_fit,
    latest_fit,
    push_earlier,
    push_later,
    touch,
)
from scheduler.search.kernels.chance import random_below, random_bits, random_share
from scheduler.search.kernels.jit import BitVector, IntMatrix, IntVector, helper, inlined


@helper
def _lay_out(
    chain: Chain, journal: IntVector, closed1: IntMatrix, closed2: IntMatrix,
    first: int, last: int, start1: int, start2: int, first_machine_leads: bool, drag_before: int, drag_after: int,
) -> bool:  # fmt: skip
    """Runs the linked jobs `first` to `last` back to back from about these starts, and pushes the rest aside."""
    if not first_machine_leads:
        start1 = min(start1, start2 - chain[first].lag)
    index = first
    while True:
        job = chain[index]
        touch(chain, journal, index)
        if index == first:
            start1, start2 = min(start1, job.latest1), min(start2, job.latest2)
            if not first_machine_leads:
                start2 = latest_fit(closed2, start2, job.duration2)
                start1 = latest_fit(closed1, min(start1, start2 - job.lag), job.duration1)
        job.start1 = earliest_fit(closed1, max(start1, job.earliest1), job.duration1)
        job.start2 = earliest_fit(
            closed2, max(max(start2, job.earliest2), job.start1 + job.lag), job.duration2
        )
        if job.start1 > job.latest1 or job.start2 > job.latest2:
            return False
        if index == last:
            break
        start1, start2, index = job.start1 + job.duration1, job.start2 + job.duration2, job.next
    return push_earlier(chain, journal, closed1, closed2, first, drag_before) and push_later(
        chain, journal, closed1, closed2, last, drag_after
    )


@inlined
def _nearby_edge(edges: IntVector, time: int, later: bool) -> int:
    """The first price change after `time`, or the last one before it."""
    low, high = 0, len(edges) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if edges[middle] < time or (later and edges[middle] == time):
            low = middle
        else:
            high = middle
    return int(edges[high] if later else edges[low])


@inlined
def shift(
    chain: Chain, journal: IntVector, closed1: IntMatrix, closed2: IntMatrix,
    edges: IntVector, stride: int, random: BitVector, index: int,
) -> bool:  # fmt: skip
    """Moves one or both operations of a job: by a random amount, up to a neighbour, or to a price change."""
    job, bits = chain[index], random_bits(random)
    on_first, both, later, aim = bits & 1 == 1, bits & 6 == 6, bits & 8 == 8, (bits >> 4) & 3
    start, duration = (job.start1, job.duration1) if on_first else (job.start2, job.duration2)
    distance = 0
    if aim == 0:
        anchor = start + duration if bits & 64 else start
        distance = _nearby_edge(edges, anchor, later) - anchor
    elif aim == 1 and later:
        distance = (chain[job.next].start1 if on_first else chain[job.next].start2) - start - duration
    elif aim == 1:
        before = chain[job.previous]
        distance = (
            before.start1 + before.duration1 if on_first else before.start2 + before.duration2
        ) - start
    if distance == 0:
        share = random_share(random)
        distance = (1 + int(share * share * share * stride)) * (1 if later else -1)
    start1 = job.start1 + (distance if on_first or both else 0)
    start2 = job.start2 + (distance if not on_first or both else 0)
    drag = (bits >> 7) & 3
    return _lay_out(
        chain, journal, closed1, closed2, index, index, start1, start2, later,
        drag if later else 0, 0 if later else drag,
    )  # fmt: skip


@helper
def _fill(
    chain: Chain, journal: IntVector, closed1: IntMatrix, closed2: IntMatrix,
    random: BitVector, left: int, first: int, last: int, style: int,
) -> bool:  # fmt: skip
    """Links the run `first` to `last` in after `left`, where another run was or in a gap; -1 is no run.

    Bit m of `style` lines the run up with the start of the old place on machine m, not with its end.
    The next two bits drag the jobs on the open side along.
    """
    right, drag = chain[left].next, (style >> 2) & 3
    drag_before, drag_after = drag & ~style, drag & style
    if first < 0:
        if drag_after and not push_later(chain, journal, closed1, closed2, left, drag_after):
            return False
        return not drag_before or push_earlier(chain, journal, closed1, closed2, right, drag_before)
    before, after = chain[left], chain[right]
    start1, start2 = before.start1 + before.duration1, before.start2 + before.duration2
    end1, end2 = after.start1, after.start2
    if before.kept_next != right:
        # Keep the waits that stood around the old run.
        old_first, old_last = chain[before.kept_next], chain[after.kept_previous]
        start1 += old_first.kept_start1 - before.kept_start1 - before.duration1
        start2 += old_first.kept_start2 - before.kept_start2 - before.duration2
        end1 -= after.kept_start1 - old_last.kept_start1 - old_last.duration1
        end2 -= after.kept_start2 - old_last.kept_start2 - old_last.duration2
    elif style & 0x60 == 0:
        start1 += random_below(random, end1 - start1)
        start2 += random_below(random, end2 - start2)
    connect(chain, journal, left, first)
    connect(chain, journal, last, right)
    index = first
    while index != right:
        end1, end2, index = end1 - chain[index].duration1, end2 - chain[index].duration2, chain[index].next
    return _lay_out(
        chain, journal, closed1, closed2, first, last, start1 if style & 1 else end1,
        start2 if style & 2 else end2, style & 16 == 16, drag_before, drag_after,
    )  # fmt: skip


@inlined
def _run_end(chain: Chain, first: int, length: int) -> int:
    for _ in range(length - 1):
        if chain[first].next != len(chain) - 1:
            first = chain[first].next
    return first


@inlined
def exchange(
    chain: Chain, journal: IntVector, closed1: IntMatrix, closed2: IntMatrix,
    random: BitVector, early: int, early_length: int, late: int, late_length: int,
) -> bool:  # fmt: skip
    """Exchanges the runs that begin at `early` and at the later job `late`.

    A run of length 0 is the gap before `early` or after `late`, which makes the exchange a plain move.
    """
    early_left = chain[early].previous
    early_last, late_last = _run_end(chain, early, early_length), _run_end(chain, late, late_length)
    index = early
    while index != early_last:
        index = chain[index].next
        if index == late:
            return False
    if early_length and late_length and chain[early_last].next == late:
        late, late_length = late_last, 0
    late_left = chain[late].previous if late_length else late
    if early_length:
        connect(chain, journal, early_left, chain[early_last].next)
    if late_length:
        connect(chain, journal, late_left, chain[late_last].next)
    bits = random_bits(random)
    # Mostly treat both machines and both places alike, which slides the jobs between them as one.
    style = bits & 0x7F
    if bits & 0x180:
        style = (style & 0x60) | (0x13 if bits & 1 else 0) | (12 if bits & 4 else 0)
    other_style = style if bits & 0x600 else (bits >> 11) & 0x7F
    for turn in range(2):
        if (turn == 0) == (style & 1 == 1):
            left, first, last = early_left, late if late_length else -1, late_last
        else:
            left, first, last = late_left, early if early_length else -1, early_last
        if not _fill(
            chain, journal, closed1, closed2, random, left, first, last, other_style if turn else style
        ):
            return False
    return True
