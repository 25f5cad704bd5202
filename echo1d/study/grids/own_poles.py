"""The strongest resonances of a shape without modes, from a rational fit of its impedance."""

import numpy as np

from echo1d.impedance import Impedance
from echo1d.model.arrays import ComplexArray
from echo1d.numerics.rational import strongest_terms

_TERMS = ("longitudinal", "dipolar_x", "dipolar_y")
_SHARP = 0.03  # relative half width, below which the plain grid would miss a peak
_BAND = (0.5, 4.0)  # times the stand-in's lowest resonance
_SAMPLES = 72
_BELOW_AXIS = 0.03  # radians
_TOLERANCE = 1e-4
_NARROWEST = 3e-4  # relative half width; the fit places a pole no better
_FAINT = 0.02  # of the strongest pole of its term


def own_poles(impedance: Impedance, guesses: ComplexArray) -> ComplexArray:
    """The poles near the lowest sharp one of the stand-in's `guesses`, the strongest first."""
    sharp = guesses[np.abs(guesses.imag) < _SHARP * guesses.real]
    if not len(sharp):
        return guesses
    lowest = sharp.real.min()
    x = np.geomspace(*_BAND, _SAMPLES) * np.exp(-1j * _BELOW_AXIS)
    terms = impedance.roughly(_TOLERANCE)(x * lowest).terms
    poles, strengths = [], []
    for values in (terms[name] for name in _TERMS if terms[name].any()):
        with np.errstate(all="ignore"):  # A fit that falls short still shows the strong poles.
            found, residues = strongest_terms(x, values, _TOLERANCE, _SAMPLES // 3)
        size = np.abs(residues)
        is_peak = (
            (found.real > _BAND[0]) & (found.real < _BAND[1]) & (np.abs(found.imag) < _SHARP * found.real)
        )
        is_peak &= size > _FAINT * size[is_peak].max(initial=0)
        poles.append(found[is_peak])
        strengths.append(size[is_peak] / size[is_peak].max(initial=1e-300))
    if not poles:
        return guesses[:0]
    found = np.concatenate(poles)[np.argsort(-np.concatenate(strengths))] * lowest
    return found.real + 1j * np.maximum(np.abs(found.imag), _NARROWEST * found.real)
