"""Files as other forms and other languages write them: read right, or with advice that works."""

import io

import pytest
from import_support import attempt, imported
from openpyxl import Workbook

from fairassign_cli.errors import InputError
from fairassign_cli.files.assignment_columns import find_columns
from fairassign_cli.files.assignment_table import sheet_of_text
from fairassign_cli.files.names import Names
from fairassign_cli.importing.remedies import UnsettledError

ITEMS = "Topic,Seats\nOak,1\nElm,2\nAsh,1"
SEATS = {"Oak": 1, "Elm": 2, "Ash": 1}
WIDE = "Name,1st,2nd,3rd\nana,Oak,Elm,Ash\nben,Elm,Ash,Oak"
LISTS = {"ana": ["Oak", "Elm", "Ash"], "ben": ["Elm", "Ash", "Oak"]}
BACKWARDS = "\nana,Ash,Elm,Oak\nben,Oak,Ash,Elm"
TICKED = {"ana": [["Oak", "Elm"]], "ben": [["Elm", "Ash"]]}


def captioned(caption):
    """A grid of points, each with a caption beside it."""
    rows = [("ana", 3, 2, 1), ("ben", 1, 3, 2)]
    return "Name,Oak,Oak - Text,Elm,Elm - Text,Ash,Ash - Text\n" + "\n".join(
        ",".join([name, *(f"{n},{caption(n)}" for n in points)]) for name, *points in rows
    )


def workbook(rows, merged=(), formats=None):
    book, data = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("text", "agents"),
    [
        (captioned(lambda points: f"第{4 - points}希望"), LISTS),
        (captioned(lambda points: f"{points} Punkte"), LISTS),
        ("Name,Rank? - Oak,Rank? - Elm,Rank? - Ash\nana,1,2,3\nben,3,1,2", LISTS),
        ("ana: Oak, Elm, Ash\nben: Elm, Ash, Oak", LISTS),
        ("Name, 1st, 2nd, 3rd\nana: Oak, Elm, Ash\nben: Elm, Ash, Oak", LISTS),
        ("Name,Which?,,\nRESPONSE,Oak,Elm,Ash\nana,oak,Elm.,\nben,-,Elm,Ash", TICKED),
        ("Name,Wishes,,\n,1st,2nd,3rd" + WIDE[WIDE.index("\n") :], LISTS),
        ("Name,Oak,Elm,Ash\nana,Oak,Elm,\nben,,Elm,Ash", TICKED),
        ("Name,Which suit?,,\nOpen-Ended Response,Oak,Elm,Ash\nana,Oak,Elm,\nben,,Elm,Ash", TICKED),
        (
            "School rank,Pupil,School,Pupil rank\n2,ana,Oak,1\n1,ana,Elm,2\n3,ben,Elm,1",
            {"ana": ["Oak", "Elm"], "ben": ["Elm"]},
        ),
    ],
)
def test_the_cells_settle_it(tmp_path, text, agents):
    done = attempt(tmp_path, text, items=ITEMS)
    assert (done.error, done.warnings) == (None, "")
    assert done.instance["agents"] == agents


def test_names_before_colons_need_no_items_file(tmp_path):
    assert imported(tmp_path, "ana: Oak, Elm, Ash\nben: Elm, Ash, Oak")["agents"] == LISTS


