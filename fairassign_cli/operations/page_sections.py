"""What the applicants' page shows beside the receipt, and the fingerprint of it all.

The page is a receipt and some named *sections* of plain data: text, whole numbers, lists and
mappings. Agents and items are numbered in the order of their names. To show something more, add a
section here and a script of its name in views/applicants/templates; the fingerprint and `verify`
then cover it. Leave a section out where it has nothing to say, so that earlier pages keep their
fingerprints. docs/reference/draw-procedure.md specifies both.
"""

import json
from collections.abc import Mapping
from hashlib import sha256
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from fairassign_cli.model.arrays import Ints, offsets, pair_keys
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.operations.waiting import WaitingLists, lists_of_the_draw

Sections: TypeAlias = Mapping[str, Any]


def page_sections(market: Market, receipt: Receipt, changes: object = None) -> Sections:
    """The sections of the page of a draw. One of later `changes` has its own waiting lists."""
    lists = None if changes else lists_of_the_draw(market, receipt)
    sections = {
        "title": market.name,
        "choices": choices_section(market, receipt),
        "waiting": lists and waiting_section(lists),
        "changes": changes,
    }
    return {name: section for name, section in sections.items() if section}


def choices_section(market: Market, receipt: Receipt) -> dict[str, Any]:
    """Of each list, what she prefers to her result, the result, and what she had odds of.

    The waiting lists and the odds show nearly as much. The rest of her list stays private.
    """
    lists, tickets, outcome = market.preferences, receipt.commitment.tickets, receipt.outcome
    reached = market.level_of(np.arange(len(outcome)), outcome.astype(np.int64))
    is_shown = (lists.level < reached[lists.owner]) | (lists.item == outcome[lists.owner])
    is_shown |= np.isin(pair_keys(lists.owner, lists.item), pair_keys(tickets.agent, tickets.item))
    owner, level, item = lists.owner[is_shown], lists.level[is_shown], lists.item[is_shown]
    order = np.lexsort((item, level, owner))
    start = offsets(np.bincount(owner, minlength=len(outcome)))
    return {
        "names": list(market.items),
        "trimmed": bool({"only", "barred"} & set(market.rule_keys)),
        "items": _split(item[order], start),
        "ranks": _split(level[order] + 1, start),
    }


def waiting_section(lists: WaitingLists) -> dict[str, Any]:
    """Each item's list of those who named it, and those who wait anywhere but for some items."""
    by_exceptions: dict[tuple[int, ...], list[int]] = {}
    if len(lists.anywhere):
        row, may_take = lists.market.eligibility
        rows = row[lists.anywhere].tolist()
        exceptions = {one: tuple(np.flatnonzero(~may_take[one]).tolist()) for one in set(rows)}
        for agent, hers in zip(lists.anywhere.tolist(), rows, strict=True):
            by_exceptions.setdefault(exceptions[hers], []).append(agent)
    return {
        "by_tiers": lists.market.rules.prefers is not None,
        "lists": _split(lists.agent, lists.start),
        "anywhere": [
            {"agents": agents, "except": list(items)} for items, agents in by_exceptions.items()
        ],
    }


def _split(values: Ints, start: Ints) -> list[list[int]]:
    flat = values.tolist()
    return [flat[first:end] for first, end in pairwise(start.tolist())]


def compact_json(data: object) -> str:
    """The one spelling of JSON that the page's fingerprint is taken of."""
    return json.dumps(data, ensure_ascii=False, separators=(",", ":"))


def page_fingerprint(receipt: Receipt, sections: Sections) -> str:
    """It covers the receipt, by its fingerprints and its result, and every section."""
    stated = [receipt.fingerprints.get(key) for key in ("instance", "odds", "lottery", "draw")]
    names = (*receipt.commitment.roster.items, None)
    result = [names[item] for item in receipt.outcome.tolist()]
    text = compact_json(["fairassign-page/1", stated, result, sections])
    return sha256(text.encode(errors="surrogatepass")).hexdigest()
