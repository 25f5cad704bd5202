"""The layers as a plane stack: the wall where the field's depth is small beside the chamber.

A wave with e_z and a wave with h_z fall straight on the stack. Their fields give the local surface, its
corrections for curvature and for variation along the wall, and the size of what those leave out.
The fields are those of medium.py, here called (a, E) and (H, b).
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.outline.medium import Medium, slab_functions
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.chamber import Wall
from echo1d.model.material import Material
from echo1d.walls.rough import ripple

_MOST_KNOTS = 100
_GRADING = 4.0 ** -np.arange(1, 6)  # A graded layer is also cut at these fractions, to follow a thin skin.
_FIRST_ORDER = 0.25  # of the sum of bounds; against marching, the true error stayed below 0.1 of it
_SHORT = 0.5  # the same for short waves, whose true error was mostly 0.1 to 1 of the result
_FRESNEL = 3.0  # A corner scatters short waves over so many times the root of their error.
_SLABS = 256  # in all of a graded layer


class Stretch(NamedTuple):
    """A uniform layer, or a part of a graded one in which the material is smooth."""

    layer: int
    material: Material
    start: float  # the depth from the wall's face
    thickness: float
    fractions: tuple[float, float]  # of the layer, at both ends

    @property
    def is_graded(self) -> bool:
        return self.material.is_graded


def stretches_of(wall: Wall, unit: float) -> list[Stretch]:
    found, depth = [], 0.0
    for index, layer in enumerate(wall.layers):
        material, thickness, cuts = layer.material, layer.thickness / unit, [0.0, 1.0]
        if material.is_graded:
            knots = material.knots
            cuts = sorted({*knots[:: 1 + len(knots) // _MOST_KNOTS], *_GRADING, 1.0})
        for inner, outer in pairwise(cuts):
            found.append(Stretch(index, material, depth, thickness * (outer - inner), (inner, outer)))
            depth += found[-1].thickness
    return found


@dataclass(frozen=True)
class Surface:
    """What a stack does to the fields on its face. The last axis of each array runs over k.

    The wall's part of k·M is i·∮ [e_z²·(y dl + y₁ dθ) − h_z²·(z dl + z₁ dθ) + 2x·h_z·de_z].
    """

    y: ComplexArray  # H/a
    z: ComplexArray  # E/b
    y1: ComplexArray
    z1: ComplexArray
    x: ComplexArray
    depth: RealArray  # a generous bound on the field's depth, times q
    # Relative to y, for each stretch: the error of y and z alone, and the error with the corrections.
    first_order: RealArray
    second_order: RealArray
    short_waves: (
        RealArray  # as the sum of `first_order`, for waves that return along the normals of a convex wall
    )
    coarseness: RealArray  # the error of one flat slab of one material in the stretch's place
    flux: RealArray  # [wave, stretch, k]: the power that enters a stretch, for a = 1 or b = 1 on the face
    strength: RealArray  # the square of the field that enters each stretch, over that on the face

    def for_short_waves(self) -> "Surface":
        """The surface with the error that it has on average. On a narrow resonance that is no bound."""
        error = np.minimum(self.short_waves, self.first_order.sum(axis=0))
        return replace(self, first_order=error[None], depth=np.minimum(self.depth, _FRESNEL * np.sqrt(error)))

    def limited(self, most: RealArray) -> "Surface":
        """The surface with |y| held below `most`. All of the impedance that this adds counts as an error."""
        factor = np.minimum(1, most / np.abs(self.y))
        first_order = self.first_order.copy()
        first_order[0] += 1 - factor
        flux = self.flux * np.array([factor**2, np.ones_like(factor)])[:, None]
        return replace(self, y=self.y * factor, first_order=first_order, flux=flux)


def plane_surface(wall: Wall, k: ComplexArray, xi: float, unit: float, q: float) -> Surface:
    """`q` is the rate at which the fields and the wall's direction change along the wall."""
    if not wall.layers:
        zero, none = np.zeros_like(k), np.zeros((1, len(k)))
        return Surface(
            zero - 1e100,
            zero,
            zero,
            zero,
            zero,
            none[0],
            none,
            none,
            none[0],
            none,
            np.array([none, none]),
            none,
        )
    stretches = stretches_of(wall, unit)
    surface = _solve(wall, stretches, k, xi, unit, q, _SLABS)
    if any(stretch.is_graded for stretch in stretches):
        coarse = _solve(wall, stretches, k, xi, unit, q, _SLABS // 2)
        surface.second_order[0] += np.abs(coarse.y / surface.y - 1)
        surface.first_order[0] += np.abs(coarse.y / surface.y - 1)
    return surface


def _solve(
    wall: Wall, stretches: list[Stretch], k: ComplexArray, xi: float, unit: float, q: float, slabs: int
) -> Surface:
    """A graded layer is cut into about so many `slabs`, and any other is one slab."""
    media, widths, owners = [], [], []
    for index, stretch in enumerate(stretches):
        inner, outer = stretch.fractions
        count = slabs // 64 * (1 + int(64 * (outer - inner))) if stretch.is_graded else 1
        media.append(
            Medium.of(
                stretch.material, inner + (outer - inner) * (np.arange(count) + 0.5) / count, k, xi, unit
            )
        )
        widths += [stretch.thickness / count] * count
        owners += [index] * count
    eps, mu = (np.concatenate([getattr(one, name) for one in media], axis=1) for name in ("eps", "mu"))
    medium, d = Medium(eps, mu, k, xi), np.array(widths)[:, None]
    series, shunt = (np.array([m[0], m[2]])[:, :, 0] for m in medium.head_on)
    rates = medium.rates
    half, whole = slab_functions(rates, np.where(d == inf, 1e3 * rates.conj() / np.abs(rates) ** 2, d))
    e, h = _faces(-series * half, -shunt * whole)
    face = e[0, 0].copy()  # The first wave is scaled to a = 1 in front of any roughness.
    if wall.roughness:
        face += 1j * ripple(wall.roughness, k / unit) / k * h[0, 0]
    face -= 1e-100 * h[0, 0]  # A vacuum gap on a conductor has no impedance at all for this wave at γ = ∞.
    a, big_h, big_e, b = e[0] / face, h[0] / face, e[1] / h[1, 0], h[1] / h[1, 0]
    y = big_h[0]

    def mean(field: ComplexArray) -> ComplexArray:
        return (field[1:] + field[:-1]) / 2

    def size(field: ComplexArray) -> RealArray:
        return np.maximum(np.abs(field[1:]), np.abs(field[:-1]))

    # Within a slab, ∫ f dn is 2·tanh(Γd/2)/Γ times the mean of f on its faces.
    sum_h, sum_e = 2 * half[0] * mean(big_h), 2 * half[1] * mean(big_e)
    x = np.sqrt(1 + xi) * (mean(b) * sum_h / eps[0] - mean(a) * sum_e / mu[0]).sum(axis=0)

    # The rest bounds what the local surface leaves out, slab by slab. `reach` is how far a wave gets into a
    # slab, and `depth` is the field's depth times q. The wall's curvature changes the stored `energy` by that
    # share. A field that varies along the wall adds a `coupling` of the two waves in q, and `sideways` in q².
    reach = np.minimum(np.minimum(d, 0.5 / np.abs(rates.real).clip(1e-100)), 5 / q)  # [wave, slab, k]
    depth = q * (np.cumsum(np.append(0, d[:-1]))[:, None] + reach.max(axis=0))
    energy = (reach * np.abs(series) * np.array([size(big_h), size(b)]) ** 2).sum(axis=0)
    energy += (reach * np.abs(shunt) * np.array([size(a), size(big_e)]) ** 2).sum(axis=0)
    sideways = q * q * (reach[0] * size(a) ** 2 / np.abs(mu[0]) + reach[1] * size(b) ** 2 / np.abs(eps[0]))
    # Where the wave with h_z dies within the other's reach, it takes the other's series term along with it.
    # That counts in a laminate, which conducts far less along n than along the wall.
    across = np.maximum(np.abs(series[1]), q * q / np.abs(eps[0]))
    follows = np.minimum(1 / across, np.abs(shunt[1]) * reach[0] ** 2)
    sideways += q * q * reach[0] * follows * (size(big_h) / np.abs(eps[0])) ** 2
    coupling = size(big_h) * np.maximum(size(b), size(big_h) / np.abs(y)) / np.abs(eps[0])
    coupling = 2 * q * reach.min(axis=0) * (coupling + size(a) * size(big_e) / np.abs(mu[0]))
    # x is exact only where both waves have one rate, or the slab is thin.
    unequal = np.minimum(np.abs(rates[0] - rates[1]) * reach.max(axis=0), 1)
    first = (energy * depth.clip(max=1) + coupling + sideways) / np.abs(y)
    second = (
        1.3
        * ((energy * depth.clip(max=1) + coupling) * depth.clip(max=1) + coupling * unequal + sideways)
        / np.abs(y)
    )
    # A short wave feels the curvature only on the faces, and its spread along the wall only in its phase.
    # A crystal also turns one wave into the other.
    turning = np.abs(1 - eps[1] / eps[0]) + np.abs(1 - mu[1] / mu[0])
    spread = q * (1 + q * reach[0]) + (q * reach[0] * turning * np.abs(k)) ** 2 / np.abs(rates[0])
    standing = (size(a) ** 2 + (size(big_h) * np.abs(series[0] / rates[0])) ** 2) / np.abs(mu[0] * y)
    short = np.where(np.abs(rates).min(axis=0) > 4 * q, _SHORT * spread * standing, _FIRST_ORDER * first)
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    is_graded = np.array([stretches[owner].is_graded for owner in owners])[:, None]
    flux = np.array([(a * big_h.conj()).imag, (big_e * b.conj()).imag])
    flux[0, 0] = y.conj().imag
    return Surface(
        y,
        big_e[0],
        (mean(a) * sum_h).sum(axis=0),
        (mean(b) * sum_e).sum(axis=0),
        x,
        first.sum(axis=0),
        _FIRST_ORDER * np.add.reduceat(first, starts),
        np.add.reduceat(second, starts),
        np.nan_to_num(short.sum(axis=0), nan=inf),
        np.nan_to_num(np.add.reduceat(first + is_graded * energy / np.abs(y), starts), nan=30).clip(max=30),
        flux[:, starts],
        np.abs([a, big_h / y, b]).max(axis=0)[starts].clip(max=10) ** 2,
    )


def _faces(series: ComplexArray, shunt: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """e and h on every face, as [wave, face, k], for a conductor behind the last slab."""
    count = series.shape[1]
    e, h = np.zeros((2, 2, count + 1, series.shape[2]), complex)
    h[:, -1] = 1
    growth = np.ones(e.shape)
    for j in reversed(range(count)):
        middle = e[:, j + 1] + series[:, j] * h[:, j + 1]
        h[:, j] = h[:, j + 1] + shunt[:, j] * middle
        e[:, j] = middle + series[:, j] * h[:, j]
        growth[:, j + 1] = np.abs(e[:, j]) + np.abs(h[:, j])
        e[:, j] /= growth[:, j + 1]
        h[:, j] /= growth[:, j + 1]
    fading = np.cumprod(1 / growth, axis=1)
    return e * fading, h * fading
