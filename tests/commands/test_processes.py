"""Each command as a process. Most tests call it in their own, which must make no difference."""

import gc
import os
import signal
import subprocess
import sys
import warnings

import pytest
from support import INSTANCES, ROOT, SAMPLES, run, run_process

from fairassign_cli.parallel import solver_jobs

ROOMS, STORED = INSTANCES / "rooms.yaml", ROOT / "tests" / "stored"
DRAWN = [STORED / "ties-2.yaml", STORED / "ties-2.ce.receipt.json"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["import", SAMPLES / "wide-form.csv", "--items", SAMPLES / "seats.csv"], 0),
        (["solve", "-"], 0),
        (["audit", INSTANCES / "theorem-1.yaml", "--require", "lef"], 1),
        (["decompose", ROOMS], 0),
        (["draw", ROOMS, "--seed", "é"], 0),
        (["verify", *DRAWN, "--seed", "another"], 1),
        (["refill", *DRAWN, "--left", "ana"], 0),
        (["compare", ROOMS], 0),
        (["explain", ROOMS, "ana"], 0),
        (["report", ROOMS, "-o", "-"], 0),
        (["validate", ROOMS, "missing.yaml"], 2),
        (["schema"], 0),
        (["generate"], 0),
        (["experiment", "--runs", 1, "--samples", 5, "-j", 1, "-f", "json"], 0),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_process_prints_what_a_call_does(arguments, code):
    stdin = "items: [é]\nagents: {李: [é, é]}\n"  # which is warned of
    process, call = (how(*arguments, code=code, stdin=stdin) for how in (run_process, run))
    assert process.stdout == call.stdout != ""
    assert process.stderr == call.stderr


def test_a_call_leaves_this_process_as_it_was(tmp_path):
    def state():
        settings = gc.get_threshold(), signal.getsignal(signal.SIGTERM), solver_jobs.get()
        return os.getcwd(), sys.argv, sys.stdin, sys.stdout, warnings.showwarning, settings

    before = state()
    run("solve", ROOMS, "-o", "odds.json", cwd=tmp_path)
    assert (state(), os.listdir(tmp_path)) == (before, ["odds.json"])


@pytest.mark.slow
def test_the_tests_can_run_a_command_without_what_windows_lacks():
    script = (
        "import os, signal, sys\n"
        "sys.modules.update(fcntl=None, pty=None, termios=None)\n"
        "vars(os).pop('fork', None), vars(signal).pop('SIGHUP', None)\n"
        "import support\n"
        "print(support.run_json('solve', support.INSTANCES / 'rooms.yaml')['algorithm'])\n"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tests", capture_output=True)
    assert done.stdout.strip() == b"ce", done.stderr
