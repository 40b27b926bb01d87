"""Results by person, by item and as waiting lists: in tables, CSV and workbooks."""

import csv
import io
import shutil
import subprocess

import openpyxl
import pytest
from support import run, saved

import fairassign_cli as fa
from fairassign_cli.files.workbooks import read_workbook
from fairassign_cli.operations import waiting
from fairassign_cli.views.showing import show
from fairassign_cli.views.workbook import MOST_ROWS, workbook_bytes

PEOPLE = {
    "007": {"preferences": ["=1+1"], "details": {"name": "Zoé Müller", "item": "=2+2"}},
    "Łucja 李": {"preferences": ["=1+1", "1.10"], "details": {"probability": "0.5"}},
    "=1+1": {"preferences": ["1.10", "=1+1"], "details": {"my odds": "1", "Name": "0012"}},
}
INSTANCE = {
    "items": {"=1+1": {"seats": 1, "details": {"name": "Café"}}, "1.10": 1, "idle": 2},
    "pools": {"Room 4": {"items": ["1.10", "idle"], "seats": 2}},
    "agents": PEOPLE,
    "priority": {"rankings": [{"order": list(PEOPLE)}]},
}
DRAWN = {"007": "=1+1", "Łucja 李": "1.10", "=1+1": None}
DETAILS = ["name", "agent_item", "agent_probability", "agent_my_odds", "agent_Name", "item_name"]
SHEETS = {
    "By person": [
        ["agent", "item", "choice", "waiting", *DETAILS],
        ["007", "=1+1", "1", "", "Zoé Müller", "=2+2", "", "", "", "Café"],
        ["Łucja 李", "1.10", "2", "=1+1 (1)", "", "", "0.5", "", "", ""],
        ["=1+1", "", "", "1.10 (1) and =1+1 (2)", "", "", "", "1", "0012", ""],
    ],
    "By item": [
        ["item", "seats", "people", "pool", "agent", "choice", *DETAILS],
        ["=1+1", "1", "1", "", "007", "1", "Zoé Müller", "=2+2", "", "", "", "Café"],
        ["1.10", "1", "1", "Room 4", "Łucja 李", "2", "", "", "0.5", "", "", ""],
        ["idle", "2", "0", "Room 4", *[""] * 8],
    ],
    "Waiting lists": [
        ["waiting for", "place", "agent", *DETAILS[:-1]],
        ["=1+1", "1", "Łucja 李", "", "", "0.5", "", ""],
        ["=1+1", "2", "=1+1", "", "", "", "1", "0012"],
        ["1.10", "1", "=1+1", "", "", "", "1", "0012"],
    ],
}


def sheets_in(data):
    return {name: cells for name, _, cells in read_workbook(data, "book")}


def written(result, path, by=None):
    show(result._view, path.suffix[1:], str(path), by)
    return path


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drawn")
    instance, book = saved(folder, INSTANCE), folder / "results.xlsx"
    run("draw", instance, "--seed", "0042", "-o", book)
    market = fa.load(instance)
    return instance, book, market, fa.draw(market, fa.solve(market), "0042")


def test_the_workbook_of_a_draw(drawn):
    _, book, market, receipt = drawn
    sheets = sheets_in(book.read_bytes())
    summary = dict(sheets.pop("Summary"))
    assert sheets.pop("Letters")[1][:3] == ["007", "Zoé Müller", "=1+1"]
    assert sheets == SHEETS
    fingerprint = receipt.to_dict()["fingerprints"]["odds"]
    assert (summary["Seed"], summary["Fingerprint"]) == ("0042", fingerprint)
    for sheet in openpyxl.load_workbook(book):
        assert sheet.freeze_panes == "A2"
        assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}
    assert sheet.parent["Summary"].column_dimensions["B"].width > len(fingerprint)
    assert fa.draw(market, book, "any").to_dict()["assignment"] == DRAWN


@pytest.mark.slow
def test_equal_input_gives_equal_bytes(drawn, tmp_path):
    run("draw", drawn[0], "--seed", "0042", "-o", again := tmp_path / "b.xlsx", env={"TZ": "JST-9"})
    assert again.read_bytes() == drawn[1].read_bytes()


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_the_workbook_survives_libreoffice(drawn, tmp_path):
    _, book, market, receipt = drawn
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path, book]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    again = tmp_path / book.name
    assert again.read_bytes() != book.read_bytes()
    assert sheets_in(again.read_bytes()) == sheets_in(book.read_bytes())
    assert fa.draw(market, again, "any").to_dict()["assignment"] == DRAWN
    assert fa.verify(market, receipt, waiting=again)


def test_awkward_text_stays_as_it_is():
    texts = ["<r>a</r>", "a & <b>", " a ", "a\nb", "a\rb", "a\tb", "a\x07b", "_x0041_", "{=1}"]
    texts += ["http://a.example", "TRUE", "#N/A", "😀", "x" * 32767]
    cells = sheets_in(workbook_bytes({"One": {"text": texts}}, "book"))["One"]
    assert [text for (text,) in cells[1:]] == texts


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["😀" * 16384], "under 'note' is longer than the 32,767"),
        (["_x0041_x0042_"], "'_x0041_x0042_' under 'note' cannot be stored"),
        (["a"] * MOST_ROWS, "1,048,577 rows are more than Excel's"),
    ],
)
def test_what_a_sheet_cannot_hold_is_refused(cells, message):
    with pytest.raises(fa.InputError, match=rf"book\[One\]: .*{message}"):
        workbook_bytes({"One": {"note": cells}}, "book")


