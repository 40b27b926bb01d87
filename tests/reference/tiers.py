"""Deferred acceptance and cut-offs, as slowly as they are defined. Nothing here is fairassign's."""

import random
from fractions import Fraction

from reference import marginals
from reference.rules import RuleReference


class TierReference(RuleReference):
    def wishes(self, agent):
        return [item for [item] in self.classes[agent]]

    def deferred_acceptance(self, order):
        """All propose; each is kept, best first, if her item and its pools still have a seat."""
        left = {agent: self.wishes(agent) for agent in order}
        while True:
            outcome = dict.fromkeys(self.agents)
            proposers = [agent for agent in order if left[agent]]
            for agent in sorted(proposers, key=lambda one: self.tier(one, left[one][0])):
                if self.keeps_limits(outcome | {agent: left[agent][0]}):
                    outcome[agent] = left[agent][0]
            if all(outcome[agent] for agent in proposers):
                return outcome
            left |= {agent: left[agent][1:] for agent in proposers if not outcome[agent]}

    def odds_of_one_lottery(self):
        return marginals([(w, self.deferred_acceptance(o)) for o, w in self.orders.items()])

    def eaten(self, phases, agent, time):
        return sum(one.get(agent, 0) * min(max(time - at, 0), 1) for at, one in enumerate(phases))

    def odds_at(self, access):
        """Her access to an item, less her greatest access to anything that she prefers."""
        odds = {agent: {} for agent in self.agents}
        for agent in self.agents:
            best = 0
            for item in self.wishes(agent):
                if (hers := access(agent, item)) > best:
                    odds[agent][item], best = hers - best, hers
        return odds

    def odds_by_cutoffs(self, algorithm):
        """In floats: lower the smallest limit that is passed, by bisection, until none is.

        A cut-off is one number here: its tier times the length of the clock, plus its time.
        """
        phases = [{a: float(v) for a, v in one.items()} for one in self.phases(algorithm)]
        cutoff = dict.fromkeys(self.items, (len(self.agents) + 1) * len(phases))
        tier = {(a, i): self.tier(a, i) for a in self.agents for i in self.items}

        def access(agent, item, at):
            return self.eaten(phases, agent, at - tier[agent, item] * len(phases))

        def load(items, most):
            odds = self.odds_at(
                lambda a, i: access(a, i, min(cutoff[i], most) if i in items else cutoff[i])
            )
            return sum(hers.get(item, 0) for hers in odds.values() for item in items)

        limits = sorted(self.limits.values(), key=lambda limit: len(limit[0]))
        while over := [one for one in limits if load(one[0], 1e9) > one[2] + 1e-11]:
            items, _, seats = over[0]
            low, high = 0, max(cutoff.values())
            while high - low > 1e-13:
                middle = (low + high) / 2
                low, high = (low, middle) if load(items, middle) > seats + 1e-12 else (middle, high)
            cutoff |= {item: min(cutoff[item], low) for item in items}
        return self.odds_at(lambda agent, item: access(agent, item, cutoff[item]))


def crowded_market(seed, agents=7, items=5):
    """Long lists, few seats and items that disagree, which is where rejections run in cycles."""
    rng = random.Random(seed)
    people, places = [f"s{n}" for n in range(agents)], [f"i{n}" for n in range(items)]

    def in_tiers(names, count):
        tiers = [[] for _ in range(count)]
        for name in names:
            rng.choice(tiers).append(name)
        return [tier for tier in tiers if tier]

    def prefers():
        return in_tiers(people, rng.choice([1, 2, 2, 3, agents]))[:-1]

    most = max(1, 2 * agents // items - 1)
    instance = {
        "items": {item: {"seats": rng.randint(1, most), "prefers": prefers()} for item in places},
        "agents": {one: rng.sample(places, items - rng.choice([0, 0, 1, 2])) for one in people},
        "priority": {
            "rankings": [
                {"weight": rng.randint(1, 5), "order": in_tiers(people, rng.choice([3, 30, 30]))}
                for _ in range(rng.randint(1, 3))
            ]
        },
    }
    if size := min(items, rng.choice([0, 2, 3, 4])):
        pools = {"outer": {"items": places[:size], "seats": rng.randint(1, size * most)}}
        pools["outer"]["prefers"] = prefers()
        if size > 2 and rng.random() < 0.6:
            pools["inner"] = {"items": places[:2], "seats": rng.randint(1, 2 * most)}
        for item in places[:size]:
            del instance["items"][item]["prefers"]
        instance["pools"] = pools
    return instance


def tiny_cycle(length, tiny):
    """Each item prefers the one who lists it second, and `extra` is first with chance `tiny`.

    She then takes that much of i0 from s0, who takes as much of i1 from s1, and so on around.
    """
    people, places = [f"s{n}" for n in range(length)], [f"i{n}" for n in range(length)]
    items = {item: {"seats": 1, "prefers": [people[n - 1]]} for n, item in enumerate(places)}
    agents = {one: [places[n], places[(n + 1) % length]] for n, one in enumerate(people)}
    rankings = [
        {"weight": str(1 - Fraction(tiny)), "order": [*people, "extra"]},
        {"weight": str(Fraction(tiny)), "order": ["extra", *people]},
    ]
    return {
        "items": items,
        "agents": agents | {"extra": ["i0"]},
        "priority": {"rankings": rankings},
    }
