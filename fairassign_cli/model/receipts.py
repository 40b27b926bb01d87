"""What is fixed before a draw, what the draw adds to it, and what a file claims of either."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np

from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market, Preferences
from fairassign_cli.model.parts import Parts
from fairassign_cli.model.results import Lottery, Odds, Origin

TICKET_BITS = 40
TICKETS = 2**TICKET_BITS  # a certainty, in a draw

# How the order of the waiting lists is drawn: by lot alone, by layer of the priority and then by
# lot, or as one of the algorithm's rankings.
OrderBy: TypeAlias = Literal["lot", "layer", "ranking"]


@dataclass(frozen=True)
class Roster:
    """As much of a market as a receipt makes public. Everything stands in the order of names."""

    agents: tuple[str, ...]
    items: tuple[str, ...]
    pools: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # name: its items
    parts: Parts | None = None  # if quotas or reserves divide any item
    teams: Mapping[int, tuple[str, ...]] = field(default_factory=dict)  # agent: her members

    @classmethod
    def of(cls, market: Market) -> "Roster":
        """The names in a market, and which items each of its pools holds."""
        limits = market.limits
        members = map(tuple, limits.members[limits.item_count :] if limits.pools else ())
        pools = sorted(zip(limits.pools, members, strict=True))
        parts = market.parts if market.parts.divides else None
        teams = {agent: tuple(sorted(members)) for agent, members in market.rules.teams.items()}
        return cls(market.agents, market.items, dict(pools), parts, teams)

    def bare_market(self) -> Market:
        """A market with these agents, items and pools that forbids nothing."""
        agents, items = len(self.agents), self.nothing
        names = sorted(self.pools, key=lambda name: len(self.pools[name]))
        parent, outermost = np.full(items + len(names), -1), np.arange(items)
        for node, name in enumerate(names, items):
            inside = list(self.pools[name])
            parent[outermost[inside]] = node
            outermost[inside] = node
        seats, none = np.full(len(parent), agents), np.empty(0, dtype=np.int64)
        return Market(
            self.agents,
            self.items,
            Limits(seats, 0 * seats, parent, tuple(names)),
            Preferences.of(agents, none, none, none),
            Rankings.by_key(np.zeros(agents)),
            np.arange(agents),
            np.arange(items),
        )

    @property
    def nothing(self) -> int:
        """The item id that stands for staying unassigned."""
        return len(self.items)


@dataclass(frozen=True, eq=False)
class Commitment:
    """All that, with the seed, settles a draw. Its fingerprint is published beforehand."""

    procedure: str
    origin: Origin
    roster: Roster
    tickets: Odds  # the odds in whole tickets
    terms: Lottery | None  # with weights in tickets, if a term is drawn
    fingerprints: Mapping[str, str]  # of the `instance`, the `odds` and any `lottery`
    order_by: OrderBy | None = None  # version 1 draws no order
    layers: Ints | None = None  # [agent], for an order by layer

    @property
    def fingerprint(self) -> str:
        """The one to publish."""
        return self.fingerprints.get("lottery", self.fingerprints["odds"])

    @property
    def odds(self) -> Odds:
        """The tickets as probabilities."""
        return replace(as_shares(self.tickets), origin=self.origin)

    def header(self) -> dict[str, Any]:
        """What a file of these odds states beside them, from version 2 on."""
        if self.order_by is None:
            return {}
        items, pools = self.roster.items, self.roster.pools.items()
        header: dict[str, Any] = {
            "procedure": self.procedure,
            "order_by": self.order_by,
            "instance_fingerprint": self.fingerprints["instance"],
            "items": list(items),
            "pools": {name: [items[item] for item in inside] for name, inside in pools},
        }
        if parts := self.roster.parts:
            header["parts"] = {items[at]: list(one) for at, one in enumerate(parts.within) if one}
        if teams := self.roster.teams:
            header["teams"] = {self.roster.agents[at]: list(one) for at, one in teams.items()}
        return header


def as_shares(tickets: Odds) -> Odds:
    """Tickets as probabilities."""
    return tickets.converted(lambda held: held / TICKETS)


HEADER_KEYS = ("procedure", "order_by", "instance_fingerprint", "items", "pools", "parts", "teams")


@dataclass(frozen=True, eq=False)
class Receipt:
    """A draw, with everything that repeating it needs."""

    commitment: Commitment
    seed: str
    outcome: Ints  # [agent]: her item or `nothing`
    order: Ints | None  # [place]: the agent, for waiting lists
    fingerprint: str  # of the draw itself
    parts: Ints | None = None  # [agent]: the number of her part, if the roster has parts

    @property
    def fingerprints(self) -> dict[str, str]:
        """The commitment's fingerprints, and that of the draw."""
        return {**self.commitment.fingerprints, "draw": self.fingerprint}


@dataclass(frozen=True, eq=False)
class Stamp:
    """What a file says of the draw that it is for, or from. It is only a claim."""

    fingerprint: str | None = None
    header: Mapping[str, Any] = field(default_factory=dict)  # those of HEADER_KEYS that it has
    receipt: Receipt | None = None
    damage: str | None = None  # why a file that calls itself a receipt is none


@dataclass(frozen=True, eq=False)
class Submission:
    """Odds that someone hands in, in the form in which they came."""

    odds: Odds
    lottery: Lottery | None = None
    stated_weight: Fraction = Fraction(1)  # what the lottery's weights add up to
    is_outcome: bool = False  # who got what, as opposed to odds
    stamp: Stamp | None = None  # what its file says of a draw

    def without_parts(self) -> "Submission":
        """The same, by item only."""
        lottery = self.lottery and replace(self.lottery, parts=None)
        return replace(self, odds=replace(self.odds, by_part=None), lottery=lottery)
