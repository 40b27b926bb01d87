"""Writes odds as a lottery over assignments: the Birkhoff-von Neumann decomposition, in integers.

The odds are a table of agents by items, and a *cell* is one probability in it. Each step finds an
assignment that uses only positive cells. Its weight is the least of these cells, and is subtracted
from each of them. The assignment with its weight is one *term* of the lottery.

In each term every item and pool has its expected count rounded up or down, so the term keeps
whatever limit or goal the odds keep. Heavy terms make a short lottery, so a step may use only the
cells that reach a threshold, which is lowered whenever they hold no assignment.
"""

from dataclasses import replace

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.lottery.whole_units import WholeUnits, in_whole_units
from fairassign_cli.model.arrays import Ints, dense_ranks, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Roster
from fairassign_cli.model.results import Lottery, Odds, outcome_type
from fairassign_cli.model.slots import Slots
from fairassign_cli.model.splitting import (
    in_parts,
    lottery_of_items,
    odds_in_parts,
    odds_of_items,
    without_reserves,
)
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.network.graph import Tree
from fairassign_cli.network.matching import Matching

MOST_CELLS = 10_000_000  # terms × agents
_FLOAT_REST = 2**31  # in floats, stop once at most 1 / this (5e-10) of the weight is left


def require_listable(terms: int, agents: int) -> None:
    """Raise InputError if a lottery of so many terms would be too long to write out."""
    if terms * agents > MOST_CELLS:
        raise InputError(
            f"this lottery is too long to list (over {MOST_CELLS:,} terms × agents); "
            "`fairassign draw` picks one assignment with the same odds without listing it"
        )


def decompose(market: Market, odds: Odds) -> Lottery:
    """Write feasible odds as a lottery over permitted assignments that gives the same odds.

    Budish, Che, Kojima and Milgrom (2013) extend the decomposition to seats, pools and minimums.
    Other markets are reduced to that: the parts into which quotas and reserves divide an item count
    as items, and teams are rounded as in model/slots.py.
    """
    if not (market.parts.divides or market.rules.teams):
        return _birkhoff(market, odds)
    market = market.closing_unused(odds.item[odds.share > FLOAT_TOLERANCE])
    market = market if odds.by_part else without_reserves(market)
    cells = odds_in_parts(market, odds)
    assert cells
    if not market.rules.teams:
        return lottery_of_items(market, _birkhoff(in_parts(market), cells))
    slots = Slots(Roster.of(market))
    by_slot = slots.of(odds_of_items(market, cells))
    lottery = _birkhoff(slots.roster.bare_market(), replace(by_slot, origin=odds.origin))
    outcomes = slots.part_ids(lottery.outcomes).astype(outcome_type(in_parts(market)))
    return lottery_of_items(market, replace(lottery, outcomes=outcomes))


def _birkhoff(market: Market, odds: Odds) -> Lottery:
    """Decompose the odds of a market without parts or teams. Probability 1 is `unit` here.

    One matching of rows to columns is kept throughout. After each term, only the rows whose cell
    has dropped below the threshold are matched anew.
    """
    agents, whole = len(market.agents), in_whole_units(market, odds)
    unit, is_sure = whole.unit, whole.value == whole.unit
    outcome = np.empty(agents, dtype=outcome_type(market))
    outcome[whole.agent[is_sure]] = whole.item[is_sure]
    owner, node, value = _fractional_cells(Tree.of(market), whole, agents)
    unsure = np.unique(owner[owner < agents])
    row, column = dense_ranks(owner), dense_ranks(node)
    room = sum_by(column, value, column.max(initial=0) + 1) // unit
    matching = Matching(row.max(initial=-1) + 1, room.tolist())

    def allow_between(low: int, high: int) -> None:
        cells = np.flatnonzero((low <= value) & (value < high))
        cells = cells[np.argsort(-value[cells], kind="stable")]
        for cell in np.column_stack((cells, row[cells], column[cells])).tolist():
            matching.allow(*cell)
        progress.report("Decomposing", 1 - high.bit_length() / unit.bit_length())

    rest = threshold = unit
    unplaced, weights, outcomes = list(range(len(matching.entries))), list[int](), []
    while rest > (0 if odds.is_exact else unit // _FLOAT_REST):
        for one in unplaced:
            while not matching.place(one):
                assert threshold > 1, "balanced odds always hold an assignment"
                threshold, previous = max(1, threshold * 63 // 64), threshold
                allow_between(threshold, previous)
        held = value.take(matching.entries)
        weight = int(held.min(initial=rest))
        value[matching.entries] = held = held - weight
        rest -= weight
        weights.append(weight)
        outcome[unsure] = node.take(matching.entries[: len(unsure)])  # the rest are slack rows
        outcomes.append(outcome.copy())
        require_listable(len(weights), agents)
        unplaced = np.flatnonzero(held < threshold).tolist()
        for one in unplaced:
            matching.withdraw(one)
    return Lottery(tuple(weights), np.array(outcomes), odds.is_exact, odds.origin).merged()


def _fractional_cells(tree: Tree, whole: WholeUnits, agents: int) -> tuple[Ints, Ints, Ints]:
    """Turn the tree's bounds into a plain matching problem: each cell's row, node and value.

    Each row adds up to one unit, and each node's column to a whole number of units. The rows are
    the agents, without their sure cells, and one *slack* row for each node whose load is not whole.

    An item with a load of 2.3 gets a slack row with 0.7 in its own column, which then has room for
    3, and 0.3 in its parent's. A term that matches this row to the item leaves room for 2 agents
    there. One that matches it to the parent puts 3 there, and takes up a place in the parent.
    """
    unit, is_fractional = whole.unit, whole.value < whole.unit
    load = tree.loads(sum_by(whole.item, whole.value, len(tree)))
    not_whole = np.flatnonzero(load % unit)
    up = load[not_whole] % unit
    row = np.concatenate((whole.agent[is_fractional], agents + not_whole, agents + not_whole))
    node = np.concatenate((whole.item[is_fractional], not_whole, tree.parent[not_whole]))
    order = np.lexsort((node, row))
    return (
        row[order],
        node[order],
        np.concatenate((whole.value[is_fractional], unit - up, up))[order],
    )
