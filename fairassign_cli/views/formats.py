"""Plain data as JSON, YAML or CSV text. A value that is an iterator is streamed."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice
from typing import Any

import numpy as np
import yaml
from pydantic_core import to_json
from yaml import events

from fairassign_cli.files.names import guard_formula
from fairassign_cli.model.arrays import Ints, batches, offsets, row_numbers
from fairassign_cli.views.output import visible

_STEERING = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]")
# Text that some YAML reader would take for a number, a date, a truth value or nothing.
_NOT_TEXT = re.compile(
    r"[-+.0-9][-+.0-9_: a-fxotz]*|[-+]?\.(inf|nan)|y|n|yes|no|on|off|true|false|null|~|<<|=|",
    re.IGNORECASE,
)
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ ')
# How many levels below a top-level key stand one entry to a line; 1 unless given.
_BLOCK_DEPTH = {"priority": 2, "results": 5, "lottery": 2, "terms": 2, "columns": 3, "rows": 3}
_NEXT_ROW = ',\n    "'
_CELLS_AT_A_TIME = 2**13  # their pieces stay in the processor's cache


@dataclass(frozen=True, eq=False)
class SparseRows:
    """A mapping `{row: {column: value}}` held as arrays: a million dicts are slow to build."""

    rows: list[str]
    columns: Sequence[str]
    sizes: Ints  # [row]: how many cells it has
    column: Ints  # [cell], row after row
    values: list[Any]  # [cell]: a number or text

    def as_dict(self) -> dict[str, dict[str, Any]]:
        """The nested dicts that this stands for."""
        cells = zip(map(self.columns.__getitem__, self.column.tolist()), self.values, strict=True)
        filled = [dict(islice(cells, size)) for size in self.sizes.tolist()]
        return dict(zip(self.rows, filled, strict=True))

    def as_json(self) -> Iterator[str]:
        """The JSON of `as_dict`, in pieces of many rows."""
        keys = _json_each(self.columns) + ": "
        starts = np.array([",\n      " + keys, '": {\n      ' + keys])
        first_cell = offsets(self.sizes)
        yield '{\n    "'
        for some in batches(self.sizes + 1, _CELLS_AT_A_TIME):
            cells = slice(first_cell[some.start], first_cell[some.stop])
            text = _rows_text(
                self.rows[some], self.sizes[some], starts, self.column[cells], self.values[cells]
            )
            yield text if some.stop < len(self.rows) else text.removesuffix(_NEXT_ROW) + "\n  }"


def _rows_text(names: list[str], sizes: Ints, starts: Any, column: Ints, values: list[Any]) -> str:
    """Join two pieces for each row and two for each cell. A row ends by opening the next."""
    rows, cells = np.arange(len(names)), np.arange(len(values))
    row, first_cell = row_numbers(sizes), offsets(sizes)[:-1]
    ends = np.array(['": {}' + _NEXT_ROW, "\n    }" + _NEXT_ROW], dtype=object)
    pieces = np.empty(2 * (len(rows) + len(cells)), dtype=object)
    pieces[2 * (rows + first_cell)] = _between_quotes(names)
    pieces[2 * (row + cells) + 1] = starts[(cells == first_cell[row]).astype(int), column]
    pieces[2 * (row + cells) + 2] = _json_each(values)
    pieces[2 * (rows + first_cell + sizes) + 1] = ends[np.sign(sizes)]
    return "".join(pieces.tolist())


def _between_quotes(texts: list[str]) -> np.ndarray[Any, Any]:
    """Each text as JSON has it between its quotes, which is nearly always as it is."""
    if json_line(joined := "".join(texts))[1:-1] != joined:
        texts = [text[1:-1] for text in _json_each(texts)]
    return np.fromiter(texts, object, len(texts))


def _json_each(values: Sequence[object]) -> np.ndarray[Any, Any]:
    texts = json_line(values, indent=0)[2:-2].split(",\n")  # JSON escapes a line break in a text
    return np.fromiter(texts, object, len(values))


def plain(document: Mapping[str, Any]) -> dict[str, Any]:
    """The document as ordinary dicts and lists, with no iterator or `SparseRows` left."""
    whole = {key: part.as_dict() for key, part in document.items() if isinstance(part, SparseRows)}
    listed = {key: list(part) for key, part in document.items() if isinstance(part, Iterator)}
    return {**document, **whole, **listed}


def json_line(value: object, indent: int | None = None) -> str:
    """JSON that is safe to show on a terminal: one line, unless there is an indent."""
    return _escaped(to_json(value, indent=indent).decode())


def _escaped(text: str) -> str:
    """Both JSON and YAML hold these characters only between double quotes."""
    if text.isascii() and "\x7f" not in text:
        return text
    return _STEERING.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def json_text(document: Mapping[str, Any]) -> Iterator[str]:
    """The document as indented JSON, in pieces, so that a long list is never held whole."""
    for index, (key, value) in enumerate(document.items()):
        yield f"{',' if index else '{'}\n  {json_line(key)}: "
        if isinstance(value, Iterator):
            yield "["
            for place, element in enumerate(value):
                yield f"{',' if place else ''}\n    {json_line(element)}"
            yield "\n  ]"
        elif isinstance(value, SparseRows):
            yield from value.as_json()
        elif _has_long_lists(value):
            for place, (name, one) in enumerate(value.items()):
                yield f"{',' if place else '{'}\n    {json_line(name)}: "
                yield json_line(one, indent=2).replace("\n", "\n    ")
            yield "\n  }"
        else:
            yield json_line(value, indent=2).replace("\n", "\n  ")
    yield "\n}\n"


def _has_long_lists(value: object) -> bool:
    """Whether it is a mapping such as a city's waiting lists, best written list by list."""
    if not isinstance(value, dict) or not all(type(one) is list for one in value.values()):
        return False
    return sum(map(len, value.values())) > 1000 * len(value)


