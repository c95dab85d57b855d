"""How soon the workbench answers a drop: from the release of the button until the new line is painted in Chromium.

python benchmarks/workbench.py [--tasks 300] [--drops 40] [--picture FILE.png]
"""

import argparse
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from subprocess import DEVNULL, PIPE

from plant_rules import generated
from playwright.sync_api import sync_playwright

import pipeline

VERBS = "Fit", "Screw on", "Clip in", "Check", "Grease", "Press in"
PARTS = "bracket", "cable", "cover", "shaft", "bearing", "seal", "sensor", "spring"
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# A timer that is set within a frame fires after that frame is painted.
STOPWATCH = """() => {
  window.answered = new Promise((resolve) => addEventListener("pointerup", (event) => {
    const painted = () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - event.timeStamp)));
    const chart = document.querySelector("[data-shape=u] .chart");
    new MutationObserver(painted).observe(chart, { childList: true, subtree: true });
  }, { once: true, capture: true }));
}"""


def named_line(kind, tasks, rng):
    line = generated(kind, tasks, 0.5, seed=1)
    return replace(line, tasks=tuple(replace(t, name=f"{rng.choice(VERBS)} {rng.choice(PARTS)}") for t in line.tasks))


def one_drop(page, rng):
    """Of a task of the U, on a station nearby. In milliseconds."""
    stations = page.locator("[data-shape=u] .station")
    number = rng.randrange(stations.count() - 3)
    stations.nth(number).locator(".task").first.hover()
    page.mouse.down()
    page.mouse.move(700, 400)
    stations.nth(number + rng.choice([1, 2])).locator(".place[data-verdict]:not([data-verdict=''])").first.hover()
    page.evaluate(STOPWATCH)
    page.mouse.up()
    return page.evaluate("answered")


def measure(browser, kind, options):
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        pipeline.write(named_line(kind, options.tasks, rng), Path(folder, "line.xlsx"))
        command = [sys.executable, "-m", "pipeline.cli", "open", Path(folder, "line.xlsx"), "--no-browser"]
        environment = os.environ | {"LINELAB_DATA_DIR": folder}
        server = subprocess.Popen(command, env=environment, stdout=PIPE, stderr=DEVNULL, text=True)
        try:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(120_000)
            page.goto(server.stdout.readline())
            page.get_by_text("Go on to the line").click()
            page.fill("[name=time_limit]", "3")
            page.click("#solve")
            for shape in ("straight", "u"):
                page.wait_for_selector(f"[data-shape={shape}] .task")
            if options.picture:
                page.screenshot(path=options.picture)
            for chart in ("yamazumi", "floor"):
                page.click(f"[data-chart={chart}]")
                times = sorted(one_drop(page, rng) for _ in range(options.drops))
                figures = f"median {statistics.median(times):.0f} ms, slowest {times[-1]:.0f} ms"
                print(f"{kind}, {chart}: {figures}, {sum(time <= 100 for time in times)} of {len(times)} within 100 ms")
            page.close()
        finally:
            server.terminate()
            server.wait()


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--tasks", type=int, default=300)
    parser.add_argument("--drops", type=int, default=40)
    parser.add_argument("--picture")
    options = parser.parse_args()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        for kind in ("plain", "resources"):
            measure(browser, kind, options)


if __name__ == "__main__":
    main()
