"""Lays blocks out as text: fitted to a terminal, or with every row whole for a pipe or a file."""

import io
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator

from rich.cells import cell_len

from fairassign_cli.views.blocks import Block, Heading, Paragraph, Status, Table
from fairassign_cli.views.output import visible

_PROSE_WIDTH = 80
_COLOURS = {"pass": "green", "fail": "bold red", "unknown": "yellow"}


def laid_out(blocks: Iterable[Block], on_terminal: bool) -> Iterator[str]:
    """The text of the blocks, in pieces, with a blank line between two of them."""
    width = shutil.get_terminal_size().columns if on_terminal else _PROSE_WIDTH
    for index, block in enumerate(blocks):
        if index:
            yield "\n"
        if isinstance(block, Paragraph):
            yield "".join(_wrapped(line, min(width, _PROSE_WIDTH)) for line in block.lines)
        elif on_terminal:
            yield _styled(block, width)
        else:
            yield _aligned(block) if isinstance(block, Table) else _wrapped(block.text, width)


def _wrapped(line: str, width: int) -> str:
    hang = "  " if line.startswith("- ") else ""
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent=hang, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(visible(line)) + "\n"


def _aligned(table: Table) -> str:
    """rich would wrap rows, which breaks grep, and would take minutes over a city."""
    columns, widths = [], []
    for index, cells in enumerate(zip(table.columns, *table.rows, strict=True)):
        shown = {cell: visible(cell) for cell in set(cells)}
        widths.append(max(map(cell_len, shown.values())))
        for cell, text in shown.items():
            padding = " " * (widths[-1] - cell_len(text))
            shown[cell] = padding + text if index in table.numeric else text + padding
        columns.append(map(shown.__getitem__, cells))
    header, *rows = ("  ".join(row).rstrip() for row in zip(*columns, strict=True))
    rule = "─" * (sum(widths) + 2 * (len(widths) - 1))
    return "".join(f"{line}\n" for line in ([header, rule, *rows] if header else rows))


def _styled(block: Heading | Table, width: int) -> str:
    from rich import box, table
    from rich.console import Console
    from rich.text import Text

    console = Console(file=(buffer := io.StringIO()), width=width, force_terminal=True)
    if isinstance(block, Heading):
        console.print(Text(visible(block.text), "bold"))
        return buffer.getvalue()
    grid = table.Table(
        box=box.SIMPLE_HEAD if sys.stdout.encoding.lower() == "utf-8" else None,
        show_header=any(block.columns),
        show_edge=False,
        pad_edge=False,
        padding=(0, 1, 0, 0),
    )
    for index, name in enumerate(block.columns):
        is_number = index in block.numeric
        grid.add_column(
            Text(visible(name)), justify="right" if is_number else "left", overflow="fold"
        )
    for row in block.rows:
        styles = (_COLOURS.get(c.rstrip(" *"), "") if isinstance(c, Status) else "" for c in row)
        grid.add_row(*map(Text, map(visible, row), styles))
    console.print(grid)
    return buffer.getvalue()
