"""Verdicts against known answers and the definitions; witnesses checked by hand."""

from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
import yaml
from audit_support import NUMBERS, RIVALS, as_lottery, audited, holds_in, in_floats, mixed
from hypothesis import given
from hypothesis import strategies as st
from reference import GUARANTEES, Reference, fractions, held, marginals
from scipy.optimize import linprog
from strategies import instances, lotteries
from support import DATA, INSTANCES, cases, needs_data

import fairassign_cli as fa
from fairassign_cli.study.generating import Recipe, synthetic_instance


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("solve"), ids=lambda case: case["name"])
@pytest.mark.parametrize("exact", [True, False])
def test_known_verdicts_on_our_odds(case, exact):
    market = fa.load(case["instance"])
    for algorithm, expected in case["expected"].items():
        entry = fa.audit(market, fa.solve(market, algorithm, exact=exact)).to_dict()
        assert holds_in(entry) == expected["holds"]
        assert entry["properties"]["sef"]["violations"] == expected["envy_pairs"]
        assert entry["ok"] and entry["required"] == GUARANTEES[algorithm]


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("audit"), ids=lambda case: case["name"])
def test_known_verdicts_on_odds_from_elsewhere(case):
    for odds in (case["assignment"], in_floats(case["assignment"])):
        entry = audited(case["instance"], odds)
        assert holds_in(entry) == case["holds"]
        assert entry["properties"]["sef"]["violations"] == case["envy_pairs"]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", GUARANTEES)
@given(instances())
def test_each_algorithm_keeps_its_guarantees(algorithm, instance):
    market = fa.load(instance)
    odds = fa.solve(market, algorithm, exact=True)
    expected = Reference(instance).verdicts(fractions(odds.to_dict()["assignment"]))
    assert all(expected[name] for name in GUARANTEES[algorithm])
    assert holds_in(fa.audit(market, odds).to_dict()) == expected
    assert holds_in(fa.audit(market, fa.solve(market, algorithm)).to_dict()) == expected


def check_improvement(reference, odds, witness):
    """Making the moves keeps the odds feasible, hurts nobody and helps the first mover."""
    amount, moves = Fraction(witness["amount"]), witness["moves"]
    after = {a: {**row, None: 1 - sum(row.values())} for a, row in odds.items()}
    for move in moves:
        agent, gives, gets = move["agent"], move["gives"], move["gets"]
        gain = reference.level(agent, gives) - reference.level(agent, gets)
        assert gain >= 0 and move["gains"] == (gain > 0)
        after[agent][gives] -= amount
        after[agent][gets] = after[agent].get(gets, 0) + amount
    assert amount > 0 and moves[0]["gains"]
    assert all(share >= 0 for row in after.values() for share in row.values())
    assert all(
        sum(row.get(i, 0) for row in after.values()) <= n for i, n in reference.seats.items()
    )
    assert all(one["gets"] == other["gives"] for one, other in pairwise(moves))
    assert witness["kind"] != "cycle" or moves[-1]["gets"] == moves[0]["gives"]


def check_witness(reference, name, odds, terms, witness):
    agent, other = witness["agent"], witness.get("envies")
    stated = {key: Fraction(value) for key, value in witness.items() if key in NUMBERS}
    if "items" in witness:
        prefix = reference.prefixes(agent)[witness["choices"] - 1]
        assert sorted(witness["items"]) == sorted(prefix)
        assert stated["own"] == held(odds, agent, prefix)
    if "limit" in witness:
        assert stated["limit"] == reference.envy_limits(name)[agent, other]
    if "term" in witness:
        check_improvement(reference, marginals([(1, terms[witness["term"] - 1][1])]), witness)
    elif "moves" in witness:
        check_improvement(reference, odds, witness)
    elif "theirs" in witness:
        assert stated["theirs"] == held(odds, other, prefix) == stated["own"] + stated["gap"]
        assert stated["gap"] > stated.get("limit", 0)
        assert name != "sef" or reference.dominates(agent, other)
    elif "due" in witness:
        assert stated["due"] == reference.due(agent, prefix) > stated["own"]
    elif "probability" in witness:
        often = sum(weight for weight, one in terms if reference.envies(one, agent, other))
        assert stated["probability"] == often > stated["limit"]
    elif "worse" in witness:
        item = witness["item"]
        as_good = reference.prefixes(agent)[reference.level(agent, item)]
        assert stated["worse"] == 1 - held(odds, agent, as_good)
        assert stated["filled"] == sum(row.get(item, 0) for row in odds.values())
        assert stated["filled"] < stated["worse"] * reference.seats[item]
    assert agent in witness["text"]


