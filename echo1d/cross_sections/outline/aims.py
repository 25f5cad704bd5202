"""How well each sample of a wake must be solved.

A potential needs the deck's tolerance only where the bunch's spectrum is strong, and a wake function needs
1e-4. Both feel little of what lies far below their range, past the peak of a slow beam's field, or in the
high modes of a thick lining. Each sample reports the error that it has, and the wake's error takes that in.
"""

from collections.abc import Callable
from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from echo1d.model.arrays import RealArray

_FOR_FUNCTIONS, _ROUGHEST = 1e-4, 1e-2
_PAST_PEAK = 8.0  # e-folds of a slow beam's field, past which its spectrum falls steadily
_METAL_GROWTH = 1e4  # Unlike a lining's, a metal's impedance may still rise so much while the spectrum falls.
_CAUTION = 2.0  # The weights of an outline may be so much larger than those of a round pipe.
_FIRST_MODES = 4.0  # radians across the layers. The modes above x radians hold a share of about this over x.
# A local surface may serve from so many radians on, in samples that may err by so much. Its part in a wake's
# error falls as the square of the radians.
_FEWEST_RADIANS, _SHORT_WAVES = 50.0, 4e-3
_MOST_RADIANS = 150.0  # that a wake can afford to march
_ONE_SHELL = 16.0


class Aim(NamedTuple):
    tolerance: float
    slack: float = 0.0  # the relative error that the potential can bear; 0 unless the samples are a wake's

    def across(self, radians: float) -> float:
        """The tolerance where the waves turn so far across the layers."""
        modes = radians / _FIRST_MODES
        return max(self.tolerance, min(self.slack * modes, _FOR_FUNCTIONS * modes**2, 2 * _ROUGHEST))

    def takes_local(self, radians: float, error: RealArray) -> NDArray[np.bool_]:
        """Where a local surface will do for a wall of so many radians. It has this `error` on average."""
        if not self.slack or radians <= _ONE_SHELL:
            return np.zeros(len(error), bool)
        most = min(_FEWEST_RADIANS * sqrt(max(_SHORT_WAVES / self.slack, 1)), _MOST_RADIANS)
        return (radians > most) | (error < 3 * self.across(radians))


class WakeAims(NamedTuple):
    envelope: Callable[[RealArray], RealArray]  # of the bunch's spectrum, over k_z
    farthest: float
    is_lined: bool
    k_z: RealArray  # It rises, and covers all that a wake can feel.
    weights: (
        RealArray  # [term, k_z]: the size of k·Z in a similar chamber, which is a wake's integrand in ln k
    )

    def at(self, k_z: RealArray, decay: RealArray, tolerance: float) -> list[Aim]:
        """`decay` is a slow beam's, in e-folds. The aims come in whole decades, so that many k share one."""
        is_static = self.k_z * self.farthest < 1
        if self.is_lined:  # The long lines of such a wall magnify the errors of all its samples.
            slack = tolerance / self.envelope(k_z).clip(1e-30, 1) / self._share(k_z, is_static)
        else:
            slack = tolerance / (self.envelope(k_z) * _METAL_GROWTH).clip(1e-30, 1)
            slack /= self._share(k_z, self.envelope(self.k_z))
        for_functions = _FOR_FUNCTIONS / self._share(k_z, is_static)
        wanted = np.array([np.minimum(slack, for_functions), slack])
        wanted *= np.exp(0.7 * (decay - _PAST_PEAK).clip(0, 30))
        decades = np.floor(np.log10(wanted.clip(max=_ROUGHEST) / tolerance) + 1e-9).clip(0)
        return list(map(Aim, *(tolerance * 10**decades).tolist()))

    def _share(self, k_z: RealArray, spectrum: np.ndarray) -> RealArray:
        """The largest weight up to each k_z over the largest of all, for a source with this spectrum."""
        below = np.maximum.accumulate(self.weights * spectrum, axis=1) + 1e-300
        return np.interp(k_z, self.k_z, (_CAUTION * below / below[:, -1:]).max(axis=0)).clip(1e-30, 1)
