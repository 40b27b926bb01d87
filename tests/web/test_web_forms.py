"""Each form sets what it says, explains bad input beside its field, and loses none of it."""

import re

import pytest
import yaml
from support import INSTANCES, SAMPLES
from workbench import Tab, drawn, example, started, with_odds

from fairassign_cli.notices import setting
from fairassign_cli.rounds.schema import json_schema
from fairassign_cli.web.words import Words

TRAPS = SAMPLES / "traps"
EXPECTED = yaml.safe_load((SAMPLES / "expected.yaml").read_text())


def instance(shelf):
    (path,) = shelf.glob("*/instance.yaml")
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def sheet(text):
    return "answers.csv", text.encode()


def answer(tab, words):
    """Click the answer whose button says this."""
    cards = re.findall(r'name="do" value="(answer-[\d-]+)".*?<button[^>]*>(.*?)<', tab.html, re.S)
    return tab.send(next(do for do, label in cards if words in label))


@pytest.mark.parametrize("name", ["wide-form", "long", "list-in-cell", "survey-three-headers"])
@pytest.mark.slow
def test_a_sample_needs_only_its_two_files(name, tmp_path):
    started(tmp_path, SAMPLES / f"{name}.csv")
    assert instance(tmp_path) == EXPECTED


def test_pasted_cells_start_a_project(tmp_path):
    cells = "Name\t1st\t2nd\r\nAna\tKiln\tLoom\r\nBen\tLoom\tKiln\r\n"
    tab = Tab.start(tmp_path).send("paste", {"Copy the cells": cells})
    tab.send("more", {"Seats for each": 2})
    assert "Ana: 1 Kiln 2 Loom" in tab.text
    assert instance(tmp_path)["items"] == {"Kiln": 2, "Loom": 2}


@pytest.mark.parametrize(("words", "first"), [("highest", "Loom"), ("lowest", "Kiln")])
@pytest.mark.slow
def test_which_way_the_ranks_run_is_a_click_beside_a_preview(words, first, tmp_path):
    grid = sheet("Name,Kiln,Loom,Oven\nAna,1,5,4\nBen,2,2,5\nCho,5,3,3\n")
    tab = started(tmp_path, grid, ("seats.csv", b"Kiln,1\nLoom,1\nOven,1\n"))
    assert f"Ana: 1 {first}" in tab.text
    assert instance(answer(tab, words) and tmp_path)["agents"]["Ana"][0] == first


def test_someone_who_answered_twice_is_a_click_and_the_other_row_is_listed(tmp_path):
    twice = sheet("Name,1st,2nd\nAna,Kiln,Loom\nBen,Loom,Kiln\nAna,Loom,Kiln\n")
    tab = answer(started(tmp_path, twice, ("seats.csv", b"Kiln,1\nLoom,1\n")), "last")
    assert instance(tmp_path)["agents"]["Ana"] == ["Loom", "Kiln"]
    assert re.search("Rows that were left out Row Why It reads 2 .* Ana · Kiln · Loom", tab.text)


def test_two_spellings_are_joined_by_a_click(tmp_path):
    slip = sheet("Name,1st,2nd\nAna,Robotics,Maps\nBen,Robotcs,Maps\nCho,Maps,Robotics\n")
    answer(started(tmp_path, slip, ("seats.csv", b"Robotics,1\nMaps,1\n")), "Robotics")
    assert instance(tmp_path)["agents"]["Ben"] == ["Robotics", "Maps"]


@pytest.mark.slow
def test_a_role_is_given_and_taken_by_its_menu(tmp_path):
    tab = started(tmp_path, INSTANCES / "responses.csv", INSTANCES / "supervised.csv")
    tab.send("roles", {"Role of First-gen": "Group", "Role of Comments": "Show in results"})
    assert instance(tmp_path)["agents"]["Bruno"]["groups"] == ["First-gen"]
    assert instance(tmp_path)["agents"]["Bruno"]["details"] == {"First-gen": "yes"}
    assert instance(tmp_path)["agents"]["Jonas"]["details"]["Comments"] == "Not on Fridays"
    tab.send("roles", {"Role of First-gen": "Not used"})
    assert instance(tmp_path)["agents"]["Bruno"] == [
        "Robotics",
        "Climate models",
        "Medical imaging",
    ]
    assert "pools" in instance(tmp_path)
    unused = {"Role of Supervisor": "Not used", "Role of Supervisor cap": "Not used"}
    tab.click("Seats and rules").send("item_roles", unused)
    assert "pools" not in instance(tmp_path)


