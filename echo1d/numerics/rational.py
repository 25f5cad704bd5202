"""Costly functions that are analytic but for poles, from as few samples as rational interpolation needs."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.bisection import Indices

_FEWEST, _MOST = 9, 21  # samples behind one value. Each is one more than a multiple of four.
_WORTH_A_ROUND = 16  # A further round of sampling costs about as much as so many samples.
_TINY, _BLUR = 1e-280, 1e-14


class RationalMemory:
    """The samples [x, column] that have been solved so far. They must be free of noise."""

    def __init__(self) -> None:
        self._x = np.zeros(0, complex)
        self._samples: list[ComplexArray] = []

    def at(
        self,
        x: ComplexArray,
        solve: Callable[[Indices], ComplexArray],
        is_good: Callable[[Indices, ComplexArray, RealArray], NDArray[np.bool_]],
    ) -> ComplexArray:
        """The values at x. Both functions take some places in x.

        `is_good` judges interpolated values by their estimated misfits. Wherever it refuses them, `solve`
        gives one more sample in each gap, until none is refused.
        """
        found: list[tuple[Indices, ComplexArray]] = []
        todo, is_solved = np.arange(len(x)), np.zeros(len(x), bool)
        while len(todo):
            if self._samples:
                values, misfit = interpolate(self._x, np.concatenate(self._samples), x[todo])
                is_done = ~misfit.any(axis=1) | is_good(todo, values, misfit)
                found.append((todo[is_done], values[is_done]))
                todo = todo[~is_done]
            if len(new := todo[_in_gaps(self._x, x[todo])]):
                new = todo if len(todo) <= 2 * len(new) + _WORTH_A_ROUND else new
                found.append((new, solve(new)))
                self._x = np.append(self._x, x[new])
                self._samples.append(found[-1][1])
                is_solved[new] = True
                todo = todo[~is_solved[todo]]
        places, values = (np.concatenate(each) for each in zip(*found, strict=True))
        return values[np.argsort(places)]


def interpolate(
    known: ComplexArray, samples: ComplexArray, x: ComplexArray
) -> tuple[ComplexArray, RealArray]:
    """Each column of `samples` at x, and its change from an interpolant with two poles fewer."""
    squares = _squares(x[:, None], known)
    nearest = squares.argmin(axis=1)
    values, misfit = samples[nearest], np.zeros((len(x), samples.shape[1]))
    (between,), (used,) = np.nonzero(x != known[nearest]), np.nonzero(samples.any(axis=0))
    if len(known) < _FEWEST:
        misfit[between] = np.inf
    elif len(between) and len(used):
        closest, distances = _least(squares[between], 5)
        # Neighbours share a window. Its centre is the oldest of the three nearest samples.
        centres, owner = np.unique(closest[:, :3].min(axis=1), return_inverse=True)
        # Right beside a lone sample both interpolants agree, whatever lies in the gaps around it. This
        # factor restores the difference that they would have in the middle of those gaps.
        caution = np.maximum(np.sqrt(distances[:, 4:] / distances[:, :4]) / 5, 1).prod(axis=1, keepdims=True)
        count = min((len(known) - 1) // 4 * 4 + 1, _MOST)
        windows = _squares(known[centres, None], known).argsort(axis=1, kind="stable")[:, :count]
        misfit[cells := (between[:, None], used)] = np.inf
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            fine, coarse = _interpolants(known[windows], samples[:, used][windows], x[between], owner)
            values[cells] = np.where(np.isfinite(fine), fine, 0)
            misfit[cells] = np.fmin(caution * np.abs(fine - coarse), np.inf)
    return values, misfit


def strongest_terms(
    x: ComplexArray, values: ComplexArray, accuracy: float, most: int
) -> tuple[ComplexArray, ComplexArray]:
    """The poles and residues of a fit by the AAA algorithm, with at most so many nodes.

    SciPy has this algorithm too, but importing it takes longer than most runs.
    """
    is_node, misfit = np.zeros(len(x), bool), abs(values - values.mean())
    for _ in range(most):
        is_node[np.where(is_node, -1, misfit).argmax()] = True
        nodes, heights, others = x[is_node], values[is_node], values[~is_node]
        cauchy = 1 / (x[~is_node, None] - nodes)
        weights = np.linalg.svd((others[:, None] - heights) * cauchy, full_matrices=False)[2][-1].conj()
        misfit[~is_node] = abs(cauchy @ (weights * heights) / (cauchy @ weights) - others)
        if misfit[~is_node].max() <= accuracy * abs(values).max():
            break
    # The zeros of the denominator are the eigenvalues of this matrix, but for one that is 0.
    poles = np.linalg.eigvals(np.diag(nodes) - np.outer(weights, nodes) / weights.sum())
    poles = np.delete(poles, abs(poles).argmin())
    cauchy = 1 / (poles[:, None] - nodes)
    return poles, -(cauchy @ (weights * heights)) / (cauchy**2 @ weights)


def _interpolants(
    nodes: ComplexArray, samples: ComplexArray, x: ComplexArray, owner: Indices
) -> list[ComplexArray]:
    """At each x, the barycentric quotients through all nodes of its window, and through all but four.

    `nodes` is [window, node], by rising distance, and `samples` is [window, node, column]. Half of the nodes
    carry the quotient. Its weights are the null vector of Loewner's matrix, so that it meets the others too.
    """
    carries = (np.arange(nodes.shape[1]) + 1) % 4 < 2  # This mixes both kinds on each side.
    samples = samples.mT / (scale := np.abs(samples).max(axis=1)[..., None] + _TINY)
    support, heights = nodes[:, carries], samples[..., carries]
    loewner = samples[..., ~carries, None] - heights[:, :, None]
    loewner *= 1 / (nodes[:, None, ~carries, None] - support[:, None, None])
    # Fewer poles may fit as well. Any weights that rounding then picks will do, but there must be some.
    blur = _BLUR / np.abs(nodes[:, -1] - nodes[:, 0])[:, None, None, None]
    cauchy, found = 1 / (x[:, None] - support[owner]), []
    for poles in (loewner.shape[2], loewner.shape[2] - 2):
        weights = np.zeros_like(heights)
        weights[..., 0] = 1
        matrix = loewner[..., :poles, 1 : poles + 1] + blur * np.eye(poles)
        weights[..., 1 : poles + 1] = np.linalg.solve(matrix, -loewner[..., :poles, :1])[..., 0]
        above, below = (
            (each[owner] @ cauchy[..., None])[..., 0] for each in (weights * heights * scale, weights)
        )
        found.append(above / below)
    return found


def _in_gaps(known: ComplexArray, x: ComplexArray) -> list[int]:
    """The places of those x that lie farthest from the known ones: one in each gap, or enough for a start."""
    room = _squares(x[:, None], known).min(axis=1, initial=np.inf)
    is_open = np.ones(len(x), bool)
    chosen: list[int] = []
    while len(known) + len(chosen) < _FEWEST and room.any():
        chosen.append(int(room.argmax()))
        room = np.minimum(room, _squares(x, x[chosen[-1]]))
    while len(known) >= _FEWEST and is_open.any():
        chosen.append(int((room * is_open).argmax()))
        is_open &= _squares(x, x[chosen[-1]]) > 1.5 * room[chosen[-1]]
    return chosen


def _least(squares: RealArray, count: int) -> tuple[Indices, RealArray]:
    """The places of the least few of each row, and those in rising order. The `squares` are spoilt."""
    rows, places, least = np.arange(len(squares)), [], []
    for _ in range(count):
        places.append(squares.argmin(axis=1))
        least.append(squares[rows, places[-1]])
        squares[rows, places[-1]] = np.inf
    return np.transpose(places), np.transpose(least)


def _squares(one: ComplexArray, other: ComplexArray | np.complex128) -> RealArray:
    """The squares of their distances."""
    return (one.real - other.real) ** 2 + (one.imag - other.imag) ** 2
