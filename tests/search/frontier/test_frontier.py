import re
from itertools import combinations, product
from random import Random

import networkx
import numpy as np
import pytest

import latcode
from latcode.algebra.algebras.ramification import maximal_discriminant_norm
from latcode.algebra.orders.algebra_lattice import AlgebraLattice, from_coordinates
from latcode.algebra.orders.neighbours import neighbour
from latcode.algebra.orders.trace_form import discriminant_norm
from latcode.catalog.store import SHIPPED
from latcode.constructions.cyclic.lattice_codes import lattice_code
from latcode.search.frontier.points import StructuredSearch

FAST = sorted(path.stem for path in SHIPPED.glob("fast-*.json"))


def test_the_shipped_points_are_denser_than_the_published_codes():
    def delta(label):
        return latcode.Catalog().entry(label).figures.normalized_min_det

    assert delta("fast-4x2-e12") == pytest.approx(2 / 15)
    assert delta("fast-4x2-e10") > delta("srinath-rajan-4x2")
    assert delta("fast-2x2-e6") > delta("golden")
    assert delta("fast-2x2-e5") > delta("silver")
    assert {label.split("-")[1] for label in FAST} == {"2x2", "4x1", "4x2", "6x2", "6x3"}


@pytest.mark.parametrize("label", FAST)
def test_the_exported_floats_have_the_exponent_and_the_density(label, tmp_path):
    latcode.export(label, tmp_path / "code.npz")
    basis, figures = np.load(tmp_path / "code.npz")["basis"], latcode.Catalog().entry(label).figures
    graph = networkx.empty_graph(set(range(len(basis))) - set(figures.conditioned))
    for i, j in combinations(list(graph), 2):
        product = basis[i] @ basis[j].conj().T
        if abs(product + product.conj().T).max() > 1e-9:
            graph.add_edge(i, j)
    exponent = len(figures.conditioned) + max(map(len, networkx.connected_components(graph)))
    assert f"-e{exponent}-" in label
    assert figures.status["decoding_exponent"] == figures.status["min_det"] == "proved"
    rows = basis.reshape(len(basis), -1)
    volume = np.sqrt(np.linalg.det((rows @ rows.conj().T).real))
    assert volume ** (-figures.tx / len(basis)) == pytest.approx(figures.normalized_min_det)


@pytest.mark.parametrize("label", ["qi-2x2-max", "qm3-3x3-max", "q-4x2-max"])
def test_neighbours_are_other_maximal_orders(label):
    lattice, random, seen = latcode.load(label).lattice, Random(0), set()
    algebra, rows = lattice.algebra, lattice.coordinates
    for p in (2, 3, 5, 7) * 2:
        rows = neighbour(algebra, rows, p, random)
        other = AlgebraLattice(algebra, "lattice", from_coordinates(algebra, rows))
        assert other.is_ring()
        assert discriminant_norm(other) == maximal_discriminant_norm(algebra)
        seen.add(str(rows))
    assert len(seen) > 1


@pytest.mark.slow
def test_the_frontier_is_a_table_and_a_plot_and_gives_the_shipped_codes(run, tmp_path):
    plot = tmp_path / "frontier.svg"
    found = run("search", "--tx=2", "--rx=2", "--frontier", "--plot", plot, "--json").json
    points = found["results"]
    assert [point["decoding_exponent"] for point in points] == [8, 7, 6, 5]
    assert [point["label"] for point in points[2:]] == FAST[1::-1]
    assert not found["optimal"]
    assert {"golden", "silver"} <= {row["label"] for row in found["published"]}
    assert "silver" in plot.read_text()


def test_one_point_comes_from_the_sweep_if_that_is_as_dense():
    settings = {"base": "Q(i)", "tx": 2, "rx": 2, "order": "maximal"}
    swept, fast = (latcode.find_codes(**settings, max_exponent=e) for e in (7, 5))
    assert swept.optimal
    assert swept.best.label.startswith("qi-2x2-max")
    assert (fast.optimal, fast.certificates[0].optimal) == (False, False)
    assert fast.best.decodability().exponent == 5
    assert fast.best.normalized_min_det == pytest.approx(5**-0.5)
    assert "Best found" in repr(fast)


@pytest.mark.slow
def test_a_dense_code_of_exponent_12_is_found_at_4_by_2():
    found = latcode.find_codes(base="Q(sqrt(-3))", tx=4, rx=2, order="maximal", max_exponent=12)
    assert found.best.normalized_min_det == pytest.approx(2 / 15)


def test_a_lattice_with_1_that_lies_in_no_order_gets_no_bound_of_1():
    lattice = latcode.load("fast-2x2-e5").lattice
    halved = (*lattice.elements[:-1], tuple(part / 2 for part in lattice.elements[-1]))
    code = lattice_code(AlgebraLattice(lattice.algebra, "lattice", halved))
    assert code.minimum.lower_bound <= abs(np.linalg.det(code.basis)).min() * (1 + 1e-12) < 1


def least_determinant_with_qam(label):
    """Over the differences of 4-QAM, for basis matrices of mean energy 1."""
    basis = latcode.load(label).basis
    words = np.tensordot([z for z in product((-1, 0, 1), repeat=8) if any(z)], basis, 1)
    return abs(np.linalg.det(words)).min() / (abs(basis) ** 2).sum(axis=(1, 2)).mean()


def test_the_gain_with_plain_qam_stands_beside_that_by_density():
    found = latcode.find_codes(tx=2, rx=2, frontier=True)
    gains = {row["decoding_exponent"]: row for row in found.gains}
    for row, rival in [(gains[5], "silver"), (gains[6], "golden")]:
        ratio = least_determinant_with_qam(row["label"]) / least_determinant_with_qam(rival)
        assert row["qam_rival"] == row["delta_rival"] == rival
        assert row["qam_gain_db"] == pytest.approx(10 * np.log10(ratio))
        assert row["qam_gain_db"] < 0 < row["delta_gain_db"]
    assert re.search(r"fast-2x2-e6 +\+0.77 on golden +-1.28 on golden", repr(found))


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("settings", "place"),
    [
        ({"frontier": True}, "progress.json"),
        ({"frontier": True}, ""),
        ({"max_exponent": 5, "base": "Q(i)", "order": "maximal"}, "progress.json"),
    ],
)
def test_a_stopped_search_goes_on(tmp_path, monkeypatch, settings, place):
    explore, calls, stop_at = StructuredSearch._explore, [], [None]

    def counted(search, within):
        if len(calls) == stop_at[0]:
            raise KeyboardInterrupt
        calls.append(within)
        return explore(search, within)

    def search():
        calls.clear()
        found = latcode.find_codes(tx=2, rx=2, checkpoint=tmp_path / place, **settings)
        return [code.label for code in found.codes], found.summary(), len(calls)

    monkeypatch.setattr(StructuredSearch, "_explore", counted)
    labels, summary, needed = search()
    stop_at[0] = needed - 1
    with pytest.raises(KeyboardInterrupt):
        search()
    assert needed > 1 and len(list(tmp_path.glob("*.json"))) == 1
    assert search() == (labels, summary, 1) and not list(tmp_path.glob("*.json"))


def test_a_time_limit_leaves_a_checkpoint_and_each_run_gets_further(run):
    command = "search", "--tx=2", "--rx=2", "--frontier", "--time-limit=0.001"
    first, second = run(*command), run(*command)
    assert "continues from here" in first.said and "Resuming" in second.said
    assert "among 1 algebra " in first.out and "among 2 algebras" in second.out
