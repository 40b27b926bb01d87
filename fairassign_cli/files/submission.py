"""Reads what `--assignment` takes: odds, a lottery, a draw, or a table of who got what."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, NotRequired

import numpy as np
from pydantic import TypeAdapter
from typing_extensions import TypedDict

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.assignment_table import (
    is_structured,
    read_table,
    sheet_of_text,
    sheet_of_workbook,
)
from fairassign_cli.files.document import (
    Document,
    from_python,
    parse,
    without_garbage_collection,
)
from fairassign_cli.files.header import Header, check_procedure, origin_of
from fairassign_cli.files.parts import Number, PartKeys, check_numbers, read_numbers, with_parts
from fairassign_cli.files.receipt import checked_receipt, read_receipt
from fairassign_cli.files.shares import MarketNames, read_shares
from fairassign_cli.files.text import (
    MOST_RESULT_BYTES,
    WORKBOOK_MARKS,
    NamedBytes,
    decode,
)
from fairassign_cli.files.validation import validated
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.arrays import Ints, Numbers, as_written, over_one_denominator
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import HEADER_KEYS, Stamp, Submission
from fairassign_cli.model.results import Lottery, Odds, Origin, differences, outcome_type
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE

_FORMATS = (
    "fairassign-assignment/1",
    "fairassign-lottery/1",
    "fairassign-draw/1",
    "fairassign-refill/1",
)
_OWN_KEYS = {
    "tickets_by_part",
    "limits_passed",
    "seed",
    "fingerprints",
    "tickets",
    "terms",
    "order",
    "layers",
    "cutoffs",
    *HEADER_KEYS,
}
_OWN_KEYS |= {
    "draw",
    "left",
    "moves",
    "below_minimum",
    "waiting",
    "changes",
    "over_seats",
}  # of a refill


class _Term(TypedDict):
    weight: Any
    assignment: dict[str, Any]
    assignment_by_part: NotRequired[dict[str, Number]]


class _Result(Header, PartKeys):
    odds_by_part: NotRequired[dict[str, dict[str, Any]]]
    fingerprint: NotRequired[str | None]
    assignment: NotRequired[dict[str, Any]]
    lottery: NotRequired[list[_Term]]


def submission_from_file(market: Market, file: NamedBytes, exact: bool = False) -> Submission:
    """`submission_from_bytes`, within the limit on a result's size."""
    return submission_from_bytes(market, file.read(MOST_RESULT_BYTES), file.label, exact)


def submission_from_bytes(
    market: Market, data: bytes, label: str, exact: bool = False
) -> Submission:
    """Read odds, a lottery or who got what from JSON, YAML, CSV or a workbook."""
    if data.startswith(WORKBOOK_MARKS):
        return read_table(market, sheet_of_workbook(data, label), exact)
    text = decode(data, label)
    if not text.strip():
        raise InputError(f"{label}: the file is empty")
    with without_garbage_collection():
        if is_structured(text, label):
            return _from_document(market, parse(text, label), exact)
        return read_table(market, sheet_of_text(text, label), exact)


def submission_from_data(market: Market, data: object) -> Submission:
    """Read odds, a lottery or who got what from Python data in the shape of our JSON."""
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
    elif "assignment" in valid and valid.get("lottery"):
        document.problem((), "give either `assignment` or `lottery`, not both")
    _require_no_stray_agents(market, document)
    check_procedure(document)
    document.report()
    known_names, origin, stamp = (
        MarketNames(market),
        origin_of(valid),
        _stamp(market, document, valid),
    )
    if "assignment" not in valid:
        lottery = _read_lottery(known_names, document, valid["lottery"], origin, exact)
        return replace(lottery, stamp=stamp)
    rows = valid["assignment"]
    odds = replace(known_names.odds(document, ("assignment",), rows, exact), origin=origin)
    is_outcome = bool(rows) and not any(isinstance(row, dict) for row in rows.values())
    if is_outcome and "assignment_by_part" in valid:
        outcome = np.full(len(market.agents), market.nothing)
        outcome[odds.agent] = odds.item
        numbers = _numbers(known_names, document, (), valid, outcome)
        odds = replace(
            odds, by_part=Odds(odds.agent, odds.item, odds.share, part=numbers[odds.agent])
        )
    elif "odds_by_part" in valid or (market.parts.divides and "parts" in valid and not is_outcome):
        odds = _by_part(known_names, document, odds)
    return Submission(odds, is_outcome=is_outcome, stamp=stamp)


