"""Say which TeX packages ``make pdf`` lacks. With --list, just print their Debian names."""

import shutil
import subprocess
import sys

# A program or file that each Debian package provides.
_NEEDED = {
    "latexmk": "latexmk",
    "texlive-xetex": "xelatex",
    "texlive-latex-recommended": "fontspec.sty",
    "texlive-latex-extra": "tabulary.sty",
    "texlive-fonts-recommended": "pzdr.tfm",
    "fonts-freefont-otf": "FreeSerif.otf",
}


def _present(name: str) -> bool:
    if "." not in name:
        return shutil.which(name) is not None
    for command in (["kpsewhich", name], ["fc-list", ":", "file"]):
        found = shutil.which(command[0]) and subprocess.run(
            command, capture_output=True, encoding="utf-8"
        )
        if found and name in found.stdout:
            return True
    return False


if __name__ == "__main__":
    missing = {package: name for package, name in _NEEDED.items() if not _present(name)}
    if "--list" in sys.argv:
        print(*missing)
    elif missing:
        sys.exit(
            f"The PDF needs {', '.join(missing.values())}. On Debian or Ubuntu, run:\n"
            f"  apt-get install --no-install-recommends {' '.join(missing)}"
        )
