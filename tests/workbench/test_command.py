"""`linelab open` as a process."""

import os
import signal
import subprocess
import sys
import time

import pytest


@pytest.mark.parametrize("option", ["--browser", "--no-browser"])
def test_it_prints_its_link_opens_it_and_ends_on_ctrl_c(option, examples, tmp_path):
    opened, browser = tmp_path / "opened", tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/draft && mv {tmp_path}/draft {opened}\n')
    browser.chmod(0o700)
    environment = os.environ | {"BROWSER": str(browser), "LINELAB_DATA_DIR": str(tmp_path)}
    command = [sys.executable, "-m", "pipeline.cli", "open", examples / "tasks.csv", option]
    with subprocess.Popen(command, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        link = run.stdout.readline()
        time.sleep(0.5)
        while option == "--browser" and not opened.exists():
            time.sleep(0.05)
        run.send_signal(signal.SIGINT)
        assert "Traceback" not in run.stderr.read()
    assert link.startswith("http://127.0.0.1:")
    assert (run.returncode, opened.exists() and opened.read_text()) == (0, option == "--browser" and link)
