"""What an instance file means: names, weights, encodings and the ways people type it."""

import json
import warnings
from fractions import Fraction

import jsonschema
import pytest
import yaml
from support import INSTANCES, run, saved

import fairassign_cli as fa
from fairassign_cli.rounds.schema import json_schema

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def odds(tmp_path):
    """RSD's exact odds for a file's text or bytes. With one seat they spell out the weights."""

    def of(content, name="instance.yaml"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return fa.solve(fa.load(path), "rsd", exact=True).to_dict()["assignment"]

    return of


def weighted(first, second):
    return (
        "items: [seat]\nagents: {ana: [seat], ben: [seat]}\npriority:\n  rankings:\n"
        f"    - order: [ana, ben]\n      weight: {first}\n"
        f"    - order: [ben, ana]\n      weight: {second}\n"
    )


def test_names_are_text_as_typed(odds):
    names = "no NO on 007 7 010 1.10 1.1 12:30 1e3 0x1F 1_000 2024-01-05 2024-13-45 null ~ .nan"
    names = names.split()
    text = "items:\n" + "".join(f"  {name}: 1\n" for name in names)
    text += "agents:\n" + "".join(f"  {name}:\n    - {name}\n" for name in names)
    text += "priority:\n  rankings:\n    - order:\n" + "".join(f"      - {n}\n" for n in names)
    with pytest.warns(match="'no', 'NO' look alike"):
        assert list(odds(text).items()) == [(name, {name: "1"}) for name in names]


def test_a_json_number_is_a_name_as_written(odds):
    text = """{"items": [1.10, 1.1, 1e3, 12345678901234567890123],
      "agents": {"1": [1.10], "2": ["1.1"], "3": [1e3], "4": [12345678901234567890123]},
      "priority": {"rankings": [{"order": [4, [3, 2], 1]}]}}"""
    assert odds(text, "instance.json") == {
        "1": {"1.10": "1"},
        "2": {"1.1": "1"},
        "3": {"1e3": "1"},
        "4": {"12345678901234567890123": "1"},
    }


@pytest.mark.parametrize(
    ("declared", "reference"),
    [
        ("North", "nORTH"),
        ("north", " north\u00a0"),
        ("Caf\u00e9", "Cafe\u0301"),
        ("Cafe\u0301", "CAF\u00c9"),
        ("Straße", "STRASSE"),
        ("12", "12.0"),
    ],
)
def test_a_reference_means_the_one_name_that_it_resembles(odds, declared, reference):
    instance = {
        "items": [declared],
        "agents": {"ben": [declared], declared: [reference]},
        "priority": {"rankings": [{"order": [reference, "BEN"]}]},
    }
    assert odds(json.dumps(instance)) == {"ben": {}, declared: {declared: "1"}}


def test_an_exact_reference_beats_a_resemblance(odds):
    with pytest.warns(match="'a', 'A' look alike, but count as different items"):
        found = odds("items: [a, A]\nagents: {ana: [A], ben: [a]}")
    assert found == {"ana": {"A": "1"}, "ben": {"a": "1"}}


@pytest.mark.parametrize(
    ("first", "second", "share"),
    [
        ("0.1", "0.9", "1/10"),
        ("1/3", "2/3", "1/3"),
        ("25%", "3/4", "1/4"),
        ("12.5 %", "87.5 %", "1/8"),
        ("1e-3", "0.999", "1/1000"),
        ("0,125", "0,875", "1/8"),
        ("'.2'", "+0.8", "1/5"),
        ("010", "30", "1/4"),
        ("1", "1", "1/2"),
        ("1 000", "3_000", "1/4"),
        ("0.30000000000000000001", "0.69999999999999999999", f"{3 * 10**19 + 1}/{10**20}"),
        ("1e400", "3e400", "1/4"),
    ],
)
def test_weights_are_exact(odds, first, second, share):
    expected = {"ana": {"seat": share}, "ben": {"seat": str(1 - Fraction(share))}}
    assert odds(weighted(first, second)) == expected


def test_a_json_weight_is_its_decimal_not_its_binary_expansion(odds):
    text = json.dumps(yaml.safe_load(weighted(0.1, 0.9)))
    assert odds(text, "instance.json")["ana"] == {"seat": "1/10"}


def test_a_ranking_of_weight_zero_counts_for_nothing(odds):
    assert odds(weighted(0, 2)) == {"ana": {}, "ben": {"seat": "1"}}


@pytest.mark.parametrize(
    ("first", "second", "total", "share"),
    [("0.3", "0.6", "0.9", "1/3"), ("50%", "150%", "2", "1/4"), ("30%", "70", "70.3", "3/703")],
)
def test_probabilities_that_miss_1_are_scaled_with_a_warning(odds, first, second, total, share):
    with pytest.warns(match=f":4: priority.rankings: the weights sum to {total};"):
        assert odds(weighted(first, second))["ana"] == {"seat": share}


@pytest.mark.parametrize(
    "priority",
    [
        "",
        "priority: uniform",
        "priority: Uniform",
        "priority: {rankings: [{order: [[ana, ben]]}]}",
        "priority: {rankings: [{order: [ana, ben]}, {order: [ben, ana]}]}",
    ],
)
def test_ways_to_make_everyone_equal(odds, priority):
    found = odds(f"items: [seat]\nagents: {{ana: [seat], ben: [seat]}}\n{priority}")
    assert found == {"ana": {"seat": "1/2"}, "ben": {"seat": "1/2"}}


def test_seats_and_empty_lists(odds):
    text = """
        items: {shut: 0, pair: 2.0}
        agents:
          ana: [shut, pair]
          ben: {preferences: [pair]}
          cho: [pair]
          dev: []
          eli:
    """
    third = {"pair": "2/3"}
    assert odds(text) == {"ana": third, "ben": third, "cho": third, "dev": {}, "eli": {}}


def test_a_repeated_item_counts_at_its_first_place(odds):
    with pytest.warns(match=r":3: agents.ana\[1\]\[1\]: 'B' is repeated"):
        assert odds("items: [a, b]\nagents:\n  ana: [b, [a, B]]") == {"ana": {"b": "1"}}


def test_many_repeats_give_few_warnings():
    agents = {f"p{number}": ["a", "a"] for number in range(1000)}
    with warnings.catch_warnings(record=True, action="always") as caught:
        fa.load({"items": ["a"], "agents": agents})
    assert len(caught) == 6
    assert "repeated in 995 more places" in str(caught[-1].message)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("agents: {ana: {score: 3}}", "with no `priority` all are equal"),
        ("agents: {ana: {score: 3}}\npriority:", "with no `priority` all are equal"),
        ("agents:\n  ana:\n  preferences: [Room]", ":4: .* an agent named 'preferences'"),
        ("agents:\n  ana:\n    - Room #2", ":4: in '- Room #2' the # starts a comment"),
        ("agents: {Zo\u00eb: [], Zoe\u0308: []}", "look alike, but count as different agents"),
        ("agents: {ana: [], 'ana ': []}", "'ana', 'ana ' look alike"),
    ],
)
def test_what_may_not_mean_what_was_intended(odds, text, warning):
    with pytest.warns(match=warning):
        odds(f"items: [Room]\n{text}")


