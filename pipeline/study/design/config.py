"""A study's config: composed by Hydra, then checked."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException, MissingConfigException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from pipeline.line import InputError, Layout
from pipeline.line.plant import MOST_PLACES

# Found by path, since a user's own folder named `conf` could shadow the package.
SHIPPED_CONFIGS = Path(__file__).resolve().parents[3] / "conf"

T = TypeVar("T")
Text = Annotated[str, Field(min_length=1)]
Count = Annotated[int, Field(gt=0, strict=True)]
Seconds = Annotated[float, Field(gt=0, strict=True, allow_inf_nan=False)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class SolverConfig(Section):
    name: Text
    time_limit: Seconds | None = None
    max_tasks: Count | None = None
    seeds: Count = 1
    start_from_straight: bool = False
    u_sided_if_shared: bool = False
    settings: dict[str, Any] = {}


class VariabilityConfig(Section):
    distribution: Text
    cv: float | None = None


def _levels(value: Any) -> Any:
    """A list of plain values without its repeats. Anything else is one level."""
    if isinstance(value, list) and not any(isinstance(level, list | dict) for level in value):
        return list(dict.fromkeys(value))
    return [value]


Levels = Annotated[list[T], BeforeValidator(_levels), Field(min_length=1)]


class SimulationConfig(Section):
    solvers: list[Text]
    replications: Annotated[int, Field(ge=0, strict=True)]
    horizon: Seconds | None
    warm_up: Annotated[float, Field(ge=0, allow_inf_nan=False)] | None
    variability: VariabilityConfig | None
    dispatching: Text
    time_limit: Seconds
    staffing: Levels[Text]
    walking: Levels[Annotated[float, Field(ge=0, allow_inf_nan=False)]]
    buffer: Levels[Annotated[int, Field(ge=0, le=MOST_PLACES, strict=True)] | None]


class ClusterConfig(Section):
    address: Text | None = None
    workers: Count | None = None


class TrackingConfig(Section):
    uri: Text | None
    experiment: Text


def _duration(value: Any) -> Any:
    """Seconds, from text such as 8h or 1h30m."""
    if not isinstance(value, str):
        return value
    part = r"(\d+(?:\.\d+)?) ?([dhms]) ?"
    if not re.fullmatch(f"({part})+", value):
        raise ValueError("must be a duration such as 8h, 90m, 1h30m or 45s")
    return sum(
        float(amount) * {"d": 86400, "h": 3600, "m": 60, "s": 1}[unit] for amount, unit in re.findall(part, value)
    )


class StudyConfig(Section):
    name: Text
    label: Text | None
    command: Text
    output_dir: Text
    budget: Annotated[Seconds | None, BeforeValidator(_duration)]
    seed: Annotated[int, Field(ge=0, lt=2**31, strict=True)]
    layouts: Annotated[list[Layout], Field(min_length=1)]
    time_limit: Seconds
    generator: dict[str, Any]
    solver: dict[str, SolverConfig] = {}
    simulation: SimulationConfig
    cluster: ClusterConfig
    tracking: TrackingConfig


def load_config(overrides: Sequence[str] = (), config_dir: str | Path | None = None) -> StudyConfig:
    """The shipped config after `overrides`. `config_dir` adds a folder of the user's own config groups."""
    values = _compose([*overrides, *_search_path(config_dir)])
    if "study" in values:
        raise InputError("config: a study file must begin with the line '# @package _global_'")
    try:
        return StudyConfig.model_validate(values)
    except ValidationError as error:
        raise InputError("\n".join(_describe(fault) for fault in error.errors())) from None


def _search_path(config_dir: str | Path | None) -> list[str]:
    if config_dir is None:
        return []
    folder = Path(config_dir).expanduser().resolve()
    if not folder.is_dir():
        raise InputError(f"{config_dir}: no such config folder")
    for own in folder.glob("*/*.yaml"):
        shipped = SHIPPED_CONFIGS / own.relative_to(folder)
        if shipped.exists() and shipped.read_bytes() != own.read_bytes():
            raise InputError(f"{own}: linelab ships a config of this name, which would hide yours; rename the file")
    quoted = str(folder).replace("'", r"\'")
    return [f"hydra.searchpath=['file://{quoted}']"]


def _compose(overrides: list[str]) -> dict[Any, Any]:
    try:
        with initialize_config_dir(str(SHIPPED_CONFIGS), version_base="1.3"):
            config = compose("config", overrides, return_hydra_config=True)
        OmegaConf.set_struct(config, False)
        choices = config.pop("hydra").runtime.choices
        if config.get("name") is None:
            config.name = choices.get("study") or "study"
        if config.get("output_dir") is None:
            label = "" if config.get("label") is None else "-" + re.sub(r"[^\w.-]", "_", str(config.label))
            config.output_dir = f"outputs/{config.name}{label}"
        values = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    except MissingConfigException as error:
        options = f"; choose from {', '.join(error.options)}" if error.options else ""
        raise InputError(f"config: there is no {error.missing_cfg_file!r}{options}") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
        cause = f"\n{error.__cause__}" if isinstance(error, HydraException) and error.__cause__ else ""
        raise InputError(f"config: {error}{cause}") from None
    assert isinstance(values, dict)
    return values


def _describe(fault: Any) -> str:
    place = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        return f"config, {place}: unknown key"
    if fault["type"] == "missing":
        return f"config, {place}: this key is missing"
    return f"config, {place}: {fault['msg'].removeprefix('Value error, ')}, not {fault['input']!r}"
