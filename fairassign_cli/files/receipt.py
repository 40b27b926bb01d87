"""Reads the receipt of a draw."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, Literal, NotRequired

import numpy as np
from pydantic import TypeAdapter
from typing_extensions import TypedDict

from fairassign_cli.draws.v1.tickets import TICKETS
from fairassign_cli.files.document import Document, parse, without_garbage_collection
from fairassign_cli.files.schema import Text, whole
from fairassign_cli.files.shares import MarketNames
from fairassign_cli.files.submission import Header, origin_of
from fairassign_cli.files.text import MOST_RESULT_BYTES, decode, label_of, read_bytes
from fairassign_cli.files.validation import validated
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, Receipt, outcome_type

_SEED_LINE = re.compile(r'^(?:  "seed"|seed): (.*?),?$', re.MULTILINE)


class _Fingerprints(TypedDict):
    instance: Text
    odds: Text
    draw: Text
    lottery: NotRequired[Text]


class _Term(TypedDict):
    tickets: Annotated[int, whole(1, TICKETS)]
    changes: dict[str, str | None]


class _Receipt(Header):
    seed: str
    procedure: Literal["rounding/1", "ranking/1", "term/1"]
    fingerprints: _Fingerprints
    assignment: dict[str, str | None]
    tickets: dict[str, dict[str, str]]
    terms: NotRequired[list[_Term]]


def seed_as_written(path: str) -> str | None:
    """The seed of the receipt that a file holds, found without reading all of it."""
    if os.path.isfile(path):
        with suppress(OSError), open(path, encoding="utf-8", errors="replace") as file:
            if found := _SEED_LINE.search(file.read(4096)):
                return found[1]
    return None


def open_receipt(path: str) -> Document:
    """Check the receipt's shape, which needs no instance."""
    label = label_of(path)
    with without_garbage_collection():
        document = parse(decode(read_bytes(path, MOST_RESULT_BYTES), label), label)
        if (
            not isinstance(document.data, dict)
            or document.data.get("format") != "fairassign-draw/1"
        ):
            document.problem((), "not a receipt; `fairassign draw -o receipt.json` writes one")
            document.report()
        valid = validated(document, TypeAdapter(_Receipt))
    if valid and (valid["procedure"] == "term/1") != bool(valid.get("terms")):
        document.problem(("procedure",), "term/1, and no other procedure, comes with `terms`")
    document.report()
    return replace(document, data=valid)


def read_receipt(market: Market, document: Document) -> Receipt:
    valid: Any = document.data
    known_names, origin = MarketNames(market), origin_of(valid)
    nobody = np.full(len(market.agents), market.nothing)
    outcome = known_names.outcome(document, ("assignment",), valid["assignment"], nobody)
    tickets = known_names.odds(document, ("tickets",), valid["tickets"], exact=True)
    if not tickets.is_exact or not all(
        0 < n <= TICKETS and n.denominator == 1 for n in tickets.share
    ):
        document.problem(("tickets",), f"expected whole numbers from 1 to {TICKETS}")
    outcomes = [nobody]
    for index, term in enumerate(valid.get("terms", ())):
        outcomes.append(
            known_names.outcome(
                document, ("terms", index, "changes"), term["changes"], outcomes[-1]
            )
        )
    document.report()
    terms = None
    if valid.get("terms"):
        weights = tuple(term["tickets"] for term in valid["terms"])
        terms = Lottery(weights, np.array(outcomes[1:], dtype=outcome_type(market)), False, origin)
    tickets = replace(tickets, share=tickets.share.astype(np.int64))
    return Receipt(
        valid["seed"], valid["procedure"], outcome, tickets, terms, valid["fingerprints"], origin
    )
