"""Quotas, against linear programmes over every permitted assignment."""

import random
from fractions import Fraction

import pytest
from admissions_support import exact_odds, load, markets, verdicts
from reference import marginals, terms_of
from reference.admissions import AdmissionsReference, random_instance

import fairassign_cli as fa

BESIDE = [
    *("", "rankings ties", "pools unlisted rankings", "minimum rankings", "only barred holds"),
    *("goals rankings", "optional minimum", "ties minimum goals pools"),
]


def pairs_in(witnesses):
    return {(one["agent"], one["envies"]) for one in witnesses}


@pytest.mark.slow
@pytest.mark.parametrize("beside", BESIDE)
def test_each_algorithm_gives_what_its_definition_does(beside):
    algorithms = ["ce", "ute", "ps"]
    for at, (_, market, reference) in enumerate(markets(f"quotas {beside}", 3)):
        for algorithm in (algorithms[at], "rsd"):
            odds = exact_odds(market, algorithm)
            opened = reference.closing_unused(odds)
            assert opened.closed in reference.best_closings()
            assert opened.is_feasible(odds)
            for agent, totals in opened.totals_under(algorithm).items():
                assert opened.class_totals(odds)[agent] == pytest.approx(totals, abs=1e-6)
            if algorithm != "rsd":
                assert opened.has_oe(odds) and not opened.envy_pairs(odds)


@pytest.mark.slow
@pytest.mark.parametrize("beside", [*BESIDE[:6], "prefers"])
def test_the_audit_judges_any_odds_by_the_definitions(beside):
    chance = random.Random(beside)
    for _, market, reference in markets(f"quotas {beside}", 3):
        outcomes = [chance.choice(reference.permitted) for _ in range(chance.choice([1, 2, 3]))]
        odds = marginals([(Fraction(1, len(outcomes)), one) for one in outcomes])
        rows = {agent: {item: str(p) for item, p in row.items()} for agent, row in odds.items()}
        found = verdicts(market, {"assignment": rows}, "oe,sef")
        assert found["feasible"]
        assert (found["oe"]["verdict"] == "pass") == reference.has_oe(odds)
        assert found["sef"]["violations"] == len(reference.envy_pairs(odds))
        assert found["sef"]["excused"] == len(reference.excused_pairs(odds))
        assert pairs_in(found["sef"].get("witnesses", ())) <= set(reference.envy_pairs(odds))


@pytest.mark.slow
@pytest.mark.parametrize("beside", BESIDE)
def test_every_term_of_a_lottery_and_every_draw_is_permitted(beside):
    for _, market, reference in markets(f"quotas {beside}", 2):
        odds = fa.solve(market, "ps", exact=True)
        opened = reference.closing(odds.to_dict().get("closed", ()))
        terms = terms_of(fa.decompose(market, odds).to_dict())
        assert marginals(terms) == exact_odds(market, "ps")
        drawn = [fa.draw(market, odds, str(seed)).to_dict()["assignment"] for seed in range(3)]
        assert all(map(opened.permits, [*drawn, *(outcome for _, outcome in terms)]))


def test_rules_are_refused_just_when_no_assignment_keeps_them():
    refused = 0
    for seed in range(25):
        instance = random_instance(seed, {"quotas", "minimum", "holds", "pools"}, agents=3)
        if AdmissionsReference(instance).permitted:
            load(instance)
        else:
            refused += 1
            with pytest.raises(fa.InputError, match=r"cannot be met|the minimum is"):
                load(instance)
    assert 0 < refused < 25


WEEK = {
    "items": {"art": 3, "gym": 3},
    "agents": {
        **{name: {"preferences": ["art", "gym"], "groups": "5a"} for name in ("a", "b", "c")},
        "d": {"preferences": ["art", "gym"], "groups": "5b"},
    },
    "quotas": [{"groups": ["5a", "5b"], "seats": "70%"}],
}


def test_a_percentage_is_rounded_down_and_the_envy_that_it_causes_is_excused():
    market = fa.load(WEEK)
    odds = exact_odds(market, "ps")
    assert odds["a"] == {"art": Fraction(2, 3), "gym": Fraction(1, 3)} and odds["d"] == {"art": 1}
    sef = verdicts(market, fa.solve(market, "ps", exact=True))["sef"]
    assert pairs_in(sef["excused_witnesses"]) == {("a", "d"), ("b", "d"), ("c", "d")}
    assert {one["excused_by"] for one in sef["excused_witnesses"]} == {"quotas"}


def test_an_assignment_over_a_quota_is_infeasible_and_the_quota_is_named():
    found = fa.audit(fa.load(WEEK), {"assignment": dict.fromkeys("abc", "art")}).to_dict()
    assert not found["feasible"]
    assert "The quota for 5a in art has 2 seats, but gives out 3." in str(found)


def test_explain_names_the_quota_that_was_full():
    first = fa.explain(fa.load(WEEK), "a", "ps").to_dict()["items"][0]
    assert first["obstacles"] == [{"rule": "quota", "name": "5a"}] and first["seats"] == 3
    assert first["text"].endswith("The cause: the quota for 5a was full.")


def test_a_quota_minimum_lets_an_optional_item_close():
    instance = WEEK | {"items": {"art": 3, "gym": 3, "lab": {"seats": 2, "optional": True}}}
    instance["quotas"] = [{"groups": "5b", "items": "lab", "minimum": 1}]
    assert fa.solve(fa.load(instance)).to_dict()["closed"] == ["lab"]
