"""The cycles of a permutation."""

import numpy as np

from fairassign_cli.model.arrays import Ints

_SPACING = 16  # of the starts, a power of two; it affects only the speed


def least_in_cycle(following: Ints) -> Ints:
    """Label each element of a permutation with the least element of its cycle.

    Following one long cycle waits for memory at every step. So walk from many starts at once, each
    up to the next start, and then join those stretches by doubling.
    """
    stretch = np.full(len(following), -1, dtype=np.int32)
    at = np.arange(0, len(following), _SPACING)
    walks, arrival = np.arange(len(at)), np.empty_like(at)
    while len(at):
        stretch[at] = walks
        arrival[walks] = at = following.take(at).astype(np.intp)
        (going,) = ((at & (_SPACING - 1)) != 0).nonzero()
        walks, at = walks.take(going), at.take(going)
    # In a cycle that has no start, each element is a stretch of its own.
    (alone,) = (stretch < 0).nonzero()
    stretch[alone] = len(arrival) + np.arange(len(alone))
    leap = stretch.take(np.append(arrival, following.take(alone))).astype(np.intp)
    least = np.full(len(leap), len(following), dtype=np.int32)
    np.minimum.at(least, stretch, np.arange(len(following), dtype=np.int32))
    while ((ahead := least.take(leap)) < least).any():
        least, leap = np.minimum(least, ahead), leap.take(leap)
    return least.take(stretch)
