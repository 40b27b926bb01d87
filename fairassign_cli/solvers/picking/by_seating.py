"""Picking in turn where counting is not enough: with ties, or under forcing rules.

One permitted assignment is kept throughout. An agent can have an item exactly when an augmenting
path leads from it back to where she is, and taking it narrows her options for good.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairassign_cli import progress
from fairassign_cli.model.arrays import Ints, even_batches
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import outcome_type
from fairassign_cli.network.bits import bits_of, members
from fairassign_cli.network.permitted import Permitted
from fairassign_cli.network.seating import Seating
from fairassign_cli.parallel import in_parallel, solver_jobs

_Lists: TypeAlias = NDArray[np.object_]  # [agent]: a tuple of her classes, each as bits
_PICKS_PER_JOB = 200_000  # about half a second


def pick_by_seating(market: Market, network: Permitted, orders: Ints) -> Ints:
    """[order, agent]: her item or `nothing`, when each takes her best class that can be freed."""
    nothing, usable = market.nothing, bits_of(network.usable)
    sets = [options & usable for options in network.sets.bit_sets()]
    of_class = list(map(sets.__getitem__, network.set_of_class.tolist()))
    bounds = pairwise(network.first_class.tolist())
    lists = np.fromiter((tuple(filter(None, of_class[a:b])) for a, b in bounds), object)
    for agent in np.flatnonzero(network.is_bound & network.may_stay_out).tolist():
        lists[agent] += (1 << nothing,)

    def starting_from(outcome: Ints) -> Callable[[Ints], Ints]:
        seats = market.limits.item_seats.tolist()
        return partial(_pick, _before_anyone_picks(network, outcome), outcome.copy(), lists, seats)

    outcomes = np.empty(orders.shape, dtype=outcome_type(market))
    outcomes[:1] = starting_from(network.outcome)(orders[:1])
    rest = list(even_batches(len(orders) - 1, len(lists), _PICKS_PER_JOB))
    if rest:
        # Orders end alike, so from the first one's outcome fewer people have to move.
        pick, jobs = starting_from(outcomes[0]), solver_jobs.get() if len(rest) > 3 else 1
        picked = in_parallel(pick, [orders[1:][some] for some in rest], jobs)
        for some, found in zip(rest, picked, strict=True):
            progress.report("Picking in turn", some.stop / len(orders))
            outcomes[1:][some] = found
    return outcomes


def _pick(start: Seating, likely: Ints, lists: _Lists, seats: list[int], orders: Ints) -> Ints:
    outcomes = np.empty(orders.shape, dtype=np.min_scalar_type(len(seats)))
    for outcome, order in zip(outcomes, orders, strict=True):
        picking, agents = _Picking(start.copy()), order.tolist()
        # Fetching them all in turn order first spares a wait for the memory at every pick.
        picking.choose_classes(agents, lists[order].tolist(), likely[order].tolist())
        picking.choose_items(agents, seats)
        outcome[:] = np.minimum(picking.seating.place, len(seats))
    return outcomes


@lru_cache(2**16)
def _items_in(options: int) -> list[int]:
    return sorted(members(options))


def _before_anyone_picks(network: Permitted, outcome: Ints) -> Seating:
    """Those who limit the others stand as in a permitted outcome. The rest have no seat yet."""
    seating = Seating(network.tree, len(outcome))
    reservations, hers = network.reservations
    reserved, bound = reservations.bit_sets(), np.flatnonzero(hers >= 0)
    for agent, item, own in np.column_stack((bound, outcome[bound], hers[bound])).tolist():
        seating.put(agent, item, reserved[own])
    return seating


class _Picking:
    """Nodes fall into *parts*, between which no permitted assignment moves anyone any more.

    A search that fails splits a part, so only as many fail as there are nodes.
    """

    def __init__(self, seating: Seating) -> None:
        self.seating = seating
        # [node]: its part, as a list of one bit set, which the nodes of the part share.
        self._part = [[(1 << len(seating.bit)) - 1]] * len(seating.bit)

    def _split(self, part: list[int]) -> None:
        smaller = min(self.seating.reached, part[0] ^ self.seating.reached, key=int.bit_count)
        part[0] ^= smaller
        own = [smaller]
        for node in members(smaller):
            self._part[node] = own

    def choose_classes(
        self, order: list[int], lists: list[tuple[int, ...]], likely: list[int]
    ) -> None:
        """Each takes her best class that can be freed. All three lists are in turn order."""
        move, place, part_of = self.seating.move, self.seating.place, self._part
        for agent, classes, guess in zip(order, lists, likely, strict=True):
            within = part_of[place[agent]][0]
            for options in classes:
                if options & within:
                    if move(agent, options, within, guess):
                        break
                    self._split(part_of[place[agent]])
                    within = part_of[place[agent]][0]

    def choose_items(self, order: list[int], seats: list[int]) -> None:
        """Those with a class of several items take, in order, the emptiest that they can have."""
        seating, part_of = self.seating, self._part
        place, movable, bit = seating.place, seating.movable, seating.bit
        undecided = set().union(*movable)
        taken = [seating.load[item] - len(movable[item]) for item in range(len(seats))]
        # Equal fractions of numbers below 2²⁶ are equal floats, and unequal ones unequal.
        share = [count / (most or 1) for count, most in zip(taken, seats, strict=True)]
        for agent in filter(undecided.__contains__, order):
            item = place[agent]
            while (options := movable[item][agent] & part_of[item][0]) != bit[item]:
                best = min(_items_in(options), key=share.__getitem__)
                if seating.move(agent, bit[best], part_of[item][0], best):
                    item = best
                    break
                self._split(part_of[item])
            else:
                del movable[item][agent]
            taken[item] += 1
            share[item] = taken[item] / seats[item]
