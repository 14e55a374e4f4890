"""How make sets up .venv. Stand-ins for Python let this run without installing anything."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")

# It runs code as if it had this version, makes a .venv as `venv` does, and only logs pip.
STAND_IN = """#!/bin/sh
case "$1 $2" in
  "--version ") echo Python 3.{minor}.1 ;;
  "-c "*) exec "{real}" -S -c "import sys; sys.modules['pip'] = sys
sys.version_info = 3, {minor}; $2" ;;
  "-m venv") [ "$3" = --clear ] && rm -rf .venv
    mkdir -p .venv/bin; [ -e .venv/bin/python ] || ln -s "$0" .venv/bin/python ;;
  "-m pip") [ ! -e offline ] && echo 3.{minor} > .venv/installed ;;
esac
"""


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy2(ROOT / name, tmp_path)
    for minor in (9, 11, 12):
        script = STAND_IN.format(minor=minor, real=sys.executable)
        (tmp_path / f"python3.{minor}").write_text(script, encoding="utf-8")
        (tmp_path / f"python3.{minor}").chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MAKEFLAGS", raising=False)


def make(version):
    command = ["make", f"PYTHON='{Path.cwd()}/python{version}'", ".venv/.ready"]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


def installed_by(version):
    done = make(version)
    assert done.returncode == 0, done.stderr
    return Path(".venv/installed").read_text(encoding="utf-8").strip()


@pytest.mark.parametrize("version, said", [("3.9", "Python 3.9.1"), ("3.none", "python3.none")])
def test_an_old_or_missing_python_is_refused_first(clone, version, said):
    done = make(version)
    assert done.returncode and said in done.stderr and "make PYTHON=" in done.stderr
    assert not Path(".venv").exists()
    assert installed_by("3.11") == "3.11"


def test_an_environment_of_an_old_python_is_replaced(clone):
    subprocess.run([Path("python3.9").resolve(), "-m", "venv", ".venv"], check=True)
    assert installed_by("3.11") == "3.11"


def test_an_unfinished_installation_is_started_again(clone):
    Path("offline").touch()
    assert make("3.12").returncode
    Path("offline").unlink()
    assert installed_by("3.11") == "3.11"


def test_an_environment_whose_python_is_gone_is_replaced(clone):
    assert installed_by("3.11") == "3.11"
    Path("python3.11").unlink()
    assert installed_by("3.12") == "3.12"


def test_new_pins_go_into_the_environment_that_works(clone):
    assert installed_by("3.11") == "3.11"
    Path(".venv/installed").unlink()
    os.utime(".venv/.ready", (0, 0))
    assert installed_by("3.9") == "3.11"
