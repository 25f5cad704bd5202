"""How the walls answer a synchronous magnetic field on their faces, to the tolerance and at any k."""

from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from echo1d.harmonics.grooves.many_harmonics import match_harmonics
from echo1d.harmonics.grooves.matching import Relation, match
from echo1d.harmonics.grooves.resolution import DEGREES, Classes, Grooves, Ruler
from echo1d.harmonics.grooves.surroundings import FacingLayers, Surroundings, Waves
from echo1d.harmonics.grooves.tail import Tail
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.corrugation import BLEND
from echo1d.walls.interior import matrices

DEEPEST = 6.5  # −Im k_z times the groove's width, past which the exact sums cancel too much
_REFINEMENTS = 5
_FINEST = 1e-9  # the accuracy that the sums can reach
_ROUNDING = 1e-12
_PROBED = np.array([0.02, 0.1, 0.3, 1.0, 2.0])  # harmonics, over half the highest that matters
_DAMPED = 1 - 0.01j


class Answer(NamedTuple):
    """The first axes are [point, family]. A smooth wall opposite has ports too, after the grooves'."""

    loaded: (
        ComplexArray  # [..., port, port]: (e_z, i·e_t) over the (i·h_t, h_z) that a bare conductor would have
    )
    log_determinant: ComplexArray
    error: RealArray  # relative


