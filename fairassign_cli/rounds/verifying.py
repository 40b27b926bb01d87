"""Repeats every round of a receipt, and rebuilds each round's market from those before it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.files.document import Document, from_python
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Roster
from fairassign_cli.notices import collected
from fairassign_cli.operations import verifying
from fairassign_cli.operations.checks import Check, checked, names_at, not_made
from fairassign_cli.operations.committing import commitment_to_odds
from fairassign_cli.operations.drawing import require_seed
from fairassign_cli.operations.verifying import Verification
from fairassign_cli.rounds.drawing import Drawn
from fairassign_cli.rounds.markets import round_market, shortfalls
from fairassign_cli.rounds.receipts import Plan, SeriesReceipt, instance_fingerprint, round_seed
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import require_support, run_of
from fairassign_cli.rounds.stored import (
    PublishedOdds,
    StatedReceipt,
    closed_as_stated,
    published_odds,
    stated_receipt,
)
from fairassign_cli.solvers.algorithms import ALGORITHMS
from fairassign_cli.solvers.closing import UNPROVED, doubt_about, is_among_the_best

_OF_A_ROUND = tuple(name for name in verifying.CHECKS if not name.startswith("published"))
CHECKS = (*_OF_A_ROUND, "rounds", "published seed", "published fingerprint", "published odds")
_ALONE = (
    "Without the instance, nothing shows that the odds of later rounds follow from the earlier "
    "ones. They were made after the seed was known, so verify with the instance too."
)
_LAST_DIGITS = (
    "the odds agree with the algorithm's, but not to the last digit, or not within ties. They were "
    "made after the seed was known, so try the machine and the release that drew them"
)


@dataclass(frozen=True, eq=False)
class Verified:
    """The checks of a receipt, and its draw if it is for this instance."""

    verification: Verification
    drawn: Drawn | None


def verify_series(
    series: Series | None,
    document: Document,
    seed: str | None = None,
    fingerprint: str | None = None,
    odds: Document | None = None,
) -> Verified:
    """Check each round like any receipt, and then all that joins the rounds.

    The seed, the fingerprint and the odds are the published ones.
    """
    stated = stated_receipt(document)
    receipt, plan = stated.receipt, stated.receipt.plan
    published = None if odds is None else published_odds(odds)
    digits = None if fingerprint is None else verifying.require_fingerprint(fingerprint)
    notes = [*verifying.notes_on_digits(digits)] + [_ALONE] * (series is None)
    checks = [_check_fingerprints(stated), checked("rounds", *_loose_joints(stated))]
    if series:
        if why := _other_instance(series, plan):
            return Verified(
                Verification(_merged([checked("instance", why)], why_not="the instance differs")),
                None,
            )
        series = closed_as_stated(series, plan.closed)
        assert series
        checks += (found_of_series := list(_checks_of_the_series(series, stated)))
        if all(one.status == "passed" for one in found_of_series):
            doubts = zip(series.labels, map(doubt_about, series.markets), strict=True)
            notes += [f"In {label}, {UNPROVED}: {doubt}." for label, doubt in doubts if doubt]

    timetable = receipt.timetable
    for round_, label in enumerate(plan.labels):
        progress.report("Verifying the rounds", round_ / len(plan.names))
        market = round_market(series, timetable[:round_]) if series else None
        first = published.first_round if published and not round_ else None
        with progress.silenced():
            found = verifying.verify(market, stated.rounds[round_], read_odds=first)
            own = [
                one
                for one in found.checks
                if one.name in _OF_A_ROUND + ("published odds",) * bool(first)
            ]
            if round_ and market and found.status == "pass":
                own.append(_check_to_the_ticket(receipt, round_, market))
        checks += [_in_round(label, one) for one in own]
        notes += found.notes if not round_ else ()
        if series and found.status == "fail" and round_ + 1 < len(plan.names):
            # The later markets would follow from a result that is wrong.
            checks += [
                not_made(name, "an earlier round failed") for name in (*_OF_A_ROUND[1:], "rounds")
            ]
            break

    checks += _against_the_published(receipt, seed, digits, published)
    notes += ["The estimates of later rounds in the published file were not checked."] * bool(odds)
    verification = Verification(_merged(checks), receipt.heading, tuple(notes))
    return Verified(verification, Drawn(series, receipt) if series else None)


def verified_draw(
    series: Series, document: Document, seed: str | None = None, fingerprint: str | None = None
) -> Drawn:
    """The receipt's draw, for work that rests on it. Raises unless the receipt verifies."""
    found = verify_series(series, document, seed, fingerprint)
    verifying.require_verified(found.verification)
    assert found.drawn
    return found.drawn


def _other_instance(series: Series, plan: Plan) -> str | None:
    if not all(map(plan.version.can_draw, series.markets)):
        return f"the instance differs: it has rules that {plan.first.procedure} cannot keep"
    recorded, actual = plan.instance_fingerprint, instance_fingerprint(series, plan.version)
    if recorded != actual:
        starts = f"its fingerprint starts {actual[:16]}, the receipt's {recorded[:16]}"
        return f"the instance differs: {starts}"
    if (plan.names, plan.has_slots) != (series.names, series.has_slots):
        return "the receipt's slots or picks are not the instance's"
    if plan.first.roster != Roster.of(series.first):
        return "the receipt's agents, items or pools are not the instance's"
    if closed_as_stated(series, plan.closed) is None:
        return "the closed items are not optional items of this instance"
    return None


