"""A text gives the code that its author means, or a refusal with the cause.

Each code is compared with its formula in floating point, on the generators of its symbols' sets.
"""

import numpy as np
import pytest

import latcode

OMEGA, EIGHTH = np.exp(2j * np.pi / 3), np.exp(1j * np.pi / 4)
QAM, HEX, PAM, TURNED = (1, 1j), (1, OMEGA), (1,), (EIGHTH, 1j * EIGHTH)

TEX = r"\begin{bmatrix} u_1 & -u_2^* \\ u_2 & u_1^* \end{bmatrix}"
CODE = rf"\[ C = {TEX} \]" + "\n"
M = "[u1, -conj(u2); u2, conj(u1)]"
M_INDEXED = "[u(1), -conj(u(2)); u(2), conj(u(1))]"
PY = "np.array([[u1, -np.conj(u2)], [u2, np.conj(u1)]])"
PY_INDEXED = "np.array([[u[0], -np.conj(u[1])], [u[1], np.conj(u[0])]])"


def alamouti(a, b):
    return np.array([[a, -np.conj(b)], [b, np.conj(a)]])


def basis_of(word, *sets):
    units = np.eye(len(sets), dtype=complex)
    return np.array([word(*(unit * g)) for unit, own in zip(units, sets, strict=True) for g in own])


@pytest.fixture
def read(tmp_path):
    def load(suffix, text, **options):
        (path := tmp_path / f"code.{suffix}").write_text(text, "utf-8")
        return latcode.load(path, **options)

    return load


def cases(rows):
    return pytest.mark.parametrize(",".join(rows[0]), rows[1:], ids=range(len(rows) - 1))


