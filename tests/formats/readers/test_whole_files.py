"""Whole papers, pages and scripts, each against the formula that it defines.

The files and these formulas were written by a model that had not seen the readers. The Python
files end in .txt, so that no tool takes them for the project's own.
"""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy import conj as c
from numpy import exp, pi, sqrt

import latcode

w = exp(2j * pi / 3)
QAM, PAM, HEX = [1, 1j], [1], [1, w]


def code(name, symbols, ring, f):
    return {
        "name": name,
        "symbols": [(s, list(ring)) for s in symbols.split()],
        "matrix": lambda v: np.array(f(*v), dtype=complex),
    }


def alam(a, b):
    return np.array([[a, b], [-c(b), c(a)]])


def golden(a, b, e, d):
    t, u = (1 + sqrt(5)) / 2, (1 - sqrt(5)) / 2
    p, q = 1 + 1j - 1j * t, 1 + 1j - 1j * u
    return np.array(
        [[p * (a + b * t), p * (e + d * t)], [1j * q * (e + d * u), q * (a + b * u)]]
    ) / sqrt(5)


def qostbc(a, b, e, d):
    e, d = e * exp(1j * pi / 4), d * exp(1j * pi / 4)
    return [[a, b, e, d], [-c(b), c(a), -c(d), c(e)], [-c(e), -c(d), c(a), c(b)], [d, -e, -b, a]]


def ciod(*u):
    x = np.array(u) * exp(0.5j * np.arctan(2))
    t = x.real + 1j * np.roll(x.imag, 2)
    z = np.zeros((2, 2))
    return np.block([[alam(t[0], t[1]), z], [z, alam(t[2], t[3])]])


def h3(a, b, e):
    e = e / sqrt(2)
    return [
        [a, b, e],
        [-c(b), c(a), e],
        [c(e), c(e), (-a - c(a) + b - c(b)) / 2],
        [c(e), -c(e), (b + c(b) + a - c(a)) / 2],
    ]


def o4(a, b, e, d):
    return np.array([[a, b, e, d], [-b, a, -d, e], [-e, d, a, -b], [-d, -e, b, a]])


def silver(a, b, e, d):
    z = np.array([[1 + 1j, -1 + 2j], [1 + 2j, 1 - 1j]]) @ [e, d] / sqrt(7)
    return alam(a, b).T + np.diag([1, -1]) @ alam(*z).T


def cda3(*a):
    B = np.vander(2 * np.cos(2 * pi * np.array([1, 2, 4]) / 7), 3, increasing=True)
    x, y, z = B @ a[:3], B @ a[3:6], B @ a[6:]
    return [[x[0], y[0], z[0]], [w * z[1], x[1], y[1]], [w * y[2], w * z[2], x[2]]]


def idx(fmt, n, start=1):
    return " ".join(fmt % k for k in range(start, start + n))


V3 = np.vander(exp(1j * pi * np.array([1, 7, 13]) / 9), 3, increasing=True) / sqrt(3)
r2, r3, r = sqrt(2), sqrt(3), (sqrt(5) - 1) / 2
ph, rt, g = exp(0.5j), exp(0.25j), exp(1j * pi / 8)
co, si = np.cos(np.arctan(2) / 2), np.sin(np.arctan(2) / 2)


def abba(p, a, b, e, d):
    A, B = alam(a, b), alam(p * e, p * d)
    return np.block([[A, B], [B, A]])


def combined(s1, s2, s3, s4):
    a = 1 / sqrt(2)
    b = (1 - sqrt(7) + 1j * (1 + sqrt(7))) / (4 * sqrt(2))
    d = -1j * b
    return [[a * s1 + b * s3, -a * c(s2) - d * c(s4)], [a * s2 + b * s4, a * c(s1) + d * c(s3)]]


def ciod2(*d):
    x = np.array(d) * exp(0.5j * np.arctan(2))
    return sqrt(2) * np.diag(x.real + 1j * x.imag[::-1])


def qo(a, b, e, d):
    A, B = alam(a, b), alam(t * e, t * d)
    return np.block([[A, B], [-c(B), c(A)]]) / 2


t, z9, rg = exp(1j * pi / 4), exp(2j * pi / 9), sqrt(2 + w)

