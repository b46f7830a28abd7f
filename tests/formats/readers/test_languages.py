"""Random scripts give what Octave and NumPy give, or are refused; mangled ones never crash.

LATCODE_SCRIPTS sets the number of scripts of each language.
"""

import os
import random
import shutil
import subprocess
import time
import tracemalloc
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import latcode
from latcode.formats.readers.evaluation.arithmetic import EXACT, FLOATS
from latcode.formats.readers.evaluation.evaluator import Evaluator
from latcode.formats.readers.evaluation.state import Task
from latcode.formats.readers.parsing.languages import programs_of
from latcode.formats.readers.parsing.tree import Node

SCRIPTS = int(os.environ.get("LATCODE_SCRIPTS", 200))

# Each capital letter in braces is replaced by one of its own forms: N is a number, M a matrix, V a
# row, K an index, and S or T a statement.
MATLAB = {
    "N": "2|3|0.5|1i|2j|a|b|-{N}|+{N}|{N}+{N}|{N} - {N}|{N}*{N}|{N}/{N}|{N}^{K}|{N}^-{K}|({N})|"
    "{K}^{K}^{K}|{N}'|{N}.^{K}|2\\{N}|sqrt({N})|conj({N})|real({N})|abs({N})|f({N})|A({K},{K})|"
    "B({K})|B(end)|A(end,1)|v({K})|exp(1i*pi/{K})|({N})^(1/3)|nthroot(-{K},3)|v*v'|sum({V})",
    "K": "1|2|1|2|1|2|k",
    "V": "v|[{N} {N}]|[{N}, {N}]|[{N} -{N}]|A({K},:)|B(:,{K}).'|(1:2)|v([2 1])|{V}*{M}|v(end:-1:1)",
    "M": "A|B|eye(2)|[{N} {N}; {N}, {N}]|[{V}; {V}]|[{V}' {V}.']|-{M}|{M}'|{M}.'|{M}*{M}|{M}.*{M}|"
    "{M}+{M}|{M} - {N}|{N}*{M}|{M}/{N}|{M}^{K}|{M}.^{K}|({M})|{M}^2'|diag({V})|conj({M})|"
    "{V}'*{V}|{M}+{V}|kron({V},{V}')|reshape([{V} {V}],2,2)|A([2 1],:)|fliplr({M})|{M}./{N}|"
    "blkdiag({N},{N})|repmat({V},2,1)|cat(1,{V},{V})|reshape(B(:),2,[])|flipud({M})",
    "S": "a = {N};|b = {N};|A = {M};|B = {M};|v = {V};|A({K},{K}) = {N};|B(:,{K}) = {V};|B = A;|"
    "A({K}+1) = {N};|f = @(x) x*a + {N};|for k = 1:2, {S} {S} end|a += {N};|B({K},:) = {N};|"
    "if real({N}) > 1, {S} else, {S} end|switch k, case 1, {S} otherwise, {S} end",
}
NUMPY = {
    "N": "2|3|0.5|1j|2j|a|b|-{N}|+{N}|{N}+{N}|{N} - {N}|{N}*{N}|{N}/{N}|{N}**{K}|{N}**-{K}|({N})|"
    "2**{K}**2|np.sqrt({N})|np.conj({N})|({N}).real|abs({N})|f({N})|A[{K},{K}]|B[{K}][{K}]|"
    "B[-1,0]|v[{K}]|np.exp(1j*np.pi/3)|({N})**(1/3)|(v @ v)|np.sum({M})|(7 // 2)|(-7 % 3)",
    "K": "0|1|0|1|0|1|k",
    "V": "v|np.array([{N}, {N}])|A[{K}]|B[:,{K}]|np.arange(2)|v[::-1]|({V} @ {M})|({M} @ {V})|v.T|"
    "np.array([{N}] * 2)|np.array([{N} * n for n in range(2)])|sum({M})|np.diag({M})",
    "M": "A|B|np.eye(2)|np.array([[{N}, {N}], [{N}, {N}]])|np.array([{V}, {V}])|-{M}|({M}).T|"
    "{M}*{M}|{M} @ {M}|{M}+{M}|{M} - {N}|{N}*{M}|{M}/{N}|{M}**2|({M})|np.diag({V})|({M}).conj()|"
    "{M}*{V}|np.vstack([{V}, {V}])|np.stack([{V}, {V}], axis=1)|A[::-1]|A.copy()|"
    "np.hstack([{V}, {V}]).reshape(2, 2)|np.zeros((2, 2))|np.zeros((2, 2), dtype=complex)",
    "S": "a = {N}|b = {N}|A = {M}|B = {M}|v = {V}|A[{K},{K}] = {N}|B[:,{K}] = {V}|B = A|"
    "a, b = b, a|f = lambda x: x*a + {N}|f = lambda x, a=a: x*a|a += {N}|A *= 2|v[{K}] = {N}|"
    "B[{K}][0] += {N}|\nfor k in range(2): {T}\n|\nif k: {T}\nelse: {T}\n",
    "T": "a = {N}|A = {M}|B[{K},{K}] = {N}|v = {V}|B = A|b = a",
}
MATLAB_START = (
    "a = 2; b = 1+1i; k = 1; v = [1 -2i]; A = [1 2; 3i 4]; B = [0 1; 2 -1]; f = @(x) b*x;"
)
NUMPY_START = (
    "import numpy as np\na = 2; b = 1+1j; k = 1; v = np.array([1, -2j]); f = lambda x: b*x\n"
    "A = np.array([[1, 2], [3j, 4]]); B = np.array([[0, 1], [2, -1]])"
)


