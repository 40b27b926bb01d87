"""The files that a project gives out. Each is made when asked for, so none is ever out of date."""

from dataclasses import dataclass

from fairassign_cli.errors import InputError
from fairassign_cli.notices import Notice, collected
from fairassign_cli.service import explaining, printing, solving
from fairassign_cli.service.attempts import remembered
from fairassign_cli.service.options import Options
from fairassign_cli.service.project.afterwards import standing
from fairassign_cli.service.project.chances import first_market
from fairassign_cli.service.project.codes import table_of_codes
from fairassign_cli.service.project.deciding import as_bytes, market_of, required, result_of
from fairassign_cli.service.project.folder import Project
from fairassign_cli.service.project.state import OWN_FILES
from fairassign_cli.views.showing import text_of
from fairassign_cli.views.workbook import workbook_of

REPORT, WORKBOOK, PAGE = "report.html", "results.xlsx", "applicants.html"
LISTS, TABLE, REFILL, CODES = "lists.html", "list.csv", "refill.json", "codes.csv"


def output(project: Project, name: str, by: str = "item", since: int | None = None) -> bytes:
    """The file of this name. `by` chooses the list in LISTS or TABLE.

    With `since` it shows how things stand after the changes, of which everyone has been told that
    many; without, the draw itself.
    """
    if name in OWN_FILES:
        return required(project, name).read()
    if name == CODES:
        return as_bytes(table_of_codes(first_market(market_of(project))))
    if name == REPORT:
        options = Options(project.state.algorithm)
        return as_bytes(explaining.report(market_of(project), options).html())
    view = result_of(project) if since is None else standing(project, since=since)
    makers = {
        WORKBOOK: lambda: workbook_of(view, WORKBOOK),
        PAGE: lambda: as_bytes(printing.applicants_page(view).html()),
        LISTS: lambda: as_bytes(printing.printable(view, by)),
        TABLE: lambda: as_bytes(text_of(view, "csv", by=by)),
        REFILL: lambda: as_bytes(text_of(standing(project), "json")),
    }
    if name not in makers:
        raise InputError(f"a project has no file {name!r}")
    return makers[name]()


def revealed_by_the_odds(project: Project) -> list[Notice]:
    """What the file of the odds gives away, beside everyone's odds."""
    with collected() as heard:
        solving.warn_of_publishing_odds(first_market(market_of(project)), "odds file", "json")
    return heard


@dataclass(frozen=True)
class PublicPage:
    """What whoever publishes the applicants' page must know of it."""

    fingerprint: str
    revelations: list[Notice]


@remembered
def public_page(view: printing.OutcomeView) -> PublicPage:
    """The fingerprint to announce with the page, and what the page gives away."""
    with collected() as heard:
        return PublicPage(printing.applicants_page(view).fingerprint, heard)
