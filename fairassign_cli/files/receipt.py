"""Reads the receipt of a draw. That needs no instance, and names count exactly as written."""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Annotated, Any, NotRequired

import numpy as np
from pydantic import Field, TypeAdapter
from typing_extensions import TypedDict

from fairassign_cli.draws.procedures import PROCEDURES
from fairassign_cli.draws.v2.flow import inner_first, parents
from fairassign_cli.errors import suggestion
from fairassign_cli.files.document import Document, from_python, parse, without_garbage_collection
from fairassign_cli.files.header import Header, check_procedure, origin_of
from fairassign_cli.files.numbers import read_whole
from fairassign_cli.files.parts import (
    Number,
    PartKeys,
    check_numbers,
    read_layout,
    read_numbers,
    with_parts,
)
from fairassign_cli.files.schema import Seats, Text, whole
from fairassign_cli.files.text import MOST_RESULT_BYTES, NamedBytes, decode
from fairassign_cli.files.validation import validated
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.arrays import Ints, inverse, row_numbers
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import TICKETS, Commitment, OrderBy, Receipt, Roster
from fairassign_cli.model.results import Lottery, Odds, differences

_SELF_CONTAINED_KEYS = ("items", "pools", "order_by", "order")
_PART_KEYS = ("parts", "teams", "limits_passed", "assignment_by_part", "tickets_by_part")
_SEED_LINE = re.compile(r'^(?:  "seed"|seed): (.*?),?$', re.MULTILINE)


class _Fingerprints(TypedDict):
    instance: Text
    odds: Text
    draw: Text
    lottery: NotRequired[Text]


class _Term(TypedDict):
    tickets: Annotated[int, whole(1, TICKETS)]
    changes: dict[str, str | None]
    assignment_by_part: NotRequired[dict[str, Number]]


class _Passed(TypedDict):
    item: Text
    rule: Text
    limit: Seats
    people: Seats


class _Receipt(Header, PartKeys):
    seed: Text
    procedure: str
    fingerprints: _Fingerprints
    assignment: dict[str, str | None]
    tickets: dict[Text, dict[Text, str]]
    limits_passed: NotRequired[list[_Passed]]
    tickets_by_part: NotRequired[dict[str, dict[str, str]]]
    terms: NotRequired[list[_Term]]
    items: NotRequired[list[Text]]
    pools: NotRequired[dict[Text, Annotated[list[str], Field(min_length=1)]]]
    order_by: NotRequired[OrderBy]
    order: NotRequired[list[str]]
    layers: NotRequired[list[Annotated[int, whole(1, TICKETS)]]]


def seed_as_written(path: str) -> str | None:
    """The seed of the receipt that a file holds, found without reading all of it."""
    if os.path.isfile(path):
        with suppress(OSError), open(path, encoding="utf-8", errors="replace") as file:
            if found := _SEED_LINE.search(file.read(4096)):
                return found[1]
    return None


def open_receipt(file: NamedBytes) -> Document:
    """A receipt in JSON or YAML, with its shape checked."""
    with without_garbage_collection():
        return checked_receipt(parse(decode(file.read(MOST_RESULT_BYTES), file.label), file.label))


def receipt_from_data(data: object) -> Document:
    """Check the shape of a receipt that is given as Python data."""
    return checked_receipt(from_python(data))


