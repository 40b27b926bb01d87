"""The definitions, by brute force on plain data. Nothing in this package comes from fairassign.

This module has those of a market without rules, and the others build on it.
"""

from collections import Counter
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, combinations, permutations, product
from operator import ge

import numpy as np
from scipy.optimize import linprog

GUARANTEES = {
    "ce": ["oe", "ex-post", "sef", "1-lef"],
    "ute": ["oe", "ex-post", "sef", "prop"],
    "rsd": ["ex-post", "lef", "1-lef", "prop"],
    "ps": ["oe", "ex-post", "sef"],
}


def as_lists(places):
    return [place if isinstance(place, list) else [place] for place in places]


def fractions(rows):
    return {agent: {i: Fraction(p) for i, p in row.items()} for agent, row in rows.items()}


def marginals(terms):
    """The odds of a lottery, given as (weight, outcome) pairs."""
    odds = {agent: Counter() for agent in terms[0][1]}
    for weight, outcome in terms:
        for agent, item in outcome.items():
            if item is not None:
                odds[agent][item] += weight
    return {agent: dict(row) for agent, row in odds.items()}


def terms_of(document):
    return [(Fraction(term["weight"]), term["assignment"]) for term in document["lottery"]]


def largest_gap(first, second):
    assert first.keys() == second.keys()
    gaps = (
        abs(Fraction(first[agent].get(item, 0)) - Fraction(second[agent].get(item, 0)))
        for agent in first
        for item in {*first[agent], *second[agent]}
    )
    return max(gaps, default=0)


