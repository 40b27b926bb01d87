"""YAML built from the parser's events.

PyYAML's own loaders turn `no` and `010` into other values, let a repeated key win, expand aliases
without limit and overflow the stack on deep nesting. Here every scalar stays text.
"""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any

import yaml
from yaml import events

MOST_DEPTH = 32
MOST_ALIASED = 2_000_000  # values that aliases add to a file
_CHARACTERS_PER_VALUE = 64  # so that aliases of long text count as well
_CORE_TAGS = {f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "null")}
_SURROGATE_PAIR = re.compile(r"\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}")
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_NO_KEY: Any = object()

Path = tuple[str | int, ...]
Repeats = list[tuple[dict[str, Any], str]]  # mappings, each with a key that it had twice


class SyntaxProblem(Exception):
    """Text that cannot be parsed, with the line if it is known."""

    def __init__(self, line: int | None, message: str) -> None:
        self.line, self.message = line, message


def _events(text: str) -> Iterator[Any]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)(text)
    return iter(loader.get_event, None)


def build(text: str, repeats: Repeats) -> Any:
    """Parse YAML into lists, dicts and text. Keys that come twice are added to `repeats`."""
    try:
        return _build(text, repeats)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        message = f"not valid YAML: {error.problem}"
        near = (
            text.split("\n", mark.line + 1)[max(0, mark.line - 1) : mark.line + 1] if mark else []
        )
        if "\t" in "".join(near[-1:]):
            message += "; indent with spaces, not tabs"
        elif "\xa0" in "".join(near):
            message += "; this line or the one above holds a no-break space; type a plain one"
        elif error.context and error.context_mark:
            message += f" ({error.context} from line {error.context_mark.line + 1})"
        raise SyntaxProblem(mark.line + 1 if mark else None, message) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(0, text.find(chr(max(0, int(error.character)))))) + 1
        raise SyntaxProblem(line, f"not valid YAML: {error.reason}") from None


def _build(text: str, repeats: Repeats) -> Any:
    documents: list[Any] = []
    parent: Any = documents
    key, in_list = _NO_KEY, True
    opened: list[tuple[Any, Any, Any, int]] = []  # parent, key, first event, count so far
    anchors: dict[str, tuple[Any, int]] = {}  # value, and how many values it holds
    merging: dict[int, dict[str, Any]] = {}  # the open mappings with an unquoted `<<`, by id
    count = aliased = 0
    scalar = events.ScalarEvent
    for event in _events(text):
        kind = type(event)
        count += 1
        if kind is scalar:
            value = event.value
            if event.tag and event.tag not in _CORE_TAGS:
                raise _at(
                    event, f"the tag {event.tag[:40]} means nothing; quote it if it is a name"
                )
            if event.anchor:
                anchors[event.anchor] = value, 1 + len(value) // _CHARACTERS_PER_VALUE
            if key is not _NO_KEY and value in _NULLS and not event.style:
                value = None
        elif kind is events.SequenceStartEvent or kind is events.MappingStartEvent:
            if len(opened) >= MOST_DEPTH:
                raise _at(event, f"nested more than {MOST_DEPTH} levels deep")
            opened.append((parent, key, event, count))
            in_list = kind is events.SequenceStartEvent
            parent, key = [] if in_list else {}, _NO_KEY
            continue
        elif kind is events.SequenceEndEvent or kind is events.MappingEndEvent:
            value = (
                _merged(merging.pop(id(parent))) if merging and id(parent) in merging else parent
            )
            parent, key, first, before = opened.pop()
            in_list = type(parent) is list
            if first.anchor:
                length = event.end_mark.index - first.start_mark.index
                anchors[first.anchor] = value, count - before + length // _CHARACTERS_PER_VALUE
        elif kind is events.AliasEvent:
            if event.anchor not in anchors:
                raise _at(
                    event, f"*{event.anchor} refers to no finished anchor; quote it if it is a name"
                )
            value, size = anchors[event.anchor]
            count, aliased = count + size, aliased + size
            if aliased > MOST_ALIASED:
                raise _at(event, f"aliases expand to more than {MOST_ALIASED:,} values")
        else:
            continue

        if in_list:
            parent.append(value)
        elif key is not _NO_KEY:
            if key in parent:
                repeats.append((parent, key))
            parent[key], key = value, _NO_KEY
        elif type(value) is str:
            key = value
            if key == "<<" and kind is scalar and not event.style:
                merging[id(parent)] = parent
        else:
            raise _at(event, "a key must be a name, not a list or a mapping")
    filled = [document for document in documents if document != ""]
    if len(filled) > 1:
        raise SyntaxProblem(None, "the file holds several YAML documents; keep one")
    return filled[0] if filled else None


def _merged(mapping: dict[str, Any]) -> dict[str, Any]:
    """Apply YAML's merge key, unless `<<` is just a name."""
    sources = mapping["<<"] if isinstance(mapping["<<"], list) else [mapping["<<"]]
    if sources and all(isinstance(source, dict) for source in sources):
        del mapping["<<"]
        for source in sources:
            mapping.update({key: value for key, value in source.items() if key not in mapping})
    return mapping


def _at(event: Any, message: str) -> SyntaxProblem:
    return SyntaxProblem(event.start_mark.line + 1, message)


def lines_of(text: str, wanted: Collection[Path]) -> dict[Path, int]:
    """The line of each path. Only a file with problems pays for this second pass."""
    if text.find("\n") in (-1, len(text) - 1):
        return dict.fromkeys(wanted, 1)
    if text[:1000].lstrip().startswith("{"):  # JSON spells an emoji in a way that YAML refuses
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
    found: dict[Path, int] = {}
    path: list[Any] = []  # for each open collection: an index, a key, or _NO_KEY
    try:
        for event in _events(text):
            if isinstance(event, events.CollectionEndEvent):
                path.pop()
            elif isinstance(event, events.NodeEvent):
                is_key = bool(path) and path[-1] is _NO_KEY
                if is_key:
                    path[-1] = getattr(event, "value", "")
                if (is_key or (path and type(path[-1]) is int)) and tuple(path) in wanted:
                    found[tuple(path)] = event.start_mark.line + 1  # type: ignore[union-attr]
                if isinstance(event, events.CollectionStartEvent):
                    path.append(0 if isinstance(event, events.SequenceStartEvent) else _NO_KEY)
                if is_key or isinstance(event, events.CollectionStartEvent):
                    continue
            if len(path) > MOST_DEPTH:
                break
            if path:
                path[-1] = path[-1] + 1 if type(path[-1]) is int else _NO_KEY
    except yaml.YAMLError:
        pass  # some JSON is not YAML; its problems go without a line
    return found
