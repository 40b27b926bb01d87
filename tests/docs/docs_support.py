"""What the tests of the manual share."""

import re
from itertools import count

from admissions_support import load
from reference.admissions import random_instance

import fairassign_cli as fa

ROUNDS = {"slots": ["Mon", "Tue"], "picks": 2}


def blocks_of(page):
    """The language, title and text of each fenced block."""
    fenced = r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$'
    return re.findall(fenced, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def market_with(*rules):
    """A market with these rules whose minimums can be met."""
    for seed in count():
        instance = random_instance(seed, set(rules), agents=4)
        try:
            return load(instance | {key: ROUNDS[key] for key in rules if key in ROUNDS})
        except fa.InputError as error:
            if "cannot be met" not in str(error):
                raise
