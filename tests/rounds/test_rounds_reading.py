"""Instances with `slots` or `picks`: what they mean, and how mistakes in them are told."""

import copy

import pytest
from support import run, run_json, saved

from fairassign_cli.errors import InputError
from fairassign_cli.files.text import file_at
from fairassign_cli.notices import collected
from fairassign_cli.rounds.reading import load_data, load_file

WEEK = {
    "slots": ["Mon", "Tue", "Wed"],
    "items": {
        "robotics": 18,
        "pottery": {"seats": 12, "in": ["Mon", "Wed"], "minimum": 1},
        "chess": {"seats": {"Tue": 4, "wed": 6}},
    },
    "agents": {
        "ana": ["robotics", "pottery"],
        "ben": {"preferences": {"Mon": ["pottery"], "Tue": ["robotics"]}},
        "cho": {"preferences": ["pottery"], "in": ["Mon", "Tue"]},
    },
}
ELECTIVES = {
    "picks": 3,
    "clashes": [["algebra", "biology"]],
    "items": ["algebra", "biology", "chess"],
    "agents": {"ana": {"preferences": ["algebra", "biology"], "picks": 2}, "ben": ["chess"]},
}


def changed(instance, path, value):
    instance = inner = copy.deepcopy(instance)
    *steps, last = path.split(".")
    for step in steps:
        inner = inner[step]
    inner[last] = value
    return instance


def lists_of(market):
    lists = market.preferences
    return [[market.items[i] for i in lists.item[lists.owner == a]] for a in range(3)]


def test_each_slot_has_its_own_seats_lists_and_people():
    series = load_data(WEEK)
    assert series.items == ("chess", "pottery", "robotics")
    seats = [[0, 12, 18], [4, 0, 18], [6, 12, 18]]
    assert [one.limits.seats.tolist() for one in series.markets] == seats
    assert [one.limits.minimum.tolist() for one in series.markets] == [
        [0, 1, 0],
        [0] * 3,
        [0, 1, 0],
    ]
    both = ["robotics", "pottery"]
    assert [lists_of(one) for one in series.markets] == [
        [both, ["pottery"], ["pottery"]],
        [both, ["robotics"], ["pottery"]],
        [both, [], []],
    ]
    assert series.takes_part.tolist() == [[True] * 3, [True] * 3, [True, True, False]]


def test_picks_are_rounds_of_one_market():
    series = load_data(ELECTIVES)
    assert series.names == ("1", "2", "3")
    assert series.takes_part.tolist() == [[True, True], [True, True], [False, True]]
    assert series.clashes == ((0, 1),)


ONE_SEAT = {"items": {"x": {"seats": 1}}, "agents": {"ana": {"preferences": ["x"]}}}


