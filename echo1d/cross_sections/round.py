"""The terms of a round chamber (docs/physics.md, sections 4 and 6)."""

from collections.abc import Callable, Iterator
from dataclasses import astuple
from math import ceil, floor, hypot, log10, tau
from typing import TYPE_CHECKING

import numpy as np

from echo1d.cross_sections.base import MARGIN, Cells, Modes, Terms
from echo1d.cross_sections.modal import FamilyValues, Modal
from echo1d.cross_sections.multipoles import DERIVATIVES, Multipoles
from echo1d.cross_sections.spectrum import Spectrum
from echo1d.harmonics.solutions import RoundField
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.errors import InputError
from echo1d.model.result import LayerWork
from echo1d.numerics.matrices import apply
from echo1d.walls.batch import Kept

if TYPE_CHECKING:
    from echo1d.cross_sections.inside.base import Absorber, FieldMap

MOST_ORDERS = 3000
_DECADES = 295  # that a^−2m may span, which leaves room for the impedance itself
_FAINT = 100.0  # e-folds of a slow beam's field between the axis and the wall, below which nothing underflows
# The derivatives of each term, at the source and at the witness.
_DERIVATIVES = {
    "longitudinal": ("", ""),
    "constant_x": ("", "x"),
    "constant_y": ("", "y"),
    "dipolar_x": ("x", "x"),
    "dipolar_y": ("y", "y"),
    "dipolar_xy": ("y", "x"),
    "dipolar_yx": ("x", "y"),
    "quadrupolar_x": ("", "xx"),
    "quadrupolar_y": ("", "yy"),
    "quadrupolar_xy": ("", "xy"),
}
_AT_SOURCE, _AT_WITNESS = np.vectorize(DERIVATIVES.index)(list(_DERIVATIVES.values())).T


