"""Several seats each, as docs/reference/draw-procedure.md defines them, on plain data."""

import random
from collections import Counter
from fractions import Fraction
from hashlib import sha256
from itertools import product

SLOT_RULES = (
    *("ties", "pools", "minimum", "optional", "only", "barred", "unlisted", "goals", "prefers"),
    *("quotas", "reserves", "weight", "clashes", "rankings", "same-priority", "away"),
)
PICK_RULES = tuple(one for one in SLOT_RULES if one not in ("minimum", "optional", "reserves"))


def random_instance(seed, has_slots, agents=5, items=4):
    """A crowded instance with a few random rules. They cannot always be met."""
    rng = random.Random(f"{seed} {has_slots}")
    known = SLOT_RULES if has_slots else PICK_RULES
    rules = {known[seed % len(known)], *rng.sample(known, 4)}
    if {"prefers", "reserves"} & rules and known[seed % len(known)] in ("prefers", "reserves"):
        rules -= {"ties", "minimum", "optional", "unlisted", "goals", "quotas", "pools"}
    else:
        rules -= {"prefers", "reserves"}
    names, people = [f"i{n}" for n in range(items)], [f"a{n}" for n in range(agents)]
    slots = ["Mon", "Tue", "Wed"][: rng.choice([2, 3, 3])]

    def a_list():
        listed = sorted(rng.sample(names, rng.randint(1, items)), key=lambda one: one > "i0")
        return [listed[:2], *listed[2:]] if "ties" in rules and rng.random() < 0.5 else listed

    stated = {name: {"seats": rng.randint(1, 3) + (not has_slots)} for name in names}
    entries = {
        one: {"preferences": a_list(), "groups": ["gh"[at % 2]]} for at, one in enumerate(people)
    }
    instance = {"slots": slots} if has_slots else {"picks": len(slots)}
    instance |= {"items": stated, "agents": entries}
    if has_slots:
        stated["i1"]["in"] = rng.sample(slots, len(slots) - 1)
        stated["i2"]["seats"] = {slot: rng.randint(1, 3) for slot in slots}
        entries["a1"]["preferences"] = {slot: a_list() for slot in slots[1:]}
    if "away" in rules:
        entries["a0"] |= {"in": rng.sample(slots, len(slots) - 1)} if has_slots else {"picks": 1}
    if "clashes" in rules:
        instance["clashes"] = [rng.sample(names, 2), rng.sample(names, rng.choice([2, 3]))]
    if "pools" in rules:
        instance["pools"] = {"p": {"items": names[:2], "seats": rng.randint(2, 4)}}
    if "minimum" in rules:
        stated["i0"]["minimum"] = min(2, stated["i0"]["seats"])
        stated["i1"]["minimum"] = 1
    if "optional" in rules:
        stated["i3"] |= {"seats": 3, "minimum": rng.choice([2, 3]), "optional": True}
    if "only" in rules:
        stated["i2"]["only"] = ["g"]
    if "barred" in rules:
        entries["a2"]["barred"] = ["i0"]
    if "prefers" in rules:
        stated["i0"]["prefers"] = [["a3", "a4"], "a1"]
    if "quotas" in rules:
        instance["quotas"] = [
            {"groups": ["g", "h"], "seats": 1 + (not has_slots), "items": names[:2]}
        ]
        if "minimum" in rules:
            instance["quotas"].append({"groups": ["h"], "minimum": 1, "items": ["i1", "i3"]})
    if "reserves" in rules:
        instance["reserves"] = [{"group": "h", "seats": 1, "items": names[:2]}]
    if "weight" in rules:
        entries["a3"]["weight"] = 3
    if "rankings" in rules:
        orders = (rng.sample(people, agents) for _ in range(2))
        instance["priority"] = {"rankings": [{"order": [one[:2], *one[2:]]} for one in orders]}
    if "unlisted" in rules:
        instance["unlisted"] = "last"
    if "goals" in rules:
        instance["goals"] = [rng.choice(["placed", "total-rank", "worst-rank", "first-choices"])]
    if "same-priority" in rules:
        instance["later-rounds"] = "same-priority"
    return instance


def _classes(places):
    return [place if isinstance(place, list) else [place] for place in places]


