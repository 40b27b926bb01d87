"""Draws follow their specification and their odds, and keep every rule."""

import re
from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import Reference, fractions, marginals
from reference import draw_2 as specified
from reference.rules import RuleReference
from rule_strategies import permitted_lotteries, rule_instances, tiered_instances
from scipy.stats import chisquare
from strategies import instances
from support import INSTANCES, cases, outputs_with_hash_seed, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.draws.procedures import PROCEDURES
from fairassign_cli.draws.v2 import drawing
from fairassign_cli.files.receipt import read_receipt, receipt_from_data
from fairassign_cli.study.generating import Recipe, synthetic_instance

seeds = st.text(min_size=1).map("s".__add__)


def drawn(market, odds, seed, **options):
    return fa.draw(market, odds, seed, **options).to_dict()


def best_closed(instance):
    reference = RuleReference(instance)
    return reference.closing(reference.best_closings()[0])


def in_floats(odds, digits=17):
    return {a: {i: round(float(p), digits) for i, p in row.items()} for a, row in odds.items()}


def assert_follows_the_specification(receipt, odds):
    assert receipt["tickets"] == specified.tickets(receipt | {"assignment": odds})
    assert receipt["assignment"] == specified.by_rounding(receipt)
    assert receipt["fingerprints"] == specified.fingerprints(receipt)


@pytest.mark.slow
@given(rule_instances(), seeds, st.data())
def test_rounding_follows_the_specification_and_keeps_every_rule(instance, seed, data):
    reference = best_closed(instance)
    odds = marginals(data.draw(permitted_lotteries(reference)))
    market = fa.load(instance)
    receipt = drawn(market, {"assignment": in_floats(odds)}, seed)
    assert_follows_the_specification(receipt, odds)
    assert receipt["order"] == specified.order(receipt, reference)
    assert reference.permits(receipt["assignment"])
    assert fa.verify(market, receipt) and fa.verify(None, receipt, odds={"assignment": odds})
    tickets = receipt["tickets"]
    for agent, row in odds.items():
        assert tickets[agent].keys() == row.keys()
        assert all(abs(tickets[agent][item] - share * 2**40) < 16 for item, share in row.items())
    # What is whole stays whole, so any other seed keeps the rules too.
    everything = set(instance["items"])
    blocks = [({agent}, everything) for agent in odds] + [(odds, {item}) for item in everything]
    blocks += [(odds, inside) for inside in (everything, *receipt["pools"].values())]
    for agents, items in blocks:
        total, held = (
            sum(of[a].get(i, 0) for a in agents for i in items) for of in (odds, tickets)
        )
        assert total != int(total) or held == total * 2**40


@pytest.mark.parametrize("algorithm", ["ps", "ute"])
def test_a_large_flow_follows_the_specification(algorithm):
    instance = synthetic_instance(Recipe(agents=300, items=30, popularity=0.5, priority="tiers"))
    odds = fa.solve(fa.load(instance), algorithm).to_dict()["assignment"]
    items = list(instance["items"])
    runs = {"é": items[:4], "all": items, "same": items[:4], "one": items[5:6], "😀": items[4:20]}
    pooled = instance | {
        "pools": {name: {"items": run, "seats": 999} for name, run in runs.items()}
    }
    receipt = drawn(fa.load(pooled), {"assignment": odds}, "s")
    assert sum(map(len, odds.values())) > 256
    assert_follows_the_specification(receipt, odds)


@given(st.lists(st.lists(st.integers(0, 12), min_size=3, max_size=3), min_size=2, max_size=6))
@pytest.mark.slow
def test_odds_of_a_few_tickets_still_become_a_flow(rows):
    """Making the items' totals whole takes such cells to 0, one after another."""
    odds = {
        f"a{at}": dict(zip("xyz", (n / 2**42 for n in row), strict=False))
        for at, row in enumerate(rows)
    }
    odds |= {"b": {"x": 0.5, "y": 0.5}, "c": {"x": 0.5, "y": 0.5 - 2**-38}}
    market = fa.load({"items": list("xyz"), "agents": {key: list("xyz") for key in odds}})
    receipt = drawn(market, {"assignment": odds}, "s")
    assert_follows_the_specification(receipt, odds)
    totals = [sum(row.get(item, 0) for row in receipt["tickets"].values()) for item in "xyz"]
    assert totals == [2**40, 2**40, 0]


