"""What the office and the applicants get after changes: lists, slips, the page, and their check."""

import json
import re

import openpyxl
import pytest
from browser import Browser, needs_browser
from change_support import drawn_in_order
from support import run, run_process, saved
from visitor import looked_up, seen, text_of

import fairassign_cli as fa

pytestmark = pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")


def pupil(name, form, *preferences):
    return {"preferences": preferences, "details": {"name": name, "Class": form}}


INSTANCE = {
    "items": {"chess": {"seats": 1, "details": {"Room": "A3"}}, "drama": 2},
    "agents": {
        "K7": pupil("Ana Ruiz", "10a", "chess"),
        "B3": pupil("<i>Ben", "5a", "chess", "drama"),
        "C9": pupil("Cho Park", "5A", "chess", "drama"),
        "D2": pupil("Dev Shah", "5/b", "drama"),
        "F4": {"preferences": ["drama"]},
    },
}
CHANGES = [
    {"leaves": "K7"},  # B3 moves to chess, and D2 gets drama
    {"joins": {"E5": pupil("Eva Li", "5a", "drama")}},
    {"moves": {"agent": "F4", "to": "chess", "reason": "Bullied", "override": True}},
]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("changed")
    instance, _, receipt = drawn_in_order(INSTANCE)
    changes = saved(folder, json.dumps(CHANGES), "changes.json")
    return saved(folder, instance), saved(folder, receipt.to_dict(), "r.json"), "--changes", changes


def refilled(files, **options):
    return fa.refill(fa.load(files[0]), files[1], changes=CHANGES, **options)


@pytest.mark.parametrize(
    ("since", "people"), [(0, "K7 B3 D2 F4 E5"), (1, "F4 E5"), (2, "F4"), (3, "")]
)
def test_those_whose_result_differs_must_be_told(files, since, people):
    assert [row["agent"] for row in refilled(files, since=since).rows("tell")] == people.split()


def test_someone_who_is_back_where_she_was_need_not_be_told(files):
    there_and_back = [{"swaps": ["K7", "B3"]}] * 2
    assert fa.refill(fa.load(files[0]), files[1], changes=there_and_back).rows("tell") == []
    assert "has 3 changes" in run("refill", *files, "--by", "tell", "--since", "4", code=2).stderr


@pytest.mark.slow
def test_the_letters_have_the_details_and_the_exception(files):
    assert run_process("refill", *files, "--by", "tell", "--since", "1", "-f", "csv").stdout == (
        "agent,item,choice,status,exception,waiting,before,name,Class,Room\n"
        "F4,chess,,moved by the office,seats,,,,,A3\n"
        "E5,,,joined,,drama (1),,Eva Li,5a,\n"
    )


def test_many_warnings_are_counted(files):
    late = [{"joins": {f"L{n}": ["chess"]}} for n in range(12)]
    moves = [{"moves": {"agent": f"L{n}", "to": "chess"}, "override": True} for n in range(12)]
    with pytest.warns(UserWarning) as heard:
        fa.refill(fa.load(files[0]), files[1], changes=late + moves)
    assert len(heard) == 11 and "and 3 more warnings" in str(heard[-1].message)


def test_a_detail_gives_a_list_for_each_value(files, tmp_path):
    people = [row["agent"] for row in refilled(files).rows("class")]
    assert people == ["D2", "B3", "C9", "E5", "K7", "F4"]
    for command in (("draw", files[0], "--seed", "1"), ("solve", files[0]), ("refill", *files)):
        titles = re.findall("^Class: (.*)", run(*command, "--by", "Class").stdout, re.MULTILINE)
        assert titles[titles.index("5a") :][:2] == ["5a", "10a"]
    assert "did you mean 'Class'" in run("refill", *files, "--by", "Clas", code=2).stderr
    refilled(files).write(tmp_path / "lists.xlsx", by="Class")
    book = openpyxl.load_workbook(tmp_path / "lists.xlsx")
    assert book.sheetnames[-4:] == ["Class 5_b", "Class 5a", "Class 10a", "Class (none)"]
    assert [row[0] for row in book["Class 5a"].values] == ["agent", "B3", "C9", "E5"]
    assert [row[:3] for row in book["Letters"].values][2] == ("B3", "<i>Ben", "chess")


