"""A list of changes reads alike in every form, and a wrong one names its line and the cause."""

import json

import openpyxl
import pytest
import yaml
from change_support import drawn_in_order
from support import run, saved

import fairassign_cli as fa
from fairassign_cli.errors import InputWarning
from fairassign_cli.files.text import in_memory
from fairassign_cli.service.refilling import refill, with_change

INSTANCE = {
    "items": {"chess": 1, "drama": 2, "clay": {"seats": 1, "only": ["old"]}, "maps": 1},
    "pools": {"Hall": {"items": ["chess", "drama"]}},
    "agents": {
        "007": ["chess"],
        "Ruiz, Zoé": ["chess", "drama"],
        "cho": ["chess", "drama"],
        "dev": ["drama", "chess", "maps"],
        "fay": {"preferences": ["drama", "clay"], "groups": ["old"], "barred": ["maps"]},
    },
}
EVA = {"preferences": ["clay", "drama"], "groups": ["old"], "details": {"Class": "5a"}}
CHANGES = [
    {"withdraws": {"agent": "Ruiz, Zoé", "from": "chess"}},
    {"leaves": "007", "date": "2027-09-01"},
    {"stays": "fay"},
    {"joins": {"eva": EVA}},
    {"seats": {"drama": 3}},
    {"declines": "cho"},
    {"swaps": ["eva", "fay"]},
    {"moves": {"agent": "dev", "to": "clay"}, "override": True, "reason": "Clash, twice"},
    {"closes": "maps"},
]
RESULT = {"007": None, "Ruiz, Zoé": "drama", "cho": None, "dev": "clay", "fay": "drama"}
TABLE = """\
Changes 2027;;

Date;Change;Person;Item;With;Seats;Choice 2;Choice 1;Group;Override;Reason;Class
;withdraws;ruiz, zoé;Chess
2027-09-01;Leave;7
;stays;fay
;joins;eva;;;;drama;clay;Old;;;5a
;seats;;drama;;3.0
;declines;cho
;swaps;eva;;fay
;moves;dev;clay;;;;;;YES;Clash, twice
;closes;;maps
"""
pytestmark = pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")


@pytest.fixture(scope="module")
def drawn():
    return drawn_in_order(INSTANCE)[1:]


