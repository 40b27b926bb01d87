"""Picking in turn as ranking/1 does it. With ties, the order of its search settles who sits where.

A *menu* is an indifference class as a bit set of items.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market, Preferences
from fairassign_cli.model.results import outcome_type
from fairassign_cli.solvers import picking


def pick_in_turn(market: Market, orders: Ints) -> Ints:
    """[order, agent]: what she gets when agents pick in that order."""
    if not market.preferences.has_ties:
        return picking.pick_in_turn(market, orders)  # which can come out only one way
    outcomes = np.empty(orders.shape, dtype=outcome_type(market))
    menus, menu_of_class = distinct_menus(market.preferences)
    by_agent = np.split(menu_of_class, market.preferences.first_class[1:-1])
    lists = [[menus[menu] for menu in hers.tolist()] for hers in by_agent]
    for index, order in enumerate(orders):
        progress.report("Picking in turn", index / len(orders))
        outcomes[index] = _pick_classes(lists, market.limits.item_seats.tolist(), order.tolist())
    return outcomes


def _pick_classes(lists: list[list[int]], room: list[int], order: list[int]) -> list[int]:
    """Each agent takes her best class in which earlier agents can make room without loss."""
    outcome = [len(room)] * len(lists)
    holders: list[dict[int, int]] = [{} for _ in room]  # agent: her class, in order of arrival
    spare = reachable = as_bits(item for item, seats in enumerate(room) if seats)
    for agent in order:
        for menu in lists[agent]:
            if not menu & reachable:
                continue
            via: dict[int, tuple[int, int]] = {}
            if menu & spare:
                item = lowest(menu & spare)
            else:
                item, unseen = _search(menu, holders, spare, reachable, via)
                if item < 0:
                    reachable = unseen  # the items searched are full for good
                    continue
            room[item] -= 1
            if not room[item]:
                spare ^= 1 << item
            while item in via:
                source, mover = via[item]
                holders[item][mover] = holders[source].pop(mover)
                outcome[mover], item = item, source
            holders[item][agent], outcome[agent] = menu, item
            break
    return outcome


def _search(
    menu: int,
    holders: list[dict[int, int]],
    spare: int,
    reachable: int,
    via: dict[int, tuple[int, int]],
) -> tuple[int, int]:
    """Breadth first from a full menu to a spare seat. Return its item or -1, and what is unseen."""
    unseen = reachable & ~menu
    queue = list(members(menu & reachable))
    for item in queue:
        for holder, hers in holders[item].items():
            if fresh := hers & unseen:
                if fresh & spare:
                    via[lowest(fresh & spare)] = item, holder
                    return lowest(fresh & spare), unseen
                unseen ^= fresh
                for other in members(fresh):
                    via[other] = item, holder
                    queue.append(other)
    return -1, unseen


def as_bits(items: Iterable[int]) -> int:
    """The items as one integer, in which bit k stands for item k."""
    return sum(1 << item for item in items)


def lowest(bits: int) -> int:
    """The first item of a set that is not empty."""
    return (bits & -bits).bit_length() - 1


def members(bits: int) -> Iterator[int]:
    """The items of a set, from the lowest up."""
    while bits:
        yield lowest(bits)
        bits &= bits - 1


def distinct_menus(lists: Preferences) -> tuple[list[int], Ints]:
    """The distinct classes as bit sets, and which of them each class is."""
    items = lists.item.tolist()
    known: dict[tuple[int, ...], int] = {}
    bounds = pairwise(lists.class_start.tolist())
    menu_of_class = [known.setdefault(tuple(items[a:b]), len(known)) for a, b in bounds]
    return [as_bits(menu) for menu in known], np.array(menu_of_class, dtype=np.int64)
