"""What a job tells its caller beside the result, in words that suit any caller.

A message may name one of the caller's options, by `setting`. The command line spells that as a
flag, Python as an argument, and the workbench as the label of a field.
"""

import json
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeAlias

Spelling: TypeAlias = Callable[[str, Any], str]  # from an option's name and its value, or None

# Unicode sets these two characters aside for a program's own use, so no real name holds them.
_MENTION = re.compile('\ufdd0(\\["[a-z_]+", [ -~]*\\])\ufdd1')


class InputWarning(UserWarning):
    """Input that has a meaning, though perhaps not the intended one."""


def setting(name: str, value: object = None) -> str:
    """Stands in a message for an option, perhaps with a value. `name` is the Python argument."""
    return f"\ufdd0{json.dumps([name, value])}\ufdd1"


def as_argument(name: str, value: Any) -> str:
    """Spell an option for someone who calls the Python functions."""
    return f"`{name}`" if value is None else f"`{name}={value!r}`"


@dataclass(frozen=True)
class Notice:
    """One message. `str` spells its options as Python arguments."""

    text: str

    @property
    def options(self) -> list[str]:
        """The names of the options that it mentions."""
        return [mention[0] for mention in map(_option_in, _MENTION.finditer(self.text)) if mention]

    def spelt(self, spelling: Spelling) -> str:
        """The message, with each option as `spelling` writes it."""

        def spell(match: re.Match[str]) -> str:
            return spelling(*mention) if (mention := _option_in(match)) else match[0]

        return _MENTION.sub(spell, self.text)

    def __str__(self) -> str:
        return self.spelt(as_argument)


def _option_in(match: re.Match[str]) -> tuple[str, Any] | None:
    try:
        name, value = json.loads(match[1])
    except ValueError:
        return None
    return name, value


def _as_python_warning(notice: Notice) -> None:
    warnings.warn(str(notice), InputWarning, stacklevel=3)


_listener: ContextVar[Callable[[Notice], None]] = ContextVar("notices", default=_as_python_warning)


def warn(message: str) -> None:
    """Tell whoever listens in this thread. If nobody does, it is a Python warning."""
    _listener.get()(Notice(message))


@contextmanager
def listening(listener: Callable[[Notice], None]) -> Iterator[None]:
    """Hand each warning of this thread to `listener` as it comes."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def collected() -> Iterator[list[Notice]]:
    """Gather the warnings of this thread in a list, and tell nobody else."""
    heard: list[Notice] = []
    with listening(heard.append):
        yield heard
