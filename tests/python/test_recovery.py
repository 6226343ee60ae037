import numpy as np
import pytest
import scipy.sparse
import thsmooth
from scipy.sparse.linalg import LinearOperator, aslinearoperator

A = np.random.default_rng(1).normal(size=(30, 90))
X = np.r_[3, 0, -2, np.zeros(87)]


def test_it_gives_the_programs_result(program, tmp_path):
    np.save(tmp_path / "a.npy", A)
    np.save(tmp_path / "b.npy", A @ X)
    program("recover", "a.npy", "b.npy", "x.npy")
    found = thsmooth.recover(A, A @ X)
    assert np.array_equal(found.x, np.load(tmp_path / "x.npy")) and list(found.support) == [0, 2]
    assert np.allclose(thsmooth.recover(A[:, ::-1], A @ X).x, X[::-1])


def test_a_dense_answer_is_doubted():
    with pytest.warns(thsmooth.DoubtWarning, match="sparse"):
        assert not thsmooth.recover(A, np.cos(np.arange(30)), restarts=1).sparse


@pytest.mark.parametrize("form", [scipy.sparse.csr_matrix, scipy.sparse.coo_array, aslinearoperator])
def test_sparse_matrices_and_operators(form):
    found = thsmooth.recover(form(A), A @ X + 5, intercept=True)
    assert np.allclose(found.x, X) and np.isclose(found.intercept, 5)


def test_an_operators_exception_comes_through():
    broken = LinearOperator(A.shape, A.dot, lambda y: 1 / 0, dtype=float)
    with pytest.raises(ZeroDivisionError):
        thsmooth.recover(broken, A @ X)


def test_unknown_noise_is_estimated():
    noise = np.random.default_rng(2).normal(0, 0.1, 30)
    found = thsmooth.recover(A, A @ abs(X) + noise, sigma="auto", nonnegative=True)
    assert list(found.support) == [0, 2] and 0.07 < found.sigma < 0.13 and found.errors.shape == (2,)


@pytest.mark.parametrize("entries, sigma", [(0, 1), (5, 1e-4), (5, 1), (12, 0.03)])
def test_noise_of_any_level_is_estimated_and_not_fitted(entries, sigma):
    random = np.random.default_rng(0)
    a, noise = random.normal(size=(80, 120)), random.normal(0, sigma, 80)
    found = thsmooth.recover(a, a[:, :entries] @ np.resize([3, -2], entries) + noise, sigma="auto")
    assert found.sparse and set(range(entries)) <= set(found.support) and len(found.support) <= entries + 2
    assert found.sigma == pytest.approx(noise.std(), rel=0.2)


def with_twin_columns(gap, x, sigma):
    random = np.random.default_rng(0)
    a = random.normal(size=(40, len(x)))
    a[:, 1] = a[:, 0] + gap * a[:, 1]
    return thsmooth.recover(a, a @ x + random.normal(0, sigma, 40), sigma=sigma)


def test_a_rival_is_one_only_if_the_noise_hides_the_difference():
    x = np.r_[1, 0, 1, np.zeros(77)]
    assert with_twin_columns(0.3, x, 0.05).sparse
    with pytest.warns(thsmooth.DoubtWarning, match="another support"):
        assert not with_twin_columns(0.003, x, 0.05).sparse


def test_nearly_dependent_columns_are_doubted_only_if_the_errors_are_large():
    x = np.r_[2, -2, np.zeros(6)]
    assert with_twin_columns(0.05, x, 0.002).sparse
    with pytest.warns(thsmooth.DoubtWarning, match="nearly dependent"):
        assert not with_twin_columns(0.05, x, 0.1).sparse
