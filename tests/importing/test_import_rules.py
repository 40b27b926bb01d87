"""Minimums, pools, eligibility, held seats, the items' own tiers, and details."""

import csv
import io
import json
import random

import openpyxl
import pytest
from import_support import attempt, import_file, imported
from support import DATA, INSTANCES, needs_data, run, run_json, saved

import fairassign_cli as fa

K, M, OW = "Kites", "Maps", "Owls"
ANSWERS = "Name,Choice 1,Choice 2\nana,Kites,Maps\nben,Maps,Owls\ncho,Owls,Kites"
ITEMS = "Topic,Seats\nKites,2\nMaps,2\nOwls,2"
POOLS = {"Ames": {"items": [K, M], "seats": 2}, "Boll": {"items": [OW], "seats": 3}}


def table(header, *rows):
    return "\n".join(
        [header, *(f"{item},{row}" for item, row in zip((K, M, OW), rows, strict=True))]
    )


def field(instance, key, section="agents"):
    entries = instance[section].items()
    return {name: one[key] for name, one in entries if isinstance(one, dict) and key in one}


SUPERVISED = table("Topic,Seats,Tutor", "1,Ames", "1,Ames", "1,Boll")


@pytest.mark.parametrize(
    "flags",
    [
        {
            "items": table(
                "Topic,Seats,Supervisor,Supervisor cap", "1,Ames,2", "1,ames,", "1,Boll,3"
            )
        },
        {
            "items": table(
                "Topic,Lecturer,Max per supervisor,Max", "Ames,2,1", "Ames,2,1", "Boll,3,1"
            )
        },
        {"items": table("Topic,Room,Room capacity", "Ames,2", "Ames,2", "Boll,3"), "capacity": 1},
        {
            "items": table("Thema,Betreuer,Betreuerkapazität", "Ames,2", "Ames,2", "Boll,3"),
            "capacity": 1,
        },
        {"items": table("Topic,Supervisor,Capacity", "Ames,2", "Ames,2", "Boll,3"), "capacity": 1},
        {
            "items": table("Aihe,Ohjaaja,Kiintiö,Paikat", "Ames,2,1", "Ames,2,1", "Boll,3,1"),
            "pool_column": ["Ohjaaja"],
            "pool_seats_column": ["C"],
        },
        {"items": SUPERVISED, "pools": "Name,Max students\nAmes,2\nBoll,3\nCole,1"},
        {"items": SUPERVISED, "pools": "Ames,2\nBoll,3"},
        {"capacity": 1, "pools": "Tutor,Cap,Topics\nAmes,2,Kites; Maps\nBoll,3,Owls"},
        {"capacity": 1, "pools": "Topic,Tutor,Cap\nKites,Ames,2\nMaps,Ames,2\nOwls,Boll,3"},
        {"capacity": 1, "pools": "Tutor,Cap,Topic 1,Topic 2\nAmes,2,Kites,Maps\nBoll,3,Owls,"},
        {"capacity": 1, "pools": "Ames,2,Kites,Maps\nBoll,3,Owls"},
    ],
)
def test_pools(tmp_path, flags):
    found = imported(tmp_path, ANSWERS, **flags)
    assert (found["items"], found["pools"]) == ({K: 1, M: 1, OW: 1}, POOLS)


@pytest.mark.parametrize(
    "items",
    [
        table("Topic,Teacher,Seats", "Ames,2", "Ames,2", "Boll,2"),
        table("Supervisor,Supervisor capacity", *"222"),
        table("Topic,Age group,Age limit,Seats", "old,18,2", "old,18,2", "young,12,2"),
        table("Activity,Activity type,Activity capacity", "lab,2", "lab,2", "talk,2"),
    ],
)
def test_what_only_sounds_like_a_pool(tmp_path, items):
    found = imported(tmp_path, ANSWERS, items=items, capacity=5)
    assert (found["items"], found.get("pools")) == ({K: 2, M: 2, OW: 2}, None)


