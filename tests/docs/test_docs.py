"""The manual's examples do what they show.

A page's blocks run from top to bottom in one scratch folder, which holds instances/, samples/ and
the guides' sheets. A plain `fairassign` command runs in this process, and any other in a shell.
A `console` block is commands after `$ `, each with what it prints to both streams; `...` stands
for any text. A command must exit 0 unless the next one is `echo $?`. A `pycon` block is a doctest.
A block whose fence has `title="NAME"` is saved under that name.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from docs_support import blocks_of
from support import INSTANCES, ROOT, SAMPLES, run

from fairassign_cli.commands.app import COMMANDS

DOCS = ROOT / "docs"
MANUAL = sorted(DOCS.glob("*/*.md"))
PAGES = [ROOT / "README.md", DOCS / "README.md", *MANUAL]


def each_of(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda one: one.relative_to(ROOT).as_posix())


def steps_of(session):
    """(command, output) pairs. A backslash continues a command."""
    return re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE)


def printed_by(command, code):
    """What the command prints, standard error first. It must exit with this code."""
    command = command.replace("\\\n", "")
    if command.startswith("fairassign ") and not re.search(r"[|<>&;$*`]", command):
        done = run(*shlex.split(command)[1:], code=code)
    else:
        path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
        done = subprocess.run(
            ["bash", "-c", command],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            env=os.environ | {"PATH": path},
        )
        assert done.returncode == code, f"$ {command}\n{done.stderr}"
    return "".join(f"{line.rstrip()}\n" for line in (done.stderr + done.stdout).splitlines())


def check_session(session):
    steps = steps_of(session)
    for (command, shown), (after, code) in zip(steps, [*steps[1:], ("", "")], strict=True):
        if command != "echo $?":
            printed = printed_by(command, int(code) if after == "echo $?" else 0)
            is_same = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
            assert is_same, f"$ {command}\n{printed}"


@pytest.mark.slow
@each_of(PAGES)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    shutil.copytree(SAMPLES, tmp_path / "samples")
    shutil.copytree(DOCS / "guides" / "sheets", tmp_path, dirs_exist_ok=True)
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
        "$ fairassign --version\nfairassign 0\n",
        "$ fairassign solve missing.yaml\n...\n",
        "$ false\n$ true\n",
        "$ true\n$ echo $?\n1\n",
    ):
        with pytest.raises(AssertionError):
            check_session(session)


def prose_of(page):
    text = page.read_text(encoding="utf-8")
    return re.sub(r"^```.*?^```$", "", text, flags=re.MULTILINE | re.DOTALL)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    """The file and the anchor of each link or picture."""
    found = re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', prose_of(page))
    return [((page.parent / file if file else page).resolve(), anchor) for file, anchor in found]


def broken(links):
    return [
        f"{target}#{anchor}"
        for target, anchor in links
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]


@each_of([*PAGES, ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md"])
def test_links_lead_somewhere(page):
    assert broken(links_of(page)) == []


def test_the_source_names_only_pages_that_exist():
    links = [
        (ROOT / name, anchor)
        for folder in ("fairassign_cli", "benchmarks", "instances", "tests", "docs")
        for file in (ROOT / folder).rglob("*")
        if file.suffix in (".py", ".js", ".html", ".yaml") and "stored" not in file.parts
        for name, anchor in re.findall(
            r"\b(docs/[\w/-]+\.\w+)#?([\w-]*)", file.read_text(encoding="utf-8", errors="replace")
        )
    ]
    assert links and broken(links) == []


def test_the_contents_list_every_page_and_every_picture_is_shown():
    listed = {target for target, _ in links_of(DOCS / "README.md")}
    assert [page for page in MANUAL if page.resolve() not in listed] == []
    shown = {target for page in PAGES for target, _ in links_of(page)}
    assert [one for one in DOCS.glob("images/*.png") if one.resolve() not in shown] == []


def test_every_command_has_an_example():
    ran = "".join(text for page in PAGES for kind, _, text in blocks_of(page) if kind == "console")
    assert [name for name in COMMANDS if f"fairassign {name}" not in ran] == []


def test_the_guides_name_only_labels_that_the_workbench_has():
    """In a guide, bold text that is no sentence is something to click or to fill in."""
    source = "".join(
        file.read_text(encoding="utf-8")
        for part in ("web/**/*.py", "web/**/*.html", "importing/options.py", "solvers/*.py")
        for file in (ROOT / "fairassign_cli").glob(part)
    )
    put_together = r"^(Next: |\+ |An option )| option$"  # the pages add these words to a label
    labels = {
        re.sub(put_together, "", " ".join(bold.split()))
        for page in DOCS.glob("guides/*.md")
        for bold in re.findall(r"\*\*([^*]+)\*\*", prose_of(page))
        if not bold.endswith(".")
    }
    assert labels and sorted(label for label in labels if label not in source) == []
