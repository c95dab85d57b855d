"""What MLflow costs a study: the same study without and with it, in turns, each into a new folder and store.

python benchmarks/tracking.py [ROUNDS] [OVERRIDE...]
"""

import subprocess
import sys
import tempfile
import time


def seconds(*overrides: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        command = [sys.executable, "-m", "pipeline.cli", "run", *overrides]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        assert "warning" not in run.stderr, run.stderr
        return time.perf_counter() - began


def main(rounds: str = "2", *overrides: str) -> None:
    seconds("study=smoke", "tracking.uri=null")  # compiles
    totals = {"without": 0.0, "with": 0.0}
    for number in range(int(rounds)):
        for name in sorted(totals, reverse=number % 2 == 1):
            taken = seconds(*overrides) if name == "with" else seconds(*overrides, "tracking.uri=null")
            totals[name] += taken
            print(f"{name} tracking: {taken:.1f} s", flush=True)
    print(f"tracking adds {totals['with'] / totals['without'] - 1:.1%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
