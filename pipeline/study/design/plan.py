"""The plan: a study's instances and solvers, fixed so that its jobs can be listed without the generator."""

import functools
import json
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field

from pipeline.line import Floor, InputError, Layout, Line
from pipeline.runtime.versions import digest
from pipeline.study.design.config import SimulationConfig, SolverConfig, TrackingConfig
from pipeline.study.record.folder import StudyFolder, replacing
from pipeline.study.record.tables import factor_column

VERSION = 1
SENT_SCRIPTS = "linelab_scripts"


def content_hash(document: dict[str, Any]) -> str:
    return digest({key: value for key, value in document.items() if key != "name"})


@functools.lru_cache(maxsize=4)  # the jobs on one line mostly follow each other
def _hash_of(text: bytes) -> str:
    return content_hash(json.loads(text))


def line_in(text: bytes) -> Line:
    from pipeline import formats  # slow to load, and `linelab status` does not need it

    return formats.from_document(json.loads(text))


class PlannedInstance(BaseModel):
    name: str
    file: str
    hash: str
    twin: int  # earlier instances with the same content; it keeps their job keys apart
    tasks: int
    realised_flexibility_ratio: float
    factors: dict[str, Any]
    graph: str
    draw: int
    redraws: int
    has_fixed_stations: bool = False
    needs_general_method: bool = False  # which workers then load ahead of their jobs
    is_timed: bool = False  # likewise
    objective: Literal["cost", "cycle_time"] = "cost"  # the field of a solve's outcome that is its value
    best_known: dict[str, float] = {}  # by layout
    proven: tuple[str, ...] = ()  # the layouts whose best known value is the optimum

    @property
    def optima(self) -> dict[str, float]:
        return {layout: self.best_known[layout] for layout in self.proven}

    def text(self, folder: StudyFolder) -> bytes:
        """The content of its file, which `line_in` reads."""
        with suppress(OSError, ValueError, AttributeError):
            if _hash_of(text := (folder.instances / self.file).read_bytes()) == self.hash:
                return text
        advice = f"delete {folder.instances} and run the study again"
        raise InputError(f"{folder.instances / self.file}: missing or changed; {advice}")

    def line(self, folder: StudyFolder) -> Line:
        return line_in(self.text(folder))

    def columns(self) -> dict[str, Any]:
        """What every table says about an instance."""
        return {
            "instance": self.name,
            "instance_hash": self.hash,
            "graph": self.graph,
            "draw": self.draw,
            "redraws": self.redraws,
            "realised_flexibility_ratio": self.realised_flexibility_ratio,
            **{factor_column(name): level for name, level in self.factors.items()},
        }


class PlannedSolver(SolverConfig):
    label: str
    time_limit: float
    seeds: int = 1
    version: str
    twin: int  # earlier labels with the same settings
    file: str | None = Field(default=None, exclude=True)  # where the driver found `source`
    source: str | None = None  # of a solver in a file of the user's: it travels with the jobs

    @property
    def method(self) -> list[Any]:
        """The solver's part of a job's key. An option that is off adds nothing, so that stored keys hold."""
        blind = ["ignore_crossover"] if self.ignore_crossover else []
        return [self.name, self.version, self.time_limit, self.settings, self.twin, *blind]

    def as_seen(self, line: Line) -> Line:
        """The line that this solver balances."""
        return replace(line, crossover_time=0) if self.ignore_crossover else line

    def runnable_name(self) -> str:
        """The name for `solve` in this process, whose machine may not have the user's file."""
        if self.source is None:
            return self.name
        from pipeline.balancing import outside_solvers  # slow to load

        return outside_solvers.from_source(self.name, self.source, self.version)

    @property
    def scripts(self) -> list[str]:
        """The Python files in a program's command."""
        command = self.settings.get("command") if self.name == "program" else None
        return [word for word in command or () if word.endswith(".py") and Path(word).is_absolute()]

    def runnable_settings(self) -> dict[str, Any]:
        """The settings on this machine. Unless it has the same scripts, the program runs those that were sent."""
        from pipeline.balancing import solver_version

        sent = find_spec(SENT_SCRIPTS) if self.scripts else None
        if not (sent and sent.origin) or solver_version(self.name, self.settings) == self.version:
            return self.settings
        copies = {script: Path(sent.origin).parent / sent_place(script) for script in self.scripts}
        return self.settings | {"command": [str(copies.get(word, word)) for word in self.settings["command"]]}


def sent_place(script: str) -> Path:
    """Where a script lies in the package SENT_SCRIPTS."""
    return Path(digest(script), Path(script).name)


class PlannedSimulation(SimulationConfig):
    version: str

    @property
    def description(self) -> str:
        times = "as each instance says"
        if self.variability:
            times = self.variability.distribution
            if self.variability.cv:
                times += f" with cv {self.variability.cv}"
        return (
            f"{self.replications} replications; task times {times}; {self.dispatching} dispatching. Unless an instance "
            f"has its own floor plan, the aisle is {Floor.aisle} m wide and people walk {Floor.speed} m a second. "
            "Times with no unit are taken as seconds."
        )


class StudyPlan(BaseModel):
    version: int = VERSION
    folder_id: str  # drawn once, so that a folder deleted and run again is another study in MLflow
    name: str
    label: str | None
    command: str
    budgeted: bool
    seed: int
    layouts: list[Layout]
    solvers: list[PlannedSolver]
    simulation: PlannedSimulation
    tracking: TrackingConfig
    about: dict[str, str]
    instances: list[PlannedInstance]

    @property
    def title(self) -> str:
        return f"{self.name} {self.label}" if self.label else self.name

    @property
    def factors(self) -> list[str]:
        return [factor_column(name) for name in self.instances[0].factors]

    def save(self, folder: StudyFolder) -> None:
        with replacing(folder.plan) as draft:
            draft.write_text(self.model_dump_json(), encoding="utf-8")

    @classmethod
    def load(cls, folder: StudyFolder) -> "StudyPlan":
        try:
            values = json.loads(folder.plan.read_bytes())
            version = values["version"]
            if version == VERSION:
                return cls.model_validate(values)
        except OSError as error:
            raise InputError(f"{folder.path}: no study here ({folder.plan.name}: {error.strerror})") from None
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{folder.plan}: damaged; delete it and run the study again, which resumes") from None
        raise InputError(f"{folder.plan}: written by a newer linelab (format {version}); upgrade")
