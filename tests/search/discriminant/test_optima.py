import pytest

import latcode
import plain_search

# Computed by a separate PARI/GP search that builds every field and calls algisdivision.
NATURAL = [
    ("Q", 2, 2, 3**2),
    ("Q", 4, 2, 5**6),
    ("Q", 6, 2, 7**10),
    ("Q", 6, 3, 3**9 * 7**12),
    ("Q", 3, 3, 2**6 * 7**6),
    ("Q(i)", 2, 2, 2**2 * 3**4),
    ("Q(i)", 3, 3, 2**6 * 13**6),
    ("Q(i)", 4, 4, 5**24),
    ("Q(i)", 4, 2, 2**8 * 3**12),
    ("Q(i)", 6, 2, 2**12 * 13**10),
    ("Q(i)", 6, 3, 3**18 * 13**12),
    ("Q(i)", 6, 6, 2**30 * 3**36 * 13**24),
    ("Q(i)", 10, 2, 2**20 * 5**34),
    ("Q(i)", 12, 2, 5**18 * 13**22),
    ("Q(i)", 12, 4, 5**36 * 13**44),
    ("Q(sqrt(-3))", 2, 2, 3**2 * 7**2),
    ("Q(sqrt(-3))", 4, 2, 3**4 * 13**6),
    ("Q(sqrt(-5))", 2, 2, 2**2 * 3**2),
]
# The bound of Vehkalahti, Hollanti, Lahtonen and Ranto, minimised over the centre.
MAXIMAL = [
    ("Q(i)", 2, 2, 100, 0.5623),
    ("Q(sqrt(-3))", 2, 2, 144, 0.6204),
    ("Q(i)", 3, 3, 10**6, 0.3162),
    ("Q(i)", 4, 2, 2**4 * 3**12, 0.1361),
    ("Q(sqrt(-3))", 4, 2, 7**4 * 13**4, 0.1398),
]


def base(radicand):
    return "Q" if radicand == 1 else f"Q(sqrt({radicand}))"


def discriminants(**settings):
    return [code.discriminant_norm for code in latcode.find_codes(**settings).codes]


@pytest.mark.sampled
@pytest.mark.parametrize(("field", "tx", "rx", "least"), NATURAL)
def test_natural_orders(field, tx, rx, least):
    result = latcode.find_codes(base=field, tx=tx, rx=rx)
    assert (result.optimal, result.assumes_grh) == (True, False)
    assert result.best.discriminant_norm == least


@pytest.mark.slow
@pytest.mark.parametrize(("tx", "rx"), [(8, 8), (12, 3)])
def test_the_largest_reference_sizes_are_proved(tx, rx):
    result = latcode.find_codes(base="Q(i)", tx=tx, rx=rx)
    assert result.certificates[0].proves_optimum
    assert result.best.rank == 2 * tx * rx


@pytest.mark.parametrize(("field", "tx", "rx", "least", "delta"), MAXIMAL)
def test_maximal_orders(field, tx, rx, least, delta):
    result = latcode.find_codes(base=field, tx=tx, rx=rx, order="maximal")
    assert result.certificates[0].proves_optimum
    assert (result.best.discriminant_norm, round(result.best.normalized_min_det, 4)) == (
        least,
        delta,
    )


def test_over_q_the_densest_quaternion_order_is_hurwitz_unless_real_places_must_split():
    assert discriminants(base="Q", tx=2, rx=2, order="maximal") == [2**2]
    assert discriminants(base="Q", tx=2, rx=2, order="maximal", no_real_ramification=True) == [6**2]


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("radicand", "tx", "rx", "settings"),
    [
        (1, 2, 2, {"top": 12}),
        (1, 2, 2, {"top": 5, "no_real_ramification": True}),
        (1, 2, 2, {"top": 5, "gamma": "unit"}),
        (1, 3, 3, {"top": 4}),
        (1, 4, 2, {"top": 4}),
        (1, 4, 2, {"top": 2, "totally_complex": True, "no_real_ramification": True}),
        (1, 4, 4, {"top": 2}),
        (-1, 2, 2, {"top": 8}),
        (-1, 2, 2, {"top": 3, "gamma": "root-of-unity"}),
        (-1, 4, 2, {"top": 2}),
        (-2, 2, 2, {"top": 4}),
        (-3, 3, 3, {"top": 2}),
        (-5, 2, 2, {"top": 5}),
        (-7, 4, 2, {}),
        (-14, 4, 2, {}),
        (-23, 3, 3, {}),
        (-47, 2, 2, {"top": 3}),
    ],
)
def test_against_the_plain_search(radicand, tx, rx, settings):
    expected = plain_search.least_discriminants(radicand, tx, rx, **settings)
    assert discriminants(base=base(radicand), tx=tx, rx=rx, **settings) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("radicand", "tx", "rx"), [(-3, 6, 2), (-3, 6, 3), (1, 8, 2), (1, 8, 4), (-1, 8, 2), (-7, 4, 4)]
)
def test_larger_sizes_against_the_plain_search(radicand, tx, rx):
    assert discriminants(base=base(radicand), tx=tx, rx=rx) == plain_search.least_discriminants(
        radicand, tx, rx
    )