def test_csv_has_the_same_lists_and_reads_back(drawn, tmp_path):
    _, _, market, receipt = drawn
    for by, sheet in (("item", "By item"), ("waiting", "Waiting lists")):
        text = written(receipt, tmp_path / "list.csv", by).read_text("utf-8")
        rows = [[cell.removeprefix("'") for cell in row] for row in csv.reader(io.StringIO(text))]
        assert rows == SHEETS[sheet]
    by_person = written(receipt, tmp_path / "result.csv")
    assert by_person.read_text("utf-8").startswith(",".join(["agent,item,choice", *DETAILS]))
    for path in (by_person, written(receipt, tmp_path / "items.csv", "item")):
        assert fa.draw(market, path, "any").to_dict()["assignment"] == DRAWN


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("name", ["odds.csv", "odds.xlsx"])
def test_odds_with_details_read_back(drawn, tmp_path, name, exact):
    market = drawn[2]
    path = written(fa.solve(market, "ps", exact=exact), tmp_path / name)
    tickets = fa.draw(market, path, "1").to_dict()["tickets"]
    shares = {(a, i): count / 2**40 for a, row in tickets.items() for i, count in row.items()}
    first, second = ("007", "=1+1"), ("Łucja 李", "=1+1")
    expected = {first: 0.5, second: 0.5, ("Łucja 李", "1.10"): 0.25, ("=1+1", "1.10"): 0.75}
    assert shares == expected


def test_details_are_in_tables_and_in_nothing_that_is_published(drawn, tmp_path):
    _, _, market, receipt = drawn
    bare = fa.load(
        INSTANCE
        | {"items": {"=1+1": 1, "1.10": 1, "idle": 2}}
        | {"agents": {name: her["preferences"] for name, her in PEOPLE.items()}}
    )
    plain = fa.draw(bare, fa.solve(bare), "0042")
    for ours, theirs in (
        (fa.solve(market), fa.solve(bare)),
        (receipt, plain),
        (fa.refill(market, receipt, "=1+1"), fa.refill(bare, plain, "=1+1")),
    ):
        assert ours.to_dict() == theirs.to_dict()
        assert "Zoé Müller" in str(ours) and "Café" in str(ours)
    expected = "agent,item,choice\n007,'=1+1,1\nŁucja 李,1.10,2\n'=1+1,,\n"
    assert written(plain, tmp_path / "plain.csv").read_text("utf-8") == expected


def test_solve_lists_by_item_and_writes_workbooks(drawn, tmp_path):
    lines = run("solve", drawn[0], "-a", "ps", "--by", "item").stdout.splitlines()
    assert lines[4].split()[:6] == ["=1+1", "1", "1", "007", "1", "50%"]
    assert lines[5].split()[:4] == ["Łucja", "李", "1", "50%"]
    run("solve", drawn[0], saved(tmp_path, INSTANCE, "b.json"), "-f", "xlsx", "-o", tmp_path)
    assert list(sheets_in((tmp_path / "b.xlsx").read_bytes())) == [
        "By person",
        "By item",
        "Summary",
        "Letters",
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-f xlsx", "a workbook needs a file"),
        ("--by item -f json", "--by is for a table or CSV"),
        ("--by items", "did you mean 'item'"),
    ],
)
def test_what_cannot_be_shown_is_refused(drawn, options, message):
    assert message in run("draw", drawn[0], "--seed", "1", *options.split(), code=2).stderr


def test_verify_checks_published_lists(drawn, tmp_path):
    instance, book, market, receipt = drawn
    assert fa.verify(market, receipt, waiting=book).to_dict()["checks"][-1]["status"] == "passed"
    path = written(receipt, tmp_path / "lists.csv", "waiting")
    assert fa.verify(market, receipt, waiting=path)
    with pytest.raises(fa.InputError, match="these are waiting lists"):
        fa.audit(market, path)
    text = path.read_text("utf-8")
    lines = text.splitlines(keepends=True)
    for altered, message in (
        ("".join(lines[:-1]), "leaves out waiting for '1.10', place '1', agent '=1+1'"),
        (text + lines[-1], "row 5 "),
        (text.replace(",1,Ł", ",2,Ł").replace(",2,'=", ",1,'="), "row 2 "),
    ):
        path.write_text(altered, "utf-8")
        assert message in fa.verify(market, receipt, waiting=path).to_dict()["mismatches"][0]
    kept = saved(tmp_path, receipt.to_dict(), "receipt.json")
    assert "row 2 " in run("verify", instance, kept, "--waiting", path, code=1).stdout


def test_a_large_last_class_is_listed_once(tmp_path, monkeypatch):
    agents = {"ana": ["a"], "ben": ["b"], "cho": [], "dev": ["a"]}
    priority = {"rankings": [{"order": list(agents)}]}
    market = fa.load(
        {"items": ["a", "b"], "agents": agents, "unlisted": "last", "priority": priority}
    )
    receipt, path = fa.draw(market, fa.solve(market), "1"), tmp_path / "lists.csv"
    rows = written(receipt, path, "waiting").read_text().splitlines()[1:]
    assert rows == ["a,1,cho", "a,2,dev", "b,1,cho", "b,2,dev"]
    monkeypatch.setattr(waiting, "MOST_SPELT_OUT", 2)
    rows = written(receipt, path, "waiting").read_text().splitlines()[1:]
    assert rows == ["a,2,dev", "(any other item),1,cho", "(any other item),2,dev"]
    assert fa.verify(market, receipt, waiting=path)
