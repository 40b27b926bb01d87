"""ex-post for one result with teams, which may pass a limit or leave a few seats free.

It fails if agents of one size can trade, or use room that keeping teams together cannot explain.
Such moves change no number of people by more than the limits allow, so each is a real gain.
"""

from dataclasses import replace

import numpy as np

from fairassign_cli.fairness.case import Budget, Case
from fairassign_cli.fairness.efficiency import check_oe
from fairassign_cli.fairness.verdict import Verdict
from fairassign_cli.model.overflow import leeway
from fairassign_cli.model.receipts import Submission
from fairassign_cli.model.results import Odds
from fairassign_cli.model.splitting import (
    in_parts,
    outcomes_in_parts,
    with_copies,
    without_reserves,
)
from fairassign_cli.priority.priority import priority_of


def check_result_with_teams(case: Case, budget: Budget) -> Verdict:
    """Judge the agents of each size in a market of their own, while all others keep their seats."""
    market = without_reserves(case.market)
    split, outcome = in_parts(market), outcomes_in_parts(market, case.held.item).astype(np.int64)
    limits, slack = split.limits, leeway(market)
    people = limits.totals(split.taken_in(outcome[None])[0])
    has_room = people + slack < limits.seats
    can_fall = (limits.minimum == 0) | (people - slack > limits.minimum)
    for size in np.unique(market.sizes).tolist():
        chosen = market.sizes == size
        own, theirs = with_copies(split, chosen.astype(np.int64)), outcome[chosen]
        count = limits.totals(own.taken_in(theirs[None])[0])
        kept = replace(limits, seats=count + has_room, minimum=np.where(can_fall, 0, count))
        own = replace(own, limits=kept, rules=replace(own.rules, goals=()))
        result = Submission(Odds.of_outcome(own, theirs), is_outcome=True)
        verdict = check_oe(Case(own, result, priority_of(own), None), budget)
        if verdict.status != "pass":
            return replace(verdict, market=own, is_full_count=False)
    reason = "no agents of one size can trade, and keeping teams together explains any free seat"
    goals = "; with `members`, one result is not held to the `goals`" * bool(market.rules.goals)
    return Verdict("pass", reason + goals)
