"""Nothing negative, no agent over 1, no item over its seats."""

import numpy as np

from fairassign_cli.fairness.case import Case
from fairassign_cli.fairness.verdict import (
    MOST_WITNESSES,
    Overdraft,
    Verdict,
    Witness,
    verdict_from,
)
from fairassign_cli.model.arrays import Ints, Numbers, even_batches
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery
from fairassign_cli.model.tolerances import WEIGHT_DIGITS


def check_feasibility(case: Case) -> Verdict:
    odds, lottery = case.odds, case.submission.lottery
    negative = np.flatnonzero(case.high < 0)
    greedy = np.flatnonzero(case.agent_totals(case.low) > case.unit)
    crowded = np.flatnonzero(case.item_totals(case.low) > case.seats)
    rows, columns = case.agent_totals(case.value), case.item_totals(case.value)
    found: list[Witness] = []
    count = len(negative) + len(greedy) + len(crowded)
    for at in _worst(negative, -case.value):
        amount = case.number(case.value[at])
        found.append(Overdraft("negative", amount, int(odds.agent[at]), int(odds.item[at])))
    found += [Overdraft("agent", case.number(rows[a]), agent=a) for a in _worst(greedy, rows)]
    for item in _worst(crowded, columns - case.seats):
        found.append(Overdraft("item", case.number(columns[item]), item=item))
    if lottery:
        stated = case.submission.stated_weight
        if abs(stated - 1) > (case.tolerance or (not lottery.is_exact) * WEIGHT_DIGITS) * len(
            lottery.weights
        ):
            found.insert(0, Overdraft("weights", case.ratio(stated.numerator, stated.denominator)))
            count += 1
        for some in even_batches(len(lottery.weights), len(rows) + len(columns), 2**20):
            taken = case.market.taken_in(lottery.outcomes[some])
            over = np.argwhere(taken > case.market.limits.item_seats)
            count += len(over)
            for term, item in over[:MOST_WITNESSES].tolist():
                amount = case.ratio(taken[term, item], 1)
                found.append(Overdraft("item", amount, item=item, term=some.start + term))
    return verdict_from(count, "total", found)


def _worst(candidates: Ints, badness: Numbers) -> list[int]:
    return candidates[np.argsort(-badness[candidates], kind="stable")[:MOST_WITNESSES]].tolist()


def overbooks(market: Market, lottery: Lottery) -> bool:
    terms = even_batches(len(lottery.weights), len(market.agents) + market.nothing, 2**20)
    return any(not market.permits(lottery.outcomes[some]).all() for some in terms)
