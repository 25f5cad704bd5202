"""Threads that share blocks of frequencies. Blocks never depend on the threads, so neither do the bits."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from ctypes import c_double
from functools import cache
from typing import TypeVar

import numpy as np

from echo1d.model.monitor import Monitor

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_LARGE_ARRAY = 12_000_000  # bytes
_callers = threading.local()


def usable_cores() -> int:
    """The cores that this process may use, which a batch system can restrict."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _pool(threads: int) -> ThreadPoolExecutor:
    """A new thread is slow to get a core and memory of its own, so threads are kept for the next call.

    Each calling thread has its own, so that work may share out further work. A forked process starts afresh.
    """
    if getattr(_callers, "key", None) != (os.getpid(), threads):
        _callers.key, _callers.pool = (os.getpid(), threads), ThreadPoolExecutor(threads)
    pool: ThreadPoolExecutor = _callers.pool
    return pool


@cache
def _keep_freed_memory() -> None:
    """Spare the page faults of memory that every block would take from the system and give back.

    The GNU C library keeps freed memory up to twice the largest array that it has ever freed. This one is
    never written to, so it costs nothing.
    """
    np.empty(_LARGE_ARRAY, np.uint8)


class Workers:
    def __init__(self, threads: int | None = None, monitor: Monitor | None = None) -> None:
        self.threads = threads or usable_cores()
        self.monitor = monitor or Monitor()
        _keep_freed_memory()
        self.stop = c_double(0)  # the slow kernels watch this

    def each(self, work: Callable[[Item], object], items: Sequence[Item], stage: str | None = None) -> None:
        """Do the work on every item, and report it as `stage` if that is given."""
        if self.threads == 1 or len(items) <= 1:
            for done, item in enumerate(items, 1):
                work(item)
                self._report(stage, done, len(items))
            return
        futures: list[Future[object]] = []
        try:
            pool = _pool(self.threads)
            futures.extend(pool.submit(work, item) for item in items)
            for done, future in enumerate(futures, 1):
                future.result()
                self._report(stage, done, len(items))
        except BaseException:
            self.stop.value = 1
            try:
                wait([future for future in futures if not future.cancel()])
            finally:
                self.stop.value = 0
            raise

    def map(self, work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
        """What the work gives for each item, in their order."""
        outcomes: dict[int, Outcome] = {}
        self.each(lambda place: outcomes.setdefault(place, work(items[place])), range(len(items)))
        return [outcomes[place] for place in range(len(items))]

    def _report(self, stage: str | None, done: int, total: int) -> None:
        if stage is not None:
            self.monitor.progress(stage, done, total)
