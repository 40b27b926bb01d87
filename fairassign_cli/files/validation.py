"""Runs a pydantic schema over a document and words its errors for people."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NoReturn

from pydantic import TypeAdapter, ValidationError
from pydantic_core import CoreSchema, PydanticKnownError, SchemaValidator, core_schema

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


def validated(document: Document, schema: TypeAdapter[Any], part: object = None) -> Any:
    """The validated data, or None after adding every error to the document's problems.

    If a `part` of the data is given, the rest is known to be right.
    """
    try:
        return _stopping_early(schema).validate_python(part or document.data, strict=True)
    except (ValidationError, _WrongEntry):
        pass
    for error in _first_errors(document, schema):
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


class _WrongEntry(Exception):
    """Not a ValueError, so pydantic gives up instead of noting it."""


@lru_cache(maxsize=4)
def _stopping_early(schema: TypeAdapter[Any]) -> SchemaValidator:
    """pydantic keeps every error that it meets, and a wrong file can have millions."""

    def stop(_: object) -> NoReturn:
        raise _WrongEntry

    def guard(entry: CoreSchema) -> CoreSchema:
        otherwise = core_schema.no_info_plain_validator_function(stop)
        return core_schema.union_schema([entry, otherwise], mode="left_to_right")

    return SchemaValidator(_guarded(schema.core_schema, guard))


def _first_errors(document: Document, schema: TypeAdapter[Any]) -> list[Any]:
    """Each kind of entry may fail as often as there are messages. After that it is only counted."""

    def guard(entry: CoreSchema) -> CoreSchema:
        failures = 0

        def check(value: object, validate: Callable[[object], object]) -> object:
            nonlocal failures
            try:
                return validate(value)
            except ValidationError as failure:
                if (failures := failures + 1) <= MOST_MESSAGES:
                    raise
                document.unlisted += failure.error_count()
                return value

        return core_schema.no_info_wrap_validator_function(check, entry)

    validator = SchemaValidator(_guarded(schema.core_schema, guard))
    try:
        validator.validate_python(document.data, strict=True)
    except ValidationError as failure:
        return failure.errors(include_url=False, include_input=False)
    raise AssertionError("the schema refused a document, and then found no error in it")


def _guarded(schema: Any, guard: Callable[[CoreSchema], CoreSchema]) -> Any:
    """A copy of pydantic's core schema, with a guard around each entry of a list or a mapping."""
    if isinstance(schema, list):
        return [_guarded(part, guard) for part in schema]
    if not isinstance(schema, dict) or schema.get("type") == "union":  # whose choices may fail
        return schema
    copy = {key: _guarded(part, guard) for key, part in schema.items()}
    if schema.get("extra_behavior") == "forbid":
        unknown = core_schema.no_info_plain_validator_function(_refuse_key)
        copy |= {"extra_behavior": "allow", "extras_schema": unknown}
    entries = ("items_schema", "keys_schema", "values_schema", "extras_schema")
    return copy | {key: guard(copy[key]) for key in entries if key in copy}


def _refuse_key(_: object) -> NoReturn:
    raise PydanticKnownError("extra_forbidden")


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
