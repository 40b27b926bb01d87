"""Lets long work say how far it is without knowing who listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)
hider: ContextVar[Callable[[], AbstractContextManager[None]]] = ContextVar(
    "hider", default=nullcontext
)


def report(task: str, done: float) -> None:
    """Say that the fraction `done` of `task` is finished."""
    if listen := listener.get():
        listen(task, done)


def hidden() -> AbstractContextManager[None]:
    """Keep the display off the terminal, while something else is written or typed there."""
    return hider.get()()


@contextmanager
def listening(listen: Callable[[str, float], None] | None) -> Iterator[None]:
    """Hand the reports of this thread to `listen`, or to nobody."""
    token = listener.set(listen)
    try:
        yield
    finally:
        listener.reset(token)


def silenced() -> AbstractContextManager[None]:
    """Ignore reports inside this block, for the parts of a task that reports its own progress."""
    return listening(None)
