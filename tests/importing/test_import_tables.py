"""Layouts and containers: each form gives the clean file's result, or names what is unclear."""

import csv
import io
import random
import unicodedata
import warnings
import zipfile

import openpyxl
import pytest
import yaml
from import_support import import_file
from support import SAMPLES

from fairassign_cli.errors import InputError, InputWarning
from fairassign_cli.files import workbooks
from fairassign_cli.files.instance import load_data
from fairassign_cli.files.submission import submission_from_bytes

SEATS = str(SAMPLES / "seats.csv")
EXPECTED = yaml.safe_load((SAMPLES / "expected.yaml").read_bytes())
NAMES = sorted(path.name for path in SAMPLES.glob("*.csv") if path.name != "seats.csv")
R, C, M, P = EXPECTED["items"]


def expected(name):
    tie = {"Dev": [[R, M]]} if name.startswith("grid") else {}
    return {"items": EXPECTED["items"], "agents": EXPECTED["agents"] | tie}


def flags_of(name):
    return {"cells": "ratings"} if "ratings" in name else {}


def rows_of(name):
    text = (SAMPLES / name).read_text(encoding="utf-8")
    return list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text.split("\n")[0] else ","))


def delimited(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    return bytes_of(book)


def bytes_of(book):
    book.save(data := io.BytesIO())
    return data.getvalue()


def each_cell(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def as_typed_in_excel(cell):
    return float(cell) if cell.replace(".", "").isdecimal() and cell != "007" else cell


FORMS = {
    "bom": lambda rows: delimited(rows, "utf-8-sig"),
    "utf-16": lambda rows: delimited(rows, "utf-16", delimiter="\t"),
    "utf-16 unmarked": lambda rows: delimited(rows, "utf-16-le"),
    "semicolons": lambda rows: delimited(rows, delimiter=";"),
    "all quoted": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL, lineterminator="\r"),
    "sep line": lambda rows: b"sep=;\r\n" + delimited(rows, delimiter=";"),
    "title": lambda rows: delimited([["Topics for autumn"], [], *rows]),
    "blank rows": lambda rows: delimited([one for row in rows for one in (row, ["", ""])]),
    "empty last column": lambda rows: delimited([[*row, ""] for row in rows]),
    "spaces": lambda rows: delimited(each_cell(rows, lambda cell: f" {cell}\u00a0")),
    "nfd": lambda rows: delimited(each_cell(rows, lambda c: unicodedata.normalize("NFD", c))),
    "fence": lambda rows: b"```csv\n" + delimited(rows) + b"```\n",
    "xlsx": lambda rows: workbook(Data=each_cell(rows, as_typed_in_excel)),
    "later sheet": lambda rows: workbook(Notes=[["Read me first"]], Data=[["Autumn"], [], *rows]),
}


@pytest.fixture
def read(tmp_path):
    """Import this content against the sample's seats, or against `seats`."""

    def read(content, seats=None, **flags):
        for name, data in (("answers", content), ("seats", seats or "")):
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        flags.setdefault("items", str(tmp_path / "seats") if seats else SEATS)
        return import_file(str(tmp_path / "answers"), **flags).instance

    return read


@pytest.mark.parametrize("name", NAMES)
def test_each_sample(name):
    options = dict(items=SEATS, **flags_of(name))
    assert import_file(str(SAMPLES / name), **options).instance == expected(name)


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"wide-numbered-padded.csv"}))
def test_each_sample_names_its_own_items(name):
    found = import_file(str(SAMPLES / name), capacity=2, **flags_of(name)).instance
    assert found == expected(name) | {"items": dict.fromkeys([R, C, M, P], 2)}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_each_sample_in_each_form(read, name, form):
    seats = FORMS[form](rows_of("seats.csv"))
    assert read(FORMS[form](rows_of(name)), seats, **flags_of(name)) == expected(name)


