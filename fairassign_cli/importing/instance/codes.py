"""Gives everyone a code as her id, and moves her name to her details."""

from collections import Counter
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.instance import parse_instance
from fairassign_cli.files.names import Names, fold_cell
from fairassign_cli.files.pools import mappings_in
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.importing.cells.ordering import orders_of_people
from fairassign_cli.importing.remedies import require_none
from fairassign_cli.model.codes import is_code, new_code
from fairassign_cli.model.rules import BETWEEN_MEMBERS
from fairassign_cli.notices import setting, warn


@dataclass(frozen=True)
class SentCodes:
    """The codes of an earlier instance, each with the name that it stands for."""

    label: str
    details: dict[str, dict[str, str]]  # by code

    def names(self, people: Iterable[str]) -> dict[str, str]:
        """By code: the detail that holds most of these people, whatever it is headed."""
        keys = set(map(fold_cell, people))
        pairs = (pair for own in self.details.values() for pair in own.items())
        matches = Counter(heading for heading, text in pairs if fold_cell(text) in keys)
        if not matches:
            raise InputError(
                f"{self.label}: no code belongs to any of these people; give {setting('id')} the "
                "column that named them then"
            )
        heading = matches.most_common(1)[0][0]
        found = {code: own[heading] for code, own in self.details.items() if heading in own}
        uses = Counter(map(fold_cell, found.values()))
        twice = dict.fromkeys(name for name in found.values() if uses[fold_cell(name)] > 1)
        require_none(f"{self.label}: {name!r} has two codes" for name in twice)
        return found


def read_codes(file: NamedBytes) -> SentCodes:
    """The people of an instance that was imported with codes."""
    document = parse_instance(file)
    document.report()
    agents = document.data.get("agents") if isinstance(document.data, dict) else None
    details: dict[str, dict[str, str]] = {}
    for agent, entry in mappings_in(agents).items():
        codes = (
            list(map(str, entry["members"])) if isinstance(entry.get("members"), list) else [agent]
        )
        for key, text in entry["details"].items() if isinstance(entry.get("details"), dict) else ():
            parts = str(text).split(BETWEEN_MEMBERS) if codes[1:] else [str(text)]
            for code, part in zip(codes, parts, strict=True) if len(parts) == len(codes) else ():
                if is_code(code):
                    details.setdefault(code, {})[key] = part
    if not details:
        raise InputError(
            f"{file.label}: expected an instance that was imported with {setting('codes')}"
        )
    return SentCodes(file.label, details)


def with_codes(instance: dict[str, Any], heading: str, sent: SentCodes | None) -> dict[str, Any]:
    """A copy of the instance with a code for each person. Her name becomes the detail `heading`.

    A team takes a member's code. People stand in the order of their codes, since the order
    of a file could give them away.
    """
    instance = deepcopy(instance | {"agents": None}) | {"agents": instance["agents"]}
    entries = {
        str(agent): one if isinstance(one, dict) else {"preferences": one or []}
        for agent, one in instance["agents"].items()
    }
    people = {
        agent: list(map(str, one.get("members") or [agent])) for agent, one in entries.items()
    }
    code_of = _codes([name for own in people.values() for name in own], sent)
    ids = {agent: code_of[agent if agent in own else own[0]] for agent, own in people.items()}
    known, agents = Names("agent", list(ids)), {}
    for agent in sorted(ids, key=ids.__getitem__):
        entry, details = dict(entries[agent]), dict(entries[agent].get("details") or {})
        named = BETWEEN_MEMBERS.join(people[agent])
        if (other := details.pop(heading, named)) != named:
            details[f"Other {heading}"] = other
        if entry.get("members"):
            entry["members"] = [code_of[name] for name in people[agent]]
            details |= {} if agent in people[agent] else {"Team": agent}
        agents[ids[agent]] = entry | {"details": {heading: named} | details}

    def coded(place: Any) -> Any:
        if isinstance(place, list):
            return sorted(map(coded, place))
        if (found := known.find(str(place))) < 0:
            raise InputError(known.complaint(str(place)))
        return ids[known.declared[found]]

    for owner, key in orders_of_people(instance):
        owner[key] = list(map(coded, owner[key]))
    return instance | {"agents": agents}


def _codes(names: list[str], sent: SentCodes | None) -> dict[str, str]:
    """Nobody gets the code of someone who has gone."""
    earlier = {fold_cell(name): code for code, name in sent.names(names).items()} if sent else {}
    taken, code_of, new = set(sent.details if sent else ()), {}, []
    for name in names:
        if (code := earlier.pop(fold_cell(name), None)) is None:
            taken.add(code := new_code(taken))
            new.append(name)
        code_of[name] = code
    if sent and new:
        warn(f"{sent.label} has no code for {some_of(new)}; send them their new ones")
    return code_of
