"""The shipped atlas."""

import json
import random
import shutil

import numpy as np
import pytest

import latcode
from latcode.catalog.store import SHIPPED
from latcode.catalog.verification import verify_optimum

BASES = ["Q", "Q(i)", *(f"Q(sqrt(-{d}))" for d in (2, 3, 7, 11, 19, 43, 67, 163))]
SIZES = [(tx, rx) for tx in range(2, 33) for rx in range(2, tx + 1) if tx % rx == 0]
# From a listing of Dirichlet characters that used no PARI.
OVER_Q = {
    7: 2**42 * 29**42,
    8: 3**56 * 17**56,
    12: 2**132 * 13**132,
    15: 2**210 * 7**150 * 11**180,
    16: 3**240 * 17**240,
    18: 2**306 * 3**810,
    32: 2**6112 * 3**992,
}


@pytest.fixture(scope="module")
def rows():
    found = latcode.optima()
    return {(o.question.base, o.question.tx, o.question.rx, o.question.order): o for o in found}


def test_every_cell_is_proved_without_grh(rows):
    orders = ["natural", "maximal"]
    assert set(rows) == {(b, *size, order) for b in BASES for size in SIZES for order in orders}
    assert {row.status for row in rows.values()} == {"proved"}
    assert all(row.algebra.sigma for (_, tx, _, _), row in rows.items() if tx <= 16)
    assert sum(path.stat().st_size for path in (SHIPPED / "optima").iterdir()) < 5 << 20


def test_values_from_elsewhere(rows):
    assert {n: rows["Q", n, n, "natural"].discriminant_norm for n in OVER_Q} == OVER_Q
    assert rows["Q(i)", 20, 2, "natural"].discriminant_norm == 5**100
    assert rows["Q(i)", 24, 2, "natural"].discriminant_norm == 3**84 * 13**44
    assert rows["Q(i)", 32, 32, "natural"].discriminant_norm == 2**992 * 5**768 * 97**992


def test_laws(rows):
    for (base, tx, rx, order), row in rows.items():
        assert rows[base, tx, rx, "maximal"].discriminant_norm <= row.discriminant_norm
        # With the base as its centre, the best algebra ramifies at the two least primes.
        if order == "maximal" and rx == tx and base != "Q":
            smallest = rows[base, 2, 2, order].discriminant_norm
            assert row.discriminant_norm == smallest ** (tx * (tx - 1) // 2)


def test_the_shipped_codes_are_those_of_their_rows(rows):
    entries = [json.loads(path.read_text()) for path in SHIPPED.glob("q*-*x*.json")]
    assert len(entries) == 72
    for entry in entries:
        question = entry["certificates"][0]["question"]
        row = rows[tuple(question[key] for key in ("base", "tx", "rx", "order"))]
        assert entry["label"].startswith(f"{row.label}-")
        assert entry["figures"]["normalized_min_det"] == row.normalized_min_det


def test_the_command_filters_and_marks_the_densest_imaginary_base(run, refused):
    found = run("catalog", "optima", "--tx=2", "--tx=4", "--degree=2", "--json").json
    assert len(found) == 40
    marked = {(row["base"], row["tx"], row["order"]) for row in found if row["densest"]}
    assert marked == {("Q(sqrt(-3))", tx, o) for tx in (2, 4) for o in ("natural", "maximal")}
    assert "unknown order" in refused("catalog", "optima", "--order=ideal")
    assert max(map(len, run("catalog", "optima").out.splitlines())) <= 80


def test_a_rows_label_builds_its_code_once(run, tmp_path, own_catalog, rows):
    row = rows["Q(sqrt(-19))", 4, 2, "natural"]
    first = run("export", "qm19-4x2-nat", "-o", tmp_path / "code.npz")
    assert (first.status, "Building" in first.err) == (0, True)
    basis = np.load(tmp_path / "code.npz")["basis"].reshape(16, -1)
    volume = np.sqrt(np.linalg.det((basis @ basis.conj().T).real))
    assert volume ** (-4 / 16) == pytest.approx(row.normalized_min_det)
    shown = run("catalog", "show", row.label, "--json")
    assert (shown.err, shown.json["optimal"]) == ("", True)
    assert shown.json["algebra"] == row.algebra.model_dump(mode="json")
    # A whole label, as a paper cites it, works where the code was never built.
    shutil.rmtree(own_catalog)
    assert latcode.load(shown.json["label"]).label == shown.json["label"]


def test_a_row_past_the_limits_has_an_algebra_and_no_code(run, refused, tmp_path):
    assert "the largest is 16" in refused("export", "qi-20x2-nat", "-o", tmp_path / "a.mat")
    assert "past the limit of 128" in refused("analyze", "qi-16x16-max")
    assert "5^100" in run("catalog", "show", "qi-20x2-nat").out
    assert "several labels" in refused("analyze", "qm19-4x2")
    assert "latcode search" in refused("analyze", "qm23-4x2-nat")


def test_an_edited_row_is_refused(tmp_path, monkeypatch, refused, run):
    (tmp_path / "optima").mkdir()
    shutil.copy(SHIPPED / "optima/.verified", tmp_path / "optima")
    true, false = (SHIPPED / "optima/qi.jsonl").read_text().splitlines()[1::-1]
    false = false.replace("[[2,2],[3,4]]", "[[2,2],[3,2]]")
    (tmp_path / "optima/qi.jsonl").write_text(f"{true}\n{false}\n")
    monkeypatch.setattr("latcode.catalog.store.SHIPPED", tmp_path)
    assert "was changed" in refused("catalog", "optima")
    checked = run("verify", "--all")
    assert (checked.status, "1 of 2 entries and rows" in checked.out) == (1, True)


@pytest.mark.parametrize("count", [3, pytest.param(60, marks=pytest.mark.slow)])
def test_a_sample_of_rows_holds_and_is_confirmed_as_recorded(rows, count):
    reach = [row for (_, tx, rx, _), row in rows.items() if tx // rx <= (8 if count > 3 else 2)]
    for row in random.Random(count).sample(reach, count):
        results = {check.name: check.result for check in verify_optimum(row, True).checks}
        assert results.pop("independent search") == ("ok" if row.confirmed else "skipped")
        assert set(results.values()) == {"ok"}
