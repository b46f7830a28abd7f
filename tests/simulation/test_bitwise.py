"""The bitwise information, against integrals and against exact likelihoods of all words."""

from itertools import product

import numpy as np
import pytest
from scipy import optimize, special

import latcode

NOISE, NOISE_WEIGHTS = np.polynomial.hermite_e.hermegauss(80)


def qam_4_bits(snr):
    """Two antipodal bits in Gaussian noise."""
    snr = np.asarray(snr)[..., None]
    lost = np.logaddexp(0, -2 * snr - 2 * np.sqrt(snr) * NOISE) @ NOISE_WEIGHTS
    return 2 - 2 * lost / NOISE_WEIGHTS.sum() / np.log(2)


def decibels_where(bits, rate):
    return optimize.brentq(lambda db: bits(10 ** (db / 10)) - rate, -20, 40)


@pytest.mark.parametrize(
    ("label", "tx", "rx", "rate", "target"),
    [
        ("qam", 1, 1, 1, None),
        ("alamouti", 2, 1, 1, None),
        pytest.param("alamouti", 2, 2, 1.6, 0.01, marks=pytest.mark.slow),
        pytest.param("qam", 1, 3, 0.5, 0.3, marks=pytest.mark.slow),
    ],
)
def test_an_orthogonal_code_meets_its_closed_forms(label, tx, rx, rate, target):
    curve = latcode.outage(label, rx=rx, bits_per_use=rate, qam=4, target=target).curves[1]
    fade = special.gammaincinv(tx * rx, target or 0.1) / tx
    outage_db = decibels_where(lambda snr: qam_4_bits(snr * fade), rate)
    sizes, weights = special.roots_genlaguerre(120, tx * rx - 1)
    mean_db = decibels_where(lambda s: qam_4_bits(s * sizes / tx) @ weights / weights.sum(), rate)
    for found, truth in [(curve.snr_db, outage_db), (curve.ergodic_snr_db, mean_db)]:
        assert abs(found.value - truth) < min(0.05, 1.5 * found.reach)
    assert (curve.qam, curve.code_rate) == (4, rate / 2)


def test_two_streams_carry_nearly_what_exact_likelihoods_give():
    random, count, snr = np.random.default_rng(0), 40_000, 10**0.6
    signs = np.array(list(product((-1, 1), repeat=4)))
    words = (signs[:, ::2] + 1j * signs[:, 1::2]).T * np.sqrt(snr / 4)
    heard = (random.normal(size=(count, 2, 2, 2)) @ [1, 1j] / 2**0.5) @ words
    sent, noise = random.integers(16, size=count), random.normal(size=(count, 2, 2)) @ [1, 1j]
    received = heard[np.arange(count), :, sent] + noise / 2**0.5
    chances = special.softmax(-(abs(heard - received[..., None]) ** 2).sum(axis=1), axis=1)
    right = (1 + signs[sent] * (chances @ signs)) / 2
    truth = 4 + np.log2(right).sum(axis=1).mean()
    found = latcode.outage("streams-2", rx=2, bits_per_use=2, qam=4, snr_db=6, samples=2000)
    assert truth - 0.05 < found.curves[1].points[0].capacity.value < truth + 0.02


def test_taking_turns_helps_a_slow_link_and_leaves_a_fast_one():
    labels = ["alamouti", "cycled-4-alamouti", "lte-diversity-4"]
    plain, cycled, lte = (
        latcode.outage(label, rx=1, bits_per_use=1, qam=4, samples=1000).curves[1]
        for label in labels
    )
    assert cycled.snr_db.high < plain.snr_db.low - 0.5
    assert abs(cycled.snr_db.less(lte.snr_db).value) < 0.15
    assert abs(cycled.ergodic_snr_db.less(plain.ergodic_snr_db).value) < 0.1


def test_without_fading_both_figures_are_those_of_gaussian_noise():
    curve = latcode.outage("qam", channel="awgn", bits_per_use=1, qam=4).curves[1]
    assert curve.snr_db.value == pytest.approx(decibels_where(qam_4_bits, 1), abs=0.05)


def test_the_command_gives_the_figures_without_a_range_of_snrs(run):
    command = "outage alamouti --rx 1 --bits-per-use 3 --qam 16 --samples 200"
    channel, code = run(*command.split(), "--json").json["curves"]
    assert (code["code_rate"], code["target"], code["points"]) == (0.75, 0.1, [])
    assert code["snr_db"]["low"] > channel["snr_db"]["high"]
    assert "alamouti, 16-QAM" in run(*command.split()).out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("alamouti --qam 4 --bits-per-use 2", "take a larger QAM"),
        ("alamouti --qam 36 --bits-per-use 2", "no bit labels"),
        ("--tx 2 --qam 4 --bits-per-use 1", "needs a code"),
        ("alamouti --qam 4 --bits-per-use 1 --plot a.png", "needs --snr"),
    ],
)
def test_bad_questions(refused, flags, cause):
    assert cause in refused("outage", "--rx=1", *flags.split())
