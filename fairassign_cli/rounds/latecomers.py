"""Reads the changes for a series, and adds those who join to every round."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fairassign_cli.files.changes import changes_document, changes_in
from fairassign_cli.files.document import Document
from fairassign_cli.files.latecomers import agent_in
from fairassign_cli.files.names import Names
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.files.validation import validated
from fairassign_cli.model.changes import ChangeList
from fairassign_cli.notices import collected, warn
from fairassign_cli.rounds.combining import refusal
from fairassign_cli.rounds.schema import AgentKeys, adapter
from fairassign_cli.rounds.series import Series


@dataclass(frozen=True, eq=False)
class SeriesChanges:
    """A list of changes, and the series with everyone who joins after the agents of the draw."""

    series: Series
    listed: ChangeList


def read_series_changes(
    series: Series, given: NamedBytes | Sequence[Mapping[str, Any]]
) -> SeriesChanges:
    """Each slot reads the list with its own market, and with its own list of each latecomer."""
    document = changes_document(given)
    entries = document.data if isinstance(document.data, list) else []
    late = {
        index: (name, entry, _rounds_of(series, document, index, name, entry))
        for index, change in enumerate(entries)
        for name, entry in agent_in(change.get("joins") if isinstance(change, dict) else None)
    }
    if document.problems:
        document.report()
    read: list[ChangeList] = []
    with collected() as heard:
        for round_, market in enumerate(
            series.markets if late and series.has_slots else series.markets[:1]
        ):
            data = list(entries) if late else document.data
            for index, (name, entry, keys) in late.items():
                hers = _in_round(entry, keys.get(round_), series.has_slots)
                data[index] = entries[index] | {"joins": entries[index]["joins"] | {name: hers}}
            read.append(
                changes_in(
                    replace(document, data=data, problems=[], warnings=list(document.warnings)),
                    market,
                )
            )
    for notice in dict.fromkeys(heard):
        warn(notice.text)
    if not late:
        return SeriesChanges(series, read[0])
    markets = tuple(one.market for one in read) * (1 if series.has_slots else len(series.names))
    present = [[round_ in keys for *_, keys in late.values()] for round_ in range(len(markets))]
    takes_part = np.hstack((series.takes_part, present))
    return SeriesChanges(replace(series, markets=markets, takes_part=takes_part), read[0])


def _rounds_of(
    series: Series, document: Document, index: int, name: str, entry: object
) -> dict[int, str | None]:
    """The rounds that a latecomer takes part in, each with the key of her list for it, if any."""
    path, count = (index, "joins", name), len(series.names)
    stated = entry if isinstance(entry, dict) else {}
    own = Document("", {key: stated[key] for key in AgentKeys.__annotations__ if key in stated})
    valid = validated(own, adapter(AgentKeys)) or {}
    for place, message in own.problems:
        document.problem((*path, *place), message)
    if valid.get(other := "picks" if series.has_slots else "in") is not None:
        document.problem((*path, other), f"`{other}` cannot be combined with `{series.key}`")
    if stated.get("members") is not None:
        document.problem((*path, "members"), refusal("members", series.has_slots))
    if not series.has_slots:
        wanted = count if valid.get("picks") is None else valid["picks"]
        if wanted > count:
            document.problem((*path, "picks"), f"the instance's `picks` allows at most {count}")
        return dict.fromkeys(range(wanted))
    slots = Names("slot", series.names)

    def found(key: str, names: list[str]) -> dict[int, str]:
        for unknown in (one for one in names if slots.find(one) < 0):
            document.problem((*path, key), slots.complaint(unknown))
        return {slots.find(one): one for one in names}

    named = valid.get("in") or list(series.names)
    lists = stated.get("preferences")
    keys = found("preferences", list(lists)) if isinstance(lists, dict) else {}
    present = found("in", [named] if isinstance(named, str) else named)
    for slot in keys.keys() - present.keys() - {-1}:
        document.problem((*path, "preferences", keys[slot]), "`in` leaves out this slot")
    return {slot: keys.get(slot) for slot in present}


def _in_round(entry: object, key: str | None, has_slots: bool) -> object:
    """The latecomer as an ordinary instance of this round would describe her."""
    if not isinstance(entry, dict):
        return entry
    plain = {name: value for name, value in entry.items() if name not in AgentKeys.__annotations__}
    if isinstance(lists := entry.get("preferences"), dict) and has_slots:
        plain["preferences"] = lists.get(key)
    return plain
