"""The beam's vacuum, which turns the walls' relations into the impedance.

The regular vacuum field has h = Y·e, and a wall has e = Z·h. A source on the wall then makes e_z proportional
to ζ = [(I − ZY)⁻¹Z]₁₁ there. The source's direct field less ζ is the wall's own field, which the vacuum
solutions carry to the beam. docs/methods.md, "The vacuum", has every formula of this file.
"""

from math import pi

from numpy import euler_gamma

from echo1d.kernels.bessel import bessel
from echo1d.kernels.blocks import Wave, load_matrix, load_wall, load_wave
from echo1d.kernels.records import LANES, Block, Gap
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.algebra import (
    Matrix,
    add,
    identity,
    inverse,
    mul,
    scale,
    sub,
    symmetric,
    symmetrised,
    terminate_with_admittance,
    transpose,
)
from echo1d.kernels.simd.elementary import TINY, exp, log, modulus, norm, sqrt, tanh_and_sech
from echo1d.kernels.simd.lane_types import Complex, Real
from echo1d.kernels.simd.lanes import any_lane, join, maximum, minimum, real_abs, spread, store, where
from echo1d.model.constants import Z0

# |k_y|·a below which even and odd fields are the accurate basis, and above which the two walls are.
_NARROW = 0.1
_NEAR_LIGHT = 0.03  # |ν₀|·a, below which a few terms give the Bessel functions to rounding


def round_pipe(block: Block, gap: Gap) -> None:
    """Join a round wall to the vacuum inside it, and fill the rows of a `RoundField`."""
    m, a2 = int(block.order), gap.size * gap.size
    for i in range(0, block.count, LANES):
        wave, wall = load_wave(block, i), load_wall(block.wall, block.count, i)
        nu2 = wave.k * wave.k * wave.xi
        p, product, log_i = spread(0.5 / (m + 1) + 0j), spread(0j), spread(0j)
        falling = spread(1 + 0j)  # exp(−2·log_i)
        if block.xi != 0 and m < 2 and not any_lane(~(norm(nu2 * a2) < _NEAR_LIGHT**4)):
            p, product, log_i, falling = _near_light(m, 0.25 * a2 * nu2)
        elif block.xi != 0:
            x = sqrt(nu2) * gap.size
            values = bessel(m, where(norm(x) > 1e-100, x, 1e-50))
            p, product = values.growing, values.product
            log_i = log(product / values.k) - values.log_scale + x
            falling = exp(-2 * log_i)
        if gap.admittances:
            y = load_matrix(gap.admittances, block.count, i)
        elif m == 0:
            y = symmetric(-wave.k * a2 * p, spread(0j), spread(0j))
        else:
            s, over = p * (2 * m + nu2 * a2 * p), wave.over_k / (m + nu2 * a2 * p)
            y = symmetric((m * m - wave.k * wave.k * a2 * s) * over, -wave.kz * m * over, nu2 * over)
        field, denominator, growth = _wall_field(wall.z, y, wave.k * wave.xi * product)
        field *= (2 if m else 1) / (2 * pi)
        mode = field * falling if block.xi != 0 else field
        for row, value in enumerate((join(growth, 0.0), field, mode, log_i)):
            store(gap.field, i + row * block.count, value)
        if block.wants_determinant:
            store(gap.field, i + 4 * block.count, wall.log_det + log(denominator))


def equal_walls(block: Block, gap: Gap) -> None:
    """Solve the even and the odd half of a symmetric gap, and fill the rows of a `PlanarField`."""
    for i in range(0, block.count, LANES):
        wave, wall = load_wave(block, i), load_wall(block.wall, block.count, i)
        ky, direct, y = _harmonic(wave)
        t, sech = tanh_and_sech(ky * gap.size)
        y_even, y_odd = _admittances(block, gap, i, y, t)
        direct *= 2 / (1 + t)
        even, det_even, growth_even = _wall_field(wall.z, y_even, direct)
        odd, det_odd, growth_odd = _wall_field(wall.z, y_odd, direct * t)
        if gap.source == gap.witness == 0:
            half, odd_share = 0.5 * sech * sech, spread(0.0)
            z = Matrix(half * even, spread(0j), spread(0j), half * odd / t / t)
        else:
            source = witness = _even_and_odd(ky, t, gap.size, gap.source)
            if gap.witness != gap.source:
                witness = _even_and_odd(ky, t, gap.size, gap.witness)
            z = mul(transpose(source), mul(Matrix(0.5 * even, spread(0j), spread(0j), 0.5 * odd), witness))
            odd_share = 0.5 * _size(source.m21 * odd * witness.m21) / (_size(z.m11) + TINY)
        growth = maximum(growth_even, growth_odd)
        _store_planar(
            block, gap, i, ky, z, growth, maximum(growth_even, minimum(odd_share, 1.0) * growth_odd)
        )
        if block.wants_determinant:
            store(gap.field, i + 6 * block.count, wall.log_det + log(det_even))
            store(gap.field, i + 7 * block.count, wall.log_det + log(det_odd))