def workbook(path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Log")
    for line in TABLE.splitlines():
        sheet.append(line.split(";"))
    book.save(path)
    return path


def test_every_form_gives_the_same_result(drawn, tmp_path):
    expected = fa.refill(*drawn, changes=CHANGES)
    assert expected.to_dict()["assignment"] == RESULT | {"eva": "clay"}
    appended = "# Ours"
    for change in CHANGES:
        appended = with_change(appended, change)
    for path in (
        saved(tmp_path, yaml.safe_dump(CHANGES), "c.yaml"),
        saved(tmp_path, json.dumps(CHANGES), "c.json"),
        saved(tmp_path, appended, "appended.txt"),
        saved(tmp_path, TABLE, "c.csv"),
        saved(tmp_path, TABLE.replace(";", "\t"), "pasted.txt"),
        workbook(tmp_path / "c.xlsx"),
    ):
        found = fa.refill(*drawn, changes=path)
        assert found.to_dict() == expected.to_dict(), path.name
        assert found.rows() == expected.rows() and found.rows("changes") == expected.rows("changes")


def test_the_json_holds_no_reasons_details_or_groups(drawn):
    text = json.dumps(fa.refill(*drawn, changes=CHANGES).to_dict())
    assert '"rule": "only"' in text and "2027-09-01" in text
    assert not [word for word in ("Clash", "5a", '"old"', "'old'") if word in text]


@pytest.mark.parametrize("text", ["", "# None yet\n", "[]", "change,agent\n"])
def test_a_list_may_be_empty(drawn, text):
    view = refill(drawn[0], drawn[1].to_dict(), changes=in_memory("changes", text.encode()))
    assert view.history() == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("leaves: deb", "unknown agent 'deb'; did you mean 'dev'"),
        ("leave: dev", "did you mean 'leaves'"),
        ("leaves: 007", "'007' has already left"),
        ("leaves: [cho, dev]", "expected one change"),
        ("leaves:cho", "a space after the colon"),
        ("{leaves: cho, stays: dev}", "two changes"),
        ("{leaves: cho, override: yes}", "only for `moves`"),
        ("{leaves: cho, slot: Mon}", "no `slots`"),
        ("date: today", "say what happens"),
        ("leaves: eva\n- joins: {eva: [chess]}", "has not joined yet"),
        ("withdraws: {agent: cho, from: maps}", "not on the waiting list"),
        ("withdraws: {agent: cho, from: drama}", "use `declines`"),
        ("seats: {chess: -1}", "whole number"),
        ("seats: {chess: 2, drama: 2}", "expected one change"),
        ("closes: Hall", "is a pool"),
        ("joins: {CHO: [chess]}", "already an agent"),
        ("joins: {eva: [chss]}", "did you mean 'chess'"),
        ("joins: {eva: {prefernces: [chess]}}", "did you mean 'preferences'"),
        ("joins: {eva: {holds: chess}}", "follow this with `moves`"),
        ("joins: {eva: {barred: x}}", "unknown item 'x'"),
        ("joins: {eva: {tier: 1}}", "no item has `prefers`"),
        ("moves: {agent: cho}", "`to` is missing"),
        ("moves: {agent: cho, to: maps, reason: a, b}", "put the text in quotes"),
        ("moves: {agent: cho, to: chess}", "chess has 2, more than its 1 seat"),
        ("moves: {agent: cho, to: clay}", "clay is only for 'old'"),
        ("moves: {agent: fay, to: maps}", "fay is barred from maps"),
        ("swaps: [cho, dev]", "both have 'drama'"),
        ("swaps: [cho, cho]", "two different people"),
    ],
)
def test_a_change_that_cannot_be_made_names_its_line(drawn, tmp_path, change, message):
    path = saved(tmp_path, f"# Term one\n- leaves: '007'\n- {change}\n", "c.yaml")
    with pytest.raises(fa.InputError, match=f"c.yaml:3: .*{message}"):
        fa.refill(*drawn, changes=path)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("change,agent\nleaves,cho\n\nstays,cho", "c.csv:4: 'cho' has already left"),
        ("change,agent\nlaeves,cho", "c.csv:2: .*did you mean 'leaves'"),
        ("change,agent\nmoves,cho", "c.csv:2: `moves` needs a cell under `item`"),
        ("change,agent\nleaves,Ruiz, Zoé", "c.csv:2: 'Zoé' stands in column 3"),
        ("change,agent,id\nleaves,cho,dev", "c.csv:1: two columns are called 'agent'"),
        ("what,who\nleaves,cho", "no column is called `change`"),
    ],
)
def test_a_wrong_table_names_its_row(drawn, tmp_path, rows, message):
    with pytest.raises(fa.InputError, match=message):
        fa.refill(*drawn, changes=saved(tmp_path, rows, "c.csv"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("change,agent,overide\nleaves,cho,yes", "not read; did you mean 'override'"),
        ("change,agent,date\nleaves,cho,2027-09-02\nleaves,dev,2027-09-01", "order of the list"),
        ("change,agent,item\njoins,eva,clay", "may not take 'clay'"),
        ("change,item,seats\nseats,drama,1", "drama has 2, more than its 1 seat; nobody is turned"),
    ],
)
def test_what_may_be_a_slip_is_a_warning(drawn, tmp_path, rows, message):
    with pytest.warns(InputWarning, match=message):
        fa.refill(*drawn, changes=saved(tmp_path, rows, "c.csv"))


def test_the_command_writes_nothing_after_a_wrong_change(drawn, tmp_path):
    instance = saved(tmp_path, drawn_in_order(INSTANCE)[0])
    files = instance, saved(tmp_path, drawn[1].to_dict(), "receipt.json")
    wrong, output = saved(tmp_path, "- leaves: cho\n- stays: cho\n", "c.yaml"), tmp_path / "o.xlsx"
    assert "c.yaml:2" in run("refill", *files, "--changes", wrong, "-o", output, code=2).stderr
    assert not output.exists()
    both = run("refill", *files, "--changes", wrong, "--left", "cho", code=2)
    assert "either --changes or --left" in both.stderr
