import os
import subprocess
import sys

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from echo1d.impedance import Impedance
from echo1d.kernels.runtime.blas import one_blas_thread
from echo1d.kernels.runtime.workers import Workers
from tests.chambers import PITZ, SAPPHIRE, deck_of, pipe, plates, rectangle


@pytest.mark.parametrize(
    ("geometry", "layer", "points"),
    [
        (pipe(0.45e-3), {**PITZ, "eps": {"r": 6, "phi": 4, "z": 4}}, 9001),
        (rectangle(1.5e-3, 11e-3), SAPPHIRE, 2001),
        (plates(1.5e-3), SAPPHIRE, 101),
        ({"shape": "elliptical", "half_gap": 2e-4, "width": 5e-4}, PITZ, 301),
    ],
)
def test_threads_change_no_bit(geometry, layer, points):
    deck, k = deck_of(geometry, [layer], 30), np.linspace(1, 2e4, points)
    one, three = (Impedance(deck.chamber, deck.beam, workers=Workers(threads))(k) for threads in (1, 3))
    for name, values in one.terms.items():
        assert values.tobytes() == three.terms[name].tobytes()


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no CPU affinity")
def test_the_default_respects_cpu_affinity():
    script = (
        "import os; os.sched_setaffinity(0, {min(os.sched_getaffinity(0))});"
        "from echo1d.kernels.runtime.workers import Workers; print(Workers().threads)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "1"


def test_a_failure_tells_the_other_threads_to_stop():
    workers, stopped = Workers(2), []

    def work(item):
        if item == 0:
            raise KeyboardInterrupt
        while not workers.stop.value:
            pass
        stopped.append(item)

    with pytest.raises(KeyboardInterrupt):
        workers.each(work, range(1000))
    assert len(stopped) < 999
    assert workers.stop.value == 0


def test_work_may_share_out_further_work():
    workers = Workers(2)
    sums = workers.map(lambda count: sum(workers.map(abs, range(count))), range(20))
    assert sums == [count * (count - 1) // 2 for count in range(20)]


def test_nested_limits_on_blas_give_its_threads_back():
    def threads():
        return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]

    @one_blas_thread()
    def work(depth):
        return work(depth - 1) if depth else min(threads(), default=1)

    with threadpool_limits(2, "blas"):
        before = threads()
        assert work(2) == 1
        assert threads() == before
