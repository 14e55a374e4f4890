import numpy as np

from sfp.sets._subgradients import least_distance_weights


def test_the_weights_are_optimal_when_there_are_more_halfspaces_than_unknowns():
    """SciPy 1.15's `nnls` alone gets about one of these in a hundred wrong."""
    rng = np.random.default_rng(0)
    for _ in range(500):
        normals, excess = rng.standard_normal((5, 2)), np.append(rng.uniform(-2, 1, 4), 1)
        system = np.vstack([normals.T, excess])
        slopes = system.T @ (system @ least_distance_weights(normals, excess) - [0, 0, 1])
        assert slopes.min() > -1e-9
