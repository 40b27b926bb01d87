"""The applicants' page as a parent and a doubter use it, and how both pages look."""

import hashlib
import json
import random
import re
import unicodedata

import pytest
from browser import Browser, needs_browser
from support import INSTANCES, run, run_json, saved
from visitor import EMPTY_PAGE, SEED, compared, drawn_page, dropped, looked_up, seen, text_of

pytestmark = [pytest.mark.slow, needs_browser]

# c gets the hall, for which b, a and e then wait. d wants only the lab.
QUEUE = {
    "items": {"hall": 1, "lab": 1},
    "agents": {"a": ["hall"], "b": ["hall"], "c": ["hall"], "d": ["lab"], "e": ["hall"]},
    "priority": {"rankings": [{"order": ["c", "b", "a", "d", "e"]}]},
}
TIERED = QUEUE | {"items": {"hall": {"seats": 1, "prefers": ["e", "a"]}, "lab": 1}}


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("chromium"))
    yield started
    started.close()


def visit(browser, folder, instance, *options):
    page, *fingerprints = drawn_page(folder, instance, *options)
    browser.open(page)
    assert seen(browser)["state"] == "open"
    return page, *fingerprints


def crowd(names):
    return {"items": {"hall": 2}, "agents": {name: ["hall"] for name in names}}


def suggested(browser):
    shown = browser.evaluate("[...byId('others').children].map((one) => one.textContent)")
    return [one.strip("\u2068\u2069") for one in shown]


def test_an_id_that_is_nearly_right_opens_no_card_and_is_suggested(browser, tmp_path):
    typed_for = {
        **{"Lin An": "Li Nan", "Joanna": "Jo Anna", "कोमल": "कमल", "ゆうご": "ゆうこ"},
        **{"Lê Thị Hạ": "Lê Thị Hà", "Soren": "Søren", "Lukasz": "Łukasz", "O'Brien": "O’Brien"},
        **{"Anne Marie": "Anne-Marie", "7": "007", "sila": "Sıla", "m2": "m²", "Ａｌ": "Al"},
        **{"Nan Li": "Li Nan", "Li  Nan": "Li Nan", "Lukazs": "Łukasz", "Weiss": "Weiß"},
    }
    visit(browser, tmp_path, crowd(typed_for.values()))
    for typed, meant in typed_for.items():
        assert looked_up(browser, typed) == "", typed
        assert text_of(browser, "#found").startswith("Nobody in this draw has the id")
        assert suggested(browser)[0] == meant
    for meant in typed_for.values():
        for typed in (
            meant.upper(),
            f" {meant.lower()}\u00a0",
            unicodedata.normalize("NFD", meant),
        ):
            assert looked_up(browser, typed).startswith(f"{meant} Result"), typed
            assert suggested(browser) == []
    browser.type("x")
    assert text_of(browser, "#person") == text_of(browser, "#found") == ""


def test_ids_that_differ_only_in_case_are_not_guessed(browser, tmp_path):
    visit(browser, tmp_path, crowd(["ana", "Ana"]))
    assert looked_up(browser, "Ana ").startswith("Ana Result")
    assert looked_up(browser, "ANA") == "" and suggested(browser) == ["Ana", "ana"]


def test_someone_who_types_a_name_is_told_that_ids_are_codes(browser, tmp_path):
    visit(browser, tmp_path, crowd(["1041", "K7M2-Q", "A-17"]))
    for typed, is_told in (("Maria Lopez", True), ("9999", False)):
        looked_up(browser, typed)
        assert ("numbers or codes" in text_of(browser, "#found")) == is_told


def test_the_card_says_what_became_of_each_choice(browser, tmp_path):
    instance = {
        "items": {
            "choir": {"seats": 9, "minimum": 9, "optional": True},
            "hall": 1,
            "lab": 1,
            "x": 1,
        },
        "agents": {"a": ["hall"], "b": ["choir", "hall", "lab", "x"]},
        "priority": {"rankings": [{"order": ["a", "b"]}]},
    }
    visit(browser, tmp_path, instance)
    card = looked_up(browser, "b")
    assert "Result: lab This is your 3rd choice." in card and "4th" not in card
    assert "1st choir closed 2nd hall no chance 3rd lab 100%" in card
    assert card.endswith("Your position hall 1st of 1")


def test_a_private_choice_leaves_no_gap_in_the_card(browser, tmp_path):
    lists = {"a": ["lab"], "b": ["hall", "lab", "x"], "c": ["hall", "lab", "x"]}
    priority = {"rankings": [{"order": ["a", ["b", "c"]]}]}
    visit(browser, tmp_path, {"items": ["hall", "lab", "x"], "agents": lists, "priority": priority})
    [winner] = [card for name in "bc" if "Result: hall" in (card := looked_up(browser, name))]
    assert "1st hall 50% 2nd not named here no chance 3rd x 50%" in winner


