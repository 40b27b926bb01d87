"""Who wants what, how many seats there are, and what is believed about the priority."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fairassign_cli.model.arrays import Flags, Floats, Ints, offsets, row_numbers, run_starts
from fairassign_cli.model.beliefs import Rankings, ScoreModel


@dataclass(frozen=True, eq=False)
class Preferences:
    """Everyone's list, end to end. An *entry* is one item on one list.

    A *class* is a run of entries that one agent likes equally; its items stand in id order.
    """

    start: Ints  # [agent]: her first entry, with one more at the end
    item: Ints  # [entry]
    level: Ints  # [entry]: how many of her classes are better

    @cached_property
    def length(self) -> Ints:
        return np.diff(self.start)

    @cached_property
    def owner(self) -> Ints:
        """[entry]: the agent."""
        return row_numbers(self.length)

    @cached_property
    def class_start(self) -> Ints:
        """[class]: its first entry, with one more at the end."""
        return np.append(np.flatnonzero(run_starts(self.owner, self.level)), len(self.item))

    @cached_property
    def class_owner(self) -> Ints:
        return row_numbers(self.class_count)

    @cached_property
    def class_count(self) -> Ints:
        """[agent]: how many classes she has, which is also the level of staying unassigned."""
        count, listing = np.zeros_like(self.length), self.length > 0
        count[listing] = self.level[self.start[1:][listing] - 1] + 1
        return count

    @cached_property
    def first_class(self) -> Ints:
        """[agent]: her first class, with one more at the end."""
        return offsets(self.class_count)

    @property
    def has_ties(self) -> bool:
        return bool(self.first_class[-1] < len(self.item))

    @cached_property
    def lookup(self) -> tuple[Ints, Ints]:
        """Sorted (agent, item) keys with their levels, ended by a key above all others."""
        keys = self.owner << 32 | self.item
        order = np.argsort(keys, kind="stable")
        return np.append(keys[order], np.iinfo(np.int64).max), np.append(self.level[order], 0)


@dataclass(frozen=True, eq=False)
class Market:
    """An instance. Ids follow the sorted names, so the order of a file changes no result."""

    agents: tuple[str, ...]
    items: tuple[str, ...]
    seats: Ints
    preferences: Preferences
    priority: Rankings | ScoreModel
    agent_order: Ints  # the ids in the order of the input, for showing
    item_order: Ints
    scores: Floats | None = None  # NaN where an agent has none
    groups: Mapping[str, Flags] = field(default_factory=dict)
    name: str | None = None
    description: str | None = None
    source: str | None = None  # the file, as it was named

    @property
    def nothing(self) -> int:
        """The item id that stands for staying unassigned."""
        return len(self.items)

    def level_of(self, agent: Ints, item: Ints) -> Ints:
        """How many of her classes each agent prefers to the item.

        `nothing` comes just after her list, and an unlisted item after that.
        """
        keys, levels = self.preferences.lookup
        wanted = agent.astype(np.int64) << 32 | item
        found = np.searchsorted(keys, wanted)
        unlisted = self.preferences.class_count[agent] + (item != self.nothing)
        return np.where(keys[found] == wanted, levels[found], unlisted)
