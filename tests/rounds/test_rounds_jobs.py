"""Each job on instances with `slots` or `picks`, against small cases worked by hand."""

import copy
import json

import pytest
from reference import rounds as reference
from support import INSTANCES, run, run_json, run_process, saved

import fairassign_cli as fa
from fairassign_cli.service import solving
from fairassign_cli.service.attempts import attempt
from fairassign_cli.service.options import Options

pytestmark = pytest.mark.filterwarnings("ignore")
WEEK, ELECTIVES = INSTANCES / "project-week.yaml", INSTANCES / "electives.yaml"
# Whoever loses w in the first round goes first in the second, and takes y.
RIVALS = {
    "picks": 2,
    "items": dict.fromkeys("wxyz", 1),
    "agents": {"ana": ["w", "x", "y", "z"], "ben": ["w", "x", "y", "z"]},
}
BY_MERIT = RIVALS | {"priority": {"rankings": [{"order": ["ana", "ben"]}]}}


def drawn(instance, algorithm="ce", seed="1"):
    market = fa.load(instance)
    return fa.draw(market, fa.solve(market, algorithm), seed)


def bundles(result):
    rows = result.to_dict()["assignment"].items()
    return {agent: "".join(item or "-" for item in hers.values()) for agent, hers in rows}


@pytest.mark.parametrize("algorithm", ["ce", "ute", "rsd"])
def test_whoever_fared_worst_goes_first_unless_the_priority_is_to_stay(algorithm):
    assert bundles(drawn(BY_MERIT, algorithm)) == {"ana": "wz", "ben": "xy"}
    same = BY_MERIT | {"later-rounds": "same-priority"}
    assert bundles(drawn(same, algorithm)) == {"ana": "wy", "ben": "xz"}


def test_a_round_without_a_seat_counts_before_any_rank():
    instance = {
        "slots": ["am", "pm"],
        "items": {
            "x": {"seats": 1, "in": "am"},
            "y": {"seats": 1, "in": "am"},
            "z": {"seats": 1, "in": "pm"},
        },
        "agents": {"ana": ["x", "z"], "ben": ["z", "x", "y"], "cho": ["x", "z"]},
        "priority": {"rankings": [{"order": ["ana", "ben", "cho"]}]},
    }
    assert bundles(drawn(instance)) == {"ana": "x-", "ben": "y-", "cho": "-z"}


@pytest.mark.parametrize("algorithm", ["ce", "ute", "rsd"])
def test_tiers_come_before_noisy_scores_and_a_better_score_still_counts_within_one(algorithm):
    """ana and ben share their first choices in the morning, and so fare worse than the others."""
    scores = {"ana": 50.0, "ben": 50.01, "cho": 90, "dev": 91}
    agents = {
        name: {"preferences": {"am": ["x", "y"], "pm": ["z"]}, "score": score}
        for name, score in scores.items()
    }
    instance = {
        "slots": ["am", "pm"],
        "items": {"x": 2, "y": 2, "z": 1},
        "agents": agents,
        "priority": {"scores": {"noise": {"distribution": "normal", "sd": 1}, "samples": 100}},
    }
    tickets = drawn(instance, algorithm).to_dict()["rounds"][1]["tickets"]
    assert tickets["cho"] == tickets["dev"] == {}
    assert algorithm == "rsd" or tickets["ben"]["z"] >= tickets["ana"].get("z", 0)
    assert algorithm != "ce" or tickets["ana"] == {}


def test_the_estimate_is_near_the_true_odds_and_reports_its_progress():
    stages = []
    done = attempt(
        lambda: solving.solve(RIVALS, Options(repeats=40)), lambda *at: stages.append(at)
    )
    odds = done.result.document()
    assert odds["assignment"]["ana"]["1"] == {"w": 0.5, "x": 0.5}
    assert odds["assignment"]["ana"]["2"] == pytest.approx({"y": 0.5, "z": 0.5}, abs=0.2)
    assert odds["assignment"]["ana"]["2"]["y"] + odds["assignment"]["ben"]["2"]["y"] == 1
    assert odds["repeats"] == 40 and odds["standard_error"] == pytest.approx(0.079, abs=0.001)
    assert [at for task, at in stages if task.startswith("Estimating")] == [
        n / 40 for n in range(40)
    ]


