"""The progress bar, on a terminal. Each test waits for what it expects, and times nothing."""

import os
import select
import subprocess
import sys
from contextlib import contextmanager

import pytest
from support import COMMAND, open_terminal

INSTANCE = b"items: [north]\nagents: {ana: [north]}\n"
ERASE_LINE, SHOW_CURSOR = b"\x1b[2K", b"\x1b[?25h"


@contextmanager
def on_terminal(command, **streams):
    ours, theirs = open_terminal()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs) | streams
    with subprocess.Popen(command, env=os.environ | {"TERM": "xterm"}, **streams) as process:
        os.close(theirs)
        try:
            yield process, ours
        finally:
            process.kill()
            os.close(ours)


def read_until(terminal, wanted):
    shown = b""
    while wanted not in shown:
        assert select.select([terminal], [], [], 60)[0], shown
        shown += os.read(terminal, 65536)
    return shown


def is_quiet(terminal):
    """For longer than the bar waits before it appears."""
    return not select.select([terminal], [], [], 1.5)[0]


def running(*lines):
    imports = (
        "import sys; from fairassign_cli import progress; "
        "from fairassign_cli.files.text import read_bytes; "
        "from fairassign_cli.views.output import tell, write; "
        "from fairassign_cli.views.progress_bar import showing_progress"
    )
    return [sys.executable, "-c", "\n ".join((f"{imports}\nwith showing_progress():", *lines))]


@pytest.mark.slow
def test_work_that_reports_nothing_still_shows_and_is_cleared_for_the_result():
    command = [*COMMAND, "solve", "-", "-f", "csv"]
    with on_terminal(command, stdin=subprocess.PIPE) as (process, terminal):
        read_until(terminal, b"Working")
        read_until(terminal, b"Working")
        process.communicate(INSTANCE)
        last_frame = read_until(terminal, b"ana,north,1").rpartition(SHOW_CURSOR)[2]
    assert ERASE_LINE + b"agent,item,probability" in last_frame


@pytest.mark.slow
def test_a_reported_task_shows_how_far_it_is():
    command = running("while True: progress.report('Eating', 0.25)")
    with on_terminal(command) as (_, terminal):
        assert b"Eating" in read_until(terminal, b"25%")


@pytest.mark.slow
def test_the_bar_keeps_off_what_is_being_typed_and_returns_afterwards():
    command = running("tell('ready')", "read_bytes('-')", "while True: pass")
    with on_terminal(command) as (_, terminal):
        read_until(terminal, b"ready\r\n")
        assert is_quiet(terminal)
        os.write(terminal, b"\x04")
        read_until(terminal, b"Working")


@pytest.mark.slow
def test_the_bar_keeps_off_an_unfinished_line_of_output():
    command = running("write(iter(lambda: sys.stdin.readline().strip('\\n') or '\\n', None), None)")
    with on_terminal(command, stdin=subprocess.PIPE, bufsize=0) as (process, terminal):
        process.stdin.write(b"half\n")
        read_until(terminal, b"half")
        assert is_quiet(terminal)
        process.stdin.write(b"\n")
        read_until(terminal, b"Working")