def test_pools_within_pools(tmp_path):
    header = "Topic,Seats,Tutor,Tutor max,Tutor min,Building,Building capacity"
    items = table(header, "2,Ames,2,1,East,3", "2,Ames,2,1,East,3", "2,Boll,0,,East,3")
    assert imported(tmp_path, ANSWERS, items=items)["pools"] == {
        "Ames": {"items": [K, M], "seats": 2, "minimum": 1},
        "Boll": {"items": [OW], "seats": 0},
        "East": {"items": [K, M, OW], "seats": 3},
    }


@pytest.mark.parametrize(
    ("header", "flags", "optional"),
    [
        ("Topic,Min,Max,Note", {}, []),
        ("Topic,Minimum group size,Places,Optional", {}, [K]),
        ("Topic,Lower bound,Upper bound,Note", {"optional": True}, [K, OW]),
        ("Aihe,Alaraja,Paikat,Vapaa", {"minimum_column": "B", "optional_column": "Vapaa"}, [K]),
    ],
)
def test_minimums(tmp_path, header, flags, optional):
    found = imported(tmp_path, ANSWERS, items=table(header, "2,3,yes", ",3,yes", "1,3,no"), **flags)
    assert found["items"][M] == 3
    assert field(found, "minimum", "items") == {K: 2, OW: 1}
    assert list(field(found, "optional", "items")) == optional


@pytest.mark.parametrize(
    ("items", "advice"),
    [
        (table("Topic,Seats,Alaraja", "3,1", "3,2", "3,1"), "--minimum-column Alaraja"),
        (table("Topic,Seats,Minimum grade", "3,50", "3,60", "3,0"), "ignored 'Minimum grade'"),
        (
            table("Topic,Seats,Ohjaaja,Kiintiö", "1,Ames,2", "1,Ames,2", "1,Boll,3"),
            "--pool-column Ohjaaja --pool-seats-column 'Kiintiö'",
        ),
        (
            table("Topic,Supervisor,Capacity", "Ames,2", "Ames,2", "Boll,3"),
            "--pool-column Supervisor --pool-seats-column Capacity --capacity 1",
        ),
        (table("Topic,Seats,Supervisor cap", "1,2", "1,2", "1,3"), "ignored 'Supervisor cap'"),
        (table("Topic,Seats,Eligible", "1,final", "1,", "1,"), "--only-column Eligible"),
    ],
)
def test_what_could_be_a_rule_is_not_passed_over(tmp_path, items, advice):
    assert advice in attempt(tmp_path, ANSWERS, items=items).warnings


def test_a_column_can_be_ignored(tmp_path):
    done = attempt(
        tmp_path, ANSWERS, items=table("Topic,Min,Max", *["1,2"] * 3), ignore_column=["Min"]
    )
    assert (done.instance["items"], done.warnings) == ({K: 2, M: 2, OW: 2}, "")


ROSTER = """\
Name,Year,Not,Now,Email
ana,final,Maps; Owls,,a@x
ben,first,no,Owls,b@x
cho,first,,,
dev,first,,Kites,d@x
"""


def test_only_takes_groups_and_people(tmp_path):
    items = table("Topic,Seats,For", "2,Final", "2,all", "2,final; cho")
    found = imported(
        tmp_path, ANSWERS, items=items, roster=ROSTER, group=["Year"], only_column="For"
    )
    assert field(found, "only", "items") == {K: ["final"], OW: ["final", "eligible for Owls"]}
    assert field(found, "groups")["cho"] == ["first", "eligible for Owls"]


def test_barred_and_eligible(tmp_path):
    flags = {"items": ITEMS, "roster": ROSTER}
    assert field(imported(tmp_path, ANSWERS, **flags, barred=["Not"]), "barred") == {"ana": [M, OW]}
    assert field(imported(tmp_path, ANSWERS, **flags, eligible="Not"), "barred") == {"ana": [K]}
    assert "--holds Now" in attempt(tmp_path, ANSWERS, **flags).warnings