def test_bad_input_is_explained_beside_its_field_and_nothing_typed_is_lost(tmp_path):
    tab, before = example(tmp_path).click("Next: seats"), instance(tmp_path)
    tab.send("seats", {"Seats in Film": "many", "Seats in Maps": 12}, status=400)
    film, maps = tab.field("seats", "Seats in Film"), tab.field("seats", "Seats in Maps")
    assert (film.value, film.is_invalid, maps.value, maps.is_invalid) == ("many", True, "12", False)
    tab.send("seats", {"Seats in Film": 7, "Fewest people in Film": 8}, status=400)
    assert tab.field("seats", "Fewest people in Film").is_invalid
    assert "The minimum is 8, but 'Film' has only 7 seats" in tab.text
    assert instance(tmp_path) == before


def test_a_rule_that_cannot_be_met_is_refused_at_once_with_the_reason(tmp_path):
    tab = example(tmp_path).click("Next: seats")
    listing = sum("Maps" in one["preferences"] for one in instance(tmp_path)["agents"].values())
    tab.send("seats", {"Seats in Maps": 30, "Fewest people in Maps": 30}, status=400)
    assert re.search(f"'Maps'.*30.*only {listing} ", tab.text)


def keys_in(value, schema, whole):
    """The pairs of a definition and a key that an instance uses."""
    schema = whole["$defs"][name] if (name := schema.get("$ref", "").split("/")[-1]) else schema
    for other in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from keys_in(value, other, whole)
    if isinstance(value, list) and isinstance(schema.get("items"), dict):
        yield from (pair for one in value for pair in keys_in(one, schema["items"], whole))
    for key, inner in value.items() if isinstance(value, dict) else ():
        if key in schema.get("properties", ()):
            yield schema["title"], key
        below = schema.get("properties", {}).get(key, schema.get("additionalProperties"))
        yield from keys_in(inner, below, whole) if isinstance(below, dict) else ()


