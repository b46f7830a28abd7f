"""The three kinds of shaped codebook, against going through all words."""

from itertools import product

import numpy as np
import pytest

import latcode
from latcode.codebooks.peak_power import best_mixing, mixed, papr_db
from latcode.lattices.named import span_of

HAMMING = [[1] * 8, [0, 0, 1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1, 1, 1], [0, 1] * 4]
E8 = span_of(np.vstack([HAMMING, 2 * np.eye(8, dtype=int)]))


def basis_of(name):
    if name == "e8":
        return np.tensordot(E8, latcode.load("golden").basis, 1)
    if name == "e8+e8":
        return np.tensordot(np.kron(np.eye(2), E8), latcode.load("srinath-rajan-4x2").basis, 1)
    return latcode.load(name).basis


def all_bits(bits):
    return np.array(list(product((0, 1), repeat=bits)))


def gaussian(random, *shape):
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / 2**0.5


def energies(words, basis):
    return (np.abs(np.tensordot(words, basis, 1)) ** 2).sum(axis=(1, 2))


@pytest.fixture
def decoder(request, monkeypatch):
    name, bits, kind = request.param
    monkeypatch.setattr("latcode.decoding.detectors.shaped.detector.SCANNED_BITS", 0)
    monkeypatch.setattr("latcode.decoding.detectors.shaped.detector.KEPT_BITS", 0)
    with monkeypatch.context() as patch:
        if kind == "Voronoi":
            patch.setattr("latcode.codebooks.listed.MAXIMUM_BITS", 0)
        found = latcode.Decoder(basis_of(name), bits=bits)
    assert type(found.codebook).__name__.startswith(kind)
    return found


SMALL = [
    ("golden", 10, "Enumerative"),
    ("golden", 5, "Enumerative"),
    ("e8", 11, "Enumerative"),
    ("perfect-3", 10, "Enumerative"),
    ("srinath-rajan-4x2", 8, "Enumerative"),
    pytest.param(("qm3-2x2-max", 10, "Listed"), marks=pytest.mark.slow),
    pytest.param(("qm3-2x2-max", 11, "Voronoi"), marks=pytest.mark.slow),
]


@pytest.mark.parametrize("decoder", SMALL, indirect=True)
def test_labels_moments_and_peak(decoder):
    words, labels = decoder.codebook, all_bits(decoder.codebook.bits)
    symbols = words.from_bits(labels)
    assert (words.to_bits(symbols) == labels).all()
    assert (symbols % 2 == 1).all() and not symbols.sum(axis=0).any()
    assert np.linalg.matrix_rank(symbols) == words.rank
    moments = symbols.T.astype(float) @ symbols / len(symbols)
    is_sampled = type(words).__name__.startswith("Voronoi")
    assert np.allclose(words.moments, moments, atol=0.1 if is_sampled else 1e-9)
    power = np.abs(np.tensordot(symbols, words.basis, 1)) ** 2
    peak = 10 * np.log10(power.max() / power.mean())
    assert papr_db(words) == pytest.approx(peak, abs=0.03 if is_sampled else 1e-9)


@pytest.mark.parametrize("decoder", SMALL, indirect=True)
@pytest.mark.parametrize("soft", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_decisions_and_soft_values_are_those_of_trying_all_words(decoder, soft):
    words, random = decoder.codebook, np.random.default_rng(1)
    labels, (_, tx, slots) = all_bits(words.bits), words.basis.shape
    symbols = words.from_bits(labels)
    matrices = np.tensordot(symbols, words.basis, 1)
    scale = np.sqrt(energies(symbols, words.basis).mean() / slots)
    for rx, noise in [(2, 0.1), (2, 0.5), (2, 3), (1, 0.2)]:
        channels, sent = gaussian(random, 30, rx, tx), random.integers(len(labels), size=30)
        received = channels @ matrices[sent] + noise * scale * gaussian(random, 30, rx, slots)
        metrics = (np.abs(received[:, None] - channels[:, None] @ matrices) ** 2).sum(axis=(2, 3))
        assert (decoder.decode(received, channels).symbols == symbols[metrics.argmin(1)]).all()
        if soft:
            gaps = [metrics[:, b == 1].min(1) - metrics[:, b == 0].min(1) for b in labels.T]
            expected = np.transpose(gaps) / 0.5
            assert np.allclose(decoder.soft(received, channels, 0.5), expected, atol=1e-6)
            clipped = decoder.soft(received, channels, 0.5, clip=3)
            assert np.allclose(clipped, expected.clip(-3, 3), atol=1e-6)


@pytest.mark.parametrize(("name", "bits"), [("e8", 12), ("golden", 13), ("silver", 9)])
def test_counting_gives_the_energies_of_the_list(name, bits):
    basis = basis_of(name)
    counted, listed = (
        np.sort(
            energies(
                latcode.codebook(basis, bits=bits, shaping=rule).from_bits(all_bits(bits)), basis
            )
        )
        for rule in ("even", "first")
    )
    assert np.allclose(counted, listed)


@pytest.mark.parametrize(
    ("name", "bits"),
    [
        ("srinath-rajan-4x2", 64),
        ("e8+e8", 64),
        ("e8+e8", 33),
        pytest.param("qm3-4x2-max", 64, marks=pytest.mark.slow),
    ],
)
def test_large_codebooks_need_no_table(name, bits):
    basis, random = basis_of(name), np.random.default_rng(2)
    decoder = latcode.Decoder(basis, bits=bits)
    labels = np.vstack([random.integers(0, 2, (2000, bits)), [[0] * bits, [1] * bits]])
    symbols = decoder.codebook.from_bits(labels)
    assert (decoder.codebook.to_bits(symbols) == labels).all()
    mean = np.trace(decoder.codebook.covariance).real
    assert energies(symbols, basis).mean() == pytest.approx(mean, rel=0.02)
    channels = gaussian(random, 20, 2, 4)
    received = channels @ latcode.encode(basis, symbols[:20]) + 0.02 * gaussian(random, 20, 2, 4)
    assert (decoder.decode(received, channels).symbols == symbols[:20]).all()
    with pytest.raises(latcode.InputError, match="not in the codebook"):
        decoder.codebook.to_bits(symbols[:1] * 9)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "bits"), [("srinath-rajan-4x2", 64), ("e8+e8", 32)])