def test_barred_from_a_supervisor(tmp_path):
    text = "Name,Choice 1,Choice 2,Conflict\nana,Kites,Owls,Ames\nben,Maps,Owls,Kites"
    found = imported(tmp_path, text, items=SUPERVISED, pools="Ames,2\nBoll,3", barred=["Conflict"])
    assert field(found, "barred") == {"ana": [K, M], "ben": [K]}


@pytest.mark.parametrize(("flag", "wishes"), [("holds", [M, OW]), ("placed", [OW])])
def test_held_and_given_seats(tmp_path, flag, wishes):
    found = imported(tmp_path, ANSWERS, items=ITEMS, roster=ROSTER, **{flag: "Now"})
    assert found["agents"]["ben"] == {"preferences": wishes, "holds": OW}
    assert found["agents"]["dev"] == {"preferences": [K], "holds": K}


@pytest.mark.parametrize(
    "result",
    [
        '{"format": "fairassign-draw/1","assignment": {"Ana": "Maps", "ben": null, "eve": "Owls"}}',
        '{"format": "fairassign-refill/1", "left": ["fay"], "moves": [],'
        '"assignment": {"ana": "Maps", "fay": null, "eve": "Owls"}}',
        "agent,item,choice,Email\nana,Maps,2,a@x\nben,,,b@x\neve,Owls,1,",
        "Student,Project\neve,Owls\nana,Maps",
    ],
)
def test_a_second_round(tmp_path, result):
    done = attempt(tmp_path, ANSWERS, items=ITEMS, holds_from=result)
    assert field(done.instance, "holds") == {"ana": M, "eve": OW}
    assert list(done.instance["agents"]) == ["ana", "ben", "cho", "eve"]
    assert "no answer from 'eve', who keep their seats" in done.warnings
    listed = imported(tmp_path, ANSWERS, items=ITEMS, holds_from=result, roster=ROSTER)
    assert field(listed, "holds") == {"ana": M}


def test_a_second_round_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "By person"
    for row in (["agent", "item", "choice", "Email"], ["ana", M, 2, "a@x"], ["ben"]):
        book.active.append(row)
    book.create_sheet("By item").append(["item", "agent"])
    book.save(data := io.BytesIO())
    found = imported(tmp_path, ANSWERS, items=ITEMS, holds_from=data.getvalue())
    assert field(found, "holds") == {"ana": M}


@pytest.mark.parametrize("end", ["json", "csv"])
def test_a_draw_leads_to_a_second_round(tmp_path, end):
    command = ["import", INSTANCES / "responses.csv", "--items", INSTANCES / "seats.csv"]
    first = saved(tmp_path, run_json(*command))
    drawn = run_json("draw", first, "--seed", "7")["assignment"]
    run("draw", first, "--seed", "7", "-o", result := tmp_path / f"result.{end}")
    second = run_json(*command, "--holds-from", result)
    assert field(second, "holds") == {name: item for name, item in drawn.items() if item}


def test_details(tmp_path):
    text = "ID,Full name,Topic,Now\n107,Ana Li,Kites,Maps\n109,=1+1,Maps,Maps"
    found = imported(
        tmp_path,
        text,
        items=table("Topic,Seats,Room", "1,007", "1,", "1,B2"),
        roster="ID,Email\n107,a@x\n109,",
        carry=["full name", "Email", "Room", "Now"],
    )
    assert field(found, "details") == {
        "107": {"Full name": "Ana Li", "Email": "a@x", "Now": M},
        "109": {"Full name": "=1+1", "Now": M},
    }
    assert field(found, "details", "items") == {K: {"Room": "007"}, OW: {"Room": "B2"}}


