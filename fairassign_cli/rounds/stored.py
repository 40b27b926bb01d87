"""Reads the files of a series: its published odds, its receipt, and anyone's timetable."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NotRequired

import numpy as np
from pydantic import Field, TypeAdapter
from typing_extensions import TypedDict

from fairassign_cli.draws.procedures import PROCEDURES, Version
from fairassign_cli.errors import InputError
from fairassign_cli.files.document import Document, from_python, parse, without_garbage_collection
from fairassign_cli.files.header import check_procedure
from fairassign_cli.files.names import Names
from fairassign_cli.files.receipt import checked_receipt, read_receipt
from fairassign_cli.files.schema import Text, whole
from fairassign_cli.files.submission import submission_from_data
from fairassign_cli.files.text import MOST_RESULT_BYTES, WORKBOOK_MARKS, NamedBytes, decode
from fairassign_cli.files.validation import validated
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Roster, Submission
from fairassign_cli.rounds.receipts import (
    ODDS_FORMAT,
    PROCEDURE,
    RECEIPT_FORMAT,
    Plan,
    SeriesReceipt,
)
from fairassign_cli.rounds.schema import MOST_ROUNDS
from fairassign_cli.rounds.series import Series

Closed = tuple[tuple[str, ...], ...]  # [round]: names of items


class _Header(TypedDict):
    procedure: str
    slots: NotRequired[Annotated[list[Text], Field(min_length=1)]]
    picks: NotRequired[Annotated[int, whole(1, MOST_ROUNDS)]]
    closed: NotRequired[dict[str, list[Text]]]


class _Odds(_Header):
    fingerprint: Text
    instance_fingerprint: Text
    assignment: dict[str, dict[str, Any]]
    first_round: dict[str, Any]


class _Fingerprints(TypedDict):
    instance: Text
    odds: Text
    draw: Text


class _Timetable(TypedDict):
    assignment: dict[str, dict[str, str | None]]


class _Receipt(_Header, _Timetable):
    seed: Text
    fingerprints: _Fingerprints
    rounds: list[dict[str, Any]]


def result_document(given: NamedBytes | Mapping[str, Any]) -> Document:
    """A result in JSON or YAML, or its data, not yet checked."""
    if not isinstance(given, NamedBytes):
        return from_python(given)
    data = given.read(MOST_RESULT_BYTES)
    if data.startswith(WORKBOOK_MARKS):
        raise InputError(f"{given.label}: this is a workbook; expected a result in JSON or YAML")
    with without_garbage_collection():
        return parse(decode(data, given.label), given.label)


def format_of(document: Document) -> str | None:
    """What a result calls itself."""
    stated = document.data.get("format") if isinstance(document.data, dict) else None
    return stated if isinstance(stated, str) else None


def _checked(document: Document, shape: type) -> tuple[Any, tuple[str, ...], Closed]:
    """The valid data, the rounds' names, and the items that close in each round."""
    if (name := document.data.get("procedure")) not in (None, PROCEDURE):
        message = f"unknown procedure {name!r:.40}; a later release may be needed"
        document.problem(("procedure",), message)
        document.report()  # its file may have any shape
    valid = validated(document, TypeAdapter(shape))
    document.report()
    if ("slots" in valid) == ("picks" in valid):
        document.problem((), "expected either `slots` or `picks`")
    names = tuple(valid.get("slots") or map(str, range(1, valid.get("picks", 0) + 1)))
    if len(set(names)) < len(names):
        document.problem(("slots",), "a slot stands here twice")
    closed = valid.get("closed", {})
    for name in sorted(closed.keys() - set(names)):
        document.problem(("closed", name), f"unknown slot {name!r:.80}")
    document.report()
    return valid, names, tuple(tuple(closed.get(name, ())) for name in names)


def _require_alike(document: Document, first_round: Mapping[str, Any]) -> None:
    """The algorithm stands at the top for people to read, and counts in the first round."""
    for key in ("algorithm", "priority", "estimate", "protected"):
        if document.data.get(key) != first_round.get(key):
            document.problem((key,), f"the first round has another `{key}`")
    document.report()


def closed_as_stated(series: Series, closed: Closed) -> Series | None:
    """The series with these closings; None unless they name optional items, in order."""
    if len(closed) != len(series.names):
        return None
    ids = [
        [item for item in market.rules.optional if market.items[item] in names]
        for market, names in zip(series.markets, closed, strict=True)
    ]
    found = tuple(tuple(series.items[item] for item in some) for some in ids)
    return series.closing(ids) if found == closed else None


@dataclass(frozen=True, eq=False)
class PublishedOdds:
    """What a file of `solve` says. It is only a claim."""

    label: str
    fingerprint: str
    instance_fingerprint: str
    names: tuple[str, ...]
    closed: Closed
    version: Version
    first_data: dict[str, Any]

    def first_round(self, market: Market) -> Submission:
        """The first round's odds, which are an ordinary file of odds within this one."""
        try:
            return submission_from_data(market, self.first_data)
        except InputError as error:
            where = f"{self.label}: first_round".removeprefix(": ")
            raise InputError(*(f"{where}: {why.text}" for why in error.notices)) from None


