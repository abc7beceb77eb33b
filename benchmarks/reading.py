"""How long 50,000 trials take to read, against an older copy of the package.

python benchmarks/reading.py [FOLDER THAT HOLDS THE OLDER cspnma_lib]
"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

TRIALS = 50_000
CLOCK = """
import sys, time, cspnma_lib
from cspnma_lib import read
times = []
for _ in range(2):
    start = time.process_time()
    read(sys.argv[1])
    times.append(time.process_time() - start)
print(min(times))
"""


def write(path, described):
    rng = random.Random(1)
    lines = ["study,treatment,events,n" + ",id,year,age,country" * described]
    for trial in range(TRIALS):
        for treatment in rng.sample(range(40), rng.choice((2, 2, 2, 3))):
            more = f",{trial},{1990 + trial % 30},{rng.randint(400, 700) / 10},Land {trial % 9}"
            lines.append(f"Trial {trial},T{treatment},{rng.randint(1, 99)},{rng.randint(100, 900)}" + more * described)
    path.write_text("\n".join(lines), encoding="utf-8")


def seconds(path, package):
    environment = os.environ | {"PYTHONPATH": str(package)}
    return float(subprocess.check_output([sys.executable, "-c", CLOCK, path], cwd=path.parent, env=environment))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, described in (("four columns", False), ("with an id and characteristics", True)):
            write(path := Path(folder) / "trials.csv", described)
            now = seconds(path, Path(__file__).resolve().parent.parent)
            ratio = f", {now / seconds(path, Path(sys.argv[1]).resolve()):.2f} times the older" if sys.argv[1:] else ""
            print(f"{name}: {now:.2f} s{ratio}")
