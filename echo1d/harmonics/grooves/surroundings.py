"""The vacuum in front of the grooves: its admittance to each axial wave, and how it reaches the beam.

Between equal walls the even and the odd field are two separate `families`. Every other chamber has one.
"""

from abc import ABC, abstractmethod
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ive

from echo1d.harmonics.grooves.admittance import (
    Admittance,
    log_cosh,
    log_sinh,
    root,
    root_and_tanh,
)
from echo1d.kernels.records import Fineness
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import ComplexArray
from echo1d.walls.base import WallModel
from echo1d.walls.batch import Batch
from echo1d.walls.bessels import bessels


class Waves(NamedTuple):
    """Axial waves, in arrays that broadcast to [point, 1, wave]."""

    k: ComplexArray
    q: ComplexArray
    nu2: ComplexArray  # ξ² − k²

    def rate_and_tanh(self, depth: float) -> tuple[ComplexArray, ComplexArray]:
        """How fast a planar wave decays away from its wall, and the tanh of its e-folds over this `depth`."""
        return root_and_tanh(self.nu2 + self.q * self.q, depth)


class Response(NamedTuple):
    """How the vacuum answers, in arrays [point, family, wave]."""

    own: Admittance  # h on a wall from e on that wall
    other: Admittance | None = None  # h on a wall from e on the opposite one
    log_denominator: ComplexArray | None = None  # of an entire function that vanishes at their poles


class Surroundings(ABC):
    order: int | None = None  # m in a round pipe
    families = 1
    size: float  # the way to the opposite wall, or to the axis
    keeps_polarisations = False  # whether it is planar vacuum, with one set of grooves as the only unknown
    is_smooth_far_out = True  # whether the admittance of short waves may be interpolated at any `size`

    @abstractmethod
    def respond(self, waves: Waves, determinant: bool) -> Response:
        """The admittance to these waves, and if a `determinant` is wanted its denominator."""


class Pipe(Surroundings):
    def __init__(self, radius: float, order: int) -> None:
        self.size, self.order = radius, order

    def respond(self, waves: Waves, determinant: bool) -> Response:
        k, q, nu2 = waves
        m, z = self.order or 0, root(nu2) * self.size
        p = self.size * bessels(m, z).growing
        logs = _log_regular(m, z) if determinant else None
        if m == 0:
            return Response(Admittance(0 * p, -k * p, 0 * p), None, logs)
        slope = q + nu2 * p
        across = -k / slope
        own = Admittance(1 / (k * slope), across * p * (q + slope), across)
        return Response(own, None, None if logs is None else 2 * logs + np.log(slope))


class Planar(Surroundings):
    def __init__(self, size: float = inf) -> None:
        self.size = size

    @abstractmethod
    def reach(self, rate: ComplexArray, distance: float) -> ComplexArray:
        """The synchronous e_z at a `distance` from the first wall, for e_z = 1 on each wall.

        The axes are [value or slope towards the first wall, point, family, wall]. By reciprocity the value is
        also h_t on that wall, over Z₀, for a source at this place.
        """


class OpenSpace(Planar):
    """Nothing faces the plate, so waves may radiate."""

    keeps_polarisations = True

    def respond(self, waves: Waves, determinant: bool) -> Response:
        square = waves.nu2 + waves.q * waves.q
        # The cut of this root runs up from the k at which a wave starts to radiate, clear of the real axis.
        rate = root(square) * np.where((square.real < 0) & (square.imag < 0) & (waves.k.imag >= 0), -1, 1)
        return Response(_scaled(waves.k, 1 / rate), None, np.log(rate) if determinant else None)

    def reach(self, rate: ComplexArray, distance: float) -> ComplexArray:
        value = np.exp(-rate * distance)
        return np.array([value, rate * value])[..., None, None]


class EqualWalls(Planar):
    families = 2
    keeps_polarisations = True

    def respond(self, waves: Waves, determinant: bool) -> Response:
        rate, tanh = waves.rate_and_tanh(half := self.size / 2)
        over = 1 / rate
        logs = 2 * np.hstack([log_cosh(rate * half), log_sinh(rate * half)]) if determinant else None
        return Response(_scaled(waves.k, np.hstack([over * tanh, over / tanh])), None, logs)

    def reach(self, rate: ComplexArray, distance: float) -> ComplexArray:
        height = self.size / 2 - distance
        decay, back = np.exp(-rate * (self.size / 2 - abs(height))), np.expm1(-2 * rate * abs(height))
        cosh, sinh, whole = decay * (2 + back), -np.sign(height) * decay * back, np.expm1(-rate * self.size)
        even, odd = np.array([cosh, rate * sinh]) / (2 + whole), np.array([sinh, rate * cosh]) / -whole
        return np.stack([even, odd], axis=-1)[..., None] / sqrt(2)


