"""The applicants' page and the report under quotas, reserves, weights and teams."""

import json

import pytest
from admissions_support import markets
from browser import Browser, needs_browser
from support import INSTANCES, run, saved
from visitor import EMPTY_PAGE, chosen, drawn_page, looked_up, seen

import fairassign_cli as fa

pytestmark = pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")
CHARTER, WORKSHOPS = INSTANCES / "charter.yaml", INSTANCES / "workshops.yaml"
RULES = [
    *("quotas pools minimum", "quotas members ties", "reserves prefers", "reserves quotas"),
    *("members goals", "weight"),
]


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("chromium"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    chromium.open(EMPTY_PAGE)
    yield chromium
    assert chromium.complaints() == []


@needs_browser
@pytest.mark.slow
@pytest.mark.parametrize("rules", RULES)
def test_the_script_repeats_each_procedure_of_version_3(browser, tmp_path, rules):
    for _, market, _ in markets(rules, 2, agents=9):
        odds = fa.solve(market, "ute")
        for published in (odds, fa.decompose(market, odds)):
            shown = chosen(browser, saved(tmp_path, fa.draw(market, published, rules).to_dict()))
            assert shown["fingerprint"] == published.to_dict()["fingerprint"], shown
            for check in ("fingerprints", "procedure", "result"):
                assert shown["checks"][check] == "passed", shown


@needs_browser
@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "state"),
    [
        ({"assignment_by_part": {}}, "fail"),
        ({"teams": {"fay and gus": ["fay", "zed"]}}, "fail"),
        ({"teams": {}}, "fail"),
        ({"assignment_by_part": {"ana": 9}}, "unreadable"),
        ({"tickets_by_part": {}}, "unreadable"),
        ({"parts": {"pottery": [2, 1, 0]}}, "unreadable"),
    ],
)
def test_the_script_sees_a_changed_part_or_team(browser, tmp_path, edit, state):
    market = fa.load(WORKSHOPS)
    receipt = fa.draw(market, fa.solve(market), "s").to_dict()
    assert chosen(browser, saved(tmp_path, receipt | edit))["state"] == state


@needs_browser
@pytest.mark.slow
@pytest.mark.parametrize(
    ("instance", "algorithm", "member", "team"),
    [(CHARTER, "rsd", "Eva", "ruiz"), (WORKSHOPS, "ce", "gus", "fay and gus")],
)
def test_a_member_finds_her_team(browser, tmp_path, instance, algorithm, member, team):
    page, *_ = drawn_page(tmp_path, instance, "--algo", algorithm)
    browser.open(page)
    assert "failed" not in seen(browser)["checks"].values()
    card = looked_up(browser, member)
    assert card.startswith(f"{team} A team of ") and card == looked_up(browser, team)
    assert run("verify", instance, page)


@pytest.mark.parametrize("rules", ["quotas members", "reserves weight"])
def test_no_public_file_holds_a_group_and_whoever_writes_one_is_told(tmp_path, rules):
    ((instance, _, _),) = markets(rules, 1)
    text = json.dumps(instance).replace('"g"', '"secret-g"').replace('"h"', '"secret-h"')
    source = saved(tmp_path, text.replace('"either"', '"secret"'))
    for name, *command in (
        ("page.html", "draw", "--seed", "s"),
        ("receipt.json", "draw", "--seed", "s"),
        ("lottery.json", "decompose"),
        ("odds.json", "solve"),
    ):
        told = run(*command, source, "--algo", "ute", "-o", tmp_path / name).stderr
        assert f"reveals who is in the groups with `{rules.split()[0]}`" in " ".join(told.split())
        if name != "odds.json":  # whose cut-offs name each reserve, and no person
            assert "secret" not in (tmp_path / name).read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_report_sets_groups_beside_no_reserves_and_names_nobody_in_an_excuse(tmp_path):
    run("report", CHARTER, "-o", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Taking turns, no reserves" in page
    assert "This check excuses" in page and "It is excused" not in page
