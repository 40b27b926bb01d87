"""The applicants' page, in Chromium. Its script and the command are written apart."""

import hashlib
import json
import random
import re
import shutil
import subprocess
import sys
from copy import deepcopy
from dataclasses import replace

import pytest
import yaml
from browser import Browser, needs_browser
from hatchling.builders.wheel import WheelBuilder
from support import DATA, INSTANCES, ROOT, run, saved
from visitor import EMPTY_PAGE, chosen, compared, dropped, looked_up, seen, text_of

import fairassign_cli as fa
from fairassign_cli.draws.procedures import PROCEDURES, sealed
from fairassign_cli.draws.v2.seeds import standard_seed
from fairassign_cli.errors import InputError
from fairassign_cli.files.receipt import read_receipt, receipt_from_data
from fairassign_cli.views.applicants.page import ApplicantsPage

STORED = ROOT / "tests" / "stored"
RIGGED = DATA.parent / "samples" / "traps" / "rigged-lottery" / "receipt.json"
SEED = "4 8 15 16 23 42"
SHARED_CHECKS = ("fingerprints", "procedure", "result", "order")
# UTF-16 puts the astral ones before U+FF21, and an object puts "9" before "10".
NAMES = [
    *["ana", "Ana B", "chloé", "李", "Ａ", "𝒵ed", "😀", "\ue000", "שרה", "10", "9", "007"],
    *["__proto__", "constructor", "toString", 'q"\\', "</script>", "<!--<script>", "a&amp;b"],
]
# c gets the hall, for which b, a and e then wait. d wants only the lab.
QUEUE = {
    "items": {"hall": 1, "lab": 1},
    "agents": {"a": ["hall"], "b": ["hall"], "c": ["hall"], "d": ["lab"], "e": ["hall"]},
    "priority": {"rankings": [{"order": ["c", "b", "a", "d", "e"]}]},
}


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("chromium"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    chromium.open(EMPTY_PAGE)
    yield chromium
    assert chromium.complaints() == []


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text(encoding="utf-8"))


def page_of(folder, instance, algorithm="ce", **options):
    market = fa.load(instance)
    data = fa.draw(market, fa.solve(market, algorithm, **options), SEED).to_dict()
    page = ApplicantsPage.of_draw(market, read_receipt(receipt_from_data(data), market))
    return saved(folder, "".join(page.html()), "result.html")


def assert_agrees(browser, path):
    verification, shown = fa.verify(None, path), chosen(browser, path)
    found = verification.to_dict()
    expected = {one["check"]: one["status"] for one in found["checks"]}
    # A term is chosen by the fingerprint, so a false one leaves no right result to agree on.
    is_moot = expected["fingerprints"] == "failed" and '"term/' in path.read_text(encoding="utf-8")
    for name in {*SHARED_CHECKS} - ({"result"} if is_moot else set()):
        assert shown["checks"][name] == expected[name], shown
    state = "fail" if found["mismatches"] else "open" if verification else "unknown"
    assert shown["state"] == state
    return shown


def random_instance(chance, has_rules):
    agents, items = chance.sample(NAMES, chance.randint(2, 14)), chance.sample(NAMES, 6)
    instance = {
        "items": {item: {"seats": chance.randint(1, 3)} for item in items},
        "agents": {agent: chance.sample(items, chance.randint(1, 5)) for agent in agents},
        "priority": {"rankings": [{"order": chance.sample(agents, len(agents))} for _ in "123"]},
    }
    if has_rules:
        runs = chance.sample([items[:2], items[:3], items[:5], items[3:5], items[5:]], 4)
        instance["pools"] = {
            name: {"items": inside, "seats": chance.randint(1, len(inside) + 1)}
            for name, inside in zip(chance.sample(NAMES, 4), runs, strict=True)
        }
        instance["items"][items[0]]["minimum"] = 1
        instance["items"][items[4]] |= {"seats": 3, "minimum": 2, "optional": True}
    return instance


