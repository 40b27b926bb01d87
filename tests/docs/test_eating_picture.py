"""The picture in docs/internals/how-it-works.md shows the odds of the page's example."""

from fractions import Fraction
from xml.etree import ElementTree

import pytest
import yaml
from docs_support import blocks_of
from support import ROOT

import fairassign_cli as fa

UNIT_AREA = 160 * 40  # one phase wide, and as high as speed 1


@pytest.mark.parametrize("algorithm", ["ce", "ute"])
def test_each_bar_has_the_area_and_the_label_of_its_odds(algorithm):
    page = ROOT / "docs/internals/how-it-works.md"
    example = next(text for _, title, text in blocks_of(page) if title)
    odds = fa.solve(fa.load(yaml.safe_load(example)), algorithm, exact=True).to_dict()["assignment"]
    picture = ElementTree.parse(ROOT / "docs/images/eating.svg")
    drawn = {agent: {} for agent in odds}
    for bar in picture.findall(f".//*[@id='{algorithm}']/*[@data-agent]"):
        box, *texts = bar
        area = Fraction(int(box.get("width")) * int(box.get("height")), UNIT_AREA)
        assert " ".join(text.text for text in texts) == f"{box.get('class')} {area}"
        drawn[bar.get("data-agent")][box.get("class")] = area
    for agent, row in drawn.items():
        assert sum(row.values()) == 1
        assert {item: str(area) for item, area in row.items() if item != "none"} == odds[agent]
