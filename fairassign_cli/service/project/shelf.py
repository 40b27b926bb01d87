"""The folder that holds projects: finding them, and room for a new one."""

import re
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from fairassign_cli.errors import InputError
from fairassign_cli.service.project.folder import Project, is_project, open_project
from fairassign_cli.service.project.state import PROJECT, RECEIPT, State

ITSELF = "~"  # the key of a project that is the served folder itself


@dataclass(frozen=True)
class Entry:
    """One earlier project. If it cannot be opened it has no state, and `problem` says why."""

    key: str
    changed: datetime
    state: State | None
    problem: str = ""

    @property
    def is_drawn(self) -> bool:
        """Whether it has a receipt."""
        return bool(self.state and RECEIPT in self.state.files)


def _folders(shelf: Path) -> dict[str, Path]:
    inside = {one.name: one for one in shelf.iterdir() if one.is_dir() and not one.is_symlink()}
    return {key: one for key, one in (inside | {ITSELF: shelf}).items() if is_project(one)}


def projects_in(shelf: Path) -> list[Entry]:
    """All of them, the latest first."""
    entries = []
    for key, folder in _folders(shelf).items():
        try:
            state, problem = open_project(folder).state, ""
        except InputError as error:
            state, problem = None, str(error)
        saved = folder / PROJECT if state else folder
        entries.append(Entry(key, datetime.fromtimestamp(saved.stat().st_mtime), state, problem))
    return sorted(entries, key=lambda entry: entry.changed, reverse=True)


def project_named(shelf: Path, key: str) -> Project | None:
    """The key is looked up among the folders, and never made into a path."""
    folder = _folders(shelf).get(key)
    return open_project(folder) if folder else None


def new_project(shelf: Path, name: str) -> Project:
    """A project in a folder that is free, and comes to exist with the first save."""
    stem = "-".join(re.findall(r"[^\W_]+", name.lower()))[:40] or "project"
    # Every name is numbered, which also keeps clear of those that Windows reserves, such as con.
    folders = (shelf / f"{stem}-{number}" for number in count(1))
    return Project(next(one for one in folders if not one.exists()), State(name=name))
