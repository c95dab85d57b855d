"""The `linelab` command. Commands are thin, and import what they need when they run, so that `--help` is quick.

Start with `main` below, which turns errors into exit statuses, and then `convert`, the shortest command. A new
command is added to the list below. `common` has the shared options, `terminal` the printing, `streams` the care
for closed pipes, and `unused` the notes on options and fields that have no effect.
"""

import atexit
import logging
import os
import sys
import threading
from typing import Annotated

import typer

from pipeline.cli import (
    check,
    compare,
    convert,
    flex,
    rank,
    reproduce,
    sequence,
    simulate,
    solve,
    study,
    tune,
    workbench,
)
from pipeline.cli.common import with_option_groups
from pipeline.cli.streams import outlive_readers
from pipeline.cli.terminal import complain
from pipeline.line import InputError, NoBalance, SolverError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("linelab"))
        raise typer.Exit


@app.callback()
def _linelab(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Design straight and U-shaped assembly lines, and run experiments on them."""


app.command("open")(workbench.open_workbench)
for command in (
    *(solve.solve, check.check, convert.convert, convert.template, simulate.staff, simulate.simulate, flex.flex),
    *(sequence.sequence, study.run, study.status, study.report, study.ui, reproduce.reproduce, compare.compare),
    *(rank.rank, rank.verify, tune.tune),
):
    app.command()(with_option_groups(command))


def main() -> None:
    outlive_readers()
    logger = logging.getLogger("linelab")
    logger.handlers, logger.propagate = [logging.StreamHandler()], False
    logger.setLevel(logging.INFO)
    status = 0
    try:
        app(prog_name="linelab")
    except InputError as error:
        complain(error)
        status = 2
    except (NoBalance, SolverError) as error:
        complain(error)
        status = 1
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else error)
        status = 1
    except KeyboardInterrupt:
        status = 130
    except SystemExit as ending:
        if not isinstance(ending.code, int):
            raise
        status = ending.code
    if any(thread.name == "linelab-solver" for thread in threading.enumerate()):
        # A solver that overran its limit in native code would abort an orderly shutdown.
        atexit.register(_exit_at_once, status)
    sys.exit(status)


def _exit_at_once(status: int) -> None:
    sys.stdout.flush()
    os._exit(status)
