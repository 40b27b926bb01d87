"""Reads the agents who join after the draw, and adds them to the market."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fairassign_cli.errors import some_of, suggestion
from fairassign_cli.files.document import Document
from fairassign_cli.files.names import Names
from fairassign_cli.files.numbers import read_whole
from fairassign_cli.files.ranked_lists import read_lists
from fairassign_cli.files.schema import INSTANCE
from fairassign_cli.files.validation import validated
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.arrays import Flags, pair_keys
from fairassign_cli.model.changes import NOTES
from fairassign_cli.model.market import Market, Preferences
from fairassign_cli.model.rules import ItemTiers
from fairassign_cli.model.spelling import fold

_WITHOUT_EFFECT = ("score", "weight")  # they decide the order, in which she is last


@dataclass
class _Latecomer:
    name: str
    path: Path
    entry: dict[str, Any]  # as an instance describes an agent
    tier: object = None
    places: list[tuple[int, int]] = field(default_factory=list)  # a place on her list, and an item


class LatecomerReader:
    """Reads every `joins` of a list of changes at once, so that other changes can name them."""

    def __init__(self, document: Document, market: Market, items: Names) -> None:
        self._document, self._market, self._items = document, market, items
        self._late: list[_Latecomer] = []
        self._id_at: dict[Path, int] = {}
        drawn = Names("agent", market.agents, from_cells=True)
        joined = {fold(member) for members in market.rules.teams.values() for member in members}
        for index, change in enumerate(document.data):
            stated = change.get("joins") if isinstance(change, dict) else None
            for name, entry in agent_in(stated):
                path = (index, "joins")
                if drawn.find(name) >= 0 or fold(name) in joined:
                    message = f"there is already an agent {name!r}; give this one another name"
                    document.problem(path, message)
                    continue
                joined.add(fold(name))
                self._id_at[path] = len(market.agents) + len(self._late)
                self._late.append(her := self._latecomer((*path, name), name, entry))
                members = her.entry.get("members") or []
                for at, member in enumerate(members):
                    is_known = drawn.find(member) >= 0 or fold(member) in joined
                    is_own = fold(member) == fold(name) and member not in members[:at]
                    if not member.strip() or (is_known and not is_own):
                        message = (
                            f"{member!r} is blank or stands elsewhere; each person stands once"
                        )
                        document.problem((*her.path, "members"), message)
                    joined.add(fold(member))

    @property
    def names(self) -> list[str]:
        """Their names, in the order of joining."""
        return [one.name for one in self._late]

    @property
    def teams(self) -> dict[int, tuple[str, ...]]:
        """The members of each team, whether it was in the draw or joins."""
        late = enumerate((her.entry.get("members") for her in self._late), len(self._market.agents))
        return {**self._market.rules.teams, **{agent: tuple(some) for agent, some in late if some}}

    def id_at(self, path: Path) -> int:
        """The id of the agent who joins here. It is -1 where a problem was noted."""
        return self._id_at.get(path, -1)

    def _latecomer(self, path: Path, name: str, entry: object) -> _Latecomer:
        tier = None
        if isinstance(entry, dict):
            tier, entry = entry.get("tier"), {k: v for k, v in entry.items() if k != "tier"}
        # She is checked as the only agent of an instance, and the problems are moved to her place.
        alone = Document("", {"items": ["any"], "agents": {name: entry}})
        validated(alone, INSTANCE)
        for place, message in alone.problems:
            self._document.problem((*path, *place[2:]), message)
        if not name.strip():
            self._document.problem(path, "a name cannot be blank")
        stated = entry if isinstance(entry, dict) else {"preferences": entry}
        her = _Latecomer(name, path, {} if alone.problems else stated, tier)
        if her.entry.get("holds"):
            message = "a latecomer holds no seat; to give her one, follow this with `moves`"
            self._document.problem((*path, "holds"), message)
        if her.entry.get("members") and self._market.limits.pools:
            self._document.problem((*path, "members"), "`members` cannot be combined with `pools`")
        if not her.entry.get("preferences") and not self._market.rules.unlisted_last:
            self._document.warning(path, f"{name!r} lists nothing, so she waits for no seat")
        for key in _WITHOUT_EFFECT:
            if her.entry.get(key) is not None:
                message = "this changes nothing, since a latecomer is last in the order"
                self._document.warning((*path, key), message)
        listed = read_lists([her.entry.get("preferences") or []], self._items)
        repeats = listed.repeats().tolist()
        for at, item in enumerate(listed.found.tolist()):
            if item < 0:
                self._document.problem(path, self._items.complaint(listed.name(at)))
            elif at in repeats:
                message = f"{listed.name(at)!r} is repeated; its first place counts"
                self._document.warning(path, message)
            else:
                her.places.append((int(listed.place[at]), item))
        if self._market.rules.prefers and len(dict(her.places)) < len(her.places):
            self._document.problem(path, "`prefers` cannot be combined with ties in `preferences`")
        return her

    def market(self) -> Market:
        """The market with the latecomers after everyone else, whatever their names.

        Its priority still covers only the agents of the draw, so it cannot be solved.
        """
        market, late = self._market, self._late
        if not late:
            return market
        ids = len(market.agents) + np.arange(len(late))
        holds, details = market.rules.holds, dict(market.details.of_agents)
        weights = market.rules.weights
        keys = dict.fromkeys(key for stated in details.values() for key in stated)
        known = Names("detail", list(keys))  # so that a heading in capitals makes no second column
        for agent, her in zip(ids.tolist(), late, strict=True):
            if stated := her.entry.get("details"):
                details[agent] = {
                    known.declared[at] if (at := known.find(key)) >= 0 else key: text or ""
                    for key, text in stated.items()
                }
        rules = replace(
            market.rules,
            barred=np.union1d(market.rules.barred, np.array(self._barred(), dtype=np.int64)),
            holds=None if holds is None else np.append(holds, np.full_like(ids, -1)),
            prefers=self._tiers(),
            weights=weights and (*weights, *[1] * len(late)),
            teams=self.teams,
        )
        grown = replace(
            market,
            agents=(*market.agents, *self.names),
            agent_order=np.append(market.agent_order, ids),
            scores=None,
            groups=self._groups(),
            rules=rules,
            details=replace(market.details, of_agents=details),
        )
        return replace(grown, preferences=self._preferences(grown))

    def _barred(self) -> list[Any]:
        keys = []
        for agent, her in enumerate(self._late, len(self._market.agents)):
            for name in _names_in(her.entry.get("barred")):
                if (item := self._items.find(name)) < 0:
                    self._document.problem((*her.path, "barred"), self._items.complaint(name))
                keys.append(pair_keys(agent, max(item, 0)))
        return keys

    def _groups(self) -> dict[str, Flags]:
        market, nobody = self._market, np.zeros(len(self._late), dtype=bool)
        groups = {name: np.append(inside, nobody) for name, inside in market.groups.items()}
        ruled = {group for named in market.rules.only.values() for group in named}
        ruled |= {one.group for one in market.rules.quotas} | {
            one.group for one in market.rules.reserves
        }
        spelling = {fold(group): group for group in (*sorted(ruled), *groups)}
        for agent, her in enumerate(self._late, len(market.agents)):
            for name in _names_in(her.entry.get("groups")):
                if fold(name) not in spelling:
                    hint = suggestion(name, spelling.values())
                    message = f"nobody else is in the group {name!r}{hint}"
                    self._document.warning((*her.path, "groups"), message)
                group = spelling.setdefault(fold(name), name)
                if group not in groups:
                    groups[group] = np.zeros(len(market.agents) + len(nobody), dtype=bool)
                groups[group][agent] = True
        return groups

    def _preferences(self, grown: Market) -> Preferences:
        """Everyone's lists. Those of the latecomers lose what they may not take."""
        first, lists = len(self._market.agents), self._market.preferences
        entries = [(at, *pair) for at, her in enumerate(self._late) for pair in her.places]
        owner, place, item = np.array(entries, dtype=np.int64).reshape(-1, 3).T
        kept = grown.may_take(first + owner, item)
        for at, lost in zip(owner[~kept].tolist(), item[~kept].tolist(), strict=True):
            message = f"she may not take {grown.items[lost]!r}, so it leaves her list"
            self._document.warning(self._late[at].path, message)
        added = Preferences.of(len(self._late), owner[kept], place[kept], item[kept])
        return Preferences(
            np.append(lists.start, lists.start[-1] + added.start[1:]),
            np.append(lists.item, added.item),
            np.append(lists.level, added.level),
        )

    def _tiers(self) -> ItemTiers | None:
        tiers = self._market.rules.prefers
        given = {
            int(pair_keys(node, agent)): tier
            for agent, her in enumerate(self._late, len(self._market.agents))
            for node, tier in self._tiers_of(her).items()
        }
        if tiers is None or not given:
            return tiers
        keys = np.array(sorted(given))
        at = np.searchsorted(tiers.keys, keys)
        values = [given[key] for key in keys.tolist()]
        return replace(
            tiers, keys=np.insert(tiers.keys, at, keys), tier=np.insert(tiers.tier, at, values)
        )

    def _tiers_of(self, her: _Latecomer) -> dict[int, int]:
        """The tier, from 0, that she is given at each item or pool with `prefers`."""
        if her.tier is None:
            return {}
        market, tiers, path = self._market, self._market.rules.prefers, (*her.path, "tier")
        names = (*market.items, *market.limits.pools)
        if tiers is None:
            self._document.problem(path, "no item has `prefers`, so there are no tiers")
            return {}
        if isinstance(her.tier, dict):
            stated = her.tier
        else:
            hers = {int(tiers.chooser[item]) for _, item in her.places}
            stated = {names[node]: her.tier for node in sorted(hers) if tiers.last_tier[node]}
            if len(stated) != 1:
                several = f"{some_of(list(stated))} each have" if stated else "none of hers has"
                message = f"say whose tier it is, as in `tier: {{north: 1}}`: {several} `prefers`"
                self._document.problem(path, message)
                return {}
        found = {}
        choosers = np.flatnonzero(tiers.last_tier).tolist()
        known = Names("item or pool with `prefers`", [names[node] for node in choosers], True)
        for name, number in stated.items():
            try:
                if (at := known.find(name)) < 0:
                    raise ValueError(known.complaint(name))
                found[choosers[at]] = (
                    read_whole(number, 1, int(tiers.last_tier[choosers[at]]) + 1) - 1
                )
            except ValueError as error:
                self._document.problem(path, str(error))
        return found


def agent_in(stated: object) -> list[tuple[str, object]]:
    """The name and the description under `joins`, if it has one. Notes may stand beside them."""
    pairs = list(stated.items()) if isinstance(stated, dict) else []
    if len(pairs) > 1:
        pairs = [pair for pair in pairs if pair[0] not in NOTES]
    return pairs if len(pairs) == 1 else []


def _names_in(stated: Any) -> list[str]:
    return [stated] if isinstance(stated, str) else stated or []
