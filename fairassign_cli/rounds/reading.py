"""From an instance file to a Market or, if it has `slots` or `picks`, to a Series.

Each slot is read as an ordinary instance of its own, with that slot's seats and lists. So every
rule means in a slot what it always means, and is checked by the same code.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fairassign_cli.errors import some_of
from fairassign_cli.files.document import Document, from_python, without_garbage_collection
from fairassign_cli.files.instance import parse_instance, read_market
from fairassign_cli.files.names import Names
from fairassign_cli.files.pools import mappings_in
from fairassign_cli.files.ranked_lists import are_all
from fairassign_cli.files.text import NamedBytes, encodable
from fairassign_cli.files.validation import validated
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.market import Market
from fairassign_cli.rounds.combining import refusals
from fairassign_cli.rounds.schema import MOST_ROUNDS, AgentKeys, ItemKeys, OwnKeys, TopKeys, adapter
from fairassign_cli.rounds.series import Series

_TOP_KEYS = frozenset(TopKeys.__annotations__)
_INNER_KEYS = {"items": {*ItemKeys.__annotations__}, "agents": {*AgentKeys.__annotations__}}
_BY_SLOT = {"items": "seats", "agents": "preferences"}  # these may be a mapping from slots
_SLIPS = {"slot": "slots", "pick": "picks", "clash": "clashes", "later_rounds": "later-rounds"}


def load_file(file: NamedBytes) -> Market | Series:
    """Read any instance in YAML or JSON."""
    with without_garbage_collection():
        found, source = _read(parse_instance(file)), encodable(file.name)
    if isinstance(found, Market):
        return replace(found, source=source)
    named = {market: replace(market, source=source) for market in found.markets}
    return replace(found, markets=tuple(named[market] for market in found.markets))


def load_data(data: object) -> Market | Series:
    """Read any instance from dicts and lists shaped like its file."""
    with without_garbage_collection():
        return _read(from_python(data))


def _read(document: Document) -> Market | Series:
    data = document.data
    if not isinstance(data, dict) or str(data.get("format")).startswith("fairassign-"):
        return read_market(document)
    for slip in sorted(_SLIPS.keys() & data.keys()):
        document.problem((slip,), f"unknown key {slip!r}; did you mean {_SLIPS[slip]!r}?")
        data.setdefault(_SLIPS[slip], data.pop(slip))
    own = _take_own_keys(data)
    if "slots" in own or "picks" in own:
        return _series(document, own)
    for path in _paths_of(own):
        needs = {"in": "`slots`", "picks": "`picks`"}.get(str(path[-1]), "`slots` or `picks`")
        document.problem(path, f"`{path[-1]}` needs {needs} at the top of the instance")
    return read_market(document)


def _take_own_keys(data: dict[str, Any]) -> dict[str, Any]:
    """Take this package's keys out of the data. One that is left blank counts as absent."""

    def taken(entry: dict[str, Any], keys: Any) -> dict[str, Any]:
        found = {key: entry.pop(key) for key in sorted(keys & entry.keys())}
        return {key: value for key, value in found.items() if value is not None}

    own = taken(data, _TOP_KEYS)
    for section, keys in _INNER_KEYS.items():
        entries = data[section] if type(data.get(section)) is dict else {}
        if are_all(list, entries.values()):
            continue
        having = [n for n, one in entries.items() if type(one) is dict and not keys.isdisjoint(one)]
        for name in having:
            entries[name] = dict(entries[name])  # YAML's aliases share one mapping
            own.setdefault(section, {})[name] = taken(entries[name], keys)
    return own


def _paths_of(own: dict[str, Any]) -> list[Path]:
    inner = (
        (part, name, key)
        for part in _INNER_KEYS
        for name, keys in own.get(part, {}).items()
        for key in keys
    )
    return [*((key,) for key in own if key in _TOP_KEYS), *inner]


