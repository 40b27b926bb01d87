"""lef and 1-lef: in some lottery, nobody envies another more often than the other comes first.

1-lef asks this only where the other never comes first.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, Context

import numpy as np

from fairassign_cli.fairness.case import Budget, Case, low_ends
from fairassign_cli.fairness.efficiency import unlisted_holdings
from fairassign_cli.fairness.overlaps import Among, overlaps, own_prefixes, widest_per_pair
from fairassign_cli.fairness.stochastic_envy import Findings, beyond, envy_at, largest, tally
from fairassign_cli.fairness.terms import (
    envy_in,
    has_the_odds,
    some_decomposition,
    the_only_lottery,
)
from fairassign_cli.fairness.verdict import MOST_WITNESSES, LikelyEnvy, Verdict, Witness
from fairassign_cli.model.arrays import Ints, quotients
from fairassign_cli.model.results import Lottery, outcome_type
from fairassign_cli.model.tolerances import CLOSE
from fairassign_cli.priority.orders import all_orders, order_count

Pairs = tuple[Ints, Ints, Ints]  # agents, others, and how often each may envy


@dataclass(frozen=True)
class _EnvyLimits:
    case: Case
    sure_pairs_only: bool
    budget: Budget

    @property
    def among(self) -> Among:
        return "worse" if self.sure_pairs_only else "all"

    @property
    def denominator(self) -> int:
        return 1 if self.sure_pairs_only else 2 * self.case.priority.rankings.total

    def limits(self, agents: Ints, others: Ints) -> Ints:
        priority = self.case.priority
        if self.sure_pairs_only:
            return 1 - priority.surely_before(agents, others)
        self.budget.spend(len(agents) * len(priority.rankings.weights) / 200_000)
        return priority.before(others, agents)


def check_lef(case: Case, budget: Budget) -> Verdict:
    return _check(_EnvyLimits(case, False, budget))


def check_one_lef(case: Case, budget: Budget) -> Verdict:
    if case.priority.is_never_sure:
        return Verdict("pass", "nobody comes before anybody else for certain")
    return _check(_EnvyLimits(case, True, budget))


def _check(allowed_envy: _EnvyLimits) -> Verdict:
    """The violations are ordered pairs of agents."""
    case, budget = allowed_envy.case, allowed_envy.budget
    if only := the_only_lottery(case):
        return tally(_excess_envy(allowed_envy, only, _pairs_at_risk(allowed_envy), submitted=True))
    if case.at_hand and _follows_the_orders(allowed_envy, case.at_hand):
        return Verdict("pass", proof=case.at_hand)
    if (refuted := tally(_unavoidable_envy(allowed_envy))).status == "fail":
        return refuted
    at_risk = []
    for pairs in _pairs_at_risk(allowed_envy):
        budget.spend(len(pairs[0]) / 500)
        at_risk += [pairs] if len(pairs[0]) else []
    if not at_risk:
        return Verdict("pass", "no lottery with these odds can cause too much envy")

    def proves(lottery: Lottery) -> bool:
        excess = _excess_envy(allowed_envy, lottery, iter(at_risk), submitted=False)
        return not any(count for count, _ in excess) and has_the_odds(case, lottery)

    if case.at_hand and proves(own := case.at_hand.merged()):
        return Verdict("pass", proof=own)
    first = some_decomposition(case, budget)
    if first and proves(first):
        return Verdict("pass", proof=first)

    from fairassign_cli.fairness.pricing import Requirement
    from fairassign_cli.fairness.search import TOO_CLOSE, Refutation, search

    agents, others, limits = map(np.concatenate, zip(*at_risk, strict=True))
    none_yet = np.empty((0, len(case.market.agents)), dtype=outcome_type(case.market))
    requirement = Requirement(False, agents, others, limits, allowed_envy.denominator)
    found = search(case, requirement, first.outcomes if first else none_yet, budget)
    if not isinstance(found, Refutation):
        return Verdict("pass", proof=found) if found and proves(found) else TOO_CLOSE
    conflicting = np.argsort(-found.penalties, kind="stable")[: np.count_nonzero(found.penalties)]
    witnesses = tuple(
        LikelyEnvy(
            int(agents[at]), int(others[at]), None, case.ratio(limits[at], allowed_envy.denominator)
        )
        for at in conflicting[:MOST_WITNESSES]
    )
    excess = Context(prec=2, rounding=ROUND_DOWN).create_decimal(found.excess)
    which = "this limit" if len(conflicting) == 1 else "one of these limits"
    reason = f"every lottery with these odds exceeds {which} by at least {excess:g}"
    return Verdict("fail", reason, len(conflicting), witnesses)


def _unavoidable_envy(allowed_envy: _EnvyLimits) -> Iterator[Findings]:
    """Whoever holds more of my prefix than I do is envied at least that much more often."""
    case = allowed_envy.case
    for found in overlaps(case, *own_prefixes(case), allowed_envy.among, allowed_envy.budget):
        limits = allowed_envy.limits(found.agent, found.other)
        found = widest_per_pair(beyond(case, found, limits, allowed_envy.denominator))
        worst = largest(found.gap, found.agent, found.other)
        witnesses: list[tuple[float, Witness]] = [
            (
                found.gap[at],
                replace(
                    envy_at(case, found, at), limit=case.ratio(limit, allowed_envy.denominator)
                ),
            )
            for at, limit in zip(
                worst, allowed_envy.limits(found.agent[worst], found.other[worst]), strict=True
            )
        ]
        yield len(found.agent), witnesses


def _pairs_at_risk(allowed_envy: _EnvyLimits) -> Iterator[Pairs]:
    """The pairs in which the other beats the agent's worst outcome more often than the limit."""
    case, lists = allowed_envy.case, allowed_envy.case.market.preferences
    misplaced = unlisted_holdings(case)[0]
    agents = np.setdiff1d(np.flatnonzero(case.worst_level), misplaced)
    classes = lists.first_class[agents] + case.worst_level[agents] - 1
    nothing = np.zeros(len(agents), dtype=case.value.dtype)
    for found in overlaps(case, classes, nothing, allowed_envy.among, allowed_envy.budget):
        limits = allowed_envy.limits(found.agent, found.other)
        allowed = quotients(limits, allowed_envy.denominator, exact=False) - CLOSE * case.exact
        risky = (found.gap > allowed) & (limits < allowed_envy.denominator)
        yield found.agent[risky], found.other[risky], limits[risky]
    for agent in misplaced.tolist():  # she can envy even those who get nothing
        others = np.delete(np.arange(len(lists.length)), agent)
        allowed_envy.budget.spend(len(others) / 10_000)
        limits = allowed_envy.limits(np.full_like(others, agent), others)
        risky = limits < allowed_envy.denominator
        yield np.full_like(others[risky], agent), others[risky], limits[risky]


