"""The Python interface."""

import copy
import datetime
import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from support import INSTANCES, run_json, saved

import fairassign_cli as fa

PATH = INSTANCES / "admissions.yaml"
DATA = {"items": ["a", "b"], "agents": {"ben": ["a", "b"], "ana": ["a", "b"], "cho": []}}
HALVES = {"ben": {"a": "1/2", "b": "1/2"}, "ana": {"a": "1/2", "b": "1/2"}, "cho": {}}
MARKET = fa.load(DATA)
ODDS = fa.solve(MARKET, exact=True)
RELEASED = {"audit", "decompose", "draw", "load", "refill", "solve", "verify"}


def test_the_public_names():
    functions = sorted(RELEASED | {"compare", "explain", "import_table", "report"})
    assert fa.__all__ == ["InputError", *functions]
    assert all(callable(getattr(fa, name)) and name in dir(fa) for name in fa.__all__)
    assert not hasattr(fa, "Market")


@pytest.mark.parametrize(("algorithm", "exact"), [("ute", True), ("rsd", False)])
def test_each_result_equals_the_commands_json(algorithm, exact):
    market = fa.load(PATH)
    odds = fa.solve(market, algorithm, exact=exact)
    options = [PATH, "--algo", algorithm, *["--exact"] * exact]
    assert odds.to_dict() == run_json("solve", *options)
    assert [fa.audit(market, odds).to_dict()] == run_json("audit", *options)["results"]
    assert fa.decompose(market, odds).to_dict() == run_json("decompose", *options)
    assert fa.draw(market, odds, seed="é").to_dict() == run_json("draw", *options, "--seed", "é")


def test_a_verification_equals_the_commands_json(tmp_path):
    market = fa.load(PATH)
    odds = fa.solve(market)
    receipt = fa.draw(market, odds, "s")
    files = [saved(tmp_path, one.to_dict(), f"{at}.json") for at, one in enumerate((receipt, odds))]
    found = fa.verify(market, receipt, seed="s", odds=odds)
    assert found.to_dict() == run_json("verify", PATH, files[0], "--seed", "s", "--odds", files[1])
    assert found and not fa.verify(market, files[0], seed="t")


def test_exact_odds_give_exact_results():
    assert json.dumps(ODDS.to_dict()["assignment"]) == json.dumps(HALVES)
    for odds in (ODDS, {"assignment": HALVES}):
        terms = fa.decompose(MARKET, odds).to_dict()["lottery"]
        assert sorted((term["weight"], *term["assignment"].values()) for term in terms) == [
            ("1/2", "a", "b", None),
            ("1/2", "b", "a", None),
        ]
        assert fa.audit(MARKET, odds).to_dict()["tolerance"] == 0


def test_odds_may_come_in_any_form(tmp_path):
    lottery, drawn = fa.decompose(MARKET, ODDS), fa.draw(MARKET, ODDS, seed="x")
    for odds in (ODDS.to_dict(), saved(tmp_path, ODDS.to_dict()), lottery, lottery.to_dict()):
        assert fa.audit(MARKET, odds, require="all").ok
    assert fa.audit(MARKET, drawn).to_dict()["required"] == ["ex-post"]
    assert not fa.audit(MARKET, drawn, require=["sef"])
    assert not fa.audit(MARKET, {"assignment": {"ana": "a", "ben": "a"}}, require=[])


def test_odds_from_another_market_go_by_name():
    other = fa.load({"items": ["0", "b", "a"], "agents": {"abe": [], **DATA["agents"]}})
    drawn = fa.draw(other, ODDS, seed="x").to_dict()["assignment"]
    assert {drawn["ana"], drawn["ben"]} == {"a", "b"}
    with pytest.raises(fa.InputError, match="unknown agent 'ana'"):
        fa.audit(fa.load({"items": ["a", "b"], "agents": {"ben": []}}), ODDS)


def test_nothing_is_shared_with_the_caller():
    data = {"$schema": "s.json", **copy.deepcopy(DATA)}
    odds = fa.solve(fa.load(data), exact=True)
    assert data == {"$schema": "s.json", **DATA}
    odds.to_dict()["assignment"]["ana"].clear()
    assert odds.to_dict()["assignment"] == HALVES


@pytest.mark.parametrize(
    "tenth", [0.1, np.float32(0.1), Decimal("0.1"), Fraction(np.int64(1), np.int64(10)), "10%"]
)
def test_python_values_mean_what_they_print(tenth):
    day = datetime.date(2024, 1, 5)
    rankings = [{"weight": tenth, "order": (7, 8)}, {"weight": 0.9, "order": np.array([8, 7])}]
    market = fa.load(
        {
            "items": {day: np.int64(1)},
            "agents": {7: [day], np.int64(8): ("2024-01-05",)},
            "priority": {"rankings": rankings},
        }
    )
    found = fa.solve(market, "rsd", exact=True).to_dict()["assignment"]
    assert found == {"7": {"2024-01-05": "1/10"}, "8": {"2024-01-05": "9/10"}}