@cases(
    [
        ("suffix", "text"),
        # Text that the codeword does not need.
        ("tex", "With $K=2$ users we send\n" + CODE + "and with $K=3$ we wait."),
        ("tex", CODE + r"The antenna hears \[ v = f_1 u_1 + f_2 u_2 + w. \]"),
        ("tex", CODE + r"One word is \[ C = \begin{bmatrix} j & -1 \\ 1 & -j \end{bmatrix}. \]"),
        ("tex", CODE + r"For example, $u_1 = 1+j$ and $u_2 = 3$ give energy 22."),
        (
            "tex",
            CODE + r"Then $C^H C = (|u_1|^2+|u_2|^2) I_2$ and $\int_0^\infty f \, dx < [0,1)$.",
        ),
        ("tex", CODE + r"Here $E[|u_k|^2] = 1$ and $u_k \sim \mathcal{CN}(0,1)$ for $i = 1, 2$."),
        ("tex", CODE + r"\[ G = \begin{bmatrix} h_1 & h_2 \\ h_2^* & -h_1^* \end{bmatrix} \]"),
        ("tex", CODE + r"\[ Y = H C + W, \quad \hat{C} = \arg\min_C \| Y - HC \| \]"),
        ("tex", CODE + r"Write $u_k = u_{kI} + j u_{kQ}$ with $u_{kI}, u_{kQ} \in \mathbb{Z}$."),
        ("tex", CODE + r"where $u_1, u_2 \in \mathcal{A}$, a QAM or PSK constellation."),
        ("tex", CODE + "Unlike HEX symbols, these are QAM symbols, with four real symbols in all."),
        ("tex", rf"\[ C_{{3/4}}^{{(2)}} = \sqrt{{\frac{{E_s}}{{2}}}} {TEX} \]"),
        (
            "tex",
            r"\[ S = \begin{bmatrix} s_{11} & \dots \\ \vdots & s_{nT} \end{bmatrix} \]" + CODE,
        ),
        ("rst", f"Code\n----\n\nSee :math:`n = 2`.\n\n.. math::\n   :label: a\n\n   C = {TEX}\n"),
        ("md", "# 50% of $5\n\n$$\nC = " + TEX.replace("\\\\", "\\\\\\\\") + "\n$$\n"),
        ("md", f"Run:\n```sh\nmake all\n```\n```matlab\nC = {M};\n```\n$$ C = {TEX} $$"),
        ("m", f"dB = 0:2:30; ber = nan(size(dB));\nC = {M};\nsemilogy(dB, ber, 'r-'); grid on"),
        ("m", f"classdef A\nmethods (Static)\nfunction C = f(u)\nC = {M_INDEXED};\nend\nend\nend"),
        (
            "m",
            f"function C = f(u, n)\nswitch n\ncase 2\nC = {M_INDEXED};\n"
            "otherwise\nerror('n');\nend",
        ),
        ("m", f"link.tx.block = {M};"),
        ("m", f"fprintf('100%% [done\\n'); C = {M}; x = a{{1}}(2).b; y = @sin;"),
        ("m", "C = [ u1  -u2*\n      u2   u1* ]"),
        ("m", "C = [u1* 0; u2* 0]'.' * [1 0; 0 0] + [0 -u2'; 0 u1'];"),
        ("m", f"u1 = 1+1i; u2 = -1+3i;\nC = {M};\ndisp(C'*C)"),
        ("txt", "Dear Sir, the code is\n\n    | u1  -u2* |\nC = | u2   u1* |\n\nwith best wishes"),
        ("txt", "C = [ u1  -u2* ]\n    [ u2   u1* ]"),
        ("py", f"C: 'NDArray' = {PY}"),
        ("py", f"u1, u2 = pair\nC = {PY}"),
        ("py", f"print 'old'\n%matplotlib inline\nC = {PY}"),
        (
            "py",
            f"class A:\n  def f(self, u):\n    if len(u) != 2:\n      raise E\n"
            f"    return {PY_INDEXED}",
        ),
        ("py", f"def f(u, t=0):\n    return {PY_INDEXED} * np.exp(1j * t)\nprint(f([1, 1j]))"),
        ("py", f"C = {PY}\nD = C.copy()\nD[0, 0] = 5"),
        # Simulations.
        (
            "m",
            f"for n = 1:1e6\nu = qammod(randi([0 15], 2, 1), 16)/sqrt(10);\nC = {M_INDEXED};\n"
            "H = randn(2) + 1i*randn(2); Y = H*C + randn(2);\nend",
        ),
        ("m", f"b = rand(4, 1) > 0.5; u = (2*b(1:2) - 1) + 1i*(2*b(3:4) - 1);\nC = {M_INDEXED};"),
        (
            "m",
            f"P = [1+1i, 1-1i, -1+1i, -1-1i];\nu = P(randi(4, 1, 2));\nC = {M_INDEXED};\n"
            "for a = 1:4, for b = 1:4\nT = [P(a), -P(b)'; P(b), P(a)'];\nend, end",
        ),
        ("m", f"u = qammod(d, M); u = u/sqrt(mean(abs(u).^2));\nC = {M_INDEXED};"),
        (
            "py",
            f"for t in range(10**6):\n  u = rng.choice([-1, 1], 2) + 1j*rng.choice([-1, 1], 2)\n"
            f"  C = {PY_INDEXED}\n  Y = H @ C",
        ),
        ("m", f"mapper = comm.QPSKModulator();\nu = step(mapper, bits);\nC = {M_INDEXED};"),
        ("m", f"function C = f(u)\nif size(u, 1) == 1, u = u.'; end\nC = {M_INDEXED};"),
        (
            "tex",
            CODE + r"We decide $u_1 = \arg\min_v |v - y|$. Others have used PSK constellations.",
        ),
        ("tex", CODE + r"$u_k \in S \subset \mathbb{Z}[i]$, $R = \matrix{p & q \cr 0 & t}$"),
        (
            "wl",
            "t = 2; C = {{u1 (t - 1), -Conjugate[u2]}, {u2, Conjugate[u1]}}\nPlot[x, {x, 0, 1}]",
        ),
        # Streams.
        (
            "py",
            "def f(u):\n  F = np.zeros((2, u.size), complex)\n"
            f"  for k, (u1, u2) in enumerate(u.reshape(-1, 2)):\n    F[:, 2*k:2*k+2] = {PY}\n"
            "  return F",
        ),
        ("m", "F(:, 2*m-1:2*m) = [u(2*m-1), -u(2*m)'; u(2*m), u(2*m-1)'];"),
        (
            "m",
            "function F = f(u)\nF = zeros(2, numel(u));\nF(1, 1:2:end) = u(1:2:end);\n"
            "F(2, 1:2:end) = u(2:2:end);\nF(1, 2:2:end) = -conj(u(2:2:end));\n"
            "F(2, 2:2:end) = conj(u(1:2:end));",
        ),
        (
            "m",
            "N = 10; F = zeros(2, N);\nfor k = 1:2:N\nF(:, k) = [u(k); u(k+1)];\n"
            "F(:, k+1) = [-u(k+1)'; u(k)'];\nend",
        ),
        ("m", "F = [];\nfor k = 1:n\nF = [F, [u(1,k), -u(2,k)'; u(2,k), u(1,k)']];\nend"),
        ("m", "F = [U(1,:), -conj(U(2,:)); U(2,:), conj(U(1,:))];"),
        (
            "py",
            "def f(u):\n  a, b = u[0::2], u[1::2]\n  F = np.empty((len(a), 2, 2), complex)\n"
            "  F[:, 0, 0], F[:, 1, 0] = a, b\n  F[:, 0, 1] = -b.conj()\n  F[:, 1, 1] = a.conj()\n"
            "  return F",
        ),
    ]
)
def test_it_is_alamoutis_code(read, suffix, text):
    code = read(suffix, text)
    assert isinstance(code, latcode.ExactCode)
    np.testing.assert_allclose(code.basis, basis_of(alamouti, QAM, QAM), atol=1e-14)


