"""A script that was written for release 0.2's Python package."""
import numpy as np
import thsmooth

random = np.random.default_rng(0)
clean = np.kron([[0.2, 0.8], [0.5, 0.35]], np.ones((40, 40)))
image = clean + random.normal(0, 0.02, clean.shape)

for smooth in thsmooth.smooth(image, mu=0.02, alpha=200), thsmooth.smooth(image, preset="denoise"):
    assert smooth.dtype == image.dtype and np.std(smooth - clean) < 0.01

parts = thsmooth.segment(image, lambda_=1e6, alpha=200)
assert parts.image.shape == image.shape and parts.edges.shape == (2, 80, 80)
assert len(np.unique(parts.labels)) == 4 and parts.energy > 0

fit = thsmooth.signal(image[0])
assert list(fit.jumps) == [40] and len(fit.outliers) == 0 and len(fit.segments) == 2
assert isinstance(fit.x, np.ndarray) and np.abs(fit.x - clean[0]).max() < 0.02

A = random.normal(size=(30, 90))
found = thsmooth.recover(A, 3 * A[:, 7] - A[:, 40])
assert found.sparse and list(found.support) == [7, 40] and abs(found.x[7] - 3) < 1e-6
