"""What a run gives: named arrays with units, headline figures, timings and warnings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True)
class Dataset:
    """`axes` has the path of the dataset that runs along each dimension. An axis itself has none."""

    values: NDArray[Any]
    units: str
    axes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Figure:
    """One number of the summary."""

    value: float
    units: str = ""


@dataclass(frozen=True)
class LayerWork:
    """How one layer was solved for one mode."""

    mode: int  # −1 for a flat chamber's continuous k_x
    layer: str  # "layer 1", "lower layer 2", or "vacuum" for the beam's own
    method: str  # "field matching", "adaptive mesh" or "finite differences"
    cells: int  # the most at any frequency; 0 without a mesh
    points: int


@dataclass(frozen=True)
class Timing:
    stages: Mapping[str, float] = field(default_factory=dict)  # seconds
    layers: tuple[LayerWork, ...] = ()


@dataclass(frozen=True)
class Findings:
    """What one stage of a study adds to the result."""

    datasets: Mapping[str, Dataset] = field(default_factory=dict)  # by path, as in result.h5
    summary: Mapping[str, Figure] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @staticmethod
    def joined(parts: Iterable["Findings"]) -> "Findings":
        """A later part's value replaces an earlier one's of the same name, and no warning is repeated."""
        parts = list(parts)
        return Findings(
            {path: dataset for part in parts for path, dataset in part.datasets.items()},
            {name: figure for part in parts for name, figure in part.summary.items()},
            tuple(dict.fromkeys(text for part in parts for text in part.warnings)),
        )


@dataclass(frozen=True)
class Record(Findings):
    """A whole result, as it is stored."""

    deck: str = ""  # TOML in SI units that reproduces the run
    timing: Timing = field(default_factory=Timing)
    version: str = ""  # of the echo1d that computed it

    def __getitem__(self, path: str) -> NDArray[Any]:
        return self.datasets[path].values

    def __contains__(self, path: str) -> bool:
        return path in self.datasets
