"""Sets of nodes as Python integers, so that one operation follows all the arcs of a node."""

from collections.abc import Iterator

import numpy as np

from fairassign_cli.model.arrays import Flags


def bits_of(flags: Flags) -> int:
    """The set of the nodes whose flag is set: bit k stands for node k."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def flags_of(bits: int, count: int) -> Flags:
    """[node]: whether it is in the set, for `count` nodes."""
    packed = np.frombuffer(bits.to_bytes(-(-count // 8), "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(bool)


def members(bits: int) -> Iterator[int]:
    """The nodes in a set, from the highest down."""
    while bits:
        yield (node := bits.bit_length() - 1)
        bits ^= 1 << node
