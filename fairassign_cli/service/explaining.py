"""The jobs that help people understand the odds: compare, explain and report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.files.names import Names
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Submission
from fairassign_cli.operations import comparing, explaining
from fairassign_cli.operations.explained import explainable
from fairassign_cli.rounds.series import Series
from fairassign_cli.service import series as for_series
from fairassign_cli.service.inputs import (
    Given,
    Instance,
    OddsGiven,
    load,
    load_any,
    require_no_repeats,
    require_one_source,
    subject_of,
    submission_of,
)
from fairassign_cli.service.options import DEFAULT_ALGORITHM, Options
from fairassign_cli.solvers.algorithms import algorithm_named
from fairassign_cli.views.blocks import View
from fairassign_cli.views.comparisons import ComparisonView
from fairassign_cli.views.explanations import ExplanationView
from fairassign_cli.views.rounds.report import SeriesReportView


def compare(
    instance: Instance,
    options: Options,
    algorithms: Sequence[str] = (),
    beside: Given | None = None,
    goals: bool | None = None,
) -> ComparisonView:
    """Put these algorithms, or all that can run, side by side with any submitted odds.

    `goals` says whether to try each goal as well; by default that depends on the market's size.
    """
    names = [algorithm_named(name).name for given in algorithms for name in given.split(",")]
    market = load(instance, "`compare` is for one seat each; `report` compares the algorithms")
    submission = None if beside is None else submission_of(market, beside)
    names = list(dict.fromkeys(names)) or comparing.applicable(market, options.standards)
    columns = comparing.compare(market, names, submission, options.standards)
    return ComparisonView(market, columns, comparing.compare_goals(market, names, goals))


def explain(instance: Instance, agent: str, odds: OddsGiven, options: Options) -> View:
    """Tell one agent why she has her odds."""
    require_one_source(options, odds is not None)
    market = load_any(instance)
    owners = (market.first if isinstance(market, Series) else market).agent_of
    agents = Names("agent", list(owners))
    if (found := agents.find(agent)) < 0:
        raise InputError(agents.complaint(agent))
    found = owners[agents.declared[found]]
    if isinstance(market, Series):
        return for_series.explain(market, found, odds, options)
    market, subject = subject_of(market, odds, options)
    if isinstance(subject, Submission):
        label = odds.label if isinstance(odds, NamedBytes) else "the odds"
        market, subject = explainable(market, subject, options.sampling, label)
    return ExplanationView(market, explaining.explain(market, subject, found))


@dataclass(frozen=True, eq=False)
class Report:
    """A comparison, and the one of its columns whose odds the page shows in full."""

    comparison: ComparisonView
    featured: str

    @property
    def market(self) -> Market:
        """The market that it is about."""
        return self.comparison.market

    def document(self) -> dict[str, Any]:
        """The page's figures as data."""
        return self.comparison.document()

    def html(self) -> Iterator[str]:
        """The page, in pieces."""
        from fairassign_cli.views.report.page import report_html  # Jinja is slow to import

        compared = self.comparison
        return report_html(compared.market, compared.columns, self.featured, compared.goals)


def report(
    instance: Instance, options: Options, beside: Given | None = None, goals: bool | None = None
) -> Report | SeriesReportView:
    """One page for a committee, on the odds of `options.algorithm`, or else those `beside`."""
    if isinstance(market := load_any(instance), Series):
        return for_series.report(market, beside, options, goals)
    require_no_repeats(options)
    submission = None if beside is None else submission_of(market, beside)
    named = [options.algorithm] if options.algorithm else []
    names = list(dict.fromkeys([*comparing.applicable(market, options.standards), *named]))
    usual = DEFAULT_ALGORITHM if DEFAULT_ALGORITHM in names else names[0]
    featured = options.algorithm or (comparing.SUBMITTED if submission else usual)
    columns = comparing.compare(market, names, submission, options.standards)
    under_goals = comparing.compare_goals(market, named, goals)
    return Report(ComparisonView(market, columns, under_goals), featured)
