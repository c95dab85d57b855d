"""MLflow's server, for looking at a store on this machine."""

import os
import socket
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from typing import NoReturn

from pipeline.line import InputError
from pipeline.study.tracking.stores import QUIET_SETTINGS, absolute_uri, artifact_folder, shown, sqlite_file

LOOPBACK = "127.0.0.1"


def _runs_page(database: Path) -> str:
    """The UI's table of runs for the latest study. MLflow's own start page leads to views of language models."""
    query = "SELECT experiment_id FROM runs WHERE lifecycle_stage = 'active' ORDER BY start_time DESC LIMIT 1"
    try:
        with closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as connection:
            latest = connection.execute(query).fetchone()
    except sqlite3.Error as error:
        raise InputError(f"{database}: cannot read this as an MLflow store: {error}") from None
    return f"#/experiments/{latest[0]}/runs?workflowType=machine_learning" if latest else ""


def serve_ui(uri: str, port: int) -> NoReturn:
    """Turn this process into MLflow's server on loopback."""
    uri = absolute_uri(uri if "://" in uri else f"sqlite:///{uri}")
    if uri.startswith("http"):
        raise InputError(f"{shown(uri)} is an MLflow server already: open it in a browser")
    database = sqlite_file(uri)
    if database and not database.is_file():
        raise InputError(f"{database}: no MLflow store here; run a study first, or name the store")
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError as error:
        raise InputError(f"--port {port}: {os.strerror(error.errno or 0)}; choose another") from None
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", uri, "--no-serve-artifacts"]
    command += ["--host", LOOPBACK, "--port", str(port), "--workers", "1"]
    command += ["--uvicorn-opts", "--log-level critical"]  # MLflow repeats Ctrl-C to uvicorn, which logs a traceback
    if database:
        command += ["--default-artifact-root", artifact_folder(database).as_uri()]
    page = f"http://{LOOPBACK}:{port}/{_runs_page(database) if database else ''}"
    print(f"MLflow is starting at {page} (Ctrl-C stops it)", flush=True)
    os.execve(sys.executable, command, {**os.environ, **QUIET_SETTINGS, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"})
