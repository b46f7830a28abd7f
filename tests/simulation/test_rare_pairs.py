"""The threshold estimator where a few pairs of words rule the tail, against exact integrals."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import stats

import latcode
from latcode.simulation import differences, pairs
from latcode.simulation.curves import Setup
from latcode.simulation.threshold import ThresholdLink

# With 16-QAM only the differences (2, 3) and (3, -2) of a symbol vanish on one antenna.
FEW_PAIRS = "z = exp(i*atan(2/3))*[a b]; X = diag(real(z) + i*imag(z([2 1])))"


@cache
def code_of(name):
    return latcode.load(name)


def rates(name, snrs, seed=0, trials=8000, **settings):
    results = latcode.simulate(
        code_of(name), snr_db=snrs, estimator="threshold", trials=trials, seed=seed, **settings
    )
    return [point.cer for point in results.curves[0].points]


def faded_planes(points, planes, order, energy, snr_db):
    """The error rate of so many copies of a plane constellation, whose two axes have independent
    gamma fades. Each point's chance to leave its cell is an integral over the noise's direction."""
    ratios = np.exp(np.arange(-24, 24.1, 0.6))
    shares = np.stack([ratios, np.ones_like(ratios)], axis=1) / (1 + ratios[:, None])
    share_weights = stats.beta.pdf(shares[:, 0], order, order) * shares.prod(axis=1) * 0.6
    sizes = np.exp(np.arange(-22, 4, 0.4))
    size_weights = stats.gamma.pdf(sizes, 2 * order) * sizes * 0.4
    angles = (np.arange(96) + 0.5) * np.pi / 48
    gaps = (points - points[:, None]) * np.sqrt(shares)[:, None, None]
    along = gaps @ np.array([np.cos(angles), np.sin(angles)])
    with np.errstate(divide="ignore", invalid="ignore"):
        walls = np.where(along > 0, (gaps**2).sum(-1)[..., None] / (2 * along), np.inf).min(axis=2)
    found = []
    for snr in 10 ** (np.array(snr_db) / 10):
        leaving = np.exp(-(walls[..., None] ** 2) * sizes * snr / energy).mean(axis=(1, 2))
        found.append(share_weights @ -np.expm1(planes * np.log1p(-leaving)) @ size_weights)
    return np.array(found)


def few_pairs_truth(snr_db):
    turned = np.array([a + 1j * b for a, b in product((-3, -1, 1, 3), repeat=2)])
    turned *= np.exp(1j * np.arctan(2 / 3))
    return faded_planes(np.stack([turned.real, turned.imag], axis=1), 2, 1, 10, snr_db)


def jafarkhani_truth(snr_db):
    """The sum and the difference of two coupled symbols each see four of the eight gains."""
    return faded_planes(np.array([[2, 0], [0, 2], [-2, 0], [0, -2]]), 4, 4, 8, snr_db)


CASES = [
    (FEW_PAIRS, {"rx": 1, "qam": 16}, [20, 35, 50, 60, 70], few_pairs_truth),
    ("jafarkhani", {"rx": 2, "qam": 4}, [8, 14, 18, 21, 23], jafarkhani_truth),
]


@pytest.mark.sampled
@pytest.mark.parametrize(("name", "settings", "snrs", "truth"), CASES, ids=["few", "jafarkhani"])
def test_forty_seeds_cover_the_integral(name, settings, snrs, truth):
    exact = truth(snrs)
    runs = [rates(name, snrs, seed, **settings) for seed in range(40)]
    ends = np.array([[[rate.low, rate.value, rate.high] for rate in run] for run in runs])
    assert exact[-1] < 2e-8
    assert ((ends[..., 0] <= exact) & (exact <= ends[..., 2])).mean(axis=0).min() >= 0.9
    assert ends[..., 1].mean(axis=0) == pytest.approx(exact, rel=0.04)


def pairwise_bounds(code, symbols, rx, snr_db):
    """Each word's worst rival gives a lower bound, and all its rivals an upper one."""
    words = latcode.encode(code, symbols)
    words = words / np.sqrt((abs(words) ** 2).sum(axis=1).mean())
    gains = np.linalg.svd(words[:, None] - words, compute_uv=False) ** 2 * 10 ** (snr_db / 10) / 4
    sines = np.sin((np.arange(40) + 0.5) * np.pi / 80) ** 2
    chances = ((1 + gains[..., None] / sines).prod(axis=2) ** -rx).mean(axis=2) / 2
    np.fill_diagonal(chances, 0)
    return chances.max(axis=1).mean(), chances.sum(axis=1).mean()


