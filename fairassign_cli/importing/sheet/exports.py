"""Rewrites two exports that spread one question over several rows or blocks, as a plain grid."""

import re
from dataclasses import replace
from itertools import accumulate, zip_longest

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.names import fold_cell
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.ordering import tiers_of
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import unknown_order

# Qualtrics heads these "Question - Groups - Box" and "Question - Ranks - Box - Item - Rank".
_BOX = re.compile(r"(.*) - Groups - (.+)", re.DOTALL)


def with_one_header_row(sheet: Sheet) -> Sheet:
    """Join a Doodle poll's rows of months, days and times, in which a gap repeats the last cell."""
    if not any(words.is_count_row(row.cells) for row in sheet.rows[-3:]):
        return sheet
    stack = [n for n, row in enumerate(sheet.rows[:12]) if not row.cells[0]]
    if len(stack) < 2 or stack[-1] - stack[0] >= len(stack):
        return sheet
    columns = list(zip_longest(*(sheet.rows[n].cells for n in stack), fillvalue=""))

    def continued(left: tuple[str, ...], own: tuple[str, ...]) -> tuple[str, ...]:
        start = next((n for n, cell in enumerate(own) if cell), 0)
        return (*left[:start], *own[start:])

    headings = [" ".join(filter(None, parts)) for parts in accumulate(columns, continued)]
    header = Row(sheet.rows[stack[-1]].number, ["Name", *headings[1:]])
    return replace(sheet, rows=[*sheet.rows[: stack[0]], header, *sheet.rows[stack[-1] + 1 :]])


def with_boxes_joined(sheet: Sheet, options: ImportOptions) -> tuple[Sheet, ImportOptions]:
    """Make one ranking of Qualtrics' "pick, group and rank", where items are ranked within boxes.

    Only a person knows which box is best, so `scale` and `unacceptable` are used up on them.
    """
    asked = [{m[1] for m in map(_BOX.fullmatch, row.cells) if m} for row in sheet.rows[:12]]
    if (top := next((n for n, one in enumerate(asked) if len(one) == 1), None)) is None:
        return sheet, options
    question, header = asked[top].pop(), sheet.rows[top]
    cells = header.cells
    boxes = {at: match[2] for at, cell in enumerate(cells) if (match := _BOX.fullmatch(cell))}
    ranked: dict[int, tuple[str, str]] = {}  # the box and the item of a column
    for box in sorted(boxes.values(), key=len):
        start = f"{question} - Ranks - {box} - "
        items = ((at, c.removeprefix(start)) for at, c in enumerate(cells) if c.startswith(start))
        ranked |= {at: (box, item.removesuffix(" - Rank")) for at, item in items}
    if not ranked or options.choices:
        return sheet, options
    place_of = _places_of_boxes(sheet.label, list(boxes.values()), options)
    home = {item: at for at, (_, item) in reversed(ranked.items())}  # the column that it keeps
    rows = list(sheet.rows[:top])
    for row in sheet.rows[top:]:
        own = row.cells + [""] * (len(cells) - len(row.cells))
        new = ["" if at in boxes or at in ranked else cell for at, cell in enumerate(own)]
        keyed = []
        for at, (box, item) in ranked.items():
            if row is header or own[at].startswith('{"ImportId"'):
                new[home[item]] = f"Rank - {item}" if row is header else own[at]
            elif not (words.is_number(own[at]) or words.is_blank(own[at])):
                raise InputError(f"{sheet.label}:{row.number}: {own[at][:40]!r} is no rank")
            elif box in place_of and (rank := words.rough_number(own[at])):
                keyed.append(((place_of[box], rank), home[item]))
        for place, tier in enumerate(tiers_of(keyed), 1):
            for at in tier:
                new[at] = new[at] or str(place)
        rows.append(Row(row.number, new))
    return replace(sheet, rows=rows), replace(options, scale=(), unacceptable=(), cells="ranks")


def _places_of_boxes(label: str, boxes: list[str], options: ImportOptions) -> dict[str, int]:
    order = list(map(fold_cell, options.scale or boxes[: len(boxes) == 1]))
    if not set(map(fold_cell, boxes)) <= {*order, *map(fold_cell, options.unacceptable)}:
        raise unknown_order(f"{label}: people sort the items into {some_of(boxes, 12)}", boxes)
    return {box: order.index(fold_cell(box)) for box in boxes if fold_cell(box) in order}