@pytest.mark.parametrize("form", FORMS)
def test_a_roster_in_each_form(read, tmp_path, form):
    rows = [["Name", "Score"], ["7.0", "71,5"], ["Bea", "80"], ["Çınar", "1.250,5"], ["Dev", "0"]]
    (tmp_path / "roster").write_bytes(FORMS[form](rows))
    found = read(delimited(rows_of("long.csv")), roster=str(tmp_path / "roster"), score=["score"])
    scores = {name: entry["score"] for name, entry in found["agents"].items()}
    assert scores == {"7": 71.5, "Bea": 80, "Çınar": 1250.5, "Dev": 0}


@pytest.mark.parametrize("form", FORMS)
def test_an_assignment_in_each_form(form):
    rows = [["Agent", "Item", "Probability"], ["7", M, "0,25"], ["çınar", P.upper(), "0.5"]]
    market = load_data(EXPECTED)
    odds = submission_from_bytes(market, FORMS[form](rows), "odds").odds
    entries = zip(odds.agent, odds.item, odds.share, strict=True)
    found = [(market.agents[agent], market.items[item], share) for agent, item, share in entries]
    assert found == [("007", M, 0.25), ("Çınar", P, 0.5)]


def test_an_assignment_on_two_sheets_is_ambiguous():
    rows = [["agent", "item"], ["Bea", R]]
    with pytest.raises(InputError, match="'Old', 'New'"):
        submission_from_bytes(load_data(EXPECTED), workbook(Old=rows, New=rows), "odds")


def test_an_assignment_without_rows_warns():
    with pytest.warns(InputWarning, match="nobody is assigned"):
        submission_from_bytes(load_data(EXPECTED), b"agent,item\n", "odds.csv")


def test_code_pages(read):
    with pytest.warns(InputWarning, match="--encoding"):
        assert read("Zoë,Café culture\n".encode("cp1252"))["agents"] == {"Zoë": [C]}
    assert read(delimited(rows_of("long.csv"), "cp1254"), encoding="cp1254") == expected("long")


