"""How far a draw may pass a limit, because a team is never split."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market
from fairassign_cli.model.parts import Role
from fairassign_cli.model.splitting import in_parts, outcomes_in_parts, without_reserves


def widened(market: Market, agent: Ints, item: Ints) -> Limits:
    """The limits that a draw is sure to keep if it puts these agents in these items.

    They are for the market in parts, without its reserves. An item may pass its seats by the
    largest team in it, less one, and by that again for each reserve. A quota may pass its own by
    the sum of the different sizes in it, less one. A minimum may be missed by as much as the
    market's sizes allow in the same way.
    """
    limits = in_parts(whole := without_reserves(market)).limits
    if not market.rules.teams:
        return limits
    sizes, is_item = np.unique(market.sizes), limits.parent < 0  # teams never come with pools
    has = np.zeros((len(sizes), limits.item_count + 1), dtype=np.int64)
    part = whole.parts.ids(item, whole.quota_part(agent, item))
    has[np.searchsorted(sizes, market.sizes[agent]), part] = 1
    present = (limits.totals(has[:, :-1]) > 0) * sizes[:, None]
    over = np.maximum(np.where(is_item, present.max(axis=0), present.sum(axis=0)) - 1, 0)
    for one, reserves in market.reserves_of.items():  # which with teams means that no item is split
        over[one] *= len(reserves) + 1
    under = np.where(is_item, sizes.max(), sizes.sum()) - 1
    seats = np.where(limits.seats > 0, limits.seats + over, 0)
    return replace(limits, seats=seats, minimum=np.maximum(limits.minimum - under, 0))


def keeps_limits(market: Market, outcomes: Ints) -> Flags:
    """[term]: it keeps the `widened` limits on every item, pool and quota."""
    whole = without_reserves(market)
    limits = widened(market, np.arange(len(market.agents)), outcomes)
    return limits.are_kept(in_parts(whole).taken_in(outcomes_in_parts(whole, outcomes)))


@dataclass(frozen=True, order=True)
class Passed:
    """A limit that a result passes, by more people than its seats or fewer than its minimum."""

    role: Role
    people: int
    limit: int

    @property
    def public(self) -> dict[str, object]:
        """As a receipt states it, which names no group."""
        role = self.role
        return {"item": role.name, "rule": role.kind, "limit": self.limit, "people": self.people}


def limits_passed(market: Market, outcome: Ints, parts: Ints | None) -> list[Passed]:
    """Where teams took a result past a limit. `parts` are the numbers of everyone's parts."""
    if not market.rules.teams:
        return []
    found: set[Passed] = set()
    for one in (without_reserves(market), *[market] * (parts is not None)):
        split = in_parts(one)
        placed = outcomes_in_parts(one, outcome, parts)
        people = split.limits.totals(split.taken_in(placed[None])[0])
        kept = np.clip(people, split.limits.minimum, split.limits.seats)
        for node in np.flatnonzero(people != kept).tolist():
            if (role := split.role(node)).kind not in ("others", "open"):
                found.add(Passed(role, int(people[node]), int(kept[node])))
    return sorted(found, key=lambda one: (one.role.name, one.role.group))
