"""YAML, JSON or a Python value as plain data in which every number is still text."""

import gc
import json
import numbers
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from fairassign_cli.errors import InputError
from fairassign_cli.files.text import encodable
from fairassign_cli.files.yaml_events import (
    MOST_DEPTH,
    Path,
    Repeats,
    SyntaxProblem,
    build,
    lines_of,
)
from fairassign_cli.model.arrays import Ints
from fairassign_cli.notices import warn

MOST_MESSAGES = 100
_FENCED = re.compile(r"\s*```\w*(\n.*\n)```\s*", re.DOTALL)
_NUMBER_SIGN = re.compile(r"""^[^"'#\n]*\w #[0-9]+""", re.MULTILINE)


@dataclass
class Document:
    """Parsed data that collects problems, to report them together with their places."""

    label: str
    data: Any
    text: str | None = None
    problems: list[tuple[Path, str]] = field(default_factory=list)
    warnings: list[tuple[Path, str]] = field(default_factory=list)
    unlisted: int = 0  # problems that are only counted

    def problem(self, path: Path, message: str) -> None:
        """Note an error at this place in the data, for `report` to raise."""
        if len(self.problems) < MOST_MESSAGES:
            self.problems.append((path, message))
        else:
            self.unlisted += 1

    def first_of(self, faulty: Ints) -> list[int]:
        """Those of the faulty entries that deserve a message. The others are counted."""
        self.unlisted += max(0, len(faulty) - MOST_MESSAGES)
        return faulty[:MOST_MESSAGES].tolist()

    def warning(self, path: Path, message: str) -> None:
        """Note a warning about this place in the data, for `report` to give."""
        self.warnings.append((path, message))

    def report(self) -> None:
        """Raise the problems so far; if there are none, give the warnings."""
        if self.problems:
            raise InputError(*self._located(self.problems, MOST_MESSAGES, "problems"))
        for message in self._located(self.warnings, 10, "warnings"):
            warn(message)
        self.warnings.clear()

    def _located(self, found: list[tuple[Path, str]], most: int, noun: str) -> list[str]:
        shown = found[:most]
        wanted = {path[:depth] for path, _ in shown for depth in range(1, len(path) + 1)}
        lines = lines_of(self.text, wanted) if self.text and wanted else {}
        placed = []
        for path, message in shown:
            known = (lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in lines)
            line = next(known, 0)
            parts = (f"{self.label}:{line}" if line else self.label, path_text(path), message)
            placed.append((line, encodable(": ".join(filter(None, parts))[:1000])))
        messages = [message for _, message in sorted(placed, key=lambda pair: pair[0])]
        if rest := len(found) - len(shown) + self.unlisted:
            messages.append(f"{self.label or 'input'}: and {rest:,} more {noun}")
        return messages


def path_text(path: Path) -> str:
    """A place in the data as messages show it, such as `agents.ana[0]`."""
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:80]}" for step in path)
    return "".join(steps).removeprefix(".")


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause Python's collector, which finds nothing in a file's new lists and doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def parse(text: str, label: str) -> Document:
    """Read YAML or JSON. Bad syntax raises at once; a repeated key is noted as a problem."""
    repeats: Repeats = []
    if fenced := _FENCED.fullmatch(text):  # copied with its Markdown fence
        text = "\n" * text.count("\n", 0, fenced.start(1)) + fenced[1]
    try:
        data = _parse(text, label, repeats)
    except SyntaxProblem as problem:
        line = f":{problem.line}" if problem.line else ""
        raise InputError(f"{label}{line}: {problem.message}") from None
    if data is None:
        raise InputError(f"{label}: the file is empty")
    return _with_repeats(Document(label, data, text), repeats)


