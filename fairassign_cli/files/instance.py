"""From an instance file to a Market.

The checks here run on the raw data and skip what has the wrong shape. That way a misspelt name is
reported together with the schema's errors, not after they have been corrected.
"""

import shlex
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.files.admissions import with_admissions
from fairassign_cli.files.agent_entries import AgentEntries
from fairassign_cli.files.document import Document, from_python, parse, without_garbage_collection
from fairassign_cli.files.item_tiers import require_stable_results
from fairassign_cli.files.names import Names, look_alikes
from fairassign_cli.files.ranked_lists import RankedLists, read_lists
from fairassign_cli.files.rankings import read_rankings
from fairassign_cli.files.rules import RuleReader
from fairassign_cli.files.schema import INSTANCE
from fairassign_cli.files.score_model import biased_groups, read_groups, read_score_model
from fairassign_cli.files.text import (
    WORKBOOK_MARKS,
    NamedBytes,
    decode,
)
from fairassign_cli.files.validation import validated
from fairassign_cli.model.arrays import Floats, Ints, inverse
from fairassign_cli.model.beliefs import Rankings, ScoreModel
from fairassign_cli.model.market import Market, Preferences
from fairassign_cli.network.permitted import require_possible
from fairassign_cli.priority.scores import impossible_scores

MOST_AGENTS = 4_000_000  # so that a column of draw tickets fits in 63 bits
_MOST_REPEATS_NAMED = 5
_IMPORTABLE = {".csv", ".tsv", ".xlsx", ".xls", ".ods", ".soc", ".soi", ".toc", ".toi", ".cat"}


def parse_instance(file: NamedBytes) -> Document:
    """The data of an instance in YAML or JSON, not yet checked."""
    return parse(_text_of(file), file.label)


def _text_of(file: NamedBytes) -> str:
    path, label, data = file.name, file.label, file.read()
    if PurePath(path).suffix.lower() in _IMPORTABLE or data.startswith(WORKBOOK_MARKS):
        raise InputError(
            f"{label}: this is a table, not an instance; "
            f"make one with `fairassign import {shlex.quote(path)} -o instance.yaml`"
        )
    return decode(data, label)


def load_data(data: object) -> Market:
    """Read an instance from dicts and lists shaped like its file."""
    with without_garbage_collection():
        return read_market(from_python(data))


def read_market(document: Document) -> Market:
    """The market that the data describes. Every mistake in it is reported at once."""
    data = document.data
    if not isinstance(data, dict):
        is_table = isinstance(data, str) and document.text is not None
        hint = "; for a spreadsheet use `fairassign import`" if is_table else ""
        document.problem((), f"expected a mapping with `items` and `agents`{hint}")
        document.report()
    if isinstance(kind := data.get("format"), str) and kind.startswith("fairassign-"):
        document.problem((), f"this is a result ({kind:.40}), not an instance")
        document.report()
    data.pop("$schema", None)  # editors put it there
    stated_agents = data["agents"] if isinstance(data.get("agents"), dict) else {}
    agents, agent_order = _numbered("agent", list(stated_agents))
    items, item_order = _numbered("item", _item_names(data.get("items")))
    entries = AgentEntries(stated_agents, agent_order)
    lists = read_lists(entries.lists, items, inverse(agent_order))
    can_spare = stated_agents and lists.is_well_formed
    left = data | {"agents": entries.left_to_check()} if can_spare else None
    valid = validated(document, INSTANCE, left)

    if valid and (lists.found >= 0).all():
        agents = _side_by_side(agents)
    _check_names(document, "agents", agents.declared, agent_order)
    _check_listed_once(document, data.get("items"))
    _check_names(document, "items", items.declared, item_order)
    for key in ("preferences", "groups", "barred", "holds", "details", "weight", "members"):
        if key in stated_agents:
            message = f"this makes an agent named {key!r}; if it belongs to one, indent it further"
            document.warning(("agents", key), message)
    preferences = _read_preferences(document, lists, agents, items) if items.declared else None
    stated = data["priority"] if isinstance(data.get("priority"), dict) else None
    priority = None
    if agents.declared:
        priority = _read_priority(document, stated, valid, agents, entries.scores)
    model = stated.get("scores") if stated else None
    biased = list(biased_groups(model)) if isinstance(model, dict) else []
    groups = read_groups(document, entries.under("groups"), len(agent_order), biased)
    rules = RuleReader(document, agents, items, entries, groups)
    if document.problems:
        document.report()
    assert preferences is not None and priority is not None

    market = Market(
        agents=tuple(agents.declared),
        items=tuple(items.declared),
        limits=rules.limits(valid),
        preferences=preferences,
        priority=priority,
        agent_order=agent_order,
        item_order=item_order,
        scores=entries.scores,
        groups=groups,
        rules=rules.rules(valid),
        details=rules.details(valid),
        name=valid.get("name"),
        description=valid.get("description"),
    )
    market = with_admissions(document, rules.applied_to(market), valid)
    require_stable_results(document, market)
    _check_scores(document, market)
    _check_rules(document, market)
    document.report()
    return market


