"""Checks what a file of odds, a lottery or a receipt says about itself.

A file may make two claims, and anyone can edit either. It may carry a fingerprint, which is worked
out again from its odds. It may name the algorithm that made it, which is run again and compared.
Whatever reads such a file asks `provenance`, and believes nothing else.

A *version* is a version of the draw's procedure. It also fixes how uncertain scores are sampled,
so a stored file is checked by the version that it was written for.
"""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.draws.procedures import (
    PROCEDURES,
    UNNAMED,
    Version,
    terms_and_tickets,
    version_for,
)
from fairassign_cli.draws.v1.samples import sample_is_fragile
from fairassign_cli.errors import InfeasibleError, InputError
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment, Receipt, Roster, Stamp, Submission
from fairassign_cli.model.results import Lottery, Odds, Origin
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.notices import warn
from fairassign_cli.operations import agreement
from fairassign_cli.operations.checks import (
    Check,
    check_fingerprints,
    check_order,
    check_procedure,
    check_result,
    checked,
    names_at,
    not_made,
)
from fairassign_cli.operations.committing import closed_as_in, commitment_to
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.solvers.algorithms import (
    ALGORITHMS,
    Solution,
    SolverOptions,
)
from fairassign_cli.solvers.closing import closed_names, is_among_the_best

_FRAGILE = (
    "this machine does not repeat the sample of scores, which under version 1 may differ in its "
    "last digits from one machine to another; try the machine that made it"
)


@dataclass(frozen=True, eq=False)
class Provenance:
    """What was confirmed of a file's claims about itself, and what it may therefore be used as."""

    market: Market  # with optional items closed as in the file, and scores sampled by `version`
    version: Version
    submission: Submission  # it keeps the name of one of our algorithms only if confirmed
    origin: Origin  # what a lottery or a receipt made from it may say
    run: Solution | None  # our own run, if it gave the same odds
    checks: tuple[Check, ...]
    stated: Commitment | None = None  # the draw that the file describes, confirmed or not

    @property
    def doubts(self) -> tuple[str, ...]:
        """The reasons of the checks that failed or are undecided. Show them before any result."""
        doubted = (one for one in self.checks if one.status == "failed" or one.is_undecided)
        return tuple(reason for one in doubted for reason in one.reasons)

    def warn(self) -> None:
        """Give each of the doubts as a warning."""
        for doubt in self.doubts:
            warn(doubt)


def version_stated(submission: Submission) -> Version | None:
    """The version of the draw that a file was written for; None if it does not say."""
    stamp = submission.stamp or Stamp()
    if (
        name := stamp.receipt.commitment.procedure
        if stamp.receipt
        else stamp.header.get("procedure")
    ):
        return PROCEDURES[name].version
    return UNNAMED if stamp.fingerprint else None


def provenance(
    market: Market,
    submission: Submission,
    options: SolverOptions,
    tolerance: float | None = None,
    default: Version | None = None,
    presumed: str | None = None,
) -> Provenance:
    """Check all that a file says of itself.

    The algorithm is run with the sample and the protected groups that the file records, or else
    with those of `options`. Only a picking algorithm's odds may be off by `tolerance`, since its
    draw does not use them. `default` is the version for a file that states none.

    Odds that name none of our algorithms are compared with the `presumed` one. If they agree they
    get a `run`, but not its name.
    """
    stamp, claimed = submission.stamp or Stamp(), submission.odds.origin
    version = version_stated(submission) or default or version_for(market)
    if stamp.receipt:
        market, run, checks, stated = _examine_receipt(market, version, stamp.receipt)
        is_genuine = run is not None and all(one.status != "failed" for one in checks)
    else:
        market, run, checks, stated = _examine_odds(
            market, version, submission, options, tolerance, presumed
        )
        is_genuine = run is not None and claimed.algorithm in ALGORITHMS
    if stamp.receipt and not is_genuine:
        market = market.closing_unused(submission.odds.item)
    origin = run.odds.origin if run and is_genuine else Origin(closed=closed_names(market))
    # Another program's name for its algorithm is still shown, but never passed on in `origin`.
    is_foreign = claimed.algorithm not in (None, *ALGORITHMS)
    shown = replace(origin, algorithm=claimed.algorithm) if is_foreign else origin
    lottery = submission.lottery and replace(submission.lottery, origin=shown)
    odds = replace(submission.odds, origin=shown)
    if run and market.rules.reserves and not (odds.by_part or stamp.receipt or lottery):
        odds = replace(odds, by_part=run.odds.by_part)  # they are the run's, given only by item
    submission = replace(submission, odds=odds, lottery=lottery)
    return Provenance(market, version, submission, origin, run, tuple(checks), stated)


