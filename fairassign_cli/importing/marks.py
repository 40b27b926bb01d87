"""What the ranks, rank words or ratings in cells mean."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby

from fairassign_cli.errors import InputError, some_of, suggestion, warn
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing import words
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.table import (
    SheetColumn,
    SheetTable,
    listed,
    number_reader,
    require_none,
)

_LABELLED_NUMBER = re.compile(r"[^\d/-]*(\d{1,4})\D*")  # "Choice 2", "5 - fun"; not "#DIV/0!"
_ONE_IS_WORST = re.compile(r"\b1\W+(\w+ ){0,2}(least|lowest|worst)", re.IGNORECASE)
_LEAST_SHARE_OF_RANKINGS = 0.9


def is_mark(cell: str) -> bool:
    """Whether the cell could be a rank or a rating."""
    if words.is_number(cell):
        return True
    is_labelled = words.says(cell, words.RANK) and _LABELLED_NUMBER.fullmatch(cell)
    return len(cell) < 40 and bool(words.ordinals_in(cell) or is_labelled)


def read_marks(
    table: SheetTable,
    columns: Sequence[SheetColumn],
    answers: Sequence[tuple[int, Sequence[str]]],
    question: str,
    options: ImportOptions,
) -> tuple[dict[str, float], str]:
    """A key for each acceptable cell, lowest for the best; and what the cells were taken for.

    `answers` holds each person's first row and her cells.
    """
    refused = set(map(fold_cell, options.unacceptable))
    cells = {cell for column in columns for cell in set(column.cells)}
    if unused := refused - set(map(fold_cell, cells)):
        warn(f"--unacceptable: no cell says {some_of(sorted(unused))}")
    cells = {cell for cell in cells if fold_cell(cell) not in refused}
    if options.scale:
        place_of = {fold_cell(word): place for place, word in enumerate(options.scale)}
        cells = {cell for cell in cells if fold_cell(cell) in place_of or not _is_refusal(cell)}

        def on_scale(cell: str) -> float:
            if fold_cell(cell) not in place_of:
                hint = suggestion(cell, options.scale)
                raise ValueError(f"{cell!r} is in neither --scale nor --unacceptable{hint}")
            return place_of[fold_cell(cell)]

        return _read_each(table, columns, cells, on_scale), "words of --scale"
    if options.cells != "ratings" and "0" not in refused:
        _require_zero_as_padding(table, answers)
    cells = {cell for cell in cells if not _is_refusal(cell)}
    if all(words.plain(fold_cell(cell)) in words.YES for cell in cells):
        return dict.fromkeys(cells, 1.0), "ticks (all equally good)"
    read_number = number_reader(cells)
    numbers = _read_each(table, columns, cells, lambda cell: _value(cell, read_number))
    numbers = {cell: number for cell, number in numbers.items() if number}
    are_places = all(words.ordinals_in(cell) for cell in numbers)
    if are_places and options.cells == "ratings":
        raise InputError(f"{table.label}: {min(numbers)!r} is a rank; leave out --cells ratings")
    if options.cells == "ratings":
        return {cell: -number for cell, number in numbers.items()}, "ratings (highest is best)"
    if options.cells is None and not are_places:
        _require_rankings(table, answers, numbers, question)
    if len(columns) > 1 and max(numbers.values(), default=0) > len(columns):
        worst = max(numbers, key=numbers.__getitem__)
        warn(
            f"{table.label}: {worst!r} counts as a rank, though there are {len(columns)} items; "
            f"if it means no, give --unacceptable {worst!r}"
        )
    return numbers, "ranks (1 is best)"


def _require_zero_as_padding(
    table: SheetTable, answers: Sequence[tuple[int, Sequence[str]]]
) -> None:
    zeros = (
        [c for c in cells if c[:1] == "0" and words.is_padding(c)]
        for _, cells in answers
        if any(cells)
    )
    if len(answers) > 1 and all(len(own) == 1 for own in zeros) and any(any(c) for _, c in answers):
        raise InputError(
            f"{table.label}: every answer has exactly one 0, which could be its best rank; give "
            "--scale 0,1,2,... if it is, or --unacceptable 0 if it means no"
        )


def _is_refusal(cell: str) -> bool:
    return words.is_padding(cell) or words.plain(cell) in words.NO


def _value(cell: str, read_number: Callable[[str], float]) -> float:
    if words.is_number(cell):
        if (number := read_number(cell)) < 0:
            raise ValueError(
                f"{cell!r} is negative, so it is not clear what is acceptable; list the "
                "acceptable values, best first, with --scale, or give this one to --unacceptable"
            )
        return number
    if len(ordinals := words.ordinals_in(cell)) == 1:
        return ordinals[0]
    if not ordinals and (labelled := _LABELLED_NUMBER.fullmatch(cell)):
        return int(labelled[1])
    raise ValueError(
        f"{cell[:60]!r} is neither a rank nor a number; list such words, best first, with --scale, "
        "or give it to --unacceptable"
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
    require_none(
        f"{table.at(row, column)}: {causes.pop(cell)}"
        for column in (columns if causes else ())
        for row, cell in enumerate(column.cells)
        if cell in causes
    )
    return values


def _is_ranking(ranks: tuple[float, ...]) -> bool:
    """Whether sorted numbers count places, with a tie as 1 1 2, 1 1 3 or 1.5 1.5 3."""
    ahead = 0
    for tiers, (rank, tied) in enumerate(groupby(ranks), 1):
        size = len(list(tied))
        if rank not in (tiers, ahead + 1, ahead + (size + 1) / 2):
            return False
        ahead += size
    return True


def _require_rankings(
    table: SheetTable,
    answers: Sequence[tuple[int, Sequence[str]]],
    numbers: dict[str, float],
    question: str,
) -> None:
    """Stop unless the numbers are plainly ranks: ratings read as ranks turn every list around."""
    rows_with: dict[tuple[float, ...], list[int]] = {}
    for row, cells in answers:
        if given := tuple(sorted(numbers[cell] for cell in cells if cell in numbers)):
            rows_with.setdefault(given, []).append(row)

    def share(test: Callable[[tuple[float, ...]], bool]) -> float:
        passing = sum(len(rows) for given, rows in rows_with.items() if test(given))
        return passing / sum(map(len, rows_with.values()))

    if not rows_with:
        return
    odd = [given for given in rows_with if not _is_ranking(given)]
    are_strict = share(lambda given: len(set(given)) == len(given)) > 0.5
    if words.says(question, words.RATING) or _ONE_IS_WORST.search(question):
        where, cause = table.label, f"the heading says {question!r}"
    elif words.says(question, words.RANK) and are_strict and share(lambda g: g[0] < 2) > 0.5:
        return
    elif share(_is_ranking) < _LEAST_SHARE_OF_RANKINGS:
        where = table.at(rows_with[odd[0]][0])
        cause = f"{listed(f'{number:g}' for number in odd[0])} do not count places from 1"
    elif not are_strict:
        where, cause = table.label, "many answers repeat a number"
    else:
        if odd:
            rows = table.rows_text(sorted(row for given in odd for row in rows_with[given]))
            warn(f"{table.label}: the ranks in {rows} skip places; only their order counts")
        return
    raise InputError(
        f"{where}: cannot tell ranks from ratings, because {cause}; give --cells ranks if the "
        "lowest number is best, or --cells ratings if the highest is"
    )
