"""One progress bar on standard error, shown only on a terminal and only for long work."""

import sys
import time
from typing import TYPE_CHECKING

from fairassign_cli import progress

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE = 0.7  # seconds before a bar appears
_INTERVAL = 0.1


class _Bar:
    def __init__(self) -> None:
        self._due = time.monotonic() + _PATIENCE
        self._shown: Progress | None = None

    def __call__(self, task: str, done: float) -> None:
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _INTERVAL
        if self._shown is None:
            self._shown = _started()
        self._shown.update(self._shown.task_ids[0], description=task, completed=done, refresh=True)

    def hide(self) -> None:
        if self._shown is not None:
            self._shown.stop()
            self._shown, self._due = None, time.monotonic() + _PATIENCE


def _started() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    bar = Progress(
        "{task.description}",
        BarColumn(),
        TaskProgressColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("", total=1)
    bar.start()
    return bar


def show_progress() -> None:
    if sys.stderr and sys.stderr.isatty():
        progress.listener.set(_Bar())


def hide_progress() -> None:
    """Clear the line, so that something else can be written."""
    if isinstance(bar := progress.listener.get(), _Bar):
        bar.hide()
