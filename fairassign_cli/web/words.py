"""Puts the messages of the lower layers into the reader's words, and leaves her own text alone."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fairassign_cli.notices import Notice
from fairassign_cli.service.importing import OPTIONS
from fairassign_cli.service.options import ALGORITHM_NAMES
from fairassign_cli.views.methods import plain_name

# The keys of an instance, by the labels of their fields.
KEYS = {
    "seats": "Seats",
    "minimum": "Fewest people",
    "optional": "May be cancelled",
    "only": "Only for",
    "prefers": "Who comes first here",
    "pools": "Shared limits",
    "barred": "May not have",
    "holds": "Already has",
    "unlisted": "Placing people outside their list",
    "goals": "Goals",
    "priority": "Who comes first",
    "scores": "By marks",
    "rankings": "Rankings",
    "quotas": "Limits by group",
    "reserves": "Reserved seats",
    "weight": "Tickets in the lottery",
    "members": "Members of the team",
    "slots": "Time slots",
    "picks": "Seats for each person",
    "clashes": "Clashes",
}
_OWN_OPTIONS = {"seed_source": "Where the seed will come from", "reason": "Reason"}
_JARGON = {
    "agent": "person",
    "agents": "people",
    "pool": "shared limit",
    "pools": "shared limits",
    "instance": "project",
    "algorithm": "method",
    "roster": "list of everyone",
    **{name: f"“{plain_name(name)}”" for name in ALGORITHM_NAMES},
}
_QUOTED = r"""(?<!\w)'(?:[^'\\]|\\.)*'(?!\w)|"(?:[^"\\]|\\.)*"|“[^”]*”|\S+\.\w{3,4}\b"""
_PLACE = re.compile(r"^(?:instance\.yaml(?::\d+)?: )?(?:(?:items|agents|pools|priority)\.)?")
# Advice that is for a file or a terminal, and what the pages say in its place.
_ADVICE = {
    "; to make such ids, import with “Codes in place of names: yes”": (
        ": you can give them out under Odds, before publishing"
    ),
    "with no “Table of seats”, the items are taken to be": "these items were found in the answers:",
    "add `override: true`": "tick “Make an exception” below",
    "Publish it only with ids that nobody but their owners knows": "If that matters, use codes",
}
_COMMAND_ADVICE = re.compile(r"; `fairassign [^`]*`[^,;]*(?=, and |$)")


def as_label(name: str, value: Any = None) -> str:
    """Spell an option as the label of its field."""
    label = (
        OPTIONS[name].label if name in OPTIONS else _OWN_OPTIONS.get(name, name.replace("_", " "))
    )
    if value is None:
        return f"“{label}”"
    if isinstance(value, bool):
        return f"“{label}: {'yes' if value else 'no'}”"
    return f"“{label}: {', '.join(map(str, value)) if isinstance(value, list | tuple) else value}”"


@dataclass(frozen=True)
class Words:
    """One project's vocabulary. `names` are hers, and stay as they are even where unquoted."""

    noun: str = "option"
    nouns: str = "options"
    names: Iterable[str] = ()
    by_code: Mapping[str, str] = field(default_factory=dict)  # whom each code stands for

    @cached_property
    def _ours(self) -> dict[str, str]:
        ours = _JARGON | {"item": self.noun, "items": self.nouns}
        ours |= {f"an {word}": with_article(ours[word]) for word in ("agent", "item", "instance")}
        return ours | {word.capitalize(): capital(ours[word]) for word in ("an item", "an agent")}

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        jargon = rf"(?<![\w-])(?:{'|'.join(sorted(self._ours, key=len, reverse=True))})(?![\w-])"
        hers = sorted(filter(re.compile(jargon).search, self.names), key=len, reverse=True)
        kept = "|".join([_QUOTED, *map(re.escape, hers)])
        return re.compile(rf"{kept}|`(?P<key>[a-z-]+)[^`]*`|(?P<word>{jargon})")

    def plain(self, message: Notice | str, as_it_starts: bool = False) -> str:
        """The message as a sentence, with no path, flag or term of ours.

        It gets a capital unless `as_it_starts`, which is for one that starts with a name.
        """
        text = (message if isinstance(message, Notice) else Notice(message)).spelt(as_label)
        for advice, own in _ADVICE.items():
            text = text.replace(advice, own)
        text = self._pattern.sub(self._replaced, _COMMAND_ADVICE.sub("", _PLACE.sub("", text)))
        is_name_first = as_it_starts or re.match(r"\S*[.:[]\S*\s", text)  # of a file, or in a path
        return (text if is_name_first else capital(text)) + "." * (text[-1:] not in ".?!")

    def named(self, text: str) -> str:
        """With the name beside each code."""
        known = self.by_code
        return re.sub(
            r"[\w-]+", lambda m: f"{known[m[0]]} ({m[0]})" if m[0] in known else m[0], text
        )

    def _replaced(self, match: re.Match[str]) -> str:
        if match["key"] in KEYS:
            return f"“{KEYS[match['key']]}”"
        if match["key"]:
            return f"“{match[0][1:-1]}”"
        return self._ours[match["word"]] if match["word"] else match[0]


def capital(text: str) -> str:
    """With its first letter large, and the others as they are."""
    return text[:1].upper() + text[1:]


def with_article(noun: str) -> str:
    """Such as "a school" or "an option"."""
    return f"{'an' if noun[:1].lower() in 'aeio' else 'a'} {noun}"