class WallResponse:
    """The grooves of one chamber, for one order or for all planar harmonics."""

    def __init__(self, walls: list[Grooves], around: Surroundings, tolerance: float, q: float) -> None:
        """`q` is as in `Tail`."""
        self.around, self._q = around, q
        self.ruler = Ruler(walls, around, max(tolerance, _FINEST))
        self._tails: dict[float, Tail] = {}

    def exact(self, k: ComplexArray, q: ComplexArray, xi: float, aim: float) -> Answer:
        """Add functions at each point until its error is below `aim`."""
        return self._refined(k, q, xi, aim)[0]

    def for_integral(self, k: ComplexArray, q: ComplexArray, xi: float, aim: float) -> Answer:
        """For an integral over real q that runs past poles, with one basis for each k.

        Near a pole no basis is accurate point by point, but the integral only needs the pole to stay in one
        place. So the basis and the error are those of a few harmonics at a damped k, where no pole is near.
        """
        each_k, owner = np.unique(k, return_inverse=True)
        probed = self._q * _PROBED + 0j
        damped = np.repeat(each_k * _DAMPED, len(probed))
        probe, classes = self._refined(damped, np.tile(probed, len(each_k)), xi, aim)
        kz_over_k, shape = (1 + xi) ** 0.5, (len(each_k), len(probed), -1)
        classes = np.maximum(
            classes.reshape(shape).max(axis=1)[owner], self.ruler.classes(k, k * kz_over_k, q)
        )
        relation = match(self.ruler, classes, k, q, kz_over_k)
        answer = self._close(relation._replace(neglected=0 * relation.neglected), k, q, xi)
        return answer._replace(error=answer.error + probe.error.reshape(shape).max(axis=1)[owner])

    def _refined(self, k: ComplexArray, q: ComplexArray, xi: float, aim: float) -> tuple[Answer, Classes]:
        kz_over_k = (1 + xi) ** 0.5
        classes = self.ruler.classes(k, k * kz_over_k, q)
        answer = self._close(match_harmonics(self.ruler, classes, k, q, kz_over_k, aim), k, q, xi)
        for _ in range(_REFINEMENTS):
            error = answer.error.max(axis=1)
            (rough,) = np.nonzero((error > max(aim, _FINEST)) & (classes[:, 0] < len(DEGREES) - 1))
            if not len(rough):
                break
            steps = np.where(error[rough] > 8 * aim, 2, 1)
            classes[rough, 0] = np.minimum(classes[rough, 0] + steps, len(DEGREES) - 1)
            relation = match_harmonics(self.ruler, classes[rough], k[rough], q[rough], kz_over_k, aim)
            for whole, part in zip(answer, self._close(relation, k[rough], q[rough], xi), strict=True):
                whole[rough] = part
        return answer, classes

    def smooth(self, k: ComplexArray, q: ComplexArray, xi: float) -> Answer:
        """The answer without echoes, which holds at high frequency."""
        if xi not in self._tails:
            ruler, kz_over_k = Ruler(self.ruler.walls, self.around, 1e-5), (1 + xi) ** 0.5

            def relation(k: ComplexArray, q: ComplexArray) -> ComplexArray:
                k = k / kz_over_k
                finest = ruler.classes(k, k * kz_over_k, q).max(axis=0)  # one class needs one table of sums
                return match(ruler, np.tile(finest, (len(k), 1)), k, q, kz_over_k).z

            self._tails[xi] = Tail(ruler, relation, self._q)
        z = self._tails[xi](k * (1 + xi) ** 0.5, q)
        return self._close(Relation.zeros(self.ruler, len(k))._replace(z=z), k, q, xi)

    def blended(self, k: ComplexArray, q: ComplexArray, xi: float, aim: float, exact_to: float) -> Answer:
        """Exact on the real axis, and near it up to k_z = `exact_to`; smooth beyond."""
        kz = k * (1 + xi) ** 0.5
        within = (kz.real / exact_to - 1) / (BLEND - 1)
        share = np.where(within <= 0, 1, np.where(within >= 1, 0, erfc(7 * (within - 0.5)) / 2))
        share[np.abs(kz.imag) * 2 * self.ruler.half_width > DEEPEST] = 0
        share[kz.imag == 0] = 1
        if (share == 1).all():
            return self.exact(k, q, xi, aim)
        answer, (some,) = self.smooth(k, q, xi), np.nonzero(share)
        if len(some):
            exact = self.exact(k[some], q[some], xi, aim)
            weight = share[some, None, None, None]
            answer.loaded[some] = weight * exact.loaded + np.where(
                weight < 1, (1 - weight) * answer.loaded[some], 0
            )
            answer.error[some] = exact.error
        return answer

    def on_fixed_basis(self, k: ComplexArray, q: ComplexArray, xi: float, classes: Classes) -> Answer:
        """With a determinant, which is analytic in k as long as the resolution stays the same."""
        classes = np.broadcast_to(classes, (len(k), 3))
        return self._close(match(self.ruler, classes, k, q, (1 + xi) ** 0.5, True), k, q, xi, True)

    def _close(
        self, relation: Relation, k: ComplexArray, q: ComplexArray, xi: float, determinant: bool = False
    ) -> Answer:
        """Load the walls' relation Z with the vacuum's admittance Y to the synchronous wave: (I − ZY)⁻¹·Z."""
        z, around, logs = relation.z, self.around, relation.log_determinant
        if isinstance(around, FacingLayers):
            z11, z12, z22, log_wall = around.relation(k, q, xi, determinant)
            z = np.pad(z, ((0, 0), (0, 0), (0, 2), (0, 2)))
            z[:, 0, 2:, 2:] = np.array([[z11, z12], [z12, z22]]).transpose(2, 0, 1)
            around, logs = around.gap, logs + determinant * log_wall[:, None]
        k, q = k[:, None, None], q[:, None, None]
        own, other, denominators = around.respond(Waves(k, q, xi * k * k), determinant)
        z = np.asfortranarray(z)  # NumPy's loops then run along the points, and not over two ports.
        y = np.empty_like(z)
        for i in range(0, y.shape[-1], 2):
            for j in range(0, y.shape[-1], 2):
                curl, axial, _ = own if i == j or other is None else other
                y[..., i, j : j + 1], y[..., i + 1, j + 1 : j + 2] = q * q * curl + axial, xi * k * k * curl
                y[..., i, j + 1 : j + 2] = y[..., i + 1, j : j + 1] = -q * k * (1 + xi) ** 0.5 * curl
        # The two kinds of port differ by a factor k, which would mislead the pivoting at low frequency.
        scale = np.ones((len(k), 1, y.shape[-1]), order="F")
        scale[..., 1::2] = np.minimum(np.abs(k) * self.ruler.half_width, 1)
        both = scale[..., :, None] * scale[..., None, :]
        system = np.eye(y.shape[-1]) - _product(z * both, y / both)
        inverse = _inverse(system)
        loaded = _product(inverse, z * both) / both
        # The field h on the faces, for a source on the h_t of each corrugated wall.
        ports = relation.z.shape[-1]
        fields = (inverse.swapaxes(-1, -2) * scale[..., :, None])[..., :ports, :ports:2]
        neglected = (np.abs(_product(np.asfortranarray(relation.neglected), fields)) ** 2).sum(axis=-2)
        size = np.abs(np.diagonal(loaded, axis1=-2, axis2=-1)[..., :ports:2])
        error = (neglected / size).max(axis=-1) + _ROUNDING * np.abs(inverse).max(axis=(-1, -2))
        if denominators is not None:
            logs = logs + np.log(np.linalg.det(system)) + denominators[..., 0]
        return Answer(loaded, logs, error)


def _product(left: np.ndarray, right: np.ndarray) -> ComplexArray:
    """`left @ right`, which is slow on a large stack of matrices with two columns."""
    if left.shape[-1] > 2:
        return np.asarray(left @ right)
    return matrices.mul(right.T, left.T).T


def _inverse(systems: ComplexArray) -> np.ndarray:
    """With two ports, the closed form is three times as quick."""
    return matrices.inverse(systems.T).T if systems.shape[-1] == 2 else np.linalg.inv(systems)
