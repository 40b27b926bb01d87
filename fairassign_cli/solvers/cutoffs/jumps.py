"""Skips to where many rounds of rejections would lead.

Suppose that whatever item A rejects goes to item B, and half of what B rejects goes back to A.
Every two rounds then halve the excess, and the rounds never end. But their limit is easy to find:
it is the pair of cut-offs at which both items are just full, which two linear equations give.

In general the loads are a piecewise linear function of the cut-offs. One *linear piece* lasts while
each cut-off stays in its step, the same entries have a share, and the same items take their cut-off
from their pool. A jump solves the equations of the present piece, and moves straight towards the
solution until it arrives or the piece ends. On the way every node whose cut-off falls stays at
least full, so the jump never passes the most generous cut-offs.
"""

from fractions import Fraction
from math import ceil

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, Numbers, ranges, run_starts, sum_by
from fairassign_cli.model.limits import Limits
from fairassign_cli.solvers.cutoffs.demand import Demand, quotient
from fairassign_cli.solvers.cutoffs.falls import falls

_MOST_TRIES = 6  # at a corner of several pieces; a plain round can always go on from there
_SPARE_BITS = 32


def jump(demand: Demand) -> None:
    """Lower the cut-offs towards the limit of the rounds, as far as the present piece reaches.

    Where several pieces meet, it first looks for the one that the move leads into. If it finds
    none, it changes nothing.
    """
    piece = _LinearPiece(demand)
    for _ in range(_MOST_TRIES):
        piece.aim()
        if not piece.turn_at_corner():
            break
    else:
        return
    reach = piece.reach()
    nodes = np.flatnonzero(piece.fall * reach > 0)
    back = demand.back[nodes] + (piece.fall * reach)[nodes]
    if demand.exact:
        back = np.where(reach[nodes] < 1, _shortened(demand, nodes, back), back)
    demand.move(nodes, back)
    demand.update(piece.agents)


