"""What an instance's agents state, read key by key and not agent by agent.

A country has half a million entries, and most keys stand in none of them.
"""

from array import array
from collections import defaultdict
from itertools import chain, compress, islice
from typing import Any

import numpy as np

from fairassign_cli.files.numbers import read_real
from fairassign_cli.files.ranked_lists import are_all
from fairassign_cli.model.arrays import Floats, Ints

_COMMON_KEYS = frozenset(("preferences", "score", "groups"))  # which everyone may well have


class AgentEntries:
    """The raw entries under `agents`. Each should be a list, a mapping or blank."""

    def __init__(self, stated: dict[str, Any], order: Ints) -> None:
        """`order` has the agents' ids in the order of the file."""
        self._stated, self._order = stated, order
        # For each key: the places in the file of those who have it, and what each states.
        self._places = defaultdict[str, "array[int]"](lambda: array("i"))
        self._values = defaultdict[str, list[Any]](list)
        self._has_odd_shape = False
        self.lists: list[Any] = list(stated.values())  # of preferences, in the order of the file
        if not are_all(list, self.lists):
            self._take_apart()
        self.scores = self._read_scores()

    def _take_apart(self) -> None:
        """Put what the mappings hold into columns, and leave a list in each entry's place."""
        nothing: list[Any] = []
        for place, entry in enumerate(self.lists):
            if type(entry) is dict:
                for key, value in entry.items():
                    self._places[key].append(place)
                    self._values[key].append(value)
                entry = entry.get("preferences")
            if type(entry) is not list:
                self._has_odd_shape |= entry is not None
                entry = nothing
            self.lists[place] = entry

    def _given(self, key: str) -> tuple[Ints, list[Any]]:
        agents, values = self._order[np.array(self._places[key])], self._values[key]
        if None not in values:
            return agents, values
        is_given = [value is not None for value in values]
        return agents[is_given], list(compress(values, is_given))

    def under(self, key: str) -> dict[int, Any]:
        """What each agent states under this key, in order of id. A blank is left out."""
        agents, values = self._given(key)
        by_id = np.argsort(agents)
        return dict(zip(agents[by_id].tolist(), map(values.__getitem__, by_id), strict=True))

    def _read_scores(self) -> Floats | None:
        """[agent]: her score, or NaN if she has none. None if nobody has one."""
        agents, stated = self._given("score")
        if not stated:
            return None
        scores = np.full(len(self._order), np.nan)
        try:
            scores[agents] = list(map(read_real, stated))
        except ValueError:  # the schema reports it
            scores[agents], self._has_odd_shape = 0, True
        return scores

    def left_to_check(self) -> dict[str, Any]:
        """Agents who pass the schema only if all do, given that `lists` hold just names and ties.

        The schema would copy every list, so it is spared those who have only the common keys. One
        of them stands for all, with all their groups.
        """
        named = (one if type(one) is list else [one] for one in self._given("groups")[1])
        groups = list(chain.from_iterable(named))
        if self._has_odd_shape or not are_all(str, groups):
            return self._stated
        is_rare = np.zeros(len(self._order), dtype=bool)
        for key in self._places.keys() - _COMMON_KEYS:
            is_rare[self._places[key]] = True
        if is_rare.all():
            return self._stated
        left = dict(compress(self._stated.items(), is_rare.tolist())) if is_rare.any() else {}
        spared = islice((name for name in self._stated if name not in left), 1)
        return left | {name: {"groups": list(set(groups))} for name in spared}