def checked_receipt(document: Document) -> Document:
    """The document with its data validated. Raises if it has not the keys of its procedure."""
    if not isinstance(document.data, dict) or document.data.get("format") != "fairassign-draw/1":
        document.problem((), "not a receipt; `fairassign draw -o receipt.json` writes one")
        document.report()
    check_procedure(document)
    document.report()  # a later procedure's receipt may have any shape
    valid = validated(document, TypeAdapter(_Receipt))
    document.report()
    name, procedure = valid["procedure"], PROCEDURES[valid["procedure"]]
    is_self_contained = procedure.version.is_self_contained
    due = dict.fromkeys(_SELF_CONTAINED_KEYS, is_self_contained)
    due |= {"terms": procedure.source == "lottery", "layers": valid.get("order_by") == "layer"}
    if "members" not in procedure.version.supports:
        due |= dict.fromkeys(_PART_KEYS, False)
    elif not valid.get("parts"):
        due |= dict.fromkeys(_PART_KEYS[-2:], False)
    for key, is_due in due.items():
        if is_due and not (key in valid if key == "pools" else valid.get(key)):
            document.problem((), f"this receipt of {name} lacks `{key}`")
        elif valid.get(key) and not is_due:
            document.problem((key,), f"this receipt of {name} cannot have `{key}`")
    if not valid["tickets"]:
        document.problem(("tickets",), "this cannot be empty")
    document.report()
    return replace(document, data=valid)


class _Ids:
    def __init__(self, document: Document, noun: str, names: Iterable[str | None]) -> None:
        self._document, self._noun = document, noun
        self._id_of = {name: number for number, name in enumerate(names)}

    def of(self, path: Path, names: Iterable[str | None]) -> Ints:
        try:
            return np.array([self._id_of[name] for name in names], dtype=np.int64)
        except KeyError as error:
            name = error.args[0]
            hint = suggestion(name, filter(None, self._id_of))
            self._document.problem(path, f"unknown {self._noun} {name[:200]!r}{hint}")
        self._document.report()
        raise AssertionError("a problem is always raised")


def read_receipt(document: Document, market: Market | None) -> Receipt:
    """Turn a checked document into a `Receipt`, with ids in place of names.

    The market lends its items to a version 1 receipt, which names only those with odds.
    """
    valid: Any = document.data
    roster = _roster(document, market)
    agents, items = (
        _Ids(document, "agent", roster.agents),
        _Ids(document, "item", (*roster.items, None)),
    )

    def changed(path: Path, rows: dict[str, str | None], before: Ints) -> Ints:
        outcome = before.copy()
        outcome[agents.of(path, rows)] = items.of(path, rows.values())
        return outcome

    origin = origin_of(valid)
    outcomes = [np.full(len(roster.agents), roster.nothing, np.min_scalar_type(roster.nothing))]
    outcome = changed(("assignment",), valid["assignment"], outcomes[0])
    for index, term in enumerate(valid.get("terms", ())):
        outcomes.append(changed(("terms", index, "changes"), term["changes"], outcomes[-1]))
    weights = tuple(term["tickets"] for term in valid.get("terms", ()))
    terms = Lottery(weights, np.array(outcomes[1:]), False, origin) if weights else None
    order, layers = _order(document, agents, len(roster.agents))
    stated = dict(valid["fingerprints"])
    of_the_draw = stated.pop("draw")
    tickets, order_by = _tickets(document, agents, items), valid.get("order_by")
    numbers = None
    if roster.parts:
        tickets = _by_part(document, roster, tickets, agents, items)
        (numbers,) = _numbers(document, roster, agents, [((), valid)], outcome[None])
        if terms:
            places = [(("terms", at), term) for at, term in enumerate(valid["terms"])]
            terms = replace(terms, parts=_numbers(document, roster, agents, places, terms.outcomes))
    commitment = Commitment(
        valid["procedure"], origin, roster, tickets, terms, stated, order_by, layers
    )
    return Receipt(commitment, valid["seed"], outcome, order, of_the_draw, numbers)


def _numbers(
    document: Document,
    roster: Roster,
    agents: _Ids,
    places: Sequence[tuple[Path, Any]],
    outcomes: Ints,
) -> Ints:
    """[assignment, agent]: the number of her part. Each states what differs from the one before."""
    found: list[Ints] = [np.zeros(len(roster.agents), dtype=np.int32)]
    for (path, stated), outcome in zip(places, outcomes, strict=True):
        path, changes = (*path, "assignment_by_part"), stated.get("assignment_by_part", {})
        found.append(read_numbers(path, changes, agents.of, found[-1]))
        check_numbers(document, path, roster.parts, outcome, found[-1])
    return np.array(found[1:])


