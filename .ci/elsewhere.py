"""Runs a few tests in a fresh environment: `lowest` or `newest`.

lowest: the oldest Python found, with each dependency at the bound that pyproject.toml declares.
newest: the newest Python found, with the newest dependencies.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
TEST_TOOLS = ["hypothesis", "openpyxl", "pytest"]
TESTS = [
    ".ci/test_main_commands.py",
    "tests/model/test_highs.py",
    "tests/web/test_web_guards.py::test_nothing_is_served_without_the_secret",
    "tests/web/test_web_projects.py::test_work_outlasts_the_server_and_can_be_sent_to_a_colleague",
    "tests/priority/test_portable.py::test_every_bit_of_a_sample_is_pinned[this processor]",
]
_ASK_VERSION = """
import sys
if sys.implementation.name == "cpython" and sys.version_info.releaselevel == "final":
    print(*sys.version_info[:3])
"""


def lowest(requirement: str) -> str:
    if not (found := re.fullmatch(r"([\w.\[\]-]+) *>= *([\w.]+)(?:,[^;]*)?(;.*)?", requirement)):
        sys.exit(f"pyproject.toml: {requirement!r} needs a lower bound, as name>=version")
    return f"{found[1]}=={found[2]}{found[3] or ''}"


def pythons() -> dict[tuple[int, ...], Path]:
    """Those on the PATH and under pyenv that the project supports, by version."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    # pyenv's shims are slow, and lead only to what its folders hold.
    folders = [Path(one) for one in os.get_exec_path() if Path(one) != pyenv / "shims"]
    folders += sorted(pyenv.glob("versions/*/bin"))
    named = (path for folder in folders for path in sorted(folder.glob("python3*")))
    paths = [
        Path(sys.executable),
        *(one for one in named if re.fullmatch(r"python[\d.]+", one.name)),
    ]
    least = tuple(map(int, PROJECT["requires-python"].removeprefix(">=").split(".")))
    found: dict[tuple[int, ...], Path] = {}
    for path in dict.fromkeys(path.resolve() for path in paths if os.access(path, os.X_OK)):
        answer = subprocess.run([path, "-c", _ASK_VERSION], capture_output=True, text=True)
        if (version := tuple(map(int, answer.stdout.split()))) >= least:
            found.setdefault(version, path)
    return found


def main(which: str) -> int:
    found, requirements = pythons(), PROJECT["dependencies"]
    version = {"lowest": min, "newest": max}[which](found)
    if which == "lowest":
        requirements = [*map(lowest, requirements)]
    print(f"{which}: Python {'.'.join(map(str, version))} with", *requirements, flush=True)
    with tempfile.TemporaryDirectory() as folder:
        python = Path(folder) / "bin" / "python"
        pip = [sys.executable, "-m", "pip", "--python", python]
        for command in (
            [found[version], "-m", "venv", "--without-pip", folder],
            # Python compiles what is imported, which is a small part of SciPy.
            [*pip, "install", "--quiet", "--no-compile", *requirements, *TEST_TOOLS],
            [python, "-m", "pytest", "-q", "-p", "no:cacheprovider", *TESTS],
        ):
            environment = os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"}
            if code := subprocess.run(command, cwd=ROOT, env=environment).returncode:
                return code
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
