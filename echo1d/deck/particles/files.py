"""Reads the particles of openPMD, elegant and ASTRA files, through the packages of the extra "particles"."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from echo1d.deck.text.numerals import NUMBER
from echo1d.model.arrays import RealArray
from echo1d.model.constants import REST_ENERGY
from echo1d.model.errors import InputError
from echo1d.model.inputs import note_input


@dataclass(frozen=True)
class Particles:
    """The live particles. A code records them at one time or at one place, so z or t is constant."""

    z: RealArray  # m, growing towards the head
    t: RealArray  # s, growing towards the tail
    weights: RealArray
    momenta: RealArray | None  # βγ; None if they have not left the cathode, or their mass is unknown


def particle_format(path: Path) -> str | None:
    """Which code wrote the file, as its first bytes show. None means that it holds no particles."""
    try:
        if not path.is_file():  # A pipe can be read only once, so it is left to the reader of tables.
            return None
        with path.open("rb") as file:
            start = file.read(4096)
    except (OSError, ValueError):
        return None
    if start.startswith(b"\x89HDF"):
        return "openPMD"
    if re.match(rb"SDDS\d", start):
        return "elegant"
    rows = [line.split() for line in start.decode(errors="replace").splitlines()[:3]]
    return "ASTRA" if len(rows) == 3 and all(map(_is_astra_row, rows)) else None


def read_particles(path: Path, code: str, page: int | None = None) -> Particles:
    """Read one bunch. `page` counts from 1, and chooses among several screens, turns or iterations."""
    note_input(path)
    readers = {"openPMD": _hdf5, "elegant": _sdds, "ASTRA": _astra}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            particles = readers[code](path, page)
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f"{path} holds particles, and reading them needs the package {error.name}; "
            "install the extra with `pip install 'echo1d[particles]'`."
        ) from None
    except Exception as error:  # The libraries meet a damaged file with exceptions of every kind.
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"{path} cannot be read as one bunch of {code} particles ({cause}).") from None
    numbers = (each for each in vars(particles).values() if each is not None)
    if not all((np.abs(each) < 1e100).all() for each in numbers):  # Sums of larger ones would overflow.
        raise InputError(f"{path}: some particles have no finite position, charge or momentum; remove them.")
    return particles


def _is_astra_row(cells: list[str]) -> bool:
    """ASTRA writes x, y, z, three momenta, the clock and the charge, and then a species and a status."""
    return (
        len(cells) == 10
        and all(NUMBER.fullmatch(cell) for cell in cells)
        and bool(re.fullmatch(r"[1-9]\d? -?\d\d?", " ".join(cells[8:])))
    )


def _hdf5(path: Path, page: int | None) -> Particles:
    import h5py

    with h5py.File(path) as file:
        if "page1/columns/t" in file:  # This is elegant's output after sdds2hdf.
            index = _index(page, sum(name.startswith("page") for name in file), path)
            columns = file[f"page{index + 1}/columns"]
            return _at_one_place(columns["t"][:], columns["p"][:])
        from beamphysics import ParticleGroup
        from beamphysics.readers import particle_paths

        if "particlesPath" not in file.attrs and "position" not in file:
            raise InputError(f"{path} is an HDF5 file, but holds neither openPMD's particles nor elegant's.")
        names = particle_paths(file) if "particlesPath" in file.attrs else ["/"]
        names.sort(key=lambda name: [int(number) for number in re.findall(r"\d+", name)])
        group = ParticleGroup(file[names[_index(page, len(names), path)]])
    return _alive(group.data, group.status == 1, group.mass)


def _sdds(path: Path, page: int | None) -> Particles:
    import pysdds  # openpmd-beamphysics would need the programs of the SDDS toolkit.

    file = pysdds.read(str(path))
    if not {"t", "p"} <= set(file.column_names):
        raise InputError(f"{path} has no columns t and p; give the coordinates of elegant's particles.")
    index = _index(page, file.n_pages, path)
    return _at_one_place(file.col("t").data[index], file.col("p").data[index])


def _astra(path: Path, page: int | None) -> Particles:
    from beamphysics.interfaces.astra import parse_astra_phase_file

    _index(page, 1, path)
    data = parse_astra_phase_file(str(path))
    status = data["status"]  # The library has renamed a standard particle from 5 to 1; 3 and 4 are probes.
    if (is_alive := np.isin(status, (1, 3, 4))).any():
        mass = REST_ENERGY["electron" if data["species"] in ("electron", "positron") else "proton"]
        # ASTRA's own particles differ in z. Those converted from a screen may differ in their clocks.
        is_at_one_place = np.ptp(data["z"][is_alive]) == 0
        return _alive(data | {"t": data["t_clock"]} if is_at_one_place else data, is_alive, mass)
    waiting = np.isin(status, (-1, -3, -4, -5, -6))  # At the cathode, the clock tells when each will start.
    return Particles(np.zeros(waiting.sum()), data["t_clock"][waiting], data["weight"][waiting], None)


def _alive(data: dict[str, Any], is_alive: np.ndarray, mass: float) -> Particles:
    z, t, weights, px, py, pz = (
        np.broadcast_to(data[name], is_alive.shape)[is_alive]
        for name in ("z", "t", "weight", "px", "py", "pz")
    )
    return Particles(z, t, np.abs(weights), np.sqrt(px**2 + py**2 + pz**2) / mass)


def _at_one_place(t: RealArray, momenta: RealArray) -> Particles:
    return Particles(np.zeros(len(t)), np.asarray(t, float), np.ones(len(t)), np.asarray(momenta, float))


def _index(page: int | None, count: int, path: Path) -> int:
    """The index of the bunch to read, among the `count` that the file holds."""
    if page is None and count > 1:
        raise InputError(
            f'{path} holds {count} bunches; choose one, as in {{ file = "{path.name}", page = {count} }}.'
        )
    if (page or 1) > count:
        raise InputError(f"{path} has no page {page or 1}; the number of its bunches is {count}.")
    return (page or 1) - 1
