"""`verify` on published lists and pages, and what `draw` says that its files reveal."""

import re

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font
from support import INSTANCES, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.notices import collected

# c gets the hall, for which b, a and e then wait.
QUEUE = {
    "name": "Clubs",
    "items": {"hall": 1, "lab": 1},
    "agents": {"a": ["hall"], "b": ["hall"], "c": ["hall"], "d": ["lab"], "e": ["hall"]},
    "priority": {"rankings": [{"order": ["c", "b", "a", "d", "e"]}]},
}
HEADING, ROWS = "waiting for,place,agent\n", "hall,1,b\nhall,2,a\nhall,3,e\n"


@pytest.fixture
def drawn(tmp_path):
    def write(name, instance=QUEUE):
        run("draw", saved(tmp_path, instance), "--seed", "1", "-o", tmp_path / name)
        return tmp_path / name

    return write


def lists_check(path, instance=QUEUE):
    market = fa.load(instance)
    found = fa.verify(market, fa.draw(market, fa.solve(market), "1"), waiting=path)
    check = found.to_dict()["checks"][-1]
    assert found.ok == (check["status"] == "passed")
    return check["status"], " ".join(check["reasons"])


@pytest.mark.parametrize(
    ("text", "status", "why"),
    [
        (HEADING + ROWS, "passed", ""),
        ("\ufeffAgent;Place;Waiting for\r\ne;3.0;hall\r\nb;1;hall\r\n\r\na;2;hall", "passed", ""),
        ("hall,1,e\n" + HEADING + ROWS, "not made", "above the headings in row 2"),
        ("List,No.,Child\nhall,1,e\n" + HEADING + ROWS, "not made", "above the headings"),
        (HEADING + "hall,1,e\n" + HEADING + ROWS, "failed", "row 2 "),
        (HEADING + ROWS + "Update: e goes first\n", "failed", "row 5 "),
        ("waiting for,place,agent,Place\nhall,1,b,3\nhall,2,a,2\nhall,3,e,1", "failed", "row 2 "),
        ("waiting for,place,agent,Rank\nhall,1,b,3\nhall,2,a,2\nhall,3,e,1", "not made", "D Rank"),
        (HEADING + ROWS.replace("3,e", "3,e,goes first"), "not made", "column 'D'"),
        (HEADING, "failed", "leaves out waiting for 'hall', place '1', agent 'b'"),
    ],
)
def test_all_of_a_table_is_checked_or_named(tmp_path, text, status, why):
    found, reasons = lists_check(saved(tmp_path, text, "lists.csv"))
    assert found == status and why in reasons


def cell(sheet, place, **new):
    def edit(book):
        for key, value in new.items():
            setattr(book[sheet][place], key, value)

    return edit


def behind_a_false_sheet(rows):
    def edit(book):
        book["Waiting lists"].sheet_state = "hidden"
        false = book.create_sheet("Lists", 0)
        for row in rows:
            false.append(row)

    return edit


def hide_the_first(book):
    book["Waiting lists"].row_dimensions[2].hidden = True


@pytest.mark.parametrize(
    ("edit", "status", "why"),
    [
        (lambda book: None, "passed", ""),
        (lambda book: book.remove(book["By item"]), "passed", ""),
        (behind_a_false_sheet([HEADING[:-1].split(","), ["hall", 1, "e"]]), "failed", "[Lists]"),
        (behind_a_false_sheet([["Club", "No.", "Child"], ["hall", 1, "e"]]), "failed", "hidden"),
        (cell("By person", "B2", value="hall"), "failed", "[By person]"),
        (cell("By person", "D2", value="hall (1)"), "failed", "[By person]"),
        (cell("By item", "E2", value="e"), "failed", "[By item]"),
        (cell("Summary", "B4", value="2"), "failed", "[Summary]"),
        (lambda book: book.create_sheet("News").append(["e is first"]), "not made", "[News]"),
        (hide_the_first, "not made", "hidden rows"),
        (cell("Waiting lists", "B3", number_format='"1"'), "not made", "number formats"),
        (cell("Waiting lists", "C2", font=Font(color="FFFFFF")), "not made", "hide text"),
        (cell("Waiting lists", "C2", comment=Comment("Not so", "")), "not made", "comments"),
    ],
)
@pytest.mark.slow
def test_all_of_a_workbook_is_checked_or_named(drawn, edit, status, why):
    book = openpyxl.load_workbook(path := drawn("result.xlsx"))
    edit(book)
    book.save(path)
    found, reasons = lists_check(path)
    assert found == status and why in reasons, reasons


def test_details_are_checked_where_the_instance_has_them(drawn):
    def naming(name):
        ana = {"preferences": ["hall"], "details": {"name": name}}
        return QUEUE | {"agents": QUEUE["agents"] | {"a": ana}}

    path = drawn("result.xlsx", naming("Ana"))
    statuses = [lists_check(path, one)[0] for one in (naming("Ana"), naming("Eve"), QUEUE)]
    assert statuses == ["passed", "failed", "not made"]


