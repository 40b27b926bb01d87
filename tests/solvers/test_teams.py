"""Teams: their odds by the definitions, the frequencies of many draws, and the bound on each."""

from collections import Counter
from fractions import Fraction

import pytest
from admissions_support import exact_odds, load, markets, verdicts
from reference import marginals, terms_of
from reference.admissions import AdmissionsReference, as_individuals, as_odds, averaged
from support import run, saved

import fairassign_cli as fa
from fairassign_cli.draws.procedures import drawn_outcome
from fairassign_cli.operations.committing import commitment_to_odds
from fairassign_cli.service import solving
from fairassign_cli.service.options import Options


def assert_within_bounds(reference, outcome, expected=None):
    """The bounds that the manual states, from the sizes of those who are there."""
    odds, largest = as_odds(outcome), max(reference.size.values())
    for item, seats in reference.seats.items():
        here = [reference.size[agent] for agent in outcome if outcome[agent] == item]
        assert sum(here) <= seats + max(here, default=1) - 1
        assert not expected or sum(here) > reference.people(expected, item) - largest
    for item, group, _, most in reference.quotas:
        inside = [a for a in outcome if outcome[a] == item and group in reference.groups[a]]
        sizes = {reference.size[agent] for agent in inside}
        assert reference.people(odds, item, group) < most + max(1, sum(sizes))