def test_numpy_options_end_as_plain_json():
    market = fa.load({"items": ["a"], "agents": {number: ["a"] for number in range(12)}})
    odds = fa.solve(market, "rsd", samples=np.int64(8), sample_seed=np.uint8(3))
    assert json.dumps(odds.to_dict()["estimate"]) == '{"samples": 8, "seed": 3}'
    found = fa.audit(MARKET, ODDS, require=np.array(["oe", "sef"]), tolerance=Fraction(1, 100))
    assert (found.to_dict()["required"], found.to_dict()["tolerance"]) == (["oe", "sef"], 0.01)


def test_results_show_themselves():
    assert repr(ODDS) == "<Odds for 3 agents, 2 items, 2 seats>"
    assert repr(fa.audit(MARKET, ODDS)) == "<Audit: Passed: every required property holds.>"
    assert "ben 1 a 1/2 2 b 1/2" in " ".join(str(ODDS).split())


LOOP = {"items": ["a"]}
LOOP["agents"] = LOOP
JUNK = [object(), np.ndarray, 1j, -1.5, float("nan"), b"\xff", "a\0b", "\ud800", [[None]], LOOP]
PLACES = {
    "load": fa.load,
    "table": fa.import_table,
    "its items": lambda junk: fa.import_table(INSTANCES / "responses.csv", items=junk),
    "items": lambda junk: fa.load(DATA | {"items": junk}),
    "seats": lambda junk: fa.load(DATA | {"items": {"a": junk, "b": 1}}),
    "a list": lambda junk: fa.load(DATA | {"agents": {"ana": [junk]}}),
    "priority": lambda junk: fa.load(DATA | {"priority": junk}),
    "market": fa.solve,
    "algorithm": lambda junk: fa.solve(MARKET, junk),
    "exact": lambda junk: fa.solve(MARKET, exact=junk),
    "samples": lambda junk: fa.solve(MARKET, samples=junk),
    "sample_seed": lambda junk: fa.solve(MARKET, sample_seed=junk),
    "protected": lambda junk: fa.solve(MARKET, "random-rooney", protected=junk),
    "audited market": lambda junk: fa.audit(junk, ODDS),
    "audited odds": lambda junk: fa.audit(MARKET, junk),
    "a row": lambda junk: fa.audit(MARKET, {"assignment": {"ana": junk}}),
    "require": lambda junk: fa.audit(MARKET, ODDS, require=junk),
    "tolerance": lambda junk: fa.audit(MARKET, ODDS, tolerance=junk),
    "work_limit": lambda junk: fa.audit(MARKET, ODDS, work_limit=junk),
    "respect": lambda junk: fa.decompose(MARKET, ODDS, respect=junk),
    "drawn odds": lambda junk: fa.draw(MARKET, junk, seed="x"),
    "version": lambda junk: fa.draw(MARKET, ODDS, "x", procedure_version=junk),
    "receipt": lambda junk: fa.verify(None, junk),
    "verified market": lambda junk: fa.verify(junk, fa.draw(MARKET, ODDS, "x")),
    "fingerprint": lambda junk: fa.verify(None, fa.draw(MARKET, ODDS, "x"), fingerprint=junk),
    "published odds": lambda junk: fa.verify(None, fa.draw(MARKET, ODDS, "x"), odds=junk),
}


@pytest.mark.parametrize("place", PLACES)
def test_junk_anywhere_is_an_input_error(place):
    for junk in JUNK:
        with pytest.raises(fa.InputError):
            PLACES[place](junk)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fa.load(INSTANCES / "missing.yaml"), "No such file"),
        (lambda: fa.load(""), "the file name is empty"),
        (lambda: fa.load(DATA | {"agents": {None: []}}), "a key must be text or a number"),
        (lambda: fa.load(DATA | {"agents": {1: [], "1": []}}), "duplicate key '1'"),
        (lambda: fa.load(DATA | {"agents": {"ana": {"a", "b"}}}), "expected a list"),
        (lambda: fa.load(DATA | {"items": {"a": 10**5000, "b": 1}}), "at most 400 characters"),
        (lambda: fa.solve(DATA), "expected a market from load"),
        (lambda: fa.solve(MARKET, samples=True), "expected a number, not True"),
        (lambda: fa.draw(MARKET, ODDS, seed=7), "the seed must be text"),
        (lambda: fa.decompose(MARKET, {"assignment": {"ana": {"a": 2}}}), "infeasible"),
    ],
)
def test_an_input_error_names_the_cause(call, message):
    with pytest.raises(fa.InputError, match=message):
        call()