def _examine_odds(
    market: Market,
    version: Version,
    submission: Submission,
    options: SolverOptions,
    tolerance: float | None,
    presumed: str | None,
) -> tuple[Market, Solution | None, list[Check], Commitment | None]:
    """Check a file of odds or a lottery. Returns `market`, `run`, `checks` and `stated`."""
    odds, lottery, stamp = submission.odds, submission.lottery, submission.stamp or Stamp()
    market = market.closing_unused(odds.item)
    checks = (
        [checked("receipt", f"this is no whole receipt: {stamp.damage}")] if stamp.damage else []
    )
    if not version.can_draw(market):
        why = f"the file is for version {version.number} of the draw, which lacks these rules"
        checks.append(checked("fingerprint", why))
        stamp, version = Stamp(), version_for(market)
    is_stamped = bool(stamp.fingerprint or stamp.header)
    drawable = _in_tickets(market, version, submission) if is_stamped else None
    run = None
    if odds.origin.algorithm in ALGORITHMS:
        market, run, check = _rerun_algorithm(market, version, odds, lottery, options, tolerance)
        checks.append(check)
    elif presumed and _may_come_from_picking(market, submission, options, tolerance):
        guess = replace(odds, origin=Origin(presumed))
        sampled, run, _ = _rerun_algorithm(market, version, guess, None, options, tolerance)
        market = sampled if run else market
    stated = None
    if drawable:
        stated = commitment_to(market, version, odds.origin, drawable[1], drawable[0])
    if is_stamped:
        checks.insert(0, _check_stamp(stamp, stated, run))
    return market, run, checks, stated


def _in_tickets(
    market: Market, version: Version, submission: Submission
) -> tuple[Lottery | None, Odds] | None:
    """Its lottery, if any, and its odds in the whole tickets of a draw; None if infeasible."""
    try:
        if submission.lottery:
            return terms_and_tickets(market, version, submission.lottery, submission.odds)
        return None, version.tickets_for(market, submission.odds, 0)
    except InfeasibleError:
        return None


def _check_stamp(stamp: Stamp, stated: Commitment | None, run: Solution | None) -> Check:
    """Compare the fingerprint and header in the file with those that its odds give."""
    if stated is None:
        return checked("fingerprint", "the file's odds cannot be drawn, so it has no fingerprint")
    header = {"procedure": stated.procedure} | stated.header()
    wrong = [key for key, value in stamp.header.items() if header.get(key) != value]
    if "instance_fingerprint" in wrong:
        return checked("fingerprint", "the file was written for another instance")
    faults = [f"the file's `{key}` is not that of a draw from these odds" for key in wrong]
    if stamp.fingerprint not in (None, stated.fingerprint):
        faults.append(
            f"the file's fingerprint, {str(stamp.fingerprint)[:16]}…, is not that of its odds, "
            f"{stated.fingerprint[:16]}…; a draw from it is not the one that the fingerprint fixes"
        )
    if run and stated.origin.algorithm and run.odds.origin != stated.origin:
        faults.append("the recorded samples, seeds or groups are not those of this instance")
    return checked("fingerprint", *faults)


def _may_come_from_picking(
    market: Market, submission: Submission, options: SolverOptions, tolerance: float | None
) -> bool:
    """A cheap test that can spare a run: odds estimated from n orders are multiples of 1/n."""
    if submission.is_outcome or submission.odds.is_whole:
        return False
    if not (sample := priority_of(market).sample_for(options.samples, options.sample_seed)):
        return True
    counts = submission.odds.share.astype(float) * sample.samples
    allowed = (tolerance or FLOAT_TOLERANCE) * sample.samples
    return bool((np.abs(counts - counts.round()) <= allowed).all())


