"""Which method is recommended, and the words that a committee reads."""

import re

import pytest

import fairassign_cli as fa
from fairassign_cli.fairness.properties import PROPERTIES
from fairassign_cli.operations.auditing import Standards
from fairassign_cli.operations.comparing import applicable, compare
from fairassign_cli.operations.recommending import Rival, recommend
from fairassign_cli.solvers.algorithms import ALGORITHMS
from fairassign_cli.views.methods import reasons

PAIR = {"items": ["x"], "agents": {"ana": ["x"], "ben": ["x"]}}
MARKS = {
    "items": ["x"],
    "agents": {n: {"preferences": ["x"], "score": len(n)} for n in ("a", "bb")},
}
NOISE = {"noise": {"distribution": "normal", "sd": 1}, "samples": 50}


def ranked(*orders):
    return {"priority": {"rankings": [{"order": order} for order in orders]}}


def recommended(instance, names=None):
    market = fa.load(instance)
    names = names or applicable(market, Standards())
    return recommend(market, compare(market, names, None, Standards()))


@pytest.mark.parametrize(
    ("instance", "algorithm", "kind"),
    [
        (PAIR, "ps", "equal"),
        (PAIR | ranked(["ana", "ben"]), "ce", "certain"),
        (PAIR | ranked(["ana", "ben"], ["ana", "ben"], ["ben", "ana"]), "ute", "uncertain"),
        (MARKS | {"priority": {"scores": {}}}, "ce", "certain"),
        (MARKS | {"priority": {"scores": NOISE}}, "ute", "uncertain"),
    ],
)
def test_the_method_follows_the_kind_of_priority(instance, algorithm, kind):
    found = recommended(instance)
    assert (found.algorithm, found.priority, found.is_suited) == (algorithm, kind, True)


def test_it_says_where_the_choice_makes_no_difference():
    found = recommended(PAIR | ranked(["ana", "ben"]))
    assert found.same_odds == ("ute", "rsd") and found.rival is None
    assert "“Chances in proportion” and “Taking turns” give the same" in reasons(found)[-1]


def test_a_method_that_ignores_the_priority_is_no_stand_in():
    instance = PAIR | ranked(["ana", "ben"])
    found = recommended(instance, ["ps", "rsd"])
    assert (found.algorithm, found.is_suited) == ("rsd", False)
    assert recommended(instance, ["ps"]) is None


def test_it_names_a_method_with_more_first_choices():
    # In each trio, b is second and takes y from c. With equal claims, c has most of y.
    lists = {"a": "x", "b": "xy", "c": "y"}
    agents = {f"{a}{n}": [f"{i}{n}" for i in lists[a]] for a in lists for n in "12"}
    instance = {"items": ["x1", "y1", "x2", "y2"], "agents": agents} | ranked(list(agents))
    # By hand: 1 first choice in each trio, against 1/2 + 1/2 + 3/4.
    assert recommended(instance).rival == Rival("ps", pytest.approx(1.5))


def test_every_row_has_plain_words():
    words = [
        text for one in ALGORITHMS.values() for text in (one.plain_name, one.summary, one.when)
    ]
    words += [text for one in PROPERTIES.values() for text in (one.heading, one.meaning)]
    jargon = re.compile(r"\b(agents?|items?|sef|lef|oe|tiers?)\b|--|`")
    assert all(words) and len(set(words)) == len(words) and not any(map(jargon.search, words))
