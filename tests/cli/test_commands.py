import subprocess
import sys

import numpy as np
import pytest

import latcode


def test_from_a_search_to_a_basis_that_numpy_alone_confirms(run, tmp_path):
    found = run("search", "--base", "Q(i)", "--tx", 4, "--rx", 2, "--json").json
    [result] = found["results"]
    assert (found["optimal"], found["status"], result["discriminant_norm"]) == (
        True,
        "proved",
        "136048896",
    )
    assert run("verify", result["label"], "--json").json["ok"]
    assert run("export", result["label"], "--format", "npz", "-o", tmp_path / "a.npz").status == 0
    basis = np.load(tmp_path / "a.npz")["basis"]
    rows = basis.reshape(16, -1)
    assert np.linalg.det((rows @ rows.conj().T).real) ** 0.5 == pytest.approx(11664)
    words = np.random.default_rng(0).integers(-1, 2, (200_000, 16))
    assert abs(np.linalg.det(np.tensordot(words[words.any(axis=1)], basis, 1))).min() > 1 - 1e-9


def test_a_search_in_words(run):
    out = run("search", "--base=Q(i)", "--tx=4", "--rx=2").out
    assert "\nBuilt qi-4x2-nat-" in out and "t^8" not in out
    assert "Proved optimal (2 fields examined).\n\ndiscriminant D  136048896 = 2^8·3^12\n" in out
    steps = [line.split()[1:] for line in out.splitlines() if line.startswith("  latcode ")]
    assert [step[0] for step in steps] == ["catalog", "simulate", "export"]
    assert "t^8" in run(*steps[0]).out
    assert "t^8" in run("search", "--base=Q(i)", "--tx=4", "--rx=2", "--verbose").out
    short = run("search", "--base=Q(i)", "--tx=4", "--rx=2", "--max-fields=1").out
    assert "Not proved optimal" in short
    assert run("search", "--base=Q", "--tx=2", "--rx=2", "--top=3").out.count("\nq-2x2-nat") == 3


def test_listing_filters_and_sorts(run):
    listed = run("catalog", "list", "--base", "Qi", "--tx", 2, "--sort", "delta", "--json").json
    deltas = [entry["normalized_min_det"] for entry in listed]
    assert deltas == sorted(deltas, reverse=True)
    assert {(entry["base"], entry["tx"]) for entry in listed} == {("Q(i)", 2)}
    fast = run(
        "catalog",
        "list",
        "--max-exponent",
        1,
        "--tx",
        2,
        "--rank",
        4,
        "--order",
        "natural",
        "--json",
    ).json
    assert [entry["label"] for entry in fast] == ["alamouti"]


def test_a_natural_order_shows_its_index_and_its_distance_from_the_bound(run):
    shown = run("catalog", "show", "qi-4x2-nat", "--json").json
    assert (shown["maximal_order_index"], shown["centre_bound"]) == ("4", str(2**4 * 3**12))
    denser = latcode.load("qi-4x2-max").normalized_min_det / shown["normalized_min_det"]
    assert shown["bound_gap_db"] == pytest.approx(10 * np.log10(denser ** (2 / 4)))


def test_an_imported_code_is_kept_and_its_notes_stay_text(run, tmp_path):
    run("export", "silver", "-o", tmp_path / "My Silver.csv", "--digits", 6)
    label = run(
        "catalog", "add", tmp_path / "My Silver.csv", "--notes", "[red]x\x1b[2J", "--json"
    ).json["label"]
    assert label.startswith("my-silver-")
    assert "[red]x [2J" in run("catalog", "show", "my-silver").out
    assert run("verify", label).status == 0
    columns = run("catalog", "compare", "silver", label, "--json").json
    assert [(c["decoding_exponent"], c["status"]["decoding_exponent"]) for c in columns] == [
        (5, "proved"),
        (5, "numerical"),
    ]
    assert "≤ 0.37796" in run("catalog", "compare", "silver", label).out


def test_an_entry_travels_between_catalogs_unless_altered(run, tmp_path, own_catalog):
    label = run(
        "construct", "cyclic", "--base=Q(i)", "--field=x^2-x-1", "--gamma=i", "--json"
    ).json["label"]
    file, other = own_catalog / f"{label}.json", tmp_path / "other"
    assert run("catalog", "add", file, "--catalog", other).status == 0
    assert (other / file.name).read_bytes() == file.read_bytes()
    file.write_text(file.read_text().replace('"625"', '"125"'))
    assert run("catalog", "add", file, "--catalog", tmp_path / "third").status == 1
    assert run("verify", file).status == 1
    assert not (tmp_path / "third").exists()


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_analyze(run, tmp_path, suffix):
    found = run("analyze", "silver", "--json", "--plot", tmp_path / f"a.{suffix}").json
    assert (found["rank"], found["volume"], found["decoding_exponent"]) == (8, 16, 5)
    assert (found["groups"], found["conditioned"]) == ([[0], [1], [2], [3]], [4, 5, 6, 7])
    assert suffix.encode() in (tmp_path / f"a.{suffix}").read_bytes()[:200].lower()


def test_an_optimised_basis_can_be_kept(run):
    found = run("analyze", "q-2x2-max", "--optimize-basis", "--save", "--json").json
    assert found["decoding_exponent"] < found["original_exponent"]
    assert "decoding exponent     2 (proved)" in run("analyze", found["label"]).out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("search --base Q(i) --tx 5 --rx 2 --frontier", "use rx = 5"),
        ("search --base Q(sqrt(5)) --tx 2 --rx 2", "real quadratic"),
        ("search --base Q(i) --tx 18 --rx 2", "the largest is 16"),
        ("search --base Q(i) --tx four --rx 2", "--tx"),
        ("search --bsae Q", "--base"),
        ("search missing.toml", "No such file"),
        ("construct cyclic --base Q --field x^2-4 --gamma 3", "reducible"),
        ("construct known goldne", "did you mean 'golden'"),
        ("catalog show goldne", "did you mean golden"),
        ("catalog list --sort densty", "did you mean 'density'"),
        ("verify", "--all"),
        ("export golden --format npx -o a", "did you mean 'np"),
        ("export golden -o nowhere/a.npz", "cannot write"),
        ("export golden -o a.npz --digits 1", "from 3"),
        ("export jafarkhani -o a.gp", "not given by a cyclic algebra"),
        ("analyze missing.npz", "No such file"),
        ("analyze golden --pam 3", "use 2 or 4"),
        ("analyze golden --rx 1", "use rx = 2"),
        ("analyze golden --plot a.bmp", ".png"),
    ],
)
def test_bad_input(refused, command, cause):
    assert cause in refused(*command.split())


@pytest.mark.parametrize("command", ["--help", "catalog list", "catalog show golden"])
def test_light_commands_load_nothing_heavy(command):
    heavy = "{'cypari2', 'flint', 'numba', 'sympy', 'matplotlib', 'numpy'}"
    script = (
        f"import sys, latcode.cli; latcode.cli.main({command.split()}); "
        f"sys.exit({heavy} & set(sys.modules) or 0)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b""


def test_a_search_loads_no_compiler():
    script = "import sys, latcode; latcode.find_codes(base='Q(i)', tx=2, rx=2); print(*sys.modules)"
    assert "numba" not in subprocess.check_output([sys.executable, "-c", script], text=True).split()


def test_every_public_name_exists():
    assert all(getattr(latcode, name).__doc__ for name in latcode.__all__)
