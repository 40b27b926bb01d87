"""Quotas and reserves, from an option for every item or from a column of the items file."""

import re
from collections.abc import Iterator
from typing import Any

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.names import Names
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.instance.draft import Draft, offered_groups
from fairassign_cli.importing.items.seats import groups_and_column
from fairassign_cli.importing.remedies import curable, require_none
from fairassign_cli.importing.sheet.identity import as_name
from fairassign_cli.notices import setting

_AMOUNT = r"(\d{1,9}|\d{1,3}(?:\.\d+)? ?%)"


def read_quotas(draft: Draft) -> list[dict[str, Any]]:
    """The instance's `quotas`. One that names no group holds for each group by itself."""
    found = []
    for groups, text, items, where in _stated(draft, "quota"):
        if not (match := re.fullmatch(rf"(?:{_AMOUNT} ?(?:\.\.|[-–]|to) ?)?{_AMOUNT}?", text)):
            raise InputError(
                f"{where}: expected a most such as 4 or 25%, or a range such as 2..4 or 2.., not "
                f"{text!r}"
            )
        bounds = {
            key: _amount(one) for key, one in (("seats", match[2]), ("minimum", match[1])) if one
        }
        found.append({"groups": groups or draft.groups(), **items, **bounds})
    return found


def read_reserves(draft: Draft) -> list[dict[str, Any]]:
    """The instance's `reserves`. Their group can go unsaid if there is only one."""
    found, order = [], {"order": "last"} if draft.options.reserve_order == "last" else {}
    for groups, text, items, where in _stated(draft, "reserve"):
        if not re.fullmatch(_AMOUNT, text):
            raise InputError(f"{where}: expected seats such as 4 or 25%, not {text!r}")
        if len(groups := groups or draft.groups()) != 1:
            raise InputError(
                f"{where}: a reserve is for one group, not for {some_of(groups)}; write GROUP= "
                "before it"
            )
        if (seats := _amount(text)) not in (0, "0%"):
            found.append({"group": groups[0], "seats": seats, **items, **order})
    return found


def _amount(text: str) -> int | str:
    return int(text) if text.isdecimal() else text.replace(" ", "")


def _stated(
    draft: Draft, option: str
) -> Iterator[tuple[list[str], str, dict[str, list[str]], str]]:
    """The groups, the amount as typed, any `items` and the place of each statement of `option`."""
    table, of_column = draft.seats.table, f"{option}_column"
    if (given := draft.options.given(option, of_column)) and not draft.groups():
        advice = f"give the column that holds them to {setting('group')}"
        raise curable(f"{given[0]} needs people's groups", advice, offered_groups(draft))
    for text in getattr(draft.options, option):
        names, _, amount = (part.strip() for part in text.rpartition("="))
        yield _groups(draft, names, option), amount or "nothing", {}, setting(option)
    for text in getattr(draft.options, of_column) if table else ():
        assert table
        names, name = groups_and_column(table, text)
        column = table.column(name, of_column)
        said = f" {' '.join(words.words_of(column.heading))} "
        in_heading = [g for g in draft.groups() if f" {' '.join(words.words_of(g))} " in said]
        groups = _groups(draft, names, of_column) or in_heading
        whose = some_of(groups or draft.groups())
        draft.notes.append(f"{table.label}: a {option} for {whose} from {column}")
        rows_with: dict[str, list[int]] = {}
        for row, cell in enumerate(column.cells):
            if not words.is_blank(cell) and not words.is_unlimited(cell):
                rows_with.setdefault(as_name(cell), []).append(row)
        for cell, rows in rows_with.items():
            items = [draft.catalogue.names[row] for row in rows]
            yield groups, cell, {"items": items}, table.at(rows[0], column)


def _groups(draft: Draft, names: str, option: str) -> list[str]:
    known = Names("group", draft.groups(), from_cells=True)
    parts = (
        [names] if known.find(names) >= 0 else list(filter(None, map(str.strip, names.split(","))))
    )
    require_none(
        f"{setting(option)}: {known.complaint(one)}" for one in parts if known.find(one) < 0
    )
    return [known.declared[known.find(one)] for one in parts]
