"""Feasible means permitted: nothing negative, no agent over 1, and every rule kept."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.case import Case
from fairassign_cli.fairness.goals import Stage, stages_of
from fairassign_cli.fairness.verdict import (
    MOST_WITNESSES,
    Fact,
    ImpossibleTotal,
    MissedGoal,
    Verdict,
    Witness,
    verdict_from,
)
from fairassign_cli.model.arrays import Ints, Number, Numbers, even_batches, pair_keys
from fairassign_cli.model.market import Market
from fairassign_cli.model.overflow import widened
from fairassign_cli.model.results import Lottery
from fairassign_cli.model.splitting import plain
from fairassign_cli.model.tolerances import WEIGHT_DIGITS

Faults = tuple[int, list[Witness]]  # a count, and the worst few
_SENTENCES = {
    "barred": "{agent} is `barred` from {item}, but gets it",
    "only": "{item} is `only` for groups that {agent} is not in, but {agent} gets it",
    "holds": "{agent} `holds` {held}, but gets {item}, which is worse,",
    "unlisted": "{agent} did not list {item}, but gets it",
}
_LEFT_OUT = "{agent} `holds` {held}, but is unassigned"


def check_feasibility(case: Case, settled: Market | None = None) -> Verdict:
    """Feasibility: the odds, and every term of a lottery that comes with them, keep every rule.

    `settled` has a best set of optional items closed, which is the standard for the goals.
    """
    if not case.is_plain:
        inner, reason = case.plain, None
        given = case.submission
        if case.market.rules.teams and (given.is_outcome or given.lottery or case.at_hand):
            inner, reason = _with_leeway(case), "each limit is given with the leeway of teams"
        verdict = check_feasibility(inner, settled and plain(settled))
        return replace(verdict, market=inner.market, reason=reason if verdict.violations else None)
    faults = [*_in_weights(case), *_in_odds(case), *_in_terms(case)]
    if case.market.rules.goals and not any(count for count, _ in faults):
        faults = [_missed_goal(case, settled or case.market)]
    count = sum(count for count, _ in faults)
    return verdict_from(count, "total", [one for _, some in faults for one in some])


def _with_leeway(case: Case) -> Case:
    """The plain case of drawn results with teams, which may pass a limit and miss a goal."""
    inner, held = case.plain, case.odds
    rules = replace(inner.market.rules, goals=())
    limits = widened(case.market, held.agent[case.low > 0], held.item[case.low > 0])
    market = replace(inner.market, limits=limits, rules=rules)
    return Case(market, inner.submission, case.priority, case.tolerance)


def _in_weights(case: Case) -> Iterator[Faults]:
    if lottery := case.submission.lottery:
        stated = case.submission.stated_weight
        leeway = case.tolerance or (not lottery.is_exact) * WEIGHT_DIGITS
        if abs(stated - 1) > leeway * len(lottery.weights):
            total, gap = (case.ratio(*one.as_integer_ratio()) for one in (stated, abs(stated - 1)))
            yield 1, [ImpossibleTotal("weights", total, gap)]


def _worst(candidates: Ints, badness: Numbers) -> list[int]:
    return candidates[np.argsort(-badness[candidates], kind="stable")[:MOST_WITNESSES]].tolist()


def _in_odds(case: Case) -> Iterator[Faults]:
    market, odds, number, limits = case.market, case.odds, case.number, case.market.limits
    negative = np.flatnonzero(case.high < 0)
    found: list[Witness] = []
    for at in _worst(negative, -case.value):
        share, agent, item = number(case.value[at]), int(odds.agent[at]), int(odds.item[at])
        found.append(ImpossibleTotal("negative", share, -share, agent, item))
    yield len(negative), found

    greedy = np.flatnonzero(case.agent_totals(case.low) > case.unit)
    rows = case.agent_totals(case.value)
    worst = _worst(greedy, rows)
    yield (
        len(greedy),
        [ImpossibleTotal("agent", number(rows[a]), number(rows[a]) - 1, a) for a in worst],
    )

    for sign, bound, end in ((1, limits.seats, case.low), (-1, limits.minimum, case.high)):
        is_beyond = sign * case.surplus(end, bound) > 0
        if len(nodes := np.flatnonzero(is_beyond & ((sign > 0) | (bound > 0)))):
            totals, gaps = case.surplus(case.value), sign * case.surplus(case.value, bound)
            worst = _worst(nodes, gaps)
            yield (
                len(nodes),
                [_beyond(market, n, sign, number(totals[n]), number(gaps[n])) for n in worst],
            )

    if market.rule_keys:
        held = case.held
        wrong = np.flatnonzero(~market.may_end_with(held.agent, held.item))
        pairs = zip(held.agent[wrong[:MOST_WITNESSES]], held.item[wrong], strict=False)
        yield len(wrong), [_forbidden(market, a, i, _share(case, a, i)) for a, i in pairs]


def _share(case: Case, agent: int, item: int) -> Number:
    hers = slice(case.start[agent], case.start[agent + 1])
    if item == case.market.nothing:
        return case.number(case.unit - case.value[hers].sum())
    return case.number(case.value[hers][case.odds.item[hers] == item][0])


def _beyond(market: Market, node: int, sign: int, total: Number, gap: Number) -> ImpossibleTotal:
    if sign < 0:
        return ImpossibleTotal("minimum", total, gap, node=node)
    return ImpossibleTotal("item" if node < market.nothing else "pool", total, gap, node=node)


def _forbidden(market: Market, agent: int, item: int, share: Number) -> Fact:
    """Name the rule that keeps the agent from ending with the item."""
    who, what, holds = np.array([agent]), np.array([item]), market.rules.holds
    nodes = {"item": int(item)} if item != market.nothing else {}
    if not market.may_take(who, what)[0]:
        kind = "barred" if pair_keys(who, what)[0] in market.rules.barred else "only"
    elif holds is not None and holds[agent] >= 0:
        kind, nodes["held"] = "holds", int(holds[agent])
    else:
        kind = "unlisted"
    sentence = (_SENTENCES[kind] if "item" in nodes else _LEFT_OUT) + " with probability {amount}."
    return Fact(kind, sentence, {"agent": int(agent)}, nodes, {"amount": share})


def _in_terms(case: Case) -> Iterator[Faults]:
    """The odds can keep a bound that single terms break."""
    if not (lottery := case.submission.lottery):
        return
    market, limits = case.market, case.market.limits
    for some in _batches_of(market, lottery):
        totals = limits.totals(market.taken_in(lottery.outcomes[some]))
        for sign, gaps in ((1, totals - limits.seats), (-1, limits.minimum - totals)):
            places = np.argwhere(gaps > 0)
            found: list[Witness] = []
            for term, node in places[:MOST_WITNESSES].tolist():
                total, gap = (case.ratio(table[term, node], 1) for table in (totals, gaps))
                found.append(
                    replace(_beyond(market, node, sign, total, gap), term=some.start + term)
                )
            yield len(places), found
    if market.rule_keys and market.may_end_with(case.held.agent, case.held.item).all():
        yield from _in_light_terms(case, lottery)


def _in_light_terms(case: Case, lottery: Lottery) -> Iterator[Faults]:
    """A term that is too light to show in the odds can still be drawn."""
    market = case.market
    for some in _batches_of(market, lottery):
        outcomes = lottery.outcomes[some].astype(np.int64)
        everyone = np.broadcast_to(np.arange(len(market.agents)), outcomes.shape)
        places = np.argwhere(~market.may_end_with(everyone, outcomes))
        found: list[Witness] = []
        for term, agent in places[:MOST_WITNESSES].tolist():
            weight = case.ratio(lottery.weights[some.start + term], lottery.total)
            fact = _forbidden(market, agent, outcomes[term, agent], weight)
            found.append(replace(fact, term=some.start + term))
        yield len(places), found


def _batches_of(market: Market, lottery: Lottery) -> Iterator[slice]:
    for some in even_batches(len(lottery.weights), len(market.agents) + market.nothing, 2**20):
        progress.report("Checking a lottery", some.start / len(lottery.weights))
        yield some


def _missed_goal(case: Case, settled: Market) -> Faults:
    """The first measure by which the odds, or some term, are not best.

    Each share and total is held against the region of the best assignments. Comparing the measure
    itself would add up the tolerances of all agents, and so hide whole people.
    """
    market, lottery, is_level = case.market, case.submission.lottery, True
    for stage, standard in zip(stages_of(market), stages_of(settled), strict=True):
        measure, region = stage.measure, stage.region
        by_closing = is_level and standard.best < stage.best
        is_level &= standard.best == stage.best
        if by_closing or not _lies_in(case, stage):
            best = standard.best if by_closing else stage.best
            return 1, [MissedGoal(measure.goal, measure.name, _cost(case, stage), best, by_closing)]
        if not lottery:
            continue
        for some in _batches_of(market, lottery):
            if not (is_best := region.holds(market, lottery.outcomes[some])).all():
                term, everyone = some.start + int(is_best.argmin()), np.arange(len(market.agents))
                levels = market.level_of(everyone, lottery.outcomes[term].astype(np.int64))
                costs = measure.cost(market, everyone, levels)
                cost = case.ratio(costs.sum() if measure.is_sum else costs.max(), 1)
                return 1, [MissedGoal(measure.goal, measure.name, cost, stage.best, term=term)]
    return 0, []


def _lies_in(case: Case, stage: Stage) -> bool:
    limits = stage.region.limits
    return bool(
        stage.region.allows(case.held.agent, case.held.item).all()
        and (case.surplus(case.low, limits.seats) <= 0).all()
        and (case.surplus(case.high, limits.minimum) >= 0).all()
    )


def _cost(case: Case, stage: Stage) -> Number:
    """The measure's expected value, or for the worst rank the greatest that can occur."""
    market, measure = case.market, stage.measure
    if not measure.is_sum:
        return case.ratio(measure.cost(market, case.held.agent, case.held.level).max(), 1)
    beyond_nothing = measure.cost(market, case.odds.agent, case.level) - measure.unassigned
    shares = case.value.astype(object) if case.exact else case.value
    return case.number((beyond_nothing * shares).sum()) + measure.unassigned * len(market.agents)


def is_permitted(case: Case, lottery: Lottery) -> bool:
    """Whether every term of the lottery keeps every rule, the goals included."""
    terms = _batches_of(case.market, lottery)
    return all(case.permits(lottery.outcomes[some]).all() for some in terms)
