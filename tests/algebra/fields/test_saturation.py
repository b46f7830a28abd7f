import pytest

from latcode.algebra.fields import saturation
from latcode.algebra.fields.expressions import parse_polynomial
from latcode.algebra.fields.generators import Generators
from latcode.algebra.fields.number_field import NumberField
from latcode.algebra.pari import pari

FIELDS = ["x^2 + 23", "x^2 + 21", "x^2 - 79", "x^4 + 13*x^2 + 41", "x^6 + x^3 + 1"]


def generators_of(text, index=2):
    return Generators(NumberField(parse_polynomial(text)), index)


@pytest.mark.parametrize("text", FIELDS)
def test_what_pari_certifies_is_saturated(text):
    bnf = generators_of(text).bnf
    assert pari().bnfcertify(bnf) == 1
    assert all(saturation.is_saturated_at(bnf, p) for p in (2, 3, 5))


@pytest.mark.parametrize("p", [2, 3])
@pytest.mark.parametrize("text", FIELDS[2:])
def test_a_unit_that_is_a_power_is_noticed(text, p, monkeypatch):
    honest = saturation._candidates

    def with_a_power(bnf, p):
        first, *others = honest(bnf, p)
        return [first**p * others[-1] if len(others) > 1 else first**p, *others]

    monkeypatch.setattr(saturation, "_candidates", with_a_power)
    assert not saturation.is_saturated_at(generators_of(text).bnf, p)


def test_a_principal_ideal_that_is_said_to_have_order_three_is_noticed(monkeypatch):
    bnf, honest = generators_of("x^2 + 23").bnf, saturation._generator_of_power
    principal = pari().idealhnf(bnf, pari().Polrev([2, 1], "y"))
    monkeypatch.setattr(saturation, "_generator_of_power", lambda b, _, c: honest(b, principal, c))
    assert not saturation.is_saturated_at(bnf, 3)


@pytest.mark.parametrize("text", FIELDS)
def test_the_principal_ideals_are_those_of_paris_list(text):
    generators = generators_of(text)
    bnf, expected = generators.bnf, {}
    for norm, ideals in enumerate(pari().ideallist(bnf, 150), start=1):
        if principal := [str(a) for a in ideals if not any(pari().bnfisprincipal(bnf, a, 0))]:
            expected[norm] = sorted(principal)
    found = {
        norm: sorted(str(pari().idealhnf(bnf, element)) for element in elements)
        for norm, elements in generators.principal_ideals_by_norm(150)
    }
    assert found == expected
    assert generators.certify()