def published_odds(document: Document) -> PublishedOdds:
    """Check the shape of a file of odds."""
    if format_of(document) != ODDS_FORMAT:
        message = "with `slots` or `picks`, expected the odds that `solve` wrote as JSON or YAML"
        document.problem((), message)
        document.report()
    valid, names, closed = _checked(document, _Odds)
    first = _inner(document, "first_round", valid["first_round"])
    check_procedure(first)
    if "procedure" not in first.data or "assignment" not in first.data:
        first.problem((), "expected odds with `procedure` and `assignment`")
    first.report()
    # People read their odds at the top, and only those under `first_round` are drawn from.
    shown = {agent: row.get(names[0]) for agent, row in valid["assignment"].items() if names}
    if shown != first.data["assignment"]:
        document.problem(("assignment",), "its odds for the first round are not `first_round`'s")
    _require_alike(document, first.data)
    version = PROCEDURES[first.data["procedure"]].version
    fingerprints = valid["fingerprint"].strip().lower(), valid["instance_fingerprint"]
    return PublishedOdds(document.label, *fingerprints, names, closed, version, first.data)


def _inner(document: Document, place: str, data: dict[str, Any]) -> Document:
    return Document(f"{document.label}: {place}".removeprefix(": "), data)


@dataclass(frozen=True, eq=False)
class StatedReceipt:
    """What a receipt's file says. It is only a claim."""

    receipt: SeriesReceipt
    fingerprints: Mapping[str, str]
    assignment: Mapping[str, Mapping[str, str | None]]
    shortfalls: object
    rounds: tuple[Document, ...]  # each an ordinary receipt


def stated_receipt(document: Document) -> StatedReceipt:
    """Check the shape of a receipt, and of each round's within it."""
    if format_of(document) != RECEIPT_FORMAT:
        how = "`fairassign draw -o receipt.json` writes one"
        document.problem((), f"not a receipt for an instance with `slots` or `picks`; {how}")
        document.report()
    valid, names, closed = _checked(document, _Receipt)
    if len(valid["rounds"]) != len(names):
        document.problem(("rounds",), f"expected {len(names)}, one for each slot or pick")
        document.report()
    parts = [_inner(document, f"rounds[{at}]", data) for at, data in enumerate(valid["rounds"])]
    rounds = tuple(map(checked_receipt, parts))
    _require_alike(document, valid["rounds"][0])
    receipts = tuple(read_receipt(one, None) for one in rounds)
    for at, one in enumerate(receipts):
        if one.order is None or one.commitment.terms:
            document.problem(("rounds", at), f"{one.commitment.procedure} draws no round")
        elif _names_in(one.commitment.roster) != _names_in(receipts[0].commitment.roster):
            document.problem(("rounds", at), "its agents, items or pools are not the first round's")
    document.report()
    fingerprints = valid["fingerprints"]
    plan = Plan(fingerprints["instance"], names, "slots" in valid, closed, receipts[0].commitment)
    receipt, missed = SeriesReceipt(plan, valid["seed"], receipts), document.data.get("shortfalls")
    return StatedReceipt(receipt, fingerprints, valid["assignment"], missed, rounds)


def _names_in(roster: Roster) -> tuple[object, ...]:
    """What all rounds share. Their parts differ where an item does not run."""
    return roster.agents, roster.items, roster.pools, roster.teams


def read_timetable(series: Series, document: Document) -> Ints:
    """The timetable under `assignment`. Whoever or whatever is left out has no seat."""
    if format_of(document) == ODDS_FORMAT:
        raise InputError(f"{document.label or 'this'}: expected a timetable, not odds")
    if not isinstance(document.data, dict):
        message = f"with `{series.key}`, expected a receipt or a timetable in JSON or YAML"
        document.problem((), message)
        document.report()
    valid = validated(document, TypeAdapter(_Timetable))
    document.report()
    agents, items = Names("agent", series.agents), Names("item", series.items)
    rounds = Names("slot" if series.has_slots else "pick", series.names)
    timetable = np.full((len(series.names), len(series.agents)), series.nothing)
    is_stated = np.zeros(timetable.shape, dtype=bool)

    def find(names: Names, name: str, *path: str) -> int:
        if (found := names.find(name)) < 0:
            document.problem(("assignment", *path), names.complaint(name))
        return found

    for name, row in valid["assignment"].items():
        agent = find(agents, name, name)
        for key, item in row.items():
            cell = find(rounds, key, name, key), agent
            if min(cell) >= 0 and is_stated[cell]:
                document.problem(("assignment", name, key), "this stands here twice")
            is_stated[cell] |= min(cell) >= 0
            timetable[cell] = series.nothing if item is None else find(items, item, name, key)
    document.report()
    return timetable
