"""Seeded rules for a synthetic instance: pools, minimums, eligibility, held seats, item tiers."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np

from fairassign_cli.errors import InputError, require_one_of
from fairassign_cli.model.rules import GOALS
from fairassign_cli.notices import setting
from fairassign_cli.priority.randomness import Stream

ELIGIBLE = "eligible"  # the group, of half the agents, that `only` names
NAMED_SHARE = 0.4  # of an item's applicants, in its tiers before the last
POOL_SHARE = 0.9  # of its items' seats, so that a pool binds

Entries = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class RuleRecipe:
    """The options of `generate` that add rules. The defaults add none."""

    pools: int = 0  # of consecutive items, and of nearly equal size
    pool_seats: int | None = None
    minimum: int = 0  # of each item
    optional_share: float = 0.0  # of the items
    only_share: float = 0.0  # of the items
    barred_share: float = 0.0  # of the agents, each from one item
    held_share: float = 0.0  # of the agents
    unlisted: str = "never"
    goal: tuple[str, ...] = ()
    item_tiers: int = 0  # counting the last, of everyone whom the item does not name


def with_rules(instance: dict[str, Any], recipe: RuleRecipe, seed: int) -> dict[str, Any]:
    """The instance with these rules. The lists lose what their owners may not take."""
    unlisted = require_one_of(setting("unlisted"), recipe.unlisted, ("never", "last"))
    goals = list(dict.fromkeys(require_one_of("goal", goal, GOALS) for goal in recipe.goal))
    items: Entries = {name: {"seats": seats} for name, seats in instance["items"].items()}
    agents: Entries = {
        name: dict(entry) if isinstance(entry, dict) else {"preferences": entry}
        for name, entry in instance["agents"].items()
    }
    # One stream for each rule, so that adding one leaves the others alone.
    closing, reserving, barring, holding, preferring = (Stream(seed, 3, part) for part in range(5))
    pools = _pools(items, recipe)
    if recipe.minimum:
        for entry in items.values():
            entry["minimum"] = recipe.minimum
        for name in _some(closing, list(items), recipe.optional_share):
            items[name]["optional"] = True
    _reserve(reserving, items, agents, recipe.only_share)
    _hold(holding, items, pools, agents, recipe.held_share)
    _bar(barring, list(items), agents, recipe.barred_share)
    if recipe.item_tiers:
        _prefer(preferring, pools or items, agents, recipe.item_tiers)
    rules = {"pools": pools, "unlisted": unlisted == "last" and unlisted, "goals": goals}
    ruled = instance | {"items": _short(items, "seats"), "agents": _short(agents, "preferences")}
    return ruled | {key: value for key, value in rules.items() if value}


def require_possible_rules(recipe: RuleRecipe, items: int, seats: int, has_ties: bool) -> None:
    """Refuse what would not load. Whether enough people list an item is left to chance."""
    if recipe.pools > items:
        raise InputError(
            f"{setting('pools')} {recipe.pools} needs at least as many items, not {items}"
        )
    if recipe.minimum > seats:
        raise InputError(f"{setting('minimum')} {recipe.minimum} is over an item's {seats} seats")
    if recipe.pool_seats is not None and not recipe.pools:
        raise InputError(f"{setting('pool_seats')} has no effect without {setting('pools')}")
    if recipe.optional_share and not recipe.minimum:
        raise InputError(f"{setting('optional_share')} has no effect without {setting('minimum')}")
    clashing = {name: getattr(recipe, name) for name in ("minimum", "held_share", "goal")}
    clashing |= {"ties": has_ties, "unlisted": recipe.unlisted.strip().lower() == "last"}
    if recipe.item_tiers and (given := [setting(name) for name, one in clashing.items() if one]):
        raise InputError(
            f"{setting('item_tiers')} cannot be combined with {', '.join(given)}: stable results "
            "need not then exist"
        )


def _short(entries: Entries, key: str) -> dict[str, Any]:
    return {name: entry[key] if len(entry) == 1 else entry for name, entry in entries.items()}


def _some(stream: Stream, names: list[str], share: float) -> list[str]:
    """This share of the names, rounded up, in random order."""
    if not (count := ceil(round(share * len(names), 6))):
        return []
    return [names[at] for at in stream.order(stream.uniform(1, len(names)))[0, :count].tolist()]


def _pools(items: Entries, recipe: RuleRecipe) -> Entries:
    pools: Entries = {}
    for some in np.array_split(np.array(list(items)), recipe.pools) if recipe.pools else ():
        members, seats = some.tolist(), recipe.pool_seats
        if seats is None:
            own = int(POOL_SHARE * sum(items[item]["seats"] for item in members))
            seats = max(own, 1, recipe.minimum * len(members))
        pools[f"p{len(pools) + 1}"] = {"items": members, "seats": seats}
    return pools


def _remove(entry: dict[str, Any], items: set[str]) -> None:
    classes = ([one] if isinstance(one, str) else one for one in entry["preferences"])
    kept = ([item for item in one if item not in items] for one in classes)
    entry["preferences"] = [one if len(one) > 1 else one[0] for one in kept if one]


def _reserve(stream: Stream, items: Entries, agents: Entries, share: float) -> None:
    if not (reserved := set(_some(stream, list(items), share))):
        return
    for item in reserved:
        items[item]["only"] = [ELIGIBLE]
    members = set(_some(stream, list(agents), 0.5))
    for name, entry in agents.items():
        if name in members:
            entry["groups"] = [*entry.get("groups", ()), ELIGIBLE]
        else:
            _remove(entry, reserved)


def _hold(stream: Stream, items: Entries, pools: Entries, agents: Entries, share: float) -> None:
    """Deal the seats of the items that are open to all, one item after another."""
    holders = _some(stream, list(agents), share)
    pool_of = {item: name for name, pool in pools.items() for item in pool["items"]}
    room = {name: entry["seats"] for name, entry in (items | pools).items()}
    while holders:
        waiting = len(holders)
        for item, entry in items.items():
            around = {item, pool_of.get(item, item)}
            if holders and "only" not in entry and all(room[one] for one in around):
                agents[holders.pop()]["holds"] = item
                room.update({one: room[one] - 1 for one in around})
        if len(holders) == waiting:
            raise InputError(f"there are too few seats open to all; lower {setting('held_share')}")


def _bar(stream: Stream, items: list[str], agents: Entries, share: float) -> None:
    barred = _some(stream, list(agents), share)
    for name, luck in zip(barred, stream.uniform(len(barred)).tolist(), strict=True):
        entry, at = agents[name], int(luck * len(items))
        item = items[at - (items[at] == entry.get("holds"))]
        if item != entry.get("holds"):
            entry["barred"] = [item]
            _remove(entry, {item})


def _prefer(stream: Stream, choosers: Entries, agents: Entries, count: int) -> None:
    """Each item, or else each pool, puts some of its applicants in tiers of nearly equal size."""
    chooser_of = {item: name for name, one in choosers.items() for item in one.get("items", [name])}
    applicants: dict[str, dict[str, None]] = {name: {} for name in choosers}
    for name, entry in agents.items():
        for item in entry["preferences"]:
            applicants[chooser_of[item]][name] = None
    for name, entry in choosers.items():
        named = _some(stream, list(applicants[name]), NAMED_SHARE)
        entry["prefers"] = [named[tier :: count - 1] for tier in range(min(count - 1, len(named)))]
