"""Lists of searches, and the optimum as a thing apart from its code."""

import pytest

import latcode
from latcode.algebra.algebras.non_norms import least_conceivable_norm
from latcode.algebra.pari import pari
from latcode.runtime.lists import whole_numbers
from latcode.search.discriminant import table, tasks
from latcode.search.discriminant.bases import BaseChoice
from latcode.search.discriminant.checking import check_optimum
from latcode.search.discriminant.spec import make_spec
from latcode.search.discriminant.sweep import Sweep

SMALL = {"base": "Q,Q(i)", "tx": "2:4", "rx": "all", "no_code": True}


def cells(found):
    return [(o.question.base, o.question.tx, o.question.rx) for o in found]


@pytest.mark.parametrize(
    "given", ["2:4", "2,3,4", "2-4", "2..4", " 2, 3 : 4,", [2, "3,4"], range(2, 5), "2:1:4"]
)
def test_lists_as_people_type_them(given):
    assert whole_numbers("tx", given, 32) == [2, 3, 4]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--tx=4:2"], "write it as 2:4"),
        (["--tx=2:8:2"], "first:step:last"),
        (["--tx=2:"], "no range"),
        (["--tx=2:40"], "the largest is 32"),
        (["--tx=two"], "whole number"),
        (["--tx=20"], "--no-code"),
        (["--tx=1", "--rx=all"], "has none"),
        (["--tx=2", "--rx=1:1000000"], "limit"),
        (["--tx=2", "--base=Q(i,sqrt5)"], "unknown base field 'Q(i,sqrt5)'"),
        (["--tx=2", "--no-code", "--max-exponent=4"], "drop no_code"),
        (["--tx=2", "-o", "table.xlsx"], ".tex, .csv, .md, .gp"),
    ],
)
def test_bad_lists(refused, flags, cause):
    rx = [] if any(flag.startswith("--rx") for flag in flags) else ["--rx=2"]
    assert cause in refused("search", "--base=Q(i)", *rx, *flags)


def test_flags_a_spec_and_python_give_one_table(run, tmp_path, own_catalog):
    flags = ["--base=Q", "--base=Q(i)", "--tx=2,3", "--tx=4", "--rx=all", "--no-code", "--jobs=1"]
    (spec := tmp_path / "spec.toml").write_text('base = "Q, Q(i)"\ntx = "2:4"\nrx = "all"')
    found = latcode.find_codes(**SMALL)
    assert cells(found)[:4] == [("Q", 2, 2), ("Q", 3, 3), ("Q", 4, 2), ("Q", 4, 4)]
    for arguments in (flags, [spec, "--no-code", "--jobs=1"]):
        searches = run("search", *arguments, "--json").json["searches"]
        assert [s["results"][0]["label"] for s in searches] == [o.label for o in found]
    assert not list(own_catalog.rglob("*.json"))


def test_a_size_that_is_left_out_is_named(run):
    assert "tx = 3" in run("search", "--base=Q", "--tx=2:4", "--rx=2", "--no-code").said


def test_any_other_flag_that_is_given_twice_says_what_is_used(run):
    outcome = run("construct", "rotation", "--dimension=2", "--dimension", "3", "--json")
    assert outcome.json["rank"] == 3
    assert "--dimension was given 2 times" in outcome.said
    assert "given" not in run("catalog", "list", "--tx=2", "--tx=3", "--json", "--json").said


def test_a_table_builds_the_codes_of_single_searches_once(own_catalog, monkeypatch):
    asked = {"base": "Q(sqrt(-7))", "tx": "2,3", "rx": "all", "catalog": own_catalog}
    found = latcode.find_codes(**asked)
    alone = [latcode.find_codes(base=asked["base"], tx=n, rx=n).best for n in (2, 3)]
    assert [o.label for o in found] == [c.label for c in found.codes] == [c.label for c in alone]
    assert [o.normalized_min_det for o in found] == [c.normalized_min_det for c in alone]
    assert [o.algebra for o in found] == [c.algebra.description for c in alone]
    monkeypatch.setattr(tasks, "build", None)
    assert latcode.find_codes(**asked).optima == found.optima


def test_a_row_past_the_limits_of_codes_says_so(run):
    outcome = run("search", "--base=Q", "--tx=2,18", "--rx=2", "--json")
    small, large = (search["results"][0] for search in outcome.json["searches"])
    assert "construction" in small and "construction" not in large
    assert large["optimal"] and "tx = 18 is past the limit" in outcome.said


def test_a_stopped_table_repeats_no_cell(tmp_path, monkeypatch):
    def interrupt(progress):
        if progress.done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        latcode.find_codes(**SMALL, checkpoint=tmp_path / "cells", progress=interrupt)
    whole, answered, honest = latcode.find_codes(**SMALL), [], table.answer_cell
    monkeypatch.setattr(table, "answer_cell", lambda *task: answered.append(1) or honest(*task))
    assert latcode.find_codes(**SMALL, checkpoint=tmp_path / "cells").optima == whole.optima
    assert len(answered) == len(whole) - 5
    assert not list((tmp_path / "cells").iterdir())


