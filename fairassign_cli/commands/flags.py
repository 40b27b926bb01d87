"""Spells options as flags. No other layer knows that they are flags."""

import shlex
from typing import Any

from fairassign_cli.notices import Notice


def as_flag(name: str, value: Any = None) -> str:
    """An option as it is typed in a shell. A list repeats the flag, unless commas will do."""
    flag = "--" + name.replace("priority_class", "class").replace("_", "-")
    if value is None or value is True:
        return flag
    if value is False:
        return f"--no-{flag[2:]}"
    texts = [str(one) for one in (value if isinstance(value, list | tuple) else [value])]
    if len(texts) > 1 and "," not in "".join(texts) and _takes_commas(name):
        texts = [",".join(texts)]
    return shlex.join(part for one in texts for part in (flag, "tab" if one == "\t" else one))


def _takes_commas(name: str) -> bool:
    from fairassign_cli.importing.options import OPTIONS  # late, so that others start no slower

    return name in OPTIONS and OPTIONS[name].commas


def with_flags(notice: Notice) -> str:
    """The message as the command line words it."""
    return notice.spelt(as_flag)
