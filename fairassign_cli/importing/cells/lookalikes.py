"""Points out names that may be one name typed in two ways, where no list says which exist.

"Dr Okafor" and "Okafor." would each get the supervisor's whole cap. They are not joined, since
Lindqvist and Lindquist may be two people.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

from fairassign_cli.importing.cells.catalogue import nearest, same_as
from fairassign_cli.importing.cells.words import numbers_in, plain
from fairassign_cli.importing.remedies import doubt
from fairassign_cli.notices import warn

_TITLES = {"dr", "prof", "professor", "mr", "mrs", "ms"}
_SHORTEST_WITH_A_SLIP = 5  # letters; shorter words that differ in one are as a rule different
_LONGEST_NAME = 100  # characters; a longer text has too many slips to list
_MOST_PAIRS = 5
_RARE = 2  # uses of an item; one so rare is suspect even if it only resembles a commoner one
_MOST_COMPARED = 300  # items; each is compared with every other


def warn_of_lookalikes(label: str, plural: str, names: Iterable[str]) -> None:
    """`names` holds each name as often as it is used. Only items can be joined by an option."""
    uses = Counter(names)
    first: dict[tuple[str, ...], str] = {}
    pairs = []
    for name in uses:
        alike = [first.setdefault(pattern, name) for pattern in _patterns(name)]
        pairs += [(other, name) for other in alike if other != name][:1]
    for name in list(uses)[:_MOST_COMPARED] if plural == "items" else ():
        if uses[name] <= _RARE and not any(name in pair for pair in pairs):
            others = (one for one in list(uses)[:_MOST_COMPARED] if uses[one] > uses[name])
            rivals = [one for one in others if numbers_in(one) == numbers_in(name)]
            pairs += [(other, name) for other in nearest(name, rivals, 0.7)[:1]]
    if not pairs:
        return
    shown = "; ".join(f"{other!r} and {name!r}" for other, name in pairs[:_MOST_PAIRS])
    more = f"; and {len(pairs) - _MOST_PAIRS:,} more" * (len(pairs) > _MOST_PAIRS)
    cause = f"{label}: these look alike, and are read as separate {plural}: {shown}{more}"
    if plural == "items":
        rarer_first = (sorted((late, early), key=uses.__getitem__) for early, late in pairs)
        doubt(cause, *(same_as(*pair) for pair in rarer_first))
    else:
        warn(f"{cause}. If two are the same, spell them the same")


def _patterns(name: str) -> Iterator[tuple[str, ...]]:
    """Two names share one if only accents, punctuation, titles, word order or a letter differ."""
    letters = unicodedata.normalize("NFD", plain(name))  # a Korean syllable is several letters
    parts = re.findall(r"\d+|[^\W\d_]+|[+#<>=]", letters)
    words = sorted(part for part in parts if part.isalpha() and part not in _TITLES)
    others = [part for part in parts if not part.isalpha()]
    if words:
        yield (*words, *others)
    if len(name) <= _LONGEST_NAME:
        for at, word in enumerate(words):
            for slip in _slips(word):
                yield (*words[:at], slip, *words[at + 1 :], *others)


def _slips(word: str) -> Iterator[str]:
    """The word with "?" for one letter that is missing or wrong, other than the first."""
    if len(word) >= _SHORTEST_WITH_A_SLIP:
        for place in range(1, len(word) + 1):
            yield f"{word[:place]}?{word[place:]}"
            yield f"{word[:place]}?{word[place + 1 :]}"
