from itertools import islice, takewhile

import pytest

import plain_search
from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.fields.number_field import ZERO
from latcode.algebra.fields.presentation import automorphisms_fixing
from latcode.algebra.pari import maximal_order
from latcode.algebra.towers import torsion_points
from latcode.algebra.towers.characters import character_of, towers_by_discriminant
from latcode.algebra.towers.class_field import class_field, in_prime_steps
from latcode.algebra.towers.conductors import primes_by_norm
from plain_search import pari


def towers(radicand, degree, bound):
    return list(towers_by_discriminant(BaseField(radicand), degree, lambda: bound))


def test_quadratic_fields_are_the_fundamental_discriminants():
    expected = sorted(abs(d) for d in range(-300, 301) if d != 1 and pari.isfundamental(d))
    assert [tower.discriminant_norm for tower in towers(1, 2, 300)] == expected


def test_cyclic_cubic_fields_have_the_classical_conductors():
    conductors = [7, 9, 13, 19, 31, 37, 43, 61, 63, 63, 67]
    assert [tower.discriminant_norm for tower in towers(1, 3, 67**2)] == [f * f for f in conductors]


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("radicand", "degree", "conductor_bound"),
    [(1, 4, 130), (1, 6, 70), (1, 8, 70), (-1, 2, 300), (-1, 4, 270), (-3, 3, 250), (-3, 6, 100),
     (-5, 2, 90), (-5, 4, 60), (-7, 4, 70), (-14, 4, 40), (-23, 3, 70), (-23, 6, 20)],
)  # fmt: skip
def test_the_list_equals_a_scan_of_all_subgroups(radicand, degree, conductor_bound):
    base = plain_search.base_field(radicand)
    expected = sorted(
        (discriminant, norm)
        for norm in range(1, conductor_bound + 1)
        for discriminant, _, _ in plain_search.cyclic_extensions(base, degree, norm)
    )
    pairs = []
    for tower in towers(radicand, degree, expected[-1][0]):
        if tower.conductor.norm <= conductor_bound:
            # The scan also holds the complex conjugate of each field that is not normal over Q.
            field = class_field(character_of(BaseField(radicand), degree, tower))[0]
            normal = len(automorphisms_fixing(field, ZERO)) == field.degree
            pairs += [(tower.discriminant_norm, tower.conductor.norm)] * (1 if normal else 2)
    assert pairs == expected


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("radicand", "degree", "count"), [(-7, 4, 25), (-23, 4, 15), (1, 8, 3), (-1, 6, 2)]
)
def test_prime_steps_give_the_class_field_also_where_pari_errs(radicand, degree, count):
    base = BaseField(radicand)
    for tower in islice(towers_by_discriminant(base, degree, lambda: None), count):
        character = character_of(base, degree, tower)
        polynomial = in_prime_steps(character)[0].polynomial
        assert polynomial == class_field(character)[0].polynomial
        absolute = abs(int(maximal_order(polynomial).getattr("disc")))
        assert absolute == tower.discriminant_norm * abs(base.discriminant) ** degree


@pytest.mark.parametrize(("radicand", "degree"), [(1, 4), (1, 6), (-1, 4), (-5, 2), (-3, 3)])
def test_splitting_from_the_character_is_that_in_the_field(radicand, degree):
    base = BaseField(radicand)
    for tower in islice(towers_by_discriminant(base, degree, lambda: None), 4):
        character = character_of(base, degree, tower)
        nf = maximal_order(class_field(character)[0].polynomial)
        predicted = []
        for norm, prime in takewhile(lambda pair: pair[0] < 50, primes_by_norm(base)):
            residue_degree, count = character.splitting(prime)
            predicted += [norm**residue_degree] * count
        found = [
            int(pari.idealnorm(nf, P)) for p in pari.primes(15) for P in pari.idealprimedec(nf, p)
        ]
        assert sorted(n for n in predicted if n < 50) == sorted(n for n in found if n < 50)


@pytest.mark.parametrize(("radicand", "degree"), [(1, 8), (-1, 4), (-3, 6), (-7, 4), (-23, 3)])
def test_listed_discriminants_are_those_of_paris_conductors(radicand, degree):
    base = BaseField(radicand)
    for tower in islice(towers_by_discriminant(base, degree, lambda: None), 25):
        character = character_of(base, degree, tower)
        conductor, is_odd = character.conductor()
        assert (conductor, character.discriminant_norm()) == (
            tower.conductor,
            tower.discriminant_norm,
        )
        assert tower.totally_complex == (is_odd or base.degree == 2)


@pytest.mark.parametrize("radicand", [-1, -2, -3, -7, -11, -19, -43, -67, -163])
def test_complex_multiplication_gives_the_field_of_kummer_theory(radicand, monkeypatch):
    monkeypatch.setattr(torsion_points, "LEAST_DEGREE", 2)
    base, agreeing = BaseField(radicand), 0
    for tower in islice(towers_by_discriminant(base, 3, lambda: None), 4):
        character = character_of(base, 3, tower)
        if (relative := torsion_points.period_polynomial(character)) is not None:
            kummer = pari.bnrclassfield(character.bnr, character.kernel(), 1)
            assert pari.rnfpolredabs(character.bnr, relative, 2) == pari.rnfpolredabs(
                character.bnr, kummer, 2
            )
            agreeing += 1
    assert agreeing >= 3
