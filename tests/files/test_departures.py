"""The file of those who left reads as people save it, and a wrong name is never passed over."""

import pytest

import fairassign_cli as fa
from fairassign_cli.files.departures import left_in_files
from fairassign_cli.files.text import file_at
from fairassign_cli.views.workbook import workbook_bytes

MARKET = fa.load({"items": ["a"], "agents": {n: [] for n in ("Ruiz, Zoé", "007", "=cho", "dev")}})


def left_in(tmp_path, content):
    (path := tmp_path / "left.csv").write_bytes(
        content.encode() if type(content) is str else content
    )
    return [MARKET.agents[agent] for agent in left_in_files(MARKET, [file_at(str(path))])]


@pytest.mark.parametrize(
    "content",
    [
        "Ruiz, Zoé\n007\n=cho\n",
        "\r\n ruiz, zoé \r\n\r\n7\r\n'=cho".encode("utf-16"),
        "Name\nRuiz, Zoé\n007\n=cho\n",
        '"Ruiz, Zoé"\n007\n=cho\n',
        "Withdrawn\ndate;agent;note\n1 May;Ruiz, Zoé;dev\n2 May;007;\n3 May;=cho;\n",
        '1 May,"Ruiz, Zoé"\n2 May,007\n3 May,=cho\n',
        workbook_bytes({"Left": {"student": ["Ruiz, Zoé", 7, "=cho"], "why": ["a"] * 3}}, "left"),
    ],
    ids=range(7),
)
def test_files_as_people_save_them(tmp_path, content):
    assert left_in(tmp_path, content) == ["Ruiz, Zoé", "007", "=cho"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("deb\n007\n", "left.csv:1: unknown agent 'deb'; did you mean 'dev'"),
        ("agent\n007\ndeb\n", "left.csv:3: unknown agent 'deb'"),
        ("dev,007\n", "several columns"),
        ("agent,why\n,moved\n", "left.csv:2: unknown agent ''"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, content, message):
    with pytest.raises(fa.InputError, match=message):
        left_in(tmp_path, content)


def test_cells_beside_a_name_without_a_heading_are_not_dropped_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="ignored '070'"):
        assert left_in(tmp_path, "dev,070\n") == ["dev"]


def test_an_empty_file_names_nobody(tmp_path):
    assert left_in(tmp_path, "\n") == left_in(tmp_path, "agent\n") == []
