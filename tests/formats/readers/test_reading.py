import io
import json
import os
import random
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import savemat

import latcode

ROOT = 5**0.5
BASIS = np.array([[[1, -0.5j], [0.25 + 2j, 0]], [[1e-3, ROOT], [-1 / 3, 1j]]])
ALAMOUTI = np.array([[[1, 0], [0, 1]], [[1j, 0], [0, -1j]], [[0, -1], [1, 0]], [[0, 1j], [1j, 0]]])
LONG_TABLE = "symbol,antenna,slot,real,imag\n" + "".join(
    f"{k + 1},{r + 1},{c + 1},{float(z.real)!r},{float(z.imag)!r}\n"
    for (k, r, c), z in np.ndenumerate(BASIS)
)

TEXTS = {
    "mathematica.wl": "(* two\n matrices *) b = {{{1, -I/2}, {1/4 + 2 I, 0}},\n {{1.`20*^-3, "
    "Sqrt[5]}, {-1/3, I}}};",
    "one-by-one.txt": "My code, 2x2\n\n{{1 + 0 *I, 0 + -.5 *I},\n{0.25 + 2. *I, 0}}\n\n{{1e-3, "
    "5^(1/2)},\n{-1/3, Complex[0, 1]}}\n",
    "script.m": "% made by hand 2\nr = sqrt(5);\nB = zeros(2,2,2);\nB(:,:,2) = [1E-3 r; "
    "-1/3 1i];\nB(:,:,1) = [1 -0.5i ...\n\n 0.25 + 2i 0]; % first",
    "cells.m": "B{1} = 1/4 * [4, -2*j,\n 1+8*j, 0];\nB{2} = [3e-3, 3*sqrt(5); -1, 3i] / 3;",
    "cat.m": "A1 = [1 -.5i; .25+2i 0]; A2 = [.001 sqrt(5); -1/3 exp(i*pi/2)];\nB = cat(3, A1, A2);",
    "shown.txt": "B(:,:,1) =\n\n 1 + 0i   0 - 0.5i\n 0.25 + 2i   0 + 0i\n\n\nB(:,:,2) =\n\n "
    "0.001 + 0i  2.2360679775 + 0i\n -0.3333333333 + 0i  0 + 1i\n",
    "source.py": "import numpy as np\nB = np.array([[[1, -0.5j], [(0.25+2j), 0]], "
    " # first\n [[1e-3, np.sqrt(5)], [-1/3, 1j]],\n], dtype=np.complex128)",
    "repr.txt": repr(BASIS),
    "printed.txt": str(BASIS),
    "bare.txt": "1\t−0.5i\n# between rows\n0.25+2i\t0\n\n1d-3\t√5\n-1/3\ti\n",
    "streams.txt": "(1,0) (0,-0.5)\n(0.25,2) (0,0)\n\n(0.001,0) (2.2360679775,0)\n(-1/3,0) (0,1)",
    "long.csv": LONG_TABLE,
    "spreadsheet.csv": "My basis;;;;\n;;;;\n"
    + LONG_TABLE.upper().replace(",", ";").replace(".", ",")
    + ";;;;\n",
    "cells.csv": 'Title\n1,"-0.5i"\n0.25+2i,0\n,\n0.001,sqrt(5)\n-1/3,j\n',
    "pairs.json": json.dumps(np.stack([BASIS.real, BASIS.imag], axis=-1).tolist()),
    "parts.json": json.dumps({"Real": BASIS.real.tolist(), "Imag": BASIS.imag.tolist()}),
    "strings.json": json.dumps({"matrices": BASIS.astype(str).tolist()}),
}


@pytest.fixture
def read(tmp_path):
    def load(name, content, shape=None):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return latcode.load(tmp_path / name, shape)

    return load


def saved(writer, *arguments, **options):
    stream = io.BytesIO()
    writer(stream, *arguments, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")]
)
@pytest.mark.parametrize("name", TEXTS)
def test_text_styles(read, name, encoding, line_end):
    code = read(name, TEXTS[name].replace("\n", line_end).encode(encoding))
    np.testing.assert_allclose(code.basis, BASIS, atol=1e-8)