class Round(Modal):
    axes = ("r", "phi", "z")
    mode_units = ("Ohm/m^(2m)", "V/C/m^(2m)")
    lowest_mode = 0

    @property
    def aperture(self) -> float:
        points = (self.beam.source, self.beam.witness)
        return self.chamber.wall.distance - sum(hypot(point.x, point.y) for point in points) / 2

    def face(self, side: int, depth: float) -> RealArray:
        angle = np.linspace(0, tau, 361)
        return (self.chamber.wall.distance + depth) * np.c_[np.cos(angle), np.sin(angle)]

    def sizes(self) -> list[str]:
        sizes = [f"radius {self.chamber.wall.distance:.9g} m"]
        if yokoya := self.chamber.yokoya:
            sizes.append("Yokoya factors " + " ".join(f"{factor:g}" for factor in astuple(yokoya)))
        return sizes

    @property
    def mode_names(self) -> tuple[str, ...]:
        return ("z",)

    @property
    def listed_modes(self) -> Modes:
        return (0, 1) if self.settings.modes is None else self.settings.modes

    def modes_for(self, k: RealArray) -> Modes:
        return self.listed_modes

    def leading_modes(self) -> Modes:
        return tuple(sorted({0, 1, *self.listed_modes}))

    def mode_scale(self, modes: Modes) -> RealArray:
        return self.chamber.wall.distance ** (2.0 * np.array(modes))

    @property
    def sums_modes(self) -> bool:
        return not self.beam.is_on_axis

    def term_groups(self, terms: Terms) -> list[Terms]:
        """On the axis the dipolar terms have order 1 to themselves, and its ringing fades far sooner."""
        dipolar = tuple(term for term in terms if term.startswith("dipolar"))
        groups = [dipolar, tuple(term for term in terms if term not in dipolar)]
        return [terms] if self.sums_modes or self.chamber.yokoya else [group for group in groups if group]

    def solves_per_call(self) -> float:
        return 8 if self.sums_modes else 1

    def solves_per_sample(self) -> int:
        return ceil(40 * self.chamber.wall.distance / self.aperture) if self.sums_modes else 2

    def is_meshed(self, modes: Modes, terms: Terms) -> bool:
        is_mixed = self.sums_modes or self.chamber.yokoya is not None
        needs_order_one = any(modes) or any(is_mixed or term.startswith("dipolar") for term in terms)
        return self.solver.is_meshed(order=int(needs_order_one))

    def layer_work(self, modes: Modes, points: int, cells: Cells) -> Iterator[LayerWork]:
        for m in sorted({0, 1, *modes}):  # the terms always need orders 0 and 1
            yield from self._work_of(m, m, points, cells)

    def check(self) -> None:
        order, decades = max(self.listed_modes, default=0), 2 * abs(log10(self.solver.upper.distance))
        if order * decades > _DECADES:
            raise InputError(
                f"solver.modes: Z_m goes as radius^(−2m), which at m = {order} would overflow "
                f"double precision. List orders up to {floor(_DECADES / decades)}; the terms use all that "
                "they need in any case."
            )

    def warnings(self) -> Iterator[str]:
        wall = self.chamber.wall
        if wall.is_open and wall.layers[-1].material.is_vacuum and not wall.is_absent and self.xi == 0:
            yield (
                "With open vacuum outside the wall, the dipolar impedance at low frequency reaches its limit "
                "for gamma = inf only as 1/ln(gamma). This is that limit; state the beam's energy in [beam]."
            )

    def field_map(self, x: RealArray, y: RealArray, highest: float, accuracy: float) -> "FieldMap":
        from echo1d.cross_sections.inside.round import RoundMap

        return RoundMap(self, x, y, highest, accuracy)

    def absorber(self, accuracy: float) -> "Absorber":
        from echo1d.cross_sections.inside.round import RoundAbsorber

        return RoundAbsorber(self, accuracy)

    def family(self, k: ComplexArray, xi: float, m: int, parity: int) -> FamilyValues:
        field = self.solver.round(k, m, xi, determinant=True)
        return FamilyValues(field.log_determinants[0], self.unscaled(field, m), 0 * k)

    def unscaled(self, field: RoundField, m: int) -> ComplexArray:
        """Z_m. In two factors, as a^−2m alone may overflow where Z_m does not."""
        if not m:
            return field.mode
        half = np.float64(self.solver.upper.distance) ** -m
        values = field.mode * half * half
        if self.xi and field.log_regular.real.max() > _FAINT:  # Z_m·a^2m underflows before Z_m does.
            is_faint = np.abs(field.mode) < 1e-250
            factor = np.exp(np.log(half) - field.log_regular[is_faint])
            values[is_faint] = field.at_wall[is_faint] * factor * factor
        return values

    def evaluate(self, k: ComplexArray, modes: tuple[int, ...], terms: tuple[str, ...]) -> Spectrum:
        spectrum = Spectrum({}, np.zeros(len(k)), {"z": np.empty((len(modes), len(k)), complex)})
        fields: dict[int, RoundField] = {}
        kept: Kept | None = {} if 1 in modes or len(terms) == len(self.terms) else None

        def order(m: int) -> RoundField:
            field = fields.get(m) or self.solver.round(k, m, self.xi, kept=kept if m < 2 else None)
            for layer, cells in field.cells.items():
                spectrum.count_cells(m, layer, cells.max())
            return field

        for row, m in enumerate(modes):
            field = order(m)
            spectrum.modes["z"][row] = self.unscaled(field, m)
            np.maximum(spectrum.error, field.error, out=spectrum.error)
            if m < 2:
                fields[m] = field
        if self.beam.is_on_axis:
            self._on_axis(k, order, terms, spectrum)
        elif terms:
            self._off_axis(k, order, spectrum)
        return spectrum

    def _on_axis(
        self, k: ComplexArray, order: Callable[[int], RoundField], names: tuple[str, ...], spectrum: Spectrum
    ) -> None:
        terms, yokoya = spectrum.terms, self.chamber.yokoya
        of_order_one = ("dipolar", "quadrupolar") if yokoya else ("dipolar",)
        if any(not name.startswith((*of_order_one, "constant")) for name in names):
            field = order(0)
            terms["longitudinal"] = field.mode * yokoya.longitudinal if yokoya else field.mode
            if self.xi:
                terms["quadrupolar_x"] = terms["quadrupolar_y"] = (
                    field.mode * k * (self.xi / 2 / self.kz_over_k)
                )
            np.maximum(spectrum.error, field.error, out=spectrum.error)
        if any(name.startswith(of_order_one) for name in names):
            field = order(1)
            dipolar = field.mode / (k * (self.kz_over_k * self.solver.upper.distance**2))
            for name in names:
                if name.startswith(of_order_one):
                    terms[name] = dipolar * getattr(yokoya, name) if yokoya else dipolar
            np.maximum(spectrum.error, field.error, out=spectrum.error)

    def _off_axis(self, k: ComplexArray, order: Callable[[int], RoundField], spectrum: Spectrum) -> None:
        a, beam = self.solver.upper.distance, self.beam
        at_source = Multipoles(self, k, beam.source)
        at_witness = None if beam.witness == beam.source else Multipoles(self, k, beam.witness)
        totals = np.zeros((len(_DERIVATIVES), len(k)), complex)
        ratio = hypot(beam.source.x, beam.source.y) * hypot(beam.witness.x, beam.witness.y) / a**2
        # Rows: the longitudinal term, and those with two derivatives.
        uncertain, previous = np.zeros((2, len(k))), np.zeros((2, len(k)))
        for m in range(MOST_ORDERS):
            field = order(m)
            source = at_source(m)
            witness = at_witness(m) if at_witness else source
            mixes = np.einsum("ctp,ctq->tpq", source.mixes[:, _AT_SOURCE], witness.mixes[:, _AT_WITNESS])
            driven = field.at_wall * source.parts[:3]
            products = np.concatenate([driven[0] * witness.parts, *(driven[1:, None] * witness.parts[1:3])])
            totals += apply(np.c_[mixes[:, 0], mixes[:, 1:3, 1:3].reshape(-1, 4)], products)
            # Bounds that no angle between source and witness can make vanish.
            one = source.sizes()
            two = witness.sizes() if at_witness else one
            second = one[1:3].max(axis=0) * two[1:3].max(axis=0) + one[0] * two[3:].max(axis=0)
            size = np.abs(field.at_wall) * [one[0] * two[0], second]
            uncertain += size * field.error
            scale = np.array([np.abs(totals[0]), np.abs(totals[3:]).max(axis=0)]) + 1e-290
            shrinks = np.clip(size / (previous + 1e-290), ratio, 0.9999)
            tail, previous = size / (1 - shrinks), size
            if (
                m >= 2
                and not (tail > np.maximum(MARGIN * self.settings.tolerance * scale, uncertain / 10)).any()
            ):
                break
        # Twice the tail, as a term adds the cosine and the sine, of which `size` holds the larger.
        np.maximum(spectrum.error, ((uncertain + 2 * tail) / scale).max(axis=0), out=spectrum.error)
        totals[1:] /= k * self.kz_over_k
        spectrum.terms |= dict(zip(_DERIVATIVES, totals, strict=True))
