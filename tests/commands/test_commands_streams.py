"""The command among files, pipes, signals and terminals."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from rich.cells import cell_len
from support import COMMAND, INSTANCES, run, run_in_terminal, saved

from fairassign_cli import InputError, __version__
from fairassign_cli.views.output import write

if os.name != "posix":
    pytest.skip("these are the signals, pipes and permissions of POSIX", allow_module_level=True)

ADMISSIONS = INSTANCES / "admissions.yaml"
LONG_AGENT = "Maximiliane Freifrau von und zu Hohenstein-Württemberg, die Jüngere ihres Namens"
LONG_ITEM = "Department of Comparative Literature and Applied Basket Weaving (evening classes)"
AWKWARD = {
    "items": [LONG_ITEM, "[a]", ":b:", "[/bold]"],
    "agents": {
        LONG_AGENT: [LONG_ITEM],
        "山田太郎": ["[a]"],
        "[red]x": [":b:"],
        "e\x1b[2J\x9b\u202e\n": ["[/bold]"],
    },
}
CROWD = {"items": {"a": 400, "b": 1600}, "agents": {f"p{n}": ["a", "b"] for n in range(4000)}}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def start(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **options)


def test_a_failed_write_leaves_the_old_file():
    def chunks():
        yield "new"
        raise OSError(28, "No space left on device")

    Path("odds.json").write_text("old")
    with pytest.raises(InputError, match="No space left"):
        write(chunks(), "odds.json")
    assert (os.listdir(), Path("odds.json").read_text()) == (["odds.json"], "old")


def test_writing_keeps_a_link_and_the_permissions():
    Path("private").touch(0o600)
    Path("link").symlink_to("private")
    write(["new"], "link")
    assert Path("link").is_symlink()
    assert (Path("private").read_text(), os.stat("private").st_mode & 0o777) == ("new", 0o600)


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anything")
def test_a_read_only_file_is_not_replaced():
    Path("receipt.json").touch(0o444)
    done = run("draw", ADMISSIONS, "--seed", "x", "-o", "receipt.json", code=2)
    assert ("Permission denied" in done.stderr, Path("receipt.json").read_text()) == (True, "")


@pytest.mark.slow
def test_dev_stdout_appends_to_a_redirected_log():
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        start("solve", ADMISSIONS, "-f", "csv", "-o", "/dev/stdout", stdout=log).communicate()
    assert Path("log").read_text().startswith("earlier\nagent,item,probability\n")


def answering_signals():
    """A test run in the background inherits some signals as ignored."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("command", [["solve"], ["audit", "--jobs", "2"]], ids=["solve", "jobs"])
def test_an_interruption_leaves_the_old_file_and_no_worker(command, stop):
    os.mkfifo("slow")
    Path("out.jsonl").write_text("old")
    process = start(*command, ADMISSIONS, "slow", "-o", "out.jsonl", preexec_fn=answering_signals)
    with open("slow", "wb", buffering=0) as pipe:  # returns once the command waits for this file
        assert len(os.listdir()) == (3 if command == ["solve"] else 2)
        process.send_signal(stop)
        assert process.communicate(timeout=60) == (b"", b"")
        with pytest.raises(BrokenPipeError):
            pipe.write(b"nobody reads this")
    assert process.returncode == 128 + stop
    assert (sorted(os.listdir()), Path("out.jsonl").read_text()) == (["out.jsonl", "slow"], "old")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["--help"], 0),
        (["solve", ADMISSIONS], 0),
        (["solve", "missing.yaml", ADMISSIONS], 2),
        (["audit", INSTANCES / "theorem-1.yaml", "--require", "lef"], 1),
    ],
)
def test_a_closed_pipe_is_quiet_and_keeps_the_exit_code(arguments, code):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(*arguments, stdout=writer)
    os.close(writer)
    told = [line for line in process.communicate()[1].splitlines() if b"missing" not in line]
    assert (told, process.returncode) == ([], code)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is full")
def test_a_full_disk_is_not_a_success():
    with open("/dev/full", "w") as full:
        process = start("solve", ADMISSIONS, stdout=full)
    assert b"cannot write to standard output" in process.communicate()[1]
    assert process.returncode == 2


