"""Where each item's tiers were cut off, and where one applicant stood. Tiers count from 1."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import Number, Numbers, split_keys, sum_by
from fairassign_cli.model.cutoffs import Cutoffs
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.rules import ItemTiers
from fairassign_cli.model.tolerances import NEGLIGIBLE
from fairassign_cli.solvers.cutoffs.clock import Clock


@dataclass(frozen=True)
class Cutoff:
    """Where an item shuts: it is open to earlier tiers, to `tier` until `time`, and to no later."""

    tier: int
    time: Number
    pool: str | None  # the pool around it that set it, if its own seats did not


@dataclass(frozen=True)
class Admission:
    """How an item's tiers fared. All but `cutoff` is read off the odds, wherever they are from."""

    tiers: int
    last_admitted: int | None  # the last tier in which someone has odds of it
    first_refused: int | None  # the first in which someone who lists it may end with worse
    cutoff: Cutoff | None  # only eating has one, and only where it is full


@dataclass(frozen=True)
class Application:
    """One item on an agent's list, with her tier there and how its tiers fared."""

    item: int
    tier: int
    admission: Admission
    access: Number | None  # under eating: the most that she can have of it and all better choices


def _cutoff(market: Market, cutoffs: Cutoffs | None, node: int) -> Cutoff | None:
    setters = [one for one in market.limits.around(node) if cutoffs and cutoffs.is_own[one]]
    if not cutoffs or not setters:
        return None
    is_own = setters[0] == node or market.role(setters[0]).kind == "item"
    pool = None if is_own else market.node_title(setters[0])
    tier, time = int(cutoffs.tier[node]) + 1, int(cutoffs.whole[node]) + cutoffs.rest.item(node)
    return Cutoff(tier, time, pool) if tier else Cutoff(1, 0 * time, pool)


def admissions(market: Market, tiers: ItemTiers, odds: Odds) -> list[Admission]:
    """For each item, which of its tiers got in and which were turned away under these odds."""
    lists, count = market.preferences, market.nothing
    dust = 0 if odds.is_exact else NEGLIGIBLE
    agent, item = odds.agent[odds.share > dust], odds.item[odds.share > dust]
    last = np.full(count, -1)
    np.maximum.at(last, item, tiers.of(agent, item))

    is_sure = 1 - sum_by(odds.agent, odds.share, len(market.agents)) <= dust
    worst = np.where(is_sure, 0, market.nothing_level)
    np.maximum.at(worst, agent, market.level_of(agent, item))
    missed = np.flatnonzero(lists.level < worst[lists.owner])
    first = np.full(count, never := len(market.agents) + 1)
    np.minimum.at(first, lists.item[missed], tiers.of(lists.owner[missed], lists.item[missed]))

    # The last tier, of all who are not named, counts only if anyone is left for it.
    named = np.bincount(split_keys(tiers.keys)[0], minlength=len(tiers.last_tier))
    tier_count = (tiers.last_tier + (named < len(market.agents)))[tiers.chooser]
    return [
        Admission(
            tiers=int(tier_count[one]),
            last_admitted=int(last[one]) + 1 or None,
            first_refused=int(first[one]) + 1 if first[one] < never else None,
            cutoff=_cutoff(market, odds.cutoffs, one),
        )
        for one in range(count)
    ]


def pool_cutoffs(market: Market, odds: Odds) -> dict[str, Cutoff]:
    """The cut-off of each pool whose own seats ran out, by its name."""
    pools = range(market.limits.item_count, len(market.limits.seats))
    found = {market.node_title(node): _cutoff(market, odds.cutoffs, node) for node in pools}
    return {name: one for name, one in sorted(found.items()) if one and not one.pool}


def applications(market: Market, odds: Odds, clock: Clock | None, agent: int) -> list[Application]:
    """How the agent stands at each item of her list, best first; empty if no item has tiers."""
    if not (tiers := market.rules.prefers):
        return []
    lists, found = market.preferences, admissions(market, tiers, odds)
    items = lists.item[lists.start[agent] : lists.start[agent + 1]]
    her_tiers = tiers.of(np.full(len(items), agent), items)
    access: list[Number | None] = [None] * len(items)
    if clock and (cutoffs := odds.cutoffs):
        eaten = _eaten_at(clock, cutoffs, agent)[items]
        lead = cutoffs.tier[items] - her_tiers
        access = (0 * eaten + np.where(lead == 0, eaten, lead > 0)).tolist()
    return [
        Application(item, tier + 1, found[item], hers)
        for item, tier, hers in zip(items.tolist(), her_tiers.tolist(), access, strict=True)
    ]


def _eaten_at(clock: Clock, cutoffs: Cutoffs, agent: int) -> Numbers:
    """[node]: how much she has eaten by the time of its cut-off."""
    phase = np.minimum(np.searchsorted(clock.cuts, cutoffs.whole, "right"), clock.phases) - 1
    her, exact = np.full(len(phase), agent), cutoffs.rest.dtype == object
    before, after = (clock.eaten_after(her, one, exact) for one in (phase - 1, phase))
    begin, length = clock.cuts[phase], np.diff(clock.cuts)[phase]
    passed = (cutoffs.rest + (cutoffs.whole - begin)) / length.astype(cutoffs.rest.dtype)
    return before + (after - before) * passed
