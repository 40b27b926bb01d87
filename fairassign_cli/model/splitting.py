"""Turns a market with quotas, reserves or teams into a plain one, and results there and back.

Each part of an item (model/parts.py) becomes an item of its own, and each member of a team an
agent of her own. The solvers and most of the audit see only that *plain* market.

- Under quotas, everyone has the one part that her groups put her in, and the item is a pool
  around its parts.
- Under reserves, everyone lists all the parts of an item, and a reserve prefers its group
  (Kominers and Sönmez, "Matching with slot-specific priorities: theory", 2016).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    offsets,
    pair_keys,
    ranges,
    row_numbers,
    split_keys,
)
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market, Preferences
from fairassign_cli.model.parts import Role, kinds_of
from fairassign_cli.model.results import Lottery, Odds
from fairassign_cli.model.rules import Details, ItemTiers


def _kept(market: Market, make: Callable[[Market], Market]) -> Market:
    """Kept as a cached property would be, so that what is worked out for it is kept too."""
    if make.__name__ not in vars(market):
        vars(market)[make.__name__] = make(market)
    found: Market = vars(market)[make.__name__]
    return found


def in_parts(market: Market) -> Market:
    """The market whose items are this one's parts, by id. Its agents and teams are the same."""
    return _kept(market, _split) if market.parts.divides else market


def as_individuals(market: Market) -> Market:
    """The market in which each member of a team is an agent, with the team's list and name.

    It has no priority of its own: a team's place is in that of the market with teams.
    """
    return _kept(market, _disbanded) if market.rules.teams else market


def plain(market: Market) -> Market:
    """The market of parts and individuals, which has no quotas, reserves or teams."""
    return as_individuals(in_parts(market))


def without_reserves(market: Market) -> Market:
    """The same market with all its seats open."""
    return _kept(market, _unreserved) if market.rules.reserves else market


def _unreserved(market: Market) -> Market:
    tiers = market.rules.prefers if "prefers" in market.rule_keys else None
    return replace(market, rules=replace(market.rules, reserves=(), prefers=tiers))


def _split(market: Market) -> Market:
    parts, rules = market.parts, market.rules
    limits, roles, node = _limits(market)
    lists = _lists(market)
    barred, item = split_keys(rules.barred)
    holds = rules.holds
    if holds is not None:
        held = np.maximum(holds, 0)
        own = parts.ids(held, market.quota_part(np.arange(len(holds)), held))
        holds = np.where(holds < 0, -1, own)
    rules = replace(
        rules,
        optional=() if market.closed_from else tuple(node[list(rules.optional)].tolist()),
        only={},
        eligible=_eligible(market),
        barred=pair_keys(barred, parts.ids(item, market.quota_part(barred, item))),
        holds=holds,
        prefers=rules.prefers and _tiers(market, rules.prefers, lists, limits, node),
        quotas=(),
        reserves=(),
    )
    item = parts.item[:-1]
    return replace(
        market,
        items=tuple(market.items[one] for one in item.tolist()),
        limits=limits,
        preferences=lists,
        item_order=ranges(parts.first[market.item_order], parts.count[market.item_order]),
        rules=rules,
        details=Details(market.details.of_agents),
        closed=tuple(np.flatnonzero(np.isin(item, market.closed)).tolist()),
        closed_from=None,
        roles=roles,
    )


def _limits(market: Market) -> tuple[Limits, tuple[Role, ...], Ints]:
    """The limits on the parts, what each node stands for, and the node of each of the market's."""
    own, parts = market.limits, market.parts
    item, first = parts.item[:-1], parts.first.tolist()
    bounds = list(zip(own.seats[item].tolist(), own.minimum[item].tolist(), strict=True))
    roles = [market.role(one) for one in item.tolist()]
    node = np.append(parts.first[:-1], np.zeros(len(own.pools), dtype=np.int64))
    parent: dict[int, int] = {}

    def pool_like(part: int) -> int:
        """Move a part's limits to a new pool around it, and leave it to those in no inner quota."""
        parent[part] = len(roles)
        bounds.append(bounds[part])
        roles.append(roles[part])
        bounds[part], roles[part] = (bounds[part][0], 0), roles[part]._replace(kind="others")
        return parent[part]

    for one, reserves in market.reserves_of.items():
        name, sizes = market.items[one], [int(reserve.seats) for reserve in reserves]
        bounds[first[one] : first[one + 1]] = [
            (seats, 0) for seats in (int(own.seats[one]) - sum(sizes), *sizes)
        ]
        roles[first[one] : first[one + 1]] = [
            Role("open", name),
            *(Role("reserve", name, reserve.group) for reserve in reserves),
        ]
    for one, quotas in market.quotas_of.items():
        is_open, nests = one not in market.closed, parts.nests(one)
        for part, quota in enumerate(quotas, first[one] + 1):
            bounds[part] = int(quota.seats or 0) * is_open, int(quota.minimum) * is_open
            roles[part] = Role("quota", market.items[one], quota.group)
        limit = list(range(first[one], first[one + 1]))  # [number]: the node with its limits
        for number in (*sorted(nests, key=lambda outer: len(nests[outer])), 0):
            limit[number] = pool_like(limit[number])
        parent |= {limit[inner]: limit[outer] for inner, outer in enumerate(parts.within[one], 1)}
        node[one] = limit[0]
    for pool in range(own.item_count, len(node)):
        node[pool] = len(roles)
        bounds.append((int(own.seats[pool]), int(own.minimum[pool])))
        roles.append(market.role(pool))
    around = np.full(len(roles), -1)
    around[list(parent)] = list(parent.values())
    around[node] = np.where(own.parent < 0, -1, node[own.parent])
    seats, minimum = np.array(bounds).T.copy()
    pools = tuple(role.name for role in roles[len(item) :])
    return Limits(seats, minimum, around, pools), tuple(roles), node


