"""Random series of changes agree with a plain second implementation, and keep their promises."""

import random
from collections import Counter
from itertools import compress

import pytest
from change_support import crowded, drawn, drawn_in_order, random_change
from hypothesis import given
from hypothesis import strategies as st
from reference.admissions import random_instance
from reference.changes import ChangeReference, Refused
from rule_strategies import rule_instances, tiered_instances

import fairassign_cli as fa
from fairassign_cli.errors import InputWarning
from fairassign_cli.files.changes import read_changes
from fairassign_cli.files.receipt import read_receipt, receipt_from_data
from fairassign_cli.operations.refilling import after_changes
from fairassign_cli.views.refills import RefillView

pytestmark = pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")


def named_by(change, assignment, people):
    """The people whom a change names, or whose item it closes."""
    (stated,) = (change[key] for key in change.keys() - {"override"})
    if "closes" in change:
        return {agent for agent, item in assignment.items() if item == stated}
    if "leaves" in change:
        return {stated, *(team for team, one in people.items() if stated in one.get("members", ()))}
    if "swaps" in change:
        return set(stated)
    return {stated.get("agent")} if isinstance(stated, dict) else {stated}


def check_promises(reference, change, before, after):
    """Judges two of the product's results in a row. The reference only counts and ranks."""
    was, now = before["assignment"], after["assignment"]
    assert after["moves"][: len(before["moves"])] == before["moves"]
    assert after["changes"][:-1] == before["changes"]
    level = reference.rules.level
    for agent in was.keys() - named_by(change, was, reference.instance["agents"]):
        assert now[agent] == was[agent] or level(agent, now[agent]) < level(agent, was[agent])
    if change.get("override"):
        return
    earlier, counts = reference.counts(was), reference.counts(now)
    for name, (_, _, least, most) in reference.limits().items():
        assert counts[name] <= max(most + max(reference.rules.size.values()) - 1, earlier[name])
        if not change.keys() & {"leaves", "declines", "closes"}:
            assert counts[name] >= min(least, earlier[name])
    for agent, item in now.items():
        if item is not None and item != was.get(agent):
            assert not reference.breaks_own_rule(agent, item)


def check_series(instance, market, receipt, rng, length, seen):
    stated = read_receipt(receipt_from_data(receipt), market)

    def refilled(changes):  # verifying the receipt each time would take most of the time
        return RefillView(after_changes(market, stated, read_changes(market, changes)))

    reference, changes = ChangeReference(instance, receipt), []
    before = fa.refill(market, receipt, changes=[]).to_dict()
    for _ in range(length):
        change = random_change(rng, reference)
        try:
            reference.make(change)
        except Refused:
            with pytest.raises(fa.InputError, match=rf"^\[{len(changes)}\]"):
                refilled([*changes, change])
            seen["refused"] += 1
            continue
        changes.append(change)
        after = (view := refilled(changes)).document()
        assert [(m["agent"], m["from"], m["to"]) for m in after["moves"]] == reference.moves
        assert after["assignment"] == reference.assignment
        assert after["waiting"] == reference.waiting()
        assert after["left"] == reference.left
        assert not reference.offers()  # no permitted move is left
        is_exception = bool(change.get("override")) and reference.is_exception
        assert ("exceptions" in after["changes"][-1]) == is_exception
        counts, limits = reference.counts(after["assignment"]), reference.limits()
        assert len(after["below_minimum"]) == sum(counts[n] < limits[n][2] for n in limits)
        assert len(after["over_seats"]) == sum(counts[n] > limits[n][3] for n in limits)
        if reference.instance.get("reserves"):
            rows = view.outcome.for_letters().own
            assert {*compress(rows["agent"], rows["reserve"])} == reference.in_reserves()
        check_promises(reference, change, before, after)
        seen.update([*change, *["exception"] * is_exception])
        before = after
    seen["moves from lists"] += len(reference.moves)


@pytest.mark.slow
@given(rule_instances() | tiered_instances(), st.sampled_from(["ce", "rsd"]), st.integers(0, 999))
def test_changes_in_small_markets_follow_the_definition(instance, algorithm, seed):
    market = fa.load(instance)
    receipt = fa.draw(market, fa.solve(market, algorithm), "1").to_dict()
    check_series(instance, market, receipt, random.Random(seed), 4, Counter())


@pytest.mark.slow
@pytest.mark.parametrize("rules", ["forcing", "tiers"])
def test_changes_in_crowded_markets_follow_the_definition(rules, markets=8):
    seen = Counter()
    for seed in range(markets):
        instance = crowded(rng := random.Random(seed), rules)
        if found := drawn(instance):
            check_series(instance, *found, rng, 16, seen)
    kinds = [
        "leaves",
        "declines",
        "stays",
        "withdraws",
        "seats",
        "joins",
        "moves",
        "swaps",
        "closes",
    ]
    assert all(seen[kind] for kind in [*kinds, "refused", "exception"]), seen
    assert seen["moves from lists"] > 20


