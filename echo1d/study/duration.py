"""Roughly how long a run will take, judged from its deck without solving anything.

Each stage is a number of samples times the cost of one. The constants were set by the decks of
benchmarks/ordinary.py. What a wall's resonances will ask for can only be guessed from its layers.
"""

from math import ceil, inf, pi, sqrt, tau

from echo1d.cross_sections.base import CrossSection
from echo1d.cross_sections.modal import Modal
from echo1d.model.beam import Gaussian
from echo1d.model.chamber import Layer
from echo1d.model.constants import Z0, C
from echo1d.model.deck import Deck
from echo1d.model.material import largest
from echo1d.study.plan import Plan
from echo1d.wakes.bunch.density import centroid_and_rms, extent, places, single

# All in seconds of one core.
_START_UP = 0.45
_SOLVE = 2.5e-7  # one harmonic at one k, through one or two uniform layers
_MESH = 60  # times as long through a meshed layer
_OUTLINE, _LINED = 0.35, 0.13  # of that for an outline, and for a lined one, which interpolates more
_IN_SLABS = 6  # times as long for a lining that shells cannot cross
_WRITING = 4e-9  # for each byte of the result
_CONTOUR = 2.0  # the most that a wake spends on one contour, if it can make do with fewer samples
_GROOVES = 10.0  # for as many samples as the budget of a corrugated wall allows
_MOST_HEAT = 4.0  # Its panels have a budget.
_MAP_POINT = 4e-9  # for each point of a map and each harmonic
_WORTH_A_PROCESS = 0.75

_MOST_SENT = 1e8  # bytes of a result whose parts may pass between processes
_METAL = 1e3  # S/m
_MOST_SHARED = 8  # cores that a run keeps busy
_SERIAL = 0.15  # the share of the work that stays on one core


def stage_seconds(deck: Deck, plan: Plan, cores: int) -> dict[str, float]:
    """The time of each stage, by its name in words."""
    section = plan.section
    sample, ringing = _sample_seconds(deck, section), _first_resonance(deck, section)
    if deck.chamber.outline:
        has_slabs = not all(layer.material.separates for layer in deck.chamber.wall.layers)
        sample *= _LINED * (_IN_SLABS if has_slabs else 1) if ringing else _OUTLINE
    at_real_k = sample * section.solves_per_frequency() / section.solves_per_sample()
    if deck.frequencies and section.is_meshed((1,), section.terms):
        lowest = deck.frequencies.grid.values()[0] * (1 if deck.frequencies.variable == "k" else tau / C)
        skins = (
            _skin_depths(layer, lowest, min(layer.thickness, section.aperture / 100))
            for _, layer in deck.chamber.named_layers()
        )
        at_real_k /= _MESH / 3 if all(skin > 1 for skin in skins) else 1  # A thin skin needs next to no mesh.
    points = plan.points or (min(max(1 / at_real_k, 400), 3000) if ringing else 400)
    work = {"impedance": points * at_real_k + (0.3 if ringing and not plan.points else 0)}
    if deck.wake:
        work["wakes"] = _wake_seconds(deck, section, sample, ringing)
    if deck.resonances_up_to and ringing:
        families = len(section.leading_modes()) if isinstance(section, Modal) else 1
        count = families * max(deck.resonances_up_to * (tau / C) / ringing, 1)
        work["resonances"] = 0.1 + min(count, 50_000) * (2e-4 + 100 * sample / section.solves_per_sample())
    if deck.heat:
        work["heat"] = 0.2 + min((points + (5000 if ringing else 500)) * 10 * sample, _MOST_HEAT)
    if maps := deck.fields:
        count = (maps.frequency.size if maps.frequency else 0) + (
            3000 * (1 + 5 * _has_corners(deck)) if maps.s else 0
        )
        across = maps.x.size * maps.y.size * section.solves_per_sample() * _MAP_POINT
        work["fields"] = 0.2 + count * (3 * sample + across)
    share = _SERIAL + (1 - _SERIAL) / min(cores, _MOST_SHARED)
    return {"start": _START_UP, "writing": _WRITING * plan.bytes} | {
        stage: seconds * share for stage, seconds in work.items()
    }