EXPECTED = {
    "golden_complexity.tex": {"codes": [code("X", "a b c d", QAM, golden)]},
    "qostbc_rotation_letter.tex": {"codes": [code("C", idx("s_%d", 4), QAM, qostbc)]},
    "ciod_four_antennas.tex": {"codes": [code("S", idx("u_%d", 4), QAM, ciod)]},
    "hex_division_algebra.tex": {
        "codes": [
            code(
                "X",
                "a_0 a_1 b_0 b_1",
                HEX,
                lambda a, b, e, d: [
                    [a + b * r2, (1 + 2 * w) * (e - d * r2)],
                    [e + d * r2, a - b * r2],
                ],
            )
        ]
    },
    "thesis_chapter3.tex": {
        "codes": [
            code("G_2", "x_1 x_2", QAM, alam),
            code("H_3", "x_1 x_2 x_3", QAM, h3),
            code("O_4", idx("p_%d", 4), PAM, o4),
        ]
    },
    "silver_fast_decoding.tex": {"codes": [code("X", idx("s_%d", 4), QAM, silver)]},
    # The file's own right-hand side carries a ^T, so D is 4 x 2.
    "dsttd_receiver.tex": {
        "codes": [
            code(
                "D",
                idx("d_%d", 4, 0),
                QAM,
                lambda a, b, e, d: np.hstack([alam(a, b), alam(e, d)]).T / 2,
            )
        ]
    },
    "tunable_code_draft.tex": {"refuse": "line 25: .*--set kappa="},
    "alamouti_ber.m": {"codes": [code("X", "s1 s2", QAM, lambda a, b: alam(a, b).T / r2)]},
    "abba_encode.m": {
        "codes": [
            code(
                "C",
                idx("x(%d)", 4),
                QAM,
                lambda a, b, e, d: (
                    np.block([[alam(a, b), alam(e, d)], [alam(e, d), alam(a, b)]]) / 2
                ),
            )
        ]
    },
    "diag_rotated_sim.m": {"codes": [code("S", idx("u(%d)", 3), QAM, lambda *u: np.diag(V3 @ u))]},
    "compare_mindet.m": {
        "codes": [
            code("Xa", idx("s(%d)", 2), QAM, alam),
            code("Xg", idx("s(%d)", 4), QAM, golden),
            code(
                "Xt",
                idx("s(%d)", 4),
                QAM,
                lambda a, b, e, d: (
                    np.array([[a + ph * b, rt * (e + ph * d)], [rt * (e - ph * d), a - ph * b]])
                    / r2
                ),
            ),
        ]
    },
    "cda3_codeword.m": {"codes": [code("X", idx("a(%d)", 9), HEX, cda3)]},
    "golden_stbc.py": {"codes": [code("X", "a b c d", QAM, golden)]},
    "ostbc34.py": {
        "codes": [
            code(
                "G",
                "s1 s2 s3",
                QAM,
                lambda a, b, e: [
                    [a, b, e, 0],
                    [-c(b), c(a), 0, e],
                    [-c(e), 0, c(a), -b],
                    [0, -c(e), c(b), a],
                ],
            )
        ]
    },
    "pam_dispersion.py": {
        "codes": [
            code(
                "X",
                idx("a[%d]", 4, 0),
                PAM,
                lambda a, b, e, d: [
                    [a + r2 * b, r3 * (e + r2 * d)],
                    [r3 * (e - r2 * d), a - r2 * b],
                ],
            )
        ]
    },
    "parity_slot.py": {"refuse": "line 18: the product of s1 and s2 is not real-linear"},
    "matrix_c_notes.md": {
        "codes": [
            code(
                "X",
                idx("S_%d", 4),
                QAM,
                lambda a, b, e, d: (
                    np.array([[a + 1j * r * d, r * b + e], [b - r * e, 1j * r * a + d]])
                    / sqrt(1 + r * r)
                ),
            )
        ]
    },
    "relay_codes.rst": {
        "codes": [
            code("X_d", "u_1 u_2", QAM, lambda a, b: np.diag([a * co + b * si, -a * si + b * co])),
            code(
                "X_c",
                "u_1 u_2 u_3",
                QAM,
                lambda a, b, e: np.array([[a, g * e, g * b], [b, a, g * e], [e, b, a]]) / r3,
            ),
        ]
    },
    "homework5.txt": {
        "codes": [
            code("G3", "x1 x2 x3 x4", QAM, lambda *x: np.vstack([o4(*x)[:, :3], c(o4(*x)[:, :3])]))
        ]
    },
    "combined_alamouti_2x2.tex": {"codes": [code("X", idx("s_%d", 4), QAM, combined)]},
    "lecture_slides.tex": {
        "codes": [
            code("X_A", idx("z_%d", 2), QAM, alam),
            code(
                "X_O",
                idx("z_%d", 3),
                QAM,
                lambda a, b, e: (
                    2
                    / sqrt(3)
                    * np.array(
                        [
                            [a, 0, b, -e],
                            [0, a, c(e), c(b)],
                            [-c(b), -e, c(a), 0],
                            [c(e), -b, 0, c(a)],
                        ]
                    )
                ),
            ),
            code("X_Q", idx("z_%d", 4), QAM, lambda *z: abba(exp(1j * pi / 6), *z)),
        ]
    },
    "cubic_diagonal_hex.tex": {
        "codes": [
            code(
                "C",
                idx("q_%d", 3),
                HEX,
                lambda a, b, e: (
                    np.diag([a + z9**k * b + z9 ** (2 * k) * e for k in (1, 4, 7)]) / sqrt(3)
                ),
            )
        ]
    },
    "real_symbols_2x2.tex": {
        "codes": [
            code(
                "S",
                idx("r_%d", 6),
                PAM,
                lambda a, b, e, d, f, g: [
                    [a + 1j * b + t * f, -e + 1j * d - t * g],
                    [e + 1j * d + t * g, a - 1j * b + t * f],
                ],
            )
        ]
    },
    "workshop_six_slot.tex": {"refuse": "row 4 has five entries, and row 1 has four"},
    "silver_fer.m": {"codes": [code("Xs", idx("x(%d)", 4), QAM, lambda *x: silver(*x) / sqrt(2))]},
    "ciod2_tx.m": {"codes": [code("S", idx("d(%d)", 2), QAM, ciod2)]},
    "vlc_pam_link.m": {
        "codes": [
            code(
                "G",
                idx("a(%d)", 4),
                PAM,
                lambda a, b, e, d: [[a, b, e], [-b, a, -d], [-e, d, a], [-d, -e, b]],
            )
        ]
    },
    "four_tx_codes.py": {
        "codes": [
            code(
                "D",
                idx("s[%d]", 4, 0),
                QAM,
                lambda a, b, e, d: np.hstack([alam(a, b), alam(e, d)]) / 2,
            ),
            code("Q", idx("s[%d]", 4, 0), QAM, qo),
        ]
    },
    "eisenstein_nvd.py": {
        "codes": [
            code(
                "M",
                idx("x[%d]", 4, 0),
                HEX,
                lambda a, b, e, d: [
                    [a + 1j * b, rg * (e - 1j * d)],
                    [rg * (e + 1j * d), a - 1j * b],
                ],
            )
        ]
    },
    "lab_handout.md": {
        "codes": [code("C", "a b c d", QAM, lambda *s: abba(t, *s)[:, :3] / sqrt(3))]
    },
    "design_memo.txt": {
        "codes": [
            code(
                "X",
                "s1 s2 s3 s4",
                QAM,
                lambda a, b, e, d: (
                    np.array([[a + t * b, e + t * d], [(3 + 4j) / 5 * (e - t * d), a - t * b]])
                    / sqrt(2)
                ),
            )
        ]
    },
}
FOLDER = Path(__file__).parent / "whole_files"


