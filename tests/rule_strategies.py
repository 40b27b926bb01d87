"""Random instances with mixtures of rules, and lotteries that keep them, for Hypothesis."""

from fractions import Fraction

from hypothesis import strategies as st
from reference.rules import RuleReference
from strategies import instances, with_ties

GOALS = ("placed", "worst-rank", "total-rank", "first-choices")
GENTLE_RULES = ("pools", "only", "barred", "unlisted")
RULES = (*GENTLE_RULES, "minimum", "holds", "goals", "optional")

_sometimes = st.sampled_from([False, False, True])


def _add_pools(draw, instance, has_minimums):
    """Runs of a shuffled list of the items, of which any that would cross another is dropped."""
    items, runs, pools = draw(st.permutations(list(instance["items"]))), [], {}
    for _ in range(draw(st.sampled_from([1, 2, 3]))):
        size = min(len(items), draw(st.sampled_from([2, 2, 3, 1, 4])))
        begin = draw(st.integers(0, len(items) - size))
        run = set(items[begin : begin + size])
        if all(run < other or other < run or not run & other for other in runs):
            runs.append(run)
            pool = {"items": sorted(run), "seats": draw(st.sampled_from([1, 2, 2, 3, 0]))}
            room = min(pool["seats"], sum(instance["items"][item]["seats"] for item in run))
            if has_minimums and room and draw(_sometimes):
                pool["minimum"] = draw(st.integers(1, room))
                if draw(_sometimes):
                    del pool["seats"]
            pools[f"pool{len(pools)}"] = pool
    instance["pools"] = pools


def _as_mappings(draw, instance):
    seats = st.sampled_from([1, 1, 2, 1, 2, 3, 0])
    return instance | {
        "items": {item: {"seats": draw(seats)} for item in instance["items"]},
        "agents": {agent: {"preferences": hers} for agent, hers in instance["agents"].items()},
    }


@st.composite
def any_rule_instances(draw, rules=RULES, ties=True, most_agents=5, most_items=4):
    """Each of `rules` is in about half of them. The rules cannot always be met."""
    instance = _as_mappings(draw, draw(instances(ties, most_agents, most_items)))
    items, agents = instance["items"], instance["agents"]
    used = [rule for rule in rules if draw(st.booleans())] or [draw(st.sampled_from(rules))]
    for item in items.values():
        if item["seats"] and "optional" in used and draw(st.booleans()):
            item |= {
                "minimum": draw(st.sampled_from(range(item["seats"], 0, -1))),
                "optional": True,
            }
        elif item["seats"] and "minimum" in used and draw(_sometimes):
            item["minimum"] = draw(st.integers(1, item["seats"]))
        if "only" in used and draw(_sometimes):
            item["only"] = ["senior"]
    if "pools" in used:
        _add_pools(draw, instance, "minimum" in used)
    for agent in agents.values():
        if "only" in used and draw(st.booleans()):
            agent["groups"] = ["senior"]
        if "barred" in used and draw(_sometimes):
            agent["barred"] = [draw(st.sampled_from(list(items)))]
        open_to_her = [
            name
            for name, item in items.items()
            if name not in agent.get("barred", ()) and ("only" not in item or "groups" in agent)
        ]
        if "holds" in used and open_to_her and draw(_sometimes):
            agent["holds"] = draw(st.sampled_from(open_to_her))
    if "unlisted" in used:
        instance["unlisted"] = "last"
    if "goals" in used:
        instance["goals"] = draw(st.permutations(GOALS))[: draw(st.sampled_from([1, 1, 2, 3]))]
    return instance


def rule_instances(rules=RULES, ties=True, most_agents=5, most_items=4):
    """Those whose rules can be met."""
    drawn = any_rule_instances(rules, ties, most_agents, most_items)
    return drawn.filter(lambda instance: RuleReference(instance).best_closings())


@st.composite
def tiered_instances(draw, most_agents=5, most_items=4):
    """Instances with `prefers`, and the rules that may stand beside it."""
    rules = ("pools", "only", "barred")
    instance = draw(any_rule_instances(rules, False, most_agents, most_items))
    pools, agents = list(instance.get("pools", {}).values()), list(instance["agents"])
    choosers = [
        *(p for p in pools if not any({*p["items"]} < {*other["items"]} for other in pools)),
        *(one for i, one in instance["items"].items() if not any(i in p["items"] for p in pools)),
    ]
    for at, chooser in enumerate(choosers):
        if not at or not draw(_sometimes):
            named = draw(st.permutations(agents))[: draw(st.integers(1, len(agents)))]
            chooser["prefers"] = draw(with_ties(named, st.booleans()))
    return instance


@st.composite
def permitted_lotteries(draw, reference, among=None):
    """(weight, outcome) pairs: mostly what some order would pick, and now and then any."""
    outcomes = reference.permitted if among is None else among
    weights = draw(st.lists(st.integers(1, 4), min_size=1, max_size=4))
    terms = []
    for weight in weights:
        best = outcomes
        for agent in (
            [] if draw(st.integers(0, 4)) == 4 else draw(st.permutations(reference.agents))
        ):
            level = min(reference.level(agent, one[agent]) for one in best)
            best = [one for one in best if reference.level(agent, one[agent]) == level]
        terms.append((Fraction(weight, sum(weights)), best[draw(st.integers(0, len(best) - 1))]))
    return terms
