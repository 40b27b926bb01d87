"""Draws follow their specification and their odds."""

from collections import Counter
from math import ceil, floor, sqrt

import draw_reference
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import Reference, fractions, marginals
from strategies import instances, lotteries
from support import INSTANCES, cases, run, saved

import fairassign_cli as fa
from fairassign_cli.draws.v1 import drawing
from fairassign_cli.study.generating import Recipe, synthetic_instance

seeds = st.text(min_size=1).filter(str.strip)


def drawn(market, odds, seed):
    return fa.draw(market, odds, seed).to_dict()


@given(instances(most_agents=6), seeds, st.data())
def test_rounding_follows_the_specification(instance, seed, data):
    reference = Reference(instance)
    odds = marginals(data.draw(lotteries(reference)))
    receipt = drawn(fa.load(instance), {"algorithm": "ps", "assignment": odds}, seed)
    tickets, outcome = receipt["tickets"], receipt["assignment"]
    for agent, row in odds.items():
        assert tickets[agent].keys() == row.keys()
        assert all(abs(tickets[agent][item] - share * 2**40) < 2 for item, share in row.items())
    assert outcome == draw_reference.by_rounding(seed, reference, tickets)
    assert receipt["fingerprints"]["odds"] == draw_reference.odds_fingerprint(reference, tickets)
    for item, taken in Counter(outcome.values()).items():
        expected = sum(row.get(item, 0) for row in odds.values())
        assert item is None or floor(expected) <= taken <= ceil(expected)


@pytest.mark.parametrize("seed", ["a", "b"])
def test_long_cycles_follow_the_specification(seed):
    instance = synthetic_instance(Recipe(agents=400, items=40, popularity=0.5))
    market = fa.load(instance)
    receipt = drawn(market, fa.solve(market, "ps"), seed)
    expected = draw_reference.by_rounding(seed, Reference(instance), receipt["tickets"])
    assert receipt["assignment"] == expected


@given(instances(most_agents=6), seeds)
def test_rsd_follows_the_specification(instance, seed):
    market = fa.load(instance)
    odds = fa.solve(market, "rsd")
    for given_as in (odds, odds.to_dict()):
        outcome = drawn(market, given_as, seed)["assignment"]
        assert outcome == draw_reference.by_ranking(seed, Reference(instance))


@pytest.mark.parametrize("seed", range(4))
def test_long_chains_of_ties_follow_the_specification(seed):
    recipe = Recipe(agents=150, items=30, list_length=5, ties=0.6, priority="tiers", seed=seed)
    instance = synthetic_instance(recipe)
    market = fa.load(instance)
    outcome = drawn(market, fa.solve(market, "rsd", samples=2), "seed")["assignment"]
    assert outcome == draw_reference.by_ranking("seed", Reference(instance))


@given(instances(), seeds, st.data())
def test_a_lottery_draws_one_of_its_terms(instance, seed, data):
    terms = data.draw(lotteries(Reference(instance)))
    lottery = {"lottery": [{"weight": weight, "assignment": one} for weight, one in terms]}
    receipt = drawn(fa.load(instance), lottery, seed)
    assert receipt["assignment"] in [outcome for _, outcome in terms]
    assert receipt["assignment"] == draw_reference.by_term(seed, receipt)


def largest_deviation(market, subject, odds, draws):
    """In standard errors, over all agents and items."""
    counts = Counter()
    for seed in range(draws):
        counts.update(drawn(market, subject, str(seed))["assignment"].items())
    assert all(item is None or item in odds[agent] for agent, item in counts)
    return max(
        abs(counts[agent, item] - draws * share) / sqrt(draws * share * (1 - share) + 1e-9)
        for agent, row in odds.items()
        for item, share in row.items()
    )


def richest_case(algorithm):
    case = max(
        cases("solve"),
        key=lambda case: sum(map(len, case["expected"][algorithm]["assignment"].values())),
    )
    return fa.load(case["instance"]), fractions(case["expected"][algorithm]["assignment"])


@pytest.mark.parametrize("procedure", ["rounding", "ranking", "term"])
def test_draws_follow_the_odds(procedure):
    algorithm = "rsd" if procedure == "ranking" else "ute"
    market, odds = richest_case(algorithm)
    subject = fa.solve(market, algorithm)
    if procedure == "term":
        subject = {"lottery": fa.decompose(market, subject).to_dict()["lottery"]}
    assert drawn(market, subject, "any")["procedure"] == f"{procedure}/1"
    assert largest_deviation(market, subject, odds, 600) < 4


