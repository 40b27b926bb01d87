"""Instance files that are refused: what the messages say, and the limits."""

import io
import json
import sys
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import pytest

import fairassign_cli as fa
from fairassign_cli.files import instance
from fairassign_cli.files.text import read_bytes

TWO = "items: [a]\nagents: {ana: [a], ben: [a]}\n"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def problems(content, name="i.yaml"):
    if content is not None:
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(fa.InputError) as caught:
        fa.load(name)
    return list(caught.value.problems)


def rankings(*entries):
    return TWO + "priority:\n  rankings:\n" + "".join(f"    - {entry}\n" for entry in entries)


def weight(text):
    return rankings(f"order: [ana, ben]\n      weight: {text}")


def test_every_problem_comes_at_once_with_its_place():
    text = """\
items: {north: 2, south: many}
agents:
  ana: [north]
  ben:
    - north
    - suoth
  cho: {preferenses: [north]}
  ana: []
priority:
  rankings:
    - {weight: -1, order: [ana, ben]}
    - {weight: 1, order: [ana, ben, [cho, ana], chow]}
format: 3
"""
    assert problems(text) == [
        "i.yaml:1: items.south: expected a number, not 'many'",
        "i.yaml:6: agents.ben[1]: unknown item 'suoth'; did you mean 'south'?",
        "i.yaml:7: agents.cho.preferenses: unknown key 'preferenses'; did you mean 'preferences'?",
        "i.yaml:8: agents.ana: duplicate key 'ana'",
        "i.yaml:11: priority.rankings[0].weight: a weight cannot be negative, and -1 is",
        "i.yaml:11: priority.rankings[0].order: this ranking omits 'cho'",
        "i.yaml:12: priority.rankings[1].order[3]: unknown agent 'chow'; did you mean 'cho'?",
        "i.yaml:12: priority.rankings[1].order[2][1]: 'ana' stands twice in this ranking",
        "i.yaml:13: format: unknown key 'format'; "
        "expected one of version, name, description, items, pools, quotas, reserves, agents, "
        "unlisted, goals, priority",
    ]


