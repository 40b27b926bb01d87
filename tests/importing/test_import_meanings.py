"""What a column means: seats or grades, ranges, several classes, and the exports of some forms."""

from datetime import datetime

import pytest
from import_support import attempt, imported, outcome_of

import fairassign_cli as fa
from fairassign_cli.errors import InputError
from fairassign_cli.importing.cells.moments import read_moment
from fairassign_cli.notices import collected

FORM = "Name,Grade,Choice 1,Choice 2\nana,7,Kiln,Loom\nben,8,Kiln,Loom\ncho,9,Kiln,Loom\n"
TWO = "Item,Seats\nKiln,1\nLoom,1"


@pytest.mark.parametrize(
    "headings",
    [
        "Min grade,Max grade",
        "Min age,Max age",
        "Minimum year,Age limit",
        "Min price,Max price",
        "Mindestalter,Max. Alter",
        "Reserved,Max per form",
        "Cost,Seats taken",
    ],
)
def test_no_guess_overrides_the_capacity(tmp_path, headings):
    done = attempt(tmp_path, FORM, items=f"Course,{headings}\nKiln,1,2\nLoom,1,2", capacity=20)
    assert done.instance["items"] == {"Kiln": 20, "Loom": 20}
    assert headings.split(",")[1] in done.warnings


@pytest.mark.parametrize("heading", ["Max grade", "Max per class", "Reserved seats", "Age"])
def test_these_are_never_offered_as_seats(tmp_path, heading):
    error = str(attempt(tmp_path, FORM, items=f"Course,{heading}\nKiln,3\nLoom,2").error)
    assert "no column of seats" in error
    assert "--seats-column" not in error


@pytest.mark.parametrize(
    "heading", ["Max", "Max students", "Max per course", "Seats available", "Capacity (2026)"]
)
def test_these_are_seats(tmp_path, heading):
    done = attempt(tmp_path, FORM, items=f"Course,Max age,{heading}\nKiln,9,3\nLoom,9,2")
    assert done.instance["items"] == {"Kiln": 3, "Loom": 2}
    assert repr(heading) not in done.warnings


def test_a_column_that_an_option_names_is_not_guessed_at(tmp_path):
    items = "Item,Max\nKiln,7\nLoom,9"
    found = imported(tmp_path, FORM, items=items, capacity=4, only_to="Max", group="Grade")
    assert found["items"]["Kiln"] == {"seats": 4, "only": ["7"]}


def test_least_and_greatest_grades_are_offered_as_eligibility():
    options = {"items": "Item,Seats,Min grade,Max grade\nKiln,2,K,8\nLoom,2,8,"}
    with collected():
        (offer,) = outcome_of(FORM, **options).doubts
        done = outcome_of(FORM, **options, **offer.answers[0].values)
    assert [item["only"] for item in done.instance["items"].values()] == [["7", "8"], ["8", "9"]]
    assert not done.doubts


GRADES = {
    "a": "Pre-K",
    "b": "K",
    "c": "0",
    "d": "1",
    "e": "Year 3",
    "f": "5a",
    "g": "5b",
    "h": "10th",
}


@pytest.mark.parametrize(
    ("cell", "admitted"),
    [
        ("0;1", "bcd"),
        ("K", "bc"),
        ("K-3", "bcde"),
        ("PK–K", "abc"),
        ("3 to 5", "efg"),
        ("Grades 1-3", "de"),
        ("5+", "fgh"),
        ("5 and up", "fgh"),
        ("up to 1", "abcd"),
        ("under 1", "abc"),
        (">5", "h"),
        ("5", "fg"),
        ("5a", "f"),
        ("5c", ""),
        ("1/3", "de"),
        ("1 and 10", "dh"),
        ("K-1; 10", "bcdh"),
        ("Y3", "e"),
        ("6-9", ""),
        ("All grades", "abcdefgh"),
    ],
)
def test_grades_as_offices_write_them(tmp_path, cell, admitted):
    text = "Name,Grade,Choice 1\n" + "".join(f"{n},{g},Kiln\n" for n, g in GRADES.items())
    items = f"Item,Seats,For\nKiln,9,{cell}\nLoom,1,"
    done = attempt(tmp_path, text, items=items, group="Grade", only_column="For")
    odds = fa.solve(fa.load(done.instance)).to_dict()["assignment"]
    assert "".join(name for name in GRADES if odds[name].get("Kiln")) == admitted
    assert ("nobody is in it" in done.warnings) == (not admitted)