def test_one_receive_antenna_gives_the_cyclic_fields_of_least_discriminant():
    assert discriminants(base="Q", tx=3, rx=1, top=3) == [49, 81, 169]
    assert discriminants(base="Q(i)", tx=1, rx=1, top=3) == [1]


@pytest.mark.parametrize("rx", [2, pytest.param(16, marks=pytest.mark.slow)])
def test_sixteen_antennas_over_q_use_the_seventeenth_cyclotomic_field(rx):
    best = latcode.find_codes(base="Q", tx=16, rx=rx).best
    assert best.discriminant_norm == 17 ** (15 * rx) * best.algebra.gamma_norm ** (rx * rx - rx)


def test_a_limit_from_a_later_field_changes_no_certificate(monkeypatch):
    asked = {"base": "Q(i)", "tx": 4, "rx": 2, "no_code": True}
    plain = latcode.find_codes(**asked)
    monkeypatch.setattr("latcode.search.discriminant.tasks.SMALL_GAMMA_NORM", 1)
    assert latcode.find_codes(**asked).optima == plain.optima


def test_the_certificate_lists_each_field_under_the_bound():
    [certificate] = latcode.find_codes(base="Q(i)", tx=4, rx=2).certificates
    assert int(certificate.field_bound) == 11664 - 1
    verdicts = [(int(f.field_discriminant_norm), f.verdict, f.norm) for f in certificate.fields]
    assert verdicts == [(17**3, "gamma_too_large", "2"), (11664, "chosen", "1")]
    assert 17**6 * 2**2 <= 11664**2 < 17**6 * 3**2


def test_a_class_group_that_is_not_certified_is_admitted(monkeypatch):
    monkeypatch.setattr("latcode.algebra.fields.generators.is_saturated_at", lambda *_: False)
    result = latcode.find_codes(base="Q(i)", tx=4, rx=2)
    assert result.assumes_grh
    assert "assuming GRH" in result.summary()
    assert (result.certificates[0].status, result.certificates[0].proves_optimum) == (
        "assumes_grh",
        False,
    )


def test_a_filter_that_leaves_nothing_of_a_finite_list():
    result = latcode.find_codes(base="Q(i)", tx=2, rx=2, order="maximal", max_exponent=4)
    assert (result.codes, result.summary()[:25]) == ((), "No code passes the filter")


def test_a_claim_names_what_it_ranges_over():
    result = latcode.find_codes(base="Q(sqrt(-15))", tx=2, rx=2, max_exponent=6)
    assert "L/F cyclic, only fields whose code, with latcode's γ" in result.question.describe()
    assert "another γ" in result.summary()
    assert not result.certificates[0].proves_optimum


def test_filtering_and_ranking_by_exponent():
    plain = latcode.find_codes(base="Q", tx=2, rx=2, top=6).codes
    exponents = [code.decodability().exponent for code in plain]
    assert exponents != sorted(exponents)
    filtered = latcode.find_codes(base="Q", tx=2, rx=2, max_exponent=1)
    assert filtered.best.label == plain[exponents.index(1)].label
    assert filtered.certificates[0].fields[0].verdict == "exponent_too_high"
    ranked = latcode.find_codes(base="Q", tx=2, rx=2, top=6, rank_by="exponent").codes
    assert [code.decodability().exponent for code in ranked] == sorted(exponents)


def test_a_label_does_not_follow_paris_embedding_of_a_centre_that_is_not_normal():
    # PARI 2.15 and 2.17 embed this centre differently.
    second = latcode.find_codes(base="Q(i)", tx=4, rx=2, order="maximal", top=2).codes[1]
    assert second.label == "qi-4x2-max-2e10.5e6-2ce5d57d"
