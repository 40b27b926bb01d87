"""The draw, and its page."""

from typing import TYPE_CHECKING

from fairassign_cli.draws.procedures import UNNAMED
from fairassign_cli.errors import InputError
from fairassign_cli.notices import warn
from fairassign_cli.operations import drawing
from fairassign_cli.operations.revealing import PublicFile, revelations
from fairassign_cli.service.inputs import (
    Instance,
    OddsGiven,
    subject_of,
)
from fairassign_cli.service.options import Options
from fairassign_cli.views.lotteries import DrawView

if TYPE_CHECKING:
    from fairassign_cli.views.applicants.page import ApplicantsPage


def draw(instance: Instance, odds: OddsGiven, seed: str, options: Options) -> DrawView:
    """Draw one assignment with the odds. The same odds and seed always give the same result."""
    drawing.require_seed(seed, UNNAMED)  # what no version takes is refused before any work
    market, subject = subject_of(instance, odds, options)
    view = DrawView(market, drawing.draw(market, subject, seed, options.standards, options.version))
    for line in view.limits_passed():
        warn(line[0].lower() + line[1:-1])
    return view


def warn_of_publishing(view: DrawView, file: PublicFile) -> None:
    """Say what a receipt or a page gives away. For whoever is about to write one."""
    for message in revelations(view.market, file, view.receipt.commitment):
        warn(message)


def applicants_page(view: DrawView) -> "ApplicantsPage":
    """The page of a draw, with its fingerprint. It warns of what the page gives away."""
    from fairassign_cli.views.applicants.page import ApplicantsPage

    if view.receipt.commitment.procedure.endswith("/3"):
        keys = "`quotas`, `reserves`, `weight` or `members`"
        raise InputError(f"the applicants' page cannot repeat a draw with {keys}")
    warn_of_publishing(view, "page")
    return ApplicantsPage.of_draw(view.market, view.receipt)
