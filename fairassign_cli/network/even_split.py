"""The flow that fills items most evenly: the least sum of (people in the item)² / seats.

This is a quadratic min-cost flow, solved on its dual by an active-set method. Think of each item's
cost as a resistor with conductance `seats`, between the item and its pool: the people in it are the
current, and prices are voltages. Nodes that people can freely move between form a *part*, with one
price. Each round finds the prices at which every part is in balance, merging two parts if people
would rather cross from one to the other, and then routes the flow. A part in which that fails is
split at the overdemanded nodes. Without pools nothing is ever merged, and this is Fujishige's
decomposition algorithm. Every round improves the dual, so it ends, and in fractions it is exact.
"""

from fractions import Fraction

import numpy as np

from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    Number,
    Numbers,
    dense_ranks,
    pair_keys,
    split_keys,
    sum_by,
)
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.network.flow import Flow
from fairassign_cli.network.graph import Edges, Tree

_TASK = "Splitting ties evenly"


def even_split(tree: Tree, edges: Edges, supply: Numbers, seats: Ints) -> Numbers:
    """[edge]: how much of its source's supply it carries when items are filled most evenly.

    Some flow must exist, and every source must have a supply and an edge. Fujishige,
    "Lexicographically optimal base of a polymatroid with respect to a weight vector".
    """
    if (edges.size == 1).all():
        return supply
    # Elsewhere the load is the same in every flow.
    items = np.unique(edges.node[edges.size[edges.source] > 1])
    items = items[tree.low[items] < tree.high[items]]
    ends, wired = len(tree) + np.arange(len(items)), tree.with_ends(len(items))
    wired.parent[items] = ends
    flow = Flow(wired, edges, object if supply.dtype == object else float)
    flow.supply(supply)
    parts = _Parts(wired, edges, supply, ends, tree.parent[items], seats[items])
    intake, seen = np.zeros_like(flow.surplus), set()
    while True:
        overdemanded = flow.balance(task=_TASK)
        # Only rounding can bring a partition back.
        if not overdemanded.any() or parts.label.tobytes() in seen:
            break
        seen.add(parts.label.tobytes())
        parts.split(overdemanded)
        parts.find_prices()
        flow.surplus += (current := parts.intake()) - intake
        intake = current
        flow.allow_only(parts.live_edges())
        flow.bound(wired.pinned(parts.side))
    return flow.amount


