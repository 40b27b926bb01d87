"""Rosters, scores, groups, classes and judges."""

import pytest
from import_support import account_of, import_file
from support import saved

from fairassign_cli.errors import InputError, InputWarning

ANSWERS = """\
Name,Topic,Score,Essay,Rural,Tags,Band
ana,Maps,70,5,yes,a; b,sibling
ben,Maps,85.5,4,No,,other
cho,Maps,70,9,YES,B,other
"""


@pytest.fixture
def read(tmp_path):
    def read(answers=ANSWERS, **flags):
        for flag in {"roster", "judges"} & set(flags):
            flags[flag] = str(saved(tmp_path, flags[flag], f"{flag}.csv"))
        seats = str(saved(tmp_path, "Maps,2\nPoetry,5", "seats.csv"))
        path = str(saved(tmp_path, answers, "answers.csv"))
        return import_file(path, items=seats, **flags).instance

    return read


def field(instance, key):
    entries = instance["agents"].items()
    return {name: entry[key] for name, entry in entries if isinstance(entry, dict)}


def test_scores_noise_and_biases(read):
    found = read(
        score=["Score"],
        group=["Rural", "Tags"],
        noise="2,5",
        prior="normal(60, 12)",
        bias=["rural=-8..0", "a=x lognormal(-0.05,0.03)", "b=-3"],
    )
    assert found["agents"] == {
        "ana": {"preferences": ["Maps"], "score": 70, "groups": ["Rural", "a", "b"]},
        "ben": {"preferences": ["Maps"], "score": 85.5},
        "cho": {"preferences": ["Maps"], "score": 70, "groups": ["Rural", "b"]},
    }
    assert found["priority"]["scores"] == {
        "best": "highest",
        "noise": {"distribution": "normal", "sd": 2.5},
        "prior": {"distribution": "normal", "mean": 60, "sd": 12},
        "groups": {
            "Rural": {"bias": "additive", "distribution": "uniform", "low": -8, "high": 0},
            "a": {
                "bias": "multiplicative",
                "distribution": "lognormal",
                "mu": -0.05,
                "sigma": 0.03,
            },
            "b": {"bias": "additive", "distribution": "constant", "value": -3},
        },
    }


BANDS = {"priority_class": "Band", "class_order": ["Sibling", "other"]}


@pytest.mark.parametrize(
    ("flags", "orders"),
    [
        ({"score": ["Score", "Essay"]}, [["ben", ["ana", "cho"]], ["cho", "ana", "ben"]]),
        ({"score": ["C:D"], "best": "lowest"}, [[["ana", "cho"], "ben"], ["ben", "ana", "cho"]]),
        (BANDS, [["ana", ["ben", "cho"]]]),
        (BANDS | {"score": ["Essay"]}, [["ana", "cho", "ben"]]),
        ({"priority_class": "Essay", "class_order": ["descending"]}, [["cho", "ana", "ben"]]),
        (
            {"judges": "Who,Kim,Lee,Remark\nCHO,0,7,\nben,0,8,good\nana,4,,", "unscored": "last"},
            [["ana", ["ben", "cho"]], ["ben", "cho", "ana"]],
        ),
    ],
)
def test_rankings(read, flags, orders):
    assert read(**flags)["priority"] == {"rankings": [{"order": order} for order in orders]}


@pytest.mark.parametrize(("stated", "weights"), [(["0.1", "3"], ["0.1", 3]), (["seats"], [5, 2])])
def test_weights(read, stated, weights):
    found = read(judges="Name,Poetry,Maps\nana,5,5\nben,5,5\ncho,5,5", weights=stated)
    assert [ranking["weight"] for ranking in found["priority"]["rankings"]] == weights


def test_a_roster_keeps_those_who_did_not_answer(read):
    roster = "Nr,Pupil,Score\n1,Dev,9\n2,Cho,8\n3,Ben,7\n4,Ana,6"
    with pytest.warns(InputWarning, match="no answer from 'Dev'"):
        found = read(roster=roster, score=["Score"])
    assert field(found, "score") == {"Ana": 6, "Ben": 7, "Cho": 8, "Dev": 9}
    assert field(found, "preferences")["Dev"] == []


def test_a_roster_without_a_header_loses_nobody(read):
    with pytest.warns(InputWarning, match="no score for 'dev'; given 69"):
        found = read(roster="dev\nana\nben\ncho", score=["Score"])
    assert field(found, "score") == {"ana": 70, "ben": 85.5, "cho": 70, "dev": 69}


@pytest.mark.parametrize(("flag", "column"), [("roster", "B"), ("judges", "B"), ("judges", "Maps")])
def test_a_column_of_the_second_file_takes_nothing_from_the_answers(read, flag, column):
    found = read("Name,Maps,Poetry\nana,1,2", score=[column], **{flag: "Name,Maps\nana,80"})
    assert found["agents"] == {"ana": {"preferences": ["Maps", "Poetry"], "score": 80}}


def test_a_roster_restores_leading_zeros(read):
    found = read("ID,Topic\n7,Maps\n12.0,Poetry", roster="ID,Year\n007,12\n012,7")
    assert found["agents"] == {"007": ["Maps"], "012": ["Poetry"]}


