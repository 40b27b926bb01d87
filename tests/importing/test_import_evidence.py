"""What the cells settle is read with no flag, and what they leave open gets advice that works."""

import pytest
from import_support import attempt, imported

from fairassign_cli.importing.cells.moments import read_moment
from fairassign_cli.importing.remedies import UnsettledError

ITEMS = "Topic,Seats\nKites,1\nMaps,1\nOwls,1"
K, M, OW = "Kites", "Maps", "Owls"
LISTS = {"ana": [K, M, OW], "ben": [M, OW, K]}
WIDE = "Name,Choice 1,Choice 2,Choice 3\nana,Kites,Maps,Owls\nben,Maps,Owls,Kites"
POINTS = "\nana,3,2,1\nben,1,3,2"
RANKS = "\nana,1,2,3\nben,3,1,2"


def under(header):
    return header + WIDE[WIDE.index("\n") :]


@pytest.mark.parametrize(
    "text",
    [
        # Other columns settle the direction.
        "Name,Kites,Maps,Owls,First choice\nana,3,2,1,Kites\nben,1,3,2,Maps",
        "Name,Kites,Maps,Owls,First choice\nana,1,2,3,Kites\nben,3,1,2,Maps",
        "Name,Kites,Kites (Text),Maps,Maps (Text),Owls,Owls (Text)\n"
        "ana,30,1. Wahl,20,2. Wahl,10,3. Wahl\nben,10,3. Wahl,30,1. Wahl,20,2. Wahl",
        "Name,Kites,Text,Maps,Text,Owls,Text\nana,5,1st,3,3rd,1,5th\nben,1,5th,5,1st,4,2nd",
        "Name,Rank [Kites],Rank [Maps],Rank [Owls]" + RANKS,
        "Name,Topic,Points,Rank\nana,Kites,3,1\nana,Maps,2,2\nana,Owls,1,3\n"
        "ben,Maps,3,1\nben,Owls,2,2\nben,Kites,1,3",
        "Name," + ",".join(f"1 = best; 3 = least liked [{one}]" for one in (K, M, OW)) + RANKS,
        # Places.
        under("Name,first pick,secnod pick,third pick"),
        under("Name,Choice 1 (term 3),Choice 2 (term 3),Choice 3 (term 3)"),
        under("Name,First term first choice,First term second choice,First term third choice"),
        # People.
        "Nr,Seconds,Kuka,1st,2nd,3rd\n1,41,ana,Kites,Maps,Owls\n2,177,ben,Maps,Owls,Kites",
        "ID,What is your name?,Who should be student rep?,1st,2nd,3rd\n"
        "1,ana,Orr,Kites,Maps,Owls\n2,ben,Pike,Maps,Owls,Kites",
        "IP Address,Response ID,1st,2nd,3rd\n10.0.0.1,ana,Kites,Maps,Owls\n"
        "10.0.0.2,ben,Maps,Owls,Kites",
        "Wie heißt du?,Klasse,1st,2nd,3rd\nana,7a,Kites,Maps,Owls\nben,7a,Maps,Owls,Kites",
        # Text.
        "ana  Kites Maps   Owls\n ben Maps Owls Kites \n",
        '"Name" "1st" "2nd" "3rd"\n"ana" "Kites" "Maps" "Owls"\n"ben" "Maps" "Owls" "Kites"',
        'Name\tWhy\t1st\t2nd\t3rd\nana\t"Kites" are fun\tKites\tMaps\tOwls\n'
        'ben\t"so\tMaps\tOwls\tKites',
        'Name\tWhy\t1st\t2nd\t3rd\nana\t"two\nlines"\tKites\tMaps\tOwls\nben\t\tMaps\tOwls\tKites',
        "Name,Rank the topics,,\n-,Kites,Maps,Owls" + RANKS,
    ],
)
def test_settled(tmp_path, text):
    done = attempt(tmp_path, text, items=ITEMS)
    assert (done.error, done.warnings) == (None, "")
    assert done.instance["agents"] == LISTS


ACROSS = [
    "Topic,ana,ben\nKites,1,3\nMaps,2,1\nOwls,3,2",
    ",ana,ben\nKites,1st,3rd\nMaps,2nd,1st\nOwls,3rd,2nd",
    "Autumn\n\nTopic,Seats,ana,ben\nKites,1,1,3\nMaps,1,2,1\nOwls,1,3,2",
    ",ana,ben\n1st choice,Kites,Maps\n2nd choice,Maps,Owls\n3rd choice,Owls,Kites",
    "Nr,Topic,ana,ben,Comments\n1,Kites,1,3,\n2,Maps,2,1,Old\n3,Owls,3,2,",
    "ana,ben\nKites,Maps\nMaps,Owls\nOwls,Kites",
]


