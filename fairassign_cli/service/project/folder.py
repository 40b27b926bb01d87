"""A project's folder: a crash leaves no save half made, and no outside change is lost.

    instance.yaml, odds.json, sheets/…   the working files, which she may open and change
    project.json                         the `State`, with a digest of each working file
    history/0007/                        revision 7: its project.json and the files new in it
    history/0007/changed-outside/        what another program had written, and that save replaced

The history is a write-ahead log. A save first puts the next numbered folder there, by one rename,
and from then on it counts. Only then are its files copied over the working ones, project.json last.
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
_CHANGED_OUTSIDE = "changed-outside"


class ConflictError(InputError):
    """The project has changed since the one who saves last saw it."""


@dataclass(frozen=True)
class Stored:
    """A working file with the digest that it should have, which makes it a key for caches."""

    folder: Path
    name: str
    sha256: str

    def named(self, name: str | None = None) -> NamedBytes:
        """The file as a job's input, under its own name unless given another."""
        return NamedBytes(name or self.name, self.read)

    def read(self, most: int = MOST_RESULT_BYTES) -> bytes:
        """Its bytes. Raises ConflictError if they no longer have this digest."""
        data = read_bytes(str(_within(self.folder, self.name)), most)
        if _digest(data) != self.sha256:
            raise ConflictError(f"{self.name} was changed from outside just now")
        return data


@dataclass(frozen=True)
class Project:
    """A folder, and its state when it was opened."""

    folder: Path
    state: State
    token: str = ""  # a digest of project.json, which each form sends back to `require_seen`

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
        return [name for name in names if not _matches(self.state, name, self.found(name))]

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
        """Save a new revision, and return the project as it then is.

        `did` describes the change, such as "Made the draw". `files` gives new contents, and None
        removes a file. `fields` are those of the `State`; `undo=None` makes the change final.

        A file that was changed from outside stops the save, unless `seen` names it to say that the
        caller has dealt with it. The history then keeps what was found there.
        """
        files, revision = files or {}, self.state.revision + 1
        if unseen := [name for name in self.changed_outside if name not in seen]:
            raise ConflictError(f"{unseen[0]} was changed from outside, so nothing was saved")
        kept, copies = dict(self.state.files), {}  # the new state's files; what its history gets
        for name, data in files.items():
            if data is None:
                kept.pop(name, None)
            elif not _matches(self.state, name, data):
                kept[name], copies[name] = Kept(_digest(data), revision), data
            if name not in self.state.files and name not in OWN_FILES and self.found(name):
                raise ConflictError(f"{name} is in the way; rename it, or move it elsewhere")
        for name in self.changed_outside:
            if (theirs := self.found(name)) not in (None, files.get(name)):
                copies[f"{_CHANGED_OUTSIDE}/{name}"] = theirs or b""
        now = self.found(PROJECT)
        if now and now != _content(self.folder, _in_history(PROJECT, self.state.revision)):
            copies[f"{_CHANGED_OUTSIDE}/{PROJECT}"] = now
        state = replace(replace(self.state, undo=self.state.revision or None), **fields)
        state = replace(state, revision=revision, did=did, files=kept)
        _add_to_history(self.folder, revision, copies | {PROJECT: state.as_json()})
        return open_project(self.folder)

    def renamed(self, words: Mapping[str, Any]) -> "Project":
        """With another `name`, `noun` or `nouns`. These decide nothing, so are never locked."""
        return self.saved("Changed the names", **words)

    def kept_copy(self, name: str, kept: Kept) -> bytes:
        """A file as it was at an earlier revision."""
        data = _content(self.folder, copy := _in_history(name, kept.revision))
        if data is None or _digest(data) != kept.sha256:
            raise InputError(f"the copy {copy} is missing or was changed")
        return data

    def undone(self) -> "Project":
        """Go back by one edit. That is a new revision, so nothing is lost by it."""
        if self.state.undo is None:
            raise InputError("there is nothing to undo")
        before = _state_at(self.folder, self.state.undo)
        if before is None:
            raise InputError(f"the copy {_in_history(PROJECT, self.state.undo)} is missing")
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
    return (folder / PROJECT).is_file() or (folder / _in_history(PROJECT, 1)).is_file()


def open_project(folder: Path) -> Project:
    """Open it, and finish any save that was cut short. An empty folder is a project to come."""
    data = _content(folder, PROJECT)
    state = State() if data is None else state_in(data)
    while newer := _state_at(folder, state.revision + 1):
        data = _apply_revision(Project(folder, state), newer)
        state = newer
    return Project(folder, state, _digest(data or b"")[:16])


def _apply_revision(project: Project, newer: State) -> bytes:
    """Copy the next revision over the working files, and return its project.json.

    A file whose content is neither the older revision's nor saved in the history was changed from
    outside meanwhile. It is left alone, so that `changed_outside` reports it.
    """
    folder, older = project.folder, project.state
    for name in dict.fromkeys([*older.files, *newer.files, *OWN_FILES]):
        now = project.found(name)
        aside = _content(folder, _in_history(f"{_CHANGED_OUTSIDE}/{name}", newer.revision))
        may_replace = _matches(older, name, now) or now in (None, aside)
        if may_replace and not _matches(newer, name, now):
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
        os.rename(scratch, folder / _in_history("", revision))  # fails if another server was first
    except OSError as error:
        if _state_at(folder, revision):
            raise ConflictError("the project was changed elsewhere just now; try again") from None
        raise InputError(f"cannot save in {folder}: {error.strerror}") from None
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def _state_at(folder: Path, revision: int) -> State | None:
    data = _content(folder, _in_history(PROJECT, revision))
    return None if data is None else replace(state_in(data), revision=revision)


def history_folder(revision: int) -> str:
    """Where the copies of a revision are, within a project."""
    return f"{HISTORY}/{revision:04}"


def _in_history(name: str, revision: int) -> str:
    return f"{history_folder(revision)}/{name}"


def _matches(state: State, name: str, data: bytes | None) -> bool:
    """Whether this is the content that the state records. None matches a file that it lacks."""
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
