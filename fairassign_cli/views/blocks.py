"""What people read, before it is laid out for a terminal, a pipe or a page."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

MOST_ROWS_ON_A_TERMINAL = 120
ROWS_OF_A_PREVIEW = 20


@dataclass(frozen=True)
class Heading:
    """The title of what follows."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    """Lines of prose, each wrapped on its own. One that starts with "- " is a list's entry."""

    lines: Sequence[str]


@dataclass(frozen=True)
class Table:
    """Rows of text under headings. The columns whose indices are in `numeric` align right."""

    columns: Sequence[str]  # all blank for a table without a header
    rows: Sequence[Sequence[str]]
    numeric: Collection[int] = ()


class Status(str):
    """A cell that is a verdict, which may be coloured as well."""


Block: TypeAlias = Heading | Paragraph | Table
Rows: TypeAlias = tuple[Sequence[str], Iterable[Sequence[object]]]


class View(Protocol):
    """One result in its three forms."""

    def document(self) -> Mapping[str, Any]:
        """The result as data, for JSON and YAML. A long list may be an iterator."""

    def rows(self) -> Rows:
        """For CSV: the header and the rows."""

    def blocks(self, on_terminal: bool) -> Iterable[Block]:
        """The result for people to read. On a terminal, long tables are cut short."""


def previewed(table: Table, on_terminal: bool) -> list[Block]:
    """The table; or on a terminal, if it is long, its start and a pointer to the rest."""
    if not on_terminal or len(table.rows) <= MOST_ROWS_ON_A_TERMINAL:
        return [table]
    # A row with a blank first cell continues the one above, and stays with it.
    starts = (at for at in range(ROWS_OF_A_PREVIEW, MOST_ROWS_ON_A_TERMINAL) if table.rows[at][0])
    shown = next(starts, ROWS_OF_A_PREVIEW)
    rest = len(table.rows) - shown
    return [
        Table(table.columns, table.rows[:shown], table.numeric),
        Paragraph([f"{rest:,} more rows; -o FILE.csv writes them all."]),
    ]
