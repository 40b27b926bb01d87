"""The fields of a form: how each shows a value, and reads back what the browser sends.

A value becomes a list of texts (`shown`), and a list of texts comes back (`typed`). If the two are
equal, `read` returns the value untouched, so saving a form never alters what she left alone.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal, TypeAlias
from urllib.parse import quote, unquote

from werkzeug.datastructures import MultiDict

from fairassign_cli.errors import InputError
from fairassign_cli.files.document import path_text
from fairassign_cli.notices import Notice, setting
from fairassign_cli.service.project.edits import SHORT_FOR, Data, Place, as_number, value_at
from fairassign_cli.views.output import visible

# "flag" is one checkbox, "one" a drop-down menu, "some" a checkbox for each choice, and "order" a
# menu for each rank. The other lists are typed with an entry on each line: "lines" are plain,
# "pairs" are `key: text`, and "tiers" are a ranking in which `= name` ties with the line above.
Kind: TypeAlias = Literal[
    "text", "number", "flag", "one", "radio", "some", "order", "lines", "tiers", "pairs", "file"
]
Sent: TypeAlias = "MultiDict[str, str]"
_WITH_CHOICES = ("one", "radio", "some", "order")
_BY_LINE = ("lines", "tiers", "pairs")
_TIE = "="


@dataclass(frozen=True)
class Field:
    """One thing to set. `place` is its path in the instance, or the name of an option."""

    place: Place
    label: str
    kind: Kind = "text"
    help: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)  # value: label
    value: Any = None
    # An earlier field's place, and the values of that field for which this one applies.
    when: "tuple[Place, Sequence[str]] | None" = None
    is_required: bool = False
    blank: str = "None"  # the label of choosing nothing
    suggestions: Mapping[str, str] = field(default_factory=dict)  # text: a remark beside it
    headings: Sequence[str] = ()  # tiers may be typed as several lists, each under one of these

    @property
    def name(self) -> str:
        """Its `name` attribute in the page."""
        return name_of(self.place)

    @property
    def options(self) -> list[tuple[str, str]]:
        """Each choice's encoded value and its label. The present value is always among them."""
        own = {value: value for value in map(unquote, self.shown) if value not in self.choices}
        return [(quote(value), label) for value, label in {**self.choices, **own}.items()]

    @property
    def shown(self) -> list[str]:
        """What a browser sends if she leaves it as it is."""
        value = self.value
        if self.kind == "flag":
            return ["yes"] * (str(value).lower() in ("true", "yes"))
        if value is None or self.kind == "file":
            return []
        if self.kind == "pairs":
            value = [f"{key}: {text or ''}" for key, text in value.items()]
        elif self.kind == "tiers":
            value = _lines_of(value)
        elif isinstance(value, dict):  # a number for each slot
            value = "; ".join(f"{slot}: {number}" for slot, number in value.items())
        entries = value if isinstance(value, list | tuple) else [value]
        as_text: Callable[[str], str] = quote if self.kind in _WITH_CHOICES else visible
        return [as_text(str(entry)).strip() for entry in entries]

    def typed(self, sent: Sent) -> list[str]:
        """What the browser did send, in the form of `shown`."""
        texts = sent.getlist(self.name)
        if self.kind in _BY_LINE:
            texts = [line for text in texts for line in text.splitlines()]
        return [text.strip() for text in texts if text.strip()]

    def read(self, sent: Sent) -> Any:
        """The value that she typed or chose; None for nothing."""
        texts = self.typed(sent)
        if texts == self.shown:
            return self.value
        if not texts:
            return None
        match self.kind:
            case "flag":
                return True
            case "number" if ":" in texts[0]:
                pairs = (part.rpartition(":") for part in texts[0].split(";") if part.strip())
                return {slot.strip(): as_number(number.strip()) for slot, _, number in pairs}
            case "number":
                return as_number(texts[0])
            case "one" | "radio":
                return unquote(texts[0])
            case "some" | "order":
                return [*dict.fromkeys(map(unquote, texts))]
            case "lines":
                return texts
            case "tiers":
                return _tiers_by_heading(texts, self.headings, _names_in(self.value))
            case "pairs":
                # A key may hold a colon itself, so a line that is as it was stays as it was.
                kept = dict(zip(self.shown, (self.value or {}).items(), strict=True))
                return dict(kept.get(line) or _pair(line) for line in texts)
            case "text" | "file":
                return texts[0]

    def problem_in(self, notice: Notice) -> str | None:
        """The message to show beside this field, if the notice is about it.

        A notice about the instance begins with a path, as in "items.north.seats: …", and one about
        an option names it. That beginning is cut off.
        """
        rest = notice.text.removeprefix(path_text(self.place))
        if rest != notice.text and rest[:1] in ":.[":
            return rest.partition(": ")[2]
        # In a short form, such as `north: 2`, the value stands right under the name.
        rest = notice.text.removeprefix(path_text(self.place[:2]))
        if self.place[2:] == (SHORT_FOR.get(str(self.place[0])),) and rest[:1] in ":[":
            return rest.partition(": ")[2]
        if len(self.place) == 1 and self.place[0] in notice.options[:1]:
            return notice.text.removeprefix(f"{setting(str(self.place[0]))}: ")
        return None


