"""The ordinary market of a round, given what the rounds before it gave out."""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Ints, dense_ranks, pair_keys
from fairassign_cli.model.market import Market, Preferences
from fairassign_cli.network.permitted import require_possible
from fairassign_cli.rounds.series import Series
from fairassign_cli.solvers.closing import settled


def with_closings(series: Series) -> Series:
    """The series with each slot's closings settled, as if that slot came first."""
    markets = []
    for label, market in zip(series.labels, series.markets, strict=True):
        try:
            markets.append(settled(market))
        except InputError as error:
            raise InputError(*(f"in {label!r}, {why.text}" for why in error.notices)) from None
    return replace(series, markets=tuple(markets))


def round_market(series: Series, earlier: Ints) -> Market:
    """The market of the round that follows the timetable `earlier`. Closings must be settled.

    It has the seats that are left, and bars each person from what she has and what clashes with
    it. Its rules can always be met, so a round never fails once the seed is public.
    """
    round_ = len(earlier)
    market = without_barred(open_market(series, round_), shut_out(series, round_, earlier))
    if not round_:
        return market
    if not series.has_slots:
        taken = market.limits.totals(market.taken_in(earlier).sum(axis=0))
        seats = np.maximum(market.limits.seats - taken, 0)
        market = replace(market, limits=replace(market.limits, seats=seats))
    if series.worst_first:
        market = replace(market, priority=market.priority.in_tiers(tiers(series, earlier)))
    return _within_reach(market)


def open_market(series: Series, round_: int) -> Market:
    """The round's market as if it came first, in which a closed item is just one without seats."""
    market = series.markets[round_]
    return replace(market, rules=replace(market.rules, optional=()), closed=(), closed_from=None)


def shut_out(series: Series, round_: int, others: Ints) -> Ints:
    """The `pair_keys` of each agent and item that her seats in the rounds `others` rule out.

    Whoever takes no part in the round is shut out of all that she could otherwise get.
    """
    excluded, away = (
        series.excluded.rows(others.ravel()),
        np.flatnonzero(~series.takes_part[round_]),
    )
    keys = pair_keys(excluded.source % len(series.agents), excluded.node)
    return np.append(keys, open_to(series.markets[round_], away))


def open_to(market: Market, agents: Ints) -> Ints:
    """The `pair_keys` of each of these agents and each item that she could get."""
    if market.rules.unlisted_last:
        return pair_keys(agents[:, None], np.arange(market.nothing)).ravel()
    lists = market.preferences
    return pair_keys(lists.owner, lists.item)[np.isin(lists.owner, agents)]


def without_the_absent(series: Series, round_: int) -> Market:
    """The round's market as if it came first, in which whoever takes no part can get nothing."""
    market, away = series.markets[round_], np.flatnonzero(~series.takes_part[round_])
    return without_barred(market, open_to(market, away))


def without_barred(market: Market, barred: Ints) -> Market:
    """The market that also bars these pairs. They leave the lists, and later choices move up."""
    if not len(barred):
        return market
    rules = replace(market.rules, barred=np.union1d(market.rules.barred, barred))
    lists = market.preferences
    kept = replace(market, rules=rules).may_take(lists.owner, lists.item)
    left = Preferences.of(
        len(market.agents), lists.owner[kept], lists.level[kept], lists.item[kept]
    )
    stated = market.closed_from and replace(market.closed_from, rules=rules, preferences=left)
    return replace(market, rules=rules, preferences=left, closed_from=stated)


def how_they_fared(series: Series, timetable: Ints) -> Ints:
    """[agent]: her standing, from 0 for those who have fared worst in these rounds.

    It goes by the most rounds without a seat, and then by the greatest mean rank. Someone who has
    been in no round yet stands with those who have had first choices.
    """
    rounds = series.takes_part[: len(timetable)].sum(axis=0)
    mean_rank = np.maximum(series.ranks(timetable).sum(axis=0) / np.maximum(rounds, 1), 1)
    return dense_ranks(-pair_keys(series.missed(timetable).sum(axis=0), dense_ranks(mean_rank)))


def tiers(series: Series, earlier: Ints) -> Ints:
    """[agent]: her tier in the round after `earlier`. Whoever takes no part in it comes last."""
    takes_part = series.takes_part[len(earlier)]
    return dense_ranks(np.where(takes_part, how_they_fared(series, earlier), len(takes_part)))


def _within_reach(market: Market) -> Market:
    """The market with its minimums lowered, where they must be, by as few people as possible.

    Each in turn, items by name and then pools from the inside out, gets the most that leaves the
    earlier ones met. The items' numbers that can be met together form a polymatroid, so this
    greedy way has the greatest sum.
    """
    wanted = market.limits.minimum
    reached = np.zeros_like(wanted)

    def with_minimum(minimum: Ints) -> Market:
        return replace(market, limits=replace(market.limits, minimum=minimum))

    def raise_to(nodes: Ints, values: Ints | int) -> bool:
        tried = reached.copy()
        tried[nodes] = values
        if (tried > market.limits.capacity).any():
            return False
        try:
            require_possible(with_minimum(tried))
        except InputError:
            return False
        reached[nodes] = values
        return True

    def meet(nodes: Ints) -> None:
        """Most minimums are in reach, so they are tried by halves."""
        if raise_to(nodes, wanted[nodes]):
            return
        if len(nodes) > 1:
            for half in np.array_split(nodes, 2):
                meet(half)
            return
        too_many = int(wanted[nodes[0]])
        while (middle := (int(reached[nodes[0]]) + too_many) // 2) > reached[nodes[0]]:
            too_many = too_many if raise_to(nodes, middle) else middle

    if not wanted.any():
        return market
    meet(np.flatnonzero(wanted))
    return market if (reached == wanted).all() else with_minimum(reached)


class Shortfall(TypedDict):
    """An item or a pool that has fewer people in a slot than its minimum."""

    slot: str
    name: str
    minimum: int
    people: int


def shortfalls(series: Series, timetable: Ints) -> list[Shortfall]:
    """The minimums that the timetable misses. Closings must be settled."""
    found: list[Shortfall] = []
    for slot, market, row in zip(series.names, series.markets, timetable, strict=True):
        limits, names = market.limits, (*market.items, *market.limits.pools)
        people = limits.totals(market.taken_in(row[None])[0])
        for node in np.flatnonzero(people < limits.minimum).tolist():
            minimum, has = int(limits.minimum[node]), int(people[node])
            found.append({"slot": slot, "name": names[node], "minimum": minimum, "people": has})
    return found
