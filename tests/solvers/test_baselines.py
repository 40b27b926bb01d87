"""The four baselines, against the Rooney rule taken one step at a time."""

import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import Reference, fractions, largest_gap, marginals, terms_of
from score_models import (
    constant,
    contest,
    normal,
    odds_of,
    plus,
    scored_instances,
    uniform,
    with_rooney_rule,
)
from strategies import instances
from support import INSTANCES, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.solvers.picking.baselines import rooney_orders

EXAMPLE = INSTANCES / "biased-scores.yaml"
each_baseline = pytest.mark.parametrize(
    "algorithm", ["naive", "random-naive", "rooney", "random-rooney"]
)


def expected_odds(instance, algorithm, rankings, protected, best="highest"):
    if not algorithm.startswith("random"):
        scores = {agent: entry["score"] for agent, entry in instance["agents"].items()}
        marks = sorted(set(scores.values()), reverse=best == "highest")
        rankings = [{"order": [[a for a in scores if scores[a] == mark] for mark in marks]}]
    reference = Reference(instance | {"priority": {"rankings": rankings}})
    protected = protected if "rooney" in algorithm else set()
    orders = reference.orders.items()
    return marginals([(w, reference.pick(with_rooney_rule(o, protected))) for o, w in orders])


def members(instance, groups):
    return {a for a, entry in instance["agents"].items() if set(entry["groups"]) & set(groups)}


def test_the_rule_for_every_pattern_of_up_to_nine_agents():
    for count in range(1, 10):
        orders = [list(range(count)), list(range(count))[::-1]]
        for flags in product([False, True], repeat=count):
            protected = {agent for agent in range(count) if flags[agent]}
            expected = [with_rooney_rule(order, protected) for order in orders]
            assert rooney_orders(np.array(orders), np.array(flags)).tolist() == expected


@pytest.mark.parametrize(("seats", "seated"), [(1, "a"), (2, "ae"), (4, "abce"), (5, "abcef")])
def test_a_third_of_the_agents_get_the_second_and_the_fifth_turn(seats, seated):
    scores = {"a": 6, "b": 5, "c": 4, "d": 3, "e": (2, "p"), "f": (1, "p")}
    odds = odds_of(contest(scores) | {"items": {"seat": seats}}, "rooney", protected="p")
    assert odds == {agent: {"seat": 1} if agent in seated else {} for agent in scores}


