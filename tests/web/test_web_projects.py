"""A project is a folder of ordinary files, which nothing can half write or overwrite unseen."""

import json
import os
import re
import shlex
import shutil
from html import unescape
from itertools import count

import pytest
import yaml
from support import ROOT, run
from workbench import Tab, drawn, example, with_odds

from fairassign_cli.service.project import folder as folders
from fairassign_cli.service.project.folder import open_project

FOLDER = "project-week-1"


def instance(shelf):
    return yaml.safe_load((shelf / FOLDER / "instance.yaml").read_text())


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def commands_on(tab):
    return [shlex.split(unescape(line)) for line in re.findall("<code>fairassign (.*?)<", tab.html)]


@pytest.mark.slow
def test_the_commands_that_the_pages_show_write_the_same_bytes(tmp_path):
    tab, elsewhere = example(tmp_path), tmp_path / "terminal"
    project = tmp_path / FOLDER
    shutil.copytree(project / "sheets", elsewhere / "sheets")
    shown = commands_on(tab) + commands_on(with_odds(tab))
    report = tab.download("Report for a committee")
    shown += commands_on(drawn(tab))
    for arguments in shown:
        run(*arguments, cwd=elsewhere)
    for name in ("instance.yaml", "odds.json", "receipt.json"):
        assert (project / name).read_bytes() == (elsewhere / name).read_bytes(), name

    def written(name, *arguments):
        run(*arguments, "-o", name, cwd=elsewhere)
        return (elsewhere / name).read_bytes()

    assert report == written("report.html", "report", "instance.yaml", "--algo", "ps")
    drawing = ("draw", "instance.yaml", "--assignment", "odds.json", "--seed", "4 8 15")
    assert tab.download("Workbook") == written("results.xlsx", *drawing)
    assert tab.download("Page for applicants") == written("page.html", *drawing)
    assert tab.download("Lists by Class") == written("lists.html", *drawing, "--by", "Class")

    tab.click("Next: changes").click("Leaves").send("change", {"Who": "Ben"}).send("confirm")
    shutil.copy(project / "changes.yaml", elsewhere)
    (refilling,) = commands_on(tab)
    assert tab.download("Record of the changes") == written("refill.json", *refilling)
    assert tab.download("Page for applicants") == written("now.html", *refilling)
    assert tab.download("mail merge") == written("tell.csv", *refilling, "--by", "tell")


@pytest.mark.slow
def test_work_outlasts_the_server_and_can_be_sent_to_a_colleague(tmp_path):
    result = drawn(with_odds(example(tmp_path))).text.partition("Who got what")[2]
    shutil.copytree(tmp_path / FOLDER, theirs := tmp_path / "sent")
    tab = Tab.start(theirs)  # the served folder is itself the project
    assert "Project week Drawn" in tab.text
    again = tab.click("Project week").click("Draw").text.partition("Who got what")[2]
    assert again.partition("The same in")[0] == result.partition("The same in")[0]


@pytest.mark.slow
def test_every_edit_can_be_undone_in_turn(tmp_path):
    tab, first = example(tmp_path), instance(tmp_path)
    second = tab.click("Next: seats").send("seats", {"Seats in Film": 9}) and instance(tmp_path)
    tab.click("Answers").send("roles", {"Role of 3rd choice": "Not used"})
    assert (second["items"]["Film"], instance(tmp_path)["items"]["Film"]) == (9, 9)
    assert len(instance(tmp_path)["agents"]["Ben"]["preferences"]) == 2
    assert tab.send("undo") and instance(tmp_path) == second
    assert tab.send("undo") and instance(tmp_path) == first
    assert "Undo" not in tab.text


def test_a_second_tab_cannot_overwrite_the_first_unseen(tmp_path):
    one = example(tmp_path).click("Next: seats")
    other = one.another()
    one.send("seats", {"Seats in Film": 9})
    other.send("seats", {"Seats in Maps": 3}, status=409)
    assert "changed in another tab" in other.text and "Saved now: 9." in other.text
    assert other.field("seats", "Seats in Maps").value == "3"
    assert [instance(tmp_path)["items"][name] for name in ("Film", "Maps")] == [9, 7]
    other.send("seats", {"Seats in Film": 9})
    assert [instance(tmp_path)["items"][name] for name in ("Film", "Maps")] == [9, 3]


