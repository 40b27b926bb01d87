"""oe: no other odds are as good for everyone and better for someone. Also for whole assignments."""

import numpy as np

from fairassign_cli.fairness.case import Budget, Case
from fairassign_cli.fairness.trades import Holdings, Trades
from fairassign_cli.fairness.verdict import (
    MOST_WITNESSES,
    Improvement,
    Move,
    Verdict,
    Witness,
    verdict_from,
)
from fairassign_cli.model.arrays import Flags, Ints, Number, even_batches
from fairassign_cli.model.market import Market

_CANDIDATES = 20  # how many improvements are traced to choose the largest few


def check_oe(case: Case, _: Budget) -> Verdict:
    """It fails for the agents who could gain."""
    market, odds = case.market, case.odds
    class_count = market.preferences.class_count
    listed = np.flatnonzero((case.low > 0) & (case.level < class_count[odds.agent]))
    left_out = np.flatnonzero(case.unassigned > 0)
    agent = np.concatenate((odds.agent[listed], left_out))
    order = np.argsort(agent, kind="stable")
    held = Holdings(
        term=np.zeros_like(agent),
        agent=agent[order],
        item=np.concatenate((odds.item[listed], np.full_like(left_out, market.nothing)))[order],
        level=np.concatenate((case.level[listed], class_count[left_out]))[order],
    )
    trades = Trades(market, held, (case.item_totals(case.high) < case.seats)[None, :])
    gainers = trades.agent[trades.gainers]

    misplaced, found = unlisted_holdings(case)
    traced: dict[frozenset[Move], Improvement] = {}
    worst_first = np.argsort(-case.worst_level[gainers], kind="stable")
    for index in worst_first[:_CANDIDATES].tolist():
        moves, is_chain = trades.improvement(index)
        improvement = Improvement(
            "wasted-seat" if is_chain else "cycle", moves, _amount(case, moves, is_chain)
        )
        traced.setdefault(frozenset(moves), improvement)
    witnesses: list[Witness] = [*sorted([*found, *traced.values()], key=lambda one: -one.amount)]
    return verdict_from(len(np.union1d(gainers, misplaced)), "agent", witnesses)


def unlisted_holdings(case: Case) -> tuple[Ints, list[Improvement]]:
    """The agents who hold an item that they did not list, and the largest few such holdings."""
    market, odds = case.market, case.odds
    is_unlisted = case.level > market.preferences.class_count[odds.agent]
    unlisted = np.flatnonzero((case.low > 0) & is_unlisted)
    return np.unique(odds.agent[unlisted]), [
        Improvement(
            "unlisted",
            (_dropping(market, odds.agent[at], odds.item[at]),),
            case.number(case.value[at]),
        )
        for at in unlisted[np.argsort(-case.value[unlisted], kind="stable")[:MOST_WITNESSES]]
    ]


def _dropping(market: Market, agent: int, item: int) -> Move:
    return Move(int(agent), int(item), market.nothing, gains=True)


def _amount(case: Case, moves: tuple[Move, ...], is_chain: bool) -> Number:
    limits = []
    for move in moves:
        hers = slice(case.start[move.agent], case.start[move.agent + 1])
        values = case.value[hers]
        gives_nothing = move.gives == case.market.nothing
        limits.append(
            case.unit - values.sum()
            if gives_nothing
            else values[case.odds.item[hers] == move.gives][0]
        )
    if is_chain:
        limits.append((case.seats - case.item_totals(case.value))[moves[-1].gets])
    return case.number(min(limits))


def _trades_in(market: Market, outcomes: Ints) -> tuple[Trades, Flags]:
    """The graph of several whole assignments, and who holds an unlisted item in each."""
    term, agent = np.divmod(np.arange(outcomes.size), outcomes.shape[1])
    item = outcomes.ravel().astype(np.int64)
    level = market.level_of(agent, item)
    fine = level <= market.preferences.class_count[agent]
    held = Holdings(term[fine], agent[fine], item[fine], level[fine])
    spare = market.taken_in(outcomes) < market.limits.item_seats
    return Trades(market, held, spare), ~fine.reshape(outcomes.shape)


def inefficient(market: Market, outcomes: Ints, budget: Budget) -> Flags:
    """[term]: some other whole assignment is as good for everyone and better for someone."""
    size = len(market.preferences.item) + len(market.agents) + 2 * len(market.items)
    budget.spend(len(outcomes) * size / 20_000)
    result = np.zeros(len(outcomes), dtype=bool)
    for some in even_batches(len(outcomes), size, 2**20):
        trades, unlisted = _trades_in(market, outcomes[some])
        result[some] = unlisted.any(axis=1)
        result[some][trades.term[trades.gainers]] = True
    return result


def improvement_of(market: Market, outcome: Ints, weight: Number, term: int) -> Improvement:
    """The evidence against one inefficient term."""
    trades, unlisted = _trades_in(market, outcome[None, :])
    if unlisted.any():
        agent = int(unlisted.argmax())
        return Improvement("unlisted", (_dropping(market, agent, outcome[agent]),), weight, term)
    moves, is_chain = trades.improvement(0)
    return Improvement("wasted-seat" if is_chain else "cycle", moves, weight, term)
