"""Finds where a sheet's table starts and ends."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from math import isclose
from statistics import fmean, median_high

from fairassign_cli.errors import InputError
from fairassign_cli.files.appearance import MOST_CELLS
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, doubt, listed
from fairassign_cli.importing.sheet.opening import top_rows
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

HEADING_WORDS = words.PERSON | words.ITEM | words.SEATS
_MOST_SUMMED = 5000  # rows


def filled(row: Row) -> list[str]:
    """The cells that are not empty."""
    return [cell for cell in row.cells if cell]


def _extent(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row.cells) if cell), default=0)


def has_heading(row: Row) -> bool:
    """Whether a cell is a word such as "Name" or "Seats", which no answer would be."""
    return any(
        words.says_only(cell.removesuffix("s") if len(filled(row)) == 1 else cell, HEADING_WORDS)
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
            return table_between(sheet, top, top + 2, upper)
        return table_between(sheet, top, top + 2 + _is_import_ids(below[-1]), below[0], upper)
    return table_between(sheet, top, top + 1 + (bool(below) and _is_import_ids(below[0])), upper)


def table_without_header(sheet: Sheet, start: int) -> SheetTable:
    """The table whose first row of data is at `start`."""
    warn_of_titles(sheet, start)
    return table_between(sheet, 0, start, ())


def warn_of_titles(sheet: Sheet, start: int) -> None:
    """Name each row above `start`, since it is skipped."""
    for row in sheet.rows[:start]:
        warn(f"{sheet.label}:{row.number}: skipped {quoted(row)}, which looks like a title")


def _is_import_ids(cells: list[str]) -> bool:
    return any(cell.startswith('{"ImportId"') for cell in cells)


def _spells_out(codes: list[str], texts: list[str]) -> bool:
    """Whether these are the two header rows of a Qualtrics workbook."""
    has_questions = any(re.fullmatch(r"Q\d+(_\d+)*(_RANK)?", code) for code in codes)
    pairs = zip(codes, texts, strict=False)
    is_known = any(
        c and (c == text.replace(" ", "") or text.startswith("Rank - ")) for c, text in pairs
    )
    return has_questions and is_known


def place_of_row(sheet: Sheet, number: int, option: str = "header_row") -> int:
    """Where in `sheet.rows` the row is that `option` gives the number of."""
    for place, row in enumerate(sheet.rows):
        if row.number == number:
            return place
    raise InputError(f"{setting(option)}: row {number} of {sheet.label} is empty")


def table_at(sheet: Sheet, header_row: int, option: str = "header_row") -> SheetTable:
    """The table under the header that `option` states; 0 stands for none."""
    if header_row == 0:
        return table_without_header(sheet, 0)
    return table_below(sheet, place_of_row(sheet, header_row, option))


def quoted(row: Row) -> str:
    """The row, cut short for a message."""
    return repr(", ".join(filled(row))[:60])


def _is_footer(rows: list[Row]) -> bool:
    """Whether the last row is no part of the table."""
    above, row = rows[-2:]
    cells = filled(row) or [""]
    if words.says_only(cells[0], words.TOTAL | {"grand"}) or words.is_count_row(row.cells):
        return True
    if 3 < len(rows) <= _MOST_SUMMED and len(cells) > 3 and all(map(words.is_number, cells[1:])):
        return _sums_up(rows, row.cells.index(cells[0]) + 1)
    is_set_apart = row.number > above.number + 1 or cells[0].startswith(("#", "*"))
    return is_set_apart and len(cells) == 1 < len(filled(above)) and len(cells[0].split()) > 2


def _amount(cell: str) -> float:
    return words.rough_number(cell) or words.plain(cell) in words.YES


def _sums_up(rows: list[Row], start: int) -> bool:
    """Whether the last row has each column's sum, or its mean, where no answer could."""
    columns = list(zip_longest(*(row.cells[start:] for row in rows), fillvalue=""))
    stated = [
        (words.rough_number(last), [_amount(cell) for cell in cells if cell] or [0])
        for *cells, last in columns
        if last
    ]
    numbers = [number for _, above in stated for number in above]
    if all(isclose(last, sum(above)) for last, above in stated):
        sums = {last for last, _ in stated}
        return len(sums) > 1 and max(sums) > max(numbers)
    are_means = all(abs(last - fmean(above)) <= 0.051 for last, above in stated)
    return are_means and any(last % 1 for last, _ in stated) and not any(n % 1 for n in numbers)