def applications(heading, *cells):
    rows = ("ana,Kites,1", "ana,Maps,2", "ben,Kites,1", "cho,Kites,2", "cho,Maps,1")
    return f"Pupil,School,Rank,{heading}\n" + "\n".join(
        map(",".join, zip(rows, cells, strict=True))
    )


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (applications("School rank", "2", "", "1", "2", "1"), {"prefers": ["School rank"]}),
        (applications("Points", "5", "", "9", "5", "1"), {"prefers": ["Points"]}),
        (
            applications("Class", "near", "", "Sibling", "near", "near"),
            {"prefers": ["D"], "prefers_order": ["sibling", "near"]},
        ),
        (
            "Pupil,Choice 1,Band 1,Choice 2,Band 2\n"
            "ana,Kites,2,Maps,\nben,Kites,1,,\ncho,Maps,1,Kites,2",
            {"prefers": ["Band 1", "Band 2"], "prefers_order": ["ascending"]},
        ),
        (
            applications("Note", *[""] * 5),
            {
                "prefers_grid": "Pupil,Maps,Kites,Owls\ncho,0.2,0.3,1\nben,1,0.9,1\n"
                "ana,,0.30000000000000004,1"
            },
        ),
        (
            applications("Note", *[""] * 5),
            {
                "prefers_grid": "School,ana,ben,cho\nKites,2,1,2\nMaps,,1,2",
                "prefers_order": ["ascending"],
            },
        ),
    ],
)
def test_prefers(tmp_path, text, flags):
    found = imported(tmp_path, text, items=ITEMS, **flags)
    assert field(found, "prefers", "items") == {K: ["ben", ["ana", "cho"]], M: ["cho"], OW: []}
    assert found["agents"] == {"ana": [K, M], "ben": [K], "cho": [M, K]}


def test_a_pool_has_the_tiers_of_its_items(tmp_path):
    text = applications("Tutor's rank", *"22133")
    found = imported(tmp_path, text, items=SUPERVISED, pools="Ames,2\nBoll,3", prefers=["D"])
    assert field(found, "prefers", "pools") == {"Ames": ["ben", "ana", "cho"], "Boll": []}
    assert field(found, "prefers", "items") == {}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"items": table("Topic,Tutor,Load", "Ames,2", "Ames,2", "Boll,3")}, "is for each 'Tutor'"),
        ({"items": table("Topic,Minimum", *"122")}, "no column of seats"),
        ({"items": table("Topic,Supervisor load", *"122")}, "no column of seats"),
        ({"items": table("Topic,Seats,Min", "1,2", "1,0", "1,0")}, "the minimum is 2"),
        ({"items": table("Topic,Seats,Min", "1,few", "1,0", "1,0")}, ":2: 'Min': the minimum of"),
        (
            {"items": table("Topic,Tutor,Tutor cap", "Ames,2", "Ames,3", "Boll,3"), "capacity": 1},
            "'Tutor cap' differs for 'Ames' between rows 2 and 3",
        ),
        (
            {
                "items": table("Topic,Tutor,Tutor cap", "Ames,2", "Ames & Boll,", "Boll,3"),
                "capacity": 1,
            },
            "pools must be nested or disjoint",
        ),
        ({"items": SUPERVISED, "pools": "Tutor,Cap\nAmes,2\nBol,3"}, "unknown pool 'Boll'"),
        ({"pools": "Tutor,Cap,Topics\nAmes,2,Kites; Mpas"}, "did you mean 'Maps'"),
        ({"pools": "Tutor,Cap\nAmes,2"}, "which items a pool has"),
        ({"optional": True}, "--optional needs minimums"),
        ({"pool_column": ["Topic"]}, "its --pool-seats-column"),
        ({"items": SUPERVISED, "only_column": "Tutor"}, "to --group"),
        ({"roster": ROSTER, "barred": ["Year"]}, "unknown item 'final'"),
        ({"roster": ROSTER, "holds": "Not"}, "'ana' would hold 'Maps', 'Owls'"),
        ({"holds_from": "agent,item,probability\nana,Maps,1"}, "these are odds"),
        ({"holds_from": '{"assignment": {"ana": {"Maps": 1}}}'}, "one item or none"),
        ({"holds_from": "agent,item\nana,Bees"}, "the seat of 'ana': unknown item 'Bees'"),
        ({"holds_from": "agent,item\nana,Maps\nana,Owls"}, "stands here twice"),
        ({"carry": ["Nmae"]}, "did you mean 'Name'"),
        (
            {"answers": applications("Band", *"12121"), "prefers": ["Band"]},
            "--prefers-order ascending",
        ),
        (
            {"prefers_grid": "Name,Kites,Maps\nana,1,2\nben,2,1\ncho,3,3"},
            "--prefers-order ascending",
        ),
        (
            {
                "answers": applications("Points", *"12133"),
                "prefers": ["D"],
                "items": SUPERVISED,
                "pools": "Ames,2\nBoll,3",
            },
            "'ana' has two places with 'Ames'",
        ),
    ],
)
def test_refusals(tmp_path, flags, message):
    assert message in str(attempt(tmp_path, **{"answers": ANSWERS, "items": ITEMS} | flags).error)


