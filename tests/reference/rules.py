"""The definitions under a market's rules, by brute force. Nothing here comes from fairassign."""

from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations, product

import numpy as np
from scipy.optimize import linprog

from reference import Reference, as_lists, held

_SLACK = 1e-11  # a claim is given this much leeway, so that rounding cannot make it impossible
_MORE = 1e-7


def _mapping(entry, key):
    return entry if isinstance(entry, dict) else {key: entry}


def _listed(value):
    return [value] if isinstance(value, str) else list(value or ())


class RuleReference(Reference):
    """The market in which `closed` are closed, and the minimums of the other items bind."""

    def __init__(self, instance, closed=()):
        super().__init__(instance)
        self.instance, self.closed = instance, sorted(closed)
        items = {item: _mapping(entry, "seats") for item, entry in self.seats.items()}
        people = {a: _mapping(entry, "preferences") for a, entry in instance["agents"].items()}
        pools = instance.get("pools", {})
        self.items, self.goals = list(items), _listed(instance.get("goals"))
        self.optional = [i for i, one in items.items() if one.get("optional") and one["minimum"]]
        self.seats = {i: 0 if i in closed else one.get("seats", 1) for i, one in items.items()}
        # name: (items, minimum, seats), for each item and each pool
        self.limits = {
            i: ([i], 0 if i in closed else one.get("minimum", 0), self.seats[i])
            for i, one in items.items()
        } | {
            name: (one["items"], one.get("minimum", 0), one.get("seats", np.inf))
            for name, one in pools.items()
        }
        self.tiers = {
            item: as_lists(one["prefers"])
            for name, one in (items | pools).items()
            if "prefers" in one
            for item in self.limits[name][0]
        }
        self.holds = {agent: one["holds"] for agent, one in people.items() if "holds" in one}
        minimums = [one.get("minimum") for one in (items | pools).values()]
        self.is_forcing = bool(self.goals or self.holds or any(minimums))
        self.open_to, self.own_classes = {}, {}
        for agent, her in people.items():
            self.open_to[agent] = [
                item
                for item, one in items.items()
                if item not in _listed(her.get("barred"))
                and ("only" not in one or {*_listed(one["only"])} & {*_listed(her.get("groups"))})
            ]
            self._load_list(agent)

    def _load_list(self, agent):
        ties = (
            [item for item in tie if item in self.open_to[agent]] for tie in self.classes[agent]
        )
        hers = list(filter(None, ties))
        if item := self.holds.get(agent):
            place = next((at for at, tie in enumerate(hers) if item in tie), None)
            hers = [*hers, [item]] if place is None else hers[: place + 1]
        self.own_classes[agent] = hers
        rest = [item for item in self.open_to[agent] if item not in chain(*hers)]
        is_last = rest and self.instance.get("unlisted") == "last" and agent not in self.holds
        self.classes[agent] = [*hers, rest] if is_last else hers

    # Whole assignments

    def options(self, agent):
        return [*chain(*self.classes[agent]), *([] if agent in self.holds else [None])]

    def keeps_limits(self, outcome):
        picks = list(outcome.values())
        return all(
            least <= sum(map(picks.count, items)) <= most
            for items, least, most in self.limits.values()
        )

    def measures(self, outcome):
        """Each is better when smaller."""
        levels = {agent: self.level(agent, item) for agent, item in outcome.items()}
        ranks = [level + 1 for a, level in levels.items() if level < len(self.own_classes[a])]
        placed = (list(outcome.values()).count(None), len(outcome) - len(ranks))
        return {
            "placed": placed,
            "worst-rank": max(ranks, default=0),
            "total-rank": sum(ranks),
            "first-choices": -ranks.count(1),
        }

    def score(self, outcome, goals):
        measures = self.measures(outcome)
        return [measures[goal] for goal in goals]

    @cached_property
    def within_limits(self):
        """Every assignment of acceptable items that keeps the rules other than the goals."""
        found = [{}]
        for agent in self.agents:
            found = [
                so_far | {agent: item}
                for so_far in found
                for item in self.options(agent)
                if item is None or list(so_far.values()).count(item) < self.seats[item]
            ]
        return list(filter(self.keeps_limits, found))

    @cached_property
    def permitted(self):
        """Those of them that are best by the goals. Empty if the rules cannot be met."""
        if not self.goals:
            return self.within_limits
        scores = [self.score(one, ["placed", *self.goals]) for one in self.within_limits]
        best = min(scores, default=None)
        return [one for one, score in zip(self.within_limits, scores, strict=True) if score == best]

    @cached_property
    def _permitted_picks(self):
        return {tuple(outcome.values()) for outcome in self.permitted}

    def permits(self, outcome):
        """Without forcing rules, an open item that she did not list is only wasteful."""
        if self.is_forcing:
            return tuple(outcome[agent] for agent in self.agents) in self._permitted_picks
        is_open = all(item is None or item in self.open_to[a] for a, item in outcome.items())
        return is_open and self.keeps_limits(outcome)

    def outcomes(self, options):
        for picks in product(*map(options, self.agents)):
            if self.permits(outcome := dict(zip(self.agents, picks, strict=True))):
                yield outcome

    @cached_property
    def acceptable_levels(self):
        return np.unique([self.levels(outcome) for outcome in self.permitted], axis=0)

    def closing(self, closed):
        return RuleReference(self.instance, closed)

    def closing_unused(self, odds):
        return self.closing([i for i in self.optional if not any(odds[a].get(i) for a in odds)])

    def best_closings(self):
        """Every best set of optional items to close. None at all if the rules cannot be met."""
        goals, scored = ["placed", *self.goals, "total-rank"], []
        for size in range(len(self.optional) + 1):
            for closed in combinations(sorted(self.optional), size):
                if outcomes := self.closing(closed).within_limits:
                    scored.append((min(self.score(one, goals) for one in outcomes), list(closed)))
        return [closed for score, closed in scored if score == min(scored)[0]]

    # The algorithms

    def _in_class(self, agent, level):
        return (self.acceptable_levels[:, self.agents.index(agent)] == level).astype(float)

    def _most(self, gains, claims, speeds=None, time=0):
        """The greatest `gains` of a mixture that meets the claims, plus the time that they rise."""
        rows = [[*-self._in_class(*key), (speeds or {}).get(key, 0)] for key in claims]
        best = linprog(
            [*-gains, -1],
            A_ub=rows,
            b_ub=[_SLACK - claim for claim in claims.values()],
            A_eq=[[*np.ones(len(gains)), 0]],
            b_eq=[1],
            bounds=[(0, None)] * len(gains) + [(0, time)],
        )
        assert best.success
        return -best.fun

    def eaten_class_totals(self, algorithm):
        """Each eats her best class of which she can get more while all claims are kept."""
        claims = {(a, k): 0.0 for a in self.agents for k in range(len(self.classes[a]))}
        at, no_gain = dict.fromkeys(self.agents, 0), np.zeros(len(self.acceptable_levels))
        for phase in self.phases(algorithm):
            left = 1.0
            while speeds := {
                (a, at[a]): float(v) for a, v in phase.items() if v and (a, at[a]) in claims
            }:
                step = self._most(no_gain, claims, speeds, left)
                for key, speed in speeds.items():
                    claims[key] += speed * step
                if (left := left - step) < 1e-9:
                    break
                shut = [
                    agent
                    for agent, level in speeds
                    if self._most(self._in_class(agent, level), claims)
                    < claims[agent, level] + _MORE
                ]
                assert shut
                at |= {agent: at[agent] + 1 for agent in shut}
        return {a: [claims[a, k] for k in range(len(self.classes[a]))] for a in self.agents}

    def totals_under(self, algorithm):
        """Each agent's total per class: to about 1e-8, or for RSD exactly. Not with `prefers`."""
        if algorithm == "rsd":
            return self.picked_class_totals()
        return self.eaten_class_totals(algorithm)

    # The properties

    def is_feasible(self, odds):
        """They are a mixture of permitted assignments."""
        terms = list(self.outcomes(lambda agent: [*odds[agent], None]))
        pairs = [(agent, item) for agent in self.agents for item in odds[agent]]
        rows = [[1] * len(terms), *([term[a] == item for term in terms] for a, item in pairs)]
        shares = [1, *(float(odds[agent][item]) for agent, item in pairs)]
        return bool(terms) and linprog([0] * len(terms), A_eq=rows, b_eq=shares).success

    def has_oe(self, odds):
        if any(
            self.level(a, i) > len(self.classes[a]) for a in odds for i in odds[a] if odds[a][i]
        ):
            return False
        wanted = [(a, k) for a in self.agents for k in range(len(self.classes[a]))]
        if not wanted:
            return True
        columns = self.acceptable_levels.T
        gains = np.array([columns[self.agents.index(a)] <= k for a, k in wanted], float)
        now = np.array([float(held(odds, a, self.prefixes(a)[k])) for a, k in wanted])
        best = linprog(-gains.sum(axis=0), -gains, _SLACK - now, [[1] * gains.shape[1]], [1])
        return bool(-best.fun < now.sum() + _MORE)

    def tier(self, agent, item):
        tiers = self.tiers.get(item, [])
        return next((at for at, tier in enumerate(tiers) if agent in tier), len(tiers))

    def would_envy(self, outcome, agent, other):
        return super().envies(outcome, agent, other)

    def envies(self, outcome, agent, other):
        """She prefers the other's item, the two can exchange, and the item does not forbid it."""
        own, wanted = outcome[agent], outcome[other]
        return (
            self.would_envy(outcome, agent, other)
            and self.tier(agent, wanted) <= self.tier(other, wanted)
            and any(self.permits(outcome | {agent: wanted, other: left}) for left in (own, None))
        )

    def share(self, odds, agent, item):
        return 1 - sum(odds[agent].values()) if item is None else odds[agent].get(item, 0)

    def can_shift(self, odds, moves):
        """Permitted odds stay so under a small amount of each (agent, gives, gets)."""
        step = Fraction(1, 10**12)
        after = {agent: {i: Fraction(p) for i, p in row.items()} for agent, row in odds.items()}
        for agent, gives, gets in moves:
            for item, change in ((gives, -step), (gets, step)):
                if item is not None:
                    after[agent][item] = after[agent].get(item, 0) + change
        if any(self.share(after, a, i) < 0 for a in after for i in [*after[a], None]):
            return False
        for items, least, most in self.limits.values():
            if not least <= sum(held(after, agent, items) for agent in after) <= most:
                return False
        if not self.is_forcing:
            return all(gets is None or gets in self.open_to[agent] for agent, _, gets in moves)
        if any(gets not in self.options(agent) for agent, _, gets in moves):
            return False
        return not self.goals or self._keeps_goals(moves)

    def _keeps_goals(self, moves):
        """Apart from the worst rank, each measure is a sum over the agents."""
        worst = self.measures(self.permitted[0])["worst-rank"]
        sums = ["placed", *(goal for goal in self.goals if goal != "worst-rank")]
        change = 0
        for agent, gives, gets in moves:
            if "worst-rank" in self.goals and self.measures({agent: gets})["worst-rank"] > worst:
                return False
            before, after = (np.hstack(self.score({agent: item}, sums)) for item in (gives, gets))
            change += after - before
        return not np.any(change)

    def mendable(self, odds, agent, other, prefix):
        """The items of her prefix that the other has odds of, and that she can exchange for."""
        outside = [
            item
            for item in [*self.items, None]
            if item not in prefix and self.share(odds, agent, item) > 0
        ]
        return [
            item
            for item in prefix
            if odds[other].get(item)
            and self.tier(agent, item) <= self.tier(other, item)
            and any(
                self.can_shift(odds, [(agent, own, item), (other, item, left)])
                for own in outside
                for left in (own, None)
            )
        ]

    def envy_pairs(self, odds):
        return [
            (agent, other)
            for agent, other in super().envy_pairs(odds)
            if any(
                held(odds, other, self.mendable(odds, agent, other, p)) > held(odds, agent, p)
                for p in self.prefixes(agent)
            )
        ]

    def excused_pairs(self, odds):
        counted = self.envy_pairs(odds)
        return [pair for pair in super().envy_pairs(odds) if pair not in counted]

    def seats_in(self, items):
        """The most people that these items can take together."""
        counts = product(*(range(self.seats[item] + 1) for item in items))
        return max(
            sum(taken)
            for taken in counts
            if all(
                sum(n for item, n in zip(items, taken, strict=True) if item in inside) <= most
                for inside, _, most in self.limits.values()
            )
        )

    def due(self, agent, prefix):
        return sum(self.at_rank[agent][: self.seats_in(prefix)])

    def blocking_pairs(self, odds):
        """She may end with something worse, and neither the item nor a pool can turn her away."""

        def admits(agent, item, worse, items, seats):
            return (
                sum(held(odds, other, items) for other in odds) < seats
                or worse in items  # she would leave her own seat in the pool
                or any(
                    held(odds, other, items) and self.tier(other, item) > self.tier(agent, item)
                    for other in odds
                )
            )

        return [
            (agent, item)
            for agent in self.agents
            for item in chain(*self.classes[agent])
            if any(
                all(
                    admits(agent, item, worse, items, seats)
                    for items, _, seats in self.limits.values()
                    if item in items
                )
                for worse in [*self.items, None]
                if self.share(odds, agent, worse) > 0
                and self.level(agent, worse) > self.level(agent, item)
            )
        ]
