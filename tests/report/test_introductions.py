"""What opens an entry: its two sentences, its matrix of symbols and its citation."""

import re

import numpy as np
import pytest

import latcode
from latcode.report.introductions import citation, introduction
from latcode.report.rankings import stored_rankings
from latcode.report.site.codeword import codeword_of


@pytest.fixture(scope="module")
def shipped():
    catalog = latcode.Catalog()
    entries = catalog.listing().entries
    return entries, stored_rankings(entries, catalog)


def test_each_entry_has_two_sentences_and_only_a_curve_gives_decibels(shipped):
    entries, rankings = shipped
    ranked = {choice.label for ranking in rankings.values() for choice in ranking}
    for entry in entries:
        text = introduction(entry, rankings)
        assert len(re.findall(r"\.( |$)", text)) == 2, text
        assert entry.label in ranked or "dB" not in text
        assert "dB" not in introduction(entry, {})


def test_a_design_states_its_gain_and_its_price(run):
    found = latcode.recommend(4, 2, 4)
    best, rival = (
        found[0],
        next(choice for choice in found if choice.label == "srinath-rajan-4x2" and choice.pam),
    )
    text = " ".join(run("catalog", "show", best.label).out.partition("\n\n")[0].split())
    gain = float(re.search(rf"needs (\S+) ± \S+ dB less than {rival.label}", text)[1])
    assert gain == pytest.approx(rival.snr_db - best.snr_db, abs=0.006)
    assert f"bit error rate is then {best.ber / rival.ber:.1f} times" in text


def test_a_code_without_full_diversity_says_so():
    catalog = latcode.Catalog()
    assert "lacks full diversity" in introduction(catalog.entry("jafarkhani"), {})
    assert "lacks" not in introduction(catalog.entry("jafarkhani-rotated"), {})


def test_an_entry_cites_its_paper_or_else_latcode():
    golden, own = map(latcode.Catalog().entry, ["golden", "qi-4x2-nat"])
    assert "Belfiore" in citation(golden)
    assert f"code {own.label}" in citation(own)


@pytest.mark.parametrize("label", ["srinath-rajan-4x2", "silver", "hassibi-hochwald-3x1"])
def test_a_codeword_can_be_copied_from_the_terminal(run, tmp_path, label):
    shown = re.search(r"^codeword(.*?)^reference", run("catalog", "show", label).out, re.S | re.M)
    (tmp_path / "copied.m").write_text(shown[1])
    assert latcode.load(tmp_path / "copied.m").basis == pytest.approx(latcode.load(label).basis)


def test_alamoutis_matrix_is_the_familiar_one():
    rows = codeword_of(latcode.load("alamouti").basis).rows
    cells = [f"{t.sign}{t.factor}{t.letter}{t.index}{'*' * t.star}" for r in rows for [t] in r]
    assert cells == ["+s1", "−s2*", "+s2", "+s1*"]


@pytest.mark.parametrize(
    "label", ["golden", "silver", "srinath-rajan-4x2", "qm3-4x2-max", "rotation-3", "mac-k2"]
)
def test_the_matrix_of_symbols_gives_the_codeword(label):
    basis = latcode.load(label).basis
    word, real = codeword_of(basis), np.random.default_rng(1).integers(-3, 4, len(basis))
    letters = {"s": real[::2] + 1j * real[1::2] if word.is_complex else real}

    def value(terms):
        total = 0
        for term in terms:
            text = term.factor.replace("−", "-").replace(" ", "").replace("i", "j")
            symbol = letters[term.letter][term.index - 1]
            size = complex(text or 1) * (np.conj(symbol) if term.star else symbol)
            total += size if term.sign == "+" else -size
        return total

    letters["w"] = list(map(value, word.names))
    found = [list(map(value, row)) for row in word.rows]
    assert found == pytest.approx(np.tensordot(real, basis, 1), abs=0.03 * abs(basis).max())


def test_the_points_of_a_designs_curve_are_shown_on_request(run):
    short, whole = (run("catalog", "show", "design-4x2-4bpu", *f).out for f in ([], ["--curves"]))
    assert "Its rivals" in short and "--curves" in short and "worth errors" not in short
    assert "worth errors" in whole
