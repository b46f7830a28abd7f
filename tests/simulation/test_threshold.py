"""The threshold estimator against closed forms and against counting."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import latcode

SNRS = [-5, 5, 15, 25, 40]


def alamouti(snr_db, rx):
    """Word and bit error rates at 4-QAM: four signs, each over a χ² channel."""
    snr = 10 ** (snr_db / 10)

    def mean(rate):
        def term(x):
            return rate(special.erfc(np.sqrt(x / 4)) / 2) * stats.gamma.pdf(x / snr, 2 * rx) / snr

        return integrate.quad(term, 0, 300, points=[0.1, 1, 10], epsabs=0, limit=200)[0]

    return mean(lambda p: -np.expm1(4 * np.log1p(-p))), mean(lambda p: p)


def curve_of(code, **settings):
    return latcode.simulate(code, estimator="threshold", **settings).curves[0]


@pytest.mark.sampled
@pytest.mark.parametrize("rx", [1, 2])
def test_intervals_cover_alamoutis_closed_form(rx):
    snrs = [snr for snr in SNRS if alamouti(snr, rx)[0] > 1e-9]
    truth, hits, means, runs = np.array([alamouti(snr, rx) for snr in snrs]), [], [], 100
    for seed in range(runs):
        points = curve_of("alamouti", rx=rx, qam=4, snr_db=snrs, trials=4000, seed=seed).points
        ends = np.array([[[r.low, r.value, r.high] for r in (p.cer, p.ber)] for p in points])
        hits.append((ends[..., 0] <= truth) & (truth <= ends[..., 2]))
        means.append(ends[..., 1] / truth)
    assert np.mean(hits) > 0.93 and np.mean(hits, axis=0).min() >= 0.88
    assert (np.abs(np.mean(means, axis=0) - 1) < 4 * np.std(means, axis=0) / runs**0.5).all()


@pytest.mark.parametrize(
    ("code", "settings", "snrs"),
    [
        ("golden", {"rx": 2, "pam": 4}, [8, 16]),
        ("golden", {"rx": 1, "pam": 2}, [10, 20]),
        ("silver", {"rx": 2, "bits": 11}, [6, 14]),
        ("qam", {"rx": 1, "pam": 6}, [0, 25]),
        ("mac-k2", {"rx": 2, "pam": 2, "channel": "mac"}, [8]),
    ],
)
def test_it_agrees_with_counting(code, settings, snrs):
    weighted = curve_of(code, snr_db=snrs, trials=30_000, **settings)
    counted = latcode.simulate(code, snr_db=snrs, trials=30_000, **settings).curves[0]
    for one, other in zip(weighted.points, counted.points, strict=True):
        for a, b in [(one.cer, other.cer), (one.ser, other.ser), (one.ber, other.ber)]:
            assert a is b is None or abs(a.value - b.value) < np.hypot(
                a.high - a.low, b.high - b.low
            )


def test_the_golden_code_down_to_one_in_a_hundred_million():
    results = latcode.simulate("golden", rx=2, qam=4, snr_db="12:2:34", estimator="threshold")
    [at_3], [at_6], [at_8] = (results.snr_at(rate) for rate in (1e-3, 1e-6, 1e-8))
    assert (at_3.value, at_6.value) == pytest.approx((17.54, 26.15), abs=0.12)
    # Diversity 4 takes 5 dB for two decades, and a little more before the curve is straight.
    assert 5 < at_8.value - at_6.value < 5.3 and at_8.reach < 0.15
    assert results.snr_at(1e-12) == [None]


def test_jobs_repeats_and_other_snrs_change_nothing(tmp_path):
    settings = {"rx": 2, "bits": 10, "trials": 40_000, "estimator": "threshold"}
    results = latcode.simulate("golden", snr_db=[10, 20], **settings)
    results.save(tmp_path / "a.json")
    others = [
        latcode.simulate("golden", snr_db=[10, 20], jobs=3, **settings),
        latcode.Results.read(tmp_path / "a.json").repeat(),
    ]
    for other in others:
        assert other.curves[0].cer.tolist() == results.curves[0].cer.tolist()
    alone = latcode.simulate("golden", snr_db=20, **settings).curves[0]
    assert alone.cer[0] == pytest.approx(results.curves[0].cer[1], rel=1e-12)


def test_an_aim_for_errors_is_met_at_the_highest_snr():
    last = curve_of("golden", rx=2, pam=2, snr_db=[10, 26], errors=9000).points[-1]
    assert last.stopped_by == "errors" and 9000 <= last.errors < 18_000


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--rx 2 --decoder zf", "exactly ML"),
        ("--rx 2 --max-nodes 50", "exactly ML"),
        ("--rx 2 --k-factor 3", "uncorrelated Rayleigh"),
        ("--rx 2 --tx-correlation 0.5", "uncorrelated Rayleigh"),
        ("--channel awgn", "uncorrelated Rayleigh"),
    ],
)
def test_it_is_refused_where_its_conditions_fail(refused, flags, cause):
    command = "simulate golden --qam 4 --snr 10 --estimator threshold"
    assert cause in refused(*command.split(), *flags.split())


def test_one_bit_rate_for_all_and_the_gain_between_them(run):
    common = ["--rx=2", "--snr=12:2:24", "--estimator=threshold", "--trials=2e4", "--json"]
    same = run("simulate", "golden", "alamouti", "--bits-per-use", 4, *common)
    assert [curve["bit_rate"] for curve in same.json["curves"]] == [4, 4] and not same.err
    golden, rival = same.json["needs"]
    gain = rival["snr_db"]["value"] - golden["snr_db"]["value"]
    assert golden["gain_db"]["low"] < gain < golden["gain_db"]["high"] and gain > 1
    unequal = run("simulate", "golden", "alamouti", "--qam", 4, *common)
    assert "do not compare" in unequal.said and unequal.json["needs"][0]["gain_db"] is None


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--qam 8", "no square"),
        ("--qam 16 --pam 2", "is 4-PAM"),
        ("--bits-per-use 4 --pam 2", "sets the codebook"),
        ("--bits-per-use 1.3", "2.6 bits a word"),
        ("--bits-per-use 5 --decoder zf", "no PAM"),
    ],
)
def test_sizes_that_do_not_fit(refused, flags, cause):
    assert cause in refused("simulate", "golden", "--rx=2", "--snr=10", *flags.split())


@pytest.mark.filterwarnings("error")
def test_many_antennas_and_the_whole_range_of_snrs():
    points = curve_of("alamouti", rx=32, qam=4, snr_db=[-150, -3, 150], trials=8000).points
    assert points[0].cer.low < 15 / 16 < points[0].cer.high and points[2].cer is None
    assert points[1].cer.low < alamouti(-3, 32)[0] < points[1].cer.high < 2 * points[1].cer.low
