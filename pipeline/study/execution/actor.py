"""What runs in a worker's process."""

from collections.abc import Callable
from typing import Any

#: Ray's processes start with a private HOME. This variable holds the user's values as JSON, with null for none.
USERS_ENVIRONMENT = "LINELAB_USERS_ENVIRONMENT"

Done = tuple[Any, str | None, float]  # the outcome or the error, and the seconds taken


def actor_class() -> Any:
    import ray  # only now: its settings must be in place first

    class Worker:  # nested, so that it travels by value, and can report from a node that lacks our code or libraries
        def node(self) -> str:
            return ray.get_runtime_context().get_node_id()

        def prepare(self, host: str, folder: str, version: str, load: bytes) -> dict[str, str]:
            """Prepare the worker, and return its `cpu` or a `fault`. The folder is that of the driver's `host`."""
            import json
            import os
            import pickle
            import socket
            import sys

            for name, value in json.loads(os.environ.pop(USERS_ENVIRONMENT, "{}")).items():
                if value is None:
                    os.environ.pop(name, None)
                else:
                    os.environ[name] = value
            # Ray puts the driver's working folder first, and a node may have other code of ours at that path.
            sent = [path for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if "py_modules_files" in path]
            sys.path[:0] = sent
            if not sent and socket.gethostname() == host:
                sys.path.insert(0, folder)
            try:
                from pipeline.runtime.versions import code_version

                if code_version() != version:
                    return {"fault": f"its linelab code is version {code_version()}, and this run's is {version}"}
                from pipeline.runtime.startup import without_collection
                from pipeline.study.design.provenance import processor

                with without_collection():
                    pickle.loads(load)()
            except ModuleNotFoundError as error:
                return {"fault": f"it lacks the Python package {error.name!r}"}
            except (ImportError, ValueError) as error:  # an InputError is a ValueError
                return {"fault": f"it cannot load the solvers: {error}"}
            return {"cpu": processor()}

        def run(self, batch: list[tuple[Callable[[], Any], float]], seconds: float) -> tuple[list[Done], bool]:
            """Do each piece of work within its deadline, but begin none after `seconds`.

            Also says whether a solver still runs here, and would slow the next job.
            """
            import faulthandler
            import os
            import threading
            import time

            done: list[Done] = []
            began, is_spoilt, armed_for = time.perf_counter(), False, None
            with open(os.devnull, "w") as nowhere:  # noqa: PTH123
                try:
                    for work, deadline in batch:
                        start = time.perf_counter()
                        if done and (is_spoilt or start > began + seconds):
                            break
                        if deadline != armed_for:  # it starts a thread, so one serves all jobs that begin in time
                            # This timer needs no GIL, so it ends the process even if native code hangs with it.
                            faulthandler.dump_traceback_later(deadline + seconds, file=nowhere, exit=True)
                            armed_for = deadline
                        try:
                            outcome, error = work(), None
                        except Exception as raised:
                            outcome, error = None, f"{type(raised).__name__}: {raised}"
                        done.append((outcome, error, time.perf_counter() - start))
                        is_spoilt = any(thread.name == "linelab-solver" for thread in threading.enumerate())
                finally:
                    faulthandler.cancel_dump_traceback_later()
            return done, is_spoilt

    return ray.remote(num_cpus=1)(Worker)
