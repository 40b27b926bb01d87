"""What a visitor does on the applicants' page, and what she then sees."""

import re

from support import ROOT, run, saved

EMPTY_PAGE = ROOT / "docs" / "check.html"
SEED = "4 8 15 16 23 42"

_SEEN = """new Promise(function look(done) {
  const { state } = document.body.dataset;
  if (state === "empty" || state === "working") return setTimeout(look, 2, done);
  const rows = state === "unreadable" ? [] : [...document.querySelectorAll("[data-check]")];
  const text = (id) => document.getElementById(id).textContent;
  done({
    state,
    verdict: `${text("headline")}. ${text("advice")}`,
    pageFingerprint: text("own-page-fingerprint"),
    fingerprint: text("own-fingerprint"),
    checks: Object.fromEntries(rows.map((row) => [row.dataset.check, row.dataset.status])),
    why: Object.fromEntries(rows.map((row) => [row.dataset.check, row.textContent])),
  });
})"""
_FORGET = 'document.body.dataset.state = "empty"'


def drawn_page(folder, instance, *options):
    """The page that `draw` writes, and the printed fingerprints of the odds and the page."""
    page = folder / "result.html"
    source = saved(folder, instance) if isinstance(instance, dict) else instance
    printed = run("draw", source, "--seed", SEED, "-o", page, *options).stderr
    return page, *re.findall("[0-9a-f]{64}", printed)


def seen(browser):
    """The verdict and the checks, once the page has made them."""
    # A page whose script was blocked would be waited for in vain.
    assert browser.evaluate("typeof openFiles") == "function", browser.complaints()
    return browser.evaluate(_SEEN)


def chosen(browser, path):
    browser.evaluate(_FORGET)
    browser.choose_file("#file", path)
    return seen(browser)


def dropped(browser, *paths):
    browser.evaluate(_FORGET)
    browser.drop(*paths)
    return seen(browser)


def enter(browser, field, text):
    browser.evaluate(f"document.getElementById('{field}').focus(), document.activeElement.select()")
    browser.type(text)
    browser.press("Enter")


def compared(browser, seed, fingerprint, of_the_page=" "):
    enter(browser, "seed", seed)
    enter(browser, "fingerprint", fingerprint)
    enter(browser, "page-fingerprint", of_the_page)
    return seen(browser)


def text_of(browser, selector):
    shown = browser.evaluate(f"document.querySelector({selector!r}).innerText")
    return " ".join(re.sub("[\u2068\u2069]", "", shown).split())


def looked_up(browser, name):
    enter(browser, "id", name)
    return text_of(browser, "#person")
