from itertools import islice

import pytest

import latcode
from latcode.algebra.algebras.non_norms import NonNorms, non_norms_of
from latcode.search.discriminant import tasks
from latcode.search.discriminant.second_route import by_polynomials
from latcode.search.discriminant.second_route.recheck import recheck

SLOW = ["qi-4x4-nat", "qm3-6x2-max", "qi-6x3-nat", "q-6x6-nat"]


def results(label):
    return {check.name: check.result for check in latcode.verify(label, independent=True).checks}


@pytest.mark.sampled
@pytest.mark.parametrize(
    "label",
    ["q-6x3-max", "q-3x3-nat", "qi-4x2-nat", "qm3-4x2-max", "all-4x2-max"]
    + [pytest.param(label, marks=pytest.mark.slow) for label in SLOW],
)
def test_shipped_optima_are_confirmed(label):
    assert set(results(label).values()) == {"ok"}
    assert "independent search" in results(label)
    entry = latcode.Catalog().entry(label)
    certificate, found = entry.certificates[0], int(entry.figures.algebra.discriminant_norm)
    assert "same optimum" in by_polynomials.recheck(certificate.question, certificate, found)


@pytest.mark.sampled
@pytest.mark.parametrize("base", ["Q(i)", "Q", "Q(sqrt(-3))", "Q(sqrt(-2))", "Q(sqrt(-43))"])
def test_residues_confirm_the_optimum_and_nothing_above_it(base):
    asked = {"tx": "2:4,6", "rx": "all", "order": "natural,maximal", "no_code": True}
    for optimum in latcode.find_codes(base=base, **asked):
        assert "no smaller D" in recheck(optimum.certificate, optimum.discriminant_norm)
        with pytest.raises(latcode.VerificationError):
            recheck(optimum.certificate, optimum.discriminant_norm + 1)


def test_what_is_out_of_reach_is_not_called_confirmed(run):
    outcome = run("verify", "qm43-14x7-nat", "--independent")
    assert (outcome.status, "skipped independent search" in outcome.out) == (0, True)


def test_a_sweep_that_loses_a_field_passes_its_replay_but_not_this(monkeypatch, own_catalog):
    whole = tasks.candidates
    monkeypatch.setattr(tasks, "candidates", lambda *given: islice(whole(*given), 1, None))
    found = results(latcode.find_codes(base="Q(i)", tx=2, rx=2, catalog=own_catalog).best.label)
    assert (found["certificate"], found["independent search"]) == ("ok", "FAILED")


def test_a_sweep_that_overlooks_a_gamma_passes_its_replay_but_not_this(monkeypatch, own_catalog):
    honest = NonNorms._valid_generators
    # A tower remembers its least γ, so these are made afresh.
    monkeypatch.setattr(tasks, "non_norms_of", non_norms_of.__wrapped__)

    def overlooking(search, ideal):
        return None if search.local.character.discriminant_norm() == 9 else honest(search, ideal)

    monkeypatch.setattr(NonNorms, "_valid_generators", overlooking)
    monkeypatch.setattr(NonNorms, "least", lambda s, c, least=NonNorms.least: least(s, c or 50))
    found = results(latcode.find_codes(base="Q(i)", tx=2, rx=2, catalog=own_catalog).best.label)
    assert (found["certificate"], found["independent search"]) == ("ok", "FAILED")
