"""Runs a pydantic schema over a document and words its errors for people."""

import json
import re
from collections.abc import Iterator
from typing import Any

from pydantic import TypeAdapter, ValidationError

from fairassign_cli.errors import suggestion
from fairassign_cli.files.document import MOST_MESSAGES, Document
from fairassign_cli.files.schema import TAG, keys_at
from fairassign_cli.files.yaml_events import Path

_WORDING = {
    "dict_type": "expected a mapping of `key: value` pairs",
    "list_type": "expected a list",
    "string_type": "expected text",
    "string_unicode": "this is not valid Unicode text",
    "too_short": "this cannot be empty",
}


def validated(document: Document, schema: TypeAdapter[Any]) -> Any:
    """The validated data, or None after adding every error to the document's problems."""
    try:
        return schema.validate_python(document.data, strict=True)
    except ValidationError as failure:
        document.unlisted += max(0, failure.error_count() - MOST_MESSAGES)
        errors = list(_first_errors(failure))
    for error in errors:
        path = tuple(step for step in error["loc"] if not str(step).startswith(TAG))
        if error["type"] == "missing":
            document.problem(path[:-1], f"the key {path[-1]!r} is missing")
        elif error["type"] == "extra_forbidden":
            document.problem(path, f"unknown key {path[-1]!r:.80}{_key_hint(document, path)}")
        elif error["type"] == "literal_error":
            given, expected = f"{_value_at(document, path)!s:.40}", error["ctx"]["expected"]
            hint = suggestion(given, expected.split("'")[1::2])
            document.problem(path, f"expected {expected}, not {given!r}{hint}")
        else:
            message = _WORDING.get(error["type"], error["msg"].removeprefix("Value error, "))
            document.problem(path, message + _shape_hint(document, path))
    return None


def _first_errors(failure: ValidationError) -> Iterator[Any]:
    """`failure.errors()` takes a kilobyte for each, and a wrong file can have millions."""
    text, place = failure.json(include_url=False, include_input=False), 0
    for _ in range(min(failure.error_count(), MOST_MESSAGES)):
        error, place = json.JSONDecoder().raw_decode(text, place + 1)
        yield error


def _value_at(document: Document, path: Path) -> Any:
    value = document.data
    for step in path:
        try:
            value = value[step]
        except (LookupError, TypeError):  # pydantic respells a key that is not valid Unicode
            return None
    return value


def _key_hint(document: Document, path: Path) -> str:
    key, known = str(path[-1]), keys_at(path[:-1])
    if key in ("rankings", "scores") and len(path) == 1:
        return "; indent it under `priority`"
    return (
        _shape_hint(document, path)
        or suggestion(key, known)
        or f"; expected one of {', '.join(known)}"
    )


def _shape_hint(document: Document, path: Path) -> str:
    """The likely slip of the hand."""
    last, value = path[-1] if path else "", _value_at(document, path)
    if isinstance(last, int):
        is_pair = len(path) == 2 and path[0] == "items" and isinstance(value, dict)
        return "; for seats write `name: seats` without a dash" * is_pair
    if "\xa0" in last[:1]:
        return "; indent with plain spaces, not no-break spaces"
    if value is None and re.search(r":\S", last):
        return "; put a space after the colon"
    if value is None and len(path) > 1 and last.isdecimal():
        return "; between { and } a comma ends a number, so write 0.5 or 1000"
    return ""
