"""What is written replaces nothing that is still wanted, and reads back whole."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import latcode
from latcode.catalog.store import SHIPPED

RUN = {"rx": 1, "pam": 2, "snr_db": [3, 6], "trials": 200}
NAMES = ["é", "4×2 für ζ₅", "𝔸 and 码"]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "write",
    [
        lambda: latcode.export("in.csv", "in.csv", digits=3),
        lambda: latcode.export(latcode.load(Path("link.csv")), "./in.csv"),
        lambda: latcode.export(latcode.load("in.csv"), "hard.csv"),
        lambda: latcode.export(latcode.analyze("in.csv", optimize_basis=True), "link.csv"),
        lambda: latcode.export(latcode.tune("word.m", {"t": "0:1"}, points=3), "word.m"),
        lambda: latcode.export("golden", "silver.json"),
        lambda: latcode.simulate("in.csv:pam=4", **RUN).with_outage().save("in.csv"),
        lambda: latcode.simulate([(latcode.load("in.csv"), {"pam": 4})], **RUN).save("link.csv"),
        lambda: latcode.simulate("alamouti", **RUN).save("silver.json"),
        lambda: latcode.outage("in.csv", rx=1, bits_per_use=1, snr_db=3, samples=100).save(
            "in.csv"
        ),
        lambda: latcode.gather("runs.json", bits_per_use=2).save("runs.json"),
    ],
)
def test_python_replaces_neither_an_input_nor_an_entry(write):
    latcode.export("alamouti", "in.csv")
    latcode.simulate(["alamouti", "alamouti:pam=4"], **RUN).save("runs.json")
    Path("word.m").write_text("z = exp(i*t)*s1; X = [real(z), 0; 0, imag(z)];")
    os.symlink("in.csv", "link.csv")
    os.link("in.csv", "hard.csv")
    shutil.copy(SHIPPED / "silver.json", ".")
    before = files()
    with pytest.raises(latcode.InputError, match="would replace"):
        write()
    assert files() == before


def test_what_loses_nothing_may_still_be_replaced():
    latcode.export("alamouti", "in.csv")
    first = latcode.simulate("in.csv", **RUN)
    first.save("runs.json")
    assert latcode.Results.read("runs.json") == first
    latcode.gather(["runs.json", latcode.simulate("qam", **RUN)]).save("runs.json")
    assert len(latcode.Results.read("runs.json").curves) == 2
    latcode.export("golden", "in.csv")
    assert latcode.load("in.csv").rank == 8


@pytest.mark.parametrize(
    "command",
    [
        "export alamouti -o {}.csv",
        "simulate alamouti --rx 1 --pam 2 --snr 3 --trials 50 -o {}.json",
        "plot alamouti -o {}.dat",
    ],
)
def test_a_link_and_a_mode_are_kept(run, command):
    Path("far").mkdir()
    target, link = (Path(command.split()[-1].format(name)) for name in ("far/real", "link"))
    link.symlink_to(target)
    for mode in (None, 0o600, 0o664):
        if mode:
            target.write_text("old")
            target.chmod(mode)
        assert run(*command.format("link").split()).status == 0
        assert link.is_symlink() and target.stat().st_size > 50
        assert not mode or target.stat().st_mode & 0o777 == mode
    assert os.listdir("far") == [target.name]


def test_a_link_to_no_ordinary_file_is_refused():
    os.mkfifo("pipe")
    os.symlink("pipe", "a.json")
    os.symlink("b.json", "b.json")
    for name in ("a.json", "b.json"):
        with pytest.raises(latcode.StorageError):
            latcode.simulate("alamouti", **RUN).save(name)
    assert Path("pipe").is_fifo() and Path("b.json").is_symlink()


def test_encoders_go_with_their_code(caplog):
    latcode.export("golden", "code.mat", bits=6)
    latcode.export("golden", "code.mat")
    assert len(files()) == 4
    latcode.export("silver", "code.mat", bits=17)
    assert sorted(files()) == ["code.mat", "code_encode.m", "code_encode.py"]
    assert all(b"encoder of silver" in files()[f"code_encode.{s}"] for s in ("m", "py"))
    latcode.export("silver", "code.mat", normalize="unit-energy")
    assert sorted(files()) == ["code.mat"] and "Removed code_encode.m" in caplog.text


@pytest.mark.parametrize("bits", [None, 5])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda: Path("code_encode.m").write_bytes(b"% Mine\n" + files()["code_encode.m"]),
            "edited",
        ),
        (lambda: latcode.export("golden", "code.npz", bits=6), "may belong to code.npz"),
    ],
)
def test_an_encoder_that_may_be_missed_stops_the_export(change, cause, bits):
    latcode.export("golden", "code.mat", bits=6)
    change()
    before = files()
    with pytest.raises(latcode.InputError, match=cause):
        latcode.export("silver", "code.mat", bits=bits)
    assert files() == before


def test_a_file_of_the_users_own_with_an_encoders_name_stays():
    Path("code_encode.m").write_text("% my own")
    latcode.export("silver", "code.mat")
    with pytest.raises(latcode.InputError, match="would replace"):
        latcode.export("silver", "code.mat", bits=5)
    assert files()["code_encode.m"] == b"% my own"


@pytest.mark.parametrize("rule", ["first", "even"])
def test_what_is_written_names_its_shaping_rule(run, rule):
    told = run("export", "golden", "--bits=5", "--shaping", rule, "-o", "a.mat", "--json").json
    assert told["shaping"] == loadmat("a.mat")["shaping"][0] == rule
    assert all(f'rule "{rule}"'.encode() in files()[f"a_encode.{s}"] for s in ("m", "py"))
    assert (latcode.load("a.mat").basis == latcode.load("golden").basis).all()
    results = latcode.simulate("golden", rx=1, bits=5, shaping=rule, snr_db=3, trials=50)
    for name in ("b.json", "b.csv", "b.dat", "b.mat"):
        results.save(name)
        assert rule.encode() in files()[name]


def test_labels_name_the_curves_in_files(run):
    latcode.simulate(["alamouti", "qam"], **RUN).save("a.json")
    outputs = [f"--output=b.{suffix}" for suffix in ("dat", "mat", "csv", "json")]
    outcome = run("plot", "a.json", "--label", "=Mine\n1 2", *outputs)
    assert Path("b.dat").read_text().startswith("% 1: =Mine 1 2\n% 2: qam\n")
    assert [curve["name"][0] for curve in loadmat("b.mat")["curves"].ravel()] == [
        "=Mine\n1 2",
        "qam",
    ]
    assert "'=Mine" in Path("b.csv").read_text() and "keeps the codes' own names" in outcome.said
    latcode.gather("a.json").save("c.dat", labels={"qam": "one antenna"})
    assert "% 2: one antenna\n" in Path("c.dat").read_text()


def named_files():
    results = latcode.simulate([f"alamouti:pam={2 << k}" for k in range(len(NAMES))], **RUN)
    results.save("curves.mat", labels=NAMES)
    for k, name in enumerate(NAMES):
        latcode.export(latcode.Code(latcode.load("qam").basis, name), f"code{k}.mat")


def test_any_name_comes_back_from_a_mat_file():
    named_files()
    assert [curve["name"][0] for curve in loadmat("curves.mat")["curves"].ravel()] == NAMES
    assert [latcode.load(f"code{k}.mat").label for k in range(len(NAMES))] == NAMES


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_octave_reads_any_name_whole():
    named_files()
    script = (
        "load curves.mat; for k = 1:3, c = load(sprintf('code%d.mat', k - 1));"
        "printf('%s|%s|%d\\n', curves(k).name, c.label, numel(curves(k).cer)); end"
    )
    done = subprocess.run(["octave", "-qf", "--eval", script], capture_output=True, check=True)
    assert done.stdout.decode().splitlines() == [f"{name}|{name}|2" for name in NAMES]


def test_a_version_may_be_written_as_a_float(refused):
    (results := latcode.simulate("alamouti", **RUN)).save("a.json")
    entry = json.loads((SHIPPED / "silver.json").read_text())
    Path("entry.json").write_text(json.dumps(entry | {"format_version": 1.0}))
    assert latcode.load("entry.json").label == "silver"
    data = json.loads(Path("a.json").read_text(), parse_int=float)
    Path("a.json").write_text(json.dumps(data))
    assert latcode.Results.read("a.json") == results
    for version, cause in [(2.0, "upgrade latcode"), (1.5, "no whole number")]:
        Path("a.json").write_text(json.dumps(data | {"format_version": version}))
        assert cause in refused("plot", "a.json")


def test_saving_an_analysis_leaves_the_callers_code_alone():
    code = latcode.Code(np.array([[[1]], [[2j]]]), "mine")
    saved = latcode.analyze(code, save=True).code.label
    assert code.label == "mine" != saved and latcode.load(saved).rank == 2