ANA_BEN = {"ana": [R, P], "ben": [P]}
GRID = "Name,Robotics,Poetry\n"
WIDE = "Name,Choice 1,Choice 2\n"
TWO_QUESTIONS = "Name,Autumn 1,Autumn 2,Spring 1,Spring 2\nana,Poetry,Robotics,Robotics,Poetry\n"
TWO_GRIDS = "Name,Want [Robotics],Want [Poetry],Know [Robotics],Know [Poetry]\nana,1,2,2,1\n"


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Name,Choice 2,Choice 1\nana,Poetry,Robotics\nben,-,Poetry", {}),
        ("Nachname,Zweitwunsch,Erstwunsch\nana,Poetry,Robotics\nben,NA,Poetry", {}),
        ("Horodateur,Élève,2e vœu,1er vœu\n1/9/26,ana,Poetry,Robotics\n2/9/26,ben,0,Poetry", {}),
        ("Имя,Второй выбор,Первый выбор\nana,Poetry,Robotics\nben,,Poetry", {}),
        ("氏名,第二志望,第一志望\nana,Poetry,Robotics\nben,,Poetry", {}),
        ("Aika,Kuka,Toive 2,Toive 1,Muuta\n9:00,ana,Poetry,Robotics,Hei\n9:10,ben,,Poetry,", {}),
        ("Name,Q4 choice 2 of 2,Q4 choice 1 of 2\nana,Poetry,Robotics\nben,,Poetry", {}),
        ("Name,First,Why,Second\nana,Robotics,Fun,Poetry\nben,Poetry,Dull,", {}),
        ("Name,Choices\nana,Robotics,Poetry\nben,Poetry", {}),
        ("Exported,1 May\n" + WIDE + "ana,ROBOTICS,Poetry.\n" + WIDE + "ben,Poetry,n/a", {}),
        (WIDE + "ana,Robotics,Poetry\nben,Poetry,No idea", {"unacceptable": ["no idea"]}),
        ("Name,X,Y\nana,Poetry,Robotics\nben,,Poetry", {"choices": ["Y", "X"]}),
        ("Name,List\nana,Robotics > Poetry\nben,Poetry", {}),
        ('Name,List\nana,"Robotics, Poetry"\nben,Poetry', {}),
        ('Name,List\nana,"1. Robotics\n2. Poetry"\nben,1. Poetry', {}),
        ("Name,List\nana,\"['Robotics', 'Poetry']\"\nben,['Poetry']", {}),
        (GRID + "ana,1st,2nd\nben,-,1st", {}),
        (GRID + "ana,Choice 1,Choice 2\nben,0,Choice 1\nTotal,1,2", {}),
        (GRID + "ana,１,２\nben,NA,1.0", {}),
        (GRID + "ana,5 stars,3 stars\nben,,1 star", {"cells": "ratings"}),
        (GRID + "ana,Love,ok\nben,Hate,OK", {"scale": ["love", "ok"], "unacceptable": ["hate"]}),
        (GRID + "ana,1,0\nben,-1,0", {"scale": ["1", "0"], "unacceptable": ["-1"]}),
        ("Name,Rank,\n,Robotics,Poetry\nana,1,2\nben,,1", {}),
        (
            "StartDate,Q1,Q2_1,Q2_2\nStart Date,Name,Rank - Robotics,Rank - Poetry\n"
            "9:00,ana,1,2\n9:01,ben,,1",
            {},
        ),
        ("ana,Poetry,2\nben,Poetry,1\nana,Robotics,1", {}),
        ("Who,What,Points\nana,Poetry,2\nben,Poetry,1\nana,Robotics,7", {"cells": "ratings"}),
        ("Name,Topic\nana,Robotics\nben,Poetry\nana,Poetry", {"layout": "long"}),
        ("a,b,c\nd,e,f\n" + WIDE + "ana,Robotics,Poetry\nben,Poetry,", {"header_row": 3}),
        (WIDE + "ana,Poetry,\nben,Poetry,\nAna,Robotics,Poetry", {"keep": "last"}),
        (WIDE + "ana,Robotics,Poetry\nben,Poetry,\nana,Typo,", {"keep": "first"}),
    ],
)
def test_other_ways_to_say_the_same(read, text, flags):
    agents = read(text, **flags)["agents"]
    assert {name.lower(): own for name, own in agents.items()} == ANA_BEN