def test_mixed_styles_need_the_shape(read):
    text = "1, 0+0i, 0; 1.\n\n[1.i; .0; 0; 0-1i]\n\n{0, -1}\n{1, 0}\n\n0 i i 0"
    with pytest.raises(latcode.InputError, match=r"line 1.*--shape"):
        read("mixed.txt", text)
    assert (read("mixed.txt", text, "2x2").basis == ALAMOUTI).all()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("basis = np.array([[[2]], [[2j]]])\nbasis /= 4", [[[0.5]], [[0.5j]]]),
        ("basis = np.array([[(1, 0)], [(0, 1)]])\nbasis[1] = [(0, 3)]", [[[1, 0]], [[0, 3]]]),
        ("B = cat(3, [1 0], [0 1]);\nB(:,:,3) = [i 0];\nB = 2*B;", [[[2, 0]], [[0, 2]], [[2j, 0]]]),
        ("t = 3; T = 2; θ = 5;\nB{1} = [t T θ];", [[[3, 2, 5]]]),
        ("\\[Theta] := 2\n{{{1/2I, \\[Theta]}}}", [[[0.5j, 2]]]),
        (">> B\nB(:,:,1) =\n\n  1.0e+03 *\n\n  1 2\n  3 4\n", [[[1000, 2000], [3000, 4000]]]),
        ("B{1} = [0.5 -0.5j; 0.5 +0.5j];", [[[0.5, -0.5j], [0.5, 0.5j]]]),
        (
            "A = [1; i];\nB2 = [A; 2*A]';\nB1 = [A.', ... more\n 0, 0];",
            [[[1, 1j, 0, 0]], [[1, -1j, 2, -2j]]],
        ),
        ("basis = np.array([[[1]]])\nbasis += 1", [[[2]]]),
        ("x = 1;\nif x > 2\nB{1} = [1; 2];\nelse\nB{1} = [3; 4];\nend", [[[3], [4]]]),
        ("snr = 0:5:20; plot(snr, foo(snr));\nbasis = cat(3, [1 0], [0 1]);", [[[1, 0]], [[0, 1]]]),
        ("B{1} = [1 log(e)];", [[[1, 1]]]),
        ("B1 = [2 0];\nB2 = [0 1];\nB1 = B1/2;", [[[1, 0]], [[0, 1]]]),
    ],
)
def test_scripts_mean_what_they_mean_in_their_own_language(read, text, expected):
    assert read("script.txt", text).basis.tolist() == expected


def test_column_vectors_are_matrices_with_one_slot(read):
    assert read("z2.txt", "{{1},\n{0}}\n\n{{0},\n{1}}").basis.tolist() == [[[1], [0]], [[0], [1]]]


def test_binary_files(read):
    cells = np.empty(4, dtype=object)
    cells[:] = list(ALAMOUTI)
    for name, content in [
        ("a.npy", saved(np.save, ALAMOUTI)),
        ("b.npz", saved(np.savez_compressed, mine=ALAMOUTI, snr=np.arange(3))),
        ("c.npz", saved(np.savez, *ALAMOUTI)),
        ("d.mat", saved(savemat, {"B": np.moveaxis(ALAMOUTI, 0, 2), "k": 4}, do_compression=True)),
        ("e.mat", saved(savemat, {"B": cells})),
        ("f.mat", saved(savemat, {"code": {"basis": np.moveaxis(ALAMOUTI, 0, 2)}})),
    ]:
        assert (read(name, content).basis == ALAMOUTI).all()