@pytest.mark.parametrize("algorithm", ["ce", "rsd"])
def test_a_trial_of_the_estimate_is_a_real_draw(algorithm):
    market = fa.load(ELECTIVES)
    odds = fa.solve(market, algorithm, repeats=1)
    receipt = fa.draw(market, odds, "estimate 1").to_dict()
    for agent, hers in odds.to_dict()["assignment"].items():
        got, tickets = receipt["assignment"][agent]["3"], receipt["rounds"][2]["tickets"][agent]
        due = {item: count / 2**40 for item, count in tickets.items()}
        assert hers["3"] == pytest.approx(due if algorithm == "ce" else {got: 1} if got else {})


def test_a_minimum_out_of_reach_is_reported_and_does_not_stop_the_draw(tmp_path):
    instance = {
        "slots": ["am", "pm"],
        "items": {"choir": {"seats": 2, "minimum": 2}, "art": 3},
        "agents": dict.fromkeys(["ana", "ben", "cho"], ("art", "choir")),
    }
    done = run("draw", saved(tmp_path, instance), "--seed", "1", "-f", "json")
    assert "in pm, choir has 1, below its minimum of 2" in done.stderr
    receipt = json.loads(done.stdout)
    assert receipt["shortfalls"] == [{"slot": "pm", "name": "choir", "minimum": 2, "people": 1}]
    assert fa.verify(fa.load(instance), receipt)
    assert not fa.verify(fa.load(instance), receipt | {"shortfalls": []})


def test_the_fingerprint_covers_what_joins_the_rounds():
    week = {"slots": ["a", "b"], "items": {"x": {"seats": 1}, "y": 1}, "agents": {"ana": {}}}
    variants = [
        week,
        week | {"slots": ["b", "a"]},
        week | {"clashes": [["x", "y"]]},
        week | {"later-rounds": "same-priority"},
        week | {"agents": {"ana": {"in": ["a"]}}},
        week | {"agents": {"ana": {"preferences": {"b": ["x"]}}}},
        week | {"items": {"x": {"seats": {"a": 1, "b": 2}}, "y": 1}},
        week | {"slots": ["1", "2"]},
        week | {"slots": None, "picks": 2},
    ]
    found = [drawn(one).to_dict()["fingerprints"]["odds"] for one in variants]
    assert len(set(found)) == len(found)


@pytest.fixture(scope="module")
def week():
    market = fa.load(WEEK)
    odds = fa.solve(market, repeats=2).to_dict()
    return market, odds, fa.draw(market, odds, "4 8 15").to_dict()


@pytest.mark.slow
def test_a_draw_from_the_published_file_is_that_of_the_algorithm(week):
    market, odds, receipt = week
    assert receipt == drawn(WEEK, seed=" 4  8 15").to_dict()
    published = {"seed": "4 8 15", "fingerprint": odds["fingerprint"], "odds": odds}
    checks = fa.verify(market, receipt, **published).to_dict()["checks"]
    assert {one["status"] for one in checks} == {"passed"}
    alone = fa.verify(None, receipt, **published)
    assert alone and "Without the instance" in alone.to_dict()["notes"][0]


def resealed(receipt):
    """With the timetable and the outer fingerprints that its rounds give, as a forger would."""
    for agent, hers in receipt["assignment"].items():
        hers |= zip(hers, (one["assignment"][agent] for one in receipt["rounds"]), strict=True)
    receipt["fingerprints"] |= reference.fingerprints(receipt)
    return receipt


def failed(market, receipt, **published):
    checks = fa.verify(market, receipt, **published).to_dict()["checks"]
    return {one["check"] for one in checks if one["status"] == "failed"}


