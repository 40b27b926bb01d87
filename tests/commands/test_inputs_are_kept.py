"""No command writes onto a file that it reads, however the two are named."""

import subprocess

import pytest
from support import COMMAND, run, saved

INSTANCE = {"items": ["a"], "agents": {"ana": ["a"]}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "appends"),
    [
        (["solve", "-", "-o", "stdin.json"], False),
        (["solve", "-", "-o", "./"], False),
        (["import", "-", "-o", "stdin.json"], False),
        (["validate", "stdin.json"], True),
    ],
)
def test_a_file_behind_a_standard_stream_is_an_input_too(arguments, appends, tmp_path):
    path = saved(tmp_path, INSTANCE, "stdin.json")
    before = path.read_bytes()
    with path.open("ab" if appends else "rb") as file:
        stream = {"stdout" if appends else "stdin": file}
        done = subprocess.run(
            [*COMMAND, *arguments], cwd=tmp_path, stderr=subprocess.PIPE, text=True, **stream
        )
    assert (done.returncode, path.read_bytes()) == (2, before)
    assert "stdin.json: this is an input" in done.stderr


def test_a_file_in_a_folder_of_results_is_an_input_too(tmp_path):
    (tmp_path / "odds").mkdir()
    instance, odds = saved(tmp_path, INSTANCE, "north.json"), tmp_path / "odds" / "north.json"
    run("solve", instance, "-o", odds)
    before = odds.read_bytes()
    done = run("audit", instance, "--assignment", odds.parent, "-o", odds, code=2)
    assert "this is an input" in done.stderr and odds.read_bytes() == before