def one_wall(block: Block, gap: Gap) -> None:
    """Solve a wall at the height `gap.size`, with open vacuum below it."""
    for i in range(0, block.count, LANES):
        wave, wall = load_wave(block, i), load_wall(block.wall, block.count, i)
        ky, direct, y = _harmonic(wave)
        field, denominator, growth = _wall_field(wall.z, y, direct)
        field *= exp(-ky * ((gap.size - gap.source) + (gap.size - gap.witness)))
        _store_planar(block, gap, i, ky, Matrix(field, field, field, field), growth, growth)
        if block.wants_determinant:
            store(gap.field, i + 6 * block.count, wall.log_det + log(denominator))


def unequal_walls(block: Block, gap: Gap) -> None:
    """Solve two different walls, for which Z and Y are 4×4 matrices made of 2×2 blocks."""
    for i in range(0, block.count, LANES):
        wave = load_wave(block, i)
        upper, lower = load_wall(block.wall, block.count, i), load_wall(gap.lower, block.count, i)
        ky, direct, y = _harmonic(wave)
        t, sech = tanh_and_sech(ky * gap.size)
        y_even, y_odd = _admittances(block, gap, i, y, t)

        # With one unknown for each wall, Y couples the two. With an even and an odd unknown, Z does.
        across = scale(0.5, sub(y_even, y_odd)) if gap.admittances else scale(-0.5 * sech * sech / t, y)
        zeta, denominator, growth = _coupled_by_vacuum(
            upper.z, lower.z, scale(0.5, add(y_even, y_odd)), across
        )
        passed = direct * exp(-2 * ky * gap.size)
        field = sub(symmetric(direct, passed, direct), zeta)
        by_walls = mul(
            transpose(_each_wall(ky, gap.size, gap.source)), mul(field, _each_wall(ky, gap.size, gap.witness))
        )

        zeta, narrow_denominator = _coupled_by_walls(upper.z, lower.z, y_even, y_odd)
        field = sub(symmetric(direct / (1 + t), spread(0j), direct * t / (1 + t)), scale(0.5, zeta))
        source, witness = (
            _even_and_odd(ky, t, gap.size, gap.source),
            _even_and_odd(ky, t, gap.size, gap.witness),
        )
        by_parity = mul(transpose(source), mul(field, witness))

        is_narrow = modulus(ky) * gap.size < _NARROW
        z = where(is_narrow, by_parity, by_walls)
        # The size of the direct field alone shows how many digits have cancelled.
        reach = modulus(direct * exp(-2 * ky * gap.size + ky * abs(gap.source + gap.witness)))
        growth = where(is_narrow, 1 / _NARROW**2, growth) * (1 + reach / (modulus(z.m11) + TINY))
        _store_planar(block, gap, i, ky, scale(spread(1j * Z0), z), growth, growth)
        if block.wants_determinant:
            log_det = upper.log_det + lower.log_det + log(where(is_narrow, narrow_denominator, denominator))
            store(gap.field, i + 6 * block.count, log_det)


@kernel
def _size(z: Complex) -> Real:
    """|z| to within a factor of √2, without the cost of a root.

    That is enough for an estimate of rounding.
    """
    return real_abs(z.real) + real_abs(z.imag)


@kernel
def _near_light(m: int, t: Complex) -> tuple[Complex, Complex, Complex, Complex]:
    """Return I_{m+1}/(x·I_m), I_m·K_m, ln Î_m and 1/Î_m² at the orders 0 and 1, from series in t = x²/4."""
    i0, i1 = 1 + t * (1 + t * (1 / 4 + t * (1 / 36))), 1 + t * (1 / 2 + t * (1 / 12 + t * (1 / 144)))
    k0 = (
        t * (1 + t * (3 / 8 + t * (11 / 216)))
        - (0.5 * log(where(norm(t) > 1e-200, t, 1e-100)) + euler_gamma) * i0
    )
    over = 1 / (i1 if m else i0)
    if m == 0:
        return 0.5 * i1 * over, i0 * k0, t * (1 - t * (1 / 4 - t * (1 / 9 - t * (11 / 192)))), over * over
    i2, log_i = 1 + t * (1 / 3 + t * (1 / 24 + t * (1 / 360))), t * (1 / 2 - t * (1 / 24 - t * (1 / 144)))
    return 0.25 * i2 * over, i1 * (0.5 - t * i1 * k0) / i0, log_i, over * over