def test_that_test_catches_a_biased_coin(monkeypatch):
    random = np.random.default_rng(0)
    monkeypatch.setattr(drawing, "coins", lambda seed, label, count: random.random(count) < 0.65)
    market, odds = richest_case("ute")
    assert largest_deviation(market, fa.solve(market, "ute"), odds, 600) > 4


def test_residue_leaves_a_certainty_certain():
    market = fa.load({"items": ["a", "b"], "agents": {"x": ["a", "b"], "y": ["b", "a"]}})
    odds = {"x": {"a": 0.9999999999999999, "b": 1e-17}, "y": {"b": 1 + 1e-12}}
    assert drawn(market, {"assignment": odds}, "s")["tickets"] == {
        "x": {"a": 2**40},
        "y": {"b": 2**40},
    }


@pytest.mark.parametrize("named", [None, "my-solver", "ps"])
def test_a_tolerance_never_swaps_in_other_odds_unasked(named):
    agents = [f"a{number}" for number in range(600)]
    market = fa.load({"items": ["x"], "agents": {agent: ["x"] for agent in agents}})
    odds = {"algorithm": named, "assignment": {agent: {"x": 0.01} for agent in agents[:100]}}
    tickets = fa.draw(market, odds, "s", tolerance=0.01).to_dict()["tickets"]
    assert [agent for agent in agents if tickets[agent]] == agents[:100]
    assert len(fa.decompose(market, odds, tolerance=0.01).to_dict()["lottery"]) == 100
    with pytest.warns(match="so its own are used"):
        fa.draw(market, odds | {"algorithm": "rsd"}, "s", tolerance=0.02)


def test_the_seed_is_its_normal_form():
    market = fa.load(synthetic_instance(Recipe(agents=40)))
    odds = fa.solve(market, "ps")
    composed, apart, other = (drawn(market, odds, seed) for seed in ("é", "e\u0301", "e"))
    assert composed["assignment"] == apart["assignment"] != other["assignment"]


def test_the_order_of_a_file_does_not_change_a_draw():
    instance = synthetic_instance(Recipe(agents=40, ties=0.3))
    turned = instance | {key: dict(reversed(instance[key].items())) for key in ("items", "agents")}
    for algorithm in ("ute", "rsd"):
        one, other = (
            drawn(m, fa.solve(m, algorithm), "s") for m in map(fa.load, (instance, turned))
        )
        assert one == other


@pytest.mark.parametrize("algorithm", ["ute", "rsd"])
def test_the_hash_seed_changes_nothing(algorithm, tmp_path):
    path = saved(tmp_path, synthetic_instance(Recipe(agents=60, ties=0.4, priority="tiers")))
    for command in (("draw", "--seed", "s"), ("decompose", "--samples", 20)):
        one, other = (
            run(*command, path, "-a", algorithm, "-f", "json", env={"PYTHONHASHSEED": seed}).stdout
            for seed in "12"
        )
        assert one == other


def test_there_is_no_draw_without_a_seed():
    assert "--seed" in run("draw", INSTANCES / "rooms.yaml", code=2).stderr
    assert "blank" in run("draw", INSTANCES / "rooms.yaml", "--seed", " ", code=2).stderr


def test_csv_says_which_choice_it_was(tmp_path):
    agents = {"x": ["a"], "y": ["a", ["c", "b"]], "z": ["a"]}
    priority = {"rankings": [{"order": list(agents)}]}
    instance = {"items": {"a": 1, "b": 1, "c": 0}, "agents": agents, "priority": priority}
    shown = run("draw", saved(tmp_path, instance), "--seed", "s", "-f", "csv").stdout
    assert shown.splitlines() == ["agent,item,choice", "x,a,1", "y,b,2", "z,,"]


@pytest.mark.parametrize("name", ["receipt.json", "receipt.yaml"])
def test_a_draw_into_a_file_names_its_rule_and_any_draw_that_it_replaces(name, tmp_path):
    first, again, other = (
        run("draw", INSTANCES / "biased-scores.yaml", "--seed", seed, "-o", tmp_path / name).stderr
        for seed in ("one", "one", "two")
    )
    assert first == again and first.startswith("Cycle Elimination (ce), drawn. Seed: one")
    assert "another draw" in other and "one" in other.splitlines()[0]
