"""Quotas, reserves, weights and teams by their definitions. Nothing here comes from fairassign."""

import random
from fractions import Fraction
from itertools import chain, permutations
from math import ceil, floor

from reference import held
from reference.rules import RuleReference


def _names(stated):
    return [stated] if isinstance(stated, str) else list(stated or ())


def _amount(stated, seats, rounded):
    is_share = isinstance(stated, str)
    return rounded(Fraction(stated[:-1]) / 100 * seats) if is_share else stated


class AdmissionsReference(RuleReference):
    """Every permitted assignment is listed, so the linear programmes need no flow."""

    def __init__(self, instance, closed=()):
        super().__init__(instance, closed)
        people = instance["agents"]
        self.groups = {agent: _names(her.get("groups")) for agent, her in people.items()}
        self.size = {agent: len(her.get("members", [agent])) for agent, her in people.items()}
        self.weight = {agent: Fraction(her.get("weight", 1)) for agent, her in people.items()}
        self.quotas = [  # item, group, minimum, seats
            (
                item,
                group,
                _amount(quota.get("minimum", 0), self.seats[item], ceil),
                _amount(quota.get("seats", "100%"), self.seats[item], floor),
            )
            for quota in instance.get("quotas", ())
            for item in _names(quota.get("items", self.items))
            for group in _names(quota["groups"])
            if item not in closed
        ]
        self.reserves = {item: [] for item in self.items}  # group, seats, whether it comes first
        for reserve in instance.get("reserves", ()):
            for item in _names(reserve.get("items", self.items)):
                left = self.seats[item] - sum(seats for _, seats, _ in self.reserves[item])
                seats = min(left, _amount(reserve["seats"], self.seats[item], ceil))
                self.reserves[item].append(
                    (reserve["group"], seats, reserve.get("order") != "last")
                )
        self.is_forcing |= any(least for _, _, least, _ in self.quotas)

    def closing(self, closed):
        return AdmissionsReference(self.instance, closed)

    def people(self, odds, item, group=None):
        return sum(
            self.size[agent] * row.get(item, 0)
            for agent, row in odds.items()
            if group is None or group in self.groups[agent]
        )

    def keeps_quotas(self, odds):
        return all(least <= self.people(odds, i, g) <= most for i, g, least, most in self.quotas)

    def keeps_limits(self, outcome):
        return super().keeps_limits(outcome) and self.keeps_quotas(as_odds(outcome))

    def can_shift(self, odds, moves):
        after = {agent: dict(row) for agent, row in odds.items()}
        for agent, gives, gets in moves:
            for item, change in ((gives, -1), (gets, 1)):
                after[agent][item] = after[agent].get(item, 0) + Fraction(change, 10**12)
        return super().can_shift(odds, moves) and self.keeps_quotas(after)

    def is_excused(self, agent, other, item):
        """The other is in a better tier of one of the item's reserves, by her group."""
        return any(
            seats and group in self.groups[other] and group not in self.groups[agent]
            for group, seats, _ in self.reserves.get(item, ())
        )

    def envies(self, outcome, agent, other):
        is_excused = self.is_excused(agent, other, outcome[other])
        return not is_excused and super().envies(outcome, agent, other)

    def mendable(self, odds, agent, other, prefix):
        items = super().mendable(odds, agent, other, prefix)
        return [item for item in items if not self.is_excused(agent, other, item)]

    # Orders

    def weighted_orders(self):
        """Every order with its probability: each next name is drawn from the hat of its tier."""
        stated = self.instance.get("priority", {"rankings": [{"order": [self.agents]}]})["rankings"]
        total = sum(Fraction(one.get("weight", 1)) for one in stated)
        found = dict.fromkeys(permutations(self.agents), 0)
        for ranking in stated:
            tiers = [_names(tier) for tier in ranking["order"]]
            for order in found:
                chance, left = Fraction(ranking.get("weight", 1)) / total, [*map(list, tiers)]
                for agent in order:
                    hat = next(tier for tier in left if tier)
                    if agent not in hat:
                        chance = 0
                        break
                    chance *= self.weight[agent] / sum(self.weight[one] for one in hat)
                    hat.remove(agent)
                found[order] += chance
        return {order: chance for order, chance in found.items() if chance}

    def filled_by_hand(self, item, applicants, order):
        """Whom an office admits, and by which reserve: it goes down its list once for each."""
        left = sorted(applicants, key=lambda agent: (self.tier(agent, item), order.index(agent)))
        reserves, admitted = self.reserves[item], {}
        room = {group: seats for group, seats, _ in reserves}
        room[None] = self.seats[item] - sum(room.values())
        for group, for_all in (
            *((group, False) for group, _, is_first in reserves if is_first),
            (None, True),
            *((group, False) for group, _, is_first in reserves if not is_first),
            *((group, True) for group, _, _ in reserves),
        ):
            for agent in left:
                is_eligible = for_all or group in self.groups[agent]
                if agent not in admitted and is_eligible and room[group] > 0:
                    admitted[agent] = group
                    room[group] -= self.size[agent]
        return admitted

    def admitted_in(self, order):
        """Deferred acceptance, with each item filled by hand: {agent: (item, group)}."""
        lists = {agent: list(chain(*self.classes[agent])) for agent in self.agents}
        while True:
            found = {}
            for item in self.items:
                applicants = [agent for agent in self.agents if lists[agent][:1] == [item]]
                admitted = self.filled_by_hand(item, applicants, order)
                found |= {agent: (item, group) for agent, group in admitted.items()}
            if not (rejected := [a for a in self.agents if lists[a] and a not in found]):
                return found
            for agent in rejected:
                lists[agent].pop(0)

    def picked_by_teams(self, order):
        """Each takes the emptiest item of her best class that has a seat left."""
        outcome = {}
        for agent in order:
            odds = as_odds(outcome)

            def has_room(item, agent=agent, odds=odds):
                own = [(g, most) for i, g, _, most in self.quotas if i == item]
                return self.people(odds, item) < self.seats[item] and all(
                    self.people(odds, item, g) < most for g, most in own if g in self.groups[agent]
                )

            best = next(
                filter(None, (sorted(filter(has_room, c)) for c in self.classes[agent])), []
            )
            shares = {item: Fraction(self.people(odds, item), self.seats[item]) for item in best}
            outcome[agent] = min(best, key=shares.get, default=None)
        return outcome

    def class_totals(self, odds):
        return {a: [held(odds, a, items) for items in self.classes[a]] for a in self.agents}


