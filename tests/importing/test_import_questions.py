"""The questions, through a pseudo-terminal."""

import json
import os
import shlex
import subprocess
from contextlib import suppress

import pytest
import yaml
from support import COMMAND, SAMPLES, open_terminal, run

pytestmark = pytest.mark.slow

RATINGS = [SAMPLES / "grid-ratings.csv", "--items", SAMPLES / "seats.csv"]


def converse(arguments, typed, **streams):
    """Type a line at each prompt. Returns the exit code and what the terminal showed."""
    ours, theirs = open_terminal()
    streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs} | streams
    process = subprocess.Popen([*COMMAND, "import", *map(str, arguments)], **streams)
    os.close(theirs)
    shown, answered = b"", 0
    with suppress(OSError):  # Linux ends a terminal's output with an error
        while chunk := os.read(ours, 65536):
            shown += chunk
            if shown.count(b"(Enter stops): ") > answered:
                os.write(ours, "".join(typed[answered : answered + 1]).encode() + b"\n")
                answered += 1
    os.close(ours)
    return process.wait(), shown.decode().replace("\r\n", "\n")


def repeated(shown):
    """The arguments of the command that the import printed last."""
    return shlex.split(shown.splitlines()[-1])[1:]


def test_both_readings_are_shown_and_the_command_repeats_the_choice(tmp_path):
    output = tmp_path / "my instance.json"
    code, shown = converse([*RATINGS, "-o", output], ["7", "ratings", "2"])
    assert code == 0
    assert "One answer reads: Robotics: 1, Café culture: 0,5, Maps, old and new: 0,25" in shown
    assert "lowest number is best\n     007 wants Maps, old and new > Café culture > Rob" in shown
    assert "highest is best\n     007 wants Robotics > Café culture > Maps" in shown
    first = output.read_bytes()
    assert json.loads(first)["agents"]["Bea"] == ["Café culture", "Robotics"]
    output.unlink()
    run(*repeated(shown))
    assert output.read_bytes() == first


def test_words_are_put_in_order(tmp_path):
    folder, output = SAMPLES / "traps" / "word-grid-without-items", tmp_path / "a.yaml"
    code, shown = converse([folder / "answers.csv", "--capacity", 1, "-o", output], ["1 3"])
    expected = yaml.safe_load((folder / "expected.yaml").read_bytes())
    assert (code, yaml.safe_load(output.read_bytes())) == (0, expected)
    assert "--scale Keen,Fine --unacceptable Busy" in shown
    assert shown.count("with no --items") == 1


def test_one_question_after_another(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Name,Email,Topic,Sent\nana,a@x,Owls,03/04/26\nben,b@x,Owls,04/03/26")
    code, shown = converse([path, "--capacity", 1, "--score", "Sent"], ["2", "1", "1"])
    assert code == 0
    agents = yaml.safe_load(run(*repeated(shown)).stdout)["agents"]
    assert {name: entry["score"] for name, entry in agents.items()} == {"a@x": 30 * 86400, "b@x": 0}


def test_an_empty_line_stops(tmp_path):
    code, shown = converse([*RATINGS, "-o", tmp_path / "a.yaml"], [""])
    assert code == 2
    assert "error: " in shown
    assert not (tmp_path / "a.yaml").exists()


@pytest.mark.parametrize(
    ("flags", "streams"),
    [
        (["--no-input"], {}),
        ([], {"stdin": subprocess.DEVNULL}),
        ([], {"stderr": subprocess.DEVNULL}),
    ],
)
def test_nothing_is_asked_unless_someone_watches(flags, streams):
    code, shown = converse([*RATINGS, *flags], ["2"], **streams)
    assert code == 2
    assert "Type" not in shown
