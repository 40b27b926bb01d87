"""What other systems need: Windows, whose ways are imitated here, JUnit readers, and installers."""

import ast
import os
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace
from xml.etree.ElementTree import fromstring

import pytest
from support import INSTANCES, ROOT, run

from fairassign_cli import parallel
from fairassign_cli.commands import app
from fairassign_cli.files import batches

WINDOWS = SimpleNamespace(platform="win32")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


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


def spelled(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def test_every_import_is_declared_and_every_dependency_imported():
    modules = set()
    for path in (ROOT / "fairassign_cli").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.split(".")[0])
    providers = packages_distributions()
    foreign = modules - sys.stdlib_module_names - {"fairassign_cli"}
    imported = {spelled(providers.get(module, [module])[0]) for module in foreign}
    extras = [one for name, one in PROJECT["optional-dependencies"].items() if name != "dev"]
    assert imported == {spelled(one) for some in (PROJECT["dependencies"], *extras) for one in some}


def test_ci_finds_the_lowest_versions_and_the_pythons(tmp_path, monkeypatch):
    ci = SimpleNamespace(**run_path(str(ROOT / ".ci" / "elsewhere.py")))
    assert ci.lowest("a-b>=1.2") == "a-b==1.2"
    assert ci.lowest("a[x] >= 1,<2; os_name == 'nt'") == "a[x]==1; os_name == 'nt'"
    assert all("==" in ci.lowest(one) for one in PROJECT["dependencies"])
    with pytest.raises(SystemExit, match="needs a lower bound"):
        ci.lowest("unbounded")
    for place, version in (("path", "3 100 0"), ("versions/a/bin", "3 99 1"), ("old", "3 9 0")):
        Path(place).mkdir(parents=True)
        Path(place, "python3").write_text(f"#!/bin/sh\necho {version}\n")
        Path(place, "python3").chmod(0o755)
    monkeypatch.setenv("PATH", os.pathsep.join(str(tmp_path / one) for one in ("old", "path")))
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))
    assert sorted(ci.pythons()) == [sys.version_info[:3], (3, 99, 1), (3, 100, 0)]