def as_odds(outcome):
    return {agent: {item: 1} if item else {} for agent, item in outcome.items()}


def averaged(weighted_outcomes, agents):
    odds = {agent: {} for agent in agents}
    for chance, outcome in weighted_outcomes:
        for agent, item in outcome.items():
            if item:
                odds[agent][item] = odds[agent].get(item, 0) + chance
    return odds


def as_individuals(instance):
    """The instance in which each member of a team is an agent. Everyone must be equal in it."""
    agents = {
        member: {key: value for key, value in her.items() if key != "members"}
        for agent, her in instance["agents"].items()
        for member in her.get("members", [agent])
    }
    return instance | {"agents": agents}


def random_instance(seed, rules, agents=5, items=3):
    """A crowded instance with each of these rules. They cannot always be met."""
    rng = random.Random(f"{seed} {sorted(rules)}")
    names, people = [f"i{n}" for n in range(items)], [f"a{n}" for n in range(agents)]
    stated = {name: {"seats": rng.choice([1, 2, 2, 3])} for name in names}
    # g and h are disjoint, and both lie inside `either`.
    kinds = [["g", "either"], ["h", "either"], [], ["g", "either"], ["either"]]
    entries = {
        agent: {
            "preferences": sorted(rng.sample(names, rng.randint(1, items)), key=lambda i: i > "i0"),
            "groups": kinds[at] if at < 2 else rng.choice(kinds),
        }
        for at, agent in enumerate(people)
    }
    instance = {"items": stated, "agents": entries}
    first, last = stated[names[0]], stated[names[-1]]
    divided = names[1:] if "reserves" in rules else names
    if "ties" in rules:
        for her in list(entries.values())[::2]:
            her["preferences"] = [her["preferences"][:2], *her["preferences"][2:]]
        entries[people[0]]["preferences"] = [names[:2]]
    if "quotas" in rules:
        instance["quotas"] = [{"groups": ["g", "h"], "seats": 1, "items": divided[:2]}]
        if rng.random() < 0.5:
            seats = rng.choice([1, 2, "50%"])
            instance["quotas"].append({"groups": "either", "seats": seats, "items": divided})
        if "minimum" in rules:
            item = rng.choice(names)
            instance["quotas"].append({"groups": rng.choice("gh"), "items": item, "minimum": 1})
    if "reserves" in rules:
        first["seats"] += 1
        where = names[:1] if "quotas" in rules or "pools" in rules else names
        order = [rng.choice(["first", "last"]) for _ in "gh"]
        instance["reserves"] = [{"group": "g", "seats": "30%", "items": where, "order": order[0]}]
        if rng.random() < 0.5:
            instance["reserves"].append(
                {"group": "h", "seats": 1, "items": "i0", "order": order[1]}
            )
    if "weight" in rules:
        for at, her in enumerate(entries.values()):
            her["weight"] = rng.choice([1, 1, 2, "1/2"]) if at else 3
    if "members" in rules:
        for at, (agent, her) in enumerate(entries.items()):
            if (size := rng.choice([1, 1, 2, 3]) if at else 2) > 1:
                her["members"] = [f"{agent}.{n}" for n in range(size)]
    if "pools" in rules:
        instance["pools"] = {"p": {"items": names[1:], "seats": rng.choice([2, 3])}}
    if "minimum" in rules and ("quotas" not in rules or rng.random() < 0.5):
        last["minimum"] = 1
    if "optional" in rules:
        last |= {"minimum": min(2, last["seats"]), "optional": True}
    if "only" in rules:
        last["only"] = ["either"]
    if "barred" in rules:
        entries[people[-1]]["barred"] = [names[0]]
    if "holds" in rules:
        entries[people[1]]["holds"] = names[1]
    if "unlisted" in rules:
        instance["unlisted"] = "last"
    if "goals" in rules:
        instance["goals"] = [rng.choice(["placed", "total-rank", "worst-rank"])]
    if "prefers" in rules:
        for name in names[:1] if "pools" in rules else names:
            named = rng.sample(people, 3)
            stated[name]["prefers"] = [named[:2], named[2]] if rng.random() < 0.5 else [named[:2]]
    if "scores" in rules:
        instance["priority"] = {"scores": {}}
        for her in entries.values():
            her["score"] = rng.randint(1, 3)
    elif "rankings" in rules:
        orders = [rng.sample(people, agents) for _ in range(2)]
        tiers = [{"order": [order[:2], order[2:]], "weight": rng.randint(1, 3)} for order in orders]
        instance["priority"] = {"rankings": tiers}
    return instance
