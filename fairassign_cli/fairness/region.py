"""The permitted odds of a market, as the audit itself works them out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, pair_keys
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market, Preferences


@dataclass(frozen=True, eq=False)
class Region:
    """What each agent may end with, and the bounds on each item and pool. Goals narrow both.

    A last class is a row of `last_items` that many agents share. It may include items of her own
    list, which does no harm: she may have those anyway, and likes them better.
    """

    lists: Preferences
    limits: Limits
    entries: Flags  # [entry]: she may end with it
    may_stay_out: Flags  # [agent]
    last_row: Ints  # [agent]: her row of `last_items`, or -1
    last_items: Flags  # [row, item or nothing]; the last row and the last column are empty

    @classmethod
    def of(cls, market: Market) -> "Region":
        """Under every rule but the goals."""
        lists, row = market.preferences, np.full(len(market.agents), -1)
        is_open = np.empty((0, market.nothing), dtype=bool)
        if market.rules.unlisted_last:
            row, is_open = market.eligibility
            row = np.where(market.has_last_class, row, -1)
        entries = np.ones(len(lists.item), dtype=bool)
        return cls(lists, market.limits, entries, ~market.is_holder, row, np.pad(is_open, (0, 1)))

    @cached_property
    def _keys(self) -> Ints:
        kept, out = self.entries, np.flatnonzero(self.may_stay_out)
        listed = pair_keys(self.lists.owner[kept], self.lists.item[kept])
        unassigned = pair_keys(out, np.full_like(out, self.limits.item_count))
        return np.sort(np.concatenate((listed, unassigned, [np.iinfo(np.int64).max])))

    def allows(self, agent: Ints, item: Ints) -> Flags:
        """Each agent may end with each item, or with nothing."""
        wanted = pair_keys(agent, item)
        found = self._keys[np.searchsorted(self._keys, wanted)] == wanted
        return np.asarray(found | self.last_items[self.last_row[agent], item])

    def holds(self, market: Market, outcomes: Ints) -> Flags:
        """[term]: it lies in the region."""
        everyone = np.broadcast_to(np.arange(outcomes.shape[1]), outcomes.shape)
        is_allowed = self.allows(everyone, outcomes.astype(np.int64)).all(axis=1)
        return np.asarray(is_allowed & self.limits.are_kept(market.taken_in(outcomes)))


def can_fall(limits: Limits, totals: Ints) -> Flags:
    """[..., node]: no minimum keeps it from losing someone, given its whole count."""
    return np.asarray((limits.minimum == 0) | (totals > limits.minimum))