@pytest.mark.slow
def test_an_edited_receipt_does_not_verify(week):
    market, odds, receipt = week
    other = fa.draw(market, odds, "another").to_dict()
    edited = copy.deepcopy(receipt)
    edited["assignment"]["cho"]["Wed"] = "cooking"
    assert failed(None, edited) == {"rounds"}
    assert failed(None, receipt | {"seed": "16"}) == {"fingerprints", "rounds"}
    assert failed(None, receipt | {"closed": {"Tue": ["drama"]}}) == {"fingerprints"}
    assert "algorithm" in failed(
        market, resealed(copy.deepcopy(receipt) | {"closed": {"Tue": ["drama"]}})
    )
    mixed = resealed(
        copy.deepcopy(receipt) | {"rounds": [*receipt["rounds"][:2], other["rounds"][2]]}
    )
    assert "rounds" in failed(None, mixed)
    assert failed(market, receipt, seed="16", fingerprint="0" * 32) == {
        "published seed",
        "published fingerprint",
    }
    assert failed(market, receipt, odds=fa.solve(market, "rsd", repeats=1)) == {"published odds"}
    assert failed(fa.load(ELECTIVES), receipt) == {"instance"}


def test_a_later_round_must_follow_from_the_earlier_ones_to_the_ticket():
    """Its odds are made after the seed is known, when a ticket or two can choose the result."""
    instance = {"picks": 2, "items": {"w": {"seats": 2}, "x": {"seats": 1}}}
    instance["agents"] = {
        name: {"preferences": ["w", "x"], "groups": []} for name in ("ana", "ben")
    }
    market, receipt = fa.load(instance), drawn(instance).to_dict()
    ordinary = reference.Rounds(instance).round_instance(receipt["assignment"], "2")

    def with_second_round(second, odds):
        odds = {"algorithm": "ce", "assignment": odds}
        forged = fa.draw(fa.load(second), odds, "1 #2").to_dict()
        return resealed(copy.deepcopy(receipt) | {"rounds": [receipt["rounds"][0], forged]})

    assert with_second_round(ordinary, {"ana": {"x": 0.5}, "ben": {"x": 0.5}}) == receipt
    nudged = with_second_round(ordinary, {"ana": {"x": 0.5 + 1e-11}, "ben": {"x": 0.5 - 1e-11}})
    assert fa.verify(None, nudged) and not fa.verify(market, nudged)
    assert "not to the last digit" in " ".join(str(fa.verify(market, nudged)).split())
    favoured = ordinary | {"priority": {"rankings": [{"order": ["ana", "ben"]}]}}
    assert failed(market, with_second_round(favoured, {"ana": {"x": 1}, "ben": {}})) == {"instance"}


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"fingerprint": "0" * 64}, "fingerprint is not that of its content"),
        ({"instance_fingerprint": "0"}, "written for another instance"),
        ({"algorithm": "rsd"}, "the first round has another `algorithm`"),
        ({"closed": {"Mon": ["cooking"]}}, "not optional items"),
        ({"closed": {"Sun": []}}, "unknown slot 'Sun'"),
        ({"slots": ["Mon", "Tue", "Thu"]}, "slots or picks are not the instance's"),
        ({"procedure": "rounds/2"}, "a later release may be needed"),
        ({"first_round": {}}, "first_round: expected odds"),
        ({"format": "fairassign-assignment/1"}, "expected the odds that `solve` wrote"),
    ],
)
def test_edited_odds_are_not_drawn_from(week, edit, message):
    market, odds, _ = week
    with pytest.raises(fa.InputError, match=message):
        fa.draw(market, odds | edit, "1")


def test_the_first_rounds_odds_that_people_read_are_those_that_are_drawn_from():
    market = fa.load(RIVALS)
    odds = fa.solve(market, repeats=1).to_dict()
    receipt = fa.draw(market, odds, "1")
    odds["assignment"]["ana"]["1"] = {"w": 1.0}
    with pytest.raises(fa.InputError, match="not `first_round`'s"):
        fa.verify(market, receipt, odds=odds)