@pytest.mark.slow
@given(instances(), st.data())
def test_any_odds_get_the_verdicts_of_the_definitions_and_true_witnesses(instance, data):
    reference = Reference(instance)
    terms = data.draw(lotteries(reference))
    odds = marginals(terms)
    entry, expected = audited(instance, odds), reference.verdicts(odds)
    assert holds_in(entry) == holds_in(audited(instance, in_floats(odds))) == expected
    assert entry["properties"]["sef"]["violations"] == len(reference.envy_pairs(odds))
    assert entry["properties"]["prop"].get("violations", 0) == len(reference.short_agents(odds))
    for name, verdict in entry["properties"].items():
        assert bool(verdict.get("witnesses")) != expected[name]
        for witness in verdict.get("witnesses", ()):
            check_witness(reference, name, odds, terms, witness)


@pytest.mark.slow
def test_conflicting_limits_are_missed_by_at_least_the_stated_amount():
    checked = 0
    for case, algorithm, name in product(cases("solve"), GUARANTEES, ("lef", "1-lef")):
        odds = fractions(case["expected"][algorithm]["assignment"])
        if case["expected"][algorithm]["holds"][name]:
            continue
        reason = audited(case["instance"], odds)["properties"][name].get("reason", "")
        if amount := reason.partition("by at least ")[2]:
            assert float(amount) > 0
            assert not Reference(case["instance"]).some_lottery_has(
                name, odds, 0.99 * float(amount)
            )
            checked += 1
    assert checked > 5


@pytest.mark.slow
@given(instances(), st.data())
def test_a_submitted_lottery_is_judged_as_it_is(instance, data):
    reference = Reference(instance)
    terms = data.draw(lotteries(reference))
    entry = fa.audit(fa.load(instance), as_lottery(terms)).to_dict()
    for name in ("ex-post", "lef", "1-lef"):
        assert holds_in(entry)[name] == reference.lottery_has(name, terms)
        for witness in entry["properties"][name].get("witnesses", ()):
            check_witness(reference, name, marginals(terms), terms, witness)


