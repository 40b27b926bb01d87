"""Brings a sheet into the shape that the rest expects: a cell per value, and a row per person."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.files.workbooks import column_letters
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.ranks import are_rankings, is_mark, rough_mark
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, confirming, doubt
from fairassign_cli.importing.sheet.headers import filled, first_full_row, warn_of_titles
from fairassign_cli.importing.sheet.opening import top_rows
from fairassign_cli.notices import warn

_MOST_JUDGED = 500  # rows or columns


def split_at_spaces(sheet: Sheet) -> Sheet | None:
    """A text file of one column, as words. Only what they name shows whether that is meant."""
    if sheet.name or any(len(row.cells) > 1 for row in sheet.rows):
        return None
    rows = [
        Row(row.number, [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', row.cells[0])])
        for row in sheet.rows
        if row.cells[0]
    ]
    return replace(sheet, rows=rows) if any(len(row.cells) > 1 for row in rows) else None


def split_at_colons(sheet: Sheet) -> Sheet | None:
    """A text file whose lines mostly start like "Ana: Kites", with the name in its own cell."""
    if sheet.name or 2 * sum(":" in row.cells[0] for row in sheet.rows) <= len(sheet.rows):
        return None
    rows = [
        Row(r.number, [*map(str.strip, r.cells[0].split(":", 1)), *r.cells[1:]]) for r in sheet.rows
    ]
    return replace(sheet, rows=rows)


def in_cells(sheet: Sheet, catalogue: Catalogue | None, options: ImportOptions) -> Sheet:
    """The sheet, or its words if they name items and its lines do not."""
    named = None if options.layout == "names" else split_at_colons(sheet)
    if named and _has_items_after_colons(sheet, named, catalogue):
        return named
    if options.separator or options.layout == "names" or not (split := split_at_spaces(sheet)):
        return sheet
    later = [cell for row in top_rows(split) for cell in row.cells[1:]]
    if catalogue is None:
        # Choices and ranks come again and again, and surnames do not.
        return split if 2 * len(set(later)) <= len(later) else sheet
    if not any(map(catalogue.has, later)):
        return sheet
    starts = [
        next((n for n, c in enumerate(row.cells) if catalogue.has(c)), 0) for row in split.rows
    ]
    if all(starts):  # there is no header, so all that comes before the items is the name
        for row, start in zip(split.rows, starts, strict=True):
            row.cells[:start] = [" ".join(row.cells[:start]).removesuffix(":")]
    return split


def _has_items_after_colons(sheet: Sheet, named: Sheet, catalogue: Catalogue | None) -> bool:
    if catalogue and any(catalogue.has(row.cells[0]) for row in top_rows(sheet)):
        return False  # the colon is part of an item's name
    rows = [row.cells for row in top_rows(named) if len(row.cells) > 1]
    later = {cell for cells in rows for cell in cells[2:] if cell and not words.is_number(cell)}
    is_item = catalogue.has if catalogue else later.__contains__
    return bool(later) and 2 * sum(is_item(cells[1]) for cells in rows) >= len(rows)


def with_people_in_rows(sheet: Sheet, catalogue: Catalogue | None, options: ImportOptions) -> Sheet:
    """The sheet, transposed if the people stand across the top."""
    if options.transpose is False:
        return sheet
    top = _top(sheet, options)
    if not options.transpose:
        if options.given("layout", "choices", "rank", "id", "header_row"):
            return sheet
        rows = [row.cells[:_MOST_JUDGED] for row in sheet.rows[top : top + _MOST_JUDGED]]
        is_across = _are_people_across(rows, catalogue)
        if is_across is None:
            doubt(
                f"{sheet.label}: took each row for a person and each column for an item",
                Remedy("if the people stand across the top", transpose=True),
                confirming(transpose=False),
            )
        if not is_across:
            return sheet
        doubt(
            f"{sheet.label}: took the people to stand across the top",
            Remedy("if each row is a person", transpose=False),
            confirming(transpose=True),
        )
    warn_of_titles(sheet, top)
    return _transposed(sheet, sheet.rows[top:], catalogue)


def _side(columns: Sequence[Sequence[str]], catalogue: Catalogue | None) -> int:
    """The place of the column that stands down the side: the one with the items, or the first.

    Of labels such as "Code" and "Title", it is the one that reads most like names.
    """
    if catalogue is None:
        labels = columns[: _count_labels(columns)]
        fitness = [
            (len(set(cells)) == len(cells), not any(map(words.numbers_in, cells[1:])))
            for cells in labels
        ]
        return fitness.index(max(fitness))
    if catalogue.is_numbered:
        return 0
    counts = [sum(map(bool, map(catalogue.in_heading, set(cells[1:]) - {""}))) for cells in columns]
    return counts.index(max(counts)) if sum(map(bool, counts)) == 1 else 0


def _count_labels(columns: Sequence[Sequence[str]]) -> int:
    """How many columns describe the rows: all that stand before a block of marks, or the first."""
    said = [
        [cell for cell in cells[1:_MOST_JUDGED] if not words.is_blank(cell)] for cells in columns
    ]
    marked = [2 * sum(map(is_mark, cells)) >= len(cells) for cells in said]
    count = next((n for n in range(1, len(columns)) if marked[n]), len(columns))
    if sum(marked[count:]) > 1 and all(
        m or _is_no_person(c[0]) for m, c in zip(marked[count:], columns[count:], strict=True)
    ):
        return count
    return next((n for n in range(1, len(columns)) if not _is_no_person(columns[n][0])), 1)


def _is_no_person(heading: str) -> bool:
    about_items = words.SEATS | words.MINIMUM | words.ITEM | words.NOT_SEATS | words.SUPERVISOR
    about_items |= words.TOTAL | words.REMARK | {"code", "description"}
    return words.says_only(heading, about_items) or _is_about_items(heading)


def _is_about_items(heading: str) -> bool:
    """As "Course name" is, though a name is mostly a person's."""
    return words.says(heading, words.ITEM) and words.says_only(heading, words.ITEM | {"id", "name"})


