"""Which envy an exchange could remove. The rest is *excused*, as the price of the market's rules.

An agent *can exchange* her y for another's x if the rules allow her to take x while the other takes
y or, failing that, nothing; and x does not put the other in a better tier. In odds the exchange is
of a small amount.
"""

from functools import cached_property

import numpy as np

from fairassign_cli.fairness.case import Budget, Case
from fairassign_cli.fairness.region import can_fall
from fairassign_cli.model.arrays import Flags, Ints, Numbers, ranges, row_numbers, sum_by
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market

_LOOKUPS_PER_STEP = 5_000


def may_excuse(market: Market) -> bool:
    """Whether the market has a rule that can forbid an exchange, and so excuse envy."""
    return market.has_forcing_rules or market.rules.prefers is not None


def may_claim(case: Case, agent: Ints, other: Ints, item: Ints) -> Flags:
    """Her half of an exchange: nothing keeps each agent from the other's item."""
    market = case.market
    if tiers := market.rules.prefers:
        real = np.minimum(item, market.nothing - 1)
        return (item == market.nothing) | (tiers.of(agent, real) <= tiers.of(other, real))
    return case.region.allows(agent, item) if market.rules.goals else np.ones(len(agent), bool)


def may_pass_on(case: Case, other: Ints, item: Ints, may_stay_empty: Flags) -> Flags:
    """The other's half: she can take the agent's item, or go without and leave its seat empty."""
    if not case.market.has_forcing_rules:
        return np.ones(len(other), dtype=bool)
    return case.region.may_stay_out[other] & may_stay_empty | case.region.allows(other, item)


def can_empty(limits: Limits, falls: Flags) -> Flags:
    """[..., item or nothing]: it and every pool around it can lose someone."""
    return np.insert(limits.all_around(falls), limits.item_count, True, axis=-1)


def claimable(case: Case, agent: Ints, other: Ints, level: Ints, budget: Budget) -> Numbers:
    """How much the other has, at its low end, that the agent may claim in her first classes."""
    budget.spend((case.start[other + 1] - case.start[other]).sum() / _LOOKUPS_PER_STEP)
    pair, holdings = case.holdings_in(other, agent, level)
    counts = may_claim(case, agent[pair], other[pair], case.odds.item[holdings])
    return sum_by(pair[counts], case.low[holdings[counts]], len(agent))


def worst_passed_on(case: Case, agent: Ints, other: Ints, budget: Budget) -> Ints:
    """The level of the worst that each agent has odds of and can pass on to the other, or -1."""
    limits = case.region.limits
    empties = case.once(worst_passed_on, lambda: can_empty(limits, case.can_fall(limits)))
    return _worst_level(case, agent, other, empties, True, budget)


def worst_kept(case: Case, agent: Ints, other: Ints, budget: Budget) -> Ints:
    """The same for what some term of a lottery might not let her pass on."""
    limits = case.region.limits
    return _worst_level(case, agent, other, can_empty(limits, limits.minimum == 0), False, budget)


def _worst_level(
    case: Case, agent: Ints, other: Ints, empties: Flags, passed_on: bool, budget: Budget
) -> Ints:
    worst, held, start = np.full(len(agent), -1), case.held, case.held_start
    if not case.market.has_forcing_rules:
        return case.worst_level[agent] if passed_on else worst
    sizes = start[agent + 1] - start[agent]
    budget.spend(sizes.sum() / _LOOKUPS_PER_STEP)
    hers, pair = ranges(start[agent], sizes), row_numbers(sizes)
    counts = may_pass_on(case, other[pair], held.item[hers], empties[held.item[hers]]) == passed_on
    np.maximum.at(worst, pair[counts], held.level[hers[counts]])
    return worst


def excuse_in_odds(case: Case, agent: int, other: int, level: int) -> str:
    """The key of a rule that keeps her from some of the other's share of a prefix."""
    _, theirs = case.holdings_in(*np.array([[other], [agent], [level]]))
    wanted = case.odds.item[theirs[case.low[theirs] > 0]]
    given = case.held.item[case.held_start[agent + 1] - 1]
    return _excuse(case, agent, other, wanted, given, case.can_fall(case.market.limits))


def _excuse(case: Case, agent: int, other: int, wanted: Ints, given: int, falls: Flags) -> str:
    """`falls` is by the instance's own minimums, which goals may raise."""
    market, (agents, others) = case.market, np.full((len(wanted), 2), (agent, other)).T
    if market.rules.prefers:
        return "prefers"
    if not may_claim(case, agents, others, wanted).all():
        return "goals"
    if market.may_end_with(np.array([other]), np.array([given]))[0]:
        return "goals"
    if market.is_holder[other]:
        return "holds"
    return "goals" if can_empty(market.limits, falls)[given] else "minimum"


class Exchanges:
    """The exchanges in some whole assignments."""

    def __init__(self, case: Case, outcomes: Ints) -> None:
        self._case, self._outcomes = case, outcomes

    @cached_property
    def _totals(self) -> Ints:
        return self._case.market.limits.totals(self._case.market.taken_in(self._outcomes))

    @cached_property
    def _empties(self) -> Flags:
        limits = self._case.region.limits
        return can_empty(limits, can_fall(limits, self._totals))

    def are_possible(self, term: Ints, agent: Ints, other: Ints) -> Flags:
        """Whether, in each term, the rules let the agent exchange for what the other has."""
        given, wanted = (self._outcomes[term, who].astype(np.int64) for who in (agent, other))
        possible = may_claim(self._case, agent, other, wanted)
        if self._case.market.has_forcing_rules:
            possible &= may_pass_on(self._case, other, given, self._empties[term, given])
        return possible

    def among(self, agents: Ints, others: Ints, wishes: Flags) -> Flags:
        """[pair, term]: of the agent's wishes for the other's item, those that count as envy."""
        if not may_excuse(self._case.market):
            return wishes
        (pair, term), envy = np.nonzero(wishes), np.zeros_like(wishes)
        envy[pair, term] = self.are_possible(term, agents[pair], others[pair])
        return envy

    def excuse(self, term: int, agent: int, other: int) -> str:
        """The key of a rule that forbids the exchange."""
        given, wanted = self._outcomes[term, [agent, other]].tolist()
        falls = can_fall(self._case.market.limits, self._totals[term])
        return _excuse(self._case, agent, other, np.array([wanted]), given, falls)
