"""The report, as a browser shows it."""

import json
import re

import networkx as nx
import pytest
from browser import ask, needs_browser
from hypothesis import given
from reference import Reference
from strategies import instances
from support import DATA, INSTANCES, needs_data, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.study.generating import Recipe, synthetic_instance
from fairassign_cli.views.report.graph import dominance_drawing, dominance_graph

WITH_ROUNDS = ("project-week", "electives")

pytestmark = pytest.mark.slow

HOSTILE = ["<script>document.title='x'</script>", '"><img src=x>', "</svg>&amp;", "W" * 300]
OVERFLOW = "page.documentElement.scrollWidth - page.documentElement.clientWidth"


def report_of(folder, instance, *options):
    path = saved(folder, instance) if isinstance(instance, dict) else instance
    run("report", path, "-o", folder / "report.html", *options)
    return folder / "report.html"


def hostile_instance(plain_agents):
    agents = [*HOSTILE, *(f"a{n}" for n in range(plain_agents))]
    return {
        "name": HOSTILE[0] + HOSTILE[3],
        "description": HOSTILE[1],
        "items": HOSTILE,
        "agents": {
            agent: {"preferences": HOSTILE[n % 2 :], "score": -n, "groups": [HOSTILE[n % 4]]}
            for n, agent in enumerate(agents)
        },
        "priority": {"scores": {"noise": {"distribution": "normal", "sd": 1}, "samples": 20}},
    }


@needs_browser
@pytest.mark.parametrize("plain_agents", [2, 50])
def test_names_stay_text_and_fit_a_phone(plain_agents, tmp_path):
    report = report_of(
        tmp_path, hostile_instance(plain_agents), "--algo", "naive", "--work-limit", 1
    )
    question = f'[page.title, all("script, img").length, texts("th"), {OVERFLOW}]'
    title, active, headings, overflow = ask(report, question, width=360)
    assert title == HOSTILE[0] + HOSTILE[3]
    assert active == (plain_agents == 50)  # the search, which only a long table has
    assert set(HOSTILE) <= set(headings)
    assert overflow == 0


@needs_browser
def test_a_wide_table_keeps_its_header_and_names_in_view(tmp_path):
    items = [f"workshop {n}" for n in range(12)]
    report = report_of(tmp_path, {"items": items, "agents": {f"a{n}": items for n in range(40)}})
    question = """(() => {
      const box = all(".heat")[0].parentNode, corner = box.getBoundingClientRect();
      box.scrollTo(9999, 9999);
      const last = (selector) => all(selector).at(-1).getBoundingClientRect();
      return [box.scrollTop, box.scrollLeft,
        last(".heat thead th").top - corner.top, last(".heat tbody th").left - corner.left];
    })()"""
    down, across, *offsets = ask(report, question, width=360)
    assert down > 100 and across > 100 and offsets == pytest.approx([0, 0], abs=1)


@needs_browser
def test_the_search_finds_agents_past_the_listed_ones(tmp_path):
    instance = synthetic_instance(Recipe(agents=1200, items=8, list_length=3, priority="uniform"))
    instance["agents"]["<b>Zoë</b>"] = ["i2", "i1"]
    report = report_of(tmp_path, instance, "--samples", 5)
    assert "Zoë" not in report.read_text(encoding="utf-8").split('id="odds"')[1]
    names, cells = ask(
        report, 'await find("zoe") && [texts("#odds-rows th"), texts("#odds-rows span")]'
    )
    assert names == ["<b>Zoë</b>"]
    odds = fa.solve(fa.load(instance), "ce").to_dict()["assignment"]["<b>Zoë</b>"]
    share, item, choice = cells[0].split(" ", 2)
    assert (item, choice) == ("i2", "choice 1")
    assert float(share.rstrip("%")) == pytest.approx(100 * odds["i2"], abs=0.06)


@given(instances(most_agents=6))
def test_the_graph_has_just_the_arrows_that_dominance_needs(instance):
    market, reference = fa.load(instance), Reference(instance)
    graph = dominance_graph(market)
    box = {market.agents[a]: node for node, agents in graph.nodes(data="agents") for a in agents}
    joined = {(a, b) for a in box for b in box if nx.has_path(graph, box[a], box[b])}
    assert joined == reference.dominating_pairs
    assert all(len(list(nx.all_simple_paths(graph, *edge))) == 1 for edge in graph.edges)
    assert len(dominance_drawing(market).layer_at) == len(reference.layers)


def test_it_needs_no_other_file_and_is_the_same_each_time(tmp_path):
    first, second = (
        report_of(tmp_path, INSTANCES / "biased-scores.yaml").read_text() for _ in "12"
    )
    assert first == second and "default-src 'none'" in first
    assert not re.search(r"""\b(src|href)=["'](?!#)|url\((?!#)|@import|https?:""", first)


