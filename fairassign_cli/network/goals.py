"""Narrows the network to the assignments that are best by the market's goals.

Each goal is a min-cost flow, solved by the primal-dual method: agents may use only their cheapest
options, and while some nodes are overdemanded their prices rise by one. By complementary slackness
the best flows are then exactly those that use cheapest options only, and hold each arc between
unequal prices at its bound. So every best assignment stays, and the next goal chooses among them.
"""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Flags, Ints
from fairassign_cli.model.market import Market
from fairassign_cli.network.flow import Flow
from fairassign_cli.network.graph import Edges, Tree
from fairassign_cli.network.shortfalls import why_impossible


class Assignments:
    """The assignments that keep a market's rules, as a flow that the goals then narrow.

    Each agent is a source, with an edge for each thing that she may end with. Making it raises
    InputError if the rules cannot be met.

    A last class would take an edge to every item. So it is one edge to a *hub*, a node that all
    with the same eligibility share. A further source, which has edges to the items, keeps the hub
    full: each agent who enters the hub pushes one unit of that source out to an item.
    """

    def __init__(self, market: Market) -> None:
        self._market, lists, tree = market, market.preferences, Tree.of(market)
        agents, free = len(market.agents), np.flatnonzero(~market.is_holder)
        last = np.flatnonzero(market.has_last_class)
        row, is_open = market.eligibility if len(last) else (last, np.empty((0, 0), dtype=bool))
        hubs, (hub, item) = np.arange(len(is_open)), np.nonzero(is_open)
        self._first_hub = len(tree)
        self.tree = tree.with_ends(len(hubs))
        self.edges = Edges.of(
            agents + len(hubs),
            np.concatenate((lists.owner, free, last, agents + hub, agents + hubs)),
            np.concatenate(
                (
                    lists.item,
                    np.full_like(free, market.nothing),
                    len(tree) + row[last],
                    item,
                    len(tree) + hubs,
                )
            ),
        )
        self._is_own = self.edges.source < agents
        listed = self._is_own & (self.edges.node < market.nothing)
        self.rank = np.zeros_like(self.edges.node)  # [edge]: from 1 on her list, and otherwise 0
        self.rank[listed] = market.level_of(self.edges.source[listed], self.edges.node[listed]) + 1
        self.is_allowed = np.ones(len(self.rank), dtype=bool)

        self._flow = Flow(self.tree, self.edges, np.int64)
        held = np.full(len(hubs), agents + 1)  # so that some of it always stays in the hub
        self._flow.supply(np.append(np.ones(agents, dtype=np.int64), held))
        self._flow.surplus[len(tree) :] = -held
        # Most agents can do without a seat, and starting there leaves little to repair.
        node = self.edges.node
        is_idle = np.where(self._is_own, node == market.nothing, node >= len(tree))
        self._flow.start_on(np.flatnonzero(is_idle))
        if self._flow.balance(task="Checking the rules").any():
            raise why_impossible(market, self._flow)

    def keep_the_best(self) -> None:
        """Drop every assignment that is not best by the goals, taken in their order.

        Any goal first asks for the fewest unassigned, and then the fewest off their lists.
        """
        if not (goals := self._market.rules.goals):
            return
        narrow: dict[str, Callable[[], None]] = {
            "placed": lambda: None,
            "worst-rank": self._least_worst_rank,
            "total-rank": lambda: self._minimise(self.rank),
            "first-choices": lambda: self._minimise(self._is_own & (self.rank != 1)),
        }
        self._minimise(self.edges.node == self._market.nothing)
        if self._market.has_last_class.any():
            self._minimise(self._is_own & (self.edges.node >= self._first_hub))
        for goal in goals:
            narrow[goal]()

    def _minimise(self, cost: Ints | Flags) -> None:
        edges, price = self.edges, np.zeros(len(self.tree), dtype=np.int64)
        cost = np.where(self.is_allowed, cost, 2**40)
        while True:
            total = cost + price[edges.node]
            cheapest = total == np.minimum.reduceat(total, edges.start[:-1])[edges.source]
            tree = self.tree.pinned(self.tree.slope(price))
            if not (overdemanded := self._overdemanded(cheapest, tree)).any():
                self.is_allowed, self.tree = cheapest, tree
                return
            price += overdemanded

    def _least_worst_rank(self) -> None:
        def suffices(worst: int) -> bool:
            kept = self.is_allowed & (self.rank <= worst)
            is_served = np.logical_or.reduceat(kept, self.edges.start[:-1]).all()
            return bool(is_served) and not self._overdemanded(kept, self.tree).any()

        at_hand = int(self.rank[self._flow.amount > 0].max())
        self.is_allowed &= self.rank <= bisect_left(range(at_hand), True, key=suffices)
        self._overdemanded(self.is_allowed, self.tree)

    def _overdemanded(self, is_live: Flags, tree: Tree) -> Flags:
        progress.report("Meeting the goals", 0)
        self._flow.allow_only(is_live)
        self._flow.bound(tree)
        return self._flow.balance(task="Meeting the goals")

    def outcome(self) -> Ints:
        """[agent]: her item or `nothing`, in one of the assignments that are left."""
        edges, amount = self.edges, self._flow.amount
        outcome = edges.node[self._is_own & (amount > 0)]
        in_hub = np.flatnonzero(outcome >= self._first_hub)
        pushed = ~self._is_own & (edges.node < self._first_hub)
        by_hub = in_hub[np.argsort(outcome[in_hub], kind="stable")]
        outcome[by_hub] = np.repeat(edges.node[pushed], amount[pushed])
        return outcome
