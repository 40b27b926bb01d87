"""rounding/3, term/3, and the order under weights. All arithmetic is in integers."""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from fairassign_cli.draws.streams import draw_index, stream
from fairassign_cli.draws.v2 import drawing as drawing_2
from fairassign_cli.model.arrays import Ints, grouped
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.model.receipts import Commitment
from fairassign_cli.model.slots import Slots


def by_rounding(commitment: Commitment, seed: str) -> Ints:
    """[agent]: the id of her part, by rounding/2 on the slots."""
    slots = Slots(commitment.roster)
    in_slots = replace(commitment, roster=slots.roster, tickets=slots.of(commitment.tickets))
    return slots.part_ids(drawing_2.by_rounding(in_slots, seed))


def by_term(commitment: Commitment, seed: str) -> Ints:
    """[agent]: the id of her part, in the term that term/2 chooses."""
    terms, parts = commitment.terms, commitment.roster.parts
    assert terms
    if parts:
        terms = replace(terms, outcomes=parts.ids(terms.outcomes, terms.parts))
    return drawing_2.by_term(replace(commitment, terms=terms), seed)


def order_from_the_hat(seed: str, rankings: Rankings, weights: tuple[int, ...]) -> Ints:
    """Draw one ranking, and fill each place from those who are left in its tier, by weight."""
    ahead = rankings.ahead[draw_index(seed, "ranking", rankings.weights)]
    agents, start = grouped(ahead, len(ahead))
    # 32 spare bytes put the remainder's bias below 2^-256.
    size = 32 + -(-sum(weights).bit_length() // 8)
    random, order = stream(seed, "hat", size * len(ahead)), list[int]()
    for tier in np.split(agents, np.unique(start)[1:-1]):
        balls = _Balls([weights[agent] for agent in tier.tolist()])
        for place in range(len(order), len(order) + len(tier)):
            number = int.from_bytes(random[size * place : size * (place + 1)], "big")
            order.append(tier[balls.take_out(number % balls.total)])
    return np.array(order)


class _Balls:
    """Weights in a row, in a tree of running totals (Fenwick's) that finds and removes one."""

    def __init__(self, weights: list[int]) -> None:
        sums = [0, *accumulate(weights)]
        self._weights, self.total = weights, sums[-1]
        self._tree = [sums[end] - sums[end & (end - 1)] for end in range(len(sums))]

    def take_out(self, ball: int) -> int:
        """Remove the first whose running total is greater than `ball`, and return its index."""
        tree, index, passed = self._tree, 0, []
        for bit in reversed(range(len(self._weights).bit_length())):
            if (end := index + (1 << bit)) < len(tree):
                if tree[end] <= ball:
                    index, ball = end, ball - tree[end]
                else:
                    passed.append(end)
        for end in passed:  # these are the totals that include it
            tree[end] -= self._weights[index]
        self.total -= self._weights[index]
        return index