@pytest.mark.slow
def test_mangled_rules_are_read_or_refused(tmp_path):
    generator = random.Random(13)
    odd = ["", "0", "-1", "2.5", "NA", "Total", K, "Ames", "a;b", "1 2", "9:00", "yes", "?", "ana"]
    files = {
        "answers": applications("Band", *"12121"),
        "items": table(
            "Topic,Min,Max,Tutor,Tutor cap,For", "0,2,Ames,2,", "0,2,Ames,2,ana", "0,1,Boll,1,"
        ),
        "pools": "Room,Cap,Topics\nEast,4,Kites; Maps; Owls",
        "roster": "Name,Not,Now\nana,Owls,\nben,,Kites\ncho,,",
        "prefers_grid": "Pupil,Kites,Maps\nana,0.2,0.2\nben,0.9,0.9\ncho,0.1,0.1",
        "holds_from": "Who,Got\nana,Maps\nben,Kites",
    }
    flags = {"barred": ["Not"], "holds": "Now", "only_column": "For", "carry": ["Tutor"]}
    flags |= {"prefers": ["Band"], "prefers_order": ["ascending"], "transpose": True}
    read = 0
    for _ in range(300):
        given = {key: value for key, value in (files | flags).items() if generator.random() < 0.35}
        given |= {"answers": files["answers"], "items": files["items"]}
        name = generator.choice(sorted(given.keys() & files))
        rows = [line.split(",") for line in given[name].split("\n") if generator.random() < 0.9]
        given[name] = "\n".join(
            ",".join(
                generator.choice(odd) if generator.random() < 0.15 else c
                for c in row[: generator.randint(1, 20)]
            )
            for row in rows
        )
        read += attempt(tmp_path, **given).instance is not None  # any other exception fails
    assert 0 < read < 300


def test_goals_and_unlisted_items():
    command = ["import", INSTANCES / "responses.csv", "--items", INSTANCES / "supervised.csv"]
    found = run_json(*command, "--goal", "Worst-rank", "--goal", "total-rank", "--unlisted", "last")
    assert (found["goals"], found["unlisted"]) == (["worst-rank", "total-rank"], "last")
    assert sum(pool["seats"] for pool in found["pools"].values()) == len(found["agents"])
    assert "did you mean 'placed'" in run(*command, "--goal", "place", code=2).stderr


def test_the_example_needs_its_goal_to_place_everyone():
    def placed(*goal):
        options = {"items": str(INSTANCES / "supervised.csv"), "score": ["Score"], "goal": goal}
        market = fa.load(import_file(str(INSTANCES / "responses.csv"), **options).instance)
        return sum(sum(row.values()) for row in fa.solve(market).to_dict()["assignment"].values())

    assert placed() < 11.9
    assert placed("placed") == pytest.approx(12)


def test_a_number_is_the_one_in_the_name(tmp_path):
    names = "".join(f"# ALTERNATIVE NAME {n + 1}: Project {n}\n" for n in range(3))
    flags = {"answers": f"{names}1: 1,2,3", "capacity": 1}
    found = imported(tmp_path, **flags, pools="Supervisor,Capacity,Projects\nS 0,1,0 2\nS 1,0,1")
    assert field(found, "items", "pools") == {
        "S 0": ["Project 0", "Project 2"],
        "S 1": ["Project 1"],
    }
    error = attempt(tmp_path, **flags, pools="Supervisor,Capacity,Projects\nS,1,1 2 3").error
    assert "unknown item '3'" in str(error)


