"""Reads what `--assignment` takes: odds, a lottery, a draw, or a table of who got what."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import PurePath
from typing import Any, NotRequired

import numpy as np
from pydantic import TypeAdapter
from typing_extensions import TypedDict

from fairassign_cli.errors import InputError, some_of, warn
from fairassign_cli.files.document import (
    MOST_MESSAGES,
    Document,
    from_python,
    parse,
    without_garbage_collection,
)
from fairassign_cli.files.names import fold, unguard_formula
from fairassign_cli.files.schema import Samples, Seed
from fairassign_cli.files.shares import Cast, read_shares
from fairassign_cli.files.tables import Sheet, read_delimited, read_sheets
from fairassign_cli.files.text import (
    MOST_RESULT_BYTES,
    WORKBOOK_MARKS,
    decode,
    label_of,
    read_bytes,
)
from fairassign_cli.files.validation import validated
from fairassign_cli.model.arrays import over_one_denominator
from fairassign_cli.model.beliefs import Sample
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Assignment, Lottery, Origin, Submission, outcome_type

_FORMATS = ("fairassign-assignment/1", "fairassign-lottery/1", "fairassign-draw/1")
_NO_ITEM = {"", "-", "–", "—", "0", "na", "n/a", "#n/a", "nan", "none", "null", "unassigned"}
_STRUCTURED = re.compile(r"""\A\s*[{\[]|^["']?(assignment|lottery|format|agents)["']?\s*:""", re.M)


class _Sample(TypedDict):
    samples: Samples
    seed: Seed


class Header(TypedDict, total=False):
    """What any result may say about how it was made."""

    format: str
    algorithm: str | None
    priority: _Sample | None
    estimate: _Sample | None
    protected: list[str]


class _Term(TypedDict):
    weight: str
    assignment: dict[str, Any]


class _Result(Header):
    assignment: NotRequired[dict[str, Any]]
    lottery: NotRequired[list[_Term]]


def origin_of(header: Any) -> Origin:
    priority, estimate = (
        header.get(key) and Sample(**header[key]) for key in ("priority", "estimate")
    )
    algorithm = header.get("algorithm") and header["algorithm"].strip().lower()
    return Origin(algorithm, priority, estimate, tuple(header.get("protected", ())))


def submission_from_file(market: Market, path: str, exact: bool = False) -> Submission:
    return submission_from_bytes(market, read_bytes(path, MOST_RESULT_BYTES), label_of(path), exact)


def submission_from_bytes(
    market: Market, data: bytes, label: str, exact: bool = False
) -> Submission:
    if data.startswith(WORKBOOK_MARKS):
        return _from_table(market, _assignment_sheet(read_sheets(data, label), label), exact)
    text, suffix = decode(data, label), PurePath(label).suffix.lower()
    if not text.strip():
        raise InputError(f"{label}: the file is empty")
    with without_garbage_collection():
        if suffix in (".json", ".yaml", ".yml") or (
            suffix not in (".csv", ".tsv") and _STRUCTURED.search(text)
        ):
            return _from_document(market, parse(text, label), exact)
        return _from_table(market, Sheet(label, read_delimited(text, label)), exact)


def submission_from_data(market: Market, data: object) -> Submission:
    return _from_document(market, from_python(data), exact=False)


def _from_document(market: Market, document: Document, exact: bool) -> Submission:
    valid = validated(document, TypeAdapter(_Result))
    document.report()
    if valid.get("format", _FORMATS[0]) not in _FORMATS:
        document.problem(
            ("format",), f"cannot read {valid['format']!r}; expected {some_of(_FORMATS)}"
        )
    elif "assignment" not in valid and not valid.get("lottery"):
        document.problem((), "expected a mapping with `assignment` or `lottery`")
    document.report()
    cast, origin = Cast(market), origin_of(valid)
    if "assignment" not in valid:
        return _read_lottery(cast, document, valid["lottery"], origin, exact)
    rows = valid["assignment"]
    odds = replace(cast.odds(document, ("assignment",), rows, exact), origin=origin)
    is_outcome = bool(rows) and not any(isinstance(row, dict) for row in rows.values())
    return Submission(odds, is_outcome=is_outcome)


def _read_lottery(
    cast: Cast, document: Document, terms: list[Any], origin: Origin, exact: bool
) -> Submission:
    def complain(index: int, message: str) -> None:
        document.problem(("lottery", index, "weight"), message)

    market = cast.market
    stated = read_shares([term["weight"] for term in terms], exact, complain)
    for index in np.flatnonzero(stated < 0).tolist():
        complain(index, "a weight cannot be negative")
    if not document.problems and not stated.any():
        document.problem(("lottery",), "at least one weight must be positive")
    nobody = np.full(len(market.agents), market.nothing)
    outcomes = np.empty((len(terms), len(nobody)), dtype=outcome_type(market))
    for index, term in enumerate(terms):
        path = ("lottery", index, "assignment")
        outcomes[index] = cast.outcome(document, path, term["assignment"], nobody)
    document.report()
    weights, denominator = over_one_denominator(map(Fraction, stated[stated > 0]))
    lottery = Lottery(tuple(weights), outcomes[stated > 0], stated.dtype == object, origin)
    return Submission(lottery.odds(market), lottery, Fraction(lottery.total, denominator))


def _header_place(sheet: Sheet) -> int | None:
    headings = (set(map(fold, row.cells)) for row in sheet.rows[:50])
    return next((place for place, cells in enumerate(headings) if {"agent", "item"} <= cells), None)


def _assignment_sheet(sheets: list[Sheet], label: str) -> Sheet:
    fitting = [sheet for sheet in sheets if _header_place(sheet) is not None]
    fitting = [sheet for sheet in fitting if not sheet.is_hidden] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{label}: the sheets {some_of([sheet.name for sheet in fitting])} each have the "
            "columns agent and item; save the one you mean as a file of its own"
        )
    return (fitting or sheets)[0]


def _from_table(market: Market, sheet: Sheet, exact: bool) -> Submission:
    label, rows, top = sheet.label, sheet.rows, _header_place(sheet)
    if top is None:
        found = f"; the first row has {some_of(rows[0].cells)}" if rows else ""
        raise InputError(
            f"{label}: expected the columns agent, item and perhaps probability{found}"
        )
    header = [fold(cell) for cell in rows[top].cells]
    rows = [row for row in rows[top + 1 :] if row.cells != rows[top].cells]
    if not rows:
        warn(f"{label}: there are no rows below the header, so nobody is assigned")
    problems = [
        f"{label}: there are two columns named {name!r}"
        for name in ("agent", "item", "probability")
        if header.count(name) > 1
    ]

    def column(name: str) -> list[str]:
        index = header.index(name)
        return [unguard_formula(row.cells[index]) if index < len(row.cells) else "" for row in rows]

    def complain(index: int, message: str) -> None:
        problems.append(f"{label}:{rows[index].number}: {message}")

    for index, row in enumerate(rows):
        if any(map(str.strip, row.cells[len(header) :])):
            complain(index, "more cells than the header has; quote any that holds the separator")
    cast = Cast(market, from_cells=True)
    items = [None if fold(c) in _NO_ITEM and cast.items.find(c) < 0 else c for c in column("item")]
    agent, item = cast.ids(column("agent"), items, complain)
    has_odds = "probability" in header
    if not has_odds and (
        unused := [name for name in header if name not in ("agent", "item", "choice", "")]
    ):
        warn(
            f"{label}: no column is named probability, so each row counts as a seat given; "
            f"ignored {some_of(unused)}"
        )
    texts = column("probability") if has_odds else ["1"] * len(rows)
    texts = [text if name is not None else "0" for text, name in zip(texts, items, strict=True)]
    shares = read_shares(texts, exact, complain)
    if problems:
        more = [f"{label}: and {len(problems) - MOST_MESSAGES:,} more problems"]
        raise InputError(*problems[:MOST_MESSAGES], *more[: len(problems) > MOST_MESSAGES])
    return Submission(Assignment.of(market, agent, item, shares), is_outcome=not has_odds)
