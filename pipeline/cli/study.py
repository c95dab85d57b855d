"""The commands for studies: run, status, report and ui."""

import gc
import sys
from pathlib import Path
from typing import Annotated

import typer

from pipeline.line import InputError

FAILURES_SHOWN = 20
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # a study loads large libraries as it goes, and Python's 700 would slow that

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The study's output_dir.")]


def run(
    overrides: Annotated[
        list[str] | None,
        typer.Argument(help="Hydra overrides, such as study=smoke. A study's config.yaml may come first."),
    ] = None,
    config_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder of your own configs, such as DIR/study/NAME.yaml.")
    ] = None,
    multirun: Annotated[
        bool, typer.Option("--multirun", "-m", help="Run a study for each combination of values such as seed=0,1.")
    ] = False,
    cfg: Annotated[str | None, typer.Option("--cfg", "-c", metavar="job", help="Print the config, and stop.")] = None,
    resolve: Annotated[bool, typer.Option("--resolve", help="With --cfg, fill in the interpolations.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the instances, the jobs and their longest time, and stop.")
    ] = False,
) -> None:
    """Run or resume a study, and write its report."""
    if cfg not in (None, "job"):
        raise InputError(f"--cfg: must be job, not {cfg!r}")
    if resolve and not cfg:
        raise InputError("--resolve: needs --cfg job")
    if cfg and dry_run:
        raise InputError("give --cfg or --dry-run, not both")

    from pipeline.study import preview
    from pipeline.study.design.loading import load_configs
    from pipeline.study.run import run_study, run_sweep

    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    words, failed = overrides or [], []

    def show(folder: Path) -> None:
        print(folder / "report.html")
        failed.append(_show_status(folder))

    if cfg:
        print(preview.config_text(words, config_dir, multirun=multirun, resolve=resolve), end="")
    elif dry_run:
        print("\n\n".join(preview.dry_run(load_configs(words, config_dir, multirun=multirun), config_dir)))
    elif multirun:
        run_sweep(load_configs(words, config_dir, multirun=True), config_dir, on_finish=show)
    else:
        show(run_study(words, config_dir=config_dir))
    if any(failed):
        raise typer.Exit(1)


def status(folder: Folder) -> None:
    """Show a study's progress, its failures and the time left."""
    if _show_status(folder):
        raise typer.Exit(1)


def _show_status(folder: Path) -> bool:
    """Show a study's status, and return whether a job has failed."""
    from pipeline.study.status import study_status

    state = study_status(folder)
    phase = "running" if state.running else "finished" if state.done == state.total else "stopped"
    print(f"{phase}: {state}")
    for job, cause in list(state.failures.items())[:FAILURES_SHOWN]:
        print("".join(sign if sign.isprintable() else " " for sign in f"failed: {job}: {cause}"), file=sys.stderr)
    if len(state.failures) > FAILURES_SHOWN:
        print(f"and {len(state.failures) - FAILURES_SHOWN} more: see `error` in results.parquet", file=sys.stderr)
    return bool(state.failures)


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
