"""Codes, quotas, reserves, weights, teams and several seats each, from spreadsheets."""

import json
from itertools import combinations

import pytest
from import_support import attempt, imported, outcome_of
from support import run

import fairassign_cli as fa
from fairassign_cli.files.text import in_memory
from fairassign_cli.model.codes import ALPHABET, is_code, new_code
from fairassign_cli.notices import collected
from fairassign_cli.service.importing import with_codes

SEATS = "Item,Seats\nKiln,2\nLoom,2"
FORM = "Name,Class,Choice 1,Choice 2\nana,5a,Kiln,Loom\nben,5a,Kiln,Loom\ncho,5b,Loom,Kiln\n"
NUMBERED = "Name,Application no.,Choice 1\nana,A17,Kiln\nben,A18,Loom\n"


@pytest.fixture(autouse=True)
def _quiet():
    with collected():
        yield


def names_of(instance):
    return {code: entry["details"]["Name"] for code, entry in instance["agents"].items()}


def test_no_slip_turns_a_code_into_another():
    for code in (new_code(()) for _ in range(50)):
        assert is_code(code)
        slips = {code[:at] + one + code[at + 1 :] for at in range(6) for one in ALPHABET}
        for i, j in combinations(range(6), 2):
            slips.add(code[:i] + code[j] + code[i + 1 : j] + code[i] + code[j + 1 :])
        assert not any(map(is_code, slips - {code}))


def test_with_codes_names_stand_only_in_details(tmp_path):
    text = "Pupil,Band,Sibling at,Choice 1\nana,2,Kiln,Kiln\nben,1,,Kiln\ncho,1,,Loom"
    options = {"priority_class": "Band", "class_order": "ascending", "priority_at": "Sibling at"}
    found = imported(tmp_path, text, items=SEATS, codes=True, **options)
    name = names_of(found)
    assert list(name) == sorted(filter(is_code, name))
    tied, last = found["priority"]["rankings"][0]["order"]
    assert ({name[code] for code in tied}, name[last]) == ({"ben", "cho"}, "ana")
    assert found["items"]["Kiln"]["prefers"] == [last]
    receipt = json.dumps(fa.draw(market := fa.load(found), fa.solve(market), seed="1").to_dict())
    assert not any(f'"{one}"' in receipt for one in name.values())


@pytest.mark.parametrize("priority", ["uniform", {"rankings": [{"order": ["RUIZ", ["ana", 7]]}]}])
def test_codes_for_an_instance_in_any_form(priority):
    team = {"preferences": ["Kiln"], "members": ["ben", "cho"], "details": {"Name": "Mr Ruiz"}}
    instance = {
        "items": ["Kiln"],
        "agents": {"ana": None, 7: ["Kiln"], "Ruiz": team},
        "priority": priority,
    }
    before = repr(instance)
    coded = with_codes(instance, "Name")
    assert repr(instance) == before
    assert all(map(is_code, fa.load(coded).agents))
    assert sorted(names_of(coded).values()) == ["7", "ana", "ben; cho"]
    assert with_codes(instance, "Name", in_memory("old.json", json.dumps(coded).encode())) == coded


def test_codes_that_were_sent_out_are_kept_and_find_their_seats(tmp_path):
    first = imported(tmp_path, FORM, items=SEATS, codes=True)
    code = {name: code for code, name in names_of(first).items()}
    result = f"agent,item,choice\n{code['ana']},Loom,2\n{code['cho']},Loom,1"
    later = "Name,Choice 1,Choice 2\nANA,Kiln,Loom\ndev,Kiln,Loom"
    done = attempt(tmp_path, later, items=SEATS, codes_from=json.dumps(first), holds_from=result)
    agents = done.instance["agents"]
    assert agents[code["ana"]]["holds"] == agents[code["cho"]]["holds"] == "Loom"
    assert code["ben"] not in agents
    assert "has no code for 'dev'" in done.warnings
    assert "--codes-from" in str(attempt(tmp_path, later, items=SEATS, holds_from=result).error)
    strangers = attempt(tmp_path, "Name,Choice 1\nx,Kiln\ny,Loom", codes_from=json.dumps(first))
    assert "no code belongs to any of these people" in str(strangers.error)