def _excess_envy(
    allowed_envy: _EnvyLimits, lottery: Lottery, pairs: Iterator[Pairs], submitted: bool
) -> Iterator[Findings]:
    """The pairs that envy too often in this lottery."""
    case = allowed_envy.case
    weights = quotients(lottery.weight_array, lottery.total, exact=False)
    # The tolerance applies to each number that was submitted: here to each weight, or to the odds.
    lowered = low_ends(weights, case.tolerance) if submitted else weights
    leeway = -CLOSE if case.exact else case.tolerance * (not submitted)
    for agents, others, limits in pairs:
        allowed_envy.budget.spend(len(agents) * len(weights) / 150_000)
        for some, envy in envy_in(case.market, lottery.outcomes, agents, others):
            least = envy @ lowered
            if submitted:  # what the other terms cannot hold falls to these
                least = np.maximum(least, 1 - ~envy @ (weights + case.tolerance))
            excess = least - quotients(limits[some], allowed_envy.denominator, exact=False)
            over = np.flatnonzero((excess > leeway) & envy.any(axis=1))
            if case.exact:
                close = over[excess[over] <= CLOSE]
                often = (envy[close] @ lottery.weight_array).astype(
                    object
                ) * allowed_envy.denominator
                within = often <= limits[some][close].astype(object) * lottery.total
                over = np.setdiff1d(over, close[within])
            witnesses: list[tuple[float, Witness]] = []
            for at in over[largest(excess[over], agents[some][over], others[some][over])]:
                chance = case.ratio(lottery.weight_array[envy[at]].sum(), lottery.total)
                limit = case.ratio(limits[some][at], allowed_envy.denominator)
                witnesses.append(
                    (
                        excess[at],
                        LikelyEnvy(int(agents[some][at]), int(others[some][at]), chance, limit),
                    )
                )
            yield len(over), witnesses


def _follows_the_orders(allowed_envy: _EnvyLimits, lottery: Lottery) -> bool:
    """Is there a term for each of the priority's orders, in which nobody envies anyone later?

    Then one agent envies another only when the other comes first. This takes no pairs.
    """
    case, market = allowed_envy.case, allowed_envy.case.market
    if case.priority.sample or order_count(case.priority.rankings) != len(lottery.weights):
        return False
    orders, lists = all_orders(case.priority.rankings), market.preferences
    if orders.weights != lottery.weights or len(orders.weights) > 10 * len(market.agents) ** 2:
        return False  # with so few agents, going through the pairs is quicker
    allowed_envy.budget.spend(len(orders.weights) * (0.05 + len(lists.item) / 100_000))
    for order, outcome in zip(orders.agent, lottery.outcomes, strict=True):
        own = lists.class_count.copy()
        is_held = lists.item == outcome[lists.owner]
        own[lists.owner[is_held]] = lists.level[is_held]
        if is_held.sum() < np.count_nonzero(outcome != market.nothing):
            return False  # someone has an unlisted item
        position, last_holder = np.empty_like(order), np.full(market.nothing + 1, -1)
        position[order] = np.arange(len(order))
        np.maximum.at(last_holder, outcome, position.astype(np.int64))
        wanted = lists.level < own[lists.owner]
        if (last_holder[lists.item[wanted]] > position[lists.owner[wanted]]).any():
            return False
    return has_the_odds(case, lottery)
