"""sef: an agent holds at least as much of each of her prefixes as anyone she dominates."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fairassign_cli.fairness.case import Budget, Case, OutOfWork
from fairassign_cli.fairness.overlaps import (
    Overlaps,
    overlaps,
    own_prefixes,
    widest_per_pair,
)
from fairassign_cli.fairness.verdict import MOST_WITNESSES, Envy, Verdict, Witness, verdict_from
from fairassign_cli.model.arrays import Floats, Ints
from fairassign_cli.model.tolerances import CLOSE


def check_sef(case: Case, budget: Budget) -> Verdict:
    """The violations are ordered pairs of agents."""

    def envious() -> Iterator[Findings]:
        for found in overlaps(case, *own_prefixes(case), "no better", budget):
            found = found.where(case.priority.dominance.holds(found.agent, found.other))
            found = widest_per_pair(beyond(case, found, np.zeros_like(found.agent), 1))
            worst = largest(found.gap, found.agent, found.other)
            yield len(found.agent), [(found.gap[at], envy_at(case, found, at)) for at in worst]

    return tally(envious())


Findings = tuple[int, list[tuple[float, Witness]]]  # a count, and the worst with their sizes


def tally(batches: Iterator[Findings]) -> Verdict:
    """Add up findings. A violation settles the verdict even if work then runs out."""
    count = 0
    worst: list[tuple[float, Witness]] = []
    try:
        for found, witnesses in batches:
            count += found
            worst = sorted(worst + witnesses, key=lambda pair: -round(pair[0], 12))[:MOST_WITNESSES]
    except OutOfWork:
        if not count:
            raise
        return replace(verdict_from(count, "pair", [one for _, one in worst]), is_full_count=False)
    return verdict_from(count, "pair", [one for _, one in worst])


def largest(sizes: Floats, agents: Ints, others: Ints) -> list[int]:
    """The places of the largest few, in order of names among equals."""
    if not len(sizes):
        return []
    few = min(MOST_WITNESSES, len(sizes))
    top = np.flatnonzero(sizes >= np.partition(sizes, -few)[-few])[:10_000]
    return top[np.lexsort((others[top], agents[top], -sizes[top]))[:few]].tolist()


def beyond(case: Case, found: Overlaps, limits: Ints, denominator: int) -> Overlaps:
    """Keep the gaps that exceed `limits / denominator`, each as its excess."""
    excess = found.gap - np.asarray(limits / denominator, dtype=float)
    is_over = excess > 0
    if case.exact:
        close = np.flatnonzero(np.abs(excess) <= 2 * CLOSE)
        theirs = case.held_of(
            case.value, found.other[close], found.agent[close], found.level[close]
        )
        gaps = (theirs - found.own[close]).astype(object)
        is_over[close] = gaps * denominator > limits[close].astype(object) * case.unit
    return replace(found, gap=excess).where(is_over)


def envy_at(case: Case, found: Overlaps, at: int) -> Envy:
    """The witness, over the shortest prefix that shows the whole gap."""
    agent, other, level = int(found.agent[at]), int(found.other[at]), int(found.level[at])
    theirs = case.odds.item[case.start[other] : case.start[other + 1]]
    levels = case.market.level_of(np.full(len(theirs), agent), theirs)
    level = int(levels[levels <= level].max())
    own, their_share = (case.prefix_share(who, agent, level) for who in (agent, other))
    return Envy(agent, other, level, own, their_share)
