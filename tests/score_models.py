"""Instances whose priority comes from scores, and the Rooney rule one step at a time."""

from hypothesis import strategies as st
from strategies import instances

import fairassign_cli as fa


def normal(mean, sd):
    return {"distribution": "normal", "mean": mean, "sd": sd}


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def exponential(mean):
    return {"distribution": "exponential", "mean": mean}


def lognormal(mu, sigma):
    return {"distribution": "lognormal", "mu": mu, "sigma": sigma}


def constant(value):
    return {"distribution": "constant", "value": value}


def plus(distribution):
    return {"bias": "additive", **distribution}


def times(distribution):
    return {"bias": "multiplicative", **distribution}


def contest(scores, **model):
    """Everyone wants the one seat. A score is a number, or a number followed by groups."""
    agents = {}
    for agent, entry in scores.items():
        score, *groups = entry if isinstance(entry, tuple) else (entry,)
        agents[agent] = {"preferences": ["seat"], "score": score, "groups": groups}
    return {"items": ["seat"], "agents": agents, "priority": {"scores": model}}


def odds_of(instance, algorithm, **options):
    return fa.solve(fa.load(instance), algorithm, **options).to_dict()["assignment"]


def chance_of_first(scores, biases=(), samples=40_000, **model):
    """Of two agents, the first has all the biases. The standard error is at most 0.0025."""
    groups = {f"g{n}": bias for n, bias in enumerate(biases)}
    scores = {"a": (scores[0], *groups), "b": scores[1]}
    return odds_of(contest(scores, groups=groups, samples=samples, **model), "ute")["a"]["seat"]


def with_rooney_rule(order, protected):
    left, placed = list(order), []
    while left:
        waiting = [agent for agent in left if agent in protected]
        is_short = (len(protected) - len(waiting)) * len(order) < len(placed) * len(protected)
        placed.append(waiting[0] if waiting and is_short else left[0])
        left.remove(placed[-1])
    return placed


# No two are alike and none is constant, so each set of groups is distorted in its own way.
BIASES = {
    "p": [plus(uniform(-3, 0)), plus(exponential(1)), times(uniform(0.6, 1))],
    "q": [plus(normal(-1, 1)), plus(uniform(-1, 0.5)), times(lognormal(-0.1, 0.2))],
}


@st.composite
def scored_instances(draw, ties=True, equal_scores=True, prior=None, most_agents=7):
    instance = draw(instances(ties, most_agents))
    count = len(instance["agents"])
    marks = st.integers(10, 13 if equal_scores else 19)
    scores = draw(st.lists(marks, min_size=count, max_size=count, unique=not equal_scores))
    memberships = st.sampled_from([[], [], ["p"], ["p"], ["q"], ["p", "q"]])
    agents = {
        agent: {"preferences": hers, "score": score, "groups": draw(memberships)}
        for (agent, hers), score in zip(instance["agents"].items(), scores, strict=True)
    }
    used = sorted({group for entry in agents.values() for group in entry["groups"]})
    noises = [normal(0, 2), uniform(-0.5, 0.5), *([None] if used else [])]
    model = {
        "best": draw(st.sampled_from(["highest", "lowest"])),
        "samples": draw(st.sampled_from([20, 7, 50, 1])),
        "seed": draw(st.integers(0, 2**64)),
        "noise": draw(st.sampled_from(noises)),
        "prior": prior,
        "groups": {group: draw(st.sampled_from(BIASES[group])) for group in used},
    }
    return instance | {"agents": agents, "priority": {"scores": model}}
