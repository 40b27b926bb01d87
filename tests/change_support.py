"""Markets and series of changes for the tests of what follows a draw."""

import fairassign_cli as fa


def crowded(rng, rules):
    """Long chains, nested pools and minimums that bind, which five agents seldom give."""
    items = {f"i{n}": {"seats": rng.randint(1, 4)} for n in range(8)}
    names, people = list(items), [f"a{n}" for n in range(20)]
    pools = {
        "inner": {"items": names[:2], "seats": rng.randint(2, 4)},
        "outer": {"items": names[:4], "seats": rng.randint(4, 7)},
        "apart": {"items": names[4:6], **rng.choice([{}, {"seats": 2}, {"seats": 4}])},
    }
    agents = {agent: _person(rng, names) for agent in people}
    items["i7"]["only"] = ["g", "h"]
    instance = {"items": items, "pools": pools, "agents": agents}
    if rules == "tiers":
        for chooser in (pools["outer"], pools["apart"], items["i6"]):
            named = rng.sample(people, 12)
            chooser["prefers"] = [named[:4], named[4:]]
        return instance
    for her in rng.sample(list(agents.values()), 6):
        her["preferences"][:2] = [her["preferences"][:2]]
    if "barred" not in agents["a0"]:
        agents["a0"]["holds"] = "i6"
    for limit in rng.sample([*items.values(), *pools.values()], 5):
        limit["minimum"] = rng.randint(1, min(limit.get("seats", 2), 3))
    return instance | rng.choice([{}, {"unlisted": "last"}, {"goals": ["placed"]}])


def _person(rng, items):
    her = {"preferences": rng.sample(items, rng.randint(1, min(6, len(items))))}
    her |= rng.choice([{}, {"groups": ["g"]}, {"groups": ["h"]}])
    return her | ({"barred": [rng.choice(items)]} if rng.random() < 0.2 else {})


def drawn(instance, algorithm="ps"):
    """The market and a receipt, or None if the minimums cannot be met."""
    try:
        market = fa.load(instance)
        return market, fa.draw(market, fa.solve(market, algorithm), "1").to_dict()
    except fa.InputError:
        return None


def drawn_in_order(instance):
    """One strict ranking, in the order of the agents, leaves nothing to the seed."""
    ranked = instance | {"priority": {"rankings": [{"order": list(instance["agents"])}]}}
    market = fa.load(ranked)
    return ranked, market, fa.draw(market, fa.solve(market), "1")


def random_change(rng, reference):
    """A change of any kind, which as things stand may or may not be possible."""
    people, items = list(reference.assignment), reference.rules.items
    pools = reference.instance.get("pools", {})
    agent, item, override = rng.choice(people), rng.choice(items), {"override": rng.random() < 0.4}
    late = _person(rng, items)
    if not pools and rng.random() < 0.3:
        late["members"] = [f"Twin {len(people)}{letter}" for letter in "ab"]
    choosers = (reference.instance["items"] | pools).items()
    if tiers := {name: 1 for name, one in choosers if one.get("prefers") and rng.random() < 0.3}:
        late["tier"] = tiers
    wanted = [one for one in items if reference.wants(agent, one)] or items
    changes = [
        {"leaves": rng.choice([agent, *reference.instance["agents"][agent].get("members", ())])},
        {"declines": agent},
        {"stays": agent},
        {"withdraws": {"agent": agent, "from": rng.choice(wanted)}},
        {"seats": {rng.choice([*items, *pools]): rng.randint(0, 7)}},
        {"joins": {f"Late {len(people)}": late}},
        {"moves": {"agent": agent, "to": item}} | override,
        {"closes": item},
    ]
    if len(people) > 1:
        changes.append({"swaps": rng.sample(people, 2)} | override)
    return rng.choices(changes, [3, 3, 1, 2, 3, 2, 3, 1, 2][: len(changes)])[0]
