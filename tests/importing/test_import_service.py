"""What the workbench and the Python API are given: options, questions, doubts and the sheet."""

import re

import pytest
from import_support import outcome_of
from support import SAMPLES

from fairassign_cli.errors import InputError
from fairassign_cli.model.rules import GOALS
from fairassign_cli.notices import Notice, collected
from fairassign_cli.service.importing import OPTIONS, Imported, Question, options_of

SEATS = "Item,Seats\nRobotics,1\nMaps,2\n"
FORM = "Name,Choice 1,Choice 2\nana,Robotics,Maps\nben,Maps,Robotics\n"


@pytest.fixture(autouse=True)
def heard():
    with collected() as notices:
        yield notices


def test_values_are_taken_as_people_type_them():
    typed = {"class_": "Year", "id": "Name", "scale": "a, b", "noise": 2, "capacity": "3"}
    assert options_of(typed | {"bias": {"rural": -3}, "keep": "Last", "rank": None}).stated() == {
        "priority_class": "Year",
        "id": ("Name",),
        "scale": ("a", "b"),
        "noise": "2",
        "capacity": 3,
        "bias": ("rural=-3",),
        "keep": "last",
    }


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"capacty": 1}, "did you mean 'capacity'"),
        ({"capacity": -1}, "`capacity`: expected a whole number"),
        ({"capacity": True}, "`capacity`: expected a whole number"),
        ({"items": "seats.csv"}, "`items`: expected a file"),
        ({"transpose": "no"}, "True or False"),
        ({"rank": ["A", "B"]}, "expected a text"),
        ({"goal": "plaecd"}, "did you mean 'placed'"),
    ],
)
def test_other_values_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        options_of(values)


def test_the_table_names_only_what_exists():
    assert OPTIONS["goal"].words == tuple(GOALS)
    for option in OPTIONS.values():
        named = {*option.needs, option.excludes, *Notice(option.help).options}
        assert named - {""} <= set(OPTIONS)
    assert len({option.label for option in OPTIONS.values()}) == len(OPTIONS)


def test_the_sheet_shows_roles_and_rows_left_out():
    text = (
        "Club day\nName,Choice 1,Choice 2,Mark,Notes\nana,Maps,,1,\nben,Maps,Robotics,7,hi\n"
        "ana,Robotics,Maps,5,\n,,,,stray\nTotal,,,13,\n"
    )
    done = outcome_of(text, items=SEATS, keep="last", score="Mark")
    roles = ["id", "choices", "choices", "score", "ignored"]
    assert [column.role for column in done.sheet.columns] == roles
    assert [column.role for column in done.items_sheet.columns] == ["item_column", "seats_column"]
    assert (done.sheet.row_numbers[1], done.sheet.rows[1][0]) == (4, "ben")
    assert [row.number for row in done.left_out] == [1, 3, 6, 7]
    assert "row 5 counts" in done.left_out[1].why
    ana = done.people[0]
    assert (ana.name, ana.row_numbers, ana.choices) == ("ana", [5], [["Robotics"], ["Maps"]])
    assert ana.typed == "Choice 1: Robotics, Choice 2: Maps"


@pytest.mark.parametrize(
    ("text", "options", "first"),
    [
        (FORM + "ana,Maps,\n", {"items": SEATS}, {"keep": "first"}),
        (FORM + "cy,Robotcs,Maps\n", {"items": SEATS}, {"same": ["Robotcs=Robotics"]}),
        (FORM + "cy,Maps,whatever\n", {"items": SEATS}, {"unacceptable": ["whatever"]}),
        (FORM, {"items": "Item,Seats\nRobotics,\nMaps,2"}, {"capacity": 1}),
        (FORM, {"items": "Item\nRobotics\nMaps"}, {"capacity": 1}),
        ("Name,Robotics,Maps\nana,5,5\nben,3,9", {"items": SEATS}, {"cells": "ranks"}),
        ("Name,Robotics,Maps\na,1,2\nb,1,busy", {"items": SEATS}, {"unacceptable": ["busy"]}),
        ("Name\nana\nben", {}, {"layout": "names"}),
    ],
)
def test_an_error_that_an_option_cures_is_a_question(text, options, first, heard):
    question = outcome_of(text, **options)
    assert isinstance(question, Question)
    assert not heard
    assert question.answers[0].values == first
    assert question.answers[0].preview
    for answer in question.answers:
        assert re.match("(if|to|for) [^\ufdd0]+$", answer.condition)
    assert isinstance(outcome_of(text, **options | first), Imported)


