"""What other systems need: Windows, whose ways are imitated here, and JUnit readers."""

import re
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree.ElementTree import fromstring

import pytest
from support import INSTANCES, run

from fairassign_cli import parallel
from fairassign_cli.commands import app
from fairassign_cli.files import batches

WINDOWS = SimpleNamespace(platform="win32")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_wildcards_are_expanded_where_no_shell_does_it(monkeypatch):
    Path("[2025]").mkdir()
    for name in ("b.yaml", "a.yaml", "ab.yaml", "c.txt", "[2025]/d.yaml"):
        Path(name).touch()
    assert batches.instance_paths(["*.yaml"]) == ["*.yaml"]
    monkeypatch.setattr(batches, "sys", WINDOWS)
    assert batches.instance_paths(["*.yaml"]) == ["a.yaml", "ab.yaml", "b.yaml"]
    assert batches.instance_paths(["?.yaml", "-", "z*"]) == ["a.yaml", "b.yaml", "-", "z*"]
    assert batches.instance_paths(["[2025]/*.yaml", "*5]"]) == ["[2025]/d.yaml"] * 2


def test_a_slash_ends_a_folder_on_windows_too(monkeypatch):
    assert not batches.ends_in_separator("odds\\")
    monkeypatch.setattr(batches, "os", SimpleNamespace(sep="\\"))
    assert [*map(batches.ends_in_separator, ("odds/", "odds\\", "odds"))] == [True, True, False]


@pytest.mark.parametrize(("system", "most"), [(WINDOWS, 61), (sys, 100)])
def test_a_pool_on_windows_has_at_most_61_workers(monkeypatch, system, most):
    monkeypatch.setattr(parallel, "sys", system)
    monkeypatch.setattr(parallel, "cores", lambda: 100)
    monkeypatch.setattr(parallel, "_in_a_pool", lambda _, inputs, jobs: [jobs] * len(inputs))
    for jobs in (0, 100):
        assert set(parallel.in_parallel(str, range(200), jobs)) == {most}


def test_junit_keeps_instances_apart_for_jenkins_and_has_times():
    names = ["north.v1.yaml", "north_v1.yaml", "missing.yaml"]
    for name in names[:2]:
        Path(name).write_bytes((INSTANCES / "rooms.yaml").read_bytes())
    root = fromstring(run("audit", *names, "-f", "junit", code=2).stdout)
    assert [suite.get("name") for suite in root] == names
    assert [{tuple(case.get("classname").split(".")) for case in suite} for suite in root] == [
        {("fairassign", name)} for name in ("north_v1_yaml", "north_v1_yaml (2)", "missing_yaml")
    ]
    assert all(float(one.get("time")) >= 0 for one in root.iter() if one.tag.startswith("test"))


@pytest.mark.parametrize("command", app.COMMANDS)
def test_help_shows_no_types_and_no_formulas(command, capsys):
    with pytest.raises(SystemExit):
        app._app([command])(["--help"], prog_name=command)
    shown = capsys.readouterr().out
    assert not re.search(r"\{[A-Z]|<\w+[>\[]|x[<>]=|<=x", shown)
    if command == "solve":
        assert shown.startswith("Usage: solve [OPTIONS] INSTANCE...\n")
        assert "\n  INSTANCE  Instance files" in shown
        assert "[1 or more]" in " ".join(shown.split())