class Rounds:
    """A timetable here maps each agent to her item, or None, in each round by its name."""

    def __init__(self, instance):
        self.instance, self.has_slots = instance, "slots" in instance
        self.names = instance.get("slots") or [str(n + 1) for n in range(instance["picks"])]
        self.agents, self.items = instance["agents"], instance["items"]
        lists = (self.list_of(agent, name) for agent in self.agents for name in self.names)
        self.off_list = max(map(len, lists)) + 1

    def takes_part(self, agent, name):
        her = self.agents[agent]
        if self.has_slots:
            return name in her.get("in", self.names)
        return int(name) <= her.get("picks", len(self.names))

    def seats(self, item, name):
        seats = self.items[item]["seats"]
        if isinstance(seats, dict):
            return seats.get(name, 0)
        return seats if name in self.items[item].get("in", self.names) else 0

    def may_take(self, agent, item):
        her, only = self.agents[agent], self.items[item].get("only")
        return item not in her.get("barred", ()) and (not only or {*only} & {*her["groups"]})

    def list_of(self, agent, name):
        places = self.agents[agent]["preferences"]
        places = places.get(name, []) if isinstance(places, dict) else places
        if self.has_slots and not self.takes_part(agent, name):
            return []
        kept = ([one for one in tie if self.may_take(agent, one)] for tie in _classes(places))
        return [tie for tie in kept if tie]

    def rank(self, agent, name, item):
        ranks = (at for at, tie in enumerate(self.list_of(agent, name), 1) if item in tie)
        return next(ranks, self.off_list)

    def level(self, agent, name, item):
        """Less is better: her list, then what she accepts off it, then nothing, then the rest."""
        if item is None:
            return self.off_list + 1
        rank, is_open = self.rank(agent, name, item), self.instance.get("unlisted") == "last"
        return rank if rank < self.off_list or (is_open and self.may_take(agent, item)) else 99

    def excludes(self, one, other):
        clashes = self.instance.get("clashes", ())
        return bool(one and other) and (one == other or any({one, other} <= {*c} for c in clashes))

    def faults(self, timetable):
        """Every way in which the timetable passes a limit or breaks a rule about a person."""
        for agent, hers in timetable.items():
            for (name, item), (other, second) in product(hers.items(), repeat=2):
                if name < other and self.excludes(item, second):
                    yield f"{agent} has {item} and {second}"
            for name, item in hers.items():
                if item and (
                    not self.takes_part(agent, name) or self.level(agent, name, item) == 99
                ):
                    yield f"{agent} may not have {item} in {name}"
        for names in [[name] for name in self.names] if self.has_slots else [self.names]:
            seats = [(agent, hers[name]) for agent, hers in timetable.items() for name in names]
            taken = Counter(item for _, item in seats)
            yield from (
                f"{one} is over" for one in self.items if taken[one] > self.seats(one, names[0])
            )
            for pool in self.instance.get("pools", {}).values():
                if sum(taken[item] for item in pool["items"]) > pool["seats"]:
                    yield "a pool is over"
            for quota in self.instance.get("quotas", ()):
                for group, item in product(quota["groups"], quota["items"]):
                    inside = [
                        a for a, one in seats if one == item and group in self.agents[a]["groups"]
                    ]
                    if len(inside) > quota.get("seats", len(seats)):
                        yield f"{group} is over its quota in {item}"

    def open_moves(self, timetable):
        """Each agent, round and item such that she gains by taking it, and breaks no rule."""
        for agent, name, item in product(timetable, self.names, self.items):
            if self.level(agent, name, item) < self.level(agent, name, timetable[agent][name]):
                after = timetable | {agent: timetable[agent] | {name: item}}
                if not any(self.faults(after)):
                    yield agent, name, item

    def _standing(self, agent, timetable, earlier, name):
        """Less comes first."""
        own = [one for one in earlier if self.takes_part(agent, one)]
        missed = sum(timetable[agent][one] is None for one in own)
        ranks = [self.rank(agent, one, timetable[agent][one]) for one in own] or [1]
        return not self.takes_part(agent, name), *(
            (-missed, -Fraction(sum(ranks), len(ranks))) if self.takes_part(agent, name) else ()
        )

    def round_instance(self, timetable, name, closed=()):
        """The ordinary instance of a round, with its minimums as they are stated."""
        earlier = self.names[: self.names.index(name)]
        used = (
            [] if self.has_slots else [(a, timetable[a][one]) for a in timetable for one in earlier]
        )

        def left(seats, items, group=None):
            inside = (a for a, item in used if item in items)
            return seats - sum(group in (None, *self.agents[a]["groups"]) for a in inside)

        running = [one for one in self.items if self.seats(one, name) and one not in closed]
        items = {
            item: {key: one[key] for key in ("only", "prefers") if key in one}
            | {"seats": left(self.seats(item, name), [item]) * (item in running)}
            | {"minimum": one.get("minimum", 0) * (item in running)}
            for item, one in self.items.items()
        }
        agents = {}
        for agent, her in self.agents.items():
            had = [timetable[agent][one] for one in earlier]
            barred = [
                item
                for item in self.items
                if item in her.get("barred", ())
                or not self.takes_part(agent, name)
                or any(self.excludes(item, one) for one in had)
            ]
            agents[agent] = {key: her[key] for key in ("groups", "weight") if key in her}
            agents[agent] |= {"preferences": self.list_of(agent, name), "barred": barred}
        found = {key: self.instance[key] for key in ("unlisted", "goals") if key in self.instance}
        found["pools"] = {
            pool: one | {"seats": left(one["seats"], one["items"])}
            for pool, one in self.instance.get("pools", {}).items()
        }
        found["quotas"] = [
            {"groups": group, "items": item, "seats": left(quota.get("seats", 9), [item], group)}
            | {"minimum": quota.get("minimum", 0) * (item in running)}
            for quota in self.instance.get("quotas", ())
            for group, item in product(quota["groups"], quota["items"])
            if self.seats(item, name)
        ]
        found["reserves"] = [
            one | {"items": [item for item in one["items"] if item in running]}
            for one in self.instance.get("reserves", ())
        ]
        rankings = self.instance.get("priority", {"rankings": [{"order": [list(agents)]}]})[
            "rankings"
        ]
        if earlier and self.instance.get("later-rounds") != "same-priority":
            standing = {agent: self._standing(agent, timetable, earlier, name) for agent in agents}
            split = (
                [
                    [a for a in tie if standing[a] == tier]
                    for tier in sorted({*standing.values()})
                    for tie in _classes(one["order"])
                ]
                for one in rankings
            )
            rankings = [{"order": [tie for tie in order if tie]} for order in split]
        return found | {"items": items, "agents": agents, "priority": {"rankings": rankings}}


