"""Reads what `--assignment` takes: odds, a lottery, a draw, or a table of who got what."""

from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Any, NotRequired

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
from fairassign_cli.files.numbers import MOST_CHARACTERS
from fairassign_cli.files.schema import Samples, Text, whole
from fairassign_cli.files.shares import MarketNames, read_shares
from fairassign_cli.files.text import (
    MOST_RESULT_BYTES,
    WORKBOOK_MARKS,
    decode,
    label_of,
    read_bytes,
)
from fairassign_cli.files.validation import validated
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.arrays import as_written, over_one_denominator
from fairassign_cli.model.beliefs import Sample
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, Origin, Submission, outcome_type

_FORMATS = ("fairassign-assignment/1", "fairassign-lottery/1", "fairassign-draw/1")
_OWN_KEYS = {"seed", "procedure", "fingerprint", "fingerprints", "tickets", "terms"}


class _Sample(TypedDict):
    samples: Samples
    seed: Annotated[int, whole(0, 10**MOST_CHARACTERS)]  # --sample-seed has no limit of its own


class Header(TypedDict, total=False):
    """What any result may say about how it was made."""

    format: str
    algorithm: Text | None
    priority: _Sample | None
    estimate: _Sample | None
    protected: list[Text]


class _Term(TypedDict):
    weight: Any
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
        return read_table(market, sheet_of_workbook(data, label), exact)
    text = decode(data, label)
    if not text.strip():
        raise InputError(f"{label}: the file is empty")
    with without_garbage_collection():
        if is_structured(text, label):
            return _from_document(market, parse(text, label), exact)
        return read_table(market, sheet_of_text(text, label), exact)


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
    elif "assignment" in valid and valid.get("lottery"):
        document.problem((), "give either `assignment` or `lottery`, not both")
    _require_no_stray_agents(market, document)
    document.report()
    known_names, origin = MarketNames(market), origin_of(valid)
    if "assignment" not in valid:
        return _read_lottery(known_names, document, valid["lottery"], origin, exact)
    rows = valid["assignment"]
    odds = replace(known_names.odds(document, ("assignment",), rows, exact), origin=origin)
    is_outcome = bool(rows) and not any(isinstance(row, dict) for row in rows.values())
    return Submission(odds, is_outcome=is_outcome)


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
    return Submission(lottery.odds(market), lottery, Fraction(lottery.total, denominator))