@pytest.mark.parametrize(
    ("text", "flags", "told", "followed", "agents"),
    [
        (captioned(lambda n: f"{n} - fine"), {}, "--cells ratings", {"cells": "ratings"}, LISTS),
        (
            "Name,1 point,2 points,3 points" + BACKWARDS,
            {},
            "took '3 points' for the first choice",
            {},
            LISTS,
        ),
        (
            "Name,1 piste,2 pistettä,3 pistettä" + BACKWARDS,
            {},
            "--choices D --choices C --choices B if '3 pistettä' is",
            {"choices": ["D", "C", "B"]},
            LISTS,
        ),
        (
            "Name,Option 1 (least liked),Option 2,Option 3" + BACKWARDS,
            {},
            "--choices D --choices C --choices B if",
            {"choices": ["D", "C", "B"]},
            LISTS,
        ),
        (
            "Name,Rank from least to most liked\nana,Ash;Elm;Oak\nben,Oak;Ash;Elm",
            {},
            "took the last in each cell for the best",
            {},
            LISTS,
        ),
        (
            "Name,Rank from least to most liked\nana,Oak;Elm;Ash\nben,Elm;Ash;Oak",
            {},
            "--cells ranks if the first is best",
            {"cells": "ranks"},
            LISTS,
        ),
        (
            "Name,Oak,Elm,Ash\nana,Tak,Tak,Nie\nben,Nie,Tak,Tak",
            {"cells": "ticks"},
            "--unacceptable Nie",
            {"unacceptable": ["Nie"]},
            TICKED,
        ),
        (
            "Name,Free\nana,Oak\nana,Elm\nben,Elm\nben,Ash",
            {},
            "--layout long --cells ticks",
            {"layout": "long", "cells": "ticks"},
            TICKED,
        ),
        (
            'Name,1st,2nd\nana,"Oak, Elm",Ash\nben,Elm,Oak',
            {},
            "share a cell are a tie, in row 2",
            {},
            {"ana": [["Oak", "Elm"], "Ash"], "ben": ["Elm", "Oak"]},
        ),
        (
            "Pupil,School,Choice,School rank\nana,Oak,1,2\nana,Elm,2,1\nben,Ash,1,1",
            {},
            "--rank Choice, or --rank 'School rank'",
            {"rank": "Choice"},
            {"ana": ["Oak", "Elm"], "ben": ["Ash"]},
        ),
        (
            "Pupil,School,Preference,Rank\nana,Oak,1,2\nana,Elm,2,1\nben,Ash,1,1",
            {},
            "--rank Preference if that does",
            {"rank": "Preference"},
            {"ana": ["Oak", "Elm"], "ben": ["Ash"]},
        ),
        (
            "Wer;Mo;Di;Mi\nana;ja;evtl;nein\nben;nein;ja;ja\ncho;evtl;nein;ja",
            {"items": None, "capacity": 1},
            "--layout grid if the headings",
            {"scale": ["ja", "evtl"]},
            {"ana": ["Mo", "Di"], "ben": [["Di", "Mi"]], "cho": ["Mi", "Mo"]},
        ),
        (
            "Name,Topic 1,Points 1,Topic 2,Points 2\nana,Elm,20,Oak,80",
            {},
            "not the numbers in 'Points 1' and 'Points 2'",
            {},
            {"ana": ["Elm", "Oak"]},
        ),
    ],
)
def test_what_is_open_is_told(tmp_path, text, flags, told, followed, agents):
    flags = {"items": ITEMS} | flags
    done = attempt(tmp_path, text, **flags)
    assert told in f"{done.warnings} {done.error}"
    assert imported(tmp_path, text, **flags | followed)["agents"] == agents


def test_a_short_word_of_choices_is_not_the_middle_of_another(tmp_path):
    text = "Name,Choice 1 AM,Choice 1 PM,Choice 2 AM\nana,Oak,Ash,Elm"
    assert imported(tmp_path, text, items=ITEMS, choices=["AM"])["agents"] == {
        "ana": ["Oak", "Elm"]
    }


@pytest.mark.parametrize(
    ("rows", "last", "is_a_person"),
    [
        ("5,4,3\nben,1,5,2\ncho,1,2,3", "7,11,8", False),
        ("5,4,3\nben,1,5,2\ncho,1,2,3", "2.3,3.7,2.7", False),
        ("x,x,\nben,,x,x\ncho,x,,", "2,2,1", False),
        ("1,0,0\nben,0,1,0\ncho,0,0,1", "1,1,1", True),
        ("1,1,1\nben,1,1,1\ncho,1,1,1", "3,3,3", True),
        ("1,2,3\nben,3,2,1\ncho,2,2,2", "2,2,2", True),
    ],
)
def test_a_closing_row_of_sums_or_means_is_nobody(tmp_path, rows, last, is_a_person):
    text = f"Name,Oak,Elm,Ash\nana,{rows}\nKaikki,{last}"
    done = attempt(tmp_path, text, items=ITEMS, cells="ticks")
    assert ("Kaikki" in done.instance["agents"]) == is_a_person
    assert ("skipped 'Kaikki" in done.warnings) != is_a_person


@pytest.mark.parametrize(
    "header",
    ["Kurs,Mindestteilnehmer,Höchstteilnehmer", "Kurs,min. TN,max. TN"],
)
def test_a_minimum_of_what_the_seats_count(tmp_path, header):
    items = imported(tmp_path, WIDE, items=f"{header}\nOak,1,3\nElm,0,2\nAsh,0,4")["items"]
    assert items == {"Oak": {"seats": 3, "minimum": 1}, "Elm": 2, "Ash": 4}


@pytest.mark.parametrize(
    ("items", "flags", "told"),
    [
        ("Course,ECTS\nOak,5\nElm,10\nAsh,5", {}, "took 'ECTS' for the seats"),
        (f"{ITEMS}\nKaikki,4", {}, "its seats are the sum of the others"),
        ("Topic,Group size\nOak,1-3\nElm,1-2\nAsh,2-4", {"capacity": 2}, "ignored the ranges"),
        ("Tutor,Cap,Topic\nOrr,2,Oak\n,,Elm\nPike,1,Ash", {"capacity": 1}, "if it is her cap"),
        (
            "Tutor,Tutor cap,Topic\nOrr,2,Oak\n,,Elm\nPike,1,Ash",
            {"capacity": 1},
            "no pool has 'Elm'",
        ),
        (
            workbook([["Topic", "Seats"], ["Oak", 3], ["Elm"], ["Ash", 1]], ["B2:B3"]),
            {},
            "merged with the one above",
        ),
    ],
    ids=["credits", "total", "ranges", "cap once", "tutor once", "merged"],
)
def test_doubtful_seats_get_a_warning(tmp_path, items, flags, told):
    done = attempt(tmp_path, WIDE, items=items, **flags)
    assert done.error is None
    assert told in done.warnings