@needs_browser
@pytest.mark.slow
def test_it_agrees_with_the_command_on_random_receipts(browser, tmp_path):
    chance, procedures = random.Random(1), []
    while len(procedures) < 72:
        version, algorithm = chance.choice([1, 2, 2]), chance.choice(["ce", "ute", "ps", "rsd"])
        try:
            market = fa.load(random_instance(chance, version == 2))
            sample = {"samples": 20, "sample_seed": 2**70 + 1} if algorithm == "rsd" else {}
            odds = fa.solve(market, algorithm, **sample, procedure_version=version)
        except InputError as error:
            assert "cannot be met" in str(error)
            continue
        if chance.random() < 0.25:
            odds = fa.decompose(market, odds)
        receipt = fa.draw(market, odds, f"{chance.choice(NAMES)} {chance.random()}").to_dict()
        shown = assert_agrees(browser, saved(tmp_path, receipt))
        assert shown["state"] != "fail"
        if shown["checks"]["fingerprints"] == "passed":
            assert shown["fingerprint"] == odds.to_dict()["fingerprint"]
        procedures.append(receipt["procedure"])
    assert set(procedures) == {name for name in PROCEDURES if not name.endswith("/3")}


@needs_browser
@pytest.mark.slow
def test_it_agrees_on_a_draw_that_takes_many_blocks_of_every_stream(browser, tmp_path):
    chance, items = random.Random(2), [f"i{number}" for number in range(300)]
    lists = {f"a{number}": chance.sample(items, 3) for number in range(3000)}
    market = fa.load({"items": dict.fromkeys(items, 7), "agents": lists})
    for version in (1, 2):
        receipt = fa.draw(market, fa.solve(market, "ps", procedure_version=version), SEED)
        assert assert_agrees(browser, saved(tmp_path, receipt.to_dict()))["state"] == "open"


@needs_browser
@pytest.mark.slow
def test_it_agrees_on_every_stored_receipt_and_calls_no_other_file_one(browser):
    for path in sorted(STORED.glob("*.json")):
        if stored(path.stem)["format"] == "fairassign-draw/1":
            assert assert_agrees(browser, path)["state"] != "fail", path
        else:
            assert "the draw, and is not a receipt" in chosen(browser, path)["verdict"]


@needs_browser
@pytest.mark.skipif(not RIGGED.exists(), reason="the rigged receipt is not here")
def test_a_rigged_lottery_fails(browser):
    assert "at odds of 0" in assert_agrees(browser, RIGGED)["why"]["result"]


@needs_browser
@pytest.mark.slow
def test_its_hash_and_its_seeds_are_the_standard_ones(browser):
    digests = browser.evaluate(
        "Array.from({length: 200}, (_, n) => new Hash().bytes(new Uint8Array(n).fill(n)).hex())"
    )
    assert digests == [hashlib.sha256(bytes([n] * n)).hexdigest() for n in range(200)]
    codes = [*range(0xD800), *range(0xE000, 0x30000), *range(0xDFFF0, 0xE1010)]
    rows = [codes[at : at + 500] for at in range(0, len(codes), 500)]
    seeds = [" " + "".join(f"e{chr(code)}\u0301" for code in row) + "\t " for row in rows]
    shown = browser.evaluate(f"{json.dumps(seeds)}.map((seed) => standardSeed(seed, 2))")
    assert shown == list(map(standard_seed, seeds))


def resealed(data):
    """With the fingerprints that a careful cheat would put in."""
    receipt = read_receipt(receipt_from_data(data), None)
    commitment = sealed(receipt.commitment)
    version = PROCEDURES[commitment.procedure].version
    of_the_draw = version.draw_fingerprint(replace(receipt, commitment=commitment))
    return data | {"fingerprints": {**commitment.fingerprints, "draw": of_the_draw}}


