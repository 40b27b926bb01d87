"""Indifference classes as bit sets of items, which makes searches through ties quick."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Preferences


def as_bits(items: Iterable[int]) -> int:
    return sum(1 << item for item in items)


def lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def members(bits: int) -> Iterator[int]:
    while bits:
        yield lowest(bits)
        bits &= bits - 1


def distinct_menus(lists: Preferences) -> tuple[list[int], Ints]:
    """The distinct classes as bit sets, and which of them each class is."""
    items = lists.item.tolist()
    known: dict[tuple[int, ...], int] = {}
    bounds = pairwise(lists.class_start.tolist())
    menu_of_class = [known.setdefault(tuple(items[a:b]), len(known)) for a, b in bounds]
    return [as_bits(menu) for menu in known], np.array(menu_of_class, dtype=np.int64)
