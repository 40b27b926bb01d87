"""Looks for proof of which way a grid's numbers run: is 1 the best, or the highest number?

A *grid* is a sheet with a column for each item, in which each person gives the items numbers.
Ratings that are read as ranks turn every list around, and 3, 2, 1 could be either. Some forms say
the same thing twice, though. If Ana's "First choice" is Maps and she gave Maps her highest number,
the numbers are ratings. So they are if a column "Maps - Text" explains her 3 as "First choice".
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue, heading_parts
from fairassign_cli.importing.cells.ranks import NEARLY_ALL
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable

_MOST_COMPARED = 2000  # cells of a grid; its first rows are enough for a vote
_LONGEST_PLACE = 30  # characters; a longer cell is a comment


@dataclass(frozen=True)
class Evidence:
    """Which way a grid's numbers run, and how that is known."""

    cells: str  # "ranks" or "ratings", as the option `cells` takes it
    columns: list[SheetColumn]  # those outside the grid that show it


def evidence_of_direction(
    table: SheetTable, grid: dict[int, SheetColumn], catalogue: Catalogue
) -> Evidence | None:
    """Compare the grid's numbers with the places ("first", "second") that other columns state.

    Each pair of a person's items whose order is stated is a vote: for ranks if the better one has
    the lower number. Nearly all votes must agree. If there are none, captions may still decide.
    None means that the sheet does not tell.
    """
    places: dict[int, dict[int, int]] = {}  # by row and item
    columns = []
    for column in (one for one in table.columns if one not in grid.values()):
        for row, item, place in _stated_places(column, grid, catalogue):
            places.setdefault(row, {})[item] = place
            columns.append(column)
    votes: Counter[str] = Counter()
    for row, place_of in places.items():
        numbers = {item: words.rough_number(column.cells[row]) for item, column in grid.items()}
        for item, place in place_of.items():
            for other, number in numbers.items():
                # A first choice is better than an item whose place is not stated.
                is_better = place < place_of[other] if other in place_of else place == 1
                if is_better and number and numbers[item] not in (0, number):  # 0 is a blank
                    votes["ranks" if numbers[item] < number else "ratings"] += 1
    for cells, count in votes.items():
        if count >= NEARLY_ALL * votes.total():
            return Evidence(cells, list(dict.fromkeys(columns)))
    return None if votes else _evidence_from_captions(table, list(grid.values()))


def _stated_places(
    column: SheetColumn, grid: dict[int, SheetColumn], catalogue: Catalogue
) -> Iterator[tuple[int, int, int]]:
    """Row, item and place: "Maps" under "1st choice", or "1st choice" under or beside "Maps"."""
    cells = list(enumerate(column.cells[: _MOST_COMPARED // len(grid) + 1]))
    if place := words.place_in(column.heading):
        yield from ((row, item, place) for row, c in cells if (item := catalogue.find(c)) in grid)
    # Is the column about one item? Its heading may name it, or it may follow that item's column.
    about = [catalogue.find(part) for pair in heading_parts(column.heading) for part in pair]
    item_at = {one.index: item for item, one in grid.items()}
    # Position counts only if the grid has gaps. What follows a solid block is another question.
    if max(item_at) - min(item_at) >= len(grid):
        about.append(item_at.get(column.index - 1, -1))
    for item in [one for one in about if one in grid][:1]:
        short = ((row, cell) for row, cell in cells if len(cell) < _LONGEST_PLACE)
        yield from ((row, item, place) for row, cell in short if (place := words.place_in(cell)))


def _evidence_from_captions(table: SheetTable, grid: list[SheetColumn]) -> Evidence | None:
    """Look for a caption column beside every item, which puts each of its numbers into words.

    Captions show ratings if they explain 3 as "3 points", or count the other way, so that the
    highest number is "No. 1". They are never taken as proof of ranks.
    """
    headed = {column.heading: column for column in table.columns if column not in grid}
    for first in captions_of(grid[:1], table.columns):
        ending = first.heading.removeprefix(grid[0].heading)
        columns = [c for one in grid if (c := headed.get(one.heading + ending))]
        pairs = {
            (words.rough_number(cell), caption)
            for one, column in zip(grid, columns, strict=False)
            for cell, caption in zip(one.cells, column.cells, strict=True)
            if words.rough_number(cell)
        }
        numbers = [(number, *words.numbers_in(caption)) for number, caption in sorted(pairs)]
        if len(columns) < len(grid) or len(pairs) < 2 or any(len(one) != 2 for one in numbers):
            continue
        if any(words.says(caption, words.RATING) for _, caption in pairs):
            is_rated = all(number == said for number, said in numbers)
        else:
            is_rated = [said for _, said in numbers] == list(range(len(numbers), 0, -1))
            is_rated = is_rated and not any(words.is_number(caption) for _, caption in pairs)
        if is_rated:
            return Evidence("ratings", columns)
    return None


def captions_of(grid: list[SheetColumn], among: list[SheetColumn]) -> list[SheetColumn]:
    """The columns whose headings extend one of the grid's, as "Maps - Text" extends "Maps"."""
    headings = {column.heading for column in grid}
    return [c for c in among if not headings.isdisjoint(dict(heading_parts(c.heading)))]
