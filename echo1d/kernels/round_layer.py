"""Field matching for a homogeneous round layer: uniaxial, or of any anisotropy at order 0.

e_z and h_z each obey a Bessel equation. docs/methods.md, "A round layer", has every formula of this file.
The wall's two solutions are carried as their 2×2 minors, on which the two scalar transfers act from the left
and the right. No growing solution can then swamp the other one, as it would in a product of 4×4 matrices.
"""

from echo1d.kernels.bessel import bessel, hankel, large
from echo1d.kernels.blocks import Wall, Wave, load_wall, load_wave, store_wall
from echo1d.kernels.medium import Medium, medium_at
from echo1d.kernels.radial import Radial, radial
from echo1d.kernels.records import LANES, Block, Slab
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.algebra import Matrix, det, mul, symmetric, transpose
from echo1d.kernels.simd.elementary import log, modulus, norm
from echo1d.kernels.simd.lane_types import Complex, Real
from echo1d.kernels.simd.lanes import any_lane, join, maximum, minimum, real_sqrt, spread, store, where
from echo1d.kernels.system import outgoing

_THIN = 0.25  # |ν|·d below which the Bessel form cancels
_STIFF = 2000.0  # |ν_ε|·d above which the power series would take too long
_INFINITE = 1e40  # stands for ln γ, with which order 1 in open vacuum reaches its limit


def cross(block: Block, slab: Slab) -> None:
    """Cross the part of the layer where the Bessel form is accurate, and leave the rest in `block.way`.

    The Bessel form divides by ν⁴, so it loses digits in an electrically thin layer, and where |ν|·r ≪ m.
    """
    m = int(block.order)
    for i in range(0, block.count, LANES):
        wave = load_wave(block, i)
        medium = medium_at(slab, wave, spread(0.0))
        wall = load_wall(block.wall, block.count, i)
        nu2_eps, nu2_mu = _transverse_rates(medium)
        nu = real_sqrt(modulus(medium.nu2_e if m else nu2_eps))
        rest = minimum(slab.thickness, maximum(m / (3 * nu) - slab.inner, 0.0))
        rest = where(nu * (slab.thickness - rest) >= _THIN, rest, slab.thickness)
        if m:
            fastest = real_sqrt(maximum(modulus(nu2_eps), modulus(nu2_mu)))
            rest = where(fastest * rest > _STIFF, 0.0, rest)
        is_closed = rest < slab.thickness
        if any_lane(is_closed):
            inner, thickness = slab.inner + rest, slab.thickness - rest
            if m:
                crossed = _cross_coupled(block, slab, wall, wave, medium, inner, thickness)
            else:
                crossed = _cross_order_zero(block, wall, wave, medium, inner, thickness)
            wall = where(is_closed, crossed, wall)
        elif block.kept and not m:
            store(block.kept, i, spread(0j))
        if block.wants_determinant and slab.is_metal:
            # This takes out a factor without zeros, whose phase would turn once every few skin depths.
            both = outgoing(nu2_eps, wave) + min(m, 1) * outgoing(nu2_mu, wave)
            wall = Wall(wall.z, wall.log_det - both * slab.thickness)
        store_wall(block, i, wall)
        store(block.way, i, join(rest, 0.0))


def open_out(block: Block, slab: Slab) -> None:
    """Start from an endless layer, which holds the decaying family of docs/physics.md, section 3."""
    m, r2 = int(block.order), slab.inner * slab.inner
    for i in range(0, block.count, LANES):
        wave = load_wave(block, i)
        medium = medium_at(slab, wave, spread(0.0))
        nu2_eps, nu2_mu = _transverse_rates(medium)
        log_gamma = _INFINITE * maximum(1.0, 1e-20 / (norm(wave.k) * r2 + 1e-100))  # it must outweigh 1/(kr)²
        p_eps, log_eps = p_mu, log_mu = _decaying(block, slab.inner * outgoing(nu2_eps, wave), log_gamma)
        if m == 0:
            z11 = wave.over_k / (medium.eps_z * r2 * p_eps)
            store_wall(block, i, Wall(symmetric(z11, spread(0j), spread(0j)), spread(0j)))
            continue
        if not slab.is_isotropic:
            p_mu, log_mu = _decaying(block, slab.inner * outgoing(nu2_mu, wave), log_gamma)
        nu2, eps, mu = medium.nu2_e, medium.eps_t, medium.mu_t
        p_eps, p_mu = p_eps * medium.eps_z / eps, p_mu * medium.mu_z / mu
        s = m * (p_eps + p_mu) + nu2 * r2 * p_eps * p_mu
        slope = m + nu2 * r2 * p_eps
        over = wave.over_k / (eps * slope)
        z = symmetric(nu2 * over, wave.kz * m * over, (m * m - wave.k * wave.k * eps * mu * r2 * s) * over)
        log_det = log(slope) + log_eps + log_mu if block.wants_determinant else spread(0j)
        store_wall(block, i, Wall(z, log_det))


