"""Lets long work say how far it is without knowing who listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def report(task: str, done: float) -> None:
    """Say that the fraction `done` of `task` is finished."""
    if listen := listener.get():
        listen(task, done)


@contextmanager
def silenced() -> Iterator[None]:
    """For the parts of a task that reports its own progress."""
    token = listener.set(None)
    try:
        yield
    finally:
        listener.reset(token)
