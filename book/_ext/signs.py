"""A Sphinx extension: class each quote and table cell that begins with the sign of an outcome.

`sfp.ledger` and `sfp.checks` write the signs, and book/_static/book.css styles the classes.
"""

from docutils import nodes
from sphinx.application import Sphinx

_CLASSES = {"✓": "holds", "△": "changed", "✗": "fails", "?": "undecided", "○": "undecided"}


def mark(app: Sphinx, doctree: nodes.document) -> None:
    for node in doctree.findall(nodes.Element):
        if isinstance(node, nodes.block_quote | nodes.entry):
            sign, space, _ = node.astext().partition(" ")
            if space and sign in _CLASSES:
                node["classes"] += ["outcome", _CLASSES[sign]]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", mark)
    return {"parallel_read_safe": True}
