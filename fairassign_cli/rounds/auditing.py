"""Audits each round of a timetable in the market that the rounds before it left."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.files.document import Document
from fairassign_cli.model.arrays import Ints, pair_keys
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Submission
from fairassign_cli.model.results import Odds
from fairassign_cli.notices import warn
from fairassign_cli.operations.auditing import Audit, Standards, audit
from fairassign_cli.rounds.drawing import Drawn, as_published, draw_series
from fairassign_cli.rounds.figures import Figures, SetEnvy, set_envy
from fairassign_cli.rounds.markets import round_market, without_barred
from fairassign_cli.rounds.receipts import ODDS_FORMAT, RECEIPT_FORMAT, Plan
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import Planned, run_of
from fairassign_cli.rounds.stored import format_of, read_timetable
from fairassign_cli.rounds.verifying import verify_series
from fairassign_cli.solvers.algorithms import Solution

TRIAL_SEED = "trial"


@dataclass(frozen=True, eq=False)
class SeriesAudit:
    """Each round's audit, and figures for the whole, which nothing is required of."""

    series: Series
    timetable: Ints
    rounds: tuple[tuple[Market, Audit], ...]
    figures: Figures
    envy: SetEnvy
    is_trial: bool = False  # drawn for the audit, since no receipt was given
    doubts: tuple[str, ...] = ()  # why a receipt is judged like anyone's timetable

    @property
    def status(self) -> str:
        """ "pass", "fail" or "unknown": the worst of the rounds'."""
        statuses = {found.status for _, found in self.rounds}
        return next(status for status in ("fail", "unknown", "pass") if status in statuses)


def audit_trial(start: Planned, standards: Standards) -> SeriesAudit:
    """Later rounds have odds only once the earlier ones are drawn, so this is a trial draw."""
    return replace(audit_drawn(draw_series(start, TRIAL_SEED), standards), is_trial=True)


def audit_submitted(series: Series, document: Document, standards: Standards) -> SeriesAudit:
    """Judge published odds, a receipt, or anyone's timetable."""
    if format_of(document) == ODDS_FORMAT:
        return audit_trial(as_published(series, document), standards)
    doubts: tuple[str, ...] = ()
    if format_of(document) == RECEIPT_FORMAT:
        try:
            found = verify_series(series, replace(document, problems=[]))
        except InputError as error:
            doubts = (f"this is no whole receipt: {error.problems[0]}",)
        else:
            if found.drawn and found.verification.status == "pass":
                return audit_drawn(found.drawn, standards)
            checks = found.verification.checks
            doubts = tuple(
                why
                for one in checks
                if one.status == "failed" or one.is_undecided
                for why in one.reasons
            )
    for doubt in doubts:
        warn(doubt)
    timetable = read_timetable(series, document)
    return replace(_audit_timetable(series, timetable, standards), doubts=doubts)


def audit_drawn(drawn: Drawn, standards: Standards) -> SeriesAudit:
    """Judge the odds from which each round was drawn, by the guarantees of their algorithm."""
    series, receipt, rounds = drawn.series, drawn.receipt, []
    timetable = receipt.timetable
    for round_ in range(len(timetable)):
        progress.report("Auditing the rounds", round_ / len(timetable))
        market = round_market(series, timetable[:round_])
        with progress.silenced():
            subject = _odds_of(receipt.plan, round_, market, standards)
            rounds.append((market, audit(market, subject, standards)))
    return _with_figures(series, timetable, rounds)


def _odds_of(
    plan: Plan, round_: int, market: Market, standards: Standards
) -> Solution | Submission:
    """A receipt cannot choose the sample of orders that it is judged by: the audit's options do."""
    origin = plan.first.origin
    if origin.estimate and origin.priority:  # the order was drawn from the receipt's own sample
        return Submission(run_of(plan, round_, market).odds)
    options = replace(standards.sampling, protected=origin.protected)
    return plan.version.solve(market, str(origin.algorithm), options)


def _audit_timetable(series: Series, timetable: Ints, standards: Standards) -> SeriesAudit:
    """Each round is judged as an outcome. An optional item without anyone in it is closed."""
    unused = (
        np.setdiff1d(one.rules.optional, row)
        for one, row in zip(series.markets, timetable, strict=True)
    )
    series, rounds = series.closing(list(unused)), []
    for round_, row in enumerate(timetable):
        uninvited = np.flatnonzero(~series.takes_part[round_] & (row != series.nothing))
        market = round_market(series, timetable[:round_])
        market = without_barred(market, pair_keys(uninvited, row[uninvited]))
        outcome = Submission(Odds.of_outcome(market, row), is_outcome=True)
        rounds.append((market, audit(market, outcome, standards)))
    return _with_figures(series, timetable, rounds)


def _with_figures(
    series: Series, timetable: Ints, rounds: list[tuple[Market, Audit]]
) -> SeriesAudit:
    figures, envy = Figures.of(series, timetable), set_envy(series, timetable)
    return SeriesAudit(series, timetable, tuple(rounds), figures, envy)