def _parse(text: str, label: str, repeats: Repeats) -> Any:
    named_json, start = label.lower().endswith(".json"), text[:1000].lstrip()
    if not start.startswith(("{", "[", "//", "/*") if named_json else ("{", "[")):
        _warn_of_number_signs(text, label)
        return build(text, repeats)

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        return result if len(result) == len(pairs) else _noting_repeats(pairs, repeats)

    try:
        return json.loads(
            text, object_pairs_hook=mapping, parse_int=str, parse_float=str, parse_constant=str
        )
    except RecursionError:
        raise SyntaxProblem(None, f"nested more than {MOST_DEPTH} levels deep") from None
    except json.JSONDecodeError as error:
        if named_json:
            message = f"not valid JSON: {error.msg.removesuffix(' at')} (column {error.colno})"
            raise SyntaxProblem(error.lineno, message + _json_hint(text, error.pos)) from None
    repeats.clear()
    return build(text, repeats)


def _json_hint(text: str, place: int) -> str:
    before, after = text[:place].rstrip(), text[place : place + 1000]
    if after.startswith(("//", "/*", "#")):
        return "; JSON has no comments"
    if re.match(r",\s*[]}]", after) or (before.endswith(",") and after.startswith(("]", "}"))):
        return "; remove the comma before the closing bracket"
    return ""


def _warn_of_number_signs(text: str, label: str) -> None:
    """To YAML, `Room #2` is `Room` and a comment."""
    if re.search(" #[0-9]", text) and (found := _NUMBER_SIGN.search(text)):
        line = text.count("\n", 0, found.start()) + 1
        warn(
            f"{label}:{line}: in {found[0].strip()[-40:]!r} the # starts a comment; "
            "if it is part of a name, put the name in quotes"
        )


def _noting_repeats(pairs: list[tuple[str, Any]], repeats: Repeats) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            repeats.append((result, key))
        result[key] = value
    return result


def _with_repeats(document: Document, repeats: Repeats) -> Document:
    keys_of: dict[int, list[str]] = {}
    for mapping, key in repeats:
        keys_of.setdefault(id(mapping), []).append(key)
    # For each open list or mapping, its path and the entries that are still to be seen.
    opened: list[tuple[Path, Iterator[tuple[Any, Any]]]] = [((), iter([(None, document.data)]))]
    while keys_of and opened:
        path, entries = opened[-1]
        for step, value in entries:
            if isinstance(value, dict | list):
                path = path if step is None else (*path, step)
                for key in keys_of.pop(id(value), ()):
                    document.problem((*path, key), f"duplicate key {key!r}")
                inside = iter(value.items()) if isinstance(value, dict) else enumerate(value)
                opened.append((path, inside))
                break
        else:
            opened.pop()
    for keys in keys_of.values():  # in mappings that were merged into others, or overwritten
        for key in keys:
            document.problem((), f"duplicate key {key!r}")
    return document


def from_python(value: object) -> Document:
    """The document that a file with this value would give, so that both are checked alike."""
    repeats: Repeats = []

    def plain(value: Any, depth: int) -> Any:
        if depth > MOST_DEPTH:
            raise InputError(f"nested more than {MOST_DEPTH} levels deep")
        if isinstance(value, np.floating):  # as it prints, not as its binary expansion
            return str(value)
        if hasattr(type(value), "tolist"):  # NumPy and pandas
            value = value.tolist()
        if isinstance(value, list | tuple | range):
            return [one if type(one) is str else plain(one, depth + 1) for one in value]
        if isinstance(value, Mapping):
            pairs = [(name(key), plain(one, depth + 1)) for key, one in value.items()]
            return _noting_repeats(pairs, repeats)
        if isinstance(value, numbers.Rational) and not isinstance(value, bool):
            return fraction_text(value)
        return str(value) if isinstance(value, str | float | Decimal | date) else value

    def name(key: object) -> str:
        if isinstance(text := key if type(key) is str else plain(key, 0), str):
            return text
        raise InputError(f"a key must be text or a number, not {type(key).__name__}")

    return _with_repeats(Document("", plain(value, 0)), repeats)


def fraction_text(value: Any) -> str:
    """A fraction as "1/3". Unlike str(), it accepts integers of over 4,300 digits."""
    above, below = Decimal(int(value.numerator)), Decimal(int(value.denominator))
    return f"{above}" if below == 1 else f"{above}/{below}"
