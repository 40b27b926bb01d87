"""Writes a view in the format that was asked for."""

from collections.abc import Iterable

from fairassign_cli.views.blocks import View
from fairassign_cli.views.formats import csv_text, data_text
from fairassign_cli.views.grouping import ListingView, listing_named
from fairassign_cli.views.listings import Listed
from fairassign_cli.views.output import is_terminal, visible, write, write_file


def show(view: View, format_name: str, path: str | None, by: str | None = None) -> None:
    """Write the view to a file or standard output. `by` names one of its lists to show instead."""
    if format_name == "xlsx":
        from fairassign_cli.views.workbook import workbook_of

        assert path and isinstance(view, Listed)
        write_file([workbook_of(view, path, by)], path)
    else:
        write(text_of(view, format_name, is_terminal(path), by), path)


def text_of(
    view: View, format_name: str, on_terminal: bool = False, by: str | None = None
) -> Iterable[str]:
    """The view as a table, JSON, YAML or CSV, in pieces. `by` names one list to show instead."""
    if by:
        assert isinstance(view, Listed)
        view = ListingView(view, listing_named(view, by))
    if format_name == "table":
        from fairassign_cli.views.terminal import laid_out

        return laid_out(view.blocks(on_terminal), on_terminal)
    if format_name != "csv":
        return data_text(view.document(), format_name)
    chunks = csv_text(*view.rows())
    if on_terminal:  # CSV has no escapes of its own
        return ("\n".join(map(visible, chunk.split("\n"))) for chunk in chunks)
    return chunks
