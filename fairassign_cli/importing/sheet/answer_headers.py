"""Finds the header of the answers, by where the items' names stand."""

from itertools import zip_longest

from fairassign_cli.errors import suggestion
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, UnsettledError, doubt
from fairassign_cli.importing.sheet.headers import (
    HEADING_WORDS,
    filled,
    first_full_row,
    has_heading,
    place_of_row,
    quoted,
    table_at,
    table_below,
    table_between,
    table_without_header,
)
from fairassign_cli.importing.sheet.opening import top_rows
from fairassign_cli.importing.sheet.table import SheetTable

_SURVEY_FILLERS = ("", "response", "open ended response")


def table_of_answers(sheet: Sheet, catalogue: Catalogue, options: ImportOptions) -> SheetTable:
    """The items show whether the first rows are a header or already answers."""
    if options.header_row:
        stated = place_of_row(sheet, options.header_row)
        for place in (stated, stated + 1):
            if _is_under_a_question(sheet, place, catalogue):
                return _table_with_question(sheet, place, catalogue)
    if options.header_row is not None:
        return table_at(sheet, options.header_row)
    rows, top = top_rows(sheet), first_full_row(sheet)
    for place in range(max(top, 1), min(top + 2, len(rows))):
        if _is_under_a_question(sheet, place, catalogue):
            return _table_with_question(sheet, place, catalogue)
    for place, row in enumerate(rows[: top + 1]):
        if len(filled(row)) > 1 and any(map(catalogue.is_choice, filled(row)[1:])):
            if _heads_a_grid(sheet, place, catalogue, options):
                return table_below(sheet, place)
            while place and _is_empty_answer(rows[place - 1]):
                place -= 1
            return table_without_header(sheet, place)
    if _is_empty_answer(rows[top]):
        return table_without_header(sheet, top)
    table = table_below(sheet, top)
    for column in table.columns if not has_heading(rows[top]) else ():
        is_heading = words.says(column.heading, HEADING_WORDS | words.RANK)
        if (
            not is_heading
            and column.share(catalogue.has) >= 0.5
            and suggestion(column.heading, catalogue.names)
        ):
            doubt(
                f"{sheet.label}:{rows[top].number}: took {quoted(rows[top])} for the header",
                Remedy("if it is a misspelt answer", header_row=0),
            )
    return table


def _is_filler(cell: str, above: str) -> bool:
    return cell == above or " ".join(words.words_of(cell)) in _SURVEY_FILLERS


def _table_with_question(sheet: Sheet, place: int, catalogue: Catalogue) -> SheetTable:
    """The header is the row at `place`, which has the items, and the one above it."""
    headings, question = [], ""
    for upper, lower in zip_longest(
        *(r.cells for r in sheet.rows[place - 1 : place + 1]), fillvalue=""
    ):
        question = upper or question
        if catalogue.has(lower):
            headings.append(f"{question} - {lower}" if question else lower)
        else:
            headings.append(upper if _is_filler(lower, upper) else lower)
    return table_between(sheet, place - 1, place + 1, headings)


def _is_empty_answer(row: Row) -> bool:
    return len(filled(row)) > 1 and all(map(words.is_padding, filled(row)[1:]))


def _under_items(sheet: Sheet, place: int, catalogue: Catalogue) -> list[str]:
    """The cells that lie below the items which this row names."""
    rows = top_rows(sheet)
    indices = [index for index, cell in enumerate(rows[place].cells) if catalogue.is_choice(cell)]
    cells = (row.cells[n] for row in rows[place + 1 :] for n in indices if n < len(row.cells))
    return [cell for cell in cells if not words.is_padding(cell)]


def _is_under_a_question(sheet: Sheet, place: int, catalogue: Catalogue) -> bool:
    """Whether the row completes the header above it: it has items or places, and no name."""
    if not 0 < place < len(top_rows(sheet)) - 1:
        return False
    upper, lower = sheet.rows[place - 1 : place + 1]
    pairs = list(zip_longest(upper.cells, lower.cells, fillvalue=""))
    if _are_places_under_a_question(pairs, catalogue):
        return True
    above_items = [above for above, cell in pairs if catalogue.has(cell)]
    if len(above_items) < 2 or len(filled(upper)) < 2 or any(map(catalogue.has, above_items)):
        return False
    if all(above_items) and len(set(above_items)) > 1:
        return False  # an answer under "1st choice" and "2nd choice"
    is_nameless = all(_is_filler(cell, above) or catalogue.has(cell) for above, cell in pairs[:1])
    below = _under_items(sheet, place, catalogue)
    has_marks = bool(below) and not any(map(catalogue.is_choice, below))
    # A box that is ticked repeats its item.
    are_boxes = (
        bool(below)
        and not all(above_items)
        and all(
            words.is_padding(cell) or catalogue.find(cell) == catalogue.find(heading)
            for row in top_rows(sheet)[place + 1 :]
            for heading, cell in zip(lower.cells, row.cells, strict=False)
            if catalogue.has(heading)
        )
    )
    is_plain = catalogue.is_numbered or are_boxes
    return (is_nameless and not catalogue.has(lower.cells[0]) and is_plain) or (
        has_marks and (is_nameless or all(words.is_number(c) or words.place_in(c) for c in below))
    )


def _are_places_under_a_question(pairs: list[tuple[str, str]], catalogue: Catalogue) -> bool:
    """Such as "1st" and "2nd" under "Wishes", in a row that says nothing else."""
    placed = [(above, cell) for above, cell in pairs if not _is_filler(cell, above)]
    places = [words.place_in(cell) for _, cell in placed]
    return (
        len(places) > 1
        and places == list(range(1, len(places) + 1))
        and len({above for above, _ in placed} - {""}) == 1
        and not any(catalogue.in_heading(cell) for pair in pairs for cell in pair)
    )


def _heads_a_grid(sheet: Sheet, place: int, catalogue: Catalogue, options: ImportOptions) -> bool:
    row, below = sheet.rows[place], _under_items(sheet, place, catalogue)
    corner = row.cells[0]
    is_corner = words.says(corner, words.PERSON) and not words.numbers_in(corner)
    if is_corner or options.layout == "grid" or (not corner and catalogue.is_numbered):
        return True
    if 2 * sum(map(catalogue.is_choice, below)) < len(below):
        return sum(map(catalogue.is_choice, row.cells)) > 1 or len(catalogue.names) == 1
    if catalogue.is_numbered and len(set(filled(row)[1:])) == len(filled(row)) - 1:
        raise UnsettledError(
            f"{sheet.label}:{row.number}: the items are numbers, so this row could be a header or "
            "an answer",
            Remedy("if it is the header", header_row=row.number),
            Remedy("if there is none", header_row=0),
        )
    return False
