"""Reading and writing the lanes of a block."""

from typing import NamedTuple

from echo1d.kernels.records import LANES, Block
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.algebra import Matrix, symmetric
from echo1d.kernels.simd.lane_types import Complex, Real
from echo1d.kernels.simd.lanes import join, load, load_number, load_real, real_sqrt, spread, store


class Wave(NamedTuple):
    """The wavenumbers of the points that a kernel is solving."""

    k: Complex
    over_k: Complex
    kz: Complex
    q: Complex  # k_x, or the order m
    xi: Real  # 1/(βγ)²
    first: int  # the place in the block of the first of these lanes


class Wall(NamedTuple):
    """All that lies beyond a face, as the matrix Z in e = Z·h.

    Two solutions that start outside with h = I arrive at the face with det h = exp(log_det).
    """

    z: Matrix
    log_det: Complex


@kernel
def load_wave(block: Block, i: int) -> Wave:
    k, xi = load(block.k, i), spread(block.xi)
    return Wave(k, 1 / k, k * real_sqrt(1 + xi), load(block.q, i), xi, i)


@kernel
def load_matrix(address: int, count: int, i: int) -> Matrix:
    """Read a symmetric matrix from three rows of length `count`."""
    return symmetric(load(address, i), load(address, i + count), load(address, i + 2 * count))


@kernel
def store_matrix(address: int, count: int, i: int, matrix: Matrix) -> None:
    store(address, i, matrix.m11)
    store(address, i + count, matrix.m12)
    store(address, i + 2 * count, matrix.m22)


@kernel
def load_parts(address: int, place: int) -> Complex:
    """Read from a kernel's own room, where the real parts of all lanes stand before the imaginary ones."""
    return join(load_real(address, 2 * LANES * place), load_real(address, (2 * place + 1) * LANES))


@kernel
def store_parts(address: int, place: int, value: Complex) -> None:
    store(address, 2 * LANES * place, value.real)
    store(address, (2 * place + 1) * LANES, value.imag)


@kernel
def load_wall(address: int, count: int, i: int) -> Wall:
    return Wall(load_matrix(address, count, i), load(address, i + 3 * count))


@kernel
def store_wall(block: Block, i: int, wall: Wall) -> None:
    store_matrix(block.wall, block.count, i, wall.z)
    store(block.wall, i + 3 * block.count, wall.log_det)


@kernel
def is_tm_only(block: Block) -> bool:
    """At order 0 the beam does not couple to the TE field, so the kernels leave that field out."""
    return block.is_round != 0 and block.order == 0


@kernel
def is_stopped(block: Block) -> bool:
    return load_number(block.stop, 0) != 0
