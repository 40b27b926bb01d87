"""Lists of names with ties, as preferences and rankings both are, read in bulk."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, compress, repeat
from typing import Any

import numpy as np

from fairassign_cli.files.names import Names
from fairassign_cli.model.arrays import Ints, offsets, pair_keys, ranges, row_numbers


@dataclass(frozen=True, eq=False)
class RankedLists:
    """Several lists laid end to end, as arrays with one entry for each name."""

    lists: list[list[Any]]  # as they were given
    source: Ints  # [row]: which of them it is
    found: Ints  # the id, or -1
    row: Ints
    place: Ints  # the index in its list; tied names share one
    is_well_formed: bool  # the lists hold nothing but names and ties of names

    def steps_to(self, entry: int) -> tuple[int, ...]:
        """The entry's path within its list."""
        row, place = int(self.row[entry]), int(self.place[entry])
        if not isinstance(self.lists[self.source[row]][place], list):
            return (place,)
        begin = int(np.searchsorted(self.row, row))
        first = begin + int(np.searchsorted(self.place[begin : entry + 1], place))
        return place, entry - first

    def name(self, entry: int) -> str:
        """The entry as it was spelt."""
        found: Any = self.lists[self.source[self.row[entry]]]
        for step in self.steps_to(entry):
            found = found[step]
        return found

    def repeats(self) -> Ints:
        """The entries whose id stands earlier in the same list."""
        keys = pair_keys(self.row, self.found + 1)
        keys.sort()
        if (keys[1:] != keys[:-1]).all():
            return self.row[:0]
        known = np.flatnonzero(self.found >= 0)
        keys = pair_keys(self.row[known], self.found[known])
        return np.delete(known, np.unique(keys, return_index=True)[1])


def are_all(kind: type, values: Iterable[object]) -> bool:
    """Whether every value has exactly this type. It is quicker than `isinstance` on each."""
    return {kind}.issuperset(map(type, values))


def read_lists(lists: list[list[Any]], names: Names, source: Ints | None = None) -> RankedLists:
    """Look the names up. What is neither a name nor a tie is skipped: the schema reports it.

    `source` says which list each row is. Give the lists in the order of their file and let this
    arrange them: they lie in memory in that order, and going through them in any other is slow.
    """
    source = np.arange(len(lists)) if source is None else source
    lengths = np.fromiter(map(len, lists), np.int64, len(lists))
    start = offsets(lengths)
    found = names.find_exactly(chain.from_iterable(lists), start[-1])
    place, is_well_formed = ranges(0 * lengths, lengths[source]), True
    if found is None:
        found, sizes, is_well_formed = _read_places(list(chain.from_iterable(lists)), names)
        place = place.repeat(sizes[ranges(start[source], lengths[source])])
        start = offsets(sizes)[start]
    lengths = np.diff(start)[source]
    found = found.take(ranges(start[source], lengths)).astype(np.int64, copy=False)
    return RankedLists(lists, source, found, row_numbers(lengths), place, is_well_formed)


def _read_places(places: list[Any], names: Names) -> tuple[Ints, Ints, bool]:
    """The ids in these places, how many each place has, and whether none was skipped."""
    is_name, is_tie = (
        np.fromiter(map(isinstance, places, repeat(kind)), bool, len(places))
        for kind in (str, list)
    )
    ties = list(compress(places, is_tie.tolist()))
    if not are_all(str, chain.from_iterable(ties)):
        is_tie[is_tie] = is_sound = [are_all(str, tie) for tie in ties]
        ties = list(compress(ties, is_sound))
    sizes = is_name.astype(np.int64)
    sizes[is_tie] = np.fromiter(map(len, ties), np.int64, len(ties))
    is_alone = is_name.repeat(sizes)
    found = np.empty(len(is_alone), dtype=np.int32)
    alone = places if is_name.all() else list(compress(places, is_name.tolist()))
    found[is_alone] = names.find_all(alone)
    found[~is_alone] = names.find_all(list(chain.from_iterable(ties)))
    return found, sizes, bool((is_name | is_tie).all())
