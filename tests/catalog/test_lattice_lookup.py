import numpy as np
import pytest
from scipy.io import savemat

import latcode

BASIS = np.array([[2, 0, 0], [1, 3, 0], [1, 1, 4]])
THETA = [list(term) for term in latcode.Lattice(BASIS).theta().terms]


@pytest.mark.parametrize(
    ("name", "text", "flags"),
    [
        ("a.txt", "2 0 0\n1 3 0\n1 1 4\n", []),
        ("a.txt", "My lattice\r\n\r\n2 0 0\r\n\r\n1 3 0\r\n1 1 4", []),
        ("a.csv", "2;0;0\n1;3,0;0\n1;1;4\n", []),
        ("a.m", "B = [2 1 1; 0 3 1; 0 0 4]; % columns", ["--matrix", "Columns"]),
        ("a.wl", "{{2, 0, 0}, {1, 3, 0}, {1, 1, 4}}", []),
        ("a.json", "[[2, 0, 0], [1, 3, 0], [1, 1, 4]]", []),
        ("a.json", '{"gram": [[4, 2, 2], [2, 10, 4], [2, 4, 18]]}', []),
        ("a.txt", "Gram matrix\n4 2 2\n2 10 4\n2 4 18", []),
        ("a.txt", "4 2 2\n2 10 4\n2 4 18", ["--matrix", "gram"]),
        ("a.txt", "2 1 1\n0 3 1\n0 0 4\n0 0 0", ["--matrix", "columns"]),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_files_as_people_type_them(run, tmp_path, name, text, flags, encoding):
    (tmp_path / name).write_bytes(text.encode(encoding))
    found = run("lattice", tmp_path / name, *flags, "--json").json
    assert (found["volume"], found["theta"], found["status"]["theta"]) == (24, THETA, "proved")


def test_binary_files_and_the_note_on_how_they_were_read(run, tmp_path):
    np.save(tmp_path / "a.npy", BASIS)
    savemat(tmp_path / "a.mat", {"B": BASIS})
    for name in ("a.npy", "a.mat"):
        outcome = run("lattice", tmp_path / name, "--json")
        assert outcome.json["theta"] == THETA
        assert "a basis vector in each row" in outcome.said


def test_rounded_digits_do_not_split_a_shell(run, tmp_path):
    (tmp_path / "a.txt").write_text("1 0\n0.5 0.866")
    found = run("lattice", tmp_path / "a.txt", "--json").json
    assert (found["kissing_number"], found["status"]["kissing_number"]) == (6, "numerical")


@pytest.mark.parametrize("format", ["npz", "planewalker", "generator", "csv"])
def test_an_exported_code_is_read_as_a_code(tmp_path, format):
    path = tmp_path / f"a.{'npz' if format == 'npz' else 'txt'}"
    latcode.export(latcode.load("golden"), path, format)
    assert latcode.lattice(path).kissing_number == 16


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 1\n1 2", "--matrix rows or --matrix gram"),
        ("1 2\n3", "ragged"),
        ("1 2\n3 6", "dependent"),
        ("gram = [1 2; 2 1]", "indefinite"),
        ("1 2i\n0 1", "real numbers"),
        ("", "no matrices"),
    ],
)
def test_files_that_are_refused(refused, tmp_path, text, cause):
    (tmp_path / "a.txt").write_text(text)
    assert cause in refused("lattice", tmp_path / "a.txt")


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "about 2"])
def test_a_spoilt_first_cell_is_not_taken_for_a_title(refused, tmp_path, cell):
    (tmp_path / "a.csv").write_text(f"{cell},0,0\n1,3,0\n1,1,4\n")
    assert "line 1" in refused("lattice", tmp_path / "a.csv")


@pytest.mark.parametrize("command", [["nested"], ["wiretap", "analyze", "--samples=20"]])
def test_a_coarse_lattice_of_whole_numbers(run, refused, tmp_path, command):
    (tmp_path / "a.txt").write_text("2 0 0 0\n0 2 0 0\n0 0 2 0\n0 0 0 2")

    def index(fine, *flags):
        return run(*command, "--fine", fine, "--coarse", tmp_path / "a.txt", *flags, "--json").json[
            "index"
        ]

    assert (index("Z4"), index("alamouti")) == (16, 16)
    assert (index("D4", "--matrix=rows"), index("D4", "--matrix=coordinates")) == (8, 16)
    assert "--matrix coordinates" in refused(*command, "--fine=D4", "--coarse", tmp_path / "a.txt")


