"""What many tests need: paths, the command as a process, and a terminal to run it in."""

import fcntl
import json
import os
import pty
import struct
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import pytest
from launcher import launch

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"
SAMPLES = ROOT / "tests" / "samples"
DATA = Path(os.environ.get("FAIRASSIGN_DATA", ROOT.parent / "shared" / "data"))
COMMAND = [sys.executable, "-m", "fairassign_cli"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data sets are not here")


def cases(name):
    return json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text())


def run(*arguments, code=0, stdin="", cwd=None, env=None):
    """Run fairassign and check its exit code. Nothing may end in a traceback."""
    words = [*map(str, arguments)]
    if env is None:
        done = launch(words, stdin, cwd)
    else:  # which Python may read as it starts
        done = subprocess.run(
            [*COMMAND, *words],
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            cwd=cwd,
            env=os.environ | env,
        )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == code, done.stderr + done.stdout[-2000:]
    return done


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "-f", "json", **options).stdout)


def run_in_terminal(*arguments, columns=80, with_stderr=False):
    """What fairassign writes to a terminal. Whether stderr has a progress bar depends on time."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    env = {key: value for key, value in os.environ.items() if key not in ("COLUMNS", "NO_COLOR")}
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        stdin=theirs,
        stdout=theirs,
        stderr=theirs if with_stderr else subprocess.DEVNULL,
        env=env | {"TERM": "xterm"},
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # Linux ends a terminal's output with an error
        while chunk := os.read(ours, 65536):
            shown += chunk
    os.close(ours)
    process.wait()
    return shown.decode().replace("\r\n", "\n")


def saved(folder, data, name="instance.json"):
    path = folder / name
    path.write_text(data if isinstance(data, str) else json.dumps(data), encoding="utf-8")
    return path