def test_an_array_against_its_formats_custom_needs_the_shape(read):
    content = saved(savemat, {"B": ALAMOUTI})
    with pytest.raises(latcode.InputError, match="ambiguous"):
        read("a.mat", content)
    assert (read("a.mat", content, (2, 2)).basis == ALAMOUTI).all()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (
            "a.txt",
            "{{1, 0},\n{0}}\n\n{{0, 1},\n{1, 0}}",
            "line 2: ragged: a row of 1 follows a row of 2",
        ),
        (
            "a.txt",
            "[1 0; 0 1]\n\n[1 0 0; 0 1 0]",
            "line 3: this matrix is 2×3, but the first is 2×2",
        ),
        ("a.txt", "1 0\n0 1\n0 1\n1 0", "ambiguous.*--shape"),
        ("a.txt", "[1 0; 0 1]\n[1 NaN; 0 1]", "matrix 2, row 1, column 2 is NaN"),
        ("a.txt", "[1 0; 0 1]\n[2 0; 0 2]", "matrix 2 is a real combination"),
        ("a.txt", "[1 0; 0 1]\n[1/0 0; 0 2]", "line 2: only division"),
        ("a.txt", "[1 0; 0 1]\n[9^(9^9) 0; 0 2]", "line 2: .*too large"),
        ("a.txt", "{{1, 0}, {0, 1}", "never closed"),
        ("a.txt", "{{1,, 0}}", "missing between two commas"),
        ("a.py", "[[[__import__('os').getpid()]]]", "the function '__import__' is unknown"),
        (
            "a.m",
            "B(:,:,1) = [1 0];\nB(:,:,3) = [0 1];",
            "line 2: a matrix of 'B' before this one is missing",
        ),
        ("a.m", "B = eye(2);\nB(1,:,1) = [1 0 0];", "line 2: .* does not fit this part"),
        ("a.m", "G = [1 0; 0 -1];\nB1 = [1 0; 0 1];\nB2 = [0 1; 1 0];", "unclear which"),
        ("a.txt", "A = [[1, 0]]\nbasis = [A] + [1j * A]", "sums of lists"),
        ("a.py", "A = [[1, 0]]\nbasis = [A, 2 * A]", "repeats a list"),
        (
            "a.py",
            "A = np.eye(2)\nB = A\nB[0, 1] = 5\nbasis = [A, B]",
            "line 3: .*shares its memory",
        ),
        ("a.wl", "{{{1}}, {{I}}} // Conjugate", "not applied"),
        ("a.txt", "{" * 10_000, "nest deeper"),
        ("a.m", "a = [1, 2];\n" + "a = {a, a, a, a};\n" * 30, "more than the limit"),
        ("a.txt", "", "no matrices"),
        ("a.csv", LONG_TABLE.replace("2,2,1,", "2,2,2,"), "line 9: .* twice"),
        ("a.csv", "\n".join(LONG_TABLE.split("\n")[:-2]), r"\(2, 2, 2\) is missing"),
        ("a.csv", LONG_TABLE.replace("0.25", "a quarter"), "line 4: 'a quarter' is not a number"),
        ("a.csv", LONG_TABLE.replace("-0.5", "(0.5)"), "line 3: .*negative number"),
        ("a.json", "[[[1, 2], [3]]]", r"ragged: basis\[0\]\[1\]"),
        ("a.json", "[[[1, null]]]", "not a number"),
        ("a.json", "[" * 50 + "1" + "]" * 50, "nests deeper"),
        ("a.npy", saved(np.save, np.array([{}], dtype=object)), "Python objects"),
        ("a.npy", saved(np.save, ALAMOUTI)[:150], "damaged"),
        ("a.npz", saved(np.savez, a=ALAMOUTI, b=ALAMOUTI), "several arrays"),
        (
            "a.npz",
            saved(np.savez_compressed, basis=np.zeros((300, 100, 100))),
            "more than the limit",
        ),
        (
            "a.mat",
            saved(savemat, {"basis": np.zeros((300, 100, 100))}, do_compression=True),
            "more than the limit",
        ),
        ("a.mat", b"MATLAB 7.3 MAT-file", "-v7"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_bad_files_name_the_place_and_the_cause(read, name, content, cause):
    with pytest.raises(latcode.InputError, match=f"{name}.*{cause}"):
        read(name, content)


@pytest.mark.sampled
@pytest.mark.parametrize("name", TEXTS)
def test_mangled_text_is_read_or_refused_but_never_crashes(read, name):
    choose, refused = random.Random(name), 0
    for _ in range(150):
        text = list(TEXTS[name])
        for _ in range(choose.randint(1, 3)):
            place = choose.randrange(len(text))
            text[place : place + choose.randint(0, 4)] = choose.choice(
                ["", *"{}[](),;=*/^-.e'\"\n i0"]
            )
        try:
            assert np.isfinite(read(name, "".join(text), choose.choice([None, "2x2"])).basis).all()
        except latcode.InputError:
            refused += 1
    assert refused


def cells_of(*items):
    cells = np.empty(len(items), dtype=object)
    cells[:] = [np.array(item) for item in items]
    return cells


@pytest.mark.parametrize("name", ["basis", "B"])
@pytest.mark.parametrize("other", [cells_of(1, [1, 2, 3]), cells_of(1, 2, 3), "text"], ids=str)
def test_an_unrelated_variable_changes_nothing(read, name, other):
    content = saved(savemat, {name: np.moveaxis(ALAMOUTI, 0, 2), "extra": other})
    assert (read("a.mat", content).basis == ALAMOUTI).all()
    with pytest.raises(latcode.InputError, match="ambiguous"):
        read("a.mat", saved(savemat, {name: ALAMOUTI, "extra": other}))


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_octaves_other_formats_are_told_to_use_v7(tmp_path):
    options = ["-v4", "-binary", "-zip", "-hdf5", "-text"]
    script = "B = eye(2) + 1;" + "".join(f"save {o} a{o}.mat B;" for o in options)
    subprocess.run(["octave", "-qf", "--eval", script], cwd=tmp_path, check=True, timeout=60)
    for option in options:
        with pytest.raises(latcode.InputError, match="-v7"):
            latcode.load(tmp_path / f"a{option}.mat")


@pytest.mark.parametrize(("name", "cell"), [("a.txt", "1 "), ("a.csv", "1,")])
def test_a_text_just_past_the_limit_is_refused_unparsed(read, monkeypatch, name, cell):
    monkeypatch.delattr("latcode.formats.readers.evaluation.arithmetic.Floats.number")
    with pytest.raises(latcode.InputError, match="limit of 524288 numbers"):
        read(name, (cell * 1024 + "\n") * 512 + "1")


@pytest.mark.parametrize(
    ("format", "suffix"),
    [
        *((None, suffix) for suffix in ("npz", "npy", "mat", "json", "csv", "txt", "m", "wl", "h")),
        *(("generator", suffix) for suffix in ("txt", "csv", "npz", "json")),
        *(("dispersion", suffix) for suffix in ("m", "mat", "json")),
    ],
)
def test_mutated_exports_end_in_a_result_or_an_input_error(tmp_path, format, suffix):
    path, choose, refused = tmp_path / f"a.{suffix}", random.Random(f"{format}{suffix}"), 0
    latcode.export(latcode.load("alamouti"), path, format)
    original = path.read_bytes()
    marks = [b"", b"\0", b"\xff", b"1e999", b"-", b"9" * 30, *map(str.encode, '{}[](),;:=.\n"0')]
    for _ in range(int(os.environ.get("LATCODE_MUTATIONS", 40))):
        data = bytearray(original)
        for _ in range(choose.randint(1, 3)):
            place, start = choose.randrange(len(data)), choose.randrange(len(data))
            new = choose.choice([*marks, data[start : start + 9], choose.randbytes(1)])
            data[place : place + choose.choice([len(new), len(new), 0, 3, 40])] = new
        path.write_bytes(data)
        try:
            found = choose.choice([latcode.load, latcode.lattice])(path)
            assert np.isfinite(found.basis).all()
        except latcode.InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "text",
    [
        "clear all; close all; clc\nZ = diag([1 -1]); J = [0 -1; 1 0];\n"
        "B1 = eye(2); B2 = 1i*Z; B3 = J; B4 = -B2*B3;",
        "function W = weights(n)\nW = zeros(2,2,4);\nW(:,:,1) = eye(2);\nW(1,1,2) = 1i;\n"
        "W(2,2,2) = -1i; W(:,:,3) = [0 1; -1 0]';\nW(:,2,4) = [j; 0]; W(2,:,4) = [j 0];\nend",
        "A(:,:,1) = eye(2); A(:,:,2) = [0 -1; 1 0];\nB(:,:,1) = blkdiag(1, -1); "
        "B(:,:,2) = ones(2) - eye(2);",
        "A1 = eye(2); B1 = [1 0; 0 -1]; A2 = [0 -1; 1 0]; B2 = [0 1; 1 0];",
        "J = [0 -1; 1 0]; Z = [1i 0; 0 -1i];\nfor k = 0:1\n  B{2*k+1} = J^k;\n"
        "  B{2*k+2} = B{2*k+1}*Z;\nend",
        "f = @(a, b) [a, -conj(b); b, a'];\nbasis = cat(3, f(1,0), f(i,0), f(0,1), f(0,i));",
        "B = kron([1 0], eye(2)); u = reshape([0 1 -1 0], 2, 2);\n"
        "basis = cat(3, B(:,1:2), diag([i -i]), u, i*u.*u);",
        "z = DiagonalMatrix[{I, -I}]; r = 1/2 {{0, -2}, {2, 0}};\n"
        "basis = {IdentityMatrix[2], z};\nbasis = Join[basis, {r, r . basis[[2]]}];",
        "import numpy as np\nJ = np.array([[0, -1], [1, 0]])\nZ = np.diag([1j, -1j])\n"
        "basis = np.stack([np.eye(2), Z, J, J @ Z.conj().T.conj()], dtype=complex)",
        "basis = np.zeros((4, 2, 2), dtype=complex)\nbasis[0] = np.eye(2)\nbasis[1, 0, 0] = 1j\n"
        "basis[1, 1, 1] = -1j\nbasis[2] = [[0, -1], [1, 0]]\nbasis[3] = 1j * basis[2] * basis[2]",
        "tensor([[[1.+0.j, 0.+0.j],\n [0.+0.j, 1.+0.j]],\n\n [[0.+1.j, 0.+0.j],\n "
        "[0.+0.j, -0.-1.j]],\n\n [[0.+0.j, -1.+0.j],\n [1.+0.j, 0.+0.j]],\n\n"
        " [[0.+0.j, 0.+1.j],\n [0.+1.j, 0.+0.j]]], device='cuda:0',\n dtype=torch.complex128)",
    ],
    ids=range(11),
)
def test_scripts_that_compute_their_matrices(read, text):
    code = read("script.txt", text)
    assert (code.basis.tolist(), code.uncertainty) == (ALAMOUTI.tolist(), 0)