def test_an_application_number_is_the_id_and_the_name_is_carried(tmp_path):
    assert names_of(imported(tmp_path, NUMBERED + ",,-", items=SEATS)) == {
        "A17": "ana",
        "A18": "ben",
    }
    coded = imported(tmp_path, NUMBERED, items=SEATS, codes=True)
    assert {"Application no.": "A17", "Name": "ana"} in [
        e["details"] for e in coded["agents"].values()
    ]
    assert imported(tmp_path, NUMBERED, items=SEATS, codes_from=json.dumps(coded)) == coded
    assert "'ana' stands under two" in attempt(tmp_path, NUMBERED + "ana,A71,Kiln").warnings


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (NUMBERED.replace("A18", ""), {}),
        (NUMBERED.replace("A18", "A17"), {}),
        (NUMBERED, {"roster": "Name\nana\nben"}),
        (NUMBERED, {"holds_from": "agent,item,choice\nana,Kiln,1\nben,Loom,1"}),
    ],
)
def test_the_name_stays_the_id_where_the_number_will_not_do(tmp_path, text, options):
    assert list(imported(tmp_path, text, items=SEATS, **options)["agents"]) == ["ana", "ben"]


def test_placed_wins_over_an_earlier_result(tmp_path):
    text, result = "Name,Put in,Choice 1\nana,Loom,Kiln\nben,,Kiln", "agent,item,choice\nana,Kiln,1"
    found = imported(tmp_path, text, items=SEATS, placed="Put in", holds_from=result)
    assert found["agents"]["ana"] == {"preferences": ["Loom"], "holds": "Loom"}


@pytest.mark.parametrize("form", ["csv", "json"])
def test_an_edited_result_points_to_moves(tmp_path, form):
    (path := tmp_path / "i.json").write_text(json.dumps(imported(tmp_path, FORM, items=SEATS)))
    result = run("draw", path, "--seed", "1", "--format", form).stdout
    assert "`moves`" not in attempt(tmp_path, FORM, items=SEATS, holds_from=result).warnings
    edited = result.replace("ana,Kiln", "ana,Loom").replace('"ana": "Kiln"', '"ana": "Loom"')
    assert "`moves`" in attempt(tmp_path, FORM, items=SEATS, holds_from=edited).warnings


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"quota": "1"}, {"quotas": [{"groups": ["5a", "5b"], "seats": 1}]}),
        ({"quota": "5A=1..50%"}, {"quotas": [{"groups": ["5a"], "seats": "50%", "minimum": 1}]}),
        (
            {"reserve": "5b=50%", "reserve_order": "last"},
            {"reserves": [{"group": "5b", "seats": "50%", "order": "last"}]},
        ),
        (
            {"quota_column": "Max per class"},
            {"quotas": [{"groups": ["5a", "5b"], "items": ["Kiln"], "seats": 1}]},
        ),
        (
            {"reserve_column": "Reserved for 5b"},
            {"reserves": [{"group": "5b", "seats": 1, "items": ["Loom"]}]},
        ),
        (
            {"reserve_column": "5a=D"},
            {"reserves": [{"group": "5a", "seats": 1, "items": ["Loom"]}]},
        ),
    ],
)
def test_quotas_and_reserves(tmp_path, options, expected):
    items = "Item,Seats,Max per class,Reserved for 5b\nKiln,2,1,0\nLoom,2,,1"
    found = imported(tmp_path, FORM, items=items, group="Class", **options)
    assert {key: found[key] for key in found.keys() & {"quotas", "reserves"}} == expected


@pytest.mark.parametrize(
    ("heading", "key"), [("Max per class", "quotas"), ("Reserved 5a", "reserves")]
)
def test_such_a_column_is_offered_as_what_it_is(heading, key):
    options = {"items": f"Item,Seats,{heading}\nKiln,2,1\nLoom,2,1"}
    (offer,) = outcome_of(FORM, **options).doubts
    assert [*offer.answers[0].values, *offer.answers[1].values] == [
        f"{key[:-1]}_column",
        "ignore_column",
    ]
    options |= offer.answers[0].values
    options |= outcome_of(FORM, **options).answers[0].values  # which column holds the groups
    assert key in outcome_of(FORM, **options).instance


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quota": "5c=1"}, "unknown group '5c'"),
        ({"quota": "5a="}, "expected a most"),
        ({"reserve": "1"}, "a reserve is for one group"),
        ({"weight_column": "Class"}, "answers:2: 'Class': expected a number"),
        ({"picks": 0}, "expected 1 or more"),
        ({"slots": "Mon,Tue", "attends": "Class"}, "'5a' is none of the slots"),
        ({"slots": "Mon,Tue", "picks": 2}, "either `slots` or `picks`"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, options, message):
    assert message in str(attempt(tmp_path, FORM, items=SEATS, group="Class", **options).error)