@cases(
    [
        ("suffix", "text", "first", "second"),
        ("tex", CODE + r"where $u_1, u_2 \in \mathbb{Z}[\omega]$.", HEX, HEX),
        ("tex", CODE + r"where $u_k \in \mathbb Z[e^{2\pi i/3}]$ for all $k$.", HEX, HEX),
        ("tex", CODE + r"where $(u_1, u_2) \in \mathbb{Z}[\zeta_3]^2$.", HEX, HEX),
        ("tex", CODE + r"where $\mathbf{u} = [u_1, u_2]^T \in \Z[\omega]^2$.", HEX, HEX),
        ("tex", CODE + r"with $u_i \in \mathbb{Z}[j]$ and $j = e^{2i\pi/3}$.", HEX, HEX),
        ("tex", CODE + "where $u_1$ and $u_2$ are Eisenstein integers.", HEX, HEX),
        ("tex", CODE + r"Here $u_1, u_2 \in \mathbb{C}$ are HEX symbols.", HEX, HEX),
        (
            "tex",
            "All symbols come from a hexagonal constellation.\n\n\\section{A}" + CODE,
            HEX,
            HEX,
        ),
        ("tex", "The HEX symbols $u_1$ and $u_2$ make\n" + CODE, HEX, HEX),
        (
            "tex",
            CODE + r"$u_k \in \mathcal{S}$, with $\mathcal{S} \subset \mathbb{Z}[\omega]$",
            HEX,
            HEX,
        ),
        ("tex", CODE + r"$u_k \in \mathcal{O}_K$ for $K = \mathbb{Q}(\sqrt{-3})$", HEX, HEX),
        ("tex", CODE + "where $u_1$ is a QAM symbol and $u_2$ a HEX symbol.", QAM, HEX),
        ("tex", CODE + r"$u_k \in \mathbb{Z}[\omega]$ for $k = 2, 3$", QAM, HEX),
        ("tex", CODE + r"$u_2 \in e^{j\pi/4}\mathbb{Z}[i]$", QAM, TURNED),
        (
            "tex",
            CODE + r"$u_1 \in \mathcal A$, $u_2 \in e^{j\phi}\mathcal A$, $\phi = \pi/4$",
            QAM,
            TURNED,
        ),
        ("tex", CODE + r"where $u_2$ is from a QAM constellation rotated by $\pi/4$.", QAM, TURNED),
        ("tex", CODE + r"$u_1, u_2 \in \mathbb{Z}[\sqrt{-2}]$", (1, 2**0.5 * 1j), (1, 2**0.5 * 1j)),
        (
            "tex",
            CODE + r"$u_1 \in (1+i)\mathbb{Z}[i]$, $u_2 \in 2\mathbb{Z}$",
            (1 + 1j, 1j - 1),
            (2,),
        ),
        ("tex", CODE + r"$u_1 \in j\mathbb{R}$, $u_2 \in \mathbb{C}$", (1j,), QAM),
        ("tex", CODE + r"$u_1, u_2 \in \{\pm 1, \pm 3\}$", PAM, PAM),
        ("tex", CODE + "where $u_1, u_2$ are 4-PAM symbols.", PAM, PAM),
        ("tex", CODE + "where $u_2$ is real.", QAM, PAM),
        ("tex", rf"\mathcal C = \{{ {TEX} : u_1, u_2 \in \mathbb Z[\omega] \}}", HEX, HEX),
        ("tex", TEX + " with HEX symbols", HEX, HEX),
        ("tex", CODE + "where u1 and u2 are Eisenstein integers.", HEX, HEX),
        ("tex", CODE + "where u1, u2 ∈ ℤ[ω].", HEX, HEX),
        ("tex", CODE + "where $u_1, u_2$ are taken from the $A_2$ lattice.", HEX, HEX),
        ("tex", CODE + r"$u_1, u_2 \in \mathbb{Z} + \omega\mathbb{Z}$", HEX, HEX),
        ("tex", CODE + r"$u_2 \in \mathbb{Z}[i] e^{i\pi/4}$", QAM, TURNED),
        ("tex", CODE + "where the symbols are real.", PAM, PAM),
        ("tex", CODE + r"with $\mathbf{u} = \operatorname{diag}(1, 2)\mathbf{v}$", QAM, (2, 2j)),
        ("tex", CODE + r"with $u_k = 2 v_k$ for $k = 2$, and $u_1 = v_1$", QAM, (2, 2j)),
        ("py", f"def f(u):\n  return {PY_INDEXED}\nd = det(f(hex_symbols(2)))", HEX, HEX),
        ("tex", CODE + r"with $u_1$ and $u_2 \in \mathbb{Z}$.", PAM, PAM),
        (
            "tex",
            CODE + r"$u_1 \in \Z[i]$, $u_2 \in \mathcal{R}$, $\mathcal{R} = 2\mathbb{Z}[i]$",
            QAM,
            (2, 2j),
        ),
        ("m", f"C = {M}  % real: u1 u2", PAM, PAM),
        ("m", f"% u1, u2 in Z[w]\nC = {M};", HEX, HEX),
        ("m", f"% u2 in exp(1i*pi/4)*Z[i]\nC = {M};", QAM, TURNED),
        ("m", f"function C = f(u)\n% u holds two HEX symbols.\nC = {M_INDEXED};", HEX, HEX),
        ("m", f"u = pammod(randi(4, 2, 1) - 1, 4);\nC = {M_INDEXED};", PAM, PAM),
        (
            "m",
            f"w = exp(2i*pi/3); u = randi(3, 2, 1) + w*randi(3, 2, 1);\nC = {M_INDEXED};",
            HEX,
            HEX,
        ),
        ("m", f"u = qammod(d, 4); u(2) = u(2)*exp(1i*pi/4);\nC = {M_INDEXED};", QAM, TURNED),
        ("m", f"u = qammod(d, 4); u = u .* [1; exp(1i*pi/4)];\nC = {M_INDEXED};", QAM, TURNED),
        ("m", f"u1 = qammod(a, 4); u2 = 2*qammod(b, 4);\nC = {M};", QAM, (2, 2j)),
        ("m", f"function C = f(v)\nu = [1 0; 0 2]*v;\nC = {M_INDEXED};", QAM, (2, 2j)),
        ("m", f"turn = true;\nif turn\nu2 = u2*exp(1i*pi/4);\nend\nC = {M};", QAM, TURNED),
        (
            "py",
            f'def f(u1, u2):\n  """Both symbols are Eisenstein integers."""\n  return {PY}',
            HEX,
            HEX,
        ),
        ("py", f"def f(u):\n  u[1] *= np.exp(1j*np.pi/4)\n  return {PY_INDEXED}", QAM, TURNED),
        ("py", f"r = 1\nf = lambda v: r*v\nr = 2\nu2 = f(v2)\nC = {PY}", QAM, (2, 2j)),
        ("m", f"r = 1; f = @(v) r*v; r = 2; u2 = r*f(v2);\nC = {M};", QAM, (2, 2j)),
        ("txt", "C = [u1 -u2*; u2 u1*]\nwhere u2 = t*v2 and t = exp(i*pi/4).", QAM, TURNED),
    ]
)
def test_the_symbols_lie_in_the_sets_that_the_text_names(read, suffix, text, first, second):
    expected = basis_of(alamouti, first, second)
    np.testing.assert_allclose(read(suffix, text).basis, expected, atol=1e-14)