def _check_fingerprints(stated: StatedReceipt) -> Check:
    edited = {
        "odds": "the slots, the closings or the first round do not match their fingerprint",
        "draw": "the seed or a round does not match the fingerprint of the draw",
    }
    found = stated.receipt.fingerprints
    wrong = (why for key, why in edited.items() if found[key] != stated.fingerprints[key])
    return checked("fingerprints", *wrong)


def _loose_joints(stated: StatedReceipt) -> Iterator[str]:
    """What the receipt alone can show to be wrong in how its rounds belong together."""
    receipt, plan = stated.receipt, stated.receipt.plan
    roster, timetable, seed = plan.first.roster, receipt.timetable, receipt.seed
    if require_seed(seed, plan.version) != seed:
        yield "the seed is not in its standard form"
    for round_, (label, one) in enumerate(zip(plan.labels, receipt.rounds, strict=True)):
        if one.seed != round_seed(seed, round_):
            yield f"{label}: its seed is {one.seed!r}, not {round_seed(seed, round_)!r}"
        how = one.commitment.procedure, one.commitment.origin.algorithm
        if how != (plan.first.procedure, plan.first.origin.algorithm) or not how[1]:
            yield f"{label}: every round must name the same algorithm and procedure"
    items = np.array([*roster.items, None], dtype=object)
    rows = (dict(zip(plan.names, row, strict=True)) for row in items[timetable.T].tolist())
    drawn = dict(zip(roster.agents, rows, strict=True))
    if drawn != stated.assignment:
        everyone = drawn.keys() | stated.assignment.keys()
        wrong = sorted(one for one in everyone if drawn.get(one) != stated.assignment.get(one))
        yield f"the timetable is not the rounds' for {names_at(wrong, np.arange(len(wrong)))}"
    in_order = np.sort(timetable, axis=0)
    is_twice = ((in_order[1:] == in_order[:-1]) & (in_order[1:] != roster.nothing)).any(axis=0)
    if is_twice.any():
        yield f"an item goes twice to {names_at(roster.agents, np.flatnonzero(is_twice))}"


def _checks_of_the_series(series: Series, stated: StatedReceipt) -> Iterator[Check]:
    plan = stated.receipt.plan
    try:
        for label, market in zip(series.labels, series.markets, strict=True):
            why = f"{label}: the items that close are not a best set"
            yield checked("algorithm", None if is_among_the_best(market) else why)
    except InputError as error:
        yield not_made("algorithm", f"the closings could not be confirmed: {error}", True)
    try:
        with collected():  # whoever drew was warned
            if plan.first.origin.algorithm in ALGORITHMS:
                require_support(series, plan.first.origin.algorithm)
    except InputError as error:
        yield checked("algorithm", str(error))
    missed = from_python(
        [one.stated() for one in shortfalls(series, stated.receipt.timetable)]
    ).data
    is_told = missed == (stated.shortfalls or [])
    yield checked("rounds", None if is_told else "the `shortfalls` are not those of the timetable")


def _check_to_the_ticket(receipt: SeriesReceipt, round_: int, market: Market) -> Check:
    """A later round's tickets are not published beforehand, so they must leave no choice at all.

    Whoever knows the seed could otherwise shift a few of them until the result suits.
    """
    plan, stated = receipt.plan, receipt.rounds[round_].commitment
    own = commitment_to_odds(market, plan.version, run_of(plan, round_, market).odds)
    if own.origin != stated.origin:
        return checked("rounds", "its samples, seeds or groups are not the first round's")
    if own.fingerprint != stated.fingerprint:
        return not_made("rounds", _LAST_DIGITS, is_undecided=True)
    return checked("rounds")


def _against_the_published(
    receipt: SeriesReceipt, seed: str | None, digits: str | None, odds: PublishedOdds | None
) -> Iterator[Check]:
    plan = receipt.plan
    if seed is not None:
        is_same = require_seed(seed, plan.version) == receipt.seed
        why = f"the receipt's seed is {receipt.seed!r}, not {seed!r}"
        yield checked("published seed", None if is_same else why)
    if digits is not None:
        why = f"the fingerprint of the odds is {plan.fingerprint}, not the published one"
        yield checked("published fingerprint", None if plan.fingerprint.startswith(digits) else why)
    if odds:
        ours = plan.fingerprint, plan.instance_fingerprint, plan.names, plan.closed
        is_same = ours == (odds.fingerprint, odds.instance_fingerprint, odds.names, odds.closed)
        why = "the published file's fingerprint, slots or closings are not the receipt's"
        yield checked("published odds", None if is_same else why)


def _in_round(label: str, check: Check) -> Check:
    if check.status == "failed" or check.is_undecided:
        return replace(check, reasons=tuple(f"{label}: {why}" for why in check.reasons))
    return check


def _merged(checks: Sequence[Check], why_not: str = "none was given") -> tuple[Check, ...]:
    """One check of each name: it has failed if any did, and has passed only if all have."""
    merged = []
    for name in CHECKS:
        named = [one for one in checks if one.name == name]
        failed = [why for one in named if one.status == "failed" for why in one.reasons]
        unmade = sorted(
            (one for one in named if one.status == "not made"), key=lambda one: not one.is_undecided
        )
        if not named:
            merged.append(not_made(name, why_not))
        else:
            merged.append(unmade[0] if unmade and not failed else checked(name, *failed))
    return tuple(merged)
