"""stable: nobody is passed over by an item that has room, or that holds someone of a worse tier."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.case import Budget, Case, Holdings
from fairassign_cli.fairness.reserves import blocked_in_every_split, filled_by_hand
from fairassign_cli.fairness.terms import at_hand_has_the_odds, heaviest_of, the_only_lottery
from fairassign_cli.fairness.verdict import MOST_WITNESSES, Fact, Verdict, Witness, verdict_from
from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    Number,
    even_batches,
    ranges,
    row_numbers,
    run_starts,
)
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, Odds
from fairassign_cli.model.rules import ItemTiers

_WORSE = "{agent} does worse than {item} with probability {worse}, "
_SENTENCES = {
    "room": _WORSE + "though it has room.",
    "worse-tier": _WORSE + "though it takes {other}, who is in a worse tier there.",
    "worse-tier-in-pool": _WORSE + "though it has room and {pool} takes {other}, who is in a "
    "worse tier there.",
    "own-seat": _WORSE + "though it has room and {agent} has a worse seat in {pool}.",
}


def check_stable(case: Case, budget: Budget) -> Verdict:
    """Stability: no agent *blocks* with an item. She does if she may end with something worse,
    while the item and each pool around it has room, may hold someone of a worse tier, or would get
    back the worse seat that she has in it.

    This is the stability of Gale and Shapley, "College admissions and the stability of marriage",
    with ties in the items' rankings, and asked of every assignment that the odds allow. Given a
    lottery, it is asked of that lottery's terms.
    """
    if case.market.parts.divides or case.market.rules.teams:
        return _in_parts(case, budget)
    return _in_plain(case, case, budget)


def _in_plain(case: Case, whole: Case, budget: Budget) -> Verdict:
    """`whole` is the case before it was made plain, which knows how far teams may pass a limit."""
    if lottery := case.submission.lottery:
        return _judge(case, lottery, budget)
    blocks = _Blocks.among(case, case.held, case.can_rise(case.market.limits)[None])
    if not len(blocks.entry):
        return Verdict("pass")
    if case.at_hand:
        own = case.at_hand.merged()
        if _judge(case, own, budget).status == "pass" and at_hand_has_the_odds(whole):
            reason = "each assignment of the algorithm's own lottery is stable"
            return Verdict("pass", reason, proof=own)
    lists = case.market.preferences
    worse = case.unit - case.prefix_high[blocks.entry]  # lists are strict: a class is an entry
    witnesses: list[Witness] = []
    for at in np.argsort(-worse, kind="stable")[:MOST_WITNESSES].tolist():
        agent, level = lists.owner[blocks.entry[at]], lists.level[blocks.entry[at]]
        witnesses.append(blocks.witness(at, 1 - case.prefix_share(agent, agent, level)))
    return verdict_from(len(blocks.entry), "pair", witnesses)


def _in_parts(case: Case, budget: Budget) -> Verdict:
    """Each part of an item has tiers of its own, so stability is judged on the parts."""
    market, split = case.market, case.once(Case.split_as_in, lambda: case.split_as_in(case.market))
    if split and _keeps_its_parts(split, market):
        return replace(_in_plain(split, case, budget), market=split.market, proof=None)
    if (only := the_only_lottery(case)) and len(only.weights) == 1:
        outcome = only.outcomes[0]
        odds = Odds.of_outcome(market, outcome, filled_by_hand(market, outcome))
        by_hand = Case(market, replace(case.submission, odds=odds, lottery=None), case.priority, 0)
        split = by_hand.split_as_in(market)
        assert split
        if (verdict := check_stable(split, budget)).status == "pass":
            return verdict
        # Only the open seats can be wrongly split, so a block elsewhere stands.
        blocks = _Blocks.among(split, split.held, split.can_rise(split.market.limits)[None])
        wanted = market.parts.item[split.market.preferences.item[blocks.entry]]
        if len(sure := np.flatnonzero(~np.isin(wanted, list(market.reserves_of)))):
            found = [blocks.witness(at, case.number(case.unit)) for at in sure[:MOST_WITNESSES]]
            failure = verdict_from(len(sure), "pair", [*found])
            return replace(failure, market=split.market, is_full_count=False)
    elif case.submission.lottery:
        return Verdict("unknown", "this lottery does not say who comes in by which reserve")
    return blocked_in_every_split(case)


def _keeps_its_parts(split: Case, market: Market) -> bool:
    """Whether a stated split keeps the seats of each reserve, or passes them only as teams may."""
    seats = split.market.limits.seats + (int(market.sizes.max()) - 1)
    return not market.rules.reserves or bool((split.surplus(split.low, seats) <= 0).all())


def _judge(case: Case, lottery: Lottery, budget: Budget) -> Verdict:
    market, terms = case.market, len(lottery.weights)
    size = len(market.preferences.item) + len(market.agents) + len(market.limits.seats)
    budget.spend(terms * size / 20_000)
    is_unstable = np.zeros(terms, dtype=bool)
    for some in even_batches(terms, size, 2**20):
        progress.report("Looking for blocking pairs", some.start / terms)
        is_unstable[some][_Blocks.in_terms(case, lottery.outcomes[some]).term] = True
    count, heaviest = heaviest_of(case, lottery, is_unstable)
    witnesses: list[Witness] = [
        replace(_Blocks.in_terms(case, lottery.outcomes[[term]]).witness(0, weight), term=term)
        for term, weight in heaviest
    ]
    return verdict_from(count, "assignment", witnesses)


def _tiers(market: Market) -> ItemTiers:
    assert market.rules.prefers, "the table of properties asks for stability only with tiers"
    return market.rules.prefers


@dataclass(frozen=True, eq=False)
class _Blocks:
    """The entries with which their owners block, in each term."""

    market: Market
    held: Holdings
    has_room: Flags  # [term, node]
    term: Ints
    entry: Ints

    @classmethod
    def in_terms(cls, case: Case, outcomes: Ints) -> "_Blocks":
        market = case.market
        has_room = market.limits.totals(market.taken_in(outcomes)) < market.limits.seats
        return cls.among(case, Holdings.in_terms(market, outcomes), has_room)

    @classmethod
    def among(cls, case: Case, held: Holdings, has_room: Flags) -> "_Blocks":
        market = case.market
        lists, parent, tiers = market.preferences, market.limits.parent, _tiers(market)
        tier_of_entry = case.once(_tiers, lambda: tiers.of(lists.owner, lists.item))
        seated = held.where(held.item != market.nothing)
        # [term, node]: it lets in the tiers before this one.
        bar = np.where(has_room, np.iinfo(np.int64).max, 0)
        at, node, tier = (
            np.arange(len(seated.item)),
            seated.item,
            tiers.of(seated.agent, seated.item),
        )
        while len(at):
            np.maximum.at(bar, (seated.term[at], node), tier[at])
            at, node = at[parent[node] >= 0], parent[node][parent[node] >= 0]

        first = np.flatnonzero(run_starts(held.term, held.agent))
        size = np.diff(first, append=len(held.agent))
        agents = held.agent[first]
        count = np.minimum(held.level[first + size - 1], lists.length[agents])
        entry, who = ranges(lists.start[agents], count), row_numbers(count)
        term, tier = held.term[first[who]], tier_of_entry[entry]
        # Climb from each item to the first node that turns her away, or to -1.
        node, at = lists.item[entry].astype(np.int64), np.arange(len(entry))
        while len(at := at[tier[at] < bar[term[at], node[at]]]):
            node[at] = parent[node[at]]
            at = at[node[at] >= 0]
        blocks = node < 0
        # A pool cannot turn away someone who leaves a worse seat in it.
        at = np.flatnonzero(node >= market.nothing)
        hers, at = ranges(first[who[at]], size[who[at]]), np.repeat(at, size[who[at]])
        is_worse = (held.level[hers] > lists.level[entry[at]]) & (held.item[hers] != market.nothing)
        at, seat = at[is_worse], held.item[hers[is_worse]]
        blocks[at[_lie_in(market, seat, node[at])]] = True
        return cls(market, held, has_room, term[blocks], entry[blocks])

    def witness(self, at: int, worse: Number) -> Fact:
        """Name the innermost full node, and whom it could let go."""
        market, tiers, term = self.market, _tiers(self.market), self.term[at]
        agent, item = (
            int(of[self.entry[at]]) for of in (market.preferences.owner, market.preferences.item)
        )
        kind, agents, nodes = "room", {"agent": agent}, {"item": item}
        if full := [n for n in market.limits.around(item) if not self.has_room[term, n]]:
            held = self.held.where((self.held.term == term) & (self.held.item != market.nothing))
            inside = held.agent[_lie_in(market, held.item, np.full_like(held.item, full[0]))]
            tier = tiers.of(np.append(inside, agent), np.full(len(inside) + 1, item))
            nodes |= {} if full[0] == item else {"pool": full[0]}
            if tier.max() > tier[-1]:
                agents["other"] = int(inside[tier.argmax()])
                kind = "worse-tier" if full[0] == item else "worse-tier-in-pool"
            else:
                kind = "own-seat"
        return Fact(kind, _SENTENCES[kind], agents, nodes, {"worse": worse})


def _lie_in(market: Market, item: Ints, node: Ints) -> Flags:
    inside, parent = item == node, np.append(market.limits.parent, -1)
    while (item >= 0).any():
        item = parent[item]
        inside |= item == node
    return np.asarray(inside)
