"""Reads what a result says about the parts of items: `north/1` is part 1 of the item `north`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from fairassign_cli.files.document import Document
from fairassign_cli.files.pools import MOST_DEPTH
from fairassign_cli.files.schema import Text, whole
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.arrays import Ints, Numbers, pair_keys
from fairassign_cli.model.parts import Parts
from fairassign_cli.model.results import Odds

Number = Annotated[int, whole(0, 10**6)]
FindIds = Callable[[Path, Iterable[Any]], Ints]  # raises for a name that it does not know


class PartKeys(TypedDict, total=False):
    """The keys that version 3 adds to a result's header, and to an assignment."""

    parts: dict[Text, Annotated[list[Number], Field(min_length=1)]]
    teams: dict[Text, Annotated[list[Text], Field(min_length=1)]]
    assignment_by_part: dict[str, Number]


def read_layout(document: Document, stated: Any, items: FindIds, count: int) -> Parts | None:
    """How the key `parts` divides so many items; None if it divides none."""
    if not stated:
        return None
    within: list[tuple[int, ...]] = [()] * count
    for item, (name, outer) in zip(items(("parts",), stated).tolist(), stated.items(), strict=True):
        within[item], around = tuple(outer), np.array([0, *outer])
        reached = np.minimum(around, len(outer))
        for _ in range(MOST_DEPTH):
            reached = np.minimum(around[reached], len(outer))
        if around.max() > len(outer) or reached.any():
            document.problem(("parts", name), "each part must lie within another, or within none")
    document.report()
    return Parts(tuple(within))


def read_numbers(path: Path, stated: dict[str, int], agents: FindIds, before: Ints) -> Ints:
    """[agent]: the number of her part, which is as `before` unless it is stated."""
    numbers = before.copy()
    numbers[agents(path, stated)] = list(stated.values())
    return numbers


def check_numbers(
    document: Document, path: Path, parts: Parts | None, item: Ints, number: Ints
) -> None:
    """Raise unless each of these items has a part with that number."""
    if parts and (number >= parts.count[item]).any():
        document.problem(path, "this names a part that the item does not have")
        document.report()


def with_parts(
    document: Document,
    key: str,
    odds: Odds,
    parts: Parts | None,
    names: tuple[FindIds, FindIds],
    shares_of: Callable[[list[Any]], Numbers],
) -> Odds:
    """What the cells under this key come to, with those of `odds` whose items it does not divide.

    `names` finds the ids of agents and of items. Without `parts`, the items named are the divided.
    """
    rows, path = document.data.get(key) or {}, (key,)
    cells = [cell.rpartition("/") for row in rows.values() for cell in row]
    if not all(slash and text.isascii() and text.isdecimal() for _, slash, text in cells):
        document.problem(path, "expected an item, a slash and a part's number, such as north/1")
        document.report()
    agent = np.repeat(names[0](path, rows), [len(row) for row in rows.values()])
    item = names[1](path, (name for name, _, _ in cells))
    number = np.array([int(text[:9]) for _, _, text in cells], dtype=np.int64)
    check_numbers(document, path, parts, item, number)
    if len(np.unique(np.column_stack((pair_keys(agent, item), number)), axis=0)) < len(agent):
        document.problem(path, "a part stands twice in one row")
    share = shares_of([text for row in rows.values() for text in row.values()])
    document.report()
    is_whole = parts.count[odds.item] == 1 if parts else ~np.isin(odds.item, item)
    columns = zip(
        (agent, item, share.astype(odds.share.dtype), number),
        (odds.agent, odds.item, odds.share, 0 * odds.item),
        strict=True,
    )
    agent, item, share, number = (np.append(own, other[is_whole]) for own, other in columns)
    order = np.argsort(agent, kind="stable")
    summed = Odds.of_parts(agent[order], item[order], share[order], number[order])
    return replace(summed, origin=odds.origin)
