import pickle

import numpy as np
import pytest
from scipy.optimize import lsq_linear

import sfp
from sfp import examples


def test_known_solutions_solve():
    cases = [*examples.collection(seed=3), examples.planar(), examples.li_6_2_slipped()]
    assert len({case.name for case in cases}) == len(cases)
    for case in cases:
        assert all(case.problem.violation(x) < 1e-12 for x in case.solutions), case.name
        assert case.feasible is not None


def test_seeded():
    first, again, other = (examples.random_problem(seed=seed).x0 for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).all()


@pytest.mark.parametrize(
    "case", [examples.function_space(20), examples.sparse_recovery(8, 20, 2, matrix_free=True)]
)
def test_adjoints(case):
    A = case.problem.A
    assert np.allclose(A @ np.eye(A.shape[1]), (A.T @ np.eye(A.shape[0])).T)


def test_function_space_has_the_inner_product_of_l2():
    space = examples.function_space(2000)
    sine = space.root * np.sin(space.t)
    assert sine @ sine == pytest.approx(np.pi, rel=1e-5)
    assert np.linalg.norm(space.problem.A @ space.solutions[0] - sine) < 1e-4


def test_example_6_3_is_the_papers():
    z, region = np.array([3.0, -4, 1, 2]), examples.li_6_3(4).problem.constraint
    values = [sum(np.delete(z, j) ** 2) - z[j] - (j + 1) for j in range(4)]
    assert region.function(z) == max(values) == values[2]
    assert list(region.subgradient(z)) == [6, -8, -1, 4]


def test_an_unknown_family_is_named():
    with pytest.raises(ValueError, match="'boxes'"):
        examples.collection("boxes")


def test_the_sparse_signal_is_the_papers():
    case, ball = examples.sparse_signal(20, 1), examples.sparse_signal(20, 1, level_set=False)
    A, x = case.problem.A @ np.eye(512), case.signal
    assert A.shape == (256, 512) and A.std() == pytest.approx(1, abs=0.01)
    assert set(x) == {-1, 0, 1} and np.count_nonzero(x) == ball.problem.C.radius == 20
    assert case.problem.C.function(2 * x) == 20 and 0 <= case.x0.min() < case.x0.max() <= 1
    assert case.problem.violation(x) < 1e-12 and (ball.data == case.data).all()
    assert case.mse(x + 0.1) == pytest.approx(0.01) and case.psnr(x + 0.1) == pytest.approx(20)
    assert case.psnr(x) == np.inf


@pytest.mark.parametrize("width, blur", [(2, 2), (7, 3), (20, 1.3), (9, 0)])
def test_the_blur_is_symmetric_with_norm_1(width, blur):
    A = examples.deblurring(width, blur).problem.A @ np.eye(width**2)
    assert np.allclose(A, A.T, atol=1e-15) and np.linalg.norm(A, 2) == pytest.approx(1)


@pytest.mark.parametrize("width", [49, 128, 300])
def test_the_true_image_solves_the_deblurring_and_the_start_does_not(width):
    case = examples.deblurring(width)
    assert case.signal.shape == case.data.shape == (width, width)
    assert 0 <= case.signal.min() < case.signal.max() <= 1
    assert case.problem.violation(case.solutions[0]) == 0 < case.problem.violation(case.x0)
    assert case.psnr(case.data) == case.psnr(case.data.ravel()) < 50


def test_printed_counts_are_labelled():
    for paper in ("tan_qin_wang", "tan_qin_yao", "tan_zhou_li"):
        table = examples.printed(paper)
        assert "as printed" in table.caption and len(table.rows) == 4
        assert all(type(row[name]) is int for row in table.rows for name in table.columns[1:])
    with pytest.raises(ValueError, match="paper must be"):
        examples.printed("li")


@pytest.mark.parametrize(
    "case",
    [
        examples.sparse_recovery(matrix_free=True),
        examples.function_space(),
        examples.deblurring(16),
    ],
    ids=repr,
)
def test_the_matrix_free_examples_can_be_pickled(case):
    x = case.solutions[0]
    assert list(pickle.loads(pickle.dumps(case)).problem.A @ x) == list(case.problem.A @ x)


