"""Who wants what, what is permitted, and what is believed about the priority."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from fairassign_cli.model.arrays import (
    Flags,
    Floats,
    Ints,
    offsets,
    pair_keys,
    row_numbers,
    run_starts,
    split_keys,
)
from fairassign_cli.model.beliefs import Rankings, ScoreModel
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.parts import (
    Parts,
    Quota,
    Reserve,
    Role,
    kinds_of,
    nesting,
    whole_quotas,
    whole_reserves,
)
from fairassign_cli.model.rules import FORCING_KEYS, RULE_KEYS, Details, Rules


@dataclass(frozen=True, eq=False)
class Preferences:
    """Everyone's list, end to end. An *entry* is one item on one list.

    A *class* is a run of entries that one agent likes equally; its items stand in id order.
    """

    start: Ints  # [agent]: her first entry, with one more at the end
    item: Ints  # [entry]
    level: Ints  # [entry]: how many of her classes are better

    @classmethod
    def of(cls, agent_count: int, owner: Ints, place: Ints, item: Ints) -> "Preferences":
        """From entries sorted by owner and place. Entries that share both are tied."""
        start = offsets(np.bincount(owner, minlength=agent_count))
        classes = run_starts(owner, place).cumsum()
        if len(item) and classes[-1] < len(item):
            item = split_keys(np.sort(pair_keys(classes, item)))[1]
        classes -= classes[start[owner]]
        return cls(start, item, classes)

    @cached_property
    def length(self) -> Ints:
        """[agent]: how many items she lists."""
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
        """[class]: the agent on whose list it stands."""
        return row_numbers(self.class_count)

    @cached_property
    def class_count(self) -> Ints:
        """[agent]: how many classes her list has."""
        count, listing = np.zeros_like(self.length), self.length > 0
        count[listing] = self.level[self.start[1:][listing] - 1] + 1
        return count

    @cached_property
    def first_class(self) -> Ints:
        """[agent]: her first class, with one more at the end."""
        return offsets(self.class_count)

    @property
    def has_ties(self) -> bool:
        """Whether anyone likes two items equally."""
        return bool(self.first_class[-1] < len(self.item))

    @cached_property
    def lookup(self) -> tuple[Ints, Ints]:
        """Sorted (agent, item) keys with their levels, ended by a key above all others."""
        keys = pair_keys(self.owner, self.item)
        order = np.argsort(keys, kind="stable")
        return np.append(keys[order], np.iinfo(np.int64).max), np.append(self.level[order], 0)


@dataclass(frozen=True, eq=False)
class Market:
    """An instance. Ids follow the sorted names, so the order of a file changes no result.

    Ask it what is permitted: `limits` for seats, pools and minimums, `may_take` for eligibility,
    `permits` for whole assignments.
    """

    agents: tuple[str, ...]
    items: tuple[str, ...]
    limits: Limits
    preferences: Preferences  # without what `only`, `barred` and `holds` take off the lists
    priority: Rankings | ScoreModel
    agent_order: Ints  # the ids in the order of the input, for showing
    item_order: Ints
    scores: Floats | None = None  # NaN where an agent has none
    groups: Mapping[str, Flags] = field(default_factory=dict)
    rules: Rules = field(default_factory=Rules)
    details: Details = field(default_factory=Details)
    name: str | None = None
    description: str | None = None
    source: str | None = None  # the file, as it was named
    closed: tuple[int, ...] = ()  # optional items that `closing` has taken out of the limits
    closed_from: "Market | None" = None  # set once it is settled which optional items close
    roles: tuple[Role, ...] = ()  # [node], only in a market of parts (model/splitting.py)

    @property
    def seats(self) -> Ints:
        """[item]: the seats that the instance states, for callers of `fa.load`."""
        return self.stated.limits.item_seats

    @property
    def nothing(self) -> int:
        """The item id that stands for staying unassigned."""
        return len(self.items)

    def node_name(self, node: int) -> str:
        """The name of an item or a pool. Pools are numbered after the items."""
        return self.items[node] if node < self.nothing else self.limits.pools[node - self.nothing]

    def role(self, node: int) -> Role:
        """What the node stands for. In a market of parts that may be a quota or a reserve."""
        if self.roles:
            return self.roles[node]
        return Role("item" if node < self.nothing else "pool", self.node_name(node))

    def node_title(self, node: int) -> str:
        """`node_name`, with the group of a quota or a reserve. Never show it beside a person."""
        return self.role(node).title

    def members_of(self, group: str) -> Flags:
        """[agent]: she is in the group, which may be one that nobody is in."""
        return self.groups[group] if group in self.groups else np.zeros(len(self.agents), bool)

    @cached_property
    def sizes(self) -> Ints:
        """[agent]: how many seats she needs, which for a team is one for each member."""
        sizes = np.ones(len(self.agents), dtype=np.int64)
        sizes[list(self.rules.teams)] = [len(members) for members in self.rules.teams.values()]
        return sizes

    @cached_property
    def agent_of(self) -> dict[str, int]:
        """The agent whom each name stands for: herself, or the team of which she is a member."""
        members = {name: team for team, names in self.rules.teams.items() for name in names}
        return members | {name: agent for agent, name in enumerate(self.agents)}

    @cached_property
    def quotas(self) -> tuple[Quota, ...]:
        """The quotas in whole people, by item and then by the group's name."""
        return whole_quotas(self.rules.quotas, self.seats)

    @cached_property
    def reserves(self) -> tuple[Reserve, ...]:
        """The reserves in whole seats, by item and then in the order of the instance."""
        return whole_reserves(self.rules.reserves, self.seats)

    @cached_property
    def quotas_of(self) -> dict[int, list[Quota]]:
        """For each item that has quotas, those of its parts 1, 2 and so on."""
        return {item: list(own) for item, own in groupby(self.quotas, lambda one: one.item)}

    @cached_property
    def reserves_of(self) -> dict[int, list[Reserve]]:
        """For each item that has reserves, those of its parts 1, 2 and so on."""
        return {item: list(own) for item, own in groupby(self.reserves, lambda one: one.item)}

    @cached_property
    def _nested_quotas(self) -> tuple[Parts, Ints, Ints]:
        """The parts, each agent's kind, and [kind, item or nothing]: her innermost quota there."""
        names = sorted({quota.group for quota in self.quotas})
        kind, example = kinds_of(map(self.members_of, names), len(self.agents))
        members = {name: self.members_of(name)[example] for name in names}
        table = np.zeros((len(example), self.nothing + 1), dtype=np.int32)
        within = [(0,) * len(self.reserves_of.get(item, ())) for item in range(self.nothing)]
        known: dict[tuple[str, ...], tuple[Ints, tuple[int, ...]]] = {}
        for item, quotas in self.quotas_of.items():
            if (groups := tuple(quota.group for quota in quotas)) not in known:
                known[groups] = nesting(groups, members)
            table[:, item], within[item] = known[groups]
        return Parts(tuple(within)), kind, table

    @property
    def parts(self) -> Parts:
        """How quotas and reserves divide the items."""
        return self._nested_quotas[0]

    def quota_part(self, agent: Ints, item: Ints) -> Ints:
        """The number of the part that each item's quotas put each agent in; 0 if it has none."""
        _, kind, table = self._nested_quotas
        return table[kind[agent], item]

    @property
    def stated(self) -> "Market":
        """The market as its instance states it, before any item was closed."""
        return self.closed_from or self

    def closing(self, items: Iterable[int]) -> "Market":
        """The market in which these optional items are closed and the others' minimums bind."""
        stated, closed = self.stated, tuple(sorted(map(int, items)))
        if not stated.rules.optional:
            return stated
        limits = stated.limits.without(closed)
        return replace(stated, limits=limits, closed=closed, closed_from=stated)

    def closing_unused(self, used: Ints) -> "Market":
        """`closing` for submitted odds, in which only the items `used` have any."""
        return self.closing(np.setdiff1d(self.rules.optional, used))

    @cached_property
    def rule_keys(self) -> tuple[str, ...]:
        """The keys of the rules that the instance has. A plain market has none."""
        limits, rules = self.stated.limits, self.rules
        present = {
            "pools": bool(limits.pools),
            "minimum": bool(limits.minimum.any()) or any(one.minimum for one in self.quotas),
            "optional": bool(rules.optional),
            "only": bool(rules.only),
            "barred": bool(len(rules.barred)),
            "holds": rules.holds is not None,
            "unlisted": rules.unlisted_last,
            "goals": bool(rules.goals),
            "prefers": bool(rules.prefers and (len(rules.prefers.keys) or not rules.reserves)),
            "quotas": bool(rules.quotas),
            "reserves": bool(rules.reserves),
            "weight": rules.weights is not None,
            "members": bool(rules.teams),
        }
        return tuple(key for key in RULE_KEYS if present[key])

    @property
    def has_forcing_rules(self) -> bool:
        """Whether a rule can force a seat on someone, or keep her from one that has room."""
        return any(key in FORCING_KEYS for key in self.rule_keys)

    @cached_property
    def is_holder(self) -> Flags:
        """[agent]: she holds a seat, so she gets something on her list."""
        holds = self.rules.holds
        return np.zeros(len(self.agents), dtype=bool) if holds is None else holds >= 0

    @cached_property
    def has_last_class(self) -> Flags:
        """[agent]: after her list comes one more class, of every other item that she may take."""
        return ~self.is_holder & self.rules.unlisted_last

    @cached_property
    def nothing_level(self) -> Ints:
        """[agent]: the level of staying unassigned."""
        return self.preferences.class_count + self.has_last_class

    @cached_property
    def open_by_group(self) -> tuple[Ints, Flags]:
        """Which row each agent has, and [row, item or nothing]: her groups let her take it."""
        if self.rules.eligible:
            return self.rules.eligible
        named = sorted({group for groups in self.rules.only.values() for group in groups})
        row, example = kinds_of(map(self.members_of, named), len(self.agents))
        is_open = np.ones((len(example), self.nothing + 1), dtype=bool)
        for item, groups in self.rules.only.items():
            inside = [self.groups[group][example] for group in groups if group in self.groups]
            is_open[:, item] = np.any(inside, axis=0)
        return row, is_open

    def may_take(self, agent: Ints, item: Ints) -> Flags:
        """Neither `only` nor `barred` keeps each agent from each item."""
        row, is_open = self.open_by_group
        allowed, barred = is_open[row[agent], item], self.rules.barred
        if len(barred):
            wanted = pair_keys(agent, item)
            allowed &= barred.take(np.searchsorted(barred, wanted), mode="clip") != wanted
        return allowed

    @cached_property
    def eligibility(self) -> tuple[Ints, Flags]:
        """Which row each agent has, and [row, item]: `may_take`. Most agents share a row."""
        row, is_open = self.open_by_group
        barred_from: dict[int, list[int]] = {}
        for agent, item in np.column_stack(split_keys(self.rules.barred)).tolist():
            barred_from.setdefault(agent, []).append(item)
        row, rows = row.copy(), list(is_open[:, :-1])
        known: dict[tuple[int, ...], int] = {}
        for agent, items in barred_from.items():
            if (pattern := (row[agent], *items)) not in known:
                known[pattern] = len(rows)
                rows.append(rows[row[agent]].copy())
                rows[-1][items] = False
            row[agent] = known[pattern]
        return row, np.array(rows)

    def level_of(self, agent: Ints, item: Ints) -> Ints:
        """How many of her classes each agent prefers to the item.

        After her list come her last class, if she has one; then `nothing`; then the other items.
        """
        keys, levels = self.preferences.lookup
        wanted = pair_keys(agent, item)
        found = np.searchsorted(keys, wanted)
        off_list = self.nothing_level[agent] + (item != self.nothing)
        if self.rules.unlisted_last:
            is_last = self.has_last_class[agent] & (item != self.nothing)
            off_list = off_list - 2 * (is_last & self.may_take(agent, item))
        return np.where(keys[found] == wanted, levels[found], off_list)

    def may_end_with(self, agent: Ints, item: Ints) -> Flags:
        """The rules about her alone let each agent end with each item, or with `nothing`.

        Without forcing rules an item that she did not list is only wasteful. With them it is not
        permitted, or it could meet a minimum or a goal.
        """
        if not self.has_forcing_rules:
            return self.may_take(agent, item)
        return self.level_of(agent, item) <= (self.nothing_level - self.is_holder)[agent]

    def taken_in(self, outcomes: Ints) -> Ints:
        """[term, item]: how many people it has, given `outcomes[term, agent]`."""
        width = self.nothing + 1
        keys = outcomes + width * np.arange(len(outcomes))[:, None]
        keys = keys.repeat(self.sizes, axis=1) if self.rules.teams else keys
        return np.bincount(keys.ravel(), minlength=width * len(outcomes)).reshape(-1, width)[:, :-1]

    def permits(self, outcomes: Ints) -> Flags:
        """[term]: it keeps every rule but the goals, which take a search to judge.

        Teams may pass a limit by as much as model/overflow.py says.
        """
        if self.rules.quotas or self.rules.teams:
            from fairassign_cli.model.overflow import keeps_limits  # it imports this module

            kept = keeps_limits(self, outcomes)
        else:
            kept = self.limits.are_kept(self.taken_in(outcomes))
        if self.rule_keys:
            everyone = np.broadcast_to(np.arange(len(self.agents)), outcomes.shape)
            kept &= self.may_end_with(everyone, outcomes.astype(np.int64)).all(axis=1)
        return kept
