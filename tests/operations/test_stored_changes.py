"""Offices replay the changes that they have announced, so stored ones give what they always gave.

Add to tests/stored/changes; never change a file there. `NAME.page.txt` is the page's fingerprint.
"""

import pytest
from support import ROOT

import fairassign_cli as fa

STORED = ROOT / "tests" / "stored" / "changes"


@pytest.mark.parametrize("name", ["forcing", "tiers", "quotas", "reserves", "teams"])
def test_stored_changes_give_their_refill_and_their_page(name):
    found = fa.verify(
        fa.load(STORED / f"{name}.yaml"),
        STORED / f"{name}.receipt.json",
        refill=STORED / f"{name}.refill.json",
        changes=STORED / f"{name}.changes.yaml",
        page_fingerprint=(STORED / f"{name}.page.txt").read_text(encoding="utf-8"),
    )
    passed = {one["check"] for one in found.to_dict()["checks"] if one["status"] == "passed"}
    assert found and {"refill", "page fingerprint"} <= passed
