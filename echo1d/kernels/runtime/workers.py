"""Threads that share blocks of frequencies. Blocks never depend on the threads, so neither do the bits."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from ctypes import c_double
from typing import TypeVar

from echo1d.model.monitor import Monitor

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def usable_cores() -> int:
    """The cores that this process may use, which a batch system can restrict."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    def __init__(self, threads: int | None = None, monitor: Monitor | None = None) -> None:
        self.threads = threads or usable_cores()
        self.monitor = monitor or Monitor()
        self.stop = c_double(0)  # the slow kernels watch this

    def each(self, work: Callable[[Item], object], items: Sequence[Item], stage: str | None = None) -> None:
        """Do the work on every item, and report it as `stage` if that is given."""
        if self.threads == 1 or len(items) <= 1:
            for done, item in enumerate(items, 1):
                work(item)
                self._report(stage, done, len(items))
            return
        pool = ThreadPoolExecutor(self.threads)
        try:
            for done, _ in enumerate(pool.map(work, items), 1):
                self._report(stage, done, len(items))
        except BaseException:
            self.stop.value = 1
            raise
        finally:
            pool.shutdown(cancel_futures=True)
            self.stop.value = 0

    def map(self, work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
        """What the work gives for each item, in their order."""
        outcomes: dict[int, Outcome] = {}
        self.each(lambda place: outcomes.setdefault(place, work(items[place])), range(len(items)))
        return [outcomes[place] for place in range(len(items))]

    def _report(self, stage: str | None, done: int, total: int) -> None:
        if stage is not None:
            self.monitor.progress(stage, done, total)