@pytest.mark.parametrize(
    ("text", "items"), [*((text, ITEMS) for text in ACROSS), *((t, None) for t in ACROSS[:4])]
)
def test_people_across_the_top(tmp_path, text, items):
    done = attempt(tmp_path, text, items=items)
    assert done.error is None
    assert done.instance["agents"] == LISTS
    assert "--no-transpose if each row is a person" in done.warnings


@pytest.mark.parametrize(
    ("text", "flags", "advice", "followed", "agents"),
    [
        ("Name,Kites,Maps,Owls" + POINTS, {}, "--cells ratings", {"cells": "ratings"}, LISTS),
        (
            "Name,Priority [Kites],Priority [Maps],Priority [Owls]" + POINTS,
            {},
            "--cells ratings",
            {"cells": "ratings"},
            LISTS,
        ),
        (
            "Name,"
            + ",".join(f"Rank; give 3 to the one you like [{n}]" for n in (K, M, OW))
            + POINTS,
            {},
            "--cells ratings",
            {"cells": "ratings"},
            LISTS,
        ),
        (
            "ID,Name,Kuka,1st,2nd,3rd\n1,,ana,Kites,Maps,Owls\n2,,ben,Maps,Owls,Kites",
            {},
            "--id Kuka",
            {"id": ["Kuka"]},
            LISTS,
        ),
        (
            "Name,Kites,Maps,Owls\nana,Keen,Fine,Meh\nben,Meh,Keen,Fine",
            {"items": None, "capacity": 1},
            "--layout grid",
            {"layout": "grid", "scale": ["Keen", "Fine", "Meh"]},
            LISTS,
        ),
        ("Name,Kites,Maps,Owls" + RANKS, {}, "--cells ranks", {"cells": "ranks"}, LISTS),
        (
            "Name,Topics\nana,Kites;Owls\nben,Maps",
            {},
            "--cells ticks",
            {"cells": "ticks"},
            {"ana": [[K, OW]], "ben": [M]},
        ),
        (
            "Name,Q3_1,Q3_2,Q3_3\nana,Kites,,Owls\nben,,Maps,",
            {},
            "--cells ticks",
            {"cells": "ticks"},
            {"ana": [[K, OW]], "ben": [M]},
        ),
        (
            ",ana,ben\nKites,1,2\nMaps,2,1",
            {"items": None, "capacity": 1, "cells": "ranks"},
            "--transpose",
            {"transpose": True},
            {"ana": [K, M], "ben": [M, K]},
        ),
    ],
)
def test_a_doubt_names_the_flag_that_ends_it(tmp_path, text, flags, advice, followed, agents):
    flags = {"items": ITEMS} | flags
    assert advice in attempt(tmp_path, text, **flags).warnings
    done = attempt(tmp_path, text, **flags | followed)
    assert done.instance["agents"] == agents
    assert "; give --" not in done.warnings


BACKWARDS = {name: own[::-1] for name, own in LISTS.items()}


@pytest.mark.parametrize(
    ("text", "outcomes"),
    [
        ("Name,Kites,Maps,Owls\nana,9,5,2\nben,2,7,4", [BACKWARDS, LISTS]),
        (
            "Name," + ",".join(f"Rank (3 = best) [{one}]" for one in (K, M, OW)) + POINTS,
            [BACKWARDS, LISTS],
        ),
        (
            "Name,Kites,Maps,Owls\nana,3 points,2 points,1 point",
            [{"ana": [OW, M, K]}, {"ana": [K, M, OW]}],
        ),
        (
            "Name,Rank [Kites],Rank [Maps],Rank [Owls]" + POINTS + "\ncho,,3,2",
            [BACKWARDS | {"cho": [OW, M]}, LISTS | {"cho": [M, OW]}],
        ),
        (
            "Name,Kites,Maps,Owls\nana,0,1,2\nben,2,0,1",
            [LISTS, BACKWARDS, {"ana": [M, OW], "ben": [OW, K]}],
        ),
        (
            "Name,Mon 1st,Tue 1st,Mon 2nd,Tue 2nd\nana,Kites,Maps,Owls,Kites",
            [{"ana": [K, OW]}, {"ana": [M, K]}],
        ),
        (
            "Name,Choice 1,Choice 2,Choice 1,Choice 2\nana,Kites,Maps,Owls,Kites",
            [{"ana": [K, M]}, {"ana": [OW, K]}],
        ),
        (
            "Name,first pick,second pick,thrid pick\nana,Kites,Maps,Owls",
            [{"ana": [K, M]}, {"ana": [OW]}, {"ana": [K, M, OW]}],
        ),
        ("Name,C,B\nana,Kites;Maps,Owls;Kites", [{"ana": [K, M]}, {"ana": [OW, K]}]),
        (
            "Name,Email,Topic\nana,a@x,Owls\nben,b@x,Maps",
            [{"ana": [OW], "ben": [M]}, {"a@x": [OW], "b@x": [M]}],
        ),
        (
            "Name,Topic\nana,Owls\nana,Maps",
            [{"ana": [OW]}, {"ana": [M]}, {"ana": [OW, M]}, {"ana": [[OW, M]]}],
        ),
        ("ana,Kites;Maps;Owls\nben,Maps;Owls;Kites", None),
    ],
)
def test_each_reading_gives_its_instance(tmp_path, text, outcomes):
    error = attempt(tmp_path, text, items=ITEMS).error
    assert isinstance(error, UnsettledError)
    found = [
        imported(tmp_path, text, items=ITEMS, **one.values)["agents"]
        for one in error.remedies
        if "slots" not in one.values
    ]
    assert found == (outcomes or [LISTS])


