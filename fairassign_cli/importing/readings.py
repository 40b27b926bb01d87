"""The ways to read a file that it leaves open.

Advice is written from the very flags that select a reading, so a message, a question on a terminal
and a test that follows the advice cannot differ.
"""

from collections.abc import Sequence
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.importing.options import flags_text
from fairassign_cli.notices import warn

_MOST_ADVISED = 7


class Reading:
    """`condition` says when it is right, and `flags` holds fields of ImportOptions."""

    def __init__(self, condition: str, **flags: Any) -> None:
        self.condition, self.flags = condition, flags

    def __str__(self) -> str:
        return f"{flags_text(self.flags)} {self.condition}".strip()


class AmbiguityError(InputError):
    """The import stops until someone picks a reading."""

    def __init__(self, cause: str, *readings: Reading) -> None:
        super().__init__(_advised(cause, readings))
        self.cause, self.readings = cause, readings


class UnknownOrderError(InputError):
    """The import stops until someone puts these words in order, for the flag of `field`."""

    def __init__(self, cause: str, advice: str, field: str, words: Sequence[str]) -> None:
        super().__init__(f"{cause}; {advice}")
        self.cause, self.field, self.words = cause, field, words


def doubt(taken: str, *others: Reading) -> None:
    """Warn which reading was taken, and name the others."""
    warn(_advised(taken, others))


def _advised(cause: str, readings: Sequence[Reading]) -> str:
    return f"{cause}; give {', or '.join(map(str, readings[:_MOST_ADVISED]))}"