@pytest.mark.parametrize(
    ("name", "rx", "size", "snr_db"),
    [
        ("spatial-multiplexing", 2, {"pam": 2}, 46),
        ("spatial-multiplexing", 1, {"pam": 4}, 85),
        ("jafarkhani", 1, {"bits": 6}, 35),
        (FEW_PAIRS, 2, {"pam": 4}, 45),
        (FEW_PAIRS, 1, {"bits": 8}, 70),
    ],
)
def test_the_estimate_lies_between_the_pairwise_bounds(name, rx, size, snr_db):
    words = latcode.codebook(code_of(name), **size)
    symbols = words.from_bits(list(product((0, 1), repeat=int(words.bits))))
    lower, upper = pairwise_bounds(code_of(name), symbols, rx, snr_db)
    [rate] = rates(name, snr_db, trials=40_000, rx=rx, **size)
    assert lower < rate.high < 1.6 * rate.value and rate.low < upper < 1e-6
    link = ThresholdLink(code_of(name).basis, Setup(rx=rx, shaping="even", **size), [snr_db])
    assert lower / 4 < link.pairs.lower_bounds(link.snrs)[0] <= lower * (1 + 1e-4)


@pytest.mark.slow
def test_a_large_shaped_codebook_agrees_with_its_exact_differences(monkeypatch):
    [estimated] = rates(FEW_PAIRS, 70, trials=60_000, rx=1, bits=10)
    monkeypatch.setattr(differences, "MOST_BITS", 10)
    [exact] = rates(FEW_PAIRS, 70, trials=60_000, rx=1, bits=10)
    assert max(estimated.low, exact.low) < min(estimated.high, exact.high) < 1.3 * exact.value


def test_a_pair_that_the_search_misses_ends_the_curve_and_is_not_denied(monkeypatch):
    monkeypatch.setattr(differences, "MOST_ENTRIES", 0)
    monkeypatch.setattr(differences, "SYMBOLS_IN_BOX", 32)
    snrs = [20, 35, 45, 50, 55, 60, 70, 80]
    exact, given, missed = few_pairs_truth(snrs), 0, 0
    for seed in range(20):
        found = rates(FEW_PAIRS, snrs, seed, 2000, rx=1, qam=16)
        pairs = [(rate, value) for rate, value in zip(found, exact, strict=True) if rate]
        given += len(pairs)
        missed += sum(not rate.low <= value <= rate.high for rate, value in pairs)
    assert 20 < given < 20 * len(snrs) and missed <= 0.1 * given


def test_a_curve_ends_where_it_falls_below_the_lower_bound(monkeypatch):
    density = pairs.WeakPairs.density
    monkeypatch.setattr(pairs.WeakPairs, "density", lambda *given: 30 * density(*given))
    first, last = rates("jafarkhani", [0, 23], rx=2, qam=4)
    assert first and not last


def test_past_its_limit_nothing_has_a_figure(run, tmp_path):
    np.save(file := tmp_path / "rounded.npy", latcode.load("golden").basis.round(6))
    command = ["simulate", file, "--rx=2", "--qam=64", "--snr=20:5:70", "--estimator=threshold"]
    outputs = [f"--output={tmp_path / name}" for name in ("a.json", "a.csv", "a.dat", "a.mat")]
    text = run(*command, "--trials=4000", *outputs).out
    results = latcode.Results.read(tmp_path / "a.json")
    given = ~np.isnan(results.curves[0].cer)
    assert given[0] and not given[-1] and (np.diff(given.astype(int)) <= 0).all()
    assert f"From {20 + 5 * given.sum()} dB on there is no figure" in " ".join(text.split())
    assert results.snr_at(1e-3)[0] and results.snr_at(1e-10) == [None]
    assert len(results.plot().axes[0].lines[0].get_xdata()) == given.sum()


def test_short_vectors_are_complete_when_they_say_so():
    random = np.random.default_rng(2)
    for rank, radius, reach in [(2, 30, np.inf), (3, 12, np.inf), (4, np.inf, 2)]:
        rows = np.eye(rank) + 0.2 * random.normal(size=(rank, rank))
        found, is_complete = differences._short_vectors(rows @ rows.T, radius, reach, 1 << 16)
        box = np.array(list(product(range(-12, 13) if reach > 2 else range(-2, 3), repeat=rank)))
        expected = box[(((box @ rows) ** 2).sum(axis=1) <= radius) & box.any(axis=1)]
        assert is_complete and sorted(np.vstack([found, -found]).tolist()) == expected.tolist()
        assert not differences._short_vectors(rows @ rows.T, radius, reach, 8 * rank)[1]


@pytest.mark.slow
def test_a_stopped_run_goes_on_to_the_same_curve(tmp_path, caplog):
    def stop(progress):
        if progress.trials:
            raise KeyboardInterrupt

    settings = {"rx": 2, "qam": 64, "trials": 40_000, "checkpoint": tmp_path}
    with pytest.raises(KeyboardInterrupt):
        rates("golden", [30, 44], progress=stop, **settings)
    resumed = rates("golden", [30, 44], **settings)
    assert "Resuming" in caplog.text and resumed == rates("golden", [30, 44], **settings)