@pytest.mark.slow
def test_the_rounding_of_many_equal_cells_falls_on_nobody():
    agents = {f"a{number}": ["x"] for number in range(30_000)}
    market = fa.load({"items": {"x": {"seats": 7, "minimum": 7}}, "agents": agents})
    odds = {agent: {"x": 7 / 30_000} for agent in agents}
    held = [row["x"] for row in drawn(market, {"assignment": odds}, "s")["tickets"].values()]
    assert sum(held) == 7 * 2**40 and max(held) - min(held) <= 130


@pytest.mark.slow
@settings(max_examples=40)
@given(rule_instances(), st.sampled_from(["ce", "ute", "ps", "rsd"]), seeds)
def test_an_algorithms_draw_follows_the_specification_and_verifies(instance, algorithm, seed):
    market = fa.load(instance)
    odds = fa.solve(market, algorithm).to_dict()
    receipt = drawn(market, odds, seed)
    reference = RuleReference(instance, receipt.get("closed", ()))
    assert receipt["algorithm"] == algorithm and reference.permits(receipt["assignment"])
    assert receipt["fingerprints"] == specified.fingerprints(receipt)
    assert receipt["fingerprints"]["instance"] == specified.instance_fingerprint(
        instance, reference
    )
    assert receipt["order"] == specified.order(receipt, reference)
    if algorithm == "rsd":
        assert receipt["assignment"] == specified.picked(reference, receipt["order"])
    else:
        assert_follows_the_specification(receipt, odds["assignment"])
    assert fa.verify(market, receipt, seed=seed, fingerprint=odds["fingerprint"], odds=odds)


@pytest.mark.slow
@settings(max_examples=30)
@given(tiered_instances(), st.sampled_from(["ce", "ute", "rsd"]))
def test_a_draw_among_items_that_prefer_some_people_is_stable(instance, algorithm):
    market, reference = fa.load(instance), RuleReference(instance)
    receipt = drawn(market, fa.solve(market, algorithm).to_dict() | {"cutoffs": {}}, "s")
    assert receipt["fingerprints"]["instance"] == specified.instance_fingerprint(
        instance, reference
    )
    assert not reference.blocking_pairs(marginals([(1, receipt["assignment"])]))
    assert receipt["algorithm"] == algorithm and fa.verify(market, receipt)


@settings(max_examples=30)
@given(instances(most_agents=6), seeds, st.data())
def test_the_rooney_rule_follows_the_specification(instance, seed, data):
    names = list(instance["agents"])
    protected = data.draw(st.sets(st.sampled_from(names), min_size=1))
    agents = {
        name: {"preferences": hers, "groups": ["g"] * (name in protected)}
        for name, hers in instance["agents"].items()
    }
    market = fa.load(instance | {"agents": agents})
    receipt = drawn(market, fa.solve(market, "random-rooney", protected="g"), seed)
    assert receipt["order"] == specified.order(receipt, Reference(instance), protected)
    assert receipt["fingerprints"] == specified.fingerprints(receipt)


def test_the_order_under_ce_goes_by_layer():
    order = [["fay", "eli"], "dev", ["ana", "ben", "cho"]]
    instance = {
        "items": ["x"],
        "agents": {name: ["x"] for name in ["ana", "ben", "cho", "dev", "eli", "fay"]},
    }
    market = fa.load(instance | {"priority": {"rankings": [{"order": order}]}})
    receipts = [drawn(market, fa.solve(market), str(seed)) for seed in range(120)]
    assert all(one["layers"] == [2, 1, 3] and one["order"][2] == "dev" for one in receipts)
    assert {frozenset(one["order"][:2]) for one in receipts} == {frozenset(order[0])}
    assert len({tuple(one["order"]) for one in receipts}) == 12


