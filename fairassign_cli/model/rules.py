"""The rules of a market other than its limits on seats."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, grouped, pair_keys, split_keys
from fairassign_cli.model.parts import Quota, Reserve

GOALS = ("placed", "worst-rank", "total-rank", "first-choices")
# The instance's keys that make a market more than a plain one.
RULE_KEYS = (
    "pools",
    "minimum",
    "optional",
    "only",
    "barred",
    "holds",
    "unlisted",
    "goals",
    "prefers",
    "quotas",
    "reserves",
    "weight",
    "members",
)
# These can force a seat on someone, or keep one from her that has room.
FORCING_KEYS = ("minimum", "holds", "goals")
BETWEEN_MEMBERS = "; "  # in the details of a team, which may hold each member's in their order
_CELLS_PER_QUESTION = 32  # filling so much of a table costs less than one search


@dataclass(frozen=True, eq=False)
class ItemTiers:
    """Whom items prefer. The tiers belong to an item in no pool, or to an outermost pool."""

    chooser: Ints  # [item]: the node whose tiers hold for it
    keys: Ints  # sorted `pair_keys` of a node and an agent whom it names
    tier: Ints  # [key]: 0 is best
    last_tier: Ints  # [node]: the tier of everyone whom it does not name

    def of(self, agent: Ints, item: Ints) -> Ints:
        """Each agent's tier at each item."""
        node = self.chooser[item]
        if not len(self.keys):
            return self.last_tier[node]
        wanted = pair_keys(node, agent)
        width = int(np.max(agent, initial=0)) + 1
        if width * len(self.last_tier) <= _CELLS_PER_QUESTION * wanted.size:
            return self._table(width)[node, agent].astype(np.int64)
        # Asking node by node keeps the search in the processor's cache, and is three times as fast.
        by_node = grouped(np.broadcast_to(node, wanted.shape).ravel(), len(self.last_tier))[0]
        found = np.empty(wanted.shape, dtype=np.intp)
        found.ravel()[by_node] = np.searchsorted(self.keys[:-1], wanted.ravel()[by_node])
        return np.where(self.keys[found] == wanted, self.tier[found], self.last_tier[node])

    def _table(self, width: int) -> Ints:
        """[node, agent]: the tiers of the first `width` agents. One more column takes the rest."""
        table = self.last_tier.astype(np.min_scalar_type(self.last_tier.max())).repeat(width + 1)
        node, agent = split_keys(self.keys)
        table[node * (width + 1) + np.minimum(agent, width)] = self.tier
        return table.reshape(-1, width + 1)


@dataclass(frozen=True, eq=False)
class Rules:
    """Each field's default is the absence of its rule."""

    optional: tuple[int, ...] = ()  # items that reach their minimum or close
    only: Mapping[int, tuple[str, ...]] = field(default_factory=dict)  # item: groups
    # Sorted `pair_keys` of an agent and an item.
    barred: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    holds: Ints | None = None  # [agent]: the item that she holds, or -1
    unlisted_last: bool = False
    goals: tuple[str, ...] = ()  # of GOALS, in order; each implies `placed`
    prefers: ItemTiers | None = None  # with reserves never None, though it may name nobody
    quotas: tuple[Quota, ...] = ()  # as stated; `Market.quotas` has them in whole people
    reserves: tuple[Reserve, ...] = ()  # likewise
    weights: tuple[int, ...] | None = None  # [agent]: in lowest terms, and not all equal
    teams: Mapping[int, tuple[str, ...]] = field(default_factory=dict)  # agent: her members
    # Only in a market of parts, where it takes the place of `only`: see `Market.open_by_group`.
    eligible: tuple[Ints, Flags] | None = None


@dataclass(frozen=True)
class Details:
    """Text that travels with agents or items into results, and decides nothing."""

    of_agents: Mapping[int, Mapping[str, str]] = field(default_factory=dict)
    of_items: Mapping[int, Mapping[str, str]] = field(default_factory=dict)
