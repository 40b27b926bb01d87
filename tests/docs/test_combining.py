"""The manual's table of what combines with what is true, cell by cell."""

import re

import pytest
from docs_support import ROUNDS, market_with
from support import ROOT

import fairassign_cli as fa
from fairassign_cli.model.rules import RULE_KEYS

pytestmark = pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")
ALGORITHMS = ["ce", "ute", "rsd", "ps"]
_TEXT = (ROOT / "docs" / "reference" / "combining.md").read_text(encoding="utf-8")
_HEADER, _, *_ROWS = (
    [re.sub(r"\]\(.*\)|[\[`¹²³]", "", cell).strip() for cell in line.split("|")[1:-1]]
    for line in _TEXT.splitlines()
    if line.startswith("|")
)
CELLS = [
    (row[0], column, {"all": ALGORITHMS, "no": []}.get(cell, cell.split(", ")))
    for row in _ROWS
    for column, cell in zip(_HEADER[1:], row[1:], strict=True)
    if cell
]


def test_every_rule_has_its_row_or_its_column():
    assert {name for cell in CELLS for name in cell[:2]} >= set(RULE_KEYS)


@pytest.mark.slow
@pytest.mark.parametrize(("row", "column", "able"), CELLS, ids=[f"{a}+{b}" for a, b, _ in CELLS])
def test_each_cell_works_or_is_refused_by_name(row, column, able):
    named = "minimum" if row == "optional" else row  # which it always comes with
    if not able:
        with pytest.raises(fa.InputError) as refusal:
            market_with(row, column)
        assert f"`{column}`" in str(refusal.value) and named in str(refusal.value)
        return
    market = market_with(row, column)
    for algorithm in set(ALGORITHMS) - set(able):
        with pytest.raises(fa.InputError, match=f"{algorithm} does not .*`({column}|{named})`"):
            fa.solve(market, algorithm)
    options = {"repeats": 1} if row in ROUNDS else {}
    solved = [fa.solve(market, algorithm, **options) for algorithm in able]
    if row not in ROUNDS:
        # The cells take turns among their algorithms, since each job costs more than a solve.
        turn = CELLS.index((row, column, able)) % len(able)
        assert_every_job_works(market, able[turn], solved[turn])


def assert_every_job_works(market, algorithm, odds):
    assert fa.audit(market, odds, work_limit=200)
    receipt = fa.draw(market, fa.decompose(market, odds) if algorithm == "ps" else odds, "s")
    assert fa.verify(market, receipt)
    assert fa.refill(market, receipt, "a0").to_dict()["assignment"]["a0"] is None
    told = fa.explain(market, "a1", algorithm).to_dict()["items"]
    hers = {one["item"]: one["probability"] for one in told if one["probability"]}
    assert hers == pytest.approx(odds.to_dict()["assignment"]["a1"])
