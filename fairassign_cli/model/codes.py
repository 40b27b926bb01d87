"""Short random codes that stand for people in public files, such as K7PX4D.

A code starts with a letter and has no vowels, so that it is no word, number or date, and it has no
characters that look alike. With 1, 2, ..., 6 as the weights of its characters' places in ALPHABET,
their sum is a multiple of 23. Since 23 is prime, no code turns into another by one wrong character
or by two that change places.
"""

import secrets
from collections.abc import Container

ALPHABET = "2346789CDFHJKMNPQRTVWXY"
LENGTH = 6
_LETTERS = ALPHABET.lstrip("0123456789")


def is_code(text: str) -> bool:
    """Whether the text is a code whose check character is right."""
    if len(text) != LENGTH or text[0] not in _LETTERS or not set(text) <= set(ALPHABET):
        return False
    return _weighted_sum(text) % len(ALPHABET) == 0


def new_code(taken: Container[str]) -> str:
    """A code that is not taken, from the system's randomness, so that it says nothing of anyone."""
    while True:
        start = secrets.choice(_LETTERS)
        start += "".join(secrets.choice(ALPHABET) for _ in range(LENGTH - 2))
        check = -_weighted_sum(start) * pow(LENGTH, -1, len(ALPHABET)) % len(ALPHABET)
        if (code := start + ALPHABET[check]) not in taken:
            return code


def _weighted_sum(text: str) -> int:
    return sum(weight * ALPHABET.index(one) for weight, one in enumerate(text, 1))
