"""Eating with ties and forcing rules: one flow shows throughout that all claims can be met.

With ties this is Katta and Sethuraman's extension of Probabilistic Serial, with speeds and phases.
Under forcing rules, what an agent has not yet eaten is a *reservation* on all that she may end
with, which shrinks as her claims grow. A set of nodes is *tight* when the claims and reservations
confined to it fill it. It then closes to everyone who can go elsewhere, and stays open to the rest.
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
from fairassign_cli.model.tolerances import WHOLE_TOTAL
from fairassign_cli.network.flow import Flow
from fairassign_cli.network.graph import Edges, Tree
from fairassign_cli.network.permitted import Permitted
from fairassign_cli.solvers.eating.supply import LOOK_AHEAD, Shortage, Tally

Rates = tuple[Ints, Numbers]  # some sources, and how fast the demand of each changes


class FlowSupply:
    """A `Supply` for any market: claims can be met as long as a flow carries them all."""

    def __init__(self, network: Permitted, exact: bool) -> None:
        # A source is a set of items with the reservation of those who eat from it. Then come the
        # reservations themselves, and last "nothing", which also stands for having none.
        reservations, hers = network.reservations
        keys = pair_keys(hers[network.class_owner] + 1, network.set_of_class)
        keys, source_of_class = np.unique(keys, return_inverse=True)
        self.source_of_class: Ints = source_of_class
        reserved, item_set = split_keys(keys)
        edges = network.sets.rows(item_set).joined(reservations)
        self._edges = edges = edges.joined(Edges(np.zeros(2, dtype=np.int64), edges.node[:0]))
        self._reservation = np.full(len(edges), len(edges) - 1)
        bound = np.flatnonzero(reserved)
        self._reservation[bound] = len(keys) + reserved[bound] - 1
        self._reserved = slice(len(keys), -1)
        self._has_reservations = bool(len(reservations))
        # Past her phase's end an agent may have no reservation left to turn into claims.
        self.look_ahead = Fraction(0) if self._has_reservations else LOOK_AHEAD

        self._flow = Flow(network.tree, edges, object if exact else float)
        self._flow.forbid(np.flatnonzero(~np.append(network.usable, True)[edges.node]))
        self._width = np.bincount(edges.source[self._flow.is_live], minlength=len(edges))
        # [source]: its item, once it has only one.
        self._sum_of_nodes = sum_by(edges.source, edges.node * self._flow.is_live, len(edges))
        self.is_open: Flags = self._width > 0
        self.is_open[self._reserved], self.is_open[-1] = False, True
        demand = np.zeros(len(edges), dtype=np.int64)
        demand[self._reserved] = np.bincount(hers[hers >= 0])
        self._demand = Tally(demand.astype(object if exact else float))
        # Without minimums the root takes whatever comes, and so is never in a tight set.
        self._root_keeps = 0 if network.tree.low.any() else 1
        self._tight = np.zeros(len(network.tree), dtype=bool)
        self._part: Ints = np.zeros(len(network.tree), np.int64)  # [node]; no flow crosses parts
        self._shortages: list[Shortage] = []
        self._cut_by = np.full(len(edges.node), -1)  # [edge]: an index into `_shortages`
        self._stride = 1.0  # how many people's worth of claims a probe adds at most

    def _rates(self, rate: Numbers) -> Rates:
        eaten = np.flatnonzero(rate[:-1])
        if not self._has_reservations:
            return eaten, rate[eaten]
        released, at = np.unique(self._reservation[eaten], return_inverse=True)
        falling = -sum_by(at, rate[eaten], len(released))
        is_real = released < len(rate) - 1
        return np.append(eaten, released[is_real]), np.append(rate[eaten], falling[is_real])

    def lasts(self, rate: Numbers, horizon: Number) -> Number | None:
        """How long these rates can go on, if some set of nodes becomes tight before `horizon`.

        This is Newton's method: try a time, and if the flow cannot carry the claims, the
        overdemanded set gives a shorter one. A try far past the next event would move much flow in
        vain. So the first guess is the item that fills first by itself, and tries lengthen only
        while they succeed.
        """
        sources, rates = self._rates(rate)
        if not len(sources) or not horizon:
            return None
        found = self._shorter(self._first_to_fill(sources, rates), rate, horizon)
        speed = float(rates[rates > 0].sum())
        while True:
            limit = horizon if found is None else found
            time: Number = self._stride / speed
            time = limit if time >= limit else Fraction(time) if rate.dtype == object else time
            wanted = self._demand.value.copy()
            wanted[sources] += rates * time
            self._flow.supply(np.maximum(wanted, 0))
            overdemanded = self._flow.balance(self._root_keeps)
            if (shorter := self._earliest(overdemanded, sources, rate, time)) is not None:
                found = shorter
                self._stride = max(1.0, self._stride / 2, 2 * float(shorter) * speed)
            elif time == limit:
                self._flow.surplus[:] = 0  # only rounding is left, which must not look like a cut
                return found
            else:
                self._stride *= 2

    def _first_to_fill(self, sources: Ints, rates: Numbers) -> Flags:
        nodes, single = len(self._tight), np.flatnonzero(self._width == 1)
        taken = np.bincount(
            self._sum_of_nodes[single], self._demand.value[single].astype(float), nodes
        )
        alone = self._width[sources] == 1
        speed = np.bincount(self._sum_of_nodes[sources[alone]], rates[alone].astype(float), nodes)
        filling = np.flatnonzero(speed > WHOLE_TOTAL)
        first = np.zeros(nodes, dtype=bool)
        if len(filling):
            first[filling[((self._flow.tree.high - taken)[filling] / speed[filling]).argmin()]] = (
                True
            )
        return first

    def _confined(self, nodes: Flags) -> tuple[Ints, Flags, Flags]:
        """The live edges into the nodes; the sources that have no others; and of those the open
        ones whose eaters could go elsewhere.
        """
        edges = self._edges.into_any(np.flatnonzero(nodes))
        edges = edges[self._flow.is_live[edges]]
        inside = np.bincount(self._edges.source[edges], minlength=len(self._width))
        confined = (inside == self._width) & (inside > 0)
        closing = confined & self.is_open
        if self._has_reservations:
            closing &= ~confined[self._reservation]
        return edges, confined, closing

    def _earliest(
        self, overdemanded: Flags, eaten: Ints, rate: Numbers, time: Number
    ) -> Number | None:
        """`_shorter`, for each part by itself.

        In floats a part stays out of balance by its last digits. Counted in with another part's
        set, they would close that too early, and the error would double at every event.
        """
        found = None
        if overdemanded.any():
            is_eaten = np.bincount(
                self._part[self._flow.some_node(eaten)], minlength=len(overdemanded)
            )
            for part in np.unique(self._part[overdemanded & (is_eaten[self._part] > 0)]).tolist():
                shorter = self._shorter(overdemanded & (self._part == part), rate, time)
                if shorter is not None:
                    found = time = shorter
        return found

    def _shorter(self, nodes: Flags, rate: Numbers, time: Number) -> Number | None:
        """When these nodes of one part become tight, if that is before `time`."""
        if not nodes.any():
            return None
        tree, demand = self._flow.tree, self._demand.value
        _, confined, closing = self._confined(nodes)
        if nodes[tree.root]:
            # The root takes everyone. So the set is full when the rest just meet their minimums.
            rest = (self._part == self._part[tree.root]) & ~nodes
            slope, touching = -tree.slope(rest), self._edges.source[self._confined(rest)[0]]
            entering = -demand[np.bincount(touching, minlength=len(demand)) > 0].sum()
        else:
            slope, entering = tree.slope(nodes), demand[confined].sum()
        room = int(tree.high[slope > 0].sum() - tree.low[slope < 0].sum()) - entering
        speed = rate[closing].sum()
        if not speed or max(room, 0) / speed >= time:
            return None  # in floats, a set that is overdemanded only by rounding
        self._tight = nodes
        return max(room, 0) / speed

    def take(self, rate: Numbers, time: Number) -> None:
        """Add to the claims, and release as much of the eaters' reservations."""
        sources, rates = self._rates(rate)
        self._demand.add(sources, rates * time)

    def close(self, time: float) -> Ints:
        """Shut the tight set to all who can go elsewhere. Return the sources that this ends."""
        edges, confined, closing = self._confined(self._tight)
        source = self._edges.source[edges]
        is_reserved = (
            self._demand.value[self._reserved][confined[self._reserved]].sum() > WHOLE_TOTAL
        )
        self._cut_by[edges[closing[source] | ~confined[source]]] = len(self._shortages)
        self._shortages.append(Shortage(time, np.flatnonzero(self._tight), bool(is_reserved)))
        dropped = edges[~confined[source]]
        self._flow.forbid(dropped)
        np.subtract.at(self._width, self._edges.source[dropped], 1)
        np.subtract.at(self._sum_of_nodes, self._edges.source[dropped], self._edges.node[dropped])
        self._flow.bound(self._flow.tree.pinned(self._flow.tree.slope(self._tight)))
        self._part = dense_ranks(2 * self._part + self._tight)
        self.is_open[closing] = False
        return np.flatnonzero(closing)

    @property
    def bounds(self) -> Tree:
        """The tree, with the arcs around every tight set held at their bound."""
        return self._flow.tree

    def edges(self) -> Edges:
        """Each source's edges, without those that tight sets have shut to it."""
        return self._edges.where(self._flow.is_live)

    def shortage(self, source: int, item: int) -> Shortage | None:
        """The tight set that shut the item to this source, if any did."""
        edges = self._edges.out_of(np.array([source]))
        cuts = self._cut_by[edges[self._edges.node[edges] == item]]
        return self._shortages[cuts[0]] if len(cuts) and cuts[0] >= 0 else None
