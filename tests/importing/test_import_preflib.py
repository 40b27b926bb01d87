"""PrefLib's formats."""

import pytest
from import_support import import_file
from support import saved

from fairassign_cli.errors import InputError, InputWarning

HEADER = """\
# NUMBER ALTERNATIVES: 3
# NUMBER VOTERS: 3
# ALTERNATIVE NAME 1: Maps: old
# ALTERNATIVE NAME 2: Café
# ALTERNATIVE NAME 3: Poetry
"""
CATEGORIES = "# CATEGORY NAME 1: Yes\n# CATEGORY NAME 2: Maybe\n# CATEGORY NAME 3: No\n"
ORDERS = HEADER + "2: 3, {1, 2}\n\n1: 2\n"
BIDS = HEADER + CATEGORIES + "2: {},{1,3},2\n1: 2,{},{1,3}\n"
M, C, P = "Maps: old", "Café", "Poetry"


@pytest.fixture
def read(tmp_path):
    def read(text, saved_in="utf-8", name="votes.toi", **flags):
        (tmp_path / name).write_bytes(text.encode(saved_in))
        return import_file(str(tmp_path / name), **flags).instance

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_multiplicities_and_ties(read, encoding):
    assert read(ORDERS.replace("\n", "\r\n"), encoding, capacity=2) == {
        "items": {M: 2, C: 2, P: 2},
        "agents": {"v1": [P, [M, C]], "v2": [P, [M, C]], "v3": [C]},
    }


@pytest.mark.parametrize("refused", ["no", "3"])
def test_empty_and_unacceptable_categories(read, refused):
    found = read(BIDS, name="bids.txt", unacceptable=[refused])
    assert found["agents"] == {"v1": [[M, P]], "v2": [[M, P]], "v3": [C]}


def test_a_category_called_no_stays_with_a_warning(read):
    with pytest.warns(InputWarning, match="--unacceptable No"):
        assert read(BIDS, capacity=1)["agents"]["v3"] == [C, [M, P]]


def test_alternatives_with_one_name_stay_apart(read):
    assert list(read(ORDERS.replace(P, C))["items"]) == [M, "Café (2)", "Café (3)"]


@pytest.mark.parametrize(
    ("seats", "first"),
    [(f"{P},4\n{C},5\n{M},6", [P, [M, C]]), ("3,4\n2,5\n1,6", ["3", ["1", "2"]])],
)
def test_seats_by_name_or_number(read, tmp_path, seats, first):
    found = read(ORDERS, items=str(saved(tmp_path, seats, "seats.csv")))
    assert found["agents"]["v1"] == first
    assert found["items"][first[0]] == 4


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (HEADER + "2: 1,2", {}, "promises 3 voters, but there are 2"),
        (HEADER + "3: 1,4", {}, ":6: the header names no alternative 4"),
        (HEADER + "3: 1,{2,1}", {}, ":6: alternative 1 stands here 2 times"),
        (HEADER + "3: 1,{2,3", {}, ":6: expected a count and an order"),
        (HEADER + CATEGORIES + "3: 1,2", {}, "expected 3 categories, not 2"),
        ("# ALTERNATIVE NAME 1: a\n999999999: 1", {}, "beyond the limit"),
        ("2\n1,a\n2,b\n1,1,1\n1,2,1", {}, "older format"),
        (BIDS, {"unacceptable": ["Mabye"]}, "did you mean 'Maybe'"),
        (ORDERS, {"unacceptable": ["No"]}, r"only \.cat files"),
        (ORDERS, {"cells": "ranks"}, "--cells is for spreadsheets"),
        (ORDERS, {"score": ["Score"]}, "--roster"),
    ],
)
def test_refusals(read, text, flags, message):
    with pytest.raises(InputError, match=message):
        read(text, **flags)
