"""Extrinsic values with priors, against going through all words."""

from itertools import product

import numpy as np
import pytest

import latcode

VARIANCE = 0.9


def normal(random, *shape):
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / 2**0.5


def case(name, rx, count, **settings):
    """Weak, strong, wrong and absent priors, and channels from faint to strong and singular."""
    decoder, random = latcode.Decoder(name, **settings), np.random.default_rng(7)
    words, tx = decoder.codebook, latcode.load(name).tx
    sent = words.sample(count, random)
    channels = normal(random, count, rx, tx) * random.choice([0.5, 2, 6], (count, 1, 1))
    channels /= np.trace(words.covariance).real ** 0.5 / 2
    channels[::7, :, 0] = 0
    signals = channels @ latcode.encode(name, sent)
    received = signals + VARIANCE**0.5 * normal(random, *signals.shape)
    signs = 1.0 - 2 * words.to_bits(sent)
    priors = (signs + random.normal(size=signs.shape)) * random.choice([0, 1, 4, 30], (count, 1))
    priors[1::9, ::2] = np.inf * signs[1::9, ::2]
    return decoder, received, channels, priors


def max_log(costs, labels, priors):
    """`costs` has a row for each received word, and `labels` one for each candidate."""
    against = np.where(labels == 1, priors[:, None], -priors[:, None]).clip(0)
    found = np.empty_like(priors)
    for bit, ones in enumerate(labels.T == 1):
        others = costs + np.delete(against, bit, axis=2).sum(axis=2)
        found[:, bit] = others[:, ones].min(axis=1) - others[:, ~ones].min(axis=1)
    return found


def brute_force(name, words, received, channels, priors):
    labels = np.array(list(product((0, 1), repeat=int(words.bits))))
    signals = channels[:, None] @ latcode.encode(name, words.from_bits(labels))
    costs = (abs(received[:, None] - signals) ** 2).sum(axis=(2, 3)) / VARIANCE
    return max_log(costs, labels, priors)


@pytest.mark.sampled
@pytest.mark.parametrize("tabulated", [12, 0])
@pytest.mark.parametrize(
    ("name", "pam", "rx", "settings"),
    [
        ("golden", 2, 2, {}),
        ("golden", 2, 1, {"method": "exhaustive"}),
        ("silver", 2, 2, {"groups": "always"}),
        ("alamouti", 8, 1, {}),
        ("spatial-multiplexing", 4, 2, {}),
        ("spatial-multiplexing", 4, 2, {"method": "k-best", "survivors": 256}),
        ("golden", 2, 2, {"method": "k-best", "survivors": 256}),
    ],
)
def test_exact_detectors(name, pam, rx, settings, tabulated, monkeypatch):
    monkeypatch.setattr("latcode.decoding.detectors.sphere.detector.TABULATED_BITS", tabulated)
    decoder, received, channels, priors = case(name, rx, 43, pam=pam, **settings)
    expected = brute_force(name, decoder.codebook, received, channels, priors)
    for clip in (np.inf, 2.5):
        found = decoder.soft(received, channels, VARIANCE, clip, priors=priors)
        np.testing.assert_allclose(found, expected.clip(-clip, clip), atol=1e-6)


@pytest.mark.parametrize("kept", [16, pytest.param(0, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("name", "bits"), [("golden", 3), ("golden", 11), ("srinath-rajan-4x2", 10), ("qm3-2x2-max", 9)]
)
def test_shaped_codebooks(name, bits, kept, monkeypatch):
    for module in ("detector", "scan"):
        monkeypatch.setattr(f"latcode.decoding.detectors.shaped.{module}.KEPT_BITS", kept)
    decoder, received, channels, priors = case(name, 2, 30, bits=bits)
    expected = brute_force(name, decoder.codebook, received, channels, priors)
    for clip in (np.inf, 2.5):
        found = decoder.soft(received, channels, VARIANCE, clip, priors=priors)
        np.testing.assert_allclose(found, expected.clip(-clip, clip), atol=1e-6)


@pytest.mark.parametrize("method", ["zf", "mmse"])
def test_linear_detectors_filter_each_symbol_by_the_priors_of_the_others(method):
    decoder, received, channels, priors = case("golden", 3, 12, pam=4, method=method)
    channels[::7, :, 0] = channels[::7, ::-1, 1]
    found = decoder.soft(received, channels, VARIANCE, priors=priors).reshape(-1, 8, 2)
    values, labels = np.array([-3, -1, 1, 3]), np.array([[0, 0], [0, 1], [1, 1], [1, 0]])
    real = latcode.real_channel("golden", channels), latcode.real_vector(received)
    for a, y, known, ratios in zip(*real, priors.reshape(-1, 8, 2), found, strict=True):
        chances = ((1 + np.tanh(known / 2)[:, None] * (1 - 2 * labels)) / 2).prod(axis=2)
        means, spreads = chances @ values, chances @ values**2 - (chances @ values) ** 2
        for i in range(8):
            rest, others = np.delete(a, i, axis=1), np.arange(8) != i
            noise = rest * spreads[others] @ rest.T + VARIANCE / 2 * np.eye(len(y))
            row = np.linalg.solve(noise, a[:, i]) if method == "mmse" else np.linalg.pinv(a)[i]
            errors = row @ (y - rest @ means[others]) - row @ a[:, i] * values
            costs = errors**2 / (2 * row @ noise @ row)
            expected = max_log(costs[None], labels, known[None, i])[0]
            np.testing.assert_allclose(ratios[i], expected, atol=1e-6)


@pytest.mark.parametrize("settings", [{"method": "k-best", "survivors": 2}, {"method": "mmse"}, {}])
def test_with_all_other_bits_known_every_detector_is_a_matched_filter(settings):
    decoder, received, channels, _ = case("golden", 2, 20, pam=2, **settings)
    sent = decoder.codebook.sample(20, np.random.default_rng(7))
    priors = -np.inf * sent
    expected = brute_force("golden", decoder.codebook, received, channels, priors)
    found = decoder.soft(received, channels, VARIANCE, priors=priors)
    np.testing.assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize(
    ("size", "priors", "cause"),
    [
        ({"pam": 2}, np.zeros(7), r"needs \(3, 8\)"),
        ({"pam": 2}, np.full(8, np.nan), "NaN"),
        ({"pam": 2}, np.ones(8) * 1j, "real numbers"),
        ({"bits": 24}, np.ones(24), "need a clip"),
    ],
)
def test_bad_priors(size, priors, cause):
    with pytest.raises(latcode.InputError, match=cause):
        latcode.Decoder("golden", **size).soft(np.ones((3, 2, 2)), np.eye(2), 1, priors=priors)
