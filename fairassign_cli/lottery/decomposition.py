"""Birkhoff-von Neumann on the whole flow, in integers.

Each step takes one whole assignment out of the odds, with all the weight that it can bear. In it
every item and pool has its expected count rounded up or down, so it keeps whatever limit or goal
the odds keep. To keep the terms few, a step may use only cells above a bar, which sinks when no
assignment clears it.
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
_FLOAT_REST = 2**31  # in floats, stop once all but this part of the weight (5e-10) is placed


def require_listable(terms: int, agents: int) -> None:
    """Raise InputError if a lottery of so many terms would be too long to write out."""
    if terms * agents > MOST_CELLS:
        raise InputError(
            f"this lottery is too long to list (over {MOST_CELLS:,} terms × agents); "
            "`fairassign draw` picks one assignment with the same odds without listing it"
        )


def decompose(market: Market, odds: Odds) -> Lottery:
    """Write feasible odds as a lottery over permitted assignments that gives the same odds.

    This is the Birkhoff-von Neumann decomposition, as Budish, Che, Kojima and Milgrom (2013) extend
    it to seats, pools and minimums: find an assignment within what is left of the odds, subtract as
    much of it as fits, and repeat. Parts are decomposed as items, and teams as in model/slots.py.
    """
    if not (market.parts.divides or market.rules.teams):
        return _decomposed(market, odds)
    market = market.closing_unused(odds.item[odds.share > FLOAT_TOLERANCE])
    market = market if odds.by_part else without_reserves(market)
    cells = odds_in_parts(market, odds)
    assert cells
    if not market.rules.teams:
        return lottery_of_items(market, _decomposed(in_parts(market), cells))
    slots = Slots(Roster.of(market))
    by_slot = slots.of(odds_of_items(market, cells))
    lottery = _decomposed(slots.roster.bare_market(), replace(by_slot, origin=odds.origin))
    outcomes = slots.part_ids(lottery.outcomes).astype(outcome_type(in_parts(market)))
    return lottery_of_items(market, replace(lottery, outcomes=outcomes))


def _decomposed(market: Market, odds: Odds) -> Lottery:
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

    rest = bar = unit
    unplaced, weights, outcomes = list(range(len(matching.entries))), list[int](), []
    while rest > (0 if odds.is_exact else unit // _FLOAT_REST):
        for one in unplaced:
            while not matching.place(one):
                assert bar > 1, "balanced odds always hold an assignment"
                bar, higher = max(1, bar * 63 // 64), bar
                allow_between(bar, higher)
        held = value.take(matching.entries)
        weight = int(held.min(initial=rest))
        value[matching.entries] = held = held - weight
        rest -= weight
        weights.append(weight)
        outcome[unsure] = node.take(matching.entries[: len(unsure)])
        outcomes.append(outcome.copy())
        require_listable(len(weights), agents)
        unplaced = np.flatnonzero(held < bar).tolist()
        for one in unplaced:
            matching.withdraw(one)
    return Lottery(tuple(weights), np.array(outcomes), odds.is_exact, odds.origin).merged()


def _fractional_cells(tree: Tree, whole: WholeUnits, agents: int) -> tuple[Ints, Ints, Ints]:
    """Row, node and value, sorted, of a table whose rows are one unit and whose columns are whole.

    The rows are agents, and one *slack* row for each node whose load is not whole. It stands in the
    node's own column when the node has its load rounded down, and in its parent's when up.
    """
    unit, is_open = whole.unit, whole.value < whole.unit
    load = tree.loads(sum_by(whole.item, whole.value, len(tree)))
    uneven = np.flatnonzero(load % unit)
    up = load[uneven] % unit
    row = np.concatenate((whole.agent[is_open], agents + uneven, agents + uneven))
    node = np.concatenate((whole.item[is_open], uneven, tree.parent[uneven]))
    order = np.lexsort((node, row))
    return row[order], node[order], np.concatenate((whole.value[is_open], unit - up, up))[order]
