"""Runs one function over many inputs, in several processes."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from fairassign_cli import progress

Input = TypeVar("Input")
Result = TypeVar("Result")


def in_parallel(
    function: Callable[[Input], Result], inputs: Sequence[Input], jobs: int
) -> Iterator[Result]:
    """The results in the order of the inputs. 0 jobs means one for each core."""
    jobs = min(jobs or _cores(), len(inputs))
    if jobs <= 1:
        yield from map(function, inputs)
        return

    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import active_children

    others = set(active_children())
    with ProcessPoolExecutor(jobs, initializer=_start_worker) as pool:
        try:
            # Not `pool.map`: it cancels on Ctrl-C, which the pool's own clean-up then trips over.
            for future in [pool.submit(function, one) for one in inputs]:
                yield future.result()
        except BaseException:
            for worker in set(active_children()) - others:
                worker.kill()
            raise


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    progress.listener.set(None)