@pytest.mark.slow
def test_whatever_an_instance_can_say_can_be_set_by_a_form(tmp_path):
    base = "items: {a: 2, b: 2}\nagents: {ana: [a, b], ben: [b], cho: [a]}\n"
    tab, used, schema = started(tmp_path, ("i.yaml", base.encode()), None), set(), json_schema()

    def sets(path, value):
        found = data = instance(tmp_path)
        used.update(keys_in(data, schema, schema))
        for step in path:
            found = found[step]
        assert found == value

    def rules():
        return tab.click("Seats and rules")

    def person(name):
        return rules().click("Rule for one person").go(tab.link(name))

    def item(name):
        return rules().go(tab.link("Seats and rules").replace("seats", f"edit/items?entry={name}"))

    def undone(times=1):
        for _ in range(times):
            tab.send("undo")

    for name, mark in (("ana", "7.5"), ("ben", 6), ("cho", 5)):
        person(name).send("entry", {"Mark": mark, "Groups": "g" * (name == "ana")})
    person("ben").send("entry", {"Choices": "b\n= a", "Details": "Class: 5a"})
    sets(["agents", "ben"], {"preferences": [["b", "a"]], "score": 6, "details": {"Class": "5a"}})
    undone()
    person("cho").send("entry", {"b": True, "Already has": "a"})
    sets(["agents", "cho"], {"preferences": ["a"], "score": 5, "barred": ["b"], "holds": "a"})
    undone()
    typed = {"Fewest people": 1, "May be cancelled": True, "g": True, "Details": "Room: 1"}
    item("a").send("entry", typed)
    rule = {"minimum": 1, "optional": True, "only": ["g"], "details": {"Room": "1"}}
    sets(["items", "a"], {"seats": 2, **rule})
    undone()
    item("a").send("entry", {"Who comes first": "cho\n=ben\nana"})
    sets(["items", "a", "prefers"], [["cho", "ben"], "ana"])
    undone()
    pool = {"Name": "Both", "a": True, "b": True, "Most people": 3}
    rules().click("+ Shared limit").send("entry", pool | {"Who comes first": "ana"})
    sets(["pools", "Both"], {"items": ["a", "b"], "seats": 3, "prefers": ["ana"]})
    tab.click("Change").send("entry", {"Who comes first": "", "Fewest people": 1})
    sets(["pools", "Both"], {"items": ["a", "b"], "seats": 3, "minimum": 1})
    tab.click("Change").send("remove")
    general = {"People who get none": "Give them", "Goals: number 1": "Give as many first"}
    tab.send("seats", general | {"Title": "T", "Description": "D"})
    for key, value in {"unlisted": "last", "goals": ["first-choices"], "name": "T"}.items():
        sets([key], value)
    undone()
    for form, typed, path, value in FURTHER_RULES:
        where = {"person": lambda: person("ana"), "item": lambda: item("a"), "general": rules}
        for step, fields in zip(form.split(), typed, strict=True):
            (where[step]() if step in where else rules().click(step.replace("_", " ")))
            tab.send("seats" if step == "general" else "entry", fields)
        sets(path, value)
        undone(len(typed))

    tab.click("Priority and method").send("basis", {"An order that I type": True})
    tab.send("entry", {"Order": "cho\nana\n= ben", "Weight": "2/3"})
    sets(["priority", "rankings"], [{"order": ["cho", ["ana", "ben"]], "weight": "2/3"}])
    tab.send("basis", {"People with better marks": True})
    noise, prior, bias = "The error in a mark", "True marks are", "The bias in the marks of g"
    tab.send("model", {"The best mark": "The lowest", "How many": 50, "Starting": 3})
    sets(["priority"], {"scores": {"best": "lowest", "samples": 50, "seed": 3}})
    for shape, numbers in {
        "normal": {"sd": 2, "mean": 1},
        "uniform": {"low": -9, "high": 9},
        "constant": {"value": 1},
        "lognormal": {"mu": 0, "sigma": 0.5},
    }.items():
        for place in ("noise", "groups.g"):
            names = {f"priority.scores.{place}.{key}": value for key, value in numbers.items()}
            names |= {f"priority.scores.{place}.distribution": shape}
            for control in tab.controls("model"):
                control.value = str(names.get(control.name, control.value))
        tab.send("model", {"These numbers are": "Points"})
        sets(["priority", "scores", "noise"], {"distribution": shape, **numbers})
    tab.send("model", {noise: "None", bias: "None", prior: "Usually near"}, status=400)
    next(one for one in tab.controls("model") if one.name.endswith("prior.sd")).value = "9"
    tab.send("model")
    sets(["priority", "scores", "prior"], {"distribution": "normal", "sd": 9})

    definitions = [schema, *schema["$defs"].values()]
    every = {(one["title"], key) for one in definitions for key in one.get("properties", ())}
    assert every - used == {("Instance", "version"), ("Instance", "$schema")}


# The forms to open, what to type into each, and then a path of the instance with its value.
SLOTS = {"Time slots": "Mon\nTue", "Who comes first in later": "The same"}
FURTHER_RULES = [
    ("general item", [SLOTS, {"Mon": True}], ["items", "a", "in"], ["Mon"]),
    (
        "general item",
        [SLOTS, {"Seats": "Mon: 1; Tue: 2"}],
        ["items", "a"],
        {"seats": {"Mon": 1, "Tue": 2}},
    ),
    ("general person", [SLOTS, {"Tue": True}], ["agents", "ana", "in"], ["Tue"]),
    (
        "general person",
        [SLOTS, {"Choices": "Mon:\na\nTue:\nb\n= a"}],
        ["agents", "ana", "preferences"],
        {"Mon": ["a"], "Tue": [["b", "a"]]},
    ),
    ("general +_Clash", [SLOTS, {"a": True, "b": True}], ["clashes"], [["a", "b"]]),
    ("general person", [{"Seats for each": 2}, {"Most seats": 1}], ["agents", "ana", "picks"], 1),
    ("person", [{"Tickets": 2}], ["agents", "ana", "weight"], 2),
    ("person", [{"Members": "x\ny"}], ["agents", "ana", "members"], ["x", "y"]),
    (
        "+_Limit_by_group",
        [{"g": True, "Most people": "50%", "Fewest people": 1, "a": True}],
        ["quotas"],
        [{"groups": ["g"], "seats": "50%", "minimum": 1, "items": ["a"]}],
    ),
    (
        "+_Reserved_seats",
        [{"g": True, "Seats on which": 1, "a": True, "Members who": "Use open"}],
        ["reserves"],
        [{"group": "g", "seats": 1, "items": ["a"], "order": "last"}],
    ),
]


