"""A receipt verifies, for good, and any change to it or to its instance shows."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from reference import GUARANTEES
from strategies import instances
from support import DATA, INSTANCES, needs_data, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.files.receipt import open_receipt
from fairassign_cli.operations.verifying import verify

ADMISSIONS = INSTANCES / "admissions.yaml"


def receipt_for(algorithm, instance=ADMISSIONS, seed="4 8 15"):
    market = fa.load(instance)
    odds = fa.solve(market, "ute" if algorithm == "lottery" else algorithm)
    return fa.draw(
        market, fa.decompose(market, odds) if algorithm == "lottery" else odds, seed
    ).to_dict()


def mismatches(folder, receipt, instance=ADMISSIONS, **published):
    document = open_receipt(str(saved(folder, receipt, "receipt.json")))
    return " ".join(verify(fa.load(instance), document, **published).mismatches)


each_procedure = pytest.mark.parametrize("algorithm", ["ute", "rsd", "lottery"])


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
    forged, genuine = receipt_for("ps"), receipt_for("ce")
    forged["algorithm"], forged["fingerprints"]["draw"] = "ce", genuine["fingerprints"]["draw"]
    assert mismatches(tmp_path, forged).startswith("the odds are not ce's")


def test_a_receipt_does_not_repeat_a_false_claim():
    market = fa.load(ADMISSIONS)
    odds = fa.solve(market, "ps").to_dict() | {"algorithm": "ce"}
    with pytest.warns(match="not what ce gives"):
        assert fa.draw(market, odds, "seed").to_dict()["algorithm"] is None


def test_a_receipt_outlives_a_solvers_last_digits(tmp_path):
    market = fa.load(ADMISSIONS)
    odds = fa.solve(market, "ute").to_dict()
    published = odds["fingerprint"]
    odds["assignment"]["ana"]["north"] -= 1e-11
    receipt = fa.draw(market, odds, "seed").to_dict()
    assert receipt["algorithm"] == "ute" and not mismatches(tmp_path, receipt)
    assert "not the published one" in mismatches(tmp_path, receipt, fingerprint=published)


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
    receipt["algorithm"], receipt["fingerprints"]["draw"] = "rsd", own["fingerprints"]["draw"]
    assert "is not its own" in mismatches(tmp_path, receipt, instance)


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


@needs_data
@pytest.mark.parametrize("file", ["strict", "ties"])
@pytest.mark.parametrize("algorithm", GUARANTEES)
def test_wpi_draws_verify_and_are_efficient(file, algorithm, tmp_path):
    instance = DATA / "wpi-2017" / f"{file}.json"
    market = fa.load(instance)
    receipt = fa.draw(market, fa.solve(market, algorithm, samples=50), "seed").to_dict()
    assert not mismatches(tmp_path, receipt, instance)
    assert fa.audit(market, receipt).ok
