"""Everyone's classes, in a form in which many agents' next picks can be guessed at once."""

from collections.abc import Callable, Iterator

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, inverse, offsets, ranges
from fairassign_cli.network.bits import bits_of, flags_of
from fairassign_cli.network.graph import Edges
from fairassign_cli.network.permitted import Permitted

# These affect only the speed.
_MOST_ITEMS = 32  # of a shortlist
_BLOCKS, _LEAST_BLOCK = 128, 128  # of an order, and its turns
_LEAST_SEATS = 8  # of an item; its first and its last seat are never taken at once


class Shortlists:
    """An agent's *shortlist* is the first items of her classes, each class with the least wanted
    first. Its first open item is in her best open class, and is likely to keep a seat for her.

    It ends in `nothing` if that is all of her list, and otherwise in the root, where nobody sits.
    An agent who is bound already has a place, so hers holds only the root.
    """

    def __init__(self, network: Permitted) -> None:
        tree, self._nothing, usable = network.tree, network.nothing, bits_of(network.usable)
        sets = np.array([options & usable for options in network.sets.bit_sets()], dtype=object)
        # A bound agent has to give up her place to stay out, so for her that is one more class.
        may_leave, first = network.is_bound & network.may_stay_out, network.first_class
        classes = np.insert(sets[network.set_of_class], first[1:][may_leave], 1 << self._nothing)
        self.classes: list[int] = classes.tolist()  # everyone's, best first, each as bits
        self.first_class: list[int] = (first + offsets(may_leave)).tolist()
        self._bits = sets
        # The items in which people may sit down at once, and [node]: below what load.
        is_large = (tree.high >= _LEAST_SEATS) & (np.arange(len(tree)) < self._nothing)
        self.open_to_sit = 0 if network.is_bound.all() else bits_of(is_large)
        self.roomy: list[int] = ((tree.high - 1) * (tree.high >= _LEAST_SEATS)).tolist()
        self._ends = 1 << self._nothing | 1 << tree.root
        if self.open_to_sit:  # otherwise nothing is guessed
            self._items, self._sets = _shortlists(network)

    def favour(self, outcome: Ints) -> None:
        """Put each agent's item in this outcome first in its class."""
        agent, column = np.nonzero((self._items == outcome[:, None]) & (self._sets > self._nothing))
        first = (self._sets[agent] == self._sets[agent, column, None]).argmax(axis=1)
        self._items[agent, column] = self._items[agent, first]
        self._items[agent, first] = outcome[agent]

    def guesses(
        self, order: Ints, open_items: Callable[[], int], place: Ints, has_a_tie: Flags
    ) -> Iterator[Iterator[tuple[int, int, int]]]:
        """Block by block: each agent who may yet get a seat, her first open item, and her options.

        Her options are that item's class if it has another open item, and otherwise 0. The guess is
        also written into `place` and `has_a_tie`, for the caller to take back where it is wrong.
        """
        length, root = max(_LEAST_BLOCK, len(order) // _BLOCKS), len(self.roomy) - 1
        for begin in range(0, len(order), length):
            agents = order[begin : begin + length].astype(np.intp)
            items, sets = self._items.take(agents, axis=0), self._sets.take(agents, axis=0)
            is_open = flags_of(open_items() | self._ends, root + 1).take(items)
            start = np.arange(0, items.size, items.shape[1])
            first = start + is_open.argmax(axis=1)
            is_open.put(first, False)
            item, row = items.take(first), sets.take(first)
            has_a_tie[agents] = is_tied = row > self._nothing
            (free,) = (is_tied & (sets.take(start + is_open.argmax(axis=1)) == row)).nonzero()
            options = np.zeros(len(agents), object)
            options[free] = self._bits.take(row[free])
            (seated,) = (item < self._nothing).nonzero()
            place[agents[seated]] = item[seated]
            (kept,) = (item != self._nothing).nonzero()
            yield zip(*(one[kept].tolist() for one in (agents, item, options)), strict=True)


def _shortlists(network: Permitted) -> tuple[Ints, Ints]:
    """[agent, column]: the item, and the row in `network.sets` of its class."""
    tree, sets, first = network.tree, network.sets, network.first_class
    owner = network.class_owner
    sizes = sets.size[network.set_of_class] * ~network.is_bound[owner]
    ends = offsets(sizes)
    is_short = (sizes > 0) & (ends[1:] - ends[first[owner]] <= _MOST_ITEMS)
    # Of a class that is too large, such as a last one, and of all after it, nothing is listed.
    is_whole = ~network.is_bound & (np.diff(ends[first]) <= _MOST_ITEMS)
    classes = np.flatnonzero(is_short)
    row, owner, sizes = network.set_of_class[classes], owner[classes], sizes[classes]
    counts = np.bincount(owner, sizes, len(is_whole)).astype(np.int64)
    column = ranges(0 * counts, counts)

    edges = sets.out_of(row)
    wanted = np.bincount(sets.node[edges], 1 / (1 + column), len(tree))
    by_demand = np.argsort(wanted / np.maximum(tree.high, 1))
    node = by_demand[Edges.of(len(sets), sets.source, inverse(by_demand)[sets.node]).node]

    items = np.empty((len(counts), counts.max() + 1), dtype=np.min_scalar_type(tree.root))
    items[:] = np.where(is_whole, network.nothing, tree.root)[:, None]
    rows = np.zeros(items.shape, dtype=np.int32)
    at = ranges(np.arange(0, items.size, items.shape[1]), counts)
    items.put(at, node[edges])
    rows.put(at, row.repeat(sizes))
    return items, rows
