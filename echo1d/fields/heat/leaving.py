"""The energy that narrow modes carry out through the end of a chamber, before its layers can absorb it.

A mode of half-width Δk is fed all along the chamber and fades as exp(−z/ℓ) in power, with
1/ℓ = 2Δk·|1/β_g − 1/β|. Of a chamber of length L the share (1 − exp(−L/ℓ))·ℓ/L leaves. The group velocity β_g
follows from how the resonance moves when the beam is a little slower.
"""

from dataclasses import replace
from math import sqrt

import numpy as np

from echo1d.cross_sections import cross_section
from echo1d.fields.heat.curve import Curve
from echo1d.fields.heat.resistance import Resistances
from echo1d.fields.heat.weights import BunchWeights
from echo1d.impedance import Impedance
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.constants import C

_BROADEST = 0.02  # half-width over k, of a mode that counts as narrow
_SLOWER = 1e-5  # the step in 1/(βγ)², relative to 1/β²
_MOST_MODES = 2000
_LEFT_OUT = 1e-3  # of the strength of all modes: the weakest are not worth their fits
_FITS = 4


def leaving_loss(resistances: Resistances, curve: Curve, bunch: BunchWeights) -> float:
    """The part of the loss factor that leaves, in V/C. It is an estimate, good to a few percent."""
    k, z, impedance = curve.k, curve.impedance, resistances.impedance
    peaks = 1 + np.flatnonzero((z.real[1:-1] > z.real[:-2]) & (z.real[1:-1] > z.real[2:]))
    around = peaks + np.array([[-1], [0], [1]])
    with np.errstate(all="ignore"):
        poles, residues = _pole(k[around].astype(complex), z[around])
        is_mode = _is_narrow(poles) & (abs(poles.real - k[peaks]) < k[peaks + 1] - k[peaks - 1])
        strengths = (abs(residues) * bunch.envelope(k[peaks]))[is_mode]
        strongest = np.argsort(-strengths)[:_MOST_MODES]
        strongest = strongest[np.cumsum(strengths[strongest[::-1]])[::-1] > _LEFT_OUT * strengths.sum()]
        if not len(strongest):
            return 0.0
        poles, residues = _polished(impedance, poles[is_mode][strongest])
        section, step = impedance.section, _SLOWER * (1 + impedance.section.xi)
        beam = replace(impedance.beam, gamma=sqrt(1 + 1 / (section.xi + step)))
        # Both beams must be solved alike, as the shift is far smaller than the error of a costly shape.
        slower = bunch.eased(cross_section(section.chamber, beam, section.settings, section.workers))
        moved, _ = _polished(Impedance.of(slower), poles)
        slip = poles.real * section.beam.beta / 2 * step / abs((moved - poles).real)  # |1/β_g − 1/β|
        lengths = np.maximum(2 * abs(poles.imag) * slip * section.chamber.length, 1e-30)
        losses = C * np.maximum(-residues.imag, 0) * bunch.power(poles.real[:, None])[:, 0]
        return float(np.nansum((losses * -np.expm1(-lengths) / lengths)[_is_first(poles)]))


def _is_narrow(poles: ComplexArray) -> np.ndarray:
    return abs(poles.imag) < _BROADEST * poles.real


def _is_first(poles: ComplexArray) -> np.ndarray:
    """Two neighbouring peaks of the samples can lead to the same pole."""
    order, is_first = np.argsort(poles.real), np.ones(len(poles), bool)
    is_first[order[1:]] = (
        abs(np.diff(poles[order])) > 0.1 * abs(poles.imag[order[1:]]) + 1e-12 * poles.real[order[1:]]
    )
    return is_first


def _polished(impedance: Impedance, poles: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """Fit each pole again from samples just below it. One that does not settle gets no residue."""
    for _ in range(_FITS):
        reach: RealArray = np.maximum(abs(poles.imag), 1e-7 * poles.real)
        k = poles.real + reach * np.array([[-0.5 - 0.1j], [-0.6j], [0.5 - 0.1j]])
        found, residues = _pole(
            k, impedance(k.ravel(), terms=("longitudinal",)).terms["longitudinal"].reshape(3, -1)
        )
        is_near = _is_narrow(found) & (abs(found - poles) < _BROADEST * poles.real)
        has_settled, poles = is_near & (abs(found - poles) < 0.05 * reach), np.where(is_near, found, poles)
    return poles, np.where(has_settled, residues, 0)


def _pole(k: ComplexArray, z: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The pole and the residue of the function c + residue/(k − pole) through three points."""
    first, second = (z[1] - z[0]) / (k[1] - k[0]), (z[2] - z[1]) / (k[2] - k[1])
    pole = k[0] - second * (k[2] - k[0]) / (first - second)
    return pole, -first * (k[0] - pole) * (k[1] - pole)
