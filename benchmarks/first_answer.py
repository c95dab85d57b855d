"""The first answer: `linelab solve` with an empty cache and with a full one, in turns, from start to end.

python benchmarks/first_answer.py [ROUNDS] [FILE...]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
README = [[str(EXAMPLES / "tasks.csv"), "--report", "line.html"], [str(EXAMPLES / "gearbox.yaml")]]


def seconds(arguments: list[str], cache: str | None = None) -> float:
    """Of one run of Python, with an empty cache unless one is given."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"LINELAB_CACHE_DIR": cache or folder}
        began = time.perf_counter()
        subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, check=True)
        return time.perf_counter() - began


def main(rounds: str = "5", *files: str) -> None:
    with tempfile.TemporaryDirectory() as full:
        compiling = seconds(["-c", "from pipeline import balancing; balancing.prepare('auto')"], full)
        print(f"filling the cache: {compiling:.1f} s\n{'':20}{'empty':>8}{'full':>8}{'ratio':>8}", flush=True)
        for arguments in [[str(Path(file).resolve())] for file in files] or README:
            command = ["-m", "pipeline.cli", "solve", *arguments]
            pairs = [(seconds(command), seconds(command, full)) for _ in range(int(rounds))]
            cold, warm = map(statistics.median, zip(*pairs, strict=True))
            print(f"{Path(arguments[0]).name:20}{cold:6.2f} s{warm:6.2f} s{cold / warm:8.2f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