def test_with_picks_she_moves_up_within_a_full_pool():
    instance = {
        "picks": 2,
        "items": {"x": 1, "y": 1},
        "pools": {"room": {"items": ["x", "y"], "seats": 2}},
        "agents": {"ana": ["x"], "ben": ["x", "y"]},
        "priority": BY_MERIT["priority"],
    }
    found = fa.refill(fa.load(instance), drawn(instance), changes=[{"seats": {"x": 2}}])
    assert bundles(found) == {"ana": "x-", "ben": "x-"}


def test_saving_odds_from_python_says_what_they_reveal(tmp_path):
    agents = RIVALS["agents"] | {"cho": {"preferences": ["w"], "groups": ["staff"]}}
    market = fa.load(RIVALS | {"agents": agents, "quotas": [{"groups": ["staff"], "seats": 1}]})
    with pytest.warns(UserWarning, match="reveals who is in the groups"):
        fa.solve(market, repeats=1).write(tmp_path / "odds.json")


def test_the_audit_reports_on_the_whole():
    """ben has ranks 3 and 4 of four, worth 3 + 2 points, and ana's second seat alone is worth 4."""
    market = fa.load(BY_MERIT)
    fair = fa.audit(market, drawn(BY_MERIT)).to_dict()
    assert fair["ok"] and [one["round"] for one in fair["rounds"]] == ["1", "2"]
    assert fair["whole"]["summed_rank"] == {"mean": 5, "sd": 0, "least": 5, "most": 5}
    assert fair["whole"]["seats"] == {"2": 2}
    greedy = {"ana": {"1": "w", "2": "x"}, "ben": {"1": "y", "2": "z"}}
    found = fa.audit(market, {"assignment": greedy}).to_dict()
    assert not found["ok"] and found["properties"]["ex-post"]["witnesses"][0]["text"].startswith(
        "Round 1: "
    )
    assert found["whole"]["summed_rank"] == {"mean": 5, "sd": 2, "least": 3, "most": 7}
    assert found["whole"]["envy_beyond_one_seat"]["agents"] == 0
    del greedy["ben"]["2"]
    envy = fa.audit(market, {"assignment": greedy}).to_dict()["whole"]["envy_beyond_one_seat"]
    assert envy == {
        "agents": 1,
        "pairs": 1,
        "examined": 2,
        "witnesses": [{"agent": "ben", "envies": "ana"}],
    }


@pytest.mark.parametrize(
    "timetable",
    [
        {"ben": {"1": "law", "2": "law"}},
        {"ben": {"1": "film", "3": "music"}},
        {"fay": {"1": "film", "2": "spanish"}},
        {"ben": {"1": "film"}, "cho": {"2": "film"}, "dev": {"3": "film"}},
    ],
    ids=["twice", "clash", "too many", "over the seats"],
)
def test_a_timetable_that_breaks_a_rule_is_infeasible(timetable):
    market = fa.load(ELECTIVES)
    assert fa.audit(market, {"assignment": {"ben": {"1": "law"}}}, require="none")
    assert not fa.audit(market, {"assignment": timetable}, require="none").to_dict()["feasible"]


def test_explain_tells_a_round_without_naming_anyone_else():
    instance = BY_MERIT | {"clashes": [["w", "z"]]}
    told = fa.explain(fa.load(instance), "ana", assignment=drawn(instance))
    second = told.to_dict()["rounds"][1]
    assert (second["item"], second["fared_worse"]) == (None, 1)
    assert second["ruled_out"] == {"w": "w", "z": "w"}
    before = fa.explain(fa.load(instance), "ana", repeats=2)
    assert before.to_dict()["odds"] == {"1": {"w": 1}, "2": {}}
    assert "z clashes with your w" in " ".join(str(told).split())
    assert "ben" not in f"{told} {before} {told.to_dict()} {before.to_dict()}"


TWO_DAYS = {
    "slots": ["Mon", "Tue"],
    "items": {"x": 1, "y": 2, "z": {"seats": 2, "in": ["Tue"], "details": {"room": "4"}}},
    "agents": {
        "ana": {"preferences": ["x", "y", "z"], "details": {"class": "5b"}},
        "ben": {"preferences": ["x", "z", "y"], "details": {"class": "5a"}},
        "cho": {"preferences": ["x", "y"], "details": {"class": "5b"}},
    },
    "priority": {"rankings": [{"order": ["ana", "ben", "cho"]}]},
}


