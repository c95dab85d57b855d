"""Reaching Ray: the user's cluster, or a private one on this machine that talks to loopback only."""

import logging
import os
import secrets
import signal
import site
import socket
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from pipeline.cache import cache_root
from pipeline.line import InputError
from pipeline.study.design.config import ClusterConfig
from pipeline.study.execution.cores import local_cores

# Ray remembers the first token that a process uses, so all clusters of one driver share it.
_TOKEN = secrets.token_hex(32)
_COMMON_SETTINGS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",  # or Ray's shutdown would remove our SIGTERM handler with its own
}
_LONGEST_TEMP_PATH = 20  # Ray's sockets lie 85 characters deeper, and a socket's path may have 107

Connect = Callable[[ClusterConfig], AbstractContextManager[None]]


@contextmanager
def terminate_as_interrupt() -> Iterator[None]:
    """Let SIGTERM, which schedulers send, end a run as tidily as Ctrl-C does."""
    before = _set_handler(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        _set_handler(signal.SIGTERM, before)


@contextmanager
def connected(config: ClusterConfig) -> Iterator[None]:
    cluster = _remote_cluster(config.address) if config.address else _local_cluster(config.workers or local_cores())
    with cluster, terminate_as_interrupt():  # Ray sets a handler of its own
        yield


@contextmanager
def kept_connection(configs: Sequence[ClusterConfig]) -> Iterator[Connect]:
    """A `connected` for several studies at one address. Ray starts when the first needs it, and ends after the last."""
    largest = max(configs, key=lambda config: config.workers or local_cores())
    home, is_open = str(Path.home()), False

    def connect(config: ClusterConfig) -> AbstractContextManager[None]:
        nonlocal is_open
        if not is_open:
            stack.enter_context(connected(largest))
            stack.enter_context(_environment({"HOME": home}))  # between the studies' jobs, ~ is the user's again
            is_open = True
        return connected(config)

    with ExitStack() as stack:
        yield connect


@contextmanager
def _remote_cluster(address: str) -> Iterator[None]:
    _require_listener(address)
    with _environment(_COMMON_SETTINGS):
        import ray

        if ray.is_initialized():
            yield
            return
        on_terminate = signal.getsignal(signal.SIGTERM)
        try:
            ray.init(address=address, logging_level=logging.ERROR, log_to_driver=False)
        except Exception as error:  # Ray's errors here have no common class
            raise InputError(f"cluster.address: cannot join the Ray cluster at {address}: {error}") from None
        try:
            yield
        finally:
            with _signals_held(on_terminate):
                ray.shutdown()


def _require_listener(address: str) -> None:
    """Ray would keep trying a wrong address for minutes."""
    if address == "auto":
        return
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        if not parts.hostname or not parts.port:
            raise ValueError("give HOST:PORT")
        socket.create_connection((parts.hostname, parts.port), timeout=20).close()
    except (OSError, ValueError) as error:
        raise InputError(f"cluster.address: no Ray cluster answers at {address}: {error}") from None


@contextmanager
def _local_cluster(workers: int) -> Iterator[None]:
    parent = tempfile.gettempdir() if len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH else "/tmp"
    with (
        tempfile.TemporaryDirectory(prefix="ray", dir=parent, ignore_cleanup_errors=True) as home,
        _environment(_private_settings(Path(home))),
    ):
        import ray
        from ray._private import ray_constants

        if ray.is_initialized():  # the calling program chose a cluster, and will end it
            yield
            return
        ray_constants.ENABLE_RAY_CLUSTER = False  # in case Ray was imported before its environment was set
        others = set(psutil.Process().children())
        on_terminate = signal.getsignal(signal.SIGTERM)
        try:
            ray.init(
                address="local",
                num_cpus=workers,
                num_gpus=0,
                include_dashboard=False,
                object_store_memory=256 * 2**20,
                logging_level=logging.ERROR,
                log_to_driver=False,
                _temp_dir=home,
            )
            yield
        finally:
            with _signals_held(on_terminate):
                started = _process_trees(set(psutil.Process().children()) - others)
                try:
                    ray.shutdown()
                finally:
                    _kill(started)  # Ray leaves its agents and busy workers to notice for themselves


def _private_settings(home: Path) -> dict[str, str]:
    # Without this file in its home, Ray's head asks the clouds' metadata addresses where it is running.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    return {
        "HOME": str(home),
        "LINELAB_CACHE_DIR": str(cache_root()),  # these two would move with HOME
        "PYTHONUSERBASE": site.getuserbase(),
        "RAY_AUTH_TOKEN": _TOKEN,
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on any system, this binds Ray to 127.0.0.1
        **_COMMON_SETTINGS,
        # Nobody watches this cluster, and its bookkeeping would take processor time from the solvers.
        "RAY_enable_metrics_collection": "0",
        "RAY_task_events_report_interval_ms": "0",
        "RAY_raylet_report_resources_period_milliseconds": "1000",
        "REPORTER_UPDATE_INTERVAL_MS": "60000",
    }


@contextmanager
def _environment(settings: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def _signals_held(on_terminate: "signal._HANDLER") -> Iterator[None]:
    """Make Ctrl-C and SIGTERM wait for a clean-up. `on_terminate` is the handler from before Ray set its own."""
    received: list[int] = []

    def hold(number: int, frame: object) -> None:
        received.append(number)

    on_interrupt = _set_handler(signal.SIGINT, hold)
    _set_handler(signal.SIGTERM, hold)
    try:
        yield
    finally:
        _set_handler(signal.SIGINT, on_interrupt)
        _set_handler(signal.SIGTERM, on_terminate)
        if received:
            signal.raise_signal(received[0])


def _set_handler(number: int, handler: "signal._HANDLER") -> "signal._HANDLER":
    if handler is None or threading.current_thread() is not threading.main_thread():
        return None
    return signal.signal(number, handler)


def _process_trees(roots: set[psutil.Process]) -> list[psutil.Process]:
    processes = list(roots)
    for root in roots:
        with suppress(psutil.NoSuchProcess):
            processes += root.children(recursive=True)
    return processes


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs(processes, timeout=2)