def grown(grammar, letter, choose, depth):
    forms = grammar[letter].split("|")
    form = choose.choice(forms if depth > 0 else [f for f in forms if "{" not in f])
    first, *rest = form.split("{")
    return first + "".join(grown(grammar, part[0], choose, depth - 1) + part[2:] for part in rest)


def scripts(grammar, start):
    for seed in range(SCRIPTS):
        choose = random.Random(seed)
        lines = [grown(grammar, "S", choose, 3) for _ in range(choose.randint(0, 4))]
        yield "\n".join([start, *lines, f"R = {grown(grammar, 'M', choose, 3)};"])


def check_against(texts, results, suffix):
    compared = 0
    for text, expected in zip(texts, results, strict=True):
        # Rounding on a branch cut or in a large power is not what is tested.
        if expected is None or np.abs(expected).max() > 1e9:
            continue
        for arithmetic in (FLOATS, EXACT):
            try:
                evaluator = Evaluator(programs_of(text, suffix)[0], Task(arithmetic))
                with np.errstate(all="ignore"):
                    found = evaluator.numeric(Node("name", 1, "R"), evaluator.top.end)
            except latcode.InputError:
                continue
            found = np.atleast_2d(np.array(found, dtype=complex))
            assert found.shape == expected.shape, text
            np.testing.assert_allclose(found, expected, 1e-7, 1e-7, err_msg=text)
            compared += arithmetic is EXACT
    print(f"{compared} of {len(texts)} scripts were compared")
    assert compared > len(texts) / 2


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_random_scripts_mean_what_they_mean_to_octave(tmp_path):
    texts = list(scripts(MATLAB, MATLAB_START))
    for number, text in enumerate(texts):
        (tmp_path / f"t{number}.txt").write_text(text)
    driver = (
        f"for n = 0:{len(texts) - 1}, try, eval(fileread(sprintf('t%d.txt', n)));"
        "printf('%.17g ', size(R), real(R), imag(R)); end, printf('\\n'); end"
    )
    command = ["octave", "-qf", "--eval", driver]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=300).splitlines()
    results = []
    for numbers in (np.array(line.split(), dtype=float) for line in lines):
        if len(numbers) and np.isfinite(numbers).all():
            real, imaginary = numbers[2:].reshape(2, int(numbers[1]), int(numbers[0]))
            results.append((real + 1j * imaginary).T)
        else:
            results.append(None)
    check_against(texts, results, ".m")


def test_random_scripts_mean_what_they_mean_to_numpy():
    texts, results = list(scripts(NUMPY, NUMPY_START)), []
    for text in texts:
        variables = {}
        try:
            with warnings.catch_warnings(action="ignore"):
                exec(text, variables)
            results.append(np.atleast_2d(variables["R"]).astype(complex))
        except (ArithmeticError, TypeError, ValueError, RecursionError):
            results.append(None)
    check_against(texts, results, ".py")


WHOLE_FILES = sorted((Path(__file__).parent / "whole_files").iterdir())
MARKS = ["", *"{}[]()&^_*,;:=$%#'\"\\.1 \n", "end", "\\\\", r"\in", r"\sum_k", "1e999", "@", "..."]


@pytest.mark.sampled
@pytest.mark.parametrize("path", WHOLE_FILES, ids=lambda path: path.name)
def test_mangled_files_are_read_or_refused_within_the_caps(tmp_path, path):
    original, choose = path.read_text("utf-8"), random.Random(path.name)
    target = tmp_path / path.name.replace(".py.txt", ".py")
    for _ in range(int(os.environ.get("LATCODE_MUTATIONS", 12))):
        text = original
        for _ in range(choose.randint(1, 8)):
            place, start = choose.randrange(len(text)), choose.randrange(len(text))
            new = choose.choice([choose.choice(MARKS), text[start : start + choose.randint(1, 40)]])
            text = text[:place] + new + text[place + choose.choice([0, 0, 1, 3, 30]) :]
        target.write_text(text, "utf-8")
        start = time.process_time()
        with suppress(latcode.InputError):
            assert np.isfinite(latcode.load(target, pick=choose.choice([None, 1])).basis).all()
        assert time.process_time() - start < 60, text


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("suffix", "start", "piece", "end"),
    [
        ("m", "X = [", "s1+", "s2];"),
        ("m", "X = [", "0.123456*s1 + ...\n", "s2];"),
        ("m", "X = [", "s1, ", "s2];"),
        ("txt", "", "1+", "1"),
        ("py", "X = np.array([[", "2*s1 + ", "s2]])"),
        ("tex", r"\begin{bmatrix}", "s_1+", r"s_2\end{bmatrix}"),
        ("wl", "", "{", ""),
    ],
)
def test_a_huge_expression_is_refused_before_it_is_parsed(tmp_path, suffix, start, piece, end):
    (path := tmp_path / f"a.{suffix}").write_text(start + piece * (10**7 // len(piece)) + end)
    tracemalloc.start()
    try:
        with pytest.raises(latcode.InputError, match="limit"):
            latcode.load(path)
        assert tracemalloc.get_traced_memory()[1] < 150e6
    finally:
        tracemalloc.stop()
