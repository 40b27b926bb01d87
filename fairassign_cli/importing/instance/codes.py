"""Gives everyone a code as her id, and moves her name to her details."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.files.instance import parse_instance
from fairassign_cli.files.names import fold_cell
from fairassign_cli.files.pools import mappings_in
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.importing.cells.ordering import orders_of_people
from fairassign_cli.importing.remedies import require_none
from fairassign_cli.model.codes import is_code, new_code
from fairassign_cli.notices import setting, warn

BETWEEN_MEMBERS = "; "  # in the details of a team, which hold each member's in their order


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


def with_codes(
    instance: dict[str, Any],
    names: list[str],
    heading: str,
    sent: SentCodes | None,
    notes: list[str],
) -> dict[str, Any]:
    """The instance with a code for each of the names. Their details get them under `heading`.

    People stand in the order of their codes, since the order of a file could give them away.
    """
    earlier = {fold_cell(name): code for code, name in sent.names(names).items()} if sent else {}
    taken, code_of = set(sent.details if sent else ()), {}
    for name in names:
        code_of[name] = earlier.get(fold_cell(name)) or new_code(taken)
        taken.add(code_of[name])
    new = [name for name in names if fold_cell(name) not in earlier]
    notes.append(f"{counted(len(new), 'new code')}, to be sent out before the seed is known")
    if sent and new:
        warn(f"{sent.label} has no code for {some_of(new)}; send them their new ones")

    def coded(tiers: list[Any]) -> list[Any]:
        return [code_of[one] if isinstance(one, str) else sorted(coded(one)) for one in tiers]

    agents = {}
    for name in sorted(instance["agents"], key=code_of.__getitem__):
        entry = instance["agents"][name]
        entry = dict(entry) if isinstance(entry, dict) else {"preferences": entry}
        named = BETWEEN_MEMBERS.join(entry.get("members", [name]))
        entry["details"] = {heading: named} | entry.get("details", {})
        agents[code_of[name]] = entry | (
            {"members": coded(entry["members"])} if "members" in entry else {}
        )
    for owner, key in orders_of_people(instance):
        owner[key] = coded(owner[key])
    return instance | {"agents": agents}
