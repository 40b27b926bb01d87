"""When two spellings are one name."""

import unicodedata


def fold(name: str) -> str:
    """Drop letter case, surrounding space and the Unicode normal form."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name.strip()).casefold())
