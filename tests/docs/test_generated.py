"""The pages that docs/generate.py writes say what the code says today."""

import runpy

import pytest
from support import ROOT

SCRIPT = runpy.run_path(str(ROOT / "docs" / "generate.py"))


@pytest.mark.slow
@pytest.mark.parametrize("name", SCRIPT["GENERATED"])
def test_the_page_is_not_stale(name):
    page = (SCRIPT["REFERENCE"] / name).read_text(encoding="utf-8")
    assert page == SCRIPT["renewed"](name), "run `python docs/generate.py`"