def test_two_servers_cannot_both_save_the_next_revision(tmp_path):
    example(tmp_path)
    one, other = open_project(tmp_path / FOLDER), open_project(tmp_path / FOLDER)
    one.renamed({"name": "First"})
    with pytest.raises(folders.ConflictError):
        other.renamed({"name": "Second"})
    assert open_project(tmp_path / FOLDER).state.name == "First"


class Killed(BaseException):
    pass


@pytest.mark.slow
def test_a_save_that_is_cut_short_anywhere_leaves_the_old_project_or_the_new(tmp_path, monkeypatch):
    example(tmp_path)
    old = {"sheets/project-week.csv": None, "instance.yaml": None, "odds.json": None}
    new = {"sheets/project-week.csv": None, "instance.yaml": b"new", "odds.json": b"odds"}
    old = {name: open_project(tmp_path / FOLDER).found(name) for name in old}
    seen = []
    for fatal in count():
        shutil.copytree(tmp_path / FOLDER, copy := tmp_path / f"copy-{fatal}")
        calls = count()

        def dying(real, calls=calls, fatal=fatal):
            def call(*arguments, **options):
                if next(calls) >= fatal:  # nor does anything clean up after it
                    raise Killed
                return real(*arguments, **options)

            return call

        with monkeypatch.context() as patch:
            for name in ("mkdir", "fsync", "rename", "replace", "unlink", "rmdir"):
                patch.setattr(os, name, dying(getattr(os, name)))
            try:
                open_project(copy).saved("Everything", new)
                break
            except Killed:
                pass
        project = open_project(copy)
        seen.append(project.state.revision)
        assert {name: project.found(name) for name in new} == {1: old, 2: new}[seen[-1]]
        assert not project.changed_outside
        assert project.renamed({"name": "Still works"}).state.revision == seen[-1] + 1
    assert seen == sorted(seen) and {*seen} == {1, 2}


def test_a_file_that_was_changed_outside_is_noticed_and_kept(tmp_path):
    tab = example(tmp_path).click("Next: seats")
    path = tmp_path / FOLDER / "instance.yaml"
    ours = path.read_text()
    path.write_text(theirs := ours.replace("Film: 7", "Film: 20 # by hand"))
    tab.send("seats", {"Seats in Maps": 3}, status=409)
    assert path.read_text() == theirs and tab.field("seats", "Seats in Maps").value == "3"
    assert "instance.yaml was changed" in tab.click("Answers").text
    tab.send("restore")
    assert path.read_text() == ours and theirs.encode() in files_in(tmp_path).values()

    path.write_text(theirs)
    tab.click("Answers").send("adopt").click("Seats and rules")
    assert path.read_text() == theirs and tab.field("seats", "Seats in Film").value == "20"
    tab.send("seats", {"Seats in Maps": 3})
    assert instance(tmp_path)["items"] == yaml.safe_load(theirs)["items"] | {"Maps": 3}


@pytest.mark.slow
def test_work_that_went_on_in_the_terminal_is_checked_and_taken_in(tmp_path):
    tab, folder = example(tmp_path), tmp_path / FOLDER
    run("solve", "instance.yaml", "-a", "ute", "-o", "odds.json", cwd=folder)
    drawing = ("draw", "instance.yaml", "--assignment", "odds.json", "--seed", "s")
    run(*drawing, "-o", "receipt.json", cwd=folder)
    true = (folder / "receipt.json").read_text()
    receipt = json.loads(true)
    receipt["assignment"]["Ben"] = "Maps" if receipt["assignment"]["Ben"] != "Maps" else "Film"
    (folder / "receipt.json").write_text(json.dumps(receipt))
    assert "does not verify" in tab.click("Answers").send("adopt", status=400).text
    (folder / "receipt.json").write_text(true)
    assert "Drawn with the seed s," in tab.send("adopt").click("Draw").text
    assert open_project(folder).state.algorithm == "ute"