def test_a_move_by_the_office_is_not_held_in_silence(tmp_path):
    refill = {"assignment": {"ana": "Loom"}, "changes": [{"change": "moves", "agents": ["ana"]}]}
    told = attempt(tmp_path, FORM, items=SEATS, holds_from=json.dumps(refill)).warnings
    assert "may move again; --placed" in told


def test_weights(tmp_path):
    found = imported(
        tmp_path, "Name,Tickets\nana,2\nben,\ncho,1", layout="names", weight_column="Tickets"
    )
    odds = fa.solve(fa.load(found), "ute").to_dict()["assignment"]
    assert [own["seat"] for own in odds.values()] == pytest.approx([0.5, 0.25, 0.25], abs=0.02)


def test_priority_at_an_item_is_offered_and_read():
    text = (
        "Name,Choice 1,Choice 2,Sibling at,Lives near\nana,Kiln,Loom,,Kiln\nben,Kiln,Loom,Kiln,Kiln"
    )
    answers = outcome_of(text, items=SEATS).answers
    assert {"priority_at": ["Sibling at"]} in [answer.values for answer in answers]
    found = outcome_of(text, items=SEATS, priority_at=["Sibling at", "Lives near"]).instance
    assert found["items"] == {"Kiln": {"seats": 2, "prefers": ["ben", "ana"]}, "Loom": 2}


def test_a_family_is_a_team_for_which_one_may_answer(tmp_path):
    text = "Name,Family,Choice 1\nana,Ruiz,Kiln\nben,,Kiln\ncho,ruiz,\ndev,Li,Loom\neli,,Loom"
    assert imported(tmp_path, text, items=SEATS, team="Family")["agents"] == {
        "ana": {"preferences": ["Kiln"], "members": ["ana", "cho"]},
        "ben": ["Kiln"],
        "dev": ["Loom"],
        "eli": ["Loom"],
    }
    coded = imported(tmp_path, text, items=SEATS, team="Family", codes=True)
    (team,) = (entry for entry in coded["agents"].values() if "members" in entry)
    assert list(map(is_code, team["members"])) == [True, True]
    apart = imported(tmp_path, text, items=SEATS, codes_from=json.dumps(coded))
    assert [names_of(apart)[code] for code in team["members"]] == ["ana", "cho"]
    assert fa.load(coded).agents == tuple(coded["agents"])


def test_people_are_kept_together_by_name(tmp_path):
    found = imported(tmp_path, FORM, items=SEATS, together="Ben; ana")
    assert found["agents"]["ana"]["members"] == ["ana", "ben"]
    assert outcome_of(FORM, items=SEATS, together="ana;cho").answers[0].values == {
        "team_list": "common"
    }
    for text, message in (("ana; benn", "did you mean 'ben'"), ("ana; Ana", "two or more")):
        assert message in str(attempt(tmp_path, FORM, items=SEATS, together=text).error)


FRIENDS = (
    "Name,With,Band,Choice 1,Choice 2,Choice 3\n"
    "ana,Ben,3,Maps,Kiln,Loom\nben,ana,1,Loom,Kiln,\ncho,ana,2,Kiln,Loom,\n"
)


def test_what_friends_leave_open_is_asked_in_turn():
    options = {
        "items": SEATS + "\nMaps,2",
        "partner": "With",
        "class_": "Band",
        "class_order": "ascending",
    }
    asked = []
    while not hasattr(outcome := outcome_of(FRIENDS, **options), "instance"):
        asked += outcome.answers[0].values
        options |= outcome.answers[0].values
    assert asked == ["one_sided", "team_list", "team_priority"]
    assert outcome.instance["agents"]["ana"] == {
        "preferences": ["Kiln", "Loom"],
        "members": ["ana", "ben"],
    }

    def under(**other):
        return outcome_of(FRIENDS, **options | other).instance

    assert under()["priority"]["rankings"] == [{"order": ["ana", "cho"]}]
    assert under(team_priority="worst")["priority"]["rankings"] == [{"order": ["cho", "ana"]}]
    assert under(one_sided="join")["agents"]["ana"]["members"] == ["ana", "ben", "cho"]
    assert under(team_list="first")["agents"]["ana"]["preferences"][0] == "Maps"
    assert list(under(team_list="apart")["agents"]) == ["ana", "ben", "cho"]


