"""What elsewhere.py runs. The commands share one process, so that each library loads once."""

import json
import sys
import warnings
from pathlib import Path

import openpyxl
import pytest
from support import INSTANCES, ROOT, SAMPLES

from fairassign_cli.commands.app import COMMANDS, main

STORED = ROOT / "tests" / "stored"
RECEIPTS = [
    path for path in sorted(STORED.glob("*.json")) if "seed" in json.loads(path.read_bytes())
]


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    def command(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["fairassign", *map(str, arguments)])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as end:
            main()
        shown = capsys.readouterr()
        assert end.value.code == code, shown.err + shown.out
        return shown.out + shown.err * bool(code)

    monkeypatch.chdir(tmp_path)
    return command


@pytest.mark.parametrize("receipt", RECEIPTS, ids=lambda path: path.name)
def test_a_stored_receipt_verifies(run, receipt):
    instance = STORED / f"{receipt.name.split('.')[0]}.yaml"
    assert json.loads(run("verify", instance, receipt, "-f", "json"))["ok"]


@pytest.mark.parametrize("name", ["admissions", "rooms", "biased-scores"])
@pytest.mark.parametrize("algorithm", ["ce", "ute", "rsd"])
def test_from_odds_to_a_verified_draw(run, name, algorithm):
    instance, odds = INSTANCES / f"{name}.yaml", ("--assignment", "odds.json")
    run("validate", instance)
    run("solve", instance, "--algo", algorithm, "-o", "odds.json")
    assert "Passed" in run("audit", instance, *odds)
    assert "lottery:" in run("decompose", instance, *odds, "-f", "yaml")
    run("draw", instance, *odds, "--seed", "4 8 15", "-o", "receipt.json")
    run("verify", instance, "receipt.json", "--seed", "4 8 15")
    run("verify", instance, "receipt.json", "--seed", "16 23 42", code=1)
    agent = next(iter(json.loads(Path("odds.json").read_bytes())["assignment"]))
    assert agent in run("explain", instance, agent, *odds)


def test_a_refill_as_a_workbook(run):
    agents = {"007": ["=1+1"], "<r>Zoé</r>": ["=1+1"]}
    Path("two.json").write_text(json.dumps({"items": {"=1+1": 2}, "agents": agents}))
    run("draw", "two.json", "--seed", "1", "-o", "receipt.json")
    run("refill", "two.json", "receipt.json", "--left", "007", "-o", "results.xlsx")
    rows = openpyxl.load_workbook("results.xlsx")["By person"].iter_rows(2, max_col=2)
    assert [[cell.value for cell in row] for row in rows] == [["007", None], ["<r>Zoé</r>", "=1+1"]]
    assert "Passed" in run("audit", "two.json", "--assignment", "results.xlsx", "--require", "none")


def test_the_other_commands(run):
    rooms = INSTANCES / "rooms.yaml"
    assert "ute" in run("compare", rooms)
    run("report", rooms, "-o", "report.html")
    assert "<h1><bdi>Rooms</bdi></h1>" in Path("report.html").read_text("utf-8")
    assert "agents" in json.loads(run("schema"))["properties"]
    run("generate", "-o", "generated.yaml")
    assert "<testcase" in run("audit", "generated.yaml", rooms, "--jobs", 2, "-f", "junit")
    run("audit", INSTANCES / "theorem-1.yaml", "--require", "all", code=1)
    assert json.loads(run("experiment", "--runs", 1, "--samples", 20, "-j", 1, "-f", "json"))


def test_importing_a_table_and_a_workbook_with_merged_cells(run):
    assert "agents:" in run("import", SAMPLES / "wide-form.csv", "--items", SAMPLES / "seats.csv")
    book = openpyxl.Workbook()
    for row in (["Name", "Choice 1", "Choice 2"], ["ana", "x", "y"], ["ben", None, "z"]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save("answers.xlsx")
    imported = json.loads(run("import", "answers.xlsx", "-f", "json"))
    assert imported["agents"] == {"ana": ["x", "y"], "ben": ["x", "z"]}


def test_bad_input_is_refused(run):
    assert "Missing argument" in run("solve", code=2)
    assert "Missing option" in run("draw", INSTANCES / "rooms.yaml", code=2)
    Path("bad.yaml").write_text("items: {x: many}\nagents: {ana: [x]}\n")
    assert "items.x" in run("solve", "bad.yaml", code=2)


@pytest.mark.parametrize("command", COMMANDS)
def test_help(run, command):
    assert run(command, "--help").startswith(f"Usage: fairassign {command} [OPTIONS]")
    assert command in run("--help")
