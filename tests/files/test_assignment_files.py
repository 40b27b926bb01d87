"""What `--assignment` and `verify` read, and that our own files read back unchanged."""

import csv
import io
import json
from fractions import Fraction

import openpyxl
import pytest
import yaml
from hypothesis import example, given
from hypothesis import strategies as st
from support import saved

import fairassign_cli as fa
from fairassign_cli.draws.procedures import CURRENT
from fairassign_cli.files.receipt import open_receipt
from fairassign_cli.files.submission import submission_from_bytes
from fairassign_cli.files.text import file_at
from fairassign_cli.operations.solving import Solved
from fairassign_cli.operations.verifying import verify
from fairassign_cli.solvers.algorithms import SolverOptions, solve
from fairassign_cli.views.odds import OddsView
from fairassign_cli.views.showing import text_of

MARKET = fa.load(
    {
        "items": ["north", "Café"],
        "agents": {"ana": ["north", "Café"], "007": ["north", "Café"], "Zoë": ["north"]},
    }
)
ODDS = {("ana", "north"): 1 / 8, ("ana", "Café"): 7 / 8, ("007", "north"): 7 / 8}
OUTCOME = {("ana", "Café"): 1, ("007", "north"): 1}
TABLE = "agent,item,probability\nana,north,0.125\nana,Café,0.875\n007,north,0.875\n"


def submitted(content, name, market=MARKET, exact=False):
    if isinstance(content, dict):
        content = json.dumps(content)
    data = content.encode() if isinstance(content, str) else content
    return submission_from_bytes(market, data, name, exact)


def pairs(submission, market=MARKET):
    odds = submission.odds
    return {
        (market.agents[agent], market.items[item]): share
        for agent, item, share in zip(odds.agent, odds.item, odds.share, strict=True)
    }


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        for cell in sheet["C"]:
            cell.number_format = "0%"
    book.save(file := io.BytesIO())
    return file.getvalue()


def results(by_person):
    """As `draw -o results.xlsx` lays it out."""
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(by_person, [["item", "agent"], ["north", "Zoë"]]))
    )
    book.remove(book.worksheets[0])
    book.worksheets[0].title, book.worksheets[1].title = "By person", "Waiting lists"
    book.save(file := io.BytesIO())
    return file.getvalue()


ROWS = {"ana": {"north": 0.125, "Café": 0.875}, "007": {"north": 0.875}}
TERMS = [
    {"weight": "1/8", "assignment": {"ana": "north", "007": None}},
    {"weight": 0.875, "assignment": {"ana": "Café", "007": "north"}},
    {"weight": 0, "assignment": {"Zoë": "north"}},
]
CELLS = [["ana", "north", 0.125], ["ana", "Café", 0.875], [7, "north", 0.875]]
FORMS_OF_ODDS = {
    "odds.json": {"format": "fairassign-assignment/1", "assignment": ROWS | {"Zoë": {}}},
    "bare.json": {"assignment": ROWS, "comment": "from another tool"},
    "fractions.json": {
        "assignment": {"ANA": {"north": "1/8", "CAFÉ": "7/8"}, "007": {"north": "7/8", "Café": 0}}
    },
    "lottery.json": {"format": "fairassign-lottery/1", "lottery": TERMS},
    "odds.yaml": "assignment:\n  ana: {north: 1/8, Café: 87.5%}\n  007: {north: .875}\n  Zoë:\n",
    "<stdin> json": {"assignment": ROWS},
    "<stdin> yaml": yaml.safe_dump({"algorithm": None, "assignment": ROWS}),
    "<stdin> csv": TABLE,
    "excel.csv": TABLE.replace("\n", "\r\n").encode("utf-8-sig"),
    "windows.csv": TABLE.encode("cp1252"),
    "unicode.txt": TABLE.replace(",", "\t").encode("utf-16"),
    "german.csv": TABLE.replace(",", ";").replace(".", ","),
    "hinted.csv": "sep=;\n" + TABLE.replace(",", ";"),
    "percent.csv": TABLE.replace("0.125", "12.5%").replace("0.875", "87.5 %"),
    "german percent.csv": "agent;item;probability\nana;north;12,500%\nana;Café;87,5%\n7;north;7/8",
    "titled.csv": f"Results,,\n,,\n{TABLE},,\n",
    "shuffled.csv": ",Probability, Item ,AGENT\n0,1/8,north,ana\n1,7/8,café,ana\n2,7/8,north,7.0\n",
    "unassigned.csv": f"{TABLE}007,(unassigned),0.125\nZoë,,\n",
    "own headings.csv": TABLE.replace("agent,item,probability", "Élève,École,Part"),
    "no headings.csv": TABLE.partition("\n")[2],
    "details.csv": TABLE.replace("\n", ",item,0.5\n"),
    "results.xlsx": results([["agent", "item", "probability", "Odds"], *CELLS]),
    "book.xlsx": workbook([["Notes"]], [["Results"], [], ["Agent", "Item", "Probability"], *CELLS]),
}
FORMS_OF_AN_OUTCOME = {
    "draw.json": {
        "format": "fairassign-draw/1",
        "seed": "x",
        "assignment": {"ana": "Café", "007": "north", "Zoë": None},
    },
    "bare.yaml": "assignment: {ana: Café, 007: north}",
    "draw.csv": "agent,item,choice\nana,Café,2\n007,north,1\nZoë,,\n",
    "details.csv": "agent,item,choice,Item,P,Chance\nana,Café,2,north,3,a\n007,north,1,,,\n",
    "results.xlsx": results(
        [["agent", "item", "choice", "Email"], ["ana", "Café", 2, "a@x.org"], ["007", "north", 1]]
    ),
    "short.csv": "item,agent\nCafé,ana\nnorth,007\nN/A,Zoë\n",
    "book.xlsx": workbook([["agent", "item"], ["ana", "Café"], [7, "north"], ["Zoë"]]),
}


