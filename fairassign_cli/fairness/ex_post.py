"""ex-post: some lottery with these odds uses only Pareto-efficient assignments."""

from dataclasses import replace

import numpy as np

from fairassign_cli.fairness.case import Budget, Case, low_ends
from fairassign_cli.fairness.efficiency import (
    check_oe,
    improvement_of,
    inefficient,
    unlisted_holdings,
)
from fairassign_cli.fairness.terms import has_the_odds, some_decomposition, the_only_lottery
from fairassign_cli.fairness.verdict import (
    MOST_WITNESSES,
    Underfilled,
    Verdict,
    Witness,
    verdict_from,
)
from fairassign_cli.model.arrays import quotients, row_numbers
from fairassign_cli.model.results import Lottery, outcome_type


def check_ex_post(case: Case, budget: Budget) -> Verdict:
    oe = check_oe(case, budget)
    if oe.status == "pass":
        return Verdict("pass", "oe holds, so every lottery with these odds is efficient")
    if case.submission.lottery:
        return _judge(case, case.submission.lottery, budget)
    if the_only_lottery(case):
        return oe
    if (refuted := _refute(case)).status == "fail":
        return refuted
    if case.at_hand and _proves(case, own := case.at_hand.merged(), budget):
        return Verdict("pass", proof=own)

    from fairassign_cli.fairness.pricing import Requirement
    from fairassign_cli.fairness.search import TOO_CLOSE, Refutation, search

    known = np.empty((0, len(case.market.agents)), dtype=outcome_type(case.market))
    if first := some_decomposition(case, budget):
        if _proves(case, first, budget):
            return Verdict("pass", proof=first)
        known = first.outcomes[~inefficient(case.market, first.outcomes, budget)]
    no_pairs = np.empty(0, dtype=np.int64)
    found = search(case, Requirement(True, no_pairs, no_pairs, no_pairs, 1), known, budget)
    if isinstance(found, Refutation):
        reason = "no mixture of the efficient assignments that these odds allow gives these odds"
        return replace(oe, reason=reason)
    return Verdict("pass", proof=found) if found and _proves(case, found, budget) else TOO_CLOSE


def _proves(case: Case, lottery: Lottery, budget: Budget) -> bool:
    return not inefficient(case.market, lottery.outcomes, budget).any() and has_the_odds(
        case, lottery
    )


def _judge(case: Case, lottery: Lottery, budget: Budget) -> Verdict:
    weights = quotients(lottery.weight_array, lottery.total, case.exact)
    counts = case.exact or low_ends(weights, case.tolerance) > 0
    bad = np.flatnonzero(inefficient(case.market, lottery.outcomes, budget) & counts)
    heaviest = bad[np.argsort(-weights[bad], kind="stable")[:MOST_WITNESSES]].tolist()
    witnesses: list[Witness] = [
        improvement_of(case.market, lottery.outcomes[term], weights.item(term), term)
        for term in heaviest
    ]
    return verdict_from(len(bad), "assignment", witnesses)


def _refute(case: Case) -> Verdict:
    """No efficient term uses an unlisted item, or leaves a seat that someone would rather have."""
    market, lists = case.market, case.market.preferences
    misplaced, dropped = unlisted_holdings(case)
    if dropped:
        return verdict_from(len(misplaced), "agent", [*dropped])
    worse = case.unit - case.prefix_high[row_numbers(np.diff(lists.class_start))]
    seats = market.limits.item_seats[lists.item].astype(worse.dtype)
    lack = worse * seats - case.item_totals(case.high)[lists.item]
    lacking = np.flatnonzero(lack > case.tolerance * seats if case.tolerance else lack > 0)
    witnesses: list[Witness] = []
    for entry in lacking[np.argsort(-lack[lacking], kind="stable")[:MOST_WITNESSES]].tolist():
        agent, item = int(lists.owner[entry]), int(lists.item[entry])
        chance = 1 - case.prefix_share(agent, agent, lists.level[entry])
        witnesses.append(
            Underfilled(agent, item, chance, case.number(case.item_totals(case.value)[item]))
        )
    return verdict_from(len(lacking), "choice", witnesses)