def test_the_version():
    assert run("--version").stdout == f"fairassign {__version__}\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "offered"),
    [("de", ["decompose"]), ("solve --ex", ["--exact"]), ("audit --algo u", ["ute"])],
)
def test_shell_completion(typed, offered):
    words = {"COMP_WORDS": f"fairassign {typed}", "COMP_CWORD": str(len(typed.split()))}
    assert run(env=words | {"_FAIRASSIGN_COMPLETE": "complete_bash"}).stdout.split() == offered


def output_and_imports(*arguments, code=0):
    done = run(*arguments, code=code, env={"PYTHONPROFILEIMPORTTIME": "1"})
    modules = set(re.findall(r"(?m)^import time:.*\| +([\w.]+)$", done.stderr))
    assert "typer" in modules
    return done.stdout, modules


@pytest.mark.parametrize("command", [[], ["solve"], ["audit"]])
def test_help_has_examples_and_imports_nothing_heavy(command):
    shown, modules = output_and_imports(*command, "--help")
    assert "Examples:\n    fairassign " in shown
    assert not modules & {"numpy", "pydantic"}


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["ce", "ute", "rsd"])
def test_a_small_solve_imports_neither_scipy_nor_networkx(algorithm):
    _, modules = output_and_imports("solve", ADMISSIONS, "--algo", algorithm)
    assert not modules & {"scipy", "networkx"}


@pytest.mark.slow
def test_the_linear_solver_writes_nothing_to_standard_output():
    options = ["--algo", "ute", "--require", "all", "-f", "json"]
    shown, modules = output_and_imports("audit", ADMISSIONS, *options, code=1)
    assert any("highs" in module for module in modules)
    assert json.loads(shown)["format"] == "fairassign-audit/1"


def without_styles(shown):
    return re.sub(r"\x1b\[[0-9;]*m", "", shown)


def test_a_table_fits_the_terminal_and_shows_names_as_they_are():
    shown = without_styles(run_in_terminal("solve", saved(Path(), AWKWARD)))
    assert max(map(cell_len, shown.splitlines())) <= 80
    assert set(f"{LONG_AGENT} {LONG_ITEM} [a] :b: [/bold] [red]x".split()) <= set(shown.split())
    assert "e\\x1b[2J\\x9b\\u202e\\n" in shown


@pytest.mark.slow
@pytest.mark.parametrize("format_name", ["table", "json", "yaml", "csv"])
def test_no_name_can_steer_the_terminal(format_name):
    shown = without_styles(run_in_terminal("solve", saved(Path(), AWKWARD), "-f", format_name))
    assert "山田太郎" in shown
    assert not set(shown) & set("\x1b\x9b\u202e")


def test_a_piped_table_is_uncut_whatever_the_locale():
    env = {"COLUMNS": "40", "LC_ALL": "C", "PYTHONIOENCODING": "ascii"}
    shown = run("solve", saved(Path(), AWKWARD), env=env).stdout
    rows = shown.splitlines()[4:8]
    assert re.split("  +", rows[0]) == [LONG_AGENT, "1", LONG_ITEM, "100%"]
    assert len(set(map(cell_len, rows))) == 1
    assert "\x1b" not in shown


def test_a_crowd_is_previewed_on_a_terminal_and_whole_in_a_pipe():
    path = saved(Path(), CROWD)
    words = " ".join(without_styles(run_in_terminal("solve", path)).split())
    assert "p6 1 a 10% 2 b 40% (unassigned) 50% 11,979 more rows; -o FILE.csv" in words
    assert "10% 50% 50% 2,000 of 2,000" in words
    assert run("solve", path).stdout.count("(unassigned)") == 4000


def test_progress_never_shows_in_a_pipe(tmp_path, monkeypatch):
    at_once = "import fairassign_cli.views.progress_bar as b\nb._PATIENCE = b._INTERVAL = 0.001\n"
    saved(tmp_path, at_once, "sitecustomize.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert run("solve", ADMISSIONS, env={"FORCE_COLOR": "1"}).stderr == ""