@cases(
    [
        ("suffix", "text", "cause"),
        (
            "tex",
            CODE + r"$u_1, u_2 \in \mathcal{O}_K$",
            r"line 2: .*mathcal\{O\}_K.*not understood",
        ),
        ("tex", CODE + r"$u_k \in \mathbb{Z}[\zeta_8]$", "zeta_8.*not understood"),
        ("tex", CODE + r"$u_k \in \mathbb{Z}[\omega]$, $\omega = e^{j\pi/4}$", "not understood"),
        ("tex", CODE + r"$u_k \in \Lambda$", "Lambda.*not understood"),
        ("tex", CODE + r"$u_k \in e^{j\phi}\mathbb{Z}[i]$", "not understood"),
        ("tex", CODE + "where $u_1, u_2$ are 8-PSK symbols.", "8-PSK.*no lattice"),
        ("tex", CODE + "where $u_1, u_2$ are QAM or HEX symbols.", "QAM or HEX.*Z.i. and|Z.ω. and"),
        (
            "tex",
            CODE + r"$u_1 \in \mathbb{Z}[i]$. Also $u_1 \in \mathbb{Z}[\omega]$.",
            "puts u1 in",
        ),
        ("tex", CODE + r"$u_k \in 2\mathbb{Z}[i]$ for odd $k$.", "which symbols"),
        ("tex", CODE + "where $u_2$ is taken from a rotated constellation.", "rotation"),
        ("tex", CODE + "where $u_1$ is a multiple of $1+i$.", "not understood"),
        ("tex", CODE + r"with $u_1 + u_2 = 0$.", r"u_1\+u_2=0.*bears on"),
        ("tex", CODE + r"with $u_1 \equiv u_2 \pmod{2}$.", "bears on"),
        ("tex", CODE + r"with $u_1 + u_2 \in (1+i)\mathbb{Z}[i]$.", "condition on u1, u2"),
        ("tex", CODE + r"with $\Re(u_1) \in 2\mathbb{Z}$.", "condition on u1"),
        ("tex", CODE + r"with $u_{kI} \in 2\mathbb{Z}$.", "condition on u"),
        ("tex", CODE + r"with $\Im(u_2) = 0$.", "bears on"),
        ("tex", rf"$C = t^* {TEX}$, $t = \sqrt 3$, $t^* = -t$", r"t\^\*=-t.*bears on"),
        ("tex", rf"$C = t {TEX}$, $t = 2$ and $t = 3$", "second time.*--set t="),
        ("tex", rf"$C = t {TEX}$ with $t = \int_0^1 f$", r"\\int is not read"),
        ("tex", rf"$A = {TEX}$, $X = \begin{{bmatrix}} A & \foo A \end{{bmatrix}}$", r"\\foo"),
        ("tex", rf"$A = {TEX}$, $X = \mathbf{{U}} A$", "matrix U is not defined"),
        (
            "tex",
            r"$\begin{bmatrix} \mathbf A & \mathbf B \\ \mathbf B & \mathbf A \end{bmatrix}$",
            "matrix A is not defined",
        ),
        (
            "tex",
            r"$\begin{bmatrix} u & v \\ -v^* u^* \end{bmatrix}$",
            "row 2 has one entry, and row 1 has two$",
        ),
        ("tex", CODE + r"We replace $u_2 \to 2 u_2$.", "bears on"),
        ("tex", CODE + r"subject to $2 \mid u_1 + u_2$.", "bears on"),
        ("tex", CODE + "where $u_1 + u_2$ is even.", "condition on u1, u2"),
        ("tex", CODE + r"where $u_2$ is multiplied by $\sqrt{3}$.", "not understood"),
        ("tex", CODE + "where $u_{2k} = 2 v_k$.", "definition of u2k"),
        ("tex", CODE + "where $u_1, u_2 = v_1, 2 v_2$.", "bears on"),
        ("tex", CODE + r"All is done over $\mathbb{Z}[\omega]$.", "may or may not hold for u1"),
        (
            "tex",
            CODE + r"$u_k \in \mathbb{Z}[\omega]$, for a fifth root of unity.",
            "not understood",
        ),
        ("tex", r"$v = [u_1, u_2]^T$, $W = \begin{bmatrix} u_1 & \dots \end{bmatrix}$", "dots"),
        ("txt", "C = [u1 -u2*; u2 u1*]\nwhere u1 + u2 = 0", "bears on"),
        ("txt", "t = 2; C = [t(u1 + u2)^2, u1; u2, u1]", r"write \* after t"),
        ("m", "C = [[u1 u2], zeros(1, n); zeros(1, n), [u2 u1]];", "--set n="),
        ("m", "function C = f(u)\nC = [u; conj(u)];", "size of u is not known.*probed"),
        ("md", "| first | second |\n|---|---|\n| $u_1$ | $u_2$ |", "line 2: a table is not read"),
        ("tex", CODE + "We send $W = U C$ for a unitary $U$.", "product of U and"),
        ("tex", CODE + r"$u_1, u_2 \in \mathbb{H}$", "not understood"),
        ("py", f"def f(u1, u2):\n  A = {PY}\n  return spread(A)", "'spread' is unknown"),
        ("m", "C = [u1, u2; u2*u1, u1]", "product of u2 and u1 is not real-linear in the symbols$"),
        ("m", f"C = {M};\nC = spread(C);", "line 2: the function 'spread' is unknown"),
        ("m", f"C = {M};\nC(2, :) = C(2, :) $ 2;", r"line 2: '\$' is out of place"),
        ("m", f"A = {M};\nX = [A, twist(A); A, A];", "line 2: .*'twist' is unknown"),
        ("m", f"C = {M};\nif flag, C = C/2; end", "line 2: .*condition.*--set flag="),
        ("m", f"C = {M};\neval('C = 2*C');", "line 2: eval"),
        ("m", f"for t = 0:0.1:1\nu2 = exp(1i*t)*v;\nC = {M};\nend", "--set t="),
        ("m", f"g = 1;\nfor n = 1:9\nC = g*{M};\ng = g*1i;\nend", "line 3: the product of g"),
        ("m", f"u = pskmod(randi(8, 2, 1) - 1, 8);\nC = {M_INDEXED};", "line 1: .*8-PSK"),
        ("m", f"P = exp(2i*pi*(0:7)/8); u = P(randi(8, 2, 1));\nC = {M_INDEXED};", "no lattice"),
        ("m", f"u = interleave(qammod(d, 4));\nC = {M_INDEXED};", "'interleave' is unknown"),
        ("m", f"u2 = sqrt(P)*v;\nC = {M};", "line 1: sqrt.*of P"),
        ("m", "function F = f(u)\nF = [u(1:end/2); fliplr(u)];", "not known.*probed"),
        ("py", f"C = {PY}\nD = C.T\nD[0, 1] = 5\nX = 2 * C", "shares its memory"),
        ("py", f"C = {PY}\nnp.fill_diagonal(C, 0)", "line 2: fill_diagonal changes C"),
        ("py", f"def g(A):\n  A[0] *= 2\nC = {PY}\ng(C)", "line 4: g changes C"),
        ("py", "C = np.zeros((2, 2))\nC[0, 0] = u1\nC[1, 1] = u2", "dtype=complex"),
        ("py", f"C = np.sqrt(-2) * {PY}", "NaN"),
        ("py", f"import numpy as np\nC = 2^3 * {PY}", r"written \*\*"),
        (
            "py",
            f"def f(u):\n  u = shuffle_bits(u) << 1\n  return {PY_INDEXED}",
            "line 2.*from_function",
        ),
    ]
)
def test_what_cannot_be_honoured_is_refused_with_its_cause(read, suffix, text, cause):
    with pytest.raises(latcode.InputError, match=cause):
        read(suffix, text)