@pytest.mark.parametrize(
    ("heading", "groups"), [("Grade", [["0"], ["1"]]), ("Final year", [None, ["Final year"]])]
)
def test_only_the_heading_tells_grades_0_and_1_from_no_and_yes(tmp_path, heading, groups):
    text = f"Name,{heading},Choice 1\nana,0,Kiln\nben,1,Loom"
    agents = imported(tmp_path, text, items=TWO, group=heading, score=heading)["agents"]
    assert [entry.get("groups") for entry in agents.values()] == groups


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ("9-7", {"group": "Grade"}, "ends before it starts"),
        ("07-May", {"group": "Grade"}, "is a date"),
        ("7-8", {}, "groups to --group"),
        ("7-8", {"group": "Name"}, "groups to --group"),
    ],
)
def test_ranges_that_cannot_be_read(tmp_path, cell, options, message):
    items = f"Item,Seats,For\nKiln,9,{cell}\nLoom,1,"
    done = attempt(tmp_path, FORM, items=items, only_column="For", id="Name", **options)
    assert message in str(done.error)


def test_an_item_that_eligibility_empties_says_so():
    items = {"Kiln": {"seats": 2, "minimum": 1, "only": ["7"]}}
    agents = {"ana": {"preferences": ["Kiln"], "groups": ["8"]}}
    with collected(), pytest.raises(InputError, match=r"'Kiln' is only for '7'.*admit more groups"):
        fa.solve(fa.load({"items": items, "agents": agents}))


@pytest.mark.parametrize(
    ("both", "order"),
    [
        *(
            (cell, ["Veteran", "Local"])
            for cell in ("Local;Veteran", "Veteran, Local", "Local/Veteran")
        ),
        ("Local;Veteran, retired", ["Veteran, retired", "Local"]),
    ],
)
def test_the_best_of_several_classes_counts(tmp_path, both, order):
    text = f'Applicant,Claims\nben,Local\ncho,n/a\nana,"{both}"'
    found = imported(tmp_path, text, layout="names", priority_class="Claims", class_order=order)
    assert found["priority"]["rankings"] == [{"order": ["ana", "ben", "cho"]}]


def test_several_classes_are_asked_about_one_by_one():
    question = outcome_of(
        "Name,Claims\nana,Local;Veteran\nben,Local", layout="names", class_="Claims"
    )
    assert question.words == ["Local", "Veteran"]


@pytest.mark.parametrize("word", ["unlimited", "No limit", "∞", "unbegrenzt"])
@pytest.mark.parametrize("header", ["Item,Seats\n", ""])
def test_an_unlimited_item_has_room_for_everyone(tmp_path, word, header):
    found = imported(tmp_path, FORM, items=f"{header}Loom,{word}\nKiln,2")
    assert found["items"] == {"Loom": 3, "Kiln": 2}


@pytest.mark.parametrize("items", [None, "Item,Seats\nPottery,1\nWeaving,1\nPrinting,1"])
@pytest.mark.parametrize("transpose", [None, True])
@pytest.mark.parametrize("labels", ["Course Code,Course Name", "Code,Workshop"])
def test_people_across_the_top_after_two_labels(tmp_path, items, transpose, labels):
    text = f"{labels},Ana,Ben,Cho\nK1,Pottery,3,1,0\nK2,Weaving,2,2,3\nK3,Printing,2,3,1"
    found = imported(tmp_path, text, items=items, cells="ratings", transpose=transpose)
    assert found["agents"] == {
        "Ana": ["Pottery", ["Weaving", "Printing"]],
        "Ben": ["Printing", "Weaving", "Pottery"],
        "Cho": ["Weaving", "Printing"],
    }


@pytest.mark.parametrize(
    ("text", "month"),
    [
        ("3. März 2026 um 14:05 Uhr", 3),
        ("mar. 3 févr. 2026 à 14h05", 2),
        ("3 mrt 2026 14:05", 3),
        ("3 de diciembre de 2026, 14:05", 12),
        ("3 out. 2026 às 14:05", 10),
        ("3 luglio 2026 14:05", 7),
        ("Tue, Sept 3, 2026 at 2:05 PM", 9),
        ("3 juil. 2026 14:05", 7),
        ("3. maj 2026 kl. 14:05", 5),
    ],
)
def test_months_in_other_languages(text, month):
    assert read_moment(text, "month-first") == datetime(2026, month, 3, 14, 5)


def test_a_list_with_less_than_signs_is_asked_about():
    question = outcome_of("Name,Order\nana,Kiln < Loom\nben,Kiln", items=TWO)
    assert {one.condition: str(one.preview[0]) for one in question.answers} == {
        "if A < B means that B is better": "ana wants Loom > Kiln",
        "if it means that A is better": "ana wants Kiln > Loom",
    }


