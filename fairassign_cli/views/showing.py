"""Writes a view in the format that was asked for."""

from collections.abc import Iterable

from fairassign_cli.views.blocks import View
from fairassign_cli.views.formats import csv_text, data_text
from fairassign_cli.views.output import is_terminal, visible, write


def show(view: View, format_name: str, path: str | None) -> None:
    write(text_of(view, format_name, is_terminal(path)), path)


def text_of(view: View, format_name: str, on_terminal: bool = False) -> Iterable[str]:
    if format_name == "table":
        from fairassign_cli.views.terminal import laid_out

        return laid_out(view.blocks(on_terminal), on_terminal)
    if format_name != "csv":
        return data_text(view.document(), format_name)
    chunks = csv_text(*view.rows())
    if on_terminal:  # CSV has no escapes of its own
        return ("\n".join(map(visible, chunk.split("\n"))) for chunk in chunks)
    return chunks
