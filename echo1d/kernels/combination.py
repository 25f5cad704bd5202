"""Sums of real arrays with complex weights. The lanes hold neighbouring entries, and not frequencies."""

from echo1d.kernels.records import LANES, Block, Combination
from echo1d.kernels.simd.lanes import load, load_real, load_spread, spread, store

_RUN = 16  # sums that are filled side by side; more would write to too many places at once


def combine(block: Block, job: Combination) -> None:
    """Store one sum for each of the block's rows of weights."""
    for start in range(0, block.count, _RUN):
        for first in range(0, job.size, LANES):
            arrays = job.arrays + 8 * first * job.terms
            for row in range(start, min(start + _RUN, block.count), 2):
                other = min(row + 1, block.count - 1)
                first_out, other_out = row * job.out_stride + first, other * job.out_stride + first
                one = two = spread(0j)
                if job.adds:
                    one, two = load(job.out, first_out), load(job.out, other_out)
                for term in range(job.used):
                    entries = load_real(arrays, term * LANES)
                    one += load_spread(job.weights, row * job.weights_stride + term) * entries
                    two += load_spread(job.weights, other * job.weights_stride + term) * entries
                store(job.out, first_out, one)
                store(job.out, other_out, two)