def test_the_set_decides_whether_the_algebra_splits():
    word = r"$\begin{pmatrix} p+q\sqrt2 & 5(r-s\sqrt2) \\ r+s\sqrt2 & p-q\sqrt2 \end{pmatrix}$, "
    over_hex = latcode.load(word + r"$p, q, r, s \in \mathbb{Z}[\omega]$").minimum
    over_qam = latcode.load(word + r"$p, q, r, s \in \mathbb{Z}[i]$").minimum
    assert (over_hex.value, over_qam.value) == (0, 1)
    assert over_hex.status == over_qam.status == "proved"


def test_an_automorphism_is_applied_to_what_is_made_of_its_constant():
    word = r"$\begin{pmatrix} y & z \\ i\tau(z) & \tau(y) \end{pmatrix}$, $\tau(t) = -t$, "
    code = latcode.load(word + r"$y = a + bt$, $z = c + dt$ and $t = \sqrt{3}$")
    typed = latcode.load("t = sqrt(3); X = [a + b*t, c + d*t; i*(c - d*t), a - b*t]")
    assert code.construction == typed.construction
    with pytest.raises(latcode.InputError, match="not known what tau does"):
        latcode.load(word + r"$y = a + b\sqrt{3}$, $z = c + dt$ and $t = \sqrt{3}$")