@kernel
def _wall_field(z: Matrix, y: Matrix, direct: Complex) -> tuple[Complex, Complex, Real]:
    """Return i·Z₀·(direct − ζ), det(I − ZY), and the factor by which the two magnify rounding errors."""
    zeta, denominator = terminate_with_admittance(z, y)
    field = 1j * Z0 * (direct - zeta.m11)
    resonance = (1 + _size(z.m11 * y.m11) + _size(z.m22 * y.m22)) / _size(denominator)
    growth = maximum(1.0, Z0 * (_size(direct) + resonance * _size(zeta.m11)) / (_size(field) + TINY))
    return field, denominator, growth


@kernel
def _harmonic(wave: Wave) -> tuple[Complex, Complex, Matrix]:
    """Return k_y, the direct field πG/k_y over i·Z₀, and the Y of a field that decays away from the wall."""
    nu2, q2 = wave.k * wave.k * wave.xi, wave.q * wave.q
    ky = sqrt(q2 + nu2)
    over = wave.over_k / ky
    return (
        ky,
        0.5 * nu2 * over,
        symmetric((q2 - wave.k * wave.k) * over, -wave.kz * wave.q * over, nu2 * over),
    )


@kernel
def _admittances(block: Block, gap: Gap, i: int, y: Matrix, t: Complex) -> tuple[Matrix, Matrix]:
    if gap.admittances:
        odd = load_matrix(gap.admittances, block.count, i + 3 * block.count)
        return load_matrix(gap.admittances, block.count, i), odd
    return scale(t, y), scale(1 / t, y)


@kernel
def _even_and_odd(ky: Complex, t: Complex, a: float, height: float) -> Matrix:
    """The rows are cosh k_y y/cosh k_y a and sinh k_y y/sinh k_y a.

    The columns are value and slope over k_y.
    """
    cosh, sinh = exp(-ky * (a - abs(height))) * (1 + t), spread(0j)
    if height != 0:
        tanh = tanh_and_sech(ky * abs(height))[0]
        cosh /= 1 + tanh
        sinh = cosh * (tanh if height > 0 else -tanh)
    return Matrix(cosh, sinh, sinh / t, cosh / t)


@kernel
def _each_wall(ky: Complex, a: float, height: float) -> Matrix:
    """Do as `_even_and_odd`, for the solutions that are 1 on one of the walls and 0 on the other."""
    up, down = exp(-ky * (a - height)), exp(-ky * (a + height))
    up2, down2 = up * up, down * down
    return scale(
        1 / (1 - up2 * down2), Matrix(up * (1 - down2), up * (1 + down2), down * (1 - up2), -down * (1 + up2))
    )


@kernel
def _coupled_by_vacuum(
    upper: Matrix, lower: Matrix, own: Matrix, across: Matrix
) -> tuple[Matrix, Complex, Real]:
    """Return the 2×2 matrix of ζ between the two walls, det(I − ZY), and the growth of rounding errors."""
    first, first_det = terminate_with_admittance(upper, own)
    second, second_det = terminate_with_admittance(lower, own)
    seen_by_first = symmetrised(mul(across, mul(second, across)))
    both, both_det = terminate_with_admittance(first, seen_by_first)
    other = terminate_with_admittance(second, symmetrised(mul(across, mul(first, across))))[0]
    between = mul(second, mul(across, both)).m11
    denominator = first_det * second_det * both_det
    nearness = 1 / modulus(both_det) + 1 / modulus(first_det) + 1 / modulus(second_det)
    return symmetric(both.m11, between, other.m11), denominator, 1 + nearness


@kernel
def _coupled_by_walls(upper: Matrix, lower: Matrix, y_even: Matrix, y_odd: Matrix) -> tuple[Matrix, Complex]:
    """Return the 2×2 matrix of ζ between the even and the odd field, and det(I − ZY)."""
    mean, half = scale(0.5, add(upper, lower)), scale(0.5, sub(upper, lower))
    through_odd, odd_det = terminate_with_admittance(y_odd, mean)
    even, even_det = terminate_with_admittance(
        symmetrised(add(mean, mul(half, mul(through_odd, half)))), y_even
    )
    odd = terminate_with_admittance(
        symmetrised(add(mean, mul(half, mul(terminate_with_admittance(y_even, mean)[0], half)))), y_odd
    )[0]
    driven = mul(half, add(identity(), mul(y_even, even)))
    between = mul(inverse(sub(identity(), mul(mean, y_odd))), driven).m11
    return symmetric(even.m11, between, odd.m11), even_det * odd_det


@kernel
def _store_planar(
    block: Block, gap: Gap, i: int, ky: Complex, z: Matrix, growth: Real, z_growth: Real
) -> None:
    height = 1e-3 * _size(ky) * gap.size  # The rounding error of the heights grows with |k_y|·a.
    growths = join(growth + height, z_growth + height)
    for row, value in enumerate((growths, z.m11, ky * z.m12, ky * z.m21, ky * ky * z.m22, ky)):
        store(gap.field, i + row * block.count, value)
