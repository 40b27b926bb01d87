"""Reads the rules of an instance, and takes off the lists what they forbid."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fairassign_cli.errors import counted, some_of, suggestion
from fairassign_cli.files.agent_entries import AgentEntries
from fairassign_cli.files.document import Document
from fairassign_cli.files.item_tiers import read_item_tiers
from fairassign_cli.files.names import Names
from fairassign_cli.files.pools import mappings_in, read_forest, read_limits
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.arrays import Flags, Ints, pair_keys
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market, Preferences
from fairassign_cli.model.rules import Details, Rules

_MOST_REMOVALS_NAMED = 5


def _named(path: Path, stated: object) -> Iterator[tuple[Path, str]]:
    """One name or a list of them, each with its path."""
    if isinstance(stated, str):
        yield path, stated
    elif isinstance(stated, list):
        yield from (((*path, at), name) for at, name in enumerate(stated) if type(name) is str)


class RuleReader:
    """Reads the rules. Names are looked up at once, so that their errors come with the schema's.

    The methods that take `valid`, the data after the schema, are for a document without problems.
    """

    def __init__(
        self,
        document: Document,
        agents: Names,
        items: Names,
        entries: AgentEntries,
        groups: Mapping[str, Flags],
    ) -> None:
        self._document, self._agents, self._items = document, agents, items
        self._pools, self._parent = read_forest(document, items)
        self._tiers = read_item_tiers(document, agents, items, self._pools, self._parent)
        self._only = self._read_only(Names("group", sorted(groups)))
        self._entries = entries
        self._barred = set(self._items_under("barred"))
        self._holds = dict(self._items_under("holds"))

    def _items_under(self, key: str) -> Iterator[tuple[int, int]]:
        for agent, stated in self._entries.under(key).items():
            for path, name in _named(("agents", self._agents.declared[agent], key), stated):
                if (item := self._items.find(name)) >= 0:
                    yield agent, item
                else:
                    self._document.problem(path, self._items.complaint(name))

    def _read_only(self, groups: Names) -> dict[int, tuple[str, ...]]:
        only = {}
        for name, entry in mappings_in(self._document.data.get("items")).items():
            if entry.get("only") == []:
                message = "name a group, or leave `only` out; to admit nobody, write `seats: 0`"
                self._document.problem(("items", name, "only"), message)
            found = set()
            for path, group in _named(("items", name, "only"), entry.get("only")):
                if (known := groups.find(group)) < 0:
                    hint = suggestion(group, groups.declared)
                    self._document.warning(path, f"nobody is in the group {group!r}{hint}")
                found.add(groups.declared[known] if known >= 0 else group)
            if found:
                only[self._items.find(name)] = tuple(sorted(found))
        return only

    def limits(self, valid: Any) -> Limits:
        """The seats and minimums of the items and pools."""
        return read_limits(self._document, valid, self._items, self._pools, self._parent)

    def rules(self, valid: Any) -> Rules:
        """The rules other than seats and minimums."""
        optional = []
        for name, entry in mappings_in(valid["items"]).items():
            if entry.get("optional") and (entry.get("minimum") or self._is_wanted(valid, name)):
                optional.append(self._items.find(name))
            elif entry.get("optional"):
                message = "without a `minimum` this changes nothing"
                self._document.warning(("items", name, "optional"), message)
        holds = None
        if self._holds:
            holds = np.full(len(self._agents.declared), -1)
            holds[list(self._holds)] = list(self._holds.values())
        goals = valid.get("goals") or []
        return Rules(
            optional=tuple(sorted(optional)),
            only=dict(sorted(self._only.items())),
            barred=pair_keys(*np.array(sorted(self._barred), dtype=np.int64).reshape(-1, 2).T),
            holds=holds,
            unlisted_last=valid.get("unlisted") == "last",
            goals=(goals,) if isinstance(goals, str) else tuple(dict.fromkeys(goals)),
            prefers=self._tiers,
        )

    def _is_wanted(self, valid: Any, item: str) -> bool:
        """Whether a quota has a minimum for this item."""
        for quota in valid.get("quotas") or ():
            named = [self._items.find(name) for _, name in _named((), quota.get("items"))]
            if quota.get("minimum") and (not named or self._items.find(item) in named):
                return True
        return False

    def details(self, valid: Any) -> Details:
        """The text about agents and items that results only show."""

        def filled(stated: Mapping[int, Any]) -> dict[int, dict[str, str]]:
            return {
                number: {key: text or "" for key, text in details.items()}
                for number, details in stated.items()
                if details
            }

        described = mappings_in(valid["items"]).items()
        items = {self._items.find(name): one.get("details") for name, one in described}
        return Details(filled(self._entries.under("details")), filled(items))

    def applied_to(self, market: Market) -> Market:
        """The market with each list cut to what its owner may take, down to any seat she holds."""
        if market.rules.only or len(market.rules.barred):
            market = replace(market, preferences=self._eligible(market))
        if market.rules.holds is not None:
            market = replace(market, preferences=self._down_to_held(market, market.rules.holds))
        return market

    def _why_not(self, market: Market, agent: int, item: int) -> str:
        if (agent, item) in self._barred:
            return f"she is barred from {market.items[item]!r}"
        return f"{market.items[item]!r} is only for {some_of(market.rules.only[item])}"

    def _eligible(self, market: Market) -> Preferences:
        lists = market.preferences
        kept = market.may_take(lists.owner, lists.item)
        removed = np.flatnonzero(~kept)
        for entry in removed[:_MOST_REMOVALS_NAMED].tolist():
            agent, item = int(lists.owner[entry]), int(lists.item[entry])
            message = f"{self._why_not(market, agent, item)}, so it leaves her list"
            self._document.warning(("agents", market.agents[agent]), message)
        if (rest := len(removed) - _MOST_REMOVALS_NAMED) > 0:
            message = f"`only` and `barred` take {counted(rest, 'more choice')} off the lists"
            self._document.warning((), message)
        columns = lists.owner[kept], lists.level[kept], lists.item[kept]
        return Preferences.of(len(market.agents), *columns)

    def _down_to_held(self, market: Market, holds: Ints) -> Preferences:
        """End each holder's list at the class of her item, or add that as her last choice."""
        lists, holders = market.preferences, np.flatnonzero(holds >= 0)
        for agent in self._document.first_of(holders[~market.may_take(holders, holds[holders])]):
            message = f"she cannot hold it, because {self._why_not(market, agent, holds[agent])}"
            self._document.problem(("agents", market.agents[agent], "holds"), message)
        last = lists.class_count.copy()
        last[holders] = np.minimum(market.level_of(holders, holds[holders]), last[holders])
        added = holders[last[holders] == lists.class_count[holders]]
        kept = lists.level <= last[lists.owner]
        owner = np.concatenate((lists.owner[kept], added))
        order = np.argsort(owner, kind="stable")
        level, item = (
            np.append(lists.level[kept], last[added]),
            np.append(lists.item[kept], holds[added]),
        )
        return Preferences.of(len(market.agents), owner[order], level[order], item[order])