@pytest.mark.parametrize(
    ("text", "flags", "agents"),
    [
        (TWO_QUESTIONS, {"choices": ["spring"]}, {"ana": [R, P]}),
        (TWO_QUESTIONS, {"choices": ["B:C"]}, {"ana": [P, R]}),
        (TWO_GRIDS, {"choices": ["Know"]}, {"ana": [P, R]}),
        (GRID + "ana,x,x\nben,,X", {}, {"ana": [[R, P]], "ben": [P]}),
        (GRID + "ana,0,1\nben,1,0", {"scale": ["0", "1"]}, {"ana": [R, P], "ben": [P, R]}),
        (GRID + "ana,0,1\nben,1,0", {"unacceptable": ["0"]}, {"ana": [P], "ben": [R]}),
        (
            "Maps,Poetry,Name\n2,1,ana\n1,,ben",
            {"items": None},
            {"ana": [P, "Maps"], "ben": ["Maps"]},
        ),
        (GRID + "ana,5,3", {"cells": "ranks"}, {"ana": [P, R]}),
        ("Name,List\nana,Poetry = Robotics > Café culture", {}, {"ana": [[P, R], C]}),
        ('Name,List\nana,"Maps, old and new, Poetry"', {}, {"ana": [M, P]}),
        ("ana,NA,NA\nben,Poetry,Robotics\ncho", {}, {"ana": [], "ben": [P, R], "cho": []}),
        ("Given,Family,Topic\nAna,Li,Poetry", {"id": ["Given", "Family"]}, {"Ana Li": [P]}),
        ('ID,Topic\n1.0,Poetry\n="02",Robotics', {}, {"1": [P], "02": [R]}),
        ("ID,Topic,Rank\n1.0,Poetry,2\n1,Robotics,1", {}, {"1": [R, P]}),
        ("Name,Topic,Rank\na,Poetry,1\na,Robotics,1\na,Poetry,2", {"keep": "last"}, {"a": [R, P]}),
    ],
)
def test_readings(read, text, flags, agents):
    assert read(text, **flags)["agents"] == agents


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("", {}, "the file is empty"),
        (WIDE, {}, "no rows below the header"),
        ("Name,Age\nana,20", {}, "found no choices"),
        (WIDE + "ana,Poetry,Robtics", {}, ":2: 'Choice 2': unknown item 'Robtics'.*'Robotics'"),
        ("ana,Poetry,Robtics\nben,Poetry", {}, ":1: column C: unknown item 'Robtics'"),
        (WIDE + "ana,Poetry,Maps, old and new", {}, "unknown item 'Maps'"),
        (WIDE + "ana,Poetry,\nben,Poetry,\nANA,Robotics,", {}, "rows 2 and 4; give --keep"),
        (WIDE + "7,Poetry,\n007,Robotics,", {}, "rows 2 and 3; give --keep"),
        (WIDE + "ana,Poetry,\nben,Poetry,\n,Robotics,", {}, ":4: this answer has no name"),
        (WIDE + 'ana,"Poetry,\n', {}, ":2: not valid CSV"),
        (WIDE + "ana,Poetry,", {"cells": "ratings"}, "--cells is for cells that hold"),
        (WIDE + "ana,Poetry,", {"id": ["Nmae"]}, "no column 'Nmae'.*did you mean 'Name'"),
        (WIDE + "ana,Poetry,", {"sheet": "Data"}, "not a workbook"),
        ("Name,Email,Topic\nana,a@x.org,Poetry\nben,b@x.org,Poetry", {}, "'Email'.*--id"),
        ("Name,Topic,Rank\nana,Poetry,1\nana,Poetry,2", {}, "twice, in rows 2 and 3"),
        ("Name,Topic\nana,Poetry\nana,Robotics", {}, "--layout long"),
        ("Name,Topic,Score\nana,Poetry,1\nana,Robotics,2", {}, "--cells ratings"),
        (TWO_QUESTIONS, {}, "more than one ranking question.*--choices B:C"),
        ("Name,Wanted,To avoid\nana,Poetry,Robotics", {}, "more than one ranking"),
        ("Name,Pick 1,Pick 2,Pick of 2025\nana,Poetry,Robotics,Poetry", {}, "--choices B:C"),
        (TWO_GRIDS, {}, "more than one ranking question.*--choices B:C"),
        ("Name,Now,Choice 1,Choice 2\nana,Poetry,Robotics,Poetry", {}, "more than one ranking"),
        ("Name,A,B\nana,Poetry;Robotics,Robotics;Poetry", {}, "more than one ranking"),
        ("Name,Robotics,Poetry,Last year\nana,1,2,Poetry", {}, "more than one ranking"),
        ("Name,List\nana,2. Poetry;1. Robotics\nben,1. Poetry", {}, "disagree with its order"),
        ("ana,Poetry;Robotics;Café culture\nben,Robotics;Poetry;Poetry", {}, "--separator , if"),
        (GRID + "ana,5,3\nben,4,4", {}, ":2: is 1 the best or the worst"),
        (GRID + "ana,2,2\nben,1,1\ncho,1,1", {}, "is 1 the best or the worst"),
        ("Name,Rate [Robotics],Rate [Poetry]\nana,1,2", {}, "is 1 the best or the worst"),
        ("Name,Rank (1=worst) [Robotics],Rank (1=worst) [Poetry]\nana,1,2", {}, "--cells"),
        (GRID + "ana,0,1\nben,1,0", {}, "exactly one 0"),
        (GRID + "ana,1,-1", {"cells": "ratings"}, ":2: 'Poetry': '-1' is negative"),
        (GRID + "ana,1,maybe", {}, "'maybe' is neither a rank nor a number.*--scale"),
        (GRID + "ana,1,#REF!", {}, "'#REF!' is neither"),
        (GRID + "ana,1,#DIV/0!", {}, "'#DIV/0!' is neither"),
        (GRID + "ana,0,5,1", {"cells": "ratings"}, ":2: more cells than the header"),
        (GRID + "ana,,\nben,0,0", {}, "nobody has chosen anything"),
        ("Name,Robotics,Café culture,Peotry\nana,1,2,3\nben,3,2,1", {}, "did you mean 'Poetry'"),
        ("Name,Robotics,Café culture,Peotry\nana,2,3,1", {}, "did you mean 'Poetry'"),
        ("Name,Q [Robotics],Q [Poetry],Q [Chess]\nana,1,2,3", {}, "unknown item 'Chess'"),
    ],
)
def test_what_is_unclear_stops(read, text, flags, message):
    with pytest.raises(InputError, match=message):
        read(text, **flags)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("Name,Ensin,Sitten\nana,Poetry,Robotics", {}, "give no order"),
        ("Name,Choice 1,Choice 3\nana,Poetry,Robotics", {}, "is a column missing"),
        ("Name,Robotics,Poetry,Chess\nana,1,2,1", {}, "ignored 'Chess', which is no item"),
        ("Name,Rank [Robotics],Rank [Poetry]\nana,1,99", {}, "--unacceptable 99"),
        ("Name,Topic,Rank\nana,Poetry,1\nana,Robotics,NA", {}, "row 3; such choices are dropped"),
        ("Name,Topic,Rank\nana,Poetry,1\nana,Robotics,1", {}, "read as a tie"),
        ("Name,Finished,Topic\nana,False,Poetry", {}, "unfinished answers in row 2"),
        ("ID,Topic\n1.23457E+11,Poetry", {}, "has rounded"),
        (WIDE + "ana,Poetry,Maps\nben,Poetry,Peotry", {"items": None}, "--same Peotry=Poetry"),
        (WIDE + "ana,Poetry,Maps", {"items": None}, "every item gets 1 seat"),
    ],
)
def test_what_is_doubtful_warns(read, text, flags, message):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(text, **flags)
    assert message in "\n".join(str(one.message) for one in caught)