def test_a_rotated_set_gives_the_published_rotated_code():
    text = (
        r"$A(p, q) = \begin{bmatrix} p & -q^* \\ q & p^* \end{bmatrix}$, $X = \begin{bmatrix}"
        r"A(s_1, s_2) & -A(s_3, s_4)^* \\ A(s_3, s_4) & A(s_1, s_2)^* \end{bmatrix}$ with "
        r"$s_3, s_4 \in e^{i\pi/4} \mathbb{Z}[i]$"
    )
    assert latcode.load(text).construction == latcode.load("jafarkhani-rotated").construction


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        (r"\begin{bmatrix} \sqrt[3]{-5} x \end{bmatrix}", -(5 ** (1 / 3))),
        (r"\begin{bmatrix} (-5)^{1/3} x \end{bmatrix}", (-5) ** (1 / 3)),
        (r"\begin{bmatrix} 2^{3^2} x \end{bmatrix}", 512),
        ("X = [nthroot(-5, 3)*x];", -(5 ** (1 / 3))),
        ("X = [(-5)^(1/3)*x];", (-5) ** (1 / 3)),
        ("t = 3; X = [t x, 2 y; (1 + i) y, x]", 3),
        ("[3^2^3*x]", 729),
        ("[4^-1^2*x]", 1 / 16),
        ("A = [1 2; 0 1]; B = A^2'; X = [B(2, 1)*x];", 4),
        ("X = np.array([[2**3**2 * x]])", 512),
        ("X = {{2^3^2 x}}", 512),
    ],
)
def test_roots_and_powers_follow_their_language(text, factor):
    assert latcode.load(text).basis[0, 0, 0] == pytest.approx(factor)


