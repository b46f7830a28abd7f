import pytest
from flint import fmpq_poly, fmpz_poly

from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.fields.expressions import parse_polynomial
from latcode.algebra.fields.names import name_of
from latcode.algebra.fields.number_field import NumberField
from latcode.algebra.towers.characters import character_of, towers_by_discriminant
from latcode.algebra.towers.class_field import class_field, name_of_class_field


@pytest.mark.parametrize(
    ("polynomial", "name"),
    [
        ("x - 3", "Q"),
        ("x^2 + 4", "Q(i)"),
        ("x^2 - 45", "Q(√5)"),
        ("x^2 + x + 1", "Q(√−3)"),
        ("x^4 - x^2 + 1", "Q(ζ₁₂)"),
        ("x^4 + 3*x^2 + 1", "Q(i, √5)"),
        ("x^4 - 14*x^2 + 9", "Q(√2, √5)"),
        ("x^3 - 7*x + 7", "Q(ζ₇)⁺"),
        ("x^6 + 5*x^4 + 6*x^2 + 1", "Q(i)·Q(ζ₇)⁺"),
        # These have no name, though the third ramifies at 3 alone, as Q(ζ₉)⁺ does.
        ("x^3 - 2", None),
        ("x^3 - x^2 - 4*x - 1", None),
        ("x^3 - 3", None),
        ("x^4 - 2", None),
    ],
)
def test_names(polynomial, name):
    assert name_of(NumberField(parse_polynomial(polynomial))) == name


@pytest.mark.parametrize("n", [5, 9, 16, 20, 21, 33])
def test_a_cyclotomic_field_is_known_on_another_polynomial(n):
    field = NumberField(fmpq_poly(fmpz_poly.cyclotomic(n)))
    other = NumberField(field.minimal_polynomial(fmpq_poly([2, 1, 0, 3])))
    assert name_of(other) == f"Q(ζ{n})".translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def test_no_name_is_given_on_the_word_of_the_sieve(monkeypatch):
    monkeypatch.setattr("latcode.algebra.fields.names.SIFTING_PRIMES", 0)
    assert name_of(NumberField(parse_polynomial("x^3 - 3"))) is None
    assert name_of(NumberField(parse_polynomial("x^2 - 15"))) == "Q(√15)"


@pytest.mark.parametrize(("radicand", "degree"), [(1, 4), (1, 6), (-1, 4), (-3, 3), (-7, 2)])
def test_a_character_gives_the_name_that_its_polynomial_gives(radicand, degree, monkeypatch):
    monkeypatch.setattr("latcode.algebra.fields.names.SIFTING_PRIMES", 1)
    base, names = BaseField(radicand), []
    for _, tower in zip(range(8), towers_by_discriminant(base, degree, lambda: None), strict=False):
        character = character_of(base, degree, tower)
        names.append(name_of_class_field(character))
        assert names[-1] == name_of(class_field(character)[0])
    assert any(names)
