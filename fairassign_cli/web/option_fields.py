"""Fields for the options of the import, made from its own table of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from flask import request

from fairassign_cli.service.importing import FILE_OPTIONS, OPTIONS, ShownSheet
from fairassign_cli.service.project.editing import Draft, revised
from fairassign_cli.service.project.folder import Project
from fairassign_cli.web.fields import Field, Kind, changes_in, same
from fairassign_cli.web.pages import project, upload
from fairassign_cli.web.words import Words

_KINDS: dict[str, Kind] = {"file": "file", "count": "number", "switch": "flag", "yes_no": "one"}
_YES_OR_NO = {"True": "Yes", "False": "No"}


def columns_of(*sheets: ShownSheet | None) -> dict[str, str]:
    """The columns as choices: how an option names each, and its heading."""
    return {
        column.reference: column.heading or f"Column {column.letters}"
        for sheet in filter(None, sheets)
        for column in sheet.columns
    }


def people_columns(draft: Draft) -> dict[str, str]:
    """The columns that say something about each person."""
    others = draft.imported.other_sheets if draft.imported else {}
    return columns_of(draft.sheet, others.get("roster"))


def option_field(name: str, **changes: Any) -> Field:
    """The field for one option, with the project's value."""
    option, state = OPTIONS[name], project().state
    value = state.options.get(name)
    kind = _KINDS.get(option.kind, "lines" if option.many else "text")
    if option.words:
        kind = "order" if option.many else "one"
    if option.kind == "file":
        value = value and PurePath(value).name
    choices = _YES_OR_NO if option.kind == "yes_no" else same(option.words)
    hint = {"column": "A heading or a letter", "text": "One"}.get(option.kind, "")
    hint = f"{hint} on each line." if kind == "lines" else f"{hint}." * (option.kind == "column")
    if option.kind in ("text", "word") and not option.words:
        hint = f"{Words(state.noun, state.nouns).plain(option.help)} {hint}".replace(
            "FILE", "the answers"
        )
    field = Field((name,), option.label, kind, hint.strip(), choices, value, blank="As found")
    return replace(field, **changes)


def option_values(fields: Sequence[Field]) -> dict[str, Any]:
    """The options that the form has changed."""
    values = {str(place[0]): value for place, value in changes_in(fields, request.form).items()}
    for name, value in values.items():
        if name in OPTIONS and OPTIONS[name].kind == "yes_no" and value:
            values[name] = value == "True"
    removed = [name for name in request.form.getlist("remove") if name in FILE_OPTIONS]
    return values | dict.fromkeys(removed)


def uploads_in(names: Iterable[str] = FILE_OPTIONS) -> dict[str, Any]:
    """The files that the form has sent, by the option that takes each."""
    return {name: file for name in names if (file := upload(name))}


def saved_options(did: str, fields: Sequence[Field]) -> Project:
    """Save a form of options."""
    return revised(project(), did, options=option_values(fields), uploads=uploads_in())