def stages_to_share(deck: Deck, plan: Plan, stages: list[str]) -> list[str]:
    """These stages with the longest first, or none if the others are too short to pay for a process."""
    guesses = stage_seconds(deck, plan, 1)
    seconds = {stage: guesses["wakes" if stage == "wake" else stage] for stage in stages}
    pays = sum(seconds.values()) - max(seconds.values()) > _WORTH_A_PROCESS and plan.bytes < _MOST_SENT
    return sorted(stages, key=seconds.__getitem__, reverse=True) if pays else []


def _sample_seconds(deck: Deck, section: CrossSection) -> float:
    """The time for all terms at one k."""
    if section.echoes:
        return _GROOVES / section.echoes.budget
    layers = max(len(wall.layers) for wall in deck.chamber.walls)
    is_meshed = section.is_meshed((1,), section.terms)
    return _SOLVE * section.solves_per_sample() * max(layers / 2, 1) * (_MESH if is_meshed else 1)


def _first_resonance(deck: Deck, section: CrossSection) -> float | None:
    """About the k at which the wall first rings, or None if no dielectric is open to the beam's field."""
    aperture = deck.chamber.wall.distance
    for wall in deck.chamber.walls:
        for layer in wall.layers:
            if _is_opaque(layer, aperture) or layer.thickness == inf:
                break
            index2 = largest(layer.material.z.eps) * largest(layer.material.z.mu)
            if layer.corrugation or (index2 > 1 and layer.material.z.highest_conductivity < _METAL):
                quarter_wave = pi / (2 * layer.thickness * sqrt(max(index2 - 1, 1)))
                return min(sqrt(3 / (aperture * layer.thickness)), quarter_wave)
    return None


def _is_opaque(layer: Layer, aperture: float) -> bool:
    return layer.material.z.has_surface_model or _skin_depths(layer, 1 / aperture, layer.thickness) > 7


def _skin_depths(layer: Layer, k: float, depth: float) -> float:
    return depth * sqrt(Z0 * layer.material.z.highest_conductivity * k / 2)


def _has_corners(deck: Deck) -> bool:
    return deck.beam.bunch is not None and not isinstance(single(deck.beam.bunch), Gaussian)


def _wake_seconds(deck: Deck, section: CrossSection, sample: float, ringing: float | None) -> float:
    bunch = deck.beam.bunch
    has_corners = _has_corners(deck)
    groups = (
        ceil(section.solves_per_sample() / 12)
        if isinstance(section, Modal) and section.lists_every_mode
        else 1
    )
    sums = (
        0.15
        + (0.8 + 0.1 * groups) * has_corners
        + 2e-6 * groups * (deck.wake.s.size if deck.wake and deck.wake.s else 0)
    )
    if bunch is not None and len(places(bunch)[0]) > 20:
        sums += 0.5 + groups * has_corners
    if not ringing:
        return sums + sample * (450 if sample > 1e-3 else 3000 + 5000 * has_corners)

    head, tail = extent(bunch) if bunch else (0.0, 0.0)
    asked = deck.wake.s.values()[-1] if deck.wake and deck.wake.s else 0.0
    span = max(asked, tail - head + 12 * pi / ringing)

    def contour(top: float, fewest: int) -> float:
        """A line takes a third of a sample for each radian, and panels a few hundred for each resonance."""
        samples = 1500 + min(top * span / 3, 300 * groups * top / ringing)
        return min(samples * sample, max(_CONTOUR, min(samples, fewest) * sample))

    seconds = sums + 1.5 * contour(min(300 * ringing, 5 * deck.beam.gamma / section.aperture), 1000)
    if bunch is not None:
        top = 500 * ringing if has_corners else 7 / centroid_and_rms(single(bunch))[1]
        seconds += contour(top, 2000) * (2.5 if isinstance(section, Modal) else 1.5)
    return seconds
