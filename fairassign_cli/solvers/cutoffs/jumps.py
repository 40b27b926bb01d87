"""Skips to where many rounds of rejections would lead.

Suppose that whatever item A rejects goes to item B, and half of what B rejects goes back to A.
Every two rounds then halve the excess, and the rounds never end. But their limit is easy to find:
it is the pair of cut-offs at which both items are just full, which two linear equations give.

In general the loads are a piecewise linear function of the cut-offs. One *linear piece* lasts while
each cut-off stays in its step, the same entries have a share, and the same items take their cut-off
from their pool. A jump solves the equations of the present piece, and moves straight towards the
solution until it arrives or the piece ends. On the way every node whose cut-off falls stays at
least full, so the jump never passes the most generous cut-offs. This is like the simplex method:
a direction, a pivot if a bound blocks it at once, and a ratio test for how far to go.

A *node* is an item or a pool, and an *entry* is one item on one agent's list. Read `demand` first:
it defines access, floor, share, step and back.
"""

from fractions import Fraction
from math import ceil

import numpy as np

from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    Numbers,
    pair_keys,
    ranges,
    run_starts,
    split_keys,
    sum_by,
)
from fairassign_cli.model.limits import Limits
from fairassign_cli.solvers.cutoffs.demand import Demand, quotient
from fairassign_cli.solvers.cutoffs.falls import falls

_MOST_TRIES = 6  # at a corner of several pieces; a plain round can always go on from there
_SPARE_BITS = 32  # a rounded cut-off is this many bits finer than the greatest excess


def jump(demand: Demand) -> None:
    """Lower the cut-offs towards the limit of the rounds, as far as the present piece reaches.

    Where several pieces meet, it first looks for the one that the move leads into. If it finds
    none, it changes nothing.
    """
    piece = _LinearPiece(demand)
    for _ in range(_MOST_TRIES):
        piece.find_direction()
        if not piece.pivot():
            break
    else:
        return
    reach = piece.reach()
    nodes = np.flatnonzero(piece.fall * reach > 0)
    back = demand.back[nodes] + (piece.fall * reach)[nodes]
    if demand.exact:
        back = np.where(reach[nodes] < 1, _rounded_short(demand, nodes, back), back)
    demand.move(nodes, back)
    demand.update(piece.agents)


