import json
from itertools import product

import numpy as np
import pytest

import latcode
from latcode.constructions.derived import derived_code
from latcode.search.design import families, racing
from latcode.search.design.question import Question
from latcode.search.design.spaces import spaces_of

SMALL = {"tx": 2, "rx": 1, "bits_per_use": 3, "codes": ["alamouti"]}


@pytest.fixture
def short(monkeypatch):
    """The same search with an eighth of the trials."""
    for module in ("rounds", "finals"):
        monkeypatch.setattr(f"latcode.search.design.{module}.unit_of_trials", lambda rank: 1024)


def figures(result):
    return [(choice.label, choice.bits, choice.pam, choice.snr_db) for choice in result.results]


@pytest.mark.parametrize(
    ("name", "minimum", "kissing"), [("D4⊕D4⊕D4⊕D4", 2, 96), ("E8⊕E8", 4, 480), ("BW16", 8, 4320)]
)
def test_a_member_is_the_named_lattice_with_an_odd_offset(name, minimum, kissing):
    random = np.random.RandomState(0)
    family = next(f for f in families.sublattices(16, 16, random) if f.name == name)
    turn = np.eye(16, dtype=np.int64)[random.permutation(16)] * random.choice([-1, 1], 16)
    rows = family.member(turn)
    assert (latcode.Lattice(rows).minimum, latcode.Lattice(rows).kissing_number) == (
        minimum,
        kissing,
    )
    assert (rows.sum(axis=0) % 2 == 1).all()


def test_rotations_keep_the_basis_orthogonal():
    for family in families.rotations((3, 1, 0, 2, 7, 5, 4, 6)):
        gram = family.rows @ family.rows.T
        assert np.array_equal(gram, gram[0, 0] * np.eye(8))


def test_the_screen_sees_the_information_that_silent_antennas_lose():
    question = Question(tx=4, rx=2, bits_per_use=8)
    codes = map(latcode.load, ["srinath-rajan-4x2", "qm3-4x2-max", "perfect-4"])
    needed = {space.name: space.outage_db(question) for space in spaces_of(codes, question)}
    dense = next(value for name, value in needed.items() if name.startswith("qm3"))
    assert needed["srinath-rajan-4x2"] < dense - 0.5
    assert needed["2 layers of perfect-4"] < needed["1 layer of perfect-4"] - 3


def test_a_derived_code_inherits_its_parents_bound():
    golden = latcode.load("golden")
    rows = next(
        f for f in families.sublattices(8, 8, np.random.RandomState(0)) if f.name == "E8"
    ).rows
    code = derived_code("mine", golden, rows)
    words = np.tensordot(list(product((-1, 0, 1), repeat=8)), code.basis, 1)
    least = np.sort(np.abs(np.linalg.det(words)))[1]
    assert code.minimum.non_vanishing and code.minimum.lower_bound == golden.minimum.lower_bound
    assert code.minimum.lower_bound - 1e-9 <= code.min_det <= least + 1e-9
    assert (code.minimum.status == "proved") == (code.min_det < golden.min_det * 1.001)
    assert latcode.verify(latcode.Catalog().add(code).label).ok
    with pytest.raises(latcode.InputError, match="dependent"):
        derived_code("mine", golden, np.vstack([rows[:2], rows[:1]]))


def test_a_design_is_stored_and_its_figure_holds_when_counted(short, run):
    outcome = run("design", "--tx=2", "--rx=1", "--bits-per-use=3", "--json")
    rows = outcome.json["results"]
    assert outcome.json["status"] == "best_found" and "optimal" not in outcome.json["summary"]
    assert rows[0]["snr_db_low"] <= min(row["snr_db_high"] for row in rows)
    assert all((row["bits"] is None) != (row["pam"] is None) for row in rows)
    best = latcode.recommend(2, 1, 3)[0]
    assert (best.label, best.snr_db) == (rows[0]["label"], rows[0]["snr_db"])
    assert latcode.verify(best.label).ok
    [point] = latcode.simulate(best, rx=1, snr_db=best.snr_db, trials=400_000).curves[0].points
    assert 400 * 0.8 < point.errors < 400 * 1.2


@pytest.mark.slow
def test_jobs_and_an_interruption_change_nothing(short, tmp_path):
    whole, file = latcode.design(**SMALL), tmp_path / "progress.json"

    def stop(progress):
        if progress.stage.startswith("the first race") and progress.done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        latcode.design(**SMALL, checkpoint=file, progress=stop)
    assert json.loads(file.read_text())["parts"]
    assert figures(latcode.design(**SMALL, checkpoint=file, jobs=2)) == figures(whole)
    assert not file.exists()


def test_a_time_limit_gives_the_best_so_far(short, tmp_path):
    found = latcode.design(**SMALL, time_limit=0.001, checkpoint=tmp_path / "progress.json")
    assert not found.complete and "time ran out" in found.summary()
    assert found.best.label == "alamouti" and (tmp_path / "progress.json").exists()


@pytest.mark.slow
def test_a_code_too_slow_to_decode_is_named_and_a_poorer_space_is_tried(short, monkeypatch, caplog):
    def measured(basis, *rest):
        return racing.Part(is_too_slow=True) if len(basis) == 8 else racing.measured(basis, *rest)

    monkeypatch.setattr("latcode.search.design.rounds.measured", measured)
    best = latcode.design(tx=2, rx=2, bits_per_use=7, codes=["golden"]).best
    assert best.code.rank == 4 and "too slow to decode: golden with shaping" in caplog.text


@pytest.mark.slow
def test_limits_are_kept(short):
    common = {"tx": 2, "rx": 2, "bits_per_use": 8}
    quick = latcode.design(**common, max_exponent=5).results
    assert all(choice.decoding_exponent <= 5 for choice in quick)
    assert quick[0].code.decodability().exponent <= 5 < quick[0].code.rank and quick[0].pam == 4
    assert all(choice.pam for choice in latcode.design(**common, qam_only=True).results)
    for choice in latcode.design(**common, max_papr=4).results:
        words = latcode.codebook(choice, choice.pam, choice.bits).sample(20_000, seed=0)
        power = np.abs(latcode.encode(choice, words)) ** 2
        assert choice.mix_antennas or power.max() / power.mean() < 10**0.405


@pytest.mark.slow
@pytest.mark.parametrize(("tx", "rx", "rate"), [(1, 1, 3), (2, 4, 4), (5, 2, 2), (8, 8, 2)])
def test_other_antennas(short, tx, rx, rate):
    best = latcode.design(tx=tx, rx=rx, bits_per_use=rate, time_limit=4).best
    assert best.code.tx <= tx and best.curve.bit_rate == rate and best.code.minimum.non_vanishing


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--tx 2 --rx 2", "needs bits_per_use"),
        ("--tx 9 --rx 2 --bits-per-use 4", "the largest is 8"),
        ("--tx 1 --rx 1 --bits-per-use 30.5", "whole bits"),
        ("--tx 1 --rx 2 --bits-per-use 22 --qam-only", "no code was found"),
        ("--tx 4 --rx 2 --bits-per-use 4 --codes golden", "for 4 antennas"),
    ],
)
def test_bad_questions(refused, flags, cause):
    assert cause in refused("design", *flags.split())
