"""What can go wrong that is not a bug."""

from collections.abc import Collection, Iterable, Sequence
from itertools import islice

from fairassign_cli.notices import InputWarning as InputWarning  # programs filter it by this name
from fairassign_cli.notices import Notice


class InputError(ValueError):
    """Bad input or usage. `problems` holds one message for each thing to correct.

    `notices` holds the same messages with their options not yet spelt for a Python caller.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.notices = tuple(map(Notice, problems))
        self.problems = tuple(map(str, self.notices))

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InfeasibleError(InputError):
    """The odds give out more than there is."""


class UnattainableError(InputError):
    """No lottery with these odds has the property that was asked for."""


class UnverifiedError(InputError):
    """A receipt that further work would rest on does not verify."""


class UndecidedError(InputError):
    """The work limit was reached before such a lottery was found or ruled out."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """Return "; did you mean ...?" with the nearest known name, or nothing."""
    from difflib import get_close_matches

    # Comparing is slow, and a city has many names: look at those of a similar length.
    similar = (name for name in known if abs(len(name) - len(wrong)) <= 4 + len(wrong) // 2)
    folded = {name[:80].casefold(): name for name in islice(similar, 5_000)}
    nearest = get_close_matches(wrong[:80].casefold(), folded, n=1, cutoff=0.6)
    return f"; did you mean {folded[nearest[0]]!r}?" if nearest else ""


def require_one_of(what: str, given: str, known: Collection[str]) -> str:
    """Return the known word that `given` spells, in any letter case."""
    word = str(given).strip().lower()
    if word not in known:
        choices = ", ".join(known)
        raise InputError(
            f"unknown {what} {given!r} (choose from {choices}){suggestion(word, known)}"
        )
    return word


def some_of(names: Sequence[str], most: int = 5) -> str:
    """Quote the first few names and count the rest."""
    shown = ", ".join(map(repr, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    """Such as "1 seat" or "1,200 seats"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
