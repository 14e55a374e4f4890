import numpy as np
import pytest

from sfp.tables import Table

TABLE = Table([{"name": "[a|b]", "n": np.int64(3)}, {"name": "-x", "v": -1 / 3}])


def test_csv_keeps_numbers_and_disarms_text():
    assert TABLE.to_csv() == f"name,n,v\n[a|b],3,\n'-x,,{-1 / 3}\n"


def test_latex():
    assert TABLE.to_latex().splitlines() == [
        r"\begin{tabular}{lrr}",
        r"\toprule",
        r"name & n & v \\",
        r"\midrule",
        r"{[}a\textbar{}b] & 3 &  \\",
        r"-x &  & -0.3333 \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_markdown():
    assert r"| \[a\|b\] | 3 | – |" in TABLE.to_markdown()


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "t.csv"
    good = TABLE.to_csv(path)
    with pytest.raises(UnicodeEncodeError):
        Table([{"name": "\ud800"}]).to_csv(path)
    assert path.read_text() == good and list(tmp_path.iterdir()) == [path]