def _top(sheet: Sheet, options: ImportOptions) -> int:
    if options.header_row is not None:
        return next((n for n, row in enumerate(sheet.rows) if row.number >= options.header_row), 0)
    top = first_full_row(sheet)
    return 0 if len({row.cells[0] for row in sheet.rows[: top + 2]}) == 1 else top


def _are_people_across(rows: list[list[str]], catalogue: Catalogue | None) -> bool | None:
    """None where a grid makes as much sense one way as the other."""
    others = [list(cells) for cells in zip_longest(*rows, fillvalue="")]
    side, count = _side(others, catalogue), _count_labels(others)
    corners = [column[0] for column in others[:count]]
    says_person = any(words.says(one, words.PERSON) and not _is_about_items(one) for one in corners)
    if catalogue is not None and says_person:
        count = 1
    first = others[side]
    others = [
        column for at, column in enumerate(others) if at != side and (at >= count or count == 1)
    ]
    others = [column for column in others if any(column) and not _is_no_person(column[0])]
    if side >= count and not are_rankings([column[1:] for column in others]):
        return False
    labels, headings = first[1:], [column[0] for column in others]
    are_marks_headed = any(words.says(one, words.RANK | words.RATING) for one in headings)
    if (
        not others
        or len(labels) < 2
        or (count > 1 and (are_marks_headed or len(set(labels)) < len(labels)))
    ):
        return False
    if _are_places(labels) and not _are_places(headings) and not any(map(_is_place, headings)):
        return not (catalogue and any(map(catalogue.in_heading, headings)))
    if catalogue is not None:
        return _are_items_down_the_side(first, others, catalogue)
    body = [column[1:] for column in others]
    cells = [cell for column in body for cell in column if not words.is_padding(cell)]
    if len(others) < 2 or not cells or not all(rough_mark(c) or is_mark(c) for c in cells):
        return False
    by_column, by_row = are_rankings(body), are_rankings(list(zip(*body, strict=True)))
    if by_column != by_row:
        return by_column and not says_person
    if (
        says_person
        or words.says(corners[0], words.ITEM)
        or (count > 1 and all(map(_is_no_person, corners)))
    ):
        return not says_person
    return None


