"""The quadratic form of a shell around an outline, as `cross_sections/outline/shell_form.py` defines it.

The lanes hold neighbouring columns of one row, and not frequencies.
"""

from echo1d.kernels.blocks import load_parts, store_parts
from echo1d.kernels.elimination import eliminate, unload
from echo1d.kernels.records import LANES, Block, ModeSum, ShellForm, Tableau
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.lane_types import Complex
from echo1d.kernels.simd.lanes import (
    join,
    lane_numbers,
    load_number,
    load_real,
    load_spread,
    number_sqrt,
    spread,
    store,
    store_number,
    where,
)

Entries = tuple[Complex, Complex, Complex, Complex]  # those for (a, a), (a, E), (E, a) and (E, E)


def cross(block: Block, job: ShellForm) -> None:
    """At each k, form the blocks [[ΔΔ, ΔΔ − Δx], [xΔ, xΔ − xx]], or −xx for a single face.

    An `outer` admittance is joined to them, and Δ is then eliminated.
    """
    tableau = job.tableau
    count, s2 = job.count, 1 + block.xi
    for index in range(block.count):
        k, at = load_spread(block.k, index), job.media + 64 * index
        eps, eps_z, mu, mu_z = load_spread(at, 0), load_spread(at, 1), load_spread(at, 2), load_spread(at, 3)
        k2, delta = k * k, eps * mu - 1 - block.xi
        of_e_z, of_h_z = k2 * delta * (eps_z / eps), k2 * delta * (mu_z / mu)  # κ²
        store(job.weights, 0, 1 / mu)  # The first two matrices are Λ and t·tᵀ.
        store(job.weights, 1, s2 / delta / mu if job.is_plain else spread(0j))
        _weigh(job, job.t, 2, of_e_z, -k2 * eps_z)
        _add_up(job, job.t)
        _weigh(job, job.u, 0, of_h_z, spread(1 + 0j))
        _add_up(job, job.u)
        factors = of_h_z, -s2 * k2 * (mu_z / mu) / mu, number_sqrt(s2) / mu, -delta / mu, 1 / k / k / mu_z
        for face in range(job.faces):
            for row in range(count):
                start = ((job.faces - 1 - face) * 2 * count + row) * tableau.width
                # The last lanes spill into the columns that follow, so those are written after them.
                for first in range((count - 1) // LANES * LANES, -1, -LANES):
                    x = _entries(job, factors, face, row, 0, first)
                    if job.faces == 1:
                        _store(job, start + first, (-x[0], -x[1], -x[2], -x[3]))
                    else:
                        d = _entries(job, factors, face, row, 1, first)
                        _store(job, start + first, d)
                        difference = d[0] - x[0], d[1] - x[1], d[2] - x[2], d[3] - x[3]
                        _store(job, start + 2 * count + first, difference)
        if job.outer:
            _join(tableau, job.outer + 16 * index * tableau.size**2)
            eliminate(tableau)
        unload(tableau, job.out, index)


@kernel
def _join(tableau: Tableau, admittance: int) -> None:
    """Take the admittance from both blocks of the first columns."""
    parts = 2 * tableau.size
    whole = parts - parts % LANES
    for row in range(tableau.rows):
        own, outer = tableau.address + 16 * row * tableau.width, admittance + 8 * (row % tableau.size) * parts
        for part in range(0, whole, LANES):
            store(own, part, load_real(own, part) - load_real(outer, part))
        for part in range(whole, parts):
            store_number(own, part, load_number(own, part) - load_number(outer, part))


@kernel
def _entries(
    job: ShellForm, factors: tuple[Complex, ...], face: int, row: int, other_face: int, first: int
) -> Entries:
    of_h_z, of_u, mixed, of_r, of_loop = factors
    place, plane = (face * job.count + row) * job.side + other_face * job.count + first, job.side**2
    t = join(load_real(job.t.out, place), load_real(job.t.out, place + plane))
    u = join(load_real(job.u.out, place), load_real(job.u.out, place + plane))
    r = load_real(job.n, place) + of_h_z * u
    varies = first + lane_numbers() > 0  # D drops the first function.
    across = where(varies, mixed * r, 0j)
    if row:
        return t + where(varies, of_u * u, 0j), mixed * r, across, of_r * r
    loop = load_number(job.loop, face) * load_number(job.loop, other_face) * of_loop
    return t, spread(0j), across, of_r * r + where(varies, 0j, loop)


@kernel
def _store(job: ShellForm, place: int, entries: Entries) -> None:
    out, below = job.tableau.address, place + job.count * job.tableau.width
    store(out, place, entries[0])
    store(out, place + job.count, entries[1])
    store(out, below, entries[2])
    store(out, below + job.count, entries[3])


@kernel
def _weigh(job: ShellForm, parts: ModeSum, first: int, square: Complex, weight: Complex) -> None:
    """Give each part from the `first` on the weight `weight`/(1 − κ²θ)."""
    for part in range(first, parts.terms + parts.modes, LANES):
        store(job.weights, part, weight / (1 - square * load_real(parts.theta, part)))


@kernel
def _add_up(job: ShellForm, parts: ModeSum) -> None:
    side, size = job.side, job.faces * job.count
    for first in range(0, size, LANES):
        for mode in range(parts.modes):
            weighted = load_spread(job.weights, parts.terms + mode) * load_real(parts.f, mode * side + first)
            store_parts(job.panel, mode, weighted)
        for row in range(first, size, 2):
            _two_rows(job, parts, row, first)
    for plane in (parts.out, parts.out + 8 * side**2):  # The sum is symmetric.
        for row in range(LANES, size):
            for column in range(row - row % LANES):
                store_number(plane, column * side + row, load_number(plane, row * side + column))


@kernel
def _two_rows(job: ShellForm, parts: ModeSum, row: int, first: int) -> None:
    side, place = job.side, row * job.side + first
    one = two = spread(0j)
    for term in range(parts.terms):
        weight = load_spread(job.weights, term)
        at = (first * side + row * LANES) * parts.terms + 2 * term * LANES
        one += weight * load_real(parts.matrices, at)
        two += weight * load_real(parts.matrices, at + LANES)
    for mode in range(parts.modes):
        weighted = load_parts(job.panel, mode)
        one += weighted * load_number(parts.f, mode * side + row)
        two += weighted * load_number(parts.f, mode * side + row + 1)
    store(parts.out, place, one.real)
    store(parts.out, place + side, two.real)
    store(parts.out, place + side**2, one.imag)
    store(parts.out, place + side**2 + side, two.imag)