@kernel
def _transverse_rates(medium: Medium) -> tuple[Complex, Complex]:
    """Return ν_ε² and ν_μ², the squares of the rates in the Bessel equations of e_z and h_z."""
    return medium.nu2_e * (medium.eps_z / medium.eps_n), medium.nu2_h * (medium.mu_z / medium.mu_n)


@kernel
def _decaying(block: Block, z: Complex, log_gamma: Real) -> tuple[Complex, Complex]:
    """Return K_{m−1}/(z·K_m), with its limit at z = 0, and for a determinant a scaled ln K_m."""
    m = int(block.order)
    if not (block.wants_determinant or any_lane(~(norm(z) >= large(m) ** 2))):
        return (hankel(m, z).slope - m) / (z * z), z
    values = bessel(m, where(norm(z) > 1e-100, z, 1e-50))
    ratio = where(norm(z) == 0, join(log_gamma, 0.0), values.decaying) if m == 1 else values.decaying
    return ratio, log(values.k) + values.log_scale if block.wants_determinant else z


@kernel
def _transfer(values: Radial, weight: Complex) -> Matrix:
    """Return what carries (f, −weight·r·f′) inwards, times κ, which keeps it finite."""
    kappa, slope1, slope2, product1, product2, _ = values
    # `split` turns the outer values into the amounts of I and of K, and `gather` those into the inner values.
    kappa2, over_weight = kappa * kappa, 1 / weight
    split = Matrix(kappa2 * slope2, -kappa2 * over_weight, 1 - product2 * slope2, product2 * over_weight)
    gather = Matrix(product1, spread(1 + 0j), weight * (product1 * slope1 - 1), weight * slope1)
    return mul(gather, split)


@kernel
def _cross_order_zero(
    block: Block, wall: Wall, wave: Wave, medium: Medium, inner: Real, thickness: Real
) -> Wall:
    weight = wave.k * medium.eps_n / medium.nu2_e  # makes −weight·r·e_z′ equal to i·r·h_t
    values = radial(block, block.kept, wave.first, _transverse_rates(medium)[0], inner, thickness)
    t = _transfer(values, weight)
    e, h = t.m11 * wall.z.m11 + t.m12, t.m21 * wall.z.m11 + t.m22
    log_det = wall.log_det + log(h) - values.log_kappa if block.wants_determinant else wall.log_det
    return Wall(symmetric(e / h, spread(0j), spread(0j)), log_det)


@kernel
def _cross_coupled(
    block: Block, slab: Slab, wall: Wall, wave: Wave, medium: Medium, inner: Real, thickness: Real
) -> Wall:
    m, nu2, z = int(block.order), medium.nu2_e, wall.z
    c = wave.kz * m
    nu2_eps, nu2_mu = _transverse_rates(medium)
    of_eps = of_mu = radial(block, block.kept, wave.first, nu2_eps, inner, thickness)
    t_eps = _transfer(of_eps, wave.k * medium.eps_t)
    if slab.is_isotropic:
        ratio = medium.mu_t / medium.eps_t
        t_mu = Matrix(t_eps.m11, t_eps.m12 / ratio, t_eps.m21 * ratio, t_eps.m22)
    else:
        of_mu = radial(block, 0 * block.kept, wave.first, nu2_mu, inner, thickness)
        t_mu = _transfer(of_mu, wave.k * medium.mu_t)

    # These are the minors of (e_z, −kε·r·e_z′) with (h_z, −kμ·r·h_z′). The minor of one field with its own
    # derivative is a Wronskian, which is the same at every radius.
    minors = Matrix(z.m11, -nu2 * det(z), nu2, nu2 * (2 * c * z.m12 - nu2 * z.m22) - c * c * z.m11)
    minors = mul(t_eps, mul(minors, transpose(t_mu)))
    wronskian = (c * z.m11 - nu2 * z.m12) * (of_eps.kappa * of_mu.kappa)

    over_nu2 = 1 / nu2
    det_h = minors.m21 * over_nu2
    over = 1 / det_h
    z11 = minors.m11 * over
    z12 = (c * z11 - wronskian * over) * over_nu2
    z22 = (2 * c * z12 - (minors.m22 * over + c * c * z11) * over_nu2) * over_nu2
    log_det = (
        wall.log_det + log(det_h) - of_eps.log_kappa - of_mu.log_kappa
        if block.wants_determinant
        else wall.log_det
    )
    return Wall(symmetric(z11, z12, z22), log_det)