@pytest.mark.slow
@given(instances(), st.data())
def test_column_generation_agrees_with_going_through_all_assignments(instance, data):
    reference = Reference(instance)
    odds = marginals(data.draw(lotteries(reference)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fairassign_cli.fairness.pricing._MOST_LISTED", 0)
        assert holds_in(audited(instance, odds)) == reference.verdicts(odds)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["rsd", "ps"])
@pytest.mark.parametrize("rankings", [2, 9])
def test_counts_on_a_market_too_large_for_luck(algorithm, rankings):
    instance = synthetic_instance(Recipe(agents=60, items=9, list_length=4, rankings=rankings))
    market, reference = fa.load(instance), Reference(instance)
    own = fractions(fa.solve(market, algorithm, exact=True).to_dict()["assignment"])
    passed_on = dict(zip(own, np.roll(list(own.values()), 1), strict=True))
    for odds in (own, passed_on):
        # The least work spares the searches for lotteries; these two are still counted in full.
        found = audited(instance, odds, require="sef,prop", work_limit=1)["properties"]
        assert found["sef"]["violations"] == len(reference.envy_pairs(odds))
        assert found["prop"].get("violations", 0) == len(reference.short_agents(odds))


@pytest.mark.slow
@pytest.mark.parametrize("slip", [Fraction(1, 10**30), Fraction(1, 10**6), 1e-6])
def test_slight_damage_fails_each_check(slip):
    half = Fraction(1, 2)
    opposed = RIVALS | {"agents": {"ana": ["a", "b"], "ben": ["b", "a"]}}
    for instance, sound, broken in [
        (RIVALS, 0, {"lef", "1-lef", "prop"}),
        (opposed, 0, {"oe", "ex-post", "lef", "1-lef", "prop"}),
        (RIVALS | {"priority": "uniform"}, half, {"sef", "lef", "prop"}),
    ]:
        assert all(holds_in(audited(instance, mixed(sound))).values())
        damaged = holds_in(audited(instance, mixed(sound + slip)))
        assert {name for name, holds in damaged.items() if holds is not True} == broken
        # A linear programme cannot see 1e-30, and has to say so instead of passing.
        assert None not in damaged.values() or slip < 1e-9


@pytest.mark.parametrize(
    ("submitted", "kind"),
    [
        ({"assignment": {"ana": {"a": -0.1}}}, "negative"),
        ({"assignment": {"ana": {"a": 0.6, "b": 0.400001}}}, "agent"),
        ({"assignment": {"ana": "a", "ben": "a"}}, "item"),
        (as_lottery([(0.5, {"ana": "a"})]), "weights"),
        (as_lottery([(0.5, {"ana": "a", "ben": "a"}), (0.5, {})]), "item"),
    ],
)
def test_infeasible(submitted, kind):
    entry = fa.audit(fa.load(RIVALS), submitted, require="none").to_dict()
    assert not entry["feasible"] and not entry["ok"]
    assert entry["feasibility"]["witnesses"][0]["kind"] == kind


def test_rounded_odds_get_a_hint_and_pass_with_a_tolerance():
    instance = {"items": {"a": 2}, "agents": {name: ["a"] for name in "xyz"}}
    odds = {name: {"a": 0.667} for name in "xyz"}
    entry = audited(instance, odds)
    assert not entry["ok"] and "--tolerance 0.001" in entry["notes"][0]
    assert audited(instance, odds, tolerance=0.001)["ok"]


def test_many_small_weights_do_not_vanish_in_the_tolerance():
    items = [f"i{number}" for number in range(100)]
    agents = {"a": ["top", *items], "b": ["top"]}
    rankings = [{"weight": 2, "order": ["a", "b"]}, {"weight": 3, "order": ["b", "a"]}]
    market = fa.load({"items": agents["a"], "agents": agents, "priority": {"rankings": rankings}})
    wasteful = as_lottery([(0.01, {"a": item}) for item in items])
    assert not fa.audit(market, wasteful, require="ex-post", tolerance=0.01)
    assert "notes" not in fa.audit(market, wasteful).to_dict()
    assert "add up to 1" in fa.audit(market, wasteful, tolerance=0.05).to_dict()["notes"][0]
    envious = as_lottery([(0.01, {"a": item, "b": "top"}) for item in items])
    assert not fa.audit(market, envious, require="lef", tolerance=0.01)


def test_without_tolerance_a_decimal_weight_is_what_it_says():
    rankings = [{"weight": 9, "order": ["a", "b"]}, {"weight": 1, "order": ["b", "a"]}]
    agents = {"a": ["x"], "b": ["x"]}
    market = fa.load({"items": ["x"], "agents": agents, "priority": {"rankings": rankings}})
    lottery = as_lottery([(0.9, {"a": "x"}), (0.1, {"b": "x"})])
    assert fa.audit(market, lottery, require="all", tolerance=0)


def test_what_a_file_claims_certifies_nothing():
    instance = {"items": ["a"], "agents": {f"s{n}": ["a"] for n in range(12)}}
    market = fa.load(instance)
    lucky = fa.solve(market, "rsd", samples=1).to_dict()
    doubted = fa.audit(market, lucky).to_dict()
    assert (doubted["ok"], doubted["basis"]) == (False, "priority")
    assert fa.audit(market, lucky, samples=1).to_dict()["basis"] == "sampled"
    assert not fa.audit(market, {"algorithm": "ce", "assignment": {"s0": {"a": 1}}})


def test_default_requirements():
    market = fa.load(RIVALS)
    assert audited(RIVALS, mixed(0))["required"] == ["oe", "sef"]
    drawn = fa.draw(market, fa.solve(market), "seed")
    assert fa.audit(market, drawn).to_dict()["required"] == ["ex-post"]


def test_past_the_work_limit_the_answer_is_unknown():
    market = fa.load(INSTANCES / "admissions.yaml")
    verdict = fa.audit(market, fa.solve(market), work_limit=1).to_dict()["properties"]["lef"]
    assert verdict["verdict"] == "unknown" and "--work-limit" in verdict["reason"]


def extreme_odds(reference, constraints, count=25):
    """Corners of the lotteries over all assignments that meet the linear constraints."""
    terms = list(reference.outcomes(lambda agent: list(reference.seats)))
    rows = [[float(value(term)) for term in terms] for value, _ in constraints]
    random = np.random.default_rng(0)
    for _ in range(count):
        most = [float(bound) for _, bound in constraints]
        found = linprog(random.normal(size=len(terms)), rows, most, [[1] * len(terms)], [1])
        weights = [Fraction(weight).limit_denominator(1000) for weight in found.x]
        yield marginals([(w, term) for w, term in zip(weights, terms, strict=True) if w])


def envy_constraints(reference, name):
    limits = reference.envy_limits(name).items()
    return [(lambda term, pair=pair: reference.envies(term, *pair), most) for pair, most in limits]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "given_up", "kept"),
    [
        ("theorem-1", "oe", ["lef"]),
        ("theorem-2", "sef", ["lef"]),
        ("theorem-1", "oe", ["1-lef", "prop"]),  # Lemma 1
    ],
)
def test_the_papers_impossibilities(file, given_up, kept):
    instance = yaml.safe_load((INSTANCES / f"{file}.yaml").read_text())
    reference = Reference(instance)
    constraints = envy_constraints(reference, kept[0])
    for agent, size in product(reference.agents, range(4) if "prop" in kept else ()):
        prefix = reference.prefixes(agent)[size]
        gets = lambda term, agent=agent, prefix=prefix: -(term[agent] in prefix)  # noqa: E731
        constraints.append((gets, -reference.due(agent, prefix)))
    for odds in extreme_odds(reference, constraints):
        holds = holds_in(audited(instance, odds))
        assert all(holds[name] for name in kept) and holds[given_up] is False


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("file", ["strict", "ties"])
@pytest.mark.parametrize("algorithm", GUARANTEES)
def test_wpi_passes_the_guarantees(file, algorithm):
    market = fa.load(DATA / "wpi-2017" / f"{file}.json")
    entry = fa.audit(market, fa.solve(market, algorithm, samples=200)).to_dict()
    assert entry["ok"] and entry["required"] == GUARANTEES[algorithm]
