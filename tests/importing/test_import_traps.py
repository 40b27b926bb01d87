"""Files that are easily misread, through the command. Advice is copied from what it prints."""

import shlex
from contextlib import chdir

import pytest
import yaml
from import_support import advised
from support import SAMPLES, run

TRAPS = SAMPLES / "traps"
USUAL = "answers.csv --items seats.csv"


def imported(folder, command, *more, code=0):
    with chdir(TRAPS / folder):
        done = run("import", *shlex.split(command), *more, code=code)
    return yaml.safe_load(done.stdout), done.stderr


def expected(folder):
    return yaml.safe_load((TRAPS / folder / "expected.yaml").read_bytes())


def field(instance, key):
    return {name: entry.get(key) for name, entry in instance["agents"].items()}


@pytest.mark.parametrize(
    ("folder", "command"),
    [
        ("moodle-rank-backwards", f"{USUAL} --id Username"),
        ("id-from-answer-column", USUAL),
        ("items-header-becomes-item", "answers.csv --items topics.csv --capacity 1"),
        ("choices-range-refused", USUAL),
        ("choices-range-refused", f"{USUAL} --choices B:E"),
        ("items-key-column", USUAL),
        ("seats-before-name", "answers.csv --items seats.txt"),
        ("space-separated", "answers.txt --items seats.csv"),
        ("space-separated", "answers.txt --items seats.csv --separator ' '"),
        ("long-with-words", f"{USUAL} --id Reader --scale yes,maybe --unacceptable conflict"),
        ("two-header-rows-numeric-items", f"{USUAL} --id 'Email Address'"),
        ("qualtrics-id-advice", USUAL),
        ("two-column-item-key", f"{USUAL} --item-column Site --item-column Ward"),
    ],
)
def test_read_right_and_without_a_warning(folder, command):
    instance, told = imported(folder, command)
    assert instance == expected(folder)
    assert "warning" not in told


@pytest.mark.parametrize(
    ("folder", "code"),
    [("points-as-ranks", 0), ("checkbox-as-ranking", 0), ("two-column-item-key", 2)],
)
def test_the_first_advice_gives_the_right_instance(folder, code):
    _, told = imported(folder, USUAL, code=code)
    instance, told = imported(folder, USUAL, *advised(told)[0])
    assert instance == expected(folder)
    assert "warning" not in told


def test_each_of_two_questions_is_advised_whole():
    _, told = imported("two-questions-hint", USUAL, code=2)
    assert advised(told) == [["--choices", "B:C"], ["--choices", "D:E"], ["--slots", "1=B:C,2=D:E"]]
    lists = [imported("two-questions-hint", USUAL, *one)[0]["agents"] for one in advised(told)]
    assert [one["Odile"] for one in lists] == [
        first := ["Kites", "Pottery"],
        second := ["Kites", "Sundials"],
        {"preferences": {"1": first, "2": second}},
    ]


def test_a_grid_of_words_asks_for_their_order():
    folder, command = "word-grid-without-items", "answers.csv --capacity 1"
    assert (
        "'Keen', 'Busy', 'Fine'; list the acceptable words, best first, with --scale"
        in imported(folder, command, code=2)[1]
    )
    assert imported(folder, f"{command} --scale Keen,Fine --unacceptable Busy")[0] == expected(
        folder
    )


@pytest.mark.parametrize(
    ("folder", "file", "score"),
    [("float-noise-splits-tie", "answers.csv", 0.3), ("workbooks", "computed.xlsx", 74.2)],
)
def test_a_residue_breaks_no_tie(folder, file, score):
    instance, _ = imported(folder, f"{file} --items seats.csv --score Score")
    assert list(field(instance, "score").values()) == [score, score]


@pytest.mark.parametrize("end", ["ods", "xlsx"])
def test_a_merged_group_covers_its_rows(end):
    instance, _ = imported(
        "workbooks", f"merged-group.{end} --items seats.csv --score Score --group Group"
    )
    assert list(field(instance, "groups").values()) == [["rural"], ["rural"], ["city"], ["city"]]


