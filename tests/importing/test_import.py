"""The import command as a process, on the samples and on public data."""

import csv
import json
import random
import re
from itertools import pairwise

import pytest
import yaml
from import_support import import_file
from support import DATA, INSTANCES, SAMPLES, needs_data, run, run_json, saved

from fairassign_cli import progress
from fairassign_cli.commands.flags import as_flag
from fairassign_cli.importing.options import OPTIONS

SEATS = SAMPLES / "seats.csv"
WPI = DATA / "wpi-2017"


def test_a_form_export_leads_to_a_draw(tmp_path):
    instance = tmp_path / "topics.yaml"
    responses, seats = INSTANCES / "responses.csv", INSTANCES / "seats.csv"
    done = run("import", responses, "--items", seats, "--score", "Score", "-o", instance)
    assert done.stdout == ""
    assert "one column per choice; people from 'Student'" in done.stderr
    assert "ignored 'Timestamp', 'First-gen' and 'Comments'" in done.stderr
    assert "12 agents, 5 items and 11 seats" in done.stderr
    assert "warning" not in done.stderr
    # Goran alone has the top score.
    assert run_json("draw", instance, "--seed", "7")["assignment"]["Goran"] == "Robotics"


def test_standard_input_gives_the_expected_yaml():
    text = (SAMPLES / "wide-form.csv").read_text(encoding="utf-8")
    done = run("import", "-", "--items", SEATS, stdin=text)
    assert yaml.safe_load(done.stdout) == yaml.safe_load((SAMPLES / "expected.yaml").read_bytes())
    assert "warning: <stdin>: an item is repeated in row 3" in done.stderr


def test_flags_with_lists_reach_the_instance(tmp_path):
    text = "Name\tA\tB\tKind\tJ1\tJ2\nana\tGood\tGreat\tnew\t9\t1\nben\tGreat\tBad\told\t2\t8\n"
    flags = "--capacity 3 --separator tab --id A --choices B:C --scale Great,Good --score J1"
    more = "--unacceptable Bad --score J2 --weights 2/3,1/3 --class Kind --class-order old,new"
    path = saved(tmp_path, text.replace("\tA\tB", "\tMaps\tPoetry"), "a.tsv")
    assert run_json("import", path, *flags.split(), *more.split()) == {
        "items": {"Maps": 3, "Poetry": 3},
        "agents": {"ana": ["Poetry", "Maps"], "ben": ["Maps"]},
        "priority": {
            "rankings": [
                {"weight": "2/3", "order": ["ben", "ana"]},
                {"weight": "1/3", "order": ["ben", "ana"]},
            ]
        },
    }


def test_an_ambiguous_file_is_exit_2_and_writes_nothing(tmp_path):
    output = tmp_path / "out.yaml"
    done = run("import", SAMPLES / "grid-ratings.csv", "--items", SEATS, "-o", output, code=2)
    assert "--cells ratings" in done.stderr
    assert not output.exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--cells", "rating"], "did you mean 'ratings'?"),
        (["--separator", ";;"], "expected one character"),
        (["--items", "-", "--roster", "-"], "only one file"),
    ],
)
def test_bad_flags(flags, message):
    assert message in run("import", SAMPLES / "long.csv", *flags, code=2).stderr


def test_a_repeated_flag_is_not_dropped_in_silence():
    done = run("import", SAMPLES / "long.csv", "--capacity", 2, "--capacity", 3)
    assert "--capacity takes one value and was given 2; only --capacity 3 counts" in done.stderr


def test_the_help_has_every_flag_in_a_group():
    text = run("import", "--help").stdout
    listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)", text.partition("\nOptions:")[2], re.M)
    flags = set(map(as_flag, OPTIONS))
    assert set(listed) == flags | {"--output", "--format", "--no-input", "--help"}
    assert "\nWho may get what:\n  --goal" in text
    assert max(map(len, text.splitlines())) <= 80


def test_an_input_is_never_overwritten(tmp_path):
    path = saved(tmp_path, "ana,Robotics\n", "answers")
    assert "this is an input" in run("import", path, "-o", path, code=2).stderr
    assert path.read_text() == "ana,Robotics\n"


def test_solve_points_to_import():
    assert "fairassign import" in run("solve", SAMPLES / "long.csv", code=2).stderr


@pytest.mark.slow
def test_many_rows(tmp_path):
    generator, items = random.Random(1), [f"School {number}" for number in range(300)]
    lists = {f"pupil {number}": generator.sample(items, 3) for number in range(20_000)}
    rows = [",".join([name, *own]) for name, own in lists.items()]
    path = saved(tmp_path, "\n".join(["Name,Choice 1,Choice 2,Choice 3", *rows]), "city.csv")
    reported = []
    token = progress.listener.set(lambda task, done: reported.append((task, done)))
    try:
        assert import_file(str(path), capacity=70).instance["agents"] == lists
    finally:
        progress.listener.reset(token)
    assert ("Reading the lists", 0.5) in reported
    assert {"Reading the rows", "Making the instance"} <= {task for task, _ in reported}


def tiers(order, prefix=""):
    return [{prefix + n for n in ([one] if isinstance(one, str) else one)} for one in order]


@needs_data
@pytest.mark.slow
def test_wpi_gives_the_published_preferences_and_rankings():
    options = {
        "items": str(WPI / "project_capacity.csv"),
        "cells": "ratings",
        "judges": str(WPI / "project_preference.csv"),
        "weights": ["seats"],
    }
    found = import_file(str(WPI / "student_preference.csv"), **options).instance
    expected = json.loads((WPI / "ties.json").read_text())
    assert {f"p{name}": seats for name, seats in found["items"].items()} == expected["items"]
    assert {f"s{name}": tiers(own, "p") for name, own in found["agents"].items()} == {
        name: tiers(own) for name, own in expected["agents"].items()
    }
    # ties.json keeps apart scores that differ by a formula's residue, so take them from the file.
    with (WPI / "project_preference.csv").open(encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    assert [one["weight"] for one in found["priority"]["rankings"]] == [
        one["weight"] for one in expected["priority"]["rankings"]
    ]
    for column, ranking in enumerate(found["priority"]["rankings"], 1):
        scored = sorted(((float(row[column]), row[0][:-2]) for row in rows), reverse=True)
        order = [{scored[0][1]}]
        for (above, _), (score, name) in pairwise(scored):
            order += [set()] * (above - score > 1e-13)
            order[-1].add(name)
        assert tiers(ranking["order"]) == order


@needs_data
@pytest.mark.parametrize(
    ("name", "voters"),
    [
        ("00009-00000001.soc", 146),
        ("00038-00000004.soi", 34),
        ("00038-00000004.toc", 34),
        ("00032-00000004.toi", 15),
        ("00039-00000001.cat", 31),
    ],
)
def test_preflib_files_import_and_solve(name, voters):
    instance = run("import", DATA / "preflib" / name, "--capacity", 2).stdout
    odds = run_json("solve", "-", stdin=instance)["assignment"]
    assert len(odds) == voters
    assert all(odds.values())