def boxes(names, rows):
    items = ["Kiln", "Loom", "Maps"]
    codes = [f"Q2_{n}_GROUP" for n in range(len(names))]
    codes += [f"Q2_{n}_{m}_RANK" for n in range(len(names)) for m in (1, 2, 3)]
    texts = [f"Sort these - Groups - {box}" for box in names]
    texts += [f"Sort these - Ranks - {box} - {item} - Rank" for box in names for item in items]
    ids = [f'"{{""ImportId"":""{code}""}}"' for code in ("Q1", *codes)]
    return "\n".join([",".join(["Q1", *codes]), ",".join(["Name", *texts]), ",".join(ids), *rows])


@pytest.mark.parametrize("items", [None, TWO + "\nMaps,1"])
def test_pick_group_and_rank(tmp_path, items):
    one = boxes(["Top"], ['ana,"Maps,Kiln",2,,1', "ben,Loom,,1,"])
    assert imported(tmp_path, one, items=items)["agents"] == {
        "ana": ["Maps", "Kiln"],
        "ben": ["Loom"],
    }
    rows = ['ana,Kiln,"Maps,Loom",,1,,,,2,1,,,', "ben,Loom,Kiln,Maps,,1,,1,,,,,1"]
    three = boxes(["Fine", "Keen", "Never"], rows)
    question = outcome_of(three, items=items)
    without_ids = "\n".join(line for line in one.splitlines() if "ImportId" not in line)
    assert imported(tmp_path, without_ids, items=items) == imported(tmp_path, one, items=items)
    assert question.words == ["Fine", "Keen", "Never"]
    found = imported(tmp_path, three, items=items, **question.values_for(["Keen", "Fine"]))
    assert found["agents"] == {"ana": ["Maps", "Loom", "Kiln"], "ben": ["Kiln", "Loom"]}


def test_a_doodle_poll(tmp_path):
    text = (
        "Poll: Talks,,,\nhttps://example.org/poll,,,\n,,,\n,May 2026,,\n,Mon 4,,Tue 5\n"
        ",9:00,10:00,9:00\nAna,OK,(OK),\nBen,,OK,OK\nCount,1:0:1,1:1:0,1:0:1"
    )
    first, second, third = (
        f"May 2026 {one}" for one in ("Mon 4 9:00", "Mon 4 10:00", "Tue 5 9:00")
    )
    found = imported(tmp_path, text, scale="OK,(OK)")
    assert found["agents"] == {"Ana": [first, second], "Ben": [[second, third]]}
    assert outcome_of(text).words == ["OK", "(OK)"]
    plain = imported(tmp_path, ",Kiln,Loom\nAna,OK,\nBen,OK,OK\nCount,2,1")
    assert plain["agents"] == {"Ana": ["Kiln"], "Ben": [["Kiln", "Loom"]]}


@pytest.mark.parametrize(
    ("items", "pools"),
    [
        ("Item,Seats\nKiln,2\nLoom,2\nMaps,2", "Tutor,Cap,Kiln,Loom,Maps\nAmes,3,x,x,\nBoll,1,,,x"),
        (
            "Item,Seats\nKiln,2\nLoom,2\nMaps,2",
            "Tutor,Kiln,Loom,Maps,Load\nAmes,1,1,0,3\nBoll,0,0,1,1",
        ),
        (
            "Item,Seats,Ames,Boll\nKiln,2,yes,no\nLoom,2,yes,no\nMaps,2,no,yes",
            "Tutor,Cap\nAmes,3\nBoll,1",
        ),
    ],
)
def test_pools_as_a_grid_of_ticks(tmp_path, items, pools):
    done = attempt(tmp_path, FORM, items=items, pools=pools)
    assert done.instance["pools"] == {
        "Ames": {"items": ["Kiln", "Loom"], "seats": 3},
        "Boll": {"items": ["Maps"], "seats": 1},
    }
    assert done.notes.endswith("6 seats, of which the pools leave 4")
    assert not done.warnings


def test_a_person_and_an_item_before_numbers_are_no_labels(tmp_path):
    text = "Kid,Project,Rank,Age\nana,Kiln,1,7\nana,Loom,2,7\nben,Loom,1,8"
    assert "'Kid' and 'Project' could each identify people" in str(attempt(tmp_path, text).error)


def test_one_odd_cell_does_not_make_a_person_a_label(tmp_path):
    text = "Code,Course,Ana,Ben,Cho\nK1,Kiln,3,1,1\nK2,Loom,away,2,3\nK3,Maps,2,3,2"
    done = attempt(tmp_path, text, cells="ratings", transpose=True, unacceptable="away")
    assert done.instance["agents"]["Ana"] == ["Kiln", "Maps"]
