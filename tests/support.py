"""What many tests need: paths, and ways to run the command. It must import on Windows too."""

import contextvars
import gc
import json
import os
import signal
import struct
import subprocess
import sys
import warnings
from contextlib import ExitStack, chdir, suppress
from pathlib import Path
from tempfile import TemporaryFile
from unittest.mock import patch

import pytest

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"
SAMPLES = ROOT / "tests" / "samples"
DATA = Path(os.environ.get("FAIRASSIGN_DATA", ROOT.parent / "shared" / "data"))
COMMAND = [sys.executable, "-m", "fairassign_cli"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data sets are not here")


def cases(name):
    return json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text())


def run(*arguments, code=0, stdin="", cwd=None, env=None):
    """Run fairassign and check its exit code. Nothing may end in a traceback.

    It runs in this process, unless there is an `env`, which Python may read as it starts.
    """
    if env is not None:
        return run_process(*arguments, code=code, stdin=stdin, cwd=cwd, env=env)
    return _checked(_in_this_process([*map(str, arguments)], stdin, cwd), code)


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "-f", "json", **options).stdout)


def run_process(*arguments, code=0, stdin="", cwd=None, env=None):
    """Like `run`, in a process of its own. That is slow, so use it only to test the process."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        cwd=cwd,
        env=os.environ | (env or {}),
    )
    return _checked(done, code)


def outputs_with_hash_seed(seed, commands):
    """What each command prints under this PYTHONHASHSEED. They share one new process."""
    script = (
        "import json, sys, support\n"
        "print(json.dumps([support.run(*words).stdout for words in json.load(sys.stdin)]))"
    )
    path = os.pathsep.join(map(str, (ROOT, ROOT / "tests")))
    printed = subprocess.check_output(
        [sys.executable, "-c", script],
        input=json.dumps(commands, default=str).encode(),
        env=os.environ | {"PYTHONHASHSEED": str(seed), "PYTHONPATH": path},
    )
    return json.loads(printed)


def _checked(done, code):
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == code, done.stderr + done.stdout[-2000:]
    return done


def _in_this_process(words, stdin, cwd):
    """Call `main` with files as its standard streams, and undo what it sets for the process."""
    from fairassign_cli.commands.app import main

    with ExitStack() as undo:
        given, out, err = (
            undo.enter_context(TemporaryFile("w+", encoding="utf-8", errors=errors))
            for errors in ("strict", "strict", "backslashreplace")
        )
        given.write(stdin)
        given.seek(0)
        argv = ["fairassign", *words]
        undo.enter_context(patch.multiple(sys, argv=argv, stdin=given, stdout=out, stderr=err))
        undo.enter_context(chdir(cwd or "."))
        undo.enter_context(warnings.catch_warnings())
        warnings.simplefilter("default", UserWarning)
        for hidden in (DeprecationWarning, PendingDeprecationWarning, ResourceWarning):
            warnings.simplefilter("ignore", hidden)  # as Python does outside pytest
        undo.callback(gc.set_threshold, *gc.get_threshold())
        for stop in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
            undo.callback(signal.signal, stop, signal.getsignal(stop))
        code = 0
        try:
            contextvars.Context().run(main)
        except SystemExit as end:
            code = end.code or 0
        out.seek(0)
        err.seek(0)
        return subprocess.CompletedProcess(words, code, out.read(), err.read())


def open_terminal(columns=80):
    """Our end of a new terminal, and the command's. The test is skipped where there is none."""
    termios = pytest.importorskip("termios", reason="this system has no terminals to imitate")
    import fcntl

    ours, theirs = os.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    return ours, theirs


def run_in_terminal(*arguments, columns=80, with_stderr=False):
    """What fairassign writes to a terminal. Whether stderr has a progress bar depends on time."""
    ours, theirs = open_terminal(columns)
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
