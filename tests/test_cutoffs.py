"""The solvers for items that prefer some people, against known answers and the definitions."""

from fractions import Fraction
from math import fsum
from unittest.mock import patch

import pytest
from hypothesis import given
from reference import fractions, largest_gap
from rule_strategies import tiered_instances
from strategies import instances
from support import cases
from tier_reference import TierReference, crowded_market, tiny_cycle

import fairassign_cli as fa
from fairassign_cli.solvers import cutoffs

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


def test_known_answers():
    for case in cases("item-priorities"):
        for algorithm, expected in case["odds"].items():
            assert largest_gap(in_floats_alone(case["instance"], algorithm), expected) < 1e-9
            assert largest_gap(exact(case["instance"], algorithm), expected) < 1e-9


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


@given(tiered_instances())
def test_eating_follows_the_definition(instance):
    for algorithm in EATING:
        check_eating(instance, algorithm)


@each_eating
@pytest.mark.parametrize("rounds", [2, 6])
def test_crowded_markets_follow_the_definition_whenever_they_jump(algorithm, rounds, monkeypatch):
    monkeypatch.setattr(cutoffs, "_ROUNDS_PER_JUMP", rounds)
    for seed in range(8):
        check_eating(crowded_market(100 * rounds + seed), algorithm)


@given(tiered_instances())
def test_rsd_is_deferred_acceptance_with_one_lottery(instance):
    assert largest_gap(exact(instance, "rsd"), TierReference(instance).odds_of_one_lottery()) == 0


def test_rsd_in_crowded_markets():
    for seed in range(25):
        instance = crowded_market(seed, agents=6)
        expected = TierReference(instance).odds_of_one_lottery()
        assert largest_gap(exact(instance, "rsd"), expected) == 0


@pytest.mark.parametrize("length", [2, 3, 40])
@pytest.mark.parametrize("tiny", [Fraction(1, 10**power) for power in (3, 7, 12, 30)])
def test_a_tiny_amount_sends_everyone_around_the_cycle(length, tiny):
    """While s0 has any of i0, `extra` has a claim to it; so all end with their second choices."""
    instance = tiny_cycle(length, tiny)
    expected = {f"s{n}": {f"i{(n + 1) % length}": 1} for n in range(length)} | {"extra": {}}
    assert exact(instance, "ute") == expected
    assert odds_of(instance, "ute") == expected
    if tiny >= 1e-12:
        assert in_floats_alone(instance, "ute") == expected