def facts_of(run, tmp_path, name, text, *flags):
    (tmp_path / name).write_text(text)
    return run("lattice", tmp_path / name, *flags, "--json").json


ROWS = "2 0 0\n1 3 0\n1 1 4\n"
GRAM = "4\n2 10\n2 4 18\n"


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.csv", "0,1,2\n" + ROWS.replace(" ", ","), "header"),
        ("a.csv", ",0,1,2\n0,2,0,0\n1,1,3,0\n2,1,1,4\n", "first column"),
        ("a.csv", '"","V1","V2","V3"\n"1",2,0,0\n"2",1,3,0\n"3",1,1,4\n', "first column"),
        ("a.csv", '"V1","V2","V3"\n"1",2,0,0\n"2",1,3,0\n"3",1,1,4\n', "first column"),
        ("a.csv", "3\n" + ROWS.replace(" ", ","), "size"),
        ("a.txt", "3\n" + ROWS, "size"),
        ("a.txt", "3 3\n\n" + ROWS, "size"),
        ("a.txt", "2,0\t0\t0\n1\t3,00\t0\n1\t1\t4\n", "each row"),
        ("a.txt", "[[0 0 0]\n[2 0 0]\n[1 3 0]\n[1 1 4]\n]\n", "without 1 row of zeros"),
        ("a.txt", "[[2 0 0][1 3 0][3 3 0][1 1 4]]", "generators of rank 3"),
        ("a.std", f"%NAME\nL 7\n%DIMENSION\n3\n%GRAM\n3 0\n{GRAM}%DET\n576\n", "Gram"),
        ("gram.txt", GRAM, "Gram"),
        ("a.m", "L := LatticeWithGram(3, [4,\n 2,10,\n 2,4,18]);", "Gram"),
        ("a.m", "G := SymmetricMatrix([4, 2,10, 2,4,18]);\nL := LatticeWithGram(G);", "Gram"),
        ("a.m", "B := Matrix(Integers(), 3, 3, [2,0,0, 1,3,0, 1,1,4]);", "each row"),
        ("a.sage", "B = matrix(ZZ, [[2,0,0],[1,3,0],[1,1,4]])", "each row"),
        ("a.sage", "B = Matrix(QQ, 3, [4,0,0, 2,6,0, 2,2,8])/2", "each row"),
        ("a.gp", "\\\\ my basis\nM = [2,0,0;1,3,0;1,1,4];", "each row"),
    ],
)
def test_lines_that_are_no_basis_vectors_are_read_as_such_and_said(run, tmp_path, name, text, said):
    found = facts_of(run, tmp_path, name, text)
    assert (found["volume"], found["theta"], found["status"]["theta"]) == (24, THETA, "proved")
    assert said in " ".join(found["reading"])
    assert said in " ".join(run("lattice", tmp_path / name).out.split())


def test_a_size_line_of_two_columns(run, refused, tmp_path):
    assert facts_of(run, tmp_path, "a.txt", "2 2\n5 2\n2 3", "--matrix=rows")["volume"] == 11
    assert "symmetric" in refused("lattice", tmp_path / "a.txt")
    assert facts_of(run, tmp_path, "a.txt", "1 2\n3 1")["volume"] == 5
    assert facts_of(run, tmp_path, "a.csv", "0,1,2\n1,0,0\n0,0,3")["volume"] == 3


def test_the_target_of_an_fplll_problem_gets_its_closest_point(run, tmp_path):
    found = facts_of(run, tmp_path, "a.txt", "[[5 1]\n[1 4]]\n[12 9]\n")
    points = [(5 * a + b, a + 4 * b) for a in range(-9, 9) for b in range(-9, 9)]
    best = min(points, key=lambda p: (p[0] - 12) ** 2 + (p[1] - 9) ** 2)
    assert (found["volume"], tuple(found["closest_point"])) == (19, best)


def test_a_tall_matrix_is_columns_or_generators_as_the_user_says(run, tmp_path):
    text = "1 1 0\n1 -1 0\n0 1 1\n2 0 0\n"
    found = facts_of(run, tmp_path, "a.txt", text, "--matrix=rows")
    assert (found["minimum"], found["kissing_number"], found["volume"]) == (2, 12, 2)
    unasked = run("lattice", tmp_path / "a.txt", "--json").json
    assert unasked["volume"] == pytest.approx(12**0.5)
    assert "--matrix rows takes its 4 rows as generators" in str(unasked["reading"])
    assert facts_of(run, tmp_path, "a.txt", "1 0\n0 1\n0.707 0.707")["dimension"] == 2


