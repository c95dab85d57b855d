"""What the runner costs: speed-up, overhead, growth with the number of jobs, and resuming. Takes about 6 minutes.

python benchmarks/scaling.py
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil


def burn(line: object, layout: str, time_limit: float, seed: int, seconds: float) -> None:
    """A solver that uses so much processor time, and finds nothing."""
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        sum(range(1000))


def measure(folder: Path, jobs: int, workers: int, *overrides: str) -> dict[str, float]:
    """Run a study. `working` lasts from the first stored job to the last, and `driver` is processor time in it."""
    design = ["generator.tasks=6", "generator.flexibility_ratio=0.5", "generator.cycle_time=40", "simulation=none"]
    design += [
        f"generator.draws={jobs // 2}",
        f"cluster.workers={workers}",
        f"output_dir={folder}",
        "tracking.uri=null",
    ]
    began, journal = time.perf_counter(), folder / "journal.jsonl"
    command = [sys.executable, "-m", "pipeline.cli", "run", *design, *overrides]
    driver = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    size, memory, growth = 0, 0, []
    while driver.poll() is None:
        with suppress(OSError, psutil.Error):
            memory = max(memory, driver.memory_info().rss)
            if size != (size := journal.stat().st_size):
                growth.append((journal.stat().st_mtime, sum(driver.cpu_times()[:2])))
        time.sleep(0.1)
    total = time.perf_counter() - began
    assert driver.returncode == 0
    assert len(journal.read_text().splitlines()) == jobs
    working, used = (last - first for first, last in zip(growth[0], growth[-1], strict=True))
    return {"total": total, "working": working, "driver": used, "megabytes": memory / 1e6}


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        slow = ["solver=[]", f"+solver.burn={{name:'{Path(__file__).resolve()}:burn',settings:{{seconds:1}}}}"]
        seconds = {}
        for workers in (1, 2):
            run = measure(root / f"slow{workers}", jobs := 60 * workers, workers, *slow)
            seconds[workers] = run["working"] / (jobs - workers)  # the first to end were begun before
            print(
                f"{jobs} jobs of 1 s, {workers} workers: overhead {seconds[workers] * workers - 1:.1%}; {_shown(run)}"
            )
        print(f"speed-up while working: {seconds[1] / seconds[2]:.2f}")
        for jobs in (2_000, 20_000):
            run = measure(root / f"tiny{jobs}", jobs, 2, "solver=[rpw]")
            each = {name: 1000 * run[name] / jobs for name in ("total", "working", "driver")}
            print(f"{jobs} tiny jobs: ms a job {_shown(each)}; {run['megabytes']:.0f} MB", flush=True)
        print(f"resuming the finished 20000: {measure(root / 'tiny20000', 20_000, 2, 'solver=[rpw]')['total']:.1f} s")


def _shown(values: dict[str, float]) -> str:
    return json.dumps({name: round(value, 2) for name, value in values.items()})


if __name__ == "__main__":
    main()
