"""Gauss quadrature of a function that has one simple pole close to the interval −1 ≤ x ≤ 1.

Gauss's rule would have to halve the interval until it is as short as the pole is near. But the samples show
where the pole p lies, and (x − p)·f is then a smooth function. Other weights on the same nodes integrate any
polynomial over (x − p) exactly.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from echo1d.model.arrays import ComplexArray, RealArray

ORDER = 16
NODES, WEIGHTS = (values[:, None] for values in legendre.leggauss(ORDER))
# The rows are P₁₃, P₁₄ and P₁₅ at the nodes. On weighted samples they give the highest coefficients.
_LEGENDRE = legendre.legvander(NODES[:, 0], ORDER - 1).T[-3:]
_HIGHEST = (2 * np.arange(ORDER - 3, ORDER)[:, None] + 1) * _LEGENDRE
_SURE = 30.0  # the pole must be this many times farther from the axis than its place is in doubt


class PoleRule(NamedTuple):
    """`factors` [node, panel] multiply Gauss's weights. They are 1 where no pole was found."""

    pole: ComplexArray
    doubt: RealArray  # of its place
    factors: ComplexArray
    is_found: NDArray[np.bool_]

    def error(self, weighted: ComplexArray) -> RealArray:
        """The error of the rule for samples [node, panel] that hold Gauss's weights already."""
        distance = NODES - np.where(self.is_found, self.pole, 3.0)
        tail = np.abs(_HIGHEST @ (weighted * distance)).sum(axis=0)
        return tail * np.abs(self.factors * WEIGHTS / distance).sum(axis=0)


def gauss_error(weighted: ComplexArray) -> RealArray:
    """The two highest Legendre coefficients of weighted samples [node, panel], on the scale of their sum."""
    return np.abs(_HIGHEST[1:] @ weighted).sum(axis=0)


def allow_for_poles(samples: ComplexArray, errors: RealArray) -> tuple[ComplexArray, RealArray, RealArray]:
    """Choose the better rule for each panel of weighted `samples` [term, node, panel] with Gauss's `errors`.

    Returns the factors on the weights, the new errors, and a bound on each pole's distance from the interval.
    The pole is sought in the term that is roughest for its size.
    """
    scale = np.abs(samples).sum(axis=1) + 1e-300
    roughest = (errors / scale).argmax(axis=0)
    rule = pole_rule(samples[roughest, :, np.arange(len(roughest))].T)
    others = np.array([rule.error(term) for term in samples])
    is_better = rule.is_found & ((others / scale).max(axis=0) < (errors / scale).max(axis=0))
    gap = np.where(np.abs(rule.pole.real) < 1, np.abs(rule.pole.imag) + rule.doubt, np.inf)
    return np.where(is_better, rule.factors, 1), np.where(is_better, others, errors), gap


def pole_rule(weighted: ComplexArray) -> PoleRule:
    """The rule for the pole that these weighted samples [node, panel] show.

    The high Legendre coefficients of (x − p)·f vanish, and each of them gives an estimate of p.
    """
    with np.errstate(all="ignore"):
        estimates = (_LEGENDRE @ (weighted * NODES)) / (_LEGENDRE @ weighted)
        pole = estimates[-1]
        doubt = np.abs(estimates[:-1] - pole).max(axis=0) + 1e-14
        # Which side of the axis a pole lies on decides the sign of its half residue.
        gap = np.where(np.abs(pole.real) < 1, np.abs(pole.imag), np.abs(pole - np.sign(pole.real)))
        is_found = (gap > _SURE * doubt) & (np.abs(pole) < 2)
    pole = np.where(is_found, pole, 3.0)
    simple = WEIGHTS / (NODES - pole)
    missed = np.log((pole - 1) / (pole + 1)) - simple.sum(axis=0)
    gain = np.divide(missed, _LEGENDRE[-1] @ simple, out=np.zeros_like(pole), where=is_found)
    return PoleRule(estimates[-1], doubt, 1 + gain * _LEGENDRE[-1][:, None], is_found)


def is_clear(ray: ComplexArray) -> np.ndarray:
    """Whether a ray of k_x keeps its distance from all poles."""
    return ray.imag > 0.15 * ray.real
