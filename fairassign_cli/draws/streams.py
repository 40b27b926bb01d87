"""Random bytes from a seed, by SHA-256 alone. Every version rests on these never changing."""

from bisect import bisect_right
from collections.abc import Sequence
from hashlib import sha256
from itertools import accumulate

import numpy as np

from fairassign_cli.model.arrays import Flags


def stream(seed: str, label: str, size: int) -> bytes:
    """The first `size` bytes of the seed's stream with this label."""
    key = sha256(seed.encode()).digest() + label.encode()
    blocks = (sha256(key + block.to_bytes(8, "big")).digest() for block in range(-(-size // 32)))
    return b"".join(blocks)[:size]


def coins(seed: str, label: str, count: int) -> Flags:
    """So many fair coins: the first bits of the seed's stream with this label."""
    return np.unpackbits(np.frombuffer(stream(seed, label, -(-count // 8)), np.uint8))[:count] > 0


def draw_index(seed: str, label: str, weights: Sequence[int]) -> int:
    """Draw an index with a probability in proportion to its weight."""
    bounds = list(accumulate(weights))
    # 32 spare bytes put the remainder's bias below 2^-256.
    number = int.from_bytes(stream(seed, label, 32 + -(-bounds[-1].bit_length() // 8)), "big")
    return bisect_right(bounds, number % bounds[-1])