def test_what_is_unchecked_is_no_success(drawn, tmp_path):
    lists = saved(tmp_path, "hall,1,e\n" + HEADING + ROWS, "lists.csv")
    shown = run(
        "verify", saved(tmp_path, QUEUE), drawn("r.json"), "--waiting", lists, code=3
    ).stdout
    assert "not all that was published could be checked" in shown and "Verified" not in shown


def test_a_page_and_its_fingerprint_verify(drawn, tmp_path):
    instance, page = saved(tmp_path, QUEUE), tmp_path / "result.html"
    digits = run("draw", instance, "--seed", "1", "-o", page).stderr.split()[-1]
    page.write_bytes(page.read_text("utf-8").replace("\n", "\r\n").encode("utf-8-sig"))
    checks = run_json("verify", instance, page, "--page-fingerprint", digits[:32])["checks"]
    assert [(one["check"], one["status"]) for one in checks[-2:]] == [
        ("page", "passed"),
        ("page fingerprint", "passed"),
    ]
    receipt = drawn("receipt.json")
    reordered = fa.load(QUEUE | {"agents": dict(reversed(QUEUE["agents"].items()))})
    assert fa.verify(reordered, receipt, page_fingerprint=digits)
    assert not fa.verify(reordered, receipt, page_fingerprint=digits[::-1])
    # Without the instance, nothing shows that the lists are right.
    assert "choices and waiting lists" in run("verify", page, code=3).stdout
    run("verify", receipt, "--page-fingerprint", digits, code=3)
    assert "32 digits" in run("verify", page, "--page-fingerprint", digits[:31], code=2).stderr


@pytest.mark.parametrize(
    ("old", "new", "code", "why"),
    [
        ("<main>", "<main><p>e is first</p>", 3, "its words and its script"),
        ("ordinal(ahead + 1)", "ordinal(1)", 3, "its words and its script"),
        ('"a": null', '"a": "lab"', 1, "does not verify"),
        ('"by_tiers":false', '"by_tiers":0', 1, "'waiting'"),
        ('"by_tiers":false', '"by_tiers":true,"by_tiers":false', 2, "twice"),
        ('"sections":{', '"sections":[', 2, "cannot be read"),
        ('{"fingerprint":', '{"note":', 2, "expected the page's"),
        ("<title>", '<script type="application/json" id="page">\n{}</script><title>', 2, "twice"),
        ('json" id="receipt"', 'json" id="other"', 2, "holds no receipt"),
    ],
)
@pytest.mark.slow
def test_no_edit_of_a_page_passes(drawn, tmp_path, old, new, code, why):
    text = drawn("result.html").read_text("utf-8")
    assert old in text
    page = saved(tmp_path, text.replace(old, new), "edited.html")
    done = run("verify", saved(tmp_path, QUEUE), page, code=code)
    assert why in " ".join((done.stdout + done.stderr).split())


@pytest.mark.parametrize(
    ("options", "revealed"),
    [
        ("--algo rooney -f json", "receipt reveals who is in the protected group .* by score"),
        ("--algo random-rooney -f html", "page reveals .*who is in the protected group"),
        ("--algo naive -f yaml", "receipt reveals the ranking by score"),
        ("--algo ce -f json", "much of the ranking by score.* group with a bias"),
        ("--algo ps -f json", None),
        ("--algo rooney -f csv", None),
        ("--algo rooney -f json --procedure-version 1", None),
    ],
)
def test_a_file_with_an_order_says_what_that_reveals(options, revealed):
    told = run("draw", INSTANCES / "biased-scores.yaml", "--seed", "1", *options.split()).stderr
    assert re.search(revealed, told) if revealed else "reveals" not in told


def test_rules_that_betray_people_are_named(tmp_path):
    agents = {"a": {"preferences": ["hall"], "groups": ["g"]}, "b": ["lab"]}
    only = saved(
        tmp_path, {"items": {"hall": {"seats": 1, "only": ["g"]}, "lab": 1}, "agents": agents}
    )
    for command in (["solve"], ["decompose"], ["draw", "--seed", "1"]):
        assert "people's groups" in run(*command, only, "-o", tmp_path / "out.json").stderr
    tiers = "draw", INSTANCES / "district.yaml", "--seed", "1", "-f"
    assert "whom each item prefers" in run(*tiers, "html").stderr
    assert "whom each item prefers" not in run(*tiers, "json").stderr


def test_python_is_warned_too():
    market = fa.load(INSTANCES / "biased-scores.yaml")
    odds = fa.solve(market, "naive")
    with collected() as notices:
        fa.draw(market, odds, "1")
    assert "reveals the ranking by score" in str(notices[-1])
