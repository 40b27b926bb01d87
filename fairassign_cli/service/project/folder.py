"""A project's folder, which is never half written and never overwritten unseen.

A save first puts the new state, with the files that differ, into the next numbered folder of the
history, by one rename. Only then are they copied over the ordinary files, project.json last.
Whoever opens a project whose history is ahead of its project.json finishes that copying.
"""

import os
import shutil
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.files.text import MOST_RESULT_BYTES, NamedBytes, read_bytes
from fairassign_cli.service.project.state import OWN_FILES, PROJECT, Kept, State, state_in
from fairassign_cli.views.output import write_file

HISTORY = "history"
_SET_ASIDE = "changed-outside"


class ConflictError(InputError):
    """The project is no longer as the one who saves saw it."""


@dataclass(frozen=True)
class Stored:
    """A file with a known content. Equal ones give equal results, so they are keys of caches."""

    folder: Path
    name: str
    sha256: str

    def named(self, name: str | None = None) -> NamedBytes:
        """The file as a job's input, under its own name unless given another."""
        return NamedBytes(name or self.name, self.read)

    def read(self, most: int = MOST_RESULT_BYTES) -> bytes:
        """Its bytes, which are sure to be the ones that it stands for."""
        data = read_bytes(str(_within(self.folder, self.name)), most)
        if _digest(data) != self.sha256:
            raise ConflictError(f"{self.name} was changed from outside just now")
        return data


@dataclass(frozen=True)
class Project:
    """A folder, and its state when it was opened."""

    folder: Path
    state: State
    token: str = ""  # of project.json; a form carries it back, to show which state it was filled in

    def file(self, name: str) -> Stored | None:
        """One of its files, if it has that."""
        kept = self.state.files.get(name)
        return Stored(self.folder, name, kept.sha256) if kept else None

    def found(self, name: str) -> bytes | None:
        """What is in the folder under this name now, whoever wrote it."""
        return _content(self.folder, name)

    @cached_property
    def changed_outside(self) -> list[str]:
        """The files that something else has changed, added or removed since the last save."""
        names = dict.fromkeys([*self.state.files, *OWN_FILES])
        return [name for name in names if not _is_as(self.state, name, self.found(name))]

    def require_seen(self, token: str) -> None:
        """Refuse a form that was filled in before the last save."""
        if token != self.token:
            raise ConflictError(
                f"This project was changed in another tab or window ({self.state.did}), so this "
                "was not saved. What you typed is still here: check it, and save again."
            )

    def saved(
        self,
        did: str,
        files: Mapping[str, bytes | None] | None = None,
        *,
        seen: Collection[str] = (),
        **fields: Any,
    ) -> "Project":
        """Save a new revision with these files and fields of the state. None removes a file.

        It can be undone unless `undo=None` is among the fields. Every file that was changed from
        outside must be among those `seen`; if it is replaced, the history keeps it.
        """
        files, revision = files or {}, self.state.revision + 1
        if unseen := [name for name in self.changed_outside if name not in seen]:
            raise ConflictError(f"{unseen[0]} was changed from outside, so nothing was saved")
        kept, copies = dict(self.state.files), {}
        for name, data in files.items():
            if data is None:
                kept.pop(name, None)
            elif not _is_as(self.state, name, data):
                kept[name], copies[name] = Kept(_digest(data), revision), data
            if name not in self.state.files and name not in OWN_FILES and self.found(name):
                raise ConflictError(f"{name} is in the way; rename it, or move it elsewhere")
        for name in self.changed_outside:
            if (theirs := self.found(name)) not in (None, files.get(name)):
                copies[f"{_SET_ASIDE}/{name}"] = theirs or b""
        now = self.found(PROJECT)
        if now and now != _content(self.folder, _copy_of(PROJECT, self.state.revision)):
            copies[f"{_SET_ASIDE}/{PROJECT}"] = now
        state = replace(replace(self.state, undo=self.state.revision or None), **fields)
        state = replace(state, revision=revision, did=did, files=kept)
        _add_to_history(self.folder, revision, copies | {PROJECT: state.as_json()})
        return open_project(self.folder)

    def renamed(self, words: Mapping[str, Any]) -> "Project":
        """With another `name`, `noun` or `nouns`. These decide nothing, so are never locked."""
        return self.saved("Changed the names", **words)

    def kept_copy(self, name: str, kept: Kept) -> bytes:
        """A file as it was at an earlier revision."""
        data = _content(self.folder, copy := _copy_of(name, kept.revision))
        if data is None or _digest(data) != kept.sha256:
            raise InputError(f"the copy {copy} is missing or was changed")
        return data

    def undone(self) -> "Project":
        """Go back by one edit. That is a new revision, so nothing is lost by it."""
        if self.state.undo is None:
            raise InputError("there is nothing to undo")
        before = _state_at(self.folder, self.state.undo)
        if before is None:
            raise InputError(f"the copy {_copy_of(PROJECT, self.state.undo)} is missing")
        files = {name: self.kept_copy(name, kept) for name, kept in before.files.items()}
        fields = {key: value for key, value in vars(before).items() if key not in ("did", "files")}
        return self.saved(before.did, dict.fromkeys(self.state.files) | files, **fields)

    def restored(self) -> "Project":
        """Put back the files that were changed from outside, and keep those in the history."""
        kept = self.state.files
        files = {
            name: self.kept_copy(name, kept[name]) if name in kept else None
            for name in self.changed_outside
        }
        return self.saved(self.state.did, files, seen=files, undo=self.state.undo)