def table_between(
    sheet: Sheet, top: int, start: int, headings: Sequence[str], codes: Sequence[str] = ()
) -> SheetTable:
    """The table whose header is the rows from `top` to before `start`, without any footer."""
    header = [row.cells for row in sheet.rows[top:start]] if headings else []
    rows = [row for row in sheet.rows[start:] if row.cells not in header and any(row.cells)]
    repeated = [row.number for row in sheet.rows[start:] if row.cells in header]
    left_out = {
        row.number: "It looks like a title" for row in sheet.rows[: top if headings else start]
    }
    left_out |= dict.fromkeys(repeated, "It repeats the headings")
    while len(rows) > 1 and _is_footer(rows):
        footer = rows.pop()
        left_out[footer.number] = "It looks like a total or a note below the table"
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
    return SheetTable(sheet, columns, [row.number for row in rows], overflowing, remarks, left_out)


def table_of_names(
    sheet: Sheet,
    is_known: Callable[[str], bool],
    options: ImportOptions,
    option: str | None,
    is_of_people: bool = False,
) -> SheetTable:
    """`option` is the flag that can state the header's row.

    A first row that matches nothing is a heading. Among people it is not if it has one
    cell, since a list of people is often just that and nobody may be lost from it.
    """
    if option and (stated := getattr(options, option)) is not None:
        return table_at(sheet, stated, option=option)
    top = first_full_row(sheet)
    first = sheet.rows[top]
    is_header = _is_header(first, top_rows(sheet)[top + 1 :], is_known, is_of_people)
    if is_header is None:
        is_header = not is_of_people or len(filled(first)) > 1
        taken = f"{sheet.label}:{first.number}: took {quoted(first)} for "
        taken += "a heading" if is_header else "a name"
        if option:
            doubt(taken, Remedy("if it is none", **{option: 0 if is_header else first.number}))
        else:
            warn(f"{taken}; if it is none, put a row of headings at the top")
    return table_below(sheet, top) if is_header else table_without_header(sheet, top)


def _is_header(
    first: Row, below: list[Row], is_known: Callable[[str], bool], is_of_people: bool
) -> bool | None:
    """None if the row matches nothing, and yet looks like those below it."""
    texts = [cell for cell in filled(first) if not words.is_number(cell)]
    if has_heading(first) or (not first.cells[0] and len(filled(first)) > 1):  # a grid's corner
        return True
    if not below or any(map(is_known, texts)):
        return False
    if is_of_people and any(
        words.says(cell, words.PERSON) and _kind(cell) == "word" for cell in texts
    ):
        return True
    kinds = []
    for index, cell in enumerate(first.cells):
        cells = [row.cells[index] for row in below if index < len(row.cells)]
        if not words.is_blank(cell) and (
            others := {_kind(c) for c in cells if not words.is_blank(c)}
        ):
            kinds.append((_kind(cell), others))
    if any(kind == "word" and kind not in others for kind, others in kinds):
        return True
    return False if any(kind != "word" and kind in others for kind, others in kinds) else None


def _kind(cell: str) -> str:
    """Equal for "T1" and "GEO11", and for "Lab 1" and "Lab 2", but not for "List 2026"."""
    if words.is_number(cell) or words.is_unlimited(cell) or "@" in cell:
        return "address" if "@" in cell else "number"
    if not words.numbers_in(cell):
        return "word"
    return "code" + " ".join(re.findall(r"[a-z]{3,}", cell))
