"""Draws one assignment and writes down everything that repeating the draw needs."""

from dataclasses import replace

from fairassign_cli.draws.procedures import (
    CURRENT,
    Version,
    drawn_order,
    drawn_with_parts,
    procedure_for,
    terms_and_tickets,
    version_for,
)
from fairassign_cli.draws.v2.fitting import NO_FLOW
from fairassign_cli.errors import InfeasibleError, InputError
from fairassign_cli.files.text import encodable
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment, Receipt, Submission, as_shares
from fairassign_cli.model.results import Odds, Origin, differences
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.notices import setting, warn
from fairassign_cli.operations.agreement import departure
from fairassign_cli.operations.auditing import Standards, is_feasible, require_feasible
from fairassign_cli.operations.committing import closed_as_in, commitment_to, commitment_to_odds
from fairassign_cli.operations.provenance import Provenance, provenance, version_stated
from fairassign_cli.solvers.algorithms import ALGORITHMS, PickingTrace, Solution


def require_seed(seed: object, version: Version = CURRENT) -> str:
    """The seed in its standard form, because keyboards and editors differ on how to write é."""
    if isinstance(seed, str) and encodable(seed) != seed:
        raise InputError("the seed is not valid Unicode text")
    if not isinstance(seed, str) or not (seed := version.standard_seed(seed)).strip():
        raise InputError("the seed must be text, and not blank")
    return seed


def as_odds(submission: Submission) -> Submission:
    """The submission without a receipt's claims: one drawn result is not its algorithm's odds."""
    if submission.stamp and (submission.stamp.receipt or submission.stamp.damage):
        return replace(submission, stamp=None)
    return submission


def source_of_a_draw(
    market: Market, submission: Submission, standards: Standards, asked: Version | None
) -> Provenance:
    """Check odds that a draw or a lottery is to follow, and tell what is doubtful about them."""
    submission = as_odds(submission)
    version = version_stated(submission) or asked or version_for(market)
    if asked not in (None, version):
        raise InputError(
            f"these odds were published for version {version.number} of the draw; leave out "
            f"{setting('procedure_version')}, or solve the instance again with it"
        )
    version.require_support(market)
    require_feasible(market.closing_unused(submission.odds.item), submission, standards.tolerance)
    is_named = submission.odds.origin.algorithm in ALGORITHMS
    found = provenance(
        market,
        submission,
        standards.sampling,
        standards.tolerance if is_named else None,  # other odds are never swapped in unasked
        version,
        None if submission.lottery else version.presumed,
    )
    found.warn()
    _require_parts(market, found.submission)
    if market.rules.teams and not found.run:  # a picking algorithm's name gave them leeway above
        require_feasible(found.market, found.submission, standards.tolerance)
    run, claimed = found.run, submission.odds.origin.algorithm
    if claimed and not is_named:
        warn(f"{claimed!r} is no algorithm of fairassign's, so the result names none")
    if run and isinstance(run.trace, PickingTrace) and not submission.lottery:
        if (abs(differences(run.odds, submission.odds)[2]) > FLOAT_TOLERANCE).any():
            warn(f"these odds are {claimed}'s within the tolerance, so its own are used")
        if not is_named:
            warn(f"version {version.number} takes these odds for those of {version.presumed}")
        return replace(found, origin=run.odds.origin)
    return found


def _require_parts(market: Market, submission: Submission) -> None:
    is_split = (
        submission.lottery.parts is not None if submission.lottery else submission.odds.by_part
    )
    if market.rules.reserves and not is_split:
        raise InputError(
            "under `reserves` a draw or a lottery needs the odds of each reserve, and these are "
            "only by item; use the JSON or YAML file that `solve` or `decompose` wrote"
        )


def draw(
    market: Market,
    subject: Solution | Submission,
    seed: str,
    standards: Standards,
    asked: Version | None = None,
) -> Receipt:
    """Draw one assignment from the odds with this seed, and return its receipt.

    A `Solution` must come from `solve_for` the same version.
    """
    if isinstance(subject, Solution):
        version = asked or version_for(market)
        seed = require_seed(seed, version)
        market = closed_as_in(market, subject.odds.origin)
        commitment = commitment_to_odds(market, version, subject.odds)
    else:
        found = source_of_a_draw(market, subject, standards, asked)
        market, version = found.market, found.version
        seed = require_seed(seed, version)
        commitment = _commitment_to_submitted(found, standards)
        if not (commitment.origin.algorithm or subject.odds.origin.algorithm or commitment.terms):
            warn(f"these odds name no algorithm, so they are drawn by {commitment.procedure}")
    if version.weakness and commitment.procedure == procedure_for(version, "odds").name:
        warn(f"{commitment.procedure} {version.weakness}; version {CURRENT.number} does not")
    drawn = drawn_with_parts(market, commitment, seed)
    assert drawn
    outcome, parts = drawn
    if not market.permits(outcome[None, :])[0]:
        raise InfeasibleError(NO_FLOW)
    receipt = Receipt(commitment, seed, outcome, drawn_order(market, commitment, seed), "", parts)
    return replace(receipt, fingerprint=version.draw_fingerprint(receipt))


def _commitment_to_submitted(found: Provenance, standards: Standards) -> Commitment:
    market, version, submission, run = found.market, found.version, found.submission, found.run
    if lottery := submission.lottery:
        terms, tickets = terms_and_tickets(market, version, lottery, submission.odds)
    elif run and isinstance(run.trace, PickingTrace):
        return commitment_to_odds(market, version, run.odds)
    else:
        terms, tickets = None, _permitted_tickets(found, standards.tolerance)
    commitment = commitment_to(market, version, found.origin, tickets, terms)
    if run and departure(market, version, commitment.odds, terms, run, None):
        # `verify` will see only the tickets, and odds at the edge of the tolerance can cross it.
        warn(f"these odds are too far from {found.origin.algorithm}'s for the receipt to name it")
        return commitment_to(market, version, Origin(closed=found.origin.closed), tickets, terms)
    return commitment


def _permitted_tickets(found: Provenance, tolerance: float | None) -> Odds:
    """Under rules, a total that was rounded stands for the limit that it is near."""
    market, odds = found.market, found.submission.odds
    if found.stated and found.run:
        return found.stated.tickets
    is_delicate = market.has_forcing_rules or market.rules.prefers
    for reach in dict.fromkeys([(tolerance or 0) if is_delicate else 0, 0]):
        try:
            tickets = found.version.tickets_for(market, odds, reach)
        except InfeasibleError:
            continue
        drawn_from = Submission(as_shares(tickets))
        if not market.rules.goals or is_feasible(market, drawn_from, FLOAT_TOLERANCE):
            return tickets
    raise InfeasibleError(NO_FLOW)
