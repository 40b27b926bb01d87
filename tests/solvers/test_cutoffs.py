"""The solvers for items that prefer some people, against known answers and the definitions."""

from fractions import Fraction
from itertools import accumulate, permutations
from math import fsum
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from reference import fractions, largest_gap, marginals, terms_of
from reference.tiers import TierReference, crowded_market, tiny_cycle
from rule_strategies import tiered_instances
from strategies import instances
from support import cases

import fairassign_cli as fa
from fairassign_cli.solvers import cutoffs
from fairassign_cli.solvers.cutoffs import descent

EATING = ("ce", "ute", "ps")
each_eating = pytest.mark.parametrize("algorithm", EATING)


def odds_of(instance, algorithm, **options):
    return fa.solve(fa.load(instance), algorithm, **options).to_dict()["assignment"]


def exact(instance, algorithm):
    return fractions(odds_of(instance, algorithm, exact=True))


def in_floats_alone(instance, algorithm):
    """As a large market is solved: small ones would go through fractions."""
    with patch.object(cutoffs, "_STEPS_PER_AGENT", 10**9):
        return odds_of(instance, algorithm)


@pytest.mark.slow
def test_known_answers():
    for case in cases("item-priorities"):
        for algorithm, expected in case["odds"].items():
            assert largest_gap(in_floats_alone(case["instance"], algorithm), expected) < 1e-9
            assert largest_gap(exact(case["instance"], algorithm), expected) < 1e-9


@pytest.mark.slow
@settings(max_examples=30)
@given(instances(ties=False))
def test_empty_tiers_change_no_odds(instance):
    items = {item: {"seats": seats, "prefers": []} for item, seats in instance["items"].items()}
    for algorithm in (*EATING, "rsd"):
        assert exact(instance | {"items": items}, algorithm) == exact(instance, algorithm)


def check_eating(instance, algorithm):
    reference, odds = TierReference(instance), exact(instance, algorithm)
    assert largest_gap(odds, reference.odds_by_cutoffs(algorithm)) < 1e-8
    assert not reference.blocking_pairs(odds)
    floats = in_floats_alone(instance, algorithm)
    assert largest_gap(floats, odds) < 1e-12
    for items, _, seats in reference.limits.values():
        assert fsum(hers.get(item, 0) for hers in floats.values() for item in items) <= seats


@pytest.mark.slow
@given(tiered_instances())
def test_eating_follows_the_definition(instance):
    for algorithm in EATING:
        check_eating(instance, algorithm)


@pytest.mark.slow
@each_eating
@pytest.mark.parametrize("is_hasty", [False, True])
def test_crowded_markets_follow_the_definition(algorithm, is_hasty, monkeypatch):
    if is_hasty:  # so that markets this small jump and make trials all the time
        pace = {"_ROUNDS_PER_JUMP": 2, "_ROUNDS_PER_TRIAL": 1, "_STALLED": 0, "_LEAST_GAIN": 0}
        for name, value in pace.items():
            monkeypatch.setattr(descent, name, value)
    for seed in range(5):
        check_eating(crowded_market(100 * is_hasty + seed), algorithm)


@pytest.mark.slow
@each_eating
def test_trials_change_nothing_where_one_seat_is_missing(algorithm, monkeypatch):
    instance = crowded_market(1, agents=121, items=6)
    instance.pop("pools", None)
    people = list(instance["agents"])
    instance["agents"] = {
        agent: Random(agent).sample(list(instance["items"]), 6) for agent in people
    }
    for item in instance["items"]:
        instance["items"][item] = {"seats": 20, "prefers": [Random(item).sample(people, 60)]}
    monkeypatch.setattr(descent, "_ROUNDS_PER_TRIAL", 3)
    monkeypatch.setattr(descent, "_STALLED", 0.1)
    with patch.object(descent, "_trial", wraps=descent._trial) as trial:
        odds = in_floats_alone(instance, algorithm)
    assert trial.called
    monkeypatch.setattr(descent, "_ROUNDS_PER_TRIAL", 10**9)
    assert largest_gap(odds, in_floats_alone(instance, algorithm)) < 1e-11


@pytest.mark.slow
def test_floats_keep_their_digits_in_a_crowd():
    """100,000 equal shares, summed one by one in floats, are 1e-8 off."""
    crowd = {f"s{n}": ["a", "b"] for n in range(100_000)}
    items = {"a": {"seats": 30_001, "prefers": ["s0"]}, "b": {"seats": 7, "prefers": ["s1"]}}
    odds = odds_of({"items": items, "agents": crowd}, "ps")
    of_a = Fraction(30_000, 99_999)
    of_b = (7 - (1 - of_a)) / 99_998
    assert odds["s2"] == pytest.approx({"a": of_a, "b": of_b}, abs=1e-15)
    for item, entry in items.items():
        assert -1e-9 < fsum(hers.get(item, 0) for hers in odds.values()) - entry["seats"] <= 0


