"""Reads PrefLib's .soc, .soi, .toc, .toi and .cat files."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import PurePath

from fairassign_cli.errors import InputError, counted, some_of, suggestion
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.ordering import Tiers
from fairassign_cli.importing.cells.words import NO, says
from fairassign_cli.importing.lists.responses import Responses
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, doubt, require_none
from fairassign_cli.importing.sheet.opening import tidy
from fairassign_cli.model.spelling import fold
from fairassign_cli.notices import setting, warn

MOST_VOTERS = 1_000_000
MOST_CHOICES = 20_000_000
_SUFFIXES = (".soc", ".soi", ".toc", ".toi", ".cat")
_PLACE = r"\s*(?:\d{1,9}|\{\s*(?:\d{1,9}\s*(?:,\s*\d{1,9}\s*)*)?\})\s*"
_BALLOT = re.compile(rf"(\d{{1,9}})\s*:((?:{_PLACE}(?:,{_PLACE})*)?)")
_NUMBERED_NAME = re.compile(r"(ALTERNATIVE|CATEGORY) NAME (\d{1,9})")


@dataclass(frozen=True)
class Profile:
    """The content of a PrefLib file."""

    label: str
    fields: dict[str, str]
    alternatives: dict[int, str]
    categories: dict[int, str]
    ballots: list[tuple[int, Tiers]]  # how many voters, and the numbers of the alternatives


def is_preflib(label: str, data: bytes) -> bool:
    """Whether its name or its first lines say so."""
    return PurePath(label).suffix.lower() in _SUFFIXES or b"# ALTERNATIVE NAME " in data[:5000]


def read_profile(text: str, label: str) -> Profile:
    """Parse the file, and check it against the counts in its own header."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    fields = {}
    names: dict[str, dict[int, str]] = {"ALTERNATIVE": {}, "CATEGORY": {}}
    for _, line in lines:
        if line.startswith("#"):
            key, _, value = (part.strip() for part in line[1:].partition(":"))
            fields[key := " ".join(key.upper().split())] = value
            if named := _NUMBERED_NAME.fullmatch(key):
                names[named[1]][int(named[2])] = " ".join(tidy(value).split()) or named[2]
    alternatives, categories = _distinct(names["ALTERNATIVE"]), names["CATEGORY"]
    if not alternatives:
        raise InputError(
            f"{label}: expected PrefLib's lines `# ALTERNATIVE NAME 1: ...`; "
            "its older format, without them, is not read"
        )
    ballots, problems = [], []
    for number, line in lines:
        if line and not line.startswith("#"):
            try:
                ballots.append(_ballot(line, alternatives, len(categories)))
            except ValueError as error:
                problems.append(f"{label}:{number}: {error}")
    require_none(problems)
    profile = Profile(label, fields, alternatives, dict(sorted(categories.items())), ballots)
    _check_counts(profile)
    return profile


def _distinct(names: dict[int, str]) -> dict[int, str]:
    uses = Counter(map(fold, names.values()))
    return {n: name if uses[fold(name)] == 1 else f"{name} ({n})" for n, name in names.items()}


def _ballot(line: str, alternatives: dict[int, str], categories: int) -> tuple[int, Tiers]:
    if not (match := _BALLOT.fullmatch(line)):
        raise ValueError(
            f"expected a count and an order, such as `3: 1,{{2,4}}`, not {line[:40]!r}"
        )
    places = re.findall(r"\{[^}]*\}|\d+", match[2])
    tiers = [list(map(int, re.findall(r"\d+", place))) for place in places]
    for number, uses in Counter(number for tier in tiers for number in tier).items():
        if number not in alternatives:
            raise ValueError(f"the header names no alternative {number}")
        if uses > 1:
            raise ValueError(f"alternative {number} stands here {uses} times")
    if categories and len(tiers) != categories:
        raise ValueError(
            f"expected {categories} categories, not {len(tiers)}; an empty one is {{}}"
        )
    return int(match[1]), tiers


def _check_counts(profile: Profile) -> None:
    voters = sum(count for count, _ in profile.ballots)
    for noun, found in (("voters", voters), ("alternatives", len(profile.alternatives))):
        stated = profile.fields.get(f"NUMBER {noun.upper()}")
        if stated and stated.lstrip("0") != str(found).lstrip("0"):
            raise InputError(
                f"{profile.label}: the header promises {stated} {noun}, but there are {found}; "
                "is the file complete?"
            )
    choices = sum(count * sum(map(len, tiers)) for count, tiers in profile.ballots)
    if voters > MOST_VOTERS or choices > MOST_CHOICES:
        raise InputError(
            f"{profile.label}: {voters:,} voters with {choices:,} choices are beyond the limit of "
            f"{MOST_VOTERS:,} voters and {MOST_CHOICES:,} choices"
        )


def answers_of(profile: Profile, catalogue: Catalogue, options: ImportOptions) -> Responses:
    """One agent for each voter, named v1, v2 and so on."""
    item_of = _items(profile, catalogue)
    refused = _refused_places(profile, options)
    lists: list[Tiers] = []
    for count, tiers in profile.ballots:
        kept = (tier for place, tier in enumerate(tiers) if tier and place not in refused)
        lists += [[[item_of[number] for number in tier] for tier in kept]] * count
    if profile.fields.get("MODIFICATION TYPE") == "imbued":
        warn(
            f"{profile.label}: PrefLib added to these orders (they are 'imbued'), so they may "
            "hold items that the voters never accepted"
        )
    notes = [f"{profile.label}: a PrefLib file with {counted(len(lists), 'voter')}"]
    if categories := list(profile.categories.values()):
        accepted = [name for place, name in enumerate(categories) if place not in refused]
        notes.append(f"{profile.label}: acceptable, best first: {some_of(accepted, 12)}")
        if not refused and says(categories[-1], NO | {"conflict", "not"}):
            doubt(
                f"{profile.label}: the category {categories[-1]!r} counts as acceptable",
                Remedy("if it is not", unacceptable=categories[-1:]),
            )
    return Responses([f"v{number}" for number in range(1, len(lists) + 1)], lists, notes)


def _items(profile: Profile, catalogue: Catalogue) -> dict[int, int]:
    """The items of the alternatives: all by name, or else all by number."""
    by_name = {number: catalogue.find(name) for number, name in profile.alternatives.items()}
    by_number = {number: catalogue.find(str(number)) for number in profile.alternatives}
    if max(by_name.values()) < 0 <= min(by_number.values()):
        return by_number
    require_none(
        f"{profile.label}: {catalogue.complaint(profile.alternatives[number])} (not in "
        f"{setting('items')})"
        for number, item in by_name.items()
        if item < 0
    )
    return by_name


def _refused_places(profile: Profile, options: ImportOptions) -> set[int]:
    names = list(profile.categories.values())
    place_of = {str(number): place for place, number in enumerate(profile.categories)}
    place_of |= {fold(name): place for place, name in enumerate(names)}
    for name in options.unacceptable:
        if fold(name) not in place_of:
            hint = f"; there are {some_of(names, 12)}" if names else "; only .cat files have any"
            raise InputError(
                f"{setting('unacceptable')}: {profile.label} has no category {name!r}"
                f"{suggestion(name, names) or hint}"
            )
    return {place_of[fold(name)] for name in options.unacceptable}