@pytest.mark.parametrize("name", FORMS_OF_ODDS)
def test_forms_of_odds(name):
    found = submitted(FORMS_OF_ODDS[name], name)
    assert pairs(found) == ODDS
    assert not found.is_outcome


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FORMS_OF_AN_OUTCOME)
def test_forms_of_who_got_what(name):
    found = submitted(FORMS_OF_AN_OUTCOME[name], name)
    assert pairs(found) == OUTCOME
    assert found.is_outcome


@pytest.mark.parametrize(
    "content",
    [
        "Student,Project\nana,Café\n007,north\nZoë,",
        "Results 2026\n\nNr,Project,Room,Student\n1,Café,12,ana\n2,north,14,007",
        "Zoë;\nana;Café\n7;north",
        "Wish,item,Who\nnorth,Café,ana\nnorth,north,007",
        workbook([["Notes"]], [["Élève", "École"], ["ana", "Café"], [7, "north"]]),
    ],
    ids=range(5),
)
def test_columns_are_found_by_what_they_hold(content):
    with pytest.warns(match="as the agent"):
        found = submitted(content, "a.csv")
    assert pairs(found) == OUTCOME
    assert found.is_outcome


def test_a_workbook_holds_names_as_they_are():
    market = fa.load({"items": ["x"], "agents": {"'=5": ["x"], "=5": ["x"]}})
    found = submitted(results([["agent", "item", "choice"], ["'=5", "x", 1]]), "a.xlsx", market)
    assert pairs(found, market) == {("'=5", "x"): 1}


def test_rows_may_mix_odds_items_and_null():
    rows = {"ana": "Café", "007": {"north": 0.5}, "Zoë": None}
    assert pairs(submitted({"assignment": rows}, "a.json")) == {
        ("ana", "Café"): 1,
        ("007", "north"): 0.5,
    }


@pytest.mark.parametrize(
    ("text", "exact", "share"),
    [("1/3", False, Fraction(1, 3)), ("0,1", False, 0.1), ("0,1", True, Fraction(1, 10))]
    + [(one, False, 1.0) for one in ("1,000", "1.000", "100%", "1E+00")],
)
def test_fractions_stay_exact_and_decimals_do_on_request(text, exact, share):
    found = submitted(f"agent;item;probability\nana;north;{text}\n", "a.csv", exact=exact)
    assert pairs(found) == {("ana", "north"): share}
    assert found.odds.is_exact == isinstance(share, Fraction)