def _lists(market: Market) -> Preferences:
    """Each item of a list gives way to her part of it, or under reserves to all of its parts."""
    lists, parts = market.preferences, market.parts
    own = parts.ids(lists.item, market.quota_part(lists.owner, lists.item))
    if not market.rules.reserves:
        return Preferences(lists.start, own, lists.level)
    is_reserved = np.isin(lists.item, list(market.reserves_of))
    count = np.where(is_reserved, parts.count[lists.item], 1)
    entry, part = row_numbers(count), ranges(own, count)
    owner, (is_member, is_first) = (
        lists.owner[entry],
        _reserved_for(market, lists.owner[entry], part),
    )
    # Her own reserves that come first, the open seats, her other reserves, and other people's.
    turn = np.where(is_member, np.where(is_first, 0, 2), np.where(parts.number[part] > 0, 3, 1))
    part, start = part[np.argsort(4 * entry + turn, kind="stable")], offsets(count)[lists.start]
    return Preferences(start, part, np.arange(len(part)) - start[owner])


def _reserved_for(market: Market, agent: Ints, part: Ints) -> tuple[Flags, Flags]:
    """Whether each part is a reserve for a group of each agent, and whether it comes first."""
    names = sorted({reserve.group for reserve in market.reserves})
    members = np.array([*map(market.members_of, names), np.zeros(len(market.agents), dtype=bool)])
    row, is_first = np.full(len(market.parts.item), -1), np.zeros(len(market.parts.item), bool)
    for item, reserves in market.reserves_of.items():
        for one, reserve in enumerate(reserves, market.parts.first[item] + 1):
            row[one], is_first[one] = names.index(reserve.group), reserve.is_first
    return members[row[part], agent], is_first[part]


def _eligible(market: Market) -> tuple[Ints, Flags]:
    """Each agent's kind, and [kind, part or nothing]: `only` and the quotas let her be in it."""
    parts = market.parts
    named = {quota.group for quota in market.quotas}.union(*market.rules.only.values())
    kind, example = kinds_of(map(market.members_of, sorted(named)), len(market.agents))
    row, is_open = market.open_by_group
    is_hers = market.quota_part(example[:, None], parts.item) == parts.number
    is_hers |= np.isin(parts.item, list(market.reserves_of))
    return kind, is_open[row[example]][:, parts.item] & is_hers


def _tiers(
    market: Market, tiers: ItemTiers, lists: Preferences, limits: Limits, node: Ints
) -> ItemTiers:
    """A reserve has its item's tiers twice: for its group, and then for everyone else."""
    parts, last = market.parts, np.zeros(len(limits.seats), dtype=np.int64)
    item = parts.item[:-1]
    is_reserved = np.isin(item, list(market.reserves_of))
    is_reserve = is_reserved & (parts.number[:-1] > 0)
    chooser = np.where(is_reserved, np.arange(len(item)), node[tiers.chooser[item]])
    own_last = tiers.last_tier[tiers.chooser[item]]
    last[chooser] = own_last + is_reserve * (own_last + 1)
    # Naming a whole group at each of its reserves would take items × agents, so only those who
    # apply are named there.
    at = np.flatnonzero(is_reserve[lists.item])
    agent, part = lists.owner[at], lists.item[at]
    tier = tiers.of(agent, item[part])
    tier = tier + ~_reserved_for(market, agent, part)[0] * (own_last[part] + 1)
    is_named = tier < last[part]
    stated, named = split_keys(tiers.keys)
    keys = np.append(pair_keys(node[stated], named), pair_keys(part, agent)[is_named])
    order = np.argsort(keys)
    return ItemTiers(chooser, keys[order], np.append(tiers.tier, tier[is_named])[order], last)


def _disbanded(market: Market) -> Market:
    return with_copies(market, market.sizes)


