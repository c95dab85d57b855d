"""The combinations of a sweep, and a name for each that does not depend on the others."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, product

from hydra.core.override_parser.types import Glob, Override

from pipeline.line import InputError
from pipeline.runtime.versions import digest
from pipeline.study.design.composer import Composer
from pipeline.study.design.overrides import parse, quoted

MOST_STUDIES = 1000
_NAMING_KEYS = ("name", "label", "output_dir")  # their values show by themselves


@dataclass(frozen=True)
class Combination:
    overrides: list[Override]
    swept: dict[str, str]

    def label(self, given: object) -> str | None:
        """The user's label and the swept values, such as `new,seed=1`."""
        parts = [] if given is None else [str(given)]
        parts += [f"{key}={value}" for key, value in sorted(self.swept.items()) if key not in _NAMING_KEYS]
        return ",".join(parts) if parts else None


def combinations(composer: Composer, overrides: Sequence[Override], multirun: bool) -> list[Combination]:
    levels = []
    for override in overrides:
        if override.is_sweep_override() and not multirun:
            raise InputError(
                f"config, {override.key_or_group}: several values. For a study with each, use `linelab run --multirun`;"
                " for a list, write [a,b]; for text with a comma, write \"'a,b'\""
            )
        levels.append(_levels(composer, override) if override.is_sweep_override() else [override])
    if math.prod(map(len, levels)) > MOST_STUDIES:
        raise InputError(f"config: the sweep has more than the limit of {MOST_STUDIES:,} studies; split it")
    swept_keys = {override.key_or_group for override in overrides if override.is_sweep_override()}
    return [
        Combination(list(chosen), {o.key_or_group: _shown(o) for o in chosen if o.key_or_group in swept_keys})
        for chosen in product(*levels)
    ]


def folder_name(label: str) -> str:
    """A folder's name for a label. Where that makes no safe name, a hash tells it apart."""
    name = re.sub(r"^\.|[^\w.,=-]", "_", label).encode()[:150].decode(errors="ignore")
    return name if name == label else f"{name}-{digest(label)[:6]}"


def _levels(composer: Composer, override: Override) -> list[Override]:
    key, sweep = override.key_or_group, override.value()
    if key == "tracking.uri":  # its password would be part of the label
        raise InputError("config, tracking.uri: give one value; the studies of a sweep share a store")
    if not override.is_discrete_sweep():
        raise InputError(f"config, {key}: an interval has no list of values; use range(START,STOP,STEP)")
    if isinstance(sweep, Glob):
        values = [quoted(option) for option in sweep.filter(composer.options(key))]
    else:
        values = list(islice(override.sweep_string_iterator(), MOST_STUDIES + 1))
    if not values:
        raise InputError(f"config, {key}: the sweep has no values")
    return [parse(f"{override.get_key_element()}={value}") for value in dict.fromkeys(values)]


def _shown(override: Override) -> str:
    value = override.value()
    return value if isinstance(value, str) else override.get_value_element_as_str()
