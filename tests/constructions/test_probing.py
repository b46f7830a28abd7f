"""Encoders of a stream, probed in Python and by the manual's recipe in Octave."""

import itertools
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import latcode


def stream_encoder(stream):
    """Time runs down the rows."""
    first, second = stream[0::2], stream[1::2]
    frame = np.empty((len(stream), 2), dtype=stream.dtype)
    frame[0::2], frame[1::2] = np.c_[first, second], np.c_[-second, first].conj()
    return frame


def test_a_stream_encoder_gives_the_code_of_one_block():
    code = latcode.from_function(stream_encoder, symbols=2, transpose=True)
    assert (code.basis == latcode.load("alamouti").basis).all()
    assert (code.label, code.normalized_min_det) == ("stream_encoder", pytest.approx(0.5))


def test_real_symbols_give_one_matrix_each():
    code = latcode.from_function(stream_encoder, symbols=2, real=True)
    assert code.basis.tolist() == [[[1, 0], [0, 1]], [[0, 1], [-1, 0]]]


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_random_linear_encoders_are_recovered(dtype):
    generator = np.random.default_rng(0)
    for _ in range(10):
        basis, buffer = generator.normal(size=(6, 2, 3, 2)) @ [1, 1j], np.empty((1, 2, 3), dtype)

        def encoder(symbols, basis=basis, buffer=buffer):
            buffer[0] = np.tensordot(symbols.view(float), basis, 1)
            symbols[:] = 0
            return buffer

        np.testing.assert_allclose(latcode.from_function(encoder, 3).basis, basis, atol=1e-6)


@pytest.mark.parametrize(
    "encoder",
    [
        lambda s: [[s[0], s[1] + 1]],
        lambda s: [[s[0], s[1], s[0] * s[1]]],
        lambda s: [[s[0], s[1], abs(s[1])]],
        lambda s: [s / max(np.linalg.norm(s), 1)],
        lambda s: [np.clip(s.real, -7, 7) + 1j * s.imag],
        lambda s: [s + 1e-7 * s**2],
    ],
)
def test_the_witness_shows_that_an_encoder_is_not_linear(encoder):
    with pytest.raises(latcode.InputError, match="not linear") as refusal:
        latcode.from_function(encoder, symbols=2)
    listed = re.search(r"\[(.*)\]", str(refusal.value))[1]
    witness = np.array([complex(number) for number in listed.split(",")])
    units = np.kron(np.eye(2), [[1], [1j]])
    total = np.tensordot(witness.view(float), [encoder(unit) for unit in units], 1)
    assert np.abs(encoder(witness) - total).max() > 1e-9


def test_an_encoder_with_a_memory_is_refused():
    calls = itertools.count()
    with pytest.raises(latcode.InputError, match="not linear"):
        latcode.from_function(lambda s: [s * (-1) ** (next(calls) // 4)], symbols=2)


@pytest.mark.parametrize(
    ("encoder", "symbols", "cause"),
    [
        (stream_encoder, 3, "fails for the symbols .1, 0, 0.: ValueError"),
        (lambda s: s, 2, r"shape \(2,\), and not one matrix"),
        (lambda s: None, 2, "no matrix of finite numbers"),
        (lambda s: [s.real], 2, "real=True"),
        (lambda s: [s[:2]], 3, "fewer symbols"),
        (lambda s: [[s[0] + s[1]]], 2, "dependent"),
        ("golden", 2, "must be a function"),
        (stream_encoder, 0, "too small"),
    ],
)
def test_what_is_no_encoder_is_refused(encoder, symbols, cause):
    with pytest.raises(latcode.InputError, match=cause):
        latcode.from_function(encoder, symbols=symbols)


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
@pytest.mark.parametrize("last_line", ["", "out = out / norm(out, 'fro');"])
def test_the_manuals_recipe_probes_a_stream_encoder_in_octave(tmp_path, last_line):
    manual = (Path(__file__).parents[2] / "docs" / "codewords.md").read_text("utf-8")
    (tmp_path / "probe.m").write_text(re.search(r"(?s)```matlab\n(.*?)```", manual)[1])
    (tmp_path / "my_encoder.m").write_text(
        "function out = my_encoder(in)\npairs = reshape(in, 2, []); out = [];\n"
        "for pair = pairs\nout = [out, pair, [0 -1; 1 0] * conj(pair)];\nend\n" + last_line
    )
    command = ["octave", "-qf", "probe.m"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    if last_line:
        assert re.search(r"not linear at \[.*i.*\]", done.stderr)
        assert not (tmp_path / "code.mat").exists()
    else:
        code = latcode.load(tmp_path / "code.mat")
        assert (code.basis == latcode.load("alamouti").basis).all()
