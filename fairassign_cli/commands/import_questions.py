"""On a terminal, `fairassign import` asks where it would otherwise stop."""

import os
import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.importing.assembly import Example, Imported, import_file
from fairassign_cli.importing.options import ImportOptions, flags_text
from fairassign_cli.importing.readings import AmbiguityError, UnknownOrderError
from fairassign_cli.notices import Notice, collected, warn
from fairassign_cli.views.output import tell

_MOST_OFFERED = 9
_MOST_AHEAD = 3  # further questions that a preview answers with their first reading


def can_ask(paths: Sequence[str]) -> bool:
    """Each answer reads the files again, which a pipe does not allow."""
    is_watched = all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
    return is_watched and all(path != "-" and os.path.isfile(path) for path in paths)


def import_asking(path: str, options: ImportOptions) -> tuple[Imported, ImportOptions]:
    """The import, and the options that repeat it without a question."""
    while True:
        try:
            # Only the warnings of the last attempt are true of the result.
            with collected() as caught:
                imported = import_file(path, options)
        except AmbiguityError as error:
            flags = _pick(path, options, error)
        except UnknownOrderError as error:
            flags = _put_in_order(options, error)
        except InputError:
            _show(caught)
            raise
        else:
            _show(caught)
            return imported, options
        options = replace(options, **flags)


def _show(caught: list[Notice]) -> None:
    for one in caught:
        warn(one.text)


def _pick(path: str, options: ImportOptions, error: AmbiguityError) -> dict[str, Any]:
    readings = error.readings[:_MOST_OFFERED]
    previews = [_preview(path, replace(options, **reading.flags)) for reading in readings]
    # The first person on whom the readings differ shows what is at stake.
    side_by_side = zip(*filter(None, previews), strict=False)
    differing = (n for n, own in enumerate(side_by_side) if len({e.reading for e in own}) > 1)
    person = next(differing, None)
    rows = {examples[person].row for examples in previews if examples and person is not None}
    tell(error.cause)
    if len(rows) == 1 and any(rows):
        tell(f"One answer reads: {rows.pop()}")
    for number, (reading, examples) in enumerate(zip(readings, previews, strict=True), 1):
        tell(f"  {number}. {reading}")
        if examples and person is not None:
            tell(f"     {examples[person].reading}")
    while len(picked := _numbers("Type a number", len(readings), error)) != 1:
        pass
    return readings[picked[0]].flags


def _preview(path: str, options: ImportOptions) -> list[Example]:
    with collected():
        for _ in range(_MOST_AHEAD):
            try:
                return import_file(path, options).examples
            except AmbiguityError as error:
                options = replace(options, **error.readings[0].flags)
            except InputError:
                break
    return []


def _put_in_order(options: ImportOptions, error: UnknownOrderError) -> dict[str, Any]:
    may_leave_out = error.field == "scale"
    tell(error.cause)
    for number, word in enumerate(error.words, 1):
        tell(f"  {number}. {word}")
    prompt = f"Type the numbers of {'the acceptable ones' if may_leave_out else 'all'}, best first"
    while True:
        order = [error.words[n] for n in _numbers(prompt, len(error.words), error)]
        rest = [word for word in error.words if word not in order]
        if order and may_leave_out:
            return {"scale": order, "cells": None, "unacceptable": [*options.unacceptable, *rest]}
        if not rest:
            return {error.field: order}


def _numbers(prompt: str, count: int, error: InputError) -> list[int]:
    """What was typed, from 0; nothing if it makes no sense. An empty line gives up."""
    with progress.hidden():
        print(f"{prompt} (Enter stops): ", end="", file=sys.stderr, flush=True)
        line = sys.stdin.readline()
    if not line.strip():
        raise error
    typed = [int(one) - 1 for one in re.findall(r"[0-9]{1,9}", line)]
    is_sound = len(set(typed)) == len(typed) and all(0 <= one < count for one in typed)
    return typed if is_sound else []


def repeating_command(path: str, options: ImportOptions, **others: object) -> str:
    return f"fairassign import {shlex.quote(path)} {flags_text(vars(options) | others)}"
