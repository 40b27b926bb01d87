"""Repeats a draw from its receipt, and lists each check as passed, failed or not made."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from fairassign_cli.draws.procedures import PROCEDURES, sealed
from fairassign_cli.draws.v3.tickets import in_tickets, may_pass_limits
from fairassign_cli.errors import InfeasibleError, InputError, UndecidedError, UnverifiedError
from fairassign_cli.files.document import Document
from fairassign_cli.files.receipt import read_receipt
from fairassign_cli.model.market import Market
from fairassign_cli.model.overflow import limits_passed
from fairassign_cli.model.receipts import Commitment, Receipt, Stamp, Submission
from fairassign_cli.model.results import Odds, differences
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.operations.auditing import is_feasible
from fairassign_cli.operations.checks import (
    NEEDS_INSTANCE,
    Check,
    check_fingerprints,
    check_order,
    check_procedure,
    check_result,
    checked,
    differ_for,
    names_at,
    not_made,
)
from fairassign_cli.operations.committing import closed_as_in
from fairassign_cli.operations.drawing import require_seed
from fairassign_cli.operations.provenance import Provenance, provenance, version_stated
from fairassign_cli.solvers.algorithms import ALGORITHMS, SolverOptions
from fairassign_cli.solvers.closing import UNPROVED, closed_names, doubt_about

SHORTEST_FINGERPRINT = 16  # hexadecimal digits
BINDING_FINGERPRINT = 32  # with fewer, an organiser could prepare two sets of odds that share them
CHECKS = (
    "instance",
    "fingerprints",
    "procedure",
    "rules",
    "algorithm",
    "result",
    "order",
    "published seed",
    "published fingerprint",
    "published odds",
)


@dataclass(frozen=True)
class Verification:
    """All the checks of one receipt."""

    checks: tuple[Check, ...]  # one for each of CHECKS, then those of published lists or a page
    receipt: Receipt | None = None  # None if it is for another instance
    notes: tuple[str, ...] = ()

    @property
    def mismatches(self) -> tuple[str, ...]:
        """The reasons for which checks failed."""
        return tuple(why for one in self.checks if one.status == "failed" for why in one.reasons)

    @property
    def status(self) -> str:
        """ "fail" if a check failed, else "unknown" if a needed one was not made, else "pass"."""
        is_undecided = any(one.is_undecided for one in self.checks)
        return "fail" if self.mismatches else "unknown" if is_undecided else "pass"


def verify(
    market: Market | None,
    document: Document,
    seed: str | None = None,
    fingerprint: str | None = None,
    read_odds: Callable[[Market], Submission] | None = None,
) -> Verification:
    """Repeat the receipt's draw, and compare it with the instance and with what was published.

    The seed, the fingerprint and the odds are the published ones.
    """
    if fingerprint is not None:
        fingerprint = require_fingerprint(fingerprint)
    receipt = read_receipt(document, market)
    commitment, version = receipt.commitment, PROCEDURES[receipt.commitment.procedure].version
    receipt = replace(receipt, seed=require_seed(receipt.seed, version))
    notes = [*_notes(commitment), *notes_on_digits(fingerprint)]
    if market is None:
        checks = list(_alone(receipt, version.is_self_contained))
    else:
        whole = Submission(commitment.odds, stamp=Stamp(receipt=receipt))
        found = provenance(market, whole, SolverOptions())
        if found.checks[0].status == "failed":
            return Verification(_listed(found.checks, "the instance differs"))
        market, checks = (
            found.market,
            [
                *found.checks,
                _check_rules(found.market, receipt, document.data.get("limits_passed", [])),
            ],
        )
        notes += _notes_on_the_run(found, commitment)

    if seed is not None:
        is_same = require_seed(seed, version) == receipt.seed
        why = f"the receipt's seed is {receipt.seed!r}, not {seed!r}"
        checks.append(checked("published seed", None if is_same else why))
    has_fingerprint = not any(one.name == "fingerprints" and one.is_undecided for one in checks)
    if fingerprint is not None and has_fingerprint:
        actual, what = sealed(commitment).fingerprint, "lottery" if commitment.terms else "odds"
        why = f"the fingerprint of the {what} is {actual}, not the published one"
        checks.append(
            checked("published fingerprint", None if actual.startswith(fingerprint) else why)
        )
    elif fingerprint is not None:
        checks.append(not_made("published fingerprint", NEEDS_INSTANCE))
    if read_odds:
        market = market or commitment.roster.bare_market()
        checks.append(
            checked("published odds", *_departures(market, commitment, read_odds(market)))
        )
        if market.rules.prefers:
            notes.append("The cut-offs in the published file were not checked; `solve` gives them.")
    return Verification(_listed(checks, "the draw cannot be repeated"), receipt, tuple(notes))


def require_fingerprint(given: object, least: int = SHORTEST_FINGERPRINT) -> str:
    """The digits of a published fingerprint, as they are compared."""
    digits = given.strip().lower() if isinstance(given, str) else ""
    if len(digits) < least:
        raise InputError(f"give at least {least} digits of the fingerprint")
    return digits


def notes_on_digits(digits: str | None) -> Iterator[str]:
    """A note if too little of the published fingerprint was given to bind the organiser."""
    if digits is not None and len(digits) < BINDING_FINGERPRINT:
        yield (
            f"Only {len(digits)} digits of the fingerprint were compared. An organiser could "
            f"prepare other odds that start alike, so give at least {BINDING_FINGERPRINT}."
        )


def require_verified(found: Verification) -> Receipt:
    """The receipt, for work that rests on it. Raises unless it was confirmed."""
    if found.status == "fail" or not found.receipt:
        raise UnverifiedError(*(f"the receipt does not verify: {why}" for why in found.mismatches))
    if reasons := [one.reasons[0] for one in found.checks if one.is_undecided]:
        raise UndecidedError(*(f"the receipt cannot be confirmed: {why}" for why in reasons))
    return found.receipt


def _listed(checks: list[Check] | tuple[Check, ...], why_not: str) -> tuple[Check, ...]:
    made = {one.name: one for one in checks}
    is_other_instance = made["instance"].status == "failed"
    return tuple(
        made.get(name)
        or not_made(
            name,
            "none was given" if name.startswith("published") and not is_other_instance else why_not,
        )
        for name in CHECKS
    )


def _alone(receipt: Receipt, has_all_items: bool) -> Iterator[Check]:
    yield from (not_made(name, NEEDS_INSTANCE) for name in ("instance", "rules", "algorithm"))
    yield check_fingerprints(receipt, has_all_items)
    yield (procedure := check_procedure(receipt))
    if procedure.status == "passed":
        yield check_result(None, receipt)
        yield check_order(None, receipt)


def _check_rules(market: Market, receipt: Receipt, said_to_pass: object) -> Check:
    stated = receipt.commitment
    market = closed_as_in(market, stated.origin)
    if stated.origin.closed != closed_names(market):
        return checked("rules", "the closed items are not optional items of this instance")
    if stated.terms:
        odds = stated.terms.odds(market)
        if not is_feasible(market, Submission(odds, stated.terms), FLOAT_TOLERANCE):
            return checked("rules", "a term of the lottery is not permitted")
    tickets = stated.odds
    odds = Odds.of(market, tickets.agent, tickets.item, tickets.share)
    may_pass = may_pass_limits(market, tickets) or (market.rules.teams and stated.terms)
    if not may_pass and (
        not PROCEDURES[stated.procedure].version.keeps_limits(market, stated.tickets)
        or (market.rules.goals and not is_feasible(market, Submission(odds), FLOAT_TOLERANCE))
    ):
        return checked("rules", "the odds are infeasible")
    if said_to_pass != [
        one.public for one in limits_passed(market, receipt.outcome, receipt.parts)
    ]:
        return checked("rules", "`limits_passed` is not the list of limits that the result passes")
    result = Submission(Odds.of_outcome(market, receipt.outcome).in_floats(), is_outcome=True)
    is_kept = is_feasible(market, result, FLOAT_TOLERANCE)
    return checked("rules", None if is_kept else "the result is not permitted")


def _departures(market: Market, drawn: Commitment, published: Submission) -> Iterator[str]:
    """How the published file differs from what the receipt drew from."""
    version, stamp = PROCEDURES[drawn.procedure].version, published.stamp or Stamp()
    if stamp.receipt or stamp.damage:
        raise InputError("the published odds are what `solve` or `decompose` wrote, not a receipt")
    if version_stated(published) not in (None, version):
        yield f"the published file is for another version than {drawn.procedure}"
        return
    header = {"procedure": drawn.procedure} | drawn.header()
    for key in (key for key, value in stamp.header.items() if header.get(key) != value):
        yield f"the published file's `{key}` is not the receipt's"
    if stamp.fingerprint not in (None, drawn.fingerprint):
        yield "the published file's fingerprint is not the receipt's"
    claimed, named = published.odds.origin, drawn.origin.algorithm
    if claimed.algorithm in ALGORITHMS and claimed.algorithm != named:
        yield f"the published file names {claimed.algorithm}, and the receipt {named or 'none'}"
    elif stamp.fingerprint and claimed.algorithm == named and claimed != drawn.origin:
        yield "the published file's samples, seeds or groups are not the receipt's"
    if bool(published.lottery) != bool(drawn.terms):
        yield "only one of the published file and the receipt has a lottery"
    elif published.lottery and drawn.terms:
        terms, own = version.terms_in_tickets(published.lottery), drawn.terms
        parts = [0 * one.outcomes if one.parts is None else one.parts for one in (terms, own)]
        if (
            terms.weights != own.weights
            or (terms.outcomes != own.outcomes).any()
            or (parts[0] != parts[1]).any()
        ):
            yield "the receipt's lottery is not the published one"
    else:
        try:
            tickets = _tickets_of(market, drawn, published.odds)
        except InfeasibleError:
            yield "the published odds are infeasible"
            return
        if len(wrong := differ_for(drawn.roster, tickets, drawn.tickets)):
            whose = names_at(market.agents, wrong)
            yield f"the receipt's odds are not the published ones for {whose}"


def _tickets_of(market: Market, drawn: Commitment, published: Odds) -> Odds:
    roster = drawn.roster
    if not (roster.parts or roster.teams) or market.parts.divides or market.rules.teams:
        return PROCEDURES[drawn.procedure].version.tickets_for(market, published, 0)
    # Without the instance, the receipt says how items are divided, and the file who is where.
    cells, parts = published.by_part, roster.parts
    if parts and (not cells or cells.part is None or (cells.part >= parts.count[cells.item]).any()):
        raise InfeasibleError("the odds are not by the receipt's parts")
    return in_tickets(roster, published if parts else replace(published, by_part=None))


def _notes(commitment: Commitment) -> Iterator[str]:
    origin = commitment.origin
    if origin.algorithm is None:
        yield "The receipt names no algorithm, so nothing shows that its odds are fair."
    if any(sample and sample.seed for sample in (origin.priority, origin.estimate)):
        yield (
            "The sample's seed is not the default, 0. Whoever chose it could have tried several, "
            "so ask when and why it was fixed."
        )


def _notes_on_the_run(found: Provenance, commitment: Commitment) -> Iterator[str]:
    if not (run := found.run):
        return
    if doubt := doubt_about(found.market):
        yield f"{UNPROVED.capitalize()}: {doubt}."
    own = ALGORITHMS[str(run.odds.origin.algorithm)].source(found.market).sample
    if own and not found.market.rules.weights and commitment.origin.estimate not in (None, own):
        yield (
            "The organiser chose this sample in place of the instance's own, and a small or "
            "picked one can favour anybody."
        )
    if not commitment.terms:
        tickets = found.version.tickets_for(found.market, run.odds, 0)
        if differences(tickets, commitment.tickets)[2].any():
            yield (
                "The odds agree with the algorithm's, but not to the last digit, or not within "
                "ties. Such odds draw another result, so compare the fingerprint with the "
                "published one."
            )
