"""lef and 1-lef: in some lottery, nobody envies another more often than the other comes first.

1-lef asks this only where the other never comes first.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, Context

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.case import Budget, Case, Prefixes, low_ends
from fairassign_cli.fairness.efficiency import unlisted_holdings
from fairassign_cli.fairness.exchanges import (
    Exchanges,
    Room,
    claimable,
    may_excuse,
    worst_kept,
    worst_passed_on,
)
from fairassign_cli.fairness.overlaps import Among, overlaps, own_prefixes, widest_per_pair
from fairassign_cli.fairness.stochastic_envy import (
    Findings,
    Sized,
    beyond,
    envy_at,
    largest,
    still_beyond,
    tally,
)
from fairassign_cli.fairness.support import Requirement
from fairassign_cli.fairness.terms import (
    at_hand_has_the_odds,
    has_the_odds,
    some_decomposition,
    the_only_lottery,
    wishes_in,
)
from fairassign_cli.fairness.turns import nobody_envies_anyone_later
from fairassign_cli.fairness.verdict import MOST_WITNESSES, LikelyEnvy, Verdict, Witness
from fairassign_cli.model.arrays import Flags, Floats, Ints, quotients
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
    """Likelihood envy-freeness: in some lottery with these odds, each agent envies each other at
    most as often as the other is ranked before her.

    Definition 6 of Shen, Wang, Zhu, Fain and Munagala, "Fairness in the assignment problem with
    uncertain priorities". She envies if she prefers the other's item and can exchange for it.
    """
    return _check(_EnvyLimits(case, False, budget))


def check_one_lef(case: Case, budget: Budget) -> Verdict:
    """1-LEF: in some lottery with these odds, nobody ever envies an agent who is ranked after her
    for certain.

    Definition 7 of Shen, Wang, Zhu, Fain and Munagala, "Fairness in the assignment problem with
    uncertain priorities", with envy as for lef.
    """
    if case.priority.is_never_sure:
        return Verdict("pass", "nobody comes before anybody else for certain")
    return _check(_EnvyLimits(case, True, budget))


def _check(allowed_envy: _EnvyLimits) -> Verdict:
    """The violations are ordered pairs of agents."""
    case, budget = allowed_envy.case, allowed_envy.budget
    if only := the_only_lottery(case):
        at_all = _pairs_at_risk(allowed_envy, with_excused=True)
        return tally(_excess_envy(allowed_envy, only, at_all, True), may_excuse(case.market))
    if case.at_hand and _follows_the_orders(allowed_envy, case.at_hand):
        return Verdict("pass", proof=case.at_hand)
    if (refuted := tally(_unavoidable_envy(allowed_envy))).status == "fail":
        return refuted
    at_risk = []
    for pairs in _pairs_at_risk(allowed_envy, with_excused=False):
        budget.spend(len(pairs[0]) / 500)
        at_risk += [pairs] if len(pairs[0]) else []
    if not at_risk:
        return Verdict("pass", "no lottery with these odds can cause too much envy")

    def proves(lottery: Lottery) -> bool:
        excess = _excess_envy(allowed_envy, lottery, iter(at_risk), submitted=False)
        return not any(found.count for found in excess) and has_the_odds(case, lottery)

    if case.at_hand and proves(own := case.at_hand.merged()):
        return Verdict("pass", proof=own)
    first = some_decomposition(case, budget)
    if first and proves(first):
        return Verdict("pass", proof=first)

    if case.market.rules.teams:
        return Verdict(
            "unknown", "no lottery at hand has it, and with `members` none is searched for"
        )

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
    case, budget = allowed_envy.case, allowed_envy.budget
    for found in overlaps(case, own_prefixes(case), allowed_envy.among, budget):
        limits = allowed_envy.limits(found.agent, found.other)
        found = beyond(case, found, limits, allowed_envy.denominator)
        if may_excuse(case.market):
            found = found.where(worst_kept(case, found.agent, found.other, budget) <= found.level)
            limits = allowed_envy.limits(found.agent, found.other)
            room = Room.of_any_term(case)
            found = still_beyond(case, found, limits, allowed_envy.denominator, budget, room)
        found = widest_per_pair(found)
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
        yield Findings(len(found.agent), witnesses)


def _pairs_at_risk(allowed_envy: _EnvyLimits, with_excused: bool) -> Iterator[Pairs]:
    """The pairs in which the other beats the agent's worst outcome more often than the limit."""
    case, lists = allowed_envy.case, allowed_envy.case.market.preferences
    misplaced = unlisted_holdings(case)[0]
    agents = np.setdiff1d(np.flatnonzero(case.worst_level), misplaced)
    nothing, budget = np.zeros(len(agents), dtype=case.value.dtype), allowed_envy.budget
    prefixes = Prefixes(agents, case.worst_level[agents] - 1, nothing)
    for found in overlaps(case, prefixes, allowed_envy.among, budget):
        limits = allowed_envy.limits(found.agent, found.other)
        allowed = quotients(limits, allowed_envy.denominator, exact=False) - CLOSE * case.exact
        risky = np.flatnonzero((found.gap > allowed) & (limits < allowed_envy.denominator))
        if may_excuse(case.market) and not with_excused:
            pairs = found.agent[risky], found.other[risky]
            most = claimable(case, *pairs, worst_passed_on(case, *pairs, budget) - 1, budget)
            risky = risky[(most > 0) & (case.floats(most) >= allowed[risky])]
        yield found.agent[risky], found.other[risky], limits[risky]
    for done, agent in enumerate(misplaced.tolist()):  # she can envy even those who get nothing
        progress.report("Comparing agents", done / len(misplaced))
        others = np.delete(np.arange(len(lists.length)), agent)
        allowed_envy.budget.spend(len(others) / 10_000)
        limits = allowed_envy.limits(np.full_like(others, agent), others)
        risky = np.flatnonzero(limits < allowed_envy.denominator)
        yield np.full_like(others[risky], agent), others[risky], limits[risky]


