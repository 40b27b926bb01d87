"""The four algorithms against known answers, the definitions, and what must not matter."""

import json
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import GUARANTEES, Reference, as_lists, fractions, largest_gap
from strategies import instances
from support import DATA, cases, needs_data

import fairassign_cli as fa
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.study.generating import Recipe, synthetic_instance

each_algorithm = pytest.mark.parametrize("algorithm", GUARANTEES)
each_eating = pytest.mark.parametrize("algorithm", ["ce", "ute", "ps"])


def odds_of(instance, algorithm, **options):
    return fa.solve(fa.load(instance), algorithm, **options).to_dict()["assignment"]


def exact(instance, algorithm):
    return fractions(odds_of(instance, algorithm, exact=True))


def layers_of(market):
    layers = priority_of(market).dominance.layers.tolist()
    pairs = list(zip(market.agents, layers, strict=True))
    return [{agent for agent, hers in pairs if hers == layer} for layer in range(max(layers) + 1)]


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("solve"), ids=lambda case: case["name"])
def test_known_answers(case):
    assert layers_of(fa.load(case["instance"])) == [set(layer) for layer in case["layers"]]
    for algorithm, expected in case["expected"].items():
        assert odds_of(case["instance"], algorithm, exact=True) == expected["assignment"]
        assert largest_gap(odds_of(case["instance"], algorithm), expected["assignment"]) < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("ties"), ids=lambda case: case["name"])
def test_known_class_totals(case):
    reference = Reference(case["instance"])
    for algorithm, rows in case["class_totals"].items():
        expected = {agent: list(map(Fraction, row)) for agent, row in rows.items()}
        assert reference.class_totals(exact(case["instance"], algorithm)) == expected
        floats = reference.class_totals(odds_of(case["instance"], algorithm))
        for agent, totals in expected.items():
            assert floats[agent] == pytest.approx(totals, abs=1e-9)


@needs_data
@each_eating
def test_wpi(algorithm):
    expected = json.loads((DATA / "wpi-2017" / "strict-expected.json").read_text())
    found = odds_of(DATA / "wpi-2017" / "strict.json", algorithm)
    assert largest_gap(found, expected[algorithm]) < 1e-9


@pytest.mark.slow
@each_algorithm
@given(instances(ties=False, most_agents=6))
def test_strict_lists_follow_the_definition(algorithm, instance):
    expected = Reference(instance).odds(algorithm)
    assert exact(instance, algorithm) == expected
    assert largest_gap(odds_of(instance, algorithm), expected) < 1e-9


@pytest.mark.slow
@given(instances())
def test_rsd_with_ties_gives_each_picker_her_best_possible_class(instance):
    reference = Reference(instance)
    assert reference.class_totals(exact(instance, "rsd")) == reference.picked_class_totals()


@given(instances(most_agents=6))
def test_layers_follow_the_definition(instance):
    assert layers_of(fa.load(instance)) == [set(layer) for layer in Reference(instance).layers]


@pytest.mark.slow
@each_algorithm
@pytest.mark.parametrize("rankings", [2, 7, 40])
def test_many_phases_are_eaten_in_blocks_without_changing_the_odds(algorithm, rankings):
    recipe = Recipe(agents=70, items=22, seats=3, list_length=20, popularity=1, rankings=rankings)
    instance = synthetic_instance(recipe)
    expected = Reference(instance).odds(algorithm)
    assert exact(instance, algorithm) == expected
    assert largest_gap(odds_of(instance, algorithm), expected) < 1e-9


@pytest.mark.slow
@each_eating
@pytest.mark.parametrize("seed", range(4))
def test_floats_keep_to_the_fractions_under_ties(algorithm, seed):
    recipe = Recipe(agents=80, items=12, list_length=5, popularity=1, ties=0.4, seed=seed)
    instance = synthetic_instance(recipe)
    reference = Reference(instance)
    floats = reference.class_totals(odds_of(instance, algorithm))
    for agent, totals in reference.class_totals(exact(instance, algorithm)).items():
        assert floats[agent] == pytest.approx(totals, abs=1e-9)


