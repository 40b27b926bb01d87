"""The process that answers requests, one at a time, and can be ended at any moment."""

import gc
import io
import multiprocessing
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from fairassign_cli import progress
from fairassign_cli.notices import Spelling

_BETWEEN_REPORTS = 0.1  # seconds


@dataclass(frozen=True)
class Reply:
    """An HTTP response, in a form that can pass between processes."""

    status: str
    headers: list[tuple[str, str]]
    body: bytes


@dataclass(eq=False)
class Job:
    """One request. Once it is `over` it has a `reply`, unless its process was stopped or died."""

    environ: dict[str, str]  # as WSGI has it, without the streams
    body: bytes
    over: threading.Event = field(default_factory=threading.Event)
    reply: Reply | None = None
    stage: tuple[str, float] | None = None  # its name, and the fraction of it that is done
    is_running: bool = False
    is_cancelled: bool = False


class Worker:
    """The server's end: a queue of jobs, and the process that works through it."""

    def __init__(self, shelf: Path, as_flag: Spelling) -> None:
        self._arguments, self._lock = (shelf, as_flag), threading.Lock()
        self._queue: SimpleQueue[Job] = SimpleQueue()
        self._process: BaseProcess | None = None
        self._is_stopped = False
        self.current: Job | None = None

    def start(self) -> None:
        """Start the process now, so that it has done its imports by the first request."""
        threading.Thread(target=self._work, args=[self._spawn()], daemon=True).start()

    def submit(self, job: Job) -> None:
        """Put a job in the queue."""
        self._queue.put(job)

    def cancel(self, job: Job) -> None:
        """End a job, and its process if it has begun."""
        with self._lock:
            job.is_cancelled = True
            if job is self.current:
                self._kill()
            else:
                job.over.set()

    def stop(self) -> None:
        """End the process for good."""
        with self._lock:
            self._is_stopped = True
            self._kill()

    def _kill(self) -> None:
        if self._process and self._process.pid and self._process.is_alive():
            if sys.platform != "win32":
                with suppress(OSError):  # a large comparison has processes of its own
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.join()

    def _spawn(self) -> Connection:
        context = multiprocessing.get_context("spawn")  # forking beside threads is not safe
        ours, theirs = context.Pipe()
        self._process = context.Process(target=_answer, args=(theirs, *self._arguments))
        self._process.start()
        theirs.close()
        return ours

    def _work(self, pipe: Connection) -> None:
        while job := self._queue.get():
            with self._lock:
                if job.is_cancelled or self._is_stopped:
                    continue
                if not (self._process and self._process.is_alive()):
                    pipe = self._spawn()
                self.current, job.is_running = job, True
            with suppress(EOFError, OSError):
                pipe.send((job.environ, job.body))
                while not isinstance(message := pipe.recv(), Reply):
                    job.stage = message
                job.reply = message
            with self._lock:
                self.current, job.body = None, b""
                if not (job.reply or self._is_stopped):
                    self._kill()
                    pipe = self._spawn()
            job.over.set()


def _answer(pipe: Connection, shelf: Path, as_flag: Spelling) -> None:
    """The worker's own end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server answers Ctrl-C
    if sys.platform != "win32":
        os.setpgrp()
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    gc.set_threshold(1_000_000, 20, 100)  # results are many small containers without cycles
    from werkzeug.wrappers import Response

    from fairassign_cli.web.app import workbench

    app, reported = workbench(shelf, as_flag), [0.0]

    def report(stage: str, done: float) -> None:
        if time.monotonic() > reported[0] + _BETWEEN_REPORTS:
            reported[0] = time.monotonic()
            pipe.send((stage, float(done)))

    with suppress(EOFError, BrokenPipeError), progress.listening(report):
        while True:
            environ, body = pipe.recv()
            streams: dict[str, Any] = {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}
            response = Response.from_app(app, environ | streams, buffered=True)
            pipe.send(Reply(response.status, list(response.headers), response.get_data()))


def _end_with_the_server() -> None:
    """A server that is killed cannot say so, and its work must not go on unseen."""
    if server := multiprocessing.parent_process():
        wait([server.sentinel])
        if sys.platform != "win32":
            os.killpg(0, signal.SIGKILL)
        os._exit(1)