@pytest.mark.slow
@pytest.mark.parametrize("beside", ["", "ties", "quotas", "minimum holds", "goals unlisted"])
def test_members_eat_as_identical_agents(beside):
    for instance, market, _ in markets(f"members {beside}", 3, agents=3):
        people = AdmissionsReference(as_individuals(instance))
        odds, expected = exact_odds(market, "ps"), people.totals_under("ps")
        for team, her in instance["agents"].items():
            member = her.get("members", [team])[0]
            totals = [sum(odds[team].get(i, 0) for i in tie) for tie in people.classes[member]]
            assert totals == pytest.approx(expected[member], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("beside", ["", "ties unlisted only", "quotas rankings", "weight barred"])
def test_in_picking_the_last_seat_admits_the_whole_team(beside):
    for _, market, reference in markets(f"members {beside}", 3, agents=4):
        picked = [(p, reference.picked_by_teams(o)) for o, p in reference.weighted_orders().items()]
        assert exact_odds(market, "rsd") == averaged(picked, reference.agents)
        for _, outcome in picked:
            assert_within_bounds(reference, outcome)


@pytest.mark.slow
@pytest.mark.parametrize("beside", ["", "quotas", "quotas minimum goals"])
def test_many_draws_keep_the_odds_and_each_keeps_the_bounds(beside):
    ((_, market, reference),) = markets(f"members {beside}", 1, agents=9)
    solved, draws = solving.solve(market, Options("ps")).solved, 300
    commitment = commitment_to_odds(market, solved.version, solved.odds)
    odds, seen = exact_odds(market, "ps"), Counter()
    assert any(
        0 < p < 1 for agent in odds if reference.size[agent] > 1 for p in odds[agent].values()
    )
    for seed in range(draws):
        drawn = [(*market.items, None)[at] for at in drawn_outcome(market, commitment, str(seed))]
        outcome = dict(zip(market.agents, drawn, strict=True))
        assert_within_bounds(reference, outcome, odds)
        assert all(outcome[agent] for agent, row in odds.items() if sum(row.values()) == 1)
        seen.update(outcome.items())
    for agent, item in ((agent, item) for agent in odds for item in reference.items):
        p = float(odds[agent].get(item, 0))
        assert abs(seen[agent, item] / draws - p) <= 4 * (p * (1 - p) / draws) ** 0.5


@pytest.mark.slow
@pytest.mark.parametrize("beside", ["", "quotas", "ties goals"])
def test_a_lottery_has_the_odds_and_every_term_keeps_the_bounds(beside):
    for _, market, reference in markets(f"members {beside}", 4, agents=8):
        odds = exact_odds(market, "ps")
        terms = terms_of(fa.decompose(market, fa.solve(market, "ps", exact=True)).to_dict())
        assert marginals(terms) == odds
        for _, outcome in terms:
            assert_within_bounds(reference, outcome, odds)


@pytest.mark.slow
@pytest.mark.parametrize("beside", ["prefers", "reserves prefers weight"])
def test_deferred_acceptance_with_teams_passes_its_audit(beside):
    for _, market, _ in markets(f"members {beside}", 3, agents=16, items=5):
        assert fa.audit(market, fa.solve(market, "rsd", samples=100), samples=100, work_limit=5000)


TWINS = {
    "items": {"north": 2},
    "agents": {
        "ana": {"preferences": ["north"]},
        "ruiz": {"preferences": ["north"], "members": ["ben", "eva"]},
        "cho": {"preferences": ["north"]},
    },
    "priority": {"rankings": [{"order": ["ana", "ruiz", "cho"]}]},
}


def test_a_draw_says_where_it_passed_a_limit_and_lists_the_members(tmp_path):
    drawn = run("draw", saved(tmp_path, TWINS), "--algo", "rsd", "--seed", "s", "-f", "csv")
    assert drawn.stdout.splitlines()[2:4] == ["ben,north,1,ruiz", "eva,north,1,ruiz"]
    assert "to keep teams together, north has 3 people on 2 seats" in drawn.stderr


@pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")
def test_verify_checks_what_a_receipt_says_of_the_limits():
    market = fa.load(TWINS)
    receipt = fa.draw(market, fa.solve(market, "rsd"), "s").to_dict()
    assert receipt["limits_passed"] == [{"item": "north", "rule": "item", "limit": 2, "people": 3}]
    assert fa.verify(market, receipt) and not fa.verify(market, receipt | {"limits_passed": []})


def test_each_member_has_her_own_row_and_slip_with_her_own_details(tmp_path):
    details = {"details": {"Class": "5a; 5b", "Street": "Hill Road"}}
    twins = TWINS | {"agents": TWINS["agents"] | {"ruiz": TWINS["agents"]["ruiz"] | details}}
    draw = ("draw", saved(tmp_path, twins), "--algo", "rsd", "--seed", "s")
    assert run(*draw, "--by", "item", "-f", "csv").stdout.splitlines()[1:] == [
        "north,2,3,,ana,1,,,",
        "north,,,,ben,1,ruiz,5a,Hill Road",
        "north,,,,eva,1,ruiz,5b,Hill Road",
    ]
    run(*draw, "--by", "slips", "-o", tmp_path / "slips.html")
    slips = (tmp_path / "slips.html").read_text(encoding="utf-8")
    assert all(f"<h2><bdi>{name}</bdi></h2>" in slips for name in ("ben", "eva"))


@pytest.mark.parametrize("command", [("solve",), ("draw", "--seed", "s")])
def test_a_table_by_member_reads_back_as_the_teams(tmp_path, command):
    instance, table = saved(tmp_path, TWINS), tmp_path / "result.csv"
    run(command[0], instance, *command[1:], "-o", table)
    assert "eva," in table.read_text(encoding="utf-8")
    run("audit", instance, "--assignment", table)
    table.write_text("agent,item\nben,north\neva,\n", encoding="utf-8")
    assert "'ruiz'" in run("audit", instance, "--assignment", table, code=2).stderr


def test_the_audit_allows_the_stated_excess_and_no_more():
    market = fa.load(TWINS)
    assert fa.audit(market, {"assignment": {"ana": "north", "ruiz": "north"}})
    assert not fa.audit(market, {"assignment": dict.fromkeys(TWINS["agents"], "north")})
    # Odds that are still to be rounded must keep the seats on average.
    over = {"ana": {"north": "1"}, "ruiz": {"north": "3/4"}}
    assert not verdicts(market, {"assignment": over})["feasible"]


@pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")
def test_odds_over_a_limit_are_never_scaled_down_in_silence():
    market, over = fa.load(TWINS), {"ana": "north", "ruiz": "north", "cho": None}
    receipt = fa.draw(market, {"assignment": over}, "s")
    assert receipt.to_dict()["assignment"] == over and fa.verify(market, receipt)
    unsure = {"ana": {"north": 1}, "ruiz": {"north": 0.75}}
    with pytest.raises(fa.InputError, match="infeasible"):
        fa.draw(market, {"algorithm": "rsd", "assignment": unsure}, "s")


def test_a_property_without_a_clear_meaning_is_unknown_with_the_reason():
    market = fa.load(TWINS)
    found = verdicts(market, fa.solve(market))
    assert found["oe"]["verdict"] == found["sef"]["verdict"] == "pass"
    for name in ("prop", "ex-post"):
        assert found[name]["verdict"] == "unknown" and "`members`" in found[name]["reason"]


ROOMY = {
    "items": {"x": 3, "y": 3},
    "agents": {
        "team": {"preferences": ["x", "y"], "members": ["p", "q"]},
        "ana": ["x", "y"],
        "ben": ["y", "x"],
    },
}


@pytest.mark.parametrize(
    ("team", "ana", "ben", "is_efficient"),
    [
        (None, None, None, False),
        ("x", "y", "x", False),  # ana and ben would swap
        ("y", "x", "y", False),  # x has room for the team
        ("x", "y", "y", True),  # a draw can leave x one short
        ("x", "x", "y", True),
    ],
)
def test_a_result_with_teams_wastes_no_more_than_they_explain(team, ana, ben, is_efficient):
    found = fa.audit(fa.load(ROOMY), {"assignment": {"team": team, "ana": ana, "ben": ben}})
    assert found.ok == is_efficient and found.to_dict()["required"] == ["ex-post"]
    assert ("ex-post fails" in str(found)) != is_efficient


def test_a_team_and_one_person_need_not_trade():
    items = {"x": 1, "y": 2}
    result = {"assignment": {"team": "y", "ana": None, "ben": "x"}}
    assert fa.audit(fa.load(ROOMY | {"items": items}), result)


def test_only_a_team_that_can_get_an_item_excuses_its_minimum():
    instance = ROOMY | {"items": {"x": 4, "y": 4, "z": {"seats": 1, "minimum": 1}}}
    instance["agents"] = ROOMY["agents"] | {"ben": ["y", "z"]}
    result = {"assignment": {"team": "x", "ana": "x", "ben": "y"}}
    assert not verdicts(fa.load(instance), result)["feasible"]
    assert verdicts(fa.load(instance | {"unlisted": "last"}), result)["feasible"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")
@pytest.mark.parametrize(
    ("algorithm", "beside"),
    [("ps", "quotas minimum unlisted"), ("ce", "ties goals holds"), ("rsd", "quotas")],
)
def test_a_draw_with_teams_passes_its_audit(algorithm, beside):
    for _, market, _ in markets(f"members {beside}", 3, agents=7):
        found = fa.audit(market, fa.draw(market, fa.solve(market, algorithm), "s"))
        assert found and found.to_dict()["required"] == ["ex-post"]


def test_explain_finds_a_team_by_a_member():
    told = fa.explain(load(TWINS), "Eva", exact=True).to_dict()
    assert (told["agent"], told["members"]) == ("ruiz", ["ben", "eva"])
    assert told["items"][0]["probability"] == str(Fraction(1, 2))
