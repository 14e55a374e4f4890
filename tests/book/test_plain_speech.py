"""A page shows mathematics and sentences. Our harness is folded, and the ledger has its log."""

import re
from pathlib import Path

import pytest

from sfp._runner.notebooks import code_cells, read
from sfp.checks import Check, summary
from sfp.ledger import verdict

NOTEBOOKS = sorted(Path(__file__).parents[2].glob("notebooks/*.ipynb"))
FOLDED = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
HARNESS = re.compile(r"\btext\.\w|\b(?:verdict|undetermined|not_checkable)\b")
LOG = re.compile(r"\bslack -?(?:\d|inf|nan)|[Ww]orst (?:slack|difference)|\d cases tested")
WITH_MEANING = re.compile(r"> \S \*\*.+\*\* \(.+\) \*\*[a-z ]+\.\*\*")

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def outputs(path):
    return [output for cell in code_cells(read(path)) for output in cell.outputs]


@each_notebook
def test_no_visible_cell_mentions_the_harness(path):
    cells = [c for c in code_cells(read(path)) if not FOLDED & set(c.metadata.get("tags", []))]
    lines = [line for cell in cells for line in cell.source.splitlines()]
    assert list(filter(HARNESS.search, lines)) == []


@each_notebook
def test_every_verdict_has_a_meaning(path):
    bundles = [output.get("data", {}) for output in outputs(path)]
    shown = [b["text/markdown"] for b in bundles if b.get("text/plain") == "<Verdict>"]
    assert [text for text in shown if not WITH_MEANING.match(text)] == []


@each_notebook
def test_no_stored_output_shows_a_slack_or_a_count_of_cases(path):
    """Rounding moves them, so nbval could not compare such an output."""
    bundles = [
        output.get("data") or {"text": output.get("text", "")} for output in outputs(path)
    ]
    texts = [text for b in bundles for kind, text in b.items() if kind.startswith("text")]
    assert list(filter(LOG.search, texts)) == []


def test_the_harness_is_seen():
    for line in 'text.reports("a", b)', 'says=text.says("fails")', "ledger.not_checkable(a, b)":
        assert HARNESS.search(line)
    assert not HARNESS.search("ax.text(0, 0, context.name)")


def test_a_line_of_a_log_is_told_from_a_sentence():
    check = Check("c").at_least(1, 0)
    bare, plain = (
        verdict("P, (1)", check, says="holds", meaning=meaning)._repr_mimebundle_()[0]
        for meaning in ("", "γ* ≥ 1/2")
    )
    for text in bare["text/markdown"], repr(check), summary(check).to_markdown():
        assert LOG.search(text) and not WITH_MEANING.match(text)
    assert WITH_MEANING.match(plain["text/markdown"]) and not LOG.search(plain["text/markdown"])
