"""Checks an instance."""

from fairassign_cli.rounds.schema import json_schema as json_schema
from fairassign_cli.service.inputs import Instance, load_any
from fairassign_cli.views.validity import Entry, valid_entry


def validate(instance: Instance) -> Entry:
    """Sum up an instance, or raise every problem that it has."""
    return valid_entry(load_any(instance))
