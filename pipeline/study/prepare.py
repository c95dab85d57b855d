"""From a config to a plan: check the solvers, generate the instances, and write both to the study's folder."""

import json
import re
import tempfile
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import yaml

from pipeline import balancing, formats
from pipeline.formats.limits import JOBS as MOST_JOBS
from pipeline.line import InputError, Line, Mode, Task, Variability
from pipeline.line.graph import shape_of
from pipeline.runtime.versions import ROOT, code_version, digest, digest_of
from pipeline.study.design import provenance
from pipeline.study.design.config import SavedConfig, SimulationConfig, SolverConfig, StudyConfig
from pipeline.study.design.generating import generated
from pipeline.study.design.graph_names import name_graphs
from pipeline.study.design.plan import PlannedInstance, PlannedSimulation, PlannedSolver, StudyPlan, content_hash
from pipeline.study.design.saved_code import import_from_saved, save_code, saved_file
from pipeline.study.execution.code import users_modules
from pipeline.study.jobs.command import COMMANDS
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.record.folder import DRAFTS, StudyFolder, replacing
from pipeline.study.tracking import stores


def make_plan(config: StudyConfig, folder: StudyFolder, config_dir: str | Path | None = None) -> StudyPlan:
    """StudyPlan the study in `folder`. A config that is refused leaves an earlier study there as it was."""
    earlier = StudyPlan.load(folder) if folder.plan.exists() else None
    design = _design(config)
    is_drawn = earlier is not None and _is_drawn(design, folder)
    with tempfile.TemporaryDirectory(dir=folder.path, prefix=DRAFTS) as drafts:
        instances = earlier.instances if earlier and is_drawn else _plan_instances(config, Path(drafts))
        plan = _plan(config, config_dir, instances)
        _check_size(plan)
        if earlier:
            plan.folder_id = earlier.folder_id
        folder.journal.touch()  # from here on the folder is known as a study's
        if not is_drawn:
            _install_instances(Path(drafts), folder, earlier)
    with replacing(folder.config) as draft:
        text = yaml.safe_dump(config.model_dump(), sort_keys=False, allow_unicode=True)
        draft.write_text(stores.shown(text), encoding="utf-8")
    for solver in plan.solvers:
        save_code(solver, folder)
    plan.save(folder)
    if design:
        folder.design.write_text(design)
    return plan


def preview_plan(config: StudyConfig, folder: StudyFolder, config_dir: str | Path | None) -> StudyPlan:
    """The plan that `make_plan` would make, with `folder` left as it is."""
    is_drawn = folder.plan.exists() and _is_drawn(_design(config), folder)
    with tempfile.TemporaryDirectory() as drafts:
        instances = StudyPlan.load(folder).instances if is_drawn else _plan_instances(config, Path(drafts))
        plan = _plan(config, config_dir, instances)
    _check_size(plan)
    return plan


def check_config(config: StudyConfig, config_dir: str | Path | None) -> None:
    """Refuse what can be told without drawing more than the first instance."""
    with tempfile.TemporaryDirectory() as drafts:
        _plan(config, config_dir, _plan_instances(config, Path(drafts), most=1))


def _plan(config: StudyConfig, config_dir: str | Path | None, instances: Iterable[PlannedInstance]) -> StudyPlan:
    uri = stores.absolute_uri(config.tracking.uri) if config.tracking.uri else None
    return StudyPlan(
        folder_id=uuid.uuid4().hex,
        name=config.name,
        label=config.label,
        command=config.command,
        budgeted=config.budget is not None,
        seed=config.seed,
        layouts=list(dict.fromkeys(config.layouts)),
        solvers=list(_plan_solvers(config, Path(config_dir or ".").expanduser().absolute())),
        simulation=_plan_simulation(config.simulation),
        tracking=config.tracking.model_copy(update={"uri": uri}),
        about=provenance.describe(),
        instances=list(instances),  # last, as drawing is slow and the rest may be refused
    )


def _check_size(plan: StudyPlan) -> None:
    users_modules(plan.solvers)  # refuses those that clash
    jobs = sum(1 for _ in islice(first_jobs(plan), MOST_JOBS + 1))
    if jobs > MOST_JOBS:
        raise InputError(f"config: the study has more than the limit of {MOST_JOBS:,} jobs; split it")
    if not plan.instances:
        raise InputError("config: nothing to solve, as there are no instances")
    if not jobs:
        raise InputError("config: nothing to solve, as no solver or simulation applies to any instance (see max_tasks)")


def _is_drawn(design: str | None, folder: StudyFolder) -> bool:
    return folder.design.exists() and folder.design.read_text() == design


def _design(config: StudyConfig) -> str | None:
    """A hash of all that decides the instances, where no file or code of the user's does. It spares drawing again."""
    if config.generator.get("_target_") != "generators.factorial.generate":
        return None
    return digest([config.generator, code_version(), digest_of(sorted(ROOT.parent.glob("generators/*.py")))])


def _plan_solvers(config: StudyConfig, config_dir: Path) -> Iterator[PlannedSolver]:
    seen: Counter[str] = Counter()
    for label, solver in config.solver.items():
        name, settings = solver.name, dict(solver.settings)
        file, _, function = name.rpartition(":")
        located = partial(_located, label=label, config=config, config_dir=config_dir)
        if isinstance(config, SavedConfig) and not file.endswith(".py"):
            import_from_saved(label, StudyFolder(config.folder))
        if file.endswith(".py"):
            name = f"{located(file)}:{function}"
        if isinstance(settings.get("command"), list):
            settings["command"] = [located(str(word)) for word in settings["command"]]
        version = _version(config.command, label, solver, name, settings)
        found = located(file) if file.endswith(".py") else None
        source = Path(found).read_text(encoding="utf-8") if found else None
        time_limit = solver.time_limit or config.time_limit
        values: dict[str, Any] = solver.model_dump() | {"time_limit": time_limit, "settings": settings}
        values["seeds"] = solver.seeds or config.seeds
        same = digest([solver.name, time_limit, settings, solver.ignore_crossover])
        yield PlannedSolver(**values, label=label, version=version, twin=seen[same], file=found, source=source)
        seen[same] += 1


