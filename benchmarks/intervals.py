"""How often the threshold estimator's intervals hold: python benchmarks/intervals.py

Each code is measured with 40 seeds, at every other dB from a codeword error rate of 0.1 down to
10⁻⁸. A run with 100 times the trials stands for the truth.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import latcode
from tables import heading, row

SEEDS, TRIALS, SNRS = 40, 50_000, range(0, 92, 2)
# With 64-QAM, only the differences (7, 4) and (-4, 7) of a symbol vanish on one antenna.
FEW_PAIRS = "z = exp(i*atan(4/7))*[a b]; X = diag(real(z) + i*imag(z([2 1])))"
CASES = [
    ("alamouti", "alamouti", 1, 4),
    ("spatial-multiplexing", "spatial-multiplexing", 2, 4),
    ("spatial-multiplexing", "spatial-multiplexing", 2, 64),
    ("jafarkhani", "jafarkhani", 2, 4),
    ("a few singular pairs", FEW_PAIRS, 1, 64),
    ("golden", "golden", 2, 4),
    ("golden", "golden", 2, 64),
    ("srinath-rajan-4x2", "srinath-rajan-4x2", 2, 4),
    ("srinath-rajan-4x2", "srinath-rajan-4x2", 2, 16),
]


def rates(code, rx, qam, trials, seed):
    results = latcode.simulate(
        code, rx=rx, qam=qam, snr_db=SNRS, estimator="threshold", trials=trials, seed=seed
    )
    return [point.cer for point in results.curves[0].points]


def main():
    heading("code", "rx", "QAM", "points with a figure", "covered", "at the worst SNR")
    for name, source, rx, qam in CASES:
        code = latcode.load(source)
        truth = [rate and rate.value for rate in rates(code, rx, qam, 100 * TRIALS, SEEDS)]
        wanted = [k for k, value in enumerate(truth) if value and 5e-9 < value < 0.1]
        runs = [rates(code, rx, qam, TRIALS, seed) for seed in range(SEEDS)]
        given = np.array([[run[k] is not None for k in wanted] for run in runs])
        missed = np.array(
            [
                [bool(run[k]) and not run[k].low <= truth[k] <= run[k].high for k in wanted]
                for run in runs
            ]
        )
        covered, worst = 1 - missed.sum() / given.sum(), SEEDS - missed.sum(axis=0).max()
        row(name, rx, qam, f"{given.mean():.0%}", f"{covered:.1%}", f"{worst} of {SEEDS}")


if __name__ == "__main__":
    main()