@pytest.mark.parametrize(
    "path",
    [
        # `compare` refuses several seats each, and tests/rounds has the report on those.
        *(one for one in sorted(INSTANCES.glob("*.yaml")) if one.stem not in WITH_ROUNDS),
        pytest.param(DATA / "wpi-2017" / "ties.json", marks=needs_data),
    ],
    ids=lambda path: path.name,
)
def test_compare_explain_and_report_agree_on_every_example(path, tmp_path):
    market = fa.load(path)
    algorithm = "rsd" if path.stem == "charter" else "ce"  # which refuses its weights
    sampled = ("-a", algorithm, "--samples", 50)
    quickly = (*sampled, "--work-limit", 1)
    odds, agent = fa.solve(market, algorithm, samples=50).to_dict(), market.agents[-1]
    page = report_of(tmp_path, path, *quickly).read_text(encoding="utf-8")
    assert odds["fingerprint"] in page and len(page) < 1_000_000
    first_choice = run_json("compare", path, *quickly, "--no-goals")["columns"][0]["first_choice"]
    tile = re.search(r"<dt>First choice</dt><dd>([\d.]+)%", page)
    assert float(tile[1]) == pytest.approx(100 * first_choice, abs=0.06)
    told = {
        one["item"]: one["probability"]
        for one in run_json("explain", path, agent, *sampled)["items"]
    }
    assert {item: share for item, share in told.items() if share} == odds["assignment"][agent]


def test_published_odds_are_featured(tmp_path):
    odds = saved(tmp_path, run_json("solve", INSTANCES / "rooms.yaml", "-a", "ute"))
    page = report_of(tmp_path, INSTANCES / "rooms.yaml", "--assignment", odds).read_text()
    assert "shows <b>the submitted odds, which are those of “Chances in proportion”" in page
    assert json.loads(odds.read_text())["fingerprint"] in page


def test_the_files_own_odds_are_judged_whatever_it_calls_them(tmp_path):
    instance = {"items": ["a"], "agents": {"ana": ["a"], "ben": ["a"]}}
    odds = saved(tmp_path, {"algorithm": "ce", "assignment": {"ana": {"a": 0.7}}}, "odds.json")
    page = report_of(tmp_path, instance, "--assignment", odds).read_text()
    top = page.partition("</header>")[0]
    assert "Failed: “No chances wasted”" in top and "Passed" not in top
    assert "<dt>First choice</dt><dd>35%" in top
    assert "shows <b>the submitted odds</b>" in top and "Warning: the odds are not ce" in top


def test_an_estimate_is_no_certainty(tmp_path):
    instance = {"items": ["a"], "agents": {f"s{n}": ["a"] for n in range(30)}}
    page = report_of(tmp_path, instance, "--algo", "rsd", "--samples", 1).read_text()
    tiles = re.findall(r'<td class="shade\d">(.*?)<', page)
    assert len(tiles) == 60 and not {"0", "0%", "100%"} & set(tiles)


@needs_browser
def test_goals_pools_and_closed_items(tmp_path):
    report = report_of(tmp_path, INSTANCES / "projects.yaml")
    headings, cells, overflow = ask(report, f'[texts("th"), texts("td"), {OVERFLOW}]', width=360)
    assert {"total-rank (now)", "first-choices", "Dr Lind", "Min."} <= set(headings)
    assert cells.count("closed") == 1 and overflow == 0


def test_a_last_class_is_shown_as_one(tmp_path):
    instance = {"items": ["a", "b"], "agents": {"ana": ["a"], "ben": []}, "unlisted": "last"}
    page = report_of(tmp_path, instance).read_text()
    assert "1st choice 50%. Not on their list 50%. " in page and "100%<small>last" in page


def words_of(page):
    """What a reader sees, but for the short names that stand as code."""
    body = re.sub(r"<(script|code)>.*?</\1>", "", page.partition("<body>")[2], flags=re.S)
    return " ".join(re.sub("<[^>]*>", " ", body).split())


def test_a_committee_is_told_what_the_methods_are_and_which_to_pick(tmp_path):
    page = report_of(tmp_path, INSTANCES / "admissions.yaml").read_text(encoding="utf-8")
    top, words = words_of(page.partition("</header>")[0]), words_of(page)
    assert "Recommended: Chances in proportion Who deserves to come first is uncertain" in top
    assert "the checks and odds in full are those of “Priority first”" in top
    assert words.count("Pick it when") >= 4
    assert not re.search(r"\b(agents?|oe|sef|lef|prop|ute|rsd)\b|--\w", words, re.I)
    # CE promises neither of the two that it misses here, so nothing is red.
    assert "2 further checks are not met: “Envy kept in proportion” and “A fair share" in top
    assert "not required, because" in top and 'class="badge fail"' not in page
    assert "If it matters most to you, pick “Chances in proportion” or “Taking turns”." in words


def test_right_to_left_names_are_isolated_in_sentences(tmp_path):
    names = ["שרה לוי", "שרה", "محمد 2"]
    instance = {
        "items": {"אולם": 1, "מעבדה": {"seats": 9, "minimum": 9, "optional": True}},
        "agents": {name: ["אולם"] for name in names},
    }
    odds = saved(tmp_path, {"assignment": {names[0]: {"אולם": 0.7}}}, "odds.json")
    page = report_of(tmp_path, instance, "--assignment", odds).read_text(encoding="utf-8")
    assert "<bdi>שרה לוי</bdi>" in page.partition('class="evidence"')[2].partition("</ul>")[0]
    assert not re.search("[\u0590-\u06ff]", words_of(re.sub("(?s)<(bdi|svg).*?</\\1>", "", page)))