def _numbers(
    names: MarketNames, document: Document, path: Path, stated: Any, outcome: Ints
) -> Ints:
    """[agent]: the number of her part, in one assignment."""
    path, parts = (*path, "assignment_by_part"), names.market.parts
    agents, none = names.finder(document, names.agents), np.zeros(len(outcome), dtype=np.int32)
    numbers = read_numbers(path, stated.get("assignment_by_part", {}), agents, none)
    check_numbers(document, path, parts if parts.divides else None, outcome, numbers)
    return numbers


def _by_part(names: MarketNames, document: Document, odds: Odds) -> Odds:
    """The odds with those by part, unless one of the two was changed without the other."""
    key, parts = "odds_by_part", names.market.parts
    finders = names.finder(document, names.agents), names.finder(document, names.items)

    def shares(texts: list[Any]) -> Numbers:
        return read_shares(texts, odds.is_exact, lambda _, why: document.problem((key,), why))

    summed = with_parts(document, key, odds, parts if parts.divides else None, finders, shares)
    assert summed.by_part
    gaps = differences(summed, odds)[2]
    if (abs(gaps) > (0 if odds.is_exact else FLOAT_TOLERANCE)).any() or (
        summed.by_part.share < 0
    ).any():
        document.warning((), f"`{key}` does not add up to `assignment`, so it is not used")
        document.report()
        return odds
    return replace(odds, by_part=summed.by_part)


def _stamp(market: Market, document: Document, valid: Any) -> Stamp:
    data = document.data
    if "fingerprints" not in data:
        header = {
            key: valid.get(key, data[key]) for key in HEADER_KEYS if data.get(key) is not None
        }
        return Stamp((data.get("fingerprint") or "").strip().lower() or None, header)
    try:
        own = checked_receipt(Document(document.label, data))
        return Stamp(receipt=read_receipt(own, market))
    except InputError as error:  # its assignment can still be judged, as anyone's
        return Stamp(damage=error.problems[0])


def _require_no_stray_agents(market: Market, document: Document) -> None:
    """Unknown keys are ignored, but an agent who is indented too little would lose her seat."""
    places: list[tuple[Path, Any]] = [((), document.data)]
    places += [(("lottery", at), term) for at, term in enumerate(document.data.get("lottery", ()))]
    known = {*_Result.__annotations__, *_Term.__annotations__, *_OWN_KEYS}
    extra = [(*path, key) for path, mapping in places for key in mapping if key not in known]
    agents = set(market.agents) if extra else set()
    for path in extra:
        if path[-1] in agents:
            document.problem(path, f"{path[-1]!r} is an agent, but stands outside `assignment`")


def _read_lottery(
    known_names: MarketNames, document: Document, terms: list[Any], origin: Origin, exact: bool
) -> Submission:
    def complain(index: int, message: str) -> None:
        document.problem(("lottery", index, "weight"), message)

    market = known_names.market
    stated = read_shares([term["weight"] for term in terms], exact, complain)
    for index in np.flatnonzero(stated < 0).tolist():
        complain(index, "a weight cannot be negative")
    if not document.problems and not stated.any():
        document.problem(("lottery",), "at least one weight must be positive")
    nobody = np.full(len(market.agents), market.nothing)
    outcomes = np.empty((len(terms), len(nobody)), dtype=outcome_type(market))
    for index, term in enumerate(terms):
        path = ("lottery", index, "assignment")
        outcomes[index] = known_names.outcome(document, path, term["assignment"], nobody)
    document.report()
    weights, denominator = over_one_denominator(as_written(stated[stated > 0]))
    lottery = Lottery(tuple(weights), outcomes[stated > 0], stated.dtype == object, origin)
    if any("assignment_by_part" in term for term in terms):
        numbers = [
            _numbers(known_names, document, ("lottery", at), term, outcomes[at])
            for at, term in enumerate(terms)
        ]
        lottery = replace(lottery, parts=np.array(numbers)[stated > 0])
    return Submission(lottery.odds(market), lottery, Fraction(lottery.total, denominator))
