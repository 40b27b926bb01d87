"""Makes a project's instance: its sheets are imported, and what she typed is laid over that."""

import json
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from pathlib import PurePath
from typing import Any, TypeAlias

from fairassign_cli.errors import InputError
from fairassign_cli.files.document import parse
from fairassign_cli.files.text import NamedBytes, decode, in_memory
from fairassign_cli.notices import Notice
from fairassign_cli.service import importing
from fairassign_cli.service.attempts import Attempt, attempt
from fairassign_cli.service.importing import FILE_OPTIONS, OPTIONS, Imported, Question, ShownSheet
from fairassign_cli.service.inputs import load_any
from fairassign_cli.service.project.codes import CODE_OPTIONS, NAME, coded
from fairassign_cli.service.project.edits import (
    Data,
    Place,
    applied,
    extended,
    with_numbers,
    without,
)
from fairassign_cli.service.project.folder import Project
from fairassign_cli.service.project.state import INSTANCE, SHEETS, Edit, State
from fairassign_cli.views.formats import data_text

Sheets: TypeAlias = tuple[tuple[str, bytes], ...]  # names and contents, the answers first
SOURCE = "source"  # among uploads: the answers themselves
_SET_BY_ITEMS_FILE = ("seats", "minimum", "optional")


@dataclass(frozen=True)
class Draft:
    """How far the sheets and the edits get. With `data` and no `problems` there is an instance."""

    outcome: Imported | Question | None = None  # of the import, if there are sheets to read
    data: Data | None = None
    problems: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()  # about the instance; the import has its own

    @property
    def imported(self) -> Imported | None:
        """The import, if it went through."""
        return self.outcome if isinstance(self.outcome, Imported) else None

    @property
    def question(self) -> Question | None:
        """What the import asks. One that stopped with no answer to offer is among `problems`."""
        return self.outcome if isinstance(self.outcome, Question) and not self.problems else None

    @property
    def sheet(self) -> ShownSheet | None:
        """The answers, as far as they were understood."""
        return self.outcome.sheet if self.outcome else None

    @property
    def items_sheet(self) -> ShownSheet | None:
        """The table of seats, likewise."""
        return self.outcome.other_sheets.get("items") if self.outcome else None


def is_instance(name: str | None) -> bool:
    """Whether a project starts from an instance that was made elsewhere, and has no sheets."""
    return PurePath(name or "").suffix.lower() in (".yaml", ".yml", ".json")


def instance_data(file: NamedBytes) -> Data:
    """The plain data of an instance file that is known to be sound."""
    return with_numbers(parse(decode(file.read(), file.label), file.label).data)


def draft_of(project: Project) -> Draft:
    """What the project's sheets and edits give now."""
    return _draft(project.state, _sheets(project, project.state, {}))


def _sheets(project: Project, state: State, new: Mapping[str, bytes]) -> Sheets:
    names = [state.source, *(state.options.get(option) for option in FILE_OPTIONS)]
    found = []
    for name in map(str, filter(None, names)):
        if name in new:
            found.append((name, new[name]))
        elif stored := project.file(name):
            found.append((name, stored.read()))
        else:
            raise InputError(f"the project has no file {name!r}")
    return tuple(found)


def _draft(state: State, sheets: Sheets) -> Draft:
    edits = json.dumps([vars(edit) for edit in state.edits])
    return _edited(sheets, json.dumps(state.options), edits)


@lru_cache(maxsize=2)
def _imported(sheets: Sheets, options: str) -> Attempt[Any]:
    """The first sheet holds the answers. Arguments are text and bytes, so that they can be keys."""
    files = {name: in_memory(PurePath(name).name, data) for name, data in sheets}

    def job() -> Imported | Question | Data:
        if not sheets:
            raise InputError("the project has no answers yet")
        source, values = files[sheets[0][0]], json.loads(options)
        if is_instance(source.name):
            load_any(source)
            return instance_data(source)
        values = {name: one for name, one in values.items() if name not in CODE_OPTIONS}
        values |= {option: files[values[option]] for option in FILE_OPTIONS if option in values}
        return importing.import_table(source, importing.options_of(values))

    return attempt(job)


@lru_cache(maxsize=2)
def _edited(sheets: Sheets, options: str, edits: str) -> Draft:
    done = _imported(sheets, options)
    if done.error:
        return Draft(problems=done.error.notices)
    if isinstance(asked := done.result, Question):
        return Draft(asked, problems=() if asked.answers or asked.words else asked.error.notices)
    imported = done.result if isinstance(done.result, Imported) else None
    base: Any = imported.instance if imported else done.result
    merged = attempt(lambda: applied(base, [Edit(**edit) for edit in json.loads(edits)]))
    checked = attempt(lambda: load_any(merged.result or {}))
    problems = checked.error.notices if checked.error else ()
    return Draft(imported, merged.result, problems, (*merged.notices, *checked.notices))


def require_unlocked(project: Project) -> None:
    """The instance is locked for as long as its odds stand published."""
    if project.state.published:
        raise InputError("The chances are published, so this is locked. Unlock it under Odds.")


