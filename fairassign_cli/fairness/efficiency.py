"""oe: no other odds are as good for everyone and better for someone. Also for whole assignments."""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.case import Budget, Case, Holdings
from fairassign_cli.fairness.region import can_fall
from fairassign_cli.fairness.trades import Trades
from fairassign_cli.fairness.verdict import (
    MOST_WITNESSES,
    Improvement,
    Reassignment,
    Verdict,
    Witness,
    verdict_from,
)
from fairassign_cli.model.arrays import Flags, Ints, Number, even_batches
from fairassign_cli.model.market import Market

_CANDIDATES = 20  # how many improvements are traced to choose the largest few


def check_oe(case: Case, _: Budget) -> Verdict:
    """Ordinal efficiency: no other permitted odds give every agent at least as much of each of her
    prefixes, and some agent more.

    Definition 3 of Shen, Wang, Zhu, Fain and Munagala, "Fairness in the assignment problem with
    uncertain priorities", who take it from Bogomolnaia and Moulin. It fails for the agents who
    could gain: by giving up an item that they did not list, or in a cycle of trades.
    """
    return case.once(_improvements, lambda: _improvements(case))


def _improvements(case: Case) -> Verdict:
    market, limits = case.market, case.region.limits
    held = case.held.where(case.held.level <= market.nothing_level[case.held.agent])
    rises, falls = case.can_rise(limits)[None], case.can_fall(limits)[None]
    trades = Trades(market, case.region, held, rises, falls)
    gainers = trades.agent[trades.gainers]

    misplaced, found = unlisted_holdings(case)
    traced: dict[frozenset[Reassignment], Improvement] = {}
    worst_first = np.argsort(-case.worst_level[gainers], kind="stable")
    for index in worst_first[:_CANDIDATES].tolist():
        progress.report("Tracing trades", len(traced) / _CANDIDATES)
        moves, room = trades.improvement(index)
        traced.setdefault(frozenset(moves), _trade(moves, room, _amount(case, moves)))
    witnesses: list[Witness] = [*sorted([*found, *traced.values()], key=lambda one: -one.amount)]
    return verdict_from(len(np.union1d(gainers, misplaced)), "agent", witnesses)


def _trade(
    moves: tuple[Reassignment, ...], room: int | None, amount: Number, term: int | None = None
) -> Improvement:
    return Improvement("cycle" if room is None else "wasted-seat", moves, amount, term, room)


def unlisted_holdings(case: Case) -> tuple[Ints, list[Improvement]]:
    """The agents who hold an item that they did not list, and the largest few such holdings."""
    market, odds = case.market, case.odds
    is_unlisted = case.level > market.nothing_level[odds.agent]
    unlisted = np.flatnonzero((case.low > 0) & is_unlisted)
    return np.unique(odds.agent[unlisted]), [
        Improvement(
            "unlisted",
            (_dropping(market, odds.agent[at], odds.item[at]),),
            case.number(case.value[at]),
        )
        for at in unlisted[np.argsort(-case.value[unlisted], kind="stable")[:MOST_WITNESSES]]
    ]


def _dropping(market: Market, agent: int, item: int) -> Reassignment:
    return Reassignment(int(agent), int(item), market.nothing, gains=True)


def _amount(case: Case, moves: tuple[Reassignment, ...]) -> Number:
    """The most that the moves can shift before a share runs out or a bound is met."""
    limits, change = [], np.zeros(case.market.nothing + 1, dtype=np.int64)
    for move in moves:
        change[move.gives] -= 1
        change[move.gets] += 1
        hers = slice(case.start[move.agent], case.start[move.agent + 1])
        values = case.value[hers]
        gives_nothing = move.gives == case.market.nothing
        limits.append(
            case.unit - values.sum()
            if gives_nothing
            else values[case.odds.item[hers] == move.gives][0]
        )
    bounds = case.region.limits
    change = bounds.totals(change[:-1])
    over, above = case.once(
        _amount, lambda: [case.surplus(case.value, n) for n in (bounds.seats, bounds.minimum)]
    )
    limits += [*-over[change > 0], *above[(change < 0) & (bounds.minimum > 0)]]
    return case.number(min(limits))


def _trades_in(case: Case, outcomes: Ints) -> tuple[Trades, Flags]:
    """The graph of several whole assignments, and who holds an unlisted item in each."""
    market, limits = case.market, case.region.limits
    held, totals = Holdings.in_terms(market, outcomes), limits.totals(market.taken_in(outcomes))
    fine = held.level <= market.nothing_level[held.agent]
    rises, falls = totals < limits.seats, can_fall(limits, totals)
    return Trades(market, case.region, held.where(fine), rises, falls), ~fine.reshape(
        outcomes.shape
    )


def _graph_size(case: Case) -> int:
    market, last_items = case.market, np.count_nonzero(case.region.last_items)
    nodes = len(market.agents) + 2 * len(market.limits.seats)
    return len(market.preferences.item) + nodes + int(last_items)


def steps_to_judge(case: Case, terms: int) -> float:
    """What `inefficient` takes from the budget for so many assignments."""
    return terms * _graph_size(case) / 20_000


def inefficient(case: Case, outcomes: Ints, budget: Budget) -> Flags:
    """[term]: some other permitted assignment is as good for everyone and better for someone."""
    budget.spend(steps_to_judge(case, len(outcomes)))
    result = np.zeros(len(outcomes), dtype=bool)
    for some in even_batches(len(outcomes), _graph_size(case), 2**20):
        progress.report("Looking for trades", some.start / len(outcomes))
        trades, unlisted = _trades_in(case, outcomes[some])
        result[some] = unlisted.any(axis=1)
        result[some][trades.term[trades.gainers]] = True
    return result


def improvement_of(case: Case, outcome: Ints, weight: Number, term: int) -> Improvement:
    """The evidence against one inefficient term."""
    trades, unlisted = _trades_in(case, outcome[None, :])
    if unlisted.any():
        agent = int(unlisted.argmax())
        dropping = _dropping(case.market, agent, outcome[agent])
        return Improvement("unlisted", (dropping,), weight, term)
    moves, room = trades.improvement(0)
    return _trade(moves, room, weight, term)