@pytest.mark.slow
@pytest.mark.parametrize(
    "rules",
    [
        "quotas minimum pools ties unlisted holds",
        "quotas minimum members optional",
        "quotas prefers pools weight",
        "reserves prefers only barred",
        "reserves members",
        "reserves quotas pools",
    ],
)
def test_changes_keep_quotas_reserves_and_teams(rules, markets=3):
    seen = Counter()
    for seed in range(markets):
        instance = random_instance(seed, rules.split(), agents=12, items=4)
        if found := drawn(instance, "rsd" if "minimum" not in rules else "ps"):
            check_series(instance, *found, random.Random(seed), 12, seen)
    assert seen["moves from lists"] > markets


def moves_after(instance, *changes):
    _, market, receipt = drawn_in_order(instance)
    moves = fa.refill(market, receipt, changes=changes).to_dict()["moves"]
    return [(move["agent"], move["to"]) for move in moves]


def test_the_tiers_of_a_pool_decide_its_last_seat_but_not_after_mere_departures():
    pools = {"room": {"items": ["a", "b"], "seats": 1, "prefers": ["ana", "cho"]}}
    agents = {"ana": ["a"], "ben": ["a"], "cho": ["b"]}
    instance = {"items": ["a", "b"], "pools": pools, "agents": agents}
    assert moves_after(instance, {"leaves": "ana"}) == [("cho", "b")]
    with pytest.warns(InputWarning, match="record the departures with `changes`"):
        assert fa.refill(*drawn_in_order(instance)[1:], "ana").to_dict()["assignment"]["ben"]


def test_a_freed_reserved_seat_goes_to_the_group_and_grows_with_the_item():
    agents = {name: {"preferences": ["x"]} for name in ("ana", "ben", "cho", "dev", "eva", "fay")}
    for name in ("dev", "eva", "fay"):
        agents[name]["groups"] = ["g"]
    instance = {"items": {"x": 2}, "reserves": [{"group": "g", "seats": "50%"}], "agents": agents}
    assert moves_after(instance, {"leaves": "dev"}) == [("eva", "x")]
    assert moves_after(instance, {"leaves": "ana"}) == [("ben", "x")]
    assert moves_after(instance, {"seats": {"x": 4}}) == [("ben", "x"), ("eva", "x")]


def test_a_team_takes_a_last_seat_and_a_member_may_leave_it():
    agents = {"ana": ["x"], "ruiz": {"preferences": ["x"], "members": ["ben", "eva"]}, "cho": ["x"]}
    agents["ruiz"]["details"] = {"name": "Ben Ruiz; Eva Ruiz"}
    market = fa.load(
        {"items": ["x"], "agents": agents, "priority": {"rankings": [{"order": [*agents]}]}}
    )
    receipt = fa.draw(market, fa.solve(market, "rsd"), "1")
    found = fa.refill(market, receipt, "ana").to_dict()
    assert found["assignment"] == {"ana": None, "ruiz": "x", "cho": None}
    assert found["over_seats"] == [{"item": "x", "people": 2, "seats": 1}]
    with pytest.raises(fa.InputError, match="'ben' is a member of 'ruiz'"):
        fa.refill(market, receipt, changes=[{"declines": "ben"}])
    changes = [{"leaves": "ana"}, {"seats": {"x": 2}}, {"leaves": "ben"}]
    now = fa.refill(market, receipt, changes=changes)
    assert "3. ben leaves the team ruiz.\n- cho had no seat, and gets x." in str(now)
    assert [(row["agent"], row["name"]) for row in now.rows("tell")][1] == ("eva", "Eva Ruiz")
    with pytest.raises(fa.InputError, match="'ben' has already left"):
        fa.refill(market, receipt, changes=[*changes, changes[-1]])


def test_the_history_says_where_someone_came_from_and_what_she_did_not_list():
    instance = {"items": ["x", "y"], "agents": {"ana": ["x"]}, "unlisted": "last"}
    told = str(fa.refill(*drawn_in_order(instance)[1:], changes=[{"closes": "x"}]))
    assert "- ana moves from x to y, which is not on her list." in told


def test_a_pool_without_seats_grows_with_its_items_until_it_is_given_some():
    agents = {name: ["x"] for name in ("ana", "ben", "cho")}
    instance = {"items": ["x"], "pools": {"p": {"items": ["x"], "minimum": 1}}, "agents": agents}
    assert moves_after(instance, {"seats": {"x": 3}}) == [("ben", "x"), ("cho", "x")]
    assert moves_after(instance, {"seats": {"p": 2}}, {"seats": {"x": 3}}) == [("ben", "x")]
