"""Spells options as flags. No other layer knows that they are flags."""

import shlex
from typing import Any

from fairassign_cli.notices import Notice


def as_flag(name: str, value: Any = None) -> str:
    """An option as it is typed in a shell. A list repeats the flag."""
    flag = "--" + name.replace("_", "-")
    if value is None or value is True:
        return flag
    if value is False:
        return f"--no-{flag[2:]}"
    values = value if isinstance(value, list | tuple) else [value]
    return shlex.join(part for one in values for part in (flag, str(one)))


def with_flags(notice: Notice) -> str:
    """The message as the command line words it."""
    return notice.spelt(as_flag)
