"""The cycles of a permutation."""

import numpy as np

from fairassign_cli.model.arrays import Ints

_SPACING = 16  # of the starts; it affects only the speed


def least_in_cycle(following: Ints) -> Ints:
    """Label each element of a permutation with the least element of its cycle.

    Following one long cycle waits for memory at every step. So walk from many starts at once, each
    up to the next start, and then join those stretches by doubling.
    """
    stretch = np.arange(len(following), dtype=np.int32)
    least, leap = stretch.copy(), following.copy()
    starts = stretch[::_SPACING].copy()
    at, lowest = following[starts], starts
    while len(starts):
        arrived = at % _SPACING == 0
        leap[starts[arrived]], least[starts[arrived]] = at[arrived], lowest[arrived]
        starts, at = starts[~arrived], at[~arrived]
        stretch[at], lowest = starts, np.minimum(lowest[~arrived], at)
        at = following.take(at)
    heads = np.flatnonzero(stretch == np.arange(len(stretch)))
    while (lower := least[leap[heads]] < least[heads]).any():
        least[heads[lower]] = least[leap[heads[lower]]]
        leap[heads] = leap[leap[heads]]
    return least.take(stretch)
