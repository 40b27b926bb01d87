"""What the ranks, rank words or ratings in cells mean, and which way numbers run."""

import re
from collections.abc import Callable, Sequence

from fairassign_cli.errors import some_of, suggestion
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.ordering import number_reader
from fairassign_cli.importing.cells.ranks import LABELLED_NUMBER, NEARLY_ALL, is_mark, is_ranking
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import (
    Remedy,
    UnsettledError,
    curable,
    doubt,
    require_none,
    unknown_order,
)
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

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

_MOST_WORDS = 12  # of a scale


def read_marks(
    table: SheetTable,
    columns: Sequence[SheetColumn],
    answers: Marked,
    question: str,
    options: ImportOptions,
) -> tuple[dict[str, float], str]:
    """A key for each acceptable cell, lowest for the best; and what the cells were taken for."""
    refused = set(map(fold_cell, options.unacceptable))
    cells = {cell for column in columns for cell in set(column.cells)}
    if unused := refused - set(map(fold_cell, cells)):
        warn(f"{setting('unacceptable')}: no cell says {some_of(sorted(unused))}")
    cells = {cell for cell in cells if fold_cell(cell) not in refused}
    if options.scale:
        place_of = {fold_cell(word): place for place, word in enumerate(options.scale)}
        cells = {cell for cell in cells if fold_cell(cell) in place_of or not _is_refusal(cell)}

        def on_scale(cell: str) -> float:
            if fold_cell(cell) not in place_of:
                hint = suggestion(cell, options.scale)
                raise ValueError(
                    f"{cell!r} is in neither {setting('scale')} nor {setting('unacceptable')}{hint}"
                )
            return place_of[fold_cell(cell)]

        return _read_each(table, columns, cells, on_scale), f"words of {setting('scale')}"
    if options.cells in (None, "ranks") and "0" not in refused:
        _require_zero_as_padding(table, answers, cells, options)
    cells = {cell for cell in cells if not _is_refusal(cell)}
    if options.cells == "ticks" or all(words.plain(fold_cell(cell)) in words.YES for cell in cells):
        _warn_of_unticked(table, columns, cells, options)
        return dict.fromkeys(cells, 1.0), "ticks (all equally good)"
    _require_no_scale(table, columns, cells)
    read_number = number_reader(cells)
    numbers = _read_each(table, columns, cells, lambda cell: _value(cell, read_number))
    numbers = {cell: number for cell, number in numbers.items() if number}
    are_places = all(words.ordinals_in(cell) for cell in numbers)
    if are_places and options.cells == "ratings":
        cause = f"{table.label}: {min(numbers)!r} is a rank"
        raise curable(cause, f"leave out {setting('cells', 'ratings')}", [AS_RANKS])
    if options.cells == "ratings":
        return {cell: -number for cell, number in numbers.items()}, "ratings (highest is best)"
    if options.cells is None and not are_places:
        require_ranks(table, answers, numbers, question)
    if len(columns) > 1 and max(numbers.values(), default=0) > len(columns):
        worst = max(numbers, key=numbers.__getitem__)
        doubt(
            f"{table.label}: {worst!r} counts as a rank, though there are {len(columns)} items",
            Remedy("if it means no", unacceptable=[*options.unacceptable, worst]),
        )
    return numbers, "ranks (1 is best)"


def _warn_of_unticked(
    table: SheetTable, columns: Sequence[SheetColumn], cells: set[str], options: ImportOptions
) -> None:
    """A form may write a word for a box that was left empty, too."""
    said = sorted({fold_cell(cell): cell for cell in sorted(cells)}.values())
    unclear = [c for c in said if not is_mark(c) and words.plain(fold_cell(c)) not in words.YES]
    is_mixed = any(len(cells.intersection(column.values)) > 1 for column in columns)
    if unclear and is_mixed and 1 < len(said) <= 3:
        doubt(
            f"{table.label}: each of {some_of(said)} counts as a tick",
            *(Remedy("if it is none", unacceptable=[*options.unacceptable, c]) for c in unclear),
        )


