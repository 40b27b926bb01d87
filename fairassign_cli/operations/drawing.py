"""Draws one assignment and writes down everything that repeating the draw needs."""

from dataclasses import replace
from unicodedata import normalize

import numpy as np

from fairassign_cli.draws.streams import draw_index
from fairassign_cli.draws.v1.drawing import (
    draw_by_rounding,
    draw_order,
    terms_in_tickets,
)
from fairassign_cli.draws.v1.fingerprints import (
    draw_fingerprint,
    instance_fingerprint,
    lottery_fingerprint,
    odds_fingerprint,
)
from fairassign_cli.draws.v1.picking import pick_in_turn
from fairassign_cli.draws.v1.tickets import from_tickets, in_tickets
from fairassign_cli.errors import InputError, warn
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Origin, Receipt, Submission
from fairassign_cli.operations.auditing import Standards, require_feasible
from fairassign_cli.operations.recognising import (
    as_claimed,
    is_foreign,
    recorded_options,
    to_draw_by_picking,
)
from fairassign_cli.operations.sample_versions import as_sampled_for
from fairassign_cli.solvers.algorithms import (
    ALGORITHMS,
    PickingTrace,
    Solution,
    SolverOptions,
    is_picking,
)


def require_seed(seed: object) -> str:
    """The seed in one normal form, because keyboards and editors differ on how to write é."""
    if not isinstance(seed, str) or not seed.strip():
        raise InputError("the seed must be text, and not blank")
    try:
        seed.encode()
    except UnicodeEncodeError:
        raise InputError("the seed is not valid Unicode text") from None
    return normalize("NFC", seed)


def draw(
    market: Market, subject: Solution | Submission, seed: str, standards: Standards
) -> Receipt:
    seed = require_seed(seed)
    if market.rule_keys:
        raise InputError("version 1 of the draw takes only an instance without rules")
    if isinstance(subject, Submission):
        require_feasible(market, subject, standards.tolerance)
        market = as_sampled_for(market, subject.odds)
        subject = _with_true_origin(market, subject, standards)
    terms = None
    if isinstance(subject, Submission) and subject.lottery:
        terms = terms_in_tickets(subject.lottery)
    picks = isinstance(subject, Solution) and isinstance(subject.trace, PickingTrace)
    receipt = Receipt(
        seed=seed,
        procedure="term/1" if terms else "ranking/1" if picks else "rounding/1",
        outcome=np.empty(0),
        tickets=in_tickets(market, subject.odds),
        terms=terms,
        fingerprints={},
        origin=subject.odds.origin,
    )
    return replace(
        receipt, outcome=outcome_of(market, receipt), fingerprints=fingerprints_of(market, receipt)
    )


def outcome_of(market: Market, receipt: Receipt) -> Ints:
    """Follow the receipt's procedure."""
    seed, origin = receipt.seed, receipt.origin
    if receipt.terms:
        return receipt.terms.outcomes[draw_index(seed, "term", receipt.terms.weights)]
    if receipt.procedure == "rounding/1":
        return draw_by_rounding(seed, market, receipt.tickets)
    algorithm = ALGORITHMS[str(origin.algorithm)]
    source = algorithm.source(market)
    rankings = source.orders(origin.estimate).as_rankings() if source.sample else source.rankings
    order = algorithm.reorder(market, draw_order(seed, rankings)[None, :], origin.protected)
    return pick_in_turn(market, order)[0]


def fingerprints_of(market: Market, receipt: Receipt) -> dict[str, str]:
    picked_by = receipt.origin if receipt.procedure == "ranking/1" else None
    found = {
        "instance": instance_fingerprint(market),
        "odds": odds_fingerprint(market, receipt.tickets, picked_by),
    }
    if receipt.terms:
        found["lottery"] = lottery_fingerprint(market, receipt.terms)
    return found | {
        "draw": draw_fingerprint(market, receipt.seed, receipt.procedure, receipt.origin)
    }


def _with_true_origin(
    market: Market, submission: Submission, standards: Standards
) -> Solution | Submission:
    """A receipt names an algorithm only if the odds are that algorithm's."""
    odds, claimed = submission.odds, submission.odds.origin.algorithm
    options = recorded_options(odds, standards.sampling)
    is_plain = not submission.lottery and not submission.is_outcome
    if is_plain and (run := to_draw_by_picking(market, odds, options, standards.tolerance)):
        return run
    origin = _checked_origin(market, submission, options) if claimed in ALGORITHMS else Origin()
    if claimed and not origin.algorithm:
        warn(
            f"this is not what {claimed} gives for this instance, so the receipt names no algorithm"
        )
    return replace(submission, odds=replace(odds, origin=origin))


def _checked_origin(market: Market, submission: Submission, options: SolverOptions) -> Origin:
    if is_picking(submission.odds.origin.algorithm) and not submission.lottery:
        return Origin()
    # `verify` will see only the tickets, so they decide.
    odds = from_tickets(in_tickets(market, submission.odds))
    run = as_claimed(market, odds, replace(options, exact=False))
    return run.odds.origin if run and not is_foreign(submission.lottery, run) else Origin()
