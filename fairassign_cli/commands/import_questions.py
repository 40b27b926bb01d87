"""On a terminal, `fairassign import` asks where it would otherwise stop."""

import os
import re
import sys
from collections.abc import Sequence
from typing import Any

from fairassign_cli import progress
from fairassign_cli.commands.flags import with_flags
from fairassign_cli.service.importing import Question
from fairassign_cli.views.output import tell


def can_ask(paths: Sequence[str]) -> bool:
    """Each answer reads the files again, which a pipe does not allow."""
    is_watched = all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
    return is_watched and all(path != "-" and os.path.isfile(path) for path in paths)


def ask(question: Question) -> dict[str, Any]:
    """The option values that the answer stands for."""
    return _put_in_order(question) if question.words else _pick(question)


def _pick(question: Question) -> dict[str, Any]:
    answers, person = question.answers, question.telling_person()
    shown = [one.preview[person] if one.preview and person is not None else None for one in answers]
    rows = {one.typed for one in shown if one}
    tell(with_flags(question.cause))
    if len(rows) == 1 and any(rows):
        tell(f"One answer reads: {rows.pop()}")
    for number, (answer, example) in enumerate(zip(answers, shown, strict=True), 1):
        tell(f"  {number}. {with_flags(answer.advice)}")
        if example:
            tell(f"     {example}")
    while len(picked := _numbers("Type a number", len(answers), question)) != 1:
        pass
    return answers[picked[0]].values


def _put_in_order(question: Question) -> dict[str, Any]:
    tell(with_flags(question.cause))
    for number, word in enumerate(question.words, 1):
        tell(f"  {number}. {word}")
    which = "the acceptable ones" if question.may_leave_out else "all"
    while True:
        typed = _numbers(f"Type the numbers of {which}, best first", len(question.words), question)
        if values := question.values_for([question.words[number] for number in typed]):
            return values


def _numbers(prompt: str, count: int, question: Question) -> list[int]:
    """What was typed, from 0; nothing if it makes no sense. An empty line gives up."""
    with progress.hidden():
        print(f"{prompt} (Enter stops): ", end="", file=sys.stderr, flush=True)
        line = sys.stdin.readline()
    if not line.strip():
        raise question.error
    typed = [int(one) - 1 for one in re.findall(r"[0-9]{1,9}", line)]
    is_sound = len(set(typed)) == len(typed) and all(0 <= one < count for one in typed)
    return typed if is_sound else []
