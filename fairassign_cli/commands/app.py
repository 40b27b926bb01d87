"""The `fairassign` command. Each subcommand imports what it needs only when it runs."""

import atexit
import gc
import os
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from keyword import iskeyword
from typing import Annotated, Any

import typer

from fairassign_cli import __version__
from fairassign_cli.commands.failures import INTERRUPTED, failure_of
from fairassign_cli.commands.flags import with_flags
from fairassign_cli.commands.help import PlainCommand
from fairassign_cli.notices import Notice, listening
from fairassign_cli.parallel import exit_before_native_code, solver_jobs
from fairassign_cli.views.output import tell, write
from fairassign_cli.views.progress_bar import showing_progress

COMMANDS = (
    "serve",
    "import",
    "solve",
    "audit",
    "decompose",
    "draw",
    "verify",
    "refill",
    "compare",
    "explain",
    "report",
    "validate",
    "schema",
    "generate",
    "experiment",
)


def _show_version(asked: bool) -> None:
    if asked:
        write([f"fairassign {__version__}\n"], None)
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Assign people to seats fairly when the priority among them is uncertain.

    Start with `serve`, which does the whole job in your browser. In the other commands an agent is
    a person, an item is what people choose, and an instance is the file that holds both.

    \b
    Examples:
      fairassign serve
      fairassign import responses.xlsx --items seats.csv -o instance.yaml
      fairassign solve instance.yaml
      fairassign audit instance.yaml
      fairassign draw instance.yaml --seed "4 8 15 16 23 42" -o receipt.json

    Exit codes: 0 done, 1 a check failed, 2 bad input, 3 undecided, 70 a bug.
    """


def _guarded(run: Callable[..., int | None]) -> Callable[..., None]:
    """Turn the outcome into an exit code here, because typer's own is 1 for any crash."""

    @wraps(run)
    def command(**options: Any) -> None:
        told: set[Notice] = set()

        def tell_once(notice: Notice) -> None:
            if notice not in told:
                told.add(notice)
                tell(f"warning: {with_flags(notice)}")

        solver_jobs.set(0)
        try:
            with listening(tell_once), showing_progress():
                code = run(**options) or 0
        except KeyboardInterrupt:
            code = INTERRUPTED
        except Exception as error:
            code = failure_of(error).report()
        raise typer.Exit(code)

    return command


def _app(names: Sequence[str]) -> typer.Typer:
    """Each command is a module here, whose `run` returns the exit code or None."""
    app = typer.Typer(
        add_completion=len(names) > 1,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        no_args_is_help=True,
    )
    settings = {"help_option_names": ["-h", "--help"]}
    if len(names) > 1:
        app.callback(context_settings=settings)(_overview)
    for name in names:
        module = import_module(f"{__package__}.{name}{'_' * iskeyword(name)}")
        app.command(name, cls=PlainCommand, context_settings=settings)(_guarded(module.run))
    return app


def main() -> None:
    """Run the command that `sys.argv` names, and exit with its code."""
    # A library's warning would otherwise show a line of its source.
    warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
    # Unwinding removes a half-written file; the default action would leave it.
    for stop in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(stop) is not signal.SIG_IGN:  # as under nohup
            signal.signal(stop, lambda number, _: sys.exit(128 + number))
    tune_the_process()
    try:
        _dispatch()
    except SystemExit as end:
        if isinstance(end.code, int):
            exit_before_native_code(end.code)
        if not isinstance(end.__context__, BrokenPipeError):  # typer makes `--help | head` exit 1
            raise


def tune_the_process() -> None:
    """Settings for speed that only the owner of a process may make. NumPy must come after."""
    # Results are millions of small containers without cycles, which the collector only slows.
    gc.set_threshold(1_000_000, 20, 100)
    atexit.register(gc.freeze)  # or it goes through every object again on the way out
    # Our matrices are too small for threads, which take longer to start than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it would search every package for them


def _dispatch() -> None:
    # Typer is handed the arguments: on Windows it would expand *, ~ and %NAME% in all that it
    # read itself, even in a seed. files/batches.py expands wildcards where instances are meant.
    # Building only the named command starts sooner, and its --help then needs no pydantic.
    if (name := "".join(sys.argv[1:2])) in COMMANDS:
        _app([name])(sys.argv[2:], prog_name=f"fairassign {name}")
    else:
        _app(COMMANDS)(sys.argv[1:], prog_name="fairassign")
