"""Which columns make up the one ranking question, and in what order."""

from fairassign_cli.errors import InputError, some_of, suggestion, warn
from fairassign_cli.importing import words
from fairassign_cli.importing.catalogue import Catalogue, readings_of
from fairassign_cli.importing.marks import is_mark
from fairassign_cli.importing.table import SheetColumn, SheetTable, listed, require_none


def several_questions(table: SheetTable, questions: list[list[SheetColumn]]) -> InputError:
    def span(columns: list[SheetColumn]) -> str:
        return ":".join(dict.fromkeys([columns[0].letters, columns[-1].letters]))

    described = listed(f"{columns[0]} ({span(columns)})" for columns in questions)
    return InputError(
        f"{table.label}: there seems to be more than one ranking question: {described}; give the "
        f"columns to read with --choices, such as --choices {span(max(questions, key=len))}"
    )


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


def _places(headings: list[str]) -> list[int | None]:
    """The place that each heading gives its choice."""
    ordinals = [words.ordinals_in(heading) for heading in headings]
    numbers = [words.numbers_in(heading) for heading in headings]
    if all(numbers) and not all(ordinals) and len(set(map(len, numbers))) == 1:
        # In "Question 4, choice 1 of 3" the place is the last number that varies.
        for at_position in list(zip(*numbers, strict=True))[::-1]:
            if len(set(at_position)) > 1:
                return list(at_position)
    return [(one or other[-1:] or (None,))[0] for one, other in zip(ordinals, numbers, strict=True)]


def in_order_of_choice(table: SheetTable, columns: list[SheetColumn]) -> list[SheetColumn]:
    headings = [column.heading for column in columns]
    if len(set(headings) - {""}) <= 1:
        return columns
    headed = [column for column in columns if column.heading]
    against = [column for column in headed if words.says(column.heading, words.AGAINST)]
    if 0 < len(against) < len(headed):
        raise several_questions(table, [[c for c in headed if c not in against], against])
    places = _places([column.heading for column in headed])
    known = sorted(place for place in places if place is not None)
    if len(set(known)) == len(headed):
        by_stem = _by_stem(headed)
        has_gaps = known[0] > 1 or known[-1] - known[0] >= len(known)
        if len(by_stem) > 1 and (has_gaps or _are_unrelated(by_stem)):
            raise several_questions(table, by_stem)
        if has_gaps:
            warn(f"{table.label}: the choices are numbered {listed(known)}; is a column missing?")
        place_of = dict(zip(headed, places, strict=True))
        return sorted(columns, key=lambda column: (not column.heading, place_of.get(column) or 0))
    if known:
        by_stem = _by_stem(headed)
        raise several_questions(table, by_stem if len(by_stem) > 1 else [[c] for c in headed])
    warn(
        f"{table.label}: the headings {listed(headed)} give no order, so the leftmost counts as "
        "the first choice; to confirm or change that, give each with --choices"
    )
    return columns


def _by_stem(columns: list[SheetColumn]) -> list[list[SheetColumn]]:
    found: dict[str, list[SheetColumn]] = {}
    for column in columns:
        found.setdefault(words.without_places(column.heading), []).append(column)
    return list(found.values())


def _are_unrelated(questions: list[list[SheetColumn]]) -> bool:
    """One column that is worded differently, such as "3rd choice (optional)", still belongs."""
    stems = [set(words.without_places(columns[0].heading).split()) for columns in questions]
    return all(len(columns) > 1 for columns in questions) or not set.intersection(*stems)


def grid_of(
    table: SheetTable, columns: list[SheetColumn], catalogue: Catalogue, is_chosen: bool
) -> tuple[list[SheetColumn], list[int], str]:
    """A grid's columns, their items, and the question. `is_chosen` if --choices gave them."""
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
    problems = []
    for column in columns:
        if column in item_of:
            continue
        options = [one for asked, one in readings_of(column.heading) if asked == question]
        is_alike = bool(column.values) and column.share(marks.__contains__) >= 0.5
        is_person = words.says(column.heading, words.PERSON)
        is_inside = grid[0].index < column.index < grid[-1].index
        is_misspelt = not question and suggestion(column.heading, absent)
        is_marked = is_alike or column.share(is_mark) >= 0.5
        if is_chosen or options or (is_alike and is_inside) or (is_marked and is_misspelt):
            problems.append(
                f"{table.label}: column {column.letters}: "
                f"{catalogue.complaint(options[0] if options else column.heading)} "
                "(list it in --items, or leave it out of --choices)"
            )
        elif is_alike and not question and column.index > 0 and not is_person:
            warn(f"{table.label}: ignored {column}, which is no item, though it is filled like one")
    require_none(problems)
    if absent:
        warn(f"{table.label}: there is no column for {some_of(absent)}")
    return grid, list(item_of.values()), question
