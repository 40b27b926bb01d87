"""The job after a draw: making the changes, and filling the seats that fall free."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from fairassign_cli.errors import InputError, counted
from fairassign_cli.files.changes import read_changes
from fairassign_cli.files.departures import left_by_name, left_in_files
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.model.changes import ChangeList
from fairassign_cli.model.market import Market
from fairassign_cli.notices import setting, warn
from fairassign_cli.operations import refilling
from fairassign_cli.operations.revealing import revelations
from fairassign_cli.rounds.latecomers import SeriesChanges, read_series_changes
from fairassign_cli.rounds.series import Series
from fairassign_cli.service import series as for_series
from fairassign_cli.service.inputs import Given, Instance, load_any, receipt_of
from fairassign_cli.views.formats import json_line
from fairassign_cli.views.refills import RefillView
from fairassign_cli.views.rounds.refills import SeriesRefillView

if TYPE_CHECKING:
    from fairassign_cli.views.applicants.page import ApplicantsPage

Changes: TypeAlias = NamedBytes | Sequence[Mapping[str, Any]]
_MOST_WARNINGS = 10


def refill(
    instance: Instance,
    receipt: Given,
    *,
    changes: Changes | None = None,
    left: Sequence[str] = (),
    left_files: Sequence[NamedBytes] = (),
    since: int = 0,
    seed: str | None = None,
    fingerprint: str | None = None,
    is_table_read: bool = False,
) -> RefillView | SeriesRefillView:
    """Verify the receipt, make the changes, and after each fill the free seats from the lists.

    Everyone has been told of the first `since` changes. What the office must now decide is told
    as warnings, unless `is_table_read`: the result's own table says it too.
    """
    given = {"changes": changes is not None, "left": left, "left_file": left_files}
    if len(ways := [setting(name) for name, value in given.items() if value]) > 1:
        raise InputError(f"give either {ways[0]} or {ways[1]}, so that the order is clear")

    def read(market: Market) -> ChangeList:
        if changes is not None:
            return in_range(read_changes(market, changes))
        agents = left_in_files(market, left_files) if left_files else left_by_name(market, left)
        return in_range(ChangeList.of_departures(market, agents))

    def in_range(found: ChangeList) -> ChangeList:
        if not 0 <= since <= len(found.changes):
            raise InputError(
                f"{setting('since', since)} is out of range: the list has "
                f"{counted(len(found.changes), 'change')}, and 0 stands for the draw"
            )
        return found

    if isinstance(loaded := load_any(instance), Series):
        listed = (
            SeriesChanges(loaded, read(loaded.first))
            if changes is None
            else read_series_changes(loaded, changes)
        )
        in_range(listed.listed)
        now = for_series.refill(loaded, receipt, listed, since, seed, fingerprint)
        _warn_of([] if is_table_read else list(now.warnings()))
        return now
    found = refilling.refill(loaded, receipt_of(receipt), read, seed, fingerprint)
    view = RefillView(found, since)
    _warn_of([] if is_table_read else list(view.warnings()))
    _warn_of(list(view.advice()))
    return view


def _warn_of(lines: list[str]) -> None:
    for line in lines[:_MOST_WARNINGS]:
        warn(line)
    if (rest := len(lines) - _MOST_WARNINGS) > 0:
        warn(f"and {counted(rest, 'more warning')}; the table and the workbook have them all")


def applicants_page(view: RefillView | SeriesRefillView) -> "ApplicantsPage":
    """The applicants' page as things stand. It warns of what the page gives away."""
    from fairassign_cli.views.applicants.page import ApplicantsPage

    if isinstance(view, SeriesRefillView):
        return for_series.applicants_page(view.refill.drawn, view)
    found = view.refill
    for message in revelations(view.market, "page", found.receipt.commitment, has_changes=True):
        warn(message)
    return ApplicantsPage.of_draw(found.drawn, found.receipt, view.page_section())


def with_change(text: str, change: Mapping[str, Any]) -> str:
    """A list of changes in YAML, with one more on a line of its own. The rest stays as it is."""
    before = "" if text.strip() == "[]" else text.rstrip("\n")
    pairs = ", ".join(f"{key}: {json_line(value)}" for key, value in change.items())
    return f"{before}\n- {{{pairs}}}\n".lstrip("\n")
