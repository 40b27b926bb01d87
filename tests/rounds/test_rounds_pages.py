"""The applicants' page and the report of a series, in a real browser."""

import json

import pytest
from browser import Browser, needs_browser
from reference import rounds as reference
from support import INSTANCES, run, saved
from visitor import EMPTY_PAGE, SEED, chosen, compared, drawn_page, looked_up, seen, text_of

import fairassign_cli as fa

pytestmark = [needs_browser, pytest.mark.slow, pytest.mark.filterwarnings("ignore")]
WEEK = {
    "name": "<b>Week</b>",
    "slots": ["Mon", "<i>Tue"],
    "items": {"x": 1, "y": 2},
    "agents": {"ana": ["x", "y"], "ben": ["x", "y"], "cho": {"preferences": ["x"], "in": "Mon"}},
    "priority": {"rankings": [{"order": ["ana", "ben", "cho"]}]},
}


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    made = Browser(tmp_path_factory.mktemp("chromium"))
    yield made
    made.close()


def test_the_page_repeats_every_round_and_shows_a_timetable(browser, tmp_path):
    page, odds, own = drawn_page(tmp_path, WEEK)
    browser.open(page)
    assert seen(browser)["fingerprint"] == odds
    found = compared(browser, SEED, odds, own)
    assert found["state"] == "pass" and "in all 2 rounds" in found["why"]["result"]
    assert "Not checked: that the chances of later rounds follow" in found["verdict"]
    assert "Only “fairassign verify”" in text_of(browser, "#notes")
    assert "Mon y Your 2nd choice. <i>Tue x Your 1st choice." in looked_up(browser, "ben")
    hers = looked_up(browser, "cho")
    assert "Mon no seat <i>Tue not taking part" in hers and "Mon x 1st of 1" in hers
    run("verify", saved(tmp_path, WEEK), page, "--page-fingerprint", own)
    page.write_text(page.read_text().replace('"away":[[],[2]]', '"away":[[],[]]'))
    run("verify", saved(tmp_path, WEEK), page, code=1)
    browser.open(page)
    assert seen(browser)["checks"]["sections"] == "failed"


def test_the_page_and_the_command_agree_on_receipts_and_on_edits(browser, tmp_path):
    browser.open(EMPTY_PAGE)
    for seed, has_slots in ((3, True), (9, True), (10, True), (7, False), (11, False)):
        market = fa.load(reference.random_instance(seed, has_slots))
        receipt = fa.draw(market, fa.solve(market, "ute"), SEED).to_dict()
        found = chosen(browser, saved(tmp_path, receipt, f"{seed}.json"))
        assert (found["state"], found["fingerprint"]) == ("open", receipt["fingerprints"]["odds"])
    timetable = receipt["assignment"]
    edits = [
        {"seed": "1"},
        {"rounds": receipt["rounds"][::-1]},
        {"closed": {"1": ["i0"]}},
        {"assignment": timetable | {"a0": dict.fromkeys(timetable["a0"], "i3")}},
    ]
    for number, edit in enumerate(edits):
        assert not fa.verify(None, receipt | edit)
        assert (
            chosen(browser, saved(tmp_path, receipt | edit, f"e{number}.json"))["state"] == "fail"
        )


def test_the_page_shows_how_things_stand_after_changes(browser, tmp_path):
    instance, page = saved(tmp_path, WEEK), tmp_path / "now.html"
    changes = [{"leaves": "ana", "slot": "Mon", "reason": "Dentist"}, {"joins": {"eva": ["y"]}}]
    listed, receipt = saved(tmp_path, json.dumps(changes), "changes.json"), tmp_path / "r.json"
    run("draw", instance, "--seed", SEED, "-o", receipt)
    run("refill", instance, receipt, "--changes", listed, "-o", page)
    run("verify", instance, page, "--changes", listed)
    assert "Dentist" not in page.read_text()
    browser.open(page)
    assert seen(browser)["state"] == "open"
    assert "Mon x Your 1st choice. A seat came free" in looked_up(browser, "cho")
    assert "Mon y A seat came free" in looked_up(browser, "eva")


def test_the_report_shows_each_round_and_the_methods(browser, tmp_path):
    market = fa.load(WEEK)
    found = fa.report(market, repeats=2)
    assert {one["name"]: one["first_choices"] for one in found.to_dict()["columns"]}["ce"] == 2
    found.write(tmp_path / "report.html")
    browser.open(tmp_path / "report.html")
    text = text_of(browser, "body")
    assert text.startswith("<b>Week</b>") and "Every round passes its checks." in text
    assert "Check Mon <i>Tue" in text and "First choices 2" in text
    handmade = saved(tmp_path, {"assignment": {"ben": {"1": "film", "2": "music"}}})
    run("report", INSTANCES / "electives.yaml", "--assignment", handmade, "-o", tmp_path / "r.html")
    browser.open(tmp_path / "r.html")
    assert "A round fails a check." in text_of(browser, "header")
