"""From what went wrong to a message and an exit code."""

import os
import traceback
from collections.abc import Iterable
from dataclasses import dataclass

from fairassign_cli.commands.flags import with_flags
from fairassign_cli.errors import (
    InfeasibleError,
    InputError,
    UnattainableError,
    UndecidedError,
    UnverifiedError,
)
from fairassign_cli.files.text import label_of
from fairassign_cli.views.output import tell

FAILED, BAD_INPUT, UNDECIDED, BUG, INTERRUPTED = 1, 2, 3, 70, 130
EXIT_CODES = {"pass": 0, "fail": FAILED, "unknown": UNDECIDED}  # of a check, by its status


@dataclass(frozen=True)
class Failure:
    """What to tell the user about an error, and the code to exit with."""

    code: int
    messages: tuple[str, ...]

    def report(self) -> int:
        """Tell the messages, and return the exit code."""
        for message in self.messages:
            tell(f"error: {message}")
        return self.code


def failure_of(error: Exception) -> Failure:
    """The messages and the exit code for an exception. One that we do not expect is a bug."""
    if isinstance(error, InfeasibleError | UnattainableError | UnverifiedError):
        return Failure(FAILED, tuple(map(with_flags, error.notices)))
    if isinstance(error, UndecidedError):
        return Failure(UNDECIDED, tuple(map(with_flags, error.notices)))
    if isinstance(error, InputError):
        return Failure(BAD_INPUT, tuple(map(with_flags, error.notices)))
    if isinstance(error, MemoryError):
        return Failure(BAD_INPUT, ("out of memory; use fewer samples or a smaller instance",))
    if os.environ.get("FAIRASSIGN_DEBUG"):
        return Failure(BUG, tuple("".join(traceback.format_exception(error)).splitlines()))
    return Failure(
        BUG,
        (
            f"this is a bug in fairassign: {type(error).__name__}: {error}",
            "please report it, with what FAIRASSIGN_DEBUG=1 shows",
        ),
    )


def gravest(codes: Iterable[int]) -> int:
    """The code that matters most: a bug, then bad input, a failed check, and an undecided one."""
    seen = set(codes)
    return next((code for code in (BUG, BAD_INPUT, FAILED, UNDECIDED) if code in seen), 0)


def failure_with(instance: str, error: Exception) -> Failure:
    """Among several instances, every message has to say which one it is about."""
    failure, label = failure_of(error), label_of(instance)
    named = (
        why if why.startswith((f"{label}:", f"{label}[")) else f"{label}: {why}"
        for why in failure.messages
    )
    return Failure(failure.code, tuple(named))
