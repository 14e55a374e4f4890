import shutil
import subprocess

import pytest

from sfp.tables import Table, _latex

GREEK = "αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩϵϑϰϖϱϕϐϒϴάέήίόύώϊΐ\u00b5\u2126"
SCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿⁱᵀᵏᵝ₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₙₓᵦ"
OTHERS = "ℝℕℤℚℂ𝟙𝒞𝐱𝜀𝛁≢∄⊄≰≮x̄x̂θ̃ẑ̄" + "".join(_latex._MATH)


@pytest.mark.parametrize(
    "text, expected",
    [
        ("ε, κ", r"$\varepsilon$, $\kappa$"),
        ("Δx ≤ ∞", r"$\Delta$x $\leq$ $\infty$"),
        ("‖Aᵀrₖ‖²", r"$\|$A$^{T}$r$_{k}$$\|$$^{2}$"),
        ("10⁻³ µs", r"10$^{-}$$^{3}$ $\mu$s"),
        ("x̄ ∉ ℝ", r"$\bar{x}$ $\notin$ $\mathbf{R}$"),
        ("Fejér, Lo\u0301pez: 5% of $x_1$", r"Fejér, López: 5\% of \$x\_1\$"),
    ],
)
def test_translation(text, expected):
    head, _, body = Table([{text: text}]).to_latex().splitlines()[2:5]
    assert head == body == expected + r" \\"


def test_nothing_mathematical_is_left_untranslated():
    assert Table([{"": GREEK + SCRIPTS + OTHERS}]).to_latex().isascii()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_pdflatex_compiles_it(tmp_path):
    texts = [GREEK, SCRIPTS, OTHERS, "".join(map(chr, range(33, 127))), "[1½] Fejér – “x”…"]
    Table({"text": text} for text in texts).to_latex(tmp_path / "table.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\tracinglostchars=3"
        r"\begin{document}\input{table}\end{document}",
        encoding="utf-8",
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout
