"""Finds who holds more than a given amount of whose prefixes, without going through all pairs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.case import Budget, Case, Prefixes
from fairassign_cli.model.arrays import (
    Flags,
    Floats,
    Ints,
    Numbers,
    batches,
    dense_ranks,
    inverse,
    offsets,
    pair_keys,
    ranges,
    run_starts,
    running,
    split_keys,
)
from fairassign_cli.model.tolerances import CLOSE, RESIDUE

_BATCH = 2**21
Among = Literal["all", "no better", "worse"]  # the holders to look at, by their mean rank


@dataclass(frozen=True, eq=False)
class Overlaps:
    """`other` holds about `theirs` of `agent`'s classes up to `level`, `gap` more than `own`."""

    agent: Ints
    other: Ints
    level: Ints
    own: Numbers  # in the case's units
    gap: Floats

    def where(self, kept: Flags | Ints) -> "Overlaps":
        """Only the rows that are kept."""
        if kept.dtype == bool:
            if kept.all():
                return self
            kept = np.flatnonzero(kept)  # quicker than a mask, for several columns
        return Overlaps(
            self.agent[kept], self.other[kept], self.level[kept], self.own[kept], self.gap[kept]
        )


def overlaps(case: Case, prefixes: Prefixes, among: Among, budget: Budget) -> Iterator[Overlaps]:
    """Compare what others hold of the prefixes with `own`. An agent's come in one batch.

    In exact odds a gap within CLOSE of zero is included, for the caller to settle.
    """
    from scipy.sparse import csr_array, vstack

    lists, count = case.market.preferences, len(case.market.agents)
    if among == "all":
        mean_rank: Ints = np.zeros(count, dtype=np.int64)
    else:
        mean_rank = case.priority.ranks.mean_place[case.priority.ranks.type_of]
    is_last = prefixes.level == lists.class_count[prefixes.agent]
    can_exceed, cost = np.empty_like(is_last), np.empty(len(is_last), dtype=np.int64)
    for screen, these in ((_screen, ~is_last), (_screen_totals, is_last)):
        if these.any():
            progress.report("Comparing agents", 0)
            screened = screen(case, prefixes.where(these), mean_rank, among == "worse")
            can_exceed[these], cost[these] = screened
    if not len(kept := np.flatnonzero(can_exceed)):
        return
    kept = kept[np.argsort(mean_rank[prefixes.agent[kept]], kind="stable")]
    prefixes, cost = prefixes.where(kept), cost[kept]
    owner, own = prefixes.agent, prefixes.own
    own_float = case.floats(own) - CLOSE * case.exact

    by_mean = np.argsort(mean_rank, kind="stable")
    held = case.low > 0
    shares = np.maximum(case.floats(case.low[held]), 1e-300)
    where = case.odds.item[held], inverse(by_mean)[case.odds.agent[held]]
    holders = csr_array((shares, where), (len(case.market.items), count))
    if is_last.any():
        holders = vstack((holders, csr_array(holders.sum(axis=0)[None])), format="csr")
    first = np.append(np.flatnonzero(run_starts(owner)), len(owner))
    agent_cost = np.diff(offsets(cost)[first])
    # [agent]: how many holders stand too high to matter to her.
    out_of_reach = np.searchsorted(
        mean_rank[by_mean], mean_rank[owner[first[:-1]]] + (among == "worse")
    )
    # A batch skips only what its first agent can, so it must not stretch over many ranks.
    stretch = np.diff(out_of_reach, prepend=0) * (_BATCH // max(1_000, count // 100))
    for agents in batches(agent_cost + stretch, _BATCH):
        progress.report("Comparing agents", agents.start / len(agent_cost))
        budget.spend(agent_cost[agents].sum() / 50_000)
        some = slice(first[agents.start], first[agents.stop])
        skipped = out_of_reach[agents.start]
        rows = _as_rows(case, owner[some], prefixes.level[some], holders.shape[0])
        totals = rows @ holders[:, skipped:]
        sizes, other = np.diff(totals.indptr), by_mean[skipped:].take(totals.indices)
        gap = totals.data - own_float[some].repeat(sizes)
        above = np.flatnonzero((gap > 0) & (other != owner[some].repeat(sizes)))
        sizes, gap = np.diff(above.searchsorted(totals.indptr)), gap[above]
        agent, level, hers = (one[some].repeat(sizes) for one in (owner, prefixes.level, own))
        yield Overlaps(agent, other[above], level, hers, gap - CLOSE if case.exact else gap)


def _as_rows(case: Case, agent: Ints, level: Ints, width: int) -> Any:
    """[prefix, item]: 1 if it is inside.

    One that ends in a last class is a further column, for everything, less what she may not take.
    That subtraction leans to the side on which its rounding is harmless.
    """
    from scipy.sparse import csr_array

    lists = case.market.preferences
    is_last = level == lists.class_count[agent]
    end = lists.class_start[lists.first_class[agent] + np.where(is_last, 0, level + 1)]
    sizes = end - lists.start[agent]
    items = lists.item[ranges(lists.start[agent], sizes)]
    rows = csr_array((np.ones(len(items)), items, offsets(sizes)), (len(sizes), width))
    if not is_last.any():
        return rows

    def last_rows() -> Any:
        is_shut = ~case.market.eligibility[1]
        less = is_shut * (-1 + (RESIDUE if case.exact else -RESIDUE))
        return csr_array(np.pad(np.insert(less, width - 1, 1, axis=1), ((0, 1), (0, 0))))

    table = case.once(_as_rows, last_rows)
    return rows + table[np.where(is_last, case.market.eligibility[0][agent], table.shape[0] - 1)]


def _screen_totals(
    case: Case, prefixes: Prefixes, mean_rank: Ints, strictly: bool
) -> tuple[Flags, Ints]:
    """`_screen` for the prefixes that end in a last class: nobody holds more than her total."""
    by_mean = np.argsort(mean_rank, kind="stable")
    totals = np.append(case.agent_totals(case.low)[by_mean], 0)
    begin = np.searchsorted(mean_rank[by_mean], mean_rank[prefixes.agent] + strictly)
    largest = np.maximum.accumulate(totals[::-1])[::-1]
    rivals = np.cumsum(totals[::-1] > 0)[::-1]
    return largest[begin] > prefixes.own, rivals[begin] + 1


def _screen(case: Case, prefixes: Prefixes, mean_rank: Ints, strictly: bool) -> tuple[Flags, Ints]:
    """Which prefixes anyone could hold more of, and how many holdings each is compared with.

    What someone holds of a set is at most her own running total at the last of its items. For the
    odds of an eating algorithm that bound alone clears most prefixes.
    """
    lists, odds = case.market.preferences, case.odds
    ranks = dense_ranks(np.concatenate((running(np.add, case.low, case.start), prefixes.own)))
    reach, own_rank = ranks[: len(case.low)], ranks[len(case.low) :]
    held = np.flatnonzero(case.low > 0)
    keys = pair_keys(odds.item[held], mean_rank[odds.agent[held]])
    order = np.argsort(keys)
    keys, reach = keys[order], reach[held[order]]
    # The largest reach from each holder of an item to its last, by one pass over all items.
    held_item = split_keys(keys)[0]
    lift = held_item * len(ranks)
    reach = np.maximum.accumulate((reach - lift)[::-1])[::-1] + lift

    # Only the entries down to each agent's longest prefix matter.
    agent = prefixes.agent
    length = lists.class_start[lists.first_class[agent] + prefixes.level + 1] - lists.start[agent]
    sizes = np.zeros_like(lists.length)
    np.maximum.at(sizes, agent, length)
    item, start = lists.item[ranges(lists.start[:-1], sizes)], offsets(sizes)
    first_holder = offsets(np.bincount(held_item, minlength=case.market.nothing))
    begin = first_holder[item]
    if mean_rank.any() or strictly:
        wanted = pair_keys(item, np.repeat(mean_rank + strictly, sizes))
        order = np.argsort(wanted)  # a search in order stays in the processor's cache
        begin[order] = np.searchsorted(keys, wanted[order])
    rivals = first_holder[item + 1] - begin
    bound = running(np.maximum, np.where(rivals > 0, np.append(reach, -1)[begin], -1), start)
    last, spent = start[agent] + length - 1, offsets(rivals + 1)
    return bound[last] > own_rank, spent[last + 1] - spent[start[agent]]


def own_prefixes(case: Case) -> Prefixes:
    """The prefixes over which an agent can be outdone, and her own share of each.

    Of several prefixes that give her the same share, only the longest needs a look.
    """
    share = case.prefixes.own
    is_longest = np.append(run_starts(case.prefixes.agent, share)[1:], True)[: len(share)]
    return case.prefixes.where(np.flatnonzero(is_longest & (share < case.unit)))


def widest_per_pair(found: Overlaps) -> Overlaps:
    """Keep, for each pair of agents, the prefix with the widest gap."""
    if not (run_starts(found.agent) != run_starts(found.agent, found.level)).any():
        return found
    order = np.lexsort((-found.gap, pair_keys(found.agent, found.other)))
    return found.where(order[run_starts(found.agent[order], found.other[order])])