@pytest.mark.slow
def test_who_comes_first_is_answered_in_plain_words(tmp_path):
    rows = "Name,1st,2nd,A,B,Claim\nAna,x,y,3,1,Sibling\nBen,x,y,2,2,Other\nCho,y,x,1,3,Other\n"
    tab = started(tmp_path, sheet(rows), ("seats.csv", b"x,1\ny,1\n")).click("Priority and method")
    tab.send("basis", {"People with better marks": True}, status=400)
    tab.send("basis", {"Column with the marks": "B", "The best mark": "The highest"})
    assert instance(tmp_path)["agents"]["Cho"]["score"] == 3
    tab.send("basis", {"People whom several judges": True, "A": True, "B": True})
    orders = [one["order"] for one in instance(tmp_path)["priority"]["rankings"]]
    assert orders == [["Ana", "Ben", "Cho"], ["Cho", "Ben", "Ana"]]
    classes = {"People in certain": True, "Column with the categories": "Claim"}
    tab.send("basis", classes | {"Column with the marks": "–"})
    tab.send("order", {"Put these in order, best first: number 1": "Sibling"}, status=400)
    tab.send("order", {"Put these in order, best first: number 2": "Other"})
    assert instance(tmp_path)["priority"]["rankings"][0]["order"] == ["Ana", ["Ben", "Cho"]]
    tab.click("Priority and method").send("basis", {"Nobody": True})
    assert "priority" not in instance(tmp_path)


def test_what_a_rule_costs_is_shown(tmp_path):
    # Without the shared limit both get their first choice; with it, one of them does.
    text = "items: [a, b]\npools: {p: {items: [a, b], seats: 1}}\nagents: {ana: [a], ben: [b]}"
    tab = started(tmp_path, ("i.yaml", text.encode()), None).click("Priority").click("Next: choose")
    assert "With all your rules 50% 50% 50% Without “Shared limits” 100% 100% 0%" in tab.text
    assert "We recommend “Equal chances”" in tab.text


def every_page(tab):
    """From the answers of a new project to a recorded change."""
    yield tab
    yield tab.click("Next: seats")
    yield tab.click("+ Shared limit")
    yield tab.click("Seats and rules").click("Rule for one person")
    yield tab.click("Priority and method")
    yield tab.go(tab.link("Priority and method").replace("priority", "method"))
    yield tab.send("method")
    yield tab.another().go(re.search(r'href="([^"]*/odds/person[^"]*)"', tab.html)[1])
    yield tab.another().click("trial draw")
    yield drawn(tab)
    yield tab.another().click("Waiting lists")
    yield tab.click("Next: changes").click("is cancelled")
    yield tab.send("change", {tab.controls("change")[2].label: ""} | _first_item(tab))
    yield tab.send("confirm")
    yield tab.click("Odds").click("Unlock")


def _first_item(tab):
    menu = tab.controls("change")[2]
    return {menu.label: list(menu.options)[1]}


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["", "project-week.yaml", "electives.yaml", "charter.yaml", "workshops.yaml"]
)
def test_no_page_speaks_of_agents_or_flags(name, tmp_path):
    first = started(tmp_path, INSTANCES / name, None) if name else example(tmp_path, "theses")
    for tab in every_page(first):
        said = tab.text.partition("The same in a terminal")[0]
        ours = r"\b(agents?|items?|pools?|instance|sef|oe|lef|ex-post|ute|ce)\b|--\w|`|[\ufdd0]"
        assert not re.search(ours, said), (
            tab.address,
            re.search(f".{{0,60}}({ours}).{{0,60}}", said),
        )


@pytest.mark.slow
def test_names_stay_text_on_every_page(tmp_path):
    name, item = "<b id=x>\"Ana\" & 'co'</b>", "{{ 7*7 }}</select><b id=x>/?#.%41"
    text = {"items": {item: 1, "the agent": 1}, "agents": {name: [item], "b\u202e": [item]}}
    file = ("<b id=x>.yaml", yaml.safe_dump(text).encode())
    shown = ""
    for tab in every_page(started(tmp_path, file, None)):
        assert "<b id=x>" not in tab.html and "\u202e" not in tab.html, tab.address
        shown += tab.text
    assert name in shown and item in shown and "the agent" in shown


def test_messages_are_reworded_around_her_own_text():
    words = Words("school", "schools", ["item 3"])
    message = f"agents.x: an item has no agents; item 3 and 'the agent' need {setting('capacity')}"
    assert words.plain(message) == (
        "x: a school has no people; item 3 and 'the agent' need “Seats for each”."
    )


