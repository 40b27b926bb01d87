"""Picking in turn where counting is not enough: with ties, or under forcing rules.

One permitted assignment is kept throughout. An agent can have an item exactly when an augmenting
path leads from it back to where she is, and taking it narrows her options for good.
"""

from itertools import pairwise

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import outcome_type
from fairassign_cli.network.bits import bits_of, members
from fairassign_cli.network.permitted import Permitted
from fairassign_cli.network.seating import Seating


def pick_by_seating(market: Market, network: Permitted, orders: Ints) -> Ints:
    """[order, agent]: her item, or `nothing`."""
    nothing, seats = market.nothing, market.limits.item_seats.tolist()
    usable = bits_of(network.usable)
    sets = [options & usable for options in network.sets.bit_sets()]
    of_class = list(map(sets.__getitem__, network.set_of_class.tolist()))
    lists = [list(filter(None, of_class[a:b])) for a, b in pairwise(network.first_class.tolist())]
    for agent in np.flatnonzero(network.is_bound & network.may_stay_out).tolist():
        lists[agent].append(1 << nothing)
    tied = {options: sorted(members(options)) for options in sets if options.bit_count() > 1}

    outcomes = np.empty(orders.shape, dtype=outcome_type(market))
    start = _before_anyone_picks(network, network.outcome)
    for index, order in enumerate(orders):
        progress.report("Picking in turn", index / len(orders))
        picking = _Picking(start.copy())
        picking.choose_items(picking.choose_classes(order.tolist(), lists), tied, seats)
        outcomes[index] = np.minimum(picking.seating.place, nothing)
        if not index:  # orders end alike, so from here fewer people have to move
            start = _before_anyone_picks(network, outcomes[0])
    return outcomes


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

    def choose_classes(self, order: list[int], lists: list[list[int]]) -> list[tuple[int, int]]:
        """Return the agents who got a class, in order, each with it."""
        move, place, part_of, chosen = self.seating.move, self.seating.place, self._part, []
        for agent in order:
            part = part_of[place[agent]]
            for options in lists[agent]:
                if options & part[0]:
                    if move(agent, options, part[0]):
                        chosen.append((agent, options))
                        break
                    self._split(part)
                    part = part_of[place[agent]]
        return chosen

    def choose_items(
        self, chosen: list[tuple[int, int]], tied: dict[int, list[int]], seats: list[int]
    ) -> None:
        """Those with a class of several items take, in order, the emptiest that they can have."""
        undecided = [(agent, options) for agent, options in chosen if options in tied]
        if not undecided:
            return
        seating, part_of, bit = self.seating, self._part, self.seating.bit
        taken = list(seating.load[: len(seats)])
        for agent, _ in undecided:
            taken[seating.place[agent]] -= 1
        # Equal fractions of numbers below 2²⁶ are equal floats, and unequal ones unequal.
        share = [count / (most or 1) for count, most in zip(taken, seats, strict=True)]
        for agent, options in undecided:
            part = part_of[seating.place[agent]]
            for item in sorted(tied[options], key=share.__getitem__):
                if bit[item] & part[0]:
                    if seating.move(agent, bit[item], part[0]):
                        break
                    self._split(part)
                    part = part_of[seating.place[agent]]
            taken[item] += 1
            share[item] = taken[item] / seats[item]
