"""A Ray cluster of our own on this machine. It talks to loopback only, and leaves only a failure's logs behind."""

import json
import logging
import os
import re
import secrets
import shutil
import site
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pipeline.line import InputError
from pipeline.runtime.cache import cache_root
from pipeline.study.execution.actor import USERS_ENVIRONMENT
from pipeline.study.execution.processes import NewProcesses, kill
from pipeline.study.execution.ray_internals import lean_start
from pipeline.study.execution.ray_settings import Settings, environment, ray_settings
from pipeline.study.execution.signals import rays_exit_as_interrupt, signals_held

_TRIES = 3
_LONGEST_TEMP_PATH = 20  # Ray's sockets lie 85 characters deeper, and a socket's path may have 107

_SETTINGS: Settings = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on any system, this binds Ray to 127.0.0.1
    # Nobody watches this cluster, and its bookkeeping would take processor time from the solvers.
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_raylet_report_resources_period_milliseconds": "1000",
    "REPORTER_UPDATE_INTERVAL_MS": "60000",
    # Workers start when they are asked for, where a failure is seen. `ray.init` would wait for them without end.
    "RAY_enable_worker_prestart": "0",
    "RAY_prestart_worker_first_driver": "0",
    # On one machine, a process that is late is slow and not lost.
    "RAY_worker_niceness": "0",  # at Ray's 15, a worker beside busy programs gets a thirtieth of their share
    "RAY_worker_register_timeout_seconds": "600",
    "RAY_gcs_rpc_server_connect_timeout_s": "60",
    "RAY_health_check_timeout_ms": "120000",
    "RAY_enable_pipe_based_agent_to_parent_health_check": "1",  # so that agents end when the raylet does
    # These would ask for a runtime environment, and the agent that makes one is not started.
    "RAY_JOB_CONFIG_JSON_ENV_VAR": None,
    "RAY_RUNTIME_ENV_HOOK": None,
}


class _NoStart(Exception):
    """One try to start Ray has failed."""


@contextmanager
def private_cluster(cores: int, logs: Path) -> Iterator[None]:
    """Start Ray, trying again if need be. If it never starts, its logs are in the folder `logs`."""
    shutil.rmtree(logs, ignore_errors=True)
    with ExitStack() as stack:
        for number in range(1, _TRIES + 1):
            try:
                # The last try goes Ray's own way, in case a later Ray does not bear our shortcuts.
                stack.enter_context(_started(cores, logs / f"try-{number}", is_lean=number < _TRIES))
                break
            except _NoStart as cause:
                if number == _TRIES:
                    raise InputError(
                        f"cluster: Ray did not start on this machine in {_TRIES} tries: {cause}\n"
                        f"Its logs are in {logs}. Finished jobs are stored, and the same command resumes."
                    ) from None
                logging.getLogger("linelab").info("Ray did not start: %s. Trying again.", cause)
        shutil.rmtree(logs, ignore_errors=True)
        yield


@contextmanager
def _started(cores: int, logs: Path, is_lean: bool) -> Iterator[None]:
    parent = tempfile.gettempdir() if len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH else "/tmp"
    settings = {**_SETTINGS, "RAY_AUTH_TOKEN": secrets.token_hex(32)}
    users_environment = dict(os.environ)
    with (
        tempfile.TemporaryDirectory(prefix="ray", dir=parent, ignore_cleanup_errors=True) as home,
        ray_settings(settings),
    ):
        import ray

        processes = NewProcesses()
        try:
            with ExitStack() as starting:
                starting.enter_context(environment(_private_home(Path(home), users_environment)))
                starting.enter_context(rays_exit_as_interrupt())
                if is_lean:
                    starting.enter_context(lean_start(processes.wait_until))
                _init(cores, Path(home), logs)
            yield
        finally:
            with signals_held():
                started = processes.all()
                try:
                    ray.shutdown()
                finally:
                    kill(started)  # Ray leaves busy workers to notice for themselves


def _init(cores: int, home: Path, logs: Path) -> None:
    import ray

    try:
        ray.init(
            address="local",
            num_cpus=cores,
            num_gpus=0,
            include_dashboard=False,
            object_store_memory=256 * 2**20,
            logging_level=logging.CRITICAL,
            log_to_driver=False,
            _temp_dir=str(home),
        )
    except Exception as error:  # Ray's errors here have no common class
        with suppress(OSError):
            shutil.copytree(home / "session_latest/logs", logs)
        cause = " ".join(str(error).replace(f"{home}/", "").split())[:300].rstrip(".")
        raise _NoStart((cause or type(error).__name__) + _last_words(logs)) from None


def _last_words(logs: Path) -> str:
    """What the raylet or the control store said as it aborted, which Ray's own error leaves out."""
    for file in (logs / "gcs_server.err", logs / "raylet.err"):
        with suppress(OSError):
            if fatal := re.search(r" C \d+ \d+\] (.*)", file.read_text(errors="replace")):
                return f"; {file.name} says: {fatal[1].rpartition('Check failed:')[2].strip()[:300]}"
    return ""


def _private_home(home: Path, users_environment: dict[str, str]) -> Settings:
    """The environment that Ray's processes start with. A worker goes back to the user's before it loads a solver."""
    # Without this file in its home, Ray's head asks the clouds' metadata addresses where it is running.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    private = {"HOME": str(home), "PYTHONUSERBASE": site.getuserbase()}  # the second would move with HOME
    changed = [
        name for name in {*os.environ, *users_environment} if os.environ.get(name) != users_environment.get(name)
    ]
    way_back = {name: users_environment.get(name) for name in (*private, *changed)}
    return private | {USERS_ENVIRONMENT: json.dumps(way_back), "LINELAB_CACHE_DIR": str(cache_root())}
