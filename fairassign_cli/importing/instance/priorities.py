"""Scores, groups, classes and judges: what the priority is made from."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.files.cell_text import SIGNIFICANT_DIGITS
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.levels import level_of
from fairassign_cli.importing.cells.lookalikes import warn_of_lookalikes
from fairassign_cli.importing.cells.ordering import (
    are_dates,
    keys_of,
    named_tiers,
    number_reader,
    seconds_of,
    tiers_of,
)
from fairassign_cli.importing.instance.draft import Draft
from fairassign_cli.importing.instance.people import Attribute, People
from fairassign_cli.importing.instance.uncertainty import (
    bias_notes,
    read_weight,
    require_same_units,
    score_model,
    tidy_number,
)
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, UnsettledError, curable, listed, require_none
from fairassign_cli.notices import setting, warn


def read_priority(draft: Draft) -> tuple[dict[str, Any] | None, list[str]]:
    """The instance's `priority`, and what was understood. A single score goes to each agent."""
    people, options, classes = draft.people, draft.options, None
    grouping = [one for name in options.group for one in people.attributes(name, "group")]
    notes = [f"groups from {_described(grouping)}"] if grouping else []
    judges = _judges(people, options)
    if options.priority_class is not None:
        column = people.attribute_named(options.priority_class, "priority_class")
        classes = _classes(column, people, options)
        notes.append(f"priority classes from {column}")
    scores = [_scores(judge, people, options) for judge in judges]
    best = f"the {options.best or 'highest'} is best"
    if len(judges) == 1 and classes is None and not options.weights:
        model = score_model(options, draft.groups())
        require_same_units(model, scores[0])
        span = f"{min(scores[0]):.9g} to {max(scores[0]):.9g}"
        if are_dates([cell for cell in judges[0].cells if cell]):
            span += " seconds after the earliest"
        notes += [f"scores from {judges[0]}, {span}; {best}", *bias_notes(model)]
        for entry, score in zip(draft.agents, scores[0], strict=True):
            entry["score"] = tidy_number(score)
        return {"scores": model}, notes
    if flags := options.given("noise", "prior", "bias"):
        raise InputError(
            f"{flags[0]} needs exactly one {setting('score')} column, and no "
            f"{setting('priority_class')} or {setting('weights')}"
        )
    if not judges and classes is None:
        return None, [*notes, "no priority: everyone is equal"]
    if judges:
        notes.append(f"one ranking each from {_described(judges)}; {best}")
    sign = 1 if options.best == "lowest" else -1
    nothing = [0.0] * len(people.names)
    rankings: list[dict[str, Any]] = [
        {"order": _order(people.names, classes or nothing, [sign * score for score in column])}
        for column in scores or [nothing]
    ]
    if options.weights:
        weights = _weights(judges, draft, options.weights)
        rankings = [{"weight": w, **ranking} for w, ranking in zip(weights, rankings, strict=True)]
    return {"rankings": rankings}, notes


def _described(columns: list[Attribute]) -> str:
    by_file = groupby(columns, lambda one: one.source.table.label)
    return "; ".join(f"{listed(one.column for one in own)} of {label}" for label, own in by_file)


def _judges(people: People, options: ImportOptions) -> list[Attribute]:
    if options.score or options.judges is None:
        return [one for name in options.score for one in people.attributes(name, "score")]
    source = people.sources[0]
    columns = [
        column
        for column in source.table.columns
        if column not in source.table.roles
        and column.heading not in (*options.carry, *options.group)
        and column not in source.table.find(options.priority_class or "?")
        and (column.is_numeric or "0" in column.cells)
    ]
    summaries = words.TOTAL | {"avg", "id", "no", "nr", "overall"}
    if odd := [c for c in columns if words.says_only(c.heading, summaries | words.PERSON)]:
        judges = [source.table.reference(column) for column in columns if column not in odd]
        raise curable(
            f"{source.table.label}: {listed(odd)} may not be a judge",
            f"name the judges with {setting('score')}",
            [
                *[Remedy("if only the others are judges", score=judges)] * bool(judges),
                Remedy("if all are judges", score=list(map(source.table.reference, columns))),
            ],
        )
    if not columns:
        raise InputError(f"{source.table.label}: found no column of scores")
    return [people.attribute(source, column, "score") for column in columns]


def _scores(scored: Attribute, people: People, options: ImportOptions) -> list[float]:
    stated = {n: cell for n, cell in enumerate(scored.cells) if not words.is_blank(cell)}
    _require_scores(scored, stated, people, options)
    if are_dates(cells := list(stated.values())):
        persons = list(stated)
        values = seconds_of(cells, lambda place: scored.at(persons[place]), options)
        if options.best is None:
            raise UnsettledError(
                f"{scored} holds dates",
                Remedy("if the earliest comes first", best="lowest"),
                Remedy("if the latest does", best="highest"),
            )
    else:
        values = _numbers(scored, stated, people)
        if options.best is None and _look_like_places(scored, values):
            raise UnsettledError(
                f"{scored} could hold places",
                Remedy("if 1 is best", best="lowest"),
                Remedy("if the highest number is", best="highest"),
            )
    scores = dict(zip(stated, values, strict=True))
    last = max(values) + 1 if options.best == "lowest" else min(values) - 1
    if missing := [name for person, name in enumerate(people.names) if person not in scores]:
        warn(f"{scored} has no score for {some_of(missing)}; given {last:g}, the worst of all")
    return [scores.get(person, last) for person in range(len(people.names))]


