"""Files of a series that a release wrote still verify, and draw the same timetable.

Add to tests/stored/rounds; never change a file there. A later round is solved after the seed is
known, so these also fail if a solver's last digits change.
"""

import json

import pytest
from support import ROOT

import fairassign_cli as fa

RECEIPTS = sorted((ROOT / "tests" / "stored" / "rounds").glob("*.receipt.json"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("path", RECEIPTS, ids=lambda path: path.name)
def test_a_stored_series_draws_what_it_always_drew(path):
    name, algorithm = path.name.split(".")[:2]
    odds, refill = (
        path.with_name(f"{name}.{algorithm}.{kind}.json") for kind in ("odds", "refill")
    )
    market, receipt = fa.load(path.with_name(f"{name}.yaml")), json.loads(path.read_text("utf-8"))
    assert fa.draw(market, odds, receipt["seed"]).to_dict() == receipt
    assert fa.verify(market, path, odds=odds, refill=refill)
