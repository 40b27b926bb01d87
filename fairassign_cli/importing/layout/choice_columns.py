"""Which columns make up the one ranking question, and in what order, or which ranks the rows."""

import re
from collections import Counter
from collections.abc import Set

from fairassign_cli.errors import suggestion
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue, heading_parts
from fairassign_cli.importing.cells.ranks import are_rankings, is_mark
from fairassign_cli.importing.layout.direction import captions_of
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import (
    Remedy,
    UnsettledError,
    confirming,
    doubt,
    listed,
    require_none,
)
from fairassign_cli.importing.sheet.identity import could_identify, is_distinct
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn


def choosing(table: SheetTable, columns: list[SheetColumn], condition: str) -> Remedy:
    """The `choices` that reads just these columns."""
    indices = [column.index for column in columns]
    if indices == list(range(indices[0], indices[-1] + 1)):
        return Remedy(condition, choices=[table.span(columns)])
    return Remedy(condition, choices=[table.span([column]) for column in columns])


def several_questions(
    table: SheetTable, questions: list[list[SheetColumn]], *others: Remedy
) -> UnsettledError:
    """Asks which of these sets of columns holds the choices."""
    return UnsettledError(
        f"{table.label}: there seems to be more than one ranking question",
        *(
            choosing(table, columns, f"for the one that starts with {columns[0]}")
            for columns in sorted(questions, key=len, reverse=True)
        ),
        *others,
        *_as_slots(table, questions),
        *(
            Remedy(
                f"if {column} says where she has priority", priority_at=[table.reference(column)]
            )
            for column, *more in questions
            if not more and words.says(column.heading, {"at", "sibling", "catchment", "zone"})
        ),
    )


def _as_slots(table: SheetTable, questions: list[list[SheetColumn]]) -> list[Remedy]:
    """Offers the questions as time slots, named by the words in which their headings differ."""
    said = [[re.findall(r"\w+", column.heading) for column in own] for own in questions]
    shared = [[word for word in own[0] if all(word in other for other in own)] for own in said]
    names = [" ".join(w for w in own if not all(w in other for other in shared)) for own in shared]
    if not all(names) or len(set(names)) < len(names) or len(set(map(len, questions))) > 1:
        return []
    if any(map(str.isdecimal, names)):  # which a heading may also hold as a place
        spans = [
            choosing(table, sorted(own, key=lambda c: c.index), "").values for own in questions
        ]
        if any(len(one["choices"]) > 1 for one in spans):
            return []
        names = [f"{name}={one['choices'][0]}" for name, one in zip(names, spans, strict=True)]
    return [Remedy("if each is for a time slot", slots=names)]


def with_siblings(naming: list[SheetColumn], columns: list[SheetColumn]) -> list[SheetColumn]:
    """Add the question's other columns, so that one which is full of misspellings is not lost."""
    stems = {words.without_places(column.heading) for column in naming if column.heading}
    found: list[SheetColumn] = []
    for column in columns:
        if column.heading:
            belongs = words.without_places(column.heading) in stems - {"", "q"}
        else:
            belongs = bool(found) and found[-1].index == column.index - 1
        if belongs or column in naming:
            found.append(column)
    return [column for column in found if column.heading or any(column.cells)]


def _places(columns: list[SheetColumn]) -> dict[SheetColumn, tuple[int | None, tuple[int, ...]]]:
    """The place that each heading gives its choice, and its other numbers."""
    numerals = [words.numerals_in(column.heading) for column in columns]
    positions = list(zip(*numerals, strict=True)) if len(set(map(len, numerals))) == 1 else []

    def fitness(at: int) -> tuple[bool, bool, bool, int]:
        """In "Question 4, choice 1 of 3" the place is the number that varies, beside "choice"."""
        values, are_ordinals, are_beside = zip(*positions[at], strict=True)
        return all(are_ordinals), len(set(values)) > 1, all(are_beside), at

    found: dict[SheetColumn, tuple[int | None, tuple[int, ...]]] = {}
    best = max(range(len(positions)), key=fitness, default=None)
    for column, own in zip(columns, numerals, strict=True):
        values = [value for value, _, _ in own]
        ordinals = (at for at, (_, is_ordinal, _) in enumerate(own) if is_ordinal)
        place = values.pop(next(ordinals, -1) if best is None else best) if values else None
        found[column] = place, tuple(values)
    return found


