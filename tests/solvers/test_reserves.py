"""Reserves, against filling them by hand for every order."""

from fractions import Fraction
from itertools import product

import pytest
from admissions_support import exact_odds, load, markets, verdicts
from reference.admissions import as_odds, averaged
from support import run, saved

import fairassign_cli as fa


def by_hand(reference, order):
    return {agent: item for agent, (item, _) in reference.admitted_in(order).items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    "beside", ["", "prefers", "rankings only barred", "weight", "members prefers"]
)
def test_rsd_is_filling_by_hand_in_every_order(beside):
    for _, market, reference in markets(f"reserves {beside}", 5):
        orders = reference.weighted_orders().items()
        expected = averaged(((p, by_hand(reference, o)) for o, p in orders), reference.agents)
        assert exact_odds(market, "rsd") == expected
        assert fa.audit(market, fa.solve(market, "rsd", exact=True))


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["ce", "ute"])
def test_eating_under_one_strict_ranking_is_filling_by_hand(algorithm):
    for instance, _, reference in markets("reserves prefers", 12, agents=7):
        order = reference.agents[::-1]
        market = load(instance | {"priority": {"rankings": [{"order": order}]}})
        outcome = dict.fromkeys(order) | by_hand(reference, order)
        assert exact_odds(market, algorithm) == as_odds(outcome)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["ce", "ute", "ps"])
def test_eating_leaves_no_envy_that_a_reserve_does_not_excuse(algorithm):
    for _, market, reference in markets("reserves prefers rankings", 6):
        odds, found = exact_odds(market, algorithm), fa.solve(market, algorithm, exact=True)
        assert not reference.envy_pairs(odds)
        assert verdicts(market, found, "sef")["sef"]["excused"] == len(
            reference.excused_pairs(odds)
        )
        assert verdicts(market, found, "stable")["stable"]["verdict"] == "pass"


@pytest.mark.slow
def test_an_outcome_is_never_misjudged_and_seldom_left_open():
    """It is stable just if filling by hand gives it for some order that breaks the ties."""
    statuses = []
    for _, market, reference in markets("reserves prefers", 8, agents=4, items=1):
        stable = [set(by_hand(reference, order)) for order in reference.weighted_orders()]
        for picks in product([None, "i0"], repeat=4):
            outcome = dict(zip(reference.agents, picks, strict=True))
            if reference.keeps_limits(outcome):
                status = verdicts(market, {"assignment": outcome}, "stable")["stable"]["verdict"]
                is_stable = {agent for agent, item in outcome.items() if item} in stable
                assert status in ("pass" if is_stable else "fail", "unknown")
                statuses.append(status)
    assert {"pass", "fail"} <= {*statuses} and statuses.count("unknown") < len(statuses) / 10


def test_a_drawn_result_by_item_is_not_called_unstable_beside_quotas():
    for _, market, _ in markets("reserves quotas", 3, agents=12, items=4):
        drawn = fa.draw(market, fa.solve(market, "ps"), "s").to_dict()["assignment"]
        found = fa.audit(market, {"assignment": drawn}, work_limit=50).to_dict()
        assert found["properties"]["stable"]["verdict"] == "pass"


def school(order="first", **more):
    """The members a and c stand first and third, for three seats of which one is reserved."""
    groups = {"a": "low", "b": None, "d": None, "c": "low"}
    return {
        "items": {"north": 3},
        "agents": {name: {"preferences": ["north"], "groups": g} for name, g in groups.items()},
        "reserves": [{"group": "low", "seats": "10%", "order": order}],
        "priority": {"rankings": [{"order": ["a", "b", "d", "c"]}]},
    } | more


@pytest.mark.parametrize(
    ("order", "rows"),
    [
        ("first", ["a,north,1,low", "b,north,1,", "d,north,1,", "c,,,"]),
        ("last", ["a,north,1,", "b,north,1,", "d,,,", "c,north,1,low"]),
    ],
)
def test_the_list_says_who_came_in_by_which_reserve(tmp_path, order, rows):
    listed = run("draw", saved(tmp_path, school(order)), "--seed", "s", "-f", "csv").stdout
    assert listed.splitlines() == ["agent,item,choice,reserve", *rows]


def test_a_waiting_list_says_who_has_a_claim_to_a_reserve(tmp_path):
    listed = run("draw", saved(tmp_path, school()), "--seed", "s", "--by", "waiting", "-f", "csv")
    assert listed.stdout.splitlines() == ["waiting for,place,agent,reserve", "north,1,c,low"]


def test_someone_in_two_groups_tries_their_reserves_in_the_order_of_the_file(tmp_path):
    for first, second in (("low", "staff"), ("staff", "low")):
        instance = school(reserves=[{"group": group, "seats": 1} for group in (first, second)])
        instance["agents"]["a"]["groups"] = ["low", "staff"]
        listed = run("draw", saved(tmp_path, instance), "--seed", "s", "-f", "csv").stdout
        assert listed.splitlines()[1] == f"a,north,1,{first}"


def test_every_draw_from_even_odds_fills_the_reserve():
    agents = {
        f"a{n}": {"preferences": ["north"], "groups": "low" if n < 3 else None} for n in range(12)
    }
    market = fa.load(school(agents=agents, priority=None, reserves=[{"group": "low", "seats": 2}]))
    odds = fa.solve(market, "ps", exact=True)
    assert odds.to_dict()["assignment"]["a0"] == {"north": str(Fraction(2, 3))}
    for seed in range(20):
        drawn = fa.draw(market, odds, str(seed)).to_dict()["assignment"]
        assert [drawn[f"a{n}"] for n in range(3)].count("north") == 2


def test_odds_by_item_alone_are_not_drawn_unless_they_are_the_algorithms():
    market = fa.load(school(priority=None))
    odds = fa.solve(market, "ps").to_dict()
    with pytest.raises(fa.InputError, match="needs the odds of each reserve"):
        fa.draw(market, {"assignment": odds["assignment"]}, "s")
    named = fa.draw(market, {"algorithm": "ps", "assignment": odds["assignment"]}, "s")
    assert named.to_dict() == fa.draw(market, odds, "s").to_dict()


def test_compare_shows_each_group_with_and_without_the_reserves():
    (column,) = fa.compare(fa.load(school("last")), "ce").to_dict()["columns"]
    assert column["groups"]["low"]["unassigned"] == 0
    assert column["without_reserves"]["groups"]["low"]["unassigned"] == 0.5


def test_explain_tells_of_each_part_that_she_tried():
    (told,) = fa.explain(fa.load(school("last")), "c").to_dict()["items"]
    assert told["probability"] == 1 and told["seats"] == 3
    assert told["text"].startswith("The open seats (0%): ")
    assert "The seats reserved for low (100%): " in told["text"]