def _rounded_short(demand: Demand, nodes: Ints, back: Numbers) -> Numbers:
    """Round long fractions so that the cut-offs stop a little short of the piece's end.

    Landing exactly on each end could double their digits at every jump. Cut-offs that are too
    generous are always safe, and the gap is far less than the excess.
    """
    grain = 2**_SPARE_BITS * ceil(1 / min(1, demand.excess().max()))
    if all(one.denominator <= grain**2 for one in back):
        return back
    return np.maximum(demand.back[nodes], back * grain // 1 * Fraction(1, grain))


def _without_inner(limits: Limits, has_own_cutoff: Flags, by_node: Numbers) -> Numbers:
    """[node]: the part of a total, such as its excess, that its own cut-off governs.

    What lies in an inner node with a cut-off of its own is left to that node.
    """
    inner = np.zeros_like(by_node)
    for nodes in limits.by_depth:
        np.add.at(inner, limits.parent[nodes], np.where(has_own_cutoff, by_node, inner)[nodes])
    return by_node - inner


class _LinearPiece:
    """The piece that the cut-offs are in, and the direction in which to move through it.

    `_has_share` and `_has_own_cutoff` say which piece it is. Only `agents` are looked at: those
    with a share that shrinks as its cut-off falls. Arrays by entry cover their lists alone.
    """

    def __init__(self, demand: Demand) -> None:
        self._demand, lists = demand, demand.lists
        held = demand.held()
        self.agents = np.flatnonzero(np.bincount(lists.owner[held[demand.access(held)[1] > 0]]))
        entries = ranges(lists.start[self.agents], lists.length[self.agents])
        entries, access, speed = demand.open_among(entries)
        kept = np.flatnonzero(access > 0)
        entries, self._access, self._speed = entries[kept], access[kept], speed[kept]
        self._item, self._owner = lists.item[entries], lists.owner[entries]
        self._has_share = demand.share[entries] > 0
        self._excess = demand.excess()
        # A node at its pool's cut-off follows that, unless it is over its own seats.
        self._has_own_cutoff = ~demand.inside_pools() | (self._excess > demand.tolerance)

    def find_direction(self) -> None:
        """Solve for the fall of each cut-off, and find how that would change shares and loads."""
        demand, limits, count = self._demand, self._demand.limits, len(self._excess)
        self._cutoff_from = np.arange(count)  # [node]: the node whose cut-off it has
        for nodes in reversed(limits.by_depth):
            self._cutoff_from[nodes] = np.where(
                self._has_own_cutoff[nodes], nodes, self._cutoff_from[limits.parent[nodes]]
            )
        # What an agent loses of one share goes to her next share, or else to `count`: unassigned.
        node, shared = self._cutoff_from[self._item], np.flatnonzero(self._has_share)
        goes_on = ~run_starts(self._owner[shared])[1:]
        target = np.append(np.where(goes_on, node[shared[1:]], count), count)[: len(shared)]
        self._own_excess = _without_inner(limits, self._has_own_cutoff, self._excess)
        excess = np.append(self._own_excess, -1)  # among the unassigned there is always room
        fall = falls(demand, node[shared], target, self._speed[shared], excess)
        self.fall = fall[self._cutoff_from]

        # [entry]: the last one before it on her list that has a share, which sets its floor.
        latest = np.maximum.accumulate(np.where(self._has_share, np.arange(len(node)), 0))
        self._before = before = np.roll(latest, 1)
        has_floor = (self._owner[before] == self._owner) & self._has_share[before]
        self._has_floor = has_floor = has_floor & (before < np.arange(len(node)))
        loss = self._speed * self.fall[self._item]
        # [entry]: access less floor, which is her share if positive; and what the falls add to it.
        self._gap = self._access - np.where(has_floor, self._access[before], 0)
        self._gain = np.where(has_floor, loss[before], 0) - loss
        gains = sum_by(self._item[shared], self._gain[shared], limits.item_count)
        self._own_gain = _without_inner(limits, self._has_own_cutoff, limits.totals(gains))

    def _entry_bounds(self) -> tuple[Ints, Numbers, Numbers]:
        """The entries that head for winning or losing a share, with the distance and the rate."""
        rate = np.where(self._has_share, -self._gain, self._gain)
        entries = np.flatnonzero(rate > self._demand.dust)
        gap = self._gap[entries]
        return entries, np.where(self._has_share[entries], gap, -gap), rate[entries]

    def _node_bounds(self) -> tuple[Ints, Numbers, Numbers]:
        """The nodes in a falling pool that head for a change, with the distance and the rate.

        One that follows the pool's cut-off needs its own once it fills up. One that has its own
        loses it once the pool's catches up.
        """
        demand, pool = self._demand, self._demand.limits.parent
        catching_up = np.where(demand.step == demand.step[pool], self.fall[pool] - self.fall, 0)
        rate = np.where(self._has_own_cutoff, catching_up, self._own_gain)
        room = np.where(self._has_own_cutoff, demand.back - demand.back[pool], -self._own_excess)
        nodes = np.flatnonzero((pool >= 0) & (self.fall[pool] > 0) & (rate > demand.dust))
        return nodes, room[nodes], rate[nodes]

    def pivot(self) -> bool:
        """If the move would leave the piece at once, change to the next one and return True."""
        entries, gap, _ = self._entry_bounds()
        nodes, room, _ = self._node_bounds()
        noise = np.where(self._has_own_cutoff[nodes], self._demand.dust, self._demand.tolerance)
        entries, nodes = entries[gap <= self._demand.dust], nodes[room <= noise]
        self._has_share[entries] ^= True
        self._has_own_cutoff[nodes] ^= True
        return bool(len(entries) or len(nodes))

    def reach(self) -> Numbers:
        """[node]: the fraction of its fall, up to 1, that it can make before the piece ends.

        That is the least distance ÷ rate over the bounds: of entries, of nodes, and of each step's
        end. It is taken in each connected component of nodes, so that none waits for another.
        """
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        demand, count, pool = self._demand, len(self.fall), self._demand.limits.parent
        is_falling = self.fall > 0
        linked = np.flatnonzero(self._has_floor & is_falling[self._item[self._before]])
        inner = np.flatnonzero(pool >= 0)
        links = np.sort(pair_keys(self._item[self._before[linked]], self._item[linked]))
        first, second = split_keys(
            np.append(links[run_starts(links)], pair_keys(inner, pool[inner]))
        )
        graph = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
        component = connected_components(graph, directed=False)[1]

        entries, gap, speed = self._entry_bounds()
        falling = np.flatnonzero(is_falling)
        reach = np.ones(count, dtype=demand.number)
        for nodes, room, rate in (
            (self._item[entries], gap, speed),
            self._node_bounds(),
            (falling, 1 - demand.back[falling], self.fall[falling]),
        ):
            np.minimum.at(reach, component[nodes], quotient(np.maximum(room, 0), rate))
        return reach[component]