class TwoWalls(Planar):
    """Two walls that differ. The field on each has its own unknowns."""

    is_smooth_far_out = False

    def respond(self, waves: Waves, determinant: bool) -> Response:
        rate = root(waves.nu2 + waves.q * waves.q)
        over = -1 / (rate * np.expm1(-2 * rate * self.size))
        passed = np.exp(-rate * self.size)
        own, other = _scaled(waves.k, over * (1 + passed * passed)), _scaled(waves.k, -2 * over * passed)
        return Response(own, other, 2 * log_sinh(rate * self.size) if determinant else None)

    def reach(self, rate: ComplexArray, distance: float) -> ComplexArray:
        walls = []
        for way, sign in ((distance, 1), (self.size - distance, -1)):
            decay = np.exp(-rate * way) / np.expm1(-2 * rate * self.size)
            back = np.expm1(-2 * rate * (self.size - way))
            walls.append([decay * back, -sign * rate * decay * (2 + back)])
        return np.stack(walls, axis=-1)[:, :, None]


class FacingLayers(Planar):
    """A smooth wall faces the grooves, and reflects each axial wave by itself.

    The wall must be isotropic in its plane. Its impedances to TE and TM waves then depend only on the waves'
    decay rate, so the layered solver can give them, although it knows only waves that travel with the beam.
    """

    is_smooth_far_out = False

    def __init__(self, size: float, wall: WallModel, workers: Workers) -> None:
        self.size, self._wall, self._workers = size, wall, workers
        self.gap = TwoWalls(size)  # as the synchronous wave sees it, for which the smooth wall has ports

    def respond(self, waves: Waves, determinant: bool) -> Response:
        k, rate, tanh = np.broadcast_arrays(waves.k, *waves.rate_and_tanh(self.size))
        z11, z12, z22, log_wall = self.relation(k.ravel(), rate.ravel(), 0.0, determinant).reshape(
            4, *k.shape
        )
        tangential = k * k + rate * rate
        z_te = (rate * rate * z11 - 2 * rate * k * z12 + k * k * z22) / tangential
        z_tm = (k * k * z11 + 2 * rate * k * z12 + rate * rate * z22) / tangential
        te, tm = z_te * rate / k, -z_tm * k / rate  # over the impedances of the vacuum
        y_te, y_tm = rate / k * (1 - te * tanh) / (tanh - te), -k / rate * (1 - tm * tanh) / (tanh - tm)
        own = Admittance((y_te - y_tm) / tangential, y_tm, y_tm)
        if not determinant:
            return Response(own)
        return Response(
            own, None, log_wall + 2 * log_cosh(rate * self.size) + np.log((tanh - te) * (tanh - tm))
        )

    def relation(self, k: ComplexArray, q: ComplexArray, xi: float, determinant: bool) -> ComplexArray:
        """The smooth wall's rows Z11, Z12, Z22 and the log of its determinant."""
        batch = Batch(k, q, xi, self._workers, determinant)
        return self._wall.relation(batch, Fineness())[:4, : len(k)]

    def reach(self, rate: ComplexArray, distance: float) -> ComplexArray:
        return self.gap.reach(rate, distance)


def _scaled(k: ComplexArray, factor: ComplexArray) -> Admittance:
    """The admittance of a planar vacuum. `factor` is 1 over the decay rate if nothing reflects the wave."""
    diagonal = -k * factor
    return Admittance(factor * (1 / k), diagonal, diagonal)


def _log_regular(m: int, z: ComplexArray) -> ComplexArray:
    """log(I_m(z)/z^m), but for a constant."""
    scaled = ive(m, z)
    series = z * z / (4 * (m + 1)) - m * np.log(2) - gammaln(m + 1)
    return np.where(
        (np.abs(scaled) > 1e-250) & (np.abs(z) > 1e-8), np.log(scaled) + z.real - m * np.log(z), series
    )