def _excess_envy(
    allowed_envy: _EnvyLimits, lottery: Lottery, pairs: Iterator[Pairs], submitted: bool
) -> Iterator[Findings]:
    """The pairs that envy too often in this lottery, and those that only a rule excuses."""
    case, denominator = allowed_envy.case, allowed_envy.denominator
    weights = quotients(lottery.weight_array, lottery.total, exact=False)
    # The tolerance applies to each number that was submitted: here to each weight, or to the odds.
    lowered = low_ends(weights, case.tolerance) if submitted else weights
    leeway = -CLOSE if case.exact else case.tolerance * (not submitted)
    exchanges = Exchanges(case, lottery.outcomes)

    def too_often(envy: Flags, limits: Ints) -> tuple[Ints, Floats]:
        least = envy @ lowered
        if submitted:  # what the other terms cannot hold falls to these
            least = np.maximum(least, 1 - ~envy @ (weights + case.tolerance))
        excess = least - quotients(limits, denominator, exact=False)
        over = np.flatnonzero((excess > leeway) & envy.any(axis=1))
        if case.exact:
            close = over[excess[over] <= CLOSE]
            often = (envy[close] @ lottery.weight_array).astype(object) * denominator
            over = np.setdiff1d(over, close[often <= limits[close].astype(object) * lottery.total])
        return over, excess

    def worst(
        batch: Pairs, envy: Flags, over: Ints, excess: Floats, unexcused: Flags | None = None
    ) -> Sized:
        found: list[tuple[float, Witness]] = []
        for at in over[largest(excess[over], batch[0][over], batch[1][over])]:
            agent, other, limit = (int(column[at]) for column in batch)
            chance = case.ratio(lottery.weight_array[envy[at]].sum(), lottery.total)
            witness = LikelyEnvy(agent, other, chance, case.ratio(limit, denominator))
            if unexcused is not None:
                term = int((envy[at] & ~unexcused[at]).argmax())
                witness = replace(witness, excuse=exchanges.excuse(term, agent, other))
            found.append((excess[at], witness))
        return found

    for agents, others, limits in pairs:
        allowed_envy.budget.spend(len(agents) * len(weights) / 150_000)
        for some, wishes in wishes_in(case.market, lottery.outcomes, agents, others):
            batch = agents[some], others[some], limits[some]
            envy = exchanges.among(agents[some], others[some], wishes)
            over, excess = too_often(envy, limits[some])
            findings = Findings(len(over), worst(batch, envy, over, excess))
            if envy is not wishes:
                allowed_envy.budget.spend(np.count_nonzero(wishes) / 5_000)
                wished, excess = too_often(wishes, limits[some])
                excused = np.setdiff1d(wished, over, assume_unique=True)
                excuses = worst(batch, wishes, excused, excess, envy)
                findings = replace(findings, excused=len(excused), excuses=excuses)
            yield findings


def _follows_the_orders(allowed_envy: _EnvyLimits, lottery: Lottery) -> bool:
    """Is there a term for each of the priority's orders, in which nobody envies anyone later?

    Then one agent envies another only when the other comes first.
    """
    case, market, budget = allowed_envy.case, allowed_envy.case.market, allowed_envy.budget
    terms = len(lottery.weights)
    if case.priority.sample or order_count(rankings := case.priority.rankings) != terms:
        return False
    if terms > 10 * len(market.agents) ** 2:
        return False  # with so few agents, going through the pairs is quicker
    orders = case.once(all_orders, lambda: all_orders(rankings))
    if orders.weights != lottery.weights:
        return False
    budget = budget.for_checking
    budget.spend(terms * (0.05 + len(market.preferences.item) / 100_000))
    return case.once(
        _follows_the_orders,
        lambda: nobody_envies_anyone_later(case, orders.agent, budget),
    ) and at_hand_has_the_odds(case)
