"""Call SciPy's HiGHS so that a deadline or Ctrl-C can end it.

Python cannot interrupt compiled code, and HiGHS does not look at its clock while it factorises.
So only a small program is run in this process, and only for a moment. Any other goes to a
child process, which can be killed. The child runs this file, which imports nothing from sfp.
"""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

MOMENT = 0.5  # seconds for which Ctrl-C may have to wait; about a child's start-up
_LEAST = 0.01  # seconds; a limit that is over before the solver starts is taken for none
_OUT_OF_TIME = 1  # SciPy's status
_FAILED = OptimizeResult(status=4, success=False)
_INFINITY = 1e20  # what HiGHS takes for infinite
_QUIET: dict[str, Any] = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)


def run(solver: Callable, program: dict[str, Any], small: bool, deadline: float) -> Any:
    """``solver(**program)`` for SciPy's `linprog` or `milp`, or None if it has no optimum.

    An error, a crash and an optimum that is not finite are all no optimum. The only exception
    raised is `TimeoutError`, when `time.perf_counter` passes the deadline.
    """
    result = _here(solver, program, min(MOMENT, _left(deadline))) if small else None
    if result is None or result.status == _OUT_OF_TIME:
        result = _in_child(solver, program, _left(deadline))
        result = result or _here(solver, program, _left(deadline))
    if result.status == _OUT_OF_TIME:
        raise TimeoutError
    return result if result.success else None


def _left(deadline: float) -> float:
    if (seconds := deadline - time.perf_counter()) <= 0:
        raise TimeoutError
    return seconds


def _here(solver: Callable, program: dict[str, Any], seconds: float) -> Any:
    # Presolve substitutes along chains of rows, as in a spline, until the values overflow.
    # HiGHS can then loop for ever on NaN, without a look at its clock.
    options = program.get("options", {}) | {"presolve": False}
    options["time_limit"] = max(seconds, _LEAST)
    try:
        with np.errstate(all="ignore"):
            result = solver(**program | {"options": options})
        if result.success:
            duals = [result[rows].marginals for rows in ("ineqlin", "eqlin") if rows in result]
            if not (np.abs(np.concatenate([result.x, *duals])) < _INFINITY).all():
                return _FAILED
    except Exception:  # SciPy passes on whatever HiGHS throws, and trips over odd answers
        return _FAILED
    return result


def _in_child(solver: Callable, program: dict[str, Any], seconds: float) -> Any:
    """The result, or None if no child can be started. It comes in a file, whatever is printed.

    The child makes that file before it calls HiGHS. If it dies after that, the program has
    failed, and must not be given the chance to take this process down too.
    """
    # Where Python is embedded or frozen, sys.executable is the host program.
    if getattr(sys, "frozen", False) or "python" not in Path(sys.executable or "").name.lower():
        return None
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    timeout = seconds if seconds < 1e6 else None  # a longer wait overflows the timer
    try:
        with TemporaryDirectory() as folder:
            question, answer = Path(folder, "question"), Path(folder, "answer")
            question.write_bytes(pickle.dumps((solver, program, seconds)))
            command = [sys.executable, "-P", __file__, str(question), str(answer)]
            child = subprocess.run(command, env=env, timeout=timeout, **_QUIET)
            written = answer.read_bytes()
            return pickle.loads(written) if written and not child.returncode else _FAILED
    except subprocess.TimeoutExpired:
        raise TimeoutError from None
    except OSError:
        return None


if __name__ == "__main__":
    question, answer = map(Path, sys.argv[1:])
    task = pickle.loads(question.read_bytes())
    answer.touch()
    answer.write_bytes(pickle.dumps(_here(*task)))