@pytest.mark.parametrize(("heading", "named"), [("share", "'share'"), ("", "'column C'")])
def test_a_column_that_might_be_the_odds_is_not_dropped_in_silence(heading, named):
    with pytest.warns(match=f"each row counts as a seat given; ignored {named}"):
        submitted(f"agent,item,{heading}\nana,north,0.5\n", "a.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a.csv: the file is empty"),
        ("student,school\neve,north", "no column holds the instance's agents"),
        (
            "Who,Wish,Got\nana,north,Café\n007,north,north",
            "'Wish', 'Got' could each hold the items",
        ),
        ("anna,north\n007,Café", "a.csv:1: unknown agent 'anna'"),
        ("Who,Got\nana,north\n007,Cafe", "a.csv:3: unknown item 'Cafe'"),
        ("agent,item,choice,chance\nana,north,1,0.5", "holds the odds, name it probability"),
        ("agent,item,item\nana,north,Café", "two columns named 'item'"),
        ("agent,item,Probability (%)\nana,north,50", "holds the odds, name it probability"),
        ("agent,item\nanna,north", "a.csv:2: unknown agent 'anna'; did you mean 'ana'?"),
        ("agent,item\n\nana,nort", "a.csv:3: unknown item 'nort'; did you mean 'north'?"),
        ("agent,item\nana,north\nANA,north", "a.csv:3: 'ANA' and 'north' are paired twice"),
        ("agent,item\nana,north\nana,", "a.csv:3: this row has no item"),
        ("agent,item,probability\nana,,0.5", "her rows add up to 0.5, not 1"),
        ("agent,item,probability\nana,north,", "a.csv:2: expected a number"),
        ("agent,item,probability\nana,north,NaN", "a.csv:2: expected a number"),
        ("agent,item,probability\nana,north,1e999999999", "beyond ±400"),
        ("agent,item,probability\nana,north,0,5", "a.csv:2: more cells than the header"),
        ("agent,item,probability,\nana,north,0,5", "a.csv:2: more cells than the header"),
        ('agent,item\n"ana,north\n007,Café', "a.csv:2: not valid CSV"),
    ],
)
def test_a_doubtful_table_is_refused(text, message):
    with pytest.raises(fa.InputError) as caught:
        submitted(text, "a.csv")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"ana": "north"}, "expected a mapping with `assignment` or `lottery`"),
        ({"format": "fairassign-audit/1"}, "cannot read 'fairassign-audit/1'"),
        ({"assignment": ROWS, "lottery": TERMS}, "not both"),
        ({"assignment": {"ana": ["north"]}}, "assignment.ana: expected odds"),
        ({"assignment": {"ana": {"north": True}}}, "assignment.ana.north: expected a number"),
        ({"assignment": {"ana": "north", "Ana": "Café"}}, "'ana' stands here in two spellings"),
        ({"assignment": ROWS, "algorithm": "\ud800"}, "not valid Unicode"),
        ("assignment:\n  ana: north\n  ana: Café", ":3: assignment.ana: duplicate key"),
        ("assignment:\n  ana: north\n007: Café", ":3: 007: '007' is an agent, but stands outside"),
        ({"lottery": [{"weight": 1, "assignment": {}, "ana": "north"}]}, "stands outside"),
        ({"lottery": [{"weight": -1, "assignment": {}}]}, "a weight cannot be negative"),
        ({"lottery": [{"weight": None, "assignment": {}}]}, "weight: expected a number"),
        ({"lottery": [{"weight": 1, "assignment": ROWS}]}, "expected an item or null"),
        (workbook([["agent", "item"]], [["agent", "item"]]), "each have the columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_result_is_refused(content, message):
    with pytest.raises(fa.InputError) as caught:
        submitted(content, "a.yaml")
    assert message in str(caught.value)


def test_a_lottery_whose_weights_miss_1_is_infeasible():
    assert fa.audit(MARKET, {"lottery": TERMS[1:]}).to_dict()["feasible"] is False


def written(names, format_name):
    """A market in which everyone gets the item of her own name, and its odds as a file."""
    market = fa.load({"items": names, "agents": {name: [name] for name in names}})
    view = OddsView(Solved(market, solve(market, "ce", SolverOptions()), CURRENT))
    return market, "".join(text_of(view, format_name))


def test_names_that_look_like_formulas_stay_text():
    names = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=2", " =3", "＝4", "'=5"]
    _, text = written(names, "csv")
    rows = list(csv.reader(io.StringIO(text)))
    assert rows[1:] == [[f"'{name}", f"'{name}", "1.0"] for name in names]


def test_a_name_with_another_separator_is_quoted():
    assert written(["a;=b"], "csv")[1].splitlines()[1] == '"a;=b","a;=b",1.0'


AWKWARD = st.text("=+-@'\",;|\t\n #:0.1eaA\\[é\x1b\x85\u2028\u202e\ufeff", min_size=1, max_size=5)


@pytest.mark.slow
@pytest.mark.parametrize("format_name", ["csv", "json", "yaml"])
@given(st.lists(AWKWARD.filter(str.strip), min_size=1, max_size=6, unique=True))
@example(["=a", "'=a", "''=a", "'a", "a", " a", "a ", "A"])
@example(["-", "0", "null", "~", "no", "NA", "007", "7", "7.0", "<<", "agent", "item"])
@example(['a;b;c,"d', 'e;f;g,"h', "i\r\nj", "x" * 2000])
def test_our_own_files_read_back_unchanged(format_name, names):
    market, text = written(names, format_name)
    found = submitted(text, f"a.{format_name}", market)
    assert pairs(found, market) == {(name, name): 1 for name in names}
    if format_name == "yaml":
        assert yaml.safe_load(text)["assignment"] == {name: {name: 1} for name in names}


def test_a_long_sample_seed_reads_back():
    estimate = {"samples": 3, "seed": 2**255}
    found = submitted({"assignment": ROWS, "estimate": estimate}, "a.json")
    assert found.odds.origin.estimate.seed == 2**255


def test_a_receipt_verifies_after_another_program_saved_it(tmp_path):
    receipt = fa.draw(MARKET, fa.solve(MARKET), seed="007").to_dict()
    in_floats = json.loads(json.dumps(receipt), parse_int=float)
    for text in (json.dumps(in_floats, sort_keys=True), yaml.safe_dump(receipt)):
        assert (
            verify(MARKET, open_receipt(file_at(str(saved(tmp_path, text, "r"))))).mismatches == ()
        )
    in_floats["tickets"]["ana"]["north"] += 0.5
    with pytest.raises(fa.InputError, match="tickets: expected whole numbers"):
        verify(MARKET, open_receipt(file_at(str(saved(tmp_path, in_floats)))))


def test_a_table_about_other_people_is_called_so():
    with pytest.raises(fa.InputError, match="the same people"):
        submission_from_bytes(MARKET, b"agent,item\nanna,north\n008,\nZoe,", "old.csv")
