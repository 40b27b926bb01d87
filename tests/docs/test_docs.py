"""The manual's examples do what they show.

A page's blocks run from top to bottom in one scratch folder, which holds instances/ and samples/.
A `console` block is commands after `$ `, each with what it prints to both streams; `...` stands
for any text. A command must exit 0 unless the next one is `echo $?`. A `pycon` block is a doctest.
A block whose fence has `title="NAME"` is saved under that name.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from docs_support import blocks_of
from support import INSTANCES, ROOT, SAMPLES

from fairassign_cli.commands.app import COMMANDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def steps_of(session):
    """(command, output) pairs. A backslash continues a command."""
    return re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE)


def check_session(session):
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    code = 0
    for command, shown in steps_of(session):
        if command == "echo $?":
            assert str(code) == shown.strip()
            code = 0
            continue
        assert code == 0, f"the command before `{command}` failed"
        done = subprocess.run(
            ["bash", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env=os.environ | {"PATH": path},
        )
        printed = "".join(f"{line.rstrip()}\n" for line in done.stdout.splitlines())
        is_same = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
        assert is_same, f"$ {command}\n{printed}"
        code = done.returncode
    assert code == 0


@pytest.mark.slow
@each_page
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    shutil.copytree(SAMPLES, tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    python = ""
    for language, title, text in blocks_of(page):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "console":
            assert steps_of(text), text
            check_session(text)
        elif language == "pycon":
            python += f"{text}\n"
    examples = doctest.DocTestParser().get_doctest(python, {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


def test_a_wrong_example_is_noticed():
    for session in (
        "$ echo one\ntwo\n",
        "$ false\n",
        "$ false\n$ true\n",
        "$ true\n$ echo $?\n1\n",
    ):
        with pytest.raises(AssertionError):
            check_session(session)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_of(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page_and_every_command_has_an_example():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    run = "".join(text for page in PAGES for kind, _, text in blocks_of(page) if kind == "console")
    assert [name for name in COMMANDS if f"fairassign {name}" not in run] == []
