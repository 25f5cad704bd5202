"""Starting a module of echo1d as a process of its own, with pipes for its standard input and output."""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path


def start_module(module: str, environment: Mapping[str, str]) -> subprocess.Popen[bytes]:
    """The process finds the same packages as this one. This raises OSError if it cannot be started."""
    if getattr(sys, "frozen", False) or not sys.executable:
        raise OSError("there is no Python to start")
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", *["-B"] * sys.dont_write_bytecode, "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**environment, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is for the caller, which decides what becomes of the work.
    )
