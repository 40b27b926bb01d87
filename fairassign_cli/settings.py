"""How a message names one of the caller's settings. Only the command line knows its flags."""

from collections.abc import Callable
from contextvars import ContextVar

spelling: ContextVar[Callable[[str], str]] = ContextVar("spelling", default="`{}`".format)


def setting(name: str) -> str:
    """`name` is the keyword argument of the Python interface."""
    return spelling.get()(name)
