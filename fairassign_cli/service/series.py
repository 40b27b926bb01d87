"""The jobs for an instance with `slots` or `picks`. Each job's own module sends it here."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fairassign_cli.errors import InputError
from fairassign_cli.files.document import Document
from fairassign_cli.notices import setting, warn
from fairassign_cli.operations.explaining import explain as explain_round
from fairassign_cli.operations.revealing import revelations
from fairassign_cli.rounds import solving
from fairassign_cli.rounds.auditing import SeriesAudit, audit_submitted, audit_trial
from fairassign_cli.rounds.drawing import Drawn, as_published, draw_series
from fairassign_cli.rounds.explaining import stories
from fairassign_cli.rounds.latecomers import SeriesChanges
from fairassign_cli.rounds.receipts import ODDS_FORMAT, RECEIPT_FORMAT
from fairassign_cli.rounds.refilling import after_changes
from fairassign_cli.rounds.reporting import report_on
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import Estimate, Planned
from fairassign_cli.rounds.stored import format_of, result_document
from fairassign_cli.rounds.verifying import verified_draw
from fairassign_cli.service.inputs import Given, OddsGiven, require_one_source
from fairassign_cli.service.options import DEFAULT_ALGORITHM, Options
from fairassign_cli.solvers.algorithms import ALGORITHMS, Solution
from fairassign_cli.views.explanations import ExplanationView
from fairassign_cli.views.rounds.explanations import DrawExplanationView, OddsExplanationView
from fairassign_cli.views.rounds.page import series_sections
from fairassign_cli.views.rounds.refills import SeriesRefillView
from fairassign_cli.views.rounds.report import SeriesReportView
from fairassign_cli.views.rounds.timetables import SeriesDrawView

if TYPE_CHECKING:
    from fairassign_cli.views.applicants.page import ApplicantsPage


def _subject(series: Series, odds: OddsGiven, options: Options) -> Planned | Document:
    """The plan that the options or an earlier run give, or else the file that was handed in."""
    require_one_source(options, odds is not None)
    solving.require_options(series, options.sampling, options.version)
    assert not isinstance(odds, Solution)  # which is of one market
    if odds is None:
        return solving.planned(
            series, options.algorithm or DEFAULT_ALGORITHM, options.sampling, options.version
        )
    return odds if isinstance(odds, Planned) else result_document(odds)


def _planned(series: Series, subject: Planned | Document) -> Planned:
    return subject if isinstance(subject, Planned) else as_published(series, subject)


def draw(series: Series, odds: OddsGiven, seed: str, options: Options) -> SeriesDrawView:
    """Draw every round."""
    view = SeriesDrawView(draw_series(_planned(series, _subject(series, odds, options)), seed))
    for line in view.warnings():
        warn(line)
    return view


def audit(series: Series, odds: OddsGiven, options: Options) -> SeriesAudit:
    """Judge each round of a receipt or a timetable, or else of a trial draw."""
    if isinstance(subject := _subject(series, odds, options), Planned):
        return audit_trial(subject, options.standards)
    return audit_submitted(series, subject, options.standards)


def explain(
    series: Series, agent: int, odds: OddsGiven, options: Options
) -> OddsExplanationView | DrawExplanationView:
    """Tell one agent why she has her odds or, given a receipt, her timetable."""
    subject = _subject(series, odds, options)
    if isinstance(subject, Document) and format_of(subject) == RECEIPT_FORMAT:
        drawn = verified_draw(series, subject)
        return DrawExplanationView(drawn, agent, stories(drawn, agent))
    start = _planned(series, subject)
    first = ExplanationView(start.market, explain_round(start.market, start.run, agent))
    return OddsExplanationView(Estimate.of(start, options.repeats), agent, first)


def report(
    series: Series, beside: Given | None, options: Options, goals: bool | None
) -> SeriesReportView:
    """One page on the algorithm's odds, or on the published odds or the timetable `beside`."""
    if goals:
        raise InputError(
            f"with `{series.key}` the goals are not compared; leave out {setting('goals')}"
        )
    if beside is None and options.algorithm is None:
        able = (
            name for name, row in ALGORITHMS.items() if {*series.first.rule_keys} <= {*row.supports}
        )
        options = replace(options, algorithm=next(able))
    subject = _subject(series, beside, options)
    if isinstance(subject, Document) and format_of(subject) != ODDS_FORMAT:
        found = audit_submitted(series, subject, options.standards)
        return SeriesReportView(report_on(found, None, options.sampling))
    odds = Estimate.of(_planned(series, subject), options.repeats)
    return SeriesReportView(
        report_on(audit_trial(odds.start, options.standards), odds, options.sampling)
    )


def refill(
    series: Series,
    receipt: Given,
    listed: SeriesChanges,
    since: int,
    seed: str | None,
    fingerprint: str | None,
) -> SeriesRefillView:
    """Verify the receipt, and make the changes one at a time."""
    drawn = verified_draw(series, result_document(receipt), seed, fingerprint)
    return SeriesRefillView(after_changes(drawn, listed), since)


def applicants_page(drawn: Drawn, now: SeriesRefillView | None = None) -> "ApplicantsPage":
    """The page of a draw, or of how things stand. It warns of what the page gives away."""
    from fairassign_cli.views.applicants.page import ApplicantsPage

    market, receipt = (now or drawn).series.first, drawn.receipt
    for message in revelations(market, "page", receipt.plan.first, has_changes=bool(now)):
        warn(message)
    return ApplicantsPage(
        SeriesDrawView(drawn).document, receipt.heading, series_sections(drawn, now)
    )