def least_shortfall(instance):
    """The fewest people missing from the items' minimums, over all assignments of one round."""
    one = Rounds(instance | {"slots": ["only"], "quotas": []})
    options = [
        [None, *(item for item in one.items if one.level(agent, "only", item) < 99)]
        for agent in one.agents
    ]

    def missing(outcome):
        return sum(max(0, own["minimum"] - outcome.count(item)) for item, own in one.items.items())

    for outcome in sorted(product(*options), key=missing):
        if not any(
            one.faults({a: {"only": item} for a, item in zip(one.agents, outcome, strict=True)})
        ):
            return missing(outcome)
    raise AssertionError("nobody need be placed")


def digest(*texts):
    parts = (len(text.encode()).to_bytes(8, "big") + text.encode() for text in texts)
    return sha256(b"".join(parts)).hexdigest()


def fingerprints(receipt):
    """Those of the odds and of the draw, from a receipt's data."""
    names = receipt.get("slots") or [str(n + 1) for n in range(receipt["picks"])]
    rounds, closed = receipt["rounds"], receipt.get("closed", {})
    odds = digest(
        "fairassign-rounds-odds/1",
        receipt["fingerprints"]["instance"],
        rounds[0]["fingerprints"]["odds"],
        "slots" if "slots" in receipt else "picks",
        *(
            text
            for one in names
            for text in (one, str(len(closed.get(one, ()))), *closed.get(one, ()))
        ),
    )
    draws = (one["fingerprints"]["draw"] for one in rounds)
    return {"odds": odds, "draw": digest("fairassign-rounds/1", odds, receipt["seed"], *draws)}