def test_other_decimal_commas_settle_an_ambiguous_one(read):
    found = read("Name;Topic;Score\nana;Maps;1,250\nben;Maps;2,5", score=["Score"])
    assert field(found, "score") == {"ana": 1.25, "ben": 2.5}


def scored(*cells, heading="Score"):
    rows = [f"p{number};Maps;{cell}" for number, cell in enumerate(cells)]
    return {"answers": "\n".join([f"Name;Topic;{heading}", *rows]), "score": [heading]}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"score": ["Scroe"]}, "did you mean 'Score'"),
        (scored("70", ""), ":3: 'Score': the score of 'p1'.*--unscored last"),
        (scored("70", "absent"), "expected a number, not 'absent'; empty the cell"),
        (scored("70", "") | {"unscored": "last", "noise": "3"}, "no score is surely last"),
        (scored("70", "60") | {"noise": "5%"}, "drop the %"),
        ({"score": ["Score"], "group": ["Rural"], "bias": ["Rural=-10%"]}, "such as x0.9"),
        (scored("0.9", "0.62") | {"noise": "5"}, "give 0.05"),
        ({"answers": "Name,Choice 1,Choice 2\na,Maps,Poetry\nb,Maps,Any"}, "--unacceptable"),
        (scored("1,250", "900"), "'1,250' is ambiguous"),
        (scored("1.250", "900,5"), "'1.250' is ambiguous"),
        (scored("70%", "65"), "only some scores have a % sign"),
        (scored(2, 1, 3, heading="Merit"), "--best lowest"),
        (
            {"answers": "Name,Topic,Rank,Score\na,Maps,1,5\na,Poetry,2,6", "score": ["Score"]},
            "differs for 'a' between rows 2 and 3",
        ),
        ({"roster": "Name\nana\nben\nchoo"}, "not on the roster.*did you mean 'choo'"),
        ({"roster": "Name\nana\nben\ncho\nAna"}, "rows 2 and 5"),
        ({"roster": "Email,Year\na@x.org,1"}, "--roster-id"),
        ({"judges": "Name,Kim,Total\nana,5,5\nben,6,6\ncho,7,7"}, "'Total' may not be a judge"),
        ({"judges": "Name,Kim,Lee\nana,5,5\nben,6,6"}, "the score of 'cho'"),
        ({"score": ["Score", "Essay"], "weights": ["1"]}, "1 weight for 2 judges"),
        ({"score": ["Score", "Essay"], "weights": ["1", "-1"]}, "cannot be negative"),
        ({"score": ["Score", "Essay"], "weights": ["0", "0"]}, "must be positive"),
        ({"score": ["Score", "Essay"], "weights": ["seats"]}, "'Score'.*is not an item"),
        ({"score": ["Score", "Essay"], "noise": "2"}, "--noise needs exactly one --score"),
        ({"noise": "2"}, "--noise needs exactly one --score"),
        ({"best": "lowest"}, "--best needs --score or --judges"),
        ({"score": ["Score"], "noise": "-2"}, "cannot be negative"),
        ({"score": ["Score"], "bias": ["Rural=-3"]}, "give its column to --group"),
        ({"score": ["Score"], "group": ["Rural"], "bias": ["Rural"]}, "expected GROUP=BIAS"),
        ({"score": ["Score"], "group": ["Rural"], "bias": ["Rural=norml(1,2)"]}, "'normal'"),
        ({"score": ["Score"], "group": ["Rural"], "bias": ["Rural=0..-8"]}, "less than low"),
        ({"score": ["Score"], "prior": "0..80"}, "85.5 is impossible"),
        ({"answers": "Name,Topic,G\na,Maps,yes\nb,Maps,yse", "group": ["G"]}, "not 'yse'"),
        ({"priority_class": "Band"}, "--class-order"),
        (BANDS | {"class_order": ["sibling", "others"]}, ":3: 'Band'.*did you mean 'others'"),
    ],
)
def test_refusals(read, flags, message):
    with pytest.raises(InputError, match=message):
        read(**flags)


def test_percent_marks_are_points(read):
    assert field(read(**scored("90%", "62,5 %")), "score") == {"p0": 90, "p1": 62.5}


@pytest.mark.parametrize(
    ("bias", "best", "said"),
    [
        ("-8..0", "highest", "about 4 too low, so it moves up"),
        ("5", "highest", "about 5 too high, so it moves down"),
        ("5", "lowest", "about 5 too high, so it moves up"),
        ("x90%", "highest", "about 0.9 times the true ones, so it moves up"),
        ("normal(0,2)", "highest", "less certain, but not shifted"),
    ],
)
def test_the_direction_of_a_bias_is_spelt_out(bias, best, said, tmp_path):
    options = {
        "choices": ["Topic"],
        "score": ["Score"],
        "group": ["Rural"],
        "bias": [f"Rural={bias}"],
        "best": best,
    }
    notes = account_of(import_file(str(saved(tmp_path, ANSWERS, "answers.csv")), **options))
    assert f"the scores of the group 'Rural' count as {said}" in notes
