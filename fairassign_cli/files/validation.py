"""Runs a pydantic schema over a document and words its errors for people."""

from typing import Any

from pydantic import TypeAdapter, ValidationError

from fairassign_cli.errors import suggestion
from fairassign_cli.files.document import Document
from fairassign_cli.files.schema import TAG, keys_at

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
        errors = failure.errors(include_url=False, include_input=True)
    for error in errors:
        path = tuple(step for step in error["loc"] if not str(step).startswith(TAG))
        if error["type"] == "missing":
            document.problem(path[:-1], f"the key {path[-1]!r} is missing")
        elif error["type"] == "extra_forbidden":
            known = keys_at(path[:-1])
            hint = suggestion(str(path[-1]), known) or f"; expected one of {', '.join(known)}"
            document.problem(path, f"unknown key {path[-1]!r}{hint}")
        elif error["type"] == "literal_error":
            given, expected = f"{error['input']!s:.40}", error["ctx"]["expected"]
            hint = suggestion(given, expected.split("'")[1::2])
            document.problem(path, f"expected {expected}, not {given!r}{hint}")
        else:
            message = _WORDING.get(error["type"], error["msg"].removeprefix("Value error, "))
            document.problem(path, message)
    return None
