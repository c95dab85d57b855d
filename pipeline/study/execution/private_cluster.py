"""A Ray cluster of our own on this machine. It talks to loopback only, and leaves nothing behind."""

import logging
import secrets
import site
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from pipeline.cache import cache_root
from pipeline.study.execution.ray_settings import ray_settings, switched_off
from pipeline.study.execution.signals import rays_exit_as_interrupt, signals_held

# Ray has no option to leave out its autoscaler, its relay of logs and its web server. They are slow to start.
_IDLE_SERVICES = ("start_monitor", "start_log_monitor", "start_api_server")
_LONGEST_TEMP_PATH = 20  # Ray's sockets lie 85 characters deeper, and a socket's path may have 107


@contextmanager
def private_cluster(cores: int) -> Iterator[None]:
    parent = tempfile.gettempdir() if len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH else "/tmp"
    with (
        tempfile.TemporaryDirectory(prefix="ray", dir=parent, ignore_cleanup_errors=True) as home,
        ray_settings(_private_settings(Path(home))),
    ):
        import ray
        from ray._private.node import Node

        others = set(psutil.Process().children())
        try:
            with rays_exit_as_interrupt(), switched_off(Node, *_IDLE_SERVICES):
                ray.init(
                    address="local",
                    num_cpus=cores,
                    num_gpus=0,
                    include_dashboard=False,
                    object_store_memory=256 * 2**20,
                    logging_level=logging.ERROR,
                    log_to_driver=False,
                    _temp_dir=home,
                )
            yield
        finally:
            with signals_held():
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
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on any system, this binds Ray to 127.0.0.1
        # Nobody watches this cluster, and its bookkeeping would take processor time from the solvers.
        "RAY_enable_metrics_collection": "0",
        "RAY_task_events_report_interval_ms": "0",
        "RAY_raylet_report_resources_period_milliseconds": "1000",
        "REPORTER_UPDATE_INTERVAL_MS": "60000",
    }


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
    deadline = time.monotonic() + 2
    while any(map(_is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.01)
    own = set(psutil.Process().children()).intersection(processes)
    psutil.wait_procs(own, timeout=2)  # the system collects their children when it likes


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
