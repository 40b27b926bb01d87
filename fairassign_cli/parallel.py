"""Runs one function over many inputs, in several processes or threads."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from contextvars import ContextVar
from itertools import chain, islice
from typing import Any, TypeVar

from fairassign_cli import notices, progress

Input = TypeVar("Input")
Result = TypeVar("Result")

_MOST_ON_WINDOWS = 61  # a pool there refuses more workers
# The jobs for a solver that can split its work. Processes are the command's to start: a program
# that calls the Python interface may not be safe to fork or to import again.
solver_jobs: ContextVar[int] = ContextVar("solver_jobs", default=1)
_MOST_THREADS = 4  # past a few, they wait for the memory
UNSTOPPABLE = "unstoppable"  # the name of a thread in native code, which outlives a Ctrl-C
_task: list[Callable[[Any], Any]] = []  # in a worker: the function, which is sent only once


def in_parallel(
    function: Callable[[Input], Result],
    inputs: Sequence[Input],
    jobs: int,
    if_killed: Callable[[Input], Result] | None = None,
) -> Iterator[Result]:
    """Apply the function to each input in `jobs` processes, or one for each core if that is 0.

    `if_killed` stands in for an input whose process dies even when it runs alone.
    """
    jobs = min(jobs or cores(), len(inputs))
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    if jobs <= 1:
        yield from map(function, inputs)
        return

    from concurrent.futures import BrokenExecutor

    done, is_alone = 0, False
    while done < len(inputs):
        some = inputs[done : done + 1] if is_alone else inputs[done:]
        try:
            for result in _in_a_pool(function, some, min(jobs, len(some))):
                done += 1
                yield result
            is_alone = False
        except BrokenExecutor:
            if is_alone:
                if if_killed is None:
                    raise MemoryError from None  # the usual reason why a process is killed
                yield if_killed(inputs[done])
                done += 1
            is_alone = not is_alone


def _in_a_pool(
    function: Callable[[Input], Result], inputs: Sequence[Input], jobs: int
) -> Iterator[Result]:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import active_children

    others = set(active_children())
    with ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(function,)) as pool:
        try:
            # Not `pool.map`: it cancels on Ctrl-C, which the pool's own clean-up then trips over.
            for future in [pool.submit(_work_on, one) for one in inputs]:
                result, heard = future.result()
                for notice in heard:
                    notices.warn(notice.text)
                yield result
        except BaseException:
            for worker in set(active_children()) - others:
                worker.kill()
            raise


def in_threads(function: Callable[[Input], Result], inputs: Iterable[Input]) -> list[Result]:
    """Apply the function to each input in threads. NumPy's work on arrays lets them run at once.

    An iterator can make the later inputs while the threads work on the earlier ones.
    """
    rest = iter(inputs)
    parts = chain(first := list(islice(rest, 2)), rest)
    if len(first) < 2 or cores() == 1:
        return list(map(function, parts))

    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(min(cores(), _MOST_THREADS)) as pool:
        return list(pool.map(function, parts))


def exit_before_native_code(code: int) -> None:
    """End the process at once if an unstoppable thread still runs. Only its owner may call this.

    An ordinary exit frees the libraries' data under that thread, which can then crash.
    """
    if any(thread.name == UNSTOPPABLE for thread in threading.enumerate()):
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError, ValueError):
                stream.flush()
        os._exit(code)


def cores() -> int:
    """How many processor cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _work_on(one: Any) -> tuple[Any, list[notices.Notice]]:
    """Whoever listens for warnings is in the parent, so they travel back with the result."""
    with notices.collected() as heard:
        return _task[0](one), heard


def _start_worker(function: Callable[[Any], Any]) -> None:
    _task[:] = [function]
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    progress.listener.set(None)
    progress.hider.set(nullcontext)
    solver_jobs.set(1)
