"""The shells and slab modes that have been set up, kept within a bound on their memory."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from threading import Lock
from typing import Generic, Protocol, TypeVar

from echo1d.kernels.runtime.workers import Workers

_MOST_BYTES = 400e6


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value", bound=Sized)


class Store(Generic[Key, Value]):
    """What has gone unused for longest gives way first. Any thread may ask."""

    def __init__(self, make: Callable[[Key], Value], workers: Workers) -> None:
        self._make, self._workers, self._lock = make, workers, Lock()
        self._kept: OrderedDict[Key, Value] = OrderedDict()
        self._bytes = 0

    def get(self, keys: Sequence[Key]) -> list[Value]:
        """The threads share the making of those that are missing."""
        with self._lock:
            found = {key: self._kept[key] for key in keys if key in self._kept}
        missing = [key for key in keys if key not in found]
        found.update(zip(missing, self._workers.map(self._make, missing), strict=True))
        with self._lock:
            for key, value in found.items():
                self._bytes += 0 if self._kept.pop(key, None) else value.nbytes
                self._kept[key] = value
            while self._bytes > _MOST_BYTES and len(self._kept) > len(found):
                self._bytes -= self._kept.popitem(last=False)[1].nbytes
        return [found[key] for key in keys]