def name_of(place: Place) -> str:
    """The `name` attribute for a place, percent-encoded because browsers change line breaks."""
    return quote(".".join(map(str, place)), safe="")


def _lines_of(tiers: Any) -> list[str]:
    if isinstance(tiers, dict):
        return [line for slot, own in tiers.items() for line in (f"{slot}:", *_lines_of(own or []))]
    tied = (tier if isinstance(tier, list) else [tier] for tier in tiers)
    return [f"{_TIE} " * bool(at) + str(name) for tier in tied for at, name in enumerate(tier)]


def _tiers_by_heading(lines: list[str], headings: Sequence[str], known: Mapping[str, str]) -> Any:
    """One list of tiers, or one for each heading if the first line is a heading."""
    starts = [at for at, line in enumerate(lines) if line[:-1] in headings and line[-1] == ":"]
    if starts[:1] != [0]:
        return _tiers(lines, known)
    return {
        lines[at][:-1]: _tiers(lines[at + 1 : end], known)
        for at, end in pairwise([*starts, len(lines)])
    }


def _names_in(tiers: Any) -> dict[str, str]:
    """The names that some tiers have now, by how a line shows them."""
    if isinstance(tiers, str):
        return {visible(tiers).strip(): tiers}
    inner = tiers.values() if isinstance(tiers, dict) else tiers or ()
    return {shown: name for one in inner for shown, name in _names_in(one).items()}


def _pair(line: str) -> tuple[str, str]:
    key, _, text = line.partition(":")
    return key.strip(), text.strip()


def _tiers(lines: list[str], known: Mapping[str, str]) -> list[str | list[str]]:
    tiers: list[list[str]] = []
    for line in lines:
        name = line if line in known else line.removeprefix(_TIE).strip()
        if name == line or not tiers:
            tiers.append([])
        tiers[-1].append(known.get(name, name))
    return [tier if len(tier) > 1 else tier[0] for tier in tiers]


def filled(fields: Iterable[Field], data: Data) -> list[Field]:
    """The fields with the values that an instance, or the options, have at their places."""
    return [replace(one, value=value_at(data, one.place)) for one in fields]


def values_in(fields: Sequence[Field], sent: Sent) -> dict[Place, Any]:
    """The value of every field. One whose condition is not met has none."""
    values: dict[Place, Any] = {}
    for one in fields:
        counts = not one.when or values[one.when[0]] in one.when[1]
        values[one.place] = one.read(sent) if counts and one.kind != "file" else None
    missing = [one for one in fields if one.is_required and values[one.place] is None]
    if missing := [one for one in missing if not one.when or values[one.when[0]] in one.when[1]]:
        raise InputError(*(f"{path_text(one.place)}: this is needed" for one in missing))
    return values


def changes_in(fields: Sequence[Field], sent: Sent) -> dict[Place, Any]:
    """The values that differ from those that the fields were given."""
    values = values_in(fields, sent)
    changed = (one for one in fields if one.kind != "file" and values[one.place] != one.value)
    return {one.place: values[one.place] for one in changed}


def same(names: Iterable[str]) -> dict[str, str]:
    """Choices that are their own labels."""
    return {name: name for name in names}
