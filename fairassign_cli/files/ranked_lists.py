"""Lists of names with ties, as preferences and rankings both are, read in bulk."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from fairassign_cli.files.names import Names
from fairassign_cli.model.arrays import Ints, offsets, pair_keys, row_numbers


@dataclass(frozen=True, eq=False)
class RankedLists:
    """Several lists laid end to end, as arrays with one entry for each name."""

    lists: list[list[Any]]
    names: list[str]
    found: Ints  # the id, or -1
    row: Ints  # which list
    place: Ints  # the index in that list; tied names share one

    def steps_to(self, entry: int) -> tuple[int, ...]:
        """The entry's path within its list."""
        row, place = int(self.row[entry]), int(self.place[entry])
        tie = self.lists[row][place]
        if not isinstance(tie, list):
            return (place,)
        begin = int(np.searchsorted(self.row, row))
        first = begin + int(np.searchsorted(self.place[begin : entry + 1], place))
        return place, entry - first

    def repeats(self) -> Ints:
        """The entries whose id stands earlier in the same list."""
        known = np.flatnonzero(self.found >= 0)
        keys = pair_keys(self.row[known], self.found[known])
        if np.diff(np.sort(keys, kind="stable")).all():  # the quickest, as the rows are in order
            return known[:0]
        return np.delete(known, np.unique(keys, return_index=True)[1])


def are_all(kind: type, values: Iterable[object]) -> bool:
    """Whether every value has exactly this type. It is quicker than `isinstance` on each."""
    return {kind}.issuperset(map(type, values))


def _names_in(place: Any) -> Sequence[str]:
    if type(place) is str:
        return (place,)
    return place if type(place) is list and are_all(str, place) else ()


def read_lists(lists: list[list[Any]], names: Names) -> RankedLists:
    """Look the names up. What is neither a name nor a tie is skipped: the schema reports it."""
    lengths = np.fromiter(map(len, lists), np.int64, len(lists))
    flat = list(chain.from_iterable(lists))
    row = row_numbers(lengths)
    place = np.arange(len(flat)) - offsets(lengths)[row]
    if not are_all(str, flat):
        sizes = np.fromiter(map(len, map(_names_in, flat)), np.int64, len(flat))
        flat = list(chain.from_iterable(map(_names_in, flat)))
        row, place = row.repeat(sizes), place.repeat(sizes)
    return RankedLists(lists, flat, names.find_all(flat), row, place)
