"""Finds the columns of a table of who got what: by their headings, or by what they hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.names import Names
from fairassign_cli.files.numbers import read_real
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.files.workbooks import column_letters
from fairassign_cli.model.spelling import fold
from fairassign_cli.notices import warn

_OWN_HEADERS = (["agent", "item", "choice"], ["agent", "item", "probability"])
_BY_ITEM = ["item", "seats", "people", "pool", "agent"]
WAITING_HEADINGS = ("waiting for", "place", "agent")
_LIKE_ODDS = re.compile(r"\b(probs?|probab\w*|odds|chances?)\b|^p$")
_MOST_SAMPLED = 2000  # rows


@dataclass(frozen=True)
class AssignmentColumns:
    """A table's rows, and which of its columns hold the agent, the item and any probability."""

    header: list[str]  # all empty if there is none
    rows: Sequence[Row]
    agent: int
    item: int
    probability: int | None = None

    def cells(self, index: int) -> list[str]:
        """One column, with an empty cell for each row that stops short of it."""
        return _cells(self.rows, index)


def looks_like_odds(heading: str) -> bool:
    """Whether a heading, such as "chance", suggests a column of probabilities."""
    return bool(_LIKE_ODDS.search(fold(heading)))


def header_place(sheet: Sheet) -> int | None:
    """The place of the row with the headings agent and item."""
    headings = (set(map(fold, row.cells)) for row in sheet.rows[:50])
    return next((place for place, cells in enumerate(headings) if {"agent", "item"} <= cells), None)


def find_columns(sheet: Sheet, agents: Names, items: Names) -> AssignmentColumns:
    """Find the columns by heading, or else by content, and warn of each that was guessed."""
    if any(tuple(map(fold, row.cells[:3])) == WAITING_HEADINGS for row in sheet.rows[:1]):
        raise InputError(f"{sheet.label}: these are waiting lists, and not who got what")
    top = header_place(sheet)
    found = _by_content(sheet, agents, items) if top is None else _by_heading(sheet, top)
    found = replace(found, probability=_probability(sheet.label, found))
    headings = [fold(cell) for cell in found.header]
    read = {"agent": found.agent, "item": found.item, "probability": found.probability}
    if guessed := [
        f"{_called(found.header, index)!r} as the {role}"
        for role, index in read.items()
        if index is not None and headings[index] != role
    ]:
        warn(f"{sheet.label}: read {', '.join(guessed)}")
    unused = [
        _called(found.header, index)
        for index, heading in enumerate(headings)
        if index not in read.values()
        and heading != "choice"
        and (heading or any(found.cells(index)))
    ]
    if unused and found.probability is None and headings[:3] not in _OWN_HEADERS:
        warn(
            f"{sheet.label}: no column is named probability, so each row counts as a seat given; "
            f"ignored {some_of(unused)}"
        )
    return found


def _cells(rows: Sequence[Row], index: int) -> list[str]:
    return [row.cells[index] if index < len(row.cells) else "" for row in rows]


def _called(header: list[str], index: int) -> str:
    return "".join(header[index : index + 1]).strip() or f"column {column_letters(index)}"


def _below(sheet: Sheet, top: int) -> list[Row]:
    return [row for row in sheet.rows[top + 1 :] if row.cells != sheet.rows[top].cells]


def _by_heading(sheet: Sheet, top: int) -> AssignmentColumns:
    headings = [fold(cell) for cell in sheet.rows[top].cells]
    # After our own three columns come details, which may be called anything.
    for name in () if headings[:3] in _OWN_HEADERS else _OWN_HEADERS[1]:
        if headings.count(name) > 1:
            raise InputError(f"{sheet.label}: there are two columns named {name!r}")
    rows, agent = _below(sheet, top), headings.index("agent")
    if headings[:5] == _BY_ITEM:  # an item without people has a row all the same
        rows = [
            row for row in rows if row.cells[2:3] not in (["0"], ["0.0"]) or any(row.cells[4:5])
        ]
    return AssignmentColumns(sheet.rows[top].cells, rows, agent, headings.index("item"))


