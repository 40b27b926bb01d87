"""The package declares what it needs, and works outside the checkout."""

import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

import pytest
from hatchling.builders.wheel import WheelBuilder
from support import INSTANCES, ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


@pytest.mark.slow
def test_the_wheel_holds_every_file_and_writes_a_report(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "installed")
    own = {path.relative_to(ROOT) for path in (ROOT / "fairassign_cli").rglob("*.*")}
    lacking = (path for path in own if not (tmp_path / "installed" / path).exists())
    assert [path for path in lacking if "__pycache__" not in path.parts] == []
    without_extras = (
        "import sys, fairassign_cli.commands.app as app; sys.modules['matplotlib'] = None; "
        "print(app.__file__); app.main()"
    )
    shown = subprocess.check_output(
        [sys.executable, "-c", without_extras, "report", INSTANCES / "rooms.yaml", "-o", "r.html"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "installed")},
        text=True,
    )
    assert shown.startswith(str(tmp_path / "installed"))
    assert "<h1><bdi>Rooms</bdi></h1>" in (tmp_path / "r.html").read_text(encoding="utf-8")


def spelled(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


@pytest.mark.slow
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
    monkeypatch.chdir(tmp_path)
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


def test_ci_names_tests_that_exist():
    named = run_path(str(ROOT / ".ci" / "elsewhere.py"))["TESTS"]
    assert [one for one in named if not (ROOT / one.partition("::")[0]).is_file()] == []