NUMBERED = "Project,Seats\n1,1\n2,1\n3,1"


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Student,Choice 1,Choice 2\n1,3,1.0\n2,2,0", {}),
        ("Student,Project,Rank\n1,1,2\n1,3,1\n2,2,1", {}),
        ("Student,Order\n1,3 1\n2,2", {}),
        ("1,3,1\n2,2", {"header_row": 0}),
        ("Student,1,2,3\n1,2,,1\n2,,1,", {"layout": "grid"}),
        ("Student,1,2,3\n1,3,1,\n2,2,,", {"layout": "columns"}),
    ],
)
def test_items_that_are_numbers(read, text, flags):
    assert read(text, NUMBERED, **flags)["agents"] == {"1": ["3", "1"], "2": ["2"]}


@pytest.mark.parametrize(
    ("text", "flag"), [("Student,1,2,3\n1,2,3,1", "--layout grid"), ("a,3,1\nb,2", "--header-row")]
)
def test_numbers_that_could_be_items_or_ranks(read, text, flag):
    with pytest.raises(InputError, match=flag):
        read(text, NUMBERED)


@pytest.mark.parametrize(
    ("seats", "flags"),
    [
        ("Robotics,3\nPoetry,3", {}),
        ("Aihe;Paikat\nRobotics;3,0\nPoetry;3\nTotal;6", {}),
        ("Room,Topic,Min,Max\n12,Robotics,0,3\n14,Poetry,,3", {}),
        ("Topic,2026\nRobotics,3\nPoetry,3", {}),
        ("Topic,Seats\nRobotics,\nPoetry,3", {"capacity": 3}),
        ("Topics\nRobotics\nPoetry", {"capacity": 3}),
        ("Robotics\nPoetry", {"capacity": 3}),
        ("K,L,M,N\nr,Robotics,1,3\np,Poetry,1,3", {"item_column": "L", "seats_column": "N"}),
    ],
)
def test_seats(read, seats, flags):
    assert read("ana,Poetry,Robotics", seats, **flags)["items"] == {R: 3, P: 3}


