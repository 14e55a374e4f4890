"""The API reference lists every public name, and its examples run."""

import doctest
import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import sfp

PAGES = sorted(Path(__file__).parents[2].glob("book/api/*.md"))
MODULES = ["methods", "checks", "examples", "tables", "plots", "ledger", "li_tables"]


def examples(page):
    """The examples of each entry. They share no names with another entry's."""
    for part in re.split(r"(?m)^(?=\.\. auto|```)", page.read_text(encoding="utf-8")):
        if ">>>" in part:
            name = f"{page.stem}-{part.splitlines()[0].split()[-1].strip('`')}"
            yield pytest.param(part, id=name)


@pytest.mark.parametrize("text", [example for page in PAGES for example in examples(page)])
def test_example(text):
    test = doctest.DocTestParser().get_doctest(text, {"np": np, "sfp": sfp}, "example", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert attempted and not failed


@pytest.mark.parametrize("module", ["sfp", *(f"sfp.{name}" for name in MODULES)])
def test_every_public_name_is_listed(module):
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    listed = set(re.findall(r"(?m)^\.\. auto\w+:: ([\w.]+)", text))
    whole = f"automodule:: {module}\n   :members:" in text
    assert whole or {f"{module}.{name}" for name in import_module(module).__all__} <= listed