def _require_no_scale(table: SheetTable, columns: Sequence[SheetColumn], cells: set[str]) -> None:
    """Stop if the cells are a few words, whose order only a person knows."""
    spelling = {fold_cell(c): c for column in columns for c in column.values if c in cells}
    said = list(spelling.values())
    plain = [cell for cell in said if not (is_mark(cell) or LABELLED_NUMBER.fullmatch(cell))]
    if len(said) <= _MOST_WORDS and 2 * len(plain) > len(said):
        raise unknown_order(f"{table.label}: the cells say {some_of(said, _MOST_WORDS)}", said)


def _require_zero_as_padding(
    table: SheetTable, answers: Marked, marks: set[str], options: ImportOptions
) -> None:
    zeros = (
        [c for c in cells if c[:1] == "0" and words.is_padding(c)]
        for _, cells in answers
        if any(cells)
    )
    if len(answers) > 1 and all(len(own) == 1 for own in zeros) and any(any(c) for _, c in answers):
        scale = sorted(filter(words.is_number, marks), key=words.rough_number)
        raise UnsettledError(
            f"{table.label}: every answer has exactly one 0",
            Remedy("if 0 is the best rank", scale=scale, cells=None),
            Remedy("if 0 is the fewest points", scale=scale[::-1], cells=None),
            Remedy("if it means no", unacceptable=[*options.unacceptable, "0"]),
        )


def _is_refusal(cell: str) -> bool:
    return words.is_padding(cell) or words.plain(cell) in words.NO


def _value(cell: str, read_number: Callable[[str], float]) -> float:
    if words.is_number(cell):
        if (number := read_number(cell)) < 0:
            raise ValueError(
                f"{cell!r} is negative, so it is not clear what is acceptable; list the "
                f"acceptable values, best first, with {setting('scale')}, or give this one to "
                f"{setting('unacceptable')}"
            )
        return number
    if len(ordinals := words.ordinals_in(cell)) == 1:
        return ordinals[0]
    if not ordinals and (labelled := LABELLED_NUMBER.fullmatch(cell)):
        return int(labelled[1])
    raise ValueError(
        f"{cell[:60]!r} is neither a rank nor a number; list such words, best first, with "
        f"{setting('scale')}, "
        f"or give it to {setting('unacceptable')}"
    )


def _read_each(
    table: SheetTable, columns: Sequence[SheetColumn], cells: set[str], read: Callable[[str], float]
) -> dict[str, float]:
    values, causes = {}, {}
    for cell in cells:
        try:
            values[cell] = read(cell)
        except ValueError as error:
            causes[cell] = str(error)
    problems: dict[str, str] = {}
    for column in columns if causes else ():
        for row, cell in enumerate(column.cells):
            if cell in causes and cell not in problems:
                problems[cell] = f"{table.at(row, column)}: {causes[cell]}"
    refusals = [Remedy(f"if {cell!r} means no", unacceptable=[cell]) for cell in problems]
    require_none(problems.values(), remedies=refusals[:1])
    return values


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
        cause = (
            f"{where}: is 1 the best or the worst? These could be ranks or points, because {cause}"
        )
        return UnsettledError(cause, AS_RANKS, AS_RATINGS)

    for text in (question, *sorted(numbers, reverse=True)):
        if words.says(text, words.RATING) or _HIGH_IS_BEST.search(text):
            raise unclear(f"it says {text!r}")
    odd = [given for given in rows_with if not is_ranking(given)]
    are_strict = share(lambda given: len(set(given)) == len(given)) > 0.5
    are_headed = words.says(question, words.RANK) and are_strict and share(lambda g: g[0] < 2) > 0.5
    if share(is_ranking) < NEARLY_ALL and not are_headed:
        example = ", ".join(
            [*(f"{number:g}" for number in odd[0][:6]), *["..."] * bool(odd[0][6:])]
        )
        raise unclear(f"someone gave {example} and not 1, 2, 3", table.at(rows_with[odd[0]][0]))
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