def revised(
    project: Project,
    did: str,
    *,
    options: Mapping[str, Any] | None = None,
    uploads: Mapping[str, NamedBytes] | None = None,
    values: Mapping[Place, Any] | None = None,
    forget: tuple[str, ...] | None = None,
    changed_sheets: Mapping[str, bytes] | None = None,
    seen: Collection[str] = (),
    is_strict: bool = False,
    **fields: Any,
) -> Project:
    """Save other import options, sheets or typed values, with the instance that they give.

    `uploads` are by the option that takes them, or SOURCE. `forget` drops the edits at a path.
    `changed_sheets` and `seen` are for files that were changed from outside.

    Typed values that spoil a sound instance are refused, and so are answers that no option could
    make readable. Options are saved even if they leave a
    question or a problem, since the way to the right ones may lead through wrong ones;
    `is_strict` refuses those that leave a problem.
    """
    require_unlocked(project)
    state = replace(project.state, **fields)
    state, new = _with_uploads(project, state, uploads or {})
    state = replace(state, options=_with_options(state.options, options or {}))
    if forget is not None:
        state = replace(state, edits=without(state.edits, forget))
    sheets = _sheets(project, state, {**(changed_sheets or {}), **new})
    draft = _draft(state, sheets)
    is_unreadable = draft.problems and not any(one.options for one in draft.problems)
    if (is_strict and draft.problems) or (
        SOURCE in (uploads or ()) and is_unreadable and not (draft.data or draft.sheet)
    ):
        raise InputError(*(one.text for one in draft.problems))
    if values:
        if draft.data is None:
            raise InputError("settle the answers first")
        known, state = (
            draft.problems,
            replace(state, edits=extended(state.edits, draft.data, values)),
        )
        draft = _draft(state, sheets)
        if further := [one.text for one in draft.problems if one not in known]:
            raise InputError(*further)
    instance = None if draft.data is None or draft.problems else _as_file(draft.data)
    if instance and state.options.keys() & CODE_OPTIONS:
        state, sheets, instance = _with_codes(project, state, draft, dict(sheets))
    elif instance and is_instance(state.source) and not state.edits:
        instance = sheets[0][1]  # with its comments
    unused = dict.fromkeys(name for name in state.files if name.startswith(f"{SHEETS}/"))
    changed = {"source": state.source, "options": state.options, "edits": state.edits}
    files = {**unused, **dict(sheets), INSTANCE: instance}
    return project.saved(did, files, seen=seen, **fields | changed)


def _as_file(data: Data) -> bytes:
    return "".join(data_text(data, "yaml")).encode()


def _with_codes(
    project: Project, state: State, draft: Draft, sheets: dict[str, bytes]
) -> tuple[State, Sheets, bytes]:
    """Codes are random, so the instance that first has one is kept among the sheets, for later."""
    kept = state.options.get("codes_from")
    earlier = in_memory(kept, sheets[kept]) if kept else None
    heading = draft.imported.id_heading if draft.imported else NAME
    data, has_new = coded(draft.data or {}, heading, earlier)
    instance = _as_file(data)
    if has_new:
        sheets.pop(kept or "", None)
        sheets[kept := _free_name(project, "codes.yaml", sheets)] = instance
    options = {name: one for name, one in state.options.items() if name not in CODE_OPTIONS}
    return replace(state, options=options | {"codes_from": kept}), tuple(sheets.items()), instance


def _with_options(stated: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """None takes an option back, and with it those that need it. A new one ends its rivals."""
    importing.options_of({name: one for name, one in values.items() if name not in FILE_OPTIONS})
    given = {name: one for name, one in values.items() if one not in (None, [], ())}
    taken_back = values.keys() - given.keys()
    options = {
        name: one
        for name, one in stated.items()
        if name in OPTIONS
        and name not in taken_back
        and OPTIONS[name].excludes not in given
        and all(OPTIONS[other].excludes != name for other in given)
    } | given
    for _ in range(2):  # what needs an option may be needed in turn
        lacking = {n for n in options if OPTIONS[n].needs and not options.keys() & OPTIONS[n].needs}
        options = {name: one for name, one in options.items() if name not in lacking - set(given)}
    return json.loads(json.dumps(options))


def _with_uploads(
    project: Project, state: State, uploads: Mapping[str, NamedBytes]
) -> tuple[State, dict[str, bytes]]:
    new: dict[str, bytes] = {}
    for role, upload in uploads.items():
        if not (data := upload.read()).strip():
            raise InputError(f"{upload.label}: the file is empty")
        new[name := _free_name(project, upload.name, new)] = data
        if role == SOURCE:
            state = replace(state, source=name, options={} if is_instance(name) else state.options)
            continue
        options, edits = state.options | {role: name}, state.edits
        if role == "items":  # its seats must not lose to those that were typed before it came
            options.pop("capacity", None)
            edits = [
                edit
                for edit in edits
                if edit.path[0] != "items" or edit.path[-1] not in _SET_BY_ITEMS_FILE
            ]
        state = replace(state, options=options, edits=edits)
    return state, new


def _free_name(project: Project, given: str, new: Mapping[str, bytes]) -> str:
    """A browser may send any name, so only its harmless characters are kept."""
    last = PurePath(
        re.sub(r"[^\w .()-]", "_", re.split(r"[/\\]", given)[-1]).strip(". ") or "sheet"
    )
    stem, suffix = last.stem[:50], last.suffix[:8]
    names = (f"{SHEETS}/{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
    taken = {name.casefold() for name in (*new, *project.state.files)}
    return next(n for n in names if n.casefold() not in taken and project.found(n) is None)