@pytest.mark.parametrize(
    ("instance", "path", "value", "message"),
    [
        (WEEK, "picks", 2, "picks: give either `slots` or `picks`"),
        (WEEK, "slots", ["Mon", "Tue", "Wed", "Mon"], "stands here once, but not 'Mon'"),
        (WEEK, "slots", [], "slots: this cannot be empty"),
        (WEEK, "slots", 3, "slots: expected a list"),
        (WEEK, "later-rounds", "same", "expected 'worst-first' or 'same-priority'"),
        (WEEK, "clashes", [["chess", "potery"]], r"clashes\[0\]\[1\]: .*did you mean 'pottery'"),
        (WEEK, "clashes", ["chess"], r"clashes\[0\]: expected a list"),
        (WEEK, "items.pottery.in", ["Mon", "Wedd"], "pottery.in: unknown slot 'Wedd'; did you"),
        (WEEK, "items.pottery.in", [], "pottery.in: this cannot be empty"),
        (WEEK, "items.pottery.minimum", 2, "in 'Wed', the rules cannot be met: 'pottery' needs 2"),
        (WEEK, "items.chess.in", ["Tue"], "chess.seats.wed: `in` leaves out this slot"),
        (WEEK, "items.chess.in", ["Mon", "Tue", "Wed"], "it has no seats for 'Mon'"),
        (WEEK, "items.chess.seats.Tue", "many", "chess.seats.Tue: "),
        (WEEK, "items.chess.seats.tue", 3, "the slot 'tue' stands here twice"),
        (WEEK, "items.pottery.seats", {"Mon": 0, "Wed": 1}, "pottery.minimum: in 'Mon', the"),
        (WEEK, "agents.ben.preferences.Tue", ["x"], r"preferences.Tue\[0\]: unknown item 'x'"),
        (WEEK, "agents.ben.preferences.Sun", [], "unknown slot 'Sun'"),
        (WEEK, "agents.ana", ["robots"], r"agents.ana\[0\]: unknown item 'robots'"),
        (WEEK, "agents.cho.picks", 1, "cho.picks: `picks` cannot be combined with `slots`"),
        (WEEK, "agents.ben.holds", "robotics", "`slots` cannot be combined with `holds`"),
        (ELECTIVES, "agents.ana.holds", "chess", "`picks` cannot be combined with `holds`"),
        (ELECTIVES, "agents.ana.picks", 4, "she wants 4, but .* allows at most 3"),
        (ELECTIVES, "agents.ana.in", ["Mon"], "ana.in: `in` cannot be combined with `picks`"),
        (ELECTIVES, "picks", 0, "picks: "),
        (
            ELECTIVES,
            "pools",
            {"p": {"items": ["chess"], "minimum": 1}},
            "`picks` cannot be combined with `minimum`",
        ),
        (ONE_SEAT, "clashes", [], "clashes: `clashes` needs `slots` or `picks`"),
        (ONE_SEAT, "items.x.in", ["Mon"], "items.x.in: `in` needs `slots`"),
        (ONE_SEAT, "agents.ana.picks", 2, "agents.ana.picks: `picks` needs `picks` at the top"),
        (ONE_SEAT, "slot", ["Mon"], "unknown key 'slot'; did you mean 'slots'"),
    ],
)
def test_a_mistake_is_told_once_with_its_place(instance, path, value, message):
    with pytest.raises(InputError, match=message) as raised:
        load_data(changed(instance, path, value))
    assert len(raised.value.problems) == 1


def test_a_warning_is_given_once_for_all_slots():
    with collected() as heard:
        load_data(changed(WEEK, "agents.ana", ["robotics", "pottery", "robotics"]))
    assert list(map(str, heard)) == [
        "agents.ana[2]: 'robotics' is repeated; its first place counts"
    ]


def test_a_pool_has_no_minimum_in_a_slot_in_which_none_of_its_items_runs():
    series = load_data(WEEK | {"pools": {"art": {"items": ["pottery"], "minimum": 1}}})
    assert [one.limits.minimum[-1] for one in series.markets] == [1, 0, 1]


def test_aliases_share_their_slots(tmp_path):
    text = "slots: [a, b]\nitems: {x: &a {seats: 1, in: a}, y: *a}\nagents: {ana: [x]}\n"
    series = load_file(file_at(str(saved(tmp_path, text, "week.yaml"))))
    assert series.markets[1].limits.seats.tolist() == [0, 0]


def test_validate_counts_the_slots_and_names_the_line(tmp_path):
    assert "3 agents, 3 items, 3 slots" in run("validate", saved(tmp_path, WEEK)).stdout
    text = (
        "slots: [a, b]\nitems: [x]\nagents:\n  ana:\n    preferences:\n      a: [x]\n      b: [y]"
    )
    told = run("validate", saved(tmp_path, text, "week.yaml"), code=2).stderr
    assert "week.yaml:7: agents.ana.preferences.b[0]: unknown item 'y'" in told


@pytest.mark.parametrize("instance", [WEEK, ELECTIVES])
def test_editors_accept_the_keys(instance):
    jsonschema = pytest.importorskip("jsonschema")
    schema = run_json("schema")
    jsonschema.validate(instance, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(instance | {"later-rounds": "random"}, schema)
