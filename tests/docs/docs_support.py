"""What the tests of the manual share."""

import re


def blocks_of(page):
    """The language, title and text of each fenced block."""
    fenced = r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$'
    return re.findall(fenced, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