def basis_of(expected):
    units = np.eye(len(expected["symbols"]), dtype=complex)
    pairs = zip(units, expected["symbols"], strict=True)
    return np.array([expected["matrix"](unit * g) for unit, (_, ring) in pairs for g in ring])


def check(folder, name, encoding, line_end):
    text = next(FOLDER.glob(f"{name}*")).read_text("utf-8")
    (path := folder / name).write_bytes(text.replace("\n", line_end).encode(encoding))
    codes = EXPECTED[name].get("codes", [])
    if len(codes) == 1:
        np.testing.assert_allclose(latcode.load(path).basis, basis_of(codes[0]), atol=1e-12)
        return
    with pytest.raises(latcode.InputError, match=EXPECTED[name].get("refuse", "--pick")) as refusal:
        latcode.load(path)
    sizes = ["×".join(map(str, basis_of(own).shape[1:])) for own in codes]
    assert re.findall(r"in line \d+ \((\d×\d)\)", str(refusal.value)) == sizes
    for number, own in enumerate(codes, start=1):
        for pick in (number, own["name"]):
            np.testing.assert_allclose(
                latcode.load(path, pick=pick).basis, basis_of(own), atol=1e-12
            )


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_is_read_or_refused_with_its_cause(tmp_path, name):
    check(tmp_path, name, "utf-8", "\n")


@pytest.mark.sampled
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
@pytest.mark.parametrize("name", EXPECTED)
def test_encodings_and_line_ends_change_nothing(tmp_path, name, encoding, line_end):
    check(tmp_path, name, encoding, line_end)