@pytest.mark.parametrize(
    ("seats", "message"),
    [
        ("Topic,Seats\nPoetry,2.5", ":2: 'Seats'.*whole number"),
        ("Topic,Seats\nPoetry,1.000", "ambiguous"),
        ("Topic,Seats\nPoetry,\nMaps,1", "--capacity"),
        ("Topic,Seats\nPoetry,1\npoetry,2", "rows 2 and 3"),
        ("Topic,Autumn,Spring\nPoetry,1,2", "--seats-column"),
        ("Topic,Room\nPoetry,12", "no column of seats"),
    ],
)
def test_bad_seats(read, seats, message):
    with pytest.raises(InputError, match=message):
        read("ana,Poetry", seats)


def test_one_workbook_holds_answers_and_seats(read):
    book = workbook(Seats=rows_of("seats.csv"), Answers=rows_of("wide-form.csv"))
    assert read(book, book) == expected("wide")


def test_two_sheets_of_answers_need_a_flag(read):
    book = workbook(Old=[["ana", R], ["ben", R]], New=[["ana", P], ["ben", R]])
    with pytest.raises(InputError, match="'Old', 'New' to read; give --sheet Old"):
        read(book)
    assert read(book, sheet="new")["agents"] == {"ana": [P], "ben": [R]}


def test_an_opendocument_workbook(read):
    def cell(text):
        content = f"<text:p>{text}</text:p>"
        return f'<table:table-cell office:value-type="string">{content}</table:table-cell>'

    rows = (
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in rows_of("long.csv")
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f'<table:table table:name="A">{"".join(rows)}</table:table>'
        )
    assert read(data.getvalue()) == expected("long")


def test_a_merged_name_covers_its_rows(read):
    book = openpyxl.Workbook()
    for row in (["Name", "Topic", "Rank"], ["ana", R, 1], [None, P, 2], ["ben", P, 1]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    assert read(bytes_of(book))["agents"] == ANA_BEN


@pytest.mark.parametrize("cell", ["#REF!", "=B2+1"])
def test_a_cell_without_a_value_warns(read, cell):
    with pytest.warns(InputWarning, match="read as empty: 'C2'"):
        read(workbook(Data=[["Name", R, P], ["ana", 1, cell]]))


def test_a_stray_far_cell_is_refused_before_it_fills_memory(read):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD2000"] = "Name", "x"
    with pytest.raises(InputError, match="reaches to XFD2000"):
        read(bytes_of(book))


def test_the_unpacked_size_is_limited(read, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_BYTES", 2**20)
    data = io.BytesIO(workbook(Data=rows_of("long.csv")))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/large.xml", b" " * 2**20)
    with pytest.raises(InputError, match="unpacks to more than 1 MiB"):
        read(data.getvalue())


@pytest.mark.parametrize("data", [workbook(Data=[["a"]])[:900], b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_a_damaged_workbook(read, data):
    with pytest.raises(InputError, match="cannot read this as a workbook"):
        read(data)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_a_mangled_sample_is_read_or_refused(read, name):
    generator = random.Random(name)
    odd = ["", "0", "-1", "1e999", "²", "Total", R, "\u200b", "a;b", "[]", "=", "First", "9" * 5000]
    for _ in range(40):
        rows = [
            row[: generator.randint(1, 12)] for row in rows_of(name) if generator.random() < 0.8
        ]
        rows = each_cell(rows, lambda c: generator.choice(odd) if generator.random() < 0.1 else c)
        try:
            found = read(delimited(rows), items=generator.choice([SEATS, None]))
        except InputError as error:
            assert "answers" in error.problems[0]
        else:
            assert any(found["agents"].values())
