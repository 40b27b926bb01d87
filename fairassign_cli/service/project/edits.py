"""What was typed into forms, kept apart from the import so that it outlasts the next one.

A project's instance is the imported data with a list of edits applied in order. Each edit sets the
value at one *place*, such as ("items", "north", "seats").

An instance may use short forms: `north: 2` for `north: {seats: 2}`, a bare list for an agent's
`preferences`, and a list of names for items of one seat each. A place always follows the long form.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from fairassign_cli.notices import warn
from fairassign_cli.service.project.state import Edit

Data: TypeAlias = dict[str, Any]  # an instance, as its file holds it
Place: TypeAlias = tuple[str | int, ...]  # a path into one

SHORT_FOR = {"items": "seats", "agents": "preferences"}  # the key that a short form leaves out
_KEPT_WHEN_EMPTY: Place = ("priority", "scores")  # even an empty one says that scores decide
_NUMBER_KEYS = {"seats", "minimum", "score", "weight", "picks", "samples", "seed", "version"}
_NUMBER_KEYS |= {"mean", "sd", "low", "high", "mu", "sigma", "value"}


def as_number(text: str) -> int | float | str:
    """The number that would be written just so, as 7 but not 007; otherwise the text itself."""
    if re.fullmatch(r"0|-?[1-9][0-9]{0,40}", text):
        return int(text)
    is_decimal = re.fullmatch(r"-?[0-9]+\.[0-9]+", text) and repr(float(text)) == text
    return float(text) if is_decimal else text


def with_numbers(value: Any, place: Place = ()) -> Any:
    """Parsed data with numbers under the keys that take them.

    The parser gives every value as text, and a "2" would be written back in quotes.
    """
    if isinstance(value, dict):
        return {key: with_numbers(inner, (*place, key)) for key, inner in value.items()}
    if isinstance(value, list):
        return [with_numbers(inner, (*place, at)) for at, inner in enumerate(value)]
    is_number = place[-1] in _NUMBER_KEYS or place[:-1] == ("items",)
    is_named = isinstance(place[-1], str) and "details" not in place
    return as_number(value) if is_number and is_named and isinstance(value, str) else value


def _long_form(value: Any, place: Place) -> Any:
    """The mapping or list that a short form, or nothing, stands for at this place."""
    if place == ("items",) and isinstance(value, list):
        return dict.fromkeys(value, 1)
    if len(place) == 2 and place[0] in SHORT_FOR and not isinstance(value, dict):
        return {} if value is None else {SHORT_FOR[str(place[0])]: value}
    return value if isinstance(value, dict | list) else {}


def value_at(data: Data, place: Place) -> Any:
    """What the instance says there, in its long form; None if nothing."""
    value: Any = data
    for depth, step in enumerate(place):
        inner = _long_form(value, place[:depth])
        value = (dict(enumerate(inner)) if isinstance(inner, list) else inner).get(step)
    is_short = place == ("items",) or (len(place) == 2 and place[0] in SHORT_FOR)
    return _long_form(value, place) if is_short and value is not None else value


def with_value(data: Any, place: Place, value: Any, depth: int = 0) -> Any:
    """A copy of `data` with `value` at this place, or without the place if `value` is None.

    A mapping or list that is left empty is removed too, and an item or agent goes back to its short
    form if it can. The rest is shared with `data`. `depth` is only for the recursion.
    """
    if depth == len(place):
        return value
    here, step = place[:depth], place[depth]
    inner = _long_form(data, here)
    entries = dict(enumerate(inner)) if isinstance(inner, list) else dict(inner)
    entries[step] = with_value(entries.get(step), place, value, depth + 1)
    if entries[step] is None:
        del entries[step]
    if isinstance(step, int):
        return list(entries.values()) or None
    if depth == 2 and here[0] in SHORT_FOR and set(entries) <= {SHORT_FOR[str(here[0])]}:
        short: Any = next(iter(entries.values()), [] if here[0] == "agents" else {})
        # A mapping, such as seats by slot, would be mistaken for the long form.
        return entries if isinstance(short, dict) else short
    return entries if entries or here == _KEPT_WHEN_EMPTY else None


def applied(imported: Data, edits: Sequence[Edit]) -> Data:
    """The instance with the edits. One for an item or agent that is gone is passed over."""
    data = imported
    for edit in edits:
        place = tuple(edit.path)
        if len(place) > 2 and place[0] in SHORT_FOR and place[1] not in (data.get(place[0]) or ()):
            if place[2] not in ("seats", "minimum"):  # which nobody misses once the item is gone
                warn(f"{place[1]!r} is no longer listed, so the rule that you typed does not count")
        else:
            data = with_value(data, place, edit.value)
    return data


def extended(edits: Sequence[Edit], data: Data, values: Mapping[Place, Any]) -> list[Edit]:
    """The edits, followed by one for each of `values`. `data` is the instance that they give now.

    A new edit replaces the earlier ones at its place or below. A change within a list is recorded
    as the whole list, since its entries have no names by which to find them after an import.
    """
    found = list(edits)
    for place, value in values.items():
        data = with_value(data, place, value)
        whole = next((place[:at] for at, step in enumerate(place) if type(step) is int), place)
        edit = Edit([*map(str, whole)], value if whole == place else value_at(data, whole))
        found = [*without(found, edit.path), edit]
    return found


def without(edits: Sequence[Edit], path: Sequence[str]) -> list[Edit]:
    """The edits but those at this path or below it."""
    return [edit for edit in edits if edit.path[: len(path)] != list(path)]


def names_in(data: Data, section: str) -> list[str]:
    """The names of its items, pools or agents, in the order of the file."""
    return list(data.get(section) or ())


def groups_in(data: Data) -> list[str]:
    """Every group that someone is in, sorted."""
    stated = (one.get("groups") or () for one in data["agents"].values() if type(one) is dict)
    return sorted({group for own in stated for group in ([own] if type(own) is str else own)})


def entries_with(data: Data, section: str, *keys: str) -> dict[str, dict[str, Any]]:
    """The entries of a section that have any of these keys."""
    entries = data.get(section)
    mappings = entries.items() if isinstance(entries, dict) else ()
    return {name: one for name, one in mappings if type(one) is dict and any(map(one.get, keys))}
