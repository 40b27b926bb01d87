"""The pages of a draw or a refill: the applicants' own, and those that the office prints."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeAlias

from fairassign_cli.service import drawing, refilling
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.output import write
from fairassign_cli.views.refills import RefillView
from fairassign_cli.views.rounds.refills import SeriesRefillView
from fairassign_cli.views.rounds.timetables import SeriesDrawView
from fairassign_cli.views.showing import show

if TYPE_CHECKING:
    from fairassign_cli.views.applicants.page import ApplicantsPage

# The results that say who has what.
OutcomeView: TypeAlias = DrawView | SeriesDrawView | RefillView | SeriesRefillView


def printable(view: OutcomeView, by: str) -> Iterator[str]:
    """A page to print, in pieces: one of the result's lists, the lists by a detail, or `slips`."""
    from fairassign_cli.views.printed.pages import printed_page

    return printed_page(view, by)


def applicants_page(view: OutcomeView) -> "ApplicantsPage":
    """The page to publish, as things stand. It warns of what the page gives away."""
    if isinstance(view, DrawView | SeriesDrawView):
        return drawing.applicants_page(view)
    return refilling.applicants_page(view)


def write_outcome(
    view: OutcomeView, format_name: str, path: str | None, by: str | None
) -> str | None:
    """Write the result in any format. If that is the applicants' page, return its fingerprint."""
    if format_name == "html" and not by:
        page = applicants_page(view)
        write(page.html(), path)
        return page.fingerprint
    if format_name == "html":
        write(printable(view, str(by)), path)
        return None
    if format_name in ("json", "yaml") and isinstance(view, DrawView | SeriesDrawView):
        drawing.warn_of_publishing(view, "receipt")
    show(view, format_name, path, by)
    return None
