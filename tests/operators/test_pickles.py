"""What we pickle holds no private state of SciPy, so another SciPy can open it."""

import copy
import pickle
import pickletools

import numpy as np
import pytest
import released
from numpy.testing import assert_array_equal
from released import A, X
from scipy.sparse.linalg import LinearOperator

import sfp
from sfp import examples
from sfp.operators import Operator


class Own:
    shape, matvec, rmatvec = A.shape, A.dot, A.T.dot


def scipy_modules(value):
    words = (word for _, word, _ in pickletools.genops(pickle.dumps(value)))
    return {word for word in words if isinstance(word, str) and word.startswith("scipy")}


def problems():
    C, Q = sfp.Box(0, 2), sfp.Box(1, 3)
    given = released.problems()
    return {name: given[name] for name in ("sparse", "table", "blocks")} | {
        "own": sfp.Problem(Own(), C, Q),
        "own in a stack": sfp.Problem.from_blocks(C, [(Own(), Q), (A, Q)]),
    }


@pytest.mark.parametrize("twin", [copy.copy, copy.deepcopy, pickle.dumps])
@pytest.mark.parametrize("name", problems())
def test_a_twin_multiplies_and_counts(name, twin):
    original = problems()[name].A
    image, back = original @ X, original.T @ (original @ X)
    B = twin(original)
    B = pickle.loads(B) if isinstance(B, bytes) else B
    before = B.tally.copy()
    assert_array_equal(B.matvec(X), image)
    assert_array_equal(B.T.matvec(image), back)
    assert_array_equal((2 * B) @ X, 2 * image)
    assert B.tally - before == {"A": 2, "AT": 1} and B.dtype == np.float64


def test_what_scipy_adds_to_an_operator_is_rebuilt_and_not_stored(monkeypatch):
    written, start = pickle.dumps(Operator(A)), LinearOperator.__init__

    def start_with_more(self, *arguments):
        start(self, *arguments)
        self._of_a_later_scipy = True

    monkeypatch.setattr(LinearOperator, "__init__", start_with_more)
    opened = pickle.loads(written)
    assert opened._of_a_later_scipy and b"_of_a_later_scipy" not in pickle.dumps(opened)


def test_a_run_holds_nothing_of_scipy_but_sparse_matrices(method):
    runs = [
        (problem, sfp.solve(problem, method, x0=X, max_iter=2, history=True))
        for problem in problems().values()
        if method.supports(problem)
    ]
    assert runs and scipy_modules(runs) <= {"scipy.sparse._csr", "scipy.sparse._csc"}


def test_the_matrix_free_examples_hold_nothing_of_scipy():
    recovery = examples.sparse_recovery(3, 4, 1, matrix_free=True)
    assert not scipy_modules([examples.function_space(8), examples.deblurring(4), recovery])
