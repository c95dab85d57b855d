"""Hydra at work on our configs, apart from any Hydra of the calling program."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from hydra import initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Override
from hydra.core.singleton import Singleton
from hydra.core.utils import JobRuntime
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from hydra.version import VersionBase
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pipeline.line import InputError
from pipeline.study.design.overrides import quoted

# Found by path, since a user's own folder named `conf` could shadow the package.
SHIPPED_CONFIGS = Path(__file__).resolve().parents[3] / "conf"

_HONOURED = ("hydra.run.dir", "hydra.sweep.dir", "hydra.searchpath")
_SET_BY_HYDRA = ("hydra.runtime.", "hydra.overrides.", "hydra.job.override_dirname")


class Composer:
    """Made by `composing`."""

    def __init__(self, search_path: list[str]) -> None:
        self._loader = GlobalHydra.instance().config_loader()
        self._search = [f"hydra.searchpath=[{','.join(map(quoted, search_path))}]"]
        self._alone: dict[str, Any] = {}  # a sweep asks for the same again and again

    def compose(self, words: Sequence[str]) -> DictConfig:
        with _names_of_files():
            return self._loader.load_configuration("config", [*self._search, *words], RunMode.RUN)

    def section(self, group: str, choice: str) -> DictConfig:
        """What the files that the override `choice` names say by themselves, without a study."""
        if choice not in self._alone:
            self._alone[choice] = OmegaConf.to_container(self.compose(["~study", choice]))
        return DictConfig(self._alone[choice].get(group, {}))

    def choices(self, words: Sequence[str]) -> tuple[dict[str, str | None], set[str]]:
        """The option that `words` lead to in each group, and all the files that they read."""
        with _names_of_files():
            found = self._loader.compute_defaults_list("config", [*self._search, *words], RunMode.MULTIRUN)
        return found.overrides.known_choices, {default.config_path for default in found.defaults}

    def options(self, group: str) -> list[str]:
        return self._loader.get_group_options(group, config_name="config", overrides=self._search)


@contextmanager
def _names_of_files() -> Iterator[None]:
    """Hydra does not check the items of a list under `defaults`, and stumbles over one that is not text."""
    try:
        yield
    except (TypeError, AssertionError) as error:
        raise InputError(f"config: each list under `defaults` must name files by text ({error})") from None


def refuse_ignored_keys(config: DictConfig) -> None:
    """Refuse the ignored keys that a file has set, which shows in their not being Hydra's defaults.

    Call it while `composing`.
    """
    settings, defaults = _hydra_settings(config), _hydra_defaults()
    for key in settings | defaults:
        if settings.get(key) != defaults.get(key):
            raise _ignored(key)


@cache
def _hydra_defaults() -> dict[str, Any]:
    return _hydra_settings(Composer([]).compose([]))


@contextmanager
def composing(overrides: Sequence[Override], config_dir: str | Path | None) -> Iterator[Composer]:
    """A composer that searches where `overrides` and `config_dir` say. Hydra's errors leave as ours."""
    search_path: list[str] = []
    for override in overrides:
        key, value = override.key_or_group, override.value()
        if key == "hydra" or (override.is_hydra_override() and key not in _HONOURED):
            raise _ignored(key)
        if key in _HONOURED and (override.is_sweep_override() or override.is_delete()):
            raise InputError(f"config, {key}: give one value")
        if key == "hydra.searchpath":
            if not isinstance(value, list):
                raise InputError("config, hydra.searchpath: must be a list, such as [file://DIR]")
            search_path += map(str, value)
    if config_dir is not None:
        search_path.append(f"file://{_own_folder(config_dir)}")
    try:
        with _callers_hydra_set_aside(), initialize_config_dir(str(SHIPPED_CONFIGS), "linelab", version_base="1.3"):
            yield Composer(search_path)
    except InputError:
        raise
    except MissingConfigException as error:
        if str(error.missing_cfg_file).startswith("hydra/"):
            raise _ignored(str(error.missing_cfg_file)) from None
        options = f"; choose from {', '.join(error.options)}" if error.options else ""
        raise InputError(f"config: there is no {error.missing_cfg_file!r}{options}") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
        cause = f"\n{error.__cause__}" if isinstance(error, HydraException) and error.__cause__ else ""
        raise InputError(f"config: {error}{cause}") from None


@contextmanager
def _callers_hydra_set_aside() -> Iterator[None]:
    """Hydra keeps its state in singletons, and refuses to start inside a `@hydra.main`."""
    kinds, instances = (GlobalHydra, HydraConfig, JobRuntime, VersionBase), Singleton._instances
    callers: dict[type, Any] = {kind: instances.pop(kind) for kind in kinds if kind in instances}
    store = ConfigStore.instance().repo
    schema = store.pop("config.yaml", None)  # Hydra would merge the caller's into our file of that name
    try:
        yield
    finally:
        for kind in kinds:
            instances.pop(kind, None)
        instances.update(callers)
        if schema is not None:
            store["config.yaml"] = schema


def _own_folder(config_dir: str | Path) -> Path:
    folder = Path(config_dir).expanduser().resolve()
    if not folder.is_dir():
        raise InputError(f"{config_dir}: no such config folder")
    for own in folder.glob("*/*.yaml"):
        shipped = SHIPPED_CONFIGS / own.relative_to(folder)
        if shipped.exists() and shipped.read_bytes() != own.read_bytes():
            raise InputError(f"{own}: linelab ships a config of this name, which would hide yours; rename the file")
    return folder


def _hydra_settings(config: DictConfig) -> dict[str, Any]:
    """The choices of `hydra/` groups and the `hydra.` keys that would have no effect."""
    groups = {group: option for group, option in config.hydra.runtime.choices.items() if group.startswith("hydra/")}
    leaves = _leaves("hydra", OmegaConf.to_container(config.hydra))
    return groups | {key: value for key, value in leaves if not key.startswith(_HONOURED + _SET_BY_HYDRA)}


def _leaves(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(f"{key}.{name}", inner)
    else:
        yield key, value


def _ignored(key: str) -> InputError:
    return InputError(f"config, {key}: would have no effect; of Hydra's own keys, linelab takes {', '.join(_HONOURED)}")
