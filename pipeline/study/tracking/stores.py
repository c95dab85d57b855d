"""Where MLflow keeps its runs."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipeline.line import InputError

_log = logging.getLogger("linelab")

# MLflow reads these as it is imported. Without the first two it calls its makers' servers.
QUIET_SETTINGS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def sqlite_file(uri: str) -> Path | None:
    return Path(uri.removeprefix("sqlite:///")).expanduser().absolute() if uri.startswith("sqlite:///") else None


def absolute_uri(uri: str) -> str:
    """The same store, named so that it is found from any working folder."""
    if file := sqlite_file(uri):
        if file.is_dir():
            raise InputError(f"tracking.uri: {file} is a folder; name a file in it")
        return f"sqlite:///{file}"
    if not re.match(r"(https?|postgresql|mysql|mssql)(\+\w+)?://.", uri):
        raise InputError(f"tracking.uri: give sqlite:///FILE, a database's URL or a server's, not {shown(uri)!r}")
    return uri


def shown(text: str) -> str:
    """`text` without the passwords of any addresses in it."""
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)


def artifact_folder(database: Path) -> Path:
    return database.with_name(f"{database.stem}-artifacts")


@contextmanager
def as_a_view(uri: str | None, advice: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # MLflow is only a view, and its stores raise errors of many libraries
        _log.warning("%s", shown(f"warning: MLflow at {uri} is not up to date: {error}"))
        _log.warning("%s", advice)
