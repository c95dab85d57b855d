"""Settings that Ray takes from the environment, for as long as we use it and no longer."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_COMMON = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",  # or Ray's shutdown would remove our SIGTERM handler with its own
}


@contextmanager
def ray_settings(settings: dict[str, str]) -> Iterator[None]:
    """Ray must not be running, neither now nor at the end."""
    try:
        with environment(_COMMON | settings):
            _read_again()
            from ray._private import worker

            with switched_off(worker, "print_to_stdstream"):  # its news of nodes would go to stdout; we give our own
                yield
    finally:
        _read_again()


@contextmanager
def switched_off(owner: object, *names: str) -> Iterator[None]:
    """Make functions of Ray's do nothing. One that a later Ray no longer has is passed over."""
    functions = {name: vars(owner)[name] for name in names if name in vars(owner)}
    try:
        for name in functions:
            setattr(owner, name, lambda *_, **__: None)
        yield
    finally:
        for name, function in functions.items():
            setattr(owner, name, function)


def _read_again() -> None:
    """Ray keeps what it first read, the token too. One cluster's settings would spoil the next."""
    if "ray" not in sys.modules:
        return
    from ray._private import ray_constants as constants

    core = sys.modules["ray._raylet"]
    core.Config.initialize("")
    core.AuthenticationTokenLoader.instance().reset_cache()
    constants.ENABLE_RAY_CLUSTER = constants.env_bool(
        constants.ENABLE_RAY_CLUSTERS_ENV_VAR, not constants.IS_WINDOWS_OR_OSX
    )
    constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = constants.env_bool("RAY_ENABLE_UV_RUN_RUNTIME_ENV", True)


@contextmanager
def environment(settings: dict[str, str]) -> Iterator[None]:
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
