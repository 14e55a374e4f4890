import pytest

from sfp import ledger
from sfp.checks import Check


def test_a_verdict_counts_the_cases_that_tested_the_claim():
    some, every = Check("a").at_least([1, 1e-15, 0], 0), Check("b").equal(1, 1)
    found = ledger.verdict("P, L", some, every, says="holds", note="Note.")
    assert str(found) == "P, L: holds. Worst slack 0.0e+00. 2 of 4 cases tested it. Note."
    assert str(ledger.not_checkable("P, L", "Why.")) == "P, L: not checkable numerically. Why."


def test_undetermined_is_neither_a_success_nor_a_failure():
    far, near = Check("far").equal(3, 1), Check("near").equal(1, 1)
    found = ledger.undetermined("P, T", near, far, note="No step is given.")
    assert (found.outcome, found.evidence) == ("undetermined", "difference 2.0e+00")
    assert ledger.undetermined("P, T", near, note="A fit.").outcome == "undetermined"
    assert str(ledger.undetermined("P, T", note="No data.")) == "P, T: undetermined. No data."
    with pytest.raises(ValueError, match="note must say why P, T"):
        ledger.undetermined("P, T", far, note="")
    with pytest.raises(ValueError, match="at least one case"):
        ledger.undetermined("P, T", Check("empty"), note="No data.")


def shown(thing):
    bundle = thing._repr_mimebundle_()
    return (bundle[0] if isinstance(bundle, tuple) else bundle)["text/markdown"]


def test_a_verdict_with_a_meaning_is_a_sentence_and_keeps_its_numbers_for_the_ledger():
    check = Check("length").at_least([0.6, 0.9], 0.5)
    words = {"meaning": "γ* ≥ 1/2", "found": "The least γ* was $0.6^*$."}
    found = ledger.verdict("Li, (4.25)", check, says="holds", **words)
    assert shown(found) == (
        r"> ✓ **γ\* ≥ 1/2** (Li's (4.25)) **holds.** The least γ\* was $0.6^*$."
    )
    kept = found._repr_mimebundle_()[1]["sfp"]["verdict"]
    assert (kept["evidence"], kept["cases"], kept["tested"]) == ("slack 1.0e-01", 2, 2)


def test_outcomes_differ_by_a_sign_and_not_by_words_alone():
    good, bad = Check("a").at_least(1, 0), Check("a").at_least(0, 1)
    verdicts = [
        ledger.verdict("P, L", good, says=None, meaning="M"),
        ledger.verdict("P, L", bad, says=None, meaning="M"),
        ledger.verdict("P, L", bad, changed=[good], says=None, meaning="M"),
        ledger.undetermined("P, L", note="Why.", meaning="M"),
        ledger.not_checkable("P, L", "Why.", meaning="M"),
    ]
    assert len({shown(verdict).split()[1] for verdict in verdicts}) == len(verdicts)
    assert (shown(good), shown(bad)) == ("> ✓ **a** holds.", "> ✗ **a** fails.")
    assert shown(Check("a").at_least(0, 0)) == "> ? **a** holds, but no case tested it."


@pytest.mark.parametrize(
    "number, text",
    [
        (33054, "33,000"),
        (99.7, "100"),
        (12, "12"),
        (0.614, "0.61"),
        (-0.0, "0"),
        (3e13, "3e+13"),
    ],
)
def test_about_rounds_for_a_sentence(number, text):
    assert ledger.about(number) == text