@pytest.mark.slow
def test_long_tables_are_paged_and_searchable(tmp_path):
    tab = with_odds(example(tmp_path))
    assert "1 to 10 of 36" in tab.text and "Keiko" not in tab.text
    assert "11 to 20 of 36" in tab.click("Next →").text and "Keiko" in tab.text
    found = tab.go(tab.address.partition("?")[0] + "?people-find=XIMÉNA").text
    assert "Ximena" in found and "Amara" not in found
    assert "Nothing matches" in tab.go(tab.address + "zz").text


@pytest.mark.slow
def test_a_change_shows_who_moves_before_it_is_recorded(tmp_path):
    text = "items: [a]\nagents: {ana: [a], ben: [a]}\npriority: {rankings: [{order: [ana, ben]}]}"
    tab = drawn(with_odds(started(tmp_path, ("i.yaml", text.encode()), None), "Priority first"))
    tab.click("Next: changes").click("Leaves").send("change", {"Who": "anna", "Reason": "R"}, 400)
    assert tab.field("change", "Who").is_invalid and "did you mean 'ana'?" in tab.text
    assert "ben had no seat, and gets a" in tab.send("change", {"Who": "ana"}).text
    assert not list(tmp_path.glob("*/changes.yaml"))
    assert tab.another().click("Back without").field("change", "Reason").value == "R"
    confirming = tab.address
    assert "2 people have another result" in tab.send("confirm").text
    assert "already recorded" in tab.go(confirming).text
    (path,) = tmp_path.glob("*/changes.yaml")
    assert [(one["leaves"], one["reason"]) for one in yaml.safe_load(path.read_text())] == [
        ("ana", "R")
    ]


@pytest.mark.parametrize(
    ("kind", "typed", "result"),
    [
        ("Declines", {"Who": "ana"}, "ana No seat"),
        ("Stays put", {"Who": "cho"}, "cho No seat"),
        ("Comes off", {"Who": "ben", "No longer": "a"}, "ben b 2"),
        ("Joins late", {"Name": "dev", "Choices": "c"}, "dev c 1"),
        ("Is moved", {"Who": "ben", "Moves to": "a", "Make an exception": True}, "ben a 1"),
        ("Two swap", {"Who": "ana", "With whom": "ben"}, "ana b 2"),
        ("Seats change", {"Option": "a", "New number": 3}, "cho a 1"),
        ("is cancelled", {"Option": "b"}, "ben No seat"),
    ],
)
@pytest.mark.slow
def test_each_kind_of_change_has_its_form(kind, typed, result, tmp_path):
    text = """{items: [a, b, c], agents: {ana: [a], ben: [a, b], cho: [a]},
    priority: {rankings: [{order: [ana, ben, cho]}]}}""".replace("ana: [a]", "ana: [a, b]")
    text = text.replace("ana: [a, b]", "ana: [a]") if kind == "Declines" else text
    tab = drawn(with_odds(started(tmp_path, ("i.yaml", text.encode()), None), "Priority first"))
    tab.click("Next: changes").click(kind).send("change", typed).send("confirm")
    assert result in tab.text.partition("How things stand")[2]
    assert "Nothing has changed" not in tab.text


@pytest.mark.slow
def test_lists_are_offered_by_a_class_and_not_by_what_is_each_persons_own(tmp_path):
    tab = with_odds(example(tmp_path)).send("codes")
    tab.field("publish", "Everyone has been sent").is_on = True
    drawn(tab)
    assert "Lists by Class" in tab.text
    assert "Lists by Name" not in tab.text


