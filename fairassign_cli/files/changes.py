"""Reads a list of changes from YAML, JSON, a table with a row for each, or Python data."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NoReturn

from fairassign_cli.errors import suggestion
from fairassign_cli.files.change_table import is_table, table_document
from fairassign_cli.files.document import Document, from_python, parse
from fairassign_cli.files.latecomers import LatecomerReader
from fairassign_cli.files.names import Names
from fairassign_cli.files.numbers import read_whole
from fairassign_cli.files.schema import MOST_SEATS, read_truth
from fairassign_cli.files.text import NamedBytes, decode
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.changes import KINDS, NOTES, Change, ChangeList, Kind
from fairassign_cli.model.market import Market
from fairassign_cli.notices import warn

_EXAMPLES: Mapping[Kind, str] = {
    "leaves": "ana",
    "declines": "ana",
    "stays": "ana",
    "withdraws": "{agent: ana, from: chess}",
    "seats": "{chess: 3}",
    "joins": "{eva: [chess, drama]}",
    "moves": "{agent: ana, to: chess}",
    "swaps": "[ana, ben]",
    "closes": "chess",
}
# The keys of the kinds that may be written as a mapping with fixed keys.
_FIELDS: Mapping[Kind, tuple[str, ...]] = {
    "leaves": ("agent",),
    "declines": ("agent",),
    "stays": ("agent",),
    "withdraws": ("agent", "from"),
    "moves": ("agent", "to"),
    "swaps": ("agent", "with"),
    "closes": ("item",),
}
_NOTHING_YET = re.compile(r"(?:\s*+(?:#.*+|---))*+\s*+")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class _Unreadable(Exception):
    """Ends the reading of one change. Its arguments are a path and a message."""


def read_changes(market: Market, given: NamedBytes | Sequence[Mapping[str, Any]]) -> ChangeList:
    """The changes, with their names looked up. Every mistake of form is reported at once.

    Whether a change can be made depends on those before it, and is not checked here.
    """
    return changes_in(changes_document(given), market)


def changes_document(given: NamedBytes | Sequence[Mapping[str, Any]]) -> Document:
    """The data of a list of changes, not yet checked."""
    return _document_of(given) if isinstance(given, NamedBytes) else from_python(given)


def changes_in(document: Document, market: Market) -> ChangeList:
    """`read_changes`, for data that is at hand."""
    if not isinstance(document.data, list):
        document.problem((), "expected a list of changes, each after a dash, as in `- leaves: ana`")
        document.report()
    reader = _ChangeReader(document, market)
    changes = []
    for index, entry in enumerate(document.data):
        try:
            changes.append(reader.change((index,), entry))
        except _Unreadable as problem:
            document.problem(*problem.args)
    if not document.problems:
        _warn_of_dates_out_of_order(document, changes)
    document.report()
    with_latecomers = reader.latecomers.market()
    document.report()
    return ChangeList(with_latecomers, tuple(changes), partial(_refuse, document))


def _document_of(file: NamedBytes) -> Document:
    data = file.read()
    if is_table(file.name, data):
        return table_document(data, file.label)
    text = decode(data, file.label)
    if not text.strip():  # as a failed export leaves it
        warn(f"{file.label}: the file is empty, so it holds no changes")
    return Document(file.label, []) if _NOTHING_YET.fullmatch(text) else parse(text, file.label)


def _refuse(document: Document, index: int, why: str) -> NoReturn:
    kind = next(key for key in document.data[index] if key in KINDS)
    document.problem((index, kind), why)
    document.report()
    raise AssertionError("a document with a problem was not refused")


def _warn_of_dates_out_of_order(document: Document, changes: list[Change]) -> None:
    """Sorting a table by another column would silently change who gets a seat."""
    latest = ""
    for index, change in enumerate(changes):
        if day := _ISO_DATE.match(change.date or ""):
            if day[0] < latest:
                message = (
                    f"{day[0]} comes after {latest}; changes are made in the order of the list"
                )
                document.warning((index, "date"), message)
                return
            latest = day[0]


class _ChangeReader:
    def __init__(self, document: Document, market: Market) -> None:
        self._market = market
        self._items = Names("item", market.items, from_cells=True)
        self._nodes = Names("item or pool", (*market.items, *market.limits.pools), from_cells=True)
        self.latecomers = LatecomerReader(document, market, self._items)
        self._agents = Names("agent", (*market.agents, *self.latecomers.names), from_cells=True)
        self._in_teams = [
            (team, one) for team, some in self.latecomers.teams.items() for one in some
        ]
        self._members = Names("member", [name for _, name in self._in_teams], from_cells=True)

    def change(self, path: Path, entry: object) -> Change:
        kind, stated, notes = _parts_of(path, entry)
        path = (*path, kind)
        override = _read(path, read_truth, notes.get("override") or "false")
        if override and kind not in ("moves", "swaps"):
            raise _Unreadable(path, "`override` is only for `moves` and `swaps`")
        texts: dict[str, Any] = {
            key: _text((*path, key), notes[key], f"a {key}")
            for key in ("date", "reason", "slot")
            if notes.get(key) not in (None, "")
        }
        made = partial(Change, kind, override=override, **texts)
        if kind == "joins":
            _only_pair(path, kind, stated)
            return made(agents=(self.latecomers.id_at(path),))
        if kind == "seats":
            name, seats = _only_pair(path, kind, stated)
            number = _read(path, lambda text: read_whole(text, 0, MOST_SEATS), seats)
            return made(node=self._node(path, name), seats=number)
        if kind == "leaves" and (found := self._member(stated["agent"])):
            return made(agents=found[:1], member=found[1])
        agents = [self._agent(path, stated[key]) for key in ("agent", "with") if key in stated]
        if len(set(agents)) < len(agents):
            raise _Unreadable(path, "a swap takes two different people")
        items = [self._item(path, stated[key]) for key in ("from", "to", "item") if key in stated]
        return made(agents=tuple(agents), node=items[0] if items else None)

    def _member(self, name: object) -> tuple[int, str] | None:
        """Her team and her own name, if the name is that of a member and of no agent."""
        if not isinstance(name, str) or self._agents.find(name) >= 0:
            return None
        return self._in_teams[at] if (at := self._members.find(name)) >= 0 else None

    def _agent(self, path: Path, name: object) -> int:
        if found := self._member(name):
            team = self._agents.declared[found[0]]
            message = f"{name!r} is a member of {team!r}, and alone can only leave; name the team"
            raise _Unreadable(path, message)
        return _found(path, self._agents, name)

    def _item(self, path: Path, name: object) -> int:
        if name in self._market.limits.pools and name not in self._market.items:
            raise _Unreadable(path, f"{name!r} is a pool; name one of its items")
        return _found(path, self._items, name)

    def _node(self, path: Path, name: str) -> int:
        pools = self._market.limits.pools
        if name in pools and name in self._market.items:
            message = f"{name!r} is both an item and a pool; write `item {name}` or `pool {name}`"
            raise _Unreadable(path, message)
        noun, _, rest = name.partition(" ")
        if self._nodes.find(name) < 0 and rest in pools and rest in self._market.items:
            ids = {
                "item": self._items.find(rest),
                "pool": len(self._market.items) + pools.index(rest),
            }
            if noun in ids:
                return ids[noun]
        return _found(path, self._nodes, name)


def _parts_of(path: Path, entry: object) -> tuple[Kind, dict[str, Any], dict[str, Any]]:
    """An entry's kind, what it says as a mapping, and its notes from wherever they stand."""
    if not isinstance(entry, dict):
        raise _Unreadable(
            path, "expected a change such as `leaves: ana`, with a space after the colon"
        )
    _require_known(path, entry, (*KINDS, *NOTES))
    kinds = [kind for kind in KINDS if kind in entry]
    if not kinds:
        raise _Unreadable(path, f"say what happens: one of {', '.join(KINDS)}")
    if len(kinds) > 1:
        raise _Unreadable(path, f"`{kinds[0]}` and `{kinds[1]}` are two changes; give each a dash")
    (kind,), notes = kinds, {key: entry[key] for key in NOTES if key in entry}
    path, stated, fields = (*path, kind), entry[kind], _FIELDS.get(kind, ())
    if kind == "swaps" and isinstance(stated, list) and len(stated) == len(fields):
        stated = dict(zip(fields, stated, strict=True))
    elif len(fields) == 1 and isinstance(stated, str):
        stated = {fields[0]: stated}
    if not isinstance(stated, dict):
        raise _Unreadable(path, _expected(kind))
    # Where the key is a name, a note stands beside it, as the name could be `date`.
    inner = [key for key in NOTES if key in stated] if fields or len(stated) > 1 else []
    for key in inner:
        if key in notes:
            raise _Unreadable((*path, key), f"`{key}` is given twice")
        notes[key] = stated[key]
    stated = {key: value for key, value in stated.items() if key not in inner}
    if fields:
        _require_known(path, stated, (*fields, *NOTES))
    for key in fields:
        if stated.get(key) in (None, ""):
            raise _Unreadable(path, f"`{key}` is missing; {_expected(kind)}")
    return kind, stated, notes