def test_typed_digits_are_not_rounded_to_floats(run, tmp_path):
    typed = ["lattice", "1 0; 0 1.00000000000000001", "--json"]
    assert run(*typed).json["status"]["kissing_number"] == "numerical"
    found = run(*typed, "--tolerance=0").json
    assert (found["kissing_number"], found["status"]["kissing_number"]) == (2, "proved")
    for entry in ("1 + 1e-20", "cos(1e-9)", "1 + exp(-9000)"):
        found = facts_of(run, tmp_path, "a.txt", f"[1, 0; 0, {entry}]", "--matrix=rows")
        assert found["kissing_number"] == 2 or found["status"]["kissing_number"] != "proved"
        (tmp_path / "code.txt").write_text(f"B1 = [1, 0];\nB2 = [0, {entry}];")
        assert latcode.load(tmp_path / "code.txt").uncertainty > 0
    (tmp_path / "code.txt").write_text("B1 = [1/3, 0];\nB2 = [0.5, sqrt(2)];")
    assert latcode.load(tmp_path / "code.txt").uncertainty == 0


@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a.json", "a.npy"])
def test_integers_past_the_floats_stay_whole(tmp_path, name):
    big = 2**60 + 1
    rows = [[big, big - 1], [big + 1, big]]
    text = str(rows) if name != "a.csv" else "\n".join(f"{a},{b}" for a, b in rows)
    np.save(tmp_path / name, rows) if name == "a.npy" else (tmp_path / name).write_text(text)
    found = latcode.lattice(tmp_path / name)
    assert (found.volume, found.kissing_number, found.status) == (1, 4, "proved")


def test_short_decimals_are_exact_and_the_other_reading_is_named(run, tmp_path):
    rows = np.array([[8, 0, 0], [4, 6, 0], [-2, 1, 7]])
    text = "\n".join(",".join(map(str, row)) for row in rows / 4)
    found = facts_of(run, tmp_path, "a.csv", text, "--terms=1000")
    expected = latcode.Lattice(rows).theta(1000).terms
    assert found["theta"] == [[norm / 16, count] for norm, count in expected]
    assert "as exact; as rounded ones (--tolerance" in found["reading"][-1]


def test_rounded_decimals_name_the_exact_reading(run, tmp_path, caplog):
    found = facts_of(run, tmp_path, "a.txt", "1 0\n0.5 0.866")
    assert "(--tolerance 0) they give the kissing number 4, not 6" in found["reading"][-1]
    assert latcode.lattice(tmp_path / "a.txt", tolerance=0).kissing_number == 4
    latcode.lattice(tmp_path / "a.txt")
    assert "as rounded" in caplog.text


def test_decimals_that_fix_no_lattice_when_rounded_are_exact(run, tmp_path):
    found = facts_of(run, tmp_path, "a.txt", "1.001 1\n1.002 1.001", "--terms=1")
    assert (found["volume"], found["status"]["minimum"]) == (1e-6, "proved")


def test_a_rotation_with_more_digits_than_are_right(run, tmp_path):
    c, s = np.cos(0.7), np.sin(0.7)
    text = f"{c + 2e-8:.11f} {s:.11f}\n{-s:.11f} {c - 2e-8:.11f}"
    found = facts_of(run, tmp_path, "a.txt", text)
    assert [count for _, count in found["theta"]] == [1, 4, 4, 4, 8]
    assert "Z² to within 2e-08" in " ".join(found["reading"])
    assert facts_of(run, tmp_path, "a.txt", text, "--tolerance=1e-10")["kissing_number"] == 2


@pytest.mark.parametrize("command", [["nested"], ["wiretap", "analyze", "--samples=20"]])
def test_other_commands_take_the_tolerance_and_remark(run, tmp_path, command):
    (tmp_path / "a.txt").write_text("1 0\n0.5 0.866")
    flags = [*command, "--fine", tmp_path / "a.txt", "--coarse=2"]
    assert "as rounded" in run(*flags).said
    exact = run(*flags, "--tolerance=0")
    assert (exact.status, "as rounded" in exact.said) == (0, False)