def test_verify_repeats_the_changes(files, tmp_path):
    market, published = fa.load(files[0]), refilled(files).to_dict()
    assert fa.verify(market, files[1], refill=published, changes=CHANGES)
    assert not fa.verify(market, files[1], refill=published, changes=CHANGES[:2])
    for key, value in published.items():
        forged = published | {key: [] if value else ["x"]}
        assert key == "format" or not fa.verify(market, files[1], refill=forged, changes=CHANGES)
    published["assignment"]["E5"] = "drama"
    path = saved(tmp_path, published, "now.json")
    done = run("verify", *files, "--refill", path, code=1)
    assert "at assignment.E5 the refill has 'drama', and the changes give nothing" in done.stdout
    assert "give --changes" in run("verify", *files[:2], "--refill", path, code=2).stderr
    assert "give --refill" in run("verify", *files, code=2).stderr
    assert fa.verify(market, files[1], refill=fa.refill(market, files[1], "K7"))


def test_verify_checks_the_page_as_things_stand(files, tmp_path):
    run("refill", *files, "-o", page := tmp_path / "now.html")
    assert not re.search('Bullied|Eva Li|"10a"', page.read_text(encoding="utf-8"))
    market = fa.load(files[0])
    assert fa.verify(market, page, changes=CHANGES)
    assert not fa.verify(market, page, changes=CHANGES[:2])


@pytest.mark.parametrize(
    ("name", "warns"),
    [("Ana Ruiz", 1), ("ana", 1), ("李娜", 1), ("s12@example.org", 1), ("0042", 0), ("KXM-PRT", 0)],
)
@pytest.mark.slow
def test_a_page_warns_once_of_ids_that_look_like_names(tmp_path, name, warns):
    instance = saved(tmp_path, {"items": ["x"], "agents": {name: ["x"], f"{name}{name}": ["x"]}})
    told = run("draw", instance, "--seed", "1", "-o", tmp_path / "page.html").stderr
    assert told.count("look like names") == told.count("--codes") == warns


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium = Browser(tmp_path_factory.mktemp("chromium"))
    yield chromium
    assert chromium.complaints() == []
    chromium.close()


@needs_browser
@pytest.mark.slow
def test_the_page_shows_each_person_how_things_stand(files, tmp_path, browser):
    refilled(files).write(page := tmp_path / "now.html")
    browser.open(page)
    assert seen(browser)["checks"]["sections"] == "partly"
    assert re.match(
        "B3 Now: chess .*waiting list. The draw gave you: drama", looked_up(browser, "B3")
    )
    assert "The office moved you. It made an exception" in looked_up(browser, "F4")
    assert re.search("joined after the draw.*drama 1st of 1", looked_up(browser, "E5"))
    assert re.search("not changed.*chess 1st of 1", looked_up(browser, "C9"))
    team = {"joins": {"T1": {"preferences": ["drama"], "members": ["M1", "M2", "M3"]}}}
    fa.refill(fa.load(files[0]), files[1], changes=[team, {"leaves": "M3"}]).write(
        tmp_path / "team.html"
    )
    browser.open(tmp_path / "team.html")
    assert seen(browser)["state"] == "open" and "T1 A team of M1, M2" in looked_up(browser, "M2")
    assert "M3 has left the team" in looked_up(browser, "T1")
    text = page.read_text(encoding="utf-8")
    browser.open(saved(tmp_path, text.replace('office",true]', 'office",false]'), "forged.html"))
    assert seen(browser)["state"] == "fail"


@needs_browser
@pytest.mark.slow
def test_lists_and_slips_are_printed(files, tmp_path, browser):
    def printed(by, *command):
        run(*(command or ("refill", *files)), "--by", by, "-o", path := tmp_path / f"{by}.html")
        browser.open(path)
        return text_of(browser, "main")

    assert printed("item").startswith(
        "chess 2 of 1 seat taken · Room: A3 · After 3 changes Person Choice Exception Class "
        "<i>Ben 1 5a F4 yes drama"
    )
    by_class = printed("Class", "draw", files[0], "--seed", "1")
    assert "Class: 10a As drawn Person Seat Choice Room Ana Ruiz chess 1 A3" in by_class
    assert "K7" not in by_class  # a list on a door must not give away whose code it is
    assert "Waiting for drama After 3 changes Place Person Class 1 Eva Li 5a" in printed("waiting")
    slips = printed("slips by Class")
    assert (
        "<i>Ben Your id: B3 Class: 5a Your seat: chess Room: A3 This is your 1st choice." in slips
    )
    assert slips.startswith("Dev Shah") and "Ana Ruiz" not in slips and "Bullied" not in slips
    assert "Cho Park" in slips and "Cho Park" not in printed("tell")
