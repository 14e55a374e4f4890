"""Text is UTF-8 on every system. Where no encoding is named, Python takes the locale's."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def leaves_it_to_the_locale(call):
    options = {keyword.arg: keyword.value for keyword in call.keywords}
    if "encoding" in options:
        return False
    owner, _, name = ast.unparse(call.func).rpartition(".")
    if name == "open" and owner not in ("os", "Image"):
        mode = options.get("mode") or next(iter(call.args[0 if owner else 1 :]), None)
        return "b" not in str(getattr(mode, "value", "r"))
    if owner and name in ("read_text", "write_text"):
        return True
    is_process = owner == "subprocess" or "capture_output" in options
    return is_process and bool({"text", "universal_newlines"} & set(options))


def faults(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    return [call for call in calls if leaves_it_to_the_locale(call)]


@pytest.mark.parametrize(
    "call", ["open(b, {})", "p.open('w', {})", "p.read_text({})", "subprocess.run(text=1, {})"]
)
def test_the_rule_finds_a_missing_encoding(call):
    assert faults(call.format("")) and not faults(call.format("encoding='utf-8'"))


def test_every_text_names_its_encoding():
    folders = ("sfp", "book/_ext", "benchmarks", "tests", ".ci")
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    assert not [
        f'{file.relative_to(ROOT)}:{call.lineno} needs encoding="utf-8"'
        for file in files
        for call in faults(file.read_text(encoding="utf-8"))
    ]
