"""Runs a job so that all it has to say comes back as data, and nothing is printed or raised."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, Generic, ParamSpec, TypeVar, cast

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.notices import Notice, collected, warn

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")


@dataclass(frozen=True)
class Attempt(Generic[Result]):
    """A job's result, or else the error that stopped it, with the warnings that it gave."""

    result: Result | None
    notices: tuple[Notice, ...]
    error: InputError | None = None

    def told(self) -> Result:
        """Give the warnings again, and then the result or the error, as the job itself would."""
        for notice in self.notices:
            warn(notice.text)
        if self.error:
            raise self.error
        return cast(Result, self.result)


def attempt(
    job: Callable[[], Result], on_progress: Callable[[str, float], None] | None = None
) -> Attempt[Result]:
    """Run the job. `on_progress` hears the name of each stage, and the fraction of it that is done.

    Jobs in different threads do not hear each other.
    """
    with collected() as heard, progress.listening(on_progress or progress.listener.get()):
        try:
            result, error = job(), None
        except InputError as raised:
            result, error = None, raised
    return Attempt(result, tuple(dict.fromkeys(heard)), error)


def remembered(job: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The job with its last two attempts kept. A repeat warns and fails as the first one did."""

    def attempted(*arguments: Any, **options: Any) -> Attempt[Result]:
        return attempt(lambda: job(*arguments, **options))

    kept: Callable[..., Attempt[Result]] = lru_cache(maxsize=2)(attempted)

    @wraps(job)
    def repeated(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        return kept(*arguments, **options).told()

    return repeated
