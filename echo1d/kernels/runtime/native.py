"""Running a kernel. Numba compiles it once, and later runs load it from the cache without importing Numba."""

import ast
import os
import threading
from collections.abc import Callable
from ctypes import Structure, addressof
from functools import cache as once
from pathlib import Path
from typing import TYPE_CHECKING

from echo1d.kernels.runtime import cache
from echo1d.kernels.runtime.link import SIGNATURE, link
from echo1d.model.errors import Echo1dError
from echo1d.model.monitor import Monitor

if TYPE_CHECKING:
    from echo1d.kernels.runtime.compilers import Compilers

# The kernels that a run nearly always needs after each of these. Spare cores compile them at the same time.
_EXPECTED_AFTER = {
    "round_layer.open_out": ("gap.round_pipe",),
    "round_layer.cross": ("series.cross", "gap.round_pipe"),
    "side_walls.images": ("planar_layer.cross", "gap.equal_walls"),
    "planar_layer.open_out": ("gap.equal_walls",),
    "planar_layer.cross": ("gap.equal_walls",),
    "depth.shield": ("depth.approach",),
    "combination.combine": ("elimination.solve",),
    "grooves.solve": ("grooves.roots",),
    "eigenmodes.diagonalise": ("cholesky.factor", "shell.cross"),
}

_loaded: dict[str, Callable[[int, int], None]] = {}
_lock = threading.Lock()
_troubles_told: set[str] = set()


def run(name: str, block: Structure, subject: Structure, monitor: Monitor) -> None:
    """Run the kernel `module.function` of `echo1d.kernels`."""
    loaded(name, monitor)(addressof(block), addressof(subject))


def loaded(name: str, monitor: Monitor) -> Callable[[int, int], None]:
    """The kernel, which is compiled first if the cache lacks it."""
    if name not in _loaded:
        with _lock:
            if name not in _loaded:
                _loaded[name] = _load(name, monitor)
    return _loaded[name]


def fill_cache(monitor: Monitor) -> list[str]:
    """Compile the kernels that the cache lacks, check that all load, and return the new ones' names."""
    names = entry_points()
    missing = [name for name in names if not cache.load(name)]
    try:
        if missing:
            cache.prepare()
        for name in missing:
            _compilers().order(name)
        for done, name in enumerate(missing):
            monitor.progress("compiling", done, len(missing))
            cache.store(name, _compiled(name))
        for name in names:
            link(cache.load(name) or b"")
    except OSError as error:
        raise Echo1dError(_unwritable(error)) from error
    except RuntimeError as error:
        raise Echo1dError(_unloadable(error)) from error
    return missing


def entry_points() -> list[str]:
    """The names of all kernels: the public functions without a decorator that take a Block first."""
    return [
        f"{source.stem}.{node.name}"
        for source in sorted(Path(__file__).parents[1].glob("*.py"))
        for node in ast.parse(source.read_bytes()).body
        if isinstance(node, ast.FunctionDef) and not node.decorator_list and not node.name.startswith("_")
        if ast.unparse(node.args).partition(",")[0].endswith(": Block")
    ]


def _load(name: str, monitor: Monitor) -> Callable[[int, int], None]:
    try:
        return link(cache.load(name) or _compile_and_keep(name, monitor))
    except (RuntimeError, OSError) as error:
        _tell_once("loading", f"{_unloadable(error)} The results are the same.", monitor)
        monitor.compiling(is_kept=False)
        from echo1d.kernels.runtime.build import numba_function

        return SIGNATURE(numba_function(name).address)


def _compile_and_keep(name: str, monitor: Monitor) -> bytes:
    try:
        cache.prepare()
    except OSError as error:
        _tell_once("writing", _unwritable(error), monitor)
    monitor.compiling(is_kept=not _troubles_told)
    # A kernel that finds no spare core waits until it is needed. It then gets the process that suits it best.
    for each in (name, *_EXPECTED_AFTER.get(name, ()))[: _compilers().count]:
        _compilers().order(each)
    code = _compiled(name)
    try:
        if not cache.load(name):
            cache.store(name, code)
    except OSError as error:
        _tell_once("writing", _unwritable(error), monitor)
    return code


def _compiled(name: str) -> bytes:
    if code := _compilers().order(name).result():
        return code
    from echo1d.kernels.runtime.build import object_code

    return object_code(name)


@once
def _compilers() -> "Compilers":
    from echo1d.kernels.runtime.compilers import Compilers

    if hasattr(os, "register_at_fork"):  # a forked process has none of the threads that fill the orders
        os.register_at_fork(after_in_child=_compilers.cache_clear)
    return Compilers()


def _unwritable(error: OSError) -> str:
    return (
        f"the compiled kernels cannot be kept in {cache.folder().parent} ({error.strerror or error}), "
        "so every run compiles them again. Set NUMBA_CACHE_DIR to a folder of your own."
    )


def _unloadable(error: Exception) -> str:
    return f"a compiled kernel cannot be loaded ({error}), so Numba compiles it again in every run."


def _tell_once(trouble: str, text: str, monitor: Monitor) -> None:
    if trouble not in _troubles_told:
        _troubles_told.add(trouble)
        monitor.warn(text)
