"""What `solve` says would place more people really does, and nothing better goes unsaid."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.rules import RuleReference
from rule_strategies import rule_instances
from support import run, saved

import fairassign_cli as fa
from fairassign_cli.operations.placing import LEAST_GAIN, remedies
from fairassign_cli.solvers.algorithms import SolverOptions, solve

pytestmark = pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")


def most_placed(instance):
    reference = RuleReference(instance | {"goals": ["placed"]})
    best = reference.closing(reference.best_closings()[0]).permitted[0]
    return sum(item is not None for item in best.values())


def odds_of(instance, algorithm):
    return solve(fa.load(instance), algorithm, SolverOptions()).odds


@pytest.mark.slow
@given(rule_instances(most_agents=4), st.sampled_from(["ce", "ps", "rsd"]))
def test_each_remedy_places_as_many_as_it_says(instance, algorithm):
    odds = odds_of(instance, algorithm)
    found = remedies(fa.load(instance), odds)
    for remedy in found:
        changed = instance | ({"goals": ["placed"]} if remedy.adds_goal else {})
        changed |= {"unlisted": "last"} if remedy.adds_unlisted else {}
        assert odds_of(changed, algorithm).share.sum() == pytest.approx(remedy.placed)
    reached = found[-1].placed if found else odds.share.sum()
    assert most_placed(instance | {"unlisted": "last"}) < reached + LEAST_GAIN
    if most_placed(instance) >= odds.share.sum() + LEAST_GAIN:
        assert (found[0].adds_unlisted, found[0].placed) == (False, most_placed(instance))


SHORT = {
    "items": {"a": 1, "b": 1, "c": 1},
    "agents": {"ana": ["a", "b"], "ben": ["a"], "cho": []},
    "priority": {"rankings": [{"order": ["ana", "ben", "cho"]}]},
}


def test_the_table_names_the_lines(tmp_path):
    shown = run("solve", saved(tmp_path, SHORT)).stdout
    assert "place 1 of 3" in shown
    assert "`goals: [placed]` places 2," in shown and "`unlisted: last` places all 3," in shown


@pytest.mark.parametrize(
    "change",
    [
        {"unlisted": "last"},
        {"items": {"a": 1, "b": 0, "c": 0}},
        {"items": SHORT["items"] | {"a": {"seats": 1, "prefers": ["ana"]}}},
    ],
)
def test_the_table_is_silent_where_no_line_would_help(change, tmp_path):
    assert "place" not in run("solve", saved(tmp_path, SHORT | change)).stdout