PLAIN = "items: {Café: 1, b: 1}\nagents:\n  Zoë: [Café, b]\n  ben: [Café, b]\n"
AS_JSON = json.dumps(yaml.safe_load(PLAIN), indent="\t", ensure_ascii=False) + "\n"
HALVES = {name: {"Café": "1/2", "b": "1/2"} for name in ("Zoë", "ben")}
each_syntax = pytest.mark.parametrize(
    ("text", "name"),
    [(PLAIN, "a.yaml"), (AS_JSON, "a.json"), (AS_JSON, "a.txt")],
    ids=["yaml", "json", "unnamed json"],
)


@each_syntax
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(odds, text, name, encoding, line_end):
    assert odds(text.replace("\n", line_end).encode(encoding), name) == HALVES


@each_syntax
def test_a_code_page_is_read_with_a_warning(odds, text, name):
    with pytest.warns(match="read as Windows-1252 .*Café"):
        assert odds(text.encode("cp1252"), name) == HALVES


@each_syntax
def test_a_file_copied_with_its_markdown_fence(odds, text, name):
    assert odds(f"```yaml\n{text}```\n", name) == HALVES


@pytest.mark.parametrize(
    "text",
    [
        f"%YAML 1.1\n---\n{PLAIN}...\n",
        f"---\n{PLAIN}---\n",
        f"$schema: schema.json\nversion: 1\nname: 2024\ndescription:\n{PLAIN}",
        f"#1 of 2\n{PLAIN}name: 'Round #2' # the second\n",
        "{items: [Café, b], agents: {Zoë: [Café, b,], ben: ['Café', \"b\"]}}",
        "items: &all [Café, !!str b]\nagents: {Zoë: *all, ben: *all}",
        "items: [Café, b]\nagents:\n  Zoë: &z {preferences: [Café, b]}\n  ben: {<<: *z, groups: g}",
    ],
)
def test_other_ways_to_type_it(odds, text):
    assert odds(text) == HALVES


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(run("schema").stdout)
    assert schema == json_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("path", sorted(INSTANCES.glob("*.yaml")), ids=lambda path: path.name)
def test_the_schema_and_the_reader_accept_each_example(validator, path):
    data = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert list(validator.iter_errors(data)) == []
    assert set(fa.load(path).agents) == set(data["agents"])


def test_the_schema_allows_the_key_that_points_editors_to_it(validator):
    assert validator.is_valid({"$schema": "s.json", "items": ["a"], "agents": {"ana": ["a"]}})


@pytest.mark.parametrize(
    "change",
    [
        {"itemz": []},
        {"items": {"a": -1}},
        {"agents": {"ana": "a"}},
        {"agents": {"ana": [[["a"]]]}},
        {"priority": {"rankings": [{"weight": 1}]}},
        {"version": 2},
    ],
)
def test_the_schema_and_the_reader_refuse_alike(validator, tmp_path, change):
    data = {"items": ["a"], "agents": {"ana": ["a"]}} | change
    assert not validator.is_valid(data)
    with pytest.raises(fa.InputError):
        fa.load(saved(tmp_path, data))