def test_a_cell_that_fails_costs_only_its_row(run, monkeypatch, tmp_path):
    honest = tasks.judge

    def failing(question, *rest):
        return 1 / 0 if question.tx == 3 else honest(question, *rest)

    monkeypatch.setattr(tasks, "judge", failing)
    flags = ["--base=Q", "--tx=2:4", "--rx=all", "--no-code", "-o", tmp_path / "t.csv"]
    outcome = run("search", *flags)
    assert (outcome.out.count("proved"), outcome.out.count("failed")) == (3, 1)
    assert "ZeroDivisionError" in outcome.said
    assert "\n,Q,3,3,natural,,,False" in (tmp_path / "t.csv").read_text()


def test_an_open_cell_has_a_true_bound_and_no_claim():
    [short, whole] = latcode.find_codes(base="Q(i)", tx="4,3", rx="2,3", max_fields=1, no_code=True)
    assert (short.optimal, short.status, whole.optimal) == (False, "best found", True)
    assert int(short.lower_bound) <= 2**8 * 3**12 < short.discriminant_norm


def test_an_open_rival_leaves_no_base_marked_and_keeps_its_long_label():
    found = latcode.find_codes(base="Q(i),Q(sqrt(-3))", tx=4, rx=2, max_fields=1, no_code=True)
    assert not any(row["densest"] for row in found.rows())
    assert "qi-4x2-nat;" not in repr(found)


def test_an_unfinished_comparison_of_bases_proves_no_row(monkeypatch, tmp_path):
    def cut_short(spec):
        return BaseChoice(spec, "time_limit")

    monkeypatch.setattr("latcode.api.find_codes.choose_base", cut_short)
    found = latcode.find_codes(base="any", tx=[2], rx="all", no_code=True)
    assert [optimum.status for optimum in found] == ["best found"]
    assert "proved" not in found.save(tmp_path / "t.md").read_text()


def test_a_filtered_row_says_so_in_a_spreadsheet(tmp_path):
    found = latcode.find_codes(base="Q", tx="2,4", rx=2, gamma="unit", no_code=True)
    assert not any(row["optimal"] for row in found.rows())
    assert found.save(tmp_path / "t.csv").read_text().count("γ a unit") == 2


def test_a_search_that_settles_no_field_still_gives_an_algebra(monkeypatch):
    monkeypatch.setattr(tasks, "judge", lambda *_: [pari().nextprime(10**99) for _ in range(10**6)])
    [found] = latcode.find_codes(base="Q(i)", tx=20, rx=2, no_code=True, time_limit=1).optima
    assert (found.optimal, found.certificate) == (False, None)
    assert int(found.lower_bound) <= 5**100 <= found.discriminant_norm


@pytest.mark.slow
def test_jobs_do_not_change_a_table():
    assert latcode.find_codes(**SMALL, jobs=2).optima == latcode.find_codes(**SMALL).optima


def test_the_optimum_is_printed_before_its_code_is_built(run, capsys, monkeypatch):
    printed, honest = [], tasks.build
    monkeypatch.setattr(
        tasks, "build", lambda *t: printed.append(capsys.readouterr()) or honest(*t)
    )
    run("search", "--base=Q(i)", "--tx=4", "--rx=2")
    assert "2^8·3^12" in printed[0].out and "Q(ζ₁₂)" in printed[0].out


def test_the_best_of_a_list_keeps_the_short_label(run):
    for base, short in [("Q(i)", "qi-2x2-nat"), ("Q(sqrt(-5))", "qm5-2x2-nat")]:
        found = run("search", "--base", base, "--tx=2", "--rx=2", "--top=4", "--json").json
        shown = run("catalog", "show", short, "--json")
        assert (shown.json["label"], shown.err) == (found["results"][0]["label"], "")


@pytest.mark.parametrize(
    ("base", "tx", "rx", "order"),
    [("Q(i)", 4, 2, "natural"), ("Q(i)", 18, 6, "natural"), ("Q(sqrt(-7))", 18, 9, "maximal")],
)
@pytest.mark.parametrize(
    "change",
    [
        {"gamma": "1", "gamma_norm": "1"},
        {"gamma": "y + 3"},
        {"centre_name": "Q(ζ₁₁)"},
        {"field_name": "Q(ζ₁₁)"},
        {"base_generator": "1"},
        {"sigma": "x", "character": (0,)},
    ],
)
def test_an_optimum_is_checked_from_its_own_data(base, tx, rx, order, change):
    [optimum] = latcode.optima(base=base, tx=tx, degree=rx, order=order)
    altered = optimum.model_copy(update={"algebra": optimum.algebra.model_copy(update=change)})
    with pytest.raises(latcode.VerificationError):
        check_optimum(altered)


@pytest.mark.parametrize(
    ("base", "tx", "rx"),
    [("Q", 4, 2), ("Q", 6, 6), ("Q", 8, 4), ("Q(i)", 4, 2), ("Q(i)", 6, 3), ("Q(sqrt(-5))", 4, 4)],
)
def test_the_local_bound_never_passes_the_least_gamma(base, tx, rx):
    spec = make_spec({"base": base, "tx": tx, "rx": rx, "top": 50, "max_fields": 15})
    for tower, verdict in Sweep(spec).run().judged:
        assert least_conceivable_norm(tasks.character(spec.question, tower), rx) <= verdict.norm