class _Parts:
    def __init__(
        self, tree: Tree, edges: Edges, supply: Numbers, ends: Ints, pools: Ints, seats: Ints
    ) -> None:
        self._tree, self._edges, self._supply = tree, edges, supply
        self._exact = supply.dtype == object
        self._ends, self._pools, self._seats = ends, pools, seats.astype(supply.dtype)
        self.label: Ints = np.zeros(len(tree), dtype=np.int64)  # [node]: its part
        self.side = np.zeros(len(tree), dtype=np.int64)  # of an arc between parts, as in `pinned`
        self._price = np.zeros(len(tree), dtype=supply.dtype)  # [node]
        self._current = np.zeros(len(ends), dtype=supply.dtype)  # through each resistor
        self._home = edges.node[edges.start[:-1]]  # [source]: an item of the part that it is in

    def live_edges(self) -> Flags:
        return self.label[self._edges.node] == self.label[self._home][self._edges.source]

    def intake(self) -> Numbers:
        """[node]: the current that the resistors bring it."""
        intake = sum_by(self._pools, self._current, len(self.label))
        intake[self._ends] = -self._current
        return intake

    def _raise_prices(self, change: Numbers) -> None:
        self._price += change
        self._current += self._seats * (change[self._ends] - change[self._pools])

    def split(self, overdemanded: Flags) -> None:
        """A source that can leave the overdemanded nodes does so."""
        edges = self._edges
        outside = self.live_edges() & ~overdemanded[edges.node]
        self._home[edges.source[outside]] = edges.node[outside]
        self.side = np.where(self.side == 0, self._tree.slope(overdemanded), self.side)
        self.label = dense_ranks(2 * self.label + overdemanded)

    def find_prices(self) -> None:
        """Move the prices towards balance. Merge two parts where they would pass each other."""
        tree, edges, crossing = self._tree, self._edges, ~self.live_edges()
        pairs = pair_keys(self._home[edges.source[crossing]], edges.node[crossing])
        home, elsewhere = split_keys(np.unique(pairs))
        arcs = np.flatnonzero((self.side != 0) & (tree.low < tree.high))
        is_full = self.side[arcs] > 0
        cheap = np.append(home, np.where(is_full, tree.parent[arcs], arcs))
        dear = np.append(elsewhere, np.where(is_full, arcs, tree.parent[arcs]))
        supplied = sum_by(self._home, self._supply, len(tree))
        while True:
            direction, has_end = self._direction(supplied)
            closing = direction[cheap] - direction[dear]
            near = np.flatnonzero(closing > 0)
            gaps = np.maximum(self._price[dear[near]] - self._price[cheap[near]], 0)
            steps = gaps / closing[near]
            if not len(near) or (has_end and steps.min() >= 1):
                self._raise_prices(direction)
                if has_end and not self._exact:  # a huge item magnifies the prices' last digits
                    self._raise_prices(self._direction(supplied)[0])
                return
            first = near[steps.argmin()]
            self._raise_prices(steps.min() * direction)
            merged = self.label == self.label[dear[first]]
            self.label[merged], self._price[merged] = (
                self.label[cheap[first]],
                self._price[cheap[first]],
            )
            self.label = dense_ranks(self.label)
            self.side[tree.slope(self.label) == 0] = 0

    def _direction(self, supplied: Numbers) -> tuple[Numbers, bool]:
        """[node]: the change of price that balances every part, and whether there is one.

        If not, some parts that are wired only to each other are out of balance together, and their
        prices must move until they meet another's.
        """
        tree, label, pinned = self._tree, self.label, np.flatnonzero(self.side)
        passed = np.where(self.side > 0, tree.high, tree.low)[pinned].astype(supplied.dtype)
        surplus = supplied + self.intake() + sum_by(tree.parent[pinned], passed, len(tree))
        surplus[pinned] -= passed
        totals = sum_by(label, surplus, label.max() + 1).tolist()
        wires = zip(
            label[self._ends].tolist(),
            label[self._pools].tolist(),
            self._seats.tolist(),
            strict=True,
        )
        circuit: list[dict[int, Number]] = [{} for _ in totals]
        for one, other, conductance in wires:
            if one != other:
                circuit[one][other] = circuit[other][one] = circuit[one].get(other, 0) + conductance
        change, drift = _voltages(circuit, totals, int(label[tree.root]), self._exact)
        return np.array(drift if any(drift) else change, dtype=supplied.dtype)[label], not any(
            drift
        )


def _voltages(
    circuit: list[dict[int, Number]], surplus: list[Number], ground: int, exact: bool
) -> tuple[list[Number], list[Number]]:
    """Solve a Laplacian system by eliminating one part at a time, those with few wires first.

    Also return, for each part, the sign of the surplus in its component if that has no ground.
    """
    one: Number = Fraction(1) if exact else 1.0
    order = sorted(set(range(len(circuit))) - {ground}, key=lambda part: len(circuit[part]))
    for part in order:
        total = one * sum(circuit[part].values())
        for near, conductance in circuit[part].items():
            del circuit[near][part]
            surplus[near] += surplus[part] * conductance / total
            for far, further in circuit[part].items():
                if far != near:
                    circuit[near][far] = circuit[near].get(far, 0) + conductance * further / total
    change, drift = [0 * one] * len(circuit), [0 * one] * len(circuit)
    for part in reversed(order):
        if wires := circuit[part]:
            pull = sum(conductance * change[near] for near, conductance in wires.items())
            change[part] = (surplus[part] + pull) / (one * sum(wires.values()))
            drift[part] = drift[next(iter(wires))]
        elif abs(surplus[part]) > (0 if exact else FLOAT_TOLERANCE):
            drift[part] = one if surplus[part] > 0 else -one
    return change, drift