def test_words_are_put_in_order():
    text = "Name,Robotics,Maps\nana,Fine,Keen\nben,Busy,Fine"
    question = outcome_of(text, items=SEATS)
    assert question.sheet.columns[1].heading == "Robotics"
    assert question.values_for(["Keen", "Keen"]) is question.values_for(["Other"]) is None
    done = outcome_of(text, items=SEATS, **question.values_for(["Keen", "Fine"]))
    assert done.instance["agents"] == {"ana": ["Maps", "Robotics"], "ben": ["Maps"]}


def test_two_spellings_are_settled_one_after_the_other():
    text, options = FORM + "cy,Robotcs,Maps\ndee,Mpas,Robotics\n", {"capacity": 1}
    while doubts := outcome_of(text, **options).doubts:
        options |= doubts[0].answers[0].values
    instance = outcome_of(text, **options).instance
    assert instance["items"] == {"Robotics": 1, "Maps": 1}
    assert instance["agents"]["cy"] == ["Robotics", "Maps"]
    assert instance["agents"]["dee"] == ["Maps", "Robotics"]


@pytest.mark.parametrize(
    ("same", "message"),
    [("Maps=Robotics", "another item"), ("a=Mapz", "did you mean"), ("Maps", "TYPED=ITEM")],
)
def test_another_spelling_must_lead_to_an_item(same, message):
    question = outcome_of(FORM, items=SEATS, same=same)
    assert message in str(question.cause)
    assert (question.answers, question.sheet.rows[1][0]) == ([], "ana")


def test_a_row_for_each_numbered_choice_leads_to_the_words_beside_it():
    text = (SAMPLES / "traps" / "long-with-words" / "answers.csv").read_text()
    question = outcome_of(text)
    assert question.words == ["yes", "maybe", "conflict"]
    done = outcome_of(text, **question.values_for(["yes", "maybe"]))
    assert done.instance["agents"] == {
        "ines": ["11", "12"],
        "tomas": [["12", "13"]],
        "mei": ["13", "11"],
    }


def test_times_under_the_headings_of_choices_are_items():
    text = "Time,Name,1st choice,2nd choice\n8:01,ana,09:00,10:20\n8:05,ben,10:20,09:00"
    assert outcome_of(text).instance["agents"] == {
        "ana": ["09:00", "10:20"],
        "ben": ["10:20", "09:00"],
    }


def test_a_corner_that_names_both_sides_is_no_item():
    text = "StudentID \\ ProjectID,1,2,3\n1.0,0,1,0.5\n2.0,1,0,0"
    assert outcome_of(text, cells="ratings").instance["agents"] == {"1": ["2", "3"], "2": ["1"]}


@pytest.mark.parametrize("options", [{}, {"items": FORM}])
@pytest.mark.parametrize(
    "text", [SEATS, "Name,Tutor,Max students,Min\nMaps,Ames,3,1\nOwls,Ames,2,1"]
)
def test_the_seats_are_not_taken_for_the_answers(text, options):
    assert "looks like the table of seats" in str(outcome_of(text, **options).cause)


@pytest.mark.parametrize("start", [b"\x89PNG\r\n", b"\xff\xd8\xff\xe0", b"%PDF-1.7\n"])
def test_a_picture_is_no_table(start):
    with pytest.raises(InputError, match="not a table"):
        outcome_of(start + "é".encode() + b"\xff")


def test_a_question_shows_the_roles_that_were_stated():
    text = "Name,Band,Mark,Robotics,Maps\nana,a,3,5,5\nben,b,4,3,9"
    for more in ({}, {"cells": "ratings"}):
        sheet = outcome_of(text, items=SEATS, class_="Band", score="Mark", **more).sheet
        assert [column.role for column in sheet.columns[1:3]] == ["priority_class", "score"]