def _located(word: str, label: str, config: StudyConfig, config_dir: Path) -> str:
    """A file's full path, if `word` names one that was saved with the config, or in the config or working folder."""
    if isinstance(config, SavedConfig) and (copy := saved_file(word, label, StudyFolder(config.folder))):
        return copy
    files = [folder / word for folder in (config_dir, Path.cwd())] if len(word) < 250 else []
    return next((str(file) for file in files if file.is_file()), word)


def _version(command: str, label: str, solver: SolverConfig, name: str, settings: dict[str, Any]) -> str:
    """The hash of a solver's code, once it is seen to suit the study's command."""
    if command == "solve":
        _check_solver(label, name, settings)
        return balancing.solver_version(name, settings)
    if command not in COMMANDS:
        raise InputError(f"config, command: must be one of solve, {', '.join(COMMANDS)}, not {command!r}")
    if solver.ignore_crossover:
        raise InputError(f"config, solver.{label}.ignore_crossover: applies to the command solve, not to {command}")
    if name not in COMMANDS[command].solvers:
        raise InputError(
            f"config, solver.{label}.name: {command} has the solvers {', '.join(COMMANDS[command].solvers)}"
        )
    return code_version(*COMMANDS[command].packages)


def _check_solver(label: str, name: str, settings: dict[str, Any]) -> None:
    """Refuse a wrong name or setting once, now, and not as a failure of every job."""
    try:
        if name not in balancing.SOLVERS:
            balancing.prepare(name)
    except InputError as error:
        raise InputError(f"config, solver.{label}.name: {error}") from None
    if settings and name in balancing.SOLVERS:
        trial = Line(tasks=(Task("1", (Mode(1),)),), cycle_time=1)
        try:
            balancing.solve(trial, "straight", solver=name, time_limit=1, seed=0, start=None, **settings)
        except (ValueError, TypeError) as error:
            raise InputError(f"config, solver.{label}.settings: {error}") from None


def _plan_simulation(config: SimulationConfig) -> PlannedSimulation:
    if config.replications:
        from pipeline.simulation.engine.records import RULES  # slow to load
        from pipeline.simulation.staffing.forms import FORMS

        faults: list[str] = []
        if config.variability:
            faults += Variability(**config.variability.model_dump()).faults("variability")
        for key, values, known in (("staffing", config.staffing, FORMS), ("dispatching", [config.dispatching], RULES)):
            faults += [f"{key}: unknown {v!r}; choose from {', '.join(known)}" for v in values if v not in known]
        if faults:
            raise InputError("\n".join(f"config, simulation.{fault}" for fault in faults))
    return PlannedSimulation(**config.model_dump(), version=code_version("simulation"))


def _plan_instances(config: StudyConfig, drafts: Path, most: int | None = None) -> Iterator[PlannedInstance]:
    """Nothing is drawn before the first one is asked for."""
    seen: Counter[str] = Counter()
    planned, shapes = [], {}
    for instance in islice(generated(config), most):
        line = instance.line
        try:
            document = formats.to_document(line)
        except InputError as error:
            raise InputError(f"config, generator: instance {line.name!r}: {error}") from None
        if line.post_names and config.command == "solve" and set(config.layouts) != {"straight"}:
            cause = f"instance {line.name!r} has several people at a station, and so no U"
            raise InputError(f"config, layouts: {cause}; give 'layouts=[straight]'")
        content = content_hash(document)
        file = _file_name(line.name, drafts)
        (drafts / file).write_text(json.dumps(document), encoding="utf-8")
        if not instance.graph:
            shapes[line.name] = shape_of(line.predecessors)
        own = PlannedInstance(
            name=line.name,
            file=file,
            hash=content,
            twin=seen[content],
            tasks=len(line.tasks),
            realised_flexibility_ratio=line.flexibility_ratio,
            factors=dict(instance.factors),
            graph=instance.graph or "",
            draw=instance.draw,
            redraws=instance.redraws,
            has_fixed_stations=line.has_fixed_stations,
            needs_general_method=line.max_workplaces > 1 or bool(line.crew),
            is_timed=line.is_timed,
            objective="cycle_time" if line.takt is None and line.number_of_stations else "cost",
            best_known=instance.best_known,
            proven=instance.proven,
        )
        planned.append(own)
        seen[content] += 1
    name_graphs(planned, shapes)
    yield from planned


def _file_name(name: str, folder: Path) -> str:
    """A name may be any text. Where it makes no safe and unused file name, a hash tells it apart."""
    stem = re.sub(r"^[.-]|[^A-Za-z0-9._-]", "_", name)[:120]
    if stem != name or (folder / f"{stem}.json").exists():
        stem += f"-{digest(name)[:8]}"
    return f"{stem}.json"


def _install_instances(drafts: Path, folder: StudyFolder, earlier: StudyPlan | None) -> None:
    folder.instances.mkdir(exist_ok=True)
    folder.design.unlink(missing_ok=True)
    files = {draft.name for draft in drafts.iterdir()}
    outdated = {instance.file for instance in earlier.instances} - files if earlier else set()
    for path in folder.instances.iterdir():
        if path.name in outdated:
            path.unlink()
    for file in files:
        (drafts / file).replace(folder.instances / file)
