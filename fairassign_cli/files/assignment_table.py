"""Reads a table of who got what, or of odds: the columns agent, item and perhaps probability."""

import re
from collections.abc import Sequence

import numpy as np

from fairassign_cli.errors import InputError, some_of, warn
from fairassign_cli.files.document import MOST_MESSAGES
from fairassign_cli.files.names import unguard_formula
from fairassign_cli.files.shares import Complain, MarketNames, read_shares
from fairassign_cli.files.tables import Row, Sheet, read_delimited, read_sheets
from fairassign_cli.files.workbooks import column_letters
from fairassign_cli.model.arrays import Ints, Numbers
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds, Submission
from fairassign_cli.model.spelling import fold

_COLUMNS = ("agent", "item", "probability")
_BLANKS = {"", "-", "–", "—", "0", "na", "n/a", "#n/a", "nan", "none", "null"}
_NO_ITEM = _BLANKS | {"unassigned", "(unassigned)", "unallocated", "unplaced", "not assigned"}
_LIKE_ODDS = re.compile(r"\b(probs?|probab\w*|odds|chances?)\b|^p$")
_ROUNDING = 0.01  # how far a published probability may be off before its row looks wrong


def sheet_of_text(text: str, label: str) -> Sheet:
    # The header is surer than the rows, whose names may be full of other separators.
    header = re.match(r'"?agent"?([,;|\t])"?item\b', text, re.IGNORECASE)
    return Sheet(label, read_delimited(text, label, header[1] if header else None))


def sheet_of_workbook(data: bytes, label: str) -> Sheet:
    sheets = read_sheets(data, label)
    fitting = [sheet for sheet in sheets if _header_place(sheet) is not None]
    fitting = [sheet for sheet in fitting if not sheet.is_hidden] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{label}: the sheets {some_of([sheet.name for sheet in fitting])} each have the "
            "columns agent and item; save the one you mean as a file of its own"
        )
    return (fitting or sheets)[0]


def _header_place(sheet: Sheet) -> int | None:
    headings = (set(map(fold, row.cells)) for row in sheet.rows[:50])
    return next((place for place, cells in enumerate(headings) if {"agent", "item"} <= cells), None)


def read_table(market: Market, sheet: Sheet, exact: bool) -> Submission:
    label, rows, top = sheet.label, sheet.rows, _header_place(sheet)
    if top is None:
        found = (
            f"; the first row has {some_of(rows[0].cells)}, so rename its headings" if rows else ""
        )
        raise InputError(
            f"{label}: expected the columns agent, item and perhaps probability{found}"
        )
    header = [fold(cell) for cell in rows[top].cells]
    rows = [row for row in rows[top + 1 :] if row.cells != rows[top].cells]
    if not rows:
        warn(f"{label}: there are no rows below the header, so nobody is assigned")
    problems = _header_problems(label, header, rows)

    def column(name: str) -> list[str]:
        return _cells(rows, header.index(name))

    def complain(index: int, message: str) -> None:
        problems.append(f"{label}:{rows[index].number}: {message}")

    _check_widths(header, rows, complain)
    known_names = MarketNames(market, from_cells=True)
    items = [
        None if fold(c) in _NO_ITEM and known_names.items.find(c) < 0 else c for c in column("item")
    ]
    agent, item = known_names.ids(column("agent"), items, complain)
    if len(agent) > 2 and (agent < 0).all():
        raise InputError(
            f"{label}: none of these agents ({some_of(column('agent'))}) is in the instance; "
            "the table must be about the same people, under the same names"
        )
    has_odds = "probability" in header
    texts = column("probability") if has_odds else ["1"] * len(rows)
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
    return Submission(Odds.of(market, agent, item, shares), is_outcome=not has_odds)


def _cells(rows: Sequence[Row], index: int) -> list[str]:
    return [unguard_formula(row.cells[index]) if index < len(row.cells) else "" for row in rows]


def _header_problems(label: str, header: list[str], rows: Sequence[Row]) -> list[str]:
    problems = [
        f"{label}: there are two columns named {name!r}"
        for name in _COLUMNS
        if header.count(name) > 1
    ]
    if "probability" in header:
        return problems
    unused = [
        name or f"column {column_letters(index)}"
        for index, name in enumerate(header)
        if name not in (*_COLUMNS, "choice") and (name or any(_cells(rows, index)))
    ]
    if odds := next(filter(_LIKE_ODDS.search, unused), None):
        problems.append(
            f"{label}: if the column {odds!r} holds the odds, name it probability; "
            "if each row is a seat given, remove it"
        )
    elif unused:
        warn(
            f"{label}: no column is named probability, so each row counts as a seat given; "
            f"ignored {some_of(unused)}"
        )
    return problems


def _check_widths(header: list[str], rows: Sequence[Row], complain: Complain) -> None:
    """A decimal comma without quotes leaves 0 as the probability, and its digits beside it."""
    beside = header.index("probability") + 1 if "probability" in header else len(header)
    has_gap = header[beside : beside + 1] == [""]
    for index, row in enumerate(rows):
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
