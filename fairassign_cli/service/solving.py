"""Computes the odds."""

from typing import TYPE_CHECKING

from fairassign_cli.draws.procedures import version_for
from fairassign_cli.model.market import Market
from fairassign_cli.notices import warn
from fairassign_cli.operations.resampling import warn_if_the_seed_can_decide
from fairassign_cli.operations.revealing import PublicFile, revelations
from fairassign_cli.operations.solving import Solved
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import Estimate, planned
from fairassign_cli.service.inputs import Instance, load_any, subject_of
from fairassign_cli.service.options import DEFAULT_ALGORITHM, Options
from fairassign_cli.solvers.algorithms import Solution
from fairassign_cli.views.odds import OddsView

if TYPE_CHECKING:
    from fairassign_cli.views.rounds.odds import SeriesOddsView


def solve(
    instance: Instance, options: Options, is_lazy: bool = False
) -> "OddsView | SeriesOddsView":
    """Compute each agent's odds of each item.

    `is_lazy` leaves the estimate of a series' later rounds until the result is first read.
    """
    if isinstance(instance := load_any(instance), Series):
        return _solve_series(instance, options, is_lazy)
    market, run = subject_of(instance, None, options)
    assert isinstance(run, Solution)
    warn_if_the_seed_can_decide(market, run.odds)
    return OddsView(Solved(market, run, options.version or version_for(market)))


def warn_of_publishing_odds(market: Market, file: PublicFile, format_name: str) -> None:
    """Say what odds or a lottery give away, if they are written in a format that is published."""
    if format_name in ("json", "yaml"):
        for message in revelations(market, file):
            warn(message)


def _solve_series(series: Series, options: Options, is_lazy: bool) -> "SeriesOddsView":
    from fairassign_cli.views.rounds.odds import SeriesOddsView

    start = planned(
        series, options.algorithm or DEFAULT_ALGORITHM, options.sampling, options.version
    )
    warn_if_the_seed_can_decide(start.market, start.run.odds)
    estimate = Estimate.of(start, options.repeats)
    if not is_lazy:
        _ = estimate.odds
    return SeriesOddsView(estimate)
