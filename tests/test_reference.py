"""The brute-force reference gives the known answers, which came from another implementation."""

import pytest
from reference import fractions
from reference.rules import RuleReference
from support import cases


def as_sets(classes):
    return {agent: list(map(set, hers)) for agent, hers in classes.items()}


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("rules"))
def test_classes_totals_and_verdicts_under_rules(case):
    reference = RuleReference(case["instance"])
    assert as_sets(reference.classes) == as_sets(case["classes"])
    for algorithm, expected in case["class_totals"].items():
        for agent, totals in reference.totals_under(algorithm).items():
            assert totals == pytest.approx(expected[agent], abs=1e-7)
    judged = case["judged"]
    odds = fractions(judged["assignment"])
    assert reference.is_feasible(odds)
    assert reference.has_oe(odds) == judged["oe"]
    assert len(reference.envy_pairs(odds)) == judged["sef_violations"]
    assert (not reference.short_agents(odds)) == judged["prop"]


@pytest.mark.parametrize("case", cases("closings"))
def test_best_closings(case):
    assert sorted(RuleReference(case["instance"]).best_closings()) == sorted(case["best"])


@pytest.mark.parametrize("case", cases("item-priorities"))
def test_verdicts_under_item_tiers(case):
    reference, judged = RuleReference(case["instance"]), case["judged"]
    odds = fractions(judged["assignment"])
    assert (not reference.blocking_pairs(odds)) == judged["stable"]
    assert len(reference.envy_pairs(odds)) == judged["sef_violations"]
