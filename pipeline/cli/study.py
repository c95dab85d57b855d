"""The commands for studies: run, status, report and ui."""

import sys
from pathlib import Path
from typing import Annotated

import typer

FAILURES_SHOWN = 20

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The study's output_dir.")]


def register(app: typer.Typer) -> None:
    for command in (run, status, report, ui):
        app.command()(command)


def run(
    overrides: Annotated[
        list[str] | None, typer.Argument(help="Hydra overrides, such as study=smoke or output_dir=DIR.")
    ] = None,
    config_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder of your own configs, such as DIR/study/NAME.yaml.")
    ] = None,
) -> None:
    """Run or resume a study, and write its report."""
    from pipeline.study.run import run_study

    folder = run_study(overrides or [], config_dir=config_dir)
    print(folder / "report.html")
    status(folder)


def status(folder: Folder) -> None:
    """Show a study's progress, its failures and the time left."""
    from pipeline.study.status import study_status

    state = study_status(folder)
    phase = "running" if state.running else "finished" if state.done == state.total else "stopped"
    print(f"{phase}: {state}")
    for job, cause in list(state.failures.items())[:FAILURES_SHOWN]:
        print("".join(sign if sign.isprintable() else " " for sign in f"failed: {job}: {cause}"), file=sys.stderr)
    if len(state.failures) > FAILURES_SHOWN:
        print(f"and {len(state.failures) - FAILURES_SHOWN} more: see `error` in results.parquet", file=sys.stderr)
    if state.failures:
        raise typer.Exit(1)


def report(
    folder: Folder, tracking_uri: Annotated[str | None, typer.Option(help="Another MLflow store to write to.")] = None
) -> None:
    """Write a study's report and update MLflow, from the results so far."""
    from pipeline.study.reporting import report_study

    print(report_study(folder, tracking_uri=tracking_uri))


def ui(
    store: Annotated[str, typer.Argument(help="A SQLite file, or a database's URL.")] = "outputs/mlflow.db",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 5000,
) -> None:
    """Open the studies in MLflow's UI, on this machine only."""
    from pipeline.study.tracking.ui import serve_ui

    serve_ui(store, port)
