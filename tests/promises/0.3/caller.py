"""A script that was written for release 0.3's Python package."""
import dataclasses

import numpy as np
import thsmooth

random = np.random.default_rng(0)
clean = np.kron([[0.2, 0.8], [0.5, 0.35]], np.ones((40, 40)))
image = clean + random.normal(0, 0.02, clean.shape)

settings = thsmooth.resolve(image, preset="denoise", strength=1.2)
assert isinstance(settings["noise"], thsmooth.Noise) and "preset" not in settings
assert np.allclose(thsmooth.smooth(image, **settings), thsmooth.smooth(image, preset="denoise", strength=1.2))
assert np.std(thsmooth.smooth(image, noise=thsmooth.Noise(0.02), outliers="keep", alpha=2500) - clean) < 0.01

chosen = thsmooth.Settings(0.05, 20, soft=True, min_area=5)
assert (chosen.mu, chosen.alpha, chosen.regions) == (0.05, 20, None) and chosen.asks_for_regions()
assert thsmooth.smooth(image, **vars(dataclasses.replace(chosen, soft=False))).shape == image.shape

parts = thsmooth.segment(image, regions=4, descreen=0.5)
assert parts.contours.shape == (2, 80, 80) and len(parts.table["pixels"]) == 4
solid = thsmooth.segment(np.stack([image] * 4), volume=True, spacing=(2, 1, 1), regions=4)
assert solid.edges.shape == (3, 4, 80, 80) and solid.labels.max() == 4

assert len(list(thsmooth.steady([image, image], preset="photo"))) == 2
assert thsmooth.smooth(np.float32(image), stops=4).dtype == np.float32
assert thsmooth.memory((1000, 1000, 3), preset="denoise") > thsmooth.memory((1000, 1000, 3))