def _are_items_down_the_side(
    first: list[str], others: list[list[str]], catalogue: Catalogue
) -> bool:
    headings = [column[0] for column in others]
    items = [found[1] for found in map(catalogue.in_heading, first[1:]) if found]
    if 2 * len(items) < len(first) or len(set(items)) < len(items):
        return False
    if any(map(catalogue.in_heading, headings)):
        return False
    known = words.PERSON | words.RANK | words.RATING | words.ITEM
    if _is_place(first[0]) or any(
        words.says_only(one, known) or _is_place(one) for one in headings
    ):
        return False
    body = [[cell for cell in column[1:] if not words.is_padding(cell)] for column in others]
    if all(catalogue.has(cell) for column in body for cell in column):
        return not catalogue.is_numbered and not catalogue.has(first[0])  # lists under names
    # Ranks and ratings recur from person to person, and a column of names has its own.
    alone = [
        column
        for place, column in enumerate(body)
        if set(column).isdisjoint(
            cell for other in body[:place] + body[place + 1 :] for cell in other
        )
        and not all(map(words.is_number, column))
    ]
    return (
        len(others) > 1
        and not alone
        and not (catalogue.is_numbered and words.says(first[0], words.PERSON))
    )


def _is_place(cell: str) -> bool:
    return bool(
        words.ordinals_in(cell) or (words.says(cell, words.RANK) and words.numbers_in(cell))
    )


def _are_places(cells: list[str]) -> bool:
    """Whether these are "1st choice", "2nd choice" and so on, each once."""
    places = [cell for cell in cells if _is_place(cell) and words.says(cell, words.RANK)]
    return len(set(places)) == len(places) > 1 and 2 * len(places) >= len(cells)


def _transposed(sheet: Sheet, rows: list[Row], catalogue: Catalogue | None) -> Sheet:
    width = max(len(row.cells) for row in rows)
    lines = [row.cells + [""] * (width - len(row.cells)) for row in rows]
    columns = list(zip(*lines, strict=True))
    side, count = _side(columns, catalogue), _count_labels(columns)
    for line in lines:
        line[0], line[side] = line[side], line[0]
    if all(words.is_padding(cell) for cell in lines[0][1:]) or (
        len({line[0] for line in lines}) == 1 and all(map(words.is_number, filled(rows[0])[1:]))
    ):
        warn(f"{sheet.label}: the people have no names, so each is called by her column's letter")
        is_used = [any(map(str.strip, column)) for column in zip(*lines, strict=True)]
        letters = [column_letters(at) if is_used[at] else "" for at in range(1, width)]
        lines.insert(0, ["Name", *letters])
        if len({line[0] for line in lines[1:]}) == 1:
            warn(f"{sheet.label}: the items have no names, so each is called by its row's number")
            for line, row in zip(lines[1:], rows, strict=True):
                line[0] = f"row {row.number}"
    elif catalogue and all(catalogue.has(c) for row in rows[1:] for c in filled(row)):
        # Nothing stands down the side, so the first column is a person's too.
        lines = [[f"Choice {place}", *line] for place, line in enumerate(lines)]
    lines[0][0] = "Name"
    turned = []
    for number, cells in enumerate(zip_longest(*lines, fillvalue=""), 1):
        if 1 < number <= count or _is_no_person(cells[0]):
            warn(f"{sheet.label}: skipped the column {cells[0]!r}, which is no person's")
        elif any(cells):
            turned.append(Row(number, list(cells)))
    return replace(sheet, label=f"{sheet.label} (transposed)", rows=turned)
