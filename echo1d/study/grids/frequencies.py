"""The frequency grid of a deck that names none: logarithmic, with extra points across each peak."""

from math import ceil, inf, log10, pi

import numpy as np

from echo1d.cross_sections.modal import Modal
from echo1d.impedance import Impedance
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.beam import Bunch, Gaussian, Train
from echo1d.model.chamber import Chamber
from echo1d.model.constants import C
from echo1d.model.deck import Deck
from echo1d.study.grids.own_poles import own_poles
from echo1d.study.grids.peaks import HIGHEST_K, conductivities, main_peak, strongest_poles

_PER_HERTZ = 2 * pi / C
_METAL_FLOOR = 1e3 * _PER_HERTZ  # below the revolution frequency of any ring
_METAL = 100.0  # S/m
_PER_DECADE = 40
_PEAK_STEP = 0.25  # of the distance to the pole
_NARROWEST = 1e-9  # relative half width; a narrower peak is stepped over like a lossless one
_LOSSLESS_WIDTH = 1e-3
_MOST_PEAKS = 200
_MOST_POINTS = 5000
_MOST_WORK = 2e6  # solutions of one harmonic, or mesh cells: under a second
_FEWEST_ON_PEAKS = 150  # points, however costly


def default_wavenumbers(deck: Deck, impedance: Impedance) -> RealArray:
    """Ascending k from below the chamber's lowest feature to past its main peak and the bunch's spectrum."""
    peak = main_peak(deck, impedance)
    asked = max((deck.resonances_up_to or 0) * _PER_HERTZ, _bunch_reach(deck.beam.bunch) * deck.beam.beta)
    bands = [band for wall in deck.chamber.walls for layer in wall.layers for band in layer.validity]
    valid_to = min((band.highest * _PER_HERTZ for band in bands), default=inf)
    valid_from = max((band.lowest * _PER_HERTZ for band in bands), default=0.0)

    stop = max(min(_round_up(10 * peak), valid_to * (1 - 1e-12), HIGHEST_K), _round_up(asked))
    stop = min(stop, max(impedance.section.affordable_k(stop), (deck.resonances_up_to or 0) * _PER_HERTZ))
    searched = min(stop, max(30 * peak, (deck.resonances_up_to or 0) * _PER_HERTZ))
    poles = strongest_poles(impedance, peak, searched)[:_MOST_PEAKS]
    if not isinstance(impedance.section, Modal):
        poles = own_poles(impedance, poles)
    start = _round_up(min(poles.real.min(initial=peak), stop) / 1000)
    if _has_slow_losses(deck.chamber):
        start = min(start, _METAL_FLOOR)
    if valid_from < stop / 2:
        start = max(start, valid_from * (1 + 1e-12))

    base = np.geomspace(start, stop, max(ceil(_PER_DECADE * log10(stop / start)), 2 * _PER_DECADE) + 1)
    most = max(_affordable_points(impedance, min(3 * peak, stop)), len(base) + _FEWEST_ON_PEAKS)
    while len(k := _with_peaks(base, poles)) > most:
        poles = poles[: len(poles) * 3 // 4]
    return k


def _affordable_points(impedance: Impedance, k: float) -> float:
    """The size of the grid, judged by the work at one typical k. The weakest peaks give way first."""
    section = impedance.section
    work = float(section.solves_per_frequency())
    if section.is_meshed((1,), impedance.terms):
        work += section.cells_at(k * (1 - 1e-3j), lambda: impedance(k * (1 - 1e-3j)))
    return min(_MOST_WORK / work, _MOST_POINTS)


def _bunch_reach(bunch: Bunch | None) -> float:
    """The k_z at which a Gaussian of the same rms length has fallen to 4e-6."""
    if bunch is None:
        return 0.0
    if isinstance(bunch, Train):
        return _bunch_reach(bunch.bunch)
    if isinstance(bunch, Gaussian):
        return 5 / bunch.sigma
    s = np.linspace(bunch.s[0], bunch.s[-1], 1001)
    weights = np.abs(np.interp(s, bunch.s, bunch.density)) + 1e-300
    return 5 / float(np.sqrt(np.cov(s, aweights=weights, ddof=0)))


def _round_up(k: float) -> float:
    """To the next frequency of 1, 2 or 5 times a power of ten."""
    if k == 0:
        return 0.0
    decade = 10.0 ** np.floor(np.log10(k / _PER_HERTZ)) * _PER_HERTZ
    return float(next(digit * decade for digit in (1, 2, 5, 10, 20) if digit * decade >= k * (1 - 1e-12)))


def _has_slow_losses(chamber: Chamber) -> bool:
    """Whether a metal or a ferrite gives the impedance features far below the main peak."""
    return any(
        conductivities(axis).max() > _METAL or axis.mu_relaxation_frequency != inf
        for wall in chamber.walls
        for layer in wall.layers
        for axis in layer.material.axes
    )


def _with_peaks(base: RealArray, poles: ComplexArray) -> RealArray:
    """Near a pole, points whose spacing is a fixed part of their distance from it replace the base's."""
    if not len(poles):
        return base
    poles = np.sort(poles)
    centre, is_lossless = poles.real, np.abs(poles.imag) < _NARROWEST * poles.real
    between = (centre[1:] + centre[:-1]) / 2
    span = centre * np.log(10) / _PER_DECADE / _PEAK_STEP
    low, high = (
        np.maximum(centre - span, np.append(0, between)),
        np.minimum(centre + span, np.append(between, inf)),
    )
    width = np.where(is_lossless, _LOSSLESS_WIDTH * centre, np.abs(poles.imag))
    is_sharp = width < span

    # A lossy peak gets a point on its top; a lossless pole falls midway between two.
    steps = np.arange(-100, 100) + np.where(is_lossless, 0.5, 0)[:, None]
    points = centre[:, None] + width[:, None] * np.sinh(_PEAK_STEP * steps)
    is_kept = is_sharp[:, None] & (points >= low[:, None]) & (points < high[:, None])
    is_replaced = (is_sharp[:, None] & (base >= low[:, None]) & (base < high[:, None])).any(axis=0)
    is_replaced[[0, -1]] = False
    k = np.unique(np.concatenate([base[~is_replaced], points[is_kept]]))
    return k[(k >= base[0]) & (k <= base[-1])]
