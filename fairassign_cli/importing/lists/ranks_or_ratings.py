"""Judges by the numbers and their heading whether they are ranks, where nothing proves it."""

import re
from collections.abc import Callable, Sequence

from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.ranks import NEARLY_ALL, is_ranking
from fairassign_cli.importing.remedies import Remedy, UnsettledError, doubt, listed
from fairassign_cli.importing.sheet.table import SheetTable
from fairassign_cli.notices import warn

AS_RANKS = Remedy("if the lowest number is best", cells="ranks")
AS_RATINGS = Remedy("if the highest is best", cells="ratings")

_BEST = r"(most|best|highest|top|favou?rite|first)"
_ONE_IS_BEST = re.compile(rf"\b1\W+((?!least)\w+ ){{0,3}}{_BEST}", re.IGNORECASE)
_HIGH_IS_BEST = re.compile(
    r"\b1\W+(\w+ ){0,2}(least|lowest|worst|last)|\bhigher\W+(\w+\W+){0,2}(better|more)"
    rf"|\b([2-9]|10)\s*(=|is|being)\s*((?!least)\w+ ){{0,2}}{_BEST}",
    re.IGNORECASE,
)
Marked = Sequence[tuple[int, Sequence[str]]]  # each person's first row, and her cells


def require_ranks(
    table: SheetTable, marked: Marked, numbers: dict[str, float], question: str
) -> None:
    """Ask unless the numbers look like ranks, and warn unless something shows that they are.

    `numbers` holds the value of each acceptable cell, and `question` the heading above them.
    """
    rows_with: dict[tuple[float, ...], list[int]] = {}  # by a person's sorted numbers
    for row, cells in marked:
        if given := tuple(sorted(numbers[cell] for cell in cells if cell in numbers)):
            rows_with.setdefault(given, []).append(row)
    if not rows_with:
        return

    def share(test: Callable[[tuple[float, ...]], bool]) -> float:
        passing = sum(len(rows) for given, rows in rows_with.items() if test(given))
        return passing / sum(map(len, rows_with.values()))

    def unclear(cause: str, where: str = table.label) -> UnsettledError:
        cause = f"{where}: cannot tell ranks from ratings, because {cause}"
        return UnsettledError(cause, AS_RANKS, AS_RATINGS)

    for text in (question, *sorted(numbers, reverse=True)):
        if words.says(text, words.RATING) or _HIGH_IS_BEST.search(text):
            raise unclear(f"it says {text!r}")
    odd = [given for given in rows_with if not is_ranking(given)]
    are_strict = share(lambda given: len(set(given)) == len(given)) > 0.5
    are_headed = words.says(question, words.RANK) and are_strict and share(lambda g: g[0] < 2) > 0.5
    if share(is_ranking) < NEARLY_ALL and not are_headed:
        example = listed(f"{number:g}" for number in odd[0])
        raise unclear(f"{example} do not count places from 1", table.at(rows_with[odd[0]][0]))
    top = max(numbers.values())
    short = [given for given in rows_with if len(given) < top]
    if short and top <= max(map(len, rows_with)) and all(g[0] > 1 < top == g[-1] for g in short):
        raise unclear(f"the shorter answers count down from {top:g}, and not up from 1")
    if not are_strict:
        raise unclear("many answers repeat a number")
    if odd:
        rows = table.rows_text(sorted(row for given in odd for row in rows_with[given]))
        warn(f"{table.label}: the ranks in {rows} skip places; only their order counts")
    has_shared_place = any(g[0] % 1 for g in rows_with if g not in odd)  # as only ranks do: 1.5 1.5
    are_labelled = all(words.says(cell, words.RANK) for cell in numbers)
    if not (has_shared_place or are_labelled or _says_ranks(question, top)):
        taken = f"{table.label}: read the numbers as ranks, 1 best, though points look the same"
        doubt(taken, AS_RATINGS, Remedy("to confirm ranks", cells="ranks"))


def _says_ranks(question: str, top: float) -> bool:
    """A question that mentions its highest number may be giving it to the favourite."""
    others = re.sub(r"(?i)\btop \d+", "", question)
    is_plain = words.says(question, words.PLACE) and top not in words.numbers_in(others)
    return is_plain or bool(_ONE_IS_BEST.search(question))