def _shortened(demand: Demand, nodes: Ints, back: Numbers) -> Numbers:
    """Stop a little short of a piece's end, if reaching it would double the digits once more.

    Cut-offs that are too generous are always safe, and the gap is far less than the excess.
    """
    grain = 2**_SPARE_BITS * ceil(1 / min(1, demand.excess().max()))
    if all(one.denominator <= grain**2 for one in back):
        return back
    return np.maximum(demand.back[nodes], back * grain // 1 * Fraction(1, grain))


def _without_inner(limits: Limits, is_own: Flags, by_node: Numbers) -> Numbers:
    """[node]: its number, less those of the outermost nodes in it with cut-offs of their own."""
    inner = np.zeros_like(by_node)
    for nodes in limits.by_depth:
        np.add.at(inner, limits.parent[nodes], np.where(is_own, by_node, inner)[nodes])
    return by_node - inner


class _LinearPiece:
    """The piece that the cut-offs are in, seen from the agents whose shares they divide."""

    def __init__(self, demand: Demand) -> None:
        self._demand, lists = demand, demand.lists
        held = demand.held()
        self.agents = np.flatnonzero(np.bincount(lists.owner[held[demand.access(held)[1] > 0]]))
        entries = ranges(lists.start[self.agents], lists.length[self.agents])
        access, speed = demand.access(entries)
        kept = np.flatnonzero(access > 0)
        entries, self._access, self._speed = entries[kept], access[kept], speed[kept]
        self._item, self._owner = lists.item[entries], lists.owner[entries]
        self._has_share = demand.share[entries] > 0
        self._excess = demand.excess()
        self._is_own = ~demand.inside_pools() | (self._excess > demand.tolerance)

    def aim(self) -> None:
        """Solve for the fall of each cut-off, and find how that would change shares and loads."""
        demand, limits, count = self._demand, self._demand.limits, len(self._excess)
        self._setter = np.arange(count)  # [node]: the node whose cut-off it has
        for nodes in reversed(limits.by_depth):
            self._setter[nodes] = np.where(
                self._is_own[nodes], nodes, self._setter[limits.parent[nodes]]
            )
        node, shared = self._setter[self._item], np.flatnonzero(self._has_share)
        goes_on = ~run_starts(self._owner[shared])[1:]
        target = np.append(np.where(goes_on, node[shared[1:]], count), count)[: len(shared)]
        self._own_excess = _without_inner(limits, self._is_own, self._excess)
        excess = np.append(self._own_excess, -1)
        fall = falls(demand, node[shared], target, self._speed[shared], excess)
        self.fall = fall[self._setter]

        # [entry]: the last one before it on her list that has a share, which sets its floor.
        latest = np.maximum.accumulate(np.where(self._has_share, np.arange(len(node)), 0))
        self._before = before = np.roll(latest, 1)
        has_floor = (self._owner[before] == self._owner) & self._has_share[before]
        self._has_floor = has_floor = has_floor & (before < np.arange(len(node)))
        loss = self._speed * self.fall[self._item]
        self._gap = self._access - np.where(has_floor, self._access[before], 0)
        self._gain = np.where(has_floor, loss[before], 0) - loss
        gains = sum_by(self._item[shared], self._gain[shared], limits.item_count)
        self._own_gain = _without_inner(limits, self._is_own, limits.totals(gains))

    def _entry_bounds(self) -> tuple[Ints, Numbers, Numbers]:
        """The entries that head for winning or losing a share: how far it is, and how fast."""
        rate = np.where(self._has_share, -self._gain, self._gain)
        entries = np.flatnonzero(rate > self._demand.dust)
        gap = self._gap[entries]
        return entries, np.where(self._has_share[entries], gap, -gap), rate[entries]

    def _node_bounds(self) -> tuple[Ints, Numbers, Numbers]:
        """Likewise the nodes in a falling pool that head for filling up, or for its cut-off."""
        demand, pool = self._demand, self._demand.limits.parent
        catching_up = np.where(demand.step == demand.step[pool], self.fall[pool] - self.fall, 0)
        rate = np.where(self._is_own, catching_up, self._own_gain)
        room = np.where(self._is_own, demand.back - demand.back[pool], -self._own_excess)
        nodes = np.flatnonzero((pool >= 0) & (self.fall[pool] > 0) & (rate > demand.dust))
        return nodes, room[nodes], rate[nodes]

    def turn_at_corner(self) -> bool:
        """If the falls would leave the piece at once, change to the next one and return True."""
        entries, gap, _ = self._entry_bounds()
        nodes, room, _ = self._node_bounds()
        noise = np.where(self._is_own[nodes], self._demand.dust, self._demand.tolerance)
        entries, nodes = entries[gap <= self._demand.dust], nodes[room <= noise]
        self._has_share[entries] ^= True
        self._is_own[nodes] ^= True
        return bool(len(entries) or len(nodes))

    def reach(self) -> Numbers:
        """[node]: how much of its fall stays in the piece. Unrelated nodes go their own ways."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        demand, count, pool = self._demand, len(self.fall), self._demand.limits.parent
        is_falling = self.fall > 0
        linked = np.flatnonzero(self._has_floor & is_falling[self._item[self._before]])
        inner = np.flatnonzero(pool >= 0)
        first = np.append(self._item[self._before[linked]], inner)
        second = np.append(self._item[linked], pool[inner])
        graph = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
        part = connected_components(graph, directed=False)[1]

        entries, gap, speed = self._entry_bounds()
        falling = np.flatnonzero(is_falling)
        reach = np.ones(count, dtype=demand.number)
        for nodes, room, rate in (
            (self._item[entries], gap, speed),
            self._node_bounds(),
            (falling, 1 - demand.back[falling], self.fall[falling]),
        ):
            np.minimum.at(reach, part[nodes], quotient(np.maximum(room, 0), rate))
        return reach[part]
