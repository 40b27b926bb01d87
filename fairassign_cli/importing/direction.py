"""Which way the answers run. Ratings that are read as ranks turn every list around."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

from fairassign_cli.importing import words
from fairassign_cli.importing.catalogue import Catalogue, heading_parts
from fairassign_cli.importing.remedies import Remedy, UnsettledError, doubt
from fairassign_cli.importing.table import SheetColumn, SheetTable, listed
from fairassign_cli.notices import warn

AS_RANKS = Remedy("if the lowest number is best", cells="ranks")
AS_RATINGS = Remedy("if the highest is best", cells="ratings")
AS_TICKS = Remedy("if they are ticks, all equally good", cells="ticks")

_BEST = r"(most|best|highest|top|favou?rite|first)"
_ONE_IS_BEST = re.compile(rf"\b1\W+((?!least)\w+ ){{0,3}}{_BEST}", re.IGNORECASE)
_HIGH_IS_BEST = re.compile(
    r"\b1\W+(\w+ ){0,2}(least|lowest|worst|last)|\bhigher\W+(\w+\W+){0,2}(better|more)"
    rf"|\b([2-9]|10)\s*(=|is|being)\s*((?!least)\w+ ){{0,2}}{_BEST}",
    re.IGNORECASE,
)
_NEARLY_ALL = 0.9
_MOST_COMPARED = 2000  # cells of a grid, or people


@dataclass(frozen=True)
class Corroboration:
    """Other columns that say whether a grid's numbers are ranks or ratings."""

    cells: str  # as `cells` would
    columns: list[SheetColumn]


def corroboration(
    table: SheetTable, grid: dict[int, SheetColumn], catalogue: Catalogue
) -> Corroboration | None:
    """Compare the grid with the places that other columns state, such as "1st choice"."""
    places: dict[int, dict[int, int]] = {}  # by row and item
    columns = []
    for column in table.columns:
        if column not in grid.values():
            for row, item, place in _stated_places(column, grid, catalogue):
                places.setdefault(row, {})[item] = place
                columns.append(column)
    votes: Counter[str] = Counter()
    for row, place_of in places.items():
        numbers = {item: words.rough_number(column.cells[row]) for item, column in grid.items()}
        for item, place in place_of.items():
            for other, number in numbers.items():
                # A first choice is better than an item whose place is not stated.
                is_better = place < place_of.get(other, 2 if place == 1 else 0)
                if is_better and number and numbers[item] not in (0, number):
                    votes["ranks" if numbers[item] < number else "ratings"] += 1
    for cells, count in votes.items():
        if count >= _NEARLY_ALL * votes.total():
            return Corroboration(cells, list(dict.fromkeys(columns)))
    return None if votes else _by_captions(table, list(grid.values()))


def _by_captions(table: SheetTable, grid: list[SheetColumn]) -> Corroboration | None:
    """Captions show ratings if they call the numbers points, or count the other way from 1."""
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
            return Corroboration("ratings", columns)
    return None


def captions_of(grid: list[SheetColumn], among: list[SheetColumn]) -> list[SheetColumn]:
    """Such as "Maps - Text" beside "Maps": they say more about the same item."""
    headings = {column.heading for column in grid}
    return [c for c in among if not headings.isdisjoint(dict(heading_parts(c.heading)))]