def test_json_has_lines_too():
    text = '{"items": ["north"],\n\t"agents": {"\\ud83d\\ude00": [],\n"b": [],\n"b": [\n"nort"]}}'
    assert problems(text, "i.json") == [
        "i.json:4: agents.b: duplicate key 'b'",
        "i.json:5: agents.b[0]: unknown item 'nort'; did you mean 'north'?",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "i.yaml: the file is empty"),
        ("# nothing\n", "i.yaml: the file is empty"),
        ("items: [a]", "the key 'agents' is missing"),
        ("items: []\nagents: {ana: []}", ":1: items: this cannot be empty"),
        ("items: [a, b, a]\nagents: {ana: []}", "items[2]: 'a' is listed 2 times"),
        ("items: [a]\nagents: {' ': []}", "a name cannot be blank"),
        ("items: [a]\nagents: {ana: a}", "agents.ana: expected a list"),
        ("items: [a]\nagents: {ana: [[a, [a]]]}", "agents.ana[0]: expected a name, or a list"),
        ("items: [ab, AB]\nagents: {ana: [Ab]}", "'Ab' could mean 'AB', 'ab'"),
        ("items: [1.10]\nagents: {ana: [1.1]}", "unknown item '1.1'; did you mean '1.10'?"),
        ("items: [007]\nagents: {ana: [7]}", "unknown item '7'"),
        ("items: [1, 1000]\nagents: {ana: [1.000]}", "unknown item '1.000'"),
        ("items: {a: 1.5}\nagents: {ana: []}", "items.a: expected a whole number from 0 up"),
        ("items: {a: -1}\nagents: {ana: []}", "items.a: expected a whole number from 0 up"),
        ("items: {a: 1.000}\nagents: {ana: []}", "is ambiguous; write 1 or 1000"),
        ("items: {a: true}\nagents: {ana: []}", "items.a: expected a number"),
        ("items: {a:2}\nagents: {ana: []}", "put a space after the colon"),
        ("items: {a: 1,000}\nagents: {ana: []}", "a comma ends a number"),
        ("items:\n  - a: 2\nagents: {ana: []}", "write `name: seats` without a dash"),
        ("items: [a]\nagents:\n\tana: []", ":3: not valid YAML"),
        ("items: [a]\nagents:\n\tana: []", "indent with spaces, not tabs"),
        ("items: [a]\nagents:\n\xa0\xa0ana: []", "not no-break spaces"),
        ("version:\xa01\n" + TWO, "no-break space"),
        ("items: [a]\nagents:\n  !vip ana: []", ":3: the tag !vip means nothing"),
        ("items: [*a]\nagents: {ana: []}", "*a refers to no finished anchor"),
        ("items: &a [*a]\nagents: {ana: []}", "*a refers to no finished anchor"),
        ("items: [a]\nagents:\n  <<: {ana: [a], ana: []}", "duplicate key 'ana'"),
        ("items: [a]\nagents: {[ana]: []}", "a key must be a name"),
        (f"{TWO}---\n{TWO}", "several YAML documents"),
        (f"{TWO}version: 2", "reads version 1, not 2"),
        (f"{TWO}priority: unifrom", "did you mean 'uniform'?"),
        (f"{TWO}priority: {{}}", "give either `rankings` or `scores`"),
        (f"{TWO}priority:\nrankings: []", "indent it under `priority`"),
        (f"{TWO}priority: {{rankings: []}}", "priority.rankings: this cannot be empty"),
        (f"{TWO}priority: {{scores: {{}}}}", "'ana' has no score"),
        (rankings("{order: [ana, ANA]}"), "'ANA' stands twice"),
        (rankings("{order: [ana, ANA]}"), "omits 'ben'"),
        (rankings("{order: [ana, eve]}"), "omits 'ben'"),
        (rankings("{weight: 0,5, order: [ana, ben]}"), "a comma ends a number"),
        (rankings("{weight: 1, order: [ana, ben]}", "order: [ben, ana]"), "[1]: this ranking has"),
        (weight("0"), "at least one weight must be positive"),
        (weight("1/0"), "divides by zero"),
        (weight("1,250"), "ambiguous; write 1250 or 1.250"),
        *((weight(text), ".weight: expected a number") for text in ("true", ".inf", "NaN", "")),
        ("format: fairassign-assignment/1\nassignment: {}", "this is a result"),
        ("name,first choice\nana,north\n", "use `fairassign import`"),
        (b"items: [\xc3\xa9]\nagents: {\xe9: []}", ":2: this is not valid UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_a_message_names_the_cause(text, message):
    assert message in "\n".join(problems(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"items": ["a"],\n"agents": {"ana": ["a"', "i.json:2: not valid JSON"),
        ('{"items": ["a",],\n"agents": {}}', "remove the comma"),
        ('// mine\n{"items": ["a"]}', "JSON has no comments"),
        ('{"items": {"a": true}, "agents": {"ana": []}}', "items.a: expected a number"),
        ('{"items": ["a"], "agents": {"ana": [null]}}', "agents.ana[0]: expected a name"),
        ('{"items": ["a"], "agents": {"\\ud800": []}}', "not valid Unicode"),
        ('{"items": ["a"], "agents": {"b": {"groups": ["\\ud800"]}}}', "not valid Unicode"),
        ('{"items": ["a"], "agents": {"b": []}, "name": "\\ud800"}', "not valid Unicode"),
    ],
)
def test_a_message_about_json_names_the_cause(text, message):
    assert message in "\n".join(problems(text, "i.json"))


@pytest.mark.parametrize("wrong", ["nowhere", {}], ids=["names", "shapes"])
def test_past_a_hundred_problems_the_rest_are_counted(wrong):
    agents = {f"p{number}": [wrong] for number in range(2500)}
    found = problems(json.dumps({"items": ["a"], "agents": agents}))
    assert (len(found), found[-1]) == (101, "i.yaml: and 2,400 more problems")


def in_a_ranking(order):
    return {"agents": {"b": []}, "priority": {"rankings": [{"order": ["b", *order]}]}}


NAMES = [f"p{number}" for number in range(700)]
MANY_ERRORS = {
    "agents.p0: expected a list of items": {"agents": dict.fromkeys(NAMES, "a")},
    "agents.p0.list: unknown key": {"agents": {name: {"list": []} for name in NAMES}},
    "agents.p0.score: expected a number": {
        "agents": {name: {"score": "x", "holds": []} for name in NAMES[:350]}
    },
    "agents.b.p0: unknown key": {"agents": {"b": dict.fromkeys(NAMES, "a")}},
    "p0: unknown key": {"agents": {"b": []}, **dict.fromkeys(NAMES, "a")},
    "items.p0: expected a number": {"agents": {"b": []}, "items": dict.fromkeys(NAMES, "x")},
    "order[1]: expected a name": in_a_ranking([{}] * 700),
    "order[1]: unknown agent 'p0'": in_a_ranking(NAMES),
    "agents.p0[0]: expected a name": {"agents": {name: [{}] * 5 for name in NAMES[:140]}},
}


@pytest.mark.parametrize("start", ["", "---\n"], ids=["json", "yaml"])
@pytest.mark.parametrize("first", MANY_ERRORS)
def test_every_kind_of_error_is_counted_exactly_and_the_first_is_named(first, start):
    found = problems(start + json.dumps({"items": ["a"]} | MANY_ERRORS[first]))
    assert first in found[0]
    assert (len(found), found[-1]) == (101, "i.yaml: and 600 more problems")


LAUGHS = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{level + 1}: &a{level + 1} [{f'*a{level}, ' * 9}]\n" for level in range(12)
)
COPRIME = (f"{{weight: 1/{10**300 + step}, order: [ana, ben]}}" for step in (1, 2, 3, 7))
OVER_A_LIMIT = {
    "flow nesting": ("a: " + "[" * 200_000, "nest"),
    "block nesting": ("- " * 200_000, "nested more than 32 levels"),
    "json nesting": ("[" * 200_000, "nested more than 32 levels"),
    "aliases of lists": (LAUGHS, "aliases expand to more than 2,000,000 values"),
    "aliases of text": (f"a: &a {'x' * 200_000}\nb: [{'*a, ' * 1000}]", "aliases expand"),
    "aliases of listed text": (f"a: &a [{'x' * 200_000}]\nb: [{'*a, ' * 1000}]", "aliases expand"),
    "large exponent": (weight("1e999999999"), "beyond ±400"),
    "small exponent": (weight("1e-999999999"), "beyond ±400"),
    "exponent below the line": (weight("1/1e999999999"), "beyond ±400"),
    "digits": (weight("9" * 200_000), "at most 400 characters"),
    "denominator": (rankings(*COPRIME), "over 1,000 digits"),
    "seats": ("items: {a: 1000000001}\nagents: {ana: []}", "limit of 1,000,000,000"),
    "score": ("items: [a]\nagents: {ana: {score: 1e101}}", "beyond ±1e+100"),
}


def peak_and_result(function):
    tracemalloc.start()
    try:
        result = function()
        return tracemalloc.get_traced_memory()[1], result
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", OVER_A_LIMIT)
def test_a_limit_is_enforced_in_little_memory(name):
    text, message = OVER_A_LIMIT[name]
    peak, found = peak_and_result(lambda: problems(text))
    assert message in found[0]
    assert peak < 5 * 2**20


def test_a_file_that_is_too_large_is_not_read():
    with open("i.yaml", "wb") as file:
        file.truncate(256 * 2**20 + 1)
    peak, found = peak_and_result(lambda: problems(None))
    assert found == ["i.yaml: the file is larger than 256 MiB"]
    assert peak < 2**20


def test_standard_input_has_the_same_limit(monkeypatch):
    stream = io.BytesIO(b" " * 2**23)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=stream))
    with pytest.raises(fa.InputError, match="<stdin>: the file is larger than 2 MiB"):
        read_bytes("-", 2**21)
    assert stream.tell() < 2**22


