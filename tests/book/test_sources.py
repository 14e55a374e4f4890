"""What must be true of the notebooks and pages as they are committed."""

import ast
import re
from itertools import pairwise
from pathlib import Path

import pytest

from references import References, markdown_cells
from refresh_outputs import tidy
from sfp._runner.notebooks import code_cells, read
from stored_outputs import STORED

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
MYST = re.compile(
    r"^ *(?::::|```+\{|:\w+:|% |\([\w-]+\)=$).*|\{[a-z:]+\}`[^`]*`|\$\$ *\([\w-]+\)$", re.M
)

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def cells(request):
    return code_cells(read(request.param))


def test_nbval_has_outputs_to_compare(cells):
    """nbval passes a notebook whose outputs were cleared. `make refresh` stores them."""
    compared = [c for c in cells if "nbval-ignore-output" not in c.metadata.get("tags", [])]
    assert all(cell.execution_count for cell in compared)
    outputs = [output for cell in compared for output in cell.outputs]
    assert any("text" in output or "text/markdown" in output.data for output in outputs)
    assert all(kind in STORED for o in outputs for kind in o.get("data", ()))


def test_every_figure_is_stored(cells):
    bundles = [output.data for cell in cells for output in cell.outputs if "data" in output]
    drawn = [b for b in bundles if b.get("text/plain", "").startswith(("<Figure", "<Stepper"))]
    assert [b["text/plain"] for b in drawn if "image/png" not in b] == []


@each_notebook
def test_a_caption_has_one_picture_and_nothing_else(path):
    """The site would make a figure of each thing that the cell displays."""
    for cell, after in pairwise(read(path).cells):
        if after.source.lstrip().startswith('<a id="fig-'):
            shown = [output.data for output in cell.outputs if "data" in output]
            assert ["image/png" in bundle for bundle in shown] == [True], after.source


def test_the_notebooks_together_are_small():
    assert sum(path.stat().st_size for path in NOTEBOOKS) < 4_000_000


@each_notebook
def test_a_notebook_holds_no_myst(path):
    notebook = read(path)
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    texts = [cell.source for cell in markdown_cells(notebook)]
    texts += [output.get("data", {}).get("text/markdown", "") for output in outputs]
    assert MYST.findall("\n".join(texts)) == []
    # A caption in the metadata would show on the site alone.
    assert [c.source for c in notebook.cells if "figure" in c.metadata.get("mystnb", {})] == []


@pytest.mark.parametrize(
    "line",
    [":::", "```{note}", "by {eq}`a`", "{cite:t}`a`", "(a)=", "$$ (eq-a)", ":label: a", "% a"],
)
def test_myst_is_seen(line):
    assert MYST.search(f"Some text.\n{line}\nMore text.")


@pytest.fixture(scope="module")
def references():
    return References(ROOT)


@each_notebook
def test_numbers_links_and_folds_are_current(path, references):
    """`make renumber` makes them so."""
    stored, current = read(path), read(path)
    references.update(current, path.name)
    tidy(current)
    assert [link for link in references.unknown if link.startswith(path.name)] == []
    assert [c.source for c in stored.cells] == [c.source for c in current.cells]
    assert [c.metadata for c in stored.cells] == [c.metadata for c in current.cells]


def test_every_parameter_is_used(cells):
    def names(sources, context):
        nodes = ast.walk(ast.parse("\n".join(sources)))
        return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, context)}

    assert cells[0].metadata.tags == ["parameters"]
    parameters, rest = names([cells[0].source], ast.Store), [c.source for c in cells[1:]]
    assert parameters and parameters <= names(rest, ast.Load)
    assert not parameters & names(rest, ast.Store)


def test_the_readme_example_runs(capsys):
    exec(
        re.search(
            r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S
        )[1],
        {},
    )
    assert capsys.readouterr().out.startswith("solved")


def test_the_readme_repeats_the_benchmarks_figure():
    ratio = re.search(
        r"takes \*\*(.*?)\*\*",
        (ROOT / "book/_benchmark_results.md").read_text(encoding="utf-8"),
    )
    assert f"takes {ratio[1]} of the time" in (ROOT / "README.md").read_text(encoding="utf-8")


def test_every_method_is_in_the_table_of_choices(method):
    assert type(method).__name__ in (ROOT / "book/choosing.md").read_text(encoding="utf-8")


def test_the_reading_order_gives_the_lengths_of_its_files():
    page = (ROOT / "book/contributing.md").read_text(encoding="utf-8")
    listed = re.findall(r"\| `(\S+\.py)` \| (\d+) \|", page)
    assert len(listed) == 8
    for name, lines in listed:
        length = (ROOT / "sfp" / name).read_text(encoding="utf-8").count("\n")
        assert length == pytest.approx(int(lines), rel=0.15)