def _item_names(stated: Any) -> list[str]:
    entries = stated if isinstance(stated, dict | list) else ()
    return list(dict.fromkeys(name for name in entries if type(name) is str))


def _numbered(noun: str, names: list[str]) -> tuple[Names, Ints]:
    """The names in sorted order, and their ids in the order of the file."""
    by_name = sorted(range(len(names)), key=names.__getitem__)
    order = inverse(np.array(by_name, dtype=np.int64))
    return Names(noun, tuple(map(names.__getitem__, by_name))), order


def _side_by_side(names: Names) -> Names:
    """Copies that lie together in memory. The names themselves would pin all of the file's data."""
    copies = "\0".join(names.declared).split("\0")
    return Names(names.noun, tuple(copies)) if len(copies) == len(names.declared) else names


def _check_listed_once(document: Document, items: Any) -> None:
    if isinstance(items, list):
        last_place = {name: place for place, name in enumerate(items) if type(name) is str}
        for name, count in Counter(name for name in items if type(name) is str).items():
            if count > 1:
                message = f"{name!r} is listed {count} times; for seats write `{name}: {count}`"
                document.problem(("items", last_place[name]), message)


def _check_names(document: Document, key: str, names: Sequence[str], order: Ints) -> None:
    if len(names) > MOST_AGENTS:
        document.problem((key,), f"there are more than {MOST_AGENTS:,} {key}")
        document.report()
    if not all(map(str.strip, names)):
        document.problem((key,), "a name cannot be blank")
    try:
        "".join(names).encode()
    except UnicodeEncodeError:
        document.problem((key,), "a name is not valid Unicode text")
    if look_alikes(names):
        alike = look_alikes([names[at] for at in order.tolist()])  # the first in the file
        document.warning((key,), f"{some_of(alike)} look alike, but count as different {key}")


def _read_preferences(
    document: Document, read: RankedLists, agents: Names, items: Names
) -> Preferences | None:
    """The lists, or None if the document has problems."""

    def path(entry: int) -> tuple[str | int, ...]:
        name = agents.declared[read.row[entry]]
        inner = ("preferences",) if type(document.data["agents"][name]) is dict else ()
        return "agents", name, *inner, *read.steps_to(entry)

    for entry in document.first_of(np.flatnonzero(read.found < 0)):
        document.problem(path(entry), items.complaint(read.name(entry)))
    repeats = read.repeats()
    for entry in repeats[:_MOST_REPEATS_NAMED].tolist():
        document.warning(path(entry), f"{read.name(entry)!r} is repeated; its first place counts")
    if (rest := len(repeats) - _MOST_REPEATS_NAMED) > 0:
        document.warning((), f"items are repeated in {counted(rest, 'more place')}")

    if document.problems:
        return None
    columns = read.row, read.place, read.found
    kept = (np.delete(column, repeats) if len(repeats) else column for column in columns)
    return Preferences.of(len(read.lists), *kept)


def _read_priority(
    document: Document,
    stated: dict[str, Any] | None,
    valid: Any,
    agents: Names,
    scores: Floats | None,
) -> Rankings | ScoreModel | None:
    if stated is None:
        return Rankings.by_key(np.zeros(len(agents.declared)))
    if not stated or ("rankings" in stated and "scores" in stated):
        document.problem(("priority",), "give either `rankings` or `scores`")
    if isinstance(stated.get("rankings"), list):
        return read_rankings(document, stated["rankings"], agents)
    model = stated.get("scores") or {}
    if "scores" not in stated or not isinstance(model, dict):
        return None
    is_unscored = np.isnan(np.full(len(agents.declared), np.nan) if scores is None else scores)
    for agent in document.first_of(np.flatnonzero(is_unscored)):
        name = agents.declared[agent]
        document.problem(("agents", name), f"{name!r} has no score, and the priority needs one")
    return read_score_model(document, model, valid and (valid["priority"]["scores"] or {}))


def _check_rules(document: Document, market: Market) -> None:
    if market.has_forcing_rules and not document.problems:
        try:
            require_possible(market)
        except InputError as error:
            document.problem((), str(error))


def _check_scores(document: Document, market: Market) -> None:
    if market.scores is None:
        return
    if document.data.get("priority") is None:
        message = "agents have scores, but with no `priority` all are equal"
        document.warning((), f"{message}; add `priority: {{scores: {{}}}}` to use them")
    if isinstance(market.priority, ScoreModel):
        for agent in impossible_scores(market, market.priority).tolist():
            document.problem(
                ("agents", market.agents[agent], "score"),
                f"the score {market.scores[agent]:g} is impossible: no true score that the prior "
                "allows leads to it under her noise and biases",
            )