def test_soft_output_of_large_codebooks(name, bits):
    basis, random = basis_of(name), np.random.default_rng(3)
    decoder, channels = latcode.Decoder(basis, bits=bits), gaussian(random, 3, 2, 4)
    labels = random.integers(0, 2, (3, bits))
    received = channels @ latcode.encode(basis, decoder.codebook.from_bits(labels))
    ratios = decoder.soft(received, channels, 1.0)
    assert ((ratios < 0) == labels).all()
    # Flipping just that bit gives a rival, so no value can exceed its distance.
    flipped = decoder.codebook.from_bits(labels[:, None] ^ np.eye(bits, dtype=int))
    gaps = received[:, None] - channels[:, None] @ latcode.encode(basis, flipped)
    assert (np.abs(ratios) <= (np.abs(gaps) ** 2).sum(axis=(2, 3)) + 1e-6).all()


def test_a_split_shell_is_a_binary_code_that_uses_all_symbols():
    symbols = latcode.codebook("srinath-rajan-4x2", bits=8).from_bits(all_bits(8)).astype(int)
    assert np.array_equal(symbols.T @ symbols, 256 * np.eye(16))
    assert (symbols[1:] != symbols[0]).sum(axis=1).min() >= 3


def test_one_bit_a_symbol_is_qam_with_a_bit_in_each_sign():
    labels = all_bits(8)
    symbols = latcode.codebook("golden", bits=8).from_bits(labels)
    assert np.allclose(np.sort(np.abs(symbols.T @ (2 * labels - 1)), axis=1)[:, -1], 256)


@pytest.mark.slow
def test_near_words_have_near_labels():
    for name, bits, most in [("golden", 16, 0.3), ("qm3-2x2-max", 12, 0.4)]:
        new, old = (
            latcode.simulate(name, rx=2, bits=bits, shaping=rule, snr_db=17, errors=300).curves[0]
            for rule in ("even", "first")
        )
        assert new.ber / new.cer < min(most, old.ber / old.cer)


def test_a_skewed_basis_gives_the_same_words_or_one_error():
    basis, shear = latcode.load("alamouti").basis, np.eye(4) + np.diag([40, -30, 2], 1)
    skewed = np.tensordot(shear, basis, 1)
    words = latcode.encode(skewed, latcode.codebook(skewed, bits=8).from_bits(all_bits(8)))
    plain = latcode.codebook(basis, bits=8).from_bits(all_bits(8))
    assert np.allclose(
        np.sort((np.abs(words) ** 2).sum(axis=(1, 2))), np.sort(energies(plain, basis))
    )
    hopeless = np.tensordot(np.eye(4) + np.diag([4000, 3000, 2000], 1), basis, 1)
    with pytest.raises(latcode.InputError, match="skewed"):
        latcode.simulate(hopeless, rx=1, bits=8, snr_db=10, trials=10)


@pytest.mark.parametrize("name", ["golden", "silver", "qm3-2x2-max", "coordinate-interleaved"])
def test_the_peak_of_pam_is_that_of_its_corners(name):
    basis = latcode.load(name).basis
    power = np.abs(np.tensordot(2 * all_bits(8) - 1, basis, 1)) ** 2
    expected = 10 * np.log10(9 * power.max() / (5 * power.mean()))
    assert papr_db(latcode.codebook(name, qam=16)) == pytest.approx(expected)


def test_mixing_halves_the_peak_of_two_blocks():
    basis = latcode.load("qm3-4x2-max").basis
    words, blocks = latcode.codebook(basis, qam=16), best_mixing(basis)
    assert papr_db(words, blocks) == pytest.approx(papr_db(words) - 10 * np.log10(2))
    assert np.abs(mixed(basis, blocks)).sum(axis=0).min() > 0.1
