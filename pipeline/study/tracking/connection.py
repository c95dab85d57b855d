"""Opening an MLflow store: making it if it is new, mending it if it has moved, and finding our experiment in it."""

import shlex
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy

from pipeline.locking import Lock
from pipeline.study.design.config import TrackingConfig
from pipeline.study.record.folder import replacing
from pipeline.study.tracking import stores, views
from pipeline.study.tracking.database import follow_move, is_known
from pipeline.study.tracking.library import (
    Experiment,
    Metric,
    MlflowClient,
    MlflowException,
    Param,
    Run,
    RunTag,
    ViewType,
)
from pipeline.study.tracking.stores import StoreFault
from pipeline.study.tracking.values import safe_parameters

_POSTGRES_LOCK = 0x6C696E656C6162  # any number that all our processes agree on
_MOST_PARAMETERS_A_BATCH, _MOST_METRICS_A_BATCH = 60, 900  # MLflow takes 100 with the tags, and 1,000 in all


class Store:
    """One experiment of a store. `engine` reaches its database, unless a server stands in between."""

    def __init__(self, tracking: TrackingConfig) -> None:
        assert tracking.uri is not None
        self.uri = tracking.uri
        self.client, self.engine = connect(self.uri)
        self.experiment = self._own_experiment(tracking.experiment)
        self.id: str = self.experiment.experiment_id
        views.install(self.client, self.experiment)

    def search(self, condition: str, deleted: bool = False) -> Iterator[Run]:
        """`condition` may hold hashes and runs' ids, but never a user's text."""
        token, view = None, ViewType.DELETED_ONLY if deleted else ViewType.ACTIVE_ONLY
        while True:
            page = self.client.search_runs([self.id], condition, view, page_token=token)
            yield from page
            if not (token := page.token):
                return

    def log(self, run: Run, parameters: Mapping[str, Any], points: list[Metric], tags: Mapping[str, str]) -> None:
        """Add what the run lacks. A parameter can never change."""
        new = [Param(name, value) for name, value in safe_parameters(parameters).items() if name not in run.data.params]
        changed = [RunTag(name, value[:5000]) for name, value in tags.items() if value != run.data.tags.get(name, "")]
        while len(new) > _MOST_PARAMETERS_A_BATCH or len(points) > _MOST_METRICS_A_BATCH:
            self.client.log_batch(run.info.run_id, points[:_MOST_METRICS_A_BATCH], new[:_MOST_PARAMETERS_A_BATCH])
            new, points = new[_MOST_PARAMETERS_A_BATCH:], points[_MOST_METRICS_A_BATCH:]
        if new or points or changed:  # the tags come last, as one of them says that the run is complete
            self.client.log_batch(run.info.run_id, points, new, changed)

    def _own_experiment(self, name: str) -> Experiment:
        experiment = self.client.get_experiment_by_name(name)
        if experiment is not None and experiment.lifecycle_stage == "deleted":
            self._set_aside(experiment)
        elif experiment is not None:
            return experiment
        database = stores.sqlite_file(self.uri)
        try:
            self.client.create_experiment(name, stores.artifact_folder(database).as_uri() if database else None)
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":  # another study has just made it
                raise
        experiment = self.client.get_experiment_by_name(name)
        assert experiment is not None
        return experiment

    def _set_aside(self, deleted: Experiment) -> None:
        """Free its name. Restoring it for good would bring back every run that was ever deleted in it."""
        id = deleted.experiment_id
        self.client.restore_experiment(id)  # only an active experiment can be renamed
        try:
            self.client.rename_experiment(id, f"{deleted.name[:200]} (deleted, {id})")
        finally:
            self.client.delete_experiment(id)


def connect(uri: str) -> tuple[MlflowClient, sqlalchemy.Engine | None]:
    if uri.startswith("http"):
        return MlflowClient(uri, uri), None
    database = stores.sqlite_file(uri)
    url = stores.database_url(uri)
    try:
        engine = sqlalchemy.create_engine(url, connect_args={"timeout": 20} if database else {}, pool_pre_ping=True)
    except (ImportError, sqlalchemy.exc.NoSuchModuleError) as error:
        raise StoreFault(f"its driver is missing ({error}). Install that, and run `linelab report`") from None
    with _alone(engine, database):
        if database and not database.exists():
            _create_store(database)
        client = _client(url)
        if database and is_known(engine):
            follow_move(engine, database)
    return client, engine


def _client(url: str) -> MlflowClient:
    try:
        return MlflowClient(url, url)
    except MlflowException as error:
        if "out-of-date database schema" not in str(error):
            raise
        raise StoreFault(
            "another version of MLflow made this store. If that was an older one, copy the store for safety and run "
            f"`mlflow db upgrade {shlex.quote(url)}`; if a newer one, upgrade MLflow. After that `linelab report` "
            "catches up. Its option --tracking-uri names another store"
        ) from None


@contextmanager
def _alone(engine: sqlalchemy.Engine, database: Path | None) -> Iterator[None]:
    """Two processes that meet an empty database would both set up its tables."""
    if database:
        with Lock(Path(f"{database}.lock")).held():
            yield
    elif engine.dialect.name == "postgresql":
        with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            # Polled, since a statement that waited for the lock would block the holder's migrations.
            while not connection.scalar(sqlalchemy.select(sqlalchemy.func.pg_try_advisory_lock(_POSTGRES_LOCK))):
                time.sleep(0.2)
            try:
                yield
            finally:
                connection.execute(sqlalchemy.select(sqlalchemy.func.pg_advisory_unlock(_POSTGRES_LOCK)))
    else:
        yield


def _create_store(database: Path) -> None:
    """Create the store under another name first, as MLflow cannot open one whose first migration was cut short."""
    with replacing(database) as draft:
        _client(stores.database_url(f"sqlite:///{draft}")).search_experiments(max_results=1)
