"""The quick proofs from an order of picking must fail for every lottery that they do not fit."""

from math import inf

import numpy as np
import pytest

import fairassign_cli as fa
from fairassign_cli.fairness import turns
from fairassign_cli.fairness.case import Budget, Case
from fairassign_cli.model.receipts import Submission
from fairassign_cli.model.results import Lottery
from fairassign_cli.priority.priority import priority_of

AGENTS, ITEMS, SEATS, TERMS = 7, 4, 2, 3


def picked(lists, order):
    outcome = [ITEMS] * AGENTS
    for agent in order:
        outcome[agent] = next((i for i in lists[agent] if outcome.count(i) < SEATS), ITEMS)
    return outcome


def wishes(lists, outcome):
    """Each agent, with each item that she prefers to her own."""
    for agent, hers in enumerate(lists):
        better = hers[: hers.index(outcome[agent])] if outcome[agent] in hers else hers
        yield from ((agent, item) for item in better)


@pytest.mark.parametrize("cells", [1, 2**21])
def test_the_proofs_agree_with_their_definitions(monkeypatch, cells):
    monkeypatch.setattr(turns, "_CELLS", cells)
    rng, seen = np.random.default_rng(0), set()
    for _ in range(60):
        lists = [rng.permutation(ITEMS)[: rng.integers(ITEMS + 1)].tolist() for _ in range(AGENTS)]
        orders = [rng.permutation(AGENTS).tolist() for _ in range(TERMS)]
        outcomes = [picked(lists, order) for order in orders]
        # One agent in one term gets anything that has room.
        spoilt, item = outcomes[rng.integers(TERMS)], int(rng.integers(ITEMS + 1))
        spoilt[rng.integers(AGENTS)] = item if spoilt.count(item) < SEATS else ITEMS
        is_serial = is_unenvied = all(
            item in (*hers, ITEMS)
            for one in outcomes
            for hers, item in zip(lists, one, strict=True)
        )
        for order, outcome in zip(orders, outcomes, strict=True):
            for agent, item in wishes(lists, outcome):
                held = [outcome[one] for one in order]
                is_serial &= held[: order.index(agent)].count(item) == SEATS
                is_unenvied &= item not in held[order.index(agent) :]

        items = dict.fromkeys(range(ITEMS), SEATS)
        market = fa.load({"items": items, "agents": dict(enumerate(lists))})
        lottery = Lottery((1,) * TERMS, np.array(outcomes, dtype=np.uint8), False)
        case = Case(market, Submission(lottery.odds(market)), priority_of(market), None, lottery)
        assert turns.is_serial_dictatorship(case, np.array(orders)) == is_serial
        assert turns.nobody_envies_anyone_later(case, np.array(orders), Budget(inf)) == is_unenvied
        seen.add((is_serial, is_unenvied))
    assert seen == {(True, True), (False, True), (False, False)}
