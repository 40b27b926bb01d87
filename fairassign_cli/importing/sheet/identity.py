"""Finds the column that says who each row is about."""

import re
from collections.abc import Sequence, Set
from enum import IntEnum, auto

from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.remedies import Remedy, confirming, curable, doubt
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

_RECORD = frozenset(
    {"id", "index", "no", "nr", "respondent", "response", "row", "submission", "unnamed", "0"}
)
_OF_A_NAME = _RECORD | {"address", "e", "family", "first", "full", "given", "last", "number", "s"}

_NUMBERED = re.compile(
    r"(application|applicant|candidate|employee|member|matriculation|pupil|reference|registration"
    r"|student) ?(code|id|no|nr|number|ref)|(bewerber|matrikel|schuler) ?(nummer|nr)|学号"
)


class _Holds(IntEnum):
    """What a column seems to hold, from the likeliest to name the people."""

    OWN_NAME = auto()  # "Email address", "What is your name?"
    SOME_NAME = auto()  # "Team name", "Best candidate"
    RESPONSE_ID = auto()
    TEXT = auto()
    COUNTER = auto()
    ANSWER = auto()
    MEASUREMENT = auto()


def as_name(cell: str) -> str:
    """The cell with single spaces, and 1.0 as 1."""
    whole = re.fullmatch(r"([0-9]+)[.,]0{1,2}", cell)
    return whole[1] if whole else " ".join(cell.split())


def joined_names(columns: Sequence[SheetColumn]) -> list[str]:
    """Each row's cells in these columns, as one name."""
    rows = zip(*(column.cells for column in columns), strict=True)
    return [as_name(" ".join(cells).strip()) for cells in rows]


def names_in(table: SheetTable, columns: Sequence[SheetColumn]) -> list[str]:
    """Each row's name, joined from one column or several."""
    table.use("id", *columns)
    names = joined_names(columns)
    for row, name in enumerate(names):
        if re.fullmatch(r"\d[.,]\d+[eE]\+\d+", name):
            warn(f"{table.at(row)}: {name!r} looks like a long id that a spreadsheet has rounded")
            break
    return names


def could_identify(column: SheetColumn) -> bool:
    """Whether it is mostly filled, and holds neither remarks nor times."""
    is_mostly_filled = 2 * sum(map(bool, column.cells)) > len(column.cells)
    is_remark = words.says(column.heading, words.REMARK)
    return is_mostly_filled and not is_remark and column.share(words.is_moment) < 0.5


def number_and_names(
    columns: list[SheetColumn], known: Set[str]
) -> tuple[list[SheetColumn], list[SheetColumn]]:
    """A column such as "Application number" and those with the names, if there are both.

    The number makes the better id, since results are published. It is passed over if it has gaps,
    if two names share one, or if only the names match the `known` people.
    """
    numbers = [c for c in columns if _NUMBERED.fullmatch(" ".join(words.words_of(c.heading)))]
    names = [
        c
        for c in columns
        if c not in numbers
        and c.values
        and _holds(c) == _Holds.OWN_NAME
        and not words.says(c.heading, {"email", "mail", "id", "login", "no", "number", "username"})
    ]
    if len(numbers) != 1 or not names:
        return [], []
    rows = zip(joined_names(numbers), joined_names(names), strict=True)
    pairs = {(fold_cell(number), fold_cell(name)) for number, name in rows if number or name}
    ids = {number for number, _ in pairs if not words.is_blank(number)}
    is_known = not known or 2 * len(known & ids) > len(ids) or not _matching(columns, known)
    return (numbers, names) if len(pairs) == len(ids) and is_known else ([], [])


def warn_of_namesakes(table: SheetTable, ids: list[SheetColumn], names: list[SheetColumn]) -> None:
    """One name under two numbers may be one person who answered twice, and mistyped hers."""
    number_of: dict[str, str] = {}
    for number, name in zip(joined_names(ids), joined_names(names), strict=True):
        if name and number_of.setdefault(fold_cell(name), number) != number:
            taken = (
                f"{table.label}: {ids[0]} names the people, and {name!r} stands under two of them"
            )
            one = Remedy("if that is one person", id=list(map(table.reference, names)), keep="last")
            as_it_is = confirming(id=[table.reference(ids[0])], carry=one.values["id"])
            doubt(taken, one, as_it_is)
            break