def _series(document: Document, own: dict[str, Any]) -> Series:
    own_part = Document(document.label, own, document.text, document.problems)
    valid = validated(own_part, adapter(OwnKeys))
    document.unlisted += own_part.unlisted
    if "slots" in own and "picks" in own:
        message = "give either `slots` or `picks`: with slots, everyone gets one item in each"
        document.problem(("picks",), message)
    if valid is None or ("slots" in own and "picks" in own):
        document.report()
    has_slots = "slots" in own
    for path in _paths_of(own):
        if path[-1] == ("picks" if has_slots else "in"):
            document.problem(
                path, f"`{path[-1]}` cannot be combined with `{'slots' if has_slots else 'picks'}`"
            )
    clashes = _clashes(document, valid.get("clashes", ()))
    names, markets, rounds_of = (_with_slots if has_slots else _with_picks)(document, valid)
    for why in dict.fromkeys(why for one in markets for why in refusals(one, has_slots)):
        document.problem((), why)
    document.report()

    takes_part = np.ones((len(names), len(markets[0].agents)), dtype=bool)
    agents = Names("agent", markets[0].agents)
    for name, rounds in rounds_of.items():
        takes_part[:, agents.find(name)] = [round_ in rounds for round_ in range(len(names))]
    is_worst_first = valid.get("later-rounds") != "same-priority"
    return Series(tuple(names), has_slots, tuple(markets), takes_part, clashes, is_worst_first)


def _item_names(data: dict[str, Any]) -> Names:
    stated = data["items"] if isinstance(data.get("items"), dict | list) else ()
    return Names("item", sorted({name for name in stated if type(name) is str}))


def _clashes(document: Document, stated: list[list[str]]) -> tuple[tuple[int, ...], ...]:
    items, found = _item_names(document.data), set()
    for at, names in enumerate(stated):
        ids = items.find_all(names)
        for place in np.flatnonzero(ids < 0).tolist():
            document.problem(("clashes", at, place), items.complaint(names[place]))
        if len(clash := np.unique(ids)) > 1:
            found.add(tuple(clash.tolist()))
        else:
            document.warning(("clashes", at), "a clash of fewer than two items changes nothing")
    return tuple(sorted(found))


# The rounds' names, their markets, and the rounds of each agent who may miss some.
_Rounds = tuple[list[str], list[Market], dict[str, set[int]]]


def _with_picks(document: Document, valid: Any) -> _Rounds:
    most, rounds_of = valid["picks"], {}
    for name, keys in valid.get("agents", {}).items():
        if (wanted := keys.get("picks", most)) > most:
            message = f"she wants {wanted}, but the instance's `picks` allows at most {most}"
            document.problem(("agents", name, "picks"), message)
        rounds_of[name] = set(range(wanted))
    markets = _markets(document, [_Part(document.label, document.data)])
    return [str(number + 1) for number in range(most)], markets * most, rounds_of


def _with_slots(document: Document, valid: Any) -> _Rounds:
    names = valid["slots"]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        document.problem(("slots",), f"each slot stands here once, but not {some_of(repeated)}")
    if len(names) > MOST_ROUNDS or not all(map(str.strip, names)):
        document.problem(("slots",), f"expected up to {MOST_ROUNDS} names, and none blank")
    if repeated or len(names) > MOST_ROUNDS:
        document.report()
    slots = _Slots(document, valid)
    parts = [slots.part(slot) for slot in range(len(names))]
    return names, _markets(document, parts), slots.present["agents"]


class _Unreadable(Exception):
    """A part has problems, which the whole document will report."""


@dataclass
class _Part(Document):
    """The ordinary instance of one slot. It keeps its problems for the whole document to report."""

    slot: str = ""
    moved: dict[Path, Path] = field(default_factory=dict)  # where the file has what is by slot

    def report(self) -> None:
        """Stop reading if there is a problem."""
        if self.problems:
            raise _Unreadable

    def in_the_file(self, path: Path) -> Path:
        """Where the file has what this part has at the path."""
        return (*self.moved.get(path[:3], path[:3]), *path[3:])


def _markets(document: Document, parts: list[_Part]) -> list[Market]:
    """Read the parts. A mistake is told once, with its slot if it is not in all of them."""
    markets: list[Market] = []
    for at, part in enumerate(parts):
        if at and part.data == parts[at - 1].data and part.moved == parts[at - 1].moved:
            part.problems, part.warnings = parts[at - 1].problems, parts[at - 1].warnings
            markets += markets[-1:]
            continue
        try:
            markets.append(read_market(part))
        except _Unreadable:
            continue
    for kind, note in (("problems", document.problem), ("warnings", document.warning)):
        slots_of: dict[tuple[Path, str], list[str]] = {}
        for part in parts:
            for path, message in dict.fromkeys(getattr(part, kind)):
                slots_of.setdefault((part.in_the_file(path), message), []).append(part.slot)
        for (path, message), slots in slots_of.items():
            is_plain = (
                len(slots) == len(parts) or path[:1] == ("agents",) or path[2:3] == ("seats",)
            )
            note(path, message if is_plain else f"in {some_of(slots)}, {message}")
    document.unlisted += max(part.unlisted for part in parts)
    if document.problems:
        document.report()
    return markets


