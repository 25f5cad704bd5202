"""Memory as the kernels take it: aligned, padded to whole lanes, and known by its address."""

import threading
from ctypes import addressof, c_char
from math import prod

import numpy as np

from echo1d.kernels.records import LANES
from echo1d.model.arrays import RealArray

_LINE = 64  # bytes in a line of the processor's cache
_rooms = threading.local()


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


def aligned(shape: tuple[int, ...], kind: type) -> np.ndarray:
    room = np.empty(np.dtype(kind).itemsize * prod(shape) + _LINE, np.uint8)
    return np.ndarray(shape, kind, room, -address(room) % _LINE)


def with_zeros(array: RealArray, *sizes: int) -> RealArray:
    """An aligned copy, with zeros that bring its last axes to these sizes."""
    copy = aligned((*array.shape[: array.ndim - len(sizes)], *sizes), float)
    if sizes:
        copy[:] = 0
    copy[tuple(map(slice, array.shape))] = array
    return copy


def address(array: np.ndarray) -> int:
    """Of its first entry. The way through a buffer is three times as quick, but suits only plain arrays."""
    return (
        addressof(c_char.from_buffer(array.data)) if array.flags.carray and array.size else array.ctypes.data
    )


def addresses(*arrays: np.ndarray) -> list[int]:
    return list(map(address, arrays))


def rooms(*sizes: int) -> list[int]:
    """The addresses of runs of so many doubles, for a kernel. They last until this thread asks again."""
    starts = [0]
    for doubles in sizes:
        starts.append(starts[-1] + 8 * doubles + -8 * doubles % _LINE)
    if starts[-1] > getattr(_rooms, "bytes", 0):
        _rooms.array, _rooms.bytes = with_zeros(np.zeros(0), starts[-1] // 8), starts[-1]
        _rooms.address = address(_rooms.array)
    return [_rooms.address + start for start in starts[:-1]]
