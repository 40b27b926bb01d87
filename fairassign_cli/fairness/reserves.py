"""Stability under reserves, for odds that do not say who is in which part of an item.

Such odds are stable if some split over the parts is. One split is tried, and some blocks are
found that no split escapes. Between the two the answer is `unknown`.
"""

from collections.abc import Iterator

import numpy as np

from fairassign_cli.fairness.case import Case
from fairassign_cli.fairness.verdict import MOST_WITNESSES, Fact, Verdict, Witness
from fairassign_cli.model.arrays import Flags, Ints, grouped, offsets
from fairassign_cli.model.market import Market
from fairassign_cli.model.parts import Reserve, kinds_of

_WORSE = "{agent} does worse than {item} with probability {worse}, though "
_SENTENCES = {
    "room": _WORSE + "it has room.",
    "worse-tier": _WORSE + "it takes people of a worse tier, whom its reserves do not explain.",
    "reserve": _WORSE + "it is not filled as its `reserves` require.",
}


def filled_by_hand(market: Market, outcome: Ints) -> Ints:
    """[agent]: the number of her part, when each item fills its parts from the people that it has.

    The reserves that come first take their best members, the open seats the best of the rest, and
    then the other reserves theirs. Within a tier, members wait for their own reserves.
    """
    numbers, tiers = np.zeros(len(outcome), dtype=np.int64), market.rules.prefers
    assert tiers
    by_item, start = grouped(outcome, market.nothing + 1)
    for item, reserves in market.reserves_of.items():
        people = by_item[start[item] : start[item + 1]]
        inside = [market.members_of(reserve.group)[people] for reserve in reserves]
        claims = np.sum(inside, axis=0)
        order = np.lexsort((claims, tiers.of(people, np.full_like(people, item))))
        room = [int(one.seats) for one in reserves]
        room.insert(0, int(market.limits.seats[item]) - sum(room))
        everyone, is_left = np.ones((2, len(people)), dtype=bool)
        own = list(enumerate(zip(reserves, inside, strict=True), 1))
        for number, takers in (
            *((number, members) for number, (one, members) in own if one.is_first),
            (0, everyone),
            *((number, members) for number, (one, members) in own if not one.is_first),
            *((number, everyone) for number, _ in own),
        ):
            taken = order[(takers & is_left)[order]]
            taken = taken[offsets(market.sizes[people[taken]])[:-1] < room[number]]
            numbers[people[taken]], is_left[taken] = number, False
            room[number] -= int(market.sizes[people[taken]].sum())
    return numbers


def blocked_in_every_split(case: Case) -> Verdict:
    """A failure if someone blocks however the odds are split, and otherwise `unknown`."""
    market, lists = case.market, case.market.preferences
    wanted = np.flatnonzero(lists.level < case.worst_level[lists.owner])
    (by_item, start), held = grouped(lists.item[wanted], market.nothing), case.odds
    holders, first = grouped(held.item, market.nothing)
    witnesses: list[Witness] = []
    for item, reserves in market.reserves_of.items():
        entries = wanted[by_item[start[item] : start[item + 1]]]
        holdings = holders[first[item] : first[item + 1]]
        for at, kind in _blocks(case, reserves, lists.owner[entries], holdings):
            agent, level = int(lists.owner[entries[at]]), int(lists.level[entries[at]])
            worse = {"worse": 1 - case.prefix_share(agent, agent, level)}
            witnesses.append(Fact(kind, _SENTENCES[kind], {"agent": agent}, {"item": item}, worse))
    if not witnesses:
        why = "these odds do not say who comes in by which reserve, and no stable split was found"
        return Verdict("unknown", why)
    few = tuple(witnesses[:MOST_WITNESSES])
    return Verdict("fail", None, len(witnesses), few, is_full_count=False)


def _blocks(
    case: Case, reserves: list[Reserve], wanting: Ints, holdings: Ints
) -> Iterator[tuple[int, str]]:
    """Of those who want the item and share their groups, try the one in the best tier."""
    market, item, tiers = case.market, reserves[0].item, case.market.rules.prefers
    assert tiers
    holder = case.odds.agent[holdings]
    low, high = (case.floats(end[holdings]) * market.sizes[holder] for end in (case.low, case.high))
    her_tier, tier = (tiers.of(who, np.full_like(who, item)) for who in (wanting, holder))
    members = np.array([market.members_of(reserve.group) for reserve in reserves])
    seats, dust = np.array([int(one.seats) for one in reserves]), 1e-9 * max(1, len(holder))
    kind, examples = kinds_of(members[:, wanting], len(wanting))
    for one in range(len(examples)):
        at = int(np.flatnonzero(kind == one)[her_tier[kind == one].argmin()])
        hers: Flags = members[:, wanting[at]]
        # Someone of a worse tier can stay only in a reserve that is hers and not the agent's.
        is_worse, has_excuse = (tier > her_tier[at]) & (low > 0), members[~hers][:, holder].any(0)
        most = (seats + market.sizes.max() - 1)[~hers].sum()
        if high.sum() < market.limits.seats[item] - dust:
            yield at, "room"
        elif (members[hers][:, holder] @ high < seats[hers] - dust).any():
            yield at, "reserve"
        elif (is_worse & ~has_excuse).any() or low[is_worse].sum() > most + dust:
            yield at, "worse-tier"