def in_order_of_choice(
    table: SheetTable, columns: list[SheetColumn], is_one_question: bool
) -> list[SheetColumn]:
    """`is_one_question` if the user has named these very columns."""
    headed = [column for column in columns if column.heading]
    if len({column.heading for column in headed}) <= 1:
        return columns
    against = [column for column in headed if words.says(column.heading, words.AGAINST)]
    if 0 < len(against) < len(headed) and not is_one_question:
        is_first = against == columns[:1]
        as_one = choosing(
            table,
            columns[:: -1 if is_first else 1],
            f"if {against[0]} is the last choice of one list",
        )
        raise several_questions(
            table,
            [[c for c in headed if c not in against], against],
            *[as_one] * (is_first or against == columns[-1:]),
        )
    if by_amount := _by_amounts(table, columns):
        return by_amount
    numbers = _places(headed)
    places = [place for place, _ in numbers.values()]
    known = sorted(place for place in places if place is not None)
    questions = _questions(numbers)
    as_one = choosing(table, columns, "if they are one list, from left to right")
    if len(set(known)) == len(headed):
        has_gaps = known[0] > 1 or known[-1] - known[0] >= len(known)
        stems = {words.without_places(column.heading) for column in headed}
        if len(stems) > 1 and (has_gaps or _are_unrelated(questions)) and not is_one_question:
            raise several_questions(table, questions, *[as_one] * (places == known))
        if has_gaps:
            warn(f"{table.label}: the choices are numbered {listed(known)}; is a column missing?")
        return sorted(columns, key=lambda c: (not c.heading, numbers.get(c, (0,))[0] or 0))
    # A misspelt "third" stands just where the third belongs.
    if places[-1] and places[0] and all(place in (None, n) for n, place in enumerate(places, 1)):
        return columns
    if known and not is_one_question:
        raise several_questions(table, questions, *[as_one] * (len(set(known)) == len(known)))
    doubt(
        f"{table.label}: the headings {listed(headed)} give no order, so the leftmost counts as "
        "the first choice",
        confirming(choices=[table.span([column]) for column in columns]),
    )
    return columns


def _by_amounts(table: SheetTable, columns: list[SheetColumn]) -> list[SheetColumn]:
    """Headings such as "3 points" and "1 point" count something, and need not count places."""
    amounts = {}
    for column in columns:
        match = re.fullmatch(r"(\d{1,4}) ?[^\W\d]+\.?", column.heading)
        if not match or words.place_in(column.heading):
            return []
        amounts[int(match[1])] = column
    if len(amounts) < len(columns):
        return []
    are_points = any(words.says(column.heading, words.RATING | {"pts"}) for column in columns)
    ordered = [amounts[amount] for amount in sorted(amounts, reverse=are_points)]
    letters = [table.span([column]) for column in ordered]
    doubt(
        f"{table.label}: took {ordered[0]} for the first choice",
        Remedy(f"if {ordered[-1]} is", choices=letters[::-1]),
        confirming(choices=letters),
    )
    return ordered


def _questions(
    numbers: dict[SheetColumn, tuple[int | None, tuple[int, ...]]],
) -> list[list[SheetColumn]]:
    """Columns are one question if their headings differ in the place alone."""
    found: dict[object, list[SheetColumn]] = {}
    seen: Counter[object] = Counter()
    for column, (place, others) in numbers.items():
        wording = words.without_places(column.heading), others
        seen[wording, place] += 1
        found.setdefault((wording, seen[wording, place]), []).append(column)
    return [sorted(columns, key=lambda c: numbers[c][0] or 0) for columns in found.values()]


def _are_unrelated(questions: list[list[SheetColumn]]) -> bool:
    """One column that is worded differently, such as "3rd choice (optional)", still belongs."""
    stems = [set(words.without_places(columns[0].heading).split()) for columns in questions]
    return all(len(columns) > 1 for columns in questions) or not set.intersection(*stems)


