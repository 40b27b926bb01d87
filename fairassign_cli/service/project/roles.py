"""From a click on a column's role to the options of the import that give it that role."""

from collections.abc import Mapping
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.notices import setting
from fairassign_cli.service.importing import OPTIONS, ShownColumn, ShownSheet

_COLUMN_OPTIONS = {name: option for name, option in OPTIONS.items() if option.kind == "column"}
_OWN_FILES = {"items", "pools", "roster", "pool_column"}
# A role is the option that names the column. Those that need another file are about that file.
PERSON_ROLES = tuple(n for n, one in _COLUMN_OPTIONS.items() if not _OWN_FILES & set(one.needs))
ITEM_ROLES = (
    *(
        name
        for name, one in _COLUMN_OPTIONS.items()
        if {"items", "pool_column"} & set(one.needs) and name != "ignore_column"
    ),
    "carry",
)


def options_for_roles(
    sheet: ShownSheet, changed: Mapping[str, str], stated: Mapping[str, Any]
) -> dict[str, Any]:
    """The options to replace, so that the columns with these letters get these roles."""
    before = {column.letters: column.role for column in sheet.columns}
    after, options = before | dict(changed), dict[str, Any]()
    touched = {*changed.values(), *(before[letters] for letters in changed)}
    for role in touched & _COLUMN_OPTIONS.keys():
        columns = [one for one in sheet.columns if after[one.letters] == role]
        if not OPTIONS[role].many:  # the column that was just given the role takes it over
            columns = [one for one in columns if one.letters in changed] or columns
            if len(columns) > 1:
                raise InputError(f"only one column can be {setting(role)}")
            options[role] = columns[0].reference if columns else None
        elif role == "choices":  # a heading would stand for every column that has its words
            options[role] = [f"{one.letters}:{one.letters}" for one in columns]
        else:
            left = [
                one for one in sheet.columns if before[one.letters] == role != after[one.letters]
            ]
            kept = [name for name in stated.get(role, ()) if not _names_any(name, left)]
            options[role] = [*kept, *(c.reference for c in columns if not _is_among(c, kept))]
    if touched.intersection(ITEM_ROLES).difference(PERSON_ROLES):
        options["ignore_column"] = _ignored(sheet, changed, stated.get("ignore_column", []))
    return options


def _ignored(sheet: ShownSheet, changed: Mapping[str, str], stated: list[str]) -> list[str]:
    """The import finds the rules in a table of items by itself, unless it is told not to."""
    columns = [one for one in sheet.columns if one.letters in changed]
    dropped = [one.reference for one in columns if changed[one.letters] == "ignored"]
    return [*(name for name in stated if not _names_any(name, columns)), *dropped]


def _names_any(name: str, columns: list[ShownColumn]) -> bool:
    return any(_is_among(column, [name]) for column in columns)


def _is_among(column: ShownColumn, names: list[str]) -> bool:
    own = {column.reference.casefold(), column.letters.casefold()}
    return any(name.casefold() in own for name in names)