def test_the_lists_by_person_item_and_class(tmp_path):
    result = drawn(TWO_DAYS)
    assert bundles(result) == {"ana": "xy", "ben": "yx", "cho": "y-"}
    cells = lambda by, *keys: [tuple(map(row.get, keys)) for row in result.rows(by)]  # noqa: E731
    assert cells("class", "agent", "Mon", "Tue") == [
        ("ben", "y", "x"),
        ("ana", "x", "y"),
        ("cho", "y", None),
    ]
    assert cells("item", "slot", "item", "agent", "choice", "room") == [
        ("Mon", "x", "ana", 1, None),
        ("Mon", "y", "ben", 3, None),
        ("Mon", "y", "cho", 2, None),
        ("Tue", "x", "ben", 1, None),
        ("Tue", "y", "ana", 2, None),
        ("Tue", "z", None, None, "4"),
    ]
    # Nobody waits for what she has on the other day, or for what does not run.
    assert cells("waiting", "slot", "waiting for", "agent") == [
        ("Mon", "x", "cho"),
        ("Tue", "x", "cho"),
    ]
    result.write(tmp_path / "doors.html", by="item")
    result.write(tmp_path / "slips.html", by="slips by class")
    assert "<bdi>x, Tue</bdi>" in (tmp_path / "doors.html").read_text()
    assert "<bdi>Tue</bdi>: no seat" in (tmp_path / "slips.html").read_text()
    result.write(tmp_path / "lists.xlsx")
    assert fa.verify(fa.load(TWO_DAYS), result, waiting=tmp_path / "lists.xlsx")
    assert not fa.verify(fa.load(RIVALS), drawn(RIVALS), waiting=tmp_path / "lists.xlsx")


def test_a_change_in_one_slot_frees_a_seat_in_another():
    """Once cho has x on Monday she no longer has y, and so can take it on Tuesday."""
    market, receipt = fa.load(TWO_DAYS), drawn(TWO_DAYS)
    changes = [{"leaves": "ana", "slot": "Mon"}]
    found = fa.refill(market, receipt, changes=changes)
    assert bundles(found) == {"ana": "-y", "ben": "yx", "cho": "xy"}
    assert [(one["slot"], one["agent"], one["to"]) for one in found.to_dict()["moves"]] == [
        ("Mon", "cho", "x"),
        ("Tue", "cho", "y"),
    ]
    assert [row["agent"] for row in found.rows("tell")] == ["ana", "cho"]
    assert fa.verify(market, receipt, refill=found, changes=changes)
    assert not fa.verify(market, receipt, refill=found, changes=[{"leaves": "ana"}])
    assert fa.verify(market, receipt, refill=fa.refill(market, receipt, ["ana"]))


