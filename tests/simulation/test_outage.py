"""Outage and capacity, against closed forms, integrals and published values."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import latcode


def first(*codes, **settings):
    return latcode.outage(*codes, **settings).curves[0]


def covers(rate, truth):
    return abs(rate.value - truth) <= rate.high - rate.low + 1e-5 * truth


@pytest.mark.parametrize(("tx", "rx"), [(1, 1), (1, 3), (4, 1)])
def test_one_antenna_on_a_side_has_a_gamma_law(tx, rx):
    curve = first(tx=tx, rx=rx, bits_per_use=2, snr_db=[0, 10, 40], samples=2000)
    for point in curve.points:
        truth = special.gammainc(tx * rx, 3 * tx / 10 ** (point.snr_db / 10))
        assert point.outage.value == pytest.approx(truth, rel=1e-5)
    needed = 3 * tx / special.gammaincinv(tx * rx, 1e-3)
    assert covers(curve.snr_db, 10 * np.log10(needed))


def test_ergodic_capacity_of_one_antenna():
    for point in first(tx=1, rx=1, bits_per_use=1, snr_db=[0, 20], samples=20000).points:
        inverse = 10 ** (-point.snr_db / 10)
        assert covers(point.capacity, np.exp(inverse) * special.exp1(inverse) / np.log(2))


@pytest.mark.parametrize(("tx", "rate", "snr_db"), [(2, 4, 16.5), (4, 4, 11.82), (4, 8, 19.47)])
def test_two_receive_antennas_against_the_law_of_the_eigenvalues(tx, rate, snr_db):
    each = 10 ** (snr_db / 10) / tx
    mass = integrate.dblquad(
        lambda y, x: (x * y) ** (tx - 2) * (x - y) ** 2 * np.exp(-x - y),
        0,
        (2**rate - 1) / each,
        0,
        lambda x: (2**rate / (1 + each * x) - 1) / each,
    )[0]
    truth = mass / (2 * special.factorial(tx - 1) * special.factorial(tx - 2))
    curve = first(tx=tx, rx=2, bits_per_use=rate, snr_db=snr_db, samples=10000)
    assert covers(curve.points[0].outage, truth)
    assert curve.snr_db.value == pytest.approx(snr_db, abs=0.1)


def test_golden_loses_nothing_and_alamouti_is_one_gamma_channel():
    limit, golden, alamouti = latcode.outage(
        ["golden", "alamouti"], rx=2, bits_per_use=4, snr_db=15, samples=2000
    ).curves
    assert golden.loss_db.value == pytest.approx(0, abs=1e-3)
    assert golden.points[0].capacity.value == pytest.approx(limit.points[0].capacity.value)
    assert alamouti.points[0].outage.value == pytest.approx(
        special.gammainc(4, 30 / 10**1.5), rel=1e-5
    )
    assert alamouti.loss_db.low > 1


def test_other_channels():
    one = {"tx": 1, "bits_per_use": 1, "snr_db": 6, "samples": 20000}
    least = 10**-0.6
    rician = first(rx=1, k_factor=3, **one).points[0]
    assert covers(rician.outage, stats.ncx2.cdf(8 * least, 2, 6))
    # Two correlated antennas are two independent ones of powers 1 ± ρ.
    truth = 1 - (1.7 * np.exp(-least / 1.7) - 0.3 * np.exp(-least / 0.3)) / 1.4
    assert covers(first(rx=2, rx_correlation=0.7, **one).points[0].outage, truth)
    assert covers(first(channel="fast-fading", **one).points[0].outage, 1 - np.exp(-least))
    plain = first(channel="awgn", **one)
    assert plain.points[0].capacity.value == pytest.approx(np.log2(1 + 1 / least))
    assert (plain.points[0].outage.high, round(plain.snr_db.value, 2)) == (0, 0)


def test_the_command(run, refused):
    asked = ["--rx", 2, "--bits-per-use", 4, "--snr", "0:10:20", "--samples", 500]
    found = run("outage", "--tx", 2, *asked, "--json").json
    assert found["curves"][0]["points"][1]["outage"].keys() == {"value", "low", "high"}
    assert "give tx" in refused("outage", *asked)
    assert "not on 4" in refused("outage", "golden", "--tx", 4, *asked)
    assert "one sender" in refused("outage", "--tx", 2, "--channel", "mac", *asked)


def test_intervals_hold_where_nearly_singular_channels_rule():
    """Against an integral over the two eigenvalues of a 2×2 channel."""
    rate, snr_db = 14, 48
    snr = 10 ** (snr_db / 10) / 2
    first = np.geomspace(1e-12, (2**rate - 1) / snr, 4000)[:, None]
    most = (2**rate / (1 + snr * first) - 1) / snr
    second = most * (np.arange(200) + 0.5) / 200
    inner = ((first - second) ** 2 * np.exp(-first - second) / 2 * most).mean(axis=1)
    exact, covered = np.trapezoid(inner, first[:, 0]), 0
    for seed in range(30):
        found = latcode.outage(
            tx=2, rx=2, bits_per_use=rate, snr_db=snr_db, samples=2000, seed=seed
        )
        interval = found.curves[0].points[0].outage
        covered += interval.low <= exact <= interval.high
    assert exact < 1e-6 and covered >= 27


def test_blocks_change_nothing_and_report_their_progress(monkeypatch):
    settings = {"rx": 2, "bits_per_use": 3, "snr_db": [5, 12], "samples": 3000}
    whole, seen = latcode.outage("silver", **settings), []
    monkeypatch.setattr("latcode.simulation.outage.LARGEST_BLOCK", 256)
    in_blocks = latcode.outage("silver", progress=lambda p: seen.append(p.done), **settings)
    assert len(seen) == 24 and seen == sorted(seen) and seen[-1] == 1
    for one, other in zip(whole.rows(), in_blocks.rows(), strict=True):
        assert one == pytest.approx(other)
    needed = [found.curves[1].ergodic_snr_db.value for found in (whole, in_blocks)]
    assert needed[0] == pytest.approx(needed[1], abs=1e-3)
