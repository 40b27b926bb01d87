"""Checks an instance."""

from fairassign_cli.service.inputs import Instance, load
from fairassign_cli.views.validity import Entry, valid_entry


def validate(instance: Instance) -> Entry:
    """Sum up an instance, or raise every problem that it has."""
    return valid_entry(load(instance))
