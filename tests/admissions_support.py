"""Random markets with quotas, reserves, weights and teams, for the tests of each."""

import warnings
from itertools import count, islice

from reference import fractions
from reference.admissions import AdmissionsReference, random_instance

import fairassign_cli as fa
from fairassign_cli.errors import InputWarning


def load(instance):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return fa.load(instance)


def markets(rules, how_many, **sizes):
    """So many instances with these rules that can be met, each with its market and reference."""

    def every():
        for seed in count():
            instance = random_instance(seed, set(rules.split()), **sizes)
            try:
                yield instance, load(instance), AdmissionsReference(instance)
            except fa.InputError as error:
                assert "cannot be met" in str(error) or "the minimum is" in str(error)

    return islice(every(), how_many)


def exact_odds(market, algorithm):
    return fractions(fa.solve(market, algorithm, exact=True).to_dict()["assignment"])


def verdicts(market, odds, require="all"):
    found = fa.audit(market, odds, require=require).to_dict()
    return found["properties"] | {"feasible": found["feasible"]}
