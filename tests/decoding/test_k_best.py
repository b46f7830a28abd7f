"""K-best drops what cannot matter, and never sorts. Neither may change a decision."""

import numpy as np
import pytest

import latcode
from latcode.decoding.detectors.k_best.beam import new_beam, select_offers
from latcode.runtime.kernels import lean_kernel


@lean_kernel
def select(beam, count):
    return select_offers(beam, count)


@pytest.mark.parametrize("distinct", [1, 3, 1000])
def test_the_cheapest_offers_are_selected_even_among_ties(distinct):
    random = np.random.default_rng(distinct)
    for survivors in random.integers(1, 40, 200).tolist():
        beam, count = new_beam(survivors, 4, 1), int(random.integers(1, 4 * survivors + 1))
        costs = random.integers(0, distinct, count).astype(float)
        beam.offers[:count], beam.origins[:count] = costs, np.arange(count)
        alive = select(beam, count)
        assert sorted(costs[beam.origins[:alive]]) == sorted(costs)[:survivors]
        assert sorted(beam.origins[:count]) == list(range(count))
        assert np.array_equal(beam.offers[:count], costs[beam.origins[:count]])


@pytest.mark.parametrize("survivors", [1, 2, 5, 16])
@pytest.mark.parametrize(("name", "pam", "rx"), [("golden", 4, 1), ("perfect-3", 2, 3)])
def test_the_bound_does_not_change_a_decision(name, pam, rx, survivors):
    """The soft output comes from a search without the bound."""
    code, random = latcode.load(name), np.random.default_rng(survivors)
    decoder = latcode.Decoder(code, pam, method="k-best", survivors=survivors)
    channels = random.normal(size=(1500, rx, code.tx, 2)) @ [1, 1j]
    signals = channels @ latcode.encode(code, decoder.codebook.sample(1500, random))
    received = signals + 0.5 * signals.std() * random.normal(size=(*signals.shape, 2)) @ [1, 1j]
    bits = decoder.codebook.to_bits(decoder.decode(received, channels).symbols)
    assert np.array_equal(decoder.soft(received, channels, signals.var()) < 0, bits)
