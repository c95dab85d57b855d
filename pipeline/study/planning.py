"""From a config to a plan: check the solvers, generate the instances, and write both to the study's folder."""

import json
import re
import tempfile
import uuid
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from hydra.errors import InstantiationException
from hydra.utils import instantiate

from pipeline import balancing, formats
from pipeline.line import InputError, Line, Mode, Task, Variability
from pipeline.line.design import Instance
from pipeline.study import cluster, provenance, stores
from pipeline.study.config import SimulationConfig, SolverConfig, StudyConfig
from pipeline.study.folder import StudyFolder, replacing
from pipeline.study.jobs import digest
from pipeline.study.plan import Plan, PlannedInstance, PlannedSimulation, PlannedSolver
from pipeline.study.solves import first_jobs
from pipeline.study.tables import TABLES
from pipeline.versions import code_version


def make_plan(config: StudyConfig, folder: StudyFolder) -> Plan:
    """Plan the study in `folder`. A config that is refused leaves an earlier study there as it was."""
    earlier = Plan.load(folder) if folder.plan.exists() else None
    uri = config.tracking.uri and stores.absolute_uri(config.tracking.uri)
    solvers = list(_plan_solvers(config))
    with tempfile.TemporaryDirectory(dir=folder.path, prefix=".instances") as drafts:
        plan = Plan(
            folder_id=earlier.folder_id if earlier else uuid.uuid4().hex,
            name=config.name,
            seed=config.seed,
            layouts=list(dict.fromkeys(config.layouts)),
            solvers=solvers,
            simulation=_plan_simulation(config.simulation),
            workers=config.cluster.workers or cluster.local_cores(),
            tracking=config.tracking.model_copy(update={"uri": uri}),
            about=provenance.describe(),
            instances=list(_plan_instances(config, Path(drafts))),
        )
        if next(first_jobs(plan), None) is None:
            cause = (
                "no solver or simulation applies to any instance (see max_tasks)"
                if plan.instances
                else "there are no instances"
            )
            raise InputError(f"config: nothing to solve, as {cause}")
        folder.journal.touch()  # from here on the folder is known as a study's
        _install_instances(Path(drafts), folder, earlier)
    for solver in solvers:
        balancing.prepare(solver.name)
    with replacing(folder.config) as draft:
        text = yaml.safe_dump(config.model_dump(), sort_keys=False, allow_unicode=True)
        draft.write_text(stores.shown(text), encoding="utf-8")
    plan.save(folder)
    return plan


def _plan_solvers(config: StudyConfig) -> Iterator[PlannedSolver]:
    seen: Counter[str] = Counter()
    for label, solver in config.solver.items():
        _check_solver(label, solver)
        values: dict[str, Any] = solver.model_dump() | {"time_limit": solver.time_limit or config.time_limit}
        settings = digest([solver.name, values["time_limit"], solver.settings])
        yield PlannedSolver(**values, label=label, version=balancing.solver_version(solver.name), twin=seen[settings])
        seen[settings] += 1


def _check_solver(label: str, solver: SolverConfig) -> None:
    """Refuse a wrong name or setting once, now, and not as a failure of every job."""
    if solver.name not in balancing.SOLVERS:
        names = ", ".join(balancing.SOLVERS)
        raise InputError(f"config, solver.{label}.name: unknown solver {solver.name!r}; choose from {names}")
    if solver.settings:
        trial = Line(tasks=(Task("1", (Mode(1),)),), cycle_time=1)
        try:
            balancing.solve(trial, "straight", solver=solver.name, time_limit=1, seed=0, start=None, **solver.settings)
        except (ValueError, TypeError) as error:
            raise InputError(f"config, solver.{label}.settings: {error}") from None


def _plan_simulation(config: SimulationConfig) -> PlannedSimulation:
    if config.replications:
        # Importing these compiles the simulation here, once, and not on every worker.
        from pipeline.simulation.replication import RULES
        from pipeline.staffing.forms import FORMS

        faults = (
            list(Variability(**config.variability.model_dump()).faults("variability")) if config.variability else []
        )
        for key, values, known in (("staffing", config.staffing, FORMS), ("dispatching", [config.dispatching], RULES)):
            faults += [f"{key}: unknown {v!r}; choose from {', '.join(known)}" for v in values if v not in known]
        if faults:
            raise InputError("\n".join(f"config, simulation.{fault}" for fault in faults))
    return PlannedSimulation(**config.model_dump(), version=code_version("simulation", "staffing"))


def _generate(config: StudyConfig) -> Iterator[Instance]:
    if "_target_" not in config.generator:
        raise InputError("config, generator._target_: this key is missing")
    try:
        yield from instantiate(config.generator, _convert_="all")
    except InstantiationException as error:
        raise InputError(f"config, generator: {error.__cause__ or error}") from None


def _plan_instances(config: StudyConfig, drafts: Path) -> Iterator[PlannedInstance]:
    seen: Counter[str] = Counter()
    names: set[str] = set()
    for instance in _generate(config):
        line = instance.line
        if line.name in names:
            raise InputError(f"config, generator: two instances are named {line.name!r}")
        if clash := sorted(instance.factors.keys() & {name for table in TABLES.values() for name in table.columns}):
            raise InputError(f"config, generator: the factor {clash[0]!r} has the name of a result column")
        names.add(line.name)
        document = formats.to_document(line)
        content = digest({key: value for key, value in document.items() if key != "name"})
        file = _file_name(line.name, drafts)
        (drafts / file).write_text(json.dumps(document), encoding="utf-8")
        yield PlannedInstance(
            name=line.name,
            file=file,
            hash=content,
            twin=seen[content],
            tasks=len(line.tasks),
            realised_flexibility_ratio=line.flexibility_ratio,
            factors=dict(instance.factors),
            graph=instance.graph,
            draw=instance.draw,
            redraws=instance.redraws,
            has_fixed_stations=line.has_fixed_stations,
        )
        seen[content] += 1


def _file_name(name: str, folder: Path) -> str:
    """A name may be any text. Where it makes no safe and unused file name, a hash tells it apart."""
    stem = re.sub(r"^[.-]|[^A-Za-z0-9._-]", "_", name)[:120]
    if stem != name or (folder / f"{stem}.json").exists():
        stem += f"-{digest(name)[:8]}"
    return f"{stem}.json"


def _install_instances(drafts: Path, folder: StudyFolder, earlier: Plan | None) -> None:
    folder.instances.mkdir(exist_ok=True)
    files = {draft.name for draft in drafts.iterdir()}
    outdated = {instance.file for instance in earlier.instances} - files if earlier else set()
    for path in folder.instances.iterdir():
        if path.name in outdated:
            path.unlink()
    for file in files:
        (drafts / file).replace(folder.instances / file)
