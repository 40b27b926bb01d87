"""The whole assignments that a lottery with given odds can use."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.fairness.case import Case
from fairassign_cli.model.arrays import Flags, Ints, Numbers, offsets, pair_keys
from fairassign_cli.model.results import outcome_type
from fairassign_cli.model.tolerances import NEGLIGIBLE


@dataclass(frozen=True, eq=False)
class Requirement:
    """What is asked of a lottery: efficient terms, or that each pair envies at most its limit."""

    efficient: bool
    agents: Ints
    others: Ints
    limits: Ints  # out of `denominator`
    denominator: int


@dataclass(frozen=True, eq=False)
class Support:
    """What the odds give each agent a chance of, and so all that their lotteries can use.

    An *option* is one agent with one item, or nothing, that she has odds for.
    """

    case: Case
    agent: Ints  # sorted, then by item
    item: Ints
    level: Ints
    value: Numbers  # in the case's units
    start: Ints  # [agent]: her first option, with one more at the end
    always_full: Flags  # [node]

    @classmethod
    def of(cls, case: Case) -> "Support":
        """The support of the odds under audit, without what is only rounding."""
        market, dust = case.market, 0 if case.exact else NEGLIGIBLE
        everyone = np.arange(len(market.agents))
        agent = np.concatenate((case.odds.agent, everyone))
        item = np.concatenate((case.odds.item, np.full_like(everyone, market.nothing)))
        value = np.concatenate((case.value, case.unit - case.agent_totals(case.value)))
        order = np.lexsort((item, agent))
        order = order[value[order] > dust]
        agent, item = agent[order], item[order]
        start = offsets(np.bincount(agent, minlength=len(everyone)))
        always_full = np.abs(case.surplus(case.value, case.region.limits.seats)) <= dust
        return cls(
            case, agent, item, market.level_of(agent, item), value[order], start, always_full
        )

    def options_in(self, outcomes: Ints) -> Ints:
        """[term, agent]: the option taken, or -1 where it lies outside the support."""
        keys = pair_keys(self.agent, self.item)
        wanted = pair_keys(np.arange(outcomes.shape[1]), outcomes)
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[found] == wanted, found, -1)

    def all_outcomes(self, most: int) -> Ints | None:
        """The permitted assignments in the support, or None if there are ever over `most`."""
        market, choices = self.case.market, np.diff(self.start)
        free = np.flatnonzero(choices > 1)
        is_free = choices[self.agent] > 1
        room = np.append(self.case.region.limits.item_seats, len(choices))
        room -= np.bincount(self.item[~is_free], minlength=len(room))
        takers = np.bincount(self.item[is_free], minlength=len(room))  # still to choose
        must_fill = np.append(self.always_full[: market.nothing], False)
        if (room < 0).any() or (must_fill & (room > takers)).any():
            return np.empty((0, len(choices)), dtype=outcome_type(market))

        left = np.minimum(room, takers).astype(np.int32)[None, :]
        picks = np.empty((1, 0), dtype=outcome_type(market))
        for agent in free.tolist():
            items = self.item[self.start[agent] : self.start[agent + 1]]
            takers[items] -= 1
            # An item that can now be filled only with her must be her choice.
            needs_her = must_fill[items] & (left[:, items] > takers[items])
            elsewhere = needs_her.sum(axis=1, keepdims=True) - needs_her
            rows, columns = np.nonzero((left[:, items] > 0) & (elsewhere == 0))
            if len(rows) > most:
                return None
            left = left[rows]
            left[np.arange(len(rows)), items[columns]] -= 1
            picks = np.hstack((picks[rows], items[columns, None].astype(picks.dtype)))
        outcomes = np.tile(self.item[self.start[:-1]].astype(picks.dtype), (len(picks), 1))
        outcomes[:, free] = picks
        return outcomes[self.case.permits(outcomes)] if market.rule_keys else outcomes
