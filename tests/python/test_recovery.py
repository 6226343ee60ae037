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
