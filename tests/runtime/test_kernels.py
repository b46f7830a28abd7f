"""The kernels' cache, their plain Python form, and compilation without Numba's private parts."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from latcode.runtime import kernels, sources

# Nodes are left out: only compiled code fuses a product with a sum, which can reorder tied symbols.
DECODING = """
import json, numpy as np, latcode
random, found = np.random.default_rng(5), []
for name, settings in CASES:
    decoder = latcode.Decoder(name, **settings)
    channels, noise = random.normal(size=(2, 9, 2, 2, 2)) @ [1, 1j]
    received = channels @ latcode.encode(name, decoder.codebook.sample(9, random)) + 1.5 * noise
    decided = decoder.decode(received, channels, 4.5)
    ratios = decoder.soft(received[:1], channels[:1], 4.5, clip=1)
    found += [*decided.symbols.ravel().tolist(), *ratios.ravel().tolist()]
point = latcode.simulate("alamouti", rx=1, pam=4, snr_db=8, trials=24).curves[0].points[0]
print(json.dumps([*found, point.errors, point.bit_errors]))
"""
PAM_CASES = [
    ("golden", {"pam": 2}),
    ("silver", {"pam": 4, "groups": "always"}),
    ("golden", {"pam": 4, "method": "k-best", "survivors": 3}),
]
SHAPED_CASES = [("golden", {"bits": 17}), ("golden", {"bits": 9, "shaping": "first"})]
# Each of these is a way in which a later Numba might differ.
CHANGES = {
    "a method's parameters": "from numba.core.codegen import JITCodeLibrary as Library\n"
    "old = Library._optimize_final_module\n"
    "Library._optimize_final_module = lambda self, level=0: old(self)\n",
    "a module": "import sys; sys.modules['latcode.runtime.numba_shortcuts'] = None\n",
    "what a method needs": "from latcode.runtime.numba_shortcuts import _Lean\n"
    "_Lean._optimize_final_module = lambda self: self.an_attribute_that_has_gone\n",
}


def output(program, folder=None, **environment):
    command = [sys.executable, "-B", "-c", program]
    return subprocess.check_output(command, cwd=folder, env=os.environ | environment, text=True)


def assert_decodes_as_here(capsys, cases, opening="", **environment):
    program = f"CASES = {cases}\n{DECODING}"
    exec(program, {})
    expected = json.loads(capsys.readouterr().out)
    found = json.loads(output(opening + program, **environment))
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("cases", [PAM_CASES, pytest.param(SHAPED_CASES, marks=pytest.mark.slow)])
def test_kernels_run_as_plain_python(capsys, cases):
    assert_decodes_as_here(capsys, cases, NUMBA_DISABLE_JIT="1")


@pytest.fixture
def package(tmp_path):
    """A kernel that calls a step in another file, which reads a constant in a third."""
    files = {
        "__init__": "",
        "unrelated": "",
        "constants": "FACTOR = 2\n",
        "steps": "from latcode.runtime.kernels import inner\n"
        "from own import (\n    constants,\n)\n"
        "@inner\ndef scaled(x):\n    return constants.FACTOR * x\n",
        "top": "from latcode.runtime.kernels import lean_kernel\n"
        "from own.steps import scaled\n"
        "@lean_kernel\ndef run(x):\n    return scaled(x)\n",
    }
    (tmp_path / "own").mkdir()
    for name, text in files.items():
        (tmp_path / "own" / f"{name}.py").write_text(text)
    return tmp_path / "own"


def value_and_hits(package, opening=""):
    program = "from own.top import run; print(run(21), sum(run.stats.cache_hits.values()))"
    folder = str(package.parent / "cache")
    return output(opening + program, package.parent, NUMBA_CACHE_DIR=folder).split()


def test_an_edit_to_what_a_kernel_depends_on_takes_effect(package):
    assert value_and_hits(package) == ["42", "0"]
    (package / "unrelated.py").write_text("OTHER = 1\n")
    assert value_and_hits(package) == ["42", "1"]
    (package / "constants.py").write_text("FACTOR = 3\n")
    assert value_and_hits(package) == ["63", "0"]
    assert len(list(package.parent.rglob("*.nbi"))) == 1


def test_the_shaped_searches_depend_on_each_codebooks_labels(monkeypatch):
    read, modules = sources._read, set()
    monkeypatch.setattr(sources, "_read", lambda root, name: modules.add(name) or read(root, name))
    sources.source_digest.__wrapped__("latcode.decoding.detectors.shaped.quick_search")
    assert {f"latcode.codebooks.{name}" for name in ("listed", "enumerative", "voronoi")} <= modules
    assert "latcode.runtime.lanes.compiled" in modules


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_numba_still_compiles_and_caches(package, change):
    assert [value_and_hits(package, CHANGES[change]) for _ in range(2)] == [
        ["42", "0"],
        ["42", "1"],
    ]


def test_a_changed_method_is_noticed(monkeypatch):
    if not kernels.HAS_SHORTCUTS:
        pytest.skip("this Numba has changed already")
    monkeypatch.setattr("numba.core.caching.Cache.flush", lambda self, more: None)
    assert not kernels.shortcuts.are_usable()


@pytest.mark.slow
def test_the_decoder_compiles_without_the_shortcuts(capsys, tmp_path):
    opening = CHANGES["a module"]
    assert_decodes_as_here(capsys, PAM_CASES[:1], opening, NUMBA_CACHE_DIR=str(tmp_path))