def test_with_picks_she_gives_up_her_worst_seat_and_never_gets_a_declined_one_back():
    market, receipt = fa.load(BY_MERIT), drawn(BY_MERIT)
    assert [(row["waiting for"], row["agent"]) for row in receipt.rows("waiting")] == [
        ("w", "ben"),
        ("x", "ana"),
        ("y", "ana"),
    ]
    assert fa.refill(market, receipt).rows("waiting") == receipt.rows("waiting")
    found = fa.refill(market, receipt, changes=[{"declines": "ana", "slot": "1"}])
    assert bundles(found) == {"ana": "-y", "ben": "xw"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"declines": "ana"}, "say which slot is meant, by `slot`: one of 'Mon', 'Tue'"),
        ({"leaves": "ana", "slot": "Tues"}, "unknown slot 'Tues'; did you mean 'Tue'"),
        ({"moves": {"agent": "cho", "to": "y"}, "slot": "Tue"}, "cho already has y, or something"),
        ({"joins": {"eva": {"in": ["Sun"]}}}, r"joins.eva.in: unknown slot 'Sun'"),
        ({"joins": {"eva": {"picks": 1}}}, "`picks` cannot be combined with `slots`"),
        ({"joins": {"eva": {"members": ["p", "q"]}}}, "`slots` cannot be combined with `members`"),
        ({"joins": {"eva": ["x"]}, "slot": "Mon"}, "by `in` or `picks`"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(change, message):
    with pytest.raises(fa.InputError, match=message):
        fa.refill(fa.load(TWO_DAYS), drawn(TWO_DAYS), changes=[change])


@pytest.mark.parametrize(
    "rule",
    [
        {"quotas": [{"groups": ["g"], "seats": 1}]},
        {"reserves": [{"group": "g", "seats": 1, "items": ["x"]}]},
    ],
)
def test_an_item_does_not_open_in_another_slot_without_its_rules(rule):
    instance = rule | {
        "slots": ["Mon", "Tue"],
        "items": {"x": {"seats": 2, "in": ["Mon"]}, "y": 3},
        "agents": {name: {"preferences": ["x"], "groups": ["g"]} for name in ("a", "b", "c")},
    }
    market, receipt = fa.load(instance), drawn(instance)
    assert fa.refill(market, receipt, changes=[{"seats": {"x": 3}, "slot": "Mon"}])
    with pytest.raises(fa.InputError, match="does not run in 'Tue'"):
        fa.refill(market, receipt, changes=[{"seats": {"x": 3}, "slot": "Tue"}])


def test_a_latecomer_has_a_list_for_each_slot():
    eva = {"preferences": {"Mon": ["z"], "Tue": ["y", "z"]}}
    found = fa.refill(fa.load(TWO_DAYS), drawn(TWO_DAYS), changes=[{"joins": {"eva": eva}}])
    assert bundles(found)["eva"] == "-y"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["compare", WEEK], "the instance has `slots`, and `compare`"),
        (["decompose", ELECTIVES], "the instance has `picks`, and `decompose`"),
        (["solve", WEEK, "--exact"], "with `slots` the odds of later rounds are an estimate"),
        (["draw", WEEK, "--seed", 1, "--procedure-version", 1], "cannot keep `slots`"),
        (["solve", WEEK, "--algo", "naive"], "it needs `later-rounds: same-priority`"),
        (["report", WEEK, "--goals", "-o", "r.html"], "the goals are not compared"),
        (["solve", INSTANCES / "admissions.yaml", "--repeats", 5], "--repeats is only for"),
        (["audit", WEEK, "--assignment", INSTANCES / "seats.csv"], "in JSON or YAML"),
    ],
)
def test_what_does_not_work_in_rounds_is_refused_by_name(words, message, tmp_path):
    assert message in run(*words, code=2, cwd=tmp_path).stderr


def test_ps_says_that_it_ignores_the_tiers():
    assert "ps ignores every priority" in run("draw", ELECTIVES, "-a", "ps", "--seed", 1).stderr


@pytest.mark.slow
def test_the_commands_work_as_processes_and_in_every_format(tmp_path):
    odds, receipt = tmp_path / "odds.yaml", tmp_path / "receipt.yaml"
    run("solve", ELECTIVES, "--repeats", 2, "-o", odds)
    run_process("draw", ELECTIVES, "--assignment", odds, "--seed", "é 1", "-o", receipt)
    assert run_json("verify", ELECTIVES, receipt, "--odds", odds, "--seed", "e\u0301 1")["ok"]
    assert "<testsuite" in run("audit", ELECTIVES, "--assignment", receipt, "-f", "junit").stdout
    assert "trial draw" in run("audit", ELECTIVES, "--assignment", odds).stdout
    assert run("solve", ELECTIVES, "--repeats", 2, "-f", "csv").stdout.startswith(
        "agent,pick,item,"
    )
    for extra in (["--by", "item"], ["-o", tmp_path / "odds.xlsx"]):
        run("solve", WEEK, "--repeats", 2, *extra)
    assert "film" in run("explain", ELECTIVES, "ana", "--assignment", receipt, "-f", "csv").stdout
    run("refill", ELECTIVES, receipt, "--left", "fay", "-o", tmp_path / "now.xlsx")
