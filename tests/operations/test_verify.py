"""A receipt verifies, for good, and any change to it or to its instance shows."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from reference import GUARANTEES
from reference import draw_2 as specified
from strategies import instances
from support import DATA, INSTANCES, ROOT, SAMPLES, needs_data, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.operations import provenance
from fairassign_cli.priority import priority, scores

ADMISSIONS = INSTANCES / "admissions.yaml"


def receipt_for(algorithm, instance=ADMISSIONS, seed="4 8 15"):
    market = fa.load(instance)
    odds = fa.solve(market, "ute" if algorithm == "lottery" else algorithm)
    return fa.draw(
        market, fa.decompose(market, odds) if algorithm == "lottery" else odds, seed
    ).to_dict()


def mismatches(folder, receipt, instance=ADMISSIONS, **published):
    path = saved(folder, receipt, "receipt.json")
    return " ".join(fa.verify(fa.load(instance), path, **published).to_dict()["mismatches"])


def resealed(receipt):
    """As a forger would leave it."""
    return receipt | {"fingerprints": specified.fingerprints(receipt)}


def statuses(verification):
    return {one["check"]: one["status"] for one in verification.to_dict()["checks"]}


each_procedure = pytest.mark.parametrize("algorithm", ["ute", "rsd", "lottery"])


@pytest.mark.slow
@each_procedure
def test_a_changed_seed_fails_even_if_it_draws_the_same(algorithm, tmp_path):
    receipt = receipt_for(algorithm)
    assert not mismatches(tmp_path, receipt)
    for seed in range(12):
        assert "the seed" in mismatches(tmp_path, receipt | {"seed": str(seed)})


@each_procedure
def test_a_changed_outcome_fails_and_names_the_agent(algorithm, tmp_path):
    receipt = receipt_for(algorithm)
    receipt["assignment"]["ana"] = "east"
    assert "the outcome differs for 1 agent ('ana')" in mismatches(tmp_path, receipt)


@each_procedure
def test_one_ticket_less_fails(algorithm, tmp_path):
    receipt = receipt_for(algorithm)
    receipt["tickets"]["ana"]["north"] -= 1
    assert "the odds do not match" in mismatches(tmp_path, receipt)


def test_a_changed_term_fails(tmp_path):
    receipt = receipt_for("lottery")
    receipt["terms"][-1]["tickets"] += 1
    assert "the lottery does not match" in mismatches(tmp_path, receipt)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("north: 2", "north: 3"),
        ("ana: [north, south]", "ana: [south, north]"),
        ("ana: [north, south]", "ana: [[north, south]]"),
        ("ana: [north, south]", "ana: [north]"),
        ("weight: 1/2", "weight: 0.51"),
        ("[eli, fay]]", "eli, fay]"),
        ("fay", "fey"),
    ],
)
def test_a_changed_instance_fails(old, new, tmp_path):
    changed = saved(tmp_path, ADMISSIONS.read_text().replace(old, new), "changed.yaml")
    assert "the instance differs" in mismatches(tmp_path, receipt_for("ce"), changed)


@pytest.mark.parametrize(
    ("old", "new"),
    [("seed: 0", "seed: 1"), ("sd: 2", "sd: 2.1"), ("84", "84.5"), ("low: -8", "low: -9")],
)
def test_a_changed_score_model_fails(old, new, tmp_path):
    original = INSTANCES / "biased-scores.yaml"
    changed = saved(tmp_path, original.read_text().replace(old, new), "changed.yaml")
    assert "the instance differs" in mismatches(tmp_path, receipt_for("ce", original), changed)


def test_the_same_meaning_in_other_words_verifies(tmp_path):
    data = yaml.safe_load(ADMISSIONS.read_text()) | {"name": "Another title"}
    data["agents"] = dict(reversed(data["agents"].items()))
    first, second, third = data["priority"]["rankings"]
    data["priority"]["rankings"] = [one | {"weight": 1} for one in (third, first, second, first)]
    assert not mismatches(tmp_path, receipt_for("rsd"), saved(tmp_path, data))


def test_other_odds_with_mended_fingerprints_are_not_the_algorithms(tmp_path):
    forged = resealed(receipt_for("ce") | {"tickets": receipt_for("ps")["tickets"]})
    assert mismatches(tmp_path, forged).startswith("the odds are not ce's")


def test_a_receipt_does_not_repeat_a_false_claim():
    market = fa.load(ADMISSIONS)
    odds = fa.solve(market, "ps").to_dict() | {"algorithm": "ce"}
    with pytest.warns(match="not ce's"):
        assert fa.draw(market, odds, "seed").to_dict()["algorithm"] is None


def test_a_receipt_outlives_a_solvers_last_digits(tmp_path):
    market = fa.load(ADMISSIONS)
    odds = fa.solve(market, "ute").to_dict()
    published = odds["fingerprint"]
    odds["assignment"]["dev"]["north"] -= 1e-11
    odds["assignment"]["eli"]["north"] += 1e-11
    receipt = fa.draw(market, odds, "seed").to_dict()
    assert receipt["algorithm"] == "ute" and not mismatches(tmp_path, receipt)
    assert "not the published one" in mismatches(tmp_path, receipt, fingerprint=published)


def test_a_short_start_of_the_fingerprint_is_pointed_out():
    market = fa.load(ADMISSIONS)
    odds = fa.solve(market)
    receipt, published = fa.draw(market, odds, "s").to_dict(), odds.to_dict()["fingerprint"]
    for digits, is_short in ((16, True), (32, False)):
        found = fa.verify(market, receipt, fingerprint=published[:digits])
        assert found and ("give at least 32" in " ".join(found.to_dict()["notes"])) == is_short


def test_the_published_seed_and_fingerprint_are_checked(tmp_path):
    published = run_json("solve", ADMISSIONS)["fingerprint"]
    receipt = saved(tmp_path, receipt_for("ce"))
    run("verify", ADMISSIONS, receipt, "--seed", "4 8 15", "--fingerprint", published[:16])
    assert "not '4 8 16'" in run("verify", ADMISSIONS, receipt, "--seed", "4 8 16", code=1).stdout


def test_the_published_fingerprint_settles_how_the_draw_is_made(tmp_path):
    equals = {"items": ["x"], "agents": {name: ["x"] for name in "abcde"}}
    market = fa.load(equals)
    published = fa.solve(market, "rsd").to_dict()["fingerprint"]
    promised, other = receipt_for("rsd", equals), receipt_for("ce", equals)
    assert promised["tickets"] == other["tickets"]
    assert not mismatches(tmp_path, promised, equals, fingerprint=published)
    assert "not the published one" in mismatches(tmp_path, other, equals, fingerprint=published)


def test_the_published_fingerprint_settles_the_sample():
    agents = {name: {"preferences": ["x"], "score": 0} for name in "ab"}
    model = {"noise": {"distribution": "normal", "sd": 1}}
    market = fa.load({"items": ["x"], "agents": agents, "priority": {"scores": model}})
    runs = [fa.solve(market, "rsd", samples=2, sample_seed=seed).to_dict() for seed in range(8)]
    assert len({str(one["assignment"]) for one in runs}) <= 3
    assert len({one["fingerprint"] for one in runs}) == 8


def test_a_chosen_sample_is_pointed_out(tmp_path):
    instance = INSTANCES / "biased-scores.yaml"
    for options, is_chosen in (([], False), (["--samples", 1], True)):
        receipt = saved(tmp_path, run_json("draw", instance, "-a", "rsd", "--seed", "s", *options))
        assert ("chose this sample" in run("verify", instance, receipt).stdout) == is_chosen


def test_only_rsds_own_lottery_is_certified_as_rsd(tmp_path):
    lists = {"a": "wxyz", "b": "wxyz", "c": "xwzy", "d": "xwzy"}
    instance = {"items": list("wxyz"), "agents": {name: [*hers] for name, hers in lists.items()}}
    market = fa.load(instance)
    odds = fa.solve(market, "rsd")
    own = fa.draw(market, fa.decompose(market, odds), "s").to_dict()
    assert own["algorithm"] == "rsd" and not mismatches(tmp_path, own, instance)
    afresh = fa.decompose(market, odds.to_dict() | {"algorithm": "ps"}).to_dict()
    receipt = fa.draw(market, afresh | {"algorithm": "rsd"}, "s").to_dict()
    assert receipt["algorithm"] is None
    receipt = resealed(receipt | {"algorithm": "rsd", "order_by": "ranking"})
    assert "is not its own" in mismatches(tmp_path, receipt, instance)


@pytest.mark.slow
@given(instances(most_agents=8), st.data())
def test_odds_at_the_edge_of_an_algorithms_still_give_a_receipt_that_verifies(instance, data):
    market = fa.load(instance)
    odds = fa.solve(market, "ps").to_dict()
    error = st.sampled_from([-9.9e-10, 0, 9.9e-10])
    for row in odds["assignment"].values():
        row |= {item: share + data.draw(error) for item, share in row.items() if share < 1}
    with TemporaryDirectory() as folder:
        assert not mismatches(Path(folder), fa.draw(market, odds, "s").to_dict(), instance)


def test_another_normal_form_is_the_same_seed(tmp_path):
    receipt = receipt_for("ce", seed="é")
    assert not mismatches(tmp_path, receipt | {"seed": "e\u0301"}, seed="e\u0301")


def test_odds_are_no_receipt(tmp_path):
    odds = saved(tmp_path, run_json("solve", ADMISSIONS))
    assert "not a receipt" in run("verify", ADMISSIONS, odds, code=2).stderr


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("file", ["strict", "ties"])
@pytest.mark.parametrize("algorithm", GUARANTEES)
def test_wpi_draws_verify_and_are_efficient(file, algorithm, tmp_path):
    instance = DATA / "wpi-2017" / f"{file}.json"
    market = fa.load(instance)
    receipt = fa.draw(market, fa.solve(market, algorithm, samples=50), "seed").to_dict()
    assert not mismatches(tmp_path, receipt, instance)
    assert fa.audit(market, receipt).ok


@each_procedure
def test_a_changed_order_fails_even_with_mended_fingerprints(algorithm, tmp_path):
    receipt = receipt_for(algorithm)
    receipt["order"].reverse()
    assert "does not match" in " ".join(fa.verify(None, receipt).to_dict()["mismatches"])
    assert mismatches(tmp_path, resealed(receipt)) == "the order differs from place 1 on"


def test_other_layers_change_the_published_fingerprint(tmp_path):
    receipt = receipt_for("ce")
    forged = receipt | {"layers": [6]}
    forged = resealed(forged | {"order": specified.order(forged, None)})
    assert fa.verify(None, forged)
    assert not fa.verify(None, forged, fingerprint=receipt["fingerprints"]["odds"])
    assert mismatches(tmp_path, forged) == "the layers of the order are not ce's"


@pytest.mark.parametrize(
    ("algorithm", "code", "made"),
    [
        ("ce", 0, {"result", "order"}),
        ("ute", 0, {"result"}),
        ("lottery", 0, {"result"}),
        ("rsd", 3, set()),
    ],
)
def test_a_receipt_alone_says_what_it_checked(algorithm, code, made, tmp_path):
    found = run_json("verify", saved(tmp_path, receipt_for(algorithm)), code=code)
    passed = {one["check"] for one in found["checks"] if one["status"] == "passed"}
    assert passed == {"fingerprints", "procedure", *made} and found["ok"] == (not code)
    assert {one["status"] for one in found["checks"]} == {"passed", "not made"}


def test_a_version_1_receipt_alone():
    receipt = json.loads((ROOT / "tests" / "stored" / "admissions.rounding.json").read_text())
    assert fa.verify(None, receipt)
    market = fa.load({"items": ["x", "unwanted"], "agents": {"a": ["x"], "b": ["x"]}})
    receipt = fa.draw(market, fa.solve(market, procedure_version=1), "s")
    found = fa.verify(None, receipt)
    assert not found and fa.verify(market, receipt)
    assert (statuses(found)["fingerprints"], statuses(found)["result"]) == ("not made", "passed")


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
def test_true_odds_with_the_fingerprint_of_others_are_caught(version, tmp_path):
    market = fa.load(ADMISSIONS)
    true, other = (fa.solve(market, a, procedure_version=version).to_dict() for a in ("ute", "ps"))
    published = saved(tmp_path, true | {"fingerprint": other["fingerprint"]}, "odds.json")
    for command in (["audit"], ["decompose"], ["explain", "ana"], ["draw", "--seed", "s"]):
        told = run(command[0], ADMISSIONS, *command[1:], "--assignment", published).stderr
        assert "is not that of its odds" in told.splitlines()[0]
    assert "is not that of its odds" in str(fa.audit(market, published)).split("Property")[0]
    page = tmp_path / "report.html"
    run("report", ADMISSIONS, "--assignment", published, "-o", page)
    shown = page.read_text(encoding="utf-8")
    assert "is not that of its odds" in shown.split("<h2")[0]
    assert true["fingerprint"] in shown and other["fingerprint"] not in shown
    receipt = fa.draw(market, other, "s")
    for known in (market, None):
        assert fa.verify(known, receipt, odds=other)
        found = fa.verify(known, receipt, fingerprint=other["fingerprint"], odds=published)
        assert statuses(found)["published odds"] == "failed"
        assert "not the published ones" in str(found.to_dict()["mismatches"])


@pytest.mark.parametrize("form", ["odds", "lottery", "receipt"])
def test_a_false_label_is_not_repeated(form):
    market = fa.load(ADMISSIONS)
    odds = fa.solve(market, "ute")
    made = {
        "odds": odds,
        "lottery": fa.decompose(market, odds),
        "receipt": fa.draw(market, odds, "s"),
    }
    assert "Unit-Time" in str(fa.audit(market, made[form].to_dict()))
    relabelled = made[form].to_dict() | {"algorithm": "ce"}
    for operation in (fa.audit, fa.decompose):
        with pytest.warns(UserWarning):
            found = operation(market, relabelled)
        assert found.to_dict()["algorithm"] is None and "Cycle Elimination" not in str(found)


def test_an_edited_receipt_is_audited_as_anyones_result():
    market, receipt = fa.load(ADMISSIONS), receipt_for("ce")
    for edit in ({"assignment": {"fay": "north"}}, {"order": ["ana"]}):
        found = fa.audit(market, receipt | edit).to_dict()
        assert found["algorithm"] is None and found["warnings"] and found["feasible"]


def test_explain_gives_the_files_own_split_within_ties(tmp_path):
    path = saved(tmp_path, {"items": ["x", "y"], "agents": {key: [["x", "y"]] for key in "ab"}})
    rows = {"a": {"x": 0.875, "y": 0.125}, "b": {"x": 0.125, "y": 0.875}}
    odds = saved(tmp_path, {"algorithm": "ce", "assignment": rows}, "odds.json")
    assert "87.5%" in run("explain", path, "a", "--assignment", odds).stdout


def test_the_rigged_lottery_does_not_verify():
    found = run_json("verify", ADMISSIONS, SAMPLES / "rigged-receipt.json", code=1)
    assert "the result has no odds for 'ana', 'fay'" in found["mismatches"]
    assert not fa.verify(None, SAMPLES / "rigged-receipt.json")


def test_a_stray_ticket_that_wins_does_not_verify(tmp_path):
    receipt = receipt_for("lottery")
    assert not receipt["tickets"]["fay"]
    receipt["terms"][-1]["tickets"] -= 1
    assert "do not add up" in mismatches(tmp_path, resealed(receipt))
    lucky = dict.fromkeys(receipt["assignment"]) | {"fay": "north"}
    last = specified.terms_of(receipt)[-1]
    for agent, item in last.items():
        receipt["tickets"][agent] |= {item: receipt["tickets"][agent][item] - 1} if item else {}
    receipt["terms"].append({"tickets": 1, "changes": lucky})
    receipt["tickets"]["fay"]["north"] = 1
    assert "ute gives no chance" in mismatches(tmp_path, resealed(receipt | {"assignment": lucky}))


def test_closed_items_must_be_a_best_set(tmp_path):
    items = {name: {"seats": 2, "minimum": 2, "optional": True} for name in "xyz"}
    instance = {"items": items, "agents": {key: [["x", "y"], "z"] for key in "ab"}}
    market = fa.load(instance)
    for item, is_best in (("x", True), ("y", True), ("z", False)):
        odds = {"algorithm": "ps", "assignment": {key: {item: 1} for key in "ab"}}
        receipt = fa.draw(market, odds, "s").to_dict()
        assert receipt["closed"] == sorted({*"xyz"} - {item})
        assert (receipt["algorithm"] == "ps") == is_best and not mismatches(
            tmp_path, receipt, instance
        )
    assert "not a best set" in mismatches(
        tmp_path, resealed(receipt | {"algorithm": "ps"}), instance
    )
    assert "closed" in mismatches(tmp_path, resealed(receipt | {"closed": ["x", "w"]}), instance)


def test_a_receipt_must_show_the_instances_pools(tmp_path):
    forged = resealed(receipt_for("ute") | {"pools": {"p": ["east", "south"]}})
    assert "pools are not the instance's" in mismatches(tmp_path, forged)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"procedure": "rounding/9"}, "unknown procedure"),
        ({"procedure": "rounding/1"}, "cannot have `items`"),
        ({"procedure": "term/2"}, "lacks `terms`"),
        ({"order": ["ana"] * 6}, "every agent once"),
        ({"layers": [1]}, "add up to 6"),
        ({"items": ["north"]}, "unknown item"),
        ({"pools": {"p": ["east", "south"], "q": ["north", "south"]}}, "nested or disjoint"),
        ({"pools": {"p": []}}, "empty"),
        ({"tickets": {}}, "empty"),
    ],
)
def test_a_malformed_receipt_is_refused(edit, message):
    with pytest.raises(fa.InputError, match=message):
        fa.verify(None, receipt_for("ce") | edit)


def test_odds_for_an_unknown_procedure_are_refused():
    market = fa.load(ADMISSIONS)
    with pytest.raises(fa.InputError, match="unknown procedure 'rounding/9'"):
        fa.draw(market, fa.solve(market).to_dict() | {"procedure": "rounding/9"}, "s")
    with pytest.raises(fa.InputError, match=r"version must be 1.* not 9"):
        fa.solve(market, procedure_version=9)


def test_a_sample_seed_other_than_the_default_is_pointed_out():
    market = fa.load({"items": ["x"], "agents": {f"a{n}": ["x"] for n in range(12)}})
    for seed in (0, 10**30):
        found = fa.verify(market, fa.draw(market, fa.solve(market, "rsd", sample_seed=seed), "s"))
        assert found and ("not the default" in str(found)) == bool(seed)


def test_a_sample_that_this_machine_may_not_repeat_is_undecided(monkeypatch):
    market = fa.load(INSTANCES / "biased-scores.yaml")
    elsewhere = fa.solve(market, "ute", procedure_version=1).to_dict()
    receipt = fa.draw(market, elsewhere, "s")
    own = scores.sampled_orders
    monkeypatch.setattr(priority, "sampled_orders", lambda *given: own(*given)[:, ::-1].copy())
    assert statuses(fa.verify(market, receipt))["algorithm"] == "failed"
    monkeypatch.setattr(provenance, "sample_is_fragile", lambda market, sample: True)
    found = fa.verify(market, receipt)
    assert not found and "neither confirmed nor refuted" in str(found)
    assert (statuses(found)["algorithm"], statuses(found)["result"]) == ("not made", "passed")
