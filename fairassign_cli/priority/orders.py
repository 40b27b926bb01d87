"""The strict orders that a priority allows: all of them where they are few, or a sample."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, permutations
from math import factorial

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Floats, Ints, even_batches, inverse, over_one_denominator
from fairassign_cli.model.beliefs import Rankings, Sample
from fairassign_cli.priority.randomness import Stream

MOST_ORDERS = 200_000  # for going through tiers in every order
MOST_LISTED_CELLS = 5_000_000  # orders × agents, likewise
MOST_SAMPLED_CELLS = 200_000_000  # samples × agents: about 5 GiB at the peak
MOST_SAMPLES = 1_000_000
DEFAULT_SAMPLES = 1_000


@dataclass(frozen=True, eq=False)
class Orders:
    """Strict orders of all agents, each with a whole-number weight."""

    weights: tuple[int, ...]
    agent: Ints  # [order, position]
    estimate: Sample | None = None  # set if these are a sample

    @cached_property
    def rankings(self) -> Rankings:
        """The same orders, as each agent's position in each."""
        return Rankings(self.weights, inverse(self.agent))


def require_room(samples: int, agents: int, source: str) -> None:
    """Raise InputError if so many samples would not fit in memory. `source` names the setting."""
    most = min(MOST_SAMPLES, MOST_SAMPLED_CELLS // agents)
    if samples > most:
        raise InputError(
            f"{samples:,} samples of {agents:,} agents would need too much memory; "
            f"lower {source} to {most:,} or less"
        )


def order_count(rankings: Rankings) -> int | None:
    """How many orders the rankings allow, or None if there are too many to go through."""
    if rankings.is_strict:
        return len(rankings.weights)
    most = min(MOST_ORDERS, MOST_LISTED_CELLS // rankings.ahead.shape[1])
    total = 0
    for ahead in rankings.ahead:
        count, sizes = 1, np.bincount(ahead)
        for size in sizes[sizes > 1][:20].tolist():  # twenty tiers of two are already too many
            count *= factorial(min(size, 20))
        total += count
        if total > most:
            return None
    return total


def all_orders(rankings: Rankings) -> Orders:
    """Every strict order that the rankings allow, weighted by its probability."""
    if rankings.is_strict:
        return Orders(rankings.weights, inverse(rankings.ahead))
    blocks = []
    for ahead in rankings.ahead:
        block = np.argsort(ahead, kind="stable").astype(np.int32)[None, :]
        sizes = np.bincount(ahead)
        for first in np.flatnonzero(sizes > 1):
            tier = slice(first, first + sizes[first])
            ways = np.array(list(permutations(block[0, tier].tolist())))
            block = np.repeat(block, len(ways), axis=0)
            block[:, tier] = np.tile(ways, (len(block) // len(ways), 1))
        blocks.append(block)
    counts = [len(block) for block in blocks]
    each, _ = over_one_denominator(map(Fraction, rankings.weights, counts))
    weights = (weight for weight, count in zip(each, counts, strict=True) for _ in range(count))
    return Orders(tuple(weights), np.vstack(blocks))


def rankings_sampled(rankings: Rankings, sample: Sample, stream: Stream) -> Ints:
    """[sample]: the ranking that it follows. Each has its share, rounded up or down."""
    bounds = [weight / rankings.total for weight in accumulate(rankings.weights)]
    marks = (np.arange(sample.samples) + stream.uniform(1)) / sample.samples
    return np.searchsorted(bounds, marks)


def some_orders(rankings: Rankings, sample: Sample) -> Orders:
    """Give each ranking its share of the samples, and shuffle its tiers anew in each."""
    agents = rankings.ahead.shape[1]
    stream = Stream(sample.seed)
    chosen = rankings_sampled(rankings, sample, stream)
    # Marks have few ties, so only the agents who are in any are sorted; the rest keep their places.
    tied = np.flatnonzero((rankings.tier_size > 1).any(axis=0))
    are_few = len(tied) < agents // 2 and len(rankings.weights) == 1
    columns = tied if are_few else slice(None)
    orders, ahead = np.empty((sample.samples, agents), dtype=np.int32), rankings.ahead[:, columns]
    if are_few:
        orders[:] = strict = np.argsort(rankings.ahead[0], kind="stable")
        places = np.sort(inverse(strict)[tied])

    def draw_lots(rows: int) -> Floats:
        return stream.uniform(rows, agents, columns=columns)

    def draw_keys(some: slice) -> Floats:
        return ahead[chosen[some]] + draw_lots(some.stop - some.start) / 2

    batches = even_batches(sample.samples, agents, 2**16)
    for some, _, order in stream.orders(draw_keys, batches, draw_lots):
        progress.report("Sampling orders", some.start / sample.samples)
        if are_few:
            orders[some, places] = tied[order]
        else:
            orders[some] = order
    return Orders((1,) * sample.samples, orders, sample)