def test_of_two_columns_of_numbers_the_numbering_names_the_items(tmp_path):
    text, items = "Name,Choice 1,Choice 2\nana,2,1\nben,3,2", "Paikat,Nro\n2,1\n3,2\n1,3"
    assert imported(tmp_path, text, items=items)["items"] == {"1": 2, "2": 3, "3": 1}


@pytest.mark.parametrize("form", ["{} - {}", "{}: {}", "{1} ({0})"])
def test_a_form_may_show_code_and_title(tmp_path, form):
    oak, elm = form.format("T1", "Oak"), form.format("T2", "Elm")
    text = f"Name,1st,2nd\nana,{oak},{elm}\nben,{elm},{oak}"
    assert imported(tmp_path, text, items="Code,Title,Seats\nT1,Oak,1\nT2,Elm,2") == {
        "items": {oak: 1, elm: 2},
        "agents": {"ana": [oak, elm], "ben": [elm, oak]},
    }


@pytest.mark.parametrize(
    ("items", "pools"),
    [
        ("Topic,Seats,Tutor,Tutor cap\nOak,1,X,2\nElm,2,X,2\nAsh,1,Y,1", None),
        ("Topic,Seats,Tutor\nOak,1,X\nElm,2,X\nAsh,1,Y", "Raum,Dozent,Deputat\nR1,X,2\nR2,Y,1"),
    ],
)
def test_pools_are_found_by_what_the_columns_hold(tmp_path, items, pools):
    assert imported(tmp_path, WIDE, items=items, pools=pools)["pools"] == {
        "X": {"items": ["Oak", "Elm"], "seats": 2},
        "Y": {"items": ["Ash"], "seats": 1},
    }


def test_items_ranks_among_more_people_are_not_taken_for_scores(tmp_path):
    grid = "Pupil,Oak,Elm,Ash\nana,1,3,2\nben,3,1,3"
    done = attempt(tmp_path, WIDE, items=ITEMS, prefers_grid=f"{grid}\ncho,2,2,1")
    assert isinstance(done.error, UnsettledError)
    done = attempt(tmp_path, WIDE, items=ITEMS, prefers_grid=grid)
    assert "--prefers-order ascending" in done.warnings
    instance = imported(tmp_path, WIDE, items=ITEMS, prefers_grid=grid, prefers_order=["ascending"])
    assert instance["items"]["Oak"]["prefers"] == ["ana", "ben"]


def test_a_grid_of_ranks_is_keyed_by_the_column_headed_like_the_numbered_ids(tmp_path):
    answers = "Number,1st,2nd\n1,Oak,Elm\n2,Elm,Oak\n3,Oak,Ash"
    grid = "Oak,Number,Elm,Ash\n3,1,2,1\n1,2,3,2\n2,3,1,3"
    options = {"id": ["Number"], "prefers_grid": grid, "prefers_order": ["ascending"]}
    instance = imported(tmp_path, answers, items=ITEMS, **options)
    assert instance["items"]["Oak"]["prefers"] == ["2", "3", "1"]


def test_times_with_points(tmp_path):
    text = "Aika,Nimi,1st\n13.2.2025 klo 10.00.01,ana,Oak\n13.2.2025 klo 9.59.01,ben,Oak"
    agents = imported(tmp_path, text, items=ITEMS, score=["Aika"], best="lowest")["agents"]
    assert {name: one["score"] for name, one in agents.items()} == {"ana": 60, "ben": 0}


def test_a_code_keeps_the_zero_that_the_sheet_shows(tmp_path):
    book = workbook([["Name", "1st", "2nd"], ["ana", 1.1, 1.1]], formats={"B2": "0.00"})
    instance = imported(tmp_path, book, items="Topic,Seats\n1.1,1\n1.10,1")
    assert instance["agents"] == {"ana": ["1.10", "1.1"]}


def test_a_rank_merged_across_columns_gets_a_warning(tmp_path):
    book = workbook([["Name", *SEATS], ["ana", 1, None, 2]], ["B2:C2"])
    assert "in the first alone: 'B2'" in attempt(tmp_path, book, items=ITEMS).warnings


def test_a_result_by_item_is_not_read_in_part():
    sheet = sheet_of_text("Topic,Member 1,Member 2\nOak,ana,\nElm,ben,cho", "result.csv")
    with pytest.raises(InputError, match="several columns hold different agents"):
        find_columns(sheet, Names("agent", ["ana", "ben", "cho"]), Names("item", list(SEATS)))


def test_code_and_title_in_a_note_do_not_rename_the_items(tmp_path):
    text = "Name,Order,Note\nana,Oak;Elm,T1 Oak\nben,Elm;Oak,T2 Elm"
    instance = imported(tmp_path, text, items="Code,Title,Seats\nT1,Oak,1\nT2,Elm,2")
    assert instance["agents"] == {"ana": ["Oak", "Elm"], "ben": ["Elm", "Oak"]}