def test_a_flag_against_the_other_columns_warns(tmp_path):
    text = "Name,Kites,Maps,Owls,First choice\nana,3,2,1,Kites\nben,1,3,2,Maps"
    assert "every list backwards" in attempt(tmp_path, text, items=ITEMS, cells="ranks").warnings


@pytest.mark.parametrize(
    "items",
    [
        "Code,Course title,Seats\nKites,Flying,2\nMaps,Reading,2\nOwls,Watching,2",
        "Nr,Aihe,Paikat\n1,Kites,2\n2,Maps,2\n3,Owls,2",
        "2,Kites\n2,Maps\n2,Owls",
        "Kites 2\nMaps 2\nOwls 2",
        "Aihe\nKites\nMaps\nOwls",
        "Aihe,Ohjaaja\nKites,Orr\nMaps,Pike\nOwls,Rao",
        "Kites,Orr\nMaps,Pike\nOwls,Rao",
        "Topic,Seats\nKites,2\nMaps,1.9999999999999998\nOwls,2",
    ],
)
@pytest.mark.parametrize("text", [WIDE, "Name,Kites,Maps,Owls" + RANKS], ids=["columns", "grid"])
def test_the_answers_show_the_items(tmp_path, text, items):
    found = imported(tmp_path, text, items=items, capacity=None if "2" in items else 2)
    assert found == {"items": {K: 2, M: 2, OW: 2}, "agents": LISTS}


def test_a_first_item_that_nobody_chose(tmp_path):
    flags = {"items": "Bees\nKites\nMaps\nOwls", "capacity": 1}
    assert (
        "took 'Bees' for a heading; give --items-header-row 0"
        in attempt(tmp_path, WIDE, **flags).warnings
    )
    assert "Bees" in imported(tmp_path, WIDE, **flags, items_header_row=0)["items"]
    assert "T1" in imported(tmp_path, "ana,T2,T3", items="T1\nT2\nT3", capacity=1)["items"]


def test_a_second_header_row_names_the_items(tmp_path):
    found = imported(tmp_path, "Name,Rank them,,\n,Kites,Maps,Owls" + RANKS)
    assert found["agents"] == LISTS


def test_names_with_spaces_between_spaces(tmp_path):
    found = imported(tmp_path, "Ana Li: Kites Maps\nBen Owls", items=ITEMS)
    assert found["agents"] == {"Ana Li": [K, M], "Ben": [OW]}


def test_items_of_two_columns_in_each_choice(tmp_path):
    text = "Name,Site 1,Ward 1,Site 2,Ward 2\nana,South,Skin,North,Heart\nben,North,Skin,,"
    items = "Site,Ward,Seats\nNorth,Skin,1\nNorth,Heart,1\nSouth,Skin,1"
    found = imported(tmp_path, text, items=items, item_column=["Site", "Ward"])
    assert found["agents"] == {"ana": ["South Skin", "North Heart"], "ben": ["North Skin"]}


def test_the_roster_shows_the_people(tmp_path):
    text = "Nr,Name,Email,Topic\n1,Ana L,a@x,Owls\n2,Benny,b@x,Maps"
    found = imported(tmp_path, text, items=ITEMS, roster="Nr,Osoite\n1,c@x\n2,b@x\n3,a@x")
    assert found["agents"] == {"a@x": [OW], "b@x": [M], "c@x": []}