@pytest.mark.slow
@each_baseline
@given(instances(ties=False), st.data())
@settings(max_examples=settings().max_examples // 2)
def test_exact_odds_under_rankings(algorithm, instance, data):
    for index, (agent, hers) in enumerate(instance["agents"].items()):
        groups = data.draw(st.sampled_from([[], [], ["p"], ["q"]])) if index else ["p"]
        score = data.draw(st.integers(0, 3))
        instance["agents"][agent] = {"preferences": hers, "score": score, "groups": groups}
    rankings = instance["priority"]["rankings"]
    expected = expected_odds(instance, algorithm, rankings, members(instance, "p"))
    assert fractions(odds_of(instance, algorithm, exact=True, protected="p")) == expected


@pytest.mark.slow
@given(scored_instances(ties=False, most_agents=6))
def test_odds_under_a_score_model_protect_the_groups_with_a_bias(instance):
    market, model = fa.load(instance), instance["priority"]["scores"]
    orders = priority_of(market).orders(None).agent
    sample = [{"order": [market.agents[agent] for agent in order]} for order in orders]
    protected = members(instance, model["groups"])
    for algorithm in ["naive", "random-naive", *(["rooney", "random-rooney"] if protected else [])]:
        expected = expected_odds(instance, algorithm, sample, protected, model["best"])
        assert largest_gap(fa.solve(market, algorithm).to_dict()["assignment"], expected) < 1e-9


def test_naive_takes_even_a_constant_bias_at_face_value():
    instance = contest({"a": (48, "p"), "b": 50}, groups={"p": plus(constant(-5))})
    assert odds_of(instance, "naive") == {"a": {}, "b": {"seat": 1}}
    assert odds_of(instance, "random-naive") == {"a": {"seat": 1}, "b": {}}


THREE_GROUPS = contest(
    {"a": 9, "b": 8, "c": (3, "rural"), "d": (2, "Émigré"), "e": (1, "chess")},
    groups={"rural": plus(uniform(-1, 0))},
) | {"items": {"seat": 3}}


@pytest.mark.parametrize(
    ("named", "recorded", "seated"),
    [
        ([], ["rural"], "abc"),
        (["chess"], ["chess"], "abe"),
        ([" E\u0301MIGRE\u0301"], ["Émigré"], "abd"),
        (["rural", "chess", "Émigré", "chess"], ["chess", "rural", "Émigré"], "acd"),
    ],
)
def test_protected_names_the_groups(tmp_path, named, recorded, seated):
    flags = [part for name in named for part in ("--protected", name)]
    result = run_json("solve", saved(tmp_path, THREE_GROUPS), "--algo", "rooney", *flags)
    assert result["protected"] == recorded
    assert "".join(agent for agent, row in result["assignment"].items() if row) == seated


def unranked(**agents):
    return {"items": ["seat"], "agents": agents, "priority": "uniform"}


@pytest.mark.parametrize(
    ("instance", "algorithm", "protected", "message"),
    [
        (unranked(a=["seat"]), "naive", (), "naive ranks by observed score, but no agent has"),
        (unranked(a={"groups": ["p"]}), "rooney", "p", "rooney ranks by observed score"),
        (unranked(ana={"score": 1}, ben=[]), "naive", (), "there is none for 'ben'$"),
        (contest({"a": 1}), "rooney", (), "needs a protected group, but no agent has `groups`"),
        (unranked(a=["seat"]), "random-rooney", (), "random-rooney needs a protected group"),
        (contest({"a": (1, "p")}), "rooney", (), r"name one with `protected` \(there are 'p'\)"),
        (THREE_GROUPS, "rooney", "rurall", "nobody is in the group 'rurall'.*'rural'"),
    ],
)
def test_what_is_lacking_is_named(instance, algorithm, protected, message):
    with pytest.raises(fa.InputError, match=message):
        odds_of(instance, algorithm, protected=protected)


def test_a_sampled_baseline_is_not_called_exact():
    instance = contest({"a": 1, "b": 1}, noise=normal(0, 1))
    assert odds_of(instance, "naive", exact=True) == {"a": {"seat": "1/2"}, "b": {"seat": "1/2"}}
    with pytest.raises(fa.InputError, match="cannot be exact"):
        odds_of(instance, "random-naive", exact=True)


def test_the_audit_finds_the_envy_that_each_rule_causes():
    # b's true score lies above a's, and c's and d's lie below.
    scores = {"a": 50, "b": (49, "p"), "c": 40, "d": (10, "p")}
    instance = contest(scores, groups={"p": plus(uniform(-8, -2))})
    for algorithm, seats, pairs in [
        ("naive", 1, [("b", "a")]),
        ("rooney", 1, [("b", "a")]),
        ("random-naive", 3, []),
        ("random-rooney", 1, []),
    ]:
        market = fa.load(instance | {"items": {"seat": seats}})
        found = fa.audit(market, fa.solve(market, algorithm)).to_dict()
        witnesses = found["properties"]["sef"].get("witnesses", [])
        assert [(one["agent"], one["envies"]) for one in witnesses] == pairs
        assert (found["required"], found["ok"]) == (["oe", "sef"], not pairs)


def test_an_audit_that_fails_exits_with_1(tmp_path):
    path = saved(tmp_path, THREE_GROUPS)
    [found] = run_json("audit", path, "--algo", "rooney", "--protected", "chess", code=1)["results"]
    pairs = {(one["agent"], one["envies"]) for one in found["properties"]["sef"]["witnesses"]}
    assert pairs == {("c", "e"), ("d", "e")}


@each_baseline
def test_decompose_draw_and_verify(tmp_path, algorithm):
    market = fa.load(EXAMPLE)
    odds = fa.solve(market, algorithm)
    terms = terms_of(fa.decompose(market, odds).to_dict())
    assert largest_gap(marginals(terms), odds.to_dict()["assignment"]) < 1e-9
    outcomes = [outcome for _, outcome in terms]
    assert all(fa.draw(market, odds, seed).to_dict()["assignment"] in outcomes for seed in "abcdef")
    receipt = fa.draw(market, odds, "May").to_dict()
    run("verify", EXAMPLE, saved(tmp_path, receipt, "receipt.json"))


def test_a_receipt_keeps_its_protected_groups(tmp_path):
    path, receipt = saved(tmp_path, THREE_GROUPS), tmp_path / "receipt.json"
    run("draw", path, "--algo", "rooney", "--protected", "chess", "--seed", "May", "-o", receipt)
    drawn = json.loads(receipt.read_text(encoding="utf-8"))
    assert drawn["assignment"] == {"a": "seat", "b": "seat", "c": None, "d": None, "e": "seat"}
    run("verify", path, receipt)
    run("verify", path, saved(tmp_path, drawn | {"protected": ["rural"]}, "edited.json"), code=1)


def test_draws_break_equal_scores_before_the_rule():
    # The first turn is anyone's. If it is not c's, the second is.
    market = fa.load(contest({"a": 1, "b": 1, "c": (1, "p")}) | {"items": {"seat": 2}})
    odds = fa.solve(market, "rooney", protected="p", exact=True)
    half = {"seat": Fraction(1, 2)}
    assert fractions(odds.to_dict()["assignment"]) == {"a": half, "b": half, "c": {"seat": 1}}
    draws = [fa.draw(market, odds, str(seed)).to_dict()["assignment"] for seed in range(100)]
    assert all(draw["c"] for draw in draws)
    assert 30 <= sum(draw["a"] == "seat" for draw in draws) <= 70


def test_a_mistyped_group_is_an_error_under_any_algorithm():
    with pytest.raises(fa.InputError, match="first-gen"):
        fa.solve(fa.load(INSTANCES / "biased-scores.yaml"), "ce", protected="first-gem")