class Reference:
    def __init__(self, instance):
        items = instance["items"]
        self.seats = dict(items) if isinstance(items, dict) else dict.fromkeys(items, 1)
        self.classes = {
            agent: as_lists(entry["preferences"] if isinstance(entry, dict) else entry)
            for agent, entry in instance["agents"].items()
        }
        self.agents = list(self.classes)
        priority = instance.get("priority", "uniform")
        stated = [{"order": [self.agents]}] if priority == "uniform" else priority["rankings"]
        weights = [Fraction(str(ranking.get("weight", 1))) for ranking in stated]
        self.rankings = [
            (weight / sum(weights), as_lists(ranking["order"]))
            for weight, ranking in zip(weights, stated, strict=True)
            if weight
        ]

    # The priority

    @cached_property
    def orders(self):
        found = Counter()
        for weight, tiers in self.rankings:
            ways = [tuple(chain(*way)) for way in product(*map(permutations, tiers))]
            for order in ways:
                found[order] += weight / len(ways)
        return found

    @cached_property
    def at_rank(self):
        table = {agent: [Fraction(0)] * len(self.agents) for agent in self.agents}
        for order, weight in self.orders.items():
            for rank, agent in enumerate(order):
                table[agent][rank] += weight
        return table

    @cached_property
    def dominating_pairs(self):
        sums = {agent: list(accumulate(row)) for agent, row in self.at_rank.items()}
        return {(a, b) for a in sums for b in sums if all(map(ge, sums[a], sums[b]))}

    def dominates(self, agent, other):
        return (agent, other) in self.dominating_pairs

    @cached_property
    def _chance_before(self):
        found = Counter()
        for order, weight in self.orders.items():
            for pair in combinations(order, 2):
                found[pair] += weight
        return found

    def before(self, agent, other):
        return self._chance_before[agent, other]

    @cached_property
    def layers(self):
        left, found = list(self.agents), []
        while left:
            beaten = {b for a in left for b in left if self.dominates(a, b) > self.dominates(b, a)}
            found.append([agent for agent in left if agent not in beaten])
            left = [agent for agent in left if agent in beaten]
        return found

    # Preferences and whole assignments

    def level(self, agent, item):
        hers = self.classes[agent]
        listed = (level for level, tie in enumerate(hers) if item in tie)
        return next(listed, len(hers) + (item is not None))

    def prefixes(self, agent):
        return list(accumulate(self.classes[agent]))

    def class_totals(self, odds):
        return {a: [held(odds, a, tie) for tie in hers] for a, hers in self.classes.items()}

    def outcomes(self, options):
        """Every feasible assignment that gives each agent one of her options."""
        for picks in product(*map(options, self.agents)):
            if all(picks.count(item) <= seats for item, seats in self.seats.items()):
                yield dict(zip(self.agents, picks, strict=True))

    @cached_property
    def acceptable_levels(self):
        found = self.outcomes(lambda agent: [*chain(*self.classes[agent]), None])
        return np.unique([self.levels(outcome) for outcome in found], axis=0)

    def levels(self, outcome):
        return [self.level(agent, outcome[agent]) for agent in self.agents]

    def is_efficient(self, outcome):
        gains = np.array(self.levels(outcome)) - self.acceptable_levels
        return not ((gains >= 0).all(axis=1) & (gains > 0).any(axis=1)).any()

    def envies(self, outcome, agent, other):
        return self.level(agent, outcome[other]) < self.level(agent, outcome[agent])

    # The algorithms

    def phases(self, algorithm):
        if algorithm == "ute":
            ranks = range(len(self.agents))
            return [{agent: self.at_rank[agent][rank] for agent in self.agents} for rank in ranks]
        layers = self.layers if algorithm == "ce" else [self.agents]
        return [dict.fromkeys(layer, 1) for layer in layers]

    def eat(self, algorithm):
        """For strict lists: the odds, and when each item ran out."""
        left = {item: Fraction(seats) for item, seats in self.seats.items()}
        odds, ran_out = {agent: Counter() for agent in self.agents}, {}
        for phase, speeds in enumerate(self.phases(algorithm)):
            now = Fraction(0)
            while now < 1:
                best = {a: next((i for [i] in self.classes[a] if left[i]), None) for a in speeds}
                eating = {a: item for a, item in best.items() if item and speeds[a]}
                rate = Counter()
                for agent, item in eating.items():
                    rate[item] += speeds[agent]
                step = min([1 - now, *(left[item] / rate[item] for item in rate)])
                now += step
                for agent, item in eating.items():
                    odds[agent][item] += speeds[agent] * step
                    left[item] -= speeds[agent] * step
                ran_out |= {item: phase + now for item in rate if not left[item]}
        return {agent: dict(row) for agent, row in odds.items()}, ran_out

    def pick(self, order):
        """For strict lists."""
        left, outcome = dict(self.seats), dict.fromkeys(self.agents)
        for agent in order:
            if item := next((item for [item] in self.classes[agent] if left[item]), None):
                outcome[agent], left[item] = item, left[item] - 1
        return outcome

    def odds(self, algorithm):
        if algorithm != "rsd":
            return self.eat(algorithm)[0]
        return marginals([(weight, self.pick(order)) for order, weight in self.orders.items()])

    def picked_class_totals(self):
        """RSD with ties: each order gives the levels that are best for it, lexicographically."""
        totals = {agent: [0] * (len(hers) + 1) for agent, hers in self.classes.items()}
        for order, weight in self.orders.items():
            columns = [self.agents.index(agent) for agent in order]
            best = min(self.acceptable_levels[:, columns].tolist())
            for agent, level in zip(order, best, strict=True):
                totals[agent][level] += weight
        return {agent: hers[:-1] for agent, hers in totals.items()}

    # The properties

    def envy_pairs(self, odds):
        return [
            (agent, other)
            for agent, other in permutations(self.agents, 2)
            if self.dominates(agent, other)
            and any(held(odds, other, p) > held(odds, agent, p) for p in self.prefixes(agent))
        ]

    def due(self, agent, prefix):
        return sum(self.at_rank[agent][: sum(self.seats[item] for item in prefix)])

    def short_agents(self, odds):
        return [
            agent
            for agent in self.agents
            if any(held(odds, agent, p) < self.due(agent, p) for p in self.prefixes(agent))
        ]

    def has_oe(self, odds):
        """No odds on listed items give everyone as much of every prefix, and more in total."""
        pairs = [(a, item) for a in self.agents for item in chain(*self.classes[a])]
        if any((a, item) not in pairs for a in self.agents for item in odds[a] if odds[a][item]):
            return False
        if not pairs:
            return True
        wanted = [(agent, prefix) for agent in self.agents for prefix in self.prefixes(agent)]
        gains = np.array([[a == who and i in p for a, i in pairs] for who, p in wanted], float)
        now = [float(held(odds, agent, prefix)) for agent, prefix in wanted]
        rows = [[a == agent for a, _ in pairs] for agent in self.agents]
        columns = [[i == item for _, i in pairs] for item in self.seats]
        most = [*(-share for share in now), *[1] * len(rows), *self.seats.values()]
        best = linprog(-gains.sum(axis=0), np.vstack((-gains, rows, columns)), most)
        return bool(-best.fun < sum(now) + 1e-7)

    def envy_limits(self, name):
        limits = {(a, b): self.before(b, a) for a, b in permutations(self.agents, 2)}
        return {pair: most for pair, most in limits.items() if name == "lef" or not most}

    def some_lottery_has(self, name, odds, leeway=0):
        terms = list(self.outcomes(lambda agent: [*odds[agent], None]))
        limits = {} if name == "ex-post" else self.envy_limits(name)
        if name == "ex-post":
            terms = list(filter(self.is_efficient, terms))
        pairs = [(agent, item) for agent in self.agents for item in odds[agent]]
        return (
            bool(terms)
            and linprog(
                [0] * len(terms),
                A_ub=[
                    [1] * len(terms),
                    *([self.envies(t, *pair) for t in terms] for pair in limits),
                ],
                b_ub=[1, *(float(most) + leeway for most in limits.values())],
                A_eq=[
                    [1] * len(terms),
                    *([term[a] == item for term in terms] for a, item in pairs),
                ],
                b_eq=[1, *(float(odds[agent][item]) for agent, item in pairs)],
            ).success
        )

    def lottery_has(self, name, terms):
        if name == "ex-post":
            return all(self.is_efficient(outcome) for _, outcome in terms)
        return all(
            sum(weight for weight, outcome in terms if self.envies(outcome, *pair)) <= most
            for pair, most in self.envy_limits(name).items()
        )

    def verdicts(self, odds):
        holds = {name: self.some_lottery_has(name, odds) for name in ("ex-post", "lef", "1-lef")}
        holds |= {"oe": self.has_oe(odds), "sef": not self.envy_pairs(odds)}
        return holds | {"prop": not self.short_agents(odds)}


def held(odds, agent, items):
    return sum(odds[agent].get(item, 0) for item in items)
