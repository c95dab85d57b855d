"""Running a tuning from its overrides to its answer."""

import json
import logging
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import astuple
from pathlib import Path

from pipeline.line import InputError
from pipeline.runtime.versions import digest
from pipeline.study.execution.runner import workers_for
from pipeline.study.execution.signals import terminate_as_interrupt
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import replacing
from pipeline.study.record.journal import Journal
from pipeline.study.tracking import stores
from pipeline.study.tuning.answer import Answer
from pipeline.study.tuning.clock import TuningBudget
from pipeline.study.tuning.folder import TuningFolder
from pipeline.study.tuning.page import tuning_page
from pipeline.study.tuning.problems import Problems, split
from pipeline.study.tuning.request import read_request
from pipeline.study.tuning.search import Search
from pipeline.study.tuning.solver_file import copy_held_out, write_solver_file
from pipeline.study.tuning.solving import Solving
from pipeline.study.tuning.space import Space, defaults_in
from pipeline.study.tuning.verdict import judge

_log = logging.getLogger("linelab")
_PAGE_SECONDS, _MLFLOW_SECONDS = 5, 10


def tune(overrides: Sequence[str], config_dir: Path | None, vary: Sequence[str], trials: int, share: float) -> Answer:
    """Run or resume a search of at most so many `trials`, and test its best on the `share` of graphs held out."""
    if trials < 2:
        raise InputError(f"--trials: must be 2 or more, as the first is the defaults, not {trials}")
    if not 0 < share < 1:
        raise InputError(f"--held-out: must be a share above 0 and below 1, such as 0.3, not {share:g}")
    config, space = read_request(overrides, config_dir, vary)
    folder = TuningFolder(config.output_dir)
    budget = TuningBudget(config.budget, folder.spent if config.budget and config.budget_spans_runs else None)
    budget.reserve(_PAGE_SECONDS + (_MLFLOW_SECONDS if config.tracking.uri else 0))
    with terminate_as_interrupt(), folder.claimed(), folder.storing():
        _log.info("Preparing instances and the solver")
        plan = make_plan(config, folder, config_dir)
        defaults = defaults_in(space, plan.solvers[0])
        training, held_out = split(plan, Journal(folder.journal), share)
        file = folder.searches / f"{_search_id(space, training, held_out)}.json"
        if not file.exists() and any(folder.searches.glob("*.json")):
            _log.info("The solver, the space or the problems have changed, so a new search begins.")
        _log.info("Searching on %d graphs, with %d held out", len(training.graphs), len(held_out.graphs))
        with ExitStack() as stack:
            cluster = workers_for(plan, folder, config.cluster)
            solving = Solving(training, held_out, folder, budget, lambda: stack.enter_context(cluster))
            try:
                solving.solve_with_the_defaults()
                search = Search(training, space, defaults, trials, file)
                solving.search(search)
                solving.test(search.best.settings)
            except KeyboardInterrupt:
                _log.info("Finished solves are stored. The same command resumes.")
                raise
        copy_held_out(held_out.instances, folder)
        answer = Answer(
            plan,
            folder,
            space,
            defaults,
            search.trials,
            search.best,
            ended_by="budget" if not search.is_finished else "space" if search.is_used_up else "trials",
            training_graphs=training.graphs,
            verdict=judge(search.best.settings, held_out),
            solver_file=write_solver_file(config, plan.solvers[0], search.best.settings, folder),
        )
        _publish(answer, file.stem)
    return answer


def _search_id(space: Space, training: Problems, held_out: Problems) -> str:
    """A hash of all that scores rest on. The budget and the most trials are not part of it, so they can be raised."""
    plan, (solver,) = training.plan, training.plan.solvers
    instances = [[[own.hash, own.twin, own.best_known] for own in side.instances] for side in (training, held_out)]
    values = {name: astuple(own) for name, own in space.items()}
    return digest([values, solver.method, solver.seeds, solver.start_from_straight, plan.seed, plan.layouts, instances])


def _publish(answer: Answer, search_id: str) -> None:
    with replacing(answer.folder.answer) as draft:
        draft.write_text(json.dumps(answer.to_dict(), indent=2))
    tuning_page(answer).write(answer.folder.report)
    if uri := answer.plan.tracking.uri:
        with stores.as_a_view(uri, "The folder has everything. The same command brings MLflow up to date."):
            from pipeline.study.tuning.tracking import track_tuning  # slow to load

            _log.info("Recording in MLflow at %s", stores.shown(uri))
            track_tuning(answer, search_id)
