"""From the command line's words to the config of each study, with its name, label and folder."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from pipeline.line import InputError
from pipeline.study.design.composer import composing, refuse_ignored_keys
from pipeline.study.design.config import StudyConfig, checked
from pipeline.study.design.overrides import parse
from pipeline.study.design.precedence import compose_study
from pipeline.study.design.saved import is_config_file, saved_config
from pipeline.study.design.sweeps import Combination, combinations, folder_name


def load_config(overrides: Sequence[str] = (), config_dir: str | Path | None = None) -> StudyConfig:
    """The shipped config after `overrides`. `config_dir` adds a folder of the user's own config groups."""
    return load_configs(overrides, config_dir, multirun=False)[0]


def load_configs(overrides: Sequence[str], config_dir: str | Path | None, *, multirun: bool) -> list[StudyConfig]:
    """The study's config or, with `multirun`, one for each combination of the swept values."""
    if overrides and is_config_file(overrides[0]):
        return [saved_config(Path(overrides[0]), overrides[1:])]
    configs = [checked(values) for values in composed(overrides, config_dir, multirun=multirun, resolve=True)]
    folders = set()
    for config in configs:
        folder = Path(config.output_dir).expanduser().resolve()
        if folder in folders:
            raise InputError(f"config: two studies of the sweep would share the folder {config.output_dir}")
        folders.add(folder)
    return configs


def composed(
    words: Sequence[str], config_dir: str | Path | None, *, multirun: bool, resolve: bool
) -> list[dict[Any, Any]]:
    """Each study's values, not yet checked."""
    overrides = [parse(word) for word in words]
    studies = []
    resolved: dict[str, Any] = defaultdict(dict)  # so that ${now:...} is one time for the whole sweep
    with composing(overrides, config_dir) as composer:
        overrides = [override for override in overrides if override.key_or_group != "hydra.searchpath"]
        for combination in combinations(composer, overrides, multirun):
            config = compose_study(composer, combination.overrides)
            if "study" in config:
                raise InputError("config: a study file must begin with the line '# @package _global_'")
            refuse_ignored_keys(config)
            HydraConfig.instance().set_config(config)  # for ${hydra:...}
            OmegaConf.set_cache(config, resolved)
            _name_and_place(config, combination, multirun)
            studies.append({str(key): _value(config, str(key), resolve) for key in config if key != "hydra"})
            resolved = OmegaConf.get_cache(config)
    return studies


def _value(config: DictConfig, key: str, resolve: bool) -> Any:
    """Key by key, as Hydra's own node refers to values that only its launchers set."""
    if not resolve:
        return OmegaConf.to_container(OmegaConf.masked_copy(config, key))[key]  # type: ignore[index, call-overload]
    value = config[key]
    return OmegaConf.to_container(value, resolve=True, throw_on_missing=True) if OmegaConf.is_config(value) else value


def _name_and_place(config: DictConfig, combination: Combination, multirun: bool) -> None:
    if config.get("name") is None:
        config.name = config.hydra.runtime.choices.get("study") or "study"
    folder = _given_folder(config, {override.key_or_group for override in combination.overrides}, multirun)
    label = combination.label(config.get("label"))
    if combination.swept:
        config.label = label
    if folder is None:
        config.output_dir = f"outputs/{config.name}"
        if label is not None:
            config.output_dir += "-" + (folder_name(label) if combination.swept else re.sub(r"[^\w.-]", "_", label))
    elif combination.swept.keys() - {"output_dir"}:
        parts = [str(config.name)] if "name" in combination.swept else []
        if label is not None:
            parts.append(label)
        config.output_dir = f"{folder}/{folder_name('-'.join(parts))}"
    else:
        config.output_dir = folder


def _given_folder(config: DictConfig, typed: set[str], multirun: bool) -> str | None:
    """Three keys can name it. The command line's word counts before a file's."""
    keys = ["output_dir", "hydra.run.dir"]
    if multirun:
        keys.append("hydra.sweep.dir")
    elif "hydra.sweep.dir" in typed:
        raise InputError("config, hydra.sweep.dir: has no effect without --multirun")
    if typed.intersection(keys):
        keys = [key for key in keys if key in typed]
    elif multirun and config.hydra.sweep.dir:
        keys = ["hydra.sweep.dir"]
    values = {key: OmegaConf.select(config, key, throw_on_missing=True) for key in keys}
    if values.get("output_dir") == "":
        raise InputError("config, output_dir: must not be empty")
    given = {key: str(value) for key, value in values.items() if value not in (None, "")}
    if len(set(given.values())) > 1:
        raise InputError(f"config: {' and '.join(given)} name different folders; give one of them")
    return next(iter(given.values()), None)