def _require_scores(
    scored: Attribute, stated: dict[int, str], people: People, options: ImportOptions
) -> None:
    """Only someone who competes for nothing can do without."""
    if not stated:
        raise InputError(f"{scored} holds no scores")
    missing = [
        f"{scored.at(person)}: the score of {name!r}: there is none"
        for person, name in enumerate(people.names)
        if person not in stated
        and (people.lists[person] or (options.unlisted == "last" and person not in people.holds))
    ]
    if flags := options.given("noise", "prior", "bias"):
        require_none(
            f"{one}; fill it in, since under {flags[0]} no score is surely last" for one in missing
        )
    if missing and options.unscored is None:
        raise UnsettledError(listed(missing, 3), Remedy("to put such people last", unscored="last"))


def _numbers(scored: Attribute, stated: dict[int, str], people: People) -> list[float]:
    read = number_reader(cell.removesuffix("%") for cell in stated.values())
    values, problems = [], []
    for person, cell in stated.items():
        try:
            values.append(read(cell.removesuffix("%")))  # 90% is a mark of 90 points
        except ValueError as error:
            problems.append(
                f"{scored.at(person)}: the score of {people.names[person]!r}: {error}"
                + "; empty the cell if there is none" * cell.isalpha()
            )
    require_none(problems)
    if len({cell.endswith("%") for cell in stated.values()}) > 1:
        raise InputError(f"{scored}: only some scores have a % sign; write them all alike")
    # What is left of a difference that should be 0 has no digits to round.
    residue = min(max(map(abs, values)), 1) * 10.0**-SIGNIFICANT_DIGITS
    return [0.0 if abs(value) < residue else value for value in values]


def _look_like_places(scored: Attribute, scores: list[float]) -> bool:
    heading = scored.column.heading
    if words.says(heading, words.RATING):
        return False
    counts_up = len(scores) > 2 and sorted(scores) == list(range(1, len(scores) + 1))
    return counts_up or words.says(heading, words.RANK | {"place"})


def add_groups(draft: Draft) -> None:
    """A column of yes and no is one group, named by its heading; any other names its groups."""
    spelling: dict[str, str] = {}
    for one in (c for name in draft.options.group for c in draft.people.attributes(name, "group")):
        said = {cell: words.plain(fold_cell(cell)) for cell in dict.fromkeys(one.cells)}
        stated = [
            cell for cell in said if not words.is_padding(cell) and said[cell] not in words.NO
        ]
        ticks = [cell for cell in stated if said[cell] in words.YES]
        is_graded = words.says_only(one.column.heading, words.LEVEL | {"class", "group", "school"})
        is_yes_or_no = len(ticks) == len(stated) and not (is_graded and set(ticks) <= {"1"})
        if not is_yes_or_no and any(
            level_of(cell) is not None for cell in (*stated, *"0" * is_graded)
        ):
            stated += [cell for cell in said if level_of(cell) == 0 and cell not in stated]
        if not is_yes_or_no and any(len(said[cell]) > 1 for cell in ticks):
            odd = next(cell for cell in stated if cell not in ticks)
            raise InputError(f"{one.at(one.cells.index(odd))}: expected yes or no, not {odd!r}")
        named = {}
        for cell in stated:
            names = [one.column.heading or cell] if is_yes_or_no else re.split("[;,|]", cell)
            names = [name.strip() for name in names if name.strip()]
            named[cell] = [spelling.setdefault(fold_cell(name), name) for name in names]
        warn_of_lookalikes(str(one), "groups", (name for own in named.values() for name in own))
        for entry, cell in zip(draft.agents, one.cells, strict=True):
            if named.get(cell):
                entry["groups"] = list(dict.fromkeys([*entry.get("groups", ()), *named[cell]]))


def _classes(column: Attribute, people: People, options: ImportOptions) -> list[float]:
    """A key for each person, lowest for the first class. Those without a class come last."""

    def at(cell: str) -> str:
        return column.at(column.cells.index(cell))

    for cell in dict.fromkeys(column.cells):
        if re.fullmatch(r"\d,\d", cell) and {cell[0], cell[2]} & set(column.cells):
            raise InputError(f"{at(cell)}: write {cell!r} with a point, or two classes with a ;")
    keys = keys_of(column.cells, at, options.class_order, "class_order", options)
    if without := [
        n for n, cell in zip(people.names, column.cells, strict=True) if cell not in keys
    ]:
        warn(f"{column} has no class for {some_of(without)}; they come last")
    return [keys.get(cell, float("inf")) for cell in column.cells]


def _order(names: list[str], classes: list[float], keys: list[float]) -> list[str | list[str]]:
    return named_tiers(
        tiers_of((key, n) for n, key in enumerate(zip(classes, keys, strict=True))), names
    )


def _weights(judges: list[Attribute], draft: Draft, stated: Sequence[str]) -> list[Any]:
    if list(stated) == ["seats"]:
        found = [draft.catalogue.in_heading(judge.column.heading) for judge in judges]
        if None in found:
            raise InputError(
                f"{setting('weights', 'seats')}: {judges[found.index(None)]} is not an item"
            )
        return [draft.items[one[1]]["seats"] for one in found if one]
    if len(stated) != len(judges):
        raise InputError(
            f"{setting('weights')}: {counted(len(stated), 'weight')} for "
            f"{counted(len(judges), 'judge')} "
            f"({listed(judge.column for judge in judges)})"
        )
    return [read_weight(text) for text in stated]