def yaml_text(document: Mapping[str, Any], comments: Sequence[str] = ()) -> Iterator[str]:
    """The document as YAML, in pieces. A name that could be read as anything else is quoted."""
    yield from (f"# {visible(comment)}\n" for comment in comments)
    buffer = io.StringIO()
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)(buffer, allow_unicode=True, width=96)
    for event in _document_events(document):
        dumper.emit(event)
        if buffer.tell():
            yield _escaped(_drained(buffer))


def _drained(buffer: io.StringIO) -> str:
    text = buffer.getvalue()
    buffer.seek(0)
    buffer.truncate()
    return text


def _document_events(document: Mapping[str, Any]) -> Iterator[events.Event]:
    known: dict[str, events.Event] = {}

    def of(value: Any, depth: int) -> Iterator[events.Event]:
        if isinstance(value, str):
            yield known.get(value) or known.setdefault(value, _text_event(value))
        elif isinstance(value, SparseRows):
            yield from of(value.as_dict(), depth)
        elif isinstance(value, Mapping):
            yield events.MappingStartEvent(None, None, True, flow_style=depth <= 0)
            for key, inner in value.items():
                yield from of(key, 0)
                yield from of(inner, depth - 1)
            yield events.MappingEndEvent()
        elif isinstance(value, list | tuple | Iterator):
            is_words = not isinstance(value, Iterator) and all(type(one) is str for one in value)
            yield events.SequenceStartEvent(None, None, True, flow_style=depth <= 0 or is_words)
            for inner in value:
                yield from of(inner, depth - 1)
            yield events.SequenceEndEvent()
        else:
            # YAML 1.1 takes 1e-5 for text; it wants a point and a signed exponent.
            text = repr(value) if isinstance(value, float) else json_line(value)
            text = text.replace("e", ".0e") if re.fullmatch(r"-?\de.*", text) else text
            yield events.ScalarEvent(None, None, (True, False), text)

    yield from (events.StreamStartEvent(), events.DocumentStartEvent())
    yield events.MappingStartEvent(None, None, True, flow_style=False)
    for key, value in document.items():
        yield from of(key, 0)
        yield from of(value, _BLOCK_DEPTH.get(key, 1))
    yield from (events.MappingEndEvent(), events.DocumentEndEvent(), events.StreamEndEvent())


def _text_event(text: str) -> events.Event:
    needs_quotes = _NOT_TEXT.fullmatch(text) or visible(text) != text or "'" in text
    return events.ScalarEvent(None, None, (True, True), text, style='"' if needs_quotes else None)


def data_text(
    document: Mapping[str, Any], format_name: str, comments: Sequence[str] = ()
) -> Iterator[str]:
    """JSON, or YAML with the comments at its top."""
    return json_text(document) if format_name == "json" else yaml_text(document, comments)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """CSV, in pieces. A spreadsheet runs no cell as a formula, and None is left empty."""
    text_cell, waiting = cache(_text_cell), chain([header], rows)
    while some := list(islice(waiting, 10_000)):
        cells = (
            [text_cell(c) if isinstance(c, str) else "" if c is None else str(c) for c in row]
            for row in some
        )
        yield "\n".join(map(",".join, cells)) + "\n"


def _text_cell(text: str) -> str:
    """Python's own writer leaves bare a leading space, which readers drop, and a semicolon."""
    text = guard_formula(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