SEVERAL = {
    "tex": rf"""\section{{One}}
The first is \[ \mathbf{{P}} = t {TEX} \] with $t = 1$ and $u_k \in \mathbb{{Z}}[i]$.
\section{{Two}}
Next, \[ \mathbf{{Q}} = t \begin{{bmatrix}} u_1 & u_2 & u_1 \\ u_2 & u_1 & 0 \end{{bmatrix}} \]
with $t = 2$ and $u_k \in \mathbb{{Z}}[\omega]$.""",
    "m": f"function C = f(u1, u2, kind)\nif strcmp(kind, 'P'), C = {M};\nelseif strcmp(kind, 'Q')\n"
    "C = 2*[u1 u2 u1; u2 u1 0];\nend",
    "py": f"def P(u1, u2):\n    return {PY}\ndef Q(u1, u2):\n"
    "    return 2 * np.array([[u1, u2, u1], [u2, u1, 0]])",
}


@pytest.mark.parametrize("suffix", SEVERAL)
def test_several_codes_are_listed_and_one_can_be_picked(read, suffix):
    with pytest.raises(
        latcode.InputError, match=r"\(1\) . in line 2 \(2×2\), \(2\) . in line 4 \(2×3"
    ):
        read(suffix, SEVERAL[suffix])
    own = HEX if suffix == "tex" else QAM
    second = basis_of(lambda a, b: 2 * np.array([[a, b, a], [b, a, 0]]), own, own)
    for picks, expected in [((1, "P"), basis_of(alamouti, QAM, QAM)), (("2", "q"), second)]:
        for pick in picks:
            np.testing.assert_allclose(read(suffix, SEVERAL[suffix], pick=pick).basis, expected)
    with pytest.raises(latcode.InputError, match="no codeword '3'"):
        read(suffix, SEVERAL[suffix], pick=3)