def with_copies(market: Market, sizes: Ints) -> Market:
    """The market without teams in which each agent stands so many times, which may be 0."""
    lists, rules = market.preferences, market.rules
    team, first = row_numbers(sizes), offsets(sizes)
    entries = ranges(lists.start[team], lists.length[team])

    def for_each_member(agent: Ints, *beside: Ints) -> list[Ints]:
        count = sizes[agent]
        return [ranges(first[agent], count), *(column.repeat(count) for column in beside)]

    tiers = rules.prefers
    if tiers:
        node, agent = split_keys(tiers.keys)
        agent, node, tier = for_each_member(agent, node, tiers.tier)
        tiers = replace(tiers, keys=pair_keys(node, agent), tier=tier)
    kind, is_open = market.open_by_group
    rules = replace(
        rules,
        optional=() if market.closed_from else rules.optional,
        eligible=rules.eligible and (kind[team], is_open),
        barred=np.sort(pair_keys(*for_each_member(*split_keys(rules.barred)))),
        holds=None if rules.holds is None else rules.holds[team],
        prefers=tiers,
        weights=None,
        teams={},
    )
    return replace(
        market,
        agents=tuple(market.agents[one] for one in team.tolist()),
        preferences=Preferences(
            offsets(lists.length[team]), lists.item[entries], lists.level[entries]
        ),
        priority=Rankings.by_key(np.zeros(len(team))),
        agent_order=for_each_member(market.agent_order)[0],
        scores=None,
        groups={name: members[team] for name, members in market.groups.items()},
        rules=rules,
        details=Details(),
        closed_from=None,
    )


def first_members(market: Market) -> Ints:
    """[agent]: the individual who stands for her, in `as_individuals`."""
    return offsets(market.sizes)[:-1]


def _part_ids(market: Market, agent: Ints, item: Ints, stated: Ints | None) -> Ints:
    """Quotas settle an agent's part. Only under reserves does a stated number count."""
    number = market.quota_part(agent, item)
    if stated is not None and market.rules.reserves:
        is_reserved = np.isin(np.arange(market.nothing + 1), list(market.reserves_of))
        number = np.where(is_reserved[item], stated, number)
    return market.parts.ids(item, number)


def odds_in_parts(market: Market, odds: Odds) -> Odds | None:
    """The same odds in `in_parts`. None if they do not say how they use the reserves."""
    if not market.parts.divides:
        return odds
    cells = odds.by_part if market.rules.reserves else odds
    if cells is None:
        return None
    part = _part_ids(market, cells.agent, cells.item, cells.part)
    return Odds(cells.agent, part, cells.share, odds.origin, odds.cutoffs)


def odds_of_items(market: Market, odds: Odds) -> Odds:
    """Odds in `in_parts`, added up for each item. They keep the parts' own, as `by_part`."""
    if not (parts := market.parts).divides:
        return odds
    summed = Odds.of_parts(odds.agent, parts.item[odds.item], odds.share, parts.number[odds.item])
    return replace(summed, origin=odds.origin, cutoffs=odds.cutoffs)


def odds_of_individuals(market: Market, odds: Odds) -> Odds:
    """The odds in `as_individuals`: each member has those of her team."""
    if not market.rules.teams:
        return odds
    team = row_numbers(market.sizes)
    count = np.bincount(odds.agent, minlength=len(market.agents))
    cells = ranges(offsets(count)[team], count[team])
    return Odds(row_numbers(count[team]), odds.item[cells], odds.share[cells], odds.origin)


def odds_of_teams(market: Market, odds: Odds) -> Odds:
    """Odds in `as_individuals` that treat a team's members alike, as the odds of the teams."""
    if not market.rules.teams:
        return odds
    team = row_numbers(market.sizes)[odds.agent]
    kept = odds.agent == first_members(market)[team]
    return Odds(team[kept], odds.item[kept], odds.share[kept], odds.origin)


def outcomes_in_parts(market: Market, outcomes: Ints, numbers: Ints | None = None) -> Ints:
    """[..., agent]: the id of her part. Quotas settle its number, and reserves need `numbers`."""
    if not market.parts.divides:
        return outcomes
    ids = _part_ids(market, np.arange(len(market.agents)), outcomes, numbers)
    return ids.astype(np.min_scalar_type(market.parts.first[-1]))


def lottery_of_items(market: Market, lottery: Lottery) -> Lottery:
    """A lottery in `in_parts`, as one over items that knows everyone's part."""
    if not (parts := market.parts).divides:
        return lottery
    item, number = (of.astype(np.min_scalar_type(of.max())) for of in (parts.item, parts.number))
    return replace(lottery, outcomes=item[lottery.outcomes], parts=number[lottery.outcomes])


def lottery_in_parts(market: Market, lottery: Lottery) -> Lottery | None:
    """The same lottery in `in_parts`. None if it does not say how it uses the reserves."""
    if market.rules.reserves and lottery.parts is None:
        return None
    outcomes = outcomes_in_parts(market, lottery.outcomes, lottery.parts)
    return replace(lottery, outcomes=outcomes, parts=None)