def is_project(folder: Path) -> bool:
    """Whether anything was ever saved here."""
    return (folder / PROJECT).is_file() or (folder / _copy_of(PROJECT, 1)).is_file()


def open_project(folder: Path) -> Project:
    """Open it, and finish any save that was cut short. An empty folder is a project to come."""
    data = _content(folder, PROJECT)
    state = State() if data is None else state_in(data)
    while newer := _state_at(folder, state.revision + 1):
        data = _bring_up_to(Project(folder, state), newer)
        state = newer
    return Project(folder, state, _digest(data or b"")[:16])


def _bring_up_to(project: Project, newer: State) -> bytes:
    """Copy a revision over the ordinary files. One that is new to it is left, to be noticed."""
    folder, older = project.folder, project.state
    for name in dict.fromkeys([*older.files, *newer.files, *OWN_FILES]):
        now = project.found(name)
        aside = _content(folder, _copy_of(f"{_SET_ASIDE}/{name}", newer.revision))
        is_known = _is_as(older, name, now) or now in (None, aside)
        if is_known and not _is_as(newer, name, now):
            kept = newer.files.get(name)
            _put(folder, name, project.kept_copy(name, kept) if kept else None)
    _put(folder, PROJECT, data := newer.as_json())
    return data


def _add_to_history(folder: Path, revision: int, files: Mapping[str, bytes]) -> None:
    history, scratch = _within(folder, HISTORY), None
    try:
        history.mkdir(parents=True, exist_ok=True)
        scratch = Path(mkdtemp(prefix=".unfinished-", dir=history))
        for name, data in files.items():
            _put(scratch, name, data)
        os.rename(scratch, folder / _copy_of("", revision))  # fails if another server was first
    except OSError as error:
        if _state_at(folder, revision):
            raise ConflictError("the project was changed elsewhere just now; try again") from None
        raise InputError(f"cannot save in {folder}: {error.strerror}") from None
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def _state_at(folder: Path, revision: int) -> State | None:
    data = _content(folder, _copy_of(PROJECT, revision))
    return None if data is None else replace(state_in(data), revision=revision)


def history_folder(revision: int) -> str:
    """Where the copies of a revision are, within a project."""
    return f"{HISTORY}/{revision:04}"


def _copy_of(name: str, revision: int) -> str:
    return f"{history_folder(revision)}/{name}"


def _is_as(state: State, name: str, data: bytes | None) -> bool:
    kept = state.files.get(name)
    return (kept.sha256 if kept else None) == (None if data is None else _digest(data))


def _digest(data: bytes) -> str:
    return sha256(data).hexdigest()


def _within(folder: Path, name: str) -> Path:
    path = (folder / name).resolve()
    if not path.is_relative_to(folder.resolve()):
        raise InputError(f"{name} is a link that leads out of the project's folder")
    return path


def _content(folder: Path, name: str) -> bytes | None:
    path = _within(folder, name)
    return read_bytes(str(path), MOST_RESULT_BYTES) if path.is_file() else None


def _put(folder: Path, name: str, data: bytes | None) -> None:
    path = _within(folder, name)
    if data is None:
        path.unlink(missing_ok=True)
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file([data], str(path))
