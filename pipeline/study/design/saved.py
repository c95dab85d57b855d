"""Running a study again from the `config.yaml` in its folder, also on a machine that has nothing else of it.

The folder keeps the instances and a copy of the user's solvers, and these stand in for whatever the config names.
"""

import logging
from collections.abc import Iterator, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import yaml

from pipeline.line import InputError, Instance
from pipeline.study.design.config import SavedConfig, StudyConfig, checked
from pipeline.study.design.overrides import GROUPS, parse
from pipeline.study.design.plan import StudyPlan
from pipeline.study.record.folder import StudyFolder

_log = logging.getLogger("linelab")
_OWN_STORE = "sqlite:///outputs/mlflow.db"


def is_config_file(word: str) -> bool:
    return word.endswith((".yaml", ".yml")) and ("=" not in word or Path(word).is_file())


def saved_config(file: Path, words: Sequence[str]) -> StudyConfig:
    """The config in `file`, with the values that `words` give, and without what belongs to another machine."""
    values = _read(file)
    as_saved = deepcopy(values["generator"])
    typed = {override.key_or_group: override for override in map(parse, words)}
    for solver in values.get("solver", {}).values():
        if solver.get("time_limit") == values.get("time_limit"):
            solver["time_limit"] = None  # so that it follows the study's
    for key, override in typed.items():
        if key in (*GROUPS, "study") or override.is_sweep_override() or override.is_delete():
            raise InputError(f"config, {key}: beside {file.name}, only single values such as seeds=10 can be given")
        _set(values, key, override.value())
    _leave_other_machines(values, file, set(typed))
    config = checked(values)
    folder = StudyFolder(file.parent)
    if file.name != folder.config.name or not folder.plan.exists():
        return config
    return SavedConfig(**dict(config), folder=folder.path, keeps_instances=config.generator == as_saved)


def _read(file: Path) -> dict[str, Any]:
    try:
        values = yaml.safe_load(file.read_bytes())
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{file}: {' '.join(str(error).split())}") from None
    if not isinstance(values, dict) or "defaults" in values or "output_dir" not in values:
        raise InputError(
            f"{file}: this is not a study's own config.yaml; for a study file, use --config-dir and study="
        )
    try:
        checked(values)
    except InputError as error:
        raise InputError(str(error).replace("config, ", f"{file}, ")) from None
    return values


def _set(values: dict[str, Any], key: str, value: Any) -> None:
    *path, name = key.split(".")
    for part in path:
        if not isinstance(values.get(part), dict):
            raise InputError(f"config, {key}: the study has no section {part!r}")
        values = values[part]
    values[name] = value


def _leave_other_machines(values: dict[str, Any], file: Path, typed: set[str]) -> None:
    """A config may come from anyone, so it chooses no address and no place outside the working folder."""

    def replace_value(section: dict[str, Any], key: str, value: Any) -> None:
        if key not in typed:
            _log.info("%s: note: its %s is not used; give that on the command line if you want it", file, key)
            section[key.rpartition(".")[2]] = value

    output = str(values["output_dir"])
    if _leads_away(output) and Path(output).expanduser().resolve() != file.resolve().parent:
        replace_value(values, "output_dir", f"outputs/{Path(output).name.strip('.') or 'study'}")
    uri = values["tracking"]["uri"]
    if uri and (not uri.startswith("sqlite:///") or _leads_away(uri.removeprefix("sqlite:///"))):
        replace_value(values["tracking"], "tracking.uri", _OWN_STORE)
    if values["cluster"].get("address"):
        replace_value(values["cluster"], "cluster.address", None)
        for key in {"workers", "memory"} - {key.removeprefix("cluster.") for key in typed}:
            values["cluster"][key] = None


def _leads_away(path: str) -> bool:
    return Path(path).is_absolute() or path.startswith("~") or ".." in Path(path).parts


def saved_instances(folder: StudyFolder) -> Iterator[Instance]:
    for own in StudyPlan.load(folder).instances:
        design = own.factors, own.graph, own.draw, own.redraws
        yield Instance(own.line(folder), *design, best_known=own.best_known, proven=own.proven)