def test_zeros_and_times_are_as_shown():
    assert list(imported("workbooks", "zeros.xlsx --items seats.csv")[0]["agents"]) == [
        "000123",
        "004567",
    ]
    assert imported("workbooks", "timeslots.xlsx --items slots.csv")[0]["agents"]["ben"] == [
        "10:20",
        "09:00",
    ]


def test_a_stray_quote_swallows_nobody():
    instance, told = imported("quote-in-tsv", "answers.tsv --items seats.csv")
    assert list(instance["agents"]) == ["ana", "ben", "cho", "dev"]
    assert "5 rows: 4 of answers, 1 of headings or around the table, 0 skipped" in told


def test_a_supervisors_cap_is_a_pool():
    instance, _ = imported(
        "supervisor-cap-as-seats", "answers.csv --items projects.csv --capacity 1"
    )
    assert instance["items"] == {"Kites": 1, "Pottery": 1, "Sundials": 1}
    assert instance["pools"] == {
        "Dr Ames": {"items": ["Kites", "Pottery"], "seats": 2},
        "Dr Boll": {"items": ["Sundials"], "seats": 3},
    }


def test_people_across_the_top():
    instance, told = imported("transposed-grid", "answers.csv")
    assert list(instance["agents"]) == list("BCDEF")
    assert instance["agents"]["E"] == ["row 6", "row 3", "row 2"]
    assert "--no-transpose" in told


def test_everyone_on_a_list_wants_the_one_item():
    instance, _ = imported("names-only-lottery", "people.csv --items seats.csv --score Semester")
    assert list(field(instance, "preferences").values()) == [["Seminar"]] * 4
    assert field(instance, "score") == {"Odile": 10, "Tarek": 2, "Mina": 9, "Joris": 9}


def test_first_come_first_served():
    instance, _ = imported("timestamp-priority", f"{USUAL} --score Timestamp --best lowest")
    assert field(instance, "score") == {"Odile": 2, "Tarek": 0}
    assert instance["priority"] == {"scores": {"best": "lowest"}}


def test_an_assignment_under_its_own_headings():
    done = run("audit", "i.yaml", "--assignment", "result.csv", cwd=TRAPS / "audit-own-headings")
    assert "read 'Student' as the agent, 'Project' as the item" in done.stderr


FOR_GRADES = f"{USUAL} --group Grade --only-column For"


@pytest.mark.parametrize(
    ("folder", "command", "items"),
    [
        ("grade-as-seats", f"{USUAL} --capacity 20", {"Kiln": 20, "Loom": 20}),
        ("unlimited-seats", USUAL, {"Kiln": 2, "Loom": 5}),
        (
            "people-across",
            "answers.csv --cells ratings",
            dict.fromkeys(["Pottery", "Weaving", "Printing", "Carving"], 1),
        ),
    ],
)
def test_items_and_seats(folder, command, items):
    assert imported(folder, command)[0]["items"] == items


@pytest.mark.parametrize(
    ("folder", "command", "assignment"),
    [
        ("group-zero", FOR_GRADES, {"ana": "Kiln", "ben": "Loom", "cho": "Loom"}),
        ("grade-range", FOR_GRADES, {"ana": "Kiln", "ben": "Kiln", "cho": "Loom"}),
        (
            "several-classes",
            f"{USUAL} --layout names --class Claims --class-order Veteran,Local",
            {"ana": "Flat", "ben": None, "cho": None},
        ),
    ],
)
def test_who_gets_what(folder, command, assignment, tmp_path):
    imported(folder, command, "-o", path := tmp_path / "instance.json")
    drawn = run("draw", path, "--seed", "1", "--format", "json").stdout
    assert yaml.safe_load(drawn)["assignment"] == assignment
