"""The draw, and its page."""

from typing import TYPE_CHECKING

from fairassign_cli.draws.procedures import UNNAMED
from fairassign_cli.notices import warn
from fairassign_cli.operations import drawing
from fairassign_cli.operations.revealing import PublicFile, revelations
from fairassign_cli.rounds.series import Series
from fairassign_cli.service import series as for_series
from fairassign_cli.service.inputs import (
    Instance,
    OddsGiven,
    load_any,
    subject_of,
)
from fairassign_cli.service.options import Options
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.rounds.timetables import SeriesDrawView

if TYPE_CHECKING:
    from fairassign_cli.views.applicants.page import ApplicantsPage


def draw(
    instance: Instance, odds: OddsGiven, seed: str, options: Options
) -> DrawView | SeriesDrawView:
    """Draw one assignment with the odds. The same odds and seed always give the same result."""
    drawing.require_seed(seed, UNNAMED)  # what no version takes is refused before any work
    if isinstance(instance := load_any(instance), Series):
        return for_series.draw(instance, odds, seed, options)
    market, subject = subject_of(instance, odds, options)
    view = DrawView(market, drawing.draw(market, subject, seed, options.standards, options.version))
    for line in view.limits_passed():
        warn(line[0].lower() + line[1:-1])
    return view


def warn_of_publishing(view: DrawView | SeriesDrawView, file: PublicFile) -> None:
    """Say what a receipt or a page gives away. For whoever is about to write one."""
    if isinstance(view, SeriesDrawView):
        market, commitment = view.series.first, view.receipt.plan.first
    else:
        market, commitment = view.market, view.receipt.commitment
    for message in revelations(market, file, commitment):
        warn(message)


def applicants_page(view: DrawView | SeriesDrawView) -> "ApplicantsPage":
    """The page of a draw, with its fingerprint. It warns of what the page gives away."""
    from fairassign_cli.views.applicants.page import ApplicantsPage

    if isinstance(view, SeriesDrawView):
        return for_series.applicants_page(view.drawn)
    warn_of_publishing(view, "page")
    return ApplicantsPage.of_draw(view.market, view.receipt)