def _rerun_algorithm(
    market: Market,
    version: Version,
    odds: Odds,
    lottery: Lottery | None,
    options: SolverOptions,
    tolerance: float | None,
) -> tuple[Market, Solution | None, Check]:
    """Run the algorithm that the odds name. The run is returned only if it gives those odds.

    A version may allow several ways to sample the scores. The market comes back sampled in the
    first way that gives the odds.
    """
    claimed, name = odds.origin, str(odds.origin.algorithm)
    if sample := claimed.estimate:
        options = replace(options, samples=sample.samples, sample_seed=sample.seed)
    protected = claimed.protected or options.protected
    options = replace(options, exact=False, protected=protected)
    try:
        closes_a_best_set = is_among_the_best(market)
    except InputError as error:
        why = f"the odds could not be confirmed as {name}'s: {error}"
        return market, None, not_made("algorithm", why, is_undecided=True)
    if not closes_a_best_set:
        why = f"the odds are not {name}'s: the items that they close are not a best set"
        return market, None, checked("algorithm", why)
    samplings, faults = version.samplings(market), []
    for sampling in samplings:
        try:
            run = version.solve(sampling, name, options)
        except InputError as error:
            return market, None, checked("algorithm", f"the odds are not {name}'s: {error}")
        if not (fault := agreement.departure(sampling, version, odds, lottery, run, tolerance)):
            return sampling, run, checked("algorithm")
        faults.append(fault)
    if _is_fragile(samplings[0], run.odds.origin):
        return samplings[0], None, not_made("algorithm", f"{faults[0]}, but {_FRAGILE}", True)
    return samplings[0], None, checked("algorithm", faults[0])


def _is_fragile(market: Market, origin: Origin) -> bool:
    """Whether the odds rest on a sample of scores that may differ between machines."""
    algorithm = ALGORITHMS[str(origin.algorithm)]
    uses_sample = algorithm.order_by != "lot" and algorithm.source(market).sample
    return bool(uses_sample) and sample_is_fragile(market, origin.estimate)


def _examine_receipt(
    market: Market, version: Version, receipt: Receipt
) -> tuple[Market, Solution | None, list[Check], Commitment | None]:
    """Check a receipt, and repeat its draw. Returns `market`, `run`, `checks` and `stated`."""
    stated, run = receipt.commitment, None
    market = closed_as_in(market, stated.origin)
    checks = [_check_instance(market, version, stated)]
    if checks[0].status == "failed":
        return market, None, checks, None
    checks += [check_fingerprints(receipt, has_all_items=True), check_procedure(receipt)]
    if checks[-1].status == "failed":
        return market, None, checks, stated
    if stated.origin.algorithm is None:
        checks.append(not_made("algorithm", "the receipt names none"))
    else:
        market, run, check = _rerun_algorithm(
            market, version, stated.odds, stated.terms, SolverOptions(), None
        )
        checks.append(_check_receipt_against_run(market, receipt, run) if run else check)
    # Orders are drawn only from settings with which the algorithm is known to run.
    confirmed = market if run else None
    result, order = check_result(confirmed, receipt), check_order(confirmed, receipt)
    if not run and stated.origin.algorithm:
        why = "the odds were not confirmed as the algorithm's"
        result, order = (
            not_made(one.name, why) if one.status == "not made" else one for one in (result, order)
        )
    if result.status == "failed" and _needs_ranking(stated) and _is_fragile(market, stated.origin):
        result, run = not_made("result", f"{result.reasons[0]}, but {_FRAGILE}", True), None
    return market, run, [*checks, result, order], stated


def _needs_ranking(commitment: Commitment) -> bool:
    """Whether the draw picks in a drawn order, instead of following the odds."""
    return PROCEDURES[commitment.procedure].source == "order"


def _check_instance(market: Market, version: Version, stated: Commitment) -> Check:
    if not version.can_draw(market):
        why = f"it has rules that a receipt of {stated.procedure} cannot be for"
        return checked("instance", f"the instance differs: {why}")
    recorded, actual = stated.fingerprints["instance"], version.instance_fingerprint(market)
    if recorded != actual:
        starts = f"its fingerprint starts {actual[:16]}, the receipt's {recorded[:16]}"
        return checked("instance", f"the instance differs: {starts}")
    if stated.roster != Roster.of(market):
        return checked("instance", "the receipt's agents, items or pools are not the instance's")
    return checked("instance")


def _check_receipt_against_run(market: Market, receipt: Receipt, run: Solution) -> Check:
    """What is left to check of a receipt that has this run's odds."""
    stated, name = receipt.commitment, run.odds.origin.algorithm
    if run.odds.origin != stated.origin:
        why = "the recorded samples, seeds or groups are not those of this instance"
        return checked("algorithm", why)
    layers_of = ALGORITHMS[str(name)].layers
    if stated.layers is not None and layers_of and (stated.layers != layers_of(market)).any():
        return checked("algorithm", f"the layers of the order are not {name}'s")
    lucky = agreement.without_a_chance(market, receipt.outcome, run.odds)
    # Picking in a drawn order can give a result that none of the estimate's samples gave.
    if len(lucky) and not _needs_ranking(stated):
        why = f"{name} gives no chance of this result to {names_at(market.agents, lucky)}"
        return checked("algorithm", why)
    return checked("algorithm")