def test_the_convention_of_two_lists_is_said(read, caplog):
    read("a.m", "A = cat(3, [1 0], [0 1]);\nB = cat(3, [1 0], [0 -1]);")
    assert "Re(s_k)·A_k + i·Im(s_k)·B_k" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "for a = 1:4000\nfor b = 1:4000\nx = a" + ";" * 99 + "\nend\nend",
            "repeat past the limit",
        ),
        ("for a = 1:1e8\nx = a;\nend", "range is longer"),
        ("for a = 1:2\nB{a} = [1 a];", "no 'end'"),
        ("A = [1 1; 1 1];\nfor a = 1:40\nA = kron(A, A);\nend", "more than the limit"),
        ("B = ones(9999, 9999);", "more than the limit"),
        ("B{1} = [f(1); 1];\nfunction y = f(x)\ny = f(x);\nend", "nest deeper"),
        ("B{1} = [1 + 8*, 0; 0, 1];", "out of place"),
        ("B{1}0 = [1 0; 0 1];", "out of place"),
        ("A = [1 2; 3 4];\nB{1} = A(3, 1);", "line 2: 'A' has no such part"),
        ("A = [1 2; 3 4];\nB{1} = A*[1 2 3; 4 5 6; 7 8 9];", "line 2: .*cannot be multiplied"),
        ("basis = [[[1, 2], [3, 4]] * [[1, 0], [0, 1]]]", "two meanings"),
        ("B{1} = [1; 2];\nwhile 1\nB{1} = 2*B{1};\nend", "turns of this loop is not known"),
    ],
    ids=lambda value: value[:12],
)
def test_scripts_have_limits(read, text, cause):
    with pytest.raises(latcode.InputError, match=cause):
        read("a.m", text)
