"""sef: an agent holds at least as much of each of her prefixes as anyone she dominates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.fairness.case import Budget, Case, OutOfWork
from fairassign_cli.fairness.exchanges import (
    Room,
    claimable,
    excuse_in_odds,
    may_claim,
    may_excuse,
    worst_passed_on,
)
from fairassign_cli.fairness.overlaps import (
    Overlaps,
    overlaps,
    own_prefixes,
    widest_per_pair,
)
from fairassign_cli.fairness.verdict import MOST_WITNESSES, Envy, Verdict, Witness, verdict_from
from fairassign_cli.model.arrays import Floats, Ints, pair_keys
from fairassign_cli.model.tolerances import CLOSE

Sized = Sequence[tuple[float, Witness]]


@dataclass(frozen=True)
class Findings:
    """Counts of pairs, each with the worst few and their sizes."""

    count: int
    worst: Sized
    excused: int = 0
    excuses: Sized = ()


def check_sef(case: Case, budget: Budget) -> Verdict:
    """Stochastic envy-freeness: if one agent's rank stochastically dominates another's, she holds
    at least as much of each of her prefixes as the other does.

    Definition 5 of Shen, Wang, Zhu, Fain and Munagala, "Fairness in the assignment problem with
    uncertain priorities". Of the other's share, only the items count that she can exchange for
    something outside the prefix. The violations are ordered pairs of agents.
    """
    has_excuses = may_excuse(case.market)

    def worst_of(found: Overlaps, are_excused: bool = False) -> Sized:
        places = largest(found.gap, found.agent, found.other)
        return [(found.gap[at], envy_at(case, found, at, are_excused)) for at in places]

    def envious() -> Iterator[Findings]:
        for found in overlaps(case, own_prefixes(case), "no better", budget):
            found = found.where(case.priority.dominance.holds(found.agent, found.other))
            found = beyond(case, found, np.zeros_like(found.agent), 1)
            if not has_excuses:
                found = widest_per_pair(found)
                yield Findings(len(found.agent), worst_of(found))
                continue
            found = found.where(case.worst_level[found.agent] > found.level)
            passed_on = worst_passed_on(case, found.agent, found.other, budget)
            counted = found.where(passed_on > found.level)
            counted = widest_per_pair(still_beyond(case, counted, 0 * counted.agent, 1, budget))
            found = widest_per_pair(found)
            keys, counted_keys = (pair_keys(one.agent, one.other) for one in (found, counted))
            excused = found.where(~np.isin(keys, counted_keys))
            yield Findings(
                len(counted.agent), worst_of(counted), len(excused.agent), worst_of(excused, True)
            )

    return tally(envious(), has_excuses)


def tally(batches: Iterator[Findings], has_excuses: bool = False) -> Verdict:
    """Add up findings. A violation settles the verdict even if work then runs out."""

    def few(*sized: Sized) -> Sized:
        joined = (one for some in sized for one in some)
        return sorted(joined, key=lambda one: -round(one[0], 12))[:MOST_WITNESSES]

    total, is_full_count = Findings(0, ()), True
    try:
        for found in batches:
            total = Findings(
                total.count + found.count,
                few(total.worst, found.worst),
                total.excused + found.excused,
                few(total.excuses, found.excuses),
            )
    except OutOfWork:
        if not total.count:
            raise
        is_full_count = False
    return replace(
        verdict_from(total.count, "pair", [one for _, one in total.worst]),
        is_full_count=is_full_count,
        excused=total.excused,
        excuses=tuple(one for _, one in total.excuses) if has_excuses else None,
    )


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


def still_beyond(
    case: Case,
    found: Overlaps,
    limits: Ints,
    denominator: int,
    budget: Budget,
    room: Room | None = None,
) -> Overlaps:
    """`beyond` again, with only what the agent may claim of the other's share."""
    gaps = claimable(case, found.agent, found.other, found.level, budget, room) - found.own
    excess = case.floats(gaps) - np.asarray(limits / denominator, dtype=float)
    is_over = excess > 0
    if case.exact:
        is_over = gaps.astype(object) * denominator > limits.astype(object) * case.unit
    return replace(found, gap=excess).where(is_over)


def envy_at(case: Case, found: Overlaps, at: int, is_excused: bool = False) -> Envy:
    """The witness, over the shortest prefix that shows the whole gap."""
    agent, other, level = int(found.agent[at]), int(found.other[at]), int(found.level[at])
    theirs = case.odds.item[case.start[other] : case.start[other + 1]]
    levels = case.market.level_of(np.full(len(theirs), agent), theirs)
    level = int(levels[levels <= level].max())
    own, their_share = (case.prefix_share(who, agent, level) for who in (agent, other))
    envy = Envy(agent, other, level, own, their_share)
    if is_excused:
        return replace(envy, excuse=excuse_in_odds(case, agent, other, level))
    if may_excuse(case.market):
        theirs = case.holdings_in(*np.array([[other], [agent], [level]]))[1]
        agents, others = np.full((len(theirs), 2), (agent, other)).T
        if not (counts := may_claim(case, agents, others, case.odds.item[theirs])).all():
            return replace(envy, exchangeable=case.number(case.value[theirs[counts]].sum()))
    return envy