class _Slots:
    """What the items and agents say of slots, and each slot's ordinary instance."""

    def __init__(self, document: Document, valid: Any) -> None:
        self._document, self._slots = document, Names("slot", valid["slots"])
        # [section][name]: the slots of one that names some, and the keys of its values by slot.
        self.present: dict[str, dict[str, set[int]]] = {section: {} for section in _BY_SLOT}
        self._keys: dict[str, dict[str, dict[int, str]]] = {section: {} for section in _BY_SLOT}
        for section, key in _BY_SLOT.items():
            for name, own in valid.get(section, {}).items():
                if stated := own.get("in"):
                    names = [stated] if isinstance(stated, str) else stated
                    self.present[section][name] = set(self._found((section, name, "in"), names))
            for name, entry in mappings_in(document.data.get(section)).items():
                if type(entry.get(key)) is dict:
                    self._read_by_slot(section, name, list(entry[key]))

    def _found(self, path: Path, names: list[str]) -> dict[int, str]:
        found: dict[int, str] = {}
        for name in names:
            if (slot := self._slots.find(name)) < 0:
                self._document.problem(path, self._slots.complaint(name))
            elif slot in found:
                self._document.problem(path, f"the slot {name!r} stands here twice")
            else:
                found[slot] = name
        return found

    def _read_by_slot(self, section: str, name: str, keys: list[str]) -> None:
        path = (section, name, _BY_SLOT[section])
        found = self._keys[section][name] = self._found(path, keys)
        present = self.present[section].get(name, found.keys())
        for slot in found.keys() - present:
            self._document.problem((*path, found[slot]), "`in` leaves out this slot")
        if section == "items":
            if missing := [self._slots.declared[slot] for slot in present - found.keys()]:
                self._document.problem(path, f"it has no seats for {some_of(missing)}")
            if not keys:
                self._document.problem(path, "this cannot be empty")
            self.present[section][name] = set(found)

    def part(self, slot: int) -> _Part:
        """The instance with this slot's seats and lists, and without whoever is away."""
        data = dict(self._document.data)
        part = _Part(self._document.label, data, slot=self._slots.declared[slot])
        for section, key in _BY_SLOT.items():
            if self._keys[section] or self.present[section]:
                data[section] = dict(data[section])
            for name, keys in self._keys[section].items():
                entry = data[section][name]
                data[section][name] = entry | {key: entry[key].get(keys.get(slot))}
                if slot in keys:
                    part.moved[section, name, key] = (section, name, key, keys[slot])
        idle, away = (
            {name for name, slots in self.present[section].items() if slot not in slots}
            for section in ("items", "agents")
        )
        _leave_out(data, idle, away)
        return part


def _leave_out(data: dict[str, Any], idle: set[str], away: set[str]) -> None:
    """Items that do not run have no seats and no minimum, and people who are away take nothing."""
    items = _item_names(data)
    for name in idle:
        data["items"][name] = data["items"][name] | {
            "seats": "0",
            "minimum": None,
            "optional": None,
        }
    is_anywhere = str(data.get("unlisted")).strip().lower() == "last"
    nowhere = {"barred": list(items.declared)} if is_anywhere else {}
    for name in away:
        data["agents"][name] = data["agents"][name] | nowhere | {"preferences": None}
    idle_ids = set(map(items.find, idle))
    for name, pool in mappings_in(data.get("pools")).items() if idle else ():
        inside = pool["items"] if type(pool.get("items")) is list else ()
        if idle_ids.issuperset(items.find(one) for one in inside if type(one) is str):
            data["pools"] = data["pools"] | {name: pool | {"minimum": None}}
    for key in ("quotas", "reserves") if idle else ():
        if type(data.get(key)) is list:
            data[key] = [_only_where_running(entry, items, idle_ids) for entry in data[key]]


def _only_where_running(entry: Any, items: Names, idle: set[int]) -> Any:
    """A quota or a reserve without the items that do not run. With none left, it asks nothing."""
    named = entry.get("items") if type(entry) is dict else ()
    named = [named] if type(named) is str else items.declared if named is None else named
    if not named or type(named) is not list:
        return entry
    running = [one for one in named if type(one) is not str or items.find(one) not in idle]
    if running:
        return entry | {"items": running}
    return entry | {key: "0" for key in ("seats", "minimum") if key in entry}
