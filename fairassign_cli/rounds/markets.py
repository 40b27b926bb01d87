"""The ordinary market of a round, given what the rounds before it gave out."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Ints, dense_ranks, pair_keys
from fairassign_cli.model.market import Market, Preferences
from fairassign_cli.model.parts import Quota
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
        market = _with_seats_left(market, earlier)
    if series.worst_first:
        market = replace(market, priority=market.priority.in_tiers(tiers(series, earlier)))
    return _within_reach(market)


def open_market(series: Series, round_: int) -> Market:
    """The round's market as if it came first, in which a closed item is just one without seats."""
    market = series.markets[round_]
    quotas = (
        Quota(one.item, one.group, 0) if one.item in market.closed else one for one in market.quotas
    )
    rules = replace(market.rules, optional=(), quotas=tuple(quotas))
    return replace(market, rules=rules, closed=(), closed_from=None)


def _in_quota(market: Market, quota: Quota, timetable: Ints) -> int:
    """How many of the quota's seats are taken."""
    return int((timetable[:, market.members_of(quota.group)] == quota.item).sum())


def _with_seats_left(market: Market, earlier: Ints) -> Market:
    """With picks, the seats of items, pools and quotas count once over all rounds."""
    taken = market.limits.totals(market.taken_in(earlier).sum(axis=0))
    limits = replace(market.limits, seats=np.maximum(market.limits.seats - taken, 0))
    quotas = (
        replace(one, seats=max((one.seats or 0) - _in_quota(market, one, earlier), 0))
        for one in market.quotas
    )
    return replace(market, limits=limits, rules=replace(market.rules, quotas=tuple(quotas)))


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

    Each in turn gets the most that leaves the earlier ones met: quotas, then items by name, then
    pools from the inside out. The items' numbers that can be met together form a polymatroid, so
    where only items have minimums this greedy way has the greatest sum.
    """
    quotas = market.quotas
    wanted = np.array([*(one.minimum for one in quotas), *market.limits.minimum], dtype=np.int64)
    reached = np.zeros_like(wanted)

    def with_minimum(minimum: Ints) -> Market:
        lowered = (
            replace(one, minimum=n) for one, n in zip(quotas, minimum.tolist(), strict=False)
        )
        limits = replace(market.limits, minimum=minimum[len(quotas) :])
        return replace(market, limits=limits, rules=replace(market.rules, quotas=tuple(lowered)))

    def raise_to(nodes: Ints, values: Ints | int) -> bool:
        tried = reached.copy()
        tried[nodes] = values
        if (tried[len(quotas) :] > market.limits.capacity).any():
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


@dataclass(frozen=True)
class Shortfall:
    """An item, a pool or a quota that has fewer people in a slot than its minimum."""

    slot: str
    name: str  # of the item or the pool
    minimum: int
    people: int
    group: str | None = None  # of a quota

    def stated(self) -> dict[str, object]:
        """As a receipt has it. That is public, so it names no group."""
        data = {
            "slot": self.slot,
            "name": self.name,
            "minimum": self.minimum,
            "people": self.people,
        }
        return data | ({"quota": True} if self.group else {})


def shortfalls(series: Series, timetable: Ints) -> list[Shortfall]:
    """The minimums that the timetable misses. Closings must be settled."""
    found = []
    for slot, market, row in zip(series.names, series.markets, timetable[:, None], strict=True):
        minimum, people = market.limits.minimum, market.limits.totals(market.taken_in(row)[0])
        for node in np.flatnonzero(people < minimum).tolist():
            found.append(
                Shortfall(slot, market.node_name(node), int(minimum[node]), int(people[node]))
            )
        for one in (one for one in market.quotas if one.minimum and one.item not in market.closed):
            if (has := _in_quota(market, one, row)) < one.minimum:
                found.append(
                    Shortfall(slot, market.items[one.item], int(one.minimum), has, one.group)
                )
    return found
