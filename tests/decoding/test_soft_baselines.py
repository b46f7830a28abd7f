"""Each detector's soft output is its own."""

import numpy as np
import pytest
from scipy import special

import latcode

RANDOM = np.random.default_rng(4)
CHANNELS = RANDOM.normal(size=(40, 2, 2)) + 1j * RANDOM.normal(size=(40, 2, 2))
RECEIVED = 3 * (RANDOM.normal(size=(40, 2, 2)) + 1j * RANDOM.normal(size=(40, 2, 2)))
LEVELS, ONES = np.array([-3, -1, 1, 3]), np.array([[0, 0, 1, 1], [0, 1, 1, 0]], dtype=bool)


@pytest.mark.parametrize("method", ["zf", "mmse"])
def test_a_linear_detector_judges_each_symbol_by_its_filter(method):
    found = latcode.Decoder("golden", pam=4, method=method).soft(RECEIVED, CHANNELS, 0.8)
    matrices, vectors = latcode.real_channel("golden", CHANNELS), latcode.real_vector(RECEIVED)
    for a, y, ratios in zip(matrices, vectors, found, strict=True):
        filters = np.linalg.solve(a.T @ a + (method == "mmse") * 0.4 / 5 * np.eye(8), a.T)
        filters /= np.diag(filters @ a)[:, None]
        noise = 0.4 * (filters**2).sum(axis=1) + 5 * (((filters @ a) ** 2).sum(axis=1) - 1)
        costs = ((filters @ y)[:, None] - LEVELS) ** 2 / (2 * noise[:, None])
        expected = [[cost[one].min() - cost[~one].min() for one in ONES] for cost in costs]
        assert np.allclose(ratios, np.ravel(expected))


def test_k_best_is_exact_only_with_all_paths():
    def soft(**settings):
        return latcode.Decoder("golden", pam=2, **settings).soft(RECEIVED, CHANNELS, 0.8)

    assert np.allclose(soft(method="k-best", survivors=256), soft())
    assert not np.allclose(soft(method="k-best", survivors=2), soft())


@pytest.mark.parametrize("method", ["zf", "mmse", "k-best"])
def test_the_signs_are_the_detectors_decisions(method):
    decoder = latcode.Decoder("golden", pam=4, method=method, survivors=2)
    decided = decoder.codebook.to_bits(decoder.decode(RECEIVED, CHANNELS, 0.8).symbols)
    assert ((decoder.soft(RECEIVED, CHANNELS, 0.8) < 0) == decided).all()


def gaussian(random, *shape):
    return random.normal(size=(*shape, 2)) @ [1, 1j] / 2**0.5


def channels_of(kind, random, count):
    keyhole, full = (
        gaussian(random, count, 2, 1) @ gaussian(random, count, 1, 2),
        gaussian(random, count, 2, 2),
    )
    kinds = {"full": full, "one antenna": full[:, :1], "a dead antenna": full * [0, 1]}
    return kinds[kind] if kind in kinds else keyhole + kind * full


@pytest.mark.parametrize("kind", ["full", "one antenna", "a dead antenna", 0, 1e-14, 1e-7, 1e-2])
@pytest.mark.parametrize(
    "settings",
    [{"method": m} for m in ("zf", "mmse", "sphere", "k-best")]
    + [{"method": "k-best", "survivors": 3}],
    ids=str,
)
def test_no_detector_is_surer_than_it_may_be(settings, kind):
    random, count = np.random.default_rng(11), 150 if settings["method"] == "sphere" else 600
    decoder, channels = (
        latcode.Decoder("silver", pam=4, **settings),
        channels_of(kind, random, count),
    )
    for variance in (1.0, 0.02):
        sent = decoder.codebook.sample(count, random)
        noise = variance**0.5 * gaussian(random, count, channels.shape[1], 2)
        ratios = decoder.soft(channels @ latcode.encode("silver", sent) + noise, channels, variance)
        wrong, sizes = (ratios < 0) != decoder.codebook.to_bits(sent), abs(ratios)
        for least in (2, 5, 12):
            expected = special.expit(-sizes[sizes > least]).sum()
            # Errors come several to a word, and max-log values are a little too large.
            assert wrong[sizes > least].sum() <= 3 * expected + 8 * expected**0.5 + 2


def test_zero_forcing_is_not_timid_either_on_a_singular_channel():
    random = np.random.default_rng(12)
    decoder, channels = latcode.Decoder("silver", pam=2, method="zf"), channels_of(0, random, 3000)
    sent = decoder.codebook.sample(3000, random)
    received = channels @ latcode.encode("silver", sent) + gaussian(random, 3000, 2, 2)
    ratios = decoder.soft(received, channels, 1.0)
    wrong = (ratios < 0) != decoder.codebook.to_bits(sent)
    assert wrong.mean() == pytest.approx(special.expit(-abs(ratios)).mean(), rel=0.15)
    assert 0.1 < wrong.mean() < 0.35
