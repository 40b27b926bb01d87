"""Who moves where when people leave after a draw."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError, UndecidedError, UnverifiedError
from fairassign_cli.files.document import Document
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.operations.vacancies import Move, Vacancies
from fairassign_cli.operations.verifying import verify
from fairassign_cli.operations.waiting import WaitingLists, lists_of_the_draw, waiting_lists


@dataclass(frozen=True)
class Departure:
    """One agent's leaving, and the moves that followed from it."""

    agent: int
    item: int  # what she had by then, or `nothing`
    moves: tuple[Move, ...]


@dataclass(frozen=True)
class PassedOver:
    """Someone first in line for an item with room, whose full pool took in a worse tier instead."""

    agent: int
    item: int
    pool: int  # a node
    other: int


@dataclass(frozen=True, eq=False)
class Refill:
    """The state after all departures: who has what, who still waits, and what needs a decision."""

    market: Market  # with the draw's items closed
    receipt: Receipt
    departures: tuple[Departure, ...]
    outcome: Ints
    lists: WaitingLists
    below_minimum: dict[int, int]  # node: how many people it has
    passed_over: tuple[PassedOver, ...]


def refill(
    market: Market,
    document: Document,
    read_left: Callable[[Market], list[int]],
    seed: str | None = None,
    fingerprint: str | None = None,
) -> Refill:
    """Verify the receipt, and take the departures one at a time. Nobody may be named twice."""
    receipt = _verified(market, document, seed, fingerprint)
    lists = lists_of_the_draw(market, receipt)
    assert lists and receipt.order is not None
    market, left = lists.market, read_left(market)
    vacancies, departures = Vacancies(lists, receipt.outcome), []
    for done, agent in enumerate(left):
        progress.report("Filling the seats", done / len(left))
        item = int(vacancies.outcome[agent])
        departures.append(Departure(agent, item, tuple(vacancies.after_leaving(agent))))
    outcome, taken = vacancies.outcome, vacancies.taken
    lists = waiting_lists(market, outcome, receipt.order[~np.isin(receipt.order, left)])
    short = {int(n): int(taken[n]) for n in np.flatnonzero(taken < market.limits.minimum)}
    passed = tuple(_passed_over(vacancies, lists, np.flatnonzero(outcome != receipt.outcome)))
    return Refill(market, receipt, tuple(departures), outcome, lists, short, passed)


def _verified(
    market: Market, document: Document, seed: str | None, fingerprint: str | None
) -> Receipt:
    if not document.data.get("order"):
        raise InputError(
            f"{document.label or 'the receipt'}: a receipt of version 1 has no order, so there "
            "are no waiting lists to fill seats from"
        )
    found = verify(market, document, seed, fingerprint)
    if found.status == "fail" or not found.receipt:
        raise UnverifiedError(*(f"the receipt does not verify: {why}" for why in found.mismatches))
    if reasons := [one.reasons[0] for one in found.checks if one.is_undecided]:
        raise UndecidedError(*(f"the receipt cannot be confirmed: {why}" for why in reasons))
    return found.receipt


def _passed_over(vacancies: Vacancies, lists: WaitingLists, moved: Ints) -> Iterator[PassedOver]:
    """Between offers the order decides, also where two are for the last seat of one pool."""
    market = lists.market
    limits, tiers = market.limits, market.rules.prefers
    if tiers is None:
        return
    has_room = vacancies.taken[: market.nothing] < limits.item_seats
    for item in np.flatnonzero(has_room & (lists.length > 0)).tolist():
        if (pool := vacancies.full_pool_around(item)) is None:
            continue
        first, inside = lists.of(item)[0], np.isin(vacancies.outcome[moved], limits.members[pool])
        agents = np.append(first, moved[inside])
        if worst := tiers.of(agents, np.full_like(agents, item)).argmax():
            yield PassedOver(int(first), item, pool, int(agents[worst]))
