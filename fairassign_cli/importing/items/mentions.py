"""Which names the answers use. That is how the items file's columns and heading are told."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import zip_longest

from fairassign_cli.files.tables import Sheet
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.words import is_padding, plain
from fairassign_cli.importing.sheet.headers import first_full_row

_MOST_ROWS = 300


def count_used(names: Sequence[str], answers: Sequence[Sheet]) -> int:
    """How many of the names stand in a column that is mostly such names, or in a row of them."""
    catalogue = Catalogue(list(dict.fromkeys(filter(None, names))))
    items_in = cache(catalogue.items_in)
    used: set[int] = set()
    for sheet in answers:
        rows = [row.cells for row in sheet.rows[:_MOST_ROWS]]
        top = first_full_row(sheet)
        for column in zip_longest(*rows[top:], fillvalue=""):
            cells = [cell for cell in column if not is_padding(cell)]
            found = list(filter(None, map(items_in, cells)))
            if 2 * len(found) >= len(cells) - 1:
                used.update(*found)
        for cells in rows[: top + 2]:
            if len(headed := _in_headings(cells, catalogue)) > 1:
                used |= headed
    return len(used)


def is_used(name: str, others: Sequence[str], answers: Sequence[Sheet]) -> bool:
    """Whether any answer names it. A heading counts only beside one of the other names."""
    catalogue = Catalogue([name, *dict.fromkeys(one for one in others if one and one != name)])
    word = max(re.findall(r"[^\W\d]+", plain(name)), key=len, default="")  # few cells have it
    for sheet in answers:
        top = first_full_row(sheet)
        for row in sheet.rows[: top + 2]:
            if 0 in (headed := _in_headings(row.cells, catalogue)) and len(headed) > 1:
                return True
        cells = {cell for row in sheet.rows[top + 1 :] for cell in row.cells}
        if any(0 in catalogue.items_in(cell) for cell in cells if word in plain(cell)):
            return True
    return False


def _in_headings(cells: list[str], catalogue: Catalogue) -> set[int]:
    return {found[1] for found in map(catalogue.in_heading, cells) if found}