def id_column(
    table: SheetTable, columns: list[SheetColumn], known: Set[str], has_one_row_each: bool
) -> SheetColumn:
    """The column that matches the `known` people, or else the likeliest of the unique ones."""
    free = list(filter(could_identify, columns))
    free = [column for column in free if len(column.values) > 1] or free
    if not free:
        cause = f"{table.label}: found no column that identifies people"
        raise curable(
            cause, f"name it with {setting('id')}", table.offer(filter(is_distinct, columns), "id")
        )
    varied = [c for c in free if not has_one_row_each or 2 * len(c.values) > len(c.cells)] or free
    holds = {column: _holds(column) for column in columns}
    if matching := _matching(varied, known):
        return min(matching, key=holds.__getitem__)
    texts = [c for c in varied if holds[c] in (_Holds.SOME_NAME, _Holds.TEXT, _Holds.ANSWER)]
    records = [
        c
        for c in varied
        if "id" in words.words_of(c.heading) and holds[c] in (_Holds.RESPONSE_ID, _Holds.COUNTER)
    ]
    if has_one_row_each and any(map(is_distinct, texts)):
        varied = [c for c in varied if holds[c] != _Holds.TEXT or is_distinct(c)]
    # A form that left its own columns for names empty has only answers and its id.
    if records and any(holds[c] == _Holds.OWN_NAME and c not in free for c in columns):
        named = [c for c in texts if is_distinct(c) and words.words_of(c.heading)[-1:] == ["name"]]
        varied = [column for column in varied if column in named or column not in texts]
    least = min(map(holds.__getitem__, varied))
    found = [column for column in varied if holds[column] == least]
    if has_one_row_each:
        found = list(filter(is_distinct, found)) or found
    if len(found) > 1:
        raise table.either(found, "identify people", "id")
    if is_distinct(found[0]):
        rivals = [] if least == _Holds.OWN_NAME else records if found[0] in texts else texts
        _warn_of_rivals(table, found[0], rivals, free if has_one_row_each else [])
    return found[0]


def _warn_of_rivals(
    table: SheetTable, taken: SheetColumn, rivals: list[SheetColumn], free: list[SheetColumn]
) -> None:
    confirm = confirming(id=[table.reference(taken)])
    for column in filter(is_distinct, rivals):
        is_about_another = _holds(column) == _Holds.ANSWER and words.says(
            column.heading, words.PERSON
        )
        if column is not taken and not is_about_another:
            other = Remedy("if that does", id=[table.reference(column)])
            doubt(
                f"{table.label}: took {taken} to name the people, and not {column}", other, confirm
            )
            break
    for column in free:
        if _holds(column) == _Holds.OWN_NAME and max(column.values.values(), default=0) > 1:
            doubt(
                f"{table.label}: {taken} names the people, and {column} repeats "
                f"{column.commonest[0][0]!r}",
                Remedy("if that is one person", id=[table.reference(column)], keep="last"),
                confirm,
            )


def likeliest(columns: list[SheetColumn]) -> list[SheetColumn]:
    """The one that would best name people, if any could."""
    return sorted((c for c in columns if _holds(c) < _Holds.MEASUREMENT), key=_holds)[:1]


def _matching(columns: list[SheetColumn], known: Set[str]) -> list[SheetColumn]:
    if not known:
        return []
    counts = {c: sum(fold_cell(as_name(cell)) in known for cell in c.values) for c in columns}
    found = [c for c in columns if 2 * counts[c] > max(len(c.values), *counts.values())]
    # Two running numbers match each other by chance.
    found = [column for column in found if _holds(column) != _Holds.COUNTER]
    return [column for column in found if counts[column] == max(map(counts.__getitem__, found))]


def _holds(column: SheetColumn) -> _Holds:
    said = words.words_of(column.heading)
    if said and set(said) <= _RECORD and said != ["respondent"]:
        if column.is_counter():
            return _Holds.COUNTER
        # "ID" is the office's, and "Response ID" the form's.
        return _Holds.OWN_NAME if len(said) == 1 else _Holds.RESPONSE_ID
    is_question = len(said) > 3 or column.heading.endswith("?")
    if words.says(column.heading, words.PERSON):
        if set(said) <= words.PERSON | _OF_A_NAME or "your" in said:
            return _Holds.OWN_NAME
        is_about_another = column.heading.endswith("?") and said[-1] not in words.PERSON
        return _Holds.ANSWER if is_about_another else _Holds.SOME_NAME
    if is_question:
        return _Holds.ANSWER
    if column.share(lambda cell: not any(map(str.isalpha, cell))) < 0.5:
        return _Holds.TEXT
    if column.is_counter():
        return _Holds.COUNTER
    # Ids are all of one length, unlike durations, and have no points, unlike IP addresses.
    is_code = len(set(map(len, column.values))) == 1 and len(min(column.values)) > 3
    is_code = is_code and "." not in min(column.values)
    return _Holds.TEXT if is_code else _Holds.MEASUREMENT


def is_distinct(column: SheetColumn) -> bool:
    """Whether no cell occurs twice."""
    return len(set(column.cells)) == len(column.cells)
