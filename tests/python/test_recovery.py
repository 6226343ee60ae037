import numpy as np
import pytest
import thsmooth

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
