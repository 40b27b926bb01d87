"""Birkhoff-von Neumann with seats and unassigned agents, in integers.

Each step takes one whole assignment out of the odds, with all the weight that it can bear. To keep
the terms few, a step may use only entries above a bar, which sinks when no assignment clears it.
"""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.lottery.matching import Matching
from fairassign_cli.lottery.tickets import Balanced, balanced, in_tickets
from fairassign_cli.model.arrays import Ints, integers, over_one_denominator, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, Odds, outcome_type
from fairassign_cli.model.tolerances import WHOLE_TOTAL

MOST_CELLS = 10_000_000  # terms × agents
_FLOAT_REST = 2**31  # in floats, stop once all but this part of the weight (5e-10) is placed


def require_listable(terms: int, agents: int) -> None:
    if terms * agents > MOST_CELLS:
        raise InputError(
            f"this lottery is too long to list (over {MOST_CELLS:,} terms × agents); "
            "`fairassign draw` picks one assignment with the same odds without listing it"
        )


def decompose(market: Market, odds: Odds) -> Lottery:
    agents = len(market.agents)
    # Seldom does one term empty more than ten entries.
    require_listable(int((odds.share < 1).sum()) // 10, agents)
    table, unit = _in_integers(market, odds)
    row, column, value = _in_unit_rows(table, unit, agents, market.nothing + 1)
    room = sum_by(column, value, market.nothing + 2) // unit
    matching, item = Matching(row.max() + 1, room.tolist()), column.astype(outcome_type(market))

    def allow_between(low: int, high: int) -> None:
        entries = np.flatnonzero((low <= value) & (value < high))
        entries = entries[np.argsort(-value[entries], kind="stable")]
        for entry in np.column_stack((entries, row[entries], column[entries])).tolist():
            matching.allow(*entry)
        progress.report("Decomposing", np.count_nonzero(value == 0) / len(value))

    rest = bar = unit
    allow_between(bar, bar + 1)
    unplaced = list(range(len(matching.entries)))
    weights: list[int] = []
    outcomes = []
    while rest > (0 if odds.is_exact else unit // _FLOAT_REST):
        for one in unplaced:
            while not matching.place(one):
                assert bar > 1, "balanced odds always hold an assignment"
                bar, higher = max(1, bar * 15 // 16), bar
                allow_between(bar, higher)
        held = value.take(matching.entries)
        weight = int(held.min())
        value[matching.entries] = held = held - weight
        rest -= weight
        weights.append(weight)
        outcomes.append(item.take(matching.entries[:agents]))
        require_listable(len(weights), agents)
        unplaced = np.flatnonzero(held < bar).tolist()
        for one in unplaced:
            matching.withdraw(one)
    return Lottery(tuple(weights), np.array(outcomes), odds.is_exact, odds.origin).merged()


def _in_integers(market: Market, odds: Odds) -> tuple[Balanced, int]:
    agents = len(market.agents)
    if odds.is_exact:
        numerators, unit = over_one_denominator(odds.share)
        values = integers(numerators, unit * (agents + market.nothing + 8))
        return balanced(market, odds.agent, odds.item, values, unit), unit
    unit = 2 ** min(52, 61 - (agents + market.nothing).bit_length())
    # Residue must not leave a chance of nothing to someone who is sure of a seat.
    total = sum_by(odds.agent, odds.share, agents)[odds.agent]
    shares = np.where(
        np.abs(total - 1) < WHOLE_TOTAL, odds.share / np.maximum(total, 0.5), odds.share
    )
    tickets = in_tickets(market, Odds(odds.agent, odds.item, shares), unit)
    return balanced(market, tickets.agent, tickets.item, tickets.share, unit), unit


def _in_unit_rows(table: Balanced, unit: int, agents: int, idle: int) -> tuple[Ints, Ints, Ints]:
    """Give each slack entry a row of its own, with the rest of that row in one more column."""
    is_slack = table.row == agents
    own = agents + np.arange(is_slack.sum())
    row = np.concatenate((table.row[~is_slack], own, own))
    column = np.concatenate((table.column, np.full(len(own), idle)))
    return row, column, np.concatenate((table.value, unit - table.value[is_slack]))
