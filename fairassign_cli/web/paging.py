"""Long tables, a page at a time and searchable."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from unicodedata import combining, normalize

from flask import request

Row = TypeVar("Row")
ROWS = 25


@dataclass(frozen=True)
class Paged(Generic[Row]):
    """One page of the rows that a search finds. `key` tells two tables on one page apart."""

    key: str
    rows: Sequence[Row]
    search: str
    number: int
    size: int
    found: int
    total: int

    @property
    def last(self) -> int:
        """The number of the last page."""
        return max(1, -(-self.found // self.size))


def paged(
    key: str,
    rows: Sequence[Row],
    texts: Callable[[Row], Iterable[Any]] | None = None,
    size: int = ROWS,
) -> Paged[Row]:
    """The page that the address asks for. `texts` gives what is searched: by default the cells."""
    search, found = request.args.get(f"{key}-find", "").strip(), rows
    if words := _bare(search).split():
        cells: Callable[[Any], Iterable[Any]] = texts or iter
        lines = (_bare(" ".join(map(str, filter(None, cells(row))))) for row in rows)
        found = [
            row for row, line in zip(rows, lines, strict=True) if all(w in line for w in words)
        ]
    number = request.args.get(f"{key}-page", 1, type=int)
    number = max(1, min(number, -(-len(found) // size)))
    shown = found[(number - 1) * size : number * size]
    return Paged(key, shown, search, number, size, len(found), len(rows))


def _bare(text: str) -> str:
    """A search overlooks letter case and accents."""
    if text.isascii():
        return text.lower()
    return "".join(one for one in normalize("NFKD", text.casefold()) if not combining(one))
