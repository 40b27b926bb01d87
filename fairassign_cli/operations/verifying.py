"""Repeats a draw from its receipt, and says what differs."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.draws.v1.fingerprints import instance_fingerprint
from fairassign_cli.draws.v1.tickets import TICKETS, from_tickets, in_tickets
from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.fairness.feasibility import overbooks
from fairassign_cli.files.document import Document
from fairassign_cli.files.receipt import read_receipt
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds, Receipt, differences
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.operations.drawing import fingerprints_of, outcome_of, require_seed
from fairassign_cli.operations.recognising import is_foreign, recorded_options, strays
from fairassign_cli.operations.sample_versions import as_sampled_for
from fairassign_cli.solvers.algorithms import ALGORITHMS, SolverOptions, is_picking, solve

SHORTEST_FINGERPRINT = 16  # hexadecimal digits
_EDITED = {
    "odds": "the odds do not match their fingerprint",
    "lottery": "the lottery does not match its fingerprint",
    "draw": "the seed, the procedure or the algorithm does not match the draw's fingerprint",
}


@dataclass(frozen=True)
class Verification:
    mismatches: tuple[str, ...]
    receipt: Receipt | None = None  # None if it is for another instance
    notes: tuple[str, ...] = ()


def verify(
    market: Market, document: Document, seed: str | None = None, fingerprint: str | None = None
) -> Verification:
    """`seed` and `fingerprint` are the published ones, if the caller has them."""
    fingerprint = None if fingerprint is None else fingerprint.strip().lower()
    if fingerprint is not None and len(fingerprint) < SHORTEST_FINGERPRINT:
        raise InputError(f"give at least {SHORTEST_FINGERPRINT} digits of the fingerprint")
    recorded, actual = document.data["fingerprints"]["instance"], instance_fingerprint(market)
    if recorded != actual:
        starts = f"its fingerprint starts {actual[:16]}, the receipt's {recorded[:16]}"
        return Verification((f"the instance differs: {starts}",))
    receipt = read_receipt(market, document)
    receipt = replace(receipt, seed=require_seed(receipt.seed))
    computed = fingerprints_of(market, receipt)
    found = [
        why for name, why in _EDITED.items() if computed.get(name) != receipt.fingerprints.get(name)
    ]
    if seed is not None and require_seed(seed) != receipt.seed:
        found.append(f"the receipt's seed is {receipt.seed!r}, not {seed!r}")
    drawn_from = "lottery" if receipt.terms else "odds"
    if fingerprint is not None and not computed[drawn_from].startswith(fingerprint):
        found.append(
            f"the fingerprint of the {drawn_from} is {computed[drawn_from]}, not the published one"
        )

    if flaw := _flaw(market, receipt):
        return Verification((*found, flaw), receipt)
    market = as_sampled_for(market, _odds_in(receipt))
    false_claims, notes = _against_the_algorithm(market, receipt)
    found += false_claims
    outcome = outcome_of(market, receipt)
    if len(moved := np.flatnonzero(outcome != receipt.outcome)):
        items, first = [*map(repr, market.items), "nothing"], moved[0]
        found.append(
            f"the outcome differs for {counted(len(moved), 'agent')} ({_names(market, moved)}): "
            f"the draw gives {market.agents[first]!r} {items[outcome[first]]}, "
            f"the receipt {items[receipt.outcome[first]]}"
        )
    return Verification(tuple(found), receipt, tuple(notes))


def _against_the_algorithm(market: Market, receipt: Receipt) -> tuple[list[str], list[str]]:
    """The mismatch with a fresh run, if there is one, and notes for the reader."""
    if (name := receipt.origin.algorithm) is None:
        return [], ["The receipt names no algorithm, so the odds are checked only for feasibility."]
    odds, notes = _odds_in(receipt), []
    run = solve(market, name, recorded_options(odds, SolverOptions()))
    own = ALGORITHMS[name].source(market).sample
    if own and receipt.origin.estimate not in (None, own):
        notes.append(
            "The organiser chose this sample in place of the instance's own, and a small or "
            "picked one can favour anybody."
        )
    if len(wrong := strays(market, odds, run.odds)):
        return [f"the odds are not {name}'s for {_names(market, wrong)}"], notes
    if is_foreign(receipt.terms, run):
        return [f"the lottery has {name}'s odds, but is not its own"], notes
    if run.odds.origin != receipt.origin:
        return ["the recorded samples, seeds or groups are not those of this instance"], notes
    if not receipt.terms and differences(in_tickets(market, run.odds), receipt.tickets)[2].any():
        notes.append(
            "The odds agree with the algorithm's, but not to the last digit. Other last "
            "digits draw another result, so compare the fingerprint with the published one."
        )
    return [], notes


def _names(market: Market, agents: Ints) -> str:
    return some_of([market.agents[agent] for agent in agents.tolist()])


def _odds_in(receipt: Receipt) -> Odds:
    return replace(from_tickets(receipt.tickets), origin=receipt.origin)


def _flaw(market: Market, receipt: Receipt) -> str | None:
    """Why the draw cannot even be repeated."""
    odds, name = _odds_in(receipt), receipt.origin.algorithm
    if name is not None and name not in ALGORITHMS:
        return f"the receipt names the unknown algorithm {name!r}"
    if not receipt.terms and is_picking(name) != (receipt.procedure == "ranking/1"):
        return f"{receipt.procedure} is not how a draw from these odds is made"
    if differences(in_tickets(market, odds), receipt.tickets)[2].any():
        return "the odds are infeasible"
    if terms := receipt.terms:
        if overbooks(market, terms):
            return "a term of the lottery gives out more seats than there are"
        allowed = FLOAT_TOLERANCE + len(terms.weights) / TICKETS
        if (np.abs(differences(terms.odds(market), odds)[2]) > allowed).any():
            return "the lottery does not have the recorded odds"
    return None
