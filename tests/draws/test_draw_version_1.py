"""Version 1 of the draw follows its specification."""

import json
from collections import Counter
from math import ceil, floor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import Reference, draw_1, marginals
from strategies import instances, lotteries
from support import ROOT, run, saved

import fairassign_cli as fa
from fairassign_cli.study.generating import Recipe, synthetic_instance

seeds = st.text(min_size=1).filter(str.strip)


def drawn(market, odds, seed):
    return fa.draw(market, odds, seed, procedure_version=1).to_dict()


@pytest.mark.slow
@given(instances(most_agents=6), seeds, st.data())
def test_rounding_follows_the_specification(instance, seed, data):
    reference = Reference(instance)
    odds = marginals(data.draw(lotteries(reference)))
    receipt = drawn(fa.load(instance), {"algorithm": "ps", "assignment": odds}, seed)
    tickets, outcome = receipt["tickets"], receipt["assignment"]
    for agent, row in odds.items():
        assert tickets[agent].keys() == row.keys()
        assert all(abs(tickets[agent][item] - share * 2**40) < 2 for item, share in row.items())
    assert outcome == draw_1.by_rounding(seed, reference, tickets)
    assert receipt["fingerprints"] == draw_1.fingerprints(reference, receipt)
    for item, taken in Counter(outcome.values()).items():
        expected = sum(row.get(item, 0) for row in odds.values())
        assert item is None or floor(expected) <= taken <= ceil(expected)


@pytest.mark.parametrize("seed", ["a", "b"])
def test_long_cycles_follow_the_specification(seed):
    instance = synthetic_instance(Recipe(agents=400, items=40, popularity=0.5))
    market = fa.load(instance)
    receipt = drawn(market, fa.solve(market, "ps", procedure_version=1), seed)
    expected = draw_1.by_rounding(seed, Reference(instance), receipt["tickets"])
    assert receipt["assignment"] == expected


@pytest.mark.slow
@given(instances(most_agents=6), seeds)
def test_rsd_follows_the_specification(instance, seed):
    market = fa.load(instance)
    odds = fa.solve(market, "rsd", procedure_version=1)
    receipt, reference = drawn(market, odds, seed), Reference(instance)
    assert receipt["assignment"] == draw_1.by_ranking(seed, reference)
    assert receipt["fingerprints"] == draw_1.fingerprints(reference, receipt)


@pytest.mark.parametrize("seed", range(4))
def test_long_chains_of_ties_follow_the_specification(seed):
    recipe = Recipe(agents=150, items=30, list_length=5, ties=0.6, priority="tiers", seed=seed)
    instance = synthetic_instance(recipe)
    market = fa.load(instance)
    outcome = drawn(market, fa.solve(market, "rsd", samples=2, procedure_version=1), "seed")[
        "assignment"
    ]
    assert outcome == draw_1.by_ranking("seed", Reference(instance))


@pytest.mark.slow
@given(instances(), seeds, st.data())
def test_a_lottery_draws_one_of_its_terms(instance, seed, data):
    terms = data.draw(lotteries(Reference(instance)))
    lottery = {"lottery": [{"weight": weight, "assignment": one} for weight, one in terms]}
    receipt = drawn(fa.load(instance), lottery, seed)
    assert receipt["assignment"] in [outcome for _, outcome in terms]
    assert receipt["assignment"] == draw_1.by_term(seed, receipt)
    assert receipt["fingerprints"] == draw_1.fingerprints(Reference(instance), receipt)


@pytest.mark.slow
@given(instances(most_agents=6), st.data())
def test_trimming_follows_the_specification(instance, data):
    reference = Reference(instance)
    excess = st.sampled_from([0, 0, 2**-20, 3 * 2**-40, 2**-12])
    odds = {
        agent: {i: min(1, floor(p * 1024) / 1024 + data.draw(excess)) for i, p in row.items()}
        for agent, row in marginals(data.draw(lotteries(reference))).items()
    }
    given_as = {"algorithm": "ps", "assignment": odds}
    receipt = fa.draw(fa.load(instance), given_as, "s", tolerance=0.001, procedure_version=1)
    assert receipt.to_dict()["tickets"] == draw_1.trimmed(reference.seats, odds)


def test_agents_are_trimmed_before_items():
    market = fa.load({"items": ["a", "b"], "agents": {"x": ["a", "b"], "y": ["a"]}})
    odds = {"x": {"a": 0.5, "b": 0.5 + 2**-10}, "y": {"a": 0.5 + 2**-10}}
    receipt = fa.draw(market, {"assignment": odds}, "s", tolerance=0.01, procedure_version=1)
    assert receipt.to_dict()["tickets"] == {
        "x": {"a": 2**39 - 2**29 - 2**28, "b": 2**39 + 2**29},
        "y": {"a": 2**39 + 2**30 - 2**28},
    }


def test_a_published_file_warns_of_the_pairing():
    stored = ROOT / "tests" / "stored"
    given_as = ("--assignment", stored / "admissions.odds.json", "--seed", "s", "-f", "json")
    done = run("draw", stored / "admissions.yaml", *given_as)
    assert "order of their names" in done.stderr and '"rounding/1"' in done.stdout
    refusal = run("draw", stored / "admissions.yaml", *given_as, "--procedure-version", 2, code=2)
    assert "published for version 1" in refusal.stderr


@pytest.mark.parametrize("command", [["solve"], ["decompose"], ["draw", "--seed", "s"]])
def test_rules_are_refused(command, tmp_path):
    path = saved(tmp_path, {"items": ["a"], "agents": {"x": []}, "unlisted": "last"})
    assert "`unlisted`" in run(*command, path, "--procedure-version", 1, code=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["tiers.rsd", "noisy.rooney", "noisy.ps", "prior.rsd", "prior.ce", "prior.ute"]
)
def test_the_flag_gives_the_earlier_files(name):
    stored = ROOT / "tests" / "stored"
    earlier = json.loads((stored / f"{name}.odds.json").read_text(encoding="utf-8"))
    market = fa.load(stored / f"{name.split('.')[0]}.yaml")
    samples = earlier.get("estimate", {}).get("samples")
    odds = fa.solve(market, earlier["algorithm"], samples=samples, procedure_version=1).to_dict()
    assert odds.keys() == earlier.keys() and odds["fingerprint"] == earlier["fingerprint"]
    assert odds["assignment"] == earlier["assignment"]
