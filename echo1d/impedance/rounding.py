"""What rounding does to an impedance on the real axis: how large it is, and the signs that it spoils."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.spectrum import Spectrum
from echo1d.model.arrays import RealArray
from echo1d.model.beam import Beam

NEVER_ZERO = ("longitudinal", "dipolar_x", "dipolar_y", "z", "cc", "ss")  # the rest may vanish by symmetry
_PASSIVE = ("longitudinal", "dipolar_x", "dipolar_y")
_PROBES = 48  # points of each kind
_NUDGES = 1 + np.array([4, -7, 11]) * 2.0**-52
_HOPELESS = 1e-3  # an error that no rounding would add to


def keep_passive(part: Spectrum, beam: Beam, tolerance: float) -> None:
    """A wall gives the beam no energy, so a real part that is negative by mere noise is zero."""
    passive = [values for name, values in part.modes.items() if name not in ("cs", "sc")]
    if beam.source == beam.witness:
        passive += [part.terms[name] for name in _PASSIVE if name in part.terms]
    for values in passive:
        if values.size and values.real.min() < 0:
            noise = np.minimum(100 * part.error, tolerance) * np.abs(values.imag)
            values.real[(values.real < 0) & (values.real > -noise)] = 0


def probe_rounding(k: NDArray[Any], whole: Spectrum, solve: Callable[[NDArray[Any]], Spectrum]) -> None:
    """Raise the error to the change that the last bits of k make, at spread points and the most suspect."""
    if len(k) > 2 * _PROBES:
        points = np.sort(np.r_[_largest(whole.error), np.arange(_PROBES) * (len(k) - 1) // (_PROBES - 1)])
    else:
        points = np.arange(len(k))
    points = points[whole.error[points] < _HOPELESS]
    if not len(points):
        return
    nudges = _NUDGES[-1:] if whole.cells else _NUDGES  # A mesh is costly, so it gets the largest alone.
    moved = solve(np.outer(nudges, k[points]).ravel())
    pairs = [(whole.terms[name], moved.terms[name]) for name in NEVER_ZERO if name in whole.terms]
    pairs += [(whole.modes[name], moved.modes[name]) for name in NEVER_ZERO if name in whole.modes]
    for before, after in pairs:
        before = before[..., None, points]
        change = np.abs(after.reshape(*after.shape[:-1], len(nudges), -1) - before)
        worst = (change / (np.abs(before) + 1e-280)).reshape(-1, len(points)).max(axis=0)
        whole.error[points] = np.maximum(whole.error[points], 6 * worst)


def _largest(error: RealArray) -> NDArray[np.intp]:
    """The places of the largest errors. A sample of them gives a bound, which spares sorting them all."""
    sample = error[:: len(error) // _PROBES // 64 + 1]
    (places,) = np.nonzero(~(error < np.partition(sample, -_PROBES)[-_PROBES]))
    return places[np.argpartition(error[places], -_PROBES)[-_PROBES:]]