def test_fractions_that_would_take_too_long_are_refused(monkeypatch):
    monkeypatch.setattr(cutoffs, "_MOST_EXACT_STEPS", 100)
    with pytest.raises(fa.InputError, match="exact fractions would take minutes"):
        exact(tiny_cycle(40, "1/1000"), "ute")


@pytest.mark.slow
@given(tiered_instances())
def test_rsd_is_deferred_acceptance_with_one_lottery(instance):
    assert largest_gap(exact(instance, "rsd"), TierReference(instance).odds_of_one_lottery()) == 0


def test_rsd_in_crowded_markets():
    for seed in range(25):
        instance = crowded_market(seed, agents=6)
        expected = TierReference(instance).odds_of_one_lottery()
        assert largest_gap(exact(instance, "rsd"), expected) == 0


def test_no_other_list_pays_under_rsd():
    for seed in range(4):
        instance = crowded_market(seed, agents=5, items=3)
        wishes, honest = instance["agents"]["s0"], exact(instance, "rsd")["s0"]
        for size in (1, 2, 3):
            for told in permutations(instance["items"], size):
                agents = instance["agents"] | {"s0": list(told)}
                hers = exact(instance | {"agents": agents}, "rsd")["s0"]
                gains = accumulate(hers.get(item, 0) - honest.get(item, 0) for item in wishes)
                assert max(gains) <= 0


@pytest.mark.slow
@pytest.mark.parametrize("length", [2, 30])
@pytest.mark.parametrize("tiny", [Fraction(1, 10**power) for power in (3, 7, 12, 30)])
def test_a_tiny_amount_sends_everyone_around_the_cycle(length, tiny):
    """While s0 has any of i0, `extra` has a claim to it; so all end with their second choices."""
    instance = tiny_cycle(length, tiny)
    expected = {f"s{n}": {f"i{(n + 1) % length}": 1} for n in range(length)} | {"extra": {}}
    assert exact(instance, "ute") == expected
    assert odds_of(instance, "ute") == expected
    if tiny >= 1e-12:
        assert in_floats_alone(instance, "ute") == expected


@pytest.mark.parametrize("length", [2, 20])
@pytest.mark.parametrize("tiny", [Fraction(1, 10**power) for power in (3, 11, 30)])
@pytest.mark.slow
def test_a_tiny_amount_that_never_leaves_the_cycle(length, tiny):
    """`guest` loses that much of her home to `extra`, and i0 prefers her to everyone."""
    instance, last = tiny_cycle(length, tiny), f"s{length - 1}"
    instance["items"] |= {"home": 1, "i0": {"seats": 1, "prefers": ["guest", last]}}
    instance["agents"] |= {"extra": ["home"], "guest": ["home", "i0"]}
    for ranking in instance["priority"]["rankings"]:
        ranking["order"].insert(1 if ranking["order"][0] == "extra" else 0, "guest")
    expected = {f"s{n}": {f"i{n + 1}": 1} for n in range(length - 1)} | {
        last: {"i0": 1 - tiny},
        "extra": {"home": tiny},
        "guest": {"home": 1 - tiny, "i0": tiny},
    }
    assert exact(instance, "ute") == expected
    assert largest_gap(odds_of(instance, "ute"), expected) < 1e-12
    if tiny >= 1e-12:
        assert largest_gap(in_floats_alone(instance, "ute"), expected) < 1e-12


@pytest.mark.slow
@settings(max_examples=30)
@given(tiered_instances(most_agents=4))
def test_the_table_of_guarantees(instance):
    reference = TierReference(instance)
    market = fa.load(instance)
    for algorithm in (*EATING, "rsd"):
        odds = fa.solve(market, algorithm, exact=True)
        terms = terms_of(fa.decompose(market, odds).to_dict())
        if algorithm != "rsd":
            assert not reference.envy_pairs(fractions(odds.to_dict()["assignment"]))
        for agent, other in permutations(reference.agents, 2):
            envy = sum(w for w, outcome in terms if reference.envies(outcome, agent, other))
            allowed = reference.before(other, agent)
            if algorithm == "rsd" or (algorithm == "ce" and not allowed):
                assert envy <= allowed


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [*EATING, "rsd", "random-naive"])
def test_every_term_and_every_draw_is_stable(algorithm):
    for seed in range(8):
        instance = crowded_market(seed, agents=6)
        reference, market = TierReference(instance), fa.load(instance)
        odds = fa.solve(market, algorithm, exact=seed % 2 == 0)
        outcomes = [outcome for _, outcome in terms_of(fa.decompose(market, odds).to_dict())]
        outcomes += [fa.draw(market, odds, seed=f"{n}").to_dict()["assignment"] for n in range(3)]
        for outcome in outcomes:
            assert reference.keeps_limits(outcome)
            assert not reference.blocking_pairs(marginals([(1, outcome)]))
