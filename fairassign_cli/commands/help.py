"""Help in a reader's words, and the same on every version of typer."""

import re
from typing import Any

from typer.core import TyperCommand


class PlainCommand(TyperCommand):
    """Typer's own shows `{INSTANCE}...`, `<list[str]>` and `[x>=1]`."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *map(_placeholder, self._parameters(ctx, "argument"))]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Typer groups flags only in its boxed help, which reads brackets as markup."""
        arguments = [(_name(one), one.help or "") for one in self._parameters(ctx, "argument")]
        sections = {"Arguments": arguments, "Options": []}
        for option in self._parameters(ctx, "option"):
            if record := option.get_help_record(ctx):
                title = getattr(option, "rich_help_panel", None) or "Options"
                sections.setdefault(title, []).append((record[0], _with_range_in_words(record[1])))
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def _parameters(self, ctx: Any, kind: str) -> list[Any]:
        return [one for one in self.get_params(ctx) if one.param_type_name == kind]


def _name(argument: Any) -> str:
    return argument.metavar or argument.name.upper()


def _placeholder(argument: Any) -> str:
    name = _name(argument) if argument.required else f"[{_name(argument)}]"
    return name if argument.nargs == 1 else f"{name}..."


def _with_range_in_words(text: str) -> str:
    text = re.sub(r"([-\d.]+)<=x<=([-\d.]+)", r"\1 to \2", text)
    return re.sub(r"\bx<=([-\d.]+)", r"up to \1", re.sub(r"\bx>=([-\d.]+)", r"\1 or more", text))
