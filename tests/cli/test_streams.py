"""A command whose reader has left still does its work, and ends with its own status."""

import os
import subprocess
import sys

import pytest

# A command that prints in each of the ways that ours do, and then writes a file.
CHATTY = """
import logging, pathlib, subprocess, sys, typer
from pipeline.cli import app, main, terminal

@app.command()
def chatty(file: pathlib.Path):
    terminal.show_table(["a"], [[1]])
    print("x" * 200_000)
    typer.echo("echo")
    terminal.tell("note")
    logging.getLogger("linelab").info("log")
    subprocess.run(["sh", "-c", "echo child; echo child >&2"], check=True)
    file.write_text("done")
    print("unflushed")
    raise typer.Exit(3)

main()
"""


def run_unread(arguments, redirection=""):
    """Its stdout is a pipe that is already closed."""
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        command = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, *arguments]
        return subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, text=True, check=False)


@pytest.mark.parametrize(
    ("redirection", "told"),
    [("", "note\nlog\nchild\n"), ("2>&1", ""), (">&-", "note\nlog\nchild\n"), (">&- 2>&-", "")],
)
def test_every_way_of_printing(tmp_path, redirection, told):
    done = run_unread(["-c", CHATTY, "chatty", tmp_path / "file"], redirection)
    assert (done.returncode, done.stderr) == (3, told)
    assert (tmp_path / "file").read_text() == "done"


def test_solve_writes_its_report(tmp_path, examples):
    arguments = ["solve", examples / "desk-lamp.yaml", "--solver", "rpw", "--report", tmp_path / "r.html"]
    assert run_unread(["-m", "pipeline.cli", *arguments], "2>&1").returncode == 0
    assert "</html>" in (tmp_path / "r.html").read_text()


def test_bad_input_keeps_its_status(tmp_path):
    assert run_unread(["-m", "pipeline.cli", "solve", tmp_path / "none.yaml"], "2>&1").returncode == 2