@pytest.mark.parametrize("rule", ["unlisted", "prefers"])
def test_every_position_is_that_of_the_offices_lists(browser, tmp_path, rule):
    chance, items, agents = random.Random(3), list("vwxyz"), [f"p{n}" for n in range(16)]
    instance = {
        "items": {item: {"seats": 1} for item in items},
        "agents": {
            name: {"preferences": chance.sample(items[:4], 2), "groups": [chance.choice("gh")]}
            for name in agents
        },
    }
    if rule == "unlisted":
        instance["unlisted"] = "last"
        instance["items"]["z"]["only"] = ["g"]
        instance["items"]["v"] = {"seats": 20, "minimum": 20, "optional": True}
    else:
        instance["items"]["w"]["prefers"] = agents[::-2]
    visit(browser, tmp_path, instance)
    command = "draw", saved(tmp_path, instance), "--seed", SEED, "--by", "waiting", "-f", "csv"
    rows = [line.split(",") for line in run(*command).stdout.split("\n")[1:-1]]
    due = {(item, at, name, str(sum(r[0] == item for r in rows))) for item, at, name in rows}
    position = r"(\w)(?: not on your list)? (\d+)\w\w of (\d+)"
    assert len(due) > 15 and due == {
        (item, at, name, length)
        for name in agents
        for item, at, length in re.findall(position, looked_up(browser, name))
    }


def edited(page, change, reseal):
    """The page with other sections; a careful cheat follows the specification to reseal it."""
    text = page.read_text(encoding="utf-8")
    receipt, block = re.findall('/json" id="[a-z]+">\n(.*?)</script>', text, re.S)
    receipt, data = json.loads(receipt), json.loads(block)
    change(data["sections"])
    if reseal:
        stated = [receipt["fingerprints"].get(k) for k in ("instance", "odds", "lottery", "draw")]
        result = [item for _, item in sorted(receipt["assignment"].items())]
        parts = ["fairassign-page/1", stated, result, data["sections"]]
        data["fingerprint"] = hashlib.sha256(
            json.dumps(parts).replace(" ", "").encode()
        ).hexdigest()
    return saved(page.parent, text.replace(block, json.dumps(data)), "edited.html")


def drop_the_first(sections):
    dropped_one = sections["waiting"]["lists"][0].pop(0)
    for key in ("items", "ranks"):
        sections["choices"][key][dropped_one].clear()


def swap_two(sections):
    hall = sections["waiting"]["lists"][0]
    hall[:2] = hall[1::-1]


def reverse_as_if_by_tiers(sections):
    sections["waiting"]["lists"][0].reverse()
    sections["waiting"]["by_tiers"] = True


@pytest.mark.parametrize(
    ("instance", "change"),
    [
        (QUEUE, drop_the_first),
        (TIERED, swap_two),
        (QUEUE, reverse_as_if_by_tiers),
        (QUEUE, lambda sections: sections.pop("waiting")),
        (QUEUE, lambda sections: sections["choices"]["ranks"][2].__setitem__(0, 2)),
        (QUEUE | {"name": "Spring"}, lambda sections: sections.update(title="Autumn")),
    ],
)
def test_an_edited_page_is_never_green_and_never_verifies(browser, tmp_path, instance, change):
    page, of_the_odds, of_the_page = drawn_page(tmp_path, instance)
    source = saved(tmp_path, instance)
    browser.open(EMPTY_PAGE)
    assert dropped(browser, edited(page, change, reseal=False))["state"] == "fail"
    run("verify", tmp_path / "edited.html", code=1)

    careful = edited(page, change, reseal=True)
    dropped(browser, careful)
    shown = compared(browser, SEED, of_the_odds)
    assert shown["state"] == "partly"
    assert "waiting lists are the published ones" in shown["verdict"].partition("Not checked")[2]
    assert "not the page that" in compared(browser, SEED, of_the_odds, of_the_page)["verdict"]
    assert (
        "differs from what the instance"
        in run_json("verify", source, careful, code=1)["mismatches"][0]
    )
    run("verify", source, page, "--page-fingerprint", shown["pageFingerprint"], code=1)

    dropped(browser, page)
    assert seen(browser)["state"] == "pass" and browser.complaints() == []


