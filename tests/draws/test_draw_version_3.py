"""Version 3 of the draw, against a second implementation that follows its specification."""

import json

import pytest
from admissions_support import load, markets
from reference import draw_3 as specified
from support import INSTANCES

import fairassign_cli as fa

pytestmark = pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")
MARKETS = [
    *("quotas pools minimum", "quotas members ties", "quotas prefers weight"),
    *("reserves prefers rankings", "reserves quotas", "members weight rankings"),
]


def as_written(result):
    return json.loads(json.dumps(result.to_dict()))


@pytest.mark.slow
@pytest.mark.parametrize("rules", MARKETS)
def test_draws_and_fingerprints_are_as_specified(rules):
    for instance, market, reference in markets(rules, 3):
        odds = as_written(fa.solve(market, "ute"))
        rounded = as_written(fa.draw(market, odds, "a"))
        assert specified.cells_by_part(rounded, "tickets", "tickets_by_part") == specified.tickets(
            odds
        )
        assert specified.result_of(rounded) == specified.by_rounding(rounded)
        lottery = as_written(fa.decompose(market, odds))
        term = as_written(fa.draw(market, lottery, "b"))
        assert specified.result_of(term) == specified.by_term(term)
        picked = as_written(fa.draw(market, fa.solve(market, "rsd"), "c"))
        for receipt, published in ((rounded, odds), (term, lottery), (picked, None)):
            assert receipt["procedure"].endswith("/3")
            assert receipt["order"] == specified.order(receipt, reference)
            assert receipt["fingerprints"] == specified.fingerprints(receipt)
            assert fa.verify(market, receipt, odds=published)
            assert not published or fa.verify(None, receipt, odds=published)
        expected = specified.instance_fingerprint(instance, reference)
        assert rounded["fingerprints"]["instance"] == expected


def test_a_market_that_version_2_can_draw_is_drawn_by_it():
    market = fa.load(INSTANCES / "district.yaml")
    assert fa.solve(market).to_dict()["procedure"] == "rounding/2"
    assert fa.verify(market, fa.draw(market, fa.solve(market, procedure_version=3), "s"))


@pytest.mark.parametrize("rule", ["quotas", "reserves", "weight", "members"])
@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_version_refuses_each_rule_by_name(rule, version):
    ((_, market, _),) = markets(rule, 1)
    with pytest.raises(fa.InputError, match=f"version {version} .*`{rule}`.*version 3"):
        fa.solve(market, "rsd", procedure_version=version)


SCHOOL = {
    "items": {"north": 2},
    "agents": {
        name: {"preferences": ["north"], "groups": "low" if name < "d" else None}
        for name in "abcde"
    },
    "reserves": [{"group": "low", "seats": 1, "order": "last"}],
}


@pytest.fixture(scope="module")
def drawn():
    market = fa.load(SCHOOL)
    odds = as_written(fa.solve(market, "ps"))
    return market, odds, as_written(fa.draw(market, odds, "s"))


def test_a_changed_part_fails_the_receipt(drawn):
    _, _, receipt = drawn
    found = fa.verify(None, receipt | {"assignment_by_part": {}}).to_dict()
    assert "another part of the same item" in " ".join(found["mismatches"])


def test_tickets_moved_between_parts_are_not_the_algorithms(drawn):
    market, odds, _ = drawn
    rows = odds["odds_by_part"]
    moved = {"a": {"north/0": 0.3, "north/1": rows["a"]["north/1"] - 0.1}}
    moved["b"] = {"north/0": 0.1, "north/1": rows["b"]["north/1"] + 0.1}
    forged = odds | {"odds_by_part": rows | moved}
    assert "the odds are not ps's" in str(fa.audit(market, forged).to_dict()["warnings"])
    assert fa.draw(market, forged, "s").to_dict()["algorithm"] is None


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"parts": {"north": [1]}}, "must lie within another"),
        ({"parts": {"north": [7]}}, "must lie within another"),
        ({"parts": {"nrth": [0]}}, "unknown item 'nrth'"),
        ({"assignment_by_part": {"a": 2}}, "a part that the item does not have"),
        ({"tickets_by_part": {"a": {"north": 5}}}, "such as north/1"),
        ({"tickets_by_part": {"a": {"north/1": 5}}}, "do not add up"),
        ({"tickets_by_part": {}}, "do not add up"),
        ({"teams": {"zed": ["x"]}}, "unknown agent 'zed'"),
        ({"procedure": "rounding/2"}, "cannot have `parts`"),
    ],
)
def test_a_malformed_receipt_is_refused(drawn, edit, message):
    with pytest.raises(fa.InputError, match=message):
        fa.verify(None, drawn[2] | edit)


def test_how_a_rule_is_written_changes_no_fingerprint_and_what_it_means_does():
    def fingerprint(**reserve):
        instance = SCHOOL | {"reserves": [SCHOOL["reserves"][0] | reserve]}
        return fa.solve(load(instance)).to_dict()["instance_fingerprint"]

    assert fingerprint() == fingerprint(seats="40%", items=["north"], group="LOW")
    assert len({fingerprint(), fingerprint(seats=2), fingerprint(order="first")}) == 3
