"""Turns a choice of role for a sheet's column into the options of the import.

The workbench shows each column with its *role*: the name of the option that points to it, such as
"id" or "score", or else "ignored". The import goes the other way, from an option to its columns. So
giving column C the role "score" means adding C to `score`, and taking it out of its old option.
"""

from collections.abc import Mapping
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.notices import setting
from fairassign_cli.service.importing import OPTIONS, ShownColumn, ShownSheet

_COLUMN_OPTIONS = {name: option for name, option in OPTIONS.items() if option.kind == "column"}
_OTHER_TABLES = {"items", "pools", "roster", "pool_column"}
# The roles on offer for the sheet of answers, and for the table of items. An option that `needs`
# another table names a column of that table. `carry` can name a column of either.
PERSON_ROLES = tuple(n for n, one in _COLUMN_OPTIONS.items() if not _OTHER_TABLES & set(one.needs))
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
    """The options to replace, so that the columns get their new roles.

    `changed` maps a column's letters to its new role. `stated` is the import's options so far.
    """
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
        else:  # keep what is stated, since it may name columns of other sheets too
            leaving = [
                one for one in sheet.columns if before[one.letters] == role != after[one.letters]
            ]
            kept = [name for name in stated.get(role, ()) if not _names_any(name, leaving)]
            options[role] = [*kept, *(c.reference for c in columns if not _is_among(c, kept))]
    if "group" in touched:  # whoever sorts people into classes will want a list for each class
        carried = options.get("carry", stated.get("carry", []))
        moved = [
            one for one in sheet.columns if "group" in (before[one.letters], after[one.letters])
        ]
        grouped = [one.reference for one in moved if after[one.letters] in ("group", "carry")]
        options["carry"] = [*(name for name in carried if not _names_any(name, moved)), *grouped]
    if touched.intersection(ITEM_ROLES).difference(PERSON_ROLES):
        options["ignore_column"] = _ignored(sheet, changed, stated.get("ignore_column", []))
    return options


def _ignored(sheet: ShownSheet, changed: Mapping[str, str], stated: list[str]) -> list[str]:
    """The new value of `ignore_column`.

    The import recognises columns in a table of items by their headings. So to take a role away
    there, it is not enough to drop the option: the column must be named as ignored.
    """
    columns = [one for one in sheet.columns if one.letters in changed]
    dropped = [one.reference for one in columns if changed[one.letters] == "ignored"]
    return [*(name for name in stated if not _names_any(name, columns)), *dropped]


def _names_any(name: str, columns: list[ShownColumn]) -> bool:
    return any(_is_among(column, [name]) for column in columns)


def _is_among(column: ShownColumn, names: list[str]) -> bool:
    """Whether any of the names is this column's reference or its letters."""
    own = {column.reference.casefold(), column.letters.casefold()}
    return any(name.casefold() in own for name in names)
