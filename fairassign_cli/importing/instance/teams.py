"""Joins people who must stay together into one agent with `members`.

Everyone is first written as an agent of her own. A team then takes the place of its members, under
the name of the first. Where they differ, an option says what counts.
"""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

from fairassign_cli.errors import InputError, counted, some_of, suggestion
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.lookalikes import warn_of_lookalikes
from fairassign_cli.importing.cells.ordering import named_tiers, orders_of_people, tiers_of
from fairassign_cli.importing.instance.draft import Draft
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, UnsettledError, listed, require_none
from fairassign_cli.importing.sheet.identity import joined_names
from fairassign_cli.model.rules import BETWEEN_MEMBERS
from fairassign_cli.notices import setting, warn

Entry = dict[str, Any]


def join_teams(draft: Draft, instance: dict[str, Any]) -> None:
    """Change an instance whose entries are all still mappings."""
    if not draft.options.given("team", "partner", "together"):
        return
    agents, names, teams = instance["agents"], draft.people.names, {}
    for people in _teams(draft):
        members = [names[person] for person in people]
        if (
            choices := _shared_list(draft, members, [agents[m]["preferences"] for m in members])
        ) is not None:
            own = [agents[member] for member in members]
            agents[members[0]] = {
                "preferences": choices,
                "members": members,
                **_shared_keys(draft, members, own),
            }
            teams[members[0]] = members
    for members in teams.values():
        for member in members[1:]:
            del agents[member]
    for owner, key in orders_of_people(instance):
        owner[key] = _order_with_teams(draft.options, owner[key], teams)
    largest = f", the largest of {max(map(len, teams.values()))} people" if teams else ""
    draft.notes.append(counted(len(teams), "team") + largest)


def _teams(draft: Draft) -> list[list[int]]:
    """The sets of people who share a team's name, or are linked by their wishes."""
    from networkx import Graph, connected_components

    called = _people_by_name(draft)
    links = _wishes(draft, called)
    for text in draft.options.together:
        names = [name.strip() for name in text.split(";") if name.strip()]
        require_none(
            f"{setting('together')}: {_unknown(name, called)}"
            for name in names
            if len(called.get(fold_cell(name), ())) != 1
        )
        if len(team := {min(called[fold_cell(name)]) for name in names}) < 2:
            raise InputError(
                f"{setting('together')}: expected two or more people, such as 'Ana; Ben', not "
                f"{text!r}"
            )
        links += pairwise(team)
    if draft.options.team is not None:
        column = draft.people.attribute_named(draft.options.team, "team")
        labels = [
            cell if not words.is_padding(cell) and words.plain(cell) not in words.NO else ""
            for cell in column.cells
        ]
        if all(words.plain(label) in words.YES - {"1"} for label in labels if label) and any(
            labels
        ):
            raise InputError(f"{column} says who is in a team, but not in which")
        warn_of_lookalikes(str(column), "teams", filter(None, labels))
        first: dict[str, int] = {}
        links += [(first.setdefault(fold_cell(one), n), n) for n, one in enumerate(labels) if one]
    return sorted(sorted(team) for team in connected_components(Graph(links)) if len(team) > 1)


def _people_by_name(draft: Draft) -> dict[str, set[int]]:
    """Who has each folded name, as her id or beside it."""
    spellings = list(enumerate(draft.people.names))
    if carried := draft.responses.carried:
        full = joined_names(carried)
        spellings += [(person, full[rows[0]]) for person, rows in enumerate(draft.responses.rows)]
    called: dict[str, set[int]] = {}
    for person, name in spellings:
        called.setdefault(fold_cell(name), set()).add(person)
    return called


def _unknown(name: str, called: Iterable[str]) -> str:
    others = (one for one in called if one != fold_cell(name))
    return f"{name!r} is not one person here{suggestion(name, others)}"


def _wishes(draft: Draft, called: dict[str, set[int]]) -> list[tuple[int, int]]:
    """Who names whom in the columns of `partner`."""
    people, one_sided = draft.people, draft.options.one_sided
    wishes, unknown = {}, list[str]()
    for column in (
        one for name in draft.options.partner for one in people.attributes(name, "partner")
    ):
        for person, cell in enumerate(column.cells):
            parts = [cell] if fold_cell(cell) in called else re.split(r"[;,&\n]| and ", cell)
            for name in map(str.strip, parts):
                if len(found := called.get(fold_cell(name), set())) == 1:
                    wishes[person, min(found)] = column.at(person)
                elif not words.is_padding(name) and words.plain(name) not in words.NO:
                    cause = _unknown(name, () if unknown else called)  # hints are slow to find
                    unknown.append(f"{column.at(person)}: {cause}")
    lone = [
        f"{where}: {people.names[one]!r} names {people.names[other]!r}, who does not name her"
        for (one, other), where in wishes.items()
        if (other, one) not in wishes
    ]
    if one_sided is None and (unknown or lone):
        ignoring = Remedy("if only mutual wishes count", one_sided="ignore")
        joining = [Remedy("if one wish is enough", one_sided="join")] * bool(lone)
        raise UnsettledError(listed([*unknown, *lone], 3), ignoring, *joining)
    if ignored := unknown + lone * (one_sided == "ignore"):
        warn(f"ignored these wishes: {listed(ignored, 3)}")
    return [pair for pair in wishes if one_sided == "join" or pair[::-1] in wishes]


