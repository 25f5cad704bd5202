"""The solvers' way to the kernels. It imports LLVM only on the first call, as `echo1d check` makes none."""

from collections.abc import Sequence
from ctypes import Structure
from functools import cache
from types import ModuleType

from echo1d.kernels.records import Block
from echo1d.model.monitor import Monitor

_UNHEARD = Monitor()


def load(monitor: Monitor, kernels: Sequence[str]) -> None:
    """Load these kernels before their first use, so that the `monitor` is told of any compiling."""
    for name in kernels:
        _native().loaded(name, monitor)


def run(name: str, block: Block, job: Structure, monitor: Monitor = _UNHEARD) -> None:
    """Run the kernel `module.function` of `echo1d.kernels`."""
    _native().run(name, block, job, monitor)


@cache
def _native() -> ModuleType:
    from echo1d.kernels.runtime import native

    return native
