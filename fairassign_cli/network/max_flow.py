"""The size of a maximum flow, by SciPy, for questions that need no more than that number."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike


def max_flow(arcs: Iterable[tuple[ArrayLike, ArrayLike, ArrayLike]], source: int, sink: int) -> int:
    """The most that can flow from `source` to `sink`.

    Each of `arcs` is a family of arcs: tails, heads and capacities. Up to two of the three may be
    one number, which then holds for the whole family.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    tails, heads, room = np.hstack([np.broadcast_arrays(*one) for one in arcs]).astype(np.int32)
    size = max(source, sink, tails.max(), heads.max()) + 1
    graph = csr_array((room, (tails, heads)), shape=(size, size))
    return int(maximum_flow(graph, source, sink).flow_value)
