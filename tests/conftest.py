import nbformat
import pytest

from sfp import methods

KINDS = [getattr(methods, name) for name in methods.__all__]
METHODS = [k() for k in KINDS if issubclass(k, methods.Method) and k is not methods.Method]
METHODS += [
    methods.HeYuanZhang(direction="eg"),
    methods.LiFB(project=False),
    methods.DuChen(form="no_multiplier"),
    methods.QuasiNewton(newton=False),
]


@pytest.fixture(params=METHODS, ids=repr)
def method(request):
    return request.param


@pytest.fixture
def tol(method):
    """The anchored methods gain one digit for ten times the steps."""
    return 2e-3 if isinstance(method, methods.Yu | methods.Yao) else 1e-6


@pytest.fixture
def write_notebook():
    def write(path, parameters, *sources):
        cells = [nbformat.v4.new_code_cell(source) for source in (parameters, *sources)]
        cells[0].metadata.tags = ["parameters"]
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
        return path

    return write
