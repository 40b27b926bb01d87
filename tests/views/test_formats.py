"""Rows that are written in bulk read like any other mapping."""

import json
from unittest.mock import patch

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fairassign_cli.views.formats import SparseRows, json_text, plain, yaml_text

NAMES = st.text('a,\n"\\ é\u2028{}', min_size=1, max_size=4)
ROWS = st.dictionaries(NAMES, st.floats(0, 1) | st.integers(0, 2**40) | st.just("1/3"), max_size=3)


@given(st.dictionaries(NAMES, ROWS, min_size=1, max_size=5), st.integers(1, 20))
def test_sparse_rows_give_the_text_of_their_dicts(by_row, at_a_time):
    with patch("fairassign_cli.views.formats._CELLS_AT_A_TIME", at_a_time):
        assert_written_alike(by_row)


def assert_written_alike(by_row):
    columns = ("unused", *{column: None for row in by_row.values() for column in row})
    rows = SparseRows(
        rows=list(by_row),
        columns=columns,
        sizes=np.array(list(map(len, by_row.values()))),
        column=np.array([columns.index(one) for row in by_row.values() for one in row], dtype=int),
        values=[value for row in by_row.values() for value in row.values()],
    )
    assert (
        plain({"odds": rows}) == json.loads("".join(json_text({"odds": rows}))) == {"odds": by_row}
    )
    for text in (json_text, yaml_text):
        assert "".join(text({"odds": rows})) == "".join(text({"odds": by_row}))
