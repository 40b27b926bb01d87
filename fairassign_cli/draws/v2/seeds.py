"""Seeds that look the same are the same.

The characters are listed here, and not asked of Python, whose Unicode tables change.
"""

import re
from itertools import groupby
from unicodedata import normalize, ucd_3_2_0

_SPACE = re.compile(r"[\t-\r \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u2800\u3000]+")
# Control characters that are not white space, and Unicode's default ignorable code points.
_INVISIBLE = re.compile(
    r"[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f"
    r"\u200b-\u200f\u202a-\u202e\u2060-\u206f\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufffb"
    r"\U0001bca0-\U0001bca3\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)


def standard_seed(seed: str) -> str:
    """The seed without invisible characters, with single spaces, and in one Unicode form."""
    seed = _SPACE.sub(" ", _INVISIBLE.sub("", seed)).strip(" ")
    # Unicode promises never to change the normal form of characters that it already has.
    runs = groupby(seed, key=lambda character: ucd_3_2_0.category(character) != "Cn")
    return "".join(
        normalize("NFC", "".join(run)) if is_old else "".join(run) for is_old, run in runs
    )
