"""What the tests of the audit share."""

from fractions import Fraction

import fairassign_cli as fa

HOLDS = {"pass": True, "fail": False, "unknown": None}
NUMBERS = ("own", "theirs", "gap", "limit", "due", "probability", "worse", "filled")
RIVALS = {
    "items": ["a", "b"],
    "agents": {"ana": ["a", "b"], "ben": ["a", "b"]},
    "priority": {"rankings": [{"order": ["ana", "ben"]}]},
}


def audited(instance, odds, **options):
    return fa.audit(fa.load(instance), {"assignment": odds}, **options).to_dict()


def holds_in(entry):
    return {name: HOLDS[one["verdict"]] for name, one in entry["properties"].items()}


def in_floats(odds):
    return {a: {item: float(Fraction(p)) for item, p in row.items()} for a, row in odds.items()}


def as_lottery(terms):
    return {"lottery": [{"weight": weight, "assignment": outcome} for weight, outcome in terms]}


def mixed(slip):
    return {"ana": {"a": 1 - slip, "b": slip}, "ben": {"a": slip, "b": 1 - slip}}