def _expected(kind: Kind) -> str:
    return f"expected one change, such as `{kind}: {_EXAMPLES[kind]}`"


def _require_known(path: Path, stated: dict[str, Any], known: tuple[str, ...]) -> None:
    for key, value in stated.items():
        if key not in known:
            hint = suggestion(key, known) or f"; expected one of {', '.join(known)}"
            if value is None and len(path) > 1:
                hint = "; between { and } a comma ends a text, so put the text in quotes"
            raise _Unreadable((*path, key), f"unknown key {key[:80]!r}{hint}")


def _only_pair(path: Path, kind: Kind, stated: dict[str, Any]) -> tuple[str, Any]:
    if len(stated) != 1:
        raise _Unreadable(path, _expected(kind))
    return next(iter(stated.items()))


def _read(path: Path, read: Callable[[Any], Any], value: object) -> Any:
    try:
        return read(value)
    except ValueError as error:
        raise _Unreadable(path, str(error)) from None


def _text(path: Path, value: object, what: str) -> str:
    if not isinstance(value, str):
        raise _Unreadable(path, f"expected {what} as text")
    _read(path, str.encode, value)
    return value.strip()


def _found(path: Path, names: Names, name: object) -> int:
    _text(path, name, f"the name of one {names.noun}")
    if (found := names.find(str(name))) < 0:
        raise _Unreadable(path, names.complaint(str(name)))
    return found