@pytest.mark.slow
@each_algorithm
@given(instances(), st.randoms(use_true_random=False))
def test_names_and_order_do_not_matter(algorithm, instance, random):
    agents = list(instance["agents"])
    name_of = dict(zip(agents, random.sample("uvwxyz", len(agents)), strict=True))
    rankings = [
        {**ranking, "order": [[name_of[a] for a in tier] for tier in as_lists(ranking["order"])]}
        for ranking in reversed(instance["priority"]["rankings"])
    ]
    shuffled = {agent: instance["agents"][agent] for agent in random.sample(agents, len(agents))}
    renamed = {
        "items": dict(reversed(instance["items"].items())),
        "agents": {name_of[agent]: hers for agent, hers in shuffled.items()},
        "priority": {"rankings": rankings},
    }
    odds = exact(instance, algorithm)
    assert exact(instance | {"agents": shuffled}, algorithm) == odds
    totals = Reference(renamed).class_totals(exact(renamed, algorithm))
    assert {a: totals[name_of[a]] for a in agents} == Reference(instance).class_totals(odds)


@pytest.mark.slow
@each_algorithm
@given(instances(), st.fractions(0, 1, max_denominator=10))
def test_splitting_a_weight_does_not_matter(algorithm, instance, part):
    first, *rest = instance["priority"]["rankings"]
    halves = [first | {"weight": first["weight"] * share} for share in (part, 1 - part)]
    split = instance | {"priority": {"rankings": [halves[0], *rest, halves[1]]}}
    assert exact(split, algorithm) == exact(instance, algorithm)


@pytest.mark.slow
@each_algorithm
@given(st.booleans(), st.data())
def test_expanding_items_into_seats_does_not_matter(algorithm, as_ties, data):
    instance = data.draw(instances(ties=as_ties))
    seats = {
        item: [f"{item}{n}" for n in range(count)] for item, count in instance["items"].items()
    }
    reference = Reference(instance)
    lists = {}
    for agent, classes in reference.classes.items():
        lists[agent] = []
        for tie in classes:
            theirs = [seat for item in tie for seat in seats[item]]
            lists[agent] += [theirs] if theirs and as_ties else theirs
    items = ["spare", *(seat for some in seats.values() for seat in some)]
    by_seat = exact(instance | {"items": items, "agents": lists}, algorithm)
    by_item = {
        agent: {item: sum(row.get(seat, 0) for seat in some) for item, some in seats.items()}
        for agent, row in by_seat.items()
    }
    assert reference.class_totals(by_item) == reference.class_totals(exact(instance, algorithm))


@pytest.mark.slow
@each_eating
@given(instances())
def test_equals_get_equal_rows(algorithm, instance):
    agents = list(instance["agents"])
    instance["agents"][agents[-1]] = instance["agents"][agents[0]]
    reference, odds = Reference(instance), exact(instance, algorithm)
    for one, other in combinations(agents, 2):
        same_list = instance["agents"][one] == instance["agents"][other]
        if same_list and reference.at_rank[one] == reference.at_rank[other]:
            assert odds[one] == odds[other]


@each_algorithm
def test_a_tie_wastes_no_seat(algorithm):
    instance = {"items": ["a", "b"], "agents": {"ana": [["a", "b"]], "ben": ["a"]}}
    assert odds_of(instance, algorithm, exact=True) == {"ana": {"b": "1"}, "ben": {"a": "1"}}


def one_tier(agents):
    return {"items": {"a": 2}, "agents": {f"s{n}": ["a"] for n in range(agents)}}


def test_rsd_is_exact_for_eight_in_a_tier():
    assert odds_of(one_tier(8), "rsd", exact=True)["s0"] == {"a": "1/4"}


def test_rsd_past_that_is_a_labelled_and_seeded_estimate():
    market = fa.load(one_tier(20))
    first, again, other = (
        fa.solve(market, "rsd", samples=2500, sample_seed=seed).to_dict() for seed in (5, 5, 6)
    )
    assert first == again and first["assignment"] != other["assignment"]
    assert (first["estimate"], first["standard_error"]) == ({"samples": 2500, "seed": 5}, 0.01)
    assert all(abs(row["a"] - 0.1) < 0.025 for row in first["assignment"].values())
    with pytest.raises(fa.InputError, match="cannot be exact"):
        fa.solve(market, "rsd", exact=True)


def test_fractions_that_would_take_minutes_are_refused(monkeypatch):
    monkeypatch.setattr("fairassign_cli.solvers.eating._MOST_EXACT_STEPS", 500)
    with pytest.raises(fa.InputError, match="leave out `exact`"):
        odds_of(synthetic_instance(Recipe(agents=200)), "ute", exact=True)


def test_too_many_samples_are_refused_with_what_to_lower():
    with pytest.raises(fa.InputError, match="lower `samples` to 200,000 or less"):
        odds_of(one_tier(1000), "rsd", samples=900_000)