def edits_of(receipt):
    def changed(*path, to):
        data = inner = deepcopy(receipt)
        for key in path[:-1]:
            inner = inner[key]
        inner[path[-1]] = to(inner.get(path[-1]) if isinstance(inner, dict) else inner[path[-1]])
        return data

    agent = next(agent for agent, item in receipt["assignment"].items() if item)
    method, version = receipt["procedure"].split("/")
    yield changed("seed", to=lambda seed: seed + "0")
    yield changed("tickets", agent, receipt["assignment"][agent], to=lambda tickets: tickets - 1)
    yield changed("tickets", "__proto__", to=lambda _: {})
    yield changed("assignment", agent, to=lambda _: None)
    yield changed("assignment", "constructor", to=lambda _: None)
    yield changed("algorithm", to=lambda _: "ps")
    yield changed("algorithm", to=lambda _: "__proto__")
    yield changed("estimate", to=lambda _: {"samples": 5, "seed": 0})
    yield changed("procedure", to=lambda _: f"ranking/{version}")
    yield changed("procedure", to=lambda _: f"{method}/{3 - int(version)}")
    for key in receipt["fingerprints"].keys() - {"instance"}:
        yield changed("fingerprints", key, to=lambda digits: digits[::-1])
    if method == "term":
        yield changed("terms", 0, "tickets", to=lambda tickets: tickets - 1)
        yield changed("terms", 0, "changes", agent, to=lambda _: None)
    if version == "2":
        yield changed("fingerprints", "instance", to=lambda digits: digits[::-1])
        yield changed("order", to=lambda order: [*order[:-2], order[-1], order[-2]])
        yield changed("order", 0, to=lambda _: receipt["order"][1])
        yield changed("order_by", to=lambda _: "lot")
        yield changed("closed", to=lambda _: receipt["items"][:1])
        yield changed("pools", to=lambda _: {})
        yield changed("pools", "Wing", to=lambda inside: inside[1:])
        yield changed("pools", "Across", to=lambda _: ["maps", "poésie"])


@needs_browser
@pytest.mark.parametrize(
    "name", ["pools-2.ce.receipt", "pools-2.ute.receipt", "admissions.rounding", "admissions.term"]
)
@pytest.mark.slow
def test_edited_receipts_are_rejected_even_with_fresh_fingerprints(browser, tmp_path, name):
    receipt = stored(name)
    published = receipt["fingerprints"].get("lottery", receipt["fingerprints"]["odds"])
    for data in edits_of(receipt):
        path = saved(tmp_path, data)
        try:
            fresh = resealed(data)
        except InputError:
            assert chosen(browser, path)["state"] == "unreadable", data
            continue
        # In version 1 one more name spoils every fingerprint, as an item without odds does.
        is_hidden = "order" not in data and "__proto__" in data["tickets"]
        assert assert_agrees(browser, path)["state"] in ("fail", is_hidden and "unknown"), data
        assert_agrees(browser, saved(tmp_path, fresh))
        # It takes the instance to refute an order by ranking, or the origin of version 1's odds.
        unseen = {"fingerprints"} | ({"algorithm", "estimate"} if "order" not in data else set())
        unseen |= {"order"} if receipt.get("order_by") == "ranking" else set()
        unseen |= {"tickets"} if receipt["procedure"] == "term/1" else set()  # one is no difference
        if any(fresh.get(key) != receipt.get(key) for key in {*fresh} - unseen):
            assert compared(browser, SEED, published)["state"] in ("fail", "differs"), fresh
            compared(browser, " ", " ")


@needs_browser
def test_what_is_no_receipt_gets_advice(browser, tmp_path):
    receipt = stored("pools-2.ce.receipt")
    text = json.dumps(receipt)
    for content, advice in [
        (text.replace('"seed":', '"seed": "1", "seed":'), "stands here twice"),
        (text.replace('"assignment": {', '"assignment": {"\\u0061na": null, '), "here twice"),
        (text.replace('"ana"', '"\\ud800"'), "half a character"),
        (text.replace("549755813888", "549755813888.00000000001", 1), "whole numbers"),
        (text.replace("rounding/2", "rounding/9"), "later copy of this page"),
        (text.replace('"order":', '"__proto__": {}, "order":'), "no key"),
        (text[:-40], "cut short"),
        (text + text, "not valid JSON"),
        ('{"a":' + "[" * 100_000, "nested deeper"),
        (yaml.safe_dump(receipt), "YAML, and this page reads only JSON"),
        ("agent,item\nana,north\n", "not a receipt. Ask for"),
        ("", "It is empty"),
    ]:
        shown = chosen(browser, saved(tmp_path, content))
        assert shown["state"] == "unreadable" and advice in shown["verdict"], content[:200]
    assert "not text" in chosen(browser, ROOT / "docs" / "images" / "report.png")["verdict"]
    assert "alone" in dropped(browser, EMPTY_PAGE, STORED / "rooms.yaml")["verdict"]


