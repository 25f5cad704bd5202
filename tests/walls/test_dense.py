"""The kernels' linear algebra against LAPACK's, at sizes on both sides of the lanes' edges."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from echo1d.walls import dense

SIZES = (1, 2, 7, 8, 9, 16, 23, 66)


def noise(*shape):
    return np.random.default_rng(shape).normal(size=(*shape, 2)) @ [1, 1j]


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("columns", [1, 8, 13])
def test_a_stack_of_systems_is_solved_as_lapack_solves_it(size, columns):
    matrix, sources = noise(3, 2, size, size), noise(3, 1, size, columns)
    assert_allclose(dense.solve(matrix, sources), np.linalg.solve(matrix, sources), rtol=0, atol=1e-11)


def test_rows_of_very_different_sizes_and_a_zero_diagonal_lose_no_digits():
    matrix, solution = noise(20, 20) * (1 - np.eye(20)), noise(20, 2)
    matrix *= 10.0 ** np.linspace(-200, 200, 20)[:, None]
    assert_allclose(dense.solve(matrix, matrix @ solution), solution, rtol=1e-12)


def test_a_singular_matrix_gives_no_finite_answer_and_spoils_no_other():
    matrices = np.array([np.diag([1, 0, 1]), np.eye(3)])
    first, second = dense.solve(matrices, np.ones((3, 1)))
    assert not np.isfinite(first).all()
    assert (second == 1).all()


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("rest", [1, 10])
def test_elimination_leaves_the_complement_of_schur(size, rest):
    whole = noise(2, size + rest, size + rest)
    work = dense.solve(whole[..., :size], whole[..., size:])
    solved = np.linalg.solve(whole[:, :size, :size], whole[:, :size, size:])
    complement = whole[:, size:, size:] - whole[:, size:, :size] @ solved
    assert_allclose(work[:, :size], solved, rtol=0, atol=1e-11)
    assert_allclose(work[:, size:], complement, rtol=0, atol=1e-10)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("rest", [0, 1, 10, 30])
def test_a_symmetric_matrix_is_factored_from_its_upper_half(size, rest):
    root, border = noise(size, 2 * size).real, np.tril(noise(size, rest).real)
    block, corner = root @ root.T, np.eye(rest)
    work = dense.symmetric(size + rest)
    work[:] = np.triu(np.block([[block, border], [border.T, corner]]))
    dense.factor(work, size)
    lower = np.linalg.cholesky(block)
    assert_allclose(work[:size], np.c_[lower.T, np.linalg.solve(lower, border)], rtol=0, atol=1e-12)
    assert_allclose(
        work[size:, size:], corner - border.T @ np.linalg.solve(block, border), rtol=0, atol=1e-12
    )


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("spectrum", [lambda n: n**-4.0, lambda n: 1.0 + n // 3, lambda n: 1e-80 * (n < 3)])
def test_the_modes_give_the_eigenvalues_and_the_resolvent(size, spectrum):
    values, vectors = spectrum(np.arange(1, size + 1)), np.linalg.qr(noise(size, size).real)[0]
    matrix, loads, shift = vectors * values @ vectors.T, noise(size, 5).real, (0.3 + 0.2j) * values.max()
    theta, f = dense.modes_of(matrix, loads)
    assert_allclose(np.sort(theta), np.sort(values), rtol=0, atol=1e-14 * values.max())
    expected = loads.T @ np.linalg.solve(matrix - shift * np.eye(size), loads)
    assert_allclose(f.T / (theta - shift) @ f, expected, rtol=0, atol=1e-13 * abs(expected).max())


def test_a_matrix_that_is_not_finite_has_no_modes():
    with pytest.raises(np.linalg.LinAlgError):
        dense.modes_of(np.array([[1, np.nan], [np.nan, 1]]), np.eye(2))


@pytest.mark.parametrize("shape", [(), (8,), (3, 7)])
@pytest.mark.parametrize("sums", [1, 2, 35])
def test_a_combination_may_leave_out_its_last_terms(shape, sums):
    arrays, weights = noise(6, *shape).real, noise(sums, 4)
    assert_allclose(dense.Combiner(arrays)(weights), np.tensordot(weights, arrays[:4], 1), rtol=1e-13)


@pytest.mark.parametrize("sums", [1, 2, 35])
def test_a_combination_adds_to_its_own_entries_alone(sums):
    arrays, weights, into = noise(4, 11).real, noise(sums, 9)[:, 2:6], noise(sums, 30)
    expected = into + np.pad(weights @ arrays, ((0, 0), (3, 16)))
    dense.Combiner(arrays).add(weights, into[:, 3:])
    assert_allclose(into, expected, rtol=1e-13)