@needs_data
@pytest.mark.parametrize(
    ("year", "bids"), [(2010, "preflib/00038-00000004"), (2013, "glasgow/00038-00000007")]
)
def test_glasgow_from_its_raw_files(year, bids):
    caps = DATA / "glasgow" / f"{bids.partition('/')[2]}.dat"
    found = run_json("import", DATA / f"{bids}.soi", "--capacity", 1, "--pools", caps)
    assert found == json.loads((DATA / "glasgow" / f"{year}.json").read_text())


@needs_data
@pytest.mark.slow
def test_wpi_with_each_centres_own_scores(tmp_path):
    wpi = DATA / "wpi-2017"
    agents = json.loads((wpi / "strict.json").read_text())["agents"]
    lists = {name[1:]: [item[1:] for item in own] for name, own in agents.items()}
    rows = [f"{name},{' '.join(own)}" for name, own in lists.items()]
    options = {
        "items": str(wpi / "project_capacity.csv"),
        "prefers_grid": str(wpi / "project_preference.csv"),
    }
    found = import_file(
        str(saved(tmp_path, "\n".join(["Student,Order", *rows]), "a")), **options
    ).instance
    assert found["agents"] == lists
    with (wpi / "project_preference.csv").open(encoding="utf-8") as file:
        scores = {row[0][:-2]: row for row in csv.reader(file)}
    for item, tiers in field(found, "prefers", "items").items():
        order = [name for tier in tiers for name in ([tier] if isinstance(tier, str) else tier)]
        assert set(order) == {name for name, own in lists.items() if item in own}
        given = [float(scores[name][int(item)]) for name in order]
        assert given == pytest.approx(sorted(given, reverse=True), abs=1e-12)
    assert len(field(found, "prefers", "items")) == 46


def supervised_by(first, second):
    return table(
        "Topic,Seats,Supervisor,Supervisor cap", f'1,"{first}",2', f"1,{second},2", "1,Z,3"
    )


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Okafor.", "Okafor"),
        ("Dr. Okafor", "Okafor"),
        ("\uff2fkafor", "Okafor"),
        ("Ruiz, Inés", "Ines Ruiz"),
        ("Lindqvist", "Lindquist"),
        ("Ada Lindqvist", "Ada Lindvist"),
        ("Lab-1", "Lab 1"),
    ],
)
def test_a_supervisor_spelt_in_two_ways_does_not_get_two_caps_in_silence(tmp_path, first, second):
    done = attempt(tmp_path, ANSWERS, items=supervised_by(first, second))
    assert list(done.instance["pools"]) == [first, second, "Z"]
    assert f"separate pools: {first!r} and {second!r}." in done.warnings


@pytest.mark.parametrize(
    "names",
    [
        ("Supervisor 1", "Supervisor 2"),
        ("Supervisor A", "Supervisor B"),
        ("Lab 1.1", "Lab 11"),
        ("Eastern", "Western"),
        ("Lee", "Lei"),
        ("C++", "C#"),
    ],
)
def test_names_that_are_plainly_different_get_no_warning(tmp_path, names):
    done = attempt(tmp_path, ANSWERS, items=supervised_by(*names))
    assert len(done.instance["pools"]) == 3
    assert "look alike" not in done.warnings


def test_groups_and_items_that_look_alike_get_a_warning(tmp_path):
    answers = "Name,Choice 1,Choice 2,Area\nana,Kites,Maps,first-gen\nben,Maps,Kites!,first gen"
    told = attempt(tmp_path, answers, capacity=1, group=["Area"]).warnings
    assert "separate groups: 'first-gen' and 'first gen'." in told
    assert "separate items: 'Kites' and 'Kites!'; give --same" in told