def test_a_team_cannot_have_what_one_member_cannot(tmp_path):
    text = "Name,Family,Grade,Choice 1,Choice 2\nana,Li,7,Kiln,Loom\nben,Li,9,Kiln,Loom"
    items = "Item,Seats,For\nKiln,2,7-8\nLoom,2,7-9"
    found = imported(tmp_path, text, items=items, team="Family", group="Grade", only_column="For")
    assert found["agents"]["ana"]["barred"] == ["Kiln"]


@pytest.mark.parametrize(
    "text",
    [
        "Name,Monday 1st choice,Monday 2nd choice,Tuesday 1st choice,Tuesday 2nd choice\n"
        "ana,Kiln,Loom,Loom,\nben,Loom,,,",
        "Name,Monday [Kiln],Monday [Loom],Tuesday [Kiln],Tuesday [Loom]\n"
        "ana,1st,2nd,,1st\nben,,1st,,",
        "Name,Monday,Tuesday\nana,Kiln > Loom,Loom\nben,Loom >,",
    ],
)
def test_a_question_for_each_slot(text):
    offered = [answer.values for answer in outcome_of(text, items=SEATS).answers]
    assert {"slots": ["Monday", "Tuesday"]} in offered
    done = outcome_of(text, items=SEATS, slots="Mon,Tue")
    assert done.instance["slots"] == ["Mon", "Tue"]
    assert done.instance["agents"] == {
        "ana": {"preferences": {"Mon": ["Kiln", "Loom"], "Tue": ["Loom"]}},
        "ben": {"preferences": {"Mon": ["Loom"], "Tue": []}},
    }
    assert str(done.people[0]) == "ana wants Kiln > Loom in Mon; Loom in Tue"
    assert not done.warnings


def test_slots_whose_columns_are_named(tmp_path):
    text = "Name,Here,Early,Late\nana,,Kiln,Loom\nben,pm,,Kiln"
    assert imported(tmp_path, text, items=SEATS, slots="am=C,pm=D", attends="Here")["agents"] == {
        "ana": {"preferences": {"am": ["Kiln"], "pm": ["Loom"]}},
        "ben": {"preferences": {"pm": ["Kiln"]}, "in": ["pm"]},
    }


def test_a_row_for_each_time_that_an_item_runs(tmp_path):
    items = "Item,Day,Seats,Min\nKiln,Wed,2,1\nKiln,Mon,3,1\nLoom,Tue;Wed,2,\nMaps,,1,"
    question = outcome_of(FORM, items=items)
    assert {"slot_column": "Day"} in [answer.values for answer in question.answers]
    found = imported(tmp_path, FORM, items=items, slot_column="Day")
    assert found["slots"] == ["Mon", "Tue", "Wed"]
    assert found["agents"]["ana"] == ["Kiln", "Loom"]
    assert found["items"] == {
        "Kiln": {"seats": {"Mon": 3, "Wed": 2}, "minimum": 1},
        "Loom": {"seats": 2, "in": ["Tue", "Wed"]},
        "Maps": 1,
    }
    ranged = items.replace("Tue;Wed", "Tue-Wed")
    assert imported(tmp_path, FORM, items=ranged, slot_column="Day", slots="Mon,Tue,Wed") == found


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Kiln,Mon,2,1\nKiln.,Mon,2,1", "runs twice in 'Mon'"),
        ("Kiln,Mon,2,1\nKiln,Tue,2,2", "only the seats can differ"),
        ("Kiln,Mon-Wed,2,1", "give them to --slots"),
        ("Kiln,Mon,2,1\nKiln,Tue,many,1", "the seats of 'Kiln'"),
    ],
)
def test_rows_of_slots_that_disagree(tmp_path, rows, message):
    items = f"Item,Day,Seats,Min\n{rows}\nLoom,Mon,1,"
    assert message in str(attempt(tmp_path, FORM, items=items, slot_column="Day").error)


def test_how_many_seats_she_wants(tmp_path):
    text = "Name,How many,Choice 1,Choice 2\nana,2,Kiln,Loom\nben,1,Kiln,Loom\ncho,,Loom,Maps"
    items = "Item,Seats,Kind\nKiln,2,craft\nLoom,2,Craft\nMaps,1,"
    done = attempt(tmp_path, text, items=items, picks_column="How many", clash_column="Kind")
    assert (done.instance["picks"], done.instance["clashes"]) == (2, [["Kiln", "Loom"]])
    assert done.instance["agents"]["ana"] == ["Kiln", "Loom"]
    assert [done.instance["agents"][name]["picks"] for name in ("ben", "cho")] == [1, 1]
    assert "is empty for 'cho'" in done.warnings