def _by_part(document: Document, roster: Roster, tickets: Odds, agents: _Ids, items: _Ids) -> Odds:
    key = "tickets_by_part"

    def held(texts: list[str]) -> Ints:
        return _held(document, (key,), texts)

    summed = with_parts(document, key, tickets, roster.parts, (agents.of, items.of), held)
    if differences(summed, tickets)[2].any():
        document.problem((key,), "these do not add up to the `tickets`")
        document.report()
    return replace(tickets, by_part=summed.by_part)


def _roster(document: Document, market: Market | None) -> Roster:
    valid = document.data
    agents = tuple(sorted(valid["tickets"]))
    if "items" not in valid:
        rows = [valid["assignment"], *(term["changes"] for term in valid.get("terms", ()))]
        named = set(chain(*valid["tickets"].values(), *(row.values() for row in rows))) - {None}
        lent = market.items if market and named <= set(market.items) else ()
        return Roster(agents, tuple(sorted({*named, *lent})))
    names = tuple(sorted(set(valid["items"])))
    if len(names) < len(valid["items"]):
        document.problem(("items",), "an item stands here twice")
    items = _Ids(document, "item", names)
    pools = {
        name: tuple(np.unique(items.of(("pools", name), inside)).tolist())
        for name, inside in sorted(valid.get("pools", {}).items())
    }
    parts, teams = read_layout(document, valid.get("parts"), items.of, len(names)), {}
    if stated := valid.get("teams"):
        ids = _Ids(document, "agent", agents).of(("teams",), stated).tolist()
        teams = dict(sorted(zip(ids, map(tuple, stated.values()), strict=True)))
    roster = Roster(agents, names, pools, parts, teams)
    # Pools are nested or disjoint just if each is made up of what passes its flow to it.
    size = [1] * (roster.nothing + 1) + [len(inside) for inside in pools.values()]
    within = np.bincount(parents(roster), size, len(size) + 1)[roster.nothing + 1 :]
    if any(within[number] != len(inside) for number, inside in inner_first(roster)):
        document.problem(("pools",), "pools must be nested or disjoint")
    document.report()
    return roster


def _tickets(document: Document, agents: _Ids, items: _Ids) -> Odds:
    rows, path = document.data["tickets"], ("tickets",)
    agent = np.repeat(agents.of(path, rows), [len(row) for row in rows.values()])
    item = items.of(path, chain.from_iterable(rows.values()))
    texts = chain.from_iterable(row.values() for row in rows.values())
    held, order = _held(document, path, texts), np.argsort(agent, kind="stable")
    return Odds(agent[order], item[order], held[order])


def _held(document: Document, path: Path, texts: Iterable[str]) -> Ints:
    held = np.fromiter(map(_whole, texts), dtype=np.int64)
    if ((held < 1) | (held > TICKETS)).any():
        document.problem(path, f"expected whole numbers from 1 to {TICKETS}")
        document.report()
    return held


def _whole(text: str) -> int:
    """0 for what is no number of tickets. Another program may have saved 1024 as 1024.0."""
    if len(text) < 14 and text.isdecimal():
        return int(text)
    try:
        return read_whole(text, 1, TICKETS)
    except ValueError:
        return 0


def _order(document: Document, agents: _Ids, count: int) -> tuple[Ints | None, Ints | None]:
    """The order, and each agent's layer if it goes by layer."""
    if not document.data.get("order"):
        return None, None
    order, sizes = agents.of(("order",), document.data["order"]), document.data.get("layers")
    if (np.bincount(order, minlength=count) != 1).any():
        document.problem(("order",), "expected every agent once")
    if sizes and sum(sizes) != count:
        document.problem(("layers",), f"the layers' sizes must add up to {count:,}")
    document.report()
    return order, row_numbers(np.array(sizes))[inverse(order)] if sizes else None