@pytest.mark.slow
@settings(max_examples=30)
@given(rule_instances(), seeds, st.data())
def test_a_lottery_draws_one_of_its_terms(instance, seed, data):
    terms = data.draw(permitted_lotteries(best_closed(instance)))
    lottery = {"lottery": [{"weight": weight, "assignment": one} for weight, one in terms]}
    market = fa.load(instance)
    receipt = drawn(market, lottery, seed)
    weights = [term["tickets"] for term in receipt["terms"]]
    assert weights == specified.term_tickets(lottery) and sum(weights) == 2**40
    assert receipt["tickets"] == marginals(
        list(zip(weights, (one for _, one in terms), strict=True))
    )
    assert receipt["assignment"] == specified.by_term(receipt)
    assert receipt["fingerprints"] == specified.fingerprints(receipt)
    assert fa.verify(market, receipt, odds=lottery) and fa.verify(None, receipt, odds=lottery)


def winners(agents, seats, version, draws):
    """How often each set of equal people wins."""
    market = fa.load({"items": {"x": seats}, "agents": {f"a{n}": ["x"] for n in range(agents)}})
    receipt = drawn(market, fa.solve(market, "ps", procedure_version=version), "s")
    commitment = read_receipt(receipt_from_data(receipt), market).commitment
    outcome = PROCEDURES[f"rounding/{version}"].outcome
    return Counter(tuple(np.flatnonzero(outcome(commitment, str(s)) == 0)) for s in range(draws))


@pytest.mark.slow
@pytest.mark.parametrize(("agents", "draws"), [(8, 1400), (5, 200)])  # in fifths, tickets differ
def test_all_pairs_of_equal_people_win_together_equally_often(agents, draws):
    for version, is_even in ((2, True), (1, False)):
        counts = winners(agents, 2, version, draws)
        chance = chisquare([counts[pair] for pair in combinations(range(agents), 2)]).pvalue
        assert chance > 0.01 if is_even else chance < 1e-6


THIRDS = {name: dict.fromkeys("xyz", Fraction(1, 3)) for name in "abc"}


@pytest.mark.parametrize(
    "rules",
    [
        {"goals": ["placed"]},
        {"items": {item: {"seats": 2, "minimum": 1} for item in "xyz"}},
        {"agents": {name: {"preferences": [list("xyz")], "holds": "z"} for name in "abc"}},
    ],
)
def test_rounded_odds_keep_a_rule_that_is_exactly_tight(rules):
    instance = {"items": list("xyz"), "agents": {key: list("xyz") for key in "abc"}} | rules
    receipt = drawn(fa.load(instance), {"assignment": in_floats(THIRDS, 2)}, "s", tolerance=0.01)
    assert [sum(row.values()) for row in receipt["tickets"].values()] == [2**40] * 3
    assert sorted(receipt["assignment"].values()) == list("xyz")


def test_rounded_odds_that_cannot_be_mended_are_refused():
    items = {"x": {"seats": 1, "minimum": 1}, "y": {"seats": 1, "minimum": 1}}
    market = fa.load({"items": items, "agents": {"a": ["x", "y"], "b": ["x", "y"]}})
    # Each total is within the tolerance of 1, but only with b's odds of y at 0 can all be 1.
    odds = {"a": {"y": 0.99}, "b": {"x": 0.99, "y": 0.01}}
    with pytest.raises(fa.InputError, match="more digits"):
        fa.draw(market, {"assignment": odds}, "s", tolerance=0.01)


@pytest.mark.parametrize(
    "typed",
    ["4 8 é ", "\ufeff4\u00a0 8\te\u0301\n", "4 \u200b 8 e\u00ad\u0301", "\u202a4\u30008 é\ufe0f"],
)
def test_seeds_that_look_the_same_draw_the_same(typed):
    market = fa.load(INSTANCES / "admissions.yaml")
    odds = fa.solve(market, "ute")
    assert drawn(market, odds, typed) == drawn(market, odds, "4 8 é")
    assert fa.verify(market, drawn(market, odds, "4 8 é"), seed=typed)
    with pytest.raises(fa.InputError, match="blank"):
        fa.draw(market, odds, "\u200b \u2060")


