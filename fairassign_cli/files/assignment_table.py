"""Reads a table of who got what, or of odds."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.assignment_columns import AssignmentColumns, find_columns, header_place
from fairassign_cli.files.document import MOST_MESSAGES
from fairassign_cli.files.names import Names, unguard_formula
from fairassign_cli.files.shares import Complain, MarketNames, read_shares
from fairassign_cli.files.tables import Sheet, read_delimited, read_sheets
from fairassign_cli.model.arrays import Ints, Numbers
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Submission
from fairassign_cli.model.results import Odds
from fairassign_cli.model.spelling import fold
from fairassign_cli.notices import warn

_BLANKS = {"", "-", "–", "—", "0", "na", "n/a", "#n/a", "nan", "none", "null"}
_NO_ITEM = _BLANKS | {"unassigned", "(unassigned)", "unallocated", "unplaced", "not assigned"}
RESULT_SHEET = "By person"  # of the workbooks that fairassign writes
_STRUCTURED = re.compile(r"""\A\s*[{\[]|^["']?(assignment|lottery|format|agents)["']?\s*:""", re.M)
_ROUNDING = 0.01  # how far a published probability may be off before its row looks wrong


def is_structured(text: str, label: str) -> bool:
    """Whether a result is JSON or YAML, and no table."""
    suffix = PurePath(label).suffix.lower()
    return suffix in (".json", ".yaml", ".yml") or (
        suffix not in (".csv", ".tsv") and bool(_STRUCTURED.search(text))
    )


def sheet_of_text(text: str, label: str) -> Sheet:
    """Split CSV or similar text into rows and cells."""
    # The header is surer than the rows, whose names may be full of other separators.
    header = re.match(r'"?agent"?([,;|\t])"?item\b', text, re.IGNORECASE)
    return Sheet(label, read_delimited(text, label, header[1] if header else None))


def sheet_of_workbook(data: bytes, label: str) -> Sheet:
    """The one sheet that says who got what. It is an error if several could be meant."""
    sheets = read_sheets(data, label, enough=RESULT_SHEET)
    fitting = [sheet for sheet in sheets if header_place(sheet) is not None] or sheets
    fitting = [sheet for sheet in fitting if not sheet.is_hidden] or fitting
    if header_place(fitting[0]) is None:  # then a sheet of notes is told by its one column
        fitting = [s for s in fitting if any(sum(map(bool, r.cells)) > 1 for r in s.rows)] or sheets
    if len(fitting) > 1:
        raise InputError(
            f"{label}: the sheets {some_of([sheet.name for sheet in fitting])} could each have the "
            "columns agent and item; save the one you mean as a file of its own"
        )
    return fitting[0]


def pairs_in(
    sheet: Sheet, columns: AssignmentColumns, agents: Names, items: Names
) -> tuple[list[str], list[str | None]]:
    """The agent and the item of each row, with None for no item."""

    def names(index: int, known: Names) -> list[str]:
        cells = columns.cells(index)
        # CSV guards a name that looks like a formula, and a workbook holds it as it is.
        return [c if sheet.name and known.find(c) >= 0 else unguard_formula(c) for c in cells]

    return names(columns.agent, agents), [
        None if fold(cell) in _NO_ITEM and items.find(cell) < 0 else cell
        for cell in names(columns.item, items)
    ]


def read_table(market: Market, sheet: Sheet, exact: bool) -> Submission:
    """Read a row for each agent and item. Without probabilities, each row is a seat given."""
    label, known = sheet.label, MarketNames(market, from_cells=True)
    people = Names("agent", list(market.agent_of), True) if market.rules.teams else known.agents
    columns = find_columns(sheet, people, known.items)
    agents, items = pairs_in(sheet, columns, people, known.items)
    if market.rules.teams:
        columns, agents, items = _by_team(market, people, columns, agents, items)
    rows, problems = columns.rows, []
    if not rows:
        warn(f"{label}: there are no rows below the header, so nobody is assigned")

    def complain(index: int, message: str) -> None:
        problems.append(f"{label}:{rows[index].number}: {message}")

    _check_widths(columns, complain)
    agent, item = known.ids(agents, items, complain)
    if len(agent) > 2 and (agent < 0).all():
        raise InputError(
            f"{label}: none of these agents ({some_of(agents)}) is in the instance; "
            "the table must be about the same people, under the same names"
        )
    odds = columns.probability
    texts = ["1"] * len(rows) if odds is None else list(map(unguard_formula, columns.cells(odds)))
    texts = [
        "0" if name is None and fold(text) in _BLANKS else text
        for text, name in zip(texts, items, strict=True)
    ]
    shares = read_shares(texts, exact, complain)
    if not problems:
        _check_unassigned(market, agent, item, shares, complain)
    if problems:
        more = [f"{label}: and {len(problems) - MOST_MESSAGES:,} more problems"]
        raise InputError(*problems[:MOST_MESSAGES], *more[: len(problems) > MOST_MESSAGES])
    return Submission(Odds.of(market, agent, item, shares), is_outcome=odds is None)


def _by_team(
    market: Market,
    people: Names,
    columns: AssignmentColumns,
    names: list[str],
    items: list[str | None],
) -> tuple[AssignmentColumns, list[str], list[str | None]]:
    """A member's row stands for her team's. Of those that say the same, the first is kept."""
    owners = list(market.agent_of.values())
    shares = (
        [""] * len(names) if columns.probability is None else columns.cells(columns.probability)
    )
    agents, kept, first = list(names), [], dict[object, int]()
    for row, person in enumerate(people.find_all(names).tolist()):
        if person >= 0:
            agents[row] = market.agents[owners[person]]
        if first.setdefault((agents[row], items[row], shares[row]), person) == person:
            kept.append(row)
    rows = [columns.rows[row] for row in kept]
    return replace(columns, rows=rows), [agents[row] for row in kept], [items[row] for row in kept]


def _check_widths(columns: AssignmentColumns, complain: Complain) -> None:
    """A decimal comma without quotes leaves 0 as the probability, and its digits beside it."""
    header = columns.header
    beside = len(header) if columns.probability is None else columns.probability + 1
    has_gap = header[beside : beside + 1] == [""]
    for index, row in enumerate(columns.rows):
        is_cut = has_gap and row.cells[beside - 1 : beside] == ["0"]
        is_cut = is_cut and "".join(row.cells[beside : beside + 1]).isdecimal()
        if is_cut or any(map(str.strip, row.cells[len(header) :])):
            complain(index, "more cells than the header has; quote any that holds the separator")


def _check_unassigned(
    market: Market, agent: Ints, item: Ints, shares: Numbers, complain: Complain
) -> None:
    """A row without an item gives the chance of staying unassigned, so her rows add up to 1."""
    stated = np.flatnonzero((item == market.nothing) & (shares != 0))
    if not len(stated):
        return
    total, count = np.bincount(agent, shares.astype(float)), np.bincount(agent)
    is_off = np.abs(total - 1) > _ROUNDING * count
    for index in stated[is_off[agent[stated]]].tolist():
        complain(
            index,
            f"this row has no item, so it leaves {market.agents[agent[index]]!r} unassigned; "
            f"with it her rows add up to {total[agent[index]]:g}, not 1",
        )