def _stated_places(
    column: SheetColumn, grid: dict[int, SheetColumn], catalogue: Catalogue
) -> Iterator[tuple[int, int, int]]:
    """Row, item and place: from items under a place, or from places under or beside an item."""
    cells = list(enumerate(column.cells[: _MOST_COMPARED // len(grid) + 1]))
    if place := words.place_in(column.heading):
        yield from ((row, item, place) for row, c in cells if (item := catalogue.find(c)) in grid)
    named = [catalogue.find(part) for pair in heading_parts(column.heading) for part in pair]
    beside = [item for item, other in grid.items() if other.index == column.index - 1]
    if max(one.index for one in grid.values()) - min(one.index for one in grid.values()) < len(
        grid
    ):
        beside = []  # the grid is one block, and what follows it is another question
    for item in [one for one in (*named, *beside) if one in grid][:1]:
        stated = ((row, cell) for row, cell in cells if len(cell) < 30)  # and so no comment
        yield from ((row, item, place) for row, cell in stated if (place := words.place_in(cell)))


def is_ranking(ranks: tuple[float, ...]) -> bool:
    """Whether sorted numbers count places, with a tie as 1 1 2, 1 1 3 or 1.5 1.5 3."""
    ahead = 0
    for tiers, (rank, tied) in enumerate(groupby(ranks), 1):
        size = len(list(tied))
        if rank not in (tiers, ahead + 1, ahead + (size + 1) / 2):
            return False
        ahead += size
    return True


def rough_mark(cell: str) -> float:
    return words.rough_number(cell) or words.place_in(cell)


def are_rankings(lines: Sequence[Sequence[str]]) -> bool:
    """Whether nearly every line counts places from 1, without a tie."""
    given = [
        tuple(sorted(rough_mark(cell) for cell in line if not words.is_padding(cell)))
        for line in lines[:_MOST_COMPARED]
    ]
    strict = [one for one in given if is_ranking(one) and len(set(one)) == len(one)]
    return len(strict) >= _NEARLY_ALL * len(given)


def require_ranks(
    table: SheetTable,
    answers: Sequence[tuple[int, Sequence[str]]],
    numbers: dict[str, float],
    question: str,
) -> None:
    """Stop unless the numbers look like ranks, and warn unless something shows that they are."""
    rows_with: dict[tuple[float, ...], list[int]] = {}
    for row, cells in answers:
        if given := tuple(sorted(numbers[cell] for cell in cells if cell in numbers)):
            rows_with.setdefault(given, []).append(row)

    def share(test: Callable[[tuple[float, ...]], bool]) -> float:
        passing = sum(len(rows) for given, rows in rows_with.items() if test(given))
        return passing / sum(map(len, rows_with.values()))

    if not rows_with:
        return
    odd = [given for given in rows_with if not is_ranking(given)]
    are_strict = share(lambda given: len(set(given)) == len(given)) > 0.5
    are_headed = words.says(question, words.RANK) and are_strict and share(lambda g: g[0] < 2) > 0.5
    top, said = max(numbers.values()), [question, *numbers]
    short = [given for given in rows_with if len(given) < top]
    where = table.label
    if rated := [one for one in said if words.says(one, words.RATING) or _HIGH_IS_BEST.search(one)]:
        cause = f"it says {rated[0]!r}"
    elif share(is_ranking) < _NEARLY_ALL and not are_headed:
        where = table.at(rows_with[odd[0]][0])
        cause = f"{listed(f'{number:g}' for number in odd[0])} do not count places from 1"
    elif short and top <= max(map(len, rows_with)) and all(g[0] > 1 < top == g[-1] for g in short):
        cause = f"the shorter answers count down from {top:g}, and not up from 1"
    elif not are_strict:
        cause = "many answers repeat a number"
    else:
        if odd:
            rows = table.rows_text(sorted(row for given in odd for row in rows_with[given]))
            warn(f"{table.label}: the ranks in {rows} skip places; only their order counts")
        # Only ranks share a place as 1.5 1.5.
        has_shared_place = any(given[0] % 1 for given in rows_with if given not in odd)
        are_labelled = all(words.says(cell, words.RANK) for cell in numbers)
        if not (has_shared_place or are_labelled or _says_ranks(question, top)):
            doubt(
                f"{table.label}: read the numbers as ranks, 1 best, though points look the same",
                AS_RATINGS,
                Remedy("to confirm ranks", cells="ranks"),
            )
        return
    raise UnsettledError(
        f"{where}: cannot tell ranks from ratings, because {cause}", AS_RANKS, AS_RATINGS
    )


def _says_ranks(question: str, top: float) -> bool:
    """A question that mentions its highest number may be giving it to the favourite."""
    others = re.sub(r"(?i)\btop \d+", "", question)
    is_plain = words.says(question, words.PLACE) and top not in words.numbers_in(others)
    return is_plain or bool(_ONE_IS_BEST.search(question))


def could_be_ticks(lists: Sequence[list[list[int]]]) -> bool:
    """A form writes what was ticked in its own order, which every list then follows."""
    after: dict[int, set[int]] = {}
    for tiers in lists:
        if any(len(tier) > 1 for tier in tiers):
            return False
        for (better,), (worse,) in pairwise(tiers):
            after.setdefault(better, set()).add(worse)
    try:
        TopologicalSorter(after).prepare()
    except CycleError:
        return False
    return bool(after)
