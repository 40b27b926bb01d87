"""One visit to each page in Firefox and in WebKit. The other tests of pages use Chromium."""

import os

import pytest
from other_browsers import FIREFOX, WEBKIT, Firefox, WebKit
from support import run, saved
from visitor import SEED, compared, drawn_page, enter, looked_up, seen, text_of

pytestmark = pytest.mark.slow


@pytest.fixture(params=[Firefox, WebKit])
def browser(request, tmp_path_factory):
    if not {Firefox: FIREFOX, WebKit: WEBKIT}[request.param] and not os.environ.get("CI"):
        pytest.skip(f"{request.param.__name__} is not installed")
    folder = tmp_path_factory.mktemp("browser")
    started = request.param(folder)
    request.addfinalizer(started.close)
    started.connect(folder)
    return started


def test_the_pages_work(browser, tmp_path):
    names = [
        "Li Nan",
        "Søren",
        "שרה",
        "😀",
        *(f"pupil {letter}{n}" for letter in "ab" for n in range(20)),
    ]
    instance = {
        "items": {"hall": 1, "lab": 1},
        "agents": {name: ["hall", "lab"] for name in names},
        "priority": {"rankings": [{"order": [*names[:3], names[3:]]}]},
    }
    page, of_the_odds, of_the_page = drawn_page(tmp_path, instance)
    browser.open(page)
    assert seen(browser)["pageFingerprint"] == of_the_page
    assert looked_up(browser, "li nan").startswith("Li Nan Result: hall This is your 1st choice.")
    assert looked_up(browser, "Lin An") == "" and "Nobody" in text_of(browser, "#found")
    assert looked_up(browser, "Soren") == "" and text_of(browser, "#others") == "Søren"
    assert compared(browser, SEED, of_the_odds, of_the_page)["state"] == "pass"
    assert "Open this file" not in text_of(browser, "body")

    text = page.read_text(encoding="utf-8").replace('"by_tiers":false', '"by_tiers":true')
    browser.open(saved(tmp_path, text, "edited.html"))
    assert seen(browser)["state"] == "fail"

    run("report", saved(tmp_path, instance), "--samples", 5, "-o", tmp_path / "report.html")
    browser.open(tmp_path / "report.html")
    enter(browser, "search", "li n")
    browser.evaluate(
        """new Promise(function look(done) {
          const isFound = document.querySelectorAll("#odds-rows tr").length === 1;
          isFound ? done(1) : setTimeout(look, 5, done);
        })"""
    )
    assert text_of(browser, "#odds-rows") == "Li Nan 100% hall choice 1"
