"""Reads who has left: names as they were typed, or a file of them."""

from collections.abc import Iterable, Sequence

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.document import MOST_MESSAGES
from fairassign_cli.files.names import Names, unguard_formula
from fairassign_cli.files.tables import Row, Sheet, read_delimited, read_sheets
from fairassign_cli.files.text import WORKBOOK_MARKS, NamedBytes, decode
from fairassign_cli.model.market import Market
from fairassign_cli.model.spelling import fold
from fairassign_cli.notices import warn

# Any other first line may be a misspelt name, which must not be passed over as a heading.
_HEADINGS = {"agent", "name", "id", "person", "student", "applicant", "email", "e-mail", "left"}

Mention = tuple[str, str]  # the start of a message about it, and the name


def left_by_name(market: Market, names: Iterable[str]) -> list[int]:
    """The ids of the agents with these names, in the order given and each only once."""
    return _agents_of(
        Names("agent", market.agents, from_cells=True), [("", name) for name in names]
    )


def left_in_files(market: Market, files: Sequence[NamedBytes]) -> list[int]:
    """The ids of the agents whom the files name, one on each line or in a table's column."""
    known = Names("agent", market.agents, from_cells=True)
    return _agents_of(known, [mention for file in files for mention in _mentions(file, known)])


def _agents_of(known: Names, mentions: list[Mention]) -> list[int]:
    agents: dict[int, None] = {}
    problems, repeated = [], []
    for place, name in mentions:
        if (agent := known.find(name)) < 0:
            problems.append(place + known.complaint(name))
        elif agent in agents:
            repeated.append(known.declared[agent])
        agents[agent] = None
    if problems:
        more = [f"and {len(problems) - MOST_MESSAGES:,} more problems"]
        raise InputError(*problems[:MOST_MESSAGES], *more[: len(problems) > MOST_MESSAGES])
    if repeated:
        warn(f"named more than once, and taken to leave the first time: {some_of(repeated)}")
    return list(agents)


def _mentions(file: NamedBytes, known: Names) -> list[Mention]:
    label, data = file.label, file.read()
    if data.startswith(WORKBOOK_MARKS):
        sheets = read_sheets(data, label)
        sheets = [sheet for sheet in sheets if not sheet.is_hidden] or sheets
        naming = [sheet for sheet in sheets if _naming_columns(sheet.rows, known)] or sheets[:1]
        if len(naming) > 1:
            raise InputError(
                f"{label}: the sheets {some_of([sheet.name for sheet in naming])} all name "
                "agents; save the list of those who left as a file of its own"
            )
        return _column_of_names(naming[0], known)
    text = decode(data, label)
    lines = [Row(number, [line]) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        warn(f"{label}: the file is empty, so it names nobody who left")
        return []
    # A name may hold a comma, so lines are split only if that finds more names.
    if all(known.find(line.cells[0]) >= 0 for line in lines):
        return _column_of_names(Sheet(label, lines), known)
    rows = max(lines, read_delimited(text, label), key=lambda rows: _rows_with_a_name(rows, known))
    return _column_of_names(Sheet(label, rows), known)


def _name_in(cell: str, known: Names) -> str:
    return cell if known.find(cell) >= 0 else unguard_formula(cell.strip())


def _is_name(cell: str, known: Names) -> bool:
    return known.find(_name_in(cell, known)) >= 0


def _rows_with_a_name(rows: list[Row], known: Names) -> int:
    return sum(any(_is_name(c, known) or fold(c) == "agent" for c in row.cells) for row in rows)


def _naming_columns(rows: list[Row], known: Names) -> set[int]:
    return {at for row in rows for at, cell in enumerate(row.cells) if _is_name(cell, known)}


def _column_of_names(sheet: Sheet, known: Names) -> list[Mention]:
    rows = sheet.rows
    first = next((at for at, row in enumerate(rows) if _naming_columns([row], known)), len(rows))
    headings = [list(map(fold, row.cells)) for row in rows[:first]]
    columns = {cells.index("agent") for cells in headings if "agent" in cells}
    columns = columns or _naming_columns(rows, known) or {0}
    if len(columns) > 1:
        raise InputError(
            f"{sheet.label}: names stand in several columns; put one on each line, or give the "
            "right column the heading agent"
        )
    column = columns.pop()
    tops = (at for at, cells in enumerate(headings) if _HEADINGS & {*cells[column : column + 1]})
    top = next(tops, -1)
    mentions = [
        (f"{sheet.label}:{row.number}: ", _name_in("".join(row.cells[column : column + 1]), known))
        for row in rows[top + 1 :]
    ]
    if top < 0 and first > 0 and len(rows) > first:
        place, name = mentions[0]
        raise InputError(f"{place}{known.complaint(name)} (if this is a heading, call it `agent`)")
    others = [cell for row in rows for at, cell in enumerate(row.cells) if at != column]
    if top < 0 and (ignored := list(filter(str.strip, others))):
        warn(
            f"{sheet.label}: read the names in column {column + 1}, and ignored {some_of(ignored)}"
        )
    return mentions
