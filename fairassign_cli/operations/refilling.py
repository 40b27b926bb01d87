"""Who moves where when things change after a draw."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.files.document import Document
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.changes import Breach, ChangeList, Step
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.operations.changing import CannotChange, Office
from fairassign_cli.operations.committing import closed_as_in
from fairassign_cli.operations.verifying import require_verified, verify
from fairassign_cli.operations.waiting import WaitingLists

_NO_ORDER = "a receipt of version 1 has no order, so there are no waiting lists to fill seats from"


@dataclass(frozen=True)
class PassedOver:
    """Someone first in line for an item with room, whose full pool took in a worse tier instead."""

    agent: int
    item: int
    pool: int  # a node
    other: int


@dataclass(frozen=True, eq=False)
class Refill:
    """The state after all changes: who has what, who still waits, and what needs a decision."""

    market: Market  # with the latecomers, and with its seats and closed items as they are now
    drawn: Market  # as it was at the draw
    receipt: Receipt
    steps: tuple[Step, ...]
    outcome: Ints
    parts: Ints  # [agent]: the number of her part, where her item has reserves
    lists: WaitingLists
    unmet: tuple[Breach, ...]  # limits that are not kept as things stand
    passed_over: tuple[PassedOver, ...]
    is_of_departures: bool  # only names of those who left were given, and no list of changes

    def outcome_after(self, count: int) -> Ints:
        """[agent]: what she had after so many changes. After none, it is what she drew."""
        outcome = np.full_like(self.outcome, self.market.nothing)
        outcome[: len(self.receipt.outcome)] = self.receipt.outcome
        for step in self.steps[:count]:
            for move in (*step.direct, *step.moves):
                outcome[move.agent] = move.target
        return outcome


def refill(
    market: Market,
    document: Document,
    read_changes: Callable[[Market], ChangeList],
    seed: str | None = None,
    fingerprint: str | None = None,
) -> Refill:
    """Read the changes, verify the receipt, and make the changes one at a time."""
    changes = read_changes(market)
    return after_changes(market, _verified(market, document, seed, fingerprint), changes)


def after_changes(drawn: Market, receipt: Receipt, given: ChangeList) -> Refill:
    """What the changes make of a draw whose receipt is known to be right."""
    if receipt.order is None:
        raise InputError(_NO_ORDER)
    market = closed_as_in(given.market, receipt.commitment.origin)
    office = Office(
        market, receipt.outcome, receipt.order, given.is_of_departures, parts=receipt.parts
    )
    steps = []
    for index, change in enumerate(given.changes):
        progress.report("Filling the seats", index / len(given.changes))
        if change.slot is not None:
            given.refuse(index, "the instance has no `slots`, so a change cannot name one")
        try:
            steps.append(office.make(change))
        except CannotChange as why:
            given.refuse(index, str(why))
    lists = office.waiting()
    return Refill(
        office.market,
        drawn,
        receipt,
        tuple(steps),
        office.outcome,
        office.occupancy.parts,
        lists,
        tuple(office.occupancy.unmet()),
        tuple(_passed_over(office, lists, steps)) if given.is_of_departures else (),
        given.is_of_departures,
    )


def _verified(
    market: Market, document: Document, seed: str | None, fingerprint: str | None
) -> Receipt:
    if not document.data.get("order"):
        raise InputError(f"{document.label or 'the receipt'}: {_NO_ORDER}")
    return require_verified(verify(market, document, seed, fingerprint))


def _passed_over(office: Office, lists: WaitingLists, steps: list[Step]) -> Iterator[PassedOver]:
    """After mere departures the order decides, also where two are for one pool's last seat."""
    market, occupancy = lists.market, office.occupancy
    if (tiers := market.rules.prefers) is None:
        return
    moved = np.unique([move.agent for step in steps for move in step.moves]).astype(np.int64)
    for item in filter(occupancy.has_room, np.flatnonzero(lists.length > 0).tolist()):
        if (pool := occupancy.full_pool_around(item)) is None:
            continue
        inside = np.isin(office.outcome[moved], market.limits.members[pool])
        agents = np.append(lists.of(item)[0], moved[inside])
        if worst := tiers.of(agents, np.full_like(agents, item)).argmax():
            yield PassedOver(int(agents[0]), item, pool, int(agents[worst]))
