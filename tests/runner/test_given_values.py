"""A run uses the values that it was given, or is refused."""

from types import SimpleNamespace

import pytest

from sfp._runner.parameters import ParameterError, check, watch


@pytest.mark.parametrize(
    "cells, message",
    [
        (["a = 1", "b = 1"], "sets b in a further cell"),
        (["b = 1", "b = 2"], "sets b in a further cell"),
        ([], "has no parameter b. Set it in a code cell"),
        (["a = c = 1"], "has no parameter b. .* defines: a, c"),
        (["def f():\n    b = 1"], "has no parameter b"),
        (["b = 1\nc = 2 * b"], r"`c = 2 \* b` with the default of b"),
        (["b = 1\nseed(b)"], "with the default of b"),
        (["b = 1\nf = lambda x=b: x"], "with the default of b"),
        (["b = 1\ndef f(): return b\ndef g(): return f()\nc = g()"], r"`c = g\(\)` with the"),
        (["b = 1\nf = lambda: b\nc = f()"], "with the default of b"),
        (["b = 1\n%time c = 2 * b"], "with the default of b"),
        (["b = 1\nc = [b for b in range(b)]"], "with the default of b"),
    ],
)
def test_cells_that_would_lose_the_value_are_refused(cells, message):
    with pytest.raises(ParameterError, match=message):
        check(["b"], cells)


@pytest.mark.parametrize(
    "given, cells",
    [
        (["a"], ["a = 1", "b = 2 * a"]),
        (["b"], ["a = 1\nb = 2 * a"]),
        (["a", "b"], ["a = 1\nb = 2 * a"]),
        (["a"], ["%time\na: int = 1\nf = lambda: a"]),
        (["a"], ["%%time\na = 1\nsquares = [a**2 for a in range(3)]"]),
        (["a"], ["a = 1\ndef f(): return a\nrule = f"]),
        (["a"], ["a = 1\ndef f(a): return a\nb = f(2)"]),
        (["a"], ["a = 1\nb = (7\n% 4)\nif b:\n    %matplotlib inline"]),
        ([], []),
    ],
)
def test_cells_that_keep_it_are_accepted(given, cells):
    check(given, cells)


def run(value, *later):
    """Run cells as a kernel would, where papermill gives b this value."""
    cells, hooks = ["# Parameters\nb = 1", "import numpy as np", *later], {}
    events = SimpleNamespace(register=hooks.__setitem__)
    shell = SimpleNamespace(user_ns={}, events=events, transform_cell=str)
    watch(shell, ["b"], cells)
    for source in [cells[0], f"# Parameters\nb = {value}\n", *cells[1:]]:
        exec(source, shell.user_ns)
        hooks["post_run_cell"](SimpleNamespace(info=SimpleNamespace(raw_cell=source)))
    return shell.user_ns


@pytest.mark.parametrize(
    "cells",
    [
        ["b = 1"],
        ["c = b", "if True:\n    b = 1"],
        ["for b in range(3):\n    c = b"],
        ["from math import pi as b"],
        ["globals().update(b=np.ones(2))"],
        ["def f():\n    global b\n    b = 1", "f()"],
        ["b = float(b)\nb = 1"],
        ["b = np.ones(b)", "b = np.zeros(5)"],
    ],
)
def test_a_cell_that_overwrites_the_value_fails(cells):
    with pytest.raises(ParameterError, match="overwrites the parameter b"):
        run(5, *cells)


@pytest.mark.parametrize(
    "value, cell, expected",
    [
        ("1e3", "globals().update(b=1000)", "1000"),
        ("5", "globals().update(b=[b])", "[5]"),
        ("[1, 2]", "globals().update(b=np.array(b))", "array([1, 2])"),
        ("float('nan')", "globals().update(b=np.nan)", "nan"),
        ("'x'", "b = {'x': 7}[b]", "7"),
        ("None", "if b is None:\n    b = 0", "0"),
        ("5", "b *= 2", "10"),
        ("5", "c = [b for b in range(3)]\ndef f(b): b = 1\nf(2)", "5"),
        ("5", "del b", "None"),
    ],
)
def test_a_cell_may_convert_the_value(value, cell, expected):
    assert repr(run(value, cell, "pass").get("b")) == expected
