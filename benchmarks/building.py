"""Finding, building and verifying a code, beside an earlier commit, on one core.

    python benchmarks/building.py [COMMIT] [SIZE ...]

The sizes, such as 16x16, are natural orders over Q(i); by default all up to 16 antennas. Each
measurement has a process of its own, and gives its processor time without the imports.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "dda6e3e"
SIZES = [f"{tx}x{rx}" for tx in range(2, 17) for rx in range(2, tx + 1) if tx % rx == 0]
MEASURING = """
import json, resource, sys, time
from latcode import find_codes
tx, rx = map(int, sys.argv[1].split("x"))
start = time.process_time()
label = find_codes(base="Q(i)", tx=tx, rx=rx).best.label
megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(json.dumps([time.process_time() - start, megabytes, label]))
"""


def measure(checkout, size):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": f"{checkout}/design"}
    command = [sys.executable, "-c", MEASURING, size]
    return json.loads(subprocess.check_output(command, env=environment))


def main(commit=RELEASE, *sizes):
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(earlier, filter="data")
        print(f"| size | {commit}, s | now, s | ratio | MB | same code |")
        print("|---|---|---|---|---|---|")
        for size in sizes or SIZES:
            before, _, expected = measure(earlier, size)
            now, megabytes, label = measure(ROOT, size)
            cells = [size.replace("x", "×"), f"{before:.1f}", f"{now:.1f}", f"{before / now:.1f}"]
            cells += [f"{megabytes:.0f}", "yes" if label == expected else "NO"]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
