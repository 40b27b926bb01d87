"""What `explain` says of a pool, a minimum or a goal is true."""

from fractions import Fraction
from itertools import chain

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import GUARANTEES, held
from reference.rules import RuleReference
from rule_strategies import rule_instances
from support import run, saved

import fairassign_cli as fa
from fairassign_cli.operations.explaining import explain
from fairassign_cli.solvers.algorithms import SolverOptions, solve
from fairassign_cli.views.explanations import ExplanationView


@pytest.mark.slow
@given(rule_instances(), st.sampled_from(list(GUARANTEES)))
def test_every_obstacle_is_real(instance, algorithm):
    market = fa.load(instance)
    result = fa.solve(market, algorithm, exact=True).to_dict()
    odds = {a: {i: Fraction(p) for i, p in row.items()} for a, row in result["assignment"].items()}
    reference = RuleReference(instance, result.get("closed", ()))
    solution = solve(market, algorithm, SolverOptions(exact=True))

    def can_be_full(name):
        items, _, seats = reference.limits[name]
        if algorithm == "rsd":
            return any(sum(i in items for i in t.values()) == seats for t in reference.permitted)
        return sum(held(odds, agent, items) for agent in odds) == seats

    for number, agent in enumerate(market.agents):
        told = ExplanationView(market, explain(market, solution, number)).document()["items"]
        assert sorted(one["item"] for one in told) == sorted(chain(*reference.classes[agent]))
        for one in told:
            tie = reference.classes[agent][one["choice"] - 1]
            assert Fraction(one["probability"]) == odds[agent].get(one["item"], 0)
            is_sure = held(odds, agent, reference.prefixes(agent)[one["choice"] - 1]) == 1
            assert (
                is_sure == (not one.get("obstacles"))
                or one["cause"] == "no-seats"
                or not market.rule_keys
            )
            if one["cause"] == "ruled-out":
                assert not any(term[agent] in tie for term in reference.permitted)
            for obstacle in one.get("obstacles", ()):
                rule, name = obstacle["rule"], obstacle["name"]
                assert {
                    "seats": lambda: any(map(can_be_full, tie)),  # noqa: B023
                    "pool": lambda: can_be_full(name) and {*tie} & {*reference.limits[name][0]},  # noqa: B023
                    "kept": lambda: reference.is_forcing,
                    "minimum": lambda: any(least for _, least, _ in reference.limits.values()),
                    "goals": lambda: reference.goals,
                    "closed": lambda: {*tie} & {*reference.closed},  # noqa: B023
                }[rule](), one


BOTH = {"ana": ["x", "y"], "ben": ["x", "y"]}
ANA_FIRST = {"rankings": [{"order": ["ana", "ben"]}]}


@pytest.mark.parametrize("algorithm", ["ce", "rsd"])
@pytest.mark.parametrize(
    ("rules", "agent", "sentence"),
    [
        ({"pools": {"Lab": {"items": ["x"], "seats": 1}}}, "ben", "the places of Lab were gone"),
        ({"items": {"x": 2, "y": {"seats": 2, "minimum": 1}}}, "ben", "had to be met"),
        ({"items": {"x": {"seats": 3, "minimum": 3, "optional": True}, "y": 2}}, "ana", "closed"),
        (
            {"items": {"x": 1, "y": 1}, "agents": BOTH | {"ben": ["x"]}, "goals": ["placed"]},
            "ana",
            "the goal (placed)",
        ),
        (
            {"items": {"x": 1, "y": 1}, "agents": BOTH | {"ben": {"holds": "x"}}},
            "ana",
            "kept for people who hold a seat",
        ),
    ],
)
def test_the_rule_is_named(algorithm, rules, agent, sentence, tmp_path):
    instance = {"items": {"x": 2, "y": 2}, "agents": BOTH, "priority": ANA_FIRST} | rules
    text = " ".join(
        run("explain", saved(tmp_path, instance), agent, "-a", algorithm).stdout.split()
    )
    assert sentence in text and "Its seats were gone" not in text


def test_places_can_be_kept_for_a_minimum_alone(tmp_path):
    items = {"a": 2, "b": {"seats": 2, "minimum": 2}, "c": {"seats": 1, "minimum": 1}}
    agents = {"p": ["b", "c"], "q": ["b", "c"], "r": ["a", "b"]}
    path = saved(tmp_path, {"items": items, "agents": agents})
    assert "people whom a minimum needs." in " ".join(run("explain", path, "p").stdout.split())


def test_an_estimate_is_not_told_as_a_certainty(tmp_path):
    agents = {f"p{n}": ["x", "y"] for n in range(300)}
    path = saved(tmp_path, {"items": {"x": 1, "y": 300}, "agents": agents})
    text = " ".join(run("explain", path, "p7", "-a", "rsd", "--samples", 3).stdout.split())
    assert "100% of the sampled orders" in text and "in every sampled order" in text
    assert "sure" not in text and "whenever" not in text


def test_a_bar_is_told(tmp_path):
    path = saved(
        tmp_path, {"items": ["x"], "agents": {"ed": {"preferences": ["x"], "barred": "x"}}}
    )
    assert "You may not take x" in run("explain", path, "ed").stdout