@pytest.mark.slow
def test_codes_replace_names_in_public_and_outlast_later_edits(tmp_path):
    def codes():
        return {own["details"]["Name"]: code for code, own in instance(tmp_path)["agents"].items()}

    (tmp_path / "named").mkdir()
    named = drawn(with_odds(example(tmp_path / "named")))
    assert "If that matters, use codes: you can give them out under Odds" in named.text
    tab = with_odds(example(tmp_path)).send("codes")
    first = codes()
    assert f"{first['Ben']},Ben,5b" in tab.download("Everyone's code").decode()
    tab.click("Seats and rules").click("Rule for one").click("Ben").send("entry", {"Film": True})
    assert codes() == first and instance(tmp_path)["agents"][first["Ben"]]["barred"] == ["Film"]
    (sheet_file,) = tmp_path.glob("*/sheets/project-week.csv")
    longer = sheet_file.read_text() + "Kim,5a,Film,Maps,Pottery\n"
    tab.click("Answers").send("replace", {"The newer": sheet(longer)})
    second = codes()
    assert second == first | {"Kim": second["Kim"]}
    tab.click("Seats and rules").send("seats", {"Seats in Film": 9})
    assert codes() == second

    tab.click("Odds").send("publish", {"Where the seed": "dice"}, status=400)
    tab.field("publish", "Everyone has been sent").is_on = True
    drawn(tab).click("Next: changes").click("Leaves").send("change", {"Who": "ben"})
    assert f"Ben ({first['Ben']}) leaves" in tab.text
    tab.send("confirm").click("Joins late").send("change", {"Name": "Lior", "Choices": "Maps"})
    public = tab.send("confirm").download("Page for applicants").decode()
    assert first["Amara"] in public and not re.search("Amara|Ximena|Lior", public)


def test_editing_one_line_of_a_list_leaves_the_others_as_they_were(tmp_path):
    ana = {"preferences": ["a", "=b", "c"], "details": {"Q1: diet": "no\nnuts"}}
    data = {"items": ["a", "=b", "c"], "agents": {"ana": ana, "ben": None}}
    tab = started(tmp_path, ("i.yaml", yaml.safe_dump(data).encode()), None)
    tab.click("Seats and rules").click("Rule for one").click("ana")
    details = tab.field("entry", "Details").value + "\nRoom: 2"
    tab.send("entry", {"Choices": "a\n=b", "Details": details})
    tab.click("Rule for one").click("ben").send("entry", {"Choices": "c"})
    ana = {"preferences": ["a", "=b"], "details": ana["details"] | {"Room": "2"}}
    assert instance(tmp_path)["agents"] == {"ana": ana, "ben": ["c"]}


def test_two_friends_who_each_answered_are_kept_together_and_parted_again(tmp_path):
    rows = sheet("Name,1st,2nd\nAna,x,y\nBen,y,x\nCho,x,y\n")
    tab = started(tmp_path, rows, ("seats.csv", b"x,2\ny,2\n")).click("Seats and rules")
    tab.click("Keep people").send("add", {"One person": "Ana", "Another": "Choo"}, status=400)
    tab.send("add", {"Another": "Cho"})
    assert instance(tmp_path)["agents"]["Ana"]["members"] == ["Ana", "Cho"]
    tab.click("Keep people").send("part", {"Ana; Cho": False})
    assert list(instance(tmp_path)["agents"]) == ["Ana", "Ben", "Cho"]


def test_without_a_file_of_seats_they_are_asked_for_in_their_own_step(tmp_path):
    rows = sheet("Name,1st,2nd\nAna,Soccer,Art\nBen,Football,Art\nCho,Art,Football\n")
    tab = started(tmp_path, rows, None)
    assert "1 seat" not in tab.text.partition("More settings")[0]
    assert "only 1 seat so far" in tab.click("Next: seats").text
    assert "only 1 seat so far" not in tab.send("same", {"Seats in each": 3}).text
    tab.click("Soccer").send("same", {"Or is this": "Football"})
    assert instance(tmp_path)["items"] == {"Football": 3, "Art": 3} and "Soccer" not in tab.text


def test_a_file_that_is_no_table_starts_no_project(tmp_path):
    Tab.start(tmp_path).send("file", {"Choose": ("a.png", b"\x89PNG\r\n\x1a\n\0\0")}, status=400)
    assert not any(tmp_path.iterdir())


@pytest.mark.slow
def test_with_time_slots_the_recommended_method_heeds_who_has_fared_worst(tmp_path):
    tab = started(tmp_path, INSTANCES / "project-week.yaml", None).click("Priority")
    assert "We recommend “Priority first”" in tab.click("Next: choose").text


@pytest.mark.slow
def test_a_team_that_passes_a_limit_is_told_of_and_named_in_full(tmp_path):
    text = "items: [a]\nagents: {ana: {preferences: [a], members: [ana, ben]}}"
    tab = drawn(with_odds(started(tmp_path, ("i.yaml", text.encode()), None), "Taking turns"))
    assert "a has 2 people on 1 seat" in tab.text
    tab.click("Next: changes").click("is cancelled").send("change", {"Option": "a"})
    assert "ana (with ben) loses" in tab.text
