"""Fair assignment when the priority among agents is uncertain."""

from typing import TYPE_CHECKING, Any

from fairassign_cli.errors import InputError

if TYPE_CHECKING:
    from fairassign_cli.api import (
        audit,
        compare,
        decompose,
        draw,
        explain,
        import_table,
        load,
        refill,
        report,
        solve,
        verify,
    )

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "audit",
    "compare",
    "decompose",
    "draw",
    "explain",
    "import_table",
    "load",
    "refill",
    "report",
    "solve",
    "verify",
]


def __getattr__(name: str) -> Any:
    # Importing the API loads NumPy and pydantic, which `fairassign --help` must not wait for.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from fairassign_cli import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
