import pytest

from latcode import InputError, find_codes
from latcode.search.discriminant.spec import make_spec, specs_from

CLEAN = 'base = "Q(i)"\ntx = 4\nrx = 2\n'


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n\r\n").encode(),
        f"# Größe\n{CLEAN}".encode("cp1252"),
        '[search]\nBASE = “Q(I)”\nTx = "4"\nrx = 2.0'.encode(),
    ],
)
def test_a_spec_as_people_save_it(tmp_path, content):
    (tmp_path / "spec.toml").write_bytes(content)
    assert specs_from(tmp_path / "spec.toml", {}) == [make_spec({"base": "Q(i)", "tx": 4, "rx": 2})]


def test_flags_override_the_file(tmp_path):
    (tmp_path / "spec.toml").write_text(CLEAN)
    assert (
        specs_from(tmp_path / "spec.toml", {"tx": 6, "rx": None})[0]
        .question.describe()
        .startswith("6×2")
    )


def test_lists_give_every_search_in_which_rx_divides_tx(tmp_path, run, refused):
    (file := tmp_path / "spec.toml").write_text('base = ["Q", "q"]\ntx = [2, 3, 4]\nrx = [2, 3]')
    found = [search["question"] for search in run("search", file, "--json").json["searches"]]
    assert [(question["tx"], question["rx"]) for question in found] == [(2, 2), (3, 3), (4, 2)]
    assert run("search", file).out.count(" proved ") == 3
    assert "must name a folder" in refused("search", file, "--checkpoint", tmp_path / "a.json")
    assert [code.tx for code in find_codes(file).codes] == [2, 3, 4]
    assert repr(find_codes(file, tx=3)).splitlines()[3].startswith("q-3x3-nat")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("base = []\ntx = 2\nrx = 2", "empty list"),
        ("tx = 3\nrx = 2\nfrontier = true", "does not divide"),
        ("tx = 8\nrx = 8\nfrontier = true", "up to rank 36"),
        ('base = "Q"\ntx = [2, [4]]\nrx = 2', "whole number"),
        (f"tx = {[2] * 200}\nrx = {[2] * 200}", "more searches than the limit"),
        (CLEAN + "tpo = 3", "did you mean 'top'"),
        (CLEAN + "TX = 6", "stands twice"),
        (CLEAN + "top = 1.5", "whole number"),
        (CLEAN + 'gamma = "units"', "did you mean 'unit'"),
        (CLEAN + 'time_limit = "soon"', "duration"),
        (CLEAN + 'order = "maximal"\ngamma = "unit"', "do not apply"),
        ('base = "Q(i)"\ntx = 16\nrx = 16\norder = "maximal"', "use rx = 4"),
        ('base = "Q"\ntx = 3\nrx = 3\ntotally_complex = true', "never totally complex"),
        ("base = Q(i)", "text in quotes"),
        ("tx = 4", "needs base"),
        ("tx = " + "[" * 5000, "nests too deeply"),
        ("#" * 100_000, "larger than the limit"),
    ],
    ids=lambda text: text[-30:],
)
def test_bad_specs(tmp_path, content, cause):
    (tmp_path / "spec.toml").write_text(content)
    with pytest.raises(InputError, match=cause):
        specs_from(tmp_path / "spec.toml", {})