def test_too_many_agents(monkeypatch):
    monkeypatch.setattr(instance, "MOST_AGENTS", 1)
    assert problems(TWO) == ["i.yaml:2: agents: there are more than 1 agents"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"score": "high"}, "agents.cho.score: expected a number, not 'high'"),
        ({"groups": ["x", None]}, "agents.cho.groups[1]: expected text"),
        ({"groups": {}}, "agents.cho.groups: expected a list of groups"),
        ({"groups": "\ud800"}, "agents.cho.groups: this is not valid Unicode text"),
        ({"preferences": "a"}, "agents.cho.preferences: expected a list"),
        ({"preferences": [["a", None]]}, "agents.cho.preferences[0]: expected a name, or a list"),
        ({"preferences": [True]}, "agents.cho.preferences[0]: expected a name, or a list"),
        ({"weight": 0}, "agents.cho.weight: a weight must be more than 0"),
        ({"scroe": None}, "agents.cho.scroe: unknown key 'scroe'"),
        ("a", "agents.cho: expected a list of items"),
    ],
)
def test_one_faulty_agent_is_found_among_those_who_are_read_in_bulk(entry, message):
    sound = {"preferences": ["a"], "score": 1, "groups": "x"}
    cho = sound | entry if isinstance(entry, dict) else entry
    with pytest.raises(fa.InputError) as caught:
        fa.load({"items": ["a"], "agents": {"ben": sound, "cho": cho, "ana": ["a"]}})
    assert [problem[: len(message)] for problem in caught.value.problems] == [message]


@pytest.mark.parametrize("hashed", [hash, len])  # by `len`, most of the names collide
def test_the_names_of_a_country_are_found_as_those_of_a_class(monkeypatch, hashed):
    monkeypatch.setattr("fairassign_cli.files.names._MOST_IN_A_DICT", 0)
    monkeypatch.setattr("fairassign_cli.files.names.hash", hashed, raising=False)
    agents = {name: ["a"] for name in ("dee", "ana", "cho", "benedict")}
    stated = {"items": ["a"], "agents": agents}
    market = fa.load(
        stated | {"priority": {"rankings": [{"order": ["cho", ["DEE", "ana"], "benedict"]}]}}
    )
    assert market.priority.ahead.tolist() == [[1, 3, 0, 1]]
    with pytest.raises(fa.InputError, match=r"order\[4\]: unknown agent 'eve'"):
        fa.load(stated | {"priority": {"rankings": [{"order": [*agents, "eve"]}]}})