def _by_content(sheet: Sheet, agents: Names, items: Names) -> AssignmentColumns:
    rows = sheet.rows[:_MOST_SAMPLED]
    width = max((len(row.cells) for row in rows), default=0)
    columns = [_cells(rows, index) for index in range(width)]
    people = [len(set(map(agents.find, cells)) - {-1}) for cells in columns]
    places = [sum(items.find(cell) >= 0 for cell in cells) for cells in columns]
    for noun, counts in (("agents", people), ("items", places)):
        if not any(counts):
            raise InputError(
                f"{sheet.label}: expected the columns agent, item and perhaps probability, but no "
                f"column holds the instance's {noun}"
            )
    _require_one_row_each(sheet.label, columns, agents, max(people))
    naming = [index for index in range(width) if people[index] == max(people)]
    start = next(n for n, cell in enumerate(columns[naming[0]]) if agents.find(cell) >= 0)
    # A row that matches nothing is a heading, and one with an item is a misspelt agent's.
    while start and any(items.find(cell) >= 0 for cell in rows[start - 1].cells):
        start -= 1
    header = rows[start - 1].cells if start else []
    if sum(map(bool, header)) < 2 and not any(map(looks_like_odds, header)):
        header = []  # a title
    agent = _only(sheet.label, "agent", naming, header, [cells[start:] for cells in columns])
    places[agent] = 0
    holding = [n for n in range(width) if 2 * places[n] >= max(places) and places[n]]
    item = _only(sheet.label, "item", holding, header, [cells[start:] for cells in columns])
    if not header:
        return AssignmentColumns([""] * width, sheet.rows[start:], agent, item)
    header = header + [""] * (max(agent, item) + 1 - len(header))
    return AssignmentColumns(header, _below(sheet, start - 1), agent, item)


def _require_one_row_each(label: str, columns: list[list[str]], agents: Names, most: int) -> None:
    """One column of a table by item would pass for the whole, and leave the others unassigned."""
    names = [cell for cells in columns for cell in cells if not cell.strip().isdecimal()]
    found = [agent for agent in map(agents.find, names) if agent >= 0]
    if len(set(found)) == len(found) > most:
        raise InputError(
            f"{label}: several columns hold different agents; give one row for each agent, "
            "under the headings agent and item"
        )


def _only(
    label: str, role: str, found: list[int], header: list[str], columns: list[list[str]]
) -> int:
    found = [index for index in found if fold(_called(header, index)) == role] or found
    if len({tuple(columns[index]) for index in found}) != 1:
        names = some_of([_called(header, index) for index in found])
        cause = f"{names} could each hold" if found else "no column holds"
        raise InputError(f"{label}: {cause} the {role}s; give the right one the heading {role}")
    return found[0]


def _probability(label: str, columns: AssignmentColumns) -> int | None:
    headings = [fold(cell) for cell in columns.header]
    if "probability" in headings:
        return headings.index("probability")
    others = [index for index in range(len(headings)) if index not in (columns.agent, columns.item)]
    named = [index for index in others if looks_like_odds(headings[index])]
    if headings[:3] in _OWN_HEADERS:
        named = [index for index in named if _are_shares(columns.cells(index))]
    agents = columns.cells(columns.agent)
    # With one row each, numbers below 1 may as well be scores.
    possible = named or (others if len(set(agents)) < len(agents) else [])
    found = [index for index in possible if _are_shares(columns.cells(index))]
    if not named:
        found = [index for index in found if set(columns.cells(index)) - {"", "0", "1"}]
    if len(found) > 1 or (named and (not found or headings[:3] in _OWN_HEADERS)):
        raise InputError(
            f"{label}: if the column {_called(columns.header, (found or named)[0])!r} holds the "
            "odds, name it probability; if each row is a seat given, remove it"
        )
    return found[0] if found else None


def _are_shares(cells: list[str]) -> bool:
    try:
        shares = [read_real(cell.replace(",", ".")) for cell in set(cells) if cell.strip()]
    except ValueError:
        return False
    return bool(shares) and all(0 <= share <= 1 for share in shares)
