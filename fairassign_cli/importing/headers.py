"""Finds where a sheet's table starts and ends."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from statistics import median_high

from fairassign_cli.errors import InputError, suggestion, warn
from fairassign_cli.files.appearance import MOST_CELLS
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.importing import words
from fairassign_cli.importing.catalogue import Catalogue
from fairassign_cli.importing.options import ImportOptions, flag_of
from fairassign_cli.importing.readings import AmbiguityError, Reading, doubt
from fairassign_cli.importing.sheets import top_rows
from fairassign_cli.importing.table import SheetColumn, SheetTable, listed

_HEADING_WORDS = words.PERSON | words.ITEM | words.SEATS
_SURVEY_FILLERS = ("Response", "Open-Ended Response")


def filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _extent(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row.cells) if cell), default=0)


def has_heading(row: Row) -> bool:
    return any(
        words.says_only(cell.removesuffix("s") if len(filled(row)) == 1 else cell, _HEADING_WORDS)
        for cell in row.cells
    )


def first_full_row(sheet: Sheet) -> int:
    """The place of the first row below any title: the header, if there is one."""
    rows = top_rows(sheet)
    lower = rows[len(rows) // 2 :]
    reach = median_high(map(_extent, lower))
    least = min(2, median_high(len(filled(row)) for row in lower))

    def is_full(row: Row) -> bool:
        # Notes that are typed beside a table reach further than its header.
        is_plainly_header = len(filled(row)) > 2 and has_heading(row)
        return is_plainly_header or (_extent(row) >= reach and len(filled(row)) >= least)

    full = [place for place, row in enumerate(rows) if is_full(row)]
    if not full or has_heading(rows[full[0]]):
        return full[0] if full else 0
    # A line such as "Exported, 1 May" is as wide as a narrow table.
    for place in full[1:5] if reach <= 3 else ():
        if has_heading(rows[place]) and not any(map(words.is_number, filled(rows[place]))):
            return place
    return full[0]


def columns_of(sheet: Sheet) -> list[tuple[str, ...]]:
    """The cells below any title, by column."""
    return list(
        zip_longest(*(row.cells for row in sheet.rows[first_full_row(sheet) :]), fillvalue="")
    )


def table_below(sheet: Sheet, top: int) -> SheetTable:
    """The table whose header is the row at `top`, and any further header rows of a survey."""
    upper, *below = (row.cells for row in sheet.rows[top : top + 3])
    if below and (_is_import_ids(below[-1]) or _spells_out(upper, below[0])):
        if _is_import_ids(below[0]):
            return _table(sheet, top, top + 2, upper)
        return _table(sheet, top, top + 2 + _is_import_ids(below[-1]), below[0], upper)
    return _table(sheet, top, top + 1 + (bool(below) and _is_import_ids(below[0])), upper)


def table_without_header(sheet: Sheet, start: int) -> SheetTable:
    warn_of_titles(sheet, start)
    return _table(sheet, 0, start, ())


def warn_of_titles(sheet: Sheet, start: int) -> None:
    for row in sheet.rows[:start]:
        warn(f"{sheet.label}:{row.number}: skipped {quoted(row)}, which looks like a title")


def _is_import_ids(cells: list[str]) -> bool:
    return any(cell.startswith('{"ImportId"') for cell in cells)


def _spells_out(codes: list[str], texts: list[str]) -> bool:
    """Whether these are the two header rows of a Qualtrics workbook."""
    has_questions = any(re.fullmatch(r"Q\d+(_\d+)*", code) for code in codes)
    pairs = zip(codes, texts, strict=False)
    return has_questions and any(code and code == text.replace(" ", "") for code, text in pairs)


def table_of_answers(sheet: Sheet, catalogue: Catalogue, options: ImportOptions) -> SheetTable:
    """The items show whether the first rows are a header or already answers."""
    if options.header_row is not None:
        return table_at(sheet, options.header_row, catalogue)
    rows, top = top_rows(sheet), first_full_row(sheet)
    for place in range(max(top, 1), min(top + 2, len(rows))):
        if _names_items_under_a_question(sheet, place, catalogue):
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
        is_heading = words.says(column.heading, _HEADING_WORDS | words.RANK)
        if (
            not is_heading
            and column.share(catalogue.has) >= 0.5
            and suggestion(column.heading, catalogue.names)
        ):
            doubt(
                f"{sheet.label}:{rows[top].number}: took {quoted(rows[top])} for the header",
                Reading("if it is a misspelt answer", header_row=0),
            )
    return table


def table_at(
    sheet: Sheet, header_row: int, catalogue: Catalogue | None = None, field: str = "header_row"
) -> SheetTable:
    if header_row == 0:
        return table_without_header(sheet, 0)
    for place, row in enumerate(sheet.rows):
        if row.number == header_row:
            for lower in (place, place + 1):
                if catalogue and _names_items_under_a_question(sheet, lower, catalogue):
                    return _table_with_question(sheet, lower, catalogue)
            return table_below(sheet, place)
    raise InputError(f"{flag_of(field)}: row {header_row} of {sheet.label} is empty")


def _is_filler(cell: str, above: str) -> bool:
    return cell in (*_SURVEY_FILLERS, above) or not any(map(str.isalnum, cell))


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
    return _table(sheet, place - 1, place + 1, headings)


def _is_empty_answer(row: Row) -> bool:
    return len(filled(row)) > 1 and all(map(words.is_padding, filled(row)[1:]))


def _under_items(sheet: Sheet, place: int, catalogue: Catalogue) -> list[str]:
    """The cells that lie below the items which this row names."""
    rows = top_rows(sheet)
    indices = [index for index, cell in enumerate(rows[place].cells) if catalogue.is_choice(cell)]
    cells = (row.cells[n] for row in rows[place + 1 :] for n in indices if n < len(row.cells))
    return [cell for cell in cells if not words.is_padding(cell)]


def _names_items_under_a_question(sheet: Sheet, place: int, catalogue: Catalogue) -> bool:
    """Whether the row completes the header above it: it has items, and is about nobody."""
    if not 0 < place < len(top_rows(sheet)) - 1:
        return False
    upper, lower = sheet.rows[place - 1 : place + 1]
    pairs = list(zip_longest(upper.cells, lower.cells, fillvalue=""))
    above_items = [above for above, cell in pairs if catalogue.has(cell)]
    if len(above_items) < 2 or len(filled(upper)) < 2 or any(map(catalogue.has, above_items)):
        return False
    if all(above_items) and len(set(above_items)) > 1:
        return False  # an answer under "1st choice" and "2nd choice"
    is_nameless = all(_is_filler(cell, above) or catalogue.has(cell) for above, cell in pairs[:1])
    below = _under_items(sheet, place, catalogue)
    has_marks = bool(below) and not any(map(catalogue.is_choice, below))
    return (is_nameless and not catalogue.has(lower.cells[0]) and catalogue.is_numbered) or (
        has_marks and (is_nameless or all(words.is_number(c) or words.place_in(c) for c in below))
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
        raise AmbiguityError(
            f"{sheet.label}:{row.number}: the items are numbers, so this row could be a header or "
            "an answer",
            Reading("if it is the header", header_row=row.number),
            Reading("if there is none", header_row=0),
        )
    return False


def quoted(row: Row) -> str:
    return repr(", ".join(filled(row))[:60])


def _is_footer(row: Row, above: Row) -> bool:
    cells = filled(row) or [""]
    if words.says_only(cells[0], words.TOTAL | {"grand"}):
        return True
    is_set_apart = row.number > above.number + 1 or cells[0].startswith(("#", "*"))
    return is_set_apart and len(cells) == 1 < len(filled(above)) and len(cells[0].split()) > 2


def _table(
    sheet: Sheet, top: int, start: int, headings: Sequence[str], codes: Sequence[str] = ()
) -> SheetTable:
    header = [row.cells for row in sheet.rows[top:start]] if headings else []
    rows = [row for row in sheet.rows[start:] if row.cells not in header and any(row.cells)]
    repeated = [row.number for row in sheet.rows[start:] if row.cells in header]
    while len(rows) > 1 and _is_footer(rows[-1], rows[-2]):
        footer = rows.pop()
        warn(f"{sheet.label}:{footer.number}: skipped {quoted(footer)}, which looks like a footer")
    if not rows:
        raise InputError(f"{sheet.label}: there are no rows below the header")
    width = max(len(headings), *(len(row.cells) for row in rows))
    if width * len(rows) > MOST_CELLS:
        raise InputError(f"{sheet.label}: the table has more than {MOST_CELLS:,} cells")
    by_column = list(zip_longest(*(row.cells for row in rows), fillvalue=""))
    by_column += [("",) * len(rows)] * (width - len(by_column))
    columns = [
        SheetColumn(index, " ".join((heading or "").split()), code or "", cells)
        for index, (cells, heading, code) in enumerate(
            zip_longest(by_column, headings, codes[:width])
        )
    ]
    remarks = [] if headings else ["no header"]
    if top:
        remarks.append(f"skipped {listed(map(quoted, sheet.rows[:top]), 3)} above the header")
    if len(header) > 1:
        remarks.append(f"a survey export with {len(header)} header rows")
    if repeated:
        remarks.append(f"skipped the header where it comes again, in row {listed(repeated)}")
    beyond = len(headings) or width
    overflowing = [index for index, row in enumerate(rows) if any(row.cells[beyond:])]
    return SheetTable(
        sheet.label,
        columns,
        [row.number for row in rows],
        overflowing,
        remarks,
        len(sheet.rows) - len(rows),
    )
