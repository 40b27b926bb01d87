"""The commands and the Python functions give the same results and the same notices."""

import json
import threading
import warnings

import pytest
from support import INSTANCES, SAMPLES, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli import progress
from fairassign_cli.commands.flags import with_flags
from fairassign_cli.files.text import in_memory
from fairassign_cli.notices import Notice, collected, setting, warn
from fairassign_cli.service import solving
from fairassign_cli.service.attempts import attempt
from fairassign_cli.service.options import Options

# The repeat in ana's list is a warning of every job. Ben's leaving takes `b` below its minimum.
SMALL = """
items: {a: 1, b: {seats: 1, minimum: 1}}
agents: {ana: [a, a], ben: [b], cho: [a]}
"""
CROWD = {"items": ["a", "b"], "agents": {f"p{number}": ["a", "b"] for number in range(12)}}
# Two groups whose true scores overlap around the only seat.
BIASED = """
items: [a]
agents: {ana: {preferences: [a], score: 5}, ben: {preferences: [a], score: 4, groups: [g]}}
priority: {scores: {groups: {g: {bias: additive, distribution: uniform, low: -2, high: 0}}}}
"""
FEW = {"samples": 3}
# The instance, the command's arguments after it, the same in Python, and words of a warning.
JOBS = {
    "solve": (SMALL, [], fa.solve, "is repeated"),
    "solve biased": (BIASED, [], fa.solve, "with the sample's seed"),
    "solve few": (CROWD, ["-a", "rsd", "--samples", 3], lambda m: fa.solve(m, "rsd", **FEW), "few"),
    "audit": (SMALL, [], lambda m: fa.audit(m, fa.solve(m)), "is repeated"),
    "decompose": (SMALL, [], lambda m: fa.decompose(m, fa.solve(m)), "is repeated"),
    "draw": (SMALL, ["--seed", "s"], lambda m: fa.draw(m, fa.solve(m), "s"), "is repeated"),
    "verify": (SMALL, ["r.json"], lambda m: fa.verify(m, "r.json"), "is repeated"),
    "refill": (
        SMALL,
        ["r.json", "--left", "ben"],
        lambda m: fa.refill(m, "r.json", "ben"),
        "below",
    ),
    "compare": (SMALL, [], fa.compare, "is repeated"),
    "compare some": (SMALL, ["-a", "ps,ce"], lambda m: fa.compare(m, ["ps", "ce"]), "is repeated"),
    "explain": (SMALL, ["Cho", "-a", "ute"], lambda m: fa.explain(m, "Cho", "ute"), "is repeated"),
    "explain few": (
        CROWD,
        ["p1", "-a", "rsd", "--samples", 3],
        lambda m: fa.explain(m, "p1", "rsd", **FEW),
        "Raise --samples",
    ),
}


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.slow
def test_the_same_result_and_the_same_notices(job, tmp_path, monkeypatch):
    instance, arguments, call, words = JOBS[job]
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, instance, "i.yaml")
    run("draw", "i.yaml", "--seed", "s", "-o", "r.json")
    command = [job.split()[0], "i.yaml", *arguments]
    printed, told = run_json(*command), run(*command, "-f", "json").stderr
    with collected() as heard:
        returned = call(fa.load("i.yaml")).to_dict()
    assert returned == (printed["results"][0] if job == "audit" else printed)
    assert told.splitlines() == [f"warning: {with_flags(one)}" for one in dict.fromkeys(heard)]
    assert words in told


@pytest.mark.slow
def test_a_report_is_the_commands_page_with_the_figures_of_compare(tmp_path):
    path = INSTANCES / "admissions.yaml"
    run("report", path, "--algo", "ute", "-o", tmp_path / "command.html")
    report = fa.report(fa.load(path), "ute")
    report.write(tmp_path / "python.html")
    assert (tmp_path / "python.html").read_bytes() == (tmp_path / "command.html").read_bytes()
    assert fa.report(fa.load(path)).to_dict() == run_json("compare", path)
    with pytest.raises(fa.InputError, match="this is an input"):
        report.write(path)


def test_an_import_gives_the_same_instance_account_and_notices():
    path, flags = SAMPLES / "wide-form.csv", ["--items", SAMPLES / "seats.csv", "--goal", "placed"]
    with collected() as heard:
        imported = fa.import_table(path, items=flags[1], goal=["placed"])
    done = run("import", path, *flags, "-f", "json")
    assert imported.to_dict() == json.loads(done.stdout)
    assert heard and done.stderr.splitlines() == [
        *(f"warning: {with_flags(one)}" for one in heard),
        *imported.account,
    ]
    assert fa.load(imported).agents[0] == "007"


def test_an_unclear_table_is_an_error_that_names_the_python_option(tmp_path):
    path = saved(tmp_path, "Name,1st,2nd\nAna,Art,Maps\nBen,Maps,Art\nAna,Maps,Art\n", "twice.csv")
    with pytest.raises(fa.InputError, match="`keep='last'`"):
        fa.import_table(path, capacity=1)
    assert fa.import_table(path, capacity=1, keep="last").to_dict()["agents"]["Ana"] == [
        "Maps",
        "Art",
    ]


def test_each_caller_spells_an_option_its_own_way():
    notice = Notice(f"give {setting('work_limit', 5)} or {setting('id', ['First name', 'B'])}")
    assert notice.options == ["work_limit", "id"]
    assert str(notice) == "give `work_limit=5` or `id=['First name', 'B']`"
    assert with_flags(notice) == "give --work-limit 5 or --id 'First name' --id B"


def test_an_attempt_returns_its_error_and_its_notices_as_data():
    file = in_memory("crowd.yaml", SMALL.encode())
    with warnings.catch_warnings(action="error"):
        done = attempt(lambda: solving.solve(file, Options("rooney")))
    assert done.result is None and "rooney" in str(done.error)
    assert [str(one) for one in done.notices] == [
        "crowd.yaml:3: agents.ana[1]: 'a' is repeated; its first place counts"
    ]


def test_jobs_in_two_threads_do_not_hear_each_other():
    both_listen, found = threading.Barrier(2), {}

    def job(name):
        both_listen.wait(60)
        warn(name)
        progress.report(name, 0.5)
        both_listen.wait(60)

    def work(name):
        stages = []
        done = attempt(lambda: job(name), lambda *stage: stages.append(stage))
        found[name] = done.notices, stages

    threads = [threading.Thread(target=work, args=[name]) for name in "ab"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {name: ((Notice(name),), [(name, 0.5)]) for name in "ab"}