@needs_browser
def test_a_receipt_as_other_programs_save_it_reads_like_a_clean_one(browser, tmp_path):
    receipt, path = stored("pools-2.ce.receipt"), tmp_path / "receipt.json"
    text = json.dumps(receipt, ensure_ascii=False, indent=1, sort_keys=True)
    for content in [
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.encode("utf-16"),
        text.replace("549755813888", "5.49755813888e11").encode(),
        text.replace(SEED, f"{SEED} ").encode(),
    ]:
        path.write_bytes(content)
        assert dropped(browser, path)["fingerprint"] == receipt["fingerprints"]["odds"]
        assert seen(browser)["state"] == "open"


@needs_browser
@pytest.mark.slow
def test_only_both_published_values_give_the_full_verdict(browser):
    published = stored("pools-2.ce.receipt")["fingerprints"]["odds"]
    chosen(browser, STORED / "pools-2.ce.receipt.json")
    for seed, fingerprint, state in [
        (f" {SEED}\u200b ", f" {published[:32].upper()}", "pass"),
        (SEED, published[:31], "open"),
        (" ", published, "open"),
        (SEED + "0", published, "differs"),
        (SEED, published[:-1] + "x", "differs"),
        (SEED, published[:9] + published[10:], "differs"),
        (SEED, published[::-1], "fail"),
        (SEED, published, "pass"),
    ]:
        assert compared(browser, seed, fingerprint)["state"] == state
    assert chosen(browser, STORED / "plain-2.ce.receipt.json")["state"] == "fail"
    compared(browser, " ", " ")
    shown = chosen(browser, STORED / "pools-2.ute.receipt.json")
    assert "the order for waiting lists" in shown["verdict"].partition("Not checked:")[2]
    picked = stored("plain-2.rsd.receipt")["fingerprints"]["odds"]
    chosen(browser, STORED / "plain-2.rsd.receipt.json")
    assert compared(browser, SEED, picked)["state"] == "unknown"