def test_the_commands_pick_and_an_export_names_its_symbols(run, refused, tmp_path):
    (paper := tmp_path / "paper.tex").write_text(SEVERAL["tex"])
    assert "--pick" in refused("analyze", paper)
    outcome = run("export", paper, "--pick", "Q", "-o", tmp_path / "q.m")
    assert "u1, u2 in Z[ω]" in outcome.said
    assert "QAM symbol is two" not in outcome.said
    assert "u1, u2 as a + b*(-0.5+0.866025i)" in (tmp_path / "q.m").read_text()
    np.testing.assert_allclose(
        latcode.load(tmp_path / "q.m").basis, latcode.load(paper, pick=2).basis
    )
    assert "finished code" in refused("analyze", "golden", "--pick", "1")


def test_remarks_come_once_and_name_what_the_text_names(read, caplog):
    read("tex", rf"\[ {TEX}, \quad |u_1| = 1, \quad |u_2| = 1, \quad u_1^* u_2 = 0 \]")
    assert caplog.text.count("cannot change the lattice") == 1
    read("m", "C = [V(1,1,:), V(1,2,:); V(1,2,:), -V(1,1,:)];")
    assert "takes V1_1, V1_2 in Z[i]" in caplog.text
    assert latcode.load("[y] % real: y").rank == 1
    assert "real symbol y, with one antenna" in caplog.text
    assert "more antennas" not in caplog.text
    assert read("m", "C = [a b; b a; a' b'];").tx == 3
    assert "more antennas (3) than time slots (2)" in caplog.text
