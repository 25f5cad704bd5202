"""The field of a line charge that is screened at the rate ν, and its derivatives, for a slow beam's vacuum.

The lanes hold neighbouring distances. They are quickest where those are much alike.
"""

from echo1d.kernels.bessel import decaying_wave
from echo1d.kernels.records import LANES, Block, Distances
from echo1d.kernels.simd.elementary import exp
from echo1d.kernels.simd.lanes import load_real, load_spread, store


def tabulate(block: Block, job: Distances) -> None:
    """Store g_m = (ν/ρ)^m·K_m(νρ)·exp(ν·shift), with the block's k as the ν."""
    for index in range(block.count):
        nu = load_spread(block.k, index)
        for first in range(0, job.size, LANES):
            distance = load_real(job.distances, first)
            scaled, slope = decaying_wave(nu * distance)
            over_square = 1 / (distance * distance)
            this = scaled * exp(nu * (load_real(job.shifts, first) - distance))
            following = this * slope * over_square
            for m in range(job.orders):
                store(job.out, (m * block.count + index) * job.size + first, this)
                this, following = following, (nu * nu * this + 2 * (m + 1) * following) * over_square
