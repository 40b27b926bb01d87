"""Reads `quotas`, `reserves`, `weight` and `members`, and refuses what they cannot come with."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil, gcd, lcm
from typing import Any

import numpy as np

from fairassign_cli.errors import counted, suggestion
from fairassign_cli.files.document import Document
from fairassign_cli.files.names import Names
from fairassign_cli.files.pools import MOST_DEPTH
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.beliefs import ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.model.parts import Quota, Reserve, kinds_of, out_of
from fairassign_cli.model.rules import ItemTiers
from fairassign_cli.model.spelling import fold

MOST_PARTS = 200_000
MOST_PEOPLE = 4_000_000  # as for agents: a column of draw tickets must fit in 63 bits
_MOST_WEIGHT_BITS = 512  # of the weights as whole numbers


def with_admissions(document: Document, market: Market, valid: Any) -> Market:
    """The market with these four rules. `valid` is the data after the schema."""
    entries = {name: one for name, one in valid["agents"].items() if type(one) is dict}
    quotas, reserves = (list(_stated(document, market, valid, key)) for key in _GROUP_KEYS)
    rules = replace(
        market.rules,
        quotas=tuple(
            Quota(item, group, entry.get("seats"), entry.get("minimum") or 0)
            for _, item, group, entry in quotas
        ),
        reserves=tuple(
            Reserve(item, group, entry["seats"], entry.get("order") != "last")
            for _, item, group, entry in reserves
        ),
        weights=_weights(document, market, entries),
        teams=_teams(document, market, entries),
    )
    if rules.reserves and not rules.prefers:  # a reserve is a tier, so results must be stable
        none, last = np.empty(0, dtype=np.int64), np.zeros_like(market.limits.seats)
        chooser = [market.limits.around(item)[-1] for item in range(market.nothing)]
        rules = replace(rules, prefers=ItemTiers(np.array(chooser), none, none, last))
    market = replace(market, rules=rules)
    _check_quotas(document, market, [path for path, *_ in quotas])
    _check_reserves(document, market, [path for path, *_ in reserves])
    for path, message in _conflicts(market):
        document.problem(path, message)
    return market


_GROUP_KEYS = {"quotas": "groups", "reserves": "group"}


def _listed(path: Path, stated: str | list[str]) -> list[tuple[Path, str]]:
    if isinstance(stated, str):
        return [(path, stated)]
    return [((*path, at), name) for at, name in enumerate(stated)]


def _stated(
    document: Document, market: Market, valid: Any, key: str
) -> Iterator[tuple[Path, int, str, Any]]:
    """Each item and group of each quota or reserve, with its entry and that entry's path."""
    groups, items, count = Names("group", sorted(market.groups)), Names("item", market.items), 0
    for index, entry in enumerate(valid.get(key) or ()):
        path, names, found = (key, index), [], list(range(market.nothing))
        for at, name in _listed((*path, _GROUP_KEYS[key]), entry[_GROUP_KEYS[key]]):
            if (known := groups.find(name)) < 0:
                hint = suggestion(name, groups.declared)
                document.warning(at, f"nobody is in the group {name!r}{hint}")
            names.append(groups.declared[known] if known >= 0 else name)
        if entry.get("items") is not None:
            found = []
            for at, name in _listed((*path, "items"), entry["items"]):
                if (item := items.find(name)) < 0:
                    document.problem(at, items.complaint(name))
                else:
                    found.append(item)
        if not names or entry.get("items") == []:
            what = "an item, or leave `items` out for all of them" if names else "a group"
            document.problem(path, f"name {what}")
        if entry.get("seats") is None and entry.get("minimum") is None:
            document.problem(path, "a quota needs `seats`, `minimum` or both")
        if (count := count + len(names) * len(found)) > MOST_PARTS:
            document.problem(path, f"there are over {MOST_PARTS:,} pairs of an item and a group")
            return
        for item in dict.fromkeys(found):
            yield from ((path, item, name, entry) for name in dict.fromkeys(names))


def _check_quotas(document: Document, market: Market, paths: list[Path]) -> None:
    path_of: dict[tuple[int, str], Path] = {}
    whole = {(quota.item, quota.group): quota for quota in market.quotas}
    told: set[Path] = set()
    for path, quota in zip(paths, market.rules.quotas, strict=True):
        key, name = (quota.item, quota.group), market.items[quota.item]
        seats, most = int(market.stated.limits.item_seats[quota.item]), whole[key].seats or 0
        is_looser = quota.seats is not None and most + 1 <= min(out_of(quota.seats, seats), seats)
        if key in path_of and is_looser and path not in told:
            told.add(path)
            message = f"another quota gives {quota.group!r} only {counted(int(most), 'seat')}"
            document.warning(path, f"{message} in {name!r}, and both hold")
        if ceil(out_of(quota.minimum, seats)) > most and quota.item not in market.rules.optional:
            document.problem(
                (*path, "minimum"),
                f"the minimum is {whole[key].minimum:,}, but {quota.group!r} may have only "
                f"{counted(int(most), 'seat')} in {name!r}; lower it, or add seats",
            )
        path_of[key] = path
    checked = set()
    for item, quotas in market.quotas_of.items():
        if (names := tuple(quota.group for quota in quotas)) not in checked:
            checked.add(names)
            if fault := _crossing(market, names):
                where = f"the groups with a quota on {market.items[item]!r}"
                document.problem(path_of[item, names[-1]], f"{where} {fault}")


