"""Shares of people in the network: a flow that is repaired as its supplies and bounds change.

A change is applied at once, with arrays, whether or not it fits. `balance` then carries each
node's surplus along augmenting paths to nodes that lack some. What it cannot carry away lies in a
set of nodes that is *overdemanded*: more must enter it than can leave. The same code runs on
floats, integers and fractions.
"""

from functools import reduce
from operator import or_
from typing import Any, TypeAlias

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Flags, Ints, Number, Numbers, run_starts, sum_by
from fairassign_cli.model.tolerances import FLOW_DUST
from fairassign_cli.network.bits import bits_of, flags_of
from fairassign_cli.network.graph import Edges, Tree
from fairassign_cli.network.residual import Residual

EdgePairs: TypeAlias = tuple[list[int], list[int]]  # of the same sources, into two items


def _elements(array: Numbers) -> Any:
    """The array's own memory, in the form that is quickest for one element at a time."""
    return array if array.dtype == object else array.data


class Flow(Residual[EdgePairs]):
    """How much each source sends along each of its edges, and what that puts on the tree.

    Change it with `supply`, `bound`, `allow_only` or `forbid`, and then call `balance`. An edge is
    *live* while it may be used. `number` is the dtype of the amounts.
    """

    def __init__(self, tree: Tree, edges: Edges, number: type) -> None:
        self.tree, self.edges, self._by_depth = tree, edges, tree.by_depth()
        self.amount: Numbers = np.zeros(len(edges.node), dtype=number)  # [edge]
        self.is_live = np.ones(len(edges.node), dtype=bool)
        self.surplus: Numbers = np.zeros(len(tree), dtype=number)  # [node]: in, less out
        self._loads = np.zeros_like(self.surplus)
        super().__init__(tree, _elements(self._loads))
        self._sent: Numbers = np.zeros(len(edges), dtype=number)
        self._wanted = self._sent.copy()
        self._latest = edges.start[:-1].copy()  # [source]: the live edge that it last sent along
        self._sets = edges.bit_sets()  # of the live edges
        self._pairs: dict[tuple[int, int], tuple[Ints, Ints]] = {}
        self._amount, self._source = _elements(self.amount), edges.source.data
        self._dust = FLOW_DUST if number is float else 0

    def movers(self, item: int, other: int) -> EdgePairs | None:
        """The edges from which, and to which, flow can be shifted from the item to the other."""
        if (item, other) not in self._pairs:
            old, new = self.edges.into(item), self.edges.into(other)
            sources = self.edges.source[old], self.edges.source[new]
            at = np.minimum(np.searchsorted(sources[1], sources[0]), len(new) - 1)
            shared = sources[1][at] == sources[0]
            self._pairs[item, other] = old[shared], new[at[shared]]
        old, new = self._pairs[item, other]
        usable = ((self.amount.take(old) > 0) & self.is_live.take(new)).nonzero()[0]
        return (old.take(usable).tolist(), new.take(usable).tolist()) if len(usable) else None

    def moves_from(self, item: int) -> int:
        """The nodes to which the sources that now send to the item have live edges, as bits."""
        edges = self.edges.into(item)
        sources = self.edges.source[edges[self.amount[edges] > 0]].tolist()
        return reduce(or_, map(self._sets.__getitem__, sources), 0)

    def supply(self, wanted: Numbers) -> None:
        """Set what each source sends. One that sends anything needs a live edge."""
        self._wanted = wanted

    def start_on(self, edges: Ints) -> None:
        """Have each source try first the last of these edges that is its own."""
        self._latest[self.edges.source[edges]] = edges

    def some_node(self, sources: Ints) -> Ints:
        """For each source, a node to which it has a live edge."""
        return self.edges.node[self._latest[sources]]

    def start_with(self, amount: Numbers) -> None:
        """Begin from a flow that is nearly right. Each source's change goes to its fullest edge."""
        edges = self.edges
        self.amount[:] = amount
        self._sent = sum_by(edges.source, amount, len(edges))
        self.surplus += sum_by(edges.node, amount, len(self.surplus))
        self.start_on(np.argsort(amount, kind="stable"))
        self._note_arcs(np.flatnonzero(amount))

    def bound(self, tree: Tree) -> None:
        """Take the bounds of another tree of the same shape."""
        changed = np.flatnonzero((tree.low != self.tree.low) | (tree.high != self.tree.high))
        self.tree, self.low, self.high = tree, tree.low.tolist(), tree.high.tolist()
        for node in changed.tolist():
            self.mark(node)

    def allow_only(self, is_live: Flags) -> None:
        """Make exactly these edges live."""
        edges, added = self.edges, np.flatnonzero(is_live & ~self.is_live)
        self._toggle(added)
        gaining = edges.out_of(np.unique(edges.source[added]))
        self._note_arcs(gaining[self.amount[gaining] > 0])
        self.forbid(np.flatnonzero(self.is_live & ~is_live))
        self._choose_latest(edges.source[added])

    def forbid(self, dropped: Ints) -> None:
        """Take live edges out of use. What they carried is sent anew by `balance`."""
        source, carried = self.edges.source[dropped], self.amount[dropped]
        np.subtract.at(self._sent, source, carried)
        np.subtract.at(self.surplus, self.edges.node[dropped], carried)
        self.amount[dropped] = 0
        self._toggle(dropped)
        self._choose_latest(source)

    def _toggle(self, some: Ints) -> None:
        self.is_live[some] ^= True
        sets, bit, edges = self._sets, self.bit, self.edges
        for source, node in zip(
            edges.source[some].tolist(), edges.node[some].tolist(), strict=True
        ):
            sets[source] ^= bit[node]

    def _choose_latest(self, sources: Ints) -> None:
        live = self.edges.out_of(np.unique(sources[~self.is_live[self._latest[sources]]]))
        live = live[self.is_live[live]]
        first = live[run_starts(self.edges.source[live])]
        self._latest[self.edges.source[first]] = first

    def _note_arcs(self, used: Ints) -> None:
        exits, sets, bit, edges = self.exits, self._sets, self.bit, self.edges
        used = used[edges.size[edges.source[used]] > 1]
        for source, node in zip(
            edges.source[used].tolist(), edges.node[used].tolist(), strict=True
        ):
            exits[node] |= sets[source] & ~bit[node]

    def _apply_supplies(self) -> None:
        """Put each source's change on the edge that it last used."""
        sources = np.flatnonzero(self._wanted != self._sent)
        latest, change = self._latest[sources], self._wanted[sources] - self._sent[sources]
        self._sent[sources] = self._wanted[sources]
        before = self.amount[latest]
        self.amount[latest] = after = np.maximum(before + change, 0)
        self.surplus += sum_by(self.edges.node[latest], after - before, len(self.surplus))
        self._note_arcs(latest[(before == 0) & (change > 0)])
        short = np.flatnonzero(before + change < 0)
        for source, owed in zip(sources[short].tolist(), -(before + change)[short], strict=True):
            self._withdraw(source, owed)

    def _withdraw(self, source: int, owed: Number) -> None:
        amount, start = self._amount, self.edges.start
        for edge in range(start[source], start[source + 1]):
            if amount[edge]:
                taken = min(amount[edge], owed)
                amount[edge] -= taken
                self.surplus[self.edges.node[edge]] -= taken
                self._latest[source] = edge
                if (owed := owed - taken) <= 0:
                    return

    def _pass_up(self) -> None:
        """Let the tree take what it can of every surplus and every lack, from the items up."""
        tree, loads, surplus, before = self.tree, self._loads, self.surplus, self._loads.copy()
        low, high = tree.low.astype(loads.dtype), tree.high.astype(loads.dtype)
        for nodes in self._by_depth:
            load = np.minimum(np.maximum(loads[nodes] + surplus[nodes], low[nodes]), high[nodes])
            passed, loads[nodes] = load - loads[nodes], load
            surplus[nodes] -= passed
            surplus += sum_by(tree.parent[nodes], passed, len(surplus))
        changed = ((loads < high) != (before < high)) | ((loads > low) != (before > low))
        for node in np.flatnonzero(changed).tolist():
            self.mark(node)

    def balance(self, may_keep: Number = 0, task: str = "") -> Flags:
        """Repair the flow as far as possible. Return the overdemanded nodes, if there are any.

        The root takes all that the sources send, and `may_keep` more.
        """
        self._apply_supplies()
        self._pass_up()
        self.surplus[self.tree.root] = 0
        self.surplus[self.tree.root] = -self.surplus.sum() - may_keep
        dust = self._dust and self._dust * max(64.0, self._loads.max())
        surplus, lacking, stuck = _elements(self.surplus), bits_of(self.surplus < -dust), 0
        overfull = np.flatnonzero(self.surplus > dust).tolist()
        for done, node in enumerate(overfull):
            if task:
                progress.report(task, done / len(overfull))
            while surplus[node] > dust and not stuck & self.bit[node]:
                if found := self.path(self.bit[node], lacking, ~stuck):
                    end = found[0][0]
                    carried = self._carry(*found, min(surplus[node], -surplus[end]))
                    surplus[node] -= carried
                    surplus[end] += carried
                    if surplus[end] >= -dust:
                        lacking ^= self.bit[end]
                else:
                    stuck |= self.reached
        return flags_of(stuck, len(self.tree))

    def _carry(self, nodes: list[int], moves: list[EdgePairs | None], most: Number) -> Number:
        """Send as much of `most` along a path as all its arcs allow."""
        amount, load, parent = self._amount, self.load, self.parent
        arcs = list(zip(nodes[1:], nodes, moves, strict=False))
        for tail, head, pairs in arcs:
            if pairs:
                free = 0
                for edge in pairs[0]:
                    if (free := free + amount[edge]) >= most:
                        break
            else:
                free = (
                    self.high[tail] - load[tail]
                    if parent[tail] == head
                    else load[head] - self.low[head]
                )
            most = min(most, free)
        for tail, head, pairs in arcs:
            if pairs:
                self._shift(pairs, head, most)
            elif parent[tail] == head:
                is_full = most >= self.high[tail] - load[tail]
                load[tail] = self.high[tail] + 0 * most if is_full else load[tail] + most
                self.mark(tail)
            else:
                is_least = most >= load[head] - self.low[head]
                load[head] = self.low[head] + 0 * most if is_least else load[head] - most
                self.mark(head)
        return most

    def _shift(self, pairs: EdgePairs, item: int, owed: Number) -> None:
        amount, arcs = self._amount, 0
        for old, new in zip(*pairs, strict=True):
            # A crumb left behind would cost a search of its own.
            moved = amount[old] if amount[old] <= owed + self._dust else owed
            amount[old] -= moved
            amount[new] += moved
            self._latest[self._source[new]] = new
            arcs |= self._sets[self._source[new]]
            if (owed := owed - moved) <= 0:
                break
        self.exits[item] |= arcs & ~self.bit[item]