@pytest.mark.slow
def test_a_trial_is_marked_and_writes_nothing(tmp_path):
    tab = with_odds(example(tmp_path))
    before = files_in(tmp_path)
    assert "This is only a trial" in tab.click("trial draw").text and "Amara" in tab.text
    for name in ("receipt.json", "applicants.html", "results.xlsx"):
        assert tab.client.get(f"/projects/{FOLDER}/files/{name}").status_code == 400
    assert files_in(tmp_path) == before


@pytest.mark.slow
def test_publishing_locks_and_unlocking_keeps_the_earlier_files(tmp_path):
    tab = with_odds(example(tmp_path))
    assert "say where the seed" in tab.send("publish", status=400).text.lower()
    drawn(tab)
    kept = {(tmp_path / FOLDER / name).read_bytes() for name in ("odds.json", "receipt.json")}
    assert "Undo" not in tab.text
    assert "locked" in tab.click("Seats and rules").send("seats", {"Seats in Film": 9}, 400).text
    assert "fingerprint that you announced will no longer hold" in tab.click("Unlock").text
    tab.send("unlock", status=400).send("unlock", {"I understand": True})
    assert not (tmp_path / FOLDER / "receipt.json").exists()
    assert kept <= set(files_in(tmp_path).values())
    tab.click("Seats and rules").send("seats", {"Seats in Film": 9}).click("Odds")
    tab.send("publish", {"Where the seed": "dice"}).click("Next: the draw")
    assert "There has been a draw before" in tab.text and "Seed 4 8 15" in tab.text


@pytest.mark.slow
def test_a_second_real_draw_takes_a_reason_and_stays_beside_the_first(tmp_path):
    tab, receipt = drawn(with_odds(example(tmp_path))), tmp_path / FOLDER / "receipt.json"
    first, seeds = receipt.read_bytes(), {"The public seed": "16 23", "The seed once more": "16 23"}
    tab.send("draw", seeds, status=400)
    tab.send("draw", {"The seed once more": "16 32", "Why": "A slip"}, status=400)
    assert receipt.read_bytes() == first and "two differ" in tab.text
    tab.send("draw", seeds)
    assert "Seed 4 8 15 (" in tab.text and "Seed 16 23, because: A slip" in tab.text
    assert json.loads(receipt.read_text())["seed"] == "16 23"
    assert first in files_in(tmp_path).values()


@pytest.mark.slow
def test_a_project_file_that_vouches_for_a_forged_receipt_is_not_believed(tmp_path):
    tab, folder = drawn(with_odds(example(tmp_path))), tmp_path / FOLDER
    forged = (folder / "receipt.json").read_bytes().replace(b'"4 8 15"', b'"4 8 16"')
    open_project(folder).saved("Forged", {"receipt.json": forged})
    for step in ("Draw", "Afterwards"):
        assert "does not verify" in tab.click(step).text and tab.status == 400


@pytest.mark.slow
def test_a_damaged_project_is_named_and_the_others_open(tmp_path):
    example(tmp_path), example(tmp_path, "theses")
    (tmp_path / FOLDER / "project.json").write_text("{")
    tab = Tab.start(tmp_path)
    assert f"{FOLDER} Cannot be opened project.json: Invalid JSON" in tab.text
    assert "Keiko" in tab.click("Thesis topics").text


def test_a_stored_project_opens_whole(tmp_path):
    shutil.copytree(ROOT / "tests" / "stored" / "project-1", tmp_path / "stored")
    tab = Tab.start(tmp_path).click("answers")
    assert "Kiln now has 2 seats. Cho had no seat, and gets Kiln." in tab.text
    assert re.search("Ana Loom 2 .* Ben Kiln 1 Cho No seat", tab.click("Draw").text)
    assert tab.click("Seats and rules").field("seats", "Seats in Kiln").value == "1"