def _crossing(market: Market, names: tuple[str, ...]) -> str | None:
    """Why these groups are not nested or disjoint, if they are not."""
    example = kinds_of(map(market.members_of, names), len(market.agents))[1]
    inside = np.array([market.members_of(name)[example] for name in names])
    if inside.sum(axis=0).max() > MOST_DEPTH:
        return f"are nested more than {MOST_DEPTH} deep"
    shared = inside.astype(np.float32) @ inside.T.astype(np.float32)
    crosses = (shared > 0) & (shared < np.minimum.outer(shared.diagonal(), shared.diagonal()))
    if not crosses.any():
        return None
    one, other = np.argwhere(crosses)[0].tolist()
    both = market.agents[example[(inside[one] & inside[other]).argmax()]]
    return (
        f"must be nested or disjoint, but {both!r} is in both {names[one]!r} and "
        f"{names[other]!r}, and neither lies inside the other"
    )


def _check_reserves(document: Document, market: Market, paths: list[Path]) -> None:
    """Each entry is told of its first fault only, since most entries are about every item."""
    total: dict[int, tuple[Fraction, int]] = {}  # as stated, and rounded up
    seen: set[tuple[int, str]] = set()
    told: set[Path] = set()
    for path, reserve in zip(paths, market.rules.reserves, strict=True):
        item, name = reserve.item, market.items[reserve.item]
        seats = int(market.stated.limits.item_seats[item])
        own, before = out_of(reserve.seats, seats), total.get(item, (Fraction(0), 0))
        exact, whole = total[item] = before[0] + own, before[1] + ceil(own)
        report, message = document.problem, None
        if (item, reserve.group) in seen:
            message = f"{name!r} already has a reserve for {reserve.group!r}; give it one only"
        elif item in market.quotas_of:
            message = f"{name!r} cannot have both `reserves` and `quotas`; leave it out of one"
        elif (pool := market.limits.parent[item]) >= 0:
            message = (
                f"{name!r} cannot have `reserves`, because it is part of "
                f"{market.node_title(pool)!r} under `pools`, where the same people must come "
                "first in every item"
            )
        elif exact > seats:
            message = (
                f"the reserves of {name!r} come to {float(exact):,g}, but it has only "
                f"{counted(seats, 'seat')}; lower one, or leave the item out with `items`"
            )
        elif whole > seats:
            report, left = document.warning, counted(max(seats - before[1], 0), "seat")
            message = f"rounding up leaves {reserve.group!r} only {left} in {name!r}"
        seen.add((item, reserve.group))
        if message and (*path, report.__name__) not in told:
            told.add((*path, report.__name__))
            report(path, message)


def _weights(document: Document, market: Market, entries: dict[str, Any]) -> tuple[int, ...] | None:
    """The smallest whole numbers in the weights' proportions; None if all are equal."""
    stated = {name: one["weight"] for name, one in entries.items() if one.get("weight")}
    if not stated:
        return None
    weights, common = [stated.get(name, Fraction(1)) for name in market.agents], 1
    largest = ceil(max(weights))
    for denominator in {weight.denominator for weight in weights}:
        if ((common := lcm(common, denominator)) * largest).bit_length() > _MOST_WEIGHT_BITS:
            document.problem(("agents",), "the weights have too many digits; round them")
            return None
    whole = [weight.numerator * (common // weight.denominator) for weight in weights]
    divisor = gcd(*whole)
    return tuple(weight // divisor for weight in whole) if len(set(whole)) > 1 else None


def _teams(
    document: Document, market: Market, entries: dict[str, Any]
) -> dict[int, tuple[str, ...]]:
    stated = {name: one["members"] for name, one in entries.items() if one.get("members")}
    if not stated:
        return {}
    agents = Names("agent", market.agents)
    owner = {fold(name): name for name in market.agents}  # whom a search for each name finds
    for team, members in stated.items():
        own: set[str] = set()
        for at, member in enumerate(members):
            path, found = ("agents", team, "members", at), owner.setdefault(fold(member), team)
            if not member.strip():
                document.problem(path, "a name cannot be blank")
            elif fold(member) in own:
                document.problem(path, f"{member!r} stands here twice")
            elif found != team:
                is_agent = fold(found) == fold(member)
                role = "an agent of her own" if is_agent else f"a member of {found!r}"
                document.problem(path, f"{member!r} is also {role}; each person stands once")
            own.add(fold(member))
    if sum(map(len, stated.values())) + len(market.agents) - len(stated) > MOST_PEOPLE:
        document.problem(("agents",), f"there are more than {MOST_PEOPLE:,} people")
    return dict(sorted((agents.find(team), tuple(members)) for team, members in stated.items()))


def _conflicts(market: Market) -> Iterator[tuple[Path, str]]:
    """What no algorithm can keep together. files/item_tiers.py has the same for stable results."""
    rules = market.rules
    if rules.weights and isinstance(market.priority, ScoreModel):
        yield (
            ("priority", "scores"),
            "`weight` cannot be combined with `scores`: weights order a tier, and scores have "
            "none; state the tiers under `rankings`, or leave out the weights",
        )
    if rules.teams and market.limits.pools:
        yield (
            ("pools",),
            "`members` cannot be combined with `pools`: a draw could pass a pool's seats at every "
            "one of its items; give the items seats of their own",
        )
    if rules.teams and rules.quotas and rules.prefers:
        key = "prefers" if "prefers" in market.rule_keys else "reserves"
        yield (
            ("quotas",),
            f"`members` cannot be combined with both `{key}` and `quotas`: stable results need "
            "not then exist; leave out one of the three",
        )