@pytest.mark.parametrize("condition, n", [(1, 3), (250, 7)])
def test_the_condition_number_is_the_one_asked_for(condition, n):
    A = examples.ill_conditioned(condition, n, seed=11).problem.A.matrix
    assert A.shape == (n, n) and np.linalg.cond(A) == pytest.approx(condition)


@pytest.mark.parametrize("m, n, seed", [(1, 1, 0), (3, 8, 1), (9, 2, 25)])
def test_the_infeasible_ball_is_a_tenth_away(m, n, seed):
    problem = examples.infeasible(m, n, seed).problem
    nearest = lsq_linear(problem.A.matrix, problem.Q.center, (-1, 1), method="bvls")
    assert np.linalg.norm(nearest.fun) - problem.Q.radius == pytest.approx(0.1)


def test_each_view_of_a_scan_holds_the_whole_image():
    scan = examples.ct(views=4, noise=0.05, seed=2)
    clean = (scan.A @ scan.solutions[0]).reshape(4, -1)
    assert np.allclose(clean.sum(axis=1), scan.solutions[0].sum())
    assert (scan.sinogram - clean).std() == pytest.approx(0.05 * clean.mean(), rel=0.1)
    assert np.array_equal(scan.sinogram.ravel(), scan.problem.Q.center)


def test_the_prescription_and_its_place_on_the_grid():
    phantom = examples.phantom()
    box = phantom.prescription(12)
    for rows, lower, upper in (phantom.target, 50, 55), (phantom.core, -np.inf, 12):
        assert set(box.lower[rows]) == {lower} and set(box.upper[rows]) == {upper}
    grid = phantom.volume(values := np.arange(box.upper.size))
    assert np.array_equal(grid.ravel()[phantom.voxel_index], values)
    assert np.isnan(grid).sum() == grid.size - values.size
    known = [examples.radiotherapy(limit).feasible for limit in (27.52, 27.525, 27.53)]
    assert known == [False, None, True]


@pytest.mark.parametrize(
    "make, least, beyond",
    [
        (examples.random_problem, {"m": 1, "n": 1}, {"m": 0, "n": 0, "kind": "cube"}),
        (examples.ill_conditioned, {"n": 1}, {"condition": 0.5, "n": 0}),
        (examples.function_space, {"n": 8}, {"n": 7}),
        (examples.li_6_3, {"n": 1}, {"n": 0}),
        (examples.ct, {"views": 1, "noise": 0}, {"views": 0, "noise": -1}),
        (examples.deblurring, {"width": 2}, {"width": 1, "blur": -1, "noise": -1}),
        (examples.sparse_signal, {"m": 1, "n": 1, "spikes": 1}, {"m": 0, "n": 0, "spikes": 0}),
        (examples.sparse_signal, {"n": 2, "spikes": 2}, {"spikes": 3}),
        (examples.sparse_recovery, {"m": 1, "n": 1, "spikes": 0}, {"m": 0, "n": 0}),
        (examples.sparse_recovery, {"m": 2, "n": 2, "spikes": 2}, {"m": 3, "spikes": 3}),
    ],
)
def test_the_edge_of_each_range(make, least, beyond):
    case = make(**least)
    assert all(case.problem.violation(x) < 1e-12 for x in case.solutions)
    for name, value in beyond.items():
        with pytest.raises(ValueError, match=rf"^(m and )?{name} (and spikes )?must"):
            make(**least | {name: value})


@pytest.mark.parametrize("matrix_free", [False, True])
def test_noise_changes_only_the_data_of_sparse_recovery(matrix_free):
    clean = examples.sparse_recovery(matrix_free=matrix_free)
    noisy = examples.sparse_recovery(matrix_free=matrix_free, noise=0.01)
    (x,), Q = clean.solutions, noisy.problem.Q
    assert np.array_equal(noisy.solutions[0], x)
    assert np.array_equal(noisy.problem.A @ x, clean.problem.Q.value)
    assert np.std(Q.center - clean.problem.Q.value) == pytest.approx(0.01, rel=0.2)
    assert noisy.problem.violation(x) < 1e-12
    exact = sfp.Problem(noisy.problem.A, noisy.problem.C, sfp.Point(Q.center))
    assert sfp.solve(exact).status == "infeasible"
    with pytest.raises(ValueError, match="noise"):
        examples.sparse_recovery(noise=-1)
