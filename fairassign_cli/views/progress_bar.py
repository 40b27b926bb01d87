"""One progress bar on standard error, shown only on a terminal and only for long work.

A thread of its own draws it, so it moves whether or not the work says how far it is.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from fairassign_cli import progress

_PATIENCE = 0.7  # seconds before a bar appears
_INTERVAL = 0.2
_STALE = 2.0  # seconds after which the task that was last reported may be over

_drawing = threading.Lock()
if hasattr(os, "register_at_fork"):  # a worker must not inherit a half-written line, or its locks
    os.register_at_fork(
        before=_drawing.acquire, after_in_parent=_drawing.release, after_in_child=_drawing.release
    )


class _Bar:
    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn

        self._display = Progress(
            "{task.description}",
            BarColumn(),
            TaskProgressColumn(),
            "{task.fields[seconds]:.0f} s",
            # Asking the system each time would let the work take its turn in mid-frame.
            console=Console(stderr=True, force_terminal=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._begin = time.monotonic()
        self._due, self._pauses = self._begin + _PATIENCE, 0
        self._latest = ("", 0.0, self._begin - _STALE)  # task, fraction done, and when
        self.ended = threading.Event()

    def note(self, task: str, done: float) -> None:
        self._latest = task, done, time.monotonic()

    def keep_drawing(self) -> None:
        with suppress(OSError):  # the terminal is gone
            while not self.ended.wait(_INTERVAL):
                with _drawing:
                    if not (self._pauses or self.ended.is_set()) and time.monotonic() >= self._due:
                        self._draw()

    def _draw(self) -> None:
        (task, done, noted), now, display = self._latest, time.monotonic(), self._display
        is_known = now - noted < _STALE
        for old in display.task_ids:  # rich cannot take a task's total away again
            display.remove_task(old)
        display.add_task(
            task if is_known else "Working",
            total=1000 if is_known else None,
            completed=int(1000 * done) if is_known else 0,
            seconds=now - self._begin,
        )
        display.start()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        with _drawing:
            self._pauses += 1
            if self._display.live.is_started:
                with suppress(OSError):
                    self._display.stop()
        try:
            yield
        finally:
            self._due = time.monotonic() + _PATIENCE
            self._pauses -= 1


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show a bar for the work inside this block, if standard error is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    bar = _Bar()
    progress.listener.set(bar.note)
    progress.hider.set(bar.hidden)
    threading.Thread(target=bar.keep_drawing, daemon=True).start()
    try:
        yield
    finally:
        with bar.hidden():
            bar.ended.set()