@pytest.mark.parametrize(
    ("roster", "names"),
    [("Osoite\na1\nb2", ["a1", "b2"]), ("c3,c@x\na1,a@x\nb2,b@x", ["a1", "b2", "c3"])],
)
def test_a_rosters_first_row(tmp_path, roster, names):
    text = "Name,Topic\na1,Owls\nb2,Maps"
    assert list(imported(tmp_path, text, items=ITEMS, roster=roster)["agents"]) == names


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Ana Li\nBen Wu", {"items": "Trip,2"}),
        ("Name\nAna Li\nBen Wu", {"items": "Trip,2"}),
        ("Ana Li,7\nBen Wu,9", {"items": "Trip,2"}),
        ("Timestamp,Full name\n9:00,Ana Li\n9:01,Ben Wu", {"items": "Trip", "capacity": 2}),
        ("Ana Li\nBen Wu", {"layout": "names", "capacity": 2}),
    ],
)
def test_a_list_of_names(tmp_path, text, flags):
    found = imported(tmp_path, text, **flags)
    assert found["agents"] == {name: list(found["items"]) for name in ("Ana Li", "Ben Wu")}


def test_a_no_beside_a_name_is_not_overlooked(tmp_path):
    error = attempt(tmp_path, "Name,Coming\nana,yes\nben,no", items="Trip,2").error
    assert "--layout names" in str(error)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('Name,Topic,Why\nana,Owls,"so\nben,Maps,ok\ncho,Maps,6"', "one row of the lines up to 4"),
        ("ana,Owsl\nben,Maps\ncho,Kites", "--header-row 0 if it is a misspelt answer"),
        ("Name,Topic\nana,Owls\nName,Topic\nben,Maps", "where it comes again, in row 3"),
        ("Autumn\nName,Topic\nana,Owls\n,-\nben,Maps\nTotal,2", "6 rows: 2 of answers, 3 of h"),
        (
            "Name,Email,1st,2nd\nana,a@x,Owls,Maps\nben,b@x,Owls,Maps\nana,c@x,Maps,Owls",
            "'Name' repeats 'ana'",
        ),
    ],
)
def test_no_row_goes_unmentioned(tmp_path, text, said):
    done = attempt(tmp_path, text, items=ITEMS)
    assert said in done.notes + done.warnings


def sent(*moments):
    return "Name;Topic;Sent\n" + "\n".join(f"p{n};Owls;{one}" for n, one in enumerate(moments))


@pytest.mark.parametrize(
    ("moments", "seconds"),
    [
        (("2026/01/05 1:00:00 PM GMT+1", "2026/01/05 11:59:00 AM GMT+0"), [60, 0]),
        (("2026-01-05T09:00:00.5Z", "2026-01-05T09:00:00Z"), [0.5, 0]),
        (("13/01/2026", "12/01/2026"), [86400, 0]),
        (("1/13/26 0:00", "1/12/26 0:00"), [86400, 0]),
        (("01.02.2026", "31.01.2026"), [86400, 0]),
        (("3/4/2026 9:00", "3/4/2026 10:00"), [0, 3600]),
        (("Monday, 5 January 2026, 12:01 AM", "Jan 5, 2026"), [60, 0]),
        (("9:00:05", "10:00"), [0, 3595]),
    ],
)
def test_dates_as_a_priority(tmp_path, moments, seconds):
    found = imported(tmp_path, sent(*moments), items=ITEMS, score=["Sent"], best="lowest")
    assert [entry["score"] for entry in found["agents"].values()] == seconds


def test_day_or_month_first(tmp_path):
    flags = {"items": ITEMS, "priority_class": "Sent", "class_order": ["ascending"]}
    text = sent("03/04/2026", "04/03/2026")
    error = attempt(tmp_path, text, **flags).error
    assert "--dates day-first if it is 03 April, or --dates month-first if it is 04 March" in str(
        error
    )
    orders = [imported(tmp_path, text, **flags, **one.values)["priority"] for one in error.remedies]
    assert orders == [{"rankings": [{"order": one}]} for one in (["p1", "p0"], ["p0", "p1"])]


@pytest.mark.parametrize(
    ("moments", "message"),
    [
        (("2026-01-05", "2026-01-06"), "--best lowest if the earliest comes first"),
        (("2026-01-05", "2026-01-06", "soon"), ":4: 'Sent': expected a date"),
        (("13/01/2026", "01/13/2026"), "expected a date like the others"),
    ],
)
def test_doubtful_dates(tmp_path, moments, message):
    assert message in str(attempt(tmp_path, sent(*moments), items=ITEMS, score=["Sent"]).error)


@pytest.mark.parametrize("text", ["", "12", "3.5", "May", "2026-13-45", "25:61", "Room 1:30"])
def test_what_is_no_date(text):
    assert read_moment(text, "day-first") is None


def test_an_empty_column_is_no_person(tmp_path):
    text = "X,1,2,,3,\nX,2,1,,,\nX,,3,,1,\nX,3,,,2,"
    assert list(imported(tmp_path, text, capacity=1, transpose=True)["agents"]) == ["B", "C", "E"]