@needs_browser
def test_the_commands_page_works_by_keyboard_on_a_phone(browser, tmp_path):
    page = tmp_path / "result.html"
    printed = run("draw", saved(tmp_path, QUEUE), "--seed", SEED, "-o", page).stderr
    browser.open(page, width=320, scheme="dark")
    shown = seen(browser)
    for text in ("A ", None, SEED, shown["fingerprint"], printed.split()[-1]):
        browser.press("Tab")
        if text:
            browser.type(text)
            browser.press("Enter")
    assert seen(browser)["state"] == "pass"
    assert text_of(browser, "#person") == (
        "a Result: no seat Your chances before the draw Choice Chance 1st hall no chance "
        "No seat 100% Choices below your result stay private if you had no chance of them. "
        "Waiting lists, as of the draw Waiting for Your position hall 2nd of 3"
    )
    assert "Result: hall" in looked_up(browser, "c") and "on no waiting" in looked_up(browser, "d")
    assert looked_up(browser, "z") == "" and "Nobody" in text_of(browser, "#found")
    assert browser.evaluate("document.documentElement.scrollWidth <= innerWidth")
    nodes = browser.send("Accessibility.getFullAXTree")["nodes"]
    controls = [one for one in nodes if one["role"]["value"] in ("button", "textbox", "searchbox")]
    assert len(controls) == 7 and all(one["name"]["value"] for one in controls)

    browser.send("Page.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    for key in ["Tab"] * 6 + ["Enter"]:
        browser.press(key)
    browser.wait_for("Page.downloadProgress", state="completed")
    assert fa.verify(fa.load(QUEUE), tmp_path / "receipt.json", seed=SEED)


@needs_browser
def test_names_stay_text_and_the_page_reaches_nothing(browser, tmp_path):
    names = [*NAMES, "<img src=x onerror=alert(1)>", "W" * 150]
    wishes = {name: [name] for name in names}
    page = page_of(
        tmp_path, {"name": names[-2], "items": dict.fromkeys(names, 1), "agents": wishes}
    )
    browser.open(page, width=320)
    assert seen(browser)["state"] == "open" and text_of(browser, "h1") == names[-2]
    for name in names:
        assert looked_up(browser, name).startswith(f"{name} Result: {name} This is your 1st")
    assert browser.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert browser.evaluate("document.images.length") == 0 and browser.complaints() == []
    assert "default-src 'none'" in page.read_text(encoding="utf-8")
    assert not re.search("https?:", page.read_text(encoding="utf-8"))
    looked_up(browser, "an")
    browser.press("Tab")
    browser.press("Tab")
    browser.press("Enter")
    assert text_of(browser, "#person").startswith("Ana B Result")


@needs_browser
@pytest.mark.slow
def test_an_estimate_is_never_a_certainty_and_rounding_makes_none(browser, tmp_path):
    crowd = {f"p{number}": ["hall"] for number in range(2000)}
    instance = {"items": {"hall": 1, "lab": 1}, "agents": crowd | {"sure": ["lab"]}}
    browser.open(page_of(tmp_path, instance, "rsd", samples=10))
    assert seen(browser)["state"] == "unknown"
    assert "lab estimated near 100% These are estimates" in looked_up(browser, "sure")
    assert "No seat estimated near 100% These are estimates" in looked_up(browser, "p7")
    browser.open(page_of(tmp_path, instance, "ps"))
    seen(browser)
    assert "lab 100%" in looked_up(browser, "sure")
    assert "hall under 0.1% No seat over 99.9%" in looked_up(browser, "p7")


def test_the_page_holds_no_scores_groups_or_details(tmp_path):
    secrets = ["7654.321", "8765.432", "hardship", "Ana Real", "ana@example.org", "Room 101"]
    instance = {
        "items": {"hall": {"seats": 1, "only": [secrets[2]], "details": {"room": secrets[5]}}},
        "agents": {
            name: {"preferences": ["hall"], "score": score, "groups": [secrets[2]]}
            | {"details": {"name": secrets[3], "mail": secrets[4]}}
            for name, score in zip("ab", map(float, secrets[:2]), strict=True)
        },
        "priority": {"scores": {"best": "highest"}},
    }
    command = "draw", saved(tmp_path, instance), "--seed", SEED, "-f"
    page = run(*command, "html").stdout
    assert [secret for secret in secrets if secret in page] == []
    receipt, shown = map(json.loads, re.findall('/json" id="[a-z-]+">(.*?)</script>', page, re.S))
    assert receipt == json.loads(run(*command, "json").stdout)
    assert shown["sections"] == {
        "choices": {"names": ["hall"], "trimmed": True, "items": [[0], [0]], "ranks": [[1], [1]]},
        "waiting": {"by_tiers": False, "lists": [[0]], "anywhere": []},
    }


def test_replacing_the_page_of_another_draw_is_told(tmp_path):
    command = "draw", INSTANCES / "rooms.yaml", "-o", tmp_path / "result.html", "--seed"
    run(*command, "first")
    assert 'another draw, with the seed "first"' in run(*command, "second").stderr


@pytest.mark.slow
def test_the_page_in_the_docs_is_the_one_that_the_wheel_builds(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    shutil.unpack_archive(wheel, tmp_path, "zip")
    command = [sys.executable, "-m", "fairassign_cli.views.applicants"]
    built = subprocess.check_output(command, cwd=tmp_path)  # -m looks there first
    advice = "python -m fairassign_cli.views.applicants > docs/check.html"
    assert built == EMPTY_PAGE.read_bytes(), advice
