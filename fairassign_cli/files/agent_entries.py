"""What an instance's agents state, read key by key and not agent by agent.

A country has half a million entries, and most keys stand in none of them.
"""

from collections import defaultdict
from itertools import chain, islice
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
        self._columns = defaultdict[str, dict[int, Any]](dict)  # by key and place in the file
        self._has_odd_shape = False
        self.lists: list[Any] = list(stated.values())  # of preferences, in the order of the file
        if not are_all(list, self.lists):
            self._take_apart()
        self.scores = self._read_scores()

    def _take_apart(self) -> None:
        """Put what the mappings hold into columns, and leave a list in each entry's place."""
        for place, entry in enumerate(self.lists):
            if type(entry) is dict:
                for key, value in entry.items():
                    self._columns[key][place] = value
                entry = entry.get("preferences")
            if type(entry) is not list:
                self._has_odd_shape |= entry is not None
                entry = []
            self.lists[place] = entry

    def _given(self, key: str) -> tuple[Ints, list[Any]]:
        column = self._columns.get(key, {})
        if None in column.values():
            column = {place: value for place, value in column.items() if value is not None}
        return self._order[np.fromiter(column, np.int64, len(column))], list(column.values())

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
        rare = {at for key in self._columns.keys() - _COMMON_KEYS for at in self._columns[key]}
        left = (
            dict(pair for at, pair in enumerate(self._stated.items()) if at in rare) if rare else {}
        )
        spared = islice((name for name in self._stated if name not in left), 1)
        return left | {name: {"groups": list(set(groups))} for name in spared}