def grid_of(
    table: SheetTable, columns: list[SheetColumn], catalogue: Catalogue, is_chosen: bool
) -> tuple[list[SheetColumn], list[int], str]:
    """A grid's columns, their items, and the question. `is_chosen` if `choices` gave them."""
    questions: dict[str, dict[SheetColumn, int]] = {}
    for column in columns:
        if found := catalogue.in_heading(column.heading):
            questions.setdefault(found[0], {})[column] = found[1]
    item_of = {column: item for question in questions.values() for column, item in question.items()}
    if len(questions) > 1 and not (is_chosen and len(set(item_of.values())) == len(item_of)):
        raise several_questions(table, [list(question) for question in questions.values()])
    grid = list(item_of)
    column_of: dict[int, SheetColumn] = {}
    for place, (column, item) in enumerate(item_of.items()):
        if column_of.setdefault(item, column) is not column:
            raise several_questions(table, [grid[:place], grid[place:]])
    question = next(iter(questions))
    absent = [name for item, name in enumerate(catalogue.names) if item not in column_of]
    marks = {cell for column in grid for cell in column.values}
    captions = captions_of(grid, columns)
    problems: list[str] = []
    remedies: list[Remedy] = []
    for column in columns:
        if column in item_of or (column in captions and _has_twins(column, captions)):
            continue
        options = [one for asked, one in heading_parts(column.heading) if asked == question]
        is_alike = bool(column.values) and column.share(marks.__contains__) >= 0.5
        is_person = words.says(column.heading, words.PERSON)
        is_inside = grid[0].index < column.index < grid[-1].index
        is_misspelt = not question and suggestion(column.heading, absent)
        is_marked = is_alike or column.share(is_mark) >= 0.5
        if is_chosen or options or (is_alike and is_inside) or (is_marked and is_misspelt):
            if not problems:
                remedies = catalogue.respellings(options[0] if options else column.heading)
                remedies.append(choosing(table, grid, f"to leave out {column}"))
            problems.append(
                f"{table.label}: column {column.letters}: "
                f"{catalogue.complaint(options[0] if options else column.heading)} "
                f"(list it in {setting('items')}, or leave it out of {setting('choices')})"
            )
        elif is_alike and not question and column.index > 0 and not is_person:
            warn(f"{table.label}: ignored {column}, which is no item, though it is filled like one")
    require_none(problems, remedies=remedies)
    return grid, list(item_of.values()), question


def _has_twins(caption: SheetColumn, captions: list[SheetColumn]) -> bool:
    """Every item has its "- Text", but "Maps - advanced" alone may be an unlisted item."""
    endings = {ending for _, ending in heading_parts(caption.heading)}
    return sum(any(e in endings for _, e in heading_parts(c.heading)) for c in captions) > 1


def rank_column(
    table: SheetTable, items: SheetColumn, claimed: Set[SheetColumn], options: ImportOptions
) -> SheetColumn | None:
    """That column, if there is one. `items` holds the choices, and `claimed` other things."""
    if options.rank is not None:
        return table.column(options.rank, "rank")
    others = [c for c in table.columns if c not in claimed and c is not items and any(c.cells)]
    if options.scale:
        said = set(map(fold_cell, (*options.scale, *options.unacceptable)))
        found = [c for c in others if c.share(lambda cell: fold_cell(cell) in said) >= 0.5]
    else:
        found = _by_numbers(table, items, others, options)
    if len(found) > 1:
        raise table.either(found, "hold the rank of a row's choice", "rank")
    return found[0] if found else None


def _by_numbers(
    table: SheetTable, items: SheetColumn, others: list[SheetColumn], options: ImportOptions
) -> list[SheetColumn]:
    marked = [column for column in others if column.share(is_mark) >= 0.5]
    headed = [column for column in marked if words.says(column.heading, words.RANK)]
    people = [c for c in table.columns if c is not items and c not in headed and could_identify(c)]
    people = [column for column in people if words.says(column.heading, words.PERSON)] or people[:1]
    do_people_repeat = bool(people) and not any(map(is_distinct, people))
    people = [column for name in options.id for column in table.find(name)] or people
    # Her own ranks count from 1 down her rows, unlike the ranks that the items give her.
    hers = [c for c in headed if _ranks_her_rows(c, people)]
    others = [column for column in others if not words.says(column.heading, words.PERSON)]
    found = hers or [column for column in headed if column in others]
    if len(found) > 1 and len(plain := list(filter(_is_plainly_a_place, found))) == 1:
        rivals = [Remedy("if that does", rank=table.reference(c)) for c in found if c not in plain]
        doubt(
            f"{table.label}: took {plain[0]} to order each person's rows",
            *rivals,
            confirming(rank=table.reference(plain[0])),
        )
        return plain
    is_long = options.layout == "long" or options.cells in ("ranks", "ratings") or do_people_repeat
    if found or not is_long:
        return found
    found = [column for column in marked if column.index > 0 and column in others]
    found = found or [c for c in others if words.says(c.heading, words.RANK | words.RATING)]
    if len(found) == 1 and found[0].heading and not words.says(found[0].heading, words.RATING):
        doubt(
            f"{table.label}: took {found[0]} to order each person's rows",
            confirming(rank=table.reference(found[0])),
        )
    return found


def _is_plainly_a_place(column: SheetColumn) -> bool:
    """As "Rank" is, and "School rank" is not."""
    return words.says(column.heading, words.PLACE) and words.says_only(column.heading, words.RANK)


def _ranks_her_rows(column: SheetColumn, people: list[SheetColumn]) -> bool:
    cells_of: dict[tuple[str, ...], list[str]] = {}
    for cell, *name in zip(column.cells, *(one.cells for one in people), strict=True):
        cells_of.setdefault(tuple(name), []).append(cell)
    return len(cells_of) < len(column.cells) and are_rankings(list(cells_of.values()))
