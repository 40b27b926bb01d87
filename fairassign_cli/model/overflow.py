"""How far a draw may pass a limit, because a team is never split."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market
from fairassign_cli.model.parts import Role, kinds_of
from fairassign_cli.model.splitting import in_parts, outcomes_in_parts, without_reserves


def widened(market: Market, agent: Ints, item: Ints) -> Limits:
    """The limits that a draw is sure to keep if it puts these agents in these items.

    They are for the market in parts, without its reserves. An item may pass its seats by the
    largest team in it, less one, and by that again for each reserve. A quota may pass its own by
    the sum of the different sizes in it, less one. A minimum may be missed by its `leeway`.
    """
    limits = in_parts(whole := without_reserves(market)).limits
    if not market.rules.teams:
        return limits
    over = _by_sizes(whole, agent, item)
    for one, reserves in market.reserves_of.items():  # which with teams means that no item is split
        over[one] *= len(reserves) + 1
    seats = np.where(limits.seats > 0, limits.seats + over, 0)
    return replace(limits, seats=seats, minimum=np.maximum(limits.minimum - leeway(market), 0))


def leeway(market: Market) -> Ints:
    """[node, as in `widened`]: how far a draw can leave it from its expected number of people.

    That depends on the sizes of those who can get it, whether or not they do.
    """
    whole, lists = without_reserves(market), market.preferences
    agent, item = lists.owner, lists.item
    if market.rules.unlisted_last:
        row, may_take = market.eligibility
        kind = kinds_of(map(market.members_of, {one.group for one in market.quotas}), len(row))[0]
        (last,) = np.nonzero(market.has_last_class)
        alike = np.column_stack((row, kind, market.sizes))[last]
        examples = last[np.unique(alike, axis=0, return_index=True)[1]]
        at, anywhere = np.nonzero(may_take[row[examples]])
        agent, item = np.append(agent, examples[at]), np.append(item, anywhere)
    return _by_sizes(whole, agent, item)


def _by_sizes(market: Market, agent: Ints, item: Ints) -> Ints:
    """[node]: for these agents in these items, an item's largest size, or the sum of a quota's
    different sizes, less one.
    """
    limits, sizes = in_parts(market).limits, np.unique(market.sizes)
    has = np.zeros((len(sizes), limits.item_count + 1), dtype=np.int64)
    part = market.parts.ids(item, market.quota_part(agent, item))
    has[np.searchsorted(sizes, market.sizes[agent]), part] = 1
    present = (limits.totals(has[:, :-1]) > 0) * sizes[:, None]
    is_item = limits.parent < 0  # teams never come with pools
    return np.maximum(np.where(is_item, present.max(axis=0), present.sum(axis=0)) - 1, 0)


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
