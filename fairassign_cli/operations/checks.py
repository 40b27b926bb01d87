"""The checks of a receipt against itself. Only a drawn ranking takes the instance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fairassign_cli.draws.procedures import (
    PROCEDURES,
    drawn_order,
    drawn_with_parts,
    sealed,
)
from fairassign_cli.draws.v3.tickets import tickets_of_terms
from fairassign_cli.errors import counted, some_of
from fairassign_cli.model.arrays import Ints, pair_keys, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import TICKETS, Commitment, Receipt, Roster
from fairassign_cli.model.results import Odds, differences
from fairassign_cli.operations.committing import order_for, source_for
from fairassign_cli.solvers.algorithms import ALGORITHMS

NEEDS_INSTANCE = "it takes the instance"
_EDITED = {
    "odds": "the odds do not match their fingerprint",
    "lottery": "the lottery does not match its fingerprint",
    "draw": "the seed, the algorithm, the result or the order does not match its fingerprint",
}


@dataclass(frozen=True)
class Check:
    """One step in verifying a file, and how it ended."""

    name: str
    status: Literal["passed", "failed", "not made"]
    reasons: tuple[str, ...] = ()  # why it failed, or was not made
    is_undecided: bool = False  # it was not made, and nothing can be confirmed without it


def checked(name: str, *faults: str | None) -> Check:
    """A check that failed for these faults, or passed if every one is None."""
    reasons = tuple(filter(None, faults))
    return Check(name, "failed" if reasons else "passed", reasons)


def not_made(name: str, reason: str, is_undecided: bool = False) -> Check:
    """A check that could not be made, and why."""
    return Check(name, "not made", (reason,), is_undecided)


def names_at(names: Sequence[str], ids: Ints) -> str:
    """The first few names with these ids, for a message."""
    return some_of([names[one] for one in ids.tolist()])


def check_fingerprints(receipt: Receipt, has_all_items: bool) -> Check:
    """Whether the receipt's fingerprints are those of its content, so that it was not edited."""
    commitment = sealed(receipt.commitment)
    version = PROCEDURES[commitment.procedure].version
    of_the_draw = version.draw_fingerprint(replace(receipt, commitment=commitment))
    found, stated = {**commitment.fingerprints, "draw": of_the_draw}, receipt.fingerprints
    edited = [why for key, why in _EDITED.items() if found.get(key) != stated.get(key)]
    # Every fingerprint covers the items' names, so one that matches shows that none is missing.
    if not has_all_items and all(
        found[key] != stated.get(key) for key in found.keys() - {"instance"}
    ):
        why = "they do not match, but this receipt leaves out any item that nobody has odds of"
        return not_made("fingerprints", f"{why}, so {NEEDS_INSTANCE}", is_undecided=True)
    return checked("fingerprints", *edited)


def check_procedure(receipt: Receipt) -> Check:
    """Whether this is a draw that can be repeated at all."""
    return checked("procedure", *_flaws(receipt.commitment), *_flaws_of_terms(receipt.commitment))


def _flaws(commitment: Commitment) -> Iterator[str]:
    origin, tickets = commitment.origin, commitment.tickets
    procedure = PROCEDURES[commitment.procedure]
    if origin.algorithm is not None and origin.algorithm not in ALGORITHMS:
        yield f"the receipt names the unknown algorithm {origin.algorithm!r}"
    elif procedure.source != source_for(origin, commitment.terms):
        yield f"{procedure.name} is not how a draw from these odds is made"
    elif commitment.order_by != order_for(procedure.version, origin):
        yield f"the order of a draw from these odds does not go by {commitment.order_by}"
    if origin.closed is not None and not procedure.version.supports:
        yield f"{procedure.name} knows no closed items"
    if (sum_by(tickets.agent, tickets.share, len(commitment.roster.agents)) > TICKETS).any():
        yield "the odds are infeasible"


def _flaws_of_terms(commitment: Commitment) -> Iterator[str]:
    roster = commitment.roster
    if not (terms := commitment.terms):
        return
    tickets, count = commitment.tickets, len(terms.weights)
    # Version 1 rounds each term and each cell down on its own, after adding 1/64 of a ticket.
    is_exact = PROCEDURES[commitment.procedure].version.is_self_contained
    above, below = (0, 0) if is_exact else (2 + count // 32, 2 + count)
    summed = tickets_of_terms(roster, terms)
    gaps = np.append(differences(*_by_id(roster, summed, tickets))[2], terms.total - TICKETS)
    if ((gaps > above) | (gaps < -below)).any():
        yield "the terms do not add up to the tickets"


def _by_id(roster: Roster, *odds: Odds) -> list[Odds]:
    """Each of these odds by the ids of the parts, where the roster has any."""
    parts, cells = roster.parts, [one.by_part or one for one in odds]
    return [replace(one, item=parts.ids(one.item, one.part)) if parts else one for one in cells]


def differ_for(roster: Roster, first: Odds, second: Odds) -> Ints:
    """The agents whose tickets differ, for an item or for a part of one."""
    agent, _, gap = differences(*_by_id(roster, first, second))
    return np.unique(agent[gap != 0])


def _cells_without_odds(receipt: Receipt) -> Iterator[str]:
    """Version 1's terms add up only roughly, which leaves room for a term with anyone in it."""
    roster, tickets = receipt.commitment.roster, receipt.commitment.tickets
    everyone = np.arange(len(roster.agents))
    has_odds = np.where(
        receipt.outcome == roster.nothing,
        sum_by(tickets.agent, tickets.share, len(everyone)) < TICKETS,
        np.isin(pair_keys(everyone, receipt.outcome), pair_keys(tickets.agent, tickets.item)),
    )
    if not has_odds.all():
        yield f"the result has no odds for {names_at(roster.agents, everyone[~has_odds])}"


def check_result(market: Market | None, receipt: Receipt) -> Check:
    """Whether drawing again from the seed gives the receipt's assignment."""
    roster = receipt.commitment.roster
    if not (drawn := drawn_with_parts(market, receipt.commitment, receipt.seed)):
        return not_made("result", f"agents picked in turn, so {NEEDS_INSTANCE}", is_undecided=True)
    outcome, parts = drawn
    if not len(moved := np.flatnonzero(outcome != receipt.outcome)):
        if parts is not None and len(moved := np.flatnonzero(parts != receipt.parts)):
            whom = names_at(roster.agents, moved)
            return checked("result", f"the draw gives another part of the same item to {whom}")
        return checked(
            "result", *(_cells_without_odds(receipt) if receipt.commitment.terms else ())
        )
    items, first = [*map(repr, roster.items), "nothing"], moved[0]
    return checked(
        "result",
        f"the outcome differs for {counted(len(moved), 'agent')} ({names_at(roster.agents, moved)})"
        f": the draw gives {roster.agents[first]!r} {items[outcome[first]]}, "
        f"the receipt {items[receipt.outcome[first]]}",
    )


def check_order(market: Market | None, receipt: Receipt) -> Check:
    """Whether drawing again from the seed gives the receipt's order for waiting lists."""
    if receipt.order is None:
        return not_made("order", f"{receipt.commitment.procedure} draws none")
    order = drawn_order(market, receipt.commitment, receipt.seed)
    if order is None:
        return not_made("order", f"it is drawn from the priority, so {NEEDS_INSTANCE}")
    moved = np.flatnonzero(order != receipt.order)
    return checked("order", *(f"the order differs from place {at + 1:,} on" for at in moved[:1]))
