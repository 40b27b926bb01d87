"""Weights, against listing all orders."""

from collections import Counter
from fractions import Fraction

import pytest
from admissions_support import exact_odds, load, markets
from reference.admissions import AdmissionsReference, averaged

import fairassign_cli as fa
from fairassign_cli.errors import InputWarning


def hat(weights, seats=1):
    agents = {f"a{at:02}": {"preferences": ["x"], "weight": w} for at, w in enumerate(weights)}
    return {"items": {"x": seats}, "agents": agents}


@pytest.mark.parametrize("algorithm", ["rsd", "ute"])
def test_one_seat_goes_in_proportion_to_the_weights(algorithm):
    odds = exact_odds(fa.load(hat([2, 1, 1])), algorithm)
    assert [row["x"] for row in odds.values()] == [Fraction(1, 2), Fraction(1, 4), Fraction(1, 4)]


@pytest.mark.slow
@pytest.mark.parametrize("beside", ["", "rankings", "rankings quotas"])
def test_the_odds_are_those_of_all_orders_listed_as_rankings(beside):
    for instance, market, reference in markets(f"weight {beside}", 3, agents=4):
        orders = reference.weighted_orders()
        picked = ((chance, reference.picked_by_teams(order)) for order, chance in orders.items())
        assert exact_odds(market, "rsd") == averaged(picked, reference.agents)
        rankings = [{"order": list(order), "weight": str(p)} for order, p in orders.items()]
        listed = AdmissionsReference(instance | {"priority": {"rankings": rankings}})
        totals = listed.class_totals(exact_odds(market, "ute"))
        for agent, expected in listed.totals_under("ute").items():
            assert totals[agent] == pytest.approx(expected, abs=1e-6)
        assert all(fa.audit(market, fa.solve(market, name, exact=True)) for name in ("ute", "rsd"))


@pytest.mark.slow
def test_drawn_orders_come_as_often_as_they_should():
    market = fa.load(instance := hat([3, 1, "1/2"]))
    odds, draws = fa.solve(market, "rsd"), 400
    seen = Counter(tuple(fa.draw(market, odds, str(n)).to_dict()["order"]) for n in range(draws))
    expected = AdmissionsReference(instance).weighted_orders()
    chi_squared = sum((seen[one] - draws * p) ** 2 / (draws * p) for one, p in expected.items())
    assert chi_squared < 20.5  # passed 999 times in 1,000, with 5 degrees of freedom


def test_sampled_odds_are_equal_for_equal_weights_and_never_worse_for_greater():
    weights = [1] * 10 + ["1.01"] + [2] * 10 + [5]
    solved = fa.solve(fa.load(hat(weights, 1)), "ute").to_dict()
    odds = [row["x"] for row in solved["assignment"].values()]
    assert solved["priority"] == {"samples": 1000, "seed": 0}
    assert len({*odds[:10]}) == len({*odds[11:21]}) == 1 and odds == sorted(odds)
    assert odds[0] == pytest.approx(1 / 36, abs=0.005) and odds[-1] == pytest.approx(
        5 / 36, abs=0.04
    )


@pytest.mark.slow
def test_eight_different_weights_in_one_tier_are_exact_and_can_be_audited():
    market = fa.load(hat([1, 2, 3, 7, "1.5", 11, "1/3", 7]))
    for algorithm in ("ute", "rsd"):
        odds = fa.solve(market, algorithm, exact=True)
        assert Fraction(odds.to_dict()["assignment"]["a01"]["x"]) == 2 / Fraction(197, 6)
        assert (
            fa.audit(market, odds, require="prop").to_dict()["properties"]["sef"]["verdict"]
            == "pass"
        )


def test_a_weight_never_passes_a_better_tier():
    instance = hat([1] * 6 + [1000, 2] * 6, seats=6)
    names = list(instance["agents"])
    market = fa.load(instance | {"priority": {"rankings": [{"order": [names[:6], names[6:]]}]}})
    for algorithm in ("ute", "rsd"):
        drawn = fa.draw(market, fa.solve(market, algorithm), "s").to_dict()
        assert {name for name, item in drawn["assignment"].items() if item} == {*names[:6]}
        assert {*drawn["order"][:6]} == {*names[:6]}


def test_ce_refuses_and_names_the_two_that_work_and_ps_warns():
    market = fa.load(hat([2, 1]))
    with pytest.raises(fa.InputError, match=r"ce does not support .*`weight`.*'ute'.*'rsd'`$"):
        fa.solve(market)
    with pytest.warns(InputWarning, match="ps ignores `weight`"):
        assert exact_odds(market, "ps")["a00"] == {"x": Fraction(1, 2)}
    assert [one["name"] for one in fa.compare(market).to_dict()["columns"]] == ["ute", "rsd", "ps"]


def test_equal_weights_are_no_rule():
    plain, weighted = (fa.solve(load(hat([w, w]))).to_dict() for w in (None, 3))
    assert plain == weighted and plain["procedure"] == "rounding/2"
