"""ex-post: some lottery with these odds uses only Pareto-efficient assignments."""

from dataclasses import replace
from math import inf

import numpy as np

from fairassign_cli.fairness.case import Budget, Case
from fairassign_cli.fairness.efficiency import (
    check_oe,
    improvement_of,
    inefficient,
    steps_to_judge,
    unlisted_holdings,
)
from fairassign_cli.fairness.support import Requirement
from fairassign_cli.fairness.terms import (
    at_hand_has_the_odds,
    has_the_odds,
    heaviest_of,
    some_decomposition,
    the_only_lottery,
)
from fairassign_cli.fairness.turns import is_serial_dictatorship
from fairassign_cli.fairness.verdict import (
    MOST_WITNESSES,
    Underfilled,
    Verdict,
    Witness,
    verdict_from,
)
from fairassign_cli.model.arrays import row_numbers
from fairassign_cli.model.results import Lottery, outcome_type

_FEW_ENTRIES = 5_000  # up to here many terms in one graph are quicker than each with its order


def check_ex_post(case: Case, budget: Budget) -> Verdict:
    """Ex-post efficiency: some lottery with these odds has only terms that are Pareto efficient
    among the permitted assignments.

    Definition 1, and the lines after it, of Shen, Wang, Zhu, Fain and Munagala, "Fairness in the
    assignment problem with uncertain priorities". A submitted lottery is judged as it is.
    """
    oe = check_oe(case, budget)
    if oe.status == "pass":
        return Verdict("pass", "oe holds, so every lottery with these odds is efficient")
    if case.submission.lottery:
        return _judge(case, case.submission.lottery, budget.for_checking)
    if the_only_lottery(case):
        return oe
    if (refuted := _refute(case)).status == "fail":
        return refuted
    if case.at_hand and _at_hand_proves(case, own := case.at_hand.merged(), budget.for_checking):
        return Verdict("pass", proof=own)

    from fairassign_cli.fairness.search import TOO_CLOSE, Refutation, search

    known = np.empty((0, len(case.market.agents)), dtype=outcome_type(case.market))
    if first := some_decomposition(case, budget):
        if _proves(case, first, budget):
            return Verdict("pass", proof=first)
        known = first.outcomes[~inefficient(case, first.outcomes, budget)]
    no_pairs = np.empty(0, dtype=np.int64)
    found = search(case, Requirement(True, no_pairs, no_pairs, no_pairs, 1), known, budget)
    if isinstance(found, Refutation):
        reason = "no mixture of the efficient assignments that these odds allow gives these odds"
        return replace(oe, reason=reason)
    return Verdict("pass", proof=found) if found and _proves(case, found, budget) else TOO_CLOSE


def _proves(case: Case, lottery: Lottery, budget: Budget) -> bool:
    return not inefficient(case, lottery.outcomes, budget).any() and has_the_odds(case, lottery)


def _at_hand_proves(case: Case, merged: Lottery, budget: Budget) -> bool:
    budget.spend(steps_to_judge(case, len(merged.weights)))
    if not at_hand_has_the_odds(case):
        return False
    is_large = len(case.market.preferences.item) > _FEW_ENTRIES
    if is_large and case.picked_in is not None and is_serial_dictatorship(case, case.picked_in):
        return True
    return not inefficient(case, merged.outcomes, Budget(inf)).any()


def _judge(case: Case, lottery: Lottery, budget: Budget) -> Verdict:
    count, heaviest = heaviest_of(case, lottery, inefficient(case, lottery.outcomes, budget))
    witnesses: list[Witness] = [
        improvement_of(case, lottery.outcomes[term], weight, term) for term, weight in heaviest
    ]
    return verdict_from(count, "assignment", witnesses)


def _refute(case: Case) -> Verdict:
    """No efficient term uses an unlisted item, or leaves a seat that someone would rather have.

    A pool or a forcing rule can keep her from a spare seat, so those are left to the search.
    """
    market, lists = case.market, case.market.preferences
    if market.has_forcing_rules:
        return Verdict("pass")
    misplaced, dropped = unlisted_holdings(case)
    if dropped:
        return verdict_from(len(misplaced), "agent", [*dropped])
    worse = case.unit - case.prefix_high[row_numbers(np.diff(lists.class_start))]
    seats = market.limits.item_seats[lists.item].astype(worse.dtype)
    lack = worse * seats - case.surplus(case.high)[lists.item]
    lack[market.limits.parent[lists.item] >= 0] = 0
    lacking = np.flatnonzero(lack > case.tolerance * seats if case.tolerance else lack > 0)
    witnesses: list[Witness] = []
    for entry in lacking[np.argsort(-lack[lacking], kind="stable")[:MOST_WITNESSES]].tolist():
        agent, item = int(lists.owner[entry]), int(lists.item[entry])
        chance = 1 - case.prefix_share(agent, agent, lists.level[entry])
        witnesses.append(
            Underfilled(agent, item, chance, case.number(case.surplus(case.value)[item]))
        )
    return verdict_from(len(lacking), "choice", witnesses)
