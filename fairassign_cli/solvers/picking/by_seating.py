"""Picking in turn where counting is not enough: with ties, or under forcing rules.

One permitted assignment is kept throughout. An agent can have an item exactly when an augmenting
path leads from it back to where she is, and taking it narrows her options for good.

Most picks need no path, because her best class that is still open has an item with seats to spare.
`shortlists` finds that item for many agents at once, and the others go through their classes.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain, repeat

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Ints, even_batches
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import outcome_type
from fairassign_cli.network.bits import members
from fairassign_cli.network.permitted import Permitted
from fairassign_cli.network.seating import Seating
from fairassign_cli.parallel import in_parallel, solver_jobs
from fairassign_cli.solvers.picking.shortlists import Shortlists

_PICKS_PER_JOB = 400_000  # from a fifth of a second to a second


def pick_by_seating(market: Market, network: Permitted, orders: Ints) -> Ints:
    """[order, agent]: her item or `nothing`, when each takes her best class that can be freed."""
    lists, seats = Shortlists(network), market.limits.item_seats.tolist()

    def starting_from(outcome: Ints) -> Callable[[Ints], Ints]:
        start = _before_anyone_picks(network, outcome)
        return partial(_pick, start, outcome.tolist(), lists, seats)

    outcomes = np.empty(orders.shape, dtype=outcome_type(market))
    outcomes[:1] = starting_from(network.outcome)(orders[:1])
    rest = list(even_batches(len(orders) - 1, orders.shape[1], _PICKS_PER_JOB))
    if rest:
        # Orders end alike, so from the first one's outcome fewer people have to move.
        if lists.open_to_sit:
            lists.favour(outcomes[0])
        pick, jobs = starting_from(outcomes[0]), solver_jobs.get() if len(rest) > 1 else 1
        picked = in_parallel(pick, [orders[1:][some] for some in rest], jobs)
        for some, found in zip(rest, picked, strict=True):
            progress.report("Picking in turn", some.stop / len(orders))
            outcomes[1:][some] = found
    return outcomes


def _pick(
    start: Seating, likely: list[int], lists: Shortlists, seats: list[int], orders: Ints
) -> Ints:
    places = np.empty(orders.shape, dtype=np.min_scalar_type(start.root))
    for place, order in zip(places, orders, strict=True):
        picking = _Picking(start.copy())
        picking.choose_classes(order, lists, likely)
        picking.choose_items(order, seats)
        place[:] = picking.place
    return np.minimum(places, len(seats), out=places)


@lru_cache(2**16)
def _items_in(options: int) -> list[int]:
    return sorted(members(options))


def _before_anyone_picks(network: Permitted, outcome: Ints) -> Seating:
    """Those who limit the others stand as in a permitted outcome. The rest have no seat yet."""
    seating = Seating(network.tree, len(outcome))
    if network.is_bound.any():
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
        self._seating, self.place = seating, np.frombuffer(seating.place, np.intc)
        self._has_a_tie = bytearray(len(self.place))  # [agent]: her class has several items
        # [node]: its part, as a list of one bit set, which the nodes of the part share.
        self._part = [[(1 << len(seating.bit)) - 1]] * len(seating.bit)

    def _split(self, part: list[int]) -> None:
        smaller = min(self._seating.reached, part[0] ^ self._seating.reached, key=int.bit_count)
        part[0] ^= smaller
        own = [smaller]
        for node in members(smaller):
            self._part[node] = own

    def choose_classes(self, order: Ints, lists: Shortlists, likely: list[int]) -> None:
        """Each takes her best class that can be freed.

        Whoever sits down where she was guessed to adds no arcs to the network. A search ends at an
        item with a spare seat, so that item's arcs are needed only when it fills up.
        """
        seating, part_of, has_a_tie = self._seating, self._part, self._has_a_tie
        place, load, movable, root = seating.place, seating.load, seating.movable, seating.root
        classes, first, roomy = lists.classes, lists.first_class, lists.roomy
        parent = seating.parent

        def counts_in(item: int) -> bool:
            """Count one more in the pools around the item, if all have seats to spare."""
            pool = parent[item]
            if not 0 < load[pool] < roomy[pool] or not (parent[pool] == root or counts_in(pool)):
                return False
            load[pool] += 1
            return True

        blocks: Iterable[Iterator[tuple[int, int, int]]]
        if lists.open_to_sit:
            flags = np.frombuffer(has_a_tie, bool)
            blocks = lists.guesses(order, lambda: part_of[root][0], self.place, flags)
        else:
            blocks = [zip(order.tolist(), repeat(root), repeat(0))]
        for agent, item, options in chain.from_iterable(blocks):
            if item != root:
                if 0 < load[item] < roomy[item] and (parent[item] == root or counts_in(item)):
                    load[item] += 1
                    if options:
                        movable[item][agent] = options
                    continue
                place[agent], has_a_tie[agent] = root, False
            within, spare = part_of[place[agent]][0], seating.spare
            for options in classes[first[agent] : first[agent + 1]]:
                if options & within:
                    if seating.move(agent, options, within, likely[agent]):
                        has_a_tie[agent] = options.bit_count() > 1
                        break
                    self._split(part_of[place[agent]])
                    within = part_of[place[agent]][0]
            if spare is not seating.spare and (
                filled := spare & ~seating.spare & lists.open_to_sit
            ):
                for item in members(filled):
                    seating.confine(item, part_of[item][0])

    def choose_items(self, order: Ints, seats: list[int]) -> None:
        """Those with a class of several items take, in order, the emptiest that they can have."""
        seating, part_of = self._seating, self._part
        place, movable, bit = seating.place, seating.movable, seating.bit
        shared = [item for item in range(len(seats)) if part_of[item][0] != bit[item]]
        for item in filter(movable.__getitem__, shared):
            seating.confine(item, part_of[item][0])
        if not any(map(movable.__getitem__, shared)):
            return
        # An item that is a part by itself keeps its people, and is compared with no other.
        is_shared = np.zeros(len(bit), bool)
        is_shared[shared] = True
        order = order[np.frombuffer(self._has_a_tie, bool)[order]]
        held = self.place[order]
        taken = (seating.load - np.bincount(held, minlength=len(bit))).tolist()
        # Equal fractions of numbers below 2²⁶ are equal floats, and unequal ones unequal.
        share = [count / (most or 1) for count, most in zip(taken, seats, strict=False)]
        for agent in order[is_shared[held]].tolist():
            item = place[agent]
            while agent in movable[item]:
                if (options := movable[item][agent] & part_of[item][0]) == bit[item]:
                    del movable[item][agent]
                    break
                best = min(_items_in(options), key=share.__getitem__)
                if seating.move(agent, bit[best], part_of[item][0], best):
                    item = best
                    break
                self._split(part_of[item])
            taken[item] += 1
            share[item] = taken[item] / seats[item]
