"""Keeping NumPy's BLAS to one thread.

The products of matrices are small, so more threads only spin beside echo1d's own. They also change the bits.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """It may be nested, and also serves as a decorator."""
    with _libraries().limit(limits=1):
        yield


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
