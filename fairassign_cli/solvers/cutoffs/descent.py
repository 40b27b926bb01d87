"""The way down to the most generous cut-offs: rounds, a jump every few of them, and trials."""

from collections.abc import Generator, Iterator
from fractions import Fraction
from itertools import count

import numpy as np

from fairassign_cli.model.arrays import Number
from fairassign_cli.solvers.cutoffs.demand import Demand
from fairassign_cli.solvers.cutoffs.jumps import jump
from fairassign_cli.solvers.cutoffs.rounds import reject_excess

# These affect only the speed.
_ROUNDS_PER_JUMP = 6
_ROUNDS_PER_TRIAL = 24
_STALLED = 0.9  # of the excess is left after so many rounds
_LEAST_GAIN = 8  # a trial sets this many times the excess moving, or is not made
_MOST_OF_A_NODE = Fraction(1, 2)


def descend(demand: Demand) -> Iterator[None]:
    """Lower the cut-offs to their limit, yielding after each round."""
    before, part = total_excess(demand), _MOST_OF_A_NODE
    for rounds, _ in enumerate(_rounds(demand), 1):
        yield
        if rounds % _ROUNDS_PER_TRIAL:
            continue
        excess = total_excess(demand)
        node = int(np.where(demand.limits.parent < 0, demand.excess(), -1).argmax())
        people = part * int(demand.seats[node])
        if excess > _STALLED * before and people > _LEAST_GAIN * excess:
            has_held = yield from _trial(demand, node, people if demand.exact else float(people))
            part = min(2 * part, _MOST_OF_A_NODE) if has_held else part / 4
        before = excess


def total_excess(demand: Demand) -> Number:
    """How many people the items and pools hold beyond their seats, in all."""
    return np.maximum(demand.excess(), 0).sum()


def _rounds(demand: Demand) -> Iterator[None]:
    before = total_excess(demand)
    for rounds in count(1):
        if demand.excess().max() <= demand.tolerance:
            return
        is_due = not rounds % _ROUNDS_PER_JUMP
        if is_due:
            # While rounds move whole people briskly, linear pieces are too short for a jump to pay.
            excess = total_excess(demand)
            is_due, before = excess < 1 or 2 * excess > before, excess
        (jump if is_due else reject_excess)(demand)
        yield


def _trial(demand: Demand, node: int, people: Number) -> Generator[None, None, bool]:
    """Have an outermost node reject some people too many, and see whether they all come back.

    With long lists and one seat too few, the excess goes round until someone's list ends, through
    thousands of linear pieces. A larger excess gets there sooner. So the node's cut-off is held
    too low while the others fall. If it is over its seats again even so, it would have come this
    far by itself: raising any of the cut-offs that fell cannot lower their nodes' total load. If
    too many have left for that, the trial is undone.
    """
    saved, seats = demand.saved(), demand.seats[node]
    demand.seats[node] = seats - people
    if demand.excess()[node] > demand.tolerance:
        reject_excess(demand)
    demand.seats[node], demand.unlimited = seats, node
    inside = [inner for inner in range(node) if demand.limits.around(inner)[-1] == node]
    has_held = False
    for _ in _rounds(demand):
        yield
        others, own = np.maximum(demand.excess(), 0), demand.over_seats()[node]
        has_held = own - others[inside].sum() > demand.tolerance
        if has_held or own + others.sum() <= demand.tolerance:
            break
    demand.unlimited = None
    if not has_held:
        demand.restore(saved)
    return bool(has_held)