def _shared_list(draft: Draft, members: list[str], lists: list[Any]) -> Any:
    """The team's list, or None if they are to stay apart. One member may answer for all."""
    stated = [one for one in lists if (any(one.values()) if isinstance(one, dict) else one)]
    if all(one == stated[0] for one in stated):
        return (stated or lists)[0]
    cause = f"{some_of(members)} are a team, and their lists differ"
    if (rule := draft.options.team_list) is None:
        raise UnsettledError(
            cause,
            Remedy(
                "if a team gets what all of them list, by their summed ranks", team_list="common"
            ),
            Remedy("if the list of its first member counts", team_list="first"),
            Remedy("if such people are no team", team_list="apart"),
        )
    if rule != "common":
        warn(f"{cause}, so {'they stay apart' if rule == 'apart' else 'the first counts'}")
        return stated[0] if rule == "first" else None
    if isinstance(stated[0], dict):
        return {slot: _common([one.get(slot, []) for one in stated]) for slot in stated[0]}
    if not (common := _common(stated)):
        warn(f"{cause} in every item, so the team lists nothing")
    return common


def _common(lists: list[list[Any]]) -> list[Any]:
    """The items on every list. Equal sums go by the first list, since some rules allow no ties."""
    places = list(map(_places, lists))
    sums = {
        item: sum(one[item] for one in places)
        for item in places[0]
        if all(item in one for one in places)
    }
    return sorted(sums, key=sums.__getitem__)


def _places(tiers: list[Any]) -> dict[str, int]:
    return {
        n: at for at, tier in enumerate(tiers) for n in ([tier] if isinstance(tier, str) else tier)
    }


def _shared_keys(draft: Draft, members: list[str], entries: list[Entry]) -> Entry:
    """A team is in each member's groups, and is barred from what any member may not have."""
    team: Entry = {}
    for key in ("holds", "in", "picks"):
        if any(entry.get(key) != entries[0].get(key) for entry in entries):
            raise InputError(f"{some_of(members)} are a team, and differ in `{key}`")
        team |= {key: entries[0][key]} if key in entries[0] else {}
    sign = 1 if draft.options.best == "lowest" else -1
    if "score" in entries[0]:
        team["score"] = _standing(
            draft.options, members, [e["score"] for e in entries], lambda n: sign * n
        )
    weights = [entry.get("weight", 1) for entry in entries]
    if (weight := _standing(draft.options, members, weights, lambda n: -n)) != 1:
        team["weight"] = weight
    groups = [set(entry.get("groups", ())) for entry in entries]
    barred = {item for entry in entries for item in entry.get("barred", ())}
    if any(own != groups[0] for own in groups):
        warn(f"{some_of(members)} are a team, which counts in the groups of each of them")
        for name, item in zip(draft.catalogue.names, draft.items, strict=True):
            if len({own.isdisjoint(item.get("only", ())) for own in groups}) > 1:
                barred.add(name)
    details = [entry.get("details", {}) for entry in entries]
    headings = dict.fromkeys(heading for own in details for heading in own)
    joined = {one: BETWEEN_MEMBERS.join(own.get(one, "") for own in details) for one in headings}
    rest = {"groups": sorted(set().union(*groups)), "barred": sorted(barred), "details": joined}
    return team | {key: value for key, value in rest.items() if value}


def _standing(
    options: ImportOptions, members: list[str], values: list[Any], key: Callable[[Any], float]
) -> Any:
    """The value of the member who counts. The lowest key is the best."""
    if len(set(values)) > 1 and options.team_priority is None:
        raise UnsettledError(
            f"{some_of(members)} are a team, and differ in priority",
            Remedy("if a team stands where its best member does", team_priority="best"),
            Remedy("if it stands where its last member does", team_priority="worst"),
        )
    return (max if options.team_priority == "worst" else min)(values, key=key)


def _order_with_teams(
    options: ImportOptions, tiers: list[Any], teams: dict[str, list[str]]
) -> list[Any]:
    """Whoever is missing from an item's tiers is in its last."""
    places = _places(tiers)
    for team, members in teams.items():
        own = [places.pop(member, len(tiers)) for member in members]
        if (place := _standing(options, members, own, float)) < len(tiers):
            places[team] = place
    return named_tiers(
        tiers_of((place, n) for n, place in enumerate(places.values())), list(places)
    )