def test_lists_that_contradict_the_page_fail_even_when_resealed(browser, tmp_path):
    page = drawn_page(tmp_path, QUEUE)[0]
    browser.open(EMPTY_PAGE)
    for waiting, why in [
        ({"lists": [[4, 0, 1], []]}, "does not follow the drawn order"),
        ({"lists": [[2, 1, 0, 4], []]}, "no claim"),
        ({"lists": [[1, 1, 0, 4], []]}, "someone twice"),
        ({"lists": [[0, 4], []]}, "lacks"),
        ({"anywhere": [{"agents": [2], "except": []}]}, "has a seat"),
    ]:
        path = edited(page, lambda sections, new=waiting: sections["waiting"].update(new), True)
        shown = dropped(browser, path)
        assert shown["state"] == "fail" and why in shown["why"]["sections"]
    later = edited(page, lambda sections: sections.update(more=1), True)
    assert "later copy" in dropped(browser, later)["verdict"]


def test_the_lists_of_an_earlier_page_are_neither_shown_nor_vouched_for(browser, tmp_path):
    page, of_the_odds, _ = drawn_page(tmp_path, QUEUE)
    text = page.read_text(encoding="utf-8").replace('json" id="page"', 'json" id="waiting-lists"')
    browser.open(EMPTY_PAGE)
    dropped(browser, saved(tmp_path, text, "earlier.html"))
    assert compared(browser, SEED, of_the_odds)["state"] == "partly"
    assert "aiting" not in looked_up(browser, "a")
    run("verify", saved(tmp_path, QUEUE), tmp_path / "earlier.html", code=3)


def test_honest_pages_pass_under_every_rule_and_version(browser, tmp_path):
    for name, *options in [
        ("district", "--algo", "ute"),
        ("projects",),
        ("rooms", "--procedure-version", 1),
    ]:
        _, *fingerprints = visit(browser, tmp_path, INSTANCES / f"{name}.yaml", *options)
        assert compared(browser, SEED, *fingerprints)["state"] == "pass"


def test_a_mistyped_seed_is_told_apart_from_a_bad_draw(browser, tmp_path):
    _, of_the_odds, of_the_page = visit(browser, tmp_path, QUEUE)
    for entered, hint in [
        (("4 8 15 16 23 43", of_the_odds), "one slip"),
        (("4, 8, 15, 16, 23, 42", of_the_odds), "punctuation count"),
        ((SEED, of_the_page, of_the_odds), "the other field"),
    ]:
        shown = compared(browser, *entered)
        assert shown["state"] == "differs" and hint in shown["verdict"]
        assert "no fault in the draw itself" in shown["verdict"]
    assert "do not rely" not in looked_up(browser, "a")


def test_without_its_script_the_page_says_what_it_is(browser, tmp_path):
    text = drawn_page(tmp_path, QUEUE)[0].read_text(encoding="utf-8")
    previewed = re.sub(r"(?s)<(script|noscript)\b.*?</\1>", "", text)
    browser.open(saved(tmp_path, previewed, "preview.html"))
    shown = text_of(browser, "body")
    assert "results of a draw" in shown and "Save the file" in shown and "Your id" not in shown


_LOOKS = """(() => {
  const lightness = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((v) => v / 255)
    .map((v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4))
    .reduce((sum, v, at) => sum + v * [0.2126, 0.7152, 0.0722][at], 0.05);
  const behind = (one, colour = getComputedStyle(one).backgroundColor) =>
    (colour === "rgba(0, 0, 0, 0)" ? behind(one.parentElement) : colour);
  const contrast = (a, b) => Math.max(lightness(a) / lightness(b), lightness(b) / lightness(a));
  const all = (what) => [...document.querySelectorAll(what)].filter((one) => one.checkVisibility());
  const fill = (one) => getComputedStyle(one).fill;
  return {
    paper: lightness(behind(document.body)),
    contrast: Math.min(
      ...all("body :not(svg, svg *)")
        .map((one) => contrast(getComputedStyle(one).color, behind(one))),
      ...all(".bar text").map((one) => contrast(fill(one), fill(one.previousElementSibling)))),
    tap: Math.min(...all("a, button, input, summary").map((one) => one.offsetHeight)),
    overflow: document.documentElement.scrollWidth - innerWidth,
  };
})()"""


def test_both_pages_can_be_read_and_tapped_in_light_and_dark(browser, tmp_path):
    page, report = drawn_page(tmp_path, QUEUE)[0], tmp_path / "report.html"
    run("report", INSTANCES / "biased-scores.yaml", "-o", report)
    for scheme in ("light", "dark"):
        for path in (page, report):
            browser.open(path, 360, scheme)
            if path is page:
                seen(browser), looked_up(browser, "a"), compared(browser, "1", " ")
            looks = browser.evaluate(_LOOKS)
            assert (looks["paper"] < 0.1) == (scheme == "dark") and looks["overflow"] <= 0
            assert looks["contrast"] >= 4.5 and looks["tap"] >= 44, (path, scheme, looks)
