"""Scores, groups, classes and judges: what the priority is made from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from fairassign_cli.errors import InputError, counted, some_of, suggestion, warn
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing import words
from fairassign_cli.importing.catalogue import Catalogue
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.people import Attribute, People
from fairassign_cli.importing.table import listed, number_reader, require_none
from fairassign_cli.importing.uncertainty import (
    bias_notes,
    read_weight,
    require_same_units,
    score_model,
)

_DIRECTIONS = {"ascending": 1, "descending": -1}


@dataclass(frozen=True)
class ImportedPriority:
    priority: dict[str, Any] | None
    scores: list[float] | None
    groups: list[list[str]]
    notes: list[str]


def read_priority(
    people: People, seats: dict[str, int], options: ImportOptions
) -> ImportedPriority:
    grouping = [one for name in options.group for one in people.attributes(name, "--group")]
    groups = _groups(grouping, len(people.names))
    notes = [f"groups from {_described(grouping)}"] if grouping else []
    classes = None
    if options.priority_class is not None:
        column = people.attributes(options.priority_class, "--class")[0]
        classes = _classes(column, people, options.class_order)
        notes.append(f"priority classes from {column}")
    judges = _judges(people, options)
    scores = [_scores(judge, people, options) for judge in judges]
    best = f"the {options.best or 'highest'} is best"
    if len(judges) == 1 and classes is None and not options.weights:
        model = score_model(options, sorted({group for own in groups for group in own}))
        require_same_units(model, scores[0])
        span = f"{min(scores[0]):g} to {max(scores[0]):g}"
        notes += [f"scores from {judges[0]}, {span}; {best}", *bias_notes(model)]
        return ImportedPriority({"scores": model}, scores[0], groups, notes)
    if flags := options.given("noise", "prior", "bias"):
        raise InputError(
            f"{flags[0]} needs exactly one --score column, and no --class or --weights"
        )
    if not judges and classes is None:
        return ImportedPriority(None, None, groups, [*notes, "no priority: everyone is equal"])
    if judges:
        notes.append(f"one ranking each from {_described(judges)}; {best}")
    sign = 1 if options.best == "lowest" else -1
    nothing = [0.0] * len(people.names)
    rankings: list[dict[str, Any]] = [
        {"order": _order(people.names, classes or nothing, [sign * score for score in column])}
        for column in scores or [nothing]
    ]
    if options.weights:
        weights = _weights(judges, seats, options.weights)
        rankings = [{"weight": w, **ranking} for w, ranking in zip(weights, rankings, strict=True)]
    return ImportedPriority({"rankings": rankings}, None, groups, notes)


def _described(columns: list[Attribute]) -> str:
    by_file = groupby(columns, lambda one: one.source.table.label)
    return "; ".join(f"{listed(one.column for one in own)} of {label}" for label, own in by_file)


def _judges(people: People, options: ImportOptions) -> list[Attribute]:
    if options.score or options.judges is None:
        return [one for name in options.score for one in people.attributes(name, "--score")]
    source = people.sources[0]
    columns = [
        column
        for column in source.table.columns
        if column not in source.table.used
        and (column.share(words.is_number) >= 0.5 or "0" in column.cells)
    ]
    summaries = words.TOTAL | {"avg", "id", "no", "nr", "overall"}
    if odd := [c for c in columns if words.says_only(c.heading, summaries | words.PERSON)]:
        raise InputError(
            f"{source.table.label}: {listed(odd)} may not be a judge; name the judges with --score"
        )
    if not columns:
        raise InputError(f"{source.table.label}: found no column of scores")
    return [people.attribute(source, column) for column in columns]


def _scores(scored: Attribute, people: People, options: ImportOptions) -> list[float]:
    read = number_reader(cell.removesuffix("%") for cell in scored.cells)
    scores: dict[int, float] = {}
    problems = []
    for person, cell in enumerate(scored.cells):
        complaint = None
        if not words.is_blank(cell):
            try:
                scores[person] = read(cell.removesuffix("%"))  # 90% is a mark of 90 points
            except ValueError as error:
                complaint = f"{error}{'; empty the cell if there is none' * cell.isalpha()}"
        elif people.lists[person] and (flags := options.given("noise", "prior", "bias")):
            complaint = f"there is none; fill it in, since under {flags[0]} no score is surely last"
        elif people.lists[person] and options.unscored is None:
            complaint = "there is none; fill it in, or give --unscored last"
        if complaint:
            name = people.names[person]
            problems.append(f"{scored.at(person)}: the score of {name!r}: {complaint}")
    require_none(problems)
    if not scores:
        raise InputError(f"{scored} holds no scores")
    if len({cell.endswith("%") for cell in map(scored.cells.__getitem__, scores)}) > 1:
        raise InputError(f"{scored}: only some scores have a % sign; write them all alike")
    if options.best is None and _look_like_places(scored, list(scores.values())):
        raise InputError(
            f"{scored} could hold places, where 1 is best; give --best lowest or --best highest"
        )
    last = max(scores.values()) + 1 if options.best == "lowest" else min(scores.values()) - 1
    if missing := [name for person, name in enumerate(people.names) if person not in scores]:
        warn(f"{scored} has no score for {some_of(missing)}; given {last:g}, the worst of all")
    return [scores.get(person, last) for person in range(len(people.names))]


def _look_like_places(scored: Attribute, scores: list[float]) -> bool:
    heading = scored.column.heading
    if words.says(heading, words.RATING):
        return False
    counts_up = len(scores) > 2 and sorted(scores) == list(range(1, len(scores) + 1))
    return counts_up or words.says(heading, words.RANK | {"place"})


def _groups(columns: Sequence[Attribute], count: int) -> list[list[str]]:
    """A column of yes and no is one group, named by its heading; any other names its groups."""
    groups: list[list[str]] = [[] for _ in range(count)]
    spelling: dict[str, str] = {}
    for one in columns:
        said = {cell: words.plain(fold_cell(cell)) for cell in dict.fromkeys(one.cells)}
        stated = [
            cell for cell in said if not words.is_padding(cell) and said[cell] not in words.NO
        ]
        ticks = [cell for cell in stated if said[cell] in words.YES]
        is_yes_or_no = len(ticks) == len(stated)
        if not is_yes_or_no and any(len(said[cell]) > 1 for cell in ticks):
            odd = next(cell for cell in stated if cell not in ticks)
            raise InputError(f"{one.at(one.cells.index(odd))}: expected yes or no, not {odd!r}")
        named = {}
        for cell in stated:
            names = [one.column.heading or cell] if is_yes_or_no else re.split("[;,|]", cell)
            names = [name.strip() for name in names if name.strip()]
            named[cell] = [spelling.setdefault(fold_cell(name), name) for name in names]
        for own, cell in zip(groups, one.cells, strict=True):
            own += [name for name in dict.fromkeys(named.get(cell, ())) if name not in own]
    return groups


def _classes(column: Attribute, people: People, order: Sequence[str]) -> list[float]:
    """A key for each person, lowest for the first class. Those without a class come last."""
    place_of: dict[str, float] = {fold_cell(name): place for place, name in enumerate(order)}
    stated = [
        cell
        for cell in dict.fromkeys(column.cells)
        if fold_cell(cell) in place_of or not words.is_blank(cell)
    ]
    if not order:
        raise InputError(
            f"--class: say which of {some_of(stated, 12)} comes first: list them with "
            "--class-order A,B,C, or for numbers give --class-order ascending or descending"
        )
    direction = _DIRECTIONS.get(order[0].lower()) if len(order) == 1 else None
    read, keys, problems = number_reader(stated), {}, []
    for cell in stated:
        try:
            if not direction and fold_cell(cell) not in place_of:
                raise ValueError(f"{cell!r} is not in --class-order{suggestion(cell, order)}")
            keys[cell] = direction * read(cell) if direction else place_of[fold_cell(cell)]
        except ValueError as error:
            problems.append(f"{column.at(column.cells.index(cell))}: {error}")
    require_none(problems)
    if without := [
        n for n, cell in zip(people.names, column.cells, strict=True) if cell not in keys
    ]:
        warn(f"{column} has no class for {some_of(without)}; they come last")
    return [keys.get(cell, float("inf")) for cell in column.cells]


def _order(names: list[str], classes: list[float], keys: list[float]) -> list[str | list[str]]:
    key = list(zip(classes, keys, strict=True)).__getitem__
    tiers = (
        [names[n] for n in tied] for _, tied in groupby(sorted(range(len(names)), key=key), key)
    )
    return [tier if len(tier) > 1 else tier[0] for tier in tiers]


def _weights(judges: list[Attribute], seats: dict[str, int], stated: Sequence[str]) -> list[Any]:
    if list(stated) == ["seats"]:
        catalogue = Catalogue(list(seats))
        found = [catalogue.in_heading(judge.column.heading) for judge in judges]
        if None in found:
            raise InputError(f"--weights seats: {judges[found.index(None)]} is not an item")
        return [seats[catalogue.names[one[1]]] for one in found if one]
    if len(stated) != len(judges):
        raise InputError(
            f"--weights: {counted(len(stated), 'weight')} for {counted(len(judges), 'judge')} "
            f"({listed(judge.column for judge in judges)})"
        )
    return [read_weight(text) for text in stated]
