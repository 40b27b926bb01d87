"""Runs a job so that all it has to say comes back as data, and nothing is printed or raised."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.notices import Notice, collected

Result = TypeVar("Result")


@dataclass(frozen=True)
class Attempt(Generic[Result]):
    """A job's result, or else the error that stopped it, with the warnings that it gave."""

    result: Result | None
    notices: tuple[Notice, ...]
    error: InputError | None = None


def attempt(
    job: Callable[[], Result], on_progress: Callable[[str, float], None] | None = None
) -> Attempt[Result]:
    """Run the job. `on_progress` hears the name of each stage, and the fraction of it that is done.

    Jobs in different threads do not hear each other.
    """
    with collected() as heard, progress.listening(on_progress):
        try:
            result, error = job(), None
        except InputError as raised:
            result, error = None, raised
    return Attempt(result, tuple(dict.fromkeys(heard)), error)
