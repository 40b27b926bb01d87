"""The cut-offs that results show, and what `explain` tells an applicant of them."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from reference import fractions, largest_gap
from reference.tiers import TierReference, crowded_market
from rule_strategies import tiered_instances
from support import INSTANCES, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.operations.explaining import explain
from fairassign_cli.solvers.algorithms import SolverOptions, solve
from fairassign_cli.views.explanations import ExplanationView

DISTRICT = INSTANCES / "district.yaml"
EATING = ("ce", "ute", "ps")


def words(done):
    return " ".join(done.stdout.split())


def access_from(reference, algorithm, cutoffs):
    """What an applicant works out from her tier, her turn and the published cut-offs."""
    phases = reference.phases(algorithm)

    def access(agent, item):
        cutoff, tier = cutoffs["items"][item]["cutoff"], reference.tier(agent, item) + 1
        if cutoff is None or tier != cutoff["tier"]:
            return int(cutoff is None or tier < cutoff["tier"])
        return reference.eaten(phases, agent, Fraction(cutoff["time"]))

    return access


def check_cutoffs(instance, algorithm, exact):
    reference, market = TierReference(instance), fa.load(instance)
    odds = fa.solve(market, algorithm, exact=exact)
    result, slack = odds.to_dict(), 0 if exact else 1e-12
    access = access_from(reference, algorithm, result["cutoffs"])
    assert largest_gap(reference.odds_at(access), result["assignment"]) <= slack
    rows = fractions(result["assignment"])
    setters = [*result["cutoffs"]["pools"]] + [
        item
        for item, one in result["cutoffs"]["items"].items()
        if one["cutoff"] and "pool" not in one["cutoff"]
    ]
    for items, _, seats in map(reference.limits.get, setters):
        assert (
            abs(sum(row.get(item, 0) for row in rows.values() for item in items) - seats) <= slack
        )
    solution = solve(market, algorithm, SolverOptions(exact))
    for number, agent in enumerate(market.agents):
        for told in ExplanationView(market, explain(market, solution, number)).document()["items"]:
            assert told["tier"] == reference.tier(agent, told["item"]) + 1
            assert abs(Fraction(told["access"]) - access(agent, told["item"])) <= slack


@pytest.mark.slow
@settings(max_examples=25)
@given(tiered_instances(most_agents=4))
def test_an_applicant_can_work_out_her_odds(instance):
    for algorithm in EATING:
        check_cutoffs(instance, algorithm, exact=True)


@pytest.mark.parametrize("algorithm", EATING)
@pytest.mark.slow
def test_cutoffs_in_crowded_markets(algorithm):
    for seed in range(6):
        check_cutoffs(crowded_market(seed), algorithm, exact=seed % 2 == 0)


def test_tiers_admitted_and_refused_cover_every_order():
    for seed in range(10):
        instance = crowded_market(seed, agents=5, items=4)
        reference = TierReference(instance)
        outcomes = list(map(reference.deferred_acceptance, reference.orders))
        shown = fa.solve(fa.load(instance), "rsd").to_dict()["cutoffs"]["items"]
        for item, one in shown.items():
            pairs = [
                (reference.tier(a, item) + 1, reference.level(a, got) - reference.level(a, item))
                for outcome in outcomes
                for a, got in outcome.items()
                if item in reference.wishes(a)
            ]
            assert one == {
                "tiers": max(reference.tier(agent, item) for agent in reference.agents) + 1,
                "last_admitted": max((tier for tier, gap in pairs if not gap), default=None),
                "first_refused": min((tier for tier, gap in pairs if gap > 0), default=None),
            }


def test_the_district_by_hand():
    """ana has a seat of north and dev one of River. ben, eli and fay share River's other until
    1/3. Then ben joins cho at north, whose other seat lasts until x + (x - 1/3) = 1."""
    cutoffs = run_json("solve", DISTRICT, "--algo", "ps", "--exact")["cutoffs"]
    assert cutoffs["pools"] == {"River": {"tier": 2, "time": "1/3"}}
    assert cutoffs["items"]["river-main"]["cutoff"] == {"tier": 2, "time": "1/3", "pool": "River"}
    assert cutoffs["items"]["north"] == {
        "tiers": 3,
        "last_admitted": 2,
        "first_refused": 2,
        "cutoff": {"tier": 2, "time": "2/3"},
    }


def test_results_without_tiers_have_no_cutoffs():
    assert "cutoffs" not in run_json("solve", INSTANCES / "admissions.yaml")


@pytest.mark.parametrize("algorithm", ["ute", "rsd"])
def test_explain_names_nobody_else(algorithm):
    told = words(run("explain", DISTRICT, "eli", "--algo", algorithm))
    assert "You are in tier 3 of 3." in told
    assert not {"ana", "ben", "cho", "dev", "fay", "gus"} & set(told.replace(",", " ").split())


def test_an_estimate_is_never_told_as_a_certainty(tmp_path):
    agents = {f"s{n}": ["a", "b"] for n in range(12)}
    items = {"a": {"seats": 3, "prefers": ["s0"]}, "b": {"seats": 12}}
    path = saved(tmp_path, {"items": items, "agents": agents})
    for agent in ("s0", "s1"):
        for told in run_json("explain", path, agent, "--algo", "rsd")["items"]:
            assert "sampled order" in told["text"]
            assert "sure" not in told["text"]
    assert "A draw can fall outside these." in words(run("solve", path, "--algo", "rsd"))


def test_the_draw_and_the_report_show_them(tmp_path):
    drawn = words(run("draw", DISTRICT, "--seed", "1"))
    assert "Last admitted First refused" in drawn
    assert "north 3 2 " in drawn  # ana, and one of ben and cho
    run("report", DISTRICT, "-o", tmp_path / "page.html")
    assert "Cut-off tier" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_published_odds_are_drawn_verified_and_explained(tmp_path):
    odds, receipt = tmp_path / "odds.json", tmp_path / "receipt.json"
    run("solve", DISTRICT, "--algo", "ute", "-o", odds)
    run("draw", DISTRICT, "--assignment", odds, "--seed", "1", "-o", receipt)
    run("verify", DISTRICT, receipt)
    run("audit", DISTRICT, "--assignment", receipt, "--require", "stable")
    told = run_json("explain", DISTRICT, "ben", "--assignment", odds)
    assert told == run_json("explain", DISTRICT, "ben", "--algo", "ute")


def test_rsd_is_no_estimate_where_items_rank_everyone(tmp_path):
    names = [f"p{n}" for n in range(12)]
    items = {"x": {"seats": 3, "prefers": names}, "y": {"seats": 4, "prefers": names[::-1]}}
    market = fa.load({"items": items, "agents": {name: ["x", "y"] for name in names}})
    odds = fa.solve(market, "rsd", exact=True)
    rows = [{"x": "1"}] * 3 + [{}] * 5 + [{"y": "1"}] * 4
    assert list(odds.to_dict()["assignment"].values()) == rows and "estimate" not in odds.to_dict()
    assert fa.audit(market, odds) and fa.verify(market, fa.draw(market, odds.to_dict(), "s"))
    path = saved(tmp_path, {"items": items, "agents": {name: ["x", "y"] for name in names}})
    told = " ".join(run("explain", path, "p5", "-a", "rsd").stdout.split())
    assert "the priority makes no difference" in told and "our turn" not in told
