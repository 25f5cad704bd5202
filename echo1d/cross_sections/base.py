"""What the rest of echo1d may ask of a chamber's shape."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from math import sqrt
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.spectrum import Spectrum
from echo1d.harmonics import harmonic_solver
from echo1d.harmonics.solver import Solver
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.beam import Beam
from echo1d.model.chamber import Chamber, Wall
from echo1d.model.corrugation import Echoes
from echo1d.model.errors import InputError
from echo1d.model.result import Figure, LayerWork
from echo1d.model.settings import SolverSettings
from echo1d.model.terms import ON_AXIS, TERMS
from echo1d.walls.methods import Step, choose_step

if TYPE_CHECKING:
    from echo1d.cross_sections.inside.base import Absorber, FieldMap
    from echo1d.cross_sections.modal import Modal

# Sums and integrals end this far below the tolerance: a real part can be a tiny share of its term.
MARGIN = 1e-3
NO_MODE = -1  # stands for the mode's number in a shape that has no separate modes

Modes = tuple[int, ...]
Terms = tuple[str, ...]
Cells = Mapping[tuple[int, str], int]  # the most mesh cells, by mode and by the name of the layer


class CrossSection(ABC):
    """One chamber with one beam. A new shape defines the abstract members; the others have defaults."""

    axes = ("n", "t", "z")  # the names of a material's axes: normal to the wall, along it, along the beam
    estimates_rounding = False  # whether the error that `evaluate` gives already covers rounding
    eases_wakes = False  # whether `for_wakes` changes anything
    why_no_resonances = "this shape has no separate modes."  # is shown unless the shape is `Modal`

    def __init__(self, chamber: Chamber, beam: Beam, settings: SolverSettings, workers: Workers) -> None:
        self.chamber, self.beam, self.settings, self.workers = chamber, beam, settings, workers
        self.xi = beam.slowness**2
        self.kz_over_k = sqrt(1 + self.xi)
        self.estimates_rounding |= chamber.is_corrugated

    @abstractmethod
    def evaluate(self, k: ComplexArray, modes: Modes, terms: Terms) -> Spectrum:
        """Solve one block of k, for one metre of length.

        The result holds at least the `terms` asked for, except those that are zero.
        """

    @property
    @abstractmethod
    def aperture(self) -> float:
        """Half the shortest way from the source to a wall and back to the witness, or less."""

    @abstractmethod
    def face(self, side: int, depth: float) -> RealArray:
        """Points [n, (x, y)] along the curve that lies `depth` outside the face of `sides[side]`."""

    @abstractmethod
    def sizes(self) -> list[str]:
        """The shape's dimensions in words, such as "radius 0.002 m"."""

    @abstractmethod
    def stand_in(self) -> "Modal":
        """A shape with modes whose impedance peaks about where this one's does, for the default grid."""

    @property
    def sides(self) -> tuple[Wall, ...]:
        """The wall that goes around the beam, or else the upper and the lower one."""
        return self.chamber.walls

    @property
    def side_walls(self) -> tuple[float, ...]:
        """The x of each perfectly conducting side wall."""
        return ()

    @property
    def sums_modes(self) -> bool:
        """Whether a term is a sum, whose parts may cancel."""
        return True

    @property
    def terms(self) -> Terms:
        return ON_AXIS if self.beam.is_on_axis else TERMS

    def reach_ahead(self) -> float:
        """How far ahead of the source its field gets: a few times the chamber's size over γ."""
        walls = [wall for wall in self.sides if not wall.is_absent] or self.sides
        # The field ahead falls fastest in a pipe, slower between two walls, and only as a power beside one.
        sizes = 3 if len(self.sides) == 1 else 5 if len(walls) == 2 else 20
        return sizes * max(wall.outer_distance for wall in walls) / self.beam.gamma

    @cached_property
    def solver(self) -> Solver:
        """The solver of single orders and harmonics, for the shapes that are sums of those."""
        return harmonic_solver(self.chamber, self.settings, self.workers, self.beam)

    @cached_property
    def echoes(self) -> Echoes | None:
        """What a wake must know if the walls are corrugated, and otherwise None."""
        return self.solver.echoes(self.solves_per_sample(), 0 if len(self.sides) == 1 else None)

    def modes_for(self, k: RealArray) -> Modes:
        """The orders or harmonics that belong in a result over these k."""
        return ()

    def term_groups(self, terms: Terms) -> list[Terms]:
        """The terms in groups that cost less when each group is solved by itself."""
        return [terms]

    def for_wakes(self, envelope: Callable[[RealArray], RealArray], farthest: float) -> "CrossSection":
        """The shape for wakes up to s = `farthest`, of a source whose spectrum is below `envelope`(k_z).

        A costly shape may solve a sample less well where it counts for less, and reports that error.
        """
        return self

    def with_settings(self, settings: SolverSettings) -> "CrossSection":
        """The shape at this tolerance or a looser one. The two may share what is costly to set up."""
        return type(self)(self.chamber, self.beam, settings, self.workers)

    def own_block(self) -> int:
        """The most k that `evaluate` takes if it shares its own work among the threads, or else 0."""
        return 0

    @property
    def block_workers(self) -> Workers:
        """The threads among which a caller may share its blocks of k."""
        return Workers(1, self.workers.monitor) if self.own_block() else self.workers

    def solves_per_call(self) -> float:
        """About how many harmonics one call to the solver holds for each k. It sets the size of a block."""
        return self.solves_per_sample()

    def solves_per_sample(self) -> int:
        """The rough cost of all terms at one k, in solutions of one harmonic. It limits a wake's samples."""
        return 2

    def solves_per_frequency(self) -> int:
        """The same at a real k, where it may be higher. It limits the default grid of frequencies."""
        return self.solves_per_sample()

    def is_meshed(self, modes: Modes, terms: Terms) -> bool:
        """Whether these modes and terms need a mesh, whose cost grows with k."""
        return self.solver.is_meshed()

    def mesh_cells(self, spectrum: Spectrum) -> float:
        """The cells of all meshes that the costliest k of this spectrum took."""
        return sum(spectrum.cells.values())

    def cells_at(self, k: complex, solve: Callable[[], Spectrum]) -> float:
        """The cost of one k in mesh cells. `solve` gives its spectrum."""
        return self.mesh_cells(solve())

    @cached_property
    def is_known_to_ring(self) -> bool:
        """If so, a wake spends no costly samples on finding out."""
        return False

    def affordable_k(self, highest: float) -> float:
        """Where a default grid that would reach to `highest` should end."""
        # Higher up, grooves are costly and have only a forest of poles.
        return min(highest, self.echoes.exact_to / 2 * self.beam.beta) if self.echoes else highest

    def is_worth_tabulating(self, k: RealArray) -> NDArray[np.bool_]:
        """False where the wall is known to ring, and samples that would show it are costly."""
        return np.ones(len(k), bool)

    def layer_work(self, modes: Modes, points: int, cells: Cells) -> Iterator[LayerWork]:
        """How each layer is solved for each mode. Raises InputError if the deck's method cannot solve one."""
        for mode in modes or (NO_MODE,):
            yield from self._work_of(mode, 0, points, cells)

    def check(self) -> None:  # noqa: B027 (most shapes refuse nothing)
        """Raise InputError, beginning with the deck's key, for a job that this shape cannot do."""

    def field_map(self, x: RealArray, y: RealArray, highest: float, accuracy: float) -> "FieldMap":
        """The fields on this grid, to a relative `accuracy` for |k| up to `highest`, not yet solved."""
        raise InputError("the fields of this shape cannot be mapped; remove the table.")

    def absorber(self, accuracy: float) -> "Absorber":
        """What shares Re Z∥ among the layers, to a relative `accuracy`. It solves nothing yet."""
        raise InputError("the heat of this shape cannot be shared among its layers; remove the table.")

    def figures(self) -> dict[str, Figure]:
        """The figures that this shape adds to the summary."""
        return {}

    def why_inaccurate(self) -> str:
        """The likely causes of an impedance that misses the tolerance, and the remedy."""
        return (
            "Such a point lies on a resonance with no loss, or has a wall that is very many wavelengths "
            "thick or nearly transparent. Choose other points in [frequency], or give the wall its "
            "real loss."
        )

    def warnings(self) -> Iterator[str]:
        """The warnings that any impedance of this chamber deserves."""
        yield from ()

    def _work_of(self, mode: int, order: int, points: int, cells: Cells) -> Iterator[LayerWork]:
        has_open_side = len(self.sides) > 1 and any(wall.is_absent for wall in self.sides)
        if self.settings.method == "fd" and not has_open_side:
            yield LayerWork(mode, "vacuum", Step.FIXED.value, cells.get((mode, "vacuum"), 0), points)
        for name, layer in self.chamber.named_layers():
            step = choose_step(name, layer, self.settings.method, order)
            yield LayerWork(mode, name, step.value, cells.get((mode, name), 0), points)
