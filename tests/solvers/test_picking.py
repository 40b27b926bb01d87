"""Picking in markets large enough for its shortcuts, against one pick at a time by definition."""

import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

import fairassign_cli as fa
from fairassign_cli.solvers.picking import by_counting, pick_in_turn, shortlists


def random_instance(chance, agents, items, ties):
    """Names sort as their numbers do. Pools are nested, and some agents hold a seat."""
    names = [f"i{item:02}" for item in range(items)]
    seats = {name: chance.randint(0, 2 * agents // items) for name in names}
    instance = {"items": seats, "agents": {}, "pools": {}}
    for number, inside in enumerate((names[:2], names[:4], names[:5], names[5:7])):
        if chance.random() < 0.4:
            most = chance.randint(1, 1 + sum(map(seats.get, inside)))
            instance["pools"][f"p{number}"] = {"items": inside, "seats": most}
    free = [name for name in names[7:] for _ in range(seats[name])]
    holders = chance.choice([0, 0, 0.2]) if ties else 0
    for agent in range(agents):
        liked = sorted(names, key=lambda name: chance.random() * (3 + names.index(name)))
        classes = []
        for name in liked[: chance.randint(0, items - 1)]:
            if classes and chance.random() < ties:
                classes[-1].append(name)
            else:
                classes.append([name])
        entry = instance["agents"][f"a{agent:04}"] = {"preferences": classes}
        if free and chance.random() < holders:
            entry["holds"] = free.pop(chance.randrange(len(free)))
    return instance | ({"unlisted": "last"} if chance.random() < 0.3 else {})


def classes_of(instance, entry):
    classes = [set(tie) for tie in entry["preferences"]]
    if held := entry.get("holds"):
        ends = [at for at, tie in enumerate(classes) if held in tie]
        return classes[: ends[0] + 1] if ends else [*classes, {held}]
    return classes + [set(instance["items"]).difference(*classes)] * ("unlisted" in instance)


def all_fit(instance, options):
    """Whether everyone can have one of her options, by a maximum flow."""
    pools = sorted(instance["pools"].items(), key=lambda pool: len(pool[1]["items"]))
    arcs = {("source", agent): 1 for agent in options}
    arcs |= {(agent, item): 1 for agent, hers in options.items() for item in hers}
    limits = [(item, {item}, seats) for item, seats in instance["items"].items()]
    limits += [(name, set(pool["items"]), pool["seats"]) for name, pool in pools]
    for node, inside, seats in limits:
        around = (name for name, pool in pools if inside < set(pool["items"]))
        arcs[node, next(around, "sink")] = seats
    number = {"source": 0, "sink": 1}
    ends = [[number.setdefault(node, len(number)) for node in arc] for arc in arcs]
    graph = csr_array((list(arcs.values()), np.int32(ends).T), (len(number),) * 2, np.int32)
    return maximum_flow(graph, 0, 1).flow_value == len(options)


def one_by_one(instance, order):
    classes = {name: classes_of(instance, entry) for name, entry in instance["agents"].items()}
    holders = [name for name, entry in instance["agents"].items() if "holds" in entry]
    options = {name: set().union(*classes[name]) for name in holders}
    for agent in order:
        for tie in classes[agent]:
            if all_fit(instance, options | {agent: tie}):
                options[agent] = tie
                break
    seats = instance["items"]
    options = {agent: [item for item in hers if seats[item]] for agent, hers in options.items()}
    taken = Counter(hers[0] for hers in options.values() if len(hers) == 1)
    for agent in [agent for agent in order if len(options.get(agent, ())) > 1]:
        emptiest = sorted(
            options[agent], key=lambda item: (Fraction(taken[item], seats[item]), item)
        )
        options[agent] = [
            next(one for one in emptiest if all_fit(instance, options | {agent: [one]}))
        ]
        taken[options[agent][0]] += 1
    return {agent: hers[0] for agent, hers in options.items()}


def assert_picks(instance, chance, reference, orders):
    market = fa.load(instance)
    agents = range(len(market.agents))
    orders = np.array([chance.sample(agents, len(agents)) for _ in range(orders)])
    for order, outcome in zip(orders, pick_in_turn(market, orders), strict=True):
        placed = np.flatnonzero(outcome != market.nothing)
        found = {market.agents[agent]: market.items[outcome[agent]] for agent in placed}
        assert found == reference(instance, [market.agents[agent] for agent in order])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_guessed_picks_with_ties_are_those_of_the_definition(monkeypatch, seed):
    monkeypatch.setattr(shortlists, "_LEAST_SEATS", 1)
    monkeypatch.setattr(shortlists, "_LEAST_BLOCK", 5 + seed)
    monkeypatch.setattr(shortlists, "_MOST_ITEMS", 4 + seed)
    chance = random.Random(seed)
    assert_picks(random_instance(chance, 50, 9, 0.4), chance, one_by_one, 2)


def by_counting_seats(instance, order):
    left = instance["items"] | {name: pool["seats"] for name, pool in instance["pools"].items()}
    outcome = {}
    for agent in order:
        for (item,) in instance["agents"][agent]["preferences"]:
            around = [name for name, pool in instance["pools"].items() if item in pool["items"]]
            if all(left[node] for node in (item, *around)):
                left |= {node: left[node] - 1 for node in (item, *around)}
                outcome[agent] = item
                break
    return outcome


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_blocks_of_turns_pick_as_single_turns_do(monkeypatch, seed):
    monkeypatch.setattr(by_counting, "_TURNED_AWAY", (0.1, 10)[seed % 2])  # short and long blocks
    chance = random.Random(seed)
    instance = random_instance(chance, 300, 40 if seed % 3 else 9, 0)
    instance.pop("unlisted", None)
    assert_picks(instance, chance, by_counting_seats, 3)
