"""The command: exit codes, several instances, and formats."""

import csv
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from support import COMMAND, INSTANCES, ROOT, outputs_with_hash_seed, run, run_json, saved

from fairassign_cli.commands.failures import gravest

PAIR = {"items": ["seat"], "agents": {"ben": ["seat"], "ana": ["seat"], "cho": []}}
HALVES = {"ben": {"seat": 0.5}, "ana": {"seat": 0.5}, "cho": {}}
ALONE = {"items": ["seat"], "agents": {"eve": ["seat"]}}
LEF_IN_ONE_STEP = ["--require", "lef", "--work-limit", "1"]

# Python runs this first in each process, workers included.
FAULTS = """
import os, signal
from fairassign_cli.rounds import reading

def load_file(file, real=reading.load_file):
    if file.name == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    return 1 / 0 if file.name == "bug" else real(file)

reading.load_file = load_file
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, PAIR, "pair.json")
    saved(tmp_path, ALONE, "alone.json")
    saved(tmp_path, "items: [seat]\nagents:\n  ana: [saet]\n", "bad.yaml")
    shutil.copy(INSTANCES / "theorem-1.yaml", "fails.yaml")  # no efficient odds have lef
    shutil.copy(INSTANCES / "admissions.yaml", "undecided.yaml")  # its lef takes a search


@pytest.fixture
def faults(tmp_path):
    (folder := tmp_path / "faults").mkdir()
    saved(folder, FAULTS, "sitecustomize.py")
    return {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}"}  # or an installed copy would be tested


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instances", "code"),
    [
        (["alone.json"], 0),
        (["undecided.yaml", "alone.json"], 3),
        (["undecided.yaml", "fails.yaml", "alone.json"], 1),
        (["fails.yaml", "bad.yaml", "undecided.yaml"], 2),
        (["bad.yaml", "bug", "fails.yaml", "alone.json"], 70),
    ],
)
def test_every_instance_is_audited_and_the_gravest_code_wins(faults, instances, code):
    results = run_json("audit", *instances, *LEF_IN_ONE_STEP, code=code, env=faults)["results"]
    assert [(one["instance"], one["ok"], "error" in one) for one in results] == [
        (name, name == "alone.json", name in ("bad.yaml", "bug")) for name in instances
    ]


def test_the_order_of_the_codes():
    codes = [0, 3, 1, 2, 70]
    for count in range(1, 6):
        assert gravest(codes[:count]) == gravest(reversed(codes[:count])) == codes[count - 1]


@pytest.mark.slow
def test_a_bug_shows_its_traceback_only_on_request(faults):
    def outcome(debug):
        env = os.environ | faults | {"FAIRASSIGN_DEBUG": debug}
        done = subprocess.run([*COMMAND, "solve", "bug"], env=env, capture_output=True, text=True)
        assert (done.returncode, done.stdout) == (70, "")
        return done.stderr.splitlines()

    assert outcome("") == [
        "error: this is a bug in fairassign: ZeroDivisionError: division by zero",
        "error: please report it, with what FAIRASSIGN_DEBUG=1 shows",
    ]
    first, *frames, last = outcome("1")
    assert first == "error: Traceback (most recent call last):"
    assert re.search(r'sitecustomize.py", line \d+, in load_file', "".join(frames))
    assert last == "error: ZeroDivisionError: division by zero"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve bad.yaml", "error: bad.yaml:3: agents.ana[0]: unknown item 'saet'"),
        ("solve pair.json --algo rds", "did you mean 'rsd'?"),
        ("solve pair.json --nonsense", "No such option"),
        ("solve pair.json -f junit", "unknown format 'junit'"),
        ("solve pair.json -o odds.pdf", "cannot write .pdf"),
        ("solve pair.json -o nowhere/odds.json", "the folder nowhere does not exist"),
        ("solve pair.json -o ./pair.json", "this is an input"),
        ("solve pair.json alone.json -o odds.json", "need a folder, or a .jsonl file"),
        ("solve pair.json alone.json -f csv", "add -o FOLDER"),
        ("solve pair.json other/PAIR.yaml -o odds", "would be written to the same file"),
        ("audit - --assignment -", "only one file can come from standard input"),
        ("audit pair.json --algo ce --assignment a.csv", "not both"),
        ("audit pair.json --require seff", "did you mean 'sef'?"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(arguments, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = run(*arguments.split(), code=2)
    assert message in done.stderr
    assert done.stdout == ""
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_spreadsheet_is_pointed_to_import():
    Path("my form.csv").write_text("name,choice\nana,north\n")
    Path("book").write_bytes(b"PK\x03\x04")
    told = run("solve", "my form.csv", "book", code=2).stderr
    assert "`fairassign import 'my form.csv' -o instance.yaml`" in told
    assert "`fairassign import book -o instance.yaml`" in told


def test_infeasible_odds_exit_1():
    table = "agent,item\nana,seat\nben,seat\n"
    found = run_json("audit", "pair.json", "--assignment", "-", stdin=table, code=1)
    assert found["results"][0]["feasible"] is False
    done = run("draw", "pair.json", "--assignment", "-", "--seed", "x", stdin=table, code=1)
    assert (done.stdout, "infeasible" in done.stderr) == ("", True)


def test_several_instances_give_json_lines_that_audit_reads():
    done = run("solve", "pair.json", "bad.yaml", "missing.yaml", "alone.json", code=2)
    lines = map(json.loads, done.stdout.splitlines())
    assert [(line["instance"], line["assignment"]) for line in lines] == [
        ("pair.json", HALVES),
        ("alone.json", {"eve": {"seat": 1}}),
    ]
    assert [line.split(":")[1] for line in done.stderr.splitlines()] == [
        " bad.yaml",
        " missing.yaml",
    ]
    instances = ["./alone.json", "fails.yaml", "pair.json"]
    found = run_json("audit", *instances, "--assignment", "-", "-j", 2, stdin=done.stdout, code=2)
    assert [one["ok"] for one in found["results"]] == [True, False, True]
    assert "no line is for the instance fails.yaml" in found["results"][1]["error"]


def test_a_folder_in_and_a_folder_out():
    os.mkdir("in")
    for name in ("pair.json", "bad.yaml", "alone.json"):
        shutil.move(name, "in")
    for ignored in ("notes.txt", ".hidden.yaml"):
        Path("in", ignored).touch()
    assert run("solve", "in", "-o", "out", "-f", "csv", code=2).stdout == ""
    assert {path.name: path.read_text() for path in Path("out").iterdir()} == {
        "pair.csv": "agent,item,probability\nben,seat,0.5\nana,seat,0.5\n",
        "alone.csv": "agent,item,probability\neve,seat,1.0\n",
    }
    expected = [("in/alone.json", True), ("in/bad.yaml", False), ("in/pair.json", True)]
    for command in (["validate", "in"], ["audit", "in", "--assignment", "out"]):
        results = run_json(*command, code=2)["results"]
        assert [(one["instance"], one["ok"]) for one in results] == expected


def test_a_folder_without_instances_does_not_pass():
    os.mkdir("empty")
    assert "empty: this folder holds no" in run("audit", "empty", code=2).stderr


@pytest.mark.slow
def test_jobs_change_neither_the_output_nor_its_order():
    large = {"items": ["a"], "agents": {f"p{number}": ["a", "a"] for number in range(3000)}}
    instances = [saved(Path(), large, "slow.json"), "bad.yaml", "pair.json", "alone.json"]
    one, two = (run("audit", *instances, "-f", "json", "-j", jobs, code=2) for jobs in (1, 2))
    assert (two.stdout, two.stderr) == (one.stdout, one.stderr)
    assert [r["instance"] for r in json.loads(two.stdout)["results"]] == list(map(str, instances))
    assert "warning: slow.json" in two.stderr


@pytest.mark.slow
def test_a_worker_that_is_killed_costs_only_its_own_instance(faults):
    instances = ["pair.json", "killed", "alone.json"]
    results = run_json("audit", *instances, "-j", 2, code=2, env=faults)["results"]
    assert [one["ok"] for one in results] == [True, False, True]
    assert results[1]["error"].startswith("killed: its process was killed")


def test_quiet_prints_only_errors():
    saved(Path(), "items: [a]\nagents: {ana: [a, a]}", "warns.yaml")
    done = run("audit", "fails.yaml", "warns.yaml", "-q", *LEF_IN_ONE_STEP, code=1)
    assert done.stdout + done.stderr == ""
    done = run("audit", "bad.yaml", "pair.json", "-q", "-o", "audit.csv", code=2)
    assert (done.stdout, done.stderr.count("error: bad.yaml:3")) == ("", 1)
    with open("audit.csv") as file:
        verdicts = [(row["instance"], row["verdict"]) for row in csv.DictReader(file)]
    assert verdicts == [("bad.yaml", "error")] + [("pair.json", "pass")] * 7


def test_junit_is_well_formed_whatever_the_names():
    name = "<a&b>\"']]>\x1b\x00\uffff"
    agents = {"items": ["seat"], "agents": {name: ["seat"], "ana": ["seat"]}}
    path = saved(Path(), agents, "<&\x1b>.json")
    saved(Path(), {"assignment": {"ana": "seat"}}, "given.json")
    options = ["--assignment", "given.json", "--require", "oe,sef", "-o", "audit.xml"]
    run("audit", path, "bad.yaml", *options, code=2)
    root = ElementTree.parse("audit.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["8", "1", "1"]
    assert [suite.get("name") for suite in root] == ["<&\\x1b>.json", "bad.yaml"]
    assert "<a&b>\"']]>\\x1b\\x00\\uffff envies ana" in root.find(".//*[@name='sef']/failure").text
    assert list(root.find(".//*[@name='oe']")) == []


def test_an_undecided_property_is_no_success_in_junit():
    done = run("audit", "undecided.yaml", *LEF_IN_ONE_STEP, "-f", "junit", code=3)
    error = ElementTree.fromstring(done.stdout).find(".//*[@name='lef']/error")
    assert error.get("message").startswith("lef is undecided")


def test_a_file_name_that_is_not_utf_8():
    name = os.fsdecode(b"caf\xe9.json")
    shutil.copy("pair.json", name)
    solved = run("solve", name, "alone.json").stdout
    found = run_json("audit", name, f"no-{name}", "--assignment", "-", stdin=solved, code=2)
    assert [one["ok"] for one in found["results"]] == [True, False]


def test_a_pipe_from_solve_to_audit_carries_the_algorithms_guarantees():
    text = Path("fails.yaml").read_text()
    odds = run("solve", "-", "--algo", "rsd", "-f", "json", stdin=text).stdout
    (result,) = run_json("audit", "fails.yaml", "--assignment", "-", stdin=odds)["results"]
    assert (result["algorithm"], result["ok"]) == ("rsd", True)
    assert result["required"] == ["ex-post", "lef", "1-lef", "prop"]
    assert run("audit", "fails.yaml", "--assignment", "-", code=2).stderr == (
        "error: fails.yaml: <stdin>: the file is empty\n"
    )


def test_the_extension_gives_the_format_unless_the_flag_does():
    run("solve", "pair.json", "--exact", "-o", "odds.YML")
    found = yaml.safe_load(Path("odds.YML").read_text())
    assert (found["format"], found["algorithm"]) == ("fairassign-assignment/1", "ce")
    assert list(found["assignment"].items()) == [
        ("ben", {"seat": "1/2"}),
        ("ana", {"seat": "1/2"}),
        ("cho", {}),
    ]
    run("draw", "alone.json", "--seed", "x", "-f", "csv", "-o", "result.dat")
    assert Path("result.dat").read_text() == "agent,item,choice\neve,seat,1\n"


def test_tiny_odds_are_numbers_to_any_yaml_reader():
    rankings = [{"weight": 1, "order": ["ana", "ben"]}, {"weight": 99999, "order": ["ben", "ana"]}]
    instance = PAIR | {"agents": {"ana": ["seat"], "ben": ["seat"]}}
    text = json.dumps(instance | {"priority": {"rankings": rankings}})
    found = yaml.safe_load(run("solve", "-", "-a", "rsd", "-f", "yaml", stdin=text).stdout)
    assert found["assignment"]["ana"] == {"seat": 1e-5}


@pytest.mark.slow
def test_equal_input_gives_equal_bytes():
    charter = INSTANCES / "charter.yaml"  # which takes no eating algorithm
    commands = [
        ["solve", *sorted(set(INSTANCES.glob("*.yaml")) - {charter}), "--algo", "ute"],
        ["solve", charter, "--algo", "rsd"],
        ["audit", INSTANCES / "rooms.yaml", "fails.yaml", "-f", "json"],
        ["decompose", INSTANCES / "rooms.yaml", "-f", "yaml"],
        ["draw", INSTANCES / "biased-scores.yaml", "--algo", "rsd", "--seed", "x", "-f", "json"],
    ]
    first, second = (outputs_with_hash_seed(seed, commands) for seed in (1, 2))
    assert first == second and all(first)


def test_an_audit_into_a_file_says_what_failed():
    done = run("audit", INSTANCES / "theorem-1.yaml", "--require", "lef", "-o", "a.xml", code=1)
    assert done.stderr.endswith("theorem-1.yaml: Failed: lef.\n")
