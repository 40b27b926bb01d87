"""prop: an agent holds of each prefix at least her chance of a rank within its seats."""

import numpy as np

from fairassign_cli.fairness.case import Budget, Case
from fairassign_cli.fairness.verdict import (
    MOST_WITNESSES,
    Shortfall,
    Verdict,
    Witness,
    verdict_from,
)
from fairassign_cli.model.arrays import offsets, quotients, run_starts
from fairassign_cli.model.tolerances import CLOSE


def check_prop(case: Case, _: Budget) -> Verdict:
    market, ranks = case.market, case.priority.ranks
    lists = market.preferences
    classes = np.flatnonzero(case.prefix_high < case.unit)
    agent, own = lists.class_owner[classes], case.prefix_high[classes]
    seats_so_far = offsets(market.limits.item_seats[lists.item])
    seats = seats_so_far[lists.class_start[classes + 1]] - seats_so_far[lists.start[agent]]
    above, out_of = ranks.within(ranks.type_of[agent], seats)
    below = np.broadcast_to(out_of, above.shape)
    missing = quotients(above, below, exact=False) - case.floats(own)
    short = np.flatnonzero(missing > (-CLOSE if case.exact else (own == 0) * case.tolerance))
    if case.exact:
        due, held = above[short].astype(object), own[short].astype(object)
        short = short[due * case.unit > held * below[short].astype(object)]

    short = short[np.lexsort((-missing[short], agent[short]))]
    short = short[run_starts(agent[short])]
    witnesses: list[Witness] = []
    for at in short[np.argsort(-missing[short], kind="stable")[:MOST_WITNESSES]].tolist():
        who = int(agent[at])
        level = int(classes[at] - lists.first_class[who])
        share = case.prefix_share(who, who, level)
        witnesses.append(
            Shortfall(who, level, share, case.ratio(above[at], below[at]), int(seats[at]))
        )
    return verdict_from(len(short), "agent", witnesses)