def test_odds_without_a_name_are_not_taken_for_rsds(tmp_path):
    path = saved(tmp_path, {"items": ["x"], "agents": {"ana": ["x"], "ben": ["x"]}})
    run("solve", path, "-o", tmp_path / "odds.csv")
    assert (
        "name no algorithm"
        in run("draw", path, "--assignment", tmp_path / "odds.csv", "--seed", "s").stderr
    )
    market = fa.load(path)
    for seed in map(str, range(12)):
        bare, named = (drawn(market, o, seed) for o in (tmp_path / "odds.csv", fa.solve(market)))
        assert (bare["algorithm"], bare["procedure"]) == (None, "rounding/2")
        assert bare["assignment"] == named["assignment"]


def test_an_estimate_is_not_told_as_a_certainty(tmp_path):
    path = saved(tmp_path, {"items": ["x"], "agents": {f"a{n}": ["x"] for n in range(600)}})
    for command in (["solve"], ["decompose"], ["draw", "--seed", "s"]):
        done = run(*command, path, "-a", "rsd", "--samples", 200)
        assert "too few" in done.stderr and "ce or ute" in done.stderr
        assert " 100%" not in done.stdout
        assert command != ["solve"] or (
            "~100%" in done.stdout and "can still be drawn" in done.stdout
        )
    assert not run("solve", INSTANCES / "biased-scores.yaml", "-a", "rsd").stderr


def test_published_files_hold_no_scores_groups_or_details(tmp_path):
    secrets = {"score": 71.625, "groups": ["first-gen"], "details": {"mail": "ana@example.org"}}
    agents = {"ana": {"preferences": ["x"], **secrets}, "ben": {"preferences": ["x"], "score": 3}}
    instance = {"items": {"x": {"seats": 1, "only": ["first-gen"]}}, "agents": agents}
    path = saved(tmp_path, instance | {"priority": {"scores": {}}})
    for command in (["solve"], ["decompose"], ["draw", "--seed", "s"]):
        written = str(run_json(*command, path))
        assert not any(secret in written for secret in ("71.625", "first-gen", "example.org"))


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


@pytest.mark.slow
@pytest.mark.parametrize("procedure", ["rounding", "ranking", "term"])
def test_draws_follow_the_odds(procedure):
    algorithm = "rsd" if procedure == "ranking" else "ute"
    market, odds = richest_case(algorithm)
    subject = fa.solve(market, algorithm)
    if procedure == "term":
        subject = {"lottery": fa.decompose(market, subject).to_dict()["lottery"]}
    assert drawn(market, subject, "any")["procedure"] == f"{procedure}/2"
    assert largest_deviation(market, subject, odds, 400) < 4


def test_that_test_catches_a_draw_that_ignores_its_seed(monkeypatch):
    monkeypatch.setattr(drawing, "stream", lambda seed, label, size: bytes(size))
    monkeypatch.setattr(drawing, "coins", lambda seed, label, count: np.ones(count, dtype=bool))
    market, odds = richest_case("ute")
    assert largest_deviation(market, fa.solve(market, "ute"), odds, 100) > 4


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


@pytest.mark.slow
def test_the_hash_seed_changes_nothing(tmp_path):
    path = saved(tmp_path, synthetic_instance(Recipe(agents=60, ties=0.4, priority="tiers")))
    commands = [
        [*command, path, "-a", algorithm, "-f", "json"]
        for command in (("draw", "--seed", "s"), ("decompose", "--samples", 20))
        for algorithm in ("ute", "rsd")
    ]
    one, other = (outputs_with_hash_seed(seed, commands) for seed in (1, 2))
    assert one == other and all(one)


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
def test_a_draw_into_a_file_names_its_algorithm_and_any_draw_that_it_replaces(name, tmp_path):
    first, again, other = (
        run("draw", INSTANCES / "biased-scores.yaml", "--seed", seed, "-o", tmp_path / name).stderr
        for seed in ("one", "one", "two")
    )
    assert first == again and "another draw" not in first
    assert first.splitlines()[-1].startswith("Cycle Elimination (ce), drawn. Seed: one")
    assert re.search('another draw, with the seed "?one', other)
