"""Birkhoff-von Neumann with seats and unassigned agents, in integers.

Each step takes one whole assignment out of the odds, with all the weight that it can bear. To keep
the terms few, a step may use only entries above a bar, which sinks when no assignment clears it.
"""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.lottery.tickets import Balanced, balanced, in_tickets
from fairassign_cli.model.arrays import Flags, integers, offsets, over_one_denominator, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Assignment, Lottery, outcome_type

MOST_CELLS = 10_000_000  # terms × agents
_FLOAT_REST = 2**32  # in floats, stop once all but this part of the weight (2e-10) is placed


def require_listable(terms: int, agents: int) -> None:
    if terms * agents > MOST_CELLS:
        raise InputError(
            f"this lottery is too long to list (over {MOST_CELLS:,} terms × agents); "
            "`fairassign draw` picks one assignment with the same odds without listing it"
        )


def decompose(market: Market, odds: Assignment) -> Lottery:
    agents = len(market.agents)
    # Seldom does one term empty more than ten entries.
    require_listable(int((odds.share < 1).sum()) // 10, agents)
    table, unit = _in_integers(market, odds)
    matcher = _Matcher(table, unit, agents, market.nothing + 1)
    value, is_filler = table.value.copy(), table.row == agents
    rest = bar = unit
    weights: list[int] = []
    outcomes = []
    while rest > (0 if odds.is_exact else unit // _FLOAT_REST):
        progress.report("Decomposing", np.count_nonzero(value == 0) / len(value))
        # A filler entry may not come to exceed the rest, so a large one has to be used.
        used = matcher.match(allowed=value >= bar, forced=is_filler & (value > rest - bar))
        if used is None:
            assert bar > 1, "balanced odds always hold an assignment"
            bar = max(1, bar * 7 // 8)
            continue
        weight = int(min(value[used].min(), (rest - value[is_filler & ~used]).min(initial=rest)))
        value[used] -= weight
        rest -= weight
        bar = min(bar, rest)
        weights.append(weight)
        outcomes.append(table.column[used & ~is_filler].astype(outcome_type(market)))
        require_listable(len(weights), agents)
    return Lottery(tuple(weights), np.array(outcomes), odds.is_exact, odds.origin).merged()


def _in_integers(market: Market, odds: Assignment) -> tuple[Balanced, int]:
    agents = len(market.agents)
    if odds.is_exact:
        numerators, unit = over_one_denominator(odds.share)
        values = integers(numerators, unit * (agents + market.nothing + 8))
        return balanced(market, odds.agent, odds.item, values, unit), unit
    unit = 2 ** min(52, 61 - (agents + market.nothing).bit_length())
    # Residue must not leave a chance of nothing to someone who is sure of a seat.
    total = sum_by(odds.agent, odds.share, agents)[odds.agent]
    shares = np.where(np.abs(total - 1) < 1e-10, odds.share / np.maximum(total, 0.5), odds.share)
    tickets = in_tickets(market, Assignment(odds.agent, odds.item, shares), unit)
    return balanced(market, tickets.agent, tickets.item, tickets.share, unit), unit


class _Matcher:
    """Finds entries that give every row and column its whole number."""

    def __init__(self, table: Balanced, unit: int, agents: int, columns: int) -> None:
        self._row, self._column = table.row, table.column
        self._supply = (sum_by(table.row, table.value, agents + 1) // unit).astype(np.int64)
        self._demand = (sum_by(table.column, table.value, columns) // unit).astype(np.int64)

    def match(self, allowed: Flags, forced: Flags) -> Flags | None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_flow

        rows, columns = len(self._supply), len(self._demand)
        supply = self._supply - np.bincount(self._row[forced], minlength=rows)
        demand = self._demand - np.bincount(self._column[forced], minlength=columns)
        if (forced & ~allowed).any() or supply[-1] < 0:
            return None
        entries = np.flatnonzero(allowed & ~forced)
        source, sink = rows + columns, rows + columns + 1
        degree = np.bincount(self._row[entries], minlength=rows)
        start = offsets(np.concatenate((degree, np.ones(columns, dtype=np.int64), [rows, 0])))
        head = np.concatenate(
            (rows + self._column[entries], np.full(columns, sink), np.arange(rows))
        )
        capacity = np.concatenate((np.ones(len(entries), dtype=np.int64), demand, supply))
        graph = csr_array(
            tuple(part.astype(np.int32) for part in (capacity, head, start)), (sink + 1,) * 2
        )
        result = maximum_flow(graph, source, sink)
        if result.flow_value < supply.sum():
            return None
        flow = result.flow
        forward = slice(0, flow.indptr[rows])
        carrying = flow.data[forward] > 0
        tail = np.repeat(np.arange(rows), np.diff(flow.indptr[: rows + 1]))[carrying]
        keys = tail * columns + flow.indices[forward][carrying] - rows
        used = forced.copy()
        used[np.searchsorted(self._row * columns + self._column, keys)] = True
        return used
