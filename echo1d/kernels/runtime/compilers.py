"""Compiling several kernels at once, each in a process of its own, and putting them in the cache."""

import os
import threading
import time
from concurrent.futures import Future
from contextlib import suppress

from echo1d.kernels.runtime import cache
from echo1d.kernels.runtime.child import start_module
from echo1d.kernels.runtime.compiler_process import PREFIX
from echo1d.kernels.runtime.workers import usable_cores

_MOST_PROCESSES = 4  # each holds its own copy of Numba
_LINGER = 5.0  # seconds for which an idle process is kept, as it has compiled functions that kernels share


class Compilers:
    def __init__(self) -> None:
        self.count = min(usable_cores(), _MOST_PROCESSES)
        self._slots = threading.Semaphore(self.count)
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._orders: dict[str, Future[bytes | None]] = {}

    def order(self, name: str) -> Future[bytes | None]:
        """Start on a kernel, unless that has been done. The result is None if no process could compile it."""
        with self._lock:
            if name not in self._orders:
                self._orders[name] = Future()
                threading.Thread(target=self._fill, args=(name,), daemon=True).start()
            return self._orders[name]

    def _fill(self, name: str) -> None:
        code = process = None
        try:
            # Of runs that start together, as in a sweep, one compiles a kernel and the others wait for it.
            with suppress(OSError), self._slots, cache.reserved(name):
                if not (code := cache.load(name)):
                    process = self._take_process()
                    if code := process.compile(name):
                        with self._lock:
                            self._idle.append(process)
                        cache.store(name, code)
        finally:
            self._orders[name].set_result(code)
        if process:
            self._close_if_unused(process)

    def _take_process(self) -> "_Process":
        """Take the idle process that has made the most code, as it holds the most shared functions."""
        with self._lock:
            self._idle.sort(key=lambda process: process.bytes_made)
            return self._idle.pop() if self._idle else _Process()

    def _close_if_unused(self, process: "_Process") -> None:
        jobs = process.jobs
        time.sleep(_LINGER)
        with self._lock:
            if process.jobs == jobs and process in self._idle:
                self._idle.remove(process)
                process.close()


class _Process:
    """One `compiler_process`. It ends when its standard input closes, and so never outlives this program."""

    def __init__(self) -> None:
        # The user's settings for Numba must not shape code that is kept under a key that lacks them.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        self.jobs = self.bytes_made = 0
        self._child = start_module(f"{__package__}.compiler_process", environment)

    def compile(self, name: str) -> bytes | None:
        assert self._child.stdin and self._child.stdout
        self.jobs += 1
        with suppress(OSError):
            self._child.stdin.write(f"{name}\n".encode())
            self._child.stdin.flush()
            for line in self._child.stdout:
                if line.startswith(PREFIX) and line.endswith(b"\n"):
                    code = bytes.fromhex(line.removeprefix(PREFIX).decode())
                    self.bytes_made += len(code)
                    return code
        self.close()
        return None

    def close(self) -> None:
        with suppress(OSError), self._child:
            self._child.kill()
