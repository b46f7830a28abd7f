"""Small programs whose results a later release must repeat.

`RELEASE/bin/python tests/released/programs.py` records them for a release, in its folder here. A
program that fails under a release is not recorded, so programs for new features can be added.
"""

import hashlib
import json
import os
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np

import latcode

PROGRAMS = {}


def program(name, function, *arguments, **settings):
    PROGRAMS[name] = lambda: plain(function(*arguments, **settings))


def plain(value):
    """As JSON holds it. A long array becomes a digest, and floats lose their last digits."""
    array = np.round(np.asarray(value, dtype=np.complex128), 7) + 0
    if array.size > 16 or array.imag.any():
        return f"{array.shape} {hashlib.sha256(array.tobytes()).hexdigest()[:12]}"
    return array.real.tolist()


def written(name, text):
    Path(name).write_text(text)
    return name


def counts(code, **settings):
    [point] = latcode.simulate(code, trials=1500, seed=8, **settings).curves[0].points
    return point.errors, point.symbol_errors, point.bit_errors


def words(code, width, **kind):
    bits = np.random.default_rng(5).integers(0, 2, (100, width))
    return latcode.codebook(latcode.load(code), **kind).from_bits(bits)


def detected(soft, rx=2, **settings):
    random = np.random.default_rng(6)
    channels, received = random.normal(size=(2, 30, rx, 2, 2)) @ [1, 1j]
    decoder = latcode.Decoder(latcode.load("golden"), **settings)
    if soft:
        return np.round(decoder.soft(2 * received, channels, 0.7), 4)
    return decoder.decode(2 * received, channels, 0.7).symbols


def gram(name, text):
    return latcode.lattice(written(name, text)).gram


def basis(name, text):
    return latcode.load(written(name, text)).basis


def exported(name, **settings):
    latcode.export(latcode.load("silver"), name, **settings)
    return latcode.load(name).basis


def outage():
    [point] = (
        latcode.outage("alamouti", rx=2, bits_per_use=3, snr_db=9, samples=3000).curves[1].points
    )
    return point.outage.value, point.capacity.value


def figures(code):
    found = latcode.load(code)
    return found.min_det, found.normalized_min_det, found.decodability().exponent


for decoder in ("sphere", "zf", "mmse", "k-best"):
    program(f"counts of {decoder}", counts, "silver", rx=2, pam=4, snr_db=17, decoder=decoder)
    program(f"decisions of {decoder}", detected, False, pam=4, method=decoder)
    program(f"decisions of {decoder} on one antenna", detected, False, 1, pam=2, method=decoder)
for decoder in ("sphere", "zf", "mmse"):
    program(f"soft values of {decoder}", detected, True, pam=4, method=decoder)
program("counts with a line of sight", counts, "alamouti", rx=1, pam=4, snr_db=14, k_factor=2)
program("counts with pilots", counts, "golden", rx=2, pam=2, snr_db=12, pilots=2)
program("counts of a shaped code", counts, "golden", rx=2, bits=11, snr_db=14)
program("labels of PAM", words, "golden", 24, pam=8)
for rule in ({}, {"shaping": "first"}, {"shaping": "even"}):
    program(
        f"labels of 11 bits{''.join(f', {r}' for r in rule.values())}",
        words,
        "golden",
        11,
        bits=11,
        **rule,
    )
program("labels of a list", words, "qi-2x2-max", 9, bits=9, shaping="even")
program("labels of a Voronoi cell", words, "qi-2x2-max", 28, bits=28)
program("labels of a design", words, "design-2x1-6bpu", 12, bits=12)
program("a tall matrix", gram, "tall.txt", "2 1\n0 3\n1 -1\n4 0\n")
program("a tall matrix of decimals", gram, "tall.csv", "1.4142,0\n0.5773,1\n0,0.7071\n")
program("a wide matrix", gram, "wide.txt", "2 1 0\n0 3 1\n")
program("a square matrix", gram, "square.txt", "2 1\n0 3\n")
program("a matrix under its size", gram, "sized.txt", "2 3\n2 1 0\n0 3 1\n")
program("a closest point", lambda: latcode.lattice("E8").closest_point(np.arange(8) * 0.37))
program("a flatness factor", lambda: latcode.lattice("A2").flatness_factor(0.1).value)
program("a typed codeword", basis, "word.m", "X = [a, -2*conj(b); b, conj(a)];")
program("matrices in a script", basis, "list.m", "B1 = [1 0; 0 1];\nB2 = [0 1i; 1i 0];\n")
program("an export of unit volume", exported, "volume.npz", normalize="unit-volume")
program("a rounded export", exported, "rounded.csv", digits=5)
program("an outage", outage)
for label in ("golden", "silver", "qm3-2x2-max"):
    program(f"figures of {label}", figures, label)


def results():
    found = {}
    for name, run in PROGRAMS.items():
        try:
            found[name] = run()
        except Exception as error:
            print(f"Not recorded: {name}: {error}")
    return found


if __name__ == "__main__":
    file = Path(__file__).resolve().with_name(latcode.__version__) / "computed.json"
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        os.environ["LATCODE_CATALOG"] = scratch
        lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in results().items())
        file.write_text("{\n" + ",\n".join(lines) + "\n}\n")
