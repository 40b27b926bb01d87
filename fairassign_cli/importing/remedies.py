"""What a file leaves open, and the option values that settle it.

Advice is written from the very values that settle a matter, so a message, a question on a terminal,
a button in the workbench and a test that follows the advice cannot differ.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.notices import setting, warn

_MOST_ADVISED = 7
_MOST_PROBLEMS = 20


class Remedy:
    """Values for ImportOptions, and the `condition` under which they are the right ones."""

    def __init__(self, condition: str, **values: Any) -> None:
        self.condition, self.values = condition, values

    def __str__(self) -> str:
        return f"{self.settings} {self.condition}"

    @property
    def settings(self) -> str:
        """The values, as a message names them."""
        return " ".join(setting(*pair) for pair in self.values.items() if pair[1] is not None)


class EvidentRemedy(Remedy):
    """One whose values speak for themselves, so that a message leaves out its condition."""

    def __str__(self) -> str:
        return self.settings


def confirming(**values: Any) -> Remedy:
    """The values that state what was guessed, and so end the warning."""
    return Remedy("to confirm this", **values)


class UnsettledError(InputError):
    """The import stops until someone picks a remedy, or puts `words` in order for `option`.

    The message is the cause with the remedies as advice, unless `told` words it another way.
    """

    def __init__(
        self,
        cause: str,
        *remedies: Remedy,
        told: Sequence[str] = (),
        option: str = "",
        words: Sequence[str] = (),
    ) -> None:
        super().__init__(*(told or [_advised(cause, remedies)]))
        self.cause, self.remedies, self.option, self.words = cause, remedies, option, words


def unknown_order(cause: str, words: Sequence[str], option: str = "scale") -> UnsettledError:
    """Asks for the order of these words. Those left out of a `scale` are not acceptable."""
    advice = f"list them, best first, with {setting(option, list('ABC'))}"
    if option == "scale":
        advice = (
            f"list the acceptable words, best first, with {setting('scale', ['A', 'B'])} and give "
            f"each of the others to {setting('unacceptable')}"
        )
    return UnsettledError(cause, told=[f"{cause}; {advice}"], option=option, words=words)


class DoubtText(str):
    """A warning about a guess, from which a listener can take the remedies."""

    cause: str
    remedies: Sequence[Remedy]


def doubt(taken: str, *others: Remedy, told: str = "") -> None:
    """Warn which guess was taken, and name the others. `told` words the warning another way."""
    text = DoubtText(told or _advised(taken, others))
    text.cause, text.remedies = taken, others
    warn(text)


def curable(cause: str, advice: str, remedies: Iterable[Remedy]) -> UnsettledError:
    """An error that gives its advice in words, and offers whatever remedies there are."""
    return UnsettledError(cause, *remedies, told=[f"{cause}; {advice}"])


def require_none(problems: Iterable[str], *advice: str, remedies: Iterable[Remedy] = ()) -> None:
    """Stop with all these problems at once, if there are any. `remedies` cure the first."""
    found = list(problems)
    if len(found) > _MOST_PROBLEMS:
        found[_MOST_PROBLEMS:] = [f"and {len(found) - _MOST_PROBLEMS:,} more problems"]
    if found and (cures := list(remedies)):
        raise UnsettledError(found[0], *cures, told=[*found, *advice])
    if found:
        raise InputError(*found, *advice)


def listed(things: Iterable[object], most: int = 6) -> str:
    """As "a, b and c". Past `most` of them, the rest are only counted."""
    texts = list(map(str, things))
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most:,} more"
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def _advised(cause: str, remedies: Sequence[Remedy]) -> str:
    return f"{cause}; give {', or '.join(map(str, remedies[:_MOST_ADVISED]))}"
