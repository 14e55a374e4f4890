"""`make test-latest`: test in a throw-away environment, with the latest of every package.

The arguments are pytest's options. Unless SFP_TESTS names some, it runs the notebooks and all
tests of the library. The book's are left out, since its builder is held at an older version.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def version(python: Path) -> tuple[int, ...]:
    """Empty for a pre-release, and for a Python that cannot make an environment."""
    ask = "import ensurepip, platform; print(platform.python_version())"
    try:
        said = subprocess.run([python, "-c", ask], capture_output=True, encoding="utf-8").stdout
    except OSError:
        return ()
    return tuple(map(int, said.split("."))) if re.fullmatch(r"[\d.]+\s*", said) else ()


def newest_python() -> Path:
    """Among those on the PATH, and those that pyenv has installed."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
    files = (file for folder in folders for file in folder.glob("python3*"))
    found = {file.resolve() for file in files if re.fullmatch(r"python3(\.\d+)?", file.name)}
    return max([Path(sys.executable), *sorted(found)], key=version)


def everything() -> list[str]:
    tests = sorted((ROOT / "tests").iterdir())
    library = [p for p in tests if p.name.startswith("test_") or any(p.glob("test_*.py"))]
    names = [f"tests/{p.name}" for p in library if p.name not in ("book", "slow")]
    return ["notebooks", "tests/slow/test_command_line.py", *names]


def main(arguments: list[str]) -> None:
    python = Path(os.environ.get("SFP_PYTHON") or newest_python())
    if (found := version(python)) < (3, 11):
        number = ".".join(map(str, found)) or "unusable"
        sys.exit(f"Python 3.11 or later is needed, but {python} is {number}: make PYTHON=...")
    tests = os.environ.get("SFP_TESTS", "").split() or everything()
    with tempfile.TemporaryDirectory(prefix="sfp-latest-") as folder:
        fresh = Path(folder, "bin", "python")
        for command in (
            [python, "-m", "venv", folder],
            [fresh, "-m", "pip", "install", "--quiet", "--editable", ".[sweep,test]"],
            [fresh, "--version"],
            [fresh, "-m", "pip", "freeze", "--exclude-editable"],
            [fresh, "-m", "pytest", *arguments, *tests],
        ):
            # Notebooks run in this environment, even if the user has a kernel called python3.
            environment = {**os.environ, "JUPYTER_PREFER_ENV_PATH": "1"}
            if status := subprocess.call(command, cwd=ROOT, env=environment):
                sys.exit(status)


if __name__ == "__main__":
    main(sys.argv[1:])
