"""Starts fairassign as a process of its own, forked from one that has already done the imports.

Importing is nine tenths of a small command, and the tests start about a thousand. The manual's
examples and the tests of streams and signals still start from nothing.
"""

import atexit
import json
import os
import pkgutil
import subprocess
import sys
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

STREAMS = ("stdin", "stdout", "stderr")


@cache
def _parent():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    parent = subprocess.Popen([sys.executable, __file__], text=True, **pipes)
    atexit.register(parent.communicate)
    return parent


def launch(arguments, stdin, cwd):
    with TemporaryDirectory() as folder:
        Path(folder, "stdin").write_text(stdin, encoding="utf-8")
        request = [arguments, folder, os.path.abspath(cwd or "."), dict(os.environ)]
        print(json.dumps(request), file=_parent().stdin, flush=True)
        code = int(_parent().stdout.readline())
        printed = (Path(folder, name).read_text(encoding="utf-8") for name in STREAMS[1:])
        return subprocess.CompletedProcess(arguments, code, *printed)


def _be_the_command(arguments, folder, cwd, environment):
    from fairassign_cli.commands.app import main

    for number, name in enumerate(STREAMS):
        flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND if number else os.O_RDONLY
        os.dup2(os.open(Path(folder, name), flags), number)
        errors = "backslashreplace" if name == "stderr" else "strict"
        stream = open(number, "w" if number else "r", encoding="utf-8", errors=errors)  # noqa: SIM115
        setattr(sys, name, stream)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv[1:], code = arguments, 0
    try:
        main()
    except SystemExit as end:
        code = end.code or 0
    except BaseException:
        traceback.print_exc()
        code = 1
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(code)


def _serve():
    package = import_module("fairassign_cli")
    for module in pkgutil.walk_packages(package.__path__, "fairassign_cli."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
    import_module("scipy.optimize")
    for line in sys.stdin:
        if not (child := os.fork()):
            _be_the_command(*json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    _serve()
